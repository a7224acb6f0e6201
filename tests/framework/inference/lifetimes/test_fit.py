import importlib.util
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import wearcast as wc

IN_SCIPY = {
    "exponential": stats.expon,
    "weibull": stats.weibull_min,
    "gamma": stats.gamma,
    "lognormal": stats.lognorm,
    "gompertz": stats.gompertz,
}
# From ReLife 3.0.0: shape, scale, log-likelihood; the best age and cost rate at 0 and at 4 %.
RELIFE = {
    "power_transformer": (3.46597, 81.4432, -1698.243, 47.5319, 0.0902284, 59.1975, 0.0350232),
    "circuit_breaker": (3.72675, 81.1473, -1244.861, 47.8372, 0.0869628, 58.7954, 0.0326125),
}


def in_scipy(name, params):
    return IN_SCIPY[name](*list(params.values())[:-1], scale=params["scale"])


def relife_records(name):
    """The data that come with the relife package, which need not be imported."""
    if (package := importlib.util.find_spec("relife")) is None:
        pytest.skip("relife is not installed")
    file = Path(package.origin).parent / f"datasets/csv/{name}.csv"
    return np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)


@pytest.mark.parametrize("name", RELIFE)
def test_the_fits_to_relifes_data(name):
    time, failed, entry = relife_records(name)
    fitted = wc.fit_lifetime(time, failed=failed, entry=entry, distribution="weibull")
    found = [*fitted.params.values(), fitted.log_likelihood]
    assert found == pytest.approx(RELIFE[name][:3], rel=2e-6)
    costs = wc.Costs(preventive=3, corrective=11)
    best = wc.policy("age-replacement").optimize(fitted.at_estimate(), costs=costs)
    assert [best.policy.age, best.cost_rate] == pytest.approx(RELIFE[name][3:5], rel=1e-4)
    discounted = costs.replace(discount_rate=0.04)
    later = wc.policy("age-replacement").optimize(fitted, costs=discounted, point_estimate=True)
    assert [later.policy.age, later.cost_rate] == pytest.approx(RELIFE[name][5:], rel=1e-4)
    averaged = wc.policy("age-replacement").optimize(fitted, costs=costs)
    assert averaged.cost_rate == pytest.approx(best.cost_rate, rel=0.01)


def test_the_shock_absorbers_of_meeker_and_escobar():
    """O'Connor's data in km, for which Meeker and Escobar (1998) give these fits."""
    failures = [6700, 9120, 12200, 13150, 14300, 17520, 20100, 20900, 22700, 26510, 27490]
    working = [6950, 7820, 8790, 9660, 9820, 11310, 11690, 11850, 11880, 12140, 12870, 13330]
    working += [13470, 14040, 17540, 17890, 18450, 18960, 18980, 19410, 20100, 20150, 20320]
    working += [23490, 27410, 27890, 28100]
    time, failed = failures + working, [True] * 11 + [False] * 27
    fitted = wc.fit_lifetime(time, failed, distribution="weibull")
    assert fitted.params == pytest.approx({"shape": 3.160, "scale": 27719}, rel=2e-4)
    scores = {row["distribution"]: row["log_likelihood"] for row in fitted.comparison}
    assert [scores["weibull"], scores["lognormal"]] == pytest.approx([-124.0, -124.6], abs=0.05)


@pytest.mark.parametrize("name", IN_SCIPY)
def test_every_kind_of_record_agrees_with_a_likelihood_written_in_scipy(name):
    rng = np.random.default_rng(0)
    life, entry = 10 * rng.weibull(2.5, 120), rng.uniform(-4, 6, 120).clip(0)
    life, entry = life[life > entry], entry[life > entry]
    failed, found_later = life < 11, rng.random(len(life)) < 0.4
    time = np.where(failed, np.where(found_later, np.ceil(life / 2) * 2, life), 11)
    seen = np.where(failed & found_later, time - 2, np.nan)

    def log_likelihood(law):
        unseen = np.log(law.sf(np.fmax(seen, entry)) - law.sf(time), where=seen >= 0, out=0 * time)
        terms = np.select([seen >= 0, failed], [unseen, law.logpdf(time)], law.logsf(time))
        return (terms - law.logsf(entry)).sum()

    fitted = wc.fit_lifetime(time, failed, entry, last_working=seen, distribution=name)
    best = optimize.minimize(
        lambda x: -log_likelihood(in_scipy(name, dict(zip(fitted.params, np.exp(x), strict=True)))),
        np.log(list(fitted.params.values())) + 0.1,
        method="Nelder-Mead",
        options={"xatol": 1e-6},
    )
    assert list(fitted.params.values()) == pytest.approx(np.exp(best.x), rel=1e-4)
    assert fitted.log_likelihood == pytest.approx(-best.fun, abs=1e-7)
    law, exact = in_scipy(name, fitted.params), fitted.at_estimate()
    for method in ("cdf", "sf", "pdf", "ppf"):
        at = [1e-3, 0.5, 0.99] if method == "ppf" else [0.01, 8, 25]
        assert getattr(exact, method)(at) == pytest.approx(getattr(law, method)(at), rel=1e-9)
    assert exact.mean() == pytest.approx(law.mean(), rel=1e-7)


