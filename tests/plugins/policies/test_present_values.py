"""Discounting, and an evaluation that starts from the asset now in service."""

import numpy as np
import pytest
from scipy import integrate, stats

import wearcast as wc

AGE = wc.policy("age-replacement")
TRANSFORMER = stats.weibull_min(3.46597, scale=81.4432)
COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2, discount_rate=0.05)
LINER = wc.degradation("gamma").with_params(coefficient=2, rate=4)


@pytest.mark.parametrize(
    ("law", "age", "cost"),
    [
        (TRANSFORMER, 59.1975, 0.0350232),
        (stats.weibull_min(3.72675, scale=81.1473), 58.7954, 0.0326125),
    ],
)
def test_discounted_age_replacement_matches_relife(law, age, cost):
    costs = wc.Costs(preventive=3, corrective=11, discount_rate=0.04, currency="EUR")
    best = AGE.optimize(law, costs=costs)
    assert (best.policy.age, best.cost_rate) == pytest.approx((age, cost), rel=1e-5)
    assert (best.present_value, best.currency) == (pytest.approx(cost / 0.04, rel=1e-5), "EUR")
    assert best.risk == pytest.approx(law.cdf(best.policy.age))


def test_the_replacements_of_assets_in_service_are_those_by_quadrature():
    # By nested adaptive quadrature. ReLife 3.0.0 gives 2.0918 and 0.4877.
    policy = AGE.replace(age=59.1975)
    found = [policy.evaluate(TRANSFORMER, horizon=30, start_age=age) for age in (10, 30, 50)]
    assert sum(sum(one.repairs) for one in found) == pytest.approx(2.092226, abs=1e-5)
    assert sum(one.failures for one in found) == pytest.approx(0.487485, abs=1e-5)


@pytest.mark.parametrize("start", [0, 30, 70])
@pytest.mark.parametrize("horizon", [None, 900])
def test_the_present_value_of_an_asset_in_service_is_that_by_quadrature(start, horizon):
    def cycle(age):
        due, alive = max(50 - age, 0), TRANSFORMER.sf(age)
        fails = integrate.quad(lambda t: np.exp(-0.05 * t) * TRANSFORMER.pdf(age + t), 0, due)[0]
        return fails / alive, np.exp(-0.05 * due) * TRANSFORMER.sf(age + due) / alive

    (a, b), (first_a, first_b) = cycle(0), cycle(start)
    new = (5 * a + b) / (1 - a - b)
    found = AGE.replace(age=50).evaluate(TRANSFORMER, costs=COSTS, start_age=start, horizon=horizon)
    assert found.present_value == pytest.approx(first_a * (5 + new) + first_b * (1 + new), 1e-4)


def test_running_to_failure_has_the_present_value_of_its_laplace_transform():
    found = wc.policy("run-to-failure").evaluate(stats.gamma(2, scale=5), costs=COSTS)
    assert found.present_value == pytest.approx(5 / (1.25**2 - 1), rel=1e-9)


def histories(start, horizon, size=20_000, steps=8):
    """Present values under a control limit of interval 4 and level 8, by an event simulation."""
    rng, level, value = np.random.default_rng(1), np.full(size, float(start)), np.zeros(size)
    for time in np.arange(0, horizon, 4):
        value += (level >= 8) * np.exp(-0.05 * time) * (time == 0)
        level[level >= 8] = 0
        path = level + rng.gamma(8 / steps, 1 / 4, (steps, size)).cumsum(0)
        failed = np.r_[[level], path] >= 10
        worth = np.exp(-0.05 * (time + 4 * (np.arange(steps) + 0.5) / steps))
        value += 2 * 4 / steps * worth @ (0.5 * failed[1:] + 0.5 * failed[:-1])
        level = path[-1]
        value += np.exp(-0.05 * (time + 4)) * (0.1 + np.select([level >= 10, level >= 8], [5, 1]))
    return value.mean()


@pytest.mark.parametrize(
    ("start", "horizon"), [(None, None), (None, 40), (7, None), (7, 40), (9, 12)]
)
def test_a_discounted_control_limit_agrees_with_an_event_simulation(start, horizon):
    found = wc.policy("control-limit", interval=4, replace_at=8).evaluate(
        LINER, threshold=10, costs=COSTS, start_level=start, horizon=horizon, draws=5000
    )
    assert found.simulated == bool(start or horizon)
    expected = histories(start or 0, horizon or 160, 8000)
    assert found.present_value == pytest.approx(expected, rel=0.04)


