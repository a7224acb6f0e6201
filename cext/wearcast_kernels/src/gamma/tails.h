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
    return (tail){pick(m, yes.factor, no.factor), pick(m, yes.exponent, no.exponent),
                  (mask)((m & yes.upper) | (negated(m) & no.upper))};
}

/* Temme's uniform expansion, for a large shape and x from a / 4 to 2.6 a. */
INLINE tail uniform(vec a, vec x) {
    mask upper = at_most(a, x);
    vec sign = pick(upper, V(1), V(-1)), drop = deviance(a, x), z = root(drop);
    vec r = 1 / root(a), inverse = r * r, eta = sign * SQRT2 * r * z;
    vec rest = madd(POLYNOMIAL(TEMME_7, eta), inverse, POLYNOMIAL(TEMME_6, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_5, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_4, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_3, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_2, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_1, eta));
    rest = madd(rest, inverse, POLYNOMIAL(TEMME_0, eta));
    return (tail){madd(sign * r, rest, scaled_normal_tail(z)), -drop, upper};
}

/* x^a exp(-x) / Gamma(1 + a), in the lanes that are `wanted`. */
INLINE tail leading_term(vec a, vec x, mask wanted) {
    tail term = {V(0), V(0), wanted};
    mask large = at_most(V(LARGE_SHAPE), a);
    if (any(wanted & large)) {
        vec r = 1 / root(a);
        term.factor = r * POLYNOMIAL(STIRLING, r * r);
        term.exponent = -deviance(a, x);
    }
    if (any(wanted & negated(large))) {
        vec fraction = a, product = V(1);
        UNROLL for (int k = 1; k < LARGE_SHAPE; k++) {
            mask more = at_most(V(k), a);
            product = pick(more, product * (a - (k - 1)), product);
            fraction = pick(more, a - k, fraction);
        }
        vec factor = madd(fraction, POLYNOMIAL(RGAMMA, fraction), V(1)) / product;
        term.factor = pick(large, term.factor, factor);
        term.exponent = pick(large, term.exponent, madd(a, logarithm(x), -x));
    }
    return term;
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
    return (tail){pick(upper, -madd(grown + 1, a * w, grown), madd(a, w, V(1))),
                  pick(upper, V(0), exponent), upper};
}

INLINE tail incomplete_gamma(vec a, vec x) {
    mask large = at_most(V(LARGE_SHAPE), a);
    mask central = large & at_most(a * 0.25, x) & at_most(x, a * 2.6), rest = negated(central);
    tail result = {V(0), V(0), central};
    if (any(central)) result = uniform(a, x);
    if (!any(rest)) return result;
    mask small = below(a, V(1)) & at_most(x, V(SMALL_X));
    if (any(small)) result = pick_tail(small, small_shape(a, x, small), result);
    rest &= negated(small);
    if (!any(rest)) return result;
    tail term = leading_term(a, x, rest);
    term.upper = below(most(a, V(SMALL_X)), x);
    mask above = rest & term.upper, under = rest & negated(term.upper);
    if (any(above)) term.factor = term.factor * pick(above, continued_fraction(a, x, above), V(1));
    if (any(under)) term.factor = term.factor * pick(under, series(a, x, under), V(1));
    return pick_tail(rest, term, result);
}

/* One copy for the callers that are not a tight loop. */
static tail incomplete_gamma_call(vec a, vec x) { return incomplete_gamma(a, x); }

INLINE vec log_of(tail t) { return t.exponent + logarithm(t.factor); }
INLINE vec complement(tail t) { return 1 - times_exp(t.factor, t.exponent); }

#endif
