"""Forecasts, against closed forms and against simulated truths."""

import pickle

import numpy as np
import pytest
from scipy import integrate, optimize, special, stats

import wearcast as wc
from benchmarks.cases._coverage import Truth, coverage

CHANCES = np.array([[0.05], [0.5], [0.95]])
FAR = wc.threshold("fixed", level=30)
GAMMA = wc.degradation("gamma").with_params(coefficient=3, rate=3)
FLEET = wc.degradation("gamma").with_params(coefficient=3, rate=3, spread=0.3)
MODELS = [
    ("gamma", {}),
    ("gamma", {"trend": "power", "random_rate": True}),
    ("gamma", {"noise": True}),
    ("inverse-gaussian", {"random_rate": True}),
    ("wiener", {"noise": True, "random_rate": True}),
    ("general-path", {"trend": "flexible"}),
    ("general-path", {"trend": "paris"}),
]


def quantiles(process, paths, limit=FAR):
    return process.forecast(paths, limit).ppf(CHANCES)


@pytest.fixture(scope="module")
def fleet():
    return FLEET.simulate(np.arange(7.0), 6, level=5, seed=3)


@pytest.mark.parametrize(
    ("truth", "assets", "increments", "cases"),
    [
        (Truth("gamma"), 1, 8, 150),
        (Truth("wiener"), 1, 8, 150),
        (Truth("inverse-gaussian"), 1, 50, 150),
        (Truth("wiener", {"trend": "exponential"}, {"growth": 1.5}), 1, 8, 150),
        (Truth("gamma", {"random_rate": True}, {"spread": 0.3}), 15, 16, 25),
        (Truth("wiener", {"noise": True}, {"noise": 0.7}), 15, 16, 25),
    ],
    ids=str,
)
def test_nine_in_ten_true_lives_fall_in_the_interval(truth, assets, increments, cases):
    # Three standard errors of 150 trials. Exact parameters would give 0.6 on 8 increments.
    assert coverage(truth, assets, increments, cases) == pytest.approx(0.9, abs=0.075)


def test_the_wiener_forecast_is_the_posterior_predictive():
    """With a known volatility the drift's posterior is normal, and quadrature gives the life."""
    paths = wc.Paths([0, 1, 2, 3, 4], [0, 1.4, 2.1, 3.3, 4.0])
    process = wc.degradation("wiener", fixed={"volatility": 0.5}).fit(paths)

    def failed(drift, t):
        law = stats.invgauss(0.25 / (8 * drift), scale=64 / 0.25)
        return law.cdf(t) * stats.norm.pdf(drift, 1, 0.25)

    life = process.forecast(paths, wc.threshold("fixed", level=12))
    for t in (5, 8, 14):
        assert life.cdf(t) == pytest.approx(integrate.quad(failed, 0.01, 3, (t,))[0], abs=2e-3)
    assert process.intervals()["drift"] == pytest.approx(
        stats.norm.interval(0.9, 1, 0.25), abs=5e-3
    )


def test_the_volatility_has_its_chi_square_interval():
    paths = GAMMA.simulate(np.arange(11.0), seed=1)
    squares = 10 * np.var(np.diff(paths.value))
    expected = np.sqrt(squares / stats.chi2.ppf([0.95, 0.05], 9))
    found = wc.degradation("wiener").fit(paths).intervals()["volatility"]
    assert found == pytest.approx(expected, rel=0.02)


def test_exact_lives_are_scipys():
    t, limit = np.array([2.0, 6, 9, 20]), wc.threshold("fixed", level=9)
    life = wc.degradation("wiener").with_params(drift=1.2, volatility=0.8).remaining_life(limit)
    law = stats.invgauss(0.64 / (9 * 1.2), scale=81 / 0.64)
    for name in ("cdf", "sf", "pdf"):
        assert getattr(life, name)(t) == pytest.approx(getattr(law, name)(t), rel=1e-9)
    life = wc.degradation("inverse-gaussian").with_params(drift=1, eta=2).remaining_life(limit)
    assert life.sf(t) == pytest.approx(stats.invgauss.cdf(9, 1 / (2 * t), scale=2 * t**2), rel=1e-9)
    assert life.pdf(t) == pytest.approx((life.sf(t - 1e-5) - life.sf(t + 1e-5)) / 2e-5, rel=1e-4)


