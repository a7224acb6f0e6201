# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Feeds tables to the kernels of src/ensemble, on several threads. It checks every index."""

from cpython.exc cimport PyErr_CheckSignals
from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cython.parallel cimport prange
from libc.stddef cimport ptrdiff_t
from libc.string cimport memset

import numpy as np


cdef extern from "ensemble/ensemble.h" nogil:
    enum:
        RATE_NORMAL, RATE_LOGNORMAL, NORMAL_PLANES, MONOTONE_PLANES
        STEPS_GAMMA, STEPS_WIENER, STEPS_INVERSE_GAUSSIAN, MIXTURE_CDF, MIXTURE_SF, MIXTURE_PPF
        TREND_LINEAR, TREND_POWER, TREND_EXPONENTIAL, TREND_SINH, TREND_FLEXIBLE

    ctypedef struct table:
        const double *data
        ptrdiff_t row, column

    ctypedef struct histories:
        ptrdiff_t assets, draws
        const ptrdiff_t *span
        const ptrdiff_t *offsets
        int planes, rate, noisy
        table change, log_change, gain, bend, clock, carry, constant, power, falling, rising
        table mean, variance, noise, spread, shape_spread
        double *out

    ctypedef struct part:
        int law, trend
        ptrdiff_t draws
        table weight, location, scatter, distance, pace, warp, age, share, span
        table shape[2]

    ctypedef void (*history_kernel)(const histories *, ptrdiff_t, ptrdiff_t, ptrdiff_t) noexcept nogil

    ctypedef struct ensemble_path:
        history_kernel normal, monotone
        double (*mixture)(int, int, const part *, ptrdiff_t, double, double) noexcept nogil

    const ensemble_path *ensemble_named(const char *name)


cdef enum:
    DRAWS_A_JOB = 16  # a multiple of every path's lanes
    POINTS_BETWEEN_SIGNALS = 16384


LAWS = {"gamma": STEPS_GAMMA, "wiener": STEPS_WIENER, "inverse-gaussian": STEPS_INVERSE_GAUSSIAN}
TRENDS = {
    "linear": TREND_LINEAR, "power": TREND_POWER, "exponential": TREND_EXPONENTIAL,
    "sinh": TREND_SINH, "flexible": TREND_FLEXIBLE,
}
FUNCTIONS = {"cdf": MIXTURE_CDF, "sf": MIXTURE_SF, "ppf": MIXTURE_PPF}


cdef class Tables:
    """Arrays that broadcast to one shape, which is found as they are taken. It keeps them alive."""

    cdef list kept
    cdef Py_ssize_t rows, columns

    def __cinit__(self, Py_ssize_t rows=1):
        self.kept, self.rows, self.columns = [], rows, 1

    cdef table take(self, values, Py_ssize_t rows=-1) except *:
        """`rows` is the number that this table may have, if not the common one."""
        array = np.asarray(values, np.float64)
        if array.ndim > 2:
            raise ValueError("a table has a row for each item and a column for each draw")
        if not array.flags.aligned:
            array = array.copy()
        if array.ndim < 2:
            array = array.reshape(1, array.size)
        cdef const double[:, :] view = array
        if rows < 0:
            if self.rows == 1:
                self.rows = view.shape[0]
            rows = self.rows
        if self.columns == 1:
            self.columns = view.shape[1]
        if view.shape[0] not in (1, rows) or view.shape[1] not in (1, self.columns):
            raise ValueError(f"a table of shape {array.shape} does not broadcast with the others")
        self.kept.append(array)
        cdef table found
        found.data = &view[0, 0] if array.size else NULL
        found.row = view.strides[0] // <Py_ssize_t>sizeof(double) if view.shape[0] > 1 else 0
        found.column = view.strides[1] // <Py_ssize_t>sizeof(double) if view.shape[1] > 1 else 0
        return found


cdef inline void _job(history_kernel kernel, const histories *h, Py_ssize_t job) noexcept nogil:
    cdef Py_ssize_t start = job // h.assets * DRAWS_A_JOB
    kernel(h, job % h.assets, start, min(start + DRAWS_A_JOB, h.draws))


