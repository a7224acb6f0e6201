# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
"""The work of the thinning model's sampler that is done location by location.

A location's true level gains `gain[j]` in the step up to reading j, with variance
(fluctuation × gain)² / (the step's time), and is read with an error of sd `sd × wildness`.
Arrays have a row for each chain. `thinning.py` validates what reaches these.
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.math cimport exp, fabs, fmax, fmin, log, sqrt

#: How often a proposal concerns the last reading or step, which weighs most in a forecast.
cdef double LAST = 0.4
cdef double TINY = 1e-300

ctypedef struct Bits:  # NumPy's bitgen_t
    void* state
    void* next_uint64
    void* next_uint32
    double (*next_double)(void*) noexcept nogil

ctypedef struct Slope:
    double mean, sd

ctypedef struct Rates:  # `later` holds from reading `turn` on, which is the last for no change
    double rate, later
    Py_ssize_t turn


@cython.final
cdef class Locations:
    cdef const Py_ssize_t[::1] starts
    cdef const double[::1] times
    cdef object generator
    cdef Bits* bits
    cdef double spare, unusual_shift, unusual_spread, change_spread, least_outlier
    cdef bint has_spare
    # The location in hand: its `last` reading, its arrays, and its chain's parameters.
    cdef Py_ssize_t last
    cdef const double *time
    cdef const double *level
    cdef const double *clock
    cdef const double *sd
    cdef double *wildness
    cdef double *gain
    cdef double centre, fluctuation, spread, unusual, changes, outliers

    def __init__(self, starts, times, generator, shapes):
        self.starts, self.times, self.generator = starts, times, generator
        self.bits = <Bits*> PyCapsule_GetPointer(generator.capsule, "BitGenerator")
        self.unusual_shift, self.unusual_spread, self.change_spread, self.least_outlier = shapes

    def log_likelihoods(self, const double[:, ::1] level, const double[:, ::1] sd,
                        double[:, ::1] wildness, double[:, ::1] gain,
                        const double[::1] fluctuation, double[:, ::1] out):
        cdef Py_ssize_t c, i, j
        with nogil:
            for c in range(out.shape[0]):
                self.fluctuation = fluctuation[c]
                for i in range(out.shape[1]):
                    j = self.starts[i]
                    self.take(i, &level[c, j], &sd[c, j], &wildness[c, j], &gain[c, j])
                    out[c, i] = self.log_likelihood()

    def move(self, const double[:, ::1] level, const double[:, ::1] sd, double[:, ::1] wildness,
             double[:, ::1] gain, const double[:, ::1] clock, const double[:, ::1] centre,
             const double[:, ::1] spread, const double[:, ::1] fleet, double[:, ::1] rate,
             double[:, ::1] later, Py_ssize_t[:, ::1] turn, double[:, ::1] fit):
        cdef Py_ssize_t c, i, j
        cdef Rates own
        with nogil:
            for c in range(fit.shape[0]):
                self.fluctuation, self.unusual = fleet[c, 0], fleet[c, 1]
                self.changes, self.outliers = fleet[c, 2], fleet[c, 3]
                for i in range(fit.shape[1]):
                    j = self.starts[i]
                    self.take(i, &level[c, j], &sd[c, j], &wildness[c, j], &gain[c, j])
                    self.clock, self.centre, self.spread = &clock[c, j], centre[c, i], spread[c, i]
                    own.rate, own.later, own.turn = rate[c, i], later[c, i], turn[c, i]
                    fit[c, i] = self.move_one(&own)
                    rate[c, i], later[c, i], turn[c, i] = own.rate, own.later, own.turn

    def draw_errors(self, const double[:, ::1] level, const double[:, ::1] sd,
                    double[:, ::1] wildness, double[:, ::1] gain, const double[:, ::1] fleet,
                    double[:, ::1] out, double[::1] work):
        cdef Py_ssize_t c, i, j
        with nogil:
            for c in range(out.shape[0]):
                self.fluctuation, self.outliers = fleet[c, 0], fleet[c, 3]
                for i in range(self.starts.shape[0] - 1):
                    j = self.starts[i]
                    self.take(i, &level[c, j], &sd[c, j], &wildness[c, j], &gain[c, j])
                    self.draw_levels(&out[c, j], &work[0])
                    for j in range(self.last + 1):
                        self.move_wildness(j, out[c, self.starts[i] + j] / self.sd[j])

    cdef inline void take(self, Py_ssize_t i, const double* level, const double* sd,
                          double* wildness, double* gain) noexcept nogil:
        self.last, self.time = self.starts[i + 1] - self.starts[i] - 1, &self.times[self.starts[i]]
        self.level, self.sd, self.wildness, self.gain = level, sd, wildness, gain

    cdef inline double uniform(self) noexcept nogil:
        return self.bits.next_double(self.bits.state)

    cdef inline double normal(self) noexcept nogil:
        """Marsaglia's polar method."""
        cdef double x = 0, y = 0, size = 2
        self.has_spare = not self.has_spare
        if not self.has_spare:
            return self.spare
        while size >= 1 or size == 0:
            x, y = 2 * self.uniform() - 1, 2 * self.uniform() - 1
            size = x * x + y * y
        size = sqrt(-2 * log(size) / size)
        self.spare = y * size
        return x * size

    cdef inline double noise(self, Py_ssize_t j) noexcept nogil:
        return square(self.sd[j] * self.wildness[j])

    cdef inline double wander(self, Py_ssize_t j) noexcept nogil:
        return square(self.fluctuation * self.gain[j]) / (self.time[j] - self.time[j - 1])

    cdef double log_likelihood(self) noexcept nogil:
        """Kalman's filter from a diffuse start, without the constant."""
        cdef double mean = self.level[0], variance = self.noise(0)
        cdef double total = 0, product = 1, inverse, surprise
        cdef Py_ssize_t j
        for j in range(1, self.last + 1):
            variance += self.wander(j)
            inverse = 1 / (variance + self.noise(j))
            surprise = self.level[j] - mean - self.gain[j]
            mean += self.gain[j] + variance * inverse * surprise
            variance *= inverse * self.noise(j)
            total += surprise * surprise * inverse
            product *= inverse
            if not 1e-100 < product < 1e100:
                total, product = total - log(product), 1
        return 0.5 * (log(product) - total)

    cdef void draw_levels(self, double* out, double* variance) noexcept nogil:
        """Forward filtering and backward sampling. Leaves each reading's error in `out`."""
        cdef Py_ssize_t j
        cdef double share, ahead, level
        out[0], variance[0] = self.level[0], self.noise(0)
        for j in range(1, self.last + 1):
            ahead = variance[j - 1] + self.wander(j)
            share = ahead / (ahead + self.noise(j))
            out[j] = self.level[j] - (1 - share) * (self.level[j] - out[j - 1] - self.gain[j])
            variance[j] = share * self.noise(j)
        level = out[self.last] + sqrt(variance[self.last]) * self.normal()
        out[self.last] = self.level[self.last] - level
        for j in range(self.last - 1, -1, -1):
            ahead = self.wander(j + 1)
            share = variance[j] / (variance[j] + ahead)
            level = out[j] + share * (level - self.gain[j + 1] - out[j])
            level += sqrt(share * ahead) * self.normal()
            out[j] = self.level[j] - level

    cdef inline void move_wildness(self, Py_ssize_t j, double size) noexcept nogil:
        """An outlier is proposed five times too often, or a long record's would be slow to find."""
        cdef double often = fmin(5 * self.outliers, 0.5), old = self.wildness[j], new = 1
        cdef double prob = self.uniform(), ratio
        if prob < often:
            new = self.least_outlier * often / (often - prob)
        elif old == 1:
            return
        ratio = old / new * exp(0.5 * (square(size / old) - square(size / new)))
        if (new > 1) != (old > 1):
            prob = (self.outliers + TINY) * (1 - often) / ((often + TINY) * (1 - self.outliers))
            ratio *= prob if new > 1 else 1 / prob
        if self.uniform() < ratio:
            self.wildness[j] = new

    cdef double move_one(self, Rates* own) noexcept nogil:
        """Two Metropolis–Hastings steps. Gives the log likelihood at the end.

        A last reading that is far too low may be an outlier, a new rate, or a location that was
        always fast. Rates are proposed afresh from the readings, so a chain can jump between these.
        """
        cdef Rates new = own[0]
        cdef double fit = self.follow(own), weight = self.weigh(own, False), tried, ratio, was = 1
        cdef double what = self.uniform()
        cdef Py_ssize_t flipped = -1
        ratio = self.weigh(&new, True)
        tried = self.follow(&new)
        if self.uniform() * weight < ratio * exp(tried - fit):
            own[0], fit, weight = new, tried, ratio

        new.turn, ratio = own.turn, 1
        if what < 0.6:
            flipped = self.pick(0, self.last)
            was, ratio = self.wildness[flipped], self.outliers / (1 - self.outliers)
            if was > 1:
                self.wildness[flipped], ratio = 1, 1 / (ratio + TINY)
            else:
                self.wildness[flipped] = self.least_outlier / (1 - self.uniform())
        if what > 0.3 and self.last > 1:
            new.turn = self.pick(1, self.last - 1) if self.uniform() < 0.5 else self.last
            ratio *= self.turn_weight(new.turn) / self.turn_weight(own.turn)
        ratio *= self.weigh(&new, True)
        tried = self.follow(&new)
        if self.uniform() * weight < ratio * exp(tried - fit):
            own[0] = new
            return tried
        if flipped >= 0:
            self.wildness[flipped] = was
        self.set_gains(own)
        return fit

    cdef inline Py_ssize_t pick(self, Py_ssize_t low, Py_ssize_t high) noexcept nogil:
        return min(low + <Py_ssize_t> (self.uniform() / (1 - LAST) * (high - low + 1)), high)

    cdef inline double turn_weight(self, Py_ssize_t turn) noexcept nogil:
        """The prior odds of a change at this reading, over its proposal probability."""
        if turn == self.last:
            return 1
        return (self.changes * (self.time[turn + 1] - self.time[turn]) + TINY) / (
            (1 - LAST) / (self.last - 1) + (LAST if turn == self.last - 1 else 0)
        )

    cdef inline void set_gains(self, Rates* own) noexcept nogil:
        cdef Py_ssize_t j
        self.gain[0] = 0
        for j in range(1, self.last + 1):
            self.gain[j] = (own.later if j > own.turn else own.rate) * (
                self.clock[j] - self.clock[j - 1]
            )

    cdef inline double follow(self, Rates* own) noexcept nogil:
        self.set_gains(own)
        return self.log_likelihood()

    cdef double weigh(self, Rates* own, bint draw) noexcept nogil:
        """The prior of the rates over the density with which they are proposed, after any draw.

        Each comes as often from its prior as from the slope of the readings that it spans.
        """
        cdef Slope slope = self.chord(0, own.turn)
        cdef double away, usual, weight
        if draw:
            own.rate = own.later = self.either(self.centre, self.spread, slope)
        away = log(own.rate) - self.centre
        usual = bell(away, self.spread)
        weight = (1 - self.unusual) * usual + TINY
        weight += self.unusual * bell(away - self.unusual_shift, self.unusual_spread)
        weight /= 0.5 * (usual + folded(own.rate, slope))
        if own.turn < self.last:
            slope = self.chord(own.turn, self.last)
            if draw:
                own.later = self.either(log(own.rate), self.change_spread, slope)
            usual = bell(log(own.later / own.rate), self.change_spread) + TINY
            weight *= usual / (0.5 * (usual + folded(own.later, slope)))
        return weight

    cdef inline double either(self, double centre, double spread, Slope slope) noexcept nogil:
        if self.uniform() < 0.5:
            return exp(centre + spread * self.normal())
        return fabs(slope.mean + slope.sd * self.normal())

    cdef inline Slope chord(self, Py_ssize_t start, Py_ssize_t end) noexcept nogil:
        """Between two readings, or their neighbours if they are outliers."""
        cdef Slope slope
        cdef double per_time
        if start == end:
            slope.mean = slope.sd = exp(self.centre)
            return slope
        if self.wildness[start] > 1 and start + 1 < end:
            start += 1
        if self.wildness[end] > 1 and start + 1 < end:
            end -= 1
        per_time = 1 / (self.clock[end] - self.clock[start])
        slope.mean = fmax(self.level[end] - self.level[start], 0) * per_time
        slope.sd = sqrt(
            (self.noise(start) + self.noise(end)) * square(per_time)
            + square(self.fluctuation * slope.mean) * per_time
        )
        return slope


cdef inline double square(double x) noexcept nogil:
    return x * x


cdef inline double bell(double deviation, double sd) noexcept nogil:
    return exp(-0.5 * square(deviation / sd)) / sd


cdef inline double folded(double rate, Slope slope) noexcept nogil:
    """The density of the logarithm of |mean + sd × normal|, without its constant."""
    return rate * (bell(rate - slope.mean, slope.sd) + bell(rate + slope.mean, slope.sd)) + TINY
