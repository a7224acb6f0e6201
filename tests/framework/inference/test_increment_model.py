"""An outside law of three methods."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import wearcast as wc
from benchmarks.cases.outside_laws import gamma_forecasts, shock_coverage
from tests.outside_laws import Jolts, MyGamma, MyNormal, Shocks

GAMMA = wc.degradation("gamma").with_params(coefficient=2, rate=4)
PATHS = GAMMA.simulate(np.arange(11), seed=1)
LIMIT = wc.threshold("fixed", level=12)
PROBABILITIES = np.array([0.001, 0.05, 0.5, 0.95])


def log_likelihood(process, paths):
    return process.model.replace(fixed=process.params).fit(paths).log_likelihood


@pytest.mark.parametrize(
    ("options", "assets"),
    [
        ({"trend": "auto"}, 1),
        ({"noise": True}, 1),
        ({"prior": {"wear": 15, "life": [10, 40]}}, 1),
        ({"trend": "power", "random_rate": True}, 6),
        ({"random_rate": True, "noise": True}, 3),
    ],
    ids=str,
)
def test_a_plain_gamma_law_forecasts_as_the_compiled_one(options, assets):
    (plain, _), (compiled, _) = gamma_forecasts(options, assets)
    assert_allclose(plain, compiled, rtol=0.01)


@pytest.mark.parametrize("level", [0.01, 2, 30, 1e4])
def test_the_tabulated_life_is_the_incomplete_gamma_function(level):
    limit = wc.threshold("fixed", level=level)
    life = MyGamma().with_params(shape=2, scale=0.25).remaining_life(limit)
    times = life.ppf(PROBABILITIES)
    assert_allclose(special.gammaincc(2 * times, 4 * level), PROBABILITIES, rtol=2e-3)
    assert (life.cdf(0), life.cdf(np.inf)) == (0, 1) and life.hazard(1e9) > life.hazard(times[2])


@pytest.mark.parametrize("level", [0.05, 2, 30])
def test_two_sided_wear_fails_at_its_first_passage(level):
    life = MyNormal().with_params(mu=0.5, sigma=0.7).remaining_life(LIMIT.replace(level=level))
    exact = stats.invgauss(0.7**2 / 0.5 / level, scale=(level / 0.7) ** 2)
    assert_allclose(life.cdf(exact.ppf(PROBABILITIES)), PROBABILITIES, atol=0.01)


@pytest.mark.parametrize("noise", [0.01, 3])
def test_noisy_two_sided_wear_has_the_normal_likelihood(noise):
    process = MyNormal().with_params(mu=0.5, sigma=0.5, noise=noise)
    paths = process.simulate(np.arange(31), seed=3)
    covariance = (0.25 + 2 * noise**2) * np.eye(30) - noise**2 * (
        np.eye(30, k=1) + np.eye(30, k=-1)
    )
    exact = stats.multivariate_normal.logpdf(paths.increments.change - 0.5, cov=covariance)
    assert log_likelihood(process, paths) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize("change", [-0.1, 0.02, 0.4, 3])
def test_a_noisy_step_of_shocks_has_the_density_of_the_convolution(change):
    process, width = Shocks().with_params(frequency=1, size=0.5, noise=0.1), 0.1 * np.sqrt(2)
    wear = (np.arange(10_000) + 0.5) / 1000
    shocks = np.arange(1, 30)[:, None]
    density = (stats.poisson.pmf(shocks, 1) * stats.gamma.pdf(wear, shocks, scale=0.5)).sum(0)
    exact = density @ stats.norm.pdf(change, wear, width) / 1000
    exact += np.exp(-1) * stats.norm.pdf(change, 0, width)
    process.model = process.model.replace(direction="rising")
    found = log_likelihood(process, wc.Paths([0, 1], [5, 5 + change]))
    assert found == pytest.approx(np.log(exact), abs=5e-3)


def test_a_random_rate_of_shocks_is_integrated_out():
    process = Shocks().with_params(frequency=0.5, size=1, spread=0.8)
    paths, s = process.simulate(np.arange(4), 20, seed=4), np.linspace(-6, 6, 601)
    wear = paths.increments.change.reshape(20, 3, 1)
    assert not wear.any(1).all(), "some asset should have had no shock"
    given = Shocks().log_density(wear, 1.0, frequency=0.5, size=np.exp(s)).sum(1)
    exact = special.logsumexp(given + stats.norm.logpdf(s, 0, 0.8), b=0.02, axis=1).sum()
    assert log_likelihood(process, paths) == pytest.approx(exact, abs=0.01)


def test_steps_of_exactly_no_wear_do_not_collapse_a_fit_with_noise():
    paths = Shocks().with_params(frequency=1, size=0.5).simulate(np.arange(9), 4, seed=1)
    noisy, exact = (Shocks(noise=noise).fit(paths) for noise in (True, False))
    assert noisy.params["size"] == pytest.approx(exact.params["size"], rel=0.1)
    lives = (process.forecast(paths, LIMIT).quantiles() for process in (noisy, exact))
    assert_allclose(*lives, rtol=0.1)


def test_the_interval_of_a_compound_poisson_law_holds_nine_lives_in_ten():
    early, late, _ = shock_coverage(80, frequency=1)
    assert 0.8 <= 1 - early - late <= 0.98  # within 2.5 standard errors


def test_a_further_parameter_is_estimated_and_shapes_the_life(monkeypatch):
    monkeypatch.setattr("wearcast.inference.tabulated._NODES", (1, 3))
    truth = {"log_rate": -0.5, "scale": 0.4, "evenness": 3}
    fit = Jolts().fit(Jolts().with_params(**truth).simulate(np.arange(201), seed=1))
    assert all(low < truth[name] < high for name, (low, high) in fit.intervals(0.99).items())
    assert fit.intervals()["evenness"][0] > 1.5
    exponential = Jolts().with_params(log_rate=np.log(1.5), scale=0.4, evenness=1)
    life, times = exponential.remaining_life(LIMIT.replace(level=2)), np.array([0.5, 2, 4])
    assert_allclose(life.cdf(times), stats.skellam.sf(0, 1.5 * times, 5), atol=1e-3)
    with pytest.raises(wc.OptionError, match=r"evenness: should be 0\.25 to 4, not 9"):
        Jolts().with_params(**truth | {"evenness": 9})


@pytest.mark.parametrize(
    ("ours", "theirs"), [({"shape": 3}, {"coefficient": 3}), ({"scale": 0.2}, {"rate": 5})], ids=str
)
def test_either_parameter_can_be_fixed(ours, theirs):
    plain, compiled = MyGamma(fixed=ours), wc.degradation("gamma", fixed=theirs)
    found, wanted = (m.fit(PATHS).forecast(PATHS, LIMIT).quantiles() for m in (plain, compiled))
    assert_allclose(found, wanted, rtol=1e-3)


def test_a_falling_level_in_other_units_has_the_same_life():
    other = PATHS.replace(time=PATHS.time * 3e7, value=(20 - PATHS.value) * 1e-4)
    life = Shocks().fit(other).forecast(other, wc.threshold("fixed", level=8e-4))
    wanted = Shocks().fit(PATHS).forecast(PATHS, LIMIT).quantiles()
    assert_allclose(life.quantiles() / 3e7, wanted, rtol=1e-4)


def test_a_fit_is_saved_pickled_and_averaged_by_a_policy(tmp_path):
    with wc.Registry().active():
        wc.register(MyGamma)
        process = MyGamma().fit(PATHS)
        process.save(tmp_path / "fit.h5")
        for again in wc.load_process(tmp_path / "fit.h5"), pickle.loads(pickle.dumps(process)):
            lives = (one.forecast(PATHS, LIMIT).quantiles() for one in (again, process))
            assert_allclose(*lives, rtol=1e-9)
    terms = {"threshold": LIMIT, "costs": wc.Costs(preventive=1, corrective=5, inspection=0.1)}
    policy = wc.policy("control-limit", interval=8, replace_at=7)
    wanted = policy.evaluate(wc.degradation("gamma").fit(PATHS), **terms).cost_rate
    assert policy.evaluate(process, **terms).cost_rate == pytest.approx(wanted, rel=0.01)


def test_a_helper_of_any_name_leaves_the_fit_alone():
    class Busy(MyGamma):
        def shape(self): ...
        def steps(self): ...
        def history(self): ...

    assert Busy().fit(PATHS).params == MyGamma().fit(PATHS).params


def flawed(**methods):
    return type("Flawed", (MyGamma,), {"__module__": __name__, "name": "flawed", **methods})


@pytest.mark.parametrize(
    ("law", "complaint"),
    [
        (
            flawed(from_moments=lambda _, m, v: {"shape": m * m / v, "scale": v / m / 2}),
            "draw and from_moments disagree",
        ),
        (
            flawed(log_density=lambda _, x, g, shape, scale: stats.expon.logpdf(x, 0, g * scale)),
            "log_density and draw disagree",
        ),
        (
            flawed(draw=lambda _, g, rng, shape, scale: scale * rng.poisson(shape * g)),
            "at a wear of 0",
        ),
        (
            flawed(from_moments=lambda _, m, v: {"shape": m * m / v, "scale": m / v}),
            "changes with the unit|do not lead back",
        ),
        (flawed(from_moments=lambda _, m, v: (m, v)), "a dict of two parameters"),
        (flawed(from_moments=lambda _, m, v: {"drift": m, "noise": v}), "the name noise"),
    ],
)
def test_a_wrong_law_is_refused_with_the_reason(law, complaint):
    with pytest.raises(wc.InputError, match=f"flawed: .*({complaint})"):
        law().fit(PATHS)


@pytest.mark.parametrize("name", ["gamma", "wiener", "inverse-gaussian"])
def test_a_built_in_law_without_its_fast_paths_gives_the_same_fit(name):
    compiled = wc.degradation(name)
    kind = type(compiled)
    assert kind.__bases__ == (wc.IncrementModel,)
    three = {key: vars(kind)[key] for key in ("from_moments", "log_density", "draw")}
    fit, wanted = flawed(**three)().fit(PATHS), compiled.fit(PATHS)
    assert fit.params == pytest.approx(wanted.params, rel=1e-4)
    assert fit.log_likelihood == pytest.approx(wanted.log_likelihood, rel=1e-8)
