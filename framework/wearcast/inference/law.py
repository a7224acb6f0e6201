"""The law of an increment. Its mean and its variance both grow with the gain of the trend.

A law has a `location` and a `scatter` parameter, which may be arrays.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.inference.increments import Statistic, Steps
from wearcast.interfaces.threshold import Threshold
from wearcast.interfaces.trend import Curve
from wearcast.life.lifetime import Lifetime

Terms = dict[Statistic, Number]


@dataclass(frozen=True)
class Law(ABC):
    location: Number
    scatter: Number

    names: ClassVar[tuple[str, str]]
    #: Whether an increment is never negative.
    monotone: ClassVar[bool] = False
    #: The name by which the kernel of mixtures knows this law's life, if it does.
    kernel: ClassVar[str | None] = None

    def __init_subclass__(cls) -> None:
        cls.kernel = vars(cls).get("kernel")  # a subclass may have changed the formulas

    @classmethod
    def with_moments(cls, mean: Number, variance: Number) -> Self:
        """The law with this mean and variance for a gain of one."""
        return cls.with_mean(mean, mean / variance)

    @classmethod
    def with_mean(cls, mean: Number, scatter: Number) -> Self:
        return cls(mean, scatter)

    @property
    def mean(self) -> Number:
        return self.location

    @property
    def variance(self) -> Number:
        return self.mean / self.scatter

    @classmethod
    @abstractmethod
    def maximum_likelihood(cls, steps: Steps, gain: Array) -> Self:
        """The maximum-likelihood law for each column of `gain`, whose rows are the spans."""

    @abstractmethod
    def terms(self, gain: Array) -> Terms:
        """The log density of an increment, as the factor of each of its statistics."""

    @abstractmethod
    def draw(self, gain: Array, rng: np.random.Generator) -> Array: ...

    @abstractmethod
    def life(self, trend: Curve, age: Array, distance: Array) -> Lifetime: ...

    def random_life(
        self, trend: Curve, age: Array, level: Array, threshold: Threshold
    ) -> Lifetime | None:
        """The life to an uncertain threshold, if there is a fast way to it."""
        return None


class MonotoneLaw(Law):
    """A law of increments that are never negative."""

    monotone = True

    def scaled(self, factor: Number) -> Self:
        """The law of the increment times `factor`."""
        return self.with_mean(self.mean * factor, self.scatter / factor)

    @abstractmethod
    def cdf(self, gain: Array, wear: Number) -> Array: ...

    @abstractmethod
    def shortfall(self, gain: Array, wear: Array, side: Array) -> Array:
        """The mean of max(0, side (wear - increment)), where side is 1 or -1."""
