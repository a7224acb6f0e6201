/* The shape at which a probability is reached: a secant search, kept within a bracket.
 *
 * It works on the normal score of the probability against the logarithm of the shape, where a
 * hitting time is nearly straight in the middle and in both tails.
 */
#ifndef WEARCAST_GAMMA_SEARCH_H
#define WEARCAST_GAMMA_SEARCH_H

#include "elementary.h"

#define SEARCH_STEPS 100

/* `low`, `high` and the last `step` are logarithms of ratios to the present `shape`. */
typedef struct {
    vec shape, slope, low, high, step, miss;
    mask busy;
} search;

/* The normal score of a probability, from ln of its lesser tail, and whether that is itself. */
INLINE vec score(vec log_tail, mask low) {
    vec z = probit(log_tail);
    return pick(low, -z, z);
}

/* `slope` is a guess at the rise of the score for a unit rise in ln(shape). */
INLINE search begin_search(vec shape, vec slope, mask busy) {
    vec power;
    shape = clamp(shape, 1e-303, 1e299);
    split(shape, &power);
    vec here = power * LN2;
    slope = clamp(slope, 0.02, 1e200);
    return LITERAL(search){shape, slope, -700 - here, 690 - here, V(0), V(INFINITY), busy};
}

/* Move on, given by how much the score at the present shape is too high. */
INLINE void advance(search *s, vec miss, int count, double tolerance) {
    mask short_of = below(miss, V(0));
    s->low = pick(short_of, V(0), s->low);
    s->high = pick(short_of, s->high, V(0));
    if (count) {
        vec slope = (miss - s->miss) / s->step;
        s->slope = pick(below(V(0), slope), slope, s->slope);
    }
    double stride = count < 8 ? 2 << count : 512;
    vec step = clamp(-miss / s->slope, -stride, stride), size = magnitude(step);
    /* The secant's error is about the product of its last two. */
    vec before = most(magnitude(s->step), magnitude(s->miss));
    mask done = below(size * most(before, size), V(tolerance)) | below(size, V(4e-15));
    mask astray = at_most(step, s->low) | at_most(s->high, step);
    if (count > 16 && count % 2) astray = s->busy;
    step = pick(astray & negated(done), 0.5 * (s->low + s->high), step);
    s->shape = pick(s->busy, times_exp(s->shape, step), s->shape);
    s->busy &= negated(done) & below(V(4e-15), s->high - s->low);
    s->low = s->low - step, s->high = s->high - step, s->step = step, s->miss = miss;
}

#endif
