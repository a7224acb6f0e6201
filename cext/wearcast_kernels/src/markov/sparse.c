/* Uniformization (Jensen, 1953): a Poisson mixture of the steps of a discrete chain. */
#include <string.h>

#include "markov.h"

/* Poisson weights below this share of the largest are left out. */
#define NEGLIGIBLE 1e-50
/* Smaller probabilities become zero before they turn subnormal, which is very slow. */
#define TINY 1e-250

/* Kahan's summation: `lost` carries what rounding dropped, so that errors do not pile up. */
static inline double add(double sum, double term, double *lost) {
    double corrected = term + *lost, total = sum + corrected;
    *lost = corrected - (total - sum);
    return total;
}

static void scale_to(double *values, ptrdiff_t n, double wanted) {
    double total = 0, lost = 0;
    for (ptrdiff_t j = 0; j < n; j++) total = add(total, values[j], &lost);
    for (ptrdiff_t j = 0; total > 0 && j < n; j++) values[j] *= wanted / total;
}

void markov_sparse(ptrdiff_t n, const int *starts, const int *sources, const double *jumps,
                   const double *leaving, const double *initial, double events, double *at_end,
                   double *mean, double *work) {
    double *now = work, *next = now + n, *lost = next + n, *visits = lost + n;
    double *visits_lost = visits + n, mass = 0, mass_lost = 0;
    memset(work, 0, 5 * n * sizeof(double));
    for (ptrdiff_t j = 0; j < n; j++) {
        mass = add(mass, now[j] = initial[j], &mass_lost);
        at_end[j] = 0;
        if (mean) mean[j] = 0;
    }
    ptrdiff_t first = (ptrdiff_t)events;
    double weight = 1;
    while (first > 0 && weight > NEGLIGIBLE) weight *= first-- / events;

    for (ptrdiff_t k = 0; k <= events || weight > NEGLIGIBLE; k++) {
        /* Given k steps, the time is shared equally among the k + 1 states that they visit. */
        for (ptrdiff_t j = 0; mean && j < n; j++)
            visits[j] = add(visits[j], now[j], visits_lost + j);
        if (k >= first) {
            double shared = weight / (k + 1);
            for (ptrdiff_t j = 0; j < n; j++) at_end[j] += weight * now[j];
            for (ptrdiff_t j = 0; mean && j < n; j++) mean[j] += shared * visits[j];
            weight *= events / (k + 1);
        }
        /* As a change, since the probability of staying in a slow state would round to 1. */
        for (ptrdiff_t j = 0; j < n; j++) {
            double inflow = 0;
            for (int e = starts[j]; e < starts[j + 1]; e++) inflow += jumps[e] * now[sources[e]];
            next[j] = add(now[j], inflow - leaving[j] * now[j], lost + j);
            if (next[j] < TINY) next[j] = lost[j] = 0;
        }
        double *held = now;
        now = next, next = held;
    }
    scale_to(at_end, n, mass);
    if (mean) scale_to(mean, n, mass);
}
