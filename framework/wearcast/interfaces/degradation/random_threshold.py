"""The life of any process under any uncertain threshold."""

from collections.abc import Callable

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.threshold import Threshold
from wearcast.life.lifetime import Lifetime

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Panels in the log odds that the threshold lies further off. Beyond them lies 2e-16 of it.
_EDGES = np.array([-36.0, -22, -14, -8, -4, -2, 0, 2, 4, 8, 14, 22, 36])
_TOLERANCE = 1e-8
_DEPTH = 24
_BLOCK = 2048


class ThresholdMixture(Lifetime):
    """The life to a fixed distance, averaged over the thresholds that the asset has not reached.

    The average is by adaptive quadrature, because a process with little scatter makes the
    integrand a step whose place depends on the time.
    """

    _by_quadrature = True

    def __init__(
        self,
        passage: Callable[[Array, Array, Array], Lifetime],
        threshold: Threshold,
        age: Array,
        level: Array,
    ) -> None:
        super().__init__(age.shape)
        self._passage, self._threshold, self._age, self._level = passage, threshold, age, level

    def _cdf(self, time: Array) -> Array:
        return np.minimum(self._average(Lifetime.cdf, time), 1)

    def _sf(self, time: Array) -> Array:
        return np.minimum(self._average(Lifetime.sf, time), 1)

    def _average(self, tail: Callable[[Lifetime, Array], Array], time: Array) -> Array:
        shape = np.broadcast_shapes(time.shape, self.shape)
        points = np.stack(
            [np.broadcast_to(x, shape).ravel() for x in (time, self._age, self._level)]
        )
        result = np.empty(points.shape[1])
        for start in range(0, len(result), _BLOCK):
            result[start : start + _BLOCK] = self._refine(tail, points[:, start : start + _BLOCK])
        return result.reshape(shape)

    def _refine(self, tail: Callable[[Lifetime, Array], Array], points: Array) -> Array:
        size = points.shape[1]
        owner = np.repeat(np.arange(size), len(_EDGES) - 1)
        low, high = np.tile(_EDGES[:-1], size), np.tile(_EDGES[1:], size)
        whole, total = self._panels(tail, points[:, owner], low, high), np.zeros(size)
        for _ in range(_DEPTH):
            middle = (low + high) / 2
            owner, low, high = np.tile(owner, 2), np.r_[low, middle], np.r_[middle, high]
            halves = self._panels(tail, points[:, owner], low, high)
            estimate = total + np.bincount(owner, halves, size)
            error = np.tile(np.abs(halves.reshape(2, -1).sum(0) - whole), 2)
            rough = error > _TOLERANCE * estimate[owner] + 1e-300
            if not rough.any() or rough.sum() > 200 * size:
                break
            total += np.bincount(owner[~rough], halves[~rough], size)
            owner, low, high, whole = owner[rough], low[rough], high[rough], halves[rough]
        return estimate

    def _panels(
        self, tail: Callable[[Lifetime, Array], Array], points: Array, low: Array, high: Array
    ) -> Array:
        time, age, level = points[:, :, None]
        half = (high - low)[:, None] / 2
        odds = np.exp(low[:, None] + half * (1 + _NODES))
        distance = self._threshold.distance(level, odds / (1 + odds))
        # Rounding can put the nearest thresholds at the level itself, yet the asset still works.
        distance = np.where(self._threshold.reached(level), 0, np.clip(distance, 1e-100, 1e100))
        life = self._passage(*np.broadcast_arrays(distance, age, level))
        # Each panel's weights sum to its exact probability, so that 0 and 1 come out exact.
        weights = _WEIGHTS * odds / (1 + odds) ** 2
        mass = np.sinh(half[:, 0]) / (2 * np.cosh(low / 2) * np.cosh(high / 2))
        result: Array = mass * (weights * tail(life, time)).sum(1) / weights.sum(1)
        return result
