"""All that a policy is evaluated on: the equipment, the costs and the period."""

import contextlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextvars import ContextVar
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from pydantic import Field, field_validator

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError
from wearcast.core.options import Options
from wearcast.core.units import duration, time_unit_named
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.threshold import Threshold
from wearcast.life.adapter import as_lifetime
from wearcast.life.lifetime import Lifetime

Kept = TypeVar("Kept")


class Costs(Options):
    """What each event costs, in any one currency, and how later costs are discounted."""

    inspection: float = Field(default=0, ge=0, description="one inspection")
    preventive: float = Field(default=0, ge=0, description="one repair or replacement in time")
    corrective: float = Field(default=0, ge=0, description="one failure, with its repair")
    downtime: float = Field(default=0, ge=0, description="a unit of time in the failed state")
    discount_rate: float = Field(
        default=0,
        ge=0,
        description="continuous, per unit of time: a cost at time t counts exp(-rate t) of itself",
    )
    currency: str | None = Field(
        default=None, min_length=1, max_length=20, description="a label for the costs, such as NOK"
    )


class _Terms(Options):
    threshold: Any = None
    costs: Costs | None = None
    time_unit: str | None = None
    horizon: float | None = Field(default=None, gt=0)
    new_level: float | None = None
    seed: int = Field(default=0, ge=0)
    draws: int = Field(default=10_000, ge=100, le=200_000)

    @field_validator("time_unit")
    @classmethod
    def _named(cls, unit: str | None) -> str | None:
        return None if unit is None else time_unit_named(unit)

    @field_validator("horizon", mode="before")
    @classmethod
    def _in_time_unit(cls, horizon: Any, known: Any) -> Any:
        unit = known.data.get("time_unit")
        return duration(horizon, unit) if isinstance(horizon, str) else horizon


class _ExactLevel(Threshold):
    """A threshold that was given as a plain number."""

    name = "fixed"

    level: float = Field(description="the level at which the equipment fails")

    @property
    def exact_level(self) -> float:
        return self.level

    def cdf(self, level: Any) -> Array:
        return np.asarray(np.asarray(level) >= self.level, dtype=np.float64)

    def ppf(self, probability: Any) -> Array:
        return np.full(np.shape(probability), self.level)


class Situation:
    """The arguments of `evaluate`, checked. A policy gets it from `MaintenancePolicy.situation`.

    `process`, `threshold` and `life` refuse, in plain words, when the caller has not given what
    they need. `horizon` is None for the long run. `new_level` is the level of a new asset.
    A policy that simulates takes `draws` lives from `seed`.
    """

    def __init__(self, equipment: Any, terms: Mapping[str, Any]) -> None:
        if isinstance(equipment, DegradationModel):
            raise InputError("give the model its parameters first, by `fit` or `with_params`")
        known = _Terms(**terms)
        #: The process, the lifetime distribution, or None.
        self.equipment = equipment
        self.terms = dict(terms)
        self.costs, self.horizon, self.time_unit = known.costs, known.horizon, known.time_unit
        self.seed, self.draws = known.seed, known.draws
        self.new_level = known.new_level or 0.0
        if known.new_level is None and isinstance(equipment, Process):
            self.new_level = equipment.new_level
        self._threshold = known.threshold
        self._kept: dict[Hashable, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        known = {key: held for key, held in vars(self).items() if key != "life"}
        return known | {"_kept": {}}  # which may be large, and is soon worked out again

    @classmethod
    def of(cls, equipment: Any, terms: Mapping[str, Any]) -> "Situation":
        """The situation that a search has shared, if it is this one, or else a new one."""
        shared = _shared.get()
        if shared and shared.equipment is equipment and shared.terms == terms:
            return shared
        return cls(equipment, terms)

    @contextlib.contextmanager
    def shared(self) -> Iterator[None]:
        """Let the evaluations in this block reuse one another's work."""
        token = _shared.set(self)
        try:
            yield
        finally:
            _shared.reset(token)

    def keep(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """`make()`, worked out once for all the trials of a search."""
        if key not in self._kept:
            self._kept[key] = make()
        found: Kept = self._kept[key]
        return found

    def duration(self, time: str) -> float:
        """A time such as "30 day", in `time_unit`."""
        return duration(time, self.time_unit)

    @property
    def process(self) -> Process:
        """The degradation process."""
        if not isinstance(self.equipment, Process):
            raise InputError(
                "this policy acts on the level of wear, so it needs a degradation process, "
                f"not {self.equipment!r:.60}"
            )
        return self.equipment

    @cached_property
    def threshold(self) -> Threshold:
        """The failure level, with its direction settled by where a new asset stands."""
        given = self.process.failed_level if self._threshold is None else self._threshold
        moves = self.equipment.direction if isinstance(self.equipment, Process) else None
        if given is None:
            raise OptionError("threshold", "is required, to say at what level the asset fails")
        if isinstance(given, int | float) and not isinstance(given, bool):
            given = _ExactLevel(level=given)
        if not isinstance(given, Threshold):
            raise OptionError("threshold", f"must come from wc.threshold, not {given!r:.60}")
        middle = given.exact_level
        middle = float(given.ppf(0.5)) if middle is None else middle
        side = "rising" if middle > self.new_level else "falling"
        direction = given.direction or moves or side
        if middle == self.new_level or direction != side:
            raise OptionError(
                "new_level",
                f"a new asset, at {self.new_level:g}, would be at or past the {direction} "
                f"threshold of {middle:g}. Give the level of a new asset, or check the direction "
                "of wear",
            )
        if moves not in (None, direction):
            raise OptionError(
                "threshold.direction",
                f"the level is {moves}, so it never reaches a {direction} threshold",
            )
        return given if (given.direction or "rising") == side else given.replace(direction=side)

    @cached_property
    def life(self) -> Lifetime:
        """The life of a new asset that is left alone."""
        if isinstance(self.equipment, Process):
            return self.equipment.remaining_life(self.threshold, level=self.new_level)
        if self._threshold is not None and self.equipment is not None:
            raise OptionError("threshold", "does not apply to a plain lifetime distribution")
        return as_lifetime(self.equipment)

    @property
    def life_is_averaged(self) -> bool:
        """Whether the process has no fast path to this threshold, so that each life is costly."""
        return self.life._by_quadrature

    @cached_property
    def median_life(self) -> float:
        """The scale of time in this situation."""
        median = float(self.life.ppf(0.5))
        if not 0 < median < np.inf:
            what = "fail at once" if median == 0 else "never fail"
            raise InputError(f"most new assets {what}, so there is no maintenance to plan")
        return median


_shared: ContextVar[Situation | None] = ContextVar("wearcast_situation", default=None)
