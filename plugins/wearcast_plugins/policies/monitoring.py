"""Policies that measure the wear. A failure stays hidden until the next inspection.

An inspection reads the level with the model's `noise`, and never misses a failure. A replacement
is instant and as good as new.
"""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wearcast as wc
from wearcast.inference import is_ensemble, is_member, members_of
from wearcast_plugins.policies import _renewal
from wearcast_plugins.policies._interval_table import SOONEST, IntervalTable
from wearcast_plugins.policies._present import starts_in_service
from wearcast_plugins.policies._proof_testing import wear_rates
from wearcast_plugins.policies._renewal import Toward
from wearcast_plugins.policies.proof_tests import FixedInterval

_MEMBERS_LOOKED_AT = 200


def _check_reached(situation: wc.Situation, replace_at: float) -> None:
    """Refuse a limit that no working asset reaches: mostly a slip of unit or of direction."""
    threshold = situation.threshold
    far = float(threshold.isf(1e-12) if threshold.sign > 0 else threshold.ppf(1e-12))
    if threshold.sign * (replace_at - far) > 1e-9 * abs(far):
        raise wc.OptionError("replace_at", _beyond(situation, replace_at))


def _beyond(situation: wc.Situation, replace_at: float) -> str:
    return (
        f"{replace_at:g} lies past the threshold, {float(situation.threshold.ppf(0.5)):g}, as seen "
        f"from a new asset at {situation.new_level:g}, so most assets fail before they are "
        "replaced. Check it, and new_level"
    )


def _warnings(situation: wc.Situation, replace_at: float) -> tuple[str, ...]:
    middle = float(situation.threshold.ppf(0.5))
    if situation.threshold.sign * (middle - replace_at) < -1e-9 * abs(middle):
        return (f"A replace_at of {_beyond(situation, replace_at)}.",)
    return ()


def _limit(situation: wc.Situation, replace_at: float) -> float:
    """The wear at which a working asset is replaced."""
    return situation.keep(("limit", replace_at), partial(_checked_limit, situation, replace_at))


def _checked_limit(situation: wc.Situation, replace_at: float) -> float:
    _check_reached(situation, replace_at)
    wear = situation.threshold.sign * (replace_at - situation.new_level)
    if not wear > 0:
        raise wc.OptionError(
            "replace_at",
            f"should lie on the threshold's side of a new asset, at {situation.new_level:g}. "
            "If that is not where an asset starts, give new_level",
        )
    return min(wear, _toward(situation).most)


def _toward(situation: wc.Situation) -> Toward:
    return situation.keep("toward", lambda: Toward(situation))


def _by_quadrature(situation: wc.Situation) -> bool:
    """Whether that suits the process, or every member of its ensemble."""

    def suits() -> bool:
        if situation.horizon is not None or starts_in_service(situation):
            return False
        members = [member for _, member in members_of(situation, _MEMBERS_LOOKED_AT)]
        if not all(one.process.independent_wear and not _is_noisy(one) for one in members):
            return False
        return not any(_toward(one).averaged for one in members)

    return situation.keep("by quadrature", suits)


def _is_noisy(situation: wc.Situation) -> bool:
    return bool(situation.process.params.get("noise"))


def _worn(found: wc.Inspection, replace_at: float) -> NDArray[np.bool_]:
    situation = found.situation
    wear = _limit(situation, replace_at)
    return found.reached(situation.new_level + situation.threshold.sign * wear)


def _past(situation: wc.Situation, level: wc.Array, limit: float) -> NDArray[np.bool_]:
    _check_reached(situation, limit)
    return situation.threshold.sign * (level - limit) >= 0


