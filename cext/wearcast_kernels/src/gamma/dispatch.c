#include "gamma.h"

const gamma_path *gamma_supported(int rank) {
#if WIDE_PATHS
    if (HAS_AVX512 && rank-- == 0) return &gamma_avx512;
    if (HAS_AVX2 && rank-- == 0) return &gamma_avx2;
#endif
    return rank == 0 ? &gamma_plain : rank == 1 ? &gamma_scalar : NULL;
}
