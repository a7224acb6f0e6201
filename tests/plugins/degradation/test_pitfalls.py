"""Inputs on which other tools have failed."""

import numpy as np
import pytest

import wearcast as wc

CHANCES = np.array([[0.05], [0.5], [0.95]])
TIMES = np.arange(21.0)
WEAR = np.r_[0, np.random.default_rng(0).gamma(3, 1 / 3, 20).cumsum()]
GAMMA, AUTO = wc.degradation("gamma"), wc.degradation("auto")


def forecast(model, time, value, level):
    paths = wc.Paths(time, value)
    return model.fit(paths).forecast(paths, wc.threshold("fixed", level=level)).ppf(CHANCES)[:, 0]


def warnings(model, time, value, **more):
    return " ".join(model.fit(wc.Paths(time, value, **more)).warnings)


@pytest.mark.parametrize("nudge", [1e-15, -1e-15])
def test_round_off_in_rounded_readings_changes_nothing(nudge):
    rounded = np.round(WEAR / 20, 1)
    moved = rounded.copy()
    moved[np.flatnonzero(np.diff(rounded) == 0)[3] + 1] += nudge
    expected = forecast(GAMMA, TIMES, rounded, 3)
    assert forecast(GAMMA, TIMES, moved, 3) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["gamma", "inverse-gaussian"])
def test_a_running_maximum_is_fitted(name):
    held = np.maximum.accumulate(WEAR + np.random.default_rng(1).normal(0, 1.5, 21))
    assert (np.diff(held) == 0).sum() > 3
    low, _, high = forecast(wc.degradation(name), TIMES, held, held[-1] + 20)
    assert low < 20 < high < 100


def test_a_fall_is_refused_by_gamma_and_forecast_by_auto():
    fallen = np.where(TIMES == 7, WEAR[6] - 0.05, WEAR)
    with pytest.raises(wc.InputError, match=r"value\[7\]: the level falls .* auto, wiener"):
        GAMMA.fit(wc.Paths(TIMES, fallen))
    assert list(GAMMA.objections(wc.Paths(TIMES, fallen))) == [0]
    assert forecast(AUTO, TIMES, fallen, 40)[1] == pytest.approx(
        forecast(GAMMA, TIMES, WEAR, 40)[1], rel=0.1
    )


def test_dates_count_in_days():
    dates = np.datetime64("2020-01-01", "ns") + np.arange(21) * np.timedelta64(1, "D")
    assert forecast(GAMMA, dates, WEAR, 40) == pytest.approx(forecast(GAMMA, TIMES, WEAR, 40))


def test_calendar_years_under_a_curved_trend_get_a_warning():
    power = wc.degradation("gamma", trend="power")
    assert "counts age from 0" in warnings(power, 2010 + TIMES, WEAR)
    assert "counts age from 0" not in warnings(power, 2010 + TIMES, WEAR, in_service=2010)
    assert warnings(GAMMA, 2010 + TIMES, WEAR) == ""


@pytest.mark.parametrize(
    "model", [GAMMA, wc.degradation("gamma", trend="sinh"), AUTO], ids=["linear", "sinh", "auto"]
)
def test_units_only_rescale_the_answer(model):
    year = 365.25 * 86400
    expected = year * forecast(model, TIMES, WEAR, 40)
    assert forecast(model, TIMES * year, WEAR * 1e-6, 40e-6) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("model", [GAMMA, AUTO], ids=["gamma", "auto"])
def test_three_readings_give_a_wide_answer_with_a_warning(model):
    low, _, high = forecast(model, [0, 1, 2], [0, 1.1, 2.6], 10)
    assert high > 2.5 * low
    assert "only 2 increments" in warnings(model, [0, 1, 2], [0, 1.1, 2.6])


def test_three_readings_are_too_few_for_a_curve():
    with pytest.raises(wc.InputError, match="too few readings"):
        forecast(wc.degradation("gamma", trend="power"), [0, 1, 2], [0, 1.1, 2.6], 10)


