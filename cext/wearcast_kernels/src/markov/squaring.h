/* Scaling and squaring of a shifted Taylor series, whose terms are all non-negative.
 *
 * dense.c includes this once for each instruction set, with NAMED, TARGET, LANES, and the block
 * of a product that fits the registers: TALL rows by WIDE vectors. Matrices are padded to whole
 * blocks with zeros.
 */
#define vec NAMED(vec)
#define multiply NAMED(multiply)
#define normalise NAMED(normalise)
#define polynomial NAMED(polynomial)

#if LANES == 1
typedef double vec;
#elif defined(__cplusplus) && LANES == 2
typedef pair vec;
#else
typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#endif

/* out = a b, or with `add`, out += a b. A row is `width` vectors long. */
TARGET INLINE void multiply(vec *out, const vec *a, const vec *b, int rows, ptrdiff_t n,
                            ptrdiff_t width, int add) {
    for (ptrdiff_t j = 0; j < width; j += WIDE)
        for (ptrdiff_t i = 0; i < rows; i += TALL) {
            vec sum[TALL][WIDE], zero;
            memset(&zero, 0, sizeof zero);
            const double *left = (const double *)(a + i * width);
            UNROLL for (int r = 0; r < TALL; r++) UNROLL for (int c = 0; c < WIDE; c++)
                sum[r][c] = add ? out[(i + r) * width + j + c] : zero;
            for (ptrdiff_t k = 0; k < n; k++)
                UNROLL for (int r = 0; r < TALL; r++) UNROLL for (int c = 0; c < WIDE; c++)
                    sum[r][c] += left[r * width * LANES + k] * b[k * width + j + c];
            UNROLL for (int r = 0; r < TALL; r++) UNROLL for (int c = 0; c < WIDE; c++)
                out[(i + r) * width + j + c] = sum[r][c];
        }
}

/* Make each row sum to 1. A squaring doubles the error in that sum, so every third does this. */
TARGET INLINE void normalise(vec *matrix, int rows, int width) {
    for (vec *row = matrix; row < matrix + rows * width; row += width) {
        vec sum = row[0];
        for (int j = 1; j < width; j++) sum += row[j];
#if LANES == 8
        double total = (sum[0] + sum[4]) + (sum[2] + sum[6]);
        total += (sum[1] + sum[5]) + (sum[3] + sum[7]);
#elif LANES == 4
        double total = (sum[0] + sum[2]) + (sum[1] + sum[3]);
#elif LANES == 2
        double lanes[2];
        memcpy(lanes, &sum, sizeof sum);
        double total = lanes[0] + lanes[1];
#else
        double total = sum;
#endif
        double scale = 1 / total;
        for (int j = 0; j < width; j++) row[j] *= scale;
    }
}

/* out = the sum of c[k] x^k up to DEGREE, in four products (Paterson and Stockmeyer, 1973).
 * `powers` holds the identity, x, x², x³ and x⁴, each of `size` vectors. */
TARGET INLINE void polynomial(vec *out, vec *spare, const vec *powers, const double *c, int n,
                              int width, int size) {
    const vec *x = powers + size, *x2 = x + size, *x3 = x2 + size, *x4 = x3 + size;
    for (int k = DEGREE - 4; k >= 0; k -= 4) {
        vec *to = k % 8 ? spare : out, *from = k % 8 ? out : spare;
        double c0 = c[k], c1 = c[k + 1], c2 = c[k + 2], c3 = c[k + 3], last = c[DEGREE];
        for (ptrdiff_t i = 0; i < size; i++) to[i] = c3 * x3[i] + c2 * x2[i] + c1 * x[i] + c0 * powers[i];
        if (k == DEGREE - 4)
            for (ptrdiff_t i = 0; i < size; i++) to[i] += last * x4[i];
        else
            multiply(to, from, x4, n, n, width, 1);
    }
}

