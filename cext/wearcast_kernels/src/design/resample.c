/* Every inner loop runs over the draws, so it vectorises however few terms a candidate has. */
#include "resample.h"

#include <math.h>
#include <stdlib.h>

#include "compiler.h"

#define LANES RESAMPLE_LANES
#define EACH_LANE SIMD for (int l = 0; l < LANES; l++)
#define BLOCK 16        /* rows whose differences stay in the first-level cache */
#define DEPENDENT 1e-13 /* a term with less than this share of its square left is dropped */

typedef double lanes[LANES];

typedef struct {
    uint32_t a[LANES], b[LANES], c[LANES], d[LANES];
    lanes wanted;
} sampler;

/* SplitMix64 (Steele, Lea and Flood 2014). */
static uint64_t scramble(uint64_t z) {
    z += 0x9e3779b97f4a7c15u;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9u;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebu;
    return z ^ (z >> 31);
}

/* A draw's stream depends on the seed and its own number alone, so not on the threads. */
INLINE void start(sampler *s, uint64_t seed, ptrdiff_t first, ptrdiff_t kept) {
    for (int l = 0; l < LANES; l++) {
        uint64_t one = scramble(scramble(seed) + (uint64_t)(first + l)), two = scramble(one);
        s->a[l] = (uint32_t)one, s->b[l] = (uint32_t)(one >> 32);
        s->c[l] = (uint32_t)two, s->d[l] = (uint32_t)(two >> 32) | 1u;
        s->wanted[l] = (double)kept;
    }
}

/* Selection sampling (Knuth's Algorithm S) with xoshiro128+ (Blackman and Vigna 2021). */
INLINE void choose(sampler *restrict s, ptrdiff_t left, double *restrict keep) {
    const double scale = (double)left / 2147483648.0;
    EACH_LANE {
        uint32_t a = s->a[l], b = s->b[l], c = s->c[l] ^ a, d = s->d[l] ^ b;
        int32_t bits = (int32_t)((a + s->d[l]) >> 1);
        s->a[l] = a ^ d, s->b[l] = b ^ c, s->c[l] = c ^ (b << 9), s->d[l] = d << 11 | d >> 21;
        keep[l] = bits * scale < s->wanted[l] ? 1.0 : 0.0;
        s->wanted[l] -= keep[l];
    }
}

void resample_rows(ptrdiff_t rows, ptrdiff_t kept, uint64_t seed, ptrdiff_t first, double *chosen) {
    sampler s;
    start(&s, seed, first, kept);
    for (ptrdiff_t row = 0; row < rows; row++) choose(&s, rows - row, chosen + row * LANES);
}

/* The lower triangle of the cross products of each draw's differences. */
INLINE void cross_products(const resample_problem *p, ptrdiff_t first, lanes *restrict gram,
                           lanes *restrict previous, lanes *restrict steps) {
    const ptrdiff_t width = p->width;
    sampler s;
    lanes keep[BLOCK], counts[BLOCK], begun = {0};
    start(&s, p->seed, first, p->kept);
    for (ptrdiff_t top = 0; top < p->rows; top += BLOCK) {
        const ptrdiff_t size = p->rows - top < BLOCK ? p->rows - top : BLOCK;
        for (ptrdiff_t i = 0; i < size; i++) {
            choose(&s, p->rows - top - i, keep[i]);
            EACH_LANE { /* a draw's first row has no difference */
                counts[i][l] = keep[i][l] * begun[l];
                begun[l] += keep[i][l] - counts[i][l];
            }
        }
        for (ptrdiff_t a = 0; a < width; a++) {
            lanes last;
            EACH_LANE last[l] = previous[a][l];
            for (ptrdiff_t i = 0; i < size; i++) {
                const double level = p->levels[a * p->rows + top + i];
                EACH_LANE {
                    const double step = level - last[l];
                    steps[a * BLOCK + i][l] = step * counts[i][l];
                    last[l] += step * keep[i][l];
                }
            }
            EACH_LANE previous[a][l] = last[l];
        }
        for (ptrdiff_t a = 0; a < width; a++)
            for (ptrdiff_t b = 0; b <= a && b < width - 1; b++) {
                lanes sum;
                EACH_LANE sum[l] = gram[a * width + b][l];
                for (ptrdiff_t i = 0; i < size; i++)
                    EACH_LANE sum[l] += steps[a * BLOCK + i][l] * steps[b * BLOCK + i][l];
                EACH_LANE gram[a * width + b][l] = sum[l];
            }
    }
}

