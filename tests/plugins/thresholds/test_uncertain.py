"""Expected values come from scipy.stats, given the shape and scale that a threshold states."""

import numpy as np
import pytest
from scipy import optimize, stats

import wearcast as wc

LAWS = {"gamma": stats.gamma, "lognormal": stats.lognorm, "weibull": stats.weibull_min}
each_law = pytest.mark.parametrize("name", LAWS)


def law_of(threshold):
    name, shape, scale = threshold.family()
    return LAWS[name](shape, scale=scale)


def mode_of(law):
    found = optimize.minimize_scalar(
        lambda x: -law.logpdf(x), bounds=law.ppf([0.01, 0.99]), options={"xatol": 1e-10}
    )
    return found.x


def test_gamma_with_mean_16_and_sd_2_has_shape_64_and_rate_4():
    assert wc.threshold("gamma", mean=16, sd=2).family() == ("gamma", 64, 0.25)


@each_law
@pytest.mark.parametrize(("mean", "sd"), [(16, 2), (3e-6, 4e-6), (1e7, 3e3)])
def test_mean_and_sd_are_matched(name, mean, sd):
    law = law_of(wc.threshold(name, mean=mean, sd=sd))
    assert (law.mean(), law.std()) == pytest.approx((mean, sd), rel=1e-6)


@each_law
def test_two_quantiles_are_matched(name):
    threshold = wc.threshold(name, quantiles={"q05": 12, "q97.5": 20})
    assert law_of(threshold).cdf([12, 20]) == pytest.approx([0.05, 0.975], rel=1e-9)
    assert not threshold.warnings


@each_law
def test_mode_with_a_quantile_or_an_sd_is_matched(name):
    law = law_of(wc.threshold(name, mode=15, quantiles={"q90": 19}))
    assert (mode_of(law), law.cdf(19)) == pytest.approx((15, 0.9), rel=1e-6)
    law = law_of(wc.threshold(name, mode=15, sd=3))
    assert (mode_of(law), law.std()) == pytest.approx((15, 3), rel=1e-6)


@each_law
def test_three_quantiles_of_a_law_give_it_back(name):
    truth = law_of(wc.threshold(name, mean=16, sd=3))
    levels = dict(zip(["q10", "q50", "q90"], truth.ppf([0.1, 0.5, 0.9]), strict=True))
    threshold = wc.threshold(name, quantiles=levels)
    assert law_of(threshold).std() == pytest.approx(3, rel=1e-6)
    assert not threshold.warnings


def test_quantiles_that_no_law_has_get_a_warning():
    threshold = wc.threshold("gamma", quantiles={"q05": 5, "q50": 19, "q95": 20})
    assert "No gamma distribution has all" in threshold.warnings[0]


@each_law
def test_past_failures_are_fitted_by_maximum_likelihood(name):
    levels = np.array([9.1, 10.4, 12.0, 9.8, 14.2, 11.1])
    shape, _, scale = LAWS[name].fit(levels, floc=0)
    threshold = wc.threshold(name, failures=levels)
    assert threshold.family()[1:] == pytest.approx((shape, scale), rel=1e-4)
    assert "6 past failures" in threshold.warnings[0]


@each_law
def test_both_tails_keep_their_digits(name):
    threshold = wc.threshold(name, mean=16, sd=2)
    law, tiny = law_of(threshold), np.array([1e-200, 1e-30])
    assert law.cdf(threshold.ppf(tiny)) == pytest.approx(tiny, rel=1e-8, abs=0)
    assert law.sf(threshold.isf(tiny)) == pytest.approx(tiny, rel=1e-8, abs=0)
    assert threshold.sf(law.isf(tiny)) == pytest.approx(tiny, rel=1e-8, abs=0)


@each_law
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "takes two of mean, sd, mode"),
        ({"mean": 16}, "takes two of mean, sd, mode"),
        ({"mean": 16, "sd": 2, "mode": 15}, "takes two of mean, sd, mode"),
        ({"mean": 16, "sd": 0}, "sd: should be greater than 0"),
        ({"mean": -1, "sd": 1}, "mean: should be greater than 0"),
        ({"mean": 16, "sd": 1e-9}, "use 'fixed'"),
        ({"mean": 16, "std": 2}, "Did you mean 'sd'"),
        ({"quantiles": {"P10": 12, "P90": 20}}, "'P10' is not a quantile"),
        ({"quantiles": {"q05": 20, "q95": 12}}, "must rise"),
        ({"mode": 15, "quantiles": {"q99": 10}}, "distribution has both"),
        ({"failures": [10, 10]}, "two different levels"),
        ({"failures": [10, 12], "mean": 11}, "cannot be combined"),
    ],
)
def test_impossible_options_are_refused(name, options, message):
    with pytest.raises(wc.InputError, match=message):
        wc.threshold(name, **options)
