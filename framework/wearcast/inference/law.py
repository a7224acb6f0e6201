"""A law of increments with values for its parameters, and the life that it gives on a trend."""

from collections.abc import Mapping
from typing import Any, ClassVar, Protocol

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.interfaces.parameter import Parameter
from wearcast.interfaces.threshold import Threshold
from wearcast.interfaces.trend import Curve
from wearcast.life.lifetime import Lifetime
from wearcast_kernels import laws

Params = Mapping[str, Number]

#: A step of more lumps than this is as good as normal, and one of fewer has no wear. A law's own
#: formulas are spared both. A lump is variance / mean of wear.
_MOST_LUMPS, _FEWEST_LUMPS = 1e4, 1e-12
_ENDLESS = 1e250  # a gain near overflow


class Formulas(Protocol):
    """What inference uses of a `wc.IncrementModel`."""

    name: ClassVar[str]
    parameters: ClassVar[Mapping[str, Parameter]]
    _compiled: ClassVar[type[laws.Law] | None]

    def from_moments(self, mean: Any, variance: Any, /, **further: Any) -> Params: ...

    def moments(self, /, **params: Any) -> tuple[Number, Number]: ...

    def log_density(self, wear: Array, gain: Array, /, **params: Any) -> Array: ...

    def draw(self, gain: Array, rng: np.random.Generator, /, **params: Any) -> Array: ...

    def passage(self, distance: Array, /, **params: Any) -> Lifetime: ...

    def _random_passage(
        self, threshold: Threshold, level: Array, /, **params: Any
    ) -> Lifetime | None: ...


class Law:
    """The parameters may be arrays. The mean and the variance are those for a gain of one."""

    def __init__(
        self, formulas: Formulas, params: Params, moments: tuple[Number, Number] | None = None
    ) -> None:
        self.formulas, self.params, self._moments = formulas, params, moments

    @classmethod
    def with_moments(
        cls, formulas: Formulas, mean: Number, variance: Number, others: Params
    ) -> "Law":
        """The law's further parameters are taken from `others`."""
        if not formulas.parameters:
            return cls(formulas, formulas.from_moments(mean, variance), (mean, variance))
        further = {name: others[name] for name in formulas.parameters}
        params = {**formulas.from_moments(mean, variance, **further), **further}
        return cls(formulas, params, (mean, variance))

    @property
    def moments(self) -> tuple[Number, Number]:
        if self._moments is None:
            self._moments = self.formulas.moments(**self.params)
        return self._moments

    @property
    def mean(self) -> Number:
        return self.moments[0]

    @property
    def variance(self) -> Number:
        return self.moments[1]

    @property
    def compiled(self) -> laws.Law | None:
        kind = self.formulas._compiled
        return kind(*self.params.values()) if kind else None

    def log_density(self, wear: Array, gain: Array) -> Array:
        wear, gain, *values = np.broadcast_arrays(wear, gain, *self.params.values())
        params = dict(zip(self.params, values, strict=True))
        return np.asarray(self.formulas.log_density(wear, gain, **params), dtype=np.float64)

    def draw(self, gain: Array, rng: np.random.Generator) -> Array:
        if self.formulas._compiled:
            return self.formulas.draw(gain, rng, **self.params)
        mean, variance = self.moments
        lump = variance / mean**2
        gain, lump, *values = np.broadcast_arrays(gain, lump, *self.params.values())
        many, few = gain > _MOST_LUMPS * lump, ~(gain >= _FEWEST_LUMPS * lump)
        params = dict(zip(self.params, values, strict=True))
        wear = self.formulas.draw(np.where(many | few, lump, gain), rng, **params)
        if many.any():
            normal = mean * gain + np.sqrt(variance * gain) * rng.standard_normal(gain.shape)
            wear = np.where(many, normal, wear)
        return np.where(few, 0.0, wear)

    def life(self, trend: Curve, age: Array, distance: Array) -> Lifetime:
        return _OnTrend(self.formulas.passage(distance, **self.params), trend, age)

    def random_life(
        self, trend: Curve, age: Array, level: Array, threshold: Threshold
    ) -> Lifetime | None:
        """The life to an uncertain threshold, if there is a fast way to it."""
        life = self.formulas._random_passage(threshold, level, **self.params)
        return None if life is None else _OnTrend(life, trend, age)


class _OnTrend(Lifetime):
    """`life` counts in the gain of the trend from `age`."""

    def __init__(self, life: Lifetime, trend: Curve, age: Array) -> None:
        shapes = {life.shape, *map(np.shape, (age, *trend.params.values()))}
        shape = np.broadcast_shapes(*shapes) if len(shapes) > 1 else life.shape
        super().__init__(shape, life.warnings)
        self._life, self._trend, self._age = life, trend, _without_repeats(age)
        self._by_quadrature = life._by_quadrature

    def _gain(self, time: Array) -> Array:
        return np.asarray(self._trend.gain(self._age, time))

    def _time_for(self, gain: Array) -> Array:
        with np.errstate(all="ignore"):
            time = self._trend.time_for(self._age, np.asarray(gain))
        return np.where(np.isinf(gain), np.inf, time) if np.isinf(gain).any() else time

    def _cdf(self, time: Array) -> Array:
        return self._life._cdf(self._gain(time))

    def _sf(self, time: Array) -> Array:
        return self._life._sf(self._gain(time))

    def _ppf(self, probability: Array) -> Array:
        return self._time_for(self._life._ppf(probability))

    def _pdf(self, time: Array) -> Array:
        return self._in_time(self._life._pdf(self._gain(time)), time)

    def _hazard(self, time: Array) -> Array:
        gain = self._gain(time)
        hazard = self._in_time(self._life._hazard(gain), time)
        if (endless := gain >= _ENDLESS).any():
            hazard = np.where(endless, self._final_hazard(), hazard)
        return hazard

    def _final_hazard(self) -> Array:
        """The limit in time, from which way the hazard is going at two enormous gains."""
        late, later = (
            self._in_time(self._life._hazard(gain), self._time_for(gain))
            for gain in (np.array(1e80), np.array(1e160))
        )
        return np.where(later > late * 1.001, np.inf, np.where(later < late / 1.001, 0.0, later))

    def _in_time(self, rate: Array, time: Array) -> Array:
        """A rate for each unit of gain, as one for each unit of time."""
        with np.errstate(all="ignore"):
            found = rate * self._trend.slope(self._age + time)
        return np.where(np.isinf(rate), rate, np.where(np.isnan(found), 0.0, found))


def _without_repeats(values: Array) -> Array:
    """Undo broadcasting, so that the trend of a fleet of one age is computed once."""
    values = np.asarray(values)
    return values[(*(slice(None if stride else 1) for stride in values.strides), ...)]
