"""How a level grows with age: the model that is configured, and the process that it gives."""

import functools
import inspect
import logging
import os
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, ClassVar, Self, TypeVar, cast

import numpy as np

from wearcast.core.arrays import Array, Seed, as_floats, common_shape, generator
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.interfaces.conditions import Condition
from wearcast.interfaces.degradation import views
from wearcast.interfaces.degradation.fitted_to import FittedTo
from wearcast.interfaces.degradation.markov_chain import MarkovChain
from wearcast.interfaces.degradation.monte_carlo import SimulatedLife
from wearcast.interfaces.degradation.random_threshold import ThresholdMixture
from wearcast.interfaces.degradation.snapshot import BY_MODEL, snapshot
from wearcast.interfaces.fleet_threshold import FleetThreshold, by_member, exact_levels, shape_of
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.threshold import Direction, Threshold
from wearcast.life.lifetime import Lifetime, Never, elementwise, labelled
from wearcast.life.stitched import Stitched
from wearcast.store.process_file import write_snapshot

_log = logging.getLogger("wearcast.store")
_Method = TypeVar("_Method", bound=Callable[..., Any])


class DegradationModel(Plugin):
    """A family of processes, in the data's own units."""

    interface: ClassVar[str] = "degradation"

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        # The framework notes the units of a fit, so that no plugin can forget to.
        owner = next(base for base in cls.__mro__ if "fit" in vars(base))
        own = owner is cls or not issubclass(owner, DegradationModel)
        if own and inspect.isfunction(vars(owner)["fit"]):
            setattr(cls, "fit", _noting(cls.fit))  # noqa: B010

    @abstractmethod
    def fit(self, paths: Paths) -> "Process":
        """The process that explains these readings.

        Args:
            paths: The readings of one asset or a fleet. The parameters come out in their units.
        """

    @abstractmethod
    def with_params(self, **params: Any) -> "Process":
        """The process with these parameters.

        Args:
            **params: The parameters by name, in the units of the readings. They count as exact.
        """

    @abstractmethod
    def example_params(self) -> Mapping[str, Any]:
        """Parameters for the contract checks, by which the level rises about 10 by age 10."""

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> "Process":
        """The process that was saved. By default, that of `with_params`.

        Override it if your process has a `saved_state`. The framework then sets the direction, the
        warnings and the other attributes of `Process` again.

        Args:
            params: The `params` of the saved process.
            state: What its `saved_state` gave, with lists in place of tuples; else empty.
        """
        return self.with_params(**params)

    @classmethod
    def candidate(cls, paths: Paths) -> Self | None:
        """The model, with options that suit these readings, that `auto` should try; None for none.

        By default a model takes part if it needs neither options nor operating conditions.

        Args:
            paths: The readings that are to be fitted.
        """
        if any(field.is_required() for field in cls.model_fields.values()):
            return None
        return None if (model := cls()).conditions() else model

    def objections(self, paths: Paths) -> dict[int, str]:
        """By index, the assets that this model cannot describe, each with a sentence on why.

        A study sets them aside and goes on with the rest; `fit` refuses them.

        Args:
            paths: The readings that are to be fitted.
        """
        return {}

    def conditions(self) -> Mapping[str, Condition]:
        """The operating conditions that this model reads from `paths.conditions`, if any."""
        return {}

    @property
    def trend_name(self) -> str | None:
        """The trend that the model follows in time, "auto" if it weighs several, or else None."""
        return None

    def toward(self, direction: Direction) -> Self:
        """The model for a level that wears in this direction, if an option of it says which.

        Args:
            direction: "rising" or "falling".
        """
        return self


def _paths_among(*arguments: Any) -> Paths | None:
    return next((one for one in arguments if isinstance(one, Paths)), None)


def _noting(fit: Callable[..., Any]) -> Callable[..., Any]:
    """`fit`, with a result that knows what kind of readings it was fitted to."""

    @functools.wraps(fit)
    def noted(self: Any, *args: Any, **keywords: Any) -> Any:
        process, paths = fit(self, *args, **keywords), _paths_among(*args, *keywords.values())
        if paths is not None and isinstance(process, Process):
            vars(process)["_fitted_to"] = FittedTo.of(paths)
        return process

    return noted


