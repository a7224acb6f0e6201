"""Quantiles, densities and moments of a lifetime that is known by its distribution function alone.

Nothing here has a scale of its own, so the answers are the same in seconds and in years.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from wearcast.core.arrays import Array

Function = Callable[[Array], Array]
_LOG_TIME_LIMIT = 690.0
_TAILS = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2])
#: The power of a tail is known to about this factor, from quantiles that far out.
_POWER_MARGIN = 1.001


def invert(
    cdf: Function, sf: Function, probability: Array, shape: tuple[int, ...], upper: bool = False
) -> Array:
    """The least time at which `cdf`, or with `upper` `sf`, reaches `probability`, to 1e-12.

    Regula falsi (Illinois) on the log odds against log time, where most lifetimes are nearly
    straight, with bisection wherever the odds are out of range or progress is slow.
    """
    shape = np.broadcast_shapes(probability.shape, shape)
    target = (np.log(probability) - np.log1p(-probability)) * (-1 if upper else 1)
    needs_upper_tail = upper or bool(np.any(probability > 1 - 1e-4))

    def excess(time: Array) -> Array:
        failed = np.clip(cdf(time), 0, 1)
        working = np.maximum(sf(time), 0) if needs_upper_tail else 1 - failed
        with np.errstate(divide="ignore"):
            return np.broadcast_to(np.log(failed) - np.log(working) - target, shape)

    at_start = excess(np.zeros(()))
    at_once, unknown, never = at_start >= 0, np.isnan(at_start), excess(np.full((), np.inf)) < 0
    low, high = np.full(shape, -_LOG_TIME_LIMIT), np.full(shape, _LOG_TIME_LIMIT)
    f_low, f_high = np.full(shape, -np.inf), np.full(shape, np.inf)
    done, side, best = at_once | never | unknown, np.zeros(shape), np.zeros(shape)
    for step in range(120):
        if done.all():
            break
        with np.errstate(invalid="ignore", divide="ignore"):
            share = f_low / (f_low - f_high)
        usable = (share > 0) & (share < 1) & (step < 30 or step % 2 == 0)
        trial = low + np.where(usable, share, 0.5) * (high - low)
        if step:  # until there is a bracket, walk out from a time of 1 in growing strides
            stride = 2.0 ** min(step, 11)
            trial = np.where(high == _LOG_TIME_LIMIT, np.minimum(low + stride, trial), trial)
            trial = np.where(low == -_LOG_TIME_LIMIT, np.maximum(high - stride, trial), trial)
        best = np.where(done, best, trial)
        value = excess(np.exp(best))
        above = value >= 0
        f_low = np.where(above, np.where(side > 0, f_low / 2, f_low), value)
        f_high = np.where(above, value, np.where(side < 0, f_high / 2, f_high))
        low, high = np.where(above, low, best), np.where(above, best, high)
        side = np.where(above, 1.0, -1.0)
        done = done | (high - low < 1e-12) | (np.abs(value) < 1e-11)
    never = never | (low > _LOG_TIME_LIMIT - 1)
    return np.select([unknown, at_once, never], [np.nan, 0.0, np.inf], np.exp(best))


def density(cdf: Function, sf: Function, time: Array, spread: Array) -> Array:
    """The slope of `cdf`, by differences of the smaller tail, which keeps its digits."""
    finite = np.isfinite(time)
    time = np.where(finite, time, 0.0)
    step = 1e-4 * np.where(
        time > 0, np.minimum(time, np.maximum(spread, 1e-6 * time)), 1e-3 * spread
    )
    step = np.maximum(step, 1e-300)
    early, late = np.maximum(time - step, 0), time + step
    failed = cdf(late)
    change = np.where(failed < 0.5, failed - cdf(early), sf(early) - sf(late))
    return np.where(finite, np.maximum(change, 0) / (late - early), 0.0)


def hazard(pdf: Function, sf: Function, ppf: Function, time: Array) -> Array:
    """pdf / sf. Where sf has run out of digits, the last hazard that can be computed stands in."""
    working = sf(time)
    if (lost := working < 1e-290).any() or np.isinf(time).any():
        last = np.minimum(ppf(np.full((), 1 - 1e-10)), 1e300)
        time = np.where(lost | np.isinf(time), last, time)
        working = sf(time)
    gone = working <= 0  # an unknown life is not gone, and gives NaN
    return np.where(gone, np.inf, pdf(time) / np.where(gone, 1, working))


def log_of_tail(tail: Array, other: Array) -> Array:
    """ln(`tail`), from the other tail where that is the smaller and so has the digits."""
    with np.errstate(divide="ignore"):
        return np.where(other < 0.5, np.log1p(-np.minimum(other, 0.5)), np.log(tail))[()]


class Panels:
    """Moments, as integrals of a tail by Gauss–Legendre between quantiles."""

    def __init__(self, sf: Function, ppf: Function, shape: tuple[int, ...]) -> None:
        self._sf, self._lead = sf, (-1,) + (1,) * len(shape)
        probabilities = np.concatenate([_TAILS, [0.5], 1 - _TAILS[::-1]]).reshape(self._lead)
        edges = np.broadcast_to(ppf(probabilities), (len(probabilities), *shape))
        self._endless, self._unknown = np.isinf(edges[-1]), np.isnan(edges[0])
        edges = np.where(self._endless | self._unknown, 0.0, edges)
        self._edges = np.concatenate([np.zeros((1, *shape)), edges])

    def moment(self, order: int) -> Array:
        """The expected value of the life to this power."""
        with np.errstate(over="ignore", invalid="ignore"):
            total = self._integral(lambda t: order * t ** (order - 1) * self._sf(t), self._edges)
            return self._with_remainder(total, order)

    def variance(self, cdf: Function) -> Array:
        """From the moments about the median, where nothing cancels, however narrow the life."""
        middle = len(_TAILS) + 1
        median, first, second = self._edges[middle], np.zeros(()), np.zeros(())
        sides = (-1, cdf, self._edges[: middle + 1]), (1, self._sf, self._edges[middle:])
        with np.errstate(over="ignore", invalid="ignore"):
            for sign, tail, edges in sides:
                for time, weight in self._nodes(edges):
                    mass = sign * weight * tail(time)
                    first = first + mass.sum(0)
                    second = second + (2 * (time - median) * mass).sum(0)
            return self._with_remainder(np.maximum(second - first**2, 0), 2)

    def _integral(self, function: Function, edges: Array) -> Array:
        return np.asarray(sum((w * function(time)).sum(0) for time, w in self._nodes(edges)))

    def _nodes(self, edges: Array) -> Iterator[tuple[Array, Array]]:
        nodes, weights = (x.reshape(self._lead) for x in np.polynomial.legendre.leggauss(16))
        for start, end in pairwise(edges):
            half = (end - start) / 2
            yield start + half * (1 + nodes), half * weights

    def _with_remainder(self, total: Array, order: int) -> Array:
        """Beyond the last edge the tail is taken to fall as a power, which may have no moment."""
        with np.errstate(all="ignore"):
            # The faster of the last two panels, so that a gap between two modes is no heavy tail.
            widths = np.log(self._edges[-2:] / self._edges[-3:-1])
            power = np.log(_TAILS[1] / _TAILS[0]) / widths.min(0)
            beyond = _TAILS[0] * self._edges[-1] ** order * order / (power - order)
        heavy = (power > 0) & (power <= order * _POWER_MARGIN)
        total = total + np.where(power > order, beyond, 0)
        endless = self._endless | heavy | np.isnan(total)
        return np.select([self._unknown, endless], [np.nan, np.inf], total)
