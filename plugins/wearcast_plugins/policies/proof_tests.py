"""Schedules of inspection for failures that stay hidden, on the Markov model. All are exact."""

from abc import abstractmethod
from typing import Annotated

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast.inference import Levels
from wearcast_plugins.policies._phases import Phase
from wearcast_plugins.policies._proof_testing import Interval, ProofTesting, wear_rates

_NORSOK_DAYS = (30, 30, 30, 90, 90, 90, 180)


def _levels(situation: wc.Situation) -> tuple[float, float]:
    return 1, len(wear_rates(situation))


class FixedInterval(ProofTesting):
    """Proof-test at one interval, whatever is found.

    Source: PFDavg and its terms are those of IEC 61508-6.
    """

    name = "fixed-interval"
    wording = "inspect every {interval}; repair from wear level {repair_from}"
    examples = ({"interval": 90}, {"interval": 90, "valves": 2, "required": 1, "common_cause": 0.1})

    interval: Annotated[float | None, wc.Searched("time")] = Field(
        default=None, gt=0, description="the proof-test interval"
    )

    def phases(self, situation: wc.Situation) -> list[Phase]:
        return [Phase(self.chosen("interval"), (0, 0, 0))]

    def wait(self, situation: wc.Situation, age: wc.Array, found: Levels) -> wc.Array:
        return np.full(age.shape, self.chosen("interval"))


class VaryingInterval(ProofTesting):
    """Inspect after a long interval if the last inspection found no wear, else after a short one.

    The first inspection is at `long`, and a finished repair does not move the next. After
    Semwogerere, Vatn and Sangesland, whose inspections lie on calendar grids: see `calendar`.

    Source: Semwogerere, Vatn and Sangesland.
    """

    name = "varying-interval"
    wording = (
        "inspect every {long} until wear is found, then every {short}; "
        "repair from wear level {repair_from}"
    )
    examples = ({"long": 180, "short": 30, "repair_from": 2, "repair_times": [2, 5, 10]},)

    long: Annotated[float | None, wc.Searched("time")] = Field(
        default=None,
        gt=0,
        title="interval while no wear is found",
        description="the interval after level 0 is found",
    )
    short: Annotated[float | None, wc.Searched("time", at_most="long")] = Field(
        default=None,
        gt=0,
        title="interval once wear is found",
        description="the interval after any other level is found",
    )
    repair_from: Annotated[int | None, wc.Searched(_levels)] = Field(
        default=None, ge=1, description="the lowest level that is repaired when found"
    )

    def phases(self, situation: wc.Situation) -> list[Phase]:
        return [Phase(self.chosen(name), (0, 1, 1)) for name in ("long", "short")]

    def wait(self, situation: wc.Situation, age: wc.Array, found: Levels) -> wc.Array:
        return np.where(found > 0, self.chosen("short"), self.chosen("long"))

    def warnings(self, situation: wc.Situation) -> list[str]:
        swapped = (
            "short is longer than long, so a worn valve is tested less often than a sound one."
        )
        return super().warnings(situation) + [swapped] * (
            self.chosen("short") > self.chosen("long")
        )


class _Listed(ProofTesting):
    @abstractmethod
    def sequence(self, situation: wc.Situation) -> tuple[list[float], bool]:
        """The intervals, and whether they start again after a failure."""

    def phases(self, situation: wc.Situation) -> list[Phase]:
        intervals, restart = self.sequence(situation)
        following = [*range(1, len(intervals)), len(intervals) - 1]
        return [
            Phase(interval, (then, then, 0 if restart else then))
            for interval, then in zip(intervals, following, strict=True)
        ]

    def wait(self, situation: wc.Situation, age: wc.Array, found: Levels) -> wc.Array:
        intervals = np.array(self.sequence(situation)[0])
        return intervals[np.searchsorted(np.cumsum(intervals[:-1]), age * (1 + 1e-9))]


class ListedSchedule(_Listed):
    """Inspect after each of the listed intervals in turn; the last one repeats."""

    name = "schedule"
    wording = "inspect at the listed intervals; repair from wear level {repair_from}"
    examples = ({"intervals": [30, 60, 120], "restart": True, "repair_times": 5},)

    intervals: tuple[Interval, ...] = Field(
        min_length=1, max_length=5000, description="the times between inspections, from new"
    )
    restart: bool = Field(default=False, description="start again when a failure is found")

    def sequence(self, situation: wc.Situation) -> tuple[list[float], bool]:
        return list(self.intervals), self.restart


class NorsokD010(_Listed):
    """Inspect three times at 30 days, three at 90, then every 180; start again after a failure.

    This is the NORSOK D-010 sequence for tree valves, as Semwogerere, Vatn and Sangesland give it.

    Source: NORSOK D-010, as given by Semwogerere, Vatn and Sangesland.
    """

    name = "norsok-d010"
    wording = "inspect on the NORSOK D-010 schedule; repair from wear level {repair_from}"

    def sequence(self, situation: wc.Situation) -> tuple[list[float], bool]:
        day = situation.duration("1 day") if situation.time_unit else 1.0
        return [days * day for days in _NORSOK_DAYS], True

    def warnings(self, situation: wc.Situation) -> list[str]:
        unknown = "No time unit is given, so the rates and times are taken to be in days."
        return super().warnings(situation) + ([] if situation.time_unit else [unknown])
