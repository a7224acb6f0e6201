"""The shape that expected degradation takes in time."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import scipy

from wearcast.core.arrays import Array, Number
from wearcast.interfaces.plugin import Plugin


class Range(NamedTuple):
    """Where a fit may look for a parameter, with time measured in lengths of the record.

    A fit's coordinate is 0 at the value that is most usual beforehand. `usual` and `breadth` turn
    it into the log odds of the parameter's share of the range.
    """

    low: float
    high: float
    time_power: int  # the parameter has the dimension time ** time_power
    logarithmic: bool = True
    usual: float = 0.0
    breadth: float = 1.0

    def value(self, coordinate: Number, record: float) -> Number:
        """The parameter at this coordinate, for a record of this length."""
        share: Number = scipy.special.expit(self.usual + self.breadth * coordinate)
        if self.logarithmic:
            return self.low * (self.high / self.low) ** share * record**self.time_power
        return (self.low + (self.high - self.low) * share) * record**self.time_power


class Trend(Plugin):
    """A rising function of age that starts at zero, with parameters that a fit estimates.

    Each method takes the parameters as keywords, and all arguments broadcast. Form differences
    without cancellation, because a short step late in life is the usual question.
    """

    interface: ClassVar[str] = "trend"
    #: The parameters, and where a fit looks for each. A straight line has none.
    ranges: ClassVar[Mapping[str, Range]] = {}
    #: Values of the parameters that suit ages from 0 to 10.
    example_params: ClassVar[Mapping[str, float]] = {}
    #: The parameter that differs between assets, under a model in which their shapes differ.
    varying: ClassVar[str | None] = None
    #: Whether it takes so many assets to settle that only a model of smooth paths tries it unasked.
    needs_smooth_paths: ClassVar[bool] = False
    #: The name by which the kernel of mixtures knows this trend, if it does.
    _kernel: ClassVar[str | None] = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls._kernel = vars(cls).get("_kernel")  # a subclass may have changed the formulas

    @abstractmethod
    def gain(self, age: Array, elapsed: Array, *args: Any, **params: Any) -> Array:
        """How much the trend rises in the time `elapsed` from `age`."""

    @abstractmethod
    def time_for(self, age: Array, gain: Array, *args: Any, **params: Any) -> Array:
        """The inverse of `gain`."""

    @abstractmethod
    def slope(self, age: Array, *args: Any, **params: Any) -> Array:
        """The trend's derivative."""


@dataclass(frozen=True)
class Curve:
    """A trend with values for its parameters, which may be arrays."""

    trend: Trend
    params: Mapping[str, Number]

    def gain(self, age: Array, elapsed: Array) -> Array:
        return self.trend.gain(age, elapsed, **self.params)

    def time_for(self, age: Array, gain: Array) -> Array:
        return self.trend.time_for(age, gain, **self.params)

    def slope(self, age: Array) -> Array:
        return self.trend.slope(age, **self.params)