/* Solves by LDL'. `terms` lists `size` terms and then the response, whose row ends as theta. */
INLINE void solve(const lanes *restrict gram, ptrdiff_t width, const ptrdiff_t *terms,
                  ptrdiff_t size, lanes *restrict lower, lanes *restrict inverse) {
    for (ptrdiff_t i = 0; i <= size; i++) {
        lanes *row = lower + i * width, pivot;
        const lanes *given = gram + terms[i] * width;
        for (ptrdiff_t j = 0; j < i; j++) {
            lanes sum;
            EACH_LANE sum[l] = given[terms[j]][l];
            for (ptrdiff_t k = 0; k < j; k++) EACH_LANE sum[l] -= row[k][l] * lower[j * width + k][l];
            EACH_LANE row[j][l] = sum[l];
        }
        EACH_LANE pivot[l] = given[terms[i]][l];
        for (ptrdiff_t j = 0; j < i; j++) EACH_LANE {
            pivot[l] -= row[j][l] * row[j][l] * inverse[j][l];
            row[j][l] *= inverse[j][l];
        }
        EACH_LANE inverse[i][l] = pivot[l] > DEPENDENT * given[terms[i]][l] ? 1 / pivot[l] : 0.0;
    }
    lanes *theta = lower + size * width;
    for (ptrdiff_t i = size - 1; i > 0; i--)
        for (ptrdiff_t j = 0; j < i; j++) EACH_LANE theta[j][l] -= lower[i * width + j][l] * theta[i][l];
}

/* The norm of the whole record's shocks is that of R (theta, -1), which needs no pass over it. */
INLINE void score(const resample_problem *p, const ptrdiff_t *terms, ptrdiff_t size,
                  const lanes *restrict theta, double *restrict error) {
    lanes total = {0}, shock;
    for (ptrdiff_t i = 0; i < p->width; i++) {
        const double *row = p->factor + i * p->width;
        EACH_LANE shock[l] = row[p->width - 1];
        for (ptrdiff_t j = 0; j < size; j++)
            if (terms[j] >= i) EACH_LANE shock[l] -= row[terms[j]] * theta[j][l];
        EACH_LANE total[l] += shock[l] * shock[l];
    }
    EACH_LANE error[l] = sqrt(total[l]);
}

INLINE int errors_of(const resample_problem *p, ptrdiff_t first, double *errors) {
    const ptrdiff_t width = p->width;
    void *memory = calloc((size_t)(width * (2 * width + BLOCK + 3) + 1), sizeof(lanes));
    if (!memory) return -1;
    lanes *gram = (lanes *)(((uintptr_t)memory + 63) & ~(uintptr_t)63);
    lanes *lower = gram + width * width, *steps = lower + width * width;
    lanes *previous = steps + width * BLOCK, *inverse = previous + width;
    ptrdiff_t *terms = (ptrdiff_t *)(inverse + width);

    cross_products(p, first, gram, previous, steps);
    for (ptrdiff_t c = 0; c < p->candidates; c++) {
        ptrdiff_t size = 0;
        for (ptrdiff_t a = 0; a < width - 1; a++)
            if (p->members[c * (width - 1) + a]) terms[size++] = a;
        terms[size] = width - 1;
        solve(gram, width, terms, size, lower, inverse);
        score(p, terms, size, lower + size * width, errors + c * LANES);
    }
    free(memory);
    return 0;
}

#if WIDE_PATHS
__attribute__((target("avx512f")))
static int errors_avx512(const resample_problem *p, ptrdiff_t first, double *errors) {
    return errors_of(p, first, errors);
}

__attribute__((target("avx2")))
static int errors_avx2(const resample_problem *p, ptrdiff_t first, double *errors) {
    return errors_of(p, first, errors);
}
#endif

int resample_errors(const resample_problem *p, ptrdiff_t first, double *errors) {
#if WIDE_PATHS
    if (HAS_AVX512) return errors_avx512(p, first, errors);
    if (HAS_AVX2) return errors_avx2(p, first, errors);
#endif
    return errors_of(p, first, errors);
}
