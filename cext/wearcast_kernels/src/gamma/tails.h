/* The regularised incomplete gamma functions: P(a, x) below x, and Q(a, x) above it.
 *
 * Each method gives the tail that it can compute without cancellation, which is never so near 1
 * that its complement suffers. Arguments are positive and at most LARGEST.
 */
#ifndef WEARCAST_GAMMA_TAILS_H
#define WEARCAST_GAMMA_TAILS_H

#include "elementary.h"

#define LARGEST 1e300
#define LARGE_SHAPE 8
#define SMALL_X 3

/* factor exp(exponent), so that a tail which underflows still has a logarithm. */
typedef struct {
    vec factor, exponent;
    mask upper;
} tail;

INLINE tail pick_tail(mask m, tail yes, tail no) {
    return LITERAL(tail){pick(m, yes.factor, no.factor), pick(m, yes.exponent, no.exponent),
                  (mask)((m & yes.upper) | (negated(m) & no.upper))};
}

/* The tail that a caller will use. The other is then taken as 0 where it is lost in rounding. */
enum { NEED_LOWER, NEED_UPPER, NEED_BOTH };

#define TEMME_ROWS ((int)(sizeof TEMME_TERMS / sizeof *TEMME_TERMS))
#define TEMME_WIDTH 16

/* What can be worked out once where many x share one a. */
typedef struct {
    double a, inverse_root, remainder[TEMME_WIDTH];
} one_shape;

INLINE void prepare(one_shape *s, double a) {
    s->a = a, s->inverse_root = 1 / sqrt(a);
    vec inverse = V(a < LARGE_SHAPE ? 0 : 1 / a);
    for (int i = 0; i < TEMME_WIDTH; i += LANES) {
        vec sum = V(0);
        UNROLL for (int k = TEMME_ROWS - 1; k >= 0; k--)
            sum = madd(sum, inverse, load(TEMME + k * TEMME_WIDTH + i));
        store(s->remainder + i, sum);
    }
}

/* The factor of exp(-deviance) in Temme's uniform expansion, for a large shape and x from a / 4
 * to 2.6 a. `r` is 1 / sqrt(a), and `z` the root of the deviance. */
INLINE vec uniform(const one_shape *shared, vec r, vec z, mask upper) {
    vec signed_r = pick(upper, r, -r), eta = SQRT2 * signed_r * z, rest = V(0);
    if (shared) {
        rest = POLYNOMIAL(shared->remainder, eta);
    } else {
        UNROLL for (int k = TEMME_ROWS - 1; k >= 0; k--)
            rest = madd(rest, r * r, polynomial(TEMME + k * TEMME_WIDTH, TEMME_TERMS[k], eta));
    }
    return madd(signed_r, rest, scaled_normal_tail(z));
}

/* The leading term is x^a exp(-x) / Gamma(1 + a). For a large shape it is this times
 * exp(-deviance). */
INLINE vec stirling(vec r) { return r * POLYNOMIAL(STIRLING, r * r); }

/* 1 / Gamma(1 + a) below LARGE_SHAPE. */
INLINE vec reciprocal_factorial(vec a) {
    vec fraction = a, product = V(1);
    UNROLL for (int k = 1; k < LARGE_SHAPE; k++) {
        mask more = at_most(V(k), a);
        product = pick(more, product * (a - (double)(k - 1)), product);
        fraction = pick(more, a - (double)k, fraction);
    }
    return madd(fraction, POLYNOMIAL(RGAMMA, fraction), V(1)) / product;
}

/* P over its leading term: the sum of x^n / (a + 1) ... (a + n), kept as one fraction. */
INLINE vec series(vec a, vec x, mask busy) {
    vec unit = 1 / (1 + a), ratio = x * unit, step = V(1), power = V(1), top = V(1), bottom = V(1);
    vec final_top = top, final_bottom = bottom;
    for (int round = 0; round < 12 && any(busy); round++) {
        UNROLL for (int n = 0; n < 4; n++) {
            power = power * ratio;
            top = madd(top, step, power);
            bottom = bottom * step;
            step = step + unit;
        }
        final_top = pick(busy, top, final_top);
        final_bottom = pick(busy, bottom, final_bottom);
        busy &= below(top * 1e-14, power);
    }
    return final_top / final_bottom;
}

/* Q over the leading term, by Legendre's continued fraction, scaled so as not to overflow. */
INLINE vec continued_fraction(vec a, vec x, mask busy) {
    vec unit = 1 / (x - a + 1), rise = V(0), fall = a * unit, step = V(1), change = V(1);
    vec top = V(1), bottom = V(1), old_top = V(0), old_bottom = V(1);
    vec final_top = top, final_bottom = bottom;
    for (int round = 0; round < 12 && any(busy); round++) {
        UNROLL for (int n = 0; n < 3; n++) {
            rise = rise + unit;
            fall = fall - unit;
            step = madd(V(2), rise, V(1));
            vec partial = rise * fall;
            vec new_top = madd(step, top, partial * old_top);
            vec new_bottom = madd(step, bottom, partial * old_bottom);
            old_top = top, old_bottom = bottom, top = new_top, bottom = new_bottom;
            change = change * partial;
        }
        final_top = pick(busy, top, final_top);
        final_bottom = pick(busy, bottom, final_bottom);
        busy &= below(top * old_bottom * 1e-14, magnitude(change));
    }
    return a * unit * (final_top / final_bottom);
}

