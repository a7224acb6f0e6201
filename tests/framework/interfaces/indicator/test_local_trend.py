import numpy as np
import pytest

from wearcast.interfaces.indicator import local_trend

TIME = np.arange(300.0)


def track(value):
    return local_trend.track(np.arange(float(len(value))), value, np.empty((0, len(value))))


@pytest.mark.parametrize(("size", "bandwidth"), [(100, 3.0), (900, 30.0), (900, 0.2), (900, 1e6)])
def test_nadaraya_watson_is_the_kernel_weighted_mean(size, bandwidth):
    rng = np.random.default_rng(0)
    time = np.cumsum(rng.exponential(1, size))
    value = np.sin(time / 50) + rng.normal(0, 0.3, size)
    weights = np.exp(-0.5 * (np.subtract.outer(time, time) / bandwidth) ** 2)
    found = local_trend.nadaraya_watson(time, value, bandwidth)
    np.testing.assert_allclose(found, weights @ value / weights.sum(axis=1), atol=1e-3)


@pytest.mark.parametrize(("shock", "noise"), [(0.3, 0.0), (0.1, 1.0)])
def test_the_intervals_of_rate_and_level_hold(shock, noise):
    rng, rates, levels = np.random.default_rng(0), [], []
    for _ in range(80):
        truth = 0.02 * TIME + rng.normal(0, shock, 300).cumsum()
        found = track(truth + rng.normal(0, noise, 300))
        rates.append(found.rates[0] < 0.02 < found.rates[1])
        levels.append(abs(found.level[-1] - truth[-1]) <= 1.645 * found.level_sd)
    assert 0.82 <= np.mean(rates) <= 0.98
    assert np.mean(levels) >= 0.82


def test_a_wild_last_reading_does_not_move_todays_level():
    value = np.random.default_rng(0).normal(0.02 * TIME, 0.3)
    value[-1] += 40
    assert track(value).level[-1] == pytest.approx(6, abs=0.3)


def test_steps_have_the_variance_of_the_shocks_alone():
    rng, variances = np.random.default_rng(0), []
    for _ in range(30):
        value = rng.normal(0, 0.2, 600).cumsum() + rng.normal(0, 1, 600)
        age, level = track(value).steps(np.arange(600.0), value)
        variances.append(np.mean(np.diff(level) ** 2 / np.diff(age)))
    assert np.mean(variances) == pytest.approx(0.2**2, rel=0.15)


def test_a_constant_has_no_rate():
    found = track(np.full(40, 3.0))
    assert found.rates == pytest.approx((0, 0), abs=1e-12)
    assert found.level == pytest.approx(3)