TARGET INLINE int NAMED(solve_padded)(const markov_chain *chain, double *work, int width) {
    const int n = chain->states, rows = chain->rows, pitch = width * LANES;
    const int size = (n + TALL - 1) / TALL * TALL * width;
    const int strip = (rows + TALL - 1) / TALL * TALL * width;
    vec *powers = (vec *)(((uintptr_t)work + 63) & ~(uintptr_t)63), *x = powers + size;
    vec *step = powers + 5 * size, *spare = step + size, *now = spare + size;
    vec *mean = now + strip, *later = mean + strip, *next = later + strip;

    double *leaving = (double *)(next + strip), fastest = 0;
    for (int i = 0; i < n; i++) {
        const double *row = chain->generator + (ptrdiff_t)i * n;
        double *copy = (double *)x + i * pitch, sum = 0, least = 0;
        for (int j = 0; j < n; j++) {
            double rate = j == i ? 0 : row[j];
            copy[j] = rate, sum += rate, least = rate < least ? rate : least;
        }
        if (least < 0 || !(fabs(sum + row[i]) <= chain->tolerance * sum)) return 1;
        leaving[i] = sum, fastest = sum > fastest ? sum : fastest;
        ((double *)powers)[i * pitch + i] = 1;
    }
    double events = fastest * chain->time;
    if (!(chain->time >= 0 && events <= MARKOV_MOST_EVENTS)) return 1;

    /* With c = events + n - 1 and s squarings, each entry is cut short by a relative
     * c (c / 2^s)^20 / 21! at most (Shao, Gao and Xue, 2014). This keeps that below 2e-15. */
    double reach = events + n - 1, share = 1;
    int squarings = 0;
    for (;; share /= 2, squarings++) {
        double h = reach * share, h5 = h * h * h * h * h;
        if (h < 2 && reach * (h5 * h5) * (h5 * h5) <= 1e5) break;
    }
    double span = chain->time * share;
    for (int i = 0; i < n; i++) ((double *)x)[i * pitch + i] = fastest - leaving[i];
    for (ptrdiff_t i = 0; i < size; i++) x[i] *= span;
    for (int k = 2; k <= 4; k++)
        multiply(powers + k * size, powers + (k - 1) * size, x, n, n, width, 0);

    for (int r = 0; r < rows; r++)
        memcpy((double *)(now + r * width), chain->initial + (ptrdiff_t)r * n, n * sizeof(double));
    if (chain->mean) {
        double c[DEGREE + 1], sum = 0;
        for (int k = DEGREE + 10; k >= 0; k--) {
            sum = inverse_factorial[k + 1] + fastest * span * sum;
            if (k <= DEGREE) c[k] = sum;
        }
        polynomial(step, spare, powers, c, n, width, size);
        normalise(step, n, width);
        multiply(mean, now, step, rows, n, width, 0);
    }
    polynomial(step, spare, powers, inverse_factorial, n, width, size);
    normalise(step, n, width);

    /* The last squarings cost more than taking the few rows through the steps one by one. */
    int steps = 1;
    while (squarings && 4 * steps * rows <= n && steps < 32) steps *= 2, squarings--;
    while (squarings--) {
        if (chain->mean) { /* the mean over the second half is that over the first, a step later */
            multiply(next, mean, step, rows, n, width, 0);
            for (int i = 0; i < strip; i++) mean[i] = 0.5 * (mean[i] + next[i]);
        }
        multiply(spare, step, step, n, n, width, 0);
        if (squarings % 3 == 0) normalise(spare, n, width);
        SWAP(vec *, step, spare);
    }
    if (chain->mean) {
        memcpy(later, mean, strip * sizeof(vec));
        for (int s = 1; s < steps; s++) {
            multiply(next, later, step, rows, n, width, 0);
            for (int i = 0; i < strip; i++) mean[i] += later[i] = next[i];
        }
    }
    for (int s = 0; s < steps; s++) {
        multiply(next, now, step, rows, n, width, 0);
        SWAP(vec *, now, next);
    }
    for (int r = 0; r < rows; r++) {
        memcpy(chain->at_end + (ptrdiff_t)r * n, now + r * width, n * sizeof(double));
        for (int j = 0; chain->mean && j < n; j++)
            chain->mean[(ptrdiff_t)r * n + j] = ((double *)mean)[r * pitch + j] / steps;
    }
    return 0;
}

TARGET static int NAMED(solve)(const markov_chain *chain, double *work) {
    int blocks = (chain->states + WIDE * LANES - 1) / (WIDE * LANES);
    /* A constant width lets the compiler unroll the loops of a small chain. */
    if (blocks == 1) return NAMED(solve_padded)(chain, work, WIDE);
    return NAMED(solve_padded)(chain, work, blocks * WIDE);
}

#undef vec
#undef multiply
#undef normalise
#undef polynomial
#undef NAMED
#undef TARGET
#undef LANES
#undef TALL
#undef WIDE
