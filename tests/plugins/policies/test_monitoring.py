import numpy as np
import pytest
from scipy import special

import wearcast as wc
from wearcast.interfaces.policy.simulation.wear import _peaks
from wearcast_plugins.policies._renewal import Toward

COSTS = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
TEN = wc.threshold("fixed", level=10)
MODELS = [
    entry.plugin for entry in wc.Registry().entries() if entry.plugin.interface == "degradation"
]


def gamma(coefficient=2, rate=4, **trend):
    model = wc.degradation("gamma", trend="power" if trend else "linear")
    return model.with_params(coefficient=coefficient, rate=rate, **trend)


@pytest.mark.parametrize(("interval", "limit", "expected"), [(2, 7, 0.115794), (5, 8, 0.153115)])
def test_the_control_limit_matches_an_independent_quadrature(interval, limit, expected):
    policy = wc.policy("control-limit", interval=interval, replace_at=limit)
    result = policy.evaluate(gamma(), threshold=TEN, costs=COSTS)
    assert result.cost_rate == pytest.approx(expected, abs=5e-7)
    assert not result.simulated


def test_the_search_passes_the_local_minimum():
    best = wc.policy("control-limit").optimize(gamma(), threshold=TEN, costs=COSTS)
    assert best.cost_rate <= 0.08686  # a local search stops at 0.09003
    assert (best.status, round(best.policy.interval)) == ("optimal", 14)
    assert "replacement by age" in best.warnings[0]


def lives(wait, limit, shape, rate, thresholds, rng):
    """Cost rate, PFDavg and risk with their errors, from gamma wear in 25 steps an interval."""
    size = len(thresholds)
    age, level, down, count = np.zeros((4, size))
    going = np.arange(size)
    while len(going):
        ages = age[going] + wait(age[going], level[going]) * np.linspace(0, 1, 26)[:, None]
        path = level[going] + rng.gamma(np.diff(shape(ages), axis=0), 1 / rate).cumsum(0)
        steps = (path >= thresholds[going]).sum(0)
        down[going] = np.maximum(steps - 0.5, 0) * (ages[1] - ages[0])
        age[going], level[going], count[going] = ages[-1], path[-1], count[going] + 1
        going = going[level[going] < np.minimum(limit, thresholds[going])]
    failed = level >= thresholds
    cost = 0.1 * count + np.where(failed, 5, 1) + 2 * down
    parts, over = np.array([cost, down, failed]), np.array([age, age, np.ones(size)])
    means = parts.sum(1) / over.sum(1)
    return means, (parts - means[:, None] * over).std(1) / over.mean(1) / np.sqrt(size)


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize(("coefficient", "exponent", "rate"), [(0.1, 1, 0.2), (0.05, 2, 2)])
def test_an_event_simulation_agrees_with_the_control_limit(coefficient, exponent, rate, uncertain):
    rng = np.random.default_rng(0)
    limits = rng.gamma(25, 0.4, 20_000) if uncertain else np.full(20_000, 10.0)
    threshold = wc.threshold("gamma", mean=10, sd=2) if uncertain else TEN
    means, errors = lives(lambda *_: 3, 8, lambda t: coefficient * t**exponent, rate, limits, rng)
    result = wc.policy("control-limit", interval=3, replace_at=8).evaluate(
        gamma(coefficient, rate, exponent=exponent), threshold=threshold, costs=COSTS
    )
    assert not result.simulated
    assert (np.abs(means - [result.cost_rate, result.pfd_avg, result.risk]) < 4 * errors).all()


@pytest.mark.parametrize(("interval", "limit"), [(10, 5), (60, 12)])
def test_the_table_of_risks_agrees_with_the_direct_route(interval, limit, monkeypatch):
    process, threshold = gamma(0.00059, 3.65543, exponent=2), wc.threshold("gamma", mean=16, sd=2)
    assert Toward(wc.Situation(process, {"threshold": threshold}))._chart
    policy = wc.policy("control-limit", interval=interval, replace_at=limit)
    tabled = policy.evaluate(process, threshold=threshold)
    monkeypatch.setattr(Toward, "_chart", None)
    direct = policy.evaluate(process, threshold=threshold)
    assert (tabled.risk, tabled.pfd_avg) == pytest.approx((direct.risk, direct.pfd_avg), 1e-6, 0)


@pytest.mark.parametrize(("coefficient", "exponent"), [(1, 1), (0.05, 2)])
def test_an_event_simulation_agrees_with_the_risk_based_policy(coefficient, exponent):
    def wait(age, level):
        gained = special.gdtrib(1, 0.9, 2 * (10 - level))
        return (age**exponent + gained / coefficient) ** (1 / exponent) - age

    rng, limits = np.random.default_rng(0), np.full(6000, 10.0)
    means, errors = lives(wait, 8.5, lambda t: coefficient * t**exponent, 2, limits, rng)
    result = wc.policy("risk-based", risk=0.1, replace_at=8.5).evaluate(
        gamma(coefficient, 2, exponent=exponent), threshold=TEN, costs=COSTS
    )
    assert result.simulated == (exponent != 1)
    slack = 5 if result.simulated else 4
    assert (np.abs(means - [result.cost_rate, result.pfd_avg, result.risk]) < slack * errors).all()


