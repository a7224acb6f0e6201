/* A random threshold that an asset has not reached yet is reached, after a gain in shape of a,
 * with probability E[Q(a, distance) | distance > 0]. */
#ifndef WEARCAST_GAMMA_RANDOM_H
#define WEARCAST_GAMMA_RANDOM_H

#include "fixed.h"
#include "quadrature.h"

/* ln of the tail named by `upper`, which is changed if that tail is too near 1. */
static double log_lesser_tail(rule *r, const asset *s, double a, int *upper) {
    double log_tail = log_mean_tail(r, s, a, *upper);
    if (log_tail < -0.1) return log_tail;
    *upper = !*upper;
    return lesser(log_mean_tail(r, s, a, *upper), -0.1);
}

static double random_probability(int what, rule *r, const asset *s, double a) {
    if (!(a >= 0)) return NAN;
    if (a == 0 || a > LARGEST) return certain(what, a > 0);
    int upper = a < first(distance_at(s, V(s->mode + 0.02 * (s->far - s->mode))));
    double log_tail = log_lesser_tail(r, s, a, &upper);
    if (what == GAMMA_LOG_ODDS) return (upper ? 1 : -1) * (log_tail - log1p(-exp(log_tail)));
    return upper == (what == GAMMA_CDF) ? exp(log_tail) : -expm1(log_tail);
}

/* The mean and variance of the cube root of the distance, roughly. */
typedef struct {
    double mean, variance;
} moments;

static moments cube_root_moments(const asset *s) {
    panel p;
    lay(&p, s, s->near, s->far, s->anchored && s->near == 0 ? 2 : 1);
    double centre = cbrt(first(distance_at(s, V(s->mode))));
    vec mass = V(0), one = V(0), two = V(0);
    for (int i = 0; i < NODES; i += LANES) {
        vec weight = times_exp(load(KRONROD + i) * load(p.width + i), load(p.log_density + i));
        vec offset = exponential(logarithm(load(p.distance + i)) * (1.0 / 3)) - centre;
        mass = mass + weight;
        one = madd(weight, offset, one);
        two = madd(weight * offset, offset, two);
    }
    double total = sum_of_lanes(mass), shift = sum_of_lanes(one) / total;
    return LITERAL(moments){centre + shift, larger(sum_of_lanes(two) / total - shift * shift, 0)};
}

/* Takes the cube roots of the wear and of the distance as normal (Wilson and Hilferty). */
static search random_start(moments m, double z) {
    double c = larger(m.mean, 0.3), sd = 1, slope = 1;
    for (int i = 0; i < 4; i++) {
        double v = 1 / (9 * c);
        sd = sqrt(m.variance + v);
        slope = larger(1 + (2 * v / c + z * v / (2 * sd)) / c, 0.5);
        c = larger(c - (c - v / c - m.mean - z * sd) / slope, c / 2);
    }
    return begin_search(V(c * c * c), V(slope * c / (3 * sd)), at_most(V(0), V(0)));
}

static double random_quantile(rule *r, const asset *s, moments m, double p) {
    if (!(p > 0 && p < 1)) return p == 0 || p == 1 ? certain(GAMMA_PPF, p == 0) : NAN;
    vec target = score(V(log(lesser(p, 1 - p))), below(V(p), V(0.5)));
    search found = random_start(m, first(target));
    int upper = p <= 0.5;
    for (int count = 0; count < SEARCH_STEPS && any(found.busy); count++) {
        double log_tail = log_lesser_tail(r, s, lesser(first(found.shape), LARGEST), &upper);
        int other = log_tail > -LN2;
        vec z = probit(V(other ? log(-expm1(log_tail)) : log_tail));
        advance(&found, (upper != other ? -z : z) - target, count, 1e-9);
    }
    return first(found.shape);
}

static void random_threshold(int what, const gamma_law *law, ptrdiff_t n, const double *given,
                             const double *rate, const double *level, double *out) {
    asset s = {0};
    moments m = {0, 0};
    rule r;
    double known_rate = NAN, known_level = NAN;
    for (ptrdiff_t i = 0; i < n; i++) {
        if (!(rate[i] > 0 && rate[i] < INFINITY) || isnan(level[i])) {
            out[i] = NAN;
            continue;
        }
        if (rate[i] != known_rate || level[i] != known_level) {
            s = describe(law, known_rate = rate[i], known_level = level[i]);
            if (what == GAMMA_PPF && isnan(s.exact)) m = cube_root_moments(&s);
        }
        /* Panels are not handed on, so that a result does not depend on what came before it. */
        r.count = 0, r.shape = 0;
        if (!isnan(s.exact))
            fixed_threshold(what, 1, given + i, &s.exact, out + i);
        else if (what == GAMMA_PPF)
            out[i] = random_quantile(&r, &s, m, given[i]);
        else
            out[i] = random_probability(what, &r, &s, given[i]);
    }
    leave_vector_code();
}

#endif
