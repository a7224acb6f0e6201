/* Sums over the draws of an ensemble: the likelihood of each asset's history, and its life.
 *
 * As in the gamma kernel, the mathematics is written once over the type `vec`, and compiled for each
 * instruction set (path_*.c). A lane is a draw. Nothing allocates or keeps state, every loop is
 * bounded, and an asset's result does not depend on the others.
 */
#ifndef WEARCAST_ENSEMBLE_H
#define WEARCAST_ENSEMBLE_H

#include <stddef.h>

#include "gamma/gamma.h"

/* Doubles by row and draw. A stride is in doubles, and is 0 along an axis that broadcasts. */
typedef struct {
    const double *data;
    ptrdiff_t row, column;
} table;

/* How assets differ: by a normal mean, or by a lognormal factor on the wear. */
enum { RATE_NORMAL, RATE_LOGNORMAL };

/* The increments of asset i are the rows offsets[i] to offsets[i + 1] of `change`. Increment j takes
 * the row span[j] of the tables by span. `out` has the shape (planes, assets, draws). */
typedef struct {
    ptrdiff_t assets, draws;
    const ptrdiff_t *span, *offsets;
    int planes, rate, noisy;
    table change, log_change;
    table gain, bend, clock, carry, constant, power, falling, rising; /* by span */
    table mean, variance, noise, spread, shape_spread;                /* by draw alone */
    double *out;
} histories;

#define NORMAL_PLANES 14
#define MONOTONE_PLANES 6

enum { STEPS_GAMMA, STEPS_WIENER, STEPS_INVERSE_GAUSSIAN };
enum { TREND_LINEAR, TREND_POWER, TREND_EXPONENTIAL, TREND_SINH, TREND_FLEXIBLE };
enum { MIXTURE_CDF, MIXTURE_SF, MIXTURE_PPF };

/* The lives of one law and one trend. The tables have a row for each asset. */
typedef struct {
    int law, trend;
    ptrdiff_t draws;
    table weight, location, scatter, distance, shape[2], pace, warp;
    table age, share, span; /* one column */
} part;

/* Fills `out` for one asset and the draws `from` to `to`. */
typedef void (*history_kernel)(const histories *, ptrdiff_t asset, ptrdiff_t from, ptrdiff_t to);

typedef struct {
    const char *name;
    history_kernel normal, monotone;
    /* `given` is a time, or a probability whose quantile is sought near `guess`. */
    double (*mixture)(int what, int count, const part *, ptrdiff_t asset, double given,
                      double guess);
} ensemble_path;

EXTERN const ensemble_path ensemble_avx512, ensemble_avx2, ensemble_plain, ensemble_scalar;

/* The path of this name, which the caller knows the processor to run; or else the plain one. */
EXTERN const ensemble_path *ensemble_named(const char *name);

#endif
