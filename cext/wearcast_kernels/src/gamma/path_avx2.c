#include "gamma.h"

#if WIDE_PATHS
#include <immintrin.h>
#include <math.h>
#include <string.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define LANES 4
#include "fixed.h"
#include "random.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const gamma_path gamma_avx2 = {"avx2", fixed_threshold, random_threshold};
#endif
