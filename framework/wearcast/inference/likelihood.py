"""A parametric model as inference sees it: a likelihood that takes many parameter draws at once.

From that alone follow the fit (`objective`), the posterior (`posterior`) and the forecast
(`process`), a weighted mixture of the lives that exact parameters give. Draws run along the last
axis.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, TypeVar, cast

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import OptionError, PluginError
from wearcast.data.paths import Paths
from wearcast.inference.increments import EXACT, Gauge, Steps, direction_of
from wearcast.inference.law import Formulas, Law, Params
from wearcast.inference.model_options import ModelOptions
from wearcast.inference.moments import Roles
from wearcast.inference.trend_names import AUTO, LINEAR, installed_trends, trend_named
from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.parameter import Parameter
from wearcast.interfaces.threshold import Direction
from wearcast.interfaces.trend import Curve
from wearcast_kernels import likelihood as kernels

#: The parameters of noise and of what differs between assets, in any model.
_RESERVED = {"noise", "spread", "drift_sd", "shape_spread", "pivot", "haze"}
#: Of the mean gain. An outside trend may stand still over a step, where no law has a density.
_LEAST_GAIN = 1e-6
Planes = TypeVar("Planes", kernels.Whitened, kernels.Followed)


class Design(NamedTuple):
    """The increments as a regression. `change` goes by increment, the others by span.

    Their mean is the law's times `gain`, and their variance the law's times `clock`. `bend` is how
    `gain` changes with an asset's own shape, and `carry` how an error grows over the span.
    """

    change: Array
    gain: Array
    clock: Array
    bend: Number = 0.0
    carry: Number = 1.0

    def normal(self, steps: Steps, **terms: Any) -> kernels.Normal:
        """The kernel's problem for normal increments, with its other `terms`."""
        layout = self.change, steps.span, steps.offsets
        return kernels.Normal(*layout, self.gain, self.clock, self.bend, self.carry, **terms)


class History(NamedTuple):
    """What each asset's readings say, for each draw of the parameters.

    `draw` turns three standard normal arrays of shape (repeats, draws) into the asset's own
    parameters, and the error of its last reading in the direction of wear. These broadcast to
    (assets, repeats, draws).
    """

    log_likelihood: Array
    draw: Callable[[Array], tuple[Params, Number]]


class Passage(NamedTuple):
    """A life as the time in which increments of a law, on a curve, gain a distance."""

    law: Law
    curve: Curve
    distance: Array


