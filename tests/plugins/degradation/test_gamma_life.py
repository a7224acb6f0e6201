import csv
import pickle

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

import wearcast as wc
from wearcast.inference.law import Law
from wearcast.interfaces.trend import Curve
from wearcast_plugins.trends.standard import Exponential, Linear, Power

FIXED = wc.threshold("fixed", level=16)
THRESHOLDS = [FIXED, *(wc.threshold(n, mean=16, sd=2) for n in ("gamma", "lognormal", "weibull"))]


def process(trend="power", **params):
    params = params or {"coefficient": 0.00059, "exponent": 2, "rate": 3.65543}
    return wc.degradation("gamma", trend=trend).with_params(**params)


def law(coefficient, rate):
    return Law(wc.degradation("gamma"), {"coefficient": coefficient, "rate": rate})


def power(exponent):
    return Curve(Power(), {"exponent": exponent})


def linear(coefficient=2, rate=4):
    return process("linear", coefficient=coefficient, rate=rate)


def test_every_reference_probability_is_reproduced(shared):
    with open(shared / "reference/remaining_life.csv") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) > 20
    for row in rows:
        trend = row.pop("trend")
        v = {key: float(value) for key, value in row.items() if value}
        mean, sd, age, level, t, cdf = map(v.pop, list(v)[-6:])
        limit = wc.threshold("gamma", mean=mean, sd=sd) if sd else wc.threshold("fixed", level=mean)
        life = process(trend, **v).remaining_life(limit, age=age, level=level)
        assert life.cdf(t) == pytest.approx(cdf, rel=1e-7 if sd else 1e-10, abs=0)


@pytest.mark.parametrize(
    ("age", "level", "time", "cdf"),  # by mpmath, to 30 digits
    [
        (0, 0, 150, 6.636557512534517e-9),
        (280, 12.7, 30, 0.404279325329332),
        (280, 24, 0.1, 0.01100530176148081),
    ],
)
def test_a_gamma_threshold_is_truncated_because_the_asset_works(age, level, time, cdf):
    life = process().remaining_life(THRESHOLDS[1], age=age, level=level)
    assert life.cdf(time) == pytest.approx(cdf, rel=1e-8, abs=0)
    assert life.sf(0) == 1


@pytest.mark.parametrize("threshold", THRESHOLDS[1:], ids=lambda t: t.name)
@pytest.mark.parametrize("direction", ["rising", "falling"])
def test_the_kernel_agrees_with_the_general_mixture(threshold, direction):
    threshold, wear = threshold.replace(direction=direction), linear()
    level, time = np.array([10.0, 16, 22]), np.array([[0.3], [4], [15]])
    fast = wear.remaining_life(threshold, age=0, level=level)
    general = wc.Process.random_passage(wear, threshold, np.zeros(3), level)
    assert type(fast) is not type(general)
    assert_allclose(fast.cdf(time), general.cdf(time), rtol=1e-6)


def test_a_threshold_of_no_known_family_is_left_to_the_framework():
    assert law(1, 1).random_life(Curve(Linear(), {}), np.zeros(()), np.zeros(()), FIXED) is None


@pytest.mark.parametrize("time", [1e-9, 0.2, 10, 32, 80, 200, 5000])
def test_density_and_hazard_agree_with_mpmath_where_sf_is_tiny_or_underflows(time):
    life = linear().remaining_life(FIXED)
    with mp.workdps(80):
        sf = mp.gammainc(2 * time, 0, 64, regularized=True)
        pdf = -mp.diff(lambda t: mp.gammainc(2 * t, 0, 64, regularized=True), time, h=1e-20)
        assert life.pdf(time) == pytest.approx(float(pdf), rel=1e-8, abs=0)
        assert life.hazard(time) == pytest.approx(float(pdf / sf), rel=1e-8, abs=0)


def test_the_density_at_once_is_the_rate_of_jumps_past_the_threshold():
    life = linear().remaining_life(FIXED, level=15.5)
    assert_allclose([life.pdf(0), life.hazard(0)], 2 * special.exp1(2), rtol=1e-9)


