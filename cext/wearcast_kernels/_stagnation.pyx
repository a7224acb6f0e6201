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
    # One recurrence is a chain of sums that wait for each other, so several grains go side by side.
    LANES = 8
    BATCH = 512

cdef double TOLERANCE = 1e-9

cdef struct Grains:
    double a[LANES]
    double drag[LANES]
    double slip[LANES]
    double left[LANES]
    Py_ssize_t row[LANES]
    int steps[LANES]


cdef inline double _balanced_slip(double a, double drag) noexcept nogil:
    """The least w at which w' = 0. It exists for a > 4, and for B > 1."""
    cdef double linear = a - 2
    return 2 / (linear + sqrt(linear * linear + 4 * (drag - 1)))


cdef inline bint _launch(
    Grains* grains, int lane, double a, double b, double stop, double* out
) noexcept nogil:
    """Put a grain in `lane`, unless its answer needs no steps: that is written to `out`."""
    cdef double whole, left
    if not (a >= 0 and b >= 0 and stop > 0):
        out[0] = NAN
        return False
    if stop >= 1 or a > 1e12 or b * stop > 1e24:
        out[0] = fmin(stop, 1)
        return False
    # Strong drag makes the equation stiff, but then also wipes out the past. So start only some
    # 20 relaxation times before it weakens or the path ends, which bounds the work.
    whole = -log(stop)
    left = fmin(whole, 2 * log1p(12 / sqrt(b * stop)))
    if a > 8:
        left = fmin(left, 20 / (a - 4))
    grains.a[lane], grains.left[lane], grains.steps[lane] = a, left, 0
    grains.drag[lane], grains.slip[lane] = b, 0
    if left < whole:
        grains.drag[lane] = b * stop * exp(left)
        grains.slip[lane] = _balanced_slip(a, grains.drag[lane])
    return True


cdef inline void _series(const Grains* grains, double[LANES]* w) noexcept nogil:
    """The Taylor coefficients of the slip, from those of its square and of B."""
    cdef double square[ORDER + 1][LANES]
    cdef double form[ORDER + 1][LANES]
    cdef double half[LANES]
    cdef double right[LANES]
    cdef double cross[LANES]
    cdef double inverse
    cdef int i, j, k
    for i in range(LANES):
        w[0][i], form[0][i] = grains.slip[i], grains.drag[i]
        square[0][i], half[i] = w[0][i] * w[0][i], 0.5 / (1 + w[0][i])
    for k in range(ORDER):
        inverse = 1.0 / (k + 1)
        for i in range(LANES):
            right[i] = (k == 0) + (2 - grains.a[i]) * w[k][i] + square[k][i] * (1 - form[0][i])
            cross[i] = 0
        for j in range(k):
            for i in range(LANES):
                right[i] -= square[j][i] * form[k - j][i]
                cross[i] += w[j + 1][i] * w[k - j][i]
        for i in range(LANES):
            w[k + 1][i] = (2 * inverse * right[i] - cross[i]) * half[i]
            square[k + 1][i] = cross[i] + 2 * w[0][i] * w[k + 1][i]
            form[k + 1][i] = -inverse * form[k][i]


cdef inline bint _advance(Grains* grains, int lane, double[LANES]* w) noexcept nogil:
    """Take one step, and say whether the grain has arrived."""
    cdef double total = TOLERANCE * (1 + w[0][lane])
    cdef double h = fmin(grains.left[lane], 2)
    cdef int k
    # Two terms set the step, since either one may happen to vanish.
    h = fmin(h, pow(total / fabs(w[ORDER][lane]), 1.0 / ORDER))
    h = fmin(h, pow(total / fabs(w[ORDER - 1][lane]), 1.0 / (ORDER - 1)))
    total = w[ORDER][lane]
    for k in range(ORDER - 1, -1, -1):
        total = total * h + w[k][lane]
    grains.slip[lane] = total
    if h >= grains.left[lane]:
        return True
    grains.left[lane] -= h
    grains.drag[lane] *= exp(-h)
    grains.steps[lane] += 1
    if grains.steps[lane] == MOST_STEPS:
        grains.slip[lane] = NAN
    return grains.slip[lane] != grains.slip[lane]


cdef void _batch(
    const double* a, const double* b, const double* stop, double* out, Py_ssize_t n
) noexcept nogil:
    cdef Grains grains
    cdef double w[ORDER + 1][LANES]
    cdef double slip
    cdef Py_ssize_t row, waiting = 0
    cdef int lane, busy = 0
    for lane in range(LANES):
        grains.row[lane] = -1
        grains.a[lane] = grains.drag[lane] = grains.slip[lane] = 0
    while waiting < n or busy:
        for lane in range(LANES):
            while grains.row[lane] < 0 and waiting < n:
                if _launch(&grains, lane, a[waiting], b[waiting], stop[waiting], out + waiting):
                    grains.row[lane] = waiting
                    busy += 1
                waiting += 1
        _series(&grains, w)
        for lane in range(LANES):
            row = grains.row[lane]
            if row >= 0 and _advance(&grains, lane, w):
                slip = grains.slip[lane]
                out[row] = fmin(stop[row] * (1 + fmax(slip, 0)), 1) if slip == slip else NAN
                grains.row[lane] = -1
                busy -= 1


def arrival(
    const double[::1] a, const double[::1] b, const double[::1] stop, double[::1] out, int threads
):
    cdef Py_ssize_t i, n = out.shape[0]
    if not a.shape[0] == b.shape[0] == stop.shape[0] == n:
        raise ValueError("the arrays must have one length")
    if threads > 1:
        for i in prange(0, n, BATCH, nogil=True, num_threads=threads, schedule="dynamic"):
            _batch(&a[i], &b[i], &stop[i], &out[i], min(<Py_ssize_t>BATCH, n - i))
    elif n:
        with nogil:
            _batch(&a[0], &b[0], &stop[0], &out[0], n)