def _naming(forecast: _Method) -> _Method:
    """`forecast`, of readings like the fitted ones, with a result that knows its assets."""

    @functools.wraps(forecast)
    def named(self: Any, *args: Any, **keywords: Any) -> Any:
        if (paths := _paths_among(*args, *keywords.values())) is None:
            return forecast(self, *args, **keywords)
        doubts, unit = self._admit(paths), paths.time_unit
        life = forecast(self, *args, **keywords)
        if isinstance(life, Lifetime) and life.shape == (len(paths.assets),):
            labelled(life, paths.assets, unit or (self._fitted_to and self._fitted_to.time_unit))
            if doubts:
                life.warnings = tuple(dict.fromkeys([*doubts, *life.warnings]))
        return life

    return cast("_Method", named)


class Process(ABC):
    """A degradation model with values for its parameters.

    A plugin gives `advance`, and `passage` if it knows better than simulation. `direction` is the
    way in which the level moves; it is None for a process that is given by its parameters alone and
    serves either kind of threshold, with `advance` measured toward that threshold.
    """

    #: Whether wear comes in independent, continuously distributed steps that are never negative.
    #: A policy is then evaluated by quadrature rather than by simulation.
    independent_wear: bool = False
    #: Whether `passage` is worked out, not simulated. True for a class that overrides it.
    exact_passage: bool = False
    #: The levels and their rates, if the process moves through discrete levels.
    markov_chain: MarkovChain | None = None
    #: The level of a new asset, and that of a failed one if the process itself knows it.
    new_level: float = 0.0
    failed_level: float | None = None
    #: A sentence on what the fit chose, and why, if it had a choice.
    explanation: str = ""
    #: The tag by which a file says what restores it.
    _saved_form: ClassVar[str] = BY_MODEL
    #: None if the parameters were given.
    _fitted_to: FittedTo | None = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "exact_passage" not in vars(cls):
            owner = next(base for base in cls.__mro__ if "passage" in vars(base))
            cls.exact_passage = owner is not Process
        # The framework names the assets, so that no plugin can forget to.
        owner = next(base for base in cls.__mro__ if "forecast" in vars(base))
        if owner is cls or not issubclass(owner, Process):
            # An assignment would hide the method from Jedi, and so from editors.
            setattr(cls, "forecast", _naming(cls.forecast))  # noqa: B010

    def __init__(
        self,
        model: DegradationModel,
        params: Mapping[str, Any],
        *,
        log_likelihood: float | None = None,
        direction: Direction | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        """Keep what a fit, or `with_params`, has found.

        Args:
            model: The model that gave this process.
            params: The parameters by name, in the units of the readings.
            log_likelihood: Of the readings, if there was a fit.
            direction: "rising", "falling", or None to serve either kind of threshold.
            warnings: Sentences that travel with the process.
        """
        self.model = model
        self._params = dict(params)
        self.log_likelihood = log_likelihood
        self.direction = direction
        self.warnings = tuple(warnings)

    def __repr__(self) -> str:
        return f"<{self.model.name} process: {self._params}>"

    @property
    def params(self) -> dict[str, Any]:
        """The parameters by name, as `with_params` takes them."""
        return dict(self._params)

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        """By name, the range that holds each estimated parameter with this probability.

        Args:
            probability: Between 0 and 1.
        """
        if not (isinstance(probability, float) and 0 < probability < 1):
            raise InputError(f"probability must lie between 0 and 1, not {probability!r:.60}")
        return {}

    def ensemble(self) -> Sequence[tuple[float, "Process"]]:
        """The processes of exact parameters that stand for this one, each after its weight.

        The weights are above 0 and sum to 1. A fit gives draws from its posterior, of every model
        that it averages. A process whose parameters were given is its own only member.
        """
        return [(1.0, self)]

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Keep this process, with its whole ensemble, in an HDF5 file for `wc.load_process`.

        The file appears whole or not at all, holds no code, and opens in every later release.

        Args:
            path: The file to write, such as `"fit.h5"`. Missing folders are made.
            overwrite: Whether to replace a different file of that name.

        Returns:
            The absolute path of the file.

        Raises:
            InputError: The file exists or cannot be written, or a plugin's process holds more than
                its `params` and has no `saved_state`.
        """
        saved = write_snapshot(path, snapshot(self, Process), overwrite)
        _log.info("saved a process of the %s model as %s", self.model.name, saved)
        return saved

    def saved_state(self) -> dict[str, Any] | None:
        """What `save` must keep beside `params`, for the model's `restore_process`.

        Override it if a fit leaves more on the process, such as draws of the parameters.

        Returns:
            Numbers, text, NumPy arrays and processes, in lists and in dicts with text keys. The
            default is None: `save` then checks that `with_params` gives this very process.
        """
        return None

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self) -> Any:
        """A pandas DataFrame with a row for each parameter: its `value`, `q05` and `q95`."""
        return views.as_frame(self)

    def _admit(self, paths: Paths) -> list[str]:
        """Refuse readings that are unlike the fitted ones, and warn of those that may be."""
        if self._fitted_to is None:
            return []
        self._fitted_to.check(paths, self.direction)
        ageless = self.model.trend_name == "linear" or self.markov_chain is not None
        return self._fitted_to.doubts(paths, not ageless)

    def _components(self) -> Sequence[tuple[float, "Process"]]:
        """The weighted fits of single models that this one averages."""
        return [(1.0, self)]

    @abstractmethod
    def advance(self, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        """Draw the wear gained since `ages[..., 0]` at each of `ages`, one path for each `level`.

        Args:
            ages: Of shape (paths, times), rising along a row, in the time unit of the readings.
            level: Of shape (paths,): the level at the first age, in the unit of the readings.
            rng: The source of all random draws.

        Returns:
            The wear, in the shape of `ages`. It starts at zero, and counts in the process's
            `direction`.
        """

    def passage(self, distance: Array, age: Array, level: Array) -> Lifetime:
        """The time from `age` and `level` until the wear first gains `distance`.

        The three arrays have one shape.

        Args:
            distance: In the unit of the readings. It is never negative, and zero means a life of 0.
            age: The age now, in the time unit of the readings.
            level: The level now, in the unit of the readings.
        """
        return SimulatedLife(self.advance, distance, age, level)

    def random_passage(self, threshold: Threshold, age: Array, level: Array) -> Lifetime:
        """As `passage`, to an uncertain threshold. Override it to add a fast path.

        Args:
            threshold: The distribution of the failure level, with its direction settled.
            age: The age now, in the time unit of the readings.
            level: The level now, in the unit of the readings.
        """
        if not self.exact_passage:
            return SimulatedLife(self.advance, threshold, age, level)
        return ThresholdMixture(self.passage, threshold, age, level)

    def remaining_life(self, threshold: Threshold, *, age: Any = 0, level: Any = None) -> Lifetime:
        """The time from `age` until a working asset, now at `level`, reaches the threshold.

        The state and the parameters are taken as exact; `forecast` carries their uncertainty.
        `age`, `level` and a threshold for each asset broadcast.

        Args:
            threshold: The failure level, from `wc.threshold`. If it has no direction, it takes the
                process's.
            age: The age now, in the time unit of the readings.
            level: The level now, in the unit of the readings. Left out, it is `new_level`.
        """
        if not isinstance(threshold, Threshold):
            raise InputError(
                f"threshold must come from wc.threshold, as in wc.threshold('fixed', level=10), "
                f"not {threshold!r:.60}"
            )
        if threshold.direction is None and self.direction == "falling":
            threshold = threshold.replace(direction="falling")
        age, unread = as_floats(age, "age", finite=True), level is None
        level = as_floats(self.new_level if unread else level, "level", finite=True)
        if (age < 0).any():
            raise InputError(f"age cannot be negative, as {age.min():g} is")
        shape = common_shape(age=age.shape, level=level.shape, threshold=shape_of(threshold))
        age, level = np.broadcast_to(age.copy(), shape), np.broadcast_to(level.copy(), shape)
        direction = threshold.direction or "rising"
        if self.direction not in (None, direction):
            reason = f"The level is {self.direction}, away from a threshold taken as {direction}."
            return Never(threshold.reached(level), [reason])
        if (exact := exact_levels(threshold)) is not None:
            distance = np.maximum(threshold.sign * (exact - level), 0)
            life = elementwise(self.passage, distance, age, level)
        elif isinstance(threshold, FleetThreshold):
            ages, levels = age.ravel(), level.ravel()
            groups = by_member(threshold, shape)
            parts = [(self.remaining_life(t, age=ages[i], level=levels[i]), i) for t, i in groups]
            life = Stitched(shape, parts)
        else:
            life = elementwise(functools.partial(self.random_passage, threshold), age, level)
        notes = [*life.warnings, *threshold.warnings]
        if threshold.reached(level).any():
            notes.append(f"A level at or past the {direction} threshold has no life left.")
        if unread and age.any():
            notes.append(
                f"No level is given, so the asset counts as unworn, at {self.new_level:.4g}, "
                "despite its age. Give its level, or for an asset that is only known to work, use "
                "remaining_life(threshold).given_survival(age)."
            )
        life.warnings = tuple(dict.fromkeys(notes))
        return life

    @_naming
    def forecast(self, paths: Paths, threshold: Threshold) -> Lifetime:
        """The remaining life of each of `paths.assets`, from its last reading.

        Args:
            paths: The readings: those that were fitted, new ones, or both. The lives are in their
                time unit. Readings that state other units than the fitted ones are refused.
            threshold: The failure level, from `wc.threshold`, in the unit of the readings.
        """
        age, level = paths.latest()
        life = self.remaining_life(faced(threshold, paths, self), age=age, level=level)
        life.warnings += (
            "The intervals take the model's parameters as exact, so they are too narrow when the "
            "parameters come from few readings.",
        )
        return life

    def simulate(self, times: Any, assets: int = 1, *, level: Any = 0, seed: Seed = None) -> Paths:
        """Draw readings at these ages, for assets that stand at `level` at the first of them.

        Args:
            times: The ages, rising from 0 or later, in the time unit of the parameters.
            assets: How many assets to draw.
            level: One level, or one for each asset.
            seed: A whole number or a NumPy generator, for draws that can be repeated.
        """
        ages = as_floats(times, "times", finite=True)
        if ages.ndim != 1 or not ages.size or ages[0] < 0 or (np.diff(ages) <= 0).any():
            raise InputError("times must be a list of ages that rise from 0 or later")
        if not isinstance(assets, int | np.integer) or assets < 1:
            raise InputError(f"assets must be a whole number from 1, not {assets!r}")
        start = as_floats(level, "level", finite=True)
        if start.shape not in ((), (assets,)):
            raise InputError("level must be one number, or one for each asset")
        start, grid = np.broadcast_to(start, assets), np.broadcast_to(ages, (assets, len(ages)))
        wear = self.advance(grid, start, generator(seed))
        levels = start[:, None] + (-wear if self.direction == "falling" else wear)
        return Paths(grid.ravel(), levels.ravel(), np.repeat(np.arange(1, assets + 1), len(ages)))


def faced(threshold: Threshold, paths: Paths, process: Process | None) -> Threshold:
    """The threshold with its direction. A new asset's one reading cannot show that; a fit can.

    A process that leads from a new asset's level to the threshold tells what the readings are.
    """
    if (
        process
        and process.direction
        and not (threshold.direction or paths.source.get("worsens_by"))
    ):
        sign = 1 if process.direction == "rising" else -1
        if np.all(sign * (threshold.ppf(0.5) - process.new_level) > 0):
            paths = paths.replace()
            paths.source = paths.source | {"worsens_by": process.direction}
    return threshold.facing(paths)
