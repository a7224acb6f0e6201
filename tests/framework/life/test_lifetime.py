"""What the framework derives from a distribution function, against scipy.stats and quadrature."""

import numpy as np
import pytest
from scipy import integrate, special, stats

import wearcast as wc
from wearcast.interfaces.degradation.random_threshold import ThresholdMixture


class Known(wc.Lifetime):
    def __init__(self, law, ever=1.0):
        super().__init__(np.shape(law.median()))
        self.law, self.ever = law, ever

    def _cdf(self, time):
        return self.ever * self.law.cdf(time)

    def _sf(self, time):
        return 1 - self.ever + self.ever * self.law.sf(time)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize("shape", [0.7, 2.5, 40])
def test_quantiles_density_hazard_and_mean_follow_from_the_cdf(shape, scale):
    law = stats.gamma(shape, scale=scale)
    life, chances = Known(law), np.array([1e-12, 0.05, 0.5, 0.95, 1 - 1e-9])
    times = law.ppf(chances)
    assert life.ppf(chances) == pytest.approx(times, rel=1e-7, abs=0)
    assert life.pdf(times) == pytest.approx(law.pdf(times), rel=1e-4, abs=0)
    assert life.hazard(times) == pytest.approx(law.pdf(times) / law.sf(times), rel=1e-4, abs=0)
    assert life.mean() == pytest.approx(law.mean(), rel=1e-6, abs=0)


def test_the_limits_hold_and_the_far_hazard_is_no_nan():
    life = Known(stats.expon(scale=2))
    assert life.cdf([-1, 0, np.inf]).tolist() == [0, 0, 1]
    assert life.ppf([0, 1]).tolist() == [0, np.inf]
    assert life.hazard([100, 1e6, np.inf]) == pytest.approx(0.5, rel=1e-4)


def test_a_life_that_may_be_endless_has_infinite_late_quantiles():
    life = Known(stats.expon(), ever=0.6)
    assert life.ppf([0.3, 0.7]) == pytest.approx([np.log(2), np.inf])
    assert life.mean() == np.inf


def test_arguments_broadcast_against_a_fleet_and_draws_follow_the_seed():
    law = stats.lognorm(0.4, scale=[1, 10, 100])
    life = Known(law)
    assert life.ppf([[0.1], [0.9]]) == pytest.approx(law.ppf([[0.1], [0.9]]))
    draws = life.rvs((500, 3), seed=1)
    assert (draws == life.rvs((500, 3), seed=1)).all()
    assert stats.kstest(draws[:, 1], stats.lognorm(0.4, scale=10).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda life: life.ppf(1.5), "between 0 and 1"),
        (lambda life: life.cdf(np.nan), "not NaN"),
        (lambda life: life.cdf("soon"), "must be a number"),
        (lambda life: life.cdf([1, 2]), "do not broadcast"),
        (lambda life: life.rvs(5), "do not broadcast"),
        (lambda life: life.rvs(seed=-1), "seed"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(wc.InputError, match=message):
        call(Known(stats.expon(scale=[1, 2, 3])))


@pytest.mark.parametrize(("direction", "level"), [("rising", 5), ("rising", 24), ("falling", 18)])
def test_any_process_averages_over_the_thresholds_not_yet_reached(direction, level):
    process = wc.degradation("gamma").with_params(coefficient=3, rate=4)
    threshold, law = (
        wc.threshold("gamma", mean=16, sd=2, direction=direction),
        stats.gamma(64, 0, 0.25),
    )
    life = ThresholdMixture(process.passage, threshold, np.array(0.0), np.array(float(level)))
    low, high = (level, 60) if direction == "rising" else (0, level)
    for time in life.ppf([0.01, 0.5, 0.99]):
        total, _ = integrate.quad(
            lambda y, t=time: special.gammaincc(3 * t, 4 * abs(y - level)) * law.pdf(y),
            low,
            high,
            epsabs=0,
            epsrel=1e-10,
            limit=200,
        )
        ahead = law.sf(level) if direction == "rising" else law.cdf(level)
        assert life.cdf(time) == pytest.approx(total / ahead, rel=1e-7)
    assert life.sf(0) == pytest.approx(1, abs=1e-14)


def test_quantiles_give_a_row_for_each_asset_where_ppf_pairs_them():
    life = Known(stats.expon(scale=[1, 10]))
    expected = -np.log([0.95, 0.05]) * [[1], [10]]
    assert life.quantiles([0.05, 0.95]) == pytest.approx(expected)
    assert life.ppf([0.05, 0.95]) == pytest.approx(expected.diagonal())
    assert (life.quantiles().shape, life.quantiles(0.5).shape) == ((2, 3), (2,))
    assert Known(stats.expon()).quantiles([0.05, 0.95]) == pytest.approx(expected[0])


def test_the_life_given_survival_is_the_truncated_weibull():
    ages, chances = np.array([0, 1e-3, 1, 9]), np.array([1e-6, 0.5, 0.99])
    left = Known(stats.weibull_min(2)).given_survival(ages)
    expected = np.sqrt(ages[:, None] ** 2 - np.log1p(-chances)) - ages[:, None]
    assert left.quantiles(chances) == pytest.approx(expected, rel=1e-5)
    assert left.mean() == pytest.approx(special.erfcx(ages) * np.sqrt(np.pi) / 2, rel=1e-5)
    with pytest.raises(wc.InputError, match="no asset survives to an age of 3"):
        Known(stats.uniform(0, 2)).given_survival([1, 3])
