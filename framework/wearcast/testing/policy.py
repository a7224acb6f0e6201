"""What a maintenance policy promises."""

import json
import math
import pickle
from typing import Any

import numpy as np

from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.simulation.policy import SimulatedPolicy
from wearcast.interfaces.policy.situation import Costs, Situation
from wearcast.interfaces.policy.space import Goal, axes, searchable
from wearcast.registry.lookup import degradation, threshold
from wearcast.store.record import plain
from wearcast.testing import contract
from wearcast.testing.contract import require, require_refusal

_COSTS = Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)


def terms_of(policy: MaintenancePolicy) -> dict[str, Any]:
    """Unless the policy has its own example: a gamma process with a mean life of about 10."""
    terms = dict(policy.example_terms()) or {
        "process": degradation("gamma").with_params(coefficient=2, rate=2),
        "threshold": threshold("fixed", level=10),
    }
    return {"process": None, "costs": _COSTS, "draws": 1000, "seed": contract.SEED} | terms


def situation_of(policy: MaintenancePolicy) -> Situation:
    terms = terms_of(policy)
    return Situation(terms.pop("process"), terms)


def _complete(policy: MaintenancePolicy) -> MaintenancePolicy:
    """The policy with each open option in the middle of its range."""
    ranges = axes(policy, situation_of(policy), Goal())
    return policy.replace(**{axis.name: axis.middle for axis in ranges})


def evaluated(policy: MaintenancePolicy, **changes: Any) -> Evaluation:
    terms = terms_of(policy) | changes
    result = _complete(policy).evaluate(terms.pop("process"), **terms)
    require(isinstance(result, Evaluation), "evaluate must return a wc.Evaluation")
    return result


def is_only_a_rule(policy: MaintenancePolicy) -> bool:
    """Whether the framework does all its counting, so that there is none to check."""
    return type(policy).evaluate is SimulatedPolicy.evaluate


def hardly_renews(found: Evaluation) -> bool:
    """Whether its own repairs make a cycle too long to be a measure of time."""
    return found.actions > 10 * sum(found.repairs)


def check_figures_are_possible(policy: MaintenancePolicy) -> None:
    result = evaluated(policy)
    counts = [result.inspections, result.failures, result.preventive, *result.repairs]
    require(
        [0 <= count < math.inf for count in [*counts, result.pfd_avg or 0]],
        "inspections, failures, repairs and downtime must be finite and never negative",
    )
    require(
        sum(result.repairs) >= result.failures * (1 - 1e-6) or result.horizon,
        "in the long run, every failure must be followed by a repair",
    )
    require(result.policy == _complete(policy), "pass `self` to wc.Evaluation")


def check_costs_change_no_event(policy: MaintenancePolicy) -> None:
    priced, free = evaluated(policy), evaluated(policy, costs=None)
    require(priced.cost_rate is not None, "pass the situation from `self.situation` on")
    require(
        [priced.failures == free.failures, priced.inspections == free.inspections],
        "the same terms must give the same events, with costs or without: "
        "draw only from `situation.seed`",
    )


def check_bad_terms_are_refused(policy: MaintenancePolicy) -> None:
    advice = "begin `evaluate` with `self.situation(process, **terms)`, which refuses "
    require_refusal(lambda: evaluated(policy, horizon=-1), advice + "a negative horizon")
    require_refusal(lambda: evaluated(policy, no_such_term=1), advice + "an unknown term")
    terms = terms_of(policy)
    process = terms.pop("process")
    for name in searchable(policy):
        unset = _complete(policy).replace(**{name: None})
        require_refusal(
            lambda unset=unset: unset.evaluate(process, **terms),  # type: ignore[misc]
            advice + "an open option",
        )


def check_a_long_horizon_nears_the_long_run(policy: MaintenancePolicy) -> None:
    if not policy.takes_horizon or is_only_a_rule(policy):
        return
    endless = evaluated(policy, horizon=None)
    if hardly_renews(endless):
        return
    horizon = 8 / sum(endless.repairs)
    finite = evaluated(policy, horizon=horizon)
    require(
        abs(sum(finite.repairs) / 8 - 1) < 0.25,
        "over a horizon of 8 cycles there should be about 8 repairs: pass wc.Evaluation the "
        "totals within the horizon, with the horizon as `length`",
    )


def check_the_result_can_be_stored(policy: MaintenancePolicy) -> None:
    result = evaluated(policy)
    json.dumps(plain(result.as_table()), allow_nan=False)
    if result.has_curve:
        curve = result.pfd(np.linspace(0, 3 / sum(result.repairs), 7))
        require((curve >= 0) & (curve <= 1), "`curve` must give probabilities")
    if "<locals>" not in type(policy).__qualname__:
        try:
            pickle.dumps(result)
        except (pickle.PicklingError, AttributeError, TypeError):
            require(False, "the result must pickle: make `curve` a functools.partial, not a lambda")


def check_optimize_is_no_worse(policy: MaintenancePolicy) -> None:
    names = list(searchable(policy))
    if not names:
        return
    given, terms = evaluated(policy), terms_of(policy)
    searched = given.policy.replace(**{names[0]: None})
    (axis,) = axes(searched, situation_of(policy), Goal())
    if is_only_a_rule(policy) and axis.low <= getattr(given.policy, axis.name) <= axis.high:
        return  # the search is the framework's, and a long one
    best = searched.optimize(terms.pop("process"), **terms)
    assert best.cost_rate is not None and given.cost_rate is not None
    require(
        best.cost_rate <= given.cost_rate * 1.001 + 3 * (given.standard_error or 0),
        f"searching {names[0]} gave a costlier policy than the example: "
        "mark it with a wc.Searched whose range holds the best value",
    )
