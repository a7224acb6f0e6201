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

/* At zero, or beyond LARGEST, where the scatter is far less than the spacing of doubles. */
INLINE vec limit(int what, vec a, vec x) {
    vec edge = pick(at_most(x, a), V(certain(what, 1)), V(certain(what, 0)));
    return pick(at_most(V(0), a) & at_most(V(-INFINITY), x), edge, V(NAN));
}

static void fixed_probabilities(int what, int n, const double *shape, const double *distance,
                                double *out) {
    vec a[ABREAST], x[ABREAST];
    mask usual[ABREAST];
    tail t[ABREAST];
    if (n < 1) return;
    for (int i = 0; i < n; i++) {
        a[i] = load(shape + i * LANES), x[i] = load(distance + i * LANES);
        usual[i] = below(V(0), a[i]) & below(V(0), x[i]) & at_most(a[i] + x[i], V(LARGEST));
        a[i] = pick(usual[i], a[i], V(9)), x[i] = pick(usual[i], x[i], V(9));
    }
    int need = what == GAMMA_CDF ? NEED_UPPER : what == GAMMA_SF ? NEED_LOWER : NEED_BOTH;
    incomplete_gamma(n, a, x, need, NULL, t);
    for (int i = 0; i < n; i++) {
        vec value = from_tail(what, t[i]);
        if (any(negated(usual[i]))) {
            vec edge = limit(what, load(shape + i * LANES), load(distance + i * LANES));
            value = pick(usual[i], value, edge);
        }
        store(out + i * LANES, value);
    }
}

INLINE search fixed_start(vec p, vec z, vec x, mask busy) {
    /* The Cornish-Fisher expansion of a Poisson quantile, and its derivative in z. */
    vec r = inverse_root(x), sd = r * x, zz = z * z;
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

INLINE mask has_root(vec p, vec x) {
    return below(V(0), p) & below(p, V(1)) & below(V(0), x) & below(x, V(1e100));
}

static void fixed_quantiles(int n, const double *prob, const double *distance, double *out) {
    search s[ABREAST];
    vec x[ABREAST], p[ABREAST], target[ABREAST], smaller[ABREAST];
    tail t[ABREAST];
    int busy[ABREAST], left = n;
    for (int i = 0; i < n; i++) {
        p[i] = load(prob + i * LANES), x[i] = load(distance + i * LANES), busy[i] = i;
        s[i].busy = has_root(p[i], x[i]);
        p[i] = pick(s[i].busy, p[i], V(0.5)), x[i] = pick(s[i].busy, x[i], V(9));
        smaller[i] = logarithm(least(p[i], 1 - p[i]));
    }
    for (int i = 0; i < n; i++) target[i] = score(smaller[i], below(p[i], V(0.5)));
    for (int i = 0; i < n; i++) s[i] = fixed_start(p[i], target[i], x[i], s[i].busy);
    for (int count = 0; count < SEARCH_STEPS && left > 0; count++) {
        vec at_a[ABREAST], at_x[ABREAST];
        for (int k = 0; k < left; k++) at_a[k] = s[busy[k]].shape, at_x[k] = x[busy[k]];
        incomplete_gamma(left, at_a, at_x, NEED_BOTH, NULL, t);
        for (int k = 0; k < left; k++) {
            vec value = times_exp(t[k].factor, t[k].exponent);
            mask other = below(V(0.5), value);
            t[k] = pick_tail(other, LITERAL(tail){1 - value, V(0), negated(t[k].upper)}, t[k]);
        }
        for (int k = 0; k < left; k++) smaller[k] = log_of(t[k]);
        for (int k = 0; k < left; k++) smaller[k] = score(smaller[k], t[k].upper);
        int still = 0;
        for (int k = 0; k < left; k++) {
            int i = busy[k];
            advance(s + i, smaller[k] - target[i], count, 1e-13);
            busy[still] = i;
            still += any(s[i].busy);
        }
        left = still;
    }
    for (int i = 0; i < n; i++) {
        vec p = load(prob + i * LANES), x = load(distance + i * LANES);
        mask at_once = at_most(p, V(0)) | at_most(x, V(0));
        vec edge = pick(at_once, V(0), pick(below(p, V(1)), x, V(INFINITY)));
        mask valid = at_most(V(0), p) & at_most(p, V(1)) & at_most(V(-INFINITY), x);
        store(out + i * LANES, pick(has_root(p, x), s[i].shape, pick(valid, edge, V(NAN))));
    }
}

static void fixed_vectors(int what, ptrdiff_t n, const double *given, const double *x,
                          double *out) {
    for (ptrdiff_t i = 0; i < n; i += ABREAST * LANES) {
        int count = n - i < ABREAST * LANES ? (int)(n - i) / LANES : ABREAST;
        if (what == GAMMA_PPF)
            fixed_quantiles(count, given + i, x + i, out + i);
        else
            fixed_probabilities(what, count, given + i, x + i, out + i);
    }
    leave_vector_code();
}

#if LANES == 2
/* Two lanes that need different methods take as long as one after the other. So points that come
 * in no order are grouped first, this many at a time. The grouping changes no result. */
#define GROUPED 256
#define METHODS 6

/* Which method of tails.h a point takes. For a quantile, the shape is a rough guess. */
INLINE int method_of(int what, double given, double x) {
    double a = what == GAMMA_PPF ? x + (given - 0.5) * (2 + 3 * sqrt(fabs(x))) : given;
    int large = a >= LARGE_SHAPE, beyond = (x > SMALL_X) & (x > a);
    int of_large = 3 + (x >= 0.25 * a) + (x > 2.6 * a), of_modest = beyond + (beyond | (a >= 1));
    return large * of_large + !large * of_modest;
}

static void fixed_group(int what, int n, const double *given, const double *x, double *out) {
    int method[GROUPED], place[GROUPED], start[METHODS + 1] = {0}, mixed = 0, sampled = 0;
    /* A sample of the pairs shows whether it pays. */
    for (int i = 0; i < n; i += 14, sampled++)
        mixed += method_of(what, given[i], x[i]) != method_of(what, given[i + 1], x[i + 1]);
    if (4 * mixed <= sampled) {
        fixed_vectors(what, n, given, x, out);
        return;
    }
    double sorted[3][GROUPED];
    for (int i = 0; i < n; i++) start[1 + (method[i] = method_of(what, given[i], x[i]))]++;
    for (int k = 1; k < METHODS; k++) start[k] += start[k - 1];
    for (int i = 0; i < n; i++) {
        place[i] = start[method[i]]++;
        sorted[0][place[i]] = given[i], sorted[1][place[i]] = x[i];
    }
    fixed_vectors(what, n, sorted[0], sorted[1], sorted[2]);
    for (int i = 0; i < n; i++) out[i] = sorted[2][place[i]];
}
#endif

static void fixed_threshold(int what, ptrdiff_t n, const double *given, const double *x,
                            double *out) {
    ptrdiff_t whole = n - n % LANES;
#if LANES == 2
    for (ptrdiff_t i = 0; i < whole; i += GROUPED) {
        int count = whole - i < GROUPED ? (int)(whole - i) : GROUPED;
        fixed_group(what, count, given + i, x + i, out + i);
    }
#else
    fixed_vectors(what, whole, given, x, out);
#endif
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
