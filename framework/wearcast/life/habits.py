"""What users of SciPy, SurPyval and RePyability expect of a distribution, from a few methods."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from wearcast.core.arrays import Array, Seed, as_floats, common_shape, generator
from wearcast.core.errors import InputError
from wearcast.life import numerics


class Habits(ABC):
    """The methods of `Lifetime` that no subclass can know better."""

    shape: tuple[int, ...]

    @abstractmethod
    def cdf(self, time: Any) -> Array: ...

    @abstractmethod
    def sf(self, time: Any) -> Array: ...

    @abstractmethod
    def pdf(self, time: Any) -> Array: ...

    @abstractmethod
    def ppf(self, probability: Any) -> Array: ...

    @abstractmethod
    def isf(self, probability: Any) -> Array: ...

    @abstractmethod
    def var(self) -> Array: ...

    def logcdf(self, time: Any) -> Array:
        """The logarithm of `cdf`.

        Args:
            time: From now, in the time unit of the readings.
        """
        return numerics.log_of_tail(self.cdf(time), self.sf(time))

    def logsf(self, time: Any) -> Array:
        """The logarithm of `sf`.

        Args:
            time: From now, in the time unit of the readings.
        """
        return numerics.log_of_tail(self.sf(time), self.cdf(time))

    def logpdf(self, time: Any) -> Array:
        """The logarithm of `pdf`.

        Args:
            time: From now, in the time unit of the readings.
        """
        with np.errstate(divide="ignore"):
            return np.log(self.pdf(time))

    def median(self) -> Array:
        """The time by which the asset has failed with probability 0.5; infinite if never."""
        return self.ppf(0.5)

    def std(self) -> Array:
        """The standard deviation of the life; infinite if the variance is."""
        return np.sqrt(self.var())

    def interval(self, confidence: Any) -> tuple[Array, Array]:
        """The two ends of the range that holds the life with this probability, with equal tails.

        Args:
            confidence: From 0 to 1. For 0.9, the ends are q05 and q95.
        """
        tail = (1 - as_probabilities(confidence, "confidence")) / 2
        return self.ppf(tail), self.isf(tail)

    def support(self) -> tuple[Array, Array]:
        """The range outside which no life lies: `ppf(0)` and `ppf(1)`."""
        return self.ppf(0), self.ppf(1)

    def rvs(
        self,
        size: int | tuple[int, ...] | None = None,
        random_state: Seed | np.random.RandomState = None,
        *,
        seed: Seed = None,
    ) -> Array:
        """Random lives. One that never ends is infinite.

        Args:
            size: The result's shape, which ends in `shape`; left out, one life for each asset.
            random_state: A whole number or a NumPy generator, for draws that can be repeated.
            seed: Another name for `random_state`.
        """
        if random_state is not None and seed is not None:
            raise InputError("give random_state or seed, not both")
        source = seed if random_state is None else random_state
        rng = source if isinstance(source, np.random.RandomState) else generator(source)
        return _drawn(self, size, rng.random)

    def ff(self, time: Any) -> Array:
        """`cdf`, by the name that RePyability and SurPyval use.

        Args:
            time: From now, in the time unit of the readings.
        """
        return self.cdf(time)

    def qf(self, probability: Any) -> Array:
        """`ppf`, by the name that RePyability and SurPyval use.

        Args:
            probability: From 0 to 1.
        """
        return self.ppf(probability)

    def random(self, size: int | tuple[int, ...]) -> Array:
        """`rvs`, from NumPy's global generator, which is the one that RePyability seeds.

        Args:
            size: The result's shape, which ends in `shape`.
        """
        # A block diagram would pass over a NaN, as if the asset never failed.
        if np.isnan(lives := _drawn(self, size, np.random.random)).any():
            raise InputError("an asset could not be forecast, so its life cannot be drawn")
        return lives


def as_probabilities(values: Any, name: str) -> Array:
    asked = as_floats(values, name)
    if asked.size and not (asked.min() >= 0 and asked.max() <= 1):
        raise InputError(f"{name} must lie between 0 and 1")
    return asked


def _drawn(life: Habits, size: Any, uniforms: Callable[[tuple[int, ...]], Any]) -> Array:
    shape = life.shape if size is None else tuple(np.atleast_1d(size).tolist())
    if not all(isinstance(length, int) and length >= 0 for length in shape):
        raise InputError(f"size must be a whole number or a shape, not {size!r}")
    if common_shape(size=shape, assets=life.shape) != shape:
        raise InputError(
            f"size must end in the shape of the assets, {life.shape}. For one asset's lives, "
            "pick it first, as in life[0]"
        )
    return life.ppf(np.maximum(uniforms(shape), 2.0**-54))
