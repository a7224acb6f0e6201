/* How much each built-in trend rises in the time `t` from `age`, without cancellation. */
#ifndef WEARCAST_ENSEMBLE_TRENDS_H
#define WEARCAST_ENSEMBLE_TRENDS_H

#include "lanes.h"

/* (from + step)^exponent - from^exponent */
INLINE vec power_gain(vec from, vec step, vec exponent) {
    vec fresh = -exp_minus_one(-exponent * log_one_plus(step / from));
    vec end = from + step;
    return pick(is_finite(end), times_exp(fresh, exponent * logarithm(end)), end);
}

/* The rise of (exp(g t) - 1) / g, or for a negative g of ln(1 - g t) / -g. */
INLINE vec flexible_rise(vec age, vec t, vec growth) {
    vec size = most(magnitude(growth), V(1e-200));
    mask slowing = below(growth, V(0));
    vec rise = V(0);
    if (any(slowing)) rise = log_one_plus(size * t / madd(size, age, V(1)));
    if (any(negated(slowing)))
        rise = pick(slowing, rise, exponential(size * age) * exp_minus_one(size * t));
    return rise / size;
}

INLINE vec trend_gain(int trend, vec age, vec t, vec a, vec b) {
    switch (trend) {
    case TREND_POWER: return power_gain(age, t, a);
    case TREND_EXPONENTIAL: return exponential(a * age) * exp_minus_one(a * t);
    case TREND_SINH: {
        vec middle = magnitude(a * (age - b + 0.5 * t)), half = 0.5 * a * t;
        vec factor = -0.5 * exp_minus_one(-2 * half) * (1 + exponential(-2 * middle));
        return times_exp(factor, middle + half);
    }
    case TREND_FLEXIBLE: return power_gain(flexible_rise(V(0), age, b), flexible_rise(age, t, b), a);
    default: return t;
    }
}

#endif