def test_a_crack_fails_when_the_paris_law_says():
    crack = wc.degradation("general-path", trend="paris").with_params(coefficient=0.01, exponent=2)
    life = crack.remaining_life(wc.threshold("fixed", level=20), level=4)
    assert life.ppf(0.5) == pytest.approx((1 / 4 - 1 / 20) / 0.01, rel=1e-6)


@pytest.mark.parametrize(("name", "options"), MODELS, ids=str)
def test_an_asset_is_forecast_alike_alone_renamed_and_after_pickling(fleet, name, options):
    process = wc.degradation(name, **options).fit(fleet)
    copy = pickle.loads(pickle.dumps(process))
    assert (copy.warnings, copy.intervals()) == (process.warnings, process.intervals())
    for limit in (FAR, wc.threshold("weibull", mean=30, sd=4)):
        together = quantiles(process, fleet, limit)
        assert quantiles(copy, wc.Paths(*fleet.of(2)), limit)[:, 0] == pytest.approx(
            together[:, 2], rel=1e-12
        )
        assert (np.diff(together, axis=0) > 0).all()


@pytest.mark.parametrize(("name", "options"), MODELS[::2], ids=str)
def test_a_falling_level_is_forecast_like_a_rising_one(fleet, name, options):
    model, mirrored = wc.degradation(name, **options), fleet.replace(value=-fleet.value)
    falling = quantiles(model.fit(mirrored), mirrored, wc.threshold("fixed", level=-30))
    assert falling == pytest.approx(quantiles(model.fit(fleet), fleet), rel=1e-4)


def test_a_reading_counts_once_whether_it_was_fitted_or_is_new():
    paths, model = GAMMA.simulate(np.arange(17.0), seed=4), wc.degradation("gamma")
    whole, half = model.fit(paths), model.fit(paths.select(paths.time <= 8))
    assert quantiles(half, paths) == pytest.approx(quantiles(whole, paths), rel=0.01)
    last = paths.select(paths.time == 16)
    assert quantiles(whole, last) == pytest.approx(quantiles(whole, paths), rel=1e-12)
    assert np.ptp(quantiles(half, last)) > 1.1 * np.ptp(quantiles(half, paths))


def test_new_readings_that_contradict_the_fit_ask_for_another(fleet):
    fast = wc.Paths(np.arange(40), 0.1 * GAMMA.simulate(np.arange(40.0) * 50, seed=1).value)
    life = wc.degradation("gamma").fit(fleet).forecast(fast, wc.threshold("fixed", level=500))
    assert "Fit it again" in life.warnings[0]


def test_an_asset_with_one_reading_gets_the_fleets_forecast_and_others_their_own():
    """The fleet's life is a lognormal average of gamma lives, here by quadrature."""
    paths = wc.Paths([0, 0, 2, 4, 6], [0, 0, 4, 7.5, 12], ["new", *["fast"] * 4])
    s, weights = np.polynomial.hermite_e.hermegauss(40)

    def failed(t):
        return stats.gamma.sf(30, 3 * t, scale=np.exp(0.3 * s) / 3) @ weights / weights.sum()

    found = quantiles(FLEET, paths)
    expected = [optimize.brentq(lambda t, p=p: failed(t) - p, 1, 200) for p in CHANCES[:, 0]]
    assert found[:, 0] == pytest.approx(expected, rel=0.005)
    assert found[1, 1] < 0.7 * GAMMA.remaining_life(FAR, level=12).ppf(0.5)


def test_the_forecast_starts_from_the_true_level_not_from_a_stray_reading():
    process = wc.degradation("gamma").with_params(coefficient=100, rate=100, noise=1)
    paths = wc.Paths(np.arange(21), [*range(20), 23])
    assert quantiles(process, paths)[1] == pytest.approx(10, abs=0.5)


def test_an_uncertain_threshold_agrees_with_the_exact_form_when_data_abound():
    paths = GAMMA.simulate(np.arange(11.0), 600, seed=0)
    process, limit = wc.degradation("gamma").fit(paths), wc.threshold("gamma", mean=25, sd=5)
    few = paths.select(paths.owner < 3)
    exact = process.remaining_life(limit, age=10, level=few.latest()[1]).ppf(CHANCES)
    assert quantiles(process, few, limit) == pytest.approx(exact, rel=0.01)


def test_an_asset_that_does_not_wear_leaves_the_others_their_forecast():
    paths = FLEET.simulate(np.arange(13.0), 8, seed=1)
    level = np.where(paths.owner == 7, 0, paths.value)
    paths = paths.replace(value=level + np.random.default_rng(0).normal(0, 0.3, len(paths)))
    process = wc.degradation("gamma", noise=True, random_rate=True).fit(paths)
    low, middle, high = quantiles(process, paths)
    at_own_pace = 12 * (30 / level[12::13][:7] - 1)
    assert middle[:7] == pytest.approx(at_own_pace, rel=0.15)
    assert (high[:7] > 1.3 * low[:7]).all() and low[7] > 100


