/* The distribution and the quantiles of a weighted mixture of lives, each of exact parameters. */
#ifndef WEARCAST_ENSEMBLE_MIXTURE_H
#define WEARCAST_ENSEMBLE_MIXTURE_H

#include "gamma/tails.h"
#include "trends.h"

#define LARGEST_GAIN 1e250
#define LOG_TIME_LIMIT 690

/* Phi(a) + sign exp((b^2 - a^2) / 2) Phi(-b), or its complement. `ever` is the first factor. */
INLINE vec reflected(int failed, double sign, vec a, vec b, vec log_ever) {
    vec bell = exponential(-0.5 * a * a), scale = V(1 / SQRT2);
    vec near = bell * scaled_normal_tail(least(magnitude(a) * scale, V(1e100)));
    vec far = bell * scaled_normal_tail(least(magnitude(b) * scale, V(1e100)));
    mask away = below(b, V(0));
    if (any(away)) far = pick(away, exponential(log_ever) - far, far);
    vec normal = pick(failed ? below(V(0), a) : below(a, V(0)), 1 - near, near);
    return clamp(madd(V(failed ? sign : -sign), far, normal), 0, 1);
}

/* The probability of having `failed`, or else of working, for up to ABREAST vectors of draws. */
INLINE void probabilities(int failed, const part *p, ptrdiff_t asset, ptrdiff_t from, int n,
                    const vec *gain, vec *out) {
    vec a[ABREAST], x[ABREAST];
    mask gone[ABREAST], still[ABREAST], sound[ABREAST];
    for (int i = 0; i < n; i++) {
        ptrdiff_t k = from + i * LANES;
        vec location = fetch(p->location, asset, k, p->draws);
        vec scatter = fetch(p->scatter, asset, k, p->draws);
        vec distance = fetch(p->distance, asset, k, p->draws), mean = location * gain[i];
        gone[i] = at_most(distance, V(0));
        still[i] = at_most(gain[i], V(0)) | at_most(V(INFINITY), distance);
        sound[i] = at_most(V(0), magnitude(mean) + scatter + distance);
        if (p->law == STEPS_GAMMA) {
            a[i] = clamp(mean, 1e-300, LARGEST / 2);
            x[i] = clamp(scatter * distance, 1e-300, LARGEST / 4);
            continue;
        }
        int wiener = p->law == STEPS_WIENER;
        vec scale, log_ever = V(0);
        if (wiener) scale = inverse_root(gain[i]) / scatter;
        else scale = root(scatter / distance);
        if (any(below(location, V(0)))) log_ever = 2 * location * distance / (scatter * scatter);
        out[i] = reflected(failed, wiener ? 1 : -1, (mean - distance) * scale,
                           (mean + distance) * scale, log_ever);
    }
    if (p->law == STEPS_GAMMA) {
        tail t[ABREAST];
        incomplete_gamma(n, a, x, failed ? NEED_UPPER : NEED_LOWER, NULL, t);
        for (int i = 0; i < n; i++) {
            vec value = times_exp(t[i].factor, t[i].exponent);
            out[i] = pick(failed ? t[i].upper : negated(t[i].upper), value, 1 - value);
        }
    }
    for (int i = 0; i < n; i++)
        out[i] = pick(gone[i], V(failed), pick(still[i], V(!failed), pick(sound[i], out[i], V(NAN))));
}

