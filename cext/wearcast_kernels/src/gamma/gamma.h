/* Hitting times of a gamma process with rate 1, on the scale of the shape that it gains.
 *
 * The mathematics is written once (tails.h, fixed.h, random.h) over the type `vec` of vector.h,
 * and compiled for each instruction set (path_*.c). Nothing allocates or keeps state, every loop
 * is bounded, and a result does not depend on its neighbours. Invalid input gives NaN.
 */
#ifndef WEARCAST_GAMMA_H
#define WEARCAST_GAMMA_H

#include <stddef.h>

#include "compiler.h"

/* `given` is the shape gained, or for GAMMA_PPF a probability. */
enum { GAMMA_CDF, GAMMA_SF, GAMMA_LOG_ODDS, GAMMA_PPF };
enum { LAW_GAMMA, LAW_LOGNORMAL, LAW_WEIBULL };

/* A threshold, with shape and scale as in scipy.stats. `sign` is 1 if rising, -1 if falling. */
typedef struct {
    int family;
    double shape, scale, sign;
} gamma_law;

typedef struct {
    const char *name;
    void (*fixed)(int what, ptrdiff_t n, const double *given, const double *distance, double *out);
    void (*random)(int what, const gamma_law *law, ptrdiff_t n, const double *given,
                   const double *rate, const double *level, double *out);
} gamma_path;

EXTERN const gamma_path gamma_avx512, gamma_avx2, gamma_plain, gamma_scalar;

/* The paths that this processor can run, fastest first; NULL after the last. */
EXTERN const gamma_path *gamma_supported(int rank);

#endif