def test_each_risk_based_inspection_carries_exactly_its_risk():
    result = wc.policy("risk-based", risk=1e-4, replace_at=7).evaluate(gamma(), threshold=TEN)
    assert result.failures / result.inspections == pytest.approx(1e-4, rel=1e-6)


def test_an_interval_far_beyond_the_life_leaves_the_asset_failed_for_the_rest():
    result = wc.policy("control-limit", interval=1e6, replace_at=7).evaluate(gamma(), threshold=TEN)
    assert (1 - result.pfd_avg) * 1e6 == pytest.approx((4 * 10 + 0.5) / 2, rel=1e-4)


def test_simulation_states_its_error_and_follows_its_seed():
    policy, process = wc.policy("control-limit", interval=5, replace_at=8), gamma()
    process.independent_wear = False
    results = [
        policy.evaluate(process, threshold=TEN, costs=COSTS, seed=seed, draws=500)
        for seed in [0, *range(24)]
    ]
    rates, error = [result.cost_rate for result in results], results[0].standard_error
    assert rates[0] == rates[1]
    assert np.std(rates) == pytest.approx(error, rel=0.4)
    assert np.mean(rates) == pytest.approx(0.153115, abs=4 * error / np.sqrt(24))


def test_a_wiener_process_fails_at_its_first_passage_between_inspections():
    # With one inspection a life, the risk is the inverse Gaussian distribution function.
    process = wc.degradation("wiener").with_params(drift=1, volatility=3)
    policy = wc.policy("control-limit", interval=4, replace_at=10)
    result = policy.evaluate(process, threshold=TEN, horizon=4, draws=20_000)
    expected = special.ndtr(-1) + np.exp(20 / 9) * special.ndtr(-14 / 6)
    assert result.failures == pytest.approx(expected, abs=0.012)
    assert result.inspections == 1


def test_crossings_between_steps_are_right_however_coarse_the_steps():
    # A Wiener process with drift and volatility 1 reaches 4 by time 4 with this chance.
    rng = np.random.default_rng(0)
    wear = np.c_[np.zeros(50_000), rng.normal(1, 1, (50_000, 4)).cumsum(1)]
    expected = 0.5 + np.exp(8) * special.ndtr(-4)
    assert np.mean(_peaks(wear, rng).max(1) >= 4) == pytest.approx(expected, abs=0.008)


def test_over_a_horizon_simulation_agrees_with_the_exact_markov_policy():
    valve = wc.degradation("markov").with_params(rates=[1 / 350, 1 / 200, 1 / 70])
    terms = {"horizon": 1000, "costs": COSTS.replace(downtime=0.02)}
    exact = wc.policy("fixed-interval", interval=90, repair_from=2).evaluate(valve, **terms)
    found = wc.policy("control-limit", interval=90, replace_at=2).evaluate(valve, **terms)
    assert found.cost_rate == pytest.approx(exact.cost_rate, abs=4 * found.standard_error)
    assert found.inspections == pytest.approx(11)
    assert found.repairs == pytest.approx(exact.repairs[1:], rel=0.05)


@pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)
def test_every_model_serves_with_an_uncertain_threshold(model):
    built = model(**model.examples[0])
    process = built.with_params(**built.example_params())
    terms = {"threshold": wc.threshold("gamma", mean=7, sd=1), "new_level": 1, "draws": 1000}
    # With no preventive replacement, a cycle is a life and then half an interval.
    result = wc.policy("control-limit", interval=0.5, replace_at=14).evaluate(process, **terms)
    assert "14 lies past the threshold" in result.warnings[-1]
    life = process.remaining_life(terms["threshold"], level=1)
    times = np.linspace(0, life.ppf(0.995), 400)  # 1,000 lives may show little beyond
    assert 0.95 * np.trapezoid(life.sf(times), times) < 1 / result.failure_rate - 0.25
    assert 1 / result.failure_rate - 0.25 < 1.05 * life.mean()


@pytest.mark.parametrize("name", ["control-limit", "risk-based"])
@pytest.mark.parametrize("model", ["gamma", "wiener"])
def test_a_falling_level_mirrors_a_rising_one(name, model):
    process = wc.degradation(model).with_params(**wc.degradation(model).example_params())
    options = {"interval": 3} if name == "control-limit" else {"risk": 0.05}
    terms = {"costs": COSTS, "draws": 500}
    up = wc.policy(name, replace_at=8, **options).evaluate(process, threshold=10, **terms)
    down = wc.policy(name, replace_at=22, **options).evaluate(
        process, threshold=20, new_level=30, **terms
    )
    assert down.cost_rate == pytest.approx(up.cost_rate, rel=1e-6)


def test_any_units_give_the_same_answer():
    scaled = gamma(coefficient=2 / 3e7, rate=4e6)
    costs = COSTS.replace(downtime=2 / 3e7)
    policy = wc.policy("control-limit", interval=6e7, replace_at=7e-6)
    result = policy.evaluate(scaled, threshold=1e-5, costs=costs)
    assert result.cost_rate * 3e7 == pytest.approx(0.115794, abs=5e-7)