static double part_probability(int failed, const part *p, ptrdiff_t asset, double time) {
    static const double index[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec sum = V(0), total = V(0), age = fetch(p->age, asset, 0, 1);
    double span = p->span.data[asset * p->span.row];
    vec reach = V(span > 0 ? lesser(log1p(time / span), LOG_TIME_LIMIT) : 0);
    for (ptrdiff_t from = 0; from < p->draws; from += ABREAST * LANES) {
        vec gain[ABREAST], value[ABREAST];
        int n = 0;
        for (ptrdiff_t k = from; k < p->draws && n < ABREAST; k += LANES, n++) {
            vec t = V(time);
            if (span > 0)
                t = t * exponential(madd(fetch(p->warp, asset, k, p->draws), reach,
                                         fetch(p->pace, asset, k, p->draws)));
            vec rise = trend_gain(p->trend, age, t, fetch(p->shape[0], asset, k, p->draws),
                                  fetch(p->shape[1], asset, k, p->draws));
            gain[n] = pick(below(V(0), t), least(V(LARGEST_GAIN), rise), V(0));
        }
        probabilities(failed, p, asset, from, n, gain, value);
        for (int i = 0; i < n; i++) {
            ptrdiff_t k = from + i * LANES;
            vec weight = fetch(p->weight, asset, k, p->draws);
            mask counts = below(V(0), weight) & below(load(index), V((double)(p->draws - k)));
            sum = sum + pick(counts, weight * value[i], V(0));
            total = total + pick(counts, weight, V(0));
        }
    }
    /* Summed alike, the weights divide out exactly where every life agrees on 1. */
    return sum_of(sum) / sum_of(total);
}

static double probability(int failed, int count, const part *parts, ptrdiff_t asset, double time) {
    double sum = 0, total = 0;
    for (const part *p = parts; p < parts + count; p++) {
        double share = p->share.data[asset * p->share.row];
        if (share > 0) sum += share * part_probability(failed, p, asset, time), total += share;
    }
    return sum / total;
}

/* Close to the normal quantile, on which scale a life is nearly straight in the log time. */
static double score(double p) {
    if (!(p > 0 && p < 1)) return p <= 0 ? -INFINITY : p >= 1 ? INFINITY : NAN;
    double z = first(probit(logarithm(V(p < 0.5 ? p : 1 - p))));
    return p < 0.5 ? -z : z;
}

/* Secants and inverse parabolas within a bracket, and halving where they are slow. */
static double quantile(int count, const part *parts, ptrdiff_t asset, double p, double guess) {
    int failed = p <= 0.5;
    double sign = failed ? 1 : -1, target = score(failed ? p : 1 - p);
    double low = -INFINITY, high = INFINITY, stride = 1;
    double u[3] = {log(guess > 0 && guess < INFINITY ? guess : 1), NAN, NAN}, f[3] = {NAN, NAN, NAN};
    for (int round = 0; round < 200; round++) {
        f[0] = sign * (score(probability(failed, count, parts, asset, exp(u[0]))) - target);
        if (f[0] != f[0]) return NAN;
        if (f[0] >= 0) high = u[0];
        else low = u[0];
        if (high <= -LOG_TIME_LIMIT) return 0;
        if (low >= LOG_TIME_LIMIT) return INFINITY;
        if (high - low < 1e-12) return exp(high);
        double slope = (u[0] - u[1]) / (f[0] - f[1]), step = -f[0] * (round ? slope : 0.2);
        double curve = f[0] * f[1] * (slope - (u[1] - u[2]) / (f[1] - f[2])) / (f[0] - f[2]);
        int smooth = fabs(curve) < 0.5 * fabs(step);
        if (smooth) step += curve;
        /* What remains after this step is far less than the step, or than its own correction. */
        if (round && fabs(f[0]) < 1e-4 && slope > 0 && slope < 1e3 &&
            (fabs(step) < 1e-9 || (smooth && fabs(step) < 1e-5 && fabs(curve) < 1e-8)))
            return exp(u[0] + step);
        double next = u[0] + step;
        if (high - low < INFINITY) {
            if (!(next > low && next < high) || (round > 10 && round % 2)) next = (low + high) / 2;
        } else if (!(next > low && next < high && fabs(step) < stride) || round > 10) {
            next = u[0] + (f[0] >= 0 ? -stride : stride), stride *= 2;
        }
        u[2] = u[1], u[1] = u[0], u[0] = lesser(larger(next, -LOG_TIME_LIMIT), LOG_TIME_LIMIT);
        f[2] = f[1], f[1] = f[0];
    }
    return exp(high);
}

static double mixture(int what, int count, const part *parts, ptrdiff_t asset, double given,
                      double guess) {
    double result = NAN;
    if (what != MIXTURE_PPF && given >= 0)
        result = probability(what == MIXTURE_CDF, count, parts, asset, given);
    if (what == MIXTURE_PPF && given > 0 && given < 1)
        result = quantile(count, parts, asset, given, guess);
    leave_vector_code();
    return result;
}

#endif