class ControlLimit(wc.SimulatedPolicy):
    """Inspect at a fixed interval, and replace the asset once its level has reached a limit.

    A failure stays hidden until the next inspection.
    """

    name = "control-limit"
    wording = "inspect every {interval}; replace at a level of {replace_at}"
    examples = ({"interval": 2, "replace_at": 7},)

    interval: Annotated[float | None, wc.Searched("time")] = Field(
        default=None, gt=0, description="the time between inspections"
    )
    replace_at: Annotated[float | None, wc.Searched("level")] = Field(
        default=None, description="the level at which a working asset is replaced"
    )

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        found = self._evaluate(situation)
        found.warnings += _warnings(situation, self.chosen("replace_at"))
        return found

    def _takes_ensemble(self, situation: wc.Situation) -> bool:
        return not (_by_quadrature(situation) or self._as_proof_test(situation))

    def _as_proof_test(self, situation: wc.Situation) -> FixedInterval | None:
        """The same policy on Markov levels, where it is exact, if a simulation would be coarse."""
        chain, interval = situation.process.markov_chain, self.chosen("interval")
        if chain is None or _is_noisy(situation):
            return None
        if not (is_member(situation) or self._is_coarse(situation, interval)):
            return None
        try:
            last = len(wear_rates(situation))
        except wc.OptionError:  # the threshold or a new asset lies within a level
            return None
        limit = _limit(situation, self.chosen("replace_at"))
        short = np.abs(np.array(chain.bins) - situation.new_level) < limit * (1 - 1e-6)
        return FixedInterval(interval=interval, repair_from=min(int(short.sum()) + 1, last))

    def _evaluate(self, situation: wc.Situation) -> wc.Evaluation:
        interval, limit = self.chosen("interval"), _limit(situation, self.chosen("replace_at"))
        solve = partial(_renewal.periodic, _toward(situation), interval, limit)
        if _by_quadrature(situation) and (found := _renewal.evaluation(self, situation, solve)):
            return found
        if exact := self._as_proof_test(situation):
            found = exact.evaluate(situation.equipment, **situation.terms)
            found.policy, found.repairs = self, (found.preventive, found.repairs[-1])
            return found
        most = self._most_inspections
        if min(situation.median_life, situation.horizon or np.inf) > most * interval:
            raise wc.OptionError(
                "interval",
                f"{interval:g} gives more than {most:,} inspections in a median life "
                f"of {situation.median_life:.4g}, which is too many steps. Check its unit",
            )
        return super().evaluate(situation.equipment, **situation.terms)

    def decide(self, found: wc.Inspection) -> wc.Decision:
        worn = _worn(found, self.chosen("replace_at"))
        return wc.Decision(wait=self.chosen("interval"), replace=worn)

    def optimize(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        best = super().optimize(process, **terms)
        if (
            self.replace_at is None
            and best.inspections < 1.02 * sum(best.repairs)
            and best.risk < 0.5
        ):
            best.warnings += (
                "Nearly every asset is replaced at its first inspection, so this is replacement by "
                "age. The replacement level hardly matters to the cost, and is no limit to judge "
                "a younger asset by.",
            )
        return best

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        worn = _past(situation, level, self.chosen("replace_at"))
        return np.where(worn, 0, self.chosen("interval")), worn


class RiskBased(wc.SimulatedPolicy):
    """Inspect when the probability of failure since the last inspection reaches a set risk.

    The asset is replaced once its level has reached a limit. A failure stays hidden until the next
    inspection. In an evaluation, inspections are at least 1/500 of the median life apart.
    """

    name = "risk-based"
    wording = (
        "inspect when the probability of failure reaches {risk}; replace at a level of {replace_at}"
    )
    examples = ({"risk": 0.02, "replace_at": 7},)

    risk: Annotated[float | None, wc.Searched("probability")] = Field(
        default=None,
        ge=1e-12,
        lt=1,
        description="the probability of failure between two inspections",
    )
    replace_at: Annotated[float | None, wc.Searched("level")] = Field(
        default=None, description="the level at which a working asset is replaced"
    )

    def decide(self, found: wc.Inspection) -> wc.Decision:
        worn, wait = _worn(found, self.chosen("replace_at")), np.zeros(found.age.shape)
        kept = np.flatnonzero(~worn)
        wait[kept] = self._waits(found.situation)(found.age[kept], found.wear[kept])
        return wc.Decision(wait=wait, replace=worn)

    def _waits(self, situation: wc.Situation) -> Callable[[wc.Array, wc.Array], wc.Array]:
        table, risk = (
            situation.keep("waits", partial(IntervalTable, situation)),
            self.chosen("risk"),
        )
        return situation.keep(("waits", risk), partial(table.rule, risk))

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        risk, limit = self.chosen("risk"), _limit(situation, self.chosen("replace_at"))
        toward, soonest = _toward(situation), SOONEST * situation.median_life
        found = None
        if _by_quadrature(situation) and not is_ensemble(situation):

            def wait(wear: wc.Array) -> wc.Array:
                return np.maximum(toward.life(wear).ppf(risk), soonest)

            solve = partial(_renewal.by_level, toward, wait, limit)
            found = _renewal.evaluation(self, situation, solve)
        if found:
            hurried = toward.life(np.asarray(limit * (1 - 1e-6))).cdf(soonest) > risk
        else:
            found = super().evaluate(process, **terms)
            hurried = (
                self._waits(situation)(np.r_[situation.median_life], np.r_[limit])[0] <= soonest
            )
        if hurried:
            found.warnings += (
                f"Near the replacement level the risk is reached in less than {soonest:.3g}, the "
                "shortest interval that is counted, so there it is exceeded. Replace earlier.",
            )
        found.warnings += _warnings(situation, self.chosen("replace_at"))
        return found

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        worn = np.zeros(level.shape, dtype=bool)
        if self.replace_at is not None:
            worn = _past(situation, level, self.replace_at)
        # Where the forecast never reaches the risk, trust it for as long again as it has watched.
        wait = life.ppf(self.chosen("risk"))
        return np.where(worn, 0, np.where(np.isinf(wait), age, wait)), worn
