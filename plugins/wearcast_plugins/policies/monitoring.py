"""Policies that measure the wear. A failure stays hidden until the next inspection.

An inspection reads the true level, and a replacement is instant and as good as new.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wearcast as wc
from wearcast_plugins.policies import _renewal, _simulation
from wearcast_plugins.policies._interval_table import SOONEST, IntervalTable
from wearcast_plugins.policies._renewal import Toward
from wearcast_plugins.policies._simulation import MOST_INSPECTIONS, Wear

_SLIGHT_NOISE = 0.15  # of the margin: in a trial, it raised the risk by a third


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
    margin = situation.threshold.sign * (middle - replace_at)
    if margin < -1e-9 * abs(middle):
        return (f"A replace_at of {_beyond(situation, replace_at)}.",)
    if (noise := situation.process.params.get("noise") or 0) > _SLIGHT_NOISE * margin > 0:
        return (
            f"An inspection is taken to read the true level, but readings scatter by {noise:.2g}, "
            f"against {margin:.2g} from replace_at to the threshold. The risk is understated.",
        )
    return ()


def _limit(situation: wc.Situation, replace_at: float) -> float:
    """The wear at which a working asset is replaced."""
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
    suits = situation.process.independent_wear and situation.horizon is None
    return suits and not _toward(situation).averaged


def _past(situation: wc.Situation, level: wc.Array, limit: float) -> NDArray[np.bool_]:
    _check_reached(situation, limit)
    return situation.threshold.sign * (level - limit) >= 0


class ControlLimit(wc.MaintenancePolicy):
    """Inspect at a fixed interval, and replace the asset once its level has reached a limit.

    A failure stays hidden until the next inspection.
    """

    name = "control-limit"
    takes_horizon = True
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

    def _evaluate(self, situation: wc.Situation) -> wc.Evaluation:
        interval, limit = self.chosen("interval"), _limit(situation, self.chosen("replace_at"))
        if _by_quadrature(situation) and (
            cycle := _renewal.periodic(_toward(situation), interval, limit)
        ):
            return cycle.evaluation(self, situation)
        if min(situation.median_life, situation.horizon or np.inf) > MOST_INSPECTIONS * interval:
            raise wc.OptionError(
                "interval",
                f"{interval:g} gives more than {MOST_INSPECTIONS:,} inspections in a median life "
                f"of {situation.median_life:.4g}, which is too many steps. Check its unit",
            )
        cycles = Wear.of(situation).inspect(lambda age, wear: interval, limit)
        return _simulation.evaluation(self, situation, cycles)

    def optimize(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        best = super().optimize(process, **terms)
        if (
            self.replace_at is None
            and best.inspections < 1.02 * sum(best.repairs)
            and best.risk < 0.5
        ):
            best.warnings += (
                "Nearly every asset is replaced at its first inspection, so this is replacement by "
                "age. The value of replace_at hardly matters to the cost, and is no limit to judge "
                "a younger asset by.",
            )
        return best

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        worn = _past(situation, level, self.chosen("replace_at"))
        return np.where(worn, 0, self.chosen("interval")), worn


class RiskBased(wc.MaintenancePolicy):
    """Inspect when the chance of failure since the last inspection reaches a set risk.

    The asset is replaced once its level has reached a limit. A failure stays hidden until the next
    inspection. In an evaluation, inspections are at least 1/500 of the median life apart.
    """

    name = "risk-based"
    takes_horizon = True
    examples = ({"risk": 0.02, "replace_at": 7},)

    risk: Annotated[float | None, wc.Searched("probability")] = Field(
        default=None, ge=1e-12, lt=1, description="the chance of failure between two inspections"
    )
    replace_at: Annotated[float | None, wc.Searched("level")] = Field(
        default=None, description="the level at which a working asset is replaced"
    )

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        risk, limit = self.chosen("risk"), _limit(situation, self.chosen("replace_at"))
        toward, soonest = _toward(situation), SOONEST * situation.median_life
        cycle = None
        if _by_quadrature(situation):
            cycle = _renewal.by_level(
                toward, lambda wear: np.maximum(toward.life(wear).ppf(risk), soonest), limit
            )
        if cycle:
            found = cycle.evaluation(self, situation)
            hurried = toward.life(np.asarray(limit * (1 - 1e-6))).cdf(soonest) > risk
        else:
            rule = situation.keep("waits", lambda: IntervalTable(situation)).rule(risk)
            found = _simulation.evaluation(self, situation, Wear.of(situation).inspect(rule, limit))
            hurried = rule(np.r_[situation.median_life], np.r_[limit])[0] <= soonest
        if hurried:
            found.warnings += (
                f"Near replace_at the risk is reached in less than {soonest:.3g}, the shortest "
                "interval that is counted, so there it is exceeded. Replace earlier.",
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
