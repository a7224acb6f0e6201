import numpy as np
import pytest

import wearcast as wc
from benchmarks.cases import _real_data as real
from wearcast.life.lifetime import Lifetime

TEN = wc.threshold("fixed", level=10)


class Uniform(Lifetime):
    """Uniform from half of `middle` to one and a half times it."""

    def __init__(self, middle):
        super().__init__(middle.shape)
        self.middle = middle

    def _cdf(self, time):
        return np.clip(time / self.middle - 0.5, 0, 1)


class Steady(wc.Process):
    def advance(self, ages, level, rng):
        return ages - ages[:, :1]

    def passage(self, distance, age, level):
        return Uniform(distance)


def spy(seen, least=0):
    class Spy(wc.DegradationModel):
        name = "spy"

        def fit(self, paths):
            if paths.counts[0] < least:
                raise wc.InputError("too few readings")
            seen.append(paths)
            return Steady(self, {})

        def with_params(self):
            return Steady(self, {})

        def example_params(self):
            return {}

    return Spy()


def fleet(rates, time=None):
    ages = np.arange(13.0)
    names = np.repeat(list("abcdef")[: len(rates)], 13)
    time = np.tile(ages, len(rates)) if time is None else time
    return wc.Paths(time, np.outer(rates, ages).ravel(), names)


def test_scores_match_a_calculation_on_paper():
    # a fails at 10 and b at 10 / 2.2; c never does. The model always expects a rate of 1.
    result = wc.backtest(spy([]), fleet([1, 2.2, 0.1]), TEN, at=0.5)
    assert result.asset.tolist() == ["a", "b"] and result.age.tolist() == [5, 2]
    truth = np.array([5, 10 / 2.2 - 2])
    assert result.true_life == pytest.approx(truth)
    assert result.q50 == pytest.approx([5, 5.6])
    loss_a = 0.05 * (5 - 2.75) + 0 + 0.05 * (7.25 - 5)
    loss_b = 0.95 * (3.08 - truth[1]) + 0.5 * (5.6 - truth[1]) + 0.05 * (8.12 - truth[1])
    assert result.pinball_loss == pytest.approx((loss_a + loss_b) / 6 / truth.mean())
    assert (result.coverage, result.alpha_lambda) == (0.5, 0.5)
    assert result.prognostic_horizon == pytest.approx((5 + 0) / 2)
    assert result.summary["by_share"][0]["forecasts"] == 2


def test_the_horizon_starts_where_the_medians_stay_near_the_truth():
    # The life is 8, so the margin is 0.8. The error at age t is 2 - t / 4: within it from age 5.
    at = np.arange(2, 8) / 8
    result = wc.backtest(spy([]), fleet([1.25]), TEN, at=at, alpha=0.1)
    assert result.prognostic_horizon == pytest.approx(3)


@pytest.mark.parametrize(
    ("known", "counts"), [(None, [6, 13]), ("concurrent", [6, 6]), ("none", [6])]
)
def test_a_fit_sees_only_what_was_known(known, counts):
    seen = []
    wc.backtest(spy(seen), fleet([1, 0.1]), TEN, at=0.5, fleet=known)
    assert seen[0].counts.tolist() == counts


def test_with_dates_the_other_assets_are_cut_at_the_same_day():
    days = np.datetime64("2024-01-01") + np.r_[np.arange(13), np.arange(3, 16), np.arange(30, 43)]
    seen = []
    wc.backtest(spy(seen), fleet([1, 0.1, 0.1], days), TEN, at=0.5)
    assert seen[0].counts.tolist() == [6, 3]


def test_with_calendar_years_the_other_assets_are_cut_in_the_same_year():
    start, given = np.repeat([2000, 2003, 2030], 13), fleet([1, 0.1, 0.1])
    paths = wc.Paths(start + given.time, given.value, given.owner, in_service=start)
    seen = []
    wc.backtest(spy(seen), wc.Paths.from_arrays(paths.as_arrays()), TEN, at=0.5)
    assert seen[0].counts.tolist() == [6, 3]


def test_numbered_assets_can_be_named_by_number():
    paths = wc.Paths(np.tile(np.arange(13), 2), np.tile(np.arange(13), 2), np.repeat([7, 8], 13))
    result = wc.backtest(spy([]), paths, TEN, at=0.5, assets=[8], failed_at={7: 9, 8: 12})
    assert (result.asset.tolist(), result.true_life.tolist()) == (["8"], [6])


def test_smoothing_and_conditions_see_no_later_reading():
    paths = fleet([1]).with_conditions({"sand_rate": np.arange(13)}, np.arange(13))
    seen = []
    wc.backtest(
        spy(seen),
        paths,
        TEN,
        at=0.5,
        prepare=lambda p: p.replace(value=p.value * 0 + p.value.mean()),
    )
    assert seen[0].value.tolist() == [2.5] * 6
    assert seen[0].conditions.columns["sand_rate"].max() == 5


def test_a_falling_level_is_replayed_alike():
    rising = fleet([1, 2.2])
    falling = rising.replace(value=-rising.value)
    ours = wc.backtest(spy([]), falling, wc.threshold("fixed", level=-10))
    assert ours.summary == wc.backtest(spy([]), rising, TEN).summary


def test_refusals_are_counted_and_named():
    result = wc.backtest(spy([], least=6), fleet([1]), TEN, at=[0.3, 0.5, 0.7])
    assert (result.refused, len(result.age)) == (1, 2)
    assert "too few readings" in result.warnings[0]


def test_an_uncertain_threshold_needs_the_ages_at_failure():
    limit = wc.threshold("gamma", mean=10, sd=1)
    with pytest.raises(wc.InputError, match="failed_at: is required"):
        wc.backtest(spy([]), fleet([1]), limit)
    result = wc.backtest(spy([]), fleet([1]), limit, at=0.5, failed_at={"a": 12})
    assert result.true_life.tolist() == [6]


@pytest.mark.parametrize(
    ("rate", "options", "message"),
    [
        (0.1, {}, "no asset is known to have reached"),
        (9, {}, "no asset had 3 readings"),
        (1, {"at": 1.5}, "less than 1"),
        (1, {"assets": ["z"]}, "there is no asset 'z'"),
    ],
)
def test_bad_terms_are_refused(rate, options, message):
    with pytest.raises(wc.InputError, match=message):
        wc.backtest(spy([]), fleet([rate]), TEN, **options)


@pytest.mark.parametrize(
    ("name", "model", "loss"),
    [
        ("laser", "gamma", 0.0558),
        ("laser", "wiener", 0.0558),
        ("alloy-a", "wiener", 0.0481),
        ("virkler", "gamma", 0.0362),
        ("virkler", "wiener", 0.0487),
        ("device-b", "wiener", 0.0734),
    ],
)
def test_exact_parameter_forecasts_score_as_in_surpyval(shared, name, model, loss):
    class Exact(wc.DegradationModel):
        name = "exact"

        def fit(self, paths):
            return self.with_params(**wc.degradation(model).fit(paths).params)

        def with_params(self, **params):
            return wc.degradation(model).with_params(**params)

        def example_params(self):
            return {}

    paths, limit = real.readings(name), wc.threshold("fixed", level=real.SETS[name][0])
    result = wc.backtest(Exact(), paths, limit, at=0.5, assets=real.replayed(name, paths))
    assert result.pinball_loss == pytest.approx(loss, abs=6e-5)
