"""All that a policy is evaluated on: the equipment, the costs and the period."""

import contextlib
import copy
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from functools import cached_property, partial
from typing import Any, Protocol, Self, TypeVar, runtime_checkable

import numpy as np
from pydantic import Field, field_validator, model_validator

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError
from wearcast.core.options import Options
from wearcast.core.units import SECONDS, duration, time_unit_named
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.policy.thinning import Member, Ranked, quick_life
from wearcast.interfaces.threshold import Threshold
from wearcast.life.adapter import as_lifetime
from wearcast.life.lifetime import Lifetime
from wearcast.life.mixture import Pool

Kept = TypeVar("Kept")
DRAWS, MOST_DRAWS = 10_000, 200_000
_MEMBERS_IN_A_LIFE = 24
#: A yearly discount rate above this is a slip: a percentage, or a rate for another unit of time.
_STEEPEST = 0.5


@runtime_checkable
class _Fit(Protocol):
    """A process, or a lifetime distribution that was fitted."""

    def ensemble(self) -> Sequence[Member]: ...


@runtime_checkable
class _FittedLife(Protocol):
    def at_estimate(self) -> Lifetime: ...


class Costs(Options):
    """What each event costs, in any one currency, and how later costs are discounted."""

    inspection: float = Field(default=0, ge=0, description="the cost of one inspection")
    preventive: float = Field(
        default=0, ge=0, description="the cost of one preventive repair or replacement"
    )
    corrective: float = Field(
        default=0, ge=0, description="the cost of one failure, with its repair"
    )
    downtime: float = Field(
        default=0, ge=0, description="the cost of a unit of time in the failed state"
    )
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
    start_age: float | None = Field(default=None, ge=0)
    start_level: float | None = None
    seed: int = Field(default=0, ge=0)
    draws: int = Field(default=DRAWS, ge=100, le=MOST_DRAWS)
    point_estimate: bool = False

    @field_validator("time_unit")
    @classmethod
    def _named(cls, unit: str | None) -> str | None:
        return None if unit is None else time_unit_named(unit)

    @field_validator("horizon", "start_age", mode="before")
    @classmethod
    def _in_time_unit(cls, time: Any, known: Any) -> Any:
        unit = known.data.get("time_unit")
        return duration(time, unit) if isinstance(time, str) else time

    @model_validator(mode="after")
    def _discounts_plausibly(self) -> Self:
        """Such a slip makes every later failure free, so that no maintenance pays."""
        if self.costs and self.time_unit:
            years = SECONDS[self.time_unit] / SECONDS["year"]
            if (yearly := self.costs.discount_rate / years) > _STEEPEST:
                raise OptionError(
                    "costs.discount_rate",
                    f"counts per {self.time_unit}, so it comes to {100 * yearly:,.0f} % a year. "
                    f"For 4 % a year, give {0.04 * years:.4g}",
                )
        return self


TERMS = frozenset(_Terms.model_fields)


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


def _time_unit_of(equipment: Any) -> str | None:
    """The unit that a fitted process or a life counts in, if it knows one."""
    if isinstance(equipment, Process):
        return equipment._fitted_to.time_unit if equipment._fitted_to else None
    unit = equipment.time_unit if isinstance(equipment, Lifetime) else None
    return unit if isinstance(unit, str) and unit in SECONDS else None


