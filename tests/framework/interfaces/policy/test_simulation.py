"""Outside policies on the simulator, against closed forms and plain simulations of their own."""

from typing import Annotated

import numpy as np
import pytest
from pydantic import Field

import wearcast as wc

COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
TEN = wc.threshold("fixed", level=10)
GAMMA = wc.degradation("gamma").with_params(coefficient=2, rate=2)


class Patch(wc.SimulatedPolicy):
    """Repair in part at a level, and replace once so many repairs have been made."""

    name = "patch"
    interval: float = 2
    level: Annotated[float | None, wc.Searched("level")] = Field(default=None)
    share: float = 0.6
    most: int = 2
    price: float = 0.3

    def decide(self, found):
        worn = found.reached(self.level)
        repair = worn & (found.repairs < self.most)
        return wc.Decision(
            wait=self.interval,
            replace=worn & ~repair,
            restore=self.share * repair,
            cost=self.price * repair,
        )


def deciding(rule):
    return type("Ruled", (wc.SimulatedPolicy,), {"name": "ruled", "decide": lambda _, f: rule(f)})()


def plainly(grow, policy, limits, *, new=0.0, noise=0.0, rate=0.0, horizon=None, start=(0, None)):
    """Cost rate, its error, risk and repairs per unit of time, in 20 steps an interval.

    `grow(age, step, level, own, rng)` is the wear in one step. `own` is a normal draw for a life.
    """
    rng, size, step = np.random.default_rng(1), len(limits), policy.interval / 20
    age, level = np.full(size, float(start[0])), np.full(size, float(start[1] or new))
    cost, length, made, repairs, failures = np.zeros((5, size))
    going, own, time = np.ones(size, bool), rng.normal(size=size), 0.0
    while going.any() and time < (horizon or np.inf) - 1e-9:
        failed = np.zeros(size, bool)
        for _ in range(20):
            level, before = level + grow(age, step, level, own, rng), failed
            failed, worth = failed | (level >= limits), going * np.exp(-rate * (time + step / 2))
            cost += worth * 2 * step * (1.0 * before + failed) / 2
            length, age, time = length + worth * step, age + step, time + step
        worn = ~failed & (level + noise * rng.normal(size=size) >= policy.level)
        repair = worn & (made < policy.most)
        paid = 0.1 + 5 * failed + policy.price * repair + (worn & ~repair)
        cost += going * np.exp(-rate * time) * paid
        repairs, failures = repairs + going * repair, failures + going * failed
        level, made = level - repair * policy.share * (level - new), made + repair
        over = failed | (worn & ~repair)
        age[over], level[over], made[over], own[over] = 0, new, 0, rng.normal(size=over.sum())
        going &= ~over | bool(horizon)
    ratio = cost.sum() / length.sum()
    error = (cost - ratio * length).std() / length.mean() / np.sqrt(size)
    return ratio, error, failures.mean(), repairs.sum() / length.sum()


def gamma_step(age, step, level, own, rng):
    return rng.gamma(2 * step, 0.5, len(age))


def agree(result, plain):
    assert abs(result.cost_rate - plain[0]) < 4 * np.hypot(result.standard_error, plain[1])


def same_events(result, plain):
    assert result.risk == pytest.approx(plain[2], abs=4 * np.sqrt(plain[2] / 1700))
    assert result.actions == pytest.approx(plain[3], rel=0.04)


@pytest.mark.parametrize(
    ("params", "grow"),
    [
        ({}, gamma_step),
        ({"noise": 1.0}, gamma_step),
        # An asset keeps its own rate through its repairs, and its age.
        ({"spread": 0.4}, lambda *state: gamma_step(*state) * np.exp(0.4 * state[3])),
        (
            {"exponent": 1.5, "coefficient": 0.6},
            lambda age, step, _, __, rng: rng.gamma(0.6 * ((age + step) ** 1.5 - age**1.5), 0.5),
        ),
    ],
)
def test_an_imperfect_repair_agrees_with_a_plain_simulation(params, grow):
    model = wc.degradation("gamma", trend="power" if "exponent" in params else "linear")
    process, policy = model.with_params(**{"coefficient": 2, "rate": 2} | params), Patch(level=7)
    plain = plainly(grow, policy, np.full(4000, 10.0), noise=params.get("noise", 0))
    result = policy.evaluate(process, threshold=TEN, costs=COSTS, draws=3000)
    agree(result, plain)
    same_events(result, plain)
    assert result.cost_parts["actions"] == pytest.approx(0.3 * result.actions)
    assert result.warnings == ()