def test_quadrature_and_simulation_discount_the_risk_based_policy_alike():
    policy, terms = wc.policy("risk-based", risk=0.05, replace_at=8), {"threshold": 10}
    exact = policy.evaluate(LINER, costs=COSTS, **terms)
    found = policy.evaluate(LINER, costs=COSTS, start_level=0, **terms)
    assert (exact.simulated, found.simulated) == (False, True)
    assert found.cost_rate == pytest.approx(exact.cost_rate, rel=0.03)


@pytest.mark.parametrize("horizon", [None, 12])
def test_a_discounted_proof_test_matches_its_closed_form(horizon):
    # One exponential level: every interval begins as new.
    valve, worth = wc.degradation("markov").with_params(rates=[0.1]), np.exp(-0.05 * 4)
    working = -np.expm1(-0.15 * 4) / 0.15
    each = 0.1 * worth + 5 * 0.1 * working + 2 * ((1 - worth) / 0.05 - working)
    expected = each * (1 - (worth**3 if horizon else 0)) / (1 - worth)
    grid = {"interval": 4, "matrix": [[1, 0], [1, 0]]}
    matrices = wc.policy(
        "inspection-matrices", generator=[[-0.1, 0.1], [0, 0]], failed=[1], grids=[grid]
    )
    for policy, process in [(wc.policy("fixed-interval", interval=4), valve), (matrices, None)]:
        found = policy.evaluate(process, costs=COSTS, horizon=horizon)
        assert found.present_value == pytest.approx(expected, rel=1e-10)


VALVE = wc.degradation("markov").with_params(rates=[0.001, 0.01])


@pytest.mark.parametrize(
    "policy",
    [
        wc.policy("varying-interval", long=90, short=10, repair_from=2),
        wc.policy("calendar", long=90, short=10, repair_times={"2/2": 1e-9}),
    ],
)
def test_a_valve_found_worn_is_next_tested_after_the_short_interval(policy):
    found = policy.evaluate(VALVE, horizon=10, start_level=1)
    assert (found.inspections, found.failures) == pytest.approx((1, -np.expm1(-0.1)))


def test_a_valve_past_its_limit_is_repaired_now():
    policy, terms = wc.policy("fixed-interval", interval=30, repair_from=1), {"costs": COSTS}
    worn, new = (policy.evaluate(VALVE, start_level=level, **terms) for level in (1, 0))
    assert worn.present_value == pytest.approx(new.present_value + 1)


def test_a_schedule_is_taken_up_at_the_age_of_the_valve():
    policy, terms = wc.policy("norsok-d010"), {"horizon": 180, "start_level": 0}
    valve = wc.degradation("markov").with_params(mean_life=1e9)
    counts = [policy.evaluate(valve, start_age=age, **terms).inspections for age in (0, 90, 360)]
    assert counts == pytest.approx([4, 2, 1], rel=1e-5)


@pytest.mark.parametrize(
    ("equipment", "terms", "message"),
    [
        (TRANSFORMER, {"start_age": 5}, "start_age: changes nothing in the long run"),
        (TRANSFORMER, {"start_level": 5, "horizon": 9}, "start_level: does not apply"),
        (stats.uniform(0, 2), {"start_age": 5, "horizon": 9}, "no asset survives"),
        (LINER, {"start_level": 11, "horizon": 9, "threshold": 10}, "has failed"),
    ],
)
def test_a_start_that_makes_no_sense_is_refused(equipment, terms, message):
    with pytest.raises(wc.InputError, match=message):
        AGE.replace(age=8).evaluate(equipment, **terms)


def test_a_steep_rate_on_times_without_a_unit_is_warned_of():
    costs = wc.Costs(corrective=1, discount_rate=0.04)
    found = wc.policy("run-to-failure").evaluate(stats.expon(0, 3000), costs=costs)
    assert "for nothing" in found.warnings[0]


def test_a_yearly_discount_rate_on_times_in_days_is_refused():
    life, costs = stats.weibull_min(3, scale=3000), COSTS.replace(discount_rate=0.04)
    with pytest.raises(wc.InputError, match=r"1,461 % a year\. For 4 % a year, give 0\.0001095"):
        wc.policy("age-replacement").optimize(life, costs=costs, time_unit="day")
