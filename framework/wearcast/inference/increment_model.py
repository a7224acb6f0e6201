"""The public base of a process with independent increments."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, Literal, Self, cast

import numpy as np
from pydantic import Field

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import OptionError
from wearcast.data.paths import Paths
from wearcast.inference.increment_likelihoods import (
    ByQuadrature,
    Choices,
    CompiledMonotone,
    CompiledNormal,
    OfIncrements,
)
from wearcast.inference.law import Law
from wearcast.inference.law_checks import examined
from wearcast.inference.model import ParametricModel
from wearcast.inference.tabulated import Tabulated
from wearcast.interfaces.parameter import Parameter
from wearcast.interfaces.threshold import Direction, Threshold
from wearcast.life.lifetime import Lifetime
from wearcast_kernels import laws

_FORMULAS = {"from_moments", "log_density", "draw"}
_FAST_PATHS = ("moments", "passage", "_random_passage", "_compiled")
#: By class and by the values of its own options. A table takes 2 MB or more.
_TABLES: dict[tuple[type, str], Tabulated] = {}
_MOST_TABLES = 16


class IncrementModel(ParametricModel):
    """A law of wear in independent steps, from which the framework makes a whole model.

    A subclass gives `name`, `from_moments`, `log_density` and `draw`. It gets every trend, priors,
    random rates, measurement error, intervals, saving and a place in `auto`. `moments` and
    `passage` are optional fast paths.

    Wear counts in the direction in which the level moves, so its mean is positive. A step may be
    negative, or exactly zero, and has no steady part. Its mean and variance both grow in proportion
    to the gain, which is the trend's rise over the step. The law must hold in any units. All
    arguments broadcast. On first use the three methods are checked against each other, and a fault
    raises `PluginError`.

    Attributes:
        parameters: Further parameters of the law, which are pure numbers, and where a fit looks
            for each. Every method takes them as keywords.
    """

    parameters: ClassVar[Mapping[str, Parameter]] = {}
    #: The same law in the kernels, whose parameters are those of `from_moments`, in order.
    _compiled: ClassVar[type[laws.Law] | None] = None

    method: Literal["maximum-likelihood", "moments"] = Field(
        default="maximum-likelihood",
        description="how params are estimated: by maximum likelihood, or the trend by least "
        "squares and the rest by moments. Forecasts always use the posterior",
    )
    random_rate: bool = Field(
        default=False,
        description="whether each asset has its own rate, as a random effect drawn from the "
        "fleet's distribution",
    )
    noise: bool = Field(
        default=False,
        description="whether the readings have independent, normal measurement errors",
    )
    direction: Direction | None = Field(
        default=None, description="whether the level rises or falls; left out, the data decide"
    )

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if _FORMULAS & vars(cls).keys():  # so the inherited fast paths may no longer hold
            for name in _FAST_PATHS:
                setattr(cls, name, vars(cls).get(name, vars(IncrementModel)[name]))
            cls.__doc__ = cls.__doc__ or "Wear grows in independent steps, by a law of its own."

    @abstractmethod
    def from_moments(
        self, mean: Array, variance: Array, /, *args: Any, **further: Any
    ) -> Mapping[str, Number]:
        """The law's two parameters by name, from the moments of the wear over a gain of 1.

        Args:
            mean: The mean wear, which is above 0, in the data's unit.
            variance: Its variance.
            **further: The values of `parameters`, if there are any.
        """

    @abstractmethod
    def log_density(self, wear: Array, gain: Array, /, *args: Any, **params: Any) -> Array:
        """The logarithm of the density of a step's wear.

        If a step may bring no wear at all, give the logarithm of that probability at 0.

        Args:
            wear: The wear in the step, in the data's unit.
            gain: The trend's rise over the step.
            **params: The law's parameters.
        """

    @abstractmethod
    def draw(self, gain: Array, rng: np.random.Generator, /, *args: Any, **params: Any) -> Array:
        """Random wear, for each step of `gain`.

        Args:
            gain: The trend's rise over each step.
            rng: The source of all randomness.
            **params: The law's parameters.
        """

    def moments(self, /, *args: Any, **params: Any) -> tuple[Number, Number]:
        """The mean and the variance: the inverse of `from_moments`, found numerically by default.

        Args:
            **params: The law's parameters.
        """
        return cast(OfIncrements, self._likelihood).moments(params)

    def passage(self, distance: Array, /, *args: Any, **params: Any) -> Lifetime:
        """The distribution of the gain at which the wear first reaches `distance`.

        By default it comes from a table, whose probabilities are good to about 0.001, or to 0.01
        for a law whose wear can go back.

        Args:
            distance: The wear that is left, in the data's unit. Zero means a life of 0.
            **params: The law's parameters.
        """
        return self._table().life(Law(self, params), distance)

    @classmethod
    def candidate(cls, paths: Paths) -> Self | None:
        if any(field.is_required() for field in cls.model_fields.values()):
            return None
        if (options := cls()._new_likelihood().suited(paths)) is None:
            return None
        return cls(trend="auto", random_rate=len(paths.assets) > 1, **options)

    def _random_passage(
        self, threshold: Threshold, level: Array, /, *args: Any, **params: Any
    ) -> Lifetime | None:
        """As `passage`, to an uncertain threshold, if there is a fast way to it."""
        return None

    def _new_likelihood(self) -> OfIncrements:
        choices = Choices(self.direction, self.method == "moments", self.random_rate, self.noise)
        if choices.by_moments:
            if self.random_rate or self.noise or self.prior or self.trend == "auto":
                problem = "moments needs a named trend, and takes no random_rate, noise or prior"
                raise OptionError("method", problem)
            if open_ := sorted(self.parameters.keys() - self.fixed.keys()):
                raise OptionError("method", f"moments cannot estimate {open_[0]}. Put it in fixed")
        if self._compiled is None:
            return ByQuadrature(self, self, choices, self._table)
        kind = CompiledMonotone if issubclass(self._compiled, laws.Monotone) else CompiledNormal
        return kind(self, self, choices)

    def _table(self) -> Tabulated:
        own = type(self).model_fields.keys() - IncrementModel.model_fields.keys()
        key = type(self), repr([getattr(self, name) for name in sorted(own)])
        if (table := _TABLES.get(key)) is None:
            if len(_TABLES) >= _MOST_TABLES:
                _TABLES.clear()
            table = _TABLES[key] = examined(self)
        return table
