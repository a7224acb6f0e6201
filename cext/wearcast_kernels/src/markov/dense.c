#include <math.h>
#include <stdint.h>
#include <string.h>

#include "markov.h"

#if defined(__cplusplus) && PLAIN_LANES == 2
#include "pair.h"
typedef vec pair;
#endif

#define SWAP(type, a, b) do { type held = a; a = b; b = held; } while (0)
#define DEGREE 20

static const double inverse_factorial[DEGREE + 12] = {
    1.0, 1.0, 0.5, 0.16666666666666666, 0.041666666666666664, 0.008333333333333333,
    0.001388888888888889, 0.0001984126984126984, 2.48015873015873e-05, 2.7557319223985893e-06,
    2.755731922398589e-07, 2.505210838544172e-08, 2.08767569878681e-09, 1.6059043836821613e-10,
    1.1470745597729725e-11, 7.647163731819816e-13, 4.779477332387385e-14,
    2.8114572543455206e-15, 1.5619206968586225e-16, 8.22063524662433e-18, 4.110317623312165e-19,
    1.9572941063391263e-20, 8.896791392450574e-22, 3.868170170630684e-23,
    1.6117375710961184e-24, 6.446950284384474e-26, 2.4795962632247976e-27,
    9.183689863795546e-29, 3.279889237069838e-30, 1.1309962886447716e-31,
    3.7699876288159054e-33, 1.216125041553518e-34,
};

#if WIDE_PATHS
#define NAMED(name) name##_avx512
#define TARGET __attribute__((target("avx512f,fma")))
#define LANES 8
#define TALL 5
#define WIDE 2
#include "squaring.h"

#define NAMED(name) name##_avx2
#define TARGET __attribute__((target("avx2,fma")))
#define LANES 4
#define TALL 4
#define WIDE 3
#include "squaring.h"
#endif

#define NAMED(name) name##_plain
#define TARGET
#define LANES PLAIN_LANES
#define TALL 2
#define WIDE 5
#include "squaring.h"

size_t markov_work(int states, int rows) {
    size_t pitch = (size_t)states + 16; /* at least what any instruction set pads a row to */
    return (7 * ((size_t)states + 5) + 4 * ((size_t)rows + 5) + 1) * pitch + 8;
}

markov_solver markov_supported(int rank, const char **name) {
#if WIDE_PATHS
    if (HAS_AVX512 && rank-- == 0) return *name = "avx512", solve_avx512;
    if (HAS_AVX2 && rank-- == 0) return *name = "avx2", solve_avx2;
#endif
    *name = "plain";
    return rank == 0 ? solve_plain : NULL;
}
