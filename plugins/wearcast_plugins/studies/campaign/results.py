"""A plan as a summary, result arrays and warnings."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Outcome
from wearcast.studies._shared import count, listing
from wearcast_plugins.studies.campaign import budget
from wearcast_plugins.studies.campaign.costs import NEVER
from wearcast_plugins.studies.campaign.fleet import Item
from wearcast_plugins.studies.campaign.keys import Clock
from wearcast_plugins.studies.campaign.plan import Plan, Windows

#: An asset with a greater risk before its job is named, as the plan hardly protects it.
LIKELY = 0.5
_REASONS = {
    "failed": "It has failed already, and is costed as a repair now.",
    "no-trend": "It shows no clear trend, so its risk is poorly known. Keep inspecting it.",
    "skipped": "It has no forecast, so its risk is unknown, and only `latest` gives it a job.",
}
_TIMES = ("window", "due", "time")


def add_plan(
    outcome: Outcome, items: Sequence[Item], plan: Plan, windows: Windows, clock: Clock, sure: float
) -> None:
    """`sure` is the probability with which the spares must suffice."""
    years, ends = budget.year_ends(windows.time[-1], clock)
    until, deferred = np.minimum(plan.due, ends[-1]), plan.column == len(windows.time)
    unknown = np.array([item.life is NEVER for item in items])
    left_out = unknown & np.isinf(plan.due)
    watched = np.where(np.isinf(plan.due), ends[-1], plan.due)
    risk = np.array([one.life.cdf(np.asarray(t)) for one, t in zip(items, watched, strict=True)])
    due = np.where([item.status == "failed" for item in items], 0.0, plan.due)
    assets = {
        "asset": [item.name for item in items],
        "status": [item.status for item in items],
        "reason": [_REASONS.get(item.status, "") for item in items],
        "window": np.where(deferred, np.nan, plan.due),
        "due": np.where(left_out, np.nan, due),
        "due_date": [clock.date(time) or "" for time in due],
        "risk": np.where(unknown, np.nan, risk),
        "cost": np.where(left_out, np.nan, plan.costs[np.arange(len(items)), plan.column]),
    }
    jobs = np.bincount(plan.column, minlength=len(windows.time) + 1)[:-1]
    offered = {
        "time": windows.time,
        "date": [clock.date(time) or "" for time in windows.time],
        "jobs": jobs,
        "capacity": windows.capacity,
        "mobilisation": windows.mobilisation,
    }
    yearly: dict[str, Any] = {"year": years} | budget.by_year(items, plan, windows, ends)
    enough = np.minimum(np.cumsum(budget.failure_counts(items, until)), 1)
    spares = min(int(np.searchsorted(enough, sure)), len(items))
    outcome.summary |= {
        "cost": plan.cost,
        "gap": plan.gap,
        "status": "optimal" if plan.proven else "time-limit",
        "separate_cost": plan.separate_cost,
        "saving": plan.separate_cost - plan.cost,
        "campaigns": windows.time[jobs > 0],
        "budget": yearly["cost"],
        "failures": yearly["failures"].sum(),
        "spares": spares,
        "spares_probability": enough[spares],
    }
    for group, columns in (("assets", assets), ("windows", offered), ("years", yearly)):
        _add_table(outcome, group, columns, clock.unit)
    outcome.add("choices/asset", np.repeat(np.arange(len(items)), plan.costs.shape[1]))
    outcome.add("choices/window", np.tile(np.r_[windows.time, np.nan], len(items)), clock.unit)
    outcome.add("choices/cost", plan.costs.ravel())
    shown = np.flatnonzero((enough > 1e-3) & (np.r_[0, enough[:-1]] < max(sure, 0.999)))
    outcome.add("stock/spares", shown)
    outcome.add("stock/probability", enough[shown])
    outcome.warnings += _warnings(items, plan, until, ends[-1])


def _add_table(outcome: Outcome, group: str, columns: dict[str, Any], time_unit: str) -> None:
    for name, values in columns.items():
        outcome.add(f"{group}/{name}", values, time_unit if name in _TIMES else None)
    rows = zip(*(np.asarray(values).tolist() for values in columns.values()), strict=True)
    outcome.summary[group] = [
        {name: None if cell == "" else cell for name, cell in zip(columns, row, strict=True)}
        for row in rows
    ]


def _warnings(items: Sequence[Item], plan: Plan, until: wc.Array, end: float) -> Iterator[str]:
    if not plan.proven:
        yield (
            f"The search reached its time limit. Another plan may cost up to {plan.gap:.2%} less, "
            "and a rerun may end on another."
        )
    for status, reason in _REASONS.items():
        if names := [item.name for item in items if item.status == status]:
            yield f"{listing(names, 8)}: {reason}"
    exposed = [
        item.name
        for item, time in zip(items, until, strict=True)
        if item.status != "failed" and item.life.cdf(np.asarray(time)) > LIKELY
    ]
    if brief := [one.name for one in items if one.successor.cdf(np.asarray(end)) > LIKELY]:
        yield (
            f"{listing(brief, 8)}: A replacement will probably not last as long as the plan. The "
            "budget and the spares cover one replacement each, so they may be too low."
        )
    if exposed:
        yield (
            wc.serious_warning(
                f"{count(len(exposed), 'asset')} will probably fail before any planned job: "
                f"{listing(exposed, 8)}. To prevent that, offer an earlier window, or limit the "
                "probability of failure (max_risk)."
            )
        )
