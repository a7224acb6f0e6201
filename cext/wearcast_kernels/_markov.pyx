# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""Markov solves. `markov.py` checks every shape and index that these rely on."""

from cython.parallel cimport prange, threadid
from libc.math cimport INFINITY

import numpy as np


cdef extern from "markov/markov.h" nogil:
    ctypedef struct markov_chain:
        int states, rows
        const double *generator
        const double *initial
        double time, tolerance
        double *at_end
        double *mean
    ctypedef int (*markov_solver)(const markov_chain *, double *) noexcept nogil
    size_t markov_work(int states, int rows)
    markov_solver markov_supported(int rank, const char **name)
    void markov_sparse(
        Py_ssize_t states, const int *starts, const int *sources, const double *jumps,
        const double *leaving, const double *initial, double events, double *at_end,
        double *mean, double *work,
    )


def paths():
    cdef const char *name
    found = []
    while markov_supported(len(found), &name) != NULL:
        found.append(name.decode())
    return found


cdef inline int solve_one(
    markov_solver solver, markov_chain chain, const double *generator, const double *initial,
    double time, double *at_end, double *mean, double *work,
) noexcept nogil:
    chain.generator, chain.initial, chain.time = generator, initial, time
    chain.at_end, chain.mean = at_end, mean
    return solver(&chain, work)


def dense(
    const double[:, :, ::1] generators, const Py_ssize_t[::1] generator_of,
    const double[:, :, ::1] initials, const Py_ssize_t[::1] initial_of,
    const double[::1] times, double tolerance,
    double[:, :, ::1] at_end, double[:, :, ::1] mean, int path, int threads,
):
    cdef const char *name
    cdef markov_solver solver = markov_supported(path, &name)
    cdef markov_chain chain
    chain.states, chain.rows, chain.tolerance = initials.shape[2], initials.shape[1], tolerance
    cdef double[:, ::1] work = np.zeros((threads, markov_work(chain.states, chain.rows)))
    cdef bint averaged = mean is not None
    cdef Py_ssize_t i, invalid = 0
    for i in prange(
        times.shape[0], nogil=True, num_threads=threads, use_threads_if=threads > 1,
        schedule="guided",
    ):
        invalid += solve_one(
            solver, chain, &generators[generator_of[i], 0, 0], &initials[initial_of[i], 0, 0],
            times[i], &at_end[i, 0, 0], &mean[i, 0, 0] if averaged else NULL, &work[threadid(), 0],
        )
    return invalid


def sparse(
    const int[::1] starts, const int[::1] sources, const double[::1] jumps,
    const double[::1] leaving, const double[:, ::1] initials, const double[::1] events,
    double[:, ::1] at_end, double[:, ::1] mean, int threads,
):
    cdef Py_ssize_t i, n = leaving.shape[0]
    cdef double[:, ::1] work = np.empty((threads, 5 * n))
    cdef bint averaged = mean is not None
    for i in prange(
        events.shape[0], nogil=True, num_threads=threads, use_threads_if=threads > 1,
        schedule="dynamic",
    ):
        markov_sparse(
            n, &starts[0], &sources[0], &jumps[0], &leaving[0], &initials[i, 0], events[i],
            &at_end[i, 0], &mean[i, 0] if averaged else NULL, &work[threadid(), 0],
        )


def stationary(double[:, ::1] jumps):
    """The elimination of Grassmann, Taksar and Heyman (1985), in place. It never subtracts."""
    cdef Py_ssize_t i, j, k, n = jumps.shape[0]
    cdef double total, share
    found = np.zeros(n)
    cdef double[::1] shares = found
    with nogil:
        for k in range(n - 1, 0, -1):
            total = 0
            for j in range(k):
                total += jumps[k, j]
            for i in range(k):
                if jumps[i, k] != 0:
                    share = jumps[i, k] / total
                    jumps[i, k] = share
                    for j in range(k):
                        jumps[i, j] += share * jumps[k, j]
        shares[0] = 1
        for k in range(1, n):
            for i in range(k):
                shares[k] += shares[i] * jumps[i, k]
            if shares[k] > 1e30:
                total = shares[k]
                for i in range(k + 1):
                    shares[i] /= total
    return found


def walk(
    const double[::1] intervals, const Py_ssize_t[::1] first_link, const Py_ssize_t[:, ::1] links,
    const double[:, :, ::1] matrices, double end, double tolerance,
    double[::1] start, Py_ssize_t[::1] mode, double[:, ::1] mass, double[:, ::1] finished,
):
    """Fill the intervals after the first, and give their number; -1 if there is no room.

    All intervals of a mode are equally long, so each mode is a queue in order of time.
    """
    cdef Py_ssize_t modes = intervals.shape[0], n = mass.shape[1], room = start.shape[0]
    cdef Py_ssize_t[::1] head = np.full(modes, -1, dtype=np.intp), tail = head.copy()
    cdef Py_ssize_t[::1] busy = head.copy(), after = np.empty(room, dtype=np.intp)
    cdef double[::1] moved = np.empty(n)
    cdef Py_ssize_t count = 1, active = 1, i, j, slot, m, to, node, link
    cdef double now, due, share, total
    cdef const double *row
    head[0] = tail[0] = busy[0] = 0
    after[0] = -1
    with nogil:
        while active and count > 0:
            now, slot = INFINITY, 0
            for i in range(active):
                due = start[head[busy[i]]] + intervals[busy[i]]
                if due < now:
                    now, slot = due, i
            if not now <= end + tolerance:
                break
            m = busy[slot]
            node = head[m]
            head[m] = after[node]
            if head[m] < 0:
                active -= 1
                busy[slot] = busy[active]
            for j in range(n):
                finished[m, j] += mass[node, j]
            for link in range(first_link[m], first_link[m + 1]):
                for j in range(n):
                    moved[j] = 0
                for i in range(n):
                    share, row = mass[node, i], &matrices[links[link, 1], i, 0]
                    if share != 0:
                        for j in range(n):
                            moved[j] += share * row[j]
                total = 0
                for j in range(n):
                    total += moved[j]
                if total < 1e-60:
                    continue
                to = links[link, 0]
                if head[to] >= 0 and now - start[tail[to]] <= tolerance:
                    for j in range(n):
                        mass[tail[to], j] += moved[j]
                    continue
                if count == room:
                    count = -1
                    break
                start[count], mode[count], after[count] = now, to, -1
                for j in range(n):
                    mass[count, j] = moved[j]
                if head[to] < 0:
                    head[to], busy[active] = count, to
                    active += 1
                else:
                    after[tail[to]] = count
                tail[to] = count
                count += 1
    return count
