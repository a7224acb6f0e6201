# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Feeds broadcast arrays to the gamma kernel of src/gamma, in blocks and on several threads."""

from cpython.buffer cimport PyBUF_CONTIG, PyBUF_RECORDS_RO, PyBuffer_Release, PyObject_GetBuffer
from cpython.exc cimport PyErr_CheckSignals
from cython.parallel cimport prange
from libc.stddef cimport ptrdiff_t
from libc.string cimport memset, strcmp

import numpy as np


cdef extern from "gamma/gamma.h" nogil:
    enum:
        GAMMA_CDF, GAMMA_SF, GAMMA_LOG_ODDS, GAMMA_PPF, LAW_GAMMA, LAW_LOGNORMAL, LAW_WEIBULL

    ctypedef struct gamma_law:
        int family
        double shape, scale, sign

    ctypedef struct gamma_path:
        const char *name
        void (*fixed)(int, ptrdiff_t, const double *, const double *, double *) noexcept nogil
        void (*random)(
            int, const gamma_law *, ptrdiff_t, const double *, const double *, const double *,
            double *,
        ) noexcept nogil

    const gamma_path *gamma_supported(int rank)


cdef enum:
    AXES = 64  # NumPy's limit
    FIXED_BLOCK = 768
    RANDOM_BLOCK = 48
    BLOCKS_BETWEEN_SIGNALS = 4096


cdef struct Operand:
    const char *data
    Py_ssize_t strides[AXES]


cdef struct Job:
    const gamma_path *path
    gamma_law law
    bint random
    int what, axes
    Py_ssize_t size, block
    Py_ssize_t shape[AXES]
    Operand operands[3]
    double *out


FUNCTIONS = {"cdf": GAMMA_CDF, "sf": GAMMA_SF, "log_odds": GAMMA_LOG_ODDS, "ppf": GAMMA_PPF}
FAMILIES = {"gamma": LAW_GAMMA, "lognormal": LAW_LOGNORMAL, "weibull": LAW_WEIBULL}
cdef const gamma_path *chosen = gamma_supported(0)


def paths():
    names = []
    while gamma_supported(len(names)) != NULL:
        names.append(gamma_supported(len(names)).name.decode())
    return names


def path():
    return chosen.name.decode()


def use_path(name):
    global chosen
    chosen = gamma_supported(paths().index(name))


cdef void hitting_cdf(
    Py_ssize_t n, const double *shape, const double *distance, double *out
) noexcept nogil:
    chosen.fixed(GAMMA_CDF, n, shape, distance, out)


cdef void hitting_sf(
    Py_ssize_t n, const double *shape, const double *distance, double *out
) noexcept nogil:
    chosen.fixed(GAMMA_SF, n, shape, distance, out)


cdef void hitting_ppf(
    Py_ssize_t n, const double *probability, const double *distance, double *out
) noexcept nogil:
    chosen.fixed(GAMMA_PPF, n, probability, distance, out)


cdef const double *gather(
    const Job *job, int number, Py_ssize_t start, Py_ssize_t count, double *into
) noexcept nogil:
    """The `count` values of an operand from flat position `start`, copied only if need be."""
    cdef const Operand *operand = &job.operands[number]
    cdef const char *row = operand.data
    cdef int axis, last = job.axes - 1
    cdef Py_ssize_t index[AXES]
    cdef Py_ssize_t i, run, done = 0, stride = operand.strides[last]
    cdef double value
    for axis in range(last, -1, -1):
        index[axis] = start % job.shape[axis]
        start //= job.shape[axis]
        row += index[axis] * operand.strides[axis]
    if stride == sizeof(double) and index[last] + count <= job.shape[last]:
        return <const double *>row
    while True:
        run = min(job.shape[last] - index[last], count - done)
        if stride == 0:
            value = (<const double *>row)[0]
            for i in range(run):
                into[done + i] = value
        elif stride == sizeof(double):
            for i in range(run):
                into[done + i] = (<const double *>row)[i]
        else:
            for i in range(run):
                into[done + i] = (<const double *>(row + i * stride))[0]
        done += run
        if done == count:
            return into
        row -= index[last] * stride
        index[last] = 0
        axis = last - 1
        while index[axis] + 1 == job.shape[axis]:
            row -= index[axis] * operand.strides[axis]
            index[axis] = 0
            axis -= 1
        index[axis] += 1
        row += operand.strides[axis]


cdef void run_block(const Job *job, Py_ssize_t block) noexcept nogil:
    cdef double room[3][FIXED_BLOCK]
    cdef Py_ssize_t start = block * job.block, count = min(job.block, job.size - start)
    cdef const double *given = gather(job, 0, start, count, room[0])
    cdef const double *second = gather(job, 1, start, count, room[1])
    if job.random:
        job.path.random(
            job.what, &job.law, count, given, second, gather(job, 2, start, count, room[2]),
            job.out + start,
        )
    else:
        job.path.fixed(job.what, count, given, second, job.out + start)


cdef int attach(Job *job, int number, array) except -1:
    """Broadcast an array to the job's shape. The caller keeps it alive."""
    cdef Py_buffer view
    cdef int axis, skipped
    PyObject_GetBuffer(array, &view, PyBUF_RECORDS_RO)
    try:
        skipped = job.axes - view.ndim
        if strcmp(view.format, "d") or skipped < 0:
            raise ValueError("an operand must be an aligned array of doubles that broadcasts")
        job.operands[number].data = <const char *>view.buf
        for axis in range(view.ndim):
            if view.shape[axis] == job.shape[skipped + axis]:
                job.operands[number].strides[skipped + axis] = view.strides[axis]
            elif view.shape[axis] != 1:
                raise ValueError("the operands do not broadcast")
    finally:
        PyBuffer_Release(&view)
    return 0


cdef int run(const Job *job, int threads) except -1:
    cdef Py_ssize_t block, begin, end, blocks
    blocks = (job.size + job.block - 1) // job.block
    end = 0
    while end < blocks:
        begin, end = end, min(end + BLOCKS_BETWEEN_SIGNALS, blocks)
        with nogil:
            # One thread never enters OpenMP, whose state is not to be trusted after a fork.
            if threads > 1:
                for block in prange(begin, end, num_threads=threads, schedule="dynamic"):
                    run_block(job, block)
            else:
                for block in range(begin, end):
                    run_block(job, block)
        PyErr_CheckSignals()
    return 0


def evaluate(str function, tuple operands, tuple law, int threads):
    cdef Job job
    cdef Py_buffer view
    cdef int number
    memset(&job, 0, sizeof(job))
    out = np.empty(np.broadcast(*operands).shape)
    job.path, job.what, job.random = chosen, FUNCTIONS[function], law is not None
    if len(operands) != 2 + job.random or out.ndim > AXES:
        raise ValueError("wrong number of operands or axes")
    if job.random:
        job.law = gamma_law(FAMILIES[law[0]], law[1], law[2], law[3])
    job.block = RANDOM_BLOCK if job.random else FIXED_BLOCK
    job.size = 1
    for length in out.shape or (1,):
        job.shape[job.axes] = length
        job.size *= job.shape[job.axes]
        job.axes += 1
    for number in range(len(operands)):
        attach(&job, number, operands[number])
    PyObject_GetBuffer(out, &view, PyBUF_CONTIG)
    try:
        job.out = <double *>view.buf
        run(&job, threads)
    finally:
        PyBuffer_Release(&view)
    return out