class Situation:
    """The arguments of `evaluate`, checked. A policy gets it from `MaintenancePolicy.situation`.

    `process`, `threshold` and `life` refuse, in plain words, when the caller has not given what
    they need. `horizon` is None for the long run. `new_level` is the level of a new asset.
    `start_age` and `start_level` describe the asset now in service; both are None if it is new.
    A policy that simulates takes `draws` lives from `seed`.
    """

    def __init__(self, equipment: Any, terms: Mapping[str, Any]) -> None:
        """Check the arguments of `evaluate`.

        Args:
            equipment: A process, a lifetime distribution, or None.
            terms: The keywords of `evaluate`.
        """
        if isinstance(equipment, DegradationModel):
            raise InputError("give the model its parameters first, by `fit` or `with_params`")
        known = _Terms(**terms)
        if (own := _time_unit_of(equipment)) and known.time_unit not in (None, own):
            raise OptionError(
                "time_unit", f"is {known.time_unit}, but the fit counts in {own}s. Give {own!r}"
            )
        #: The process, the lifetime distribution, or None.
        self.equipment = equipment
        self.terms = dict(terms)
        self.costs, self.horizon, self.time_unit = known.costs, known.horizon, known.time_unit
        self.seed, self.draws = known.seed, known.draws
        self.discount_rate = known.costs.discount_rate if known.costs else 0.0
        self.start_age, self.start_level = known.start_age, known.start_level
        self.new_level = known.new_level or 0.0
        if known.new_level is None and isinstance(equipment, Process):
            self.new_level = equipment.new_level
        self._threshold = known.threshold
        self._kept: dict[Hashable, Any] = {}
        self._point_estimate = known.point_estimate
        #: Whether this is one member of an ensemble; and in a search, the members of a trial.
        self._is_member, self._trial_members = False, 0
        #: What the variants of this situation have in common, whatever their seed.
        self._common: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        known = {key: held for key, held in vars(self).items() if key != "life"}
        return known | {"_kept": {}}  # which may be large, and is soon worked out again

    def _varied(self, **terms: int) -> "Situation":
        """A copy that keeps nothing but the ensemble, with another `seed` or other `draws`."""
        other = copy.copy(self)
        vars(other).update(terms, terms=self.terms | terms)
        return other

    @classmethod
    def of(cls, equipment: Any, terms: Mapping[str, Any]) -> "Situation":
        """The situation that a search has shared, if it is this one, or else a new one.

        Args:
            equipment: A process, a lifetime distribution, or None.
            terms: The keywords of `evaluate`.
        """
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
        """`make()`, worked out once for all the trials of a search.

        Args:
            key: Names the value. It must hold every option on which the value depends.
            make: Works the value out.
        """
        if key not in self._kept:
            self._kept[key] = make()
        found: Kept = self._kept[key]
        return found

    def duration(self, time: str) -> float:
        """A time such as "30 day", in `time_unit`.

        Args:
            time: A number and a unit of time, as text.
        """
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
        if is_ensemble(self):
            weights, members = zip(*members_of(self, _MEMBERS_IN_A_LIFE), strict=True)
            return Pool([member.life for member in members], list(map(np.asarray, weights)))
        if isinstance(self.equipment, Process):
            return self.equipment.remaining_life(self.threshold, level=self.new_level)
        if self._threshold is not None and self.equipment is not None:
            raise OptionError("threshold", "does not apply to a plain lifetime distribution")
        if self._point_estimate and isinstance(self.equipment, _FittedLife):
            return self.equipment.at_estimate()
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


def is_ensemble(situation: Situation) -> bool:
    """Whether the equipment is a fit, whose parameter sets are to be averaged over."""
    common, equipment = situation._common, situation.equipment
    if "members" not in common:
        fitted = not situation._point_estimate and isinstance(equipment, _Fit)
        common["members"] = equipment.ensemble() if fitted else ()
    return len(common["members"]) > 1


def is_member(situation: Situation) -> bool:
    """Whether its figures go into an average, so that three digits suffice."""
    return situation._is_member


def is_trial(situation: Situation) -> bool:
    """Whether it serves a search, whose choice is checked afterwards if it was simulated."""
    return situation._trial_members > 0


def members_of(situation: Situation, count: int) -> list[tuple[float, Situation]]:
    """At most `count` situations of exact parameters, after their weights; short lives first."""
    if not is_ensemble(situation):
        return [(1.0, situation)]
    return situation.keep(("members", count), partial(_members, situation, count))


def _members(whole: Situation, count: int) -> list[tuple[float, Situation]]:
    terms, equipment = dict(whole.terms), whole.equipment
    life: Callable[[Any], Lifetime] | None = as_lifetime
    distance = np.inf
    sign = -1 if isinstance(equipment, Process) and equipment.direction == "falling" else 1

    def head_start(member: Process) -> float:
        """Where readings start late, a curve that wore more before them was less worn when new."""
        return max(sign * float(equipment.new_level - member.new_level), -distance / 2)

    def new_level(member: Process) -> float:
        return whole.new_level - sign * head_start(member)

    def life_of(member: Process) -> Lifetime:
        return quick_life(member, distance + head_start(member), new_level(member))

    if isinstance(equipment, Process):
        life = None
        if whole._threshold is not None or equipment.failed_level is not None:
            terms["threshold"] = whole.threshold
            distance = float(whole.threshold.distance(np.asarray(whole.new_level), np.asarray(0.5)))
            life = life_of
    if "ranked" not in whole._common:
        whole._common["ranked"] = Ranked(whole._common["members"], life)
    chosen, found = whole._common["ranked"].thinned(count), []
    terms |= {"point_estimate": True, "draws": max(whole.draws // len(chosen), 100)}
    for number, (weight, member) in enumerate(chosen):
        own = {"new_level": new_level(member)} if isinstance(equipment, Process) else {}
        one = Situation(member, terms | own | {"seed": whole.seed * count + number})
        one._is_member, one._trial_members = True, whole._trial_members
        found.append((weight, one))
    return found


_shared: ContextVar[Situation | None] = ContextVar("wearcast_situation", default=None)
