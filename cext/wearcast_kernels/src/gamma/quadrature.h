/* The mean of Q(a, distance) or of P(a, distance) over a random threshold, as a logarithm.
 *
 * A scan of cheap bounds finds the window that holds the integrand, however far out in a tail.
 * Gauss-Kronrod panels then cover it, and the worst is halved until the rules agree.
 */
#ifndef WEARCAST_GAMMA_QUADRATURE_H
#define WEARCAST_GAMMA_QUADRATURE_H

#include "law.h"

#define SCAN 16
#define SCANS 300
#define NODES 32
#define PANELS 32
/* On the error of the Gauss rule. That of the Kronrod rule, which is used, is far smaller. */
#define TOLERANCE 1e-7

typedef struct {
    double low, high, value, error;
    int grading; /* t rises as this power of the node, to smooth the distance^a at t = 0 */
    double distance[NODES], log_density[NODES], width[NODES];
} panel;

/* Panels that were made for one shape, and serve for those near it. */
typedef struct {
    double shape, level; /* the integrand is divided by exp(level) */
    int upper, count;
    panel panels[PANELS];
} rule;

static const double SHARE[SCAN] = {0,        1 / 15.,  2 / 15.,  3 / 15., 4 / 15.,  5 / 15.,
                                   6 / 15.,  7 / 15.,  8 / 15.,  9 / 15., 10 / 15., 11 / 15.,
                                   12 / 15., 13 / 15., 14 / 15., 1};

/* Narrow [low, high] to where the integrand matters, and give about its largest logarithm. */
static double narrow(const asset *s, double a, int upper, double *low, double *high) {
    double best = -INFINITY;
    int deep = 0;
    for (int scan = 0; scan < SCANS; scan++) {
        double t[SCAN], density[SCAN], bound[SCAN];
        for (int i = 0; i < SCAN; i += LANES) {
            vec place = madd(load(SHARE + i), V(*high - *low), V(*low));
            vec distance = distance_at(s, place);
            mask in_tail = upper ? below(V(a), distance) : below(distance, V(a));
            store(t + i, place);
            store(density + i, log_density_at(s, madd(V(s->sign), place, V(s->origin))));
            store(bound + i, pick(in_tail, -deviance(V(a), distance), V(0)));
        }
        best = -INFINITY;
        for (int i = 0; i < SCAN; i++) best = larger(density[i] + bound[i], best);
        double floor = best - NEGLIGIBLE - 1e-13 * fabs(best);
        int from = SCAN, to = 0;
        for (int i = 0; i + 1 < SCAN; i++) {
            /* The tail is monotone and the density has one mode, which bounds a cell even if their
             * product has two. Where all underflows, that is too loose, and the points decide. */
            int holds_mode = t[i] <= s->mode && s->mode <= t[i + 1];
            double top = deep ? larger(density[i] + bound[i], density[i + 1] + bound[i + 1])
                              : (holds_mode ? 0 : larger(density[i], density[i + 1])) +
                                    bound[upper ? i : i + 1];
            if (top >= floor) from = from < i ? from : i, to = i + 1;
        }
        if (from >= to) break;
        *low = t[from], *high = t[to];
        if (to - from < SCAN / 2 && *high - *low > 1e-14 * fabs(*high)) continue;
        if (deep || best > -600) break;
        deep = 1;
    }
    return best;
}

static void lay(panel *p, const asset *s, double low, double high, int grading) {
    p->low = low, p->high = high, p->grading = grading;
    for (int i = 0; i < NODES; i += LANES) {
        vec node = load(NODE + i), slope = V(high - low);
        for (int k = 1; k < grading; k++) slope = slope * node;
        vec offset = slope * node, z = madd(V(s->sign), offset, V(s->origin + s->sign * low));
        store(p->width + i, slope * (double)grading);
        store(p->distance + i, distance_at(s, low + offset));
        store(p->log_density + i, log_density_at(s, z));
    }
}

INLINE double sum_of_lanes(vec v) {
    double lanes[LANES], sum = 0;
    store(lanes, v);
    for (int i = 0; i < LANES; i++) sum += lanes[i];
    return sum;
}

