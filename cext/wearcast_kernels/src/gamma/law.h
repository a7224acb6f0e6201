/* The distance to a random threshold, as one working asset sees it.
 *
 * With z = power ln(threshold / centre), the density of z is proportional to exp(-weight psi(z)):
 * psi is z^2 / 2 for a lognormal law and exp(z) - 1 - z for a gamma or Weibull one. It is
 * log-concave and has no singularity. The variable of integration is t, where z = origin + sign t.
 */
#ifndef WEARCAST_GAMMA_LAW_H
#define WEARCAST_GAMMA_LAW_H

#include "gamma.h"
#include "tails.h"

/* What lies this far below the largest value, in logarithms, is left out of an integral. */
#define NEGLIGIBLE 26.0

typedef struct {
    int normal;
    /* t starts at 0, at the asset's level. If not, no threshold lies behind the level, t covers
     * the whole line, and `gap` is the distance to a threshold of zero. */
    int anchored;
    double weight, power, sign, origin, span, gap;
    double mode, peak;  /* the most probable t, and weight psi there */
    double log_density; /* at the mode */
    double near, far;   /* the density is negligible outside */
    double exact;       /* the distance if it is certain, or NaN */
} asset;

INLINE vec psi(const asset *s, vec z) { return s->normal ? 0.5 * z * z : exp_excess(z); }

/* The log density over that at the mode. */
INLINE vec log_density_at(const asset *s, vec z) { return s->peak - s->weight * psi(s, z); }

/* Times the rate of the process. */
INLINE vec distance_at(const asset *s, vec t) {
    vec growth = t * (s->sign / s->power);
    vec distance = s->anchored ? s->sign * s->span * exp_minus_one(growth)
                               : s->span * exponential(growth) + s->gap;
    return clamp(distance, 1 / LARGEST, LARGEST);
}

/* The inverse of `distance_at`: infinite where no threshold is so near, or so far. */
static double place_of(const asset *s, double distance) {
    if (!s->anchored) return s->power * log(larger(distance - s->gap, 0) / s->span);
    return s->sign * s->power * log1p(larger(s->sign * distance / s->span, -1));
}

/* A bound on how far z must go in a direction, away from 0, for the log density to fall by drop. */
static double reach(const asset *s, double z, double direction, double drop) {
    drop /= s->weight;
    if (s->normal) return 2 * drop / (fabs(z) + sqrt(z * z + 2 * drop));
    double slope = fabs(expm1(z)), bend = exp(z);
    if (direction > 0) {
        double quadratic = 2 * drop / (slope + sqrt(slope * slope + 2 * bend * drop));
        return lesser(quadratic, log1p((drop + quadratic) / bend));
    }
    /* exp(-d) - 1 + d is at least d^2 / (2 + d). */
    double linear = drop - 2 * slope, total = slope + bend;
    return (linear + sqrt(linear * linear + 8 * total * drop)) / (2 * total);
}

/* ln of the probability that the threshold lies ahead, over the density of z at 0. */
static double log_mass_ahead(const asset *s) {
    const double log_root_2pi = 0.9189385332046728;
    double z = s->anchored ? s->origin : -INFINITY;
    if (s->normal) {
        vec w = V(fabs(z) / SQRT2);
        tail t = {scaled_normal_tail(w), -w * w, below(w, w)};
        return log_root_2pi + first(s->sign * z > 0 ? log_of(t) : logarithm(complement(t)));
    }
    vec k = V(s->weight);
    double ahead = 0;
    if (s->anchored) {
        tail t = both_tails(k, clamp(times_exp(k, V(z)), 5e-324, LARGEST));
        ahead = first(any(t.upper) == (s->sign > 0) ? log_of(t) : logarithm(complement(t)));
    }
    /* The density of z at 0 is k^k exp(-k) / Gamma(k). */
    if (s->weight >= LARGE_SHAPE) return ahead - log(first(k * stirling(inverse_root(k))));
    return ahead - log(first(k * reciprocal_factorial(k))) - s->weight * (log(s->weight) - 1);
}

static asset describe(const gamma_law *law, double rate, double level) {
    asset s = {0};
    s.normal = law->family == LAW_LOGNORMAL;
    s.weight = law->family == LAW_GAMMA ? law->shape : 1;
    s.power = s.normal ? 1 / law->shape : law->family == LAW_WEIBULL ? law->shape : 1;
    s.sign = law->sign;
    double centre = s.weight * law->scale, ratio = level / centre;
    s.exact = rate * larger(s.sign * (centre - level), 0);
    if (isinf(level) || (s.sign < 0 && level <= 0)) return s;
    s.anchored = s.sign < 0 || ratio > 1e-200;
    if (s.anchored) {
        double log_ratio = fabs(ratio - 1) < 0.5 ? log1p((level - centre) / centre) : log(ratio);
        s.origin = s.power * log_ratio;
        s.mode = larger(-s.sign * s.origin, 0);
    }
    s.span = rate * (s.anchored ? level : centre);
    s.gap = rate * larger(-level, 0);
    double z = s.origin + s.sign * s.mode, onward = reach(&s, z, s.sign, NEGLIGIBLE);
    s.peak = s.weight * first(psi(&s, V(z)));
    s.far = s.mode + onward;
    s.near = s.anchored && s.mode == 0 ? 0 : s.mode - reach(&s, 0, -s.sign, NEGLIGIBLE);
    if (s.anchored) s.near = larger(s.near, 0);
    s.log_density = -s.peak - log_mass_ahead(&s);
    /* Otherwise the law is too sharp to resolve, or the level has passed all of it. */
    if (onward > 1e-9 * s.mode && s.peak < 1e4 && isfinite(s.log_density + s.far + s.near))
        s.exact = NAN;
    return s;
}

#endif
