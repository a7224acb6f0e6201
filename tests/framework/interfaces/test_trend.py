"""An outside trend, which gives its gain alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

import wearcast as wc
from tests.outside_laws import MyGamma, Root, Settling

LIMIT = wc.threshold("fixed", level=14)


@pytest.fixture(autouse=True)
def registry():
    with wc.Registry().active():
        wc.register(Settling), wc.register(Root)
        yield


def settling():
    return wc.degradation("gamma", trend="settling").with_params(coefficient=150, half=8, rate=8)


def test_the_inverse_and_the_slope_are_derived():
    age, gain = np.array([0.0, 2, 2, 2]), np.array([0.5, 0.4, 0.9, 0])
    assert_allclose(Settling().time_for(age, gain, half=8), [8, 10, np.inf, 0], rtol=1e-9)
    assert_allclose(Settling().slope(age, half=8), 8 / (8 + age) ** 2, rtol=1e-6)


def test_wear_that_stops_may_never_reach_the_threshold():
    life = settling().remaining_life(wc.threshold("fixed", level=19))
    assert life.cdf(np.inf) == pytest.approx(special.gammaincc(150, 8 * 19))
    assert life.ppf(0.9) == np.inf


@pytest.mark.parametrize("name", ["gamma", "wiener", "inverse-gaussian", "general-path", "auto"])
def test_every_model_takes_it_by_name(name):
    paths = settling().simulate(np.arange(13), 3, seed=1)
    low, high = wc.degradation(name, trend="settling").fit(paths).intervals(0.99)["half"]
    assert 3 < low < 8 < high < 20


def test_auto_weighs_a_curve_without_parameters_beside_the_line():
    curve = wc.degradation("gamma", trend="a-root").with_params(coefficient=40, rate=8)
    line = wc.degradation("gamma").with_params(coefficient=8, rate=8)
    for truth in curve, line:
        fit = wc.degradation("gamma", trend="auto").fit(truth.simulate(np.arange(13), 4, seed=1))
        assert fit.model.trend == truth.model.trend


@pytest.mark.parametrize("name", ["gamma", "wiener"])
def test_a_trend_may_stand_still_at_first(name):
    @wc.register
    class Coated(wc.Trend):
        """No wear until the coating has gone."""

        name = "coated"
        parameters = {"delay": wc.Parameter(0, 1, time_power=1)}

        def gain(self, age, elapsed, *, delay):
            return np.maximum(age + elapsed - delay, 0) - np.maximum(age - delay, 0)

    model = wc.degradation("gamma", trend="coated")
    truth = model.with_params(coefficient=8, rate=8, delay=4.5, noise=0.15)
    fit = wc.degradation(name, trend="coated", noise=True).fit(truth.simulate(range(13), 4, seed=0))
    low, high = fit.intervals()["delay"]
    assert 3.5 < low < 4.5 < high < 5.5


def test_a_parameter_that_the_law_has_too_is_refused():
    @wc.register
    class Clashing(Settling):
        """Its parameter is called as the law's is."""

        name = "clashing"
        parameters = {"scale": wc.Parameter(1, 2)}

    with pytest.raises(wc.OptionError, match="both have a parameter named scale"):
        MyGamma(trend="clashing")


def test_a_range_must_rise():
    with pytest.raises(wc.PluginError, match="the lower first"):
        wc.Parameter(3, 1)
