/* What differs between compilers and between processors.
 *
 * The kernels are C11. MSVC's C has no operators on vectors, so there the files that use 128-bit
 * vectors are compiled as C++ (see pair.h), and all that they include is valid in both languages.
 */
#ifndef WEARCAST_COMPILER_H
#define WEARCAST_COMPILER_H

/* Whether there are AVX paths. MSVC cannot target one function, and GCC on Windows does not align
 * the stack for them. */
#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32)
#define WIDE_PATHS 1
#define HAS_AVX512 __builtin_cpu_supports("avx512f")
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
#else
#define WIDE_PATHS 0
#endif

/* The doubles in a vector that every processor of this kind has. */
#if defined(__aarch64__) || defined(_M_ARM64)
#define PLAIN_LANES 2
#define PAIR_IS_NEON 1
#elif defined(__x86_64__) || defined(_M_X64)
#define PLAIN_LANES 2
#define PAIR_IS_NEON 0
#else
#define PLAIN_LANES 1
#endif

#ifdef _MSC_VER
#define INLINE static __forceinline
#define UNROLL
/* MSVC's /openmp is version 2.0, which rejects `omp simd`. */
#define SIMD __pragma(loop(ivdep))
#elif defined(__GNUC__)
#define INLINE static inline __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")
#define SIMD _Pragma("omp simd")
#else
#define INLINE static inline
#define UNROLL
#define SIMD
#endif

/* LITERAL(type){...} is a value of a struct. EXTERN declares what other files link to. */
#ifdef __cplusplus
#define LITERAL(type) type
#define EXTERN extern "C"
#define RESTRICT __restrict
#else
#define LITERAL(type) (type)
#define EXTERN extern
#define RESTRICT restrict
#endif

#endif
