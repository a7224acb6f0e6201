#include "ensemble.h"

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
#include "mixture.h"
#include "monotone.h"
#include "normal.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const ensemble_path ensemble_avx512 = {"avx512", normal_history, monotone_history, mixture};
#endif
