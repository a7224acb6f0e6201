"""The options of a policy that can be searched, and how far."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from wearcast.core.arrays import Array
from wearcast.core.errors import OptionError, suggest
from wearcast.core.options import Options
from wearcast.interfaces.policy.evaluation import Evaluation, Policy, resolution_limit
from wearcast.interfaces.policy.situation import Situation, is_ensemble

Positive = Annotated[float, Field(gt=0)]
#: Each constraint, and the figure of an evaluation that it bounds.
LIMITS = {"max_pfd": "pfd_avg", "max_risk": "risk", "max_failure_rate": "failure_rate"}


@dataclass(frozen=True)
class Searched:
    """Marks an option that `optimize` chooses when it is left out, as None.

    Write `Annotated[float | None, Searched("time")]`.

    Args:
        kind: Sets the range. A "time" is searched on the scale of the asset's life, a "level" from
            new to the threshold, and a "probability" from near 0 to near 1. A function of the
            situation may give (low, high) instead.
        at_most: An option that this one is not to pass when both are searched.
    """

    kind: Literal["time", "level", "probability"] | Callable[[Situation], tuple[float, float]]
    at_most: str | None = None


class Goal(Options):
    """What `optimize` must respect."""

    max_pfd: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="an upper limit on the average probability of failure on demand, PFDavg",
    )
    max_risk: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="an upper limit on the share of lives that end in failure",
    )
    max_failure_rate: float | None = Field(
        default=None, gt=0, description="an upper limit on the failures per unit of time"
    )
    step: Positive | dict[str, Positive] | None = Field(
        default=None,
        description="allow only multiples of this: one number for all times, or a table by option",
    )
    bounds: dict[str, tuple[float, float]] = Field(
        default={},
        description="for each option, its lowest and highest value; any numeric option with "
        "bounds is searched",
    )

    def limits(self) -> dict[str, float]:
        """The constraints that are set, by their names."""
        return {name: limit for name in LIMITS if (limit := getattr(self, name)) is not None}

    def is_met(self, found: Evaluation) -> bool | None:
        """Whether it meets the limits; None if there are none, or if its figures cannot tell."""
        limits = {LIMITS[name]: most for name, most in self.limits().items()}
        known = limits and all(
            getattr(found, name) is not None and resolution_limit(found, name) <= most
            for name, most in limits.items()
        )
        return all(getattr(found, name) <= most for name, most in limits.items()) if known else None


@dataclass(frozen=True)
class Axis:
    """One option's range. A search moves in `position`, which is logarithmic where `log` is set."""

    name: str
    low: float
    high: float
    log: bool = False
    step: float | None = None
    is_time: bool = False
    #: Whether the lower end is only a first guess, which the search may pass.
    open_below: bool = False
    #: Whether an optimum at an end could be bettered beyond it, and so deserves a warning.
    clipped: bool = True

    def position(self, value: float) -> float:
        return math.log(value) if self.log else value

    def value(self, position: float) -> float:
        """The allowed value that is nearest to a position."""
        if not self.position(self.low) < position < self.position(self.high):
            return self.low if position <= self.position(self.low) else self.high
        value = math.exp(position) if self.log else float(position)
        return _multiple(round(value / self.step), self.step) if self.step else value

    @property
    def middle(self) -> float:
        return self.value((self.position(self.low) + self.position(self.high)) / 2)

    @property
    def count(self) -> float:
        """How many values are allowed."""
        if self.step:
            return round((self.high - self.low) / self.step) + 1
        return math.inf if self.high > self.low else 1

    def values(self, most: int) -> list[float]:
        """All allowed values, or at most `most` of them, evenly spread from end to end."""
        if self.step and self.count <= most:
            first = round(self.low / self.step)
            return [_multiple(first + i, self.step) for i in range(int(self.count))]
        spread: Array = np.linspace(self.position(self.low), self.position(self.high), most)
        return list(dict.fromkeys(map(self.value, spread)))


def searchable(policy: Policy) -> dict[str, Searched]:
    """The marked options, by name."""
    fields = policy.__pydantic_fields__.items()
    return {name: m for name, field in fields for m in field.metadata if isinstance(m, Searched)}


def in_order(policy: Policy, options: dict[str, float]) -> bool:
    """Whether searched values keep to their `at_most`."""
    marks = searchable(policy)
    return all(
        value <= options.get(marks[name].at_most or name, value)
        for name, value in options.items()
        if name in marks
    )


def axes(policy: Policy, situation: Situation, goal: Goal) -> list[Axis]:
    """The range of each option that is left open, or that has bounds."""
    fields, marks = policy.__pydantic_fields__, searchable(policy)
    for name in goal.bounds:
        if name not in fields:
            raise OptionError(f"bounds.{name}", f"is not an option. {suggest(name, fields)}")
    names = [name for name in fields if name in goal.bounds or name in policy.open_options()]
    for name in goal.step if isinstance(goal.step, dict) else ():
        if name not in names:
            raise OptionError(f"step.{name}", f"is not searched. {suggest(name, names)}")
    return [_axis(policy, name, marks.get(name), situation, goal) for name in names]


def _axis(
    policy: Policy, name: str, mark: Searched | None, situation: Situation, goal: Goal
) -> Axis:
    kind, bounded = mark.kind if mark else None, name in goal.bounds
    low, high = goal.bounds[name] if bounded or not mark else _range(mark, situation)
    if bounded:
        if not low <= high:
            raise OptionError(f"bounds.{name}", f"should be [least, most], not [{low:g}, {high:g}]")
        for end in (low, high):
            try:
                policy.replace(**{name: end})
            except OptionError as error:
                raise error.within("bounds") from None
    step = goal.step.get(name) if isinstance(goal.step, dict) else None
    if kind == "time" and isinstance(goal.step, float):
        step = goal.step
    if policy.__pydantic_fields__[name].annotation in (int, int | None):
        step = step or 1
    log = kind in ("time", "probability")
    if step:
        first = 1 if log and not bounded else math.ceil(low / step - 1e-9)
        last = math.floor(high / step + 1e-9) if bounded or not log else math.ceil(high / step)
        if first > last:
            raise OptionError("step", f"{name} has no multiple of {step:g} in {low:g} to {high:g}")
        low, high = _multiple(first, step), _multiple(last, step)
    guessed = log and not bounded and not step
    return Axis(name, low, high, log, step, kind == "time", guessed, log or bounded)


def _range(mark: Searched, situation: Situation) -> tuple[float, float]:
    if callable(mark.kind):
        return mark.kind(situation)
    if mark.kind == "probability":
        return 1e-4, 0.99
    if mark.kind == "level":
        new, threshold = situation.new_level, situation.threshold
        far = float(threshold.isf(1e-9) if threshold.sign > 0 else threshold.ppf(1e-9))
        near = new + 1e-3 * (float(threshold.ppf(0.5)) - new)
        return min(near, far), max(near, far)
    # The last quantiles of an ensemble are those of members that hardly wear.
    median, most = situation.median_life, 30 if is_ensemble(situation) else 1e3
    longest = min(max(float(situation.life.ppf(1 - 1e-9)), 1.5 * median), most * median)
    if situation.horizon is not None:
        longest = min(longest, 1.001 * situation.horizon + (situation.start_age or 0))
    return min(median, longest) / 100, longest


def _multiple(times: int, step: float) -> float:
    return float(f"{times * step:.15g}")
