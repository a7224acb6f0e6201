"""From a forecast and a policy to an action for each asset: replace it, or inspect it by a date."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, count, listing
from wearcast.core.severity import serious_warning
from wearcast.core.units import SECONDS
from wearcast.core.work import each
from wearcast.data.paths import Paths
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.situation import Situation
from wearcast.interfaces.policy.space import searchable
from wearcast.interfaces.study import Outcome
from wearcast.interfaces.threshold import Threshold
from wearcast.life.lifetime import Lifetime
from wearcast.studies.deciding import (
    Deciding,
    assumptions_of,
    faults_of,
    label_of,
    level_when_new,
)
from wearcast.studies.fleet import ASSETS_IN_A_PART, Forecaster
from wearcast.studies.forecasting import AssetForecasts

#: An asset's next step: the time until it, whether it replaces, and the risk of failing first.
#: This one is for an asset of which nothing is known.
INSPECT_NOW = (0.0, 0.0, np.nan)
#: A probability of failing before the next step that calls for action. Tuned: a convention.
_HIGH_RISK = 0.1
#: Inspections for each renewal, up to which the first inspection replaces nearly every asset. It
#: is exactly 1 if it replaces all. Tuned: the margin lets one asset in fifty pass.
_ONE_INSPECTION = 1.02


class Plan(NamedTuple):
    """A policy, and for each asset a row like `INSPECT_NOW`."""

    policy: MaintenancePolicy
    steps: Array
    #: What the policy brings, as a summary's `maintenance` holds it.
    figures: dict[str, Any]
    warnings: list[str]
    assumptions: list[str]


def plan_assets(
    outcome: Outcome, keys: Deciding, forecasts: AssetForecasts, paths: Paths, seed: int
) -> None:
    """Add the policy and each asset's action to what `forecast_assets` found."""
    if keys.policy is not None:
        plan = next_steps(keys, forecasts, seed, advise=True)
        outcome.summary["maintenance"] = plan.figures
        outcome.warnings += plan.warnings
        outcome.assumptions += plan.assumptions
        outcome.plugins.append(plan.policy)
        read = (
            None
            if paths.origin is None
            else _later(paths.origin, paths.latest()[0], paths.time_unit)
        )
        add_actions(outcome, plan.steps, read)


def next_steps(keys: Deciding, forecasts: AssetForecasts, seed: int, advise: bool = False) -> Plan:
    """The policy, as it is given or the cheapest of its kind, and each asset's next step.

    With `advise`, a search also looks whether another kind of policy would cost less.
    """
    assert keys.policy is not None
    (process, limit, _), paths = forecasts.forecaster, forecasts.paths
    new = level_when_new(process, limit, paths, seed) if keys.new_level is None else keys.new_level
    terms = keys.terms(threshold=limit, time_unit=paths.time_unit, new_level=new, seed=seed)
    with faults_of("policy", keys.policy):
        policy = keys.policy.build(paths.time_unit)
    figures: dict[str, Any] = {"policy": policy.as_table()}
    most_risk, latest = (1.0, 1.0), None
    warnings: list[str] = []
    assumptions: list[str] = []
    if keys.costs is not None:
        chosen = keys.choose(process, terms)
        by_age = _replaces_by_age(keys, policy, chosen)
        policy, figures = chosen.policy, chosen.as_table()
        warnings += chosen.warnings
        assumptions += assumptions_of(chosen, new)
        if chosen.status not in ("evaluated", "run-to-failure"):
            stated = keys.goal(paths.time_unit).max_risk
            most_risk = stated or _HIGH_RISK, stated or 1.0
            assumptions.append(
                "The search is for a new asset. Where an asset's own probability of failure "
                f"would exceed {100 * most_risk[0]:.3g} % before its next "
                f"{'step' if stated else 'inspection'}, that is brought forward."
            )
            if advise:
                figures["alternative"] = keys.alternative(process, terms, [chosen])
        if by_age:
            latest = chosen.mean_interval or 0.0, chosen.risk
            assumptions.append(
                f"An asset past the limit is replaced at age {chosen.mean_interval:.4g}, or when "
                f"its own probability of failure reaches the policy's {100 * chosen.risk:.2g} %."
            )
    figures["label"] = keys.policy.label or label_of(policy)

    working = np.isin(forecasts.table["status"], ["ok", "no-trend"])
    wanted = np.flatnonzero(np.isin(paths.assets, forecasts.table["asset"][working]))
    parts = [
        paths.select(np.isin(paths.owner, wanted[start : start + ASSETS_IN_A_PART]))
        for start in range(0, len(wanted), ASSETS_IN_A_PART)
    ]
    steps = np.tile(INSPECT_NOW, (len(working), 1))
    with faults_of("policy", keys.policy):
        plan = partial(
            _steps, forecasts.forecaster, policy, Situation(process, terms), most_risk, latest
        )
        found = each(plan, parts, "planning")
    steps[working] = np.concatenate([np.empty((0, 3)), *found])
    return Plan(policy, steps, figures, warnings, assumptions)