def test_few_simulated_failures_are_owned_up_to():
    process = wc.degradation("wiener").with_params(drift=1, volatility=0.3)
    policy = wc.policy("control-limit", interval=1, replace_at=3)
    result = policy.evaluate(process, threshold=TEN, draws=500, costs=wc.Costs(corrective=1e6))
    assert ("Only 0 of the 500" in result.warnings[0], result.sil) == (True, None)
    # One failure in 500 lives of 3.5 each.
    assert result.standard_error == pytest.approx(1e6 / (500 * 3.5), rel=0.05)
    for ceiling in ("max_risk", "max_pfd", "max_failure_rate"):
        with pytest.raises(wc.InputError, match=f"{ceiling}: 500 simulated lives cannot show"):
            policy.optimize(process, threshold=TEN, draws=500, costs=COSTS, **{ceiling: 1e-4})
        assert policy.optimize(process, threshold=TEN, draws=500, costs=COSTS, **{ceiling: 0.02})


@pytest.mark.parametrize(
    ("options", "terms", "message"),
    [
        ({}, {"threshold": None}, "threshold: is required"),
        ({}, {"threshold": "high"}, "threshold: must come from"),
        ({"replace_at": -1}, {}, "replace_at: should lie"),
        ({}, {"threshold": 6}, "replace_at: 7 lies past the threshold, 6, .* new_level"),
        ({"interval": 1e-9}, {}, "interval: .* too many steps"),
        ({}, {"horizon": 1e9, "draws": 200}, "horizon: holds about"),
        ({}, {"threshold": TEN.replace(direction="falling")}, "new_level"),
        ({}, {"cost": COSTS}, "Did you mean 'costs'"),
    ],
)
def test_invalid_input_is_refused_by_name(options, terms, message):
    policy = wc.policy("control-limit", **{"interval": 2, "replace_at": 7} | options)
    with pytest.raises(wc.InputError, match=message):
        policy.evaluate(gamma(), **{"threshold": TEN} | terms)


class Shocks(wc.Process):
    """A process that can only be simulated: a gamma process in disguise."""

    def advance(self, ages, level, rng):
        steps = rng.gamma(2 * np.diff(ages, prepend=ages[:, :1]), 1 / 4)
        return steps.cumsum(1)


@pytest.mark.parametrize(
    ("name", "option"), [("control-limit", {"interval": 5}), ("risk-based", {"risk": 0.1})]
)
def test_a_process_that_only_simulates_serves(name, option):
    policy, terms = wc.policy(name, replace_at=8, **option), {"threshold": TEN, "costs": COSTS}
    found = policy.evaluate(Shocks(wc.degradation("gamma"), {}), draws=3000, **terms)
    assert found.cost_rate == pytest.approx(policy.evaluate(gamma(), **terms).cost_rate, rel=0.06)


@pytest.mark.parametrize(("interval", "exact_route"), [(30, True), (180, True), (4000, False)])
def test_close_inspections_of_markov_levels_are_solved_exactly(interval, exact_route):
    valve = wc.degradation("markov").with_params(rates=[1 / 35000, 1 / 20000, 1 / 7050])
    exact = wc.policy("fixed-interval", interval=interval, repair_from=2).evaluate(valve)
    found = wc.policy("control-limit", interval=interval, replace_at=2).evaluate(valve, draws=3000)
    assert found.pfd_avg == pytest.approx(exact.pfd_avg, rel=1e-9 if exact_route else 0.15)
    assert (found.simulated, found.policy.name) == (not exact_route, "control-limit")


def test_close_inspections_are_simulated_in_finer_steps():
    # The usual steps, of 0.07, would give three times this PFD.
    policy, process = wc.policy("control-limit", interval=0.03, replace_at=9.98), gamma(100, 200)
    exact = policy.evaluate(process, threshold=TEN)
    process.independent_wear = False
    found = policy.evaluate(process, threshold=TEN, draws=1500)
    assert (exact.simulated, found.simulated, found.warnings) == (False, True, ())
    assert (found.risk, found.pfd_avg) == pytest.approx((exact.risk, exact.pfd_avg), rel=0.2)


def test_inspections_read_the_level_with_its_measurement_error():
    rng = np.random.default_rng(0)
    wear = rng.gamma(4, 1 / 4, (40_000, 25)).cumsum(1)
    last = ((wear >= 10) | (wear + rng.normal(0, 1, wear.shape) >= 8)).argmax(1)
    process = wc.degradation("gamma", noise=True).with_params(coefficient=2, rate=4, noise=1)
    result = wc.policy("control-limit", interval=2, replace_at=8).evaluate(process, threshold=TEN)
    assert result.risk == pytest.approx(np.mean(wear[range(len(wear)), last] >= 10), rel=0.15)
    assert result.risk > 2 * result.policy.evaluate(gamma(), threshold=TEN).risk
    assert 1 / sum(result.repairs) == pytest.approx(2 * (last + 1).mean(), rel=0.01)
