# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True, initializedcheck=False
"""A grain's passage through the stagnation zone in front of a wall.

With y the distance left and v the grain's speed, both 1 at the start, the fluid moves at y and

    v dv/dy = a (v - y) + b (v - y)^2.

In t = -ln y and the relative slip w = v / y - 1 this is polynomial, with B = b exp(-t):

    (1 + w) w' = (1 + w)^2 - a w - B w^2,

so its Taylor series follows from a short recurrence, and ten or so steps cross the zone.
"""

from cython.parallel cimport prange
from libc.math cimport NAN, exp, fabs, fmax, fmin, log, log1p, pow, sqrt

cdef enum:
    ORDER = 14
    MOST_STEPS = 400

cdef double TOLERANCE = 1e-10


cdef inline double _balanced_slip(double a, double drag) noexcept nogil:
    """The least w at which w' = 0. It exists for a > 4, and for B > 1."""
    cdef double linear = a - 2
    return 2 / (linear + sqrt(linear * linear + 4 * (drag - 1)))


cdef inline double _step(double a, double drag, double* slip, double most) noexcept nogil:
    """Advance `slip` by one step of at most `most`, and return the length of the step."""
    cdef double w[ORDER + 1]
    cdef double square[ORDER + 1]
    cdef double form[ORDER + 1]
    cdef double right, cross, h, total
    cdef double half = 0.5 / (1 + slip[0])
    cdef int j, k
    w[0], square[0], form[0] = slip[0], slip[0] * slip[0], drag
    for k in range(ORDER):
        right = (k == 0) + (2 - a) * w[k] + square[k]
        for j in range(k + 1):
            right -= square[j] * form[k - j]
        cross = 0
        for j in range(1, k + 1):
            cross += w[j] * w[k + 1 - j]
        w[k + 1] = (right * (2.0 / (k + 1)) - cross) * half
        square[k + 1] = cross + 2 * w[0] * w[k + 1]
        form[k + 1] = form[k] * (-1.0 / (k + 1))
    # Two terms set the step, since either one may happen to vanish.
    total = TOLERANCE * (1 + w[0])
    h = fmin(fmin(most, 2), pow(total / fabs(w[ORDER]), 1.0 / ORDER))
    h = fmin(h, pow(total / fabs(w[ORDER - 1]), 1.0 / (ORDER - 1)))
    total = w[ORDER]
    for k in range(ORDER - 1, -1, -1):
        total = total * h + w[k]
    slip[0] = total
    return h


cdef double _arrival(double a, double b, double stop) noexcept nogil:
    cdef double whole, left, drag, h
    cdef double slip = 0
    cdef int _
    if not (a >= 0 and b >= 0 and stop > 0):
        return NAN
    if stop >= 1:
        return 1
    if a > 1e12 or b * stop > 1e24:
        return stop
    # Strong drag makes the equation stiff, but then also wipes out the past. So start only some
    # 25 relaxation times before it weakens or the path ends, which bounds the work.
    whole = -log(stop)
    left = fmin(whole, 2 * log1p(12 / sqrt(b * stop)))
    if a > 8:
        left = fmin(left, 25 / (a - 4))
    drag = b
    if left < whole:
        drag = b * stop * exp(left)
        slip = _balanced_slip(a, drag)
    for _ in range(MOST_STEPS):
        h = _step(a, drag, &slip, left)
        if h >= left:
            return fmin(stop * (1 + fmax(slip, 0)), 1) if slip == slip else NAN
        left -= h
        drag *= exp(-h)
    return NAN


def arrival(
    const double[::1] a, const double[::1] b, const double[::1] stop, double[::1] out, int threads
):
    cdef Py_ssize_t i, n = out.shape[0]
    if not a.shape[0] == b.shape[0] == stop.shape[0] == n:
        raise ValueError("the arrays must have one length")
    if threads > 1:
        for i in prange(n, nogil=True, num_threads=threads, schedule="dynamic", chunksize=256):
            out[i] = _arrival(a[i], b[i], stop[i])
    else:
        with nogil:
            for i in range(n):
                out[i] = _arrival(a[i], b[i], stop[i])
