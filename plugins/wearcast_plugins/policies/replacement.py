"""Policies that go by age alone. A failure is revealed, and the asset replaced, at once."""

import math
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wearcast as wc
from wearcast.inference import is_member
from wearcast_plugins.policies import _renewal_function
from wearcast_plugins.policies._present import Totals, for_ever, present_life, starts_in_service

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_LOG_ODDS = np.array([-30.0, -22, -15, -10, -7, -5, -3, -1.5, 0, 1.5, 3, 5, 7, 10, 15, 22, 30])
_DOUBLINGS = 2.0 ** np.arange(1, 12)
#: The same for one member of an ensemble.
_FEW_LOG_ODDS, _FEW_DOUBLINGS = np.array([-6.0, 0, 6]), np.array([2.0, 16, 2048])


class RunToFailure(wc.MaintenancePolicy):
    """Never inspect, and replace the asset when it fails. A failure is revealed at once."""

    name = "run-to-failure"
    wording = "run to failure"
    takes_horizon = takes_start = True

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        if situation.horizon is not None:
            return _within_horizon(self, situation, np.inf)
        life = situation.life
        if is_member(situation):  # which counts at no cost if it hardly ever fails
            mean = _served(situation, life, np.inf) or 1e300 * float(life.sf(0))
        else:
            mean = float(life.mean())
        if not 0 < mean < np.inf:
            raise wc.InputError(
                f"the mean life is {mean:g}, so there is no long run. Give a horizon"
            )
        return wc.Evaluation(
            self,
            situation,
            length=mean,
            failures=1,
            warnings=_outliers(situation, mean),
            discounted=_discounted(situation, np.inf),
        )

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        return np.full(age.shape, np.inf), np.zeros(age.shape, dtype=bool)


class AgeReplacement(wc.MaintenancePolicy):
    """Replace the asset at a set age, or at a failure before it, which is revealed at once.

    The long-run cost is that of a cycle over its mean length (Barlow and Hunter, 1960). It takes a
    degradation process with a threshold, or a plain lifetime distribution.

    Source: Barlow and Hunter (1960).
    """

    name = "age-replacement"
    wording = "replace at an age of {age}"
    takes_horizon = takes_start = True
    examples = ({"age": 7},)

    age: Annotated[float | None, wc.Searched("time")] = Field(
        default=None, gt=0, description="the age at which a working asset is replaced"
    )

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        life, age = situation.life, self.chosen("age")
        if situation.horizon is not None:
            return _within_horizon(self, situation, age)
        length = _served(situation, life, age)
        failed, working = float(life.cdf(age)), float(life.sf(age))
        if not length > 0:
            raise wc.InputError("new assets fail at once, so there is no maintenance to plan")
        return wc.Evaluation(
            self,
            situation,
            length=length,
            failures=failed,
            preventive=working,
            warnings=_outliers(situation, length),
            discounted=_discounted(situation, age),
        )

    def optimize(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        best = super().optimize(process, **terms)
        if best.status == "run-to-failure":
            best.policy = RunToFailure()
        return best

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        return np.maximum(self.chosen("age") - age, 0), np.ones(age.shape, dtype=bool)


def _within_horizon(
    policy: wc.MaintenancePolicy, situation: wc.Situation, age: float
) -> wc.Evaluation:
    def solved(cells: int) -> wc.Evaluation:
        plain, discounted = _renewal_function.within(situation, age, cells)
        counts: dict[str, Any] = {**plain, "discounted": discounted}
        return wc.Evaluation(policy, situation, **counts)

    cells = _renewal_function.cells_for(situation, age, 32 if is_member(situation) else 512)
    found = solved(cells)
    if found.cost_rate is not None and not is_member(situation):
        found.standard_error = abs(found.cost_rate - (solved(cells // 2).cost_rate or 0))
    return found


def _discounted(situation: wc.Situation, age: float) -> Totals | None:
    """The totals for ever, if costs are discounted (Fox, 1966)."""
    if not (rate := situation.discount_rate):
        return None

    def cycle(life: wc.Lifetime, due: float) -> Totals:
        length = _served(situation, life, due, rate)
        preventive = float(life.sf(due)) * math.exp(-rate * due)
        failures = max(1 - rate * length - preventive, 0)
        return {"length": length, "preventive": preventive, "failures": failures}

    later = cycle(situation.life, age)
    if not later["length"] > 0:
        raise wc.InputError("new assets fail at once, so there is no maintenance to plan")
    if not starts_in_service(situation):
        return later
    life = situation.keep("present", lambda: present_life(situation))
    return for_ever(cycle(life, max(age - (situation.start_age or 0), 0)), later, rate)


def _served(situation: wc.Situation, life: wc.Lifetime, age: float, rate: float = 0) -> float:
    """The mean time in service up to an age, discounted at this rate."""

    def table() -> tuple[wc.Array, wc.Array]:
        edges = _smooth_spans(life, _FEW_LOG_ODDS if is_member(situation) else _LOG_ODDS, rate)
        return edges, np.r_[0, np.cumsum(_survived(life, edges[:-1], edges[1:], rate))]

    edges, served = situation.keep(("time in service", id(life), rate), table)
    if age == np.inf:
        return float(served[-1])
    last = max(int(np.searchsorted(edges, age)) - 1, 0)
    return float(served[last] + _survived(life, edges[last], np.asarray(age), rate))


def _outliers(situation: wc.Situation, length: float) -> list[str]:
    """A few assets that all but never fail can make any neglect look cheap in the long run."""
    life = situation.life
    late = situation.keep("late age", lambda: 10 * float(life.ppf(0.5)))
    if not 0 < late < np.inf or length < late / 10 or situation.discount_rate:
        return []
    if length < 2 * situation.keep("served until late", lambda: _served(situation, life, late)):
        return []
    return [
        f"Most of the time in service comes from the {float(life.sf(late)):.1%} of "
        f"assets that outlast {late:.4g}, ten median lives, so the long run misleads. Give a "
        "horizon."
    ]


def _smooth_spans(life: wc.Lifetime, log_odds: wc.Array, rate: float) -> wc.Array:
    """Ages between which the life's distribution, and the discount, are smooth."""
    quantiles = life.ppf(1 / (1 + np.exp(-log_odds)))
    quantiles = quantiles[np.isfinite(quantiles) & (quantiles > 0)]
    # Past the last quantile, growing ages keep a tail that is thin, or endless, in hand.
    beyond = quantiles[-1:, None] * (_DOUBLINGS if log_odds is _LOG_ODDS else _FEW_DOUBLINGS)
    return np.unique([0, *quantiles, *beyond.ravel(), *(np.r_[5, 15, 40] / rate if rate else ())])


def _survived(life: wc.Lifetime, start: wc.Array, end: wc.Array, rate: float) -> Any:
    half = (end - start) / 2
    ages = start[..., None] + half[..., None] * (1 + _NODES)
    return half * ((life.sf(ages) * np.exp(-rate * ages)) @ _WEIGHTS)