def test_a_skewed_posterior_is_sampled_into_its_tails():
    """Under a sinh trend, a Wiener drift and volatility integrate out, and a grid does the rest."""
    level = np.array([0, 1.5, 2.1, 2.4, 2.9, 3.3, 4.1, 5.6, 8.3])
    z, y = (x.reshape(-1, 1) for x in np.meshgrid(*[np.linspace(-6, 6, 241)] * 2))
    steepness = (0.05 + 19.95 * special.expit(z)) / 8
    gain = np.diff(np.sinh(steepness * (np.arange(9) - 8 * (3 * special.expit(0.3 * y) - 1))))
    squares = ((np.diff(level) - 8.3 * gain / gain.sum(1)[:, None]) ** 2 / gain).sum(1)
    # The prior is flat in the mean of the whole wear, and in the logarithm of the volatility.
    weights = np.sqrt(gain.sum(1) / gain.prod(1)) * squares**-3.5
    weights *= (stats.norm.pdf(z, 0, 1.2) * stats.norm.pdf(y, 0, 1.2))[:, 0]
    process = wc.degradation("wiener", trend="sinh").fit(wc.Paths(range(9), level))
    low, high = process.intervals(0.9)["steepness"]
    tails = [weights @ side[:, 0] / weights.sum() for side in (steepness < low, steepness > high)]
    assert tails == pytest.approx([0.05, 0.05], abs=0.015)


def test_readings_in_another_unit_of_time_are_refused(fleet):
    process = wc.degradation("gamma").fit(
        wc.Paths(fleet.time, fleet.value, fleet.owner, time_unit="year")
    )
    with pytest.raises(wc.InputError, match="count in days, but the model was fitted in years"):
        quantiles(process, wc.Paths([0, 365], [0, 1], time_unit="day"))


@pytest.mark.parametrize(("first", "new"), [(0, 20), (4, 20), (2004, 18)])
def test_a_fit_knows_the_level_of_a_new_asset(first, new):
    ages = np.arange(9.0) + first % 2000
    wall = 20 - 0.5 * ages + 0.01 * np.cos(np.pi * ages)
    process = wc.degradation("wiener").fit(wc.Paths(np.arange(9.0) + first, wall))
    assert process.new_level == pytest.approx(new, abs=0.02)


def test_a_large_fleet_is_thinned_for_the_fit_and_says_so():
    paths = FLEET.simulate(np.arange(21.0), 600, seed=0)
    process = FLEET.model.fit(paths)
    assert process.params == pytest.approx(FLEET.params, rel=0.15)
    assert "of the 12,600 readings" in process.warnings[0]
    assert len(pickle.dumps(process)) < 50_000


@pytest.mark.parametrize("name", ["gamma", "wiener", "inverse-gaussian", "general-path"])
def test_every_model_works_with_a_policy(name):
    model = wc.degradation(name)
    process = model.with_params(**model.example_params())
    costs = wc.Costs(inspection=0, preventive=1, corrective=1)
    policy = wc.policy("control-limit", interval=1, replace_at=9.5)
    found = policy.evaluate(process, threshold=wc.threshold("fixed", level=12), costs=costs)
    assert found.cost_rate == pytest.approx(0.1, rel=0.1)  # one replacement in about ten


@pytest.mark.parametrize("options", [{}, {"trend": "power", "random_rate": True, "noise": True}])
def test_a_forecast_in_batches_is_that_of_each_asset_alone(options):
    truth = wc.degradation("gamma").with_params(coefficient=3, rate=3, spread=0.2)
    paths = truth.simulate(np.arange(9), assets=400, seed=0)
    process = wc.degradation("gamma", **options).fit(paths.select(paths.owner < 300))
    levels = np.linspace(4, 30, 400)  # some have failed, and the last hundred assets are new
    found = process.forecast(paths, wc.threshold("fixed", level=levels)).cdf(12)
    for asset in (0, 150, 299, 300, 399):
        limit = wc.threshold("fixed", level=levels[asset])
        alone = process.forecast(paths.select(paths.owner == asset), limit).cdf(12)
        assert found[asset] == pytest.approx(alone[0], rel=1e-12)
