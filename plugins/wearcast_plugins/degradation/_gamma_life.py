"""The remaining life of a gamma process, which depends on time only through the shape gained."""

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation._trends import Number, Trend


def fixed_life(
    trend: Trend, coefficient: Number, rate: Number, age: wc.Array, distance: wc.Array
) -> wc.Lifetime:
    """The time from `age` until the wear gains `distance`. All arguments broadcast."""
    return _GammaLife(trend, coefficient, age, np.asarray(rate * distance))


def random_life(
    trend: Trend,
    coefficient: Number,
    rate: Number,
    age: wc.Array,
    level: wc.Array,
    threshold: wc.Threshold,
) -> wc.Lifetime | None:
    """The time from `age` until a working asset reaches `threshold`, if the kernel knows it."""
    return None


class _GammaLife(wc.Lifetime):
    def __init__(self, trend: Trend, coefficient: Number, age: wc.Array, x: wc.Array) -> None:
        parts = (coefficient, age, x, *vars(trend).values())
        super().__init__(np.broadcast_shapes(*map(np.shape, parts)))
        self._trend, self._coefficient, self._age, self._x = trend, coefficient, age, x

    def _gained(self, time: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._coefficient * self._trend.gain(self._age, time))

    def _cdf(self, time: wc.Array) -> wc.Array:
        from scipy.special import gammaincc

        return np.where(self._x > 0, gammaincc(self._gained(time), self._x), 1.0)

    def _sf(self, time: wc.Array) -> wc.Array:
        from scipy.special import gammainc

        return np.where(self._x > 0, gammainc(self._gained(time), self._x), 0.0)

    def _ppf(self, probability: wc.Array) -> wc.Array:
        from scipy.special import gdtrib

        gained = np.where(self._x > 0, gdtrib(1, 1 - probability, self._x), 0.0)
        return self._trend.time_for(self._age, gained / self._coefficient)
