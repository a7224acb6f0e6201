/* State probabilities of a continuous-time Markov chain, and their means over time.
 *
 * Only the rates between states are used, and no two of them are ever subtracted, so a tiny
 * probability is as accurate, relatively, as a large one. Nothing here allocates or keeps state.
 */
#ifndef WEARCAST_MARKOV_H
#define WEARCAST_MARKOV_H

#include <stddef.h>

#include "compiler.h"

/* The most that the fastest rate times the time may be. It bounds the number of squarings. */
#define MARKOV_MOST_EVENTS 1e100

typedef struct {
    int states, rows;        /* `rows` starting distributions share the generator and the time */
    const double *generator; /* states × states */
    const double *initial;   /* rows × states, as are the results */
    double time;
    double tolerance; /* of a row's sum, relative to its diagonal */
    double *at_end;
    double *mean; /* NULL if it is not wanted */
} markov_chain;

/* Gives 0, or 1 if the generator or the time is invalid. `work` must start as zeros. */
typedef int (*markov_solver)(const markov_chain *chain, double *work);

/* The doubles of `work` that a solver needs. */
EXTERN size_t markov_work(int states, int rows);

/* The solvers that this processor can run, fastest first; NULL after the last. */
EXTERN markov_solver markov_supported(int rank, const char **name);

/* Uniformization. Row j of the CSR matrix holds the probability of a step into state j from others,
 * `leaving` is that of a step out of each state, and `events` the mean number of steps.
 * `work` holds 5 × states doubles. */
void markov_sparse(ptrdiff_t states, const int *starts, const int *sources, const double *jumps,
                   const double *leaving, const double *initial, double events, double *at_end,
                   double *mean, double *work);

#endif