def history(
    str path, bint monotone, bint normal_rate, bint noisy, bint whole, tuple by_increment,
    tuple by_span, tuple by_draw, const Py_ssize_t[::1] span, const Py_ssize_t[::1] offsets,
    threads_for,
):
    """The planes of the result, or only the first unless `whole`. The tuples follow `histories`."""
    cdef histories h
    cdef Tables tables = Tables()
    cdef Py_ssize_t i, steps = span.shape[0]
    memset(&h, 0, sizeof(h))
    h.change, h.log_change = tables.take(by_increment[0], steps), tables.take(by_increment[1], steps)
    h.gain, h.bend = tables.take(by_span[0]), tables.take(by_span[1])
    h.clock, h.carry = tables.take(by_span[2]), tables.take(by_span[3])
    h.constant, h.power = tables.take(by_span[4]), tables.take(by_span[5])
    h.falling, h.rising = tables.take(by_span[6]), tables.take(by_span[7])
    h.mean, h.variance = tables.take(by_draw[0], 1), tables.take(by_draw[1], 1)
    h.noise, h.spread = tables.take(by_draw[2], 1), tables.take(by_draw[3], 1)
    h.shape_spread = tables.take(by_draw[4], 1)
    for i in range(steps):
        if not 0 <= span[i] < tables.rows:
            raise ValueError("span must name a row of the parameters for each increment")
    h.assets, h.draws = offsets.shape[0] - 1, tables.columns
    if h.assets < 0 or offsets[0] != 0 or offsets[h.assets] != steps:
        raise ValueError("offsets must run from 0 to the number of increments")
    for i in range(h.assets):
        if offsets[i + 1] < offsets[i]:
            raise ValueError("offsets must not fall")
    h.planes = 1 if not whole else MONOTONE_PLANES if monotone else NORMAL_PLANES
    result = np.empty((h.planes, h.assets, h.draws))
    if not result.size:
        return result
    cdef double[:, :, ::1] out = result
    h.span = <const ptrdiff_t *>&span[0] if steps else NULL
    h.offsets, h.out = <const ptrdiff_t *>&offsets[0], &out[0, 0, 0]
    h.rate, h.noisy = RATE_NORMAL if normal_rate else RATE_LOGNORMAL, noisy
    cdef const ensemble_path *chosen = ensemble_named(path.encode())
    cdef history_kernel kernel = chosen.monotone if monotone else chosen.normal
    cdef Py_ssize_t jobs = h.assets * ((h.draws + DRAWS_A_JOB - 1) // DRAWS_A_JOB)
    cdef int threads = threads_for((steps + h.assets) * h.draws), chunk = 1 + jobs // 64
    with nogil:
        if threads == 1:  # a forked child must not enter OpenMP
            for i in range(jobs):
                _job(kernel, &h, i)
        else:
            for i in prange(jobs, num_threads=threads, schedule="dynamic", chunksize=chunk):
                _job(kernel, &h, i)
    return result


cdef list _describe(part *p, given, Py_ssize_t assets):
    cdef Tables wide = Tables(), narrow = Tables()
    p.law, p.trend = LAWS[given.law], TRENDS[given.trend]
    p.weight, p.distance = wide.take(given.weight, assets), wide.take(given.distance, assets)
    p.location, p.scatter = wide.take(given.location, assets), wide.take(given.scatter, assets)
    cdef list shape = [*given.shape, 0.0, 0.0]
    p.shape[0], p.shape[1] = wide.take(shape[0], assets), wide.take(shape[1], assets)
    p.pace, p.warp = wide.take(given.pace, assets), wide.take(given.warp, assets)
    p.age, p.share = narrow.take(given.age, assets), narrow.take(given.share, assets)
    p.span = narrow.take(given.span, assets)
    if narrow.columns != 1:
        raise ValueError("age, share and span must have one column")
    p.draws = wide.columns
    return [wide, narrow]


def mixture(
    str path, str function, parts, Py_ssize_t assets, const Py_ssize_t[::1] asset,
    const double[::1] given, const double[::1] guess, threads_for,
):
    """The function at each of `given`, for the asset of that place."""
    cdef Py_ssize_t i, start, end, draws = 0, size = given.shape[0]
    cdef int what = FUNCTIONS[function], count = len(parts), threads
    cdef const ensemble_path *chosen = ensemble_named(path.encode())
    if asset.shape[0] != size or guess.shape[0] != size:
        raise ValueError("each point needs an asset and a guess")
    for i in range(size):
        if not 0 <= asset[i] < assets:
            raise ValueError("an asset is not a row of the tables")
    result = np.empty(size)
    cdef double[::1] out = result
    cdef part *described = <part *>PyMem_Calloc(count + 1, sizeof(part))
    if described == NULL:
        raise MemoryError
    try:
        kept = []
        for i in range(count):
            kept += _describe(&described[i], parts[i], assets)
            draws += described[i].draws
        threads = threads_for(size * draws)
        for start in range(0, size, POINTS_BETWEEN_SIGNALS):
            end = min(start + POINTS_BETWEEN_SIGNALS, size)
            with nogil:
                if threads == 1:
                    for i in range(start, end):
                        out[i] = chosen.mixture(what, count, described, asset[i], given[i], guess[i])
                else:
                    for i in prange(start, end, num_threads=threads, schedule="guided"):
                        out[i] = chosen.mixture(what, count, described, asset[i], given[i], guess[i])
            PyErr_CheckSignals()
    finally:
        PyMem_Free(described)
    return result