def test_an_asset_keeps_its_uncertain_threshold_and_costs_are_discounted():
    limits, policy = np.random.default_rng(0).gamma(25, 0.4, 5000), Patch(level=6)
    result = policy.evaluate(
        GAMMA,
        threshold=wc.threshold("gamma", mean=10, sd=2),
        costs=COSTS.replace(discount_rate=0.1),
        draws=3000,
    )
    agree(result, plainly(gamma_step, policy, limits, rate=0.1))


def test_a_horizon_from_the_asset_in_service():
    policy, costs = Patch(level=7), COSTS.replace(discount_rate=0.05)
    result = policy.evaluate(
        GAMMA, threshold=TEN, costs=costs, horizon=30, start_age=4, start_level=6, draws=3000
    )
    agree(
        result, plainly(gamma_step, policy, np.full(1500, 10), rate=0.05, horizon=30, start=(4, 6))
    )


class Crack(wc.Process):
    """Grows in proportion to its length."""

    def advance(self, ages, level, rng):
        logs = rng.gamma(2 * np.diff(ages, prepend=ages[:, :1]), 0.1).cumsum(axis=1)
        return level[:, None] * np.expm1(logs)


def test_wear_that_depends_on_the_level_slows_after_a_repair():
    def grow(age, step, level, own, rng):
        return level * np.expm1(rng.gamma(2 * step, 0.1, len(age)))

    crack, policy = Crack(wc.degradation("gamma"), {}, direction="rising"), Patch(level=6)
    result = policy.evaluate(crack, threshold=TEN, costs=COSTS, new_level=1, draws=3000)
    plain = plainly(grow, policy, np.full(4000, 10.0), new=1)
    agree(result, plain)
    same_events(result, plain)


def test_paths_that_run_away_do_not_fail_the_others():
    params = {"coefficient": 0.2, "exponent": 1.2, "wander": 0.08, "noise": 1e-6, "spread": 0.01}
    model = wc.degradation("general-path", trend="paris")
    process = model.with_params(**params, shape_spread=0.2, pivot=1.2)
    ages = np.broadcast_to(np.arange(60.0), (5000, 60))
    level = 1 + process.advance(ages, np.ones(5000), np.random.default_rng(0))
    risk = np.mean(level[np.arange(5000), (level >= 5).argmax(1)] >= 10)
    policy = Patch(interval=1, level=5, most=0)
    result = policy.evaluate(process, threshold=TEN, new_level=1, draws=2000)
    assert result.risk == pytest.approx(risk, abs=0.012)


def test_a_falling_level_is_the_mirror_of_a_rising_one():
    terms = {"costs": COSTS, "draws": 500}
    wall = wc.threshold("fixed", level=5, direction="falling")
    falling = Patch(level=8).evaluate(GAMMA, threshold=wall, new_level=15, **terms)
    assert falling.cost_rate == Patch(level=7).evaluate(GAMMA, threshold=TEN, **terms).cost_rate


def test_full_repairs_of_a_wiener_process_fail_by_its_first_passage():
    # Three intervals from zero, each with the inverse Gaussian probability of passage.
    from scipy import stats

    process = wc.degradation("wiener").with_params(drift=1, volatility=1.5)
    policy = deciding(
        lambda found: wc.Decision(wait=6, replace=found.age > 17, restore=1.0 * (found.age > 0))
    )
    once = stats.invgauss.cdf(6, 1.5**2 / 10, scale=100 / 1.5**2)
    assert policy.evaluate(process, threshold=TEN, draws=3000).risk == pytest.approx(
        1 - (1 - once) ** 3, abs=0.03
    )


