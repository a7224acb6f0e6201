/* Least squares on random subsets of a record, for RESAMPLE_LANES draws side by side. */
#ifndef WEARCAST_RESAMPLE_H
#define WEARCAST_RESAMPLE_H

#include <stddef.h>
#include <stdint.h>

#define RESAMPLE_LANES 32

typedef struct {
    const double *levels;   /* (width, rows): the terms before differencing, then the response */
    const double *factor;   /* (width, width): R of the whole record's differences, by rows */
    const uint8_t *members; /* (candidates, width - 1): whether a candidate has a term */
    ptrdiff_t rows, width, candidates, kept;
    uint64_t seed;
} resample_problem;

/* Fills errors, (candidates, RESAMPLE_LANES), for the draws from `first`. -1 if out of memory. */
int resample_errors(const resample_problem *problem, ptrdiff_t first, double *errors);

/* Marks the rows that those draws keep: chosen is (rows, RESAMPLE_LANES). */
void resample_rows(ptrdiff_t rows, ptrdiff_t kept, uint64_t seed, ptrdiff_t first, double *chosen);

#endif
