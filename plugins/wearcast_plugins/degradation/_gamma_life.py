"""The gain of the trend at which gamma wear reaches a threshold."""

from collections.abc import Callable
from functools import partial

import numpy as np

import wearcast as wc
from wearcast_kernels import gamma
from wearcast_kernels.laws import Number

Kernel = Callable[[gamma.Function, wc.Array], wc.Array]

# Below the first, failure probability is proportional to the shape; the second is near overflow.
_LEAST_SHAPE, _MOST_SHAPE = 1e-30, 1e290


def fixed_life(coefficient: Number, rate: Number, distance: wc.Array) -> wc.Lifetime:
    """Until the wear gains `distance`. All arguments broadcast."""
    with np.errstate(over="ignore"):
        scaled = np.asarray(rate * distance)
    return _GammaLife(coefficient, partial(gamma.fixed, distance=scaled), scaled.shape)


def random_life(
    coefficient: Number, rate: Number, level: wc.Array, threshold: wc.Threshold
) -> wc.Lifetime | None:
    """Until a working asset reaches `threshold`, if the kernel knows it."""
    if (family := threshold.family()) is None:
        return None
    level = np.where(threshold.reached(level), threshold.sign * np.inf, level)
    kernel = partial(gamma.random, rate=rate, level=level, law=gamma.Law(*family, threshold.sign))
    return _GammaLife(coefficient, kernel, np.broadcast(rate, level).shape)


class _GammaLife(wc.Lifetime):
    def __init__(self, coefficient: Number, kernel: Kernel, shape: tuple[int, ...]) -> None:
        super().__init__(np.broadcast_shapes(shape, np.shape(coefficient)))
        self._coefficient, self._kernel = coefficient, kernel

    def _gained(self, gain: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._coefficient * gain)

    def _cdf(self, time: wc.Array) -> wc.Array:
        return self._kernel("cdf", self._gained(time))

    def _sf(self, time: wc.Array) -> wc.Array:
        return self._kernel("sf", self._gained(time))

    def _ppf(self, probability: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._kernel("ppf", probability) / self._coefficient)

    def _pdf(self, time: wc.Array) -> wc.Array:
        log_hazard, odds = self._log_hazard(time)
        with np.errstate(invalid="ignore", over="ignore"):
            density = np.exp(log_hazard - np.logaddexp(0, odds))
        return np.where((odds < np.inf) & (self._gained(time) < _MOST_SHAPE), density, 0.0)

    def _hazard(self, time: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.exp(self._log_hazard(time)[0])

    def _log_hazard(self, gain: wc.Array) -> tuple[wc.Array, wc.Array]:
        """ln(hazard) and the log odds of failure. The hazard is cdf times the slope of the odds."""
        gained = np.clip(self._gained(gain), _LEAST_SHAPE, _MOST_SHAPE)
        odds = self._kernel("log_odds", gained)
        with np.errstate(all="ignore"):
            by_shape = np.log(self._rise(gained, odds)) - np.log(gained) - np.logaddexp(0, -odds)
            log_hazard = np.where(np.isinf(odds), odds, by_shape + np.log(self._coefficient))
        return np.where(np.isnan(log_hazard), -np.inf, log_hazard), odds

    def _rise(self, gained: wc.Array, odds: wc.Array) -> wc.Array:
        """The slope of the log odds in ln(shape), by differences of the fourth order."""

        def across(step: wc.Array) -> wc.Array:
            low, high = (self._kernel("log_odds", gained * np.exp(s)) for s in (-step, step))
            return np.asarray((high - low) / (2 * step))

        rough = np.abs(across(1e-3 / np.sqrt(1 + np.minimum(gained, 1e12))))
        step = 0.005 * np.clip(np.maximum(np.abs(odds), 1) / rough, 1e-12, 1)
        return np.maximum((4 * across(step) - across(2 * step)) / 3, 0)
