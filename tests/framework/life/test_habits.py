"""SciPy's habits, against scipy.stats and closed forms."""

import numpy as np
import pytest
from scipy import stats

import wearcast as wc


class Known(wc.Lifetime):
    """Gives its tails alone. It fails at once, or never, with these probabilities."""

    def __init__(self, law, at_once=0.0, never=0.0):
        super().__init__(np.shape(law.median()))
        self.law, self.at_once, self.never = law, at_once, never

    def _cdf(self, time):
        with np.errstate(all="ignore"):
            return self.at_once + (1 - self.at_once - self.never) * self.law.cdf(time)

    def _sf(self, time):
        with np.errstate(all="ignore"):
            return self.never + (1 - self.at_once - self.never) * self.law.sf(time)


@pytest.mark.parametrize(
    "law",
    [
        stats.gamma([0.7, 40], scale=1e-9),
        stats.weibull_min(2.5, scale=1e9),
        stats.lognorm(1.5),
        stats.lognorm(1e-6, scale=100),
        stats.lomax(3.5),
    ],
)
def test_summaries_and_tails_are_scipys(law):
    life, late = Known(law), law.isf(1e-30)
    for name in ("median", "mean", "var", "std"):
        assert getattr(life, name)() == pytest.approx(getattr(law, name)(), rel=2e-4, abs=0)
    for order in range(4):
        assert life.moment(order) == pytest.approx(law.moment(order), rel=1e-2, abs=0)
    for tail in (1e-30, 1e-7, 0.3):
        assert life.isf(tail) == pytest.approx(law.isf(tail), rel=1e-8, abs=0)
    assert np.array(life.interval(0.9)) == pytest.approx(
        np.array(law.interval(0.9)), abs=0, rel=1e-8
    )
    assert np.array_equal(life.support(), law.support())
    assert life.logsf(late) == pytest.approx(np.log(1e-30))
    assert life.logcdf(late) == pytest.approx(-1e-30, rel=1e-5, abs=0)
    assert life.logpdf(law.median()) == pytest.approx(law.logpdf(law.median()), abs=1e-4)


def test_a_heavy_tail_has_no_variance_or_even_no_mean():
    assert Known(stats.lomax(1.5)).mean() == pytest.approx(2, rel=1e-3)
    for law in (stats.lomax(1.5), stats.lomax(2)):
        assert Known(law).var() == np.inf
    driftless = wc.degradation("wiener").with_params(drift=0, volatility=1)
    life = driftless.remaining_life(wc.threshold("fixed", level=1))
    assert life.median() == pytest.approx(stats.levy.median())
    assert (life.mean(), life.std()) == (np.inf, np.inf)


def test_a_life_that_may_never_end():
    life = Known(stats.expon(), never=0.2)
    assert life.median() == pytest.approx(-np.log(1 - 0.5 / 0.8))
    assert life.isf([0, 1e-9, 0.1, 0.6, 1]) == pytest.approx([np.inf] * 3 + [np.log(2), 0])
    assert life.interval(0.9) == pytest.approx((-np.log(1 - 0.05 / 0.8), np.inf))
    assert [life.var(), life.std(), life.moment(3), life.moment(0)] == [np.inf] * 3 + [1]
    assert np.isinf(life.rvs(2000, random_state=0)).mean() == pytest.approx(0.2, abs=0.03)


def test_a_life_that_may_have_ended_or_ends_for_certain():
    assert Known(stats.expon(), at_once=0.7).var() == pytest.approx(0.3 * 2 - 0.3**2)
    failed = Known(stats.expon(), at_once=1)
    assert (failed.std(), failed.isf(1e-9), failed.interval(1)) == (0, 0, (0, 0))
    assert (failed.logsf(1), failed.logcdf(1)) == (-np.inf, 0)
    assert wc.first_failure(5).std() == 0
    # The least of an exponential and 1 has the moments 1 - 1/e and 2 - 4/e.
    capped = wc.first_failure(stats.expon(), 1)
    assert capped.var() == pytest.approx(2 - 4 / np.e - (1 - 1 / np.e) ** 2)
    assert capped.isf(1e-9) == pytest.approx(1)


def test_a_fitted_exponential_has_the_variance_of_its_lomax_predictive():
    life = wc.fit_lifetime(np.arange(1.0, 21), distribution="exponential")
    assert life.std() == pytest.approx(stats.lomax(20, scale=210).std(), rel=0.04)


def test_random_state_takes_what_scipy_takes():
    life = Known(stats.expon())
    assert (life.rvs(3, random_state=1) == life.rvs(3, seed=1)).all()
    for make in (np.random.default_rng, np.random.RandomState):
        assert life.rvs(3, make(1)) == pytest.approx(stats.expon.ppf(make(1).random(3)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda life: life.interval(90), "confidence must lie between 0 and 1"),
        (lambda life: life.isf(-1), "between 0 and 1"),
        (lambda life: life.moment(0.5), "whole number"),
        (lambda life: life.rvs(2, 1, seed=1), "not both"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(wc.InputError, match=message):
        call(Known(stats.expon()))
