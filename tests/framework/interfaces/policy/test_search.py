import itertools
from typing import Annotated

import numpy as np
import pytest
from pydantic import Field
from scipy import optimize, stats

import wearcast as wc

COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
WEIBULL = stats.weibull_min(2.5, scale=1000)
AGE = wc.policy("age-replacement")
VALVE = wc.degradation("markov").with_params(rates=[1 / 350, 1 / 200, 1 / 70])


class Valleys(wc.MaintenancePolicy):
    """A wide valley at a time of 1, and a narrow, deeper one at 0.05."""

    time: Annotated[float | None, wc.Searched("time")] = Field(None, gt=0)

    def evaluate(self, process=None, **terms):
        situation = self.situation(process, **terms)
        x = np.log(self.time)
        cost = 3 - np.exp(-(x**2)) - 1.5 * np.exp(-(((x - np.log(0.05)) / 0.1) ** 2))
        return wc.Evaluation(self, situation, length=1, failures=0, inspections=cost)


def test_the_deepest_of_several_valleys_is_found():
    assert Valleys().optimize(stats.expon(), costs=COSTS).policy.time == pytest.approx(0.05, 1e-4)


@pytest.mark.parametrize("risk", [0.01, 1e-9])
def test_a_ceiling_on_risk_binds_however_low_it_is(risk):
    best = AGE.optimize(WEIBULL, costs=COSTS, max_risk=risk)
    assert best.policy.age == pytest.approx(WEIBULL.ppf(risk), rel=1e-5)
    assert (best.status, best.risk <= risk) == ("optimal", True)


def test_a_ceiling_on_pfd_gives_the_longest_interval_that_meets_it():
    valve = wc.degradation("markov").with_params(mean_life=62050)
    best = wc.policy("fixed-interval").optimize(valve, costs=wc.Costs(inspection=1), max_pfd=1e-3)
    longest = optimize.brentq(lambda x: 1 + np.expm1(-x) / x - 1e-3, 1e-6, 1) * 62050
    assert best.policy.interval == pytest.approx(longest, rel=1e-5)


def test_on_a_grid_the_search_finds_what_trying_everything_finds():
    policy = wc.policy("varying-interval", repair_times=[20, 50, 100])
    terms = {"costs": COSTS.replace(downtime=0.01), "horizon": 2000}
    best = policy.optimize(VALVE, step=30, max_pfd=0.04, **terms)
    months = range(30, 301, 30)
    every = [
        policy.replace(long=long, short=short, repair_from=limit).evaluate(VALVE, **terms)
        for long, short, limit in itertools.product(months, months, (1, 2, 3))
        if short <= long
    ]
    assert (
        best.policy
        == min((r for r in every if r.pfd_avg <= 0.04), key=lambda r: r.cost_rate).policy
    )


def test_an_optimum_at_a_bound_is_said_to_be():
    best = AGE.optimize(WEIBULL, costs=COSTS, bounds={"age": (100, 300)})
    assert (best.status, best.policy.age) == ("at-bound", 300)
    assert "upper end" in best.warnings[0]


def test_a_ceiling_that_nothing_meets_is_said_to_be():
    # No schedule makes up for the time that a repair takes.
    policy = wc.policy("fixed-interval", repair_times=100)
    best = policy.optimize(VALVE, costs=COSTS, max_pfd=0.01)
    assert best.status == "infeasible"
    assert best.pfd_avg == pytest.approx(100 / 720, rel=0.01)
    assert "No policy" in best.warnings[0]


def test_replacing_early_cannot_lower_a_constant_failure_rate():
    best = AGE.optimize(stats.expon(), costs=COSTS, max_failure_rate=0.5)
    assert (best.status, best.failure_rate) == ("infeasible", pytest.approx(1))


def test_dear_prevention_leaves_inspections_only_to_find_failures():
    process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
    policy, costs = wc.policy("control-limit", interval=1), COSTS.replace(preventive=9)
    best = policy.optimize(process, threshold=10, costs=costs)
    assert (best.status, best.policy.replace_at, best.risk) == ("run-to-failure", 10, 1)
    # A life of 20.25, then half an interval failed.
    assert best.cost_rate == pytest.approx(0.1 + (5 + 2 * 0.5) / 20.75, rel=1e-5)


def test_free_downtime_is_warned_of():
    best = wc.policy("fixed-interval").optimize(VALVE, costs=COSTS.replace(downtime=0))
    assert best.status == "at-bound"
    assert "costs nothing" in best.warnings[-1]


def test_any_option_with_bounds_is_searched():
    policy = wc.policy("fixed-interval", interval=100)
    best = policy.optimize(VALVE, costs=COSTS, bounds={"repair_from": (1, 3)})
    assert best.policy.repair_from == 1


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"costs": None}, "costs: are required"),
        ({"max_risk": 2}, "max_risk: should be less"),
        ({"max_pfd": 0.1}, "max_pfd: .* revealed at once"),
        ({"step": 0}, "step"),
        ({"step": {"agee": 1}}, "step.agee: .* 'age'"),
        ({"bounds": {"age": (5, 1)}}, "bounds.age: should be"),
        ({"bounds": {"age": (0, 1)}}, "bounds.age: should be greater than 0"),
        ({"bounds": {"age": (1, 2)}, "step": 30}, "no multiple of 30"),
    ],
)
def test_invalid_goals_are_refused_by_name(terms, message):
    with pytest.raises(wc.InputError, match=message):
        AGE.optimize(WEIBULL, **{"costs": COSTS} | terms)


@pytest.mark.parametrize(("pfd", "sil"), [(0.1, 0), (0.099, 1), (1e-3, 2), (9e-4, 3), (1e-9, 4)])
def test_sil_bands_are_those_of_iec_61508(pfd, sil):
    situation = wc.Situation(None, {})
    assert wc.Evaluation(AGE, situation, length=1, failures=0, downtime=pfd).sil == sil


class Brink(Valleys):
    """The sooner the cheaper, down to a time that is refused."""

    def evaluate(self, process=None, **terms):
        if self.time < 0.1:
            raise wc.InputError("too many steps")
        situation = self.situation(process, **terms)
        return wc.Evaluation(self, situation, length=1, failures=0, inspections=self.time)


def test_an_optimum_beside_refused_policies_is_at_a_bound():
    best = Brink().optimize(stats.expon(), costs=wc.Costs(inspection=1))
    assert (best.status, best.policy.time) == ("at-bound", pytest.approx(0.1))


def test_a_forgotten_corrective_cost_is_warned_of():
    best = AGE.optimize(WEIBULL, costs=wc.Costs(preventive=1))
    assert "A failure costs less than a preventive repair" in best.warnings[-1]
