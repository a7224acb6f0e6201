/* One step of wear x, seen through a standard normal error:
 *
 *     the integral over x > 0 of x^(p - 1) exp(-b x - k / x - (e - x)^2 / 2),
 *
 * with the mean and variance of x under it. k is 0 for a gamma step, and p is -1/2 for an inverse
 * Gaussian one. Each method measures it against the peak of the integrand in ln x.
 */
#ifndef WEARCAST_ENSEMBLE_CONVOLUTION_H
#define WEARCAST_ENSEMBLE_CONVOLUTION_H

#include "lanes.h"

/* The integral is `size` times the integrand in ln x at `peak`. */
typedef struct {
    vec peak, size, mean, variance;
} convolved;

/* From this p the expansion is good to 4e-3 at worst, and to 3e-4 from twice as much, which is
 * less than a filter loses by taking the result as normal. A fit needs a smooth likelihood, so the
 * two methods are mixed over a range below it. */
#define EXPANSION_FROM 1.5
#define SERIES_TO 1.25
/* Below this c the power series cancels, and the asymptotic one is good to 1e-4. Above the other,
 * the expansion is that good for any p, unless p is so small that the weight lies near x = 0. */
#define LEAST_C -5.0
#define MOST_C 9.0
#define MOST_NODES 150
#define NEGLIGIBLE 1e-6

/* The positive root of p + x (c - x). */
INLINE vec gamma_peak(vec p, vec c) {
    vec sum = root(madd(c, c, 4 * p)) + magnitude(c);
    return pick(below(V(0), c), sum * 0.5, 2 * p / sum);
}

/* The largest root of p + k / x + x (c - x), by Newton's method in ln x from above. */
static vec inverse_peak(vec p, vec k, vec c, mask busy) {
    vec x = most(c, V(0)) + rough_exp(logarithm(k) * (1.0 / 3)) + root(most(p, V(0)));
    vec bound = least(root(-k / c), k / magnitude(p));
    x = pick(below(c, V(0)) & at_most(p, V(0)), least(bound, x), x);
    for (int round = 0; round < 60 && any(busy); round++) {
        vec slope = k / x + x * (2 * x - c);
        vec step = clamp((p + k / x + x * (c - x)) / slope, -0.5, 1);
        step = pick(below(V(0), slope), step, V(-0.5));
        x = pick(busy, madd(x, step, x), x);
        busy &= at_most(V(1e-8), step * step * most(slope, V(1)));
    }
    return x;
}

/* Laplace's expansion of a gamma step to the third order in the inverse curvature, uniform in the
 * share t of the curvature that the error gives. The mean m obeys dm/dc = p + c m - m^2 and is the
 * derivative of the log integral, from which each polynomial follows from those before it. */
INLINE convolved by_expansion(vec p, vec peak) {
    vec square = peak * peak, r = 1 / (square + p), t = square * r, q = t * r;
    vec one = madd(t, madd(t, V(5.0 / 6), V(1.0 / 12)), V(1.0 / 12));
    vec two = t * t * t * madd(t, V(5), V(-2.5));
    static const double third[] = {-1.0 / 360, -1.0 / 120,  -1.0 / 60,  -1.0 / 36,
                                   157.0 / 12, -745.0 / 12, 1105.0 / 18};
    vec logs = r * madd(r, madd(r, POLYNOMIAL(third, t), two), one);
    vec n3 = madd(t, madd(t, madd(t, V(1105), V(-1730)), V(804)), V(-105));
    vec n2 = madd(t, madd(t, V(60), V(-65)), V(15)), n1 = madd(t, V(5), V(-3));
    vec n = madd(q, madd(q, madd(q, n3, n2), n1), V(1)), shift = peak * q * n;
    vec grown = madd(logs, madd(logs, madd(logs, V(1.0 / 6), V(0.5)), V(1)), V(1));
    return LITERAL(convolved){peak, root(r) * 2.5066282746310002 * grown, peak - shift,
                       t * n - shift * shift};
}

/* 1 / Gamma(1 + a) for a from 0 to 1. */
INLINE vec reciprocal_gamma(vec a) { return madd(a, POLYNOMIAL(RGAMMA, a), V(1)); }

