"""Policies that go by age alone. A failure shows at once, and the asset is replaced at once."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

import wearcast as wc
from wearcast_plugins.policies import _simulation

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)
_LOG_ODDS = np.array([-30.0, -22, -15, -10, -7, -5, -3, -1.5, 0, 1.5, 3, 5, 7, 10, 15, 22, 30])


class RunToFailure(wc.MaintenancePolicy):
    """Never inspect, and replace the asset when it fails. A failure shows at once."""

    name = "run-to-failure"
    takes_horizon = True

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        if situation.horizon is not None:
            return _simulated(self, situation, np.inf)
        mean = float(situation.life.mean())
        if not 0 < mean < np.inf:
            raise wc.InputError(
                f"the mean life is {mean:g}, so there is no long run. Give a horizon"
            )
        return wc.Evaluation(
            self, situation, length=mean, failures=1, warnings=_outliers(situation, mean)
        )

    def next_action(
        self, situation: wc.Situation, age: wc.Array, level: wc.Array, life: wc.Lifetime
    ) -> tuple[wc.Array, NDArray[np.bool_]]:
        return np.full(age.shape, np.inf), np.zeros(age.shape, dtype=bool)


class AgeReplacement(wc.MaintenancePolicy):
    """Replace the asset at a set age, or at failure if that comes first. A failure shows at once.

    The long-run cost is that of a cycle over its mean length (Barlow and Hunter, 1960). It takes a
    degradation process with a threshold, or a plain lifetime distribution.
    """

    name = "age-replacement"
    takes_horizon = True
    examples = ({"age": 7},)

    age: Annotated[float | None, wc.Searched("time")] = Field(
        default=None, gt=0, description="the age at which a working asset is replaced"
    )

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        life, age = situation.life, self.chosen("age")
        if situation.horizon is not None:
            return _simulated(self, situation, age)
        length = _served(situation, age)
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


def _served(situation: wc.Situation, age: float) -> float:
    """The mean time in service up to an age."""
    edges, served = situation.keep("time in service", lambda: _time_in_service(situation.life))
    last = np.searchsorted(edges, age) - 1
    return float(served[last] + _survived(situation.life, edges[last], np.asarray(age)))


def _outliers(situation: wc.Situation, length: float) -> list[str]:
    """A few assets that all but never fail can make any neglect look cheap in the long run."""
    late = situation.keep("late age", lambda: 10 * float(situation.life.ppf(0.5)))
    if not 0 < late < np.inf:
        return []
    if length < 2 * situation.keep("served until late", lambda: _served(situation, late)):
        return []
    return [
        f"Most of the time in service comes from the {float(situation.life.sf(late)):.1%} of "
        f"assets that outlast {late:.4g}, ten median lives, so the long run misleads. Give a "
        "horizon."
    ]


def _simulated(policy: wc.MaintenancePolicy, situation: wc.Situation, age: float) -> wc.Evaluation:
    lives = situation.keep("lives", lambda: _draw_lives(situation))
    failed = lives <= age
    failure, length = np.where(failed, lives, np.inf), np.minimum(lives, min(age, 1e300))
    cycles = _simulation.Cycles(length, failure, ~failed, np.zeros(len(lives)))
    return _simulation.evaluation(policy, situation, cycles)


def _draw_lives(situation: wc.Situation) -> wc.Array:
    """By interpolation between quantiles, since each may take a search."""
    log_odds = np.linspace(-16, 16, 321)
    quantiles = np.minimum(situation.life.ppf(1 / (1 + np.exp(-log_odds))), 1e299)
    draws = np.random.default_rng(situation.seed).logistic(size=situation.draws)
    return np.exp(np.interp(draws, log_odds, np.log(np.maximum(quantiles, 1e-300))))


def _time_in_service(life: wc.Lifetime) -> tuple[wc.Array, wc.Array]:
    """Ages between which the life's distribution is smooth, and the mean time served by each."""
    quantiles = life.ppf(1 / (1 + np.exp(-_LOG_ODDS)))
    quantiles = quantiles[np.isfinite(quantiles) & (quantiles > 0)]
    # Past the last quantile, doubling ages keep a tail that is thin, or endless, in hand.
    beyond = quantiles[-1:, None] * 2.0 ** np.arange(1, 12)
    edges = np.unique([0, *quantiles, *beyond.ravel()])
    return edges, np.concatenate([[0], np.cumsum(_survived(life, edges[:-1], edges[1:]))])


def _survived(life: wc.Lifetime, start: wc.Array, end: wc.Array) -> Any:
    half = (end - start) / 2
    return half * (life.sf(start[..., None] + half[..., None] * (1 + _NODES)) @ _WEIGHTS)
