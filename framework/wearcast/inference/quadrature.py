"""The likelihood of each asset's history under any law, from its density alone.

The method is that of the kernel for gamma wear. An asset's random effect is integrated out around
its mode. Noise is filtered with a normal belief about the error of the latest reading: each step is
integrated under its own law, and only the result is taken as normal (assumed-density filtering).
"""

from collections.abc import Callable
from functools import cache

import numpy as np
import scipy

from wearcast.core.arrays import Array, Number
from wearcast.inference.increments import Steps
from wearcast.inference.law import Law
from wearcast.inference.tabulated import Tabulated
from wearcast_kernels.likelihood import Followed

#: The laws of assets whose rates are exp(s) times the fleet's.
AtRate = Callable[[Array], Law]

_AT_ONCE = 1 << 16  # values of the density
# The nodes of a step, and how far the logarithm of its integrand has fallen at their ends. The
# probability below a share of the upper end comes from the table, as the density may have a pole.
_NODES, _TWO_SIDED_NODES, _DROP, _FLOOR = 20, 48, 12.0, 1e-3
_APART = np.array([-1.0, 0.0, 1.0])[:, None, None]
_NOISY_APART = 1.5  # standard deviations between the three rates that give the parabola


class Histories:
    """Arrays go by (rate, asset or increment, draw). `gain` goes by increment and draw."""

    def __init__(
        self, table: Tabulated, at_rate: AtRate, steps: Steps, gain: Array, noise: Number | None
    ) -> None:
        """`noise` is the variance of a reading's error."""
        self._table, self._at_rate, self._steps, self._noise = table, at_rate, steps, noise
        self._law = law = at_rate(np.zeros((1, 1, 1)))
        draws = np.broadcast(law.mean, law.variance, gain[:1], 0.0 if noise is None else noise)
        self._gain = np.broadcast_to(gain, (len(steps), draws.shape[-1]))
        self._zero = np.zeros((1, len(steps.counts), draws.shape[-1]))

    def filtered(self, spread: Number) -> Followed:
        """`spread` is the standard deviation of the logarithm of the asset-specific rate."""
        if not np.any(spread):
            (value,), (error,), (variance,) = self._given(np.zeros((1, 1, 1)))
            return Followed(value, self._zero[0], self._zero[0], error, self._zero[0], variance)
        spread = np.maximum(spread, 1e-8)
        self._zero = self._zero + np.zeros(np.shape(spread))
        self._gain = np.broadcast_to(self._gain, (len(self._steps), self._zero.shape[-1]))
        mean, sd = self._first_guess(spread)
        apart = 1.0 if self._noise is None else _NOISY_APART
        # How often wear comes says nothing of its size, so with an atom the guess may be far out.
        for _ in range(1 + (self._noise is None) + self._table.atom):
            centre, step = mean, apart * sd
            values, errors, variances = self._given(centre + _APART * step)
            value, mean, sd = _parabola(values, centre, step, spread)
        if self._noise is None:
            value, mean, sd = self._integrated(mean, sd, spread)
        slope = (errors[2] - errors[0]) / (2 * step)
        return Followed(value, mean, sd, errors[1] + slope * (mean - centre), slope, variances[1])

    def _first_guess(self, spread: Number) -> tuple[Array, Array]:
        """The mode of the log rate and its deviation, by Newton's method on a quasi-likelihood."""
        read = self._steps.counts[:, None] > 0
        gain = np.where(read, self._by_asset(self._gain[None])[0], 1.0)
        expected = (self._law.mean * gain + self._zero)[0]
        ratio = np.where(read, self._by_asset(self._steps.wear[None, :, None])[0] / expected, 1.0)
        # The ratio estimates exp(s) with the variance exp(2 s) of_wear + of_noise.
        of_wear = (self._law.variance * gain + self._zero)[0] / expected**2
        of_noise = np.where(read, 2 * (0.0 if self._noise is None else self._noise), 1e30)
        of_noise = of_noise / expected**2
        if not self._table.monotone:
            of_wear, of_noise = 0 * of_wear, of_noise + of_wear
        hidden = of_noise / (2 * of_noise**0.5 - np.minimum(ratio, 0.999 * of_noise**0.5) + 1e-300)
        s = np.log(np.maximum(np.maximum(ratio, np.minimum(hidden, 1)), 1e-9))
        s = np.where(ratio == 0, 0.0, s) if self._table.atom else s
        for _ in range(3):
            r = np.exp(s)
            inverse = 1 / (r * r * of_wear + of_noise)
            bend = r * ((2 * r - ratio) * of_noise + r * r * ratio * of_wear) * inverse**2
            bend = np.maximum(bend, r * r * inverse / 4) + 1 / spread**2
            s = s + np.clip(((ratio - r) * r * inverse - s / spread**2) / bend, -2, 2)
        return s, bend**-0.5

    def _integrated(self, mean: Array, sd: Array, spread: Number) -> tuple[Array, Array, Array]:
        """By adaptive Gauss–Hermite quadrature."""
        nodes, weights = (x[:, None, None] for x in _hermite())
        s = mean + nodes * sd
        logs = self._given(s)[0] + (nodes**2 - (s / spread) ** 2) / 2
        mass = weights * np.exp(logs - (top := logs.max(0)))
        total = mass.sum(0)
        shift = (mass * nodes).sum(0) / total
        width = np.sqrt(np.maximum((mass * nodes**2).sum(0) / total - shift**2, 0.1))
        return top + np.log(total * sd / spread), mean + sd * shift, sd * width

    def _given(self, s: Array) -> tuple[Array, Array, Array]:
        """At these log rates: the log-likelihood, and the mean and variance of the last error."""
        steps, law, zero = self._steps, self._at_rate(s), 0 * s + self._zero
        named = (*law.params.values(), law.mean, law.variance)
        if self._noise is None:
            logs = np.empty((len(zero), *self._gain.shape))
            size = max(_AT_ONCE // zero[:, 0].size, 1)
            for rows in (slice(start, start + size) for start in range(0, len(steps), size)):
                own = [np.broadcast_to(x, zero.shape)[:, steps.owner[rows]] for x in named]
                logs[:, rows] = _like(law, own).log_density(
                    steps.wear[rows, None], self._gain[rows]
                )
            return self._by_asset(logs), zero, zero
        noise = np.maximum(self._noise, 1e-300)
        value, error, variance = zero.copy(), zero.copy(), zero + noise
        for rank in range(steps.counts.max(initial=0)):
            assets = np.flatnonzero(steps.counts > rank)
            now, whole = steps.offsets[assets] + rank, noise + variance[:, assets]
            seen = steps.wear[now, None] + error[:, assets]
            own = [np.broadcast_to(x, zero.shape)[:, assets] for x in named]
            log, mean, scatter = self._convolved(law, [seen, whole**0.5, self._gain[now], *own])
            share = noise / whole
            value[:, assets] += log
            error[:, assets] = share * (seen - mean)
            variance[:, assets] = share * (variance[:, assets] + share * scatter)
        return value, error, variance

    def _by_asset(self, values: Array) -> Array:
        read = self._steps.counts > 0
        sums = np.zeros((len(values), len(read), values.shape[-1]))
        if read.any():
            sums[:, read] = np.add.reduceat(values, self._steps.offsets[:-1][read], axis=1)
        return sums

    def _convolved(self, law: Law, tables: list[Array]) -> Array:
        flat = np.stack(np.broadcast_arrays(*tables)).reshape(len(tables), -1, 1)
        found, size = np.empty((3, flat.shape[1])), _AT_ONCE // _NODES
        for start in range(0, flat.shape[1], size):
            seen, width, gain, *own = flat[:, start : start + size]
            found[:, start : start + size] = self._step(_like(law, own), gain, seen, width)
        return found.reshape(3, *tables[0].shape)

    def _step(self, law: Law, gain: Array, seen: Array, width: Array) -> tuple[Array, Array, Array]:
        """The log density of wear plus a normal error, and the wear's mean and variance then."""
        lump = law.variance / law.mean
        lumps = law.mean * gain / lump
        place = _monotone_nodes if self._table.monotone else _two_sided_nodes
        wear, weights, floor = (lump * x for x in place(lumps, seen / lump, width / lump))
        logs = law.log_density(wear, gain) + np.log(weights)
        if self._table.monotone:
            rest = scipy.special.log_ndtr(-self._table.deviate(lumps, floor / lump, law.params))
            wear, logs = np.c_[wear, floor * lumps / (lumps + 1)], np.c_[logs, rest]
        elif self._table.atom:
            wear, logs = np.c_[wear, floor], np.c_[logs, law.log_density(floor, gain)]
        logs = logs - ((seen - wear) / width) ** 2 / 2
        mass = np.exp(logs - (top := logs.max(1, keepdims=True)))
        total = mass.sum(1)
        mean = (mass * wear).sum(1) / total
        variance = (mass * (wear - mean[:, None]) ** 2).sum(1) / total
        return top[:, 0] + np.log(total / width[:, 0] / np.sqrt(2 * np.pi)), mean, variance


def _like(law: Law, own: list[Array]) -> Law:
    """The law with other values of its parameters, and then of its mean and variance."""
    return Law(law.formulas, dict(zip(law.params, own, strict=False)), (own[-2], own[-1]))


def _monotone_nodes(lumps: Array, seen: Array, width: Array) -> tuple[Array, Array, Array]:
    """Nodes, weights and the floor below them, in lumps: where gamma wear would matter."""
    pull = seen - width**2
    root = np.sqrt(pull**2 + 4 * lumps * width**2)
    mode = np.where(pull > 0, (pull + root) / 2, 2 * lumps * width**2 / (root - pull))
    # Twice the gamma law's own tail, for laws whose tail is heavier.
    tail = mode * (np.sqrt(2 * _DROP / lumps) + 2 * _DROP / lumps)
    high = mode + (tail**-2 + 1 / (2 * _DROP * width**2)) ** -0.5
    low = mode - np.sqrt(2 * _DROP / (lumps / mode**2 + 1 / width**2))
    start, end = np.sqrt(np.maximum(low, _FLOOR * high)), np.sqrt(high)
    nodes, weights = _legendre()
    roots = start + (end - start) * (nodes + 1) / 2
    return roots**2, weights * roots * (end - start), _FLOOR * high


def _two_sided_nodes(lumps: Array, seen: Array, width: Array) -> tuple[Array, Array, Array]:
    """Evenly, from where normal wear would matter toward the reading, which a jump would reach."""
    sd = (1 / lumps + 1 / width**2) ** -0.5
    mode, reach = sd**2 * (1 + seen / width**2), np.sqrt(2 * _DROP) * sd
    toward = np.clip(seen, mode - reach, mode + reach)
    low, high = np.minimum(mode, toward) - reach, np.maximum(mode, toward) + reach
    step = (high - low) / _TWO_SIDED_NODES
    return low + step * (np.arange(_TWO_SIDED_NODES) + 0.5), step, np.zeros(step.shape)


def _parabola(
    values: Array, centre: Array, step: Array, spread: Number
) -> tuple[Array, Array, Array]:
    """Laplace's approximation, from the log-likelihood at `centre` and a `step` to either side."""
    low, middle, high = logs = values - ((centre + _APART * step) / spread) ** 2 / 2
    slope = (high - low) / (2 * step)
    bend = np.maximum((2 * middle - low - high) / step**2, 0.5 / spread**2)
    move = np.clip(slope / bend, -1, 1)
    # Beside a cliff the parabola rises far above the function, and a fit would seek out the error.
    top = np.minimum(logs.max(0) + 2, middle + move * (slope - bend * move / 2))
    return top - np.log(spread * bend**0.5), centre + move, bend**-0.5


@cache
def _legendre() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(_NODES)


@cache
def _hermite() -> tuple[Array, Array]:
    nodes, weights = np.polynomial.hermite_e.hermegauss(7)
    return nodes, weights / weights.sum()