def test_a_sinh_trend_on_straight_data_is_wide_and_does_not_run_away():
    sinh = wc.degradation("gamma", trend="sinh")
    process = sinh.fit(wc.Paths(TIMES, WEAR))
    assert "straight line" in process.warnings[0]
    assert process.params["steepness"] < 1 and abs(process.params["inflection"]) <= 40
    assert np.ptp(forecast(sinh, TIMES, WEAR, 50)) > np.ptp(forecast(GAMMA, TIMES, WEAR, 50))


def test_accelerating_wear_contradicts_a_linear_trend():
    assert "linear trend does not fit: the wear speeds up" in warnings(GAMMA, TIMES, WEAR**2)


def test_a_jump_is_named():
    assert "value[11]: the level jumps" in warnings(GAMMA, TIMES, WEAR + 20 * (TIMES > 10))


def test_measurement_error_and_autocorrelation_are_told_apart():
    rng, time, wiener = np.random.default_rng(0), np.arange(200.0), wc.degradation("wiener")
    assert "alternate" in warnings(wiener, time, time + rng.normal(0, 1, 200))
    assert "autocorrelated" in warnings(wiener, time, np.repeat(rng.normal(1, 1, 40), 5).cumsum())


def test_a_model_that_fits_is_seldom_contradicted():
    truth = GAMMA.with_params(coefficient=1, rate=1)
    fits = [GAMMA.fit(truth.simulate(TIMES, 1 + seed % 4, seed=seed)) for seed in range(100)]
    assert sum(bool(fit.warnings) for fit in fits) <= 5


def test_a_working_asset_above_the_mean_threshold_has_a_short_life():
    paths = wc.Paths(TIMES, WEAR)
    limit = wc.threshold("gamma", mean=WEAR[-1] - 2, sd=1, direction="rising")
    for model in (GAMMA, wc.degradation("wiener", noise=True)):
        life = model.fit(paths).forecast(paths, limit)
        assert life.sf(0) == 1
        assert 0 < life.ppf(0.5) < 2


@pytest.mark.parametrize("past", [0, 1])
def test_a_level_at_or_past_the_threshold_has_no_life(past):
    paths, limit = wc.Paths(TIMES, WEAR), wc.threshold("fixed", level=WEAR[-1] - past)
    life = wc.degradation("wiener", noise=True).fit(paths).forecast(paths, limit)
    assert life.cdf(0) == 1 and life.ppf(0.95) == 0
    assert "no life left" in life.warnings[0]


@pytest.mark.parametrize("name", ["gamma", "wiener"])
def test_drift_away_from_the_threshold_gives_an_infinite_life_and_the_reason(name):
    paths = wc.Paths(TIMES, 50 - WEAR)
    process, limit = wc.degradation(name).fit(paths), wc.threshold("fixed", level=60)
    assert process.forecast(paths, limit).ppf(0.95) == 0  # it may be a wall that is worn out
    life = process.forecast(paths, limit.replace(direction="rising"))
    assert life.ppf(0.05) == np.inf
    assert "away from a threshold" in life.warnings[0]


def test_a_wiener_process_may_cross_against_its_drift():
    process = wc.degradation("wiener").with_params(drift=-0.1, volatility=1)
    life = process.remaining_life(wc.threshold("fixed", level=2))
    assert life.cdf(np.inf) == pytest.approx(np.exp(2 * -0.1 * 2))  # the classical ruin formula
    assert np.isfinite(life.ppf(0.5)) and life.ppf(0.7) == np.inf


@pytest.mark.parametrize("name", ["gamma", "wiener", "inverse-gaussian", "general-path"])
def test_the_limits_of_a_forecast_are_right(name):
    paths = wc.Paths(TIMES, WEAR)
    process = wc.degradation(name, trend="power").fit(paths)
    life = process.forecast(paths, wc.threshold("fixed", level=30))
    assert (life.cdf(0), life.sf(0), life.pdf(np.inf)) == (0, 1, 0)
    assert life.cdf(np.inf) == pytest.approx(1, abs=1e-4)
    assert (life.hazard([[0], [10], [1e4], [1e9], [np.inf]]) >= 0).all()
