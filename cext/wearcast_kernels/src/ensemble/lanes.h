/* From tables to vectors and back, and functions that must keep a NaN. */
#ifndef WEARCAST_ENSEMBLE_LANES_H
#define WEARCAST_ENSEMBLE_LANES_H

#include "elementary.h"
#include "ensemble.h"

#define LN_2PI 1.8378770664093453

/* The draws from `at` on. Lanes beyond `end` repeat the last draw. */
INLINE vec fetch(table t, ptrdiff_t row, ptrdiff_t at, ptrdiff_t end) {
    const double *from = t.data + row * t.row;
    if (!t.column) return V(*from);
    if (t.column == 1 && at + LANES <= end) return load(from + at);
    double lanes[LANES];
    for (int i = 0; i < LANES; i++) lanes[i] = from[(at + i < end ? at + i : end - 1) * t.column];
    return load(lanes);
}

INLINE void put(const histories *h, int plane, ptrdiff_t asset, ptrdiff_t at, vec x) {
    if (plane >= h->planes) return;
    double lanes[LANES], *to = h->out + (plane * h->assets + asset) * h->draws + at;
    store(lanes, x);
    for (int i = 0; i < LANES && at + i < h->draws; i++) to[i] = lanes[i];
}

INLINE double sum_of(vec x) {
    double lanes[LANES], sum = 0;
    store(lanes, x);
    for (int i = 0; i < LANES; i++) sum += lanes[i];
    return sum;
}

INLINE mask is_finite(vec x) { return below(magnitude(x), V(INFINITY)); }

/* A likelihood that overflows must not come back as a number. */
INLINE vec ln(vec x) { return pick(below(V(0), x) & below(x, V(INFINITY)), logarithm(x), V(NAN)); }

/* exp(x) to 1e-8, and never 0 or infinite. */
INLINE vec rough_exp(vec x) {
    static const double taylor[] = {1, 1, 1. / 2, 1. / 6, 1. / 24, 1. / 120, 1. / 720, 1. / 5040};
    x = clamp(x, -700, 600);
    vec power = nearest(x * (1 / LN2)), y = POLYNOMIAL(taylor, madd(power, V(-LN2), x));
#if LANES == 8
    return times_two_to(y, power);
#else
    return y * two_to(power);
#endif
}

/* ln(1 + x) for x from 0, and infinite at infinity. */
INLINE vec log_one_plus(vec x) {
    vec y = 1 + x;
    return pick(is_finite(y), logarithm(y) + (x - (y - 1)) / y, x);
}

#endif
