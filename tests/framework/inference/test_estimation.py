"""Point estimates, against published fits, SciPy and simulation."""

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import wearcast as wc

TIMES = np.array([0, 1, 2.5, 3, 4.5, 7, 8, 10.0])
LEVELS = np.array([2, 2.83, 4.417, 4.6, 6.91, 9.05, 9.482, 12.3])
ONE = wc.Paths(TIMES, LEVELS)
STEPS, WEAR = np.diff(TIMES), np.diff(LEVELS)
DENSITIES = {
    "gamma": lambda a, b: stats.gamma.logpdf(WEAR, a * STEPS, scale=1 / b),
    "wiener": lambda a, b: stats.norm.logpdf(WEAR, a * STEPS, b * STEPS**0.5),
    "inverse-gaussian": lambda a, b: stats.invgauss.logpdf(
        WEAR, 1 / (b * a * STEPS), scale=b * (a * STEPS) ** 2
    ),
}


def best_of(log_likelihood, start):
    found = optimize.minimize(
        lambda x: -log_likelihood(*np.exp(x)),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-10},
    )
    return np.exp(found.x), -found.fun


@pytest.mark.parametrize(
    ("name", "params", "log_likelihood"),
    [  # independent fits; the inverse Gaussian's AIC is that of the R package IGPFrailty
        ("gamma", {"coefficient": 28.7836, "rate": 14.1241}, 69.6352),
        ("wiener", {"drift": 2.03791, "volatility": 0.400335}, 45.5195),
        ("inverse-gaussian", {"drift": 2.037907, "eta": 13.14704}, 75.1154),
    ],
)
def test_the_lasers_give_the_reference_fits(shared, name, params, log_likelihood):
    level, asset, hours = np.loadtxt(shared / "data/laser/GaAsLaser.txt", skiprows=1, unpack=True)
    process = wc.degradation(name).fit(wc.Paths(hours / 1000, level, asset))
    assert process.params == pytest.approx(params, rel=3e-6)
    assert process.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)
    assert "different rates" in process.warnings[0]


@pytest.mark.parametrize("name", DENSITIES)
def test_the_fit_is_the_maximum_of_scipys_densities(name):
    params, top = best_of(lambda a, b: DENSITIES[name](a, b).sum(), [1, 1])
    process = wc.degradation(name).fit(ONE)
    assert list(process.params.values()) == pytest.approx(params, rel=1e-5)
    assert process.log_likelihood == pytest.approx(top, abs=1e-8)


@pytest.mark.parametrize("name", DENSITIES)
@pytest.mark.parametrize("held", [0, 1])
def test_a_fixed_parameter_is_held_and_the_other_is_fitted(name, held):
    names = list(wc.degradation(name).fit(ONE).params)
    (free,), _ = best_of(lambda x: DENSITIES[name](*np.insert([x], held, 1.7)).sum(), [1])
    process = wc.degradation(name, fixed={names[held]: 1.7}).fit(ONE)
    assert process.params == pytest.approx({names[held]: 1.7, names[1 - held]: free}, rel=1e-5)
    assert list(process.intervals()) == [names[1 - held]]


@pytest.mark.parametrize("name", DENSITIES)
@pytest.mark.parametrize("trend", ["linear", "power", "exponential", "sinh"])
def test_simulated_paths_give_back_their_parameters(name, trend):
    model = wc.degradation(name, trend=trend)
    truth = model.with_params(**model.example_params())
    paths = truth.simulate([0, 0.5, 2, 3, 5, 5.5, 7, 9, 10], 4000, level=3, seed=1)
    assert model.fit(paths).params == pytest.approx(truth.params, rel=0.1)


@pytest.mark.parametrize(
    ("name", "trend", "params"),
    [
        ("gamma", "linear", {"coefficient": 4, "rate": 4, "spread": 0.4, "noise": 0.25}),
        ("inverse-gaussian", "linear", {"drift": 1, "eta": 4, "spread": 0.4}),
        ("wiener", "linear", {"drift": -1, "volatility": 0.5, "drift_sd": 0.3, "noise": 0.4}),
        ("general-path", "paris", {"coefficient": 0.03, "exponent": 1.5, "spread": 0.2}),
    ],
)
def test_rates_and_noise_are_found_again(name, trend, params):
    extra = {"wander": 0.1, "noise": 0.01} if trend == "paris" else {}
    truth = wc.degradation(name, trend=trend).with_params(**params, **extra)
    found = truth.model.fit(truth.simulate(np.arange(11.0), 150, level=2, seed=1)).params
    assert {name: found[name] for name in params} == pytest.approx(params, rel=0.2)


def test_moments_follow_the_formulas_of_van_noortwijk():
    gain = np.diff(TIMES**2)
    mean = WEAR.sum() / gain.sum()
    squares = ((WEAR - gain * mean) ** 2).sum()
    rate = WEAR.sum() * (1 - (gain**2).sum() / gain.sum() ** 2) / squares
    model = wc.degradation("gamma", trend="power", method="moments", fixed={"exponent": 2})
    expected = {"coefficient": mean * rate, "exponent": 2, "rate": rate}
    assert model.fit(ONE).params == pytest.approx(expected, rel=1e-12)


def test_moments_take_the_trend_from_least_squares():
    (_, exponent), _ = optimize.curve_fit(lambda t, k, b: k * t**b, TIMES[1:], LEVELS[1:] - 2)
    found = wc.degradation("gamma", trend="power", method="moments").fit(ONE)
    assert found.params["exponent"] == pytest.approx(exponent, rel=1e-5)


