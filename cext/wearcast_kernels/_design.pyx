# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Design matrices and the resampling loop. `design.py` validates what reaches them."""

from cython.parallel cimport prange
from libc.stddef cimport ptrdiff_t
from libc.stdint cimport uint8_t, uint64_t

cdef extern from "design/resample.h" nogil:
    enum: RESAMPLE_LANES

    ctypedef struct resample_problem:
        const double *levels
        const double *factor
        const uint8_t *members
        ptrdiff_t rows, width, candidates, kept
        uint64_t seed

    int resample_errors(const resample_problem *, ptrdiff_t, double *)
    void resample_rows(ptrdiff_t, ptrdiff_t, uint64_t, ptrdiff_t, double *)

cpdef enum:
    LANES = RESAMPLE_LANES
    CHEBYSHEV = 0
    HINGE = 1
    STEP = 2


cdef inline double chebyshev(int degree, double u) noexcept nogil:
    cdef double below = u, value = 1
    cdef int _
    for _ in range(degree):
        below, value = value, 2 * u * value - below
    return value


def term(int basis, double at, const double[::1] opening, double centre, double radius,
         const double[::1] clock, double[::1] out):
    cdef Py_ssize_t i
    cdef double scale = 1 / radius
    with nogil:
        for i in range(out.shape[0]):
            if basis == CHEBYSHEV:
                out[i] = chebyshev(<int> at, (opening[i] - centre) * scale)
            elif opening[i] <= at:
                out[i] = 0
            else:
                out[i] = opening[i] - at if basis == HINGE else 1
            out[i] *= clock[i]


def errors(const double[:, ::1] levels, const double[:, ::1] factor, const uint8_t[:, ::1] members,
           Py_ssize_t kept, uint64_t seed, Py_ssize_t first, double[:, :, ::1] out, int threads):
    cdef resample_problem problem = resample_problem(
        &levels[0, 0], &factor[0, 0], &members[0, 0],
        levels.shape[1], levels.shape[0], members.shape[0], kept, seed,
    )
    cdef Py_ssize_t group
    cdef int failed = 0
    for group in prange(out.shape[0], nogil=True, num_threads=threads, use_threads_if=threads > 1,
                        schedule="dynamic"):
        failed += resample_errors(&problem, (first + group) * RESAMPLE_LANES, &out[group, 0, 0])
    if failed:
        raise MemoryError


def rows(Py_ssize_t kept, uint64_t seed, double[:, :, ::1] out):
    cdef Py_ssize_t group
    with nogil:
        for group in range(out.shape[0]):
            resample_rows(out.shape[1], kept, seed, group * RESAMPLE_LANES, &out[group, 0, 0])