def test_an_exponential_threshold_gives_a_constant_hazard():
    life = linear().remaining_life(wc.threshold("gamma", mean=5, sd=5), level=3)
    hazard = life.hazard([0, 1e-3, 1, 100, 1e4, 1e9, np.inf])
    assert_allclose(hazard, 2 * np.log1p(1 / 20), rtol=1e-7)
    assert life.mean() == pytest.approx(1 / hazard[0], rel=1e-7)


@pytest.mark.parametrize(
    ("trend", "first", "last"),
    [
        (power(2), 0, np.inf),
        (power(0.5), np.inf, 0),
        (Curve(Exponential(), {"growth": 0.1}), None, np.inf),
    ],
)
def test_the_hazard_follows_the_trend_to_its_limits(trend, first, last):
    life = law(1, 1).life(trend, np.zeros(()), np.array(3.0))
    assert life.hazard(0) == pytest.approx(0.1 * special.exp1(3) if first is None else first)
    assert life.hazard(np.inf) == last


@pytest.mark.parametrize("threshold", THRESHOLDS, ids=lambda t: t.name)
def test_limits_hold_and_nothing_is_nan(threshold):
    life = process().remaining_life(threshold, age=[0, 280, 280], level=[0, 12.7, 15.999])
    time = np.array([0, 1e-300, 1e-9, 30, 1e3, 1e6, 1e100, 1e300, np.inf])[:, None]
    assert_array_equal(life.cdf(time)[[0, -1]], [[0] * 3, [1] * 3])
    assert (life.pdf(time) >= 0).all()
    assert (life.pdf(np.inf) == 0).all()
    assert (life.hazard(time) >= life.pdf(time)).all()
    assert (life.hazard(time[3:-2]) > 0).all()


@pytest.mark.parametrize("threshold", THRESHOLDS, ids=lambda t: t.name)
def test_the_density_integrates_to_the_cdf(threshold):
    life = process().remaining_life(threshold, age=280, level=12.7)
    nodes, weights = np.polynomial.legendre.leggauss(40)
    assert 25 * weights @ life.pdf(25 * (1 + nodes)) == pytest.approx(life.cdf(50), rel=1e-8)


@pytest.mark.parametrize("threshold", THRESHOLDS, ids=lambda t: t.name)
def test_a_level_past_the_whole_threshold_has_no_life(threshold):
    life = linear().remaining_life(threshold, level=1e4)
    assert (life.cdf(0), life.ppf(0.5), life.mean(), life.pdf(1)) == (1, 0, 0, 0)
    assert life.hazard(1) == np.inf


def test_draws_of_the_parameters_broadcast_against_a_fleet():
    exponent, coefficient, rate = np.array([[1.0, 2, 3], [1.5, 0.2, 6]]).T[:, :, None]
    age, level, chance = np.array([0.0, 3, 5]), np.array([0.0, 8, 15]), np.array([[[0.1]], [[0.9]]])

    def lives(exponent, coefficient, rate):
        yield law(coefficient, rate).life(power(exponent), age, 16 - level)
        yield law(coefficient, rate).random_life(power(exponent), age, level, THRESHOLDS[1])

    second = lives(exponent[1], coefficient[1], rate[1])
    for both, one in zip(lives(exponent, coefficient, rate), second, strict=True):
        assert both.shape == (2, 3)
        assert_allclose(both.ppf(chance)[:, 1:], one.ppf(chance), rtol=1e-13)
        assert_allclose(both.hazard(2)[1], one.hazard(2), rtol=1e-9)


@pytest.mark.parametrize("threshold", THRESHOLDS[:2], ids=lambda t: t.name)
def test_a_life_pickles(threshold):
    life = process().remaining_life(threshold, age=280, level=[3, 12.7])
    assert_array_equal(pickle.loads(pickle.dumps(life)).ppf(0.5), life.ppf(0.5))
