"""The remaining life of a gamma process, which depends on time only through the shape gained."""

from collections.abc import Callable
from functools import partial

import numpy as np

import wearcast as wc
from wearcast.inference import Curve, Number
from wearcast_kernels import gamma

Kernel = Callable[[gamma.Function, wc.Array], wc.Array]

# Below the first, the chance of failure is proportional to the shape; the second is near overflow.
_LEAST_SHAPE, _MOST_SHAPE = 1e-30, 1e290


def fixed_life(
    trend: Curve, coefficient: Number, rate: Number, age: wc.Array, distance: wc.Array
) -> wc.Lifetime:
    """The time from `age` until the wear gains `distance`. All arguments broadcast."""
    with np.errstate(over="ignore"):
        scaled = np.asarray(rate * distance)
    return _GammaLife(trend, coefficient, age, partial(gamma.fixed, distance=scaled), scaled.shape)


def random_life(
    trend: Curve,
    coefficient: Number,
    rate: Number,
    age: wc.Array,
    level: wc.Array,
    threshold: wc.Threshold,
) -> wc.Lifetime | None:
    """The time from `age` until a working asset reaches `threshold`, if the kernel knows it."""
    if (family := threshold.family()) is None:
        return None
    level = np.where(threshold.reached(level), threshold.sign * np.inf, level)
    kernel = partial(gamma.random, rate=rate, level=level, law=gamma.Law(*family, threshold.sign))
    return _GammaLife(trend, coefficient, age, kernel, np.broadcast(rate, level).shape)


class _GammaLife(wc.Lifetime):
    def __init__(
        self,
        trend: Curve,
        coefficient: Number,
        age: wc.Array,
        kernel: Kernel,
        shape: tuple[int, ...],
    ) -> None:
        parts = (coefficient, age, *trend.params.values())
        super().__init__(np.broadcast_shapes(shape, *map(np.shape, parts)))
        self._trend, self._coefficient, self._kernel = trend, coefficient, kernel
        self._age = _without_repeats(age)

    def _gained(self, time: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._coefficient * self._trend.gain(self._age, time))

    def _time_for(self, gained: wc.Array) -> wc.Array:
        with np.errstate(over="ignore"):
            return self._trend.time_for(self._age, np.asarray(gained / self._coefficient))

    def _cdf(self, time: wc.Array) -> wc.Array:
        return self._kernel("cdf", self._gained(time))

    def _sf(self, time: wc.Array) -> wc.Array:
        return self._kernel("sf", self._gained(time))

    def _ppf(self, probability: wc.Array) -> wc.Array:
        return self._time_for(self._kernel("ppf", probability))

    def _pdf(self, time: wc.Array) -> wc.Array:
        log_hazard, odds = self._log_hazard(time)
        with np.errstate(invalid="ignore", over="ignore"):
            density = np.exp(log_hazard - np.logaddexp(0, odds))
        return np.where((odds < np.inf) & (self._gained(time) < _MOST_SHAPE), density, 0.0)

    def _hazard(self, time: wc.Array) -> wc.Array:
        log_hazard = self._log_hazard(time)[0]
        if (endless := self._gained(time) >= _MOST_SHAPE).any():
            log_hazard = np.where(endless, self._final_log_hazard(), log_hazard)
        with np.errstate(over="ignore"):
            return np.exp(log_hazard)

    def _final_log_hazard(self) -> wc.Array:
        """The limit in time, from which way the hazard is going at two enormous shapes."""
        late, later = (self._log_hazard(self._time_for(np.array(a)))[0] for a in (1e80, 1e160))
        return np.where(later > late + 1e-3, np.inf, np.where(later < late - 1e-3, -np.inf, later))

    def _log_hazard(self, time: wc.Array) -> tuple[wc.Array, wc.Array]:
        """ln(hazard) and the log odds of failure. The hazard is cdf times the slope of the odds."""
        gained = np.clip(self._gained(time), _LEAST_SHAPE, _MOST_SHAPE)
        odds = self._kernel("log_odds", gained)
        with np.errstate(all="ignore"):
            pace = np.log(self._coefficient) + np.log(self._trend.slope(self._age + time))
            by_shape = np.log(self._rise(gained, odds)) - np.log(gained) - np.logaddexp(0, -odds)
            log_hazard = np.where(np.isinf(odds), odds, by_shape + pace)
        return np.where(np.isnan(log_hazard), -np.inf, log_hazard), odds

    def _rise(self, gained: wc.Array, odds: wc.Array) -> wc.Array:
        """The slope of the log odds in ln(shape), by differences of the fourth order."""

        def across(step: wc.Array) -> wc.Array:
            low, high = (self._kernel("log_odds", gained * np.exp(s)) for s in (-step, step))
            return np.asarray((high - low) / (2 * step))

        rough = np.abs(across(1e-3 / np.sqrt(1 + np.minimum(gained, 1e12))))
        step = 0.005 * np.clip(np.maximum(np.abs(odds), 1) / rough, 1e-12, 1)
        return np.maximum((4 * across(step) - across(2 * step)) / 3, 0)


def _without_repeats(values: wc.Array) -> wc.Array:
    """Undo broadcasting, so that the trend of a fleet of one age is computed once."""
    values = np.asarray(values)
    return values[(*(slice(None if stride else 1) for stride in values.strides), ...)]
