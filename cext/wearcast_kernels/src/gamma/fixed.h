/* A fixed threshold at distance x has been reached, after a gain in shape of a, with
 * probability Q(a, x). */
#ifndef WEARCAST_GAMMA_FIXED_H
#define WEARCAST_GAMMA_FIXED_H

#include "gamma.h"
#include "search.h"
#include "tails.h"

INLINE vec from_tail(int what, tail t) {
    vec value = times_exp(t.factor, t.exponent);
    if (what == GAMMA_CDF) return pick(t.upper, value, 1 - value);
    if (what == GAMMA_SF) return pick(t.upper, 1 - value, value);
    vec odds = log_of(t) - logarithm(1 - value);
    return pick(t.upper, odds, -odds);
}

/* The answer where failure is certain, or impossible. */
INLINE double certain(int what, int failed) {
    if (what == GAMMA_PPF) return failed ? 0 : INFINITY;
    if (what == GAMMA_LOG_ODDS) return failed ? INFINITY : -INFINITY;
    return failed == (what == GAMMA_CDF);
}

INLINE vec fixed_probability(int what, vec a, vec x) {
    mask usual = below(V(0), a) & below(V(0), x) & at_most(a + x, V(LARGEST));
    if (!any(negated(usual))) return from_tail(what, incomplete_gamma(a, x));
    vec value = from_tail(what, incomplete_gamma_call(pick(usual, a, V(9)), pick(usual, x, V(9))));
    /* Beyond LARGEST the scatter is far less than the spacing of doubles. */
    mask failed = at_most(x, a) | at_most(V(INFINITY), a);
    vec edge = pick(failed, V(certain(what, 1)), V(certain(what, 0)));
    mask valid = at_most(V(0), a) & at_most(V(-INFINITY), x);
    return pick(usual, value, pick(valid, edge, V(NAN)));
}

INLINE search fixed_start(vec p, vec z, vec x, mask busy) {
    /* The Cornish-Fisher expansion of a Poisson quantile, and its derivative in z. */
    vec sd = root(x), r = 1 / sd, zz = z * z;
    vec third = madd(zz, madd(zz, V(1.0 / 270), V(7.0 / 810)), V(-8.0 / 405));
    vec second = madd(third, r, z * madd(zz, V(-1.0 / 72), V(-1.0 / 36)));
    vec shape = madd(second, r, madd(sd, z, x) + madd(zz, V(1.0 / 6), V(1.0 / 3)));
    vec bend = madd(z * madd(zz, V(2.0 / 135), V(7.0 / 405)), r, zz * (-1.0 / 24) - 1.0 / 36);
    vec slope = shape / madd(bend, r, madd(z, V(1.0 / 3), sd));
    mask skewed = busy & (below(x, V(0.5)) | below(z, -1.2 * sd) | below(2.5 * sd, z));
    if (any(skewed)) {
        /* A small shape fails by one jump, and jumps beyond x come at the rate E1(x). */
        vec e1 = times_exp(logarithm(1 + 1 / (x + 0.78 * x / (1 + 1.6 * x))), -x);
        vec jumps = pick(below(p, V(1e-8)), p, -logarithm(1 - p));
        vec rough = least(jumps / e1, x + 1 + most(z, V(0)) * madd(z, V(1.0 / 6), sd));
        shape = pick(skewed, rough, shape);
        slope = pick(skewed, 0.25 * (z + root(zz + 12)) + 0.5 * root(rough), slope);
    }
    return begin_search(shape, slope, busy);
}

static vec fixed_quantile(vec p, vec x) {
    mask usual = below(V(0), p) & below(p, V(1)) & below(V(0), x) & below(x, V(1e100));
    vec chance = pick(usual, p, V(0.5)), distance = pick(usual, x, V(9));
    vec target = normal_score(chance);
    search s = fixed_start(chance, target, distance, usual);
    for (int count = 0; count < SEARCH_STEPS && any(s.busy); count++) {
        tail t = incomplete_gamma(least(s.shape, V(LARGEST)), distance);
        vec smaller = log_of(t);
        mask other = below(V(-LN2), smaller);
        if (any(other)) smaller = pick(other, logarithm(complement(t)), smaller);
        vec z = probit(smaller);
        advance(&s, pick(t.upper ^ other, -z, z) - target, count, 1e-13);
    }
    mask at_once = at_most(p, V(0)) | at_most(x, V(0));
    vec edge = pick(at_once, V(0), pick(below(p, V(1)), x, V(INFINITY)));
    mask valid = at_most(V(0), p) & at_most(p, V(1)) & at_most(V(-INFINITY), x);
    return pick(usual, s.shape, pick(valid, edge, V(NAN)));
}

static void fixed_vectors(int what, ptrdiff_t n, const double *given, const double *x, double *out) {
    if (what == GAMMA_PPF)
        for (ptrdiff_t i = 0; i < n; i += LANES)
            store(out + i, fixed_quantile(load(given + i), load(x + i)));
    else
        for (ptrdiff_t i = 0; i < n; i += LANES)
            store(out + i, fixed_probability(what, load(given + i), load(x + i)));
}

static void fixed_threshold(int what, ptrdiff_t n, const double *given, const double *x,
                            double *out) {
    ptrdiff_t whole = n - n % LANES;
    fixed_vectors(what, whole, given, x, out);
    if (whole >= n) return;
    double padded[3][LANES];
    for (ptrdiff_t lane = 0; lane < LANES; lane++) {
        ptrdiff_t i = whole + lane < n ? whole + lane : whole;
        padded[0][lane] = given[i], padded[1][lane] = x[i];
    }
    fixed_vectors(what, LANES, padded[0], padded[1], padded[2]);
    memcpy(out + whole, padded[2], (size_t)(n - whole) * sizeof *out);
}

#endif
