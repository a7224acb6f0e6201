"""A policy on a fit: each figure is the posterior mean of the figure under exact parameters.

The parameters are unknown, but the same for every successive asset. So it is the members' rates
that are averaged, not their cycles, whose mean length one member that hardly wears would decide.
"""

import copy
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.interfaces.policy.evaluation import INTERVAL, Evaluation
from wearcast.interfaces.policy.situation import Situation, members_of

#: The members behind a result. Tuned: a mean risk is then within a few percent of all members'.
MEMBERS = 256
_MUCH_LEFT_OUT = 0.05  # of the weight


def averaged(evaluate: Callable[..., Evaluation], situation: Situation) -> Evaluation:
    """The mean of `evaluate(member, **terms)` over the members of the situation's ensemble."""
    found: list[Evaluation] = []
    weights: list[float] = []
    refusal = None
    for weight, member in members_of(situation, situation._trial_members or MEMBERS):
        try:
            with member.shared():
                found.append(evaluate(member.equipment, **member.terms))
            weights.append(weight)
        except InputError as error:
            # To leave out a long-lived member, such as one that never fails, errs on the safe side.
            if sum(weights) < 0.5:
                raise
            refusal = error
    result = _pooled(found, np.array(weights) / sum(weights), situation)
    if 1 - sum(weights) > _MUCH_LEFT_OUT:
        result.warnings += (
            f"Long-lived posterior draws, with {1 - sum(weights):.0%} of the fit's weight, are "
            f"left out of the figures: {refusal}.",
        )
    return result


def _pooled(found: Sequence[Evaluation], weights: Array, situation: Situation) -> Evaluation:
    """What cannot be averaged, such as the warnings, is the median member's."""

    def column(name: str) -> Array:
        return np.array([getattr(one, name) or 0.0 for one in found])

    def mean(name: str) -> float:
        return float(weights @ column(name))

    central = found[int(np.searchsorted(np.cumsum(weights), 0.5))]
    length, hidden = situation.horizon or 1.0, central.pfd_avg is not None
    inspections = weights * column("inspections")
    spacing = central.mean_interval
    if inspections.any():
        spacing = inspections @ column("mean_interval") / inspections.sum()
    simulated = mean("simulated") > _MUCH_LEFT_OUT
    curves = [one.pfd for one in found]
    result = copy.copy(central)
    Evaluation.__init__(
        result,
        central.policy,
        situation,
        length=length,
        failures=mean("failures"),
        preventive=mean("preventive"),
        inspections=inspections.sum(),
        actions=mean("actions"),
        downtime=length * mean("pfd_avg") if hidden else None,
        repairs=weights @ np.array([one.repairs for one in found]),
        risk=min(mean("risk"), 1),
        mean_interval=spacing,
        curve=partial(_mean_curve, curves, weights) if central.has_curve else None,
        simulated=simulated,
        discounted={"length": 1},  # the members' costs follow
        warnings=central.warnings,
    )
    if central.cost_rate is not None:
        result.cost_rate = mean("cost_rate")
        result.cost_parts = {
            part: float(weights @ [one.cost_parts.get(part, 0.0) for one in found])
            for part in dict.fromkeys(part for one in found for part in one.cost_parts)
        }
        if simulated:
            result.standard_error = math.hypot(*weights * column("standard_error"))
    result.risk_interval = _interval(column("risk"), weights)
    result.pfd_interval = _interval(column("pfd_avg"), weights) if hidden else None
    return result


def _interval(values: Array, weights: Array) -> tuple[float, float]:
    order = np.argsort(values)
    below = np.cumsum(weights[order]) - weights[order] / 2
    low, high = np.interp(INTERVAL, below, values[order]).tolist()
    return low, high


def _mean_curve(curves: Sequence[Callable[[Array], Array]], weights: Array, time: Array) -> Any:
    return sum(weight * curve(time) for weight, curve in zip(weights, curves, strict=True))
