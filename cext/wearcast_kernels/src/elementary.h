/* Elementary functions on a `vec`, to a few units in the last place. */
#ifndef WEARCAST_ELEMENTARY_H
#define WEARCAST_ELEMENTARY_H

#include "coefficients.h"
#include "vector.h"

#define LN2 0.6931471805599453
#define SQRT2 1.4142135623730951
#define POLYNOMIAL(c, x) polynomial(c, (int)(sizeof c / sizeof *c), x)

/* Even and odd powers are summed apart, which halves the chain of dependent operations. */
INLINE vec polynomial(const double *c, int n, vec x) {
#if LANES == 2
    /* A step takes longer without a fused multiply-add, so a long sum goes in four chains. */
    if (n >= 7) {
        vec square = x * x, fourth = square * square, sum[4];
        UNROLL for (int k = n - 1; k >= n - 4; k--) sum[k % 4] = V(c[k]);
        UNROLL for (int k = n - 5; k >= 0; k--) sum[k % 4] = madd(sum[k % 4], fourth, V(c[k]));
        return madd(madd(sum[3], x, sum[2]), square, madd(sum[1], x, sum[0]));
    }
#endif
    vec square = x * x, high = V(c[n - 1]), low = V(c[n - 2]);
    UNROLL for (int k = n - 3; k >= 0; k -= 2) high = madd(high, square, V(c[k]));
    UNROLL for (int k = n - 4; k >= 0; k -= 2) low = madd(low, square, V(c[k]));
    return n % 2 ? madd(low, x, high) : madd(high, x, low);
}

/* exp(x) = 2^power (1 + rest + result) */
INLINE vec exp_parts(vec x, vec *power, vec *rest) {
    x = clamp(x, -1400, 1400);
    *power = nearest(x * (1 / LN2));
    /* ln 2 in two parts, of which the first multiplies exactly. */
    vec r = madd(*power, V(-0x1.ef35793c7673p-45), madd(*power, V(-0x1.62e42fefa38p-1), x));
    *rest = r;
    return r * r * POLYNOMIAL(EXP, r);
}

/* factor exp(x), for a factor of moderate size. */
INLINE vec times_exp(vec factor, vec x) {
    vec power, rest, curve = exp_parts(x, &power, &rest);
    return times_two_to(madd(factor, rest + curve, factor), power);
}

INLINE vec exponential(vec x) { return times_exp(V(1), x); }

INLINE vec exp_minus_one(vec x) {
    vec power, rest, curve = exp_parts(x, &power, &rest), small = rest + curve;
    return pick(below(magnitude(power), V(0.5)), small, times_two_to(1 + small, power) - 1);
}

/* exp(x) - 1 - x */
INLINE vec exp_excess(vec x) {
    vec power, rest, curve = exp_parts(x, &power, &rest);
    vec far = times_two_to(1 + (rest + curve), power) - 1 - x;
    return pick(below(magnitude(power), V(0.5)), curve, far);
}

/* ln(x / y) = power ln 2 + 2 s + result, for positive x and y. The ratio itself is not formed. */
INLINE vec log_parts(vec x, vec y, vec *power, vec *s) {
    vec x_power, y_power;
    x = split(x, &x_power);
    y = split(y, &y_power);
    mask up = below(y * SQRT2, x), down = below(x * SQRT2, y);
    x = pick(down, x + x, x);
    y = pick(up, y + y, y);
    *power = pick(up, x_power + 1, x_power) - pick(down, y_power + 1, y_power);
    *s = (x - y) / (x + y);
    vec square = *s * *s;
    return *s * square * POLYNOMIAL(ATANH, square);
}

INLINE vec logarithm(vec x) {
    vec power;
    vec m = split(x, &power);
    mask up = below(V(SQRT2), m);
    m = pick(up, m * 0.5, m);
    vec s = (m - 1) / (m + 1), square = s * s;
    vec fraction = s * madd(square, POLYNOMIAL(ATANH, square), V(2));
    return pick(below(V(0), x), madd(pick(up, power + 1, power), V(LN2), fraction), V(-INFINITY));
}

/* x - a - a ln(x / a), without cancellation near x = a. A gamma tail is at most exp(-deviance). */
INLINE vec deviance(vec a, vec x) {
    vec power, s, curve = log_parts(x, a, &power, &s);
    vec far = (x - a) - a * madd(power, V(LN2), s + s);
    return madd(-a, curve, pick(below(magnitude(power), V(0.5)), s * (x - a), far));
}

/* exp(z^2) P(normal > z sqrt 2), for z from 0. */
INLINE vec scaled_normal_tail(vec z) {
    vec t = 4 / (4 + z);
    return t * POLYNOMIAL(ERFCX, t - 0.5);
}

/* The z that a normal variable exceeds with probability exp(log_tail) <= 1/2, to six digits.
 * It is smooth and monotone, which is all that an exact root search asks of its scale. */
INLINE vec probit(vec log_tail) {
    vec s = root(-2 * most(log_tail, V(-1e300)));
    return (s - 1.1774100225154747) * POLYNOMIAL(PROBIT, inverse_root(least(s, V(40))));
}

#endif
