"""The arrays from which the report of a maintenance study is drawn."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import for_trials
from wearcast.studies import Outcome, each
from wearcast.studies._shared import Axis, Goal, axes, searchable

FIGURES = ("cost_rate", "pfd_avg", "risk", "failure_rate")
_REACH = 5  # the surface spans times from a fifth of the policy's to five times
_TEETH = 40  # inspections in the curve of a policy that has no horizon
#: With more policies than the first, each gets a curve of its own, up to the second.
FEW, _MOST_CURVES = 3, 24


def add_policies(outcome: Outcome, rows: Sequence[Mapping[str, Any]], unit: str | None) -> None:
    outcome.add("policies/label", [row["label"] for row in rows])
    for name in (*FIGURES, "inspections", "failures", "preventive", "mean_interval"):
        values = np.array([row[name] for row in rows], dtype=np.float64)
        outcome.add(f"policies/{name}", values, unit if name == "mean_interval" else None)


def add_curves(
    outcome: Outcome, chosen: wc.Evaluation, present: wc.Evaluation | None, unit: str | None
) -> None:
    """The PFD over time, at round times, on which inspections are likely to fall."""
    curves = {"pfd": chosen, "present": present}
    drawn = {name: one for name, one in curves.items() if one is not None and one.has_curve}
    spacing = [one.mean_interval for one in drawn.values() if one.mean_interval]
    if not drawn or not (end := chosen.horizon or _TEETH * max(spacing, default=0)):
        return
    wanted = min(max(min(spacing, default=end) / 30, end / 3000), end / 300)
    decade = 10.0 ** math.floor(math.log10(wanted))
    step = max(size * decade for size in (1, 2, 5) if size * decade <= wanted * (1 + 1e-9))
    times = np.r_[np.arange(0, end * (1 - 1e-9), step), end]
    try:
        values = {name: one.pfd(times) for name, one in drawn.items()}
    except wc.InputError as error:
        outcome.warnings.append(wc.minor_warning(f"The PFD over time could not be drawn: {error}."))
        return
    outcome.add("curve/time", times, unit)
    for name, pfd in values.items():
        outcome.add(f"curve/{name}", pfd)


def add_all_curves(
    outcome: Outcome, found: Sequence[wc.Evaluation], labels: Sequence[str], unit: str | None
) -> None:
    """Where many policies are compared, the PFD of each, at the times of `add_curves`."""
    found, times = found[:_MOST_CURVES], outcome.arrays.get("curve/time")
    if len(found) > FEW and times is not None:
        with contextlib.suppress(wc.InputError):  # one has no curve, so the study's alone is drawn
            outcome.add("curves/pfd", [one.pfd(times) for one in found])
            outcome.add("curves/policy", labels[: len(found)])
            outcome.add("curves/time", times, unit)


def add_surface(
    outcome: Outcome,
    family: wc.MaintenancePolicy,
    situation: wc.Situation,
    goal: Goal,
    near: Sequence[wc.Evaluation],
) -> None:
    """Policies like the first of `near`, with up to two of its options varied."""
    kin = [one.policy for one in near if type(one.policy) is type(family)]
    centre = near[0].policy if type(near[0].policy) is type(family) else family
    try:
        ranges = axes(centre.replace(**dict.fromkeys(searchable(centre))), situation, goal)
    except wc.InputError:
        return
    ranges.sort(key=lambda axis: axis.count < 8 and not axis.is_time)
    varied = [axis for axis in ranges if axis.count > 1][:2]
    if not varied:
        return
    costly = near[0].simulated or near[0].risk_interval is not None
    sizes = (40, 1) if len(varied) == 1 else (11, 9) if costly else (21, 17)
    situation = for_trials(situation, 1)
    values = [
        _around(axis, [getattr(policy, axis.name) for policy in kin], size)
        for axis, size in zip(varied, sizes, strict=False)
    ]
    second = [{varied[1].name: value} for value in values[1]] if len(varied) > 1 else [{}]
    rows = [[{varied[0].name: value} | other for other in second] for value in values[0]]
    figures = np.concatenate(each(partial(_evaluate, centre, situation), rows, "surveying"))
    if costly and centre is near[0].policy:  # rough figures are scaled to agree with the policy's
        exact = np.array([getattr(near[0], name) for name in FIGURES], dtype=np.float64)
        rough = _evaluate(centre, situation, [{}])[0]
        figures *= np.divide(exact, rough, out=np.ones(len(exact)), where=exact * rough > 0)
        figures[:, 1:3] = np.minimum(figures[:, 1:3], 1)  # the two that are shares
    outcome.summary["surface"] = [{"option": axis.name, "log": axis.log} for axis in varied]
    for column, axis in zip("xy", varied, strict=False):
        points = [options[axis.name] for row in rows for options in row]
        outcome.add(f"surface/{column}", points, situation.time_unit if axis.is_time else None)
    for name, column_of_figures in zip(FIGURES, figures.T, strict=True):
        outcome.add(f"surface/{name}", column_of_figures)


def _around(axis: Axis, marked: Sequence[float | None], size: int) -> list[float]:
    """Times are rounded to two digits, so that intervals share their multiples."""
    known = [value for value in marked if value is not None]
    if not axis.is_time or not known:
        return axis.values(size)
    low, high = min(known) / _REACH, min(max(known) * _REACH, max(axis.high, *known))
    if not axis.open_below:
        low = max(low, axis.low)
    spread = replace(axis, low=axis.low if axis.step else low, high=max(high, axis.high))
    found = (spread.value(math.log(value)) for value in np.geomspace(low, high, size))
    return sorted({value if axis.step else float(f"{value:.2g}") for value in found})


def _evaluate(
    centre: wc.MaintenancePolicy, situation: wc.Situation, row: Sequence[Mapping[str, float]]
) -> wc.Array:
    figures = np.full((len(row), len(FIGURES)), np.nan)
    with situation.shared():
        for i, options in enumerate(row):
            try:
                found = centre.replace(**options).evaluate(situation.equipment, **situation.terms)
            except wc.InputError:
                continue  # a gap in the surface
            figures[i] = np.array([getattr(found, name) for name in FIGURES], dtype=np.float64)
    return figures