def test_a_handbook_rate_and_no_failure_give_the_conjugate_posterior():
    low, high = stats.gamma(0.8, scale=1 / 2e5).ppf([0.05, 0.95])
    prior = {"rate": (f"{low} / hour", f"{high} per h")}
    fitted = wc.fit_lifetime([5], False, count=12, prior=prior, time_unit="year")
    exposure = 2e5 / 8766 + 60
    assert fitted.distribution == "exponential" and "no failure" in fitted.warnings[0]
    assert fitted.cdf([1, 30]) == pytest.approx(stats.lomax(0.8, 0, exposure).cdf([1, 30]), 0.01)
    rates = stats.gamma(0.8, scale=1 / exposure).ppf([0.95, 0.05])
    assert fitted.intervals()["scale"] == pytest.approx(1 / rates, rel=0.03)


def test_priors_on_the_life_and_the_shape_hold_their_ranges():
    fitted = wc.fit_lifetime([], distribution="weibull", prior={"life": (5, 20), "shape": (2, 4)})
    assert fitted.intervals()["shape"] == pytest.approx((2, 4), rel=0.03)
    short = sum(weight for weight, member in fitted.ensemble() if member.mean() < 5)
    assert short == pytest.approx(0.05, abs=0.01)


def test_a_prior_in_the_wrong_unit_is_noticed():
    fitted = wc.fit_lifetime([3, 5, 8, 9], prior={"rate": (1e-6, 1e-5)}, distribution="exponential")
    assert any("Check the prior" in warning for warning in fitted.warnings)


def test_the_ensemble_averages_to_the_life():
    fitted = wc.fit_lifetime([3, 5, 6, 9, 12, 12], [1, 1, 1, 1, 0, 0])
    members = fitted.ensemble()
    assert {member.distribution for _, member in members} == set(IN_SCIPY)
    assert sum(w * member.cdf(4) for w, member in members) == pytest.approx(fitted.cdf(4))
    assert fitted.cdf(fitted.ppf(0.05)) == pytest.approx(0.05)
    assert (fitted.cdf(0), fitted.cdf(np.inf)) == (0, 1)


def test_short_records_keep_the_stated_risk():
    rng, law, risks = np.random.default_rng(0), stats.weibull_min(2), []
    for _ in range(40):
        fitted = wc.fit_lifetime(law.rvs(5, random_state=rng), distribution="weibull")
        risks.append(law.cdf(fitted.ppf(0.05)))
    assert 0.025 < np.mean(risks) < 0.07


def test_a_rare_failure_at_an_unknown_age_leaves_the_shape_as_its_prior_has_it():
    """Such records give the share that has failed at one age, which any shape can match."""
    records = {"failed": [1, 0], "last_working": [0, np.nan], "count": [1, 500]}
    fitted = wc.fit_lifetime([5, 5], **records, distribution="weibull", prior={"shape": (1, 8)})
    assert fitted.intervals()["shape"] == pytest.approx((1, 8), rel=0.05)


def test_assets_that_were_never_watched_change_nothing():
    fitted, more = (
        wc.fit_lifetime([3, 4, 6, 0], [1, 1, 0, 0], count=[1, 1, 2, n]) for n in (0, 50)
    )
    assert more.cdf(9) == pytest.approx(fitted.cdf(9), rel=1e-6)


def test_plenty_of_records_single_out_their_distribution():
    time = np.random.default_rng(0).lognormal(2, 0.8, 600)
    assert wc.fit_lifetime(time).distribution == "lognormal"
    assert (
        "lognormal distribution fits" in wc.fit_lifetime(time, distribution="weibull").warnings[0]
    )


def test_the_unit_of_time_changes_nothing_but_the_scale():
    time, failed = np.array([3, 5, 6, 9, 12, 12]), [1, 1, 1, 1, 0, 0]
    years, seconds = (wc.fit_lifetime(time * factor, failed) for factor in (1, 3e7))
    assert seconds.cdf(6e7) == pytest.approx(years.cdf(2), rel=1e-4)


def test_records_with_no_maximum_say_so():
    fitted = wc.fit_lifetime([5, 3, 3], [1, 0, 0], distribution="weibull")
    assert fitted.params["shape"] < 10 and "posterior mode" in fitted.warnings[1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": [1, 2], "failed": [0, 0]}, "prior: is required, as the records hold no failure"),
        ({"time": [1, 2], "last_working": 0}, "no asset was seen to work"),
        ({"time": [1, np.nan]}, r"time\[1\] is missing"),
        ({"time": [1, -2]}, r"time\[1\] is an age below zero"),
        ({"time": [0, 2]}, r"time\[0\] is a failure at an age of zero"),
        ({"time": [1, 2], "failed": [1, 2]}, r"failed\[1\] should be 1"),
        ({"time": [1, 2], "failed": [1]}, "failed has 1 entries, but time has 2"),
        ({"time": [1, 2], "entry": [0, 3]}, r"entry\[1\] comes after"),
        ({"time": [1, 2], "count": [1, 0.5]}, r"count\[1\] should be a whole number"),
        ({"time": [1, 2], "distribution": "weibul"}, "Did you mean 'weibull'"),
        ({"time": [1], "prior": {"rate": (2, 1)}}, "prior.rate: should be a range"),
        ({"time": [1], "prior": {"rate": ("1 / h", "2 / h")}}, "prior.rate: .*set time_unit"),
        ({"time": [1], "prior": {"shape": (1, 2)}}, "prior.shape: needs one distribution"),
    ],
)
def test_bad_records_are_refused(arguments, message):
    with pytest.raises(wc.InputError, match=message):
        wc.fit_lifetime(**arguments)
