/* Histories of wear that is never negative, with the log density
 *
 *     constant + (power - 1) ln x - falling x - rising / x,
 *
 * times the asset's own rate. Noise is filtered with a normal belief about the error of the latest
 * reading: each step is integrated under its own law, and only the result is taken as normal
 * (assumed-density filtering).
 */
#ifndef WEARCAST_ENSEMBLE_MONOTONE_H
#define WEARCAST_ENSEMBLE_MONOTONE_H

#include "convolution.h"
#include "normal.h"

typedef struct {
    vec constant, power, falling, rising;
} sums;

INLINE vec exact_at_rate(const void *context, vec s) {
    const sums *t = (const sums *)context;
    vec factor = exponential(s);
    return t->constant - t->power * s - t->falling / factor - t->rising * factor;
}

INLINE void exact_history(const histories *h, ptrdiff_t asset, ptrdiff_t k, vec *planes) {
    ptrdiff_t n = h->draws;
    sums t = {V(0), V(0), V(0), V(0)};
    vec gain = V(0), moved = V(0), spread = fetch(h->spread, 0, k, n);
    for (ptrdiff_t j = h->offsets[asset]; j < h->offsets[asset + 1]; j++) {
        ptrdiff_t g = h->span[j];
        vec x = fetch(h->change, j, k, n), power = fetch(h->power, g, k, n);
        t.constant = t.constant + madd(power - 1, fetch(h->log_change, j, k, n),
                                       fetch(h->constant, g, k, n));
        t.power = t.power + power;
        t.falling = madd(fetch(h->falling, g, k, n), x, t.falling);
        t.rising = t.rising + fetch(h->rising, g, k, n) / x;
        gain = gain + fetch(h->gain, g, k, n), moved = moved + x;
    }
    rate r = {t.constant - t.falling - t.rising, V(0), V(0)};
    if (any(negated(at_most(spread, V(0))))) {
        vec mean = fetch(h->mean, 0, k, n), variance = fetch(h->variance, 0, k, n);
        rate guess = first_guess(moved / (mean * gain), variance / (mean * mean * gain), V(0), spread);
        r = unless_alike(integrate(exact_at_rate, &t, guess, spread), spread, r.log_likelihood);
    }
    planes[0] = r.log_likelihood, planes[1] = r.mean, planes[2] = r.sd;
    planes[3] = planes[4] = planes[5] = V(0);
}

typedef struct {
    vec log_likelihood, error, variance;
} filtered;

/* The filter at `count` log rates at once, so that the processor can overlap their steps. */
INLINE void follow(const histories *h, ptrdiff_t asset, ptrdiff_t k, int count, const vec *s,
                   filtered *f) {
    ptrdiff_t n = h->draws;
    vec noise = fetch(h->noise, 0, k, n), scale[3], shrink[3];
    for (int i = 0; i < count; i++) {
        scale[i] = exponential(s[i]), shrink[i] = 1 / scale[i];
        f[i] = LITERAL(filtered){V(0), V(0), noise};
    }
    for (ptrdiff_t j = h->offsets[asset]; j < h->offsets[asset + 1]; j++) {
        ptrdiff_t g = h->span[j];
        vec change = fetch(h->change, j, k, n), constant = fetch(h->constant, g, k, n);
        vec p = fetch(h->power, g, k, n), falling = fetch(h->falling, g, k, n);
        vec rising = fetch(h->rising, g, k, n), width[3], inverse[3], e[3], b[3], over[3];
        convolved c[3];
        for (int i = 0; i < count; i++) {
            width[i] = root(noise + f[i].variance), inverse[i] = 1 / width[i];
            e[i] = (change + f[i].error) * inverse[i];
            b[i] = falling * width[i] * shrink[i], over[i] = rising * inverse[i] * scale[i];
        }
        for (int i = 0; i < count; i++) c[i] = convolve(p, over[i], e[i] - b[i]);
        for (int i = 0; i < count; i++) {
            vec x = c[i].peak, miss = e[i] - x, share = noise * inverse[i] * inverse[i];
            vec step = constant + p * logarithm(x * width[i] * shrink[i]) - b[i] * x;
            step = step - 0.5 * miss * miss;
            if (any(below(V(0), rising))) step = step - over[i] / x;
            /* With `size`, this is the logarithm of a mean of exp(-z^2 / 2), which is at most 1.
             * Above that, its digits have cancelled. */
            mask sound = at_most(c[i].size * rough_exp(step), V(1.05));
            step = step + ln(c[i].size * inverse[i]) - 0.5 * LN_2PI;
            f[i].log_likelihood = f[i].log_likelihood + pick(sound, step, V(NAN));
            f[i].error = share * width[i] * (e[i] - c[i].mean);
            f[i].variance = share * madd(noise, c[i].variance, f[i].variance);
        }
    }
}

/* Three rates, this many standard deviations apart, give the parabola. */
#define RATES_APART 1.5

INLINE void noisy_history(const histories *h, ptrdiff_t asset, ptrdiff_t k, vec *planes) {
    vec spread = fetch(h->spread, 0, k, h->draws), s[3] = {V(0), V(0), V(0)};
    mask alike = at_most(spread, V(0));
    filtered f[3];
    if (!any(negated(alike))) {
        follow(h, asset, k, 1, s, f);
        planes[0] = f[0].log_likelihood, planes[3] = f[0].error, planes[5] = f[0].variance;
        planes[1] = planes[2] = planes[4] = V(0);
        return;
    }
    whitened w = whiten(h, asset, k);
    vec mean = fetch(h->mean, 0, k, h->draws), gain = V(0), square = mean * mean;
    for (ptrdiff_t j = h->offsets[asset]; j < h->offsets[asset + 1]; j++)
        gain = gain + fetch(h->gain, h->span[j], k, h->draws);
    vec of_wear = fetch(h->variance, 0, k, h->draws) / (square * gain);
    vec of_noise = most(V(0), 1 / (w.uu * square) - of_wear);
    rate guess = first_guess(w.yu / (w.uu * mean), of_wear, of_noise, spread);
    vec centre = pick(alike, V(0), guess.mean), step = pick(alike, V(1), RATES_APART * guess.sd);
    s[0] = centre - step, s[1] = centre, s[2] = centre + step;
    follow(h, asset, k, 3, s, f);
    vec values[3] = {f[0].log_likelihood, f[1].log_likelihood, f[2].log_likelihood};
    rate r = unless_alike(parabola(values, centre, step, spread), spread, values[1]);
    vec slope = pick(alike, V(0), (f[2].error - f[0].error) / (2 * step));
    planes[0] = r.log_likelihood, planes[1] = r.mean, planes[2] = r.sd;
    planes[3] = madd(slope, r.mean - centre, f[1].error), planes[4] = slope;
    planes[5] = f[1].variance;
}

static void monotone_history(const histories *h, ptrdiff_t asset, ptrdiff_t from, ptrdiff_t to) {
    for (ptrdiff_t k = from; k < to; k += LANES) {
        vec planes[MONOTONE_PLANES];
        if (h->noisy) noisy_history(h, asset, k, planes);
        else exact_history(h, asset, k, planes);
        for (int plane = 0; plane < h->planes; plane++) put(h, plane, asset, k, planes[plane]);
    }
    leave_vector_code();
}

#endif
