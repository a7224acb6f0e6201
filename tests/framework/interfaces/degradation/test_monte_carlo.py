"""A process that only simulates, against the closed forms of the gamma process in scipy."""

import numpy as np
import pytest
from scipy import special, stats

import wearcast as wc
from wearcast.testing import check


class Jumps(wc.Process):
    def advance(self, ages, level, rng):
        steps = np.diff(ages, prepend=ages[:, :1])
        return rng.gamma(4 * self.params["speed"] * steps, 0.25).cumsum(axis=1)


class Speed(wc.Options):
    speed: float


class OnlySimulates(wc.DegradationModel):
    """A gamma process that does not say so."""

    name = "only-simulates"

    def fit(self, paths):
        steps = paths.increments
        return self.with_params(speed=steps.change.sum() / (steps.end - steps.start).sum())

    def with_params(self, **params):
        return Jumps(self, Speed(**params).model_dump())

    def example_params(self):
        return {"speed": 1}


@pytest.mark.parametrize("speed", [1e-9, 1, 1e7])
def test_life_to_a_fixed_threshold_in_any_unit_of_time(speed):
    process = OnlySimulates().with_params(speed=speed)
    levels, times = np.array([1.0, 4.0]), np.array([[1.5], [2.5], [4], [6]]) / speed
    life = process.remaining_life(wc.threshold("fixed", level=6), age=0, level=levels)
    exact = special.gammaincc(4 * speed * times, 4 * (6 - levels))
    assert life.cdf(times) == pytest.approx(exact, abs=0.025)
    assert life.mean() * speed == pytest.approx(6 - levels + 1 / 8, rel=0.02)
    assert "Monte Carlo" in life.warnings[0]


def test_life_to_an_uncertain_threshold():
    life = OnlySimulates().with_params(speed=1).remaining_life(wc.threshold("gamma", mean=16, sd=2))
    times = np.array([12.0, 16, 20])
    assert life.cdf(times) == pytest.approx(special.betainc(64, 4 * times, 0.5), abs=0.025)


def test_assets_that_may_never_fail_get_infinite_quantiles():
    class Drifts(wc.Process):
        def advance(self, ages, level, rng):
            return rng.normal(0.25, 1, (len(level), 1)) * (ages - ages[:, :1])

    life = Drifts(OnlySimulates(), {}).remaining_life(wc.threshold("fixed", level=1))
    assert life.cdf(np.inf) == pytest.approx(stats.norm.cdf(0.25), abs=0.025)
    assert life.ppf(0.3) == pytest.approx(1 / stats.norm.isf(0.3, 0.25), rel=0.08)
    assert life.ppf(0.95) == life.mean() == np.inf


def test_wear_that_is_nan_is_refused():
    class Broken(wc.Process):
        def advance(self, ages, level, rng):
            return np.full(ages.shape, np.nan)

    with pytest.raises(wc.PluginError, match="NaN"):
        Broken(OnlySimulates(), {}).remaining_life(wc.threshold("fixed", level=1))


def test_it_keeps_the_contract():
    check(OnlySimulates)


def test_it_can_be_backtested():
    paths = OnlySimulates().with_params(speed=1).simulate(np.arange(20.0), 12, seed=0)
    result = wc.backtest(OnlySimulates(), paths, wc.threshold("fixed", level=10), at=0.5)
    levels = np.array([paths.of(i)[1][int(age)] for i, age in enumerate(result.age)])
    assert result.q50 == pytest.approx(10 - levels, rel=0.1)  # at a speed of 1
