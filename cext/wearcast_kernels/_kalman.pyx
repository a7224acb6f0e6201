# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The Kalman filter and smoother of a random walk that is read with noise, from a diffuse start.

`shock[j]` is the variance of the step into reading j, and `noise[j]` that of its error. Each row
of `series` is filtered alike. `kalman.py` validates what reaches these.
"""

from libc.math cimport log, sqrt


def whiten(const double[:, ::1] series, const double[::1] shock, const double[::1] noise,
           double[::1] level, double[:, ::1] out):
    """Standardised innovations, from the second reading. Gives the sum of their log variances."""
    cdef Py_ssize_t j, k
    cdef double variance = noise[0], total, gain, scale, surprise, log_sum = 0
    with nogil:
        for k in range(series.shape[0]):
            level[k] = series[k, 0]
        for j in range(1, series.shape[1]):
            total = variance + shock[j] + noise[j]
            gain = (variance + shock[j]) / total
            variance = gain * noise[j]
            scale = 1 / sqrt(total)
            log_sum += log(total)
            for k in range(series.shape[0]):
                surprise = series[k, j] - level[k]
                level[k] += gain * surprise
                out[k, j - 1] = surprise * scale
    return log_sum


def smooth(double[:, ::1] series, const double[::1] shock, const double[::1] noise,
           double[::1] variance):
    """Rauch, Tung and Striebel's smoother, in place."""
    cdef Py_ssize_t j, k
    cdef double ahead, gain
    with nogil:
        variance[0] = noise[0]
        for j in range(1, series.shape[1]):
            ahead = variance[j - 1] + shock[j]
            gain = ahead / (ahead + noise[j])
            variance[j] = gain * noise[j]
            for k in range(series.shape[0]):
                series[k, j] = series[k, j - 1] + gain * (series[k, j] - series[k, j - 1])
        for j in range(series.shape[1] - 2, -1, -1):
            gain = variance[j] / (variance[j] + shock[j + 1])
            variance[j] = gain * (shock[j + 1] + gain * variance[j + 1])
            for k in range(series.shape[0]):
                series[k, j] += gain * (series[k, j + 1] - series[k, j])