@pytest.mark.parametrize("name", ["gamma", "inverse-gaussian"])
def test_rounded_readings_give_back_the_parameters(name):
    truth = wc.degradation(name).with_params(**wc.degradation(name).example_params())
    paths = truth.simulate(np.arange(40) / 2, 300, level=np.linspace(0, 1, 300), seed=2)
    found = truth.model.fit(paths.replace(value=np.round(paths.value)))
    assert found.params == pytest.approx(truth.params, rel=0.15)


def test_other_zero_increments_are_censored_at_the_smallest_step():
    wear = np.array([0.8, 0, 1.3713, 0.21, 0, 2.09, 0.574])

    def log_likelihood(shape, rate):
        law = stats.gamma(shape, scale=1 / rate)
        return law.logpdf(wear[wear > 0]).sum() + 2 * law.logcdf(0.21)

    process = wc.degradation("gamma").fit(wc.Paths(np.arange(8), np.r_[0, wear.cumsum()]))
    assert list(process.params.values()) == pytest.approx(best_of(log_likelihood, [1, 1])[0], 1e-4)
    assert any("2 increments are zero" in warning for warning in process.warnings)


def test_a_random_rate_is_integrated_out():
    def joint(s):
        law = stats.gamma(3 * STEPS, scale=np.exp(s) / 4)
        return np.exp(law.logpdf(WEAR).sum()) * stats.norm.pdf(s, 0, 0.5)

    fixed = {"coefficient": 3, "rate": 4, "spread": 0.5}
    process = wc.degradation("gamma", random_rate=True, fixed=fixed).fit(ONE)
    assert process.log_likelihood == pytest.approx(
        np.log(integrate.quad(joint, -3, 3)[0]), abs=1e-4
    )


def test_a_wiener_process_with_noise_and_random_drift_is_multivariate_normal():
    shared_errors = 2 * np.eye(7) - np.eye(7, k=1) - np.eye(7, k=-1)
    covariance = np.diag(0.25 * STEPS) + 0.09 * shared_errors + 0.04 * np.outer(STEPS, STEPS)
    fixed = {"drift": 0.9, "volatility": 0.5, "drift_sd": 0.2, "noise": 0.3}
    process = wc.degradation("wiener", random_rate=True, noise=True, fixed=fixed).fit(ONE)
    expected = stats.multivariate_normal(0.9 * STEPS, covariance).logpdf(WEAR)
    assert process.log_likelihood == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: wc.degradation("gamma").fit(wc.Paths([0, 1], [0, 1])), "too few readings"),
        (lambda: wc.degradation("gamma").fit(wc.Paths([0, 1, 2], [3, 3, 3])), "never change"),
        (lambda: wc.degradation("wiener").fit(wc.Paths(TIMES, TIMES / 3)), "no scatter"),
        (lambda: wc.degradation("gamma", trend="sinh").fit(wc.Paths(TIMES, TIMES)), "no scatter"),
        (lambda: wc.degradation("gamma").fit([1, 2, 3]), "takes wc.Paths"),
        (lambda: wc.degradation("gamma").with_params(coefficient=1), "rate: is required"),
        (lambda: wc.degradation("gamma").with_params(coefficient=1, rate=0), "rate: should be"),
        (lambda: wc.degradation("gamma").with_params(coefficient="1", rate=1), "finite number"),
        (lambda: wc.degradation("gamma", fixed={"exponent": 2}), "fixed.exponent: is not one"),
        (lambda: wc.degradation("gamma", method="moments", noise=True), "method: moments needs"),
        (lambda: wc.degradation("gamma", prior={"wear": 1, "life": [9, 3]}), "prior.life"),
        (
            lambda: wc.degradation("general-path", trend="paris").fit(wc.Paths(TIMES, LEVELS - 2)),
            r"value\[0\]: the paris trend",
        ),
    ],
)
def test_bad_input_is_refused_by_name(call, message):
    with pytest.raises(wc.InputError, match=message):
        call()


def test_noise_does_not_explain_away_all_scatter_of_one_short_record():
    truth = wc.degradation("gamma").with_params(coefficient=2, rate=4, noise=0.2)
    fleet = truth.simulate(np.arange(9), assets=5, seed=10)
    for paths in (fleet, *(truth.simulate(np.arange(9), seed=seed) for seed in range(8))):
        process = wc.degradation("gamma", noise=True).fit(paths)
        low, high = process.intervals()["coefficient"]
        assert low < process.params["coefficient"] < high
    assert "posterior mode" in wc.degradation("gamma", noise=True).fit(fleet).explanation


def test_an_estimate_outside_its_own_interval_is_flagged():
    rates = np.array([[1, 2, 3, 1.5, 2.5], [2, 3, 1.5, 2.5, 1], [3, 1, 2, 2.5, 1.5]])  # all alike
    levels = np.c_[np.zeros(3), rates.cumsum(1)]
    paths = wc.Paths(np.tile(np.arange(6), 3), levels.ravel(), np.repeat([1, 2, 3], 6))
    process = wc.degradation("gamma", random_rate=True).fit(paths)
    assert process.params["spread"] < process.intervals()["spread"][0]
    assert any("spread" in text and "outside its own" in text for text in process.warnings)