/* A gamma step of p below 2, which is a parabolic cylinder function, by its series in c or 1 / c. */
static convolved by_series(vec p, vec c, vec peak, mask open) {
    vec half = 0.5 * p, a = half + 0.5;
    mask over = below(V(1), a), far = open & below(c, V(LEAST_C)), near = open & negated(far);
    vec even = 1 / (p * reciprocal_gamma(half)); /* Gamma(p / 2) / 2 */
    vec odd = (SQRT2 / 2) / (reciprocal_gamma(pick(over, a - 1, a)) * pick(over, V(1), a));
    vec scale = half * LN2, total = V(1), mean = V(0), variance = V(0), square = c * c;
    if (any(near)) {
        vec e = even, o = odd, evens = V(0), odds = V(0), even_slope = V(0), odd_slope = V(0);
        for (int n = 0; n < 2 * MOST_NODES; n += 2) {
            vec rise = e * (p + (double)n) * (1.0 / (n + 1));
            evens = evens + e, odds = odds + o;
            even_slope = even_slope + rise, odd_slope = madd(o, V(n + 1), odd_slope);
            e = rise * square * (1.0 / (n + 2));
            o = o * ((p + (n + 1.0)) * square * (1.0 / ((n + 2) * (n + 3))));
            if (n % 8 == 6 && !any(near & below(1e-9 * magnitude(madd(c, odds, evens)), e * p + o)))
                break;
        }
        total = madd(c, odds, evens), mean = madd(c, even_slope, odd_slope) / total;
        variance = madd(c - mean, mean, p);
    }
    vec base = peak;
    if (any(far)) {
        vec term = V(1), sum = V(1), moment = V(0), step = -0.5 / square;
        UNROLL for (int n = 0; n < 10; n++) {
            term = term * (step * (p + 2.0 * n) * (p + (2.0 * n + 1)) * (1.0 / (n + 1)));
            sum = sum + term, moment = madd(term, V(2 * n + 2), moment);
        }
        moment = moment / sum;
        /* Gamma(p), by the duplication formula. */
        total = pick(far, sum * even * odd * 0.7978845608028654, total);
        scale = pick(far, p * LN2, scale), base = pick(far, -c * peak, base);
        mean = pick(far, -(p + moment) / c, mean);
        variance = pick(far, -moment - mean * mean, variance);
    }
    vec size = total * rough_exp(scale - p * logarithm(base) - peak * (c - 0.5 * peak));
    return LITERAL(convolved){peak, size, mean, most(variance, V(0))};
}

INLINE convolved mixed(mask open, vec share, convolved one, convolved other) {
    mask only = open & at_most(V(1), share);
#define MIXED(name) \
    pick(only, one.name, pick(open, madd(share, one.name - other.name, other.name), other.name))
    return LITERAL(convolved){MIXED(peak), MIXED(size), MIXED(mean), MIXED(variance)};
#undef MIXED
}

/* An inverse Gaussian step, by the trapezoidal rule outward from the peak. */
static convolved by_quadrature(vec p, vec k, vec c, mask open) {
    vec peak = inverse_peak(p, k, c, open), over = k / peak;
    vec h = 1.1 * inverse_root(most(over + peak * (2 * peak - c), V(0)) + 3.3);
    vec total = V(1), one = V(0), two = V(0), ratio = exponential(h);
    /* A law with a tiny mean has a second peak near 2 k. */
    mask second = below(peak * (c - 0.5 * peak) - over - 14, p * logarithm(2 * k / peak));
    second &= below(V(0), c);
    for (int side = 0; side < 2; side++) {
        vec x = peak, rise = (side ? -1.0 : 1.0) * p * h, power = V(0);
        mask busy = open;
        if (side) ratio = 1 / ratio;
        for (int node = 1; node < MOST_NODES && any(busy); node++) {
            x = x * ratio, power = power + rise;
            vec d = pick(busy, x - peak, V(0));
            vec term = pick(busy, rough_exp(madd(d, c - peak - 0.5 * d + over / x, power)), V(0));
            total = total + term, one = madd(term, d, one), two = madd(term * d, d, two);
            mask going = below(NEGLIGIBLE * total, term);
            if (side) going |= second & below(2 * k, x);
            busy &= going;
        }
    }
    one = one / total;
    return LITERAL(convolved){peak, total * h, peak + one, most(two / total - one * one, V(0))};
}

/* c is e - b. */
INLINE convolved convolve(vec p, vec k, vec c) {
    mask inverse = below(V(0), k);
    mask small = negated(inverse) & below(p, V(EXPANSION_FROM)) & below(c, V(MOST_C));
    convolved found = by_expansion(p, gamma_peak(p, c));
    if (any(small)) {
        vec share = clamp((EXPANSION_FROM - p) * (1 / (EXPANSION_FROM - SERIES_TO)), 0, 1);
        convolved exact = by_series(p, c, found.peak, small);
        found = mixed(small, share * share * (3 - 2 * share), exact, found);
    }
    if (any(inverse)) found = mixed(inverse, V(1), by_quadrature(p, k, c, inverse), found);
    return found;
}

#endif
