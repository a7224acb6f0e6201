#include "ensemble.h"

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
#include "mixture.h"
#include "monotone.h"
#include "normal.h"

#ifdef __clang__
#pragma clang attribute pop
#endif

const ensemble_path ensemble_avx2 = {"avx2", normal_history, monotone_history, mixture};
#endif
