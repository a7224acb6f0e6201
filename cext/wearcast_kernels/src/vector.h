/* `vec` holds LANES doubles and `mask` a truth for each. Arithmetic uses C's own operators.
 *
 * A lane may hold rubbish while another takes a branch, so nothing here traps or is undefined on
 * NaN. `least` and `most` give their second argument if either is NaN.
 */
#ifndef WEARCAST_VECTOR_H
#define WEARCAST_VECTOR_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "compiler.h"

#if LANES == 8

typedef double vec __attribute__((vector_size(64)));
typedef __mmask8 mask;
INLINE vec V(double x) { return _mm512_set1_pd(x); }
#define load _mm512_loadu_pd
#define store _mm512_storeu_pd
#define madd _mm512_fmadd_pd
#define least _mm512_min_pd
#define most _mm512_max_pd
#define magnitude _mm512_abs_pd
#define root _mm512_sqrt_pd
#define first _mm512_cvtsd_f64
#define times_two_to _mm512_scalef_pd
INLINE mask below(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ); }
INLINE mask at_most(vec a, vec b) { return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ); }
INLINE vec pick(mask m, vec yes, vec no) { return _mm512_mask_blend_pd(m, no, yes); }
INLINE int any(mask m) { return m != 0; }
INLINE mask negated(mask m) { return (mask)~m; }
INLINE vec nearest(vec x) { return _mm512_roundscale_pd(x, _MM_FROUND_NO_EXC); }
INLINE vec inverse_root(vec x) {
    vec r = _mm512_rsqrt14_pd(x), e = madd(-x * r, r, V(1));
    return madd(r * e, madd(e, madd(e, V(0.3125), V(0.375)), V(0.5)), r);
}
INLINE vec split(vec x, vec *power) {
    *power = _mm512_getexp_pd(x);
    return _mm512_getmant_pd(x, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero);
}

#else
#if LANES == 4

typedef double vec __attribute__((vector_size(32)));
typedef __m256i mask;
INLINE vec V(double x) { return _mm256_set1_pd(x); }
#define load _mm256_loadu_pd
#define store _mm256_storeu_pd
#define madd _mm256_fmadd_pd
#define least _mm256_min_pd
#define most _mm256_max_pd
#define root _mm256_sqrt_pd
#define first _mm256_cvtsd_f64
INLINE vec magnitude(vec x) { return _mm256_andnot_pd(V(-0.0), x); }
INLINE mask below(vec a, vec b) { return (mask)_mm256_cmp_pd(a, b, _CMP_LT_OQ); }
INLINE mask at_most(vec a, vec b) { return (mask)_mm256_cmp_pd(a, b, _CMP_LE_OQ); }
INLINE vec pick(mask m, vec yes, vec no) { return _mm256_blendv_pd(no, yes, (vec)m); }
INLINE int any(mask m) { return _mm256_movemask_pd((vec)m) != 0; }
INLINE mask negated(mask m) { return ~m; }
INLINE vec nearest(vec x) { return _mm256_round_pd(x, _MM_FROUND_NO_EXC); }
INLINE vec two_to(vec k) { return (vec)_mm256_slli_epi64((mask)(k + (0x1p52 + 1023)), 52); }
INLINE vec split_normal(vec x, vec *power) {
    *power = (vec)(_mm256_srli_epi64((mask)x, 52) | (mask)V(0x1p52)) - (0x1p52 + 1023);
    return (vec)(((mask)x & 0xFFFFFFFFFFFFF) | (mask)V(1));
}

#elif LANES == 2

#include "pair.h"

#else

typedef double vec;
typedef int mask;
#define magnitude fabs
#define root sqrt
INLINE vec V(double x) { return x; }
INLINE vec load(const double *from) { return *from; }
INLINE void store(double *to, vec x) { *to = x; }
INLINE vec madd(vec a, vec b, vec c) { return a * b + c; }
INLINE vec least(vec a, vec b) { return a < b ? a : b; }
INLINE vec most(vec a, vec b) { return a > b ? a : b; }
INLINE double first(vec x) { return x; }
INLINE mask below(vec a, vec b) { return a < b; }
INLINE mask at_most(vec a, vec b) { return a <= b; }
INLINE vec pick(mask m, vec yes, vec no) { return m ? yes : no; }
INLINE int any(mask m) { return m; }
INLINE mask negated(mask m) { return !m; }
INLINE vec nearest(vec x) { return fabs(x) < 1e9 ? (int)(x + copysign(0.5, x)) : x; }
INLINE vec two_to(vec k) {
    uint64_t bits;
    k += 0x1p52 + 1023;
    memcpy(&bits, &k, sizeof k);
    bits <<= 52;
    memcpy(&k, &bits, sizeof k);
    return k;
}
INLINE vec split_normal(vec x, vec *power) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof x);
    *power = (int)(bits >> 52) - 1023;
    bits = (bits & 0xFFFFFFFFFFFFF) | 0x3FF0000000000000;
    memcpy(&x, &bits, sizeof x);
    return x;
}

#endif

INLINE vec inverse_root(vec x) { return 1 / root(x); }

/* x 2^k for a whole k within 2044 of zero. */
INLINE vec times_two_to(vec x, vec k) {
    vec half = nearest(k * 0.5);
    return x * two_to(half) * two_to(k - half);
}

/* A positive x is the result, from 1 to 2, times 2^power. */
INLINE vec split(vec x, vec *power) {
    mask tiny = below(x, V(0x1p-1022));
    if (!any(tiny)) return split_normal(x, power);
    vec mantissa = split_normal(pick(tiny, x * 0x1p60, x), power);
    *power = pick(tiny, *power - 60, *power);
    return mantissa;
}

#endif

/* As fmax and fmin, without a call that would spill every vector register. */
INLINE double larger(double a, double b) { return a > b || b != b ? a : b; }
INLINE double lesser(double a, double b) { return a < b || b != b ? a : b; }

/* Compilers do not always clear the wide registers, and a caller's SSE code then runs slowly. */
INLINE void leave_vector_code(void) {
#if LANES > 2
    _mm256_zeroupper();
#endif
}

INLINE vec clamp(vec x, double low, double high) { return least(most(x, V(low)), V(high)); }

#endif
