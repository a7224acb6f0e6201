/* Histories of normal increments that are read with noise: d[j] = wear[j] + e[j] - carry e[j - 1].
 *
 * A Kalman filter whitens the increments y, their mean u, and the change v of that mean with the
 * asset's own shape. The asset's rate and shape are then integrated out.
 */
#ifndef WEARCAST_ENSEMBLE_NORMAL_H
#define WEARCAST_ENSEMBLE_NORMAL_H

#include "rate.h"

typedef struct {
    vec yy, yu, uu, yv, uv, vv, log_determinant, error_y, error_u, error_v, error_variance;
    vec mean, between;
    int shaped;
} whitened;

INLINE whitened whiten(const histories *h, ptrdiff_t asset, ptrdiff_t k) {
    ptrdiff_t n = h->draws;
    vec noise = fetch(h->noise, 0, k, n), variance = fetch(h->variance, 0, k, n), product = V(1);
    whitened w;
    memset(&w, 0, sizeof w);
    w.error_variance = noise;
    for (ptrdiff_t j = h->offsets[asset]; j < h->offsets[asset + 1]; j++) {
        ptrdiff_t g = h->span[j];
        vec c = fetch(h->carry, g, k, n), y = madd(c, w.error_y, fetch(h->change, j, k, n));
        vec u = madd(c, w.error_u, fetch(h->gain, g, k, n));
        vec v = madd(c, w.error_v, fetch(h->bend, g, k, n));
        vec rest = madd(c * c, w.error_variance, variance * fetch(h->clock, g, k, n));
        vec total = rest + noise, inverse = 1 / total, share = noise * inverse;
        vec yi = y * inverse, ui = u * inverse;
        w.yy = madd(y, yi, w.yy), w.yu = madd(u, yi, w.yu), w.uu = madd(u, ui, w.uu);
        w.yv = madd(v, yi, w.yv), w.uv = madd(v, ui, w.uv), w.vv = madd(v * v, inverse, w.vv);
        w.error_y = share * y, w.error_u = share * u, w.error_v = share * v;
        w.error_variance = share * rest;
        /* One logarithm serves many steps. */
        product = product * total;
        mask far = negated(below(V(1e-100), product) & below(product, V(1e100)));
        if (any(far)) {
            w.log_determinant = w.log_determinant + pick(far, ln(product), V(0));
            product = pick(far, V(1), product);
        }
    }
    w.log_determinant = w.log_determinant + ln(product);
    return w;
}

/* Linear in the deviation of the asset's shape, which is integrated out in closed form. */
INLINE vec normal_at_speed(const whitened *w, vec speed) {
    vec squares = w->yy - speed * (2 * w->yu - speed * w->uu);
    if (w->shaped) {
        vec pull = speed * (w->yv - speed * w->uv), shrink = 1 + w->between * speed * speed * w->vv;
        squares = squares + ln(shrink) - w->between * pull * pull / shrink;
    }
    return -0.5 * squares;
}

INLINE vec normal_at_rate(const void *context, vec s) {
    const whitened *w = (const whitened *)context;
    return normal_at_speed(w, w->mean * exponential(s));
}

INLINE rate lognormal_rate(const whitened *w, vec spread) {
    rate r = {normal_at_speed(w, w->mean), V(0), V(0)};
    if (!any(negated(at_most(spread, V(0))))) return r;
    vec square = w->mean * w->mean;
    vec leak = w->between * square * w->uv / (1 + w->between * square * w->vv);
    vec weight = w->uu - leak * w->uv, ratio = (w->yu - leak * w->yv) / (weight * w->mean);
    rate guess = first_guess(ratio, V(0), 1 / (weight * square), spread);
    return unless_alike(integrate(normal_at_rate, w, guess, spread), spread, r.log_likelihood);
}

/* Here the result is the asset's own mean. */
INLINE rate normal_rate(const whitened *w, vec spread) {
    vec between = spread * spread, pull = w->yu - w->mean * w->uu, shrink = 1 + between * w->uu;
    vec variance = between / shrink;
    vec squares = w->yy - w->mean * (w->yu + pull) - variance * pull * pull;
    return LITERAL(rate){-0.5 * (ln(shrink) + most(V(0), squares)), madd(variance, pull, w->mean),
                  root(variance)};
}

static void normal_history(const histories *h, ptrdiff_t asset, ptrdiff_t from, ptrdiff_t to) {
    double count = (double)(h->offsets[asset + 1] - h->offsets[asset]);
    for (ptrdiff_t k = from; k < to; k += LANES) {
        whitened w = whiten(h, asset, k);
        vec spread = fetch(h->spread, 0, k, h->draws), sd = fetch(h->shape_spread, 0, k, h->draws);
        w.mean = fetch(h->mean, 0, k, h->draws), w.between = sd * sd;
        w.shaped = any(negated(at_most(sd, V(0))));
        rate r = h->rate == RATE_NORMAL ? normal_rate(&w, spread) : lognormal_rate(&w, spread);
        vec planes[NORMAL_PLANES] = {
            r.log_likelihood - 0.5 * (count * LN_2PI + w.log_determinant), r.mean, r.sd, w.yy, w.yu,
            w.uu, w.yv, w.uv, w.vv, w.log_determinant, w.error_y, w.error_u, w.error_v,
            w.error_variance};
        for (int plane = 0; plane < h->planes; plane++) put(h, plane, asset, k, planes[plane]);
    }
    leave_vector_code();
}

#endif