def _replaces_by_age(keys: Deciding, given: MaintenancePolicy, chosen: Evaluation) -> bool:
    """Whether a free search put the limit so low that the first inspection replaces nearly all."""
    marks, goal = searchable(given), keys.optimize
    searched = given.open_options() or (list(marks) if goal else [])
    free = [name for name in searched if not goal or name not in goal.bounds]
    at_first = 0 < chosen.inspections < _ONE_INSPECTION * sum(chosen.repairs)
    return (
        at_first and chosen.risk < _HIGH_RISK and any(marks[name].kind == "level" for name in free)
    )


def _steps(
    forecaster: Forecaster,
    policy: MaintenancePolicy,
    situation: Situation,
    most_risk: tuple[float, float],
    latest: tuple[float, float] | None,
    paths: Paths,
) -> Array:
    """`most_risk` is that before an inspection, and before a replacement.

    `latest` is the age, and the probability of failure, until which a replacement may wait.
    """
    life = forecaster.life(paths)
    due, replaces = policy.next_action(situation, *paths.latest(), life)
    if latest:
        wait = np.minimum(latest[0] - paths.latest()[0], life.ppf(latest[1]))
        due = np.where(replaces, np.maximum(wait, 0), due)
    if most_risk[0] < 1:
        allowed = life.ppf(np.where(replaces, most_risk[1], most_risk[0]))
        due = np.minimum(due, allowed)
    due = np.nan_to_num(due, nan=0.0, posinf=np.inf)
    return np.column_stack([due, replaces, life.cdf(due)])


def step_without_a_model(
    keys: Deciding, limit: Threshold, age: float, level: float, safe: float, time_unit: str | None
) -> Sequence[float]:
    """For an asset that has no process, but is known to last for a time `safe` at least."""
    assert keys.policy is not None
    situation = Situation(None, keys.terms(threshold=limit, time_unit=time_unit))
    with faults_of("policy", keys.policy):
        policy = keys.policy.build(time_unit)
    try:
        due, replaces = policy.next_action(situation, np.r_[age], np.r_[level], _Lasting(safe))
    except InputError:  # such as an option that only a search could have chosen
        return safe, 0.0, np.nan
    return float(due[0]), float(replaces[0]), np.nan


class _Lasting(Lifetime):
    def __init__(self, time: float) -> None:
        super().__init__((1,))
        self._time = time

    def _cdf(self, time: Array) -> Array:
        return np.asarray(time >= self._time, dtype=np.float64)

    def _ppf(self, probability: Array) -> Array:
        return np.full_like(probability, self._time)


def add_actions(outcome: Outcome, steps: Array, read: NDArray[np.datetime64] | None) -> None:
    """Give each asset `action`, `due`, `due_date` and `due_risk`. `read` dates its last reading."""
    unit, names = outcome.summary["time_unit"], outcome.arrays["assets/asset"]
    failed = outcome.arrays["assets/status"] == "failed"
    due, replaces, risk = np.where(failed[:, None], [0, 1, 1], steps).T
    action = np.select([np.isinf(due), replaces > 0], ["none", "replace"], "inspect")
    dates = np.full(len(due), "NaT", "datetime64[D]") if read is None else _later(read, due, unit)
    dates = dates.astype("datetime64[D]")
    outcome.add("assets/action", action)
    outcome.add("assets/due", due, unit)
    outcome.add("assets/due_risk", risk)
    if read is not None:
        outcome.add("assets/due_date", dates)
    words = [None if word == "NaT" else word for word in np.datetime_as_string(dates).tolist()]
    columns = zip(action.tolist(), due.tolist(), words, risk.tolist(), strict=True)
    for row, cells in zip(outcome.summary["assets"], columns, strict=True):
        row |= zip(("action", "due", "due_date", "due_risk"), cells, strict=True)
    if (exposed := (risk > _HIGH_RISK * (1 + 1e-6)) & (due > 0) & (action != "none")).any():
        outcome.warnings.append(
            serious_warning(
                f"Under this policy {count(int(exposed.sum()), 'asset')} "
                f"({listing(names[exposed].tolist())}) would have a probability of up to "
                f"{100 * risk[exposed].max():.0f} % of failing before the next step."
            )
        )
    outcome.assumptions.append(
        "An action is due from the asset's last reading, which counts as an inspection. An asset "
        "that could not be forecast is to be inspected now."
    )


def _later(dates: NDArray[np.datetime64], time: Array, unit: str | None) -> NDArray[np.datetime64]:
    """No date where the time is unknown, or more than a thousand years."""
    seconds = time * SECONDS[unit or "day"]
    known = seconds < 1000 * SECONDS["year"]
    later = dates.astype("datetime64[s]") + np.round(np.where(known, seconds, 0)).astype("m8[s]")
    return np.where(known, later, np.datetime64("NaT"))