static void weigh(panel *p, const rule *r, const one_shape *shape) {
    enum { GROUP = NODES / LANES < ABREAST ? NODES / LANES : ABREAST };
    vec fine = V(0), coarse = V(0), a[GROUP], x[GROUP];
    tail t[GROUP];
    for (int start = 0; start < NODES; start += GROUP * LANES) {
        for (int k = 0; k < GROUP; k++)
            a[k] = V(shape->a), x[k] = load(p->distance + start + k * LANES);
        incomplete_gamma(GROUP, a, x, r->upper ? NEED_UPPER : NEED_LOWER, shape, t);
        for (int k = 0; k < GROUP; k++) {
            mask other = t[k].upper;
            if (r->upper) other = negated(other);
            if (any(other))
                t[k] = pick_tail(other, LITERAL(tail){complement(t[k]), V(0), other}, t[k]);
        }
        for (int k = 0, i = start; k < GROUP; k++, i += LANES) {
            vec exponent = least(t[k].exponent + load(p->log_density + i) - r->level, V(650));
            vec value = times_exp(t[k].factor * load(p->width + i), exponent);
            fine = madd(value, load(KRONROD + i), fine);
            coarse = madd(value, load(GAUSS + i), coarse);
        }
    }
    p->value = sum_of_lanes(fine);
    p->error = fabs(sum_of_lanes(fine - coarse));
}

static void cut(rule *r, double at) {
    for (int i = 0; i < r->count; i++) {
        panel *p = r->panels + i;
        if (p->low < at && at < p->high) {
            r->panels[r->count].low = at, r->panels[r->count++].high = p->high;
            p->high = at;
            return;
        }
    }
}

static void make_rule(rule *r, const asset *s, double a, int upper) {
    double spread = 8 * sqrt(a), past_step = place_of(s, a + spread + NEGLIGIBLE);
    double low = s->near, high = s->far;
    if (upper) {
        low = s->anchored ? 0 : -reach(s, 0, -1, 760);
    } else {
        /* P is flat past its step, or once a falling threshold is all but at zero. */
        double flat = s->sign > 0 ? past_step : lesser(past_step, s->power * (log1p(a) + 2));
        high += larger(lesser(flat, 1400 * s->power) - s->mode, 0);
    }
    r->shape = a, r->upper = upper, r->count = 0;
    r->level = narrow(s, a, upper, &low, &high);
    /* So far out, the logarithm of the integral is that of its largest value, to rounding. */
    if (!(r->level > -1e12 && low < high)) return;
    r->count = 1, r->panels[0].low = low, r->panels[0].high = high;
    /* A feature much narrower than the window could hide between nodes, so it gets a panel. */
    double before_step = place_of(s, a * exp(-spread / a));
    if (a > 1 && past_step - before_step < (high - low) / 4)
        cut(r, before_step), cut(r, past_step);
    if (s->weight < 0.5) {
        double cliff = s->sign * (-log(s->weight) - s->origin);
        cut(r, cliff + 4 * s->sign), cut(r, cliff - 12 * s->sign);
    }
    if (r->count == 1) cut(r, (low + high) / 2);
    for (panel *p = r->panels; p < r->panels + r->count; p++)
        lay(p, s, p->low, p->high, !s->anchored || p->low > 0 || a > 5 ? 1 : a > 1 ? 2 : 4);
}

static double log_mean_tail(rule *r, const asset *s, double a, int upper) {
    /* Q is proportional to so small a shape. */
    const double tiny = 1e-30;
    double below_tiny = upper && a < tiny ? log(a / tiny) : 0;
    a = larger(a, tiny);
    double moved = fabs(a - r->shape);
    if (!r->count || r->upper != upper || moved * moved > 0.2 * a || moved > 0.3 * a)
        make_rule(r, s, a, upper);
    if (!r->count) return r->level;
    one_shape shape;
    prepare(&shape, a);
    for (int i = 0; i < r->count; i++) weigh(r->panels + i, r, &shape);
    for (;;) {
        double value = 0, error = 0;
        panel *worst = r->panels;
        for (panel *p = r->panels; p < r->panels + r->count; p++) {
            value += p->value, error += p->error;
            if (p->error > worst->error) worst = p;
        }
        if (r->count == PANELS || !(error > (TOLERANCE + 1e-14 * fabs(r->level)) * value))
            return log(value) + r->level + s->log_density + below_tiny;
        double middle = worst->low + (worst->high - worst->low) / (1 << worst->grading);
        panel *added = r->panels + r->count++;
        lay(added, s, middle, worst->high, 1);
        lay(worst, s, worst->low, middle, worst->grading);
        weigh(added, r, &shape);
        weigh(worst, r, &shape);
    }
}

#endif
