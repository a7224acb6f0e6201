"""What a policy promises of its failures, shown on equipment that fails without warning.

No maintenance can prevent such failures or bring them on. So under any policy they come at the
equipment's own rate, for as long as it works. A policy for a group of assets, or one that alters
the hazard, need not keep to that; so a check fails only on the marks of the fault that it seeks.
"""

from typing import Any, NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.life.lifetime import Lifetime
from wearcast.registry.lookup import degradation
from wearcast.testing.contract import require
from wearcast.testing.policy import evaluated, hardly_renews, is_only_a_rule, situation_of, terms_of

#: Mean lives, in cycles of the policy on its own example.
_SHORT, _LONG, _LONGER = 0.5, 5, 20
_DRAWS = 4000  # with which a simulated rate is good to 4 %, or 7 % for the longest life


class _Memoryless(Lifetime):
    def __init__(self, mean: Array) -> None:
        super().__init__(mean.shape)
        self._scale = mean

    def _cdf(self, time: Array) -> Array:
        return np.where(self._scale > 0, -np.expm1(-time / np.maximum(self._scale, 1e-100)), 1.0)

    def _ppf(self, probability: Array) -> Array:
        return np.asarray(-self._scale * np.log1p(-probability))


class _Sudden(Process):
    """Stays as new, until at a random time it jumps past the threshold."""

    def __init__(self, like: Process, mean: float, jump: float) -> None:
        super().__init__(like.model, {}, direction=like.direction)
        self.new_level, self._mean, self._jump = like.new_level, mean, jump

    def advance(self, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        failed = ages - ages[:, :1] > rng.exponential(self._mean, (len(ages), 1))
        return np.where(failed, self._jump, 0.0)

    def passage(self, distance: Array, age: Array, level: Array) -> Lifetime:
        return _Memoryless(np.where(distance > 0, self._mean, 0.0))


class _Events(NamedTuple):
    """`failures` and `preventive` count per mean life of working time."""

    failures: float
    preventive: float
    risk: float
    cycle: float  # in mean lives

    @property
    def failed(self) -> float:
        return self.failures / ((self.failures + self.preventive) or 1)


def _without_warning(policy: MaintenancePolicy, mean: float) -> Any:
    """Equipment of the example's kind, with an exponential life of this mean."""
    situation = situation_of(policy)
    if not isinstance(like := situation.equipment, Process):
        return _Memoryless(np.asarray(mean))
    if chain := like.markov_chain:
        rates = [1 / mean] + [1e4 / mean] * (len(chain.rates) - 1)
        return like.model.with_params(rates=rates)
    reach = abs(float(situation.threshold.ppf(0.5)) - situation.new_level)
    return _Sudden(like, mean, 100 * reach)


def _cycle(found: Evaluation) -> float:
    return (found.horizon or 1) / ((found.failures + found.preventive) or np.inf)


def _events(policy: MaintenancePolicy, cycles: float, gradual: bool = False) -> _Events | None:
    """In the long run; None if the policy has no answer for equipment other than its example."""
    if is_only_a_rule(policy) or hardly_renews(usual := evaluated(policy)):
        return None
    mean = cycles * _cycle(usual)
    if not mean or terms_of(policy)["process"] is None or (gradual and policy.example_terms()):
        return None
    try:
        process = _without_warning(policy, mean)
        if gradual:
            process = degradation("gamma").with_params(coefficient=20 / mean, rate=2)
        plain = {"horizon": None, "start_age": None, "start_level": None}
        given = {key: None for key in plain if key in terms_of(policy)}
        with np.errstate(all="ignore"):
            found = evaluated(policy, process=process, draws=_DRAWS, **given)
    except Exception:
        return None
    lives = max(1 - (found.pfd_avg or 0), 1e-9) / mean
    return _Events(
        found.failures / lives, found.preventive / lives, found.risk, _cycle(found) / mean
    )


def _near(value: float, target: float, share: float) -> bool:
    return abs(value - target) < share * target


def check_failures_are_not_counted_as_preventive(policy: MaintenancePolicy) -> None:
    advice = (
        "In wc.Evaluation, `failures` counts the assets that reach the threshold, `preventive` "
        "those that are renewed before, and `risk` is the share that fail: they look swapped"
    )
    for gradual in (False, True):
        short, long = _events(policy, _SHORT, gradual), _events(policy, _LONG, gradual)
        if short is None or long is None:
            continue
        for less, more in ((short.failed, long.failed), (short.risk, long.risk)):
            require(
                less > more - 0.25,
                f"equipment that lasts a tenth as long fails in {100 * less:.0f} % of its cycles, "
                f"against {100 * more:.0f} %. {advice}",
            )
        swapped = [
            _near(e.preventive, 1, 0.15) and not _near(e.failures, 1, 0.2) for e in (short, long)
        ]
        require(
            gradual or not all(swapped),
            "on equipment that fails without warning, it is the preventive repairs that come at "
            f"its failure rate. {advice}",
        )
        return


def check_a_failure_cuts_the_cycle_short(policy: MaintenancePolicy) -> None:
    short, long = _events(policy, _SHORT), _events(policy, _LONG)
    if short is None or long is None or _near(short.preventive, 1, 0.15):
        return
    # Right while failures are rare, and wrong once they are common.
    wrong = _near(long.failures, 1, 0.22) and not 0.65 < short.failures < 1.5
    wrong = wrong and bool((rare := _events(policy, _LONGER)) and _near(rare.failures, 1, 0.35))
    # Or the cycle is just the age by which that share has failed, as if all served until then.
    planned = [_near(-np.expm1(-e.cycle), e.failed, 0.01) for e in (short, long)]
    require(
        not (wrong or (all(planned) and short.failures < 0.98)),
        "on equipment that fails without warning, failures must come at its own rate under any "
        f"policy, but they come at {short.failures:.2f} times that. `length` is the mean time to "
        "renewal: a life that fails early counts until it is renewed, and no longer. If a failure "
        "stays hidden or waits for repair, give that time as `downtime`",
    )


def check_slight_discounting_changes_little(policy: MaintenancePolicy) -> None:
    if is_only_a_rule(policy):
        return
    plain, costs = evaluated(policy), terms_of(policy)["costs"]
    if not (span := plain.horizon or _cycle(plain)) or costs.discount_rate:
        return
    try:
        found = evaluated(policy, costs=costs.replace(discount_rate=0.01 / span))
    except InputError:
        return
    slack = 0.05 * (plain.cost_rate or 0) + 4 * (plain.standard_error or 0)
    for part, cost in plain.cost_parts.items():
        require(
            abs(found.cost_parts.get(part, 0) - cost) <= slack,
            f"a slight discount_rate moves the {part} cost from {cost:.3g} to "
            f"{found.cost_parts.get(part, 0):.3g}. `discounted` must hold the same totals as "
            "wc.Evaluation's own arguments, with each moment t counted as exp(-rate t)",
        )
