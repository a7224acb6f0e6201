"""From assets and windows to the cheapest plan."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies._shared import count, listing, note, number
from wearcast_plugins.studies.campaign.costs import Discounted, cost_when_new, deadline
from wearcast_plugins.studies.campaign.fleet import Item
from wearcast_plugins.studies.campaign.keys import Clock, Vessels
from wearcast_plugins.studies.campaign.programme import cheapest

_SAME_TIME = 1 + 1e-9


class Windows(NamedTuple):
    """In order of time. `vessel` is the cost of one outside the windows."""

    time: wc.Array
    mobilisation: wc.Array
    capacity: wc.Array
    vessel: float

    @classmethod
    def of(cls, table: Vessels, clock: Clock) -> "Windows":
        rows: dict[float, tuple[float, float]] = {}
        for position, one in enumerate(table.windows, 1):
            time = clock.time(one.time, key := f"campaigns.windows[{position}]")
            if time < 0 or time in rows:
                raise wc.OptionError(key, "lies in the past" if time < 0 else "is given twice")
            cost = table.mobilisation if one.mobilisation is None else one.mobilisation
            rows[time] = cost, (table.capacity or np.inf) if one.capacity is None else one.capacity
        columns = np.array([(time, *rest) for time, rest in sorted(rows.items())]).T
        return cls(columns[0], columns[1], columns[2], table.mobilisation)

    @property
    def first_deferral(self) -> float:
        """One step past the last window."""
        return float(self.time[-1] + np.diff(self.time, prepend=0)[-1])


class Plan(NamedTuple):
    #: Each asset's present cost in each window, and in the last column if it is deferred.
    costs: wc.Array
    column: NDArray[np.intp]
    #: The time of each job, deferred or not; infinite if the asset is best run to failure.
    due: wc.Array
    cost: float
    gap: float
    proven: bool
    #: The cost with each asset in its own best window, on a vessel that comes only if needed.
    separate_cost: float


def make(
    items: Sequence[Item], windows: Windows, rate: float, clock: Clock, seconds: float
) -> Plan:
    ends = np.array([_last_time(item) for item in items])
    _require_a_plan(items, ends, windows, clock)
    costs, deferred = np.empty((len(items), len(windows.time) + 1)), np.empty(len(items))
    renewals: dict[tuple[int, float, float], float] = {}
    for row, item in enumerate(items):
        note("costing", row, len(items))
        if (
            key := (id(item.successor), item.costs.preventive, item.costs.corrective)
        ) not in renewals:
            renewals[key] = cost_when_new(item.successor, item.costs, windows.vessel, rate)
        costs[row], deferred[row] = _costs(item, renewals[key], ends[row], windows, rate)
    note("choosing the campaigns")
    vessels = windows.mobilisation * np.exp(-rate * windows.time)
    column, bound, proven = cheapest(costs, vessels, windows.capacity, seconds)
    booked = np.unique(column[column < len(vessels)])
    cost = float(costs[np.arange(len(items)), column].sum() + vessels[booked].sum())
    due = np.where(column < len(vessels), np.r_[windows.time, 0][column], deferred)
    working = 1 - np.array([item.life.cdf(windows.time) for item in items])
    own_vessel = np.where(windows.capacity > 0, vessels * working, np.inf)
    alone = costs + np.pad(own_vessel, ((0, 0), (0, 1)))
    gap = max(1 - bound / cost, 0.0) if cost else 0.0
    return Plan(costs, column, due, cost, round(gap, 12), proven, float(alone.min(1).sum()))


def _last_time(item: Item) -> float:
    """The latest job that its limits allow. They no longer bind an asset that has failed."""
    if item.status == "failed":
        return np.inf
    return min(item.latest, deadline(item.life, item.max_risk) if item.max_risk else np.inf)


def _costs(
    item: Item, renewal: float, end: float, windows: Windows, rate: float
) -> tuple[wc.Array, float]:
    """The cost in each window and deferred, infinite after `end`; and the best deferred time."""
    first = windows.first_deferral
    life = Discounted(item.life, rate, first)
    failing, planned = item.costs.corrective + renewal, item.costs.preventive + renewal
    failure, job = life.at(windows.time)
    inside = np.where(windows.time <= end * _SAME_TIME, failure * failing + job * planned, np.inf)
    cost, due = np.inf, np.inf
    if first <= end * _SAME_TIME:
        cost, due = life.least(
            lambda a, b: a * failing + b * (planned + windows.vessel), first, end
        )
    return np.r_[inside, cost], due


def _require_a_plan(items: Sequence[Item], ends: wc.Array, windows: Windows, clock: Clock) -> None:
    """A limit rules out only later times, so it is enough to count jobs and places by each."""
    last = np.searchsorted(np.r_[windows.time, windows.first_deferral], ends * _SAME_TIME, "right")
    for reach, places in enumerate(np.r_[0, np.cumsum(windows.capacity)]):
        if len(pressed := np.flatnonzero(last <= reach)) <= places:
            continue
        missed = np.r_[windows.time, windows.first_deferral][reach]
        named = listing((_limit(items[row], missed, clock) for row in pressed.tolist()), 12)
        clash = f"the first window, at {clock.words(missed)}, is too late for"
        if reach:
            deferral = "a deferred job, from {}," if reach == len(windows.time) else "{}"
            clash = (
                f"the windows up to {clock.words(windows.time[reach - 1])} have a capacity of "
                f"{count(int(places), 'job')}, and {deferral.format(clock.words(missed))} is too "
                "late for"
            )
        raise wc.InputError(
            f"No plan meets the limits: {clash} {count(len(pressed), 'asset')}: {named}. Add "
            f"{'capacity or ' * bool(reach)}an earlier window, or relax a limit"
        )


def _limit(item: Item, time: float, clock: Clock) -> str:
    if item.latest * _SAME_TIME < time:
        return f"{item.name} (latest {clock.words(item.latest)})"
    risk = float(item.life.cdf(np.asarray(time)))
    return f"{item.name} (a risk of {number(risk)} against max_risk {item.max_risk:g})"
