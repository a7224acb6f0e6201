/* What an asset's history says of s, the logarithm of its rate over the fleet's.
 *
 * In the fleet, s is normal with mean 0 and standard deviation `spread`.
 */
#ifndef WEARCAST_ENSEMBLE_RATE_H
#define WEARCAST_ENSEMBLE_RATE_H

#include "lanes.h"

/* The likelihood is that of the history, whatever s is. */
typedef struct {
    vec log_likelihood, mean, sd;
} rate;

/* The mode of s and its standard deviation, by three Newton steps on a quasi-likelihood.
 * `ratio` estimates exp(s) with the variance exp(2 s) `of_wear` + `of_noise`, and may be negative. */
static rate first_guess(vec ratio, vec of_wear, vec of_noise, vec spread) {
    mask known = is_finite(ratio + of_wear + of_noise) & below(V(0), of_wear + of_noise);
    ratio = pick(known, ratio, V(1)), of_wear = pick(known, of_wear, V(0));
    of_noise = pick(known, of_noise, V(1e30));
    /* An asset that shows no wear has at most the rate that the noise would hide. */
    vec sd = root(of_noise), hidden = of_noise / (2 * sd - least(ratio, 0.999 * sd) + 1e-300);
    vec s = logarithm(most(most(ratio, least(hidden, V(1))), V(1e-9)));
    vec precision = 1 / (spread * spread), bend = precision;
    for (int step = 0; step < 3; step++) {
        vec r = rough_exp(s), square = r * r, inverse = 1 / madd(square, of_wear, of_noise);
        bend = r * ((2 * r - ratio) * of_noise + square * ratio * of_wear) * inverse * inverse;
        bend = most(bend, square * inverse * 0.25) + precision;
        s = s + clamp(((ratio - r) * r * inverse - s * precision) / bend, -2, 2);
    }
    return LITERAL(rate){V(0), s, inverse_root(bend)};
}

/* Laplace's approximation, from the log-likelihood at `centre` and a `step` to either side. */
INLINE rate parabola(const vec *values, vec centre, vec step, vec spread) {
    vec half = 0.5 / (spread * spread), under = centre - step, over = centre + step;
    vec low = values[0] - under * under * half, middle = values[1] - centre * centre * half;
    vec high = values[2] - over * over * half, slope = (high - low) / (2 * step);
    vec bend = most((2 * middle - low - high) / (step * step), half);
    vec move = clamp(slope / bend, -1, 1), sd = inverse_root(bend);
    /* Beside a cliff the parabola rises far above the function, and a fit would seek out the error. */
    vec highest = most(most(low, high), middle) + 2;
    vec top = least(highest, middle + move * (slope - bend * move * 0.5));
    return LITERAL(rate){top + ln(sd / spread), centre + move, sd};
}

typedef vec (*given_rate)(const void *context, vec s);

/* Adaptive Gauss-Hermite quadrature of seven points, from a first guess. */
INLINE rate integrate(given_rate log_likelihood, const void *context, rate r, vec spread) {
    static const double nodes[] = {-3.750439717725742, -2.366759410734541, -1.1544053947399682, 0,
                                   1.1544053947399682, 2.366759410734541,  3.750439717725742};
    static const double weights[] = {5.482688559722182e-4, 0.03075712396758652, 0.2401231786050127,
                                     0.45714285714285713,  0.2401231786050127,  0.03075712396758652,
                                     5.482688559722182e-4};
    vec logs[7], top = V(-INFINITY), total = V(0), one = V(0), two = V(0), scale = 1 / spread;
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 3; i++) logs[i] = log_likelihood(context, r.mean + (i - 1.0) * r.sd);
        r = parabola(logs, r.mean, r.sd, spread);
    }
    for (int i = 0; i < 7; i++) {
        vec s = madd(V(nodes[i]), r.sd, r.mean), z = s * scale;
        logs[i] = log_likelihood(context, s) + (nodes[i] * nodes[i] - z * z) * 0.5;
        top = most(top, logs[i]);
    }
    for (int i = 0; i < 7; i++) {
        vec weight = weights[i] * rough_exp(logs[i] - top);
        total = total + weight;
        one = madd(weight, V(nodes[i]), one), two = madd(weight, V(nodes[i] * nodes[i]), two);
    }
    vec shift = one / total, width = root(most(two / total - shift * shift, V(0.1)));
    return LITERAL(rate){top + ln(total * r.sd * scale), madd(r.sd, shift, r.mean), r.sd * width};
}

/* `varied` where the assets differ, and elsewhere the fleet's own rate, of this likelihood. */
INLINE rate unless_alike(rate varied, vec spread, vec log_likelihood) {
    mask alike = at_most(spread, V(0));
    return LITERAL(rate){pick(alike, log_likelihood, varied.log_likelihood),
                  pick(alike, V(0), varied.mean), pick(alike, V(0), varied.sd)};
}

#endif
