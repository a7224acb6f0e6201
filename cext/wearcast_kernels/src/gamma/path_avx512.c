#include "gamma.h"

#if WIDE_PATHS
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,fma"))), apply_to = function)
#else
#pragma GCC target("avx512f,fma")
#endif

#define LANES 8
#include "fixed.h"
#include "random.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const gamma_path gamma_avx512 = {"avx512", fixed_threshold, random_threshold};
#endif
