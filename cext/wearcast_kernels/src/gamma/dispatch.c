#include "gamma.h"

const gamma_path *gamma_supported(int rank) {
#if GAMMA_X86
    if (__builtin_cpu_supports("avx512f") && rank-- == 0) return &gamma_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && rank-- == 0)
        return &gamma_avx2;
#endif
    return rank == 0 ? &gamma_plain : NULL;
}