class Likelihood(ABC):
    """A law of increments on a trend, with the options of the `plugin` that it serves."""

    #: Whether the option `direction` says which way the level wears.
    directed: ClassVar[bool] = False
    #: Whether each asset follows a smooth curve.
    smooth: ClassVar[bool] = False
    #: Whether the mean wear may be negative.
    signed: ClassVar[bool] = False
    #: Whether rounded readings need quadrature, whose error a search must allow for.
    by_quadrature: ClassVar[bool] = False
    #: Parameters that a process may lack, which is as if they were zero.
    optional: ClassVar[tuple[str, ...]]
    #: Whether the point estimate is by moments, not by maximum likelihood.
    by_moments = False
    #: Whether the speed of wear depends on the level, rather than on age.
    by_level = False

    def __init__(
        self, plugin: ModelOptions, formulas: Formulas, direction: Direction | None
    ) -> None:
        self.plugin, self.formulas, self.own_direction = plugin, formulas, direction
        self.name, self.trend, self.fixed = plugin.name, plugin.trend, plugin.fixed
        self.prior, self.resolution = plugin.prior, plugin.resolution
        #: The direction of wear, if an option gives it.
        self.stated_direction = direction or (self.prior.direction if self.prior else None)
        #: The trend in time. Under `auto`, and where wear follows the level, a straight line.
        self.form = trend_named(LINEAR if self.trend == AUTO or self.by_level else self.trend)
        self.curved = self.trend not in (LINEAR, AUTO)
        self.roles = Roles.of(formulas)
        self.location, self.scatter = self.roles.location, self.roles.scatter
        #: The law's parameters beside those two.
        self.further = formulas.parameters

    @abstractmethod
    def extras(self, assets: int) -> list[str]:
        """The optional parameters that a fit to so many assets estimates."""

    @abstractmethod
    def history(self, params: Params, steps: Steps) -> History: ...

    def by_asset(self, params: Params, steps: Steps) -> Array:
        """The log-likelihood of `history` alone, which a model may have a faster way to."""
        return self.history(params, steps).log_likelihood

    @abstractmethod
    def vary(self, params: Params, normal: Array) -> Params:
        """The parameters of a new asset of the fleet, from two standard normal arrays."""

    def check_options(self) -> None:
        law = [self.location, self.scatter, *self.further]
        if taken := sorted(_RESERVED & set(law)):
            raise PluginError(
                f"{self.name}: the name {taken[0]} is the framework's. Choose another"
            )
        if taken := sorted(self.ranges.keys() & {*law, *_RESERVED}):
            problem = f"{self.trend} and the {self.name} model both have a parameter named"
            raise OptionError("trend", f"{problem} {taken[0]}. Rename one of them")
        if self.fixed:
            if self.trend == AUTO and self.fixed.keys() - {*self.optional, *self.further}:
                raise OptionError("fixed", "needs a named trend, as the parameters depend on it")
            try:
                self.check(self.fixed, [*self.names, *self.extras(assets=100)])
            except OptionError as error:
                raise error.within("fixed") from None
        if self.prior and self.prior.direction not in (None, self.stated_direction):
            raise OptionError("prior.direction", f"should be {self.stated_direction} too")

    @property
    def monotone(self) -> bool:
        """Whether an increment is never negative."""
        return False

    @property
    def wanders(self) -> bool:
        """Whether increments of a positive mean may be negative, by a scatter of their own."""
        return False

    @property
    def atom(self) -> bool:
        """Whether an increment may be exactly zero."""
        return False

    def averaged_trends(self) -> list[str]:
        """The trends that `auto` weighs, the straight line first."""
        trends = installed_trends()
        return [trend.name for trend in trends if self.smooth or not trend._needs_smooth_paths]

    def replace(self, **options: Any) -> "Likelihood":
        return likelihood_of(self.plugin.replace(**options))

    def toward(self, direction: Direction) -> "Likelihood":
        same = not self.directed or direction == self.own_direction
        return self if same else self.replace(direction=direction)

    def objections(self, paths: Paths) -> dict[int, str]:
        """As `DegradationModel.objections`."""
        return {}

    @property
    def ranges(self) -> Mapping[str, Parameter]:
        return self.form.parameters

    @cached_property
    def names(self) -> list[str]:
        """The parameters that every process has."""
        return [self.location, *self.ranges, self.scatter, *self.further]

    def having(self, params: Params) -> "Likelihood":
        """This model, with the options that these parameters imply."""
        return self

    def required(self, given: Params) -> list[str]:
        return [*self.names, *self.extras(assets=1)]

    def direction_in(self, paths: Paths) -> Direction:
        """The direction in which wear is counted."""
        return self.stated_direction or direction_of(paths)

    def gauge(self, steps: Steps) -> Gauge:
        """How exact these readings are."""
        if self.prior and len(steps) and not (self.resolution or steps.wear.any()):
            return Gauge(self.prior.wear / 100, rounded=False)  # nothing else gives a scale
        return Gauge(self.resolution) if self.resolution else EXACT

    def steps(self, paths: Paths, direction: Direction, gauge: Gauge = EXACT) -> Steps:
        return Steps(paths, direction, gauge, grouped=not self.by_level)

    def shape(self, params: Params) -> Curve:
        return Curve(self.form, {name: params[name] for name in self.form.parameters})

    def increment(self, params: Params) -> Law:
        names = (self.location, self.scatter, *self.further)
        return Law(self.formulas, {name: params[name] for name in names})

    def with_moments(self, mean: Number, variance: Number, params: Params) -> Law:
        """The law of these moments, with the further parameters that `params` has."""
        return Law.with_moments(self.formulas, mean, variance, params)

    def position(self, paths: Paths) -> Array:
        """For each reading, what the speed of wear depends on."""
        return np.abs(paths.value) if self.by_level else paths.time

    def design(self, params: Params, steps: Steps) -> Design:
        gain = self.shape(params).gain(steps.start, steps.length)
        if not self.form._kernel and len(gain):
            gain = np.maximum(gain, _LEAST_GAIN * gain.mean(0))
        return Design(steps.wear[:, None], gain, gain)

    def is_plain(self, params: Params, gauge: Gauge) -> bool:
        """Whether the increments follow a compiled law as they stand, alike for every asset."""
        return not gauge.step and not any(np.any(params[n]) for n in self.optional if n in params)

    def log_likelihood(self, params: Params, steps: Steps) -> Array:
        """That of all the readings, for each draw."""
        if not self.is_plain(params, steps.gauge):
            return np.asarray(self.by_asset(params, steps).sum(0))
        law = self.increment(params).compiled
        assert law
        terms = law.terms(self.design(params, steps).gain)
        return np.asarray(sum(steps.total(factor, name) for name, factor in terms.items()))

    def passage(self, own: Params, age: Array, level: Array, distance: Array) -> Passage:
        return Passage(self.increment(own), self.shape(own), distance)

    def typical(
        self, own: Params, mean: Number, age: Array, level: Array, distance: Array
    ) -> Array:
        """The time in which wear of this mean gains `distance`."""
        return self.shape(own).time_for(age, distance / np.abs(mean))

    def wear(self, own: Params, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        """As `Process.advance`, with a row of `own` for each path."""
        gain = self.shape(own).gain(ages[:, :-1], np.diff(ages))
        wear = np.zeros(ages.shape)
        np.cumsum(self.increment(own).draw(np.minimum(gain, 1e200), rng), axis=1, out=wear[:, 1:])
        return wear

    def check(self, params: Mapping[str, Any], known: list[str]) -> None:
        for name, value in params.items():
            if name not in known:
                raise OptionError(name, f"is not one of the parameters: {', '.join(known)}")
            kind = np.asarray(value).dtype.kind if np.isscalar(value) else ""
            if kind not in ("i", "u", "f") or not np.isfinite(value):
                raise OptionError(name, f"should be a finite number, not {value!r:.60}")
            if (one := self.further.get(name)) and not one.low <= value <= one.high:
                raise OptionError(name, f"should be {one.low:g} to {one.high:g}, not {value:g}")
            unbounded = name in (self.location, self.scatter) and name not in self.roles.positive
            if one or unbounded or (self.signed and name == self.location):
                continue
            if name in self.ranges and self.ranges[name].low < 0:
                continue
            may_be_zero = name in self.optional
            if value < 0 or (value == 0 and not may_be_zero):
                bound = "0 or more" if may_be_zero else "greater than 0"
                raise OptionError(name, f"should be {bound}, not {value:g}")


def likelihood_of(model: DegradationModel) -> Likelihood:
    """That of a `ParametricModel`."""
    return cast(Likelihood, cast(Any, model)._likelihood)


def by_repeat(found: Planes) -> Planes:
    """A kernel's arrays of (assets, draws), with an axis for the repeats of `History.draw`."""
    return type(found)(*(plane[:, None] for plane in found))