def test_a_policy_that_repairs_for_ever_has_the_cost_of_perfect_renewal():
    # A full repair of a gamma process is a replacement, for which there is a quadrature.
    exact = wc.policy("control-limit", interval=1, replace_at=5).evaluate(
        GAMMA, threshold=TEN, costs=COSTS
    )
    policy = Patch(interval=1, level=5, share=1, most=10**6, price=1)
    result = policy.evaluate(GAMMA, threshold=TEN, costs=COSTS, draws=400)
    assert abs(result.cost_rate - exact.cost_rate) < min(3 * result.standard_error, 0.004)
    assert result.risk == pytest.approx(1)  # nothing but a failure ends a life
    assert any("through their repairs" in warning for warning in result.warnings)


def test_an_action_may_succeed_at_random_or_only_cost_money():
    def rule(found):
        return wc.Decision(wait=2, replace=found.reached(7), cost=found.rng.random(len(found.age)))

    result = deciding(rule).evaluate(GAMMA, threshold=TEN, costs=COSTS, draws=2000)
    # One action as a life starts, and one at each inspection that finds no failure.
    assert result.actions == pytest.approx(result.inspections + result.preventive)
    assert result.cost_parts["actions"] == pytest.approx(result.actions / 2, rel=0.02)


def test_a_fit_is_averaged_and_the_search_keeps_a_limit():
    fit = wc.degradation("gamma").fit(GAMMA.simulate(np.arange(6.0), 2, seed=1))
    terms = {"threshold": TEN, "costs": COSTS, "draws": 1500}
    averaged = Patch(level=6).evaluate(fit, **terms)
    assert averaged.risk > 1.2 * Patch(level=6).evaluate(fit, point_estimate=True, **terms).risk
    assert averaged.risk_interval[0] < averaged.risk < averaged.risk_interval[1]
    best = Patch().optimize(GAMMA, max_risk=0.02, step={"level": 0.5}, **terms)
    plain = plainly(gamma_step, best.policy, np.full(5000, 10.0))
    assert best.status == "optimal" and 0.005 < plain[2] < 0.024
    agree(best, plain)


def test_the_next_action_follows_the_rule():
    situation, ages = wc.Situation(GAMMA, {"threshold": TEN}), np.array([3.0, 5])
    for most, replaced in ((2, False), (0, True)):
        due, replace = Patch(level=7, most=most).next_action(situation, ages, ages + 3, None)
        assert (due.tolist(), replace.tolist()) == ([2, 0], [False, replaced])


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        (lambda found: 2, "must return a wc.Decision"),
        (lambda found: wc.Decision(wait=0), "above zero"),
        (lambda found: wc.Decision(wait=np.inf), "finite"),
        (lambda found: wc.Decision(wait=None), "one number"),
        (lambda found: wc.Decision(wait=[1, 2]), "one for each"),
        (lambda found: wc.Decision(wait=1, replace=found.level), "true or false"),
        (lambda found: wc.Decision(wait=1, restore=60), "from 0 to 1"),
        (lambda found: wc.Decision(wait=1, cost=-1), "never negative"),
        (lambda found: wc.Decision(wait=1, replace=True), "replaces a new asset"),
        (lambda found: wc.Decision(wait=1e-9), "too many steps"),
    ],
)
def test_a_decision_that_cannot_be_carried_out_is_refused(rule, message):
    with pytest.raises(wc.InputError, match=message):
        deciding(rule).evaluate(GAMMA, threshold=TEN, draws=100)


def test_a_policy_with_formulas_prices_its_own_actions_too():
    class Greased(wc.MaintenancePolicy):
        name = "greased"

        def evaluate(self, process=None, **terms):
            situation = self.situation(process, **terms)
            return wc.Evaluation(self, situation, length=10, failures=1, actions=4, action_cost=2)

    fit = wc.degradation("gamma").fit(GAMMA.simulate(np.arange(6.0), 2, seed=1))
    for process in (GAMMA, fit):
        result = Greased().evaluate(process, threshold=TEN, costs=COSTS)
        assert (result.actions, result.cost_rate) == pytest.approx((0.4, 0.7))
