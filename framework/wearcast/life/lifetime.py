"""The distribution of a remaining life, for one asset or an array of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, Number, Seed, as_floats, common_shape, generator
from wearcast.core.errors import InputError
from wearcast.life import numerics


class Lifetime(ABC):
    """Times count from now. An argument broadcasts against `shape`, as in scipy.stats.

    A life may be zero (the asset has failed) or infinite (it may never fail). `cdf(inf)` is the
    probability that it ever fails.

    A subclass gives `_cdf`, and overrides any other underscored method for which it knows better
    than the numerical default. These get valid float arrays that broadcast against `shape`, with
    times from 0 to infinity inclusive and probabilities strictly between 0 and 1.
    """

    #: Whether each value is itself an integral over other lives, and so is costly.
    _by_quadrature = False
    #: A rough guess at the life, from which the search for a quantile of a mixture starts.
    _guess: Number = 1.0

    def __init__(self, shape: tuple[int, ...], warnings: Iterable[str] = ()) -> None:
        self.shape = shape
        self.warnings = tuple(warnings)

    def __repr__(self) -> str:
        return f"<Lifetime of shape {self.shape}>"

    def cdf(self, time: Any) -> Array:
        """The probability of failure within `time`."""
        return self._at(self._cdf, time, before=0)

    def sf(self, time: Any) -> Array:
        """The probability of lasting beyond `time`."""
        return self._at(self._sf, time, before=1)

    def pdf(self, time: Any) -> Array:
        """The density of the time of failure."""
        return self._at(self._pdf, time, before=0)

    def hazard(self, time: Any) -> Array:
        """The rate of failure at `time`, given survival until then."""
        return self._at(self._hazard, time, before=0)

    def ppf(self, probability: Any) -> Array:
        """The time by which the asset has failed with this probability; infinite if never."""
        asked = as_floats(probability, "probability")
        shape = common_shape(probability=asked.shape, assets=self.shape)
        if asked.size and not (asked.min() >= 0 and asked.max() <= 1):
            raise InputError("probability must lie between 0 and 1")
        edge = (asked == 0) | (asked == 1)
        if not edge.any():
            return _shaped(self._ppf(asked), shape)
        latest = np.where(self._sf(np.zeros(())) > 0, np.inf, 0.0)
        inner = self._ppf(np.where(edge, 0.5, asked))
        return _shaped(np.where(edge, np.where(asked == 0, 0.0, latest), inner), shape)

    def quantiles(self, probabilities: Any = (0.05, 0.5, 0.95)) -> Array:
        """Every one of these quantiles for every asset: a row for each asset.

        The shape is `shape`, then that of `probabilities`. `ppf` pairs the two instead.
        """
        asked = as_floats(probabilities, "probabilities")
        found = self.ppf(asked.reshape(-1, *(1,) * len(self.shape)))
        return np.moveaxis(found, 0, -1).reshape(self.shape + asked.shape)[()]

    def given_survival(self, age: Any) -> "Lifetime":
        """The life that is left after `age`, if all that is known is that the asset still works."""
        return _Surviving(self, as_floats(age, "age", finite=True))

    def mean(self) -> Array:
        """The expected life; infinite if the asset may never fail."""
        return _shaped(self._mean(), self.shape)

    def rvs(self, size: int | tuple[int, ...] | None = None, *, seed: Seed = None) -> Array:
        """Random lives. As in scipy.stats, `size` is the result's shape, and ends in `shape`."""
        shape = self.shape if size is None else tuple(np.atleast_1d(size).tolist())
        if not all(isinstance(length, int) and length >= 0 for length in shape):
            raise InputError(f"size must be a whole number or a shape, not {size!r}")
        if common_shape(size=shape, assets=self.shape) != shape:
            raise InputError(f"size must end in the shape of the assets, {self.shape}")
        return self.ppf(np.maximum(generator(seed).random(shape), 2.0**-54))

    @abstractmethod
    def _cdf(self, time: Array) -> Array: ...

    def _sf(self, time: Array) -> Array:
        return 1 - self._cdf(time)

    def _pdf(self, time: Array) -> Array:
        return numerics.density(self._cdf, self._sf, time, self._spread())

    def _hazard(self, time: Array) -> Array:
        return numerics.hazard(self._pdf, self._sf, self._ppf, time)

    def _ppf(self, probability: Array) -> Array:
        return numerics.invert(self._cdf, self._sf, probability, self.shape)

    def _mean(self) -> Array:
        return numerics.expected(self._sf, self._ppf, self.shape)

    def _spread(self) -> Array:
        """A time over which the distribution changes markedly."""
        ever, at_once = self._cdf(np.full((), np.inf)), self._cdf(np.zeros(()))
        low, high = (
            self._ppf(np.clip(at_once + share * (ever - at_once), 1e-300, 1 - 1e-16))
            for share in (0.25, 0.75)
        )
        known = np.isfinite(high) & (high > low)
        return np.where(known, high, 1.0) - np.where(known, low, 0.0)

    def _at(self, function: Callable[[Array], Array], time: Any, before: float) -> Array:
        times = as_floats(time, "time")
        shape = common_shape(time=times.shape, assets=self.shape)
        if times.size and times.min() < 0:
            return _shaped(np.where(times < 0, before, function(np.maximum(times, 0))), shape)
        return _shaped(function(times), shape)


def _shaped(values: Array, shape: tuple[int, ...]) -> Array:
    values = np.asarray(values, dtype=np.float64)
    return (values if values.shape == shape else np.broadcast_to(values, shape).copy())[()]


class _Surviving(Lifetime):
    def __init__(self, life: Lifetime, age: Array) -> None:
        super().__init__(common_shape(age=age.shape, assets=life.shape), life.warnings)
        if (age < 0).any():
            raise InputError(f"age cannot be negative, as {age.min():g} is")
        self._life, self._age = life, age.copy()
        self._failed, self._working = life.cdf(age), life.sf(age)
        if (lost := self._working < 1e-290).any():
            oldest = np.broadcast_to(age, self.shape)[lost].min()
            raise InputError(f"under this life, no asset survives to an age of {oldest:g}")

    def _cdf(self, time: Array) -> Array:
        # The difference of the smaller tail keeps its digits.
        early = self._life.cdf(self._age + time) - self._failed
        if (late := self._failed > 0.5).any():
            early = np.where(late, self._working - self._life.sf(self._age + time), early)
        return np.asarray(np.clip(early / self._working, 0, 1))

    def _sf(self, time: Array) -> Array:
        return np.minimum(self._life.sf(self._age + time) / self._working, 1)

    def _pdf(self, time: Array) -> Array:
        return self._life.pdf(self._age + time) / self._working

    def _hazard(self, time: Array) -> Array:
        return self._life.hazard(self._age + time)


class Never(Lifetime):
    """The life of assets that move away from their threshold: zero where `failed`, else endless."""

    def __init__(self, failed: NDArray[np.bool_], warnings: Iterable[str] = ()) -> None:
        super().__init__(np.shape(failed), warnings)
        self._failed = failed

    def _cdf(self, time: Array) -> Array:
        return np.where(self._failed, 1.0, np.zeros_like(time))

    def _pdf(self, time: Array) -> Array:
        return np.zeros_like(time)

    def _ppf(self, probability: Array) -> Array:
        return np.where(self._failed, np.zeros_like(probability), np.inf)
