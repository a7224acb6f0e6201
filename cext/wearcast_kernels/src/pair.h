/* Two doubles in 128 bits, by the intrinsics of SSE2 or NEON: the plain path of vector.h.
 *
 * GCC and Clang give these types C's operators. MSVC does not, so for C++ they are defined here.
 */
#ifndef WEARCAST_PAIR_H
#define WEARCAST_PAIR_H

#include <math.h>
#include <stdint.h>

#include "compiler.h"

#if PAIR_IS_NEON
#include <arm_neon.h>
typedef float64x2_t raw_vec;
typedef uint64x2_t raw_mask;
#else
#include <emmintrin.h>
typedef __m128d raw_vec;
typedef __m128i raw_mask;
#endif

#ifdef __cplusplus
struct vec {
    raw_vec raw;
    vec() = default;
    vec(raw_vec x) : raw(x) {}
};
struct mask {
    raw_mask raw;
    mask() = default;
    mask(raw_mask x) : raw(x) {}
};
#define RAW(x) (x).raw
#else
typedef double vec __attribute__((vector_size(16)));
typedef raw_mask mask;
#define RAW(x) (x)
#endif

#if PAIR_IS_NEON

INLINE vec V(double x) { return vdupq_n_f64(x); }
INLINE vec load(const double *from) { return vld1q_f64(from); }
INLINE void store(double *to, vec x) { vst1q_f64(to, RAW(x)); }
INLINE double first(vec x) { return vgetq_lane_f64(RAW(x), 0); }
INLINE vec madd(vec a, vec b, vec c) { return vfmaq_f64(RAW(c), RAW(a), RAW(b)); }
INLINE vec magnitude(vec x) { return vabsq_f64(RAW(x)); }
INLINE vec root(vec x) { return vsqrtq_f64(RAW(x)); }
INLINE vec nearest(vec x) { return vrndnq_f64(RAW(x)); }
INLINE mask below(vec a, vec b) { return vcltq_f64(RAW(a), RAW(b)); }
INLINE mask at_most(vec a, vec b) { return vcleq_f64(RAW(a), RAW(b)); }
INLINE vec pick(mask m, vec yes, vec no) { return vbslq_f64(RAW(m), RAW(yes), RAW(no)); }
INLINE int any(mask m) { return vmaxvq_u32(vreinterpretq_u32_u64(RAW(m))) != 0; }
INLINE mask negated(mask m) { return veorq_u64(RAW(m), vdupq_n_u64(~(uint64_t)0)); }
/* NEON's own minimum and maximum treat NaN in other ways. */
INLINE vec least(vec a, vec b) { return pick(below(a, b), a, b); }
INLINE vec most(vec a, vec b) { return pick(below(b, a), a, b); }
INLINE mask bits_of(vec x) { return vreinterpretq_u64_f64(RAW(x)); }
INLINE vec of_bits(mask m) { return vreinterpretq_f64_u64(RAW(m)); }
INLINE mask into_exponent(mask m) { return vshlq_n_u64(RAW(m), 52); }
INLINE mask out_of_exponent(mask m) { return vshrq_n_u64(RAW(m), 52); }

#else

INLINE vec V(double x) { return _mm_set1_pd(x); }
INLINE vec load(const double *from) { return _mm_loadu_pd(from); }
INLINE void store(double *to, vec x) { _mm_storeu_pd(to, RAW(x)); }
INLINE double first(vec x) { return _mm_cvtsd_f64(RAW(x)); }
INLINE vec madd(vec a, vec b, vec c) { return _mm_add_pd(_mm_mul_pd(RAW(a), RAW(b)), RAW(c)); }
INLINE vec magnitude(vec x) { return _mm_andnot_pd(_mm_set1_pd(-0.0), RAW(x)); }
INLINE vec root(vec x) { return _mm_sqrt_pd(RAW(x)); }
/* A sum with 1.5 * 2^52 has no bits for a fraction, if x is within 2^51 of zero. */
INLINE vec nearest(vec x) {
    raw_vec shift = _mm_set1_pd(1.5 * 0x1p52);
    return _mm_sub_pd(_mm_add_pd(RAW(x), shift), shift);
}
INLINE mask below(vec a, vec b) { return _mm_castpd_si128(_mm_cmplt_pd(RAW(a), RAW(b))); }
INLINE mask at_most(vec a, vec b) { return _mm_castpd_si128(_mm_cmple_pd(RAW(a), RAW(b))); }
INLINE vec pick(mask m, vec yes, vec no) {
    raw_vec which = _mm_castsi128_pd(RAW(m));
    return _mm_or_pd(_mm_and_pd(which, RAW(yes)), _mm_andnot_pd(which, RAW(no)));
}
INLINE int any(mask m) { return _mm_movemask_pd(_mm_castsi128_pd(RAW(m))) != 0; }
INLINE mask negated(mask m) { return _mm_xor_si128(RAW(m), _mm_set1_epi32(-1)); }
INLINE vec least(vec a, vec b) { return _mm_min_pd(RAW(a), RAW(b)); }
INLINE vec most(vec a, vec b) { return _mm_max_pd(RAW(a), RAW(b)); }
INLINE mask bits_of(vec x) { return _mm_castpd_si128(RAW(x)); }
INLINE vec of_bits(mask m) { return _mm_castsi128_pd(RAW(m)); }
INLINE mask into_exponent(mask m) { return _mm_slli_epi64(RAW(m), 52); }
INLINE mask out_of_exponent(mask m) { return _mm_srli_epi64(RAW(m), 52); }

#endif

#ifdef __cplusplus
#if PAIR_IS_NEON
#define OPERATOR(type, op, sse2, neon) \
    INLINE type operator op(type a, type b) { return neon(a.raw, b.raw); }
#else
#define OPERATOR(type, op, sse2, neon) \
    INLINE type operator op(type a, type b) { return sse2(a.raw, b.raw); }
#endif
#define ARITHMETIC(op, sse2, neon)                                \
    OPERATOR(vec, op, sse2, neon)                                 \
    INLINE vec operator op(vec a, double b) { return a op V(b); } \
    INLINE vec operator op(double a, vec b) { return V(a) op b; }
ARITHMETIC(+, _mm_add_pd, vaddq_f64)
ARITHMETIC(-, _mm_sub_pd, vsubq_f64)
ARITHMETIC(*, _mm_mul_pd, vmulq_f64)
ARITHMETIC(/, _mm_div_pd, vdivq_f64)
OPERATOR(mask, &, _mm_and_si128, vandq_u64)
OPERATOR(mask, |, _mm_or_si128, vorrq_u64)
OPERATOR(mask, ^, _mm_xor_si128, veorq_u64)
INLINE vec operator-(vec x) { return of_bits(bits_of(x) ^ bits_of(V(-0.0))); }
INLINE void operator+=(vec &a, vec b) { a = a + b; }
INLINE void operator*=(vec &a, double b) { a = a * b; }
INLINE void operator&=(mask &a, mask b) { a = a & b; }
INLINE void operator|=(mask &a, mask b) { a = a | b; }
#endif

INLINE vec two_to(vec k) { return of_bits(into_exponent(bits_of(k + (0x1p52 + 1023)))); }
INLINE vec split_normal(vec x, vec *power) {
    *power = of_bits(out_of_exponent(bits_of(x)) | bits_of(V(0x1p52))) - (0x1p52 + 1023);
    /* Minus infinity has every bit set but those of the fraction. */
    return of_bits((bits_of(x) & negated(bits_of(V(-INFINITY)))) | bits_of(V(1)));
}

#endif
