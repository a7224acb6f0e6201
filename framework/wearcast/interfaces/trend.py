"""The shape that expected degradation takes in time."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.interfaces.parameter import Parameter
from wearcast.interfaces.plugin import Plugin
from wearcast.life import numerics

_EXAMPLE_RECORD = 10.0
_FOR_EVER = 1e20  # a time beyond any life in any unit, at which few formulas overflow
_STEP = 1e-5  # of the age: it balances the errors of a central difference


class Trend(Plugin):
    """A rising function of age, with parameters that a fit estimates.

    A subclass gives `name`, `gain` and any `parameters`, and has no options. It is then known to
    the option `trend` of every model, and `auto` weighs it. Its scale does not matter, as the
    model multiplies it. Each method takes the parameters as keywords, and all arguments broadcast.

    Attributes:
        parameters: By name, where a fit looks for each parameter.
        example_params: Values that suit ages from 0 to 10. Left out, the middles of the ranges.
        varying: The positive parameter that may differ between assets, under `general-path`.
    """

    interface: ClassVar[str] = "trend"
    parameters: ClassVar[Mapping[str, Parameter]] = {}
    example_params: ClassVar[Mapping[str, float]] = {}
    varying: ClassVar[str | None] = None
    #: Whether it takes so many assets to settle that only a model of smooth paths tries it unasked.
    _needs_smooth_paths: ClassVar[bool] = False
    #: The name by which the kernel of mixtures knows this trend, if it does.
    _kernel: ClassVar[str | None] = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        cls._kernel = vars(cls).get("_kernel")  # a subclass may have changed the formulas
        if "parameters" in vars(cls) and "example_params" not in vars(cls):
            cls.example_params = {
                name: float(parameter._value(0.0, _EXAMPLE_RECORD))
                for name, parameter in cls.parameters.items()
            }

    @classmethod
    def facts(cls) -> Mapping[str, str]:
        """The names of the parameters, for the help text and the catalogue."""
        return {"Parameters": ", ".join(cls.parameters) or "none"}

    @abstractmethod
    def gain(self, age: Array, elapsed: Array, *args: Any, **params: Any) -> Array:
        """How much the trend rises in the time `elapsed` from `age`.

        Args:
            age: The time in service, in the data's unit.
            elapsed: A further time, of 0 or more.
            **params: The trend's parameters.
        """

    def time_for(self, age: Array, gain: Array, *args: Any, **params: Any) -> Array:
        """The inverse of `gain`, which is found numerically unless a subclass gives it.

        Args:
            age: The time in service, in the data's unit.
            gain: A rise of the trend. The time is infinite if the trend never rises so far.
            **params: The trend's parameters.
        """
        curve, wanted = Curve(self, params), np.where((gain > 0) & (gain < np.inf), gain, 1.0)
        shape = np.broadcast_shapes(*map(np.shape, (age, gain, *params.values())))

        def short(time: Array) -> Array:
            return np.asarray(1 / (1 + curve.gain(age, time) / wanted))

        with np.errstate(all="ignore"):
            time = numerics.invert(lambda t: 1 - short(t), short, np.full((), 0.5), shape)
        return np.where(gain == wanted, time, np.maximum(gain, 0))

    def slope(self, age: Array, *args: Any, **params: Any) -> Array:
        """The trend's derivative, which is found numerically unless a subclass gives it.

        Args:
            age: The time in service, in the data's unit.
            **params: The trend's parameters.
        """
        age = np.minimum(age, _FOR_EVER)
        step = np.where(age > 0, _STEP * age, _STEP**2)
        return Curve(self, params).gain(np.maximum(age - step / 2, 0), step) / step


@dataclass(frozen=True)
class Curve:
    """A trend with values for its parameters, which may be arrays."""

    trend: Trend
    params: Mapping[str, Number]

    def gain(self, age: Array, elapsed: Array) -> Array:
        if self.trend._kernel:
            return self.trend.gain(age, elapsed, **self.params)
        # A formula as it is printed seldom holds at the ends of time, where lives ask too.
        with np.errstate(all="ignore"):
            gain = self.trend.gain(age, elapsed, **self.params)
            if (lost := np.isnan(gain) & (elapsed > _FOR_EVER)).any():
                last = self.trend.gain(age, np.minimum(elapsed, _FOR_EVER), **self.params)
                gain = np.where(lost, np.where(np.isnan(last), np.inf, last), gain)
        return np.where(elapsed > 0, np.maximum(gain, 0), 0.0)

    def time_for(self, age: Array, gain: Array) -> Array:
        return self.trend.time_for(age, gain, **self.params)

    def slope(self, age: Array) -> Array:
        return self.trend.slope(age, **self.params)
