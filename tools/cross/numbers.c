/* Prints inputs and results of every C kernel, a named row of numbers to a line, for check.py. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "design/resample.h"
#include "ensemble/ensemble.h"
#include "markov/markov.h"

enum { POINTS = 1001, FEW = 21, DRAWS = 13, STEPS = 6, STATES = 13, ROWS = 40 };

static double uniform(double low, double high) {
    static uint64_t state = 1;
    state = state * 6364136223846793005u + 1442695040888963407u;
    return low + (high - low) * ldexp((double)(state >> 11), -53);
}

static void show(const char *path, const char *name, int n, const double *values) {
    printf("%s %s", path, name);
    for (int i = 0; i < n; i++) printf(" %.17g", values[i]);
    printf("\n");
}

static void draw(const char *name, int n, double low, double high, double *values) {
    for (int i = 0; i < n; i++) values[i] = exp(uniform(log(low), log(high)));
    show("given", name, n, values);
}

static table by_draw(const double *values) { return (table){values, 0, 1}; }
static table by_row(const double *values) { return (table){values, 1, 0}; }
static table constant(const double *value) { return (table){value, 0, 0}; }

static const double ZERO = 0, ONE = 1;

static void hitting_times(void) {
    static double shape[POINTS], ratio[POINTS], distance[POINTS], chance[POINTS], out[POINTS];
    const double odd_shape[] = {NAN, -1, 0, 1, INFINITY, 1}, odd_distance[] = {1, 1, 1, NAN, 1, -1};
    double few[FEW], rate[FEW], level[FEW] = {0};
    const gamma_law law = {LAW_GAMMA, 64, 0.25, 1};
    draw("shape", POINTS, 1e-4, 400, shape), draw("ratio", POINTS, 0.1, 3, ratio);
    draw("chance", POINTS, 1e-6, 0.99, chance);
    draw("few", FEW, 1, 200, few), draw("rate", FEW, 1, 8, rate);
    for (int i = 0; i < POINTS; i++) distance[i] = (shape[i] + i % 5) * ratio[i];
    show("given", "distance", POINTS, distance);
    const gamma_path *p;
    for (int rank = 0; (p = gamma_supported(rank)); rank++) {
        p->fixed(GAMMA_CDF, POINTS, shape, distance, out), show(p->name, "cdf", POINTS, out);
        p->fixed(GAMMA_SF, POINTS, shape, distance, out), show(p->name, "sf", POINTS, out);
        p->fixed(GAMMA_PPF, POINTS, chance, distance, out), show(p->name, "ppf", POINTS, out);
        p->fixed(GAMMA_CDF, 6, odd_shape, odd_distance, out), show(p->name, "edges", 6, out);
        p->random(GAMMA_CDF, &law, FEW, few, rate, level, out);
        show(p->name, "random-cdf", FEW, out);
        p->random(GAMMA_PPF, &law, FEW, chance, rate, level, out);
        show(p->name, "random-ppf", FEW, out);
    }
}

static void ensembles(void) {
    double mean[DRAWS], variance[DRAWS], noise[DRAWS], spread[DRAWS], change[STEPS], out[DRAWS];
    const ptrdiff_t span[STEPS] = {0}, offsets[] = {0, STEPS};
    const double distance = 9, time = 4;
    draw("mean", DRAWS, 0.5, 4, mean), draw("variance", DRAWS, 0.5, 2, variance);
    draw("noise", DRAWS, 0.01, 0.3, noise), draw("spread", DRAWS, 0.1, 0.5, spread);
    draw("change", STEPS, 0.5, 3, change);
    double normaliser[DRAWS];
    for (int k = 0; k < DRAWS; k++) normaliser[k] = -lgamma(mean[k]);
    const table zero = constant(&ZERO), one = constant(&ONE);
    histories h = {
        .assets = 1, .draws = DRAWS, .span = span, .offsets = offsets, .planes = 1, .noisy = 1,
        .change = by_row(change), .log_change = zero, .gain = one, .bend = zero, .clock = one,
        .carry = one, .constant = by_draw(normaliser), .power = by_draw(mean), .falling = one,
        .rising = zero, .mean = by_draw(mean), .variance = by_draw(variance),
        .noise = by_draw(noise), .spread = by_draw(spread), .shape_spread = zero, .out = out};
    part life = {
        .trend = TREND_LINEAR, .draws = DRAWS, .weight = by_draw(spread), .location = by_draw(mean),
        .scatter = by_draw(variance), .distance = constant(&distance), .shape = {zero, zero},
        .pace = zero, .warp = zero, .age = zero, .share = one, .span = zero};
    for (int rank = 0; gamma_supported(rank); rank++) {
        const ensemble_path *p = ensemble_named(gamma_supported(rank)->name);
        h.rate = RATE_NORMAL;
        p->normal(&h, 0, 0, DRAWS), show(p->name, "normal-history", DRAWS, out);
        h.rate = RATE_LOGNORMAL;
        p->monotone(&h, 0, 0, DRAWS), show(p->name, "noisy-history", DRAWS, out);
        for (life.law = STEPS_GAMMA; life.law <= STEPS_INVERSE_GAUSSIAN; life.law++) {
            out[life.law] = p->mixture(MIXTURE_CDF, 1, &life, 0, time, 1);
            out[3 + life.law] = p->mixture(MIXTURE_PPF, 1, &life, 0, out[life.law], 1);
        }
        show(p->name, "mixtures", 6, out);
    }
}

static void chains(void) {
    double rates[STATES * STATES], initial[STATES] = {1}, at_end[STATES], mean[STATES];
    draw("rates", STATES * STATES, 1e-4, 1, rates);
    for (int i = 0; i < STATES; i++) {
        double leaving = rates[i * STATES + i] = 0;
        for (int j = 0; j < STATES; j++) leaving += rates[i * STATES + j];
        rates[i * STATES + i] = -leaving;
    }
    const markov_chain chain = {STATES, 1, rates, initial, 3, 1e-12, at_end, mean};
    const char *name;
    markov_solver solve;
    for (int rank = 0; (solve = markov_supported(rank, &name)); rank++) {
        double *work = calloc(markov_work(STATES, 1), sizeof *work);
        if (!work || solve(&chain, work)) exit(1);
        show(name, "chain-end", STATES, at_end), show(name, "chain-mean", STATES, mean);
        free(work);
    }
}

static void resampling(void) {
    static double levels[2 * ROWS], chosen[ROWS * RESAMPLE_LANES], errors[RESAMPLE_LANES];
    const double factor[] = {2, 1, 0, 3};
    const uint8_t members[] = {1};
    draw("levels", 2 * ROWS, 1, 5, levels);
    const resample_problem problem = {levels, factor, members, ROWS, 2, 1, ROWS / 2, 7};
    resample_rows(ROWS, problem.kept, problem.seed, 0, chosen);
    if (resample_errors(&problem, 0, errors)) exit(1);
    show("given", "chosen", ROWS * RESAMPLE_LANES, chosen);
    show("plain", "resampling", RESAMPLE_LANES, errors);
}

int main(void) {
    hitting_times(), ensembles(), chains(), resampling();
    return 0;
}
