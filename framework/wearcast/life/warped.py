"""A life on a clock that drifts away from true time."""

from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.life.indexing import Index, picked
from wearcast.life.lifetime import Lifetime, part_of

_NEWTON_STEPS = 8  # the logarithms are nearly straight, so this gives every digit


class Warp(NamedTuple):
    """A time t counts as t exp(`pace`) (1 + t / `span`) ** `power`."""

    pace: float
    power: float
    span: Number

    def __call__(self, time: Array) -> Array:
        with np.errstate(over="ignore"):
            logs = self.pace + self.power * np.log1p(np.minimum(time, 1e290) / self.span)
            return np.asarray(time * np.exp(logs))

    def inverse(self, shown: Array) -> Array:
        inside = (shown > 0) & (shown < np.inf)
        target = np.log(np.where(inside, shown, 1) / self.span) - self.pace
        u = target
        for _ in range(_NEWTON_STEPS):
            reach = np.logaddexp(0, u)
            u = u - (u + self.power * reach - target) / (1 + self.power * np.exp(u - reach))
        with np.errstate(over="ignore"):
            return np.where(inside, self.span * np.exp(u), shown)


class WarpedLife(Lifetime):
    """`life` is that on the clock, from the time that it shows at `age`."""

    def __init__(self, life: Lifetime, warp: Warp, age: Number = 0.0) -> None:
        super().__init__(life.shape, life.warnings)
        self._life, self._warp, self._age = life, warp, age
        self._start, self._guess = warp(np.asarray(age)), life._guess
        self._by_quadrature = life._by_quadrature

    def _of_assets(self, index: Index) -> Lifetime:
        span, age = (picked(table, self.shape, index) for table in (self._warp.span, self._age))
        return WarpedLife(part_of(self._life, index), self._warp._replace(span=span), age)

    def _shown(self, time: Array) -> Array:
        return np.maximum(self._warp(self._age + time) - self._start, 0)

    def _cdf(self, time: Array) -> Array:
        return self._life.cdf(self._shown(time))

    def _sf(self, time: Array) -> Array:
        return self._life.sf(self._shown(time))

    def _ppf(self, probability: Array) -> Array:
        shown = self._life.ppf(probability)
        time = np.maximum(self._warp.inverse(self._start + shown) - self._age, 0)
        return np.where(shown > 0, time, 0.0)
