"""Quantiles, densities and means of a lifetime that is known by its distribution function alone.

Nothing here has a scale of its own, so the answers are the same in seconds and in years.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from wearcast.core.arrays import Array

Function = Callable[[Array], Array]
_LOG_TIME_LIMIT = 690.0


def invert(cdf: Function, sf: Function, probability: Array, shape: tuple[int, ...]) -> Array:
    """The least time at which `cdf` reaches `probability`, to a relative 1e-12.

    Regula falsi (Illinois) on the log odds against log time, where most lifetimes are nearly
    straight, with bisection wherever the odds are out of range or progress is slow.
    """
    shape = np.broadcast_shapes(probability.shape, shape)
    target = np.log(probability) - np.log1p(-probability)
    needs_upper_tail = bool(np.any(probability > 1 - 1e-4))

    def excess(time: Array) -> Array:
        failed = np.clip(cdf(time), 0, 1)
        working = np.maximum(sf(time), 0) if needs_upper_tail else 1 - failed
        with np.errstate(divide="ignore"):
            return np.broadcast_to(np.log(failed) - np.log(working) - target, shape)

    at_once, never = excess(np.zeros(())) >= 0, excess(np.full((), np.inf)) < 0
    low, high = np.full(shape, -_LOG_TIME_LIMIT), np.full(shape, _LOG_TIME_LIMIT)
    f_low, f_high = np.full(shape, -np.inf), np.full(shape, np.inf)
    done, side, best = at_once | never, np.zeros(shape), np.zeros(shape)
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
    return np.where(at_once, 0.0, np.where(never, np.inf, np.exp(best)))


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
    alive = working > 0
    return np.where(alive, pdf(time) / np.where(alive, working, 1), np.inf)


def expected(sf: Function, ppf: Function, shape: tuple[int, ...]) -> Array:
    """The integral of `sf`, by Gauss–Legendre between quantiles."""
    tails = np.array([1e-12, 1e-9, 1e-6, 1e-4, 1e-3, 0.01, 0.05, 0.2])
    lead = (-1,) + (1,) * len(shape)
    probabilities = np.concatenate([tails, [0.5], 1 - tails[::-1]])
    edges = np.broadcast_to(ppf(probabilities.reshape(lead)), (len(probabilities), *shape))
    endless = np.isinf(edges[-1])
    edges = np.concatenate([np.zeros((1, *shape)), np.where(endless, 0.0, edges)])
    nodes, weights = np.polynomial.legendre.leggauss(16)
    total = np.zeros(shape)
    for start, end in pairwise(edges):
        half = (end - start) / 2
        total += half * np.sum(
            weights.reshape(lead) * sf(start + half * (1 + nodes.reshape(lead))), 0
        )
    return np.where(endless, np.inf, total)