/* For a < 1 and small x, P = x^a (1 + a w) by its alternating series, and Q follows from the
 * same w without being subtracted from 1. */
INLINE tail small_shape(vec a, vec x, mask busy) {
    vec term = V(1), top = V(0), bottom = V(1);
    for (int n = 1; n < 32 && any(busy); n += 2) {
        vec odd = term * x * (-1.0 / n), one = a + (double)n, two = one + 1;
        term = odd * x * (-1.0 / (n + 1));
        top = pick(busy, madd(top, one * two, madd(odd, two, term * one) * bottom), top);
        bottom = pick(busy, bottom * (one * two), bottom);
        busy &= below(V(1e-15), term);
    }
    vec sum = top / bottom, g = POLYNOMIAL(RGAMMA, a), w = madd(madd(a, g, V(1)), sum, g);
    vec exponent = a * logarithm(x), grown = exp_minus_one(exponent);
    mask upper = below(V(-1), exponent);
    return LITERAL(tail){pick(upper, -madd(grown + 1, a * w, grown), madd(a, w, V(1))),
                  pick(upper, V(0), exponent), upper};
}

/* The lanes that Temme's expansion leaves `open`. Those with a large shape have their exponent. */
INLINE tail off_centre(vec a, vec x, vec r, mask open, tail t) {
    mask large = open & at_most(V(LARGE_SHAPE), a), modest = open & negated(large);
    if (any(large)) t.factor = pick(large, stirling(r), t.factor);
    if (any(modest)) {
        mask small = modest & below(a, V(1)) & at_most(x, V(SMALL_X));
        if (any(small)) t = pick_tail(small, small_shape(a, x, small), t);
        open &= negated(small), modest &= negated(small);
    }
    if (any(modest)) {
        mask upper = below(most(a, V(SMALL_X)), x);
        tail leading = {reciprocal_factorial(a), madd(a, logarithm(x), -x), upper};
        t = pick_tail(modest, leading, t);
    }
    mask above = open & t.upper, under = open & negated(t.upper);
    if (any(above)) t.factor = t.factor * pick(above, continued_fraction(a, x, above), V(1));
    if (any(under)) t.factor = t.factor * pick(under, series(a, x, under), V(1));
    return t;
}

/* The work on one vector is a long chain of dependent steps. Up to this many go through it stage
 * by stage, so that the processor can overlap them. */
#define ABREAST 8

/* `shared` is NULL, or prepared for the one value of every `a`. */
static void incomplete_gamma(int n, const vec *RESTRICT a, const vec *RESTRICT x, int need,
                             const one_shape *shared, tail *RESTRICT t) {
    vec r[ABREAST], z[ABREAST];
    mask open[ABREAST], central[ABREAST];
    for (int i = 0; i < n; i++) {
        t[i] = LITERAL(tail){V(0), V(0), at_most(a[i], x[i])};
        /* The deviance is at least (x - a)^2 / 2 max(a, x), and 1 - exp(-38) rounds to 1. */
        vec square = (x[i] - a[i]) * (x[i] - a[i]);
        open[i] = at_most(a[i], a[i]);
        if (need == NEED_UPPER) open[i] = t[i].upper | at_most(square, 76 * a[i]);
        if (need == NEED_LOWER) open[i] = negated(t[i].upper) | at_most(square, 76 * x[i]);
        mask large = open[i] & at_most(V(LARGE_SHAPE), a[i]);
        central[i] = large & at_most(a[i] * 0.25, x[i]) & at_most(x[i], a[i] * 2.6);
        open[i] &= negated(central[i]);
        if (any(large)) t[i].exponent = pick(large, -deviance(a[i], x[i]), V(0));
    }
    for (int i = 0; i < n; i++) {
        r[i] = V(shared ? shared->inverse_root : 0);
        if (!shared) r[i] = inverse_root(a[i]);
        if (any(central[i])) z[i] = root(-t[i].exponent);
    }
    for (int i = 0; i < n; i++) {
        if (!any(central[i])) continue;
        vec factor = uniform(shared, r[i], z[i], t[i].upper);
        t[i].factor = pick(central[i], factor, V(0));
    }
    for (int i = 0; i < n; i++)
        if (any(open[i])) t[i] = off_centre(a[i], x[i], r[i], open[i], t[i]);
}

INLINE tail both_tails(vec a, vec x) {
    tail t;
    incomplete_gamma(1, &a, &x, NEED_BOTH, NULL, &t);
    return t;
}

INLINE vec log_of(tail t) { return t.exponent + logarithm(t.factor); }
INLINE vec complement(tail t) { return 1 - times_exp(t.factor, t.exponent); }

#endif
