"""The running maximum and the soft sensor of Nystad et al. (2010)."""

import numpy as np
import pandas as pd
import pytest

import wearcast as wc


def test_running_maximum_of_a_centred_average_matches_pandas():
    noisy = np.random.default_rng(0).normal(np.linspace(0, 3, 50))
    state = wc.indicator("running-maximum").fit({"time": np.arange(50), "deviation": noisy})
    expected = pd.Series(noisy).rolling(9, center=True, min_periods=1).mean().cummax()
    np.testing.assert_allclose(state.value, expected)
    assert "too narrow" in state.warnings[0]


def well(seed=0):
    """A reservoir-limited well whose allocated rate drifts; only the tests measure it rightly."""
    rng, day = np.random.default_rng(seed), np.arange(360.0)
    opening = 35 + 5 * np.sin(day / 17)
    cv = 1.2 * opening * (1 + day / 2000)
    inlet = 90e5 - 4e3 * day + rng.normal(0, 2e4, 360)
    drop = 30e5 * (42 / cv) ** 1.5 * rng.normal(1, 0.005, 360)
    oil = 1e-6 * cv * np.sqrt(drop) * (1 + 0.08 * np.sin(day / 40)) * rng.normal(1, 0.04, 360)
    columns = {"time": day, "opening": opening, "upstream_pressure": inlet, "pressure_drop": drop}
    columns |= {"oil": oil, "gas": 90 * oil, "water": 0 * oil, "cv": 1e6 * oil / np.sqrt(drop)}
    return columns | {
        "test_cv": np.where(day % 50 == 5, cv * rng.normal(1, 0.005, 360), np.nan)
    }, cv


@pytest.mark.parametrize("inputs", [3, 6])
def test_the_soft_sensor_beats_a_formula_fed_with_poor_rates(inputs):
    columns, truth = well()
    state = wc.indicator("soft-sensor", inputs=inputs).fit(columns)
    formula = np.sqrt(np.nanmean((columns["cv"] - columns["test_cv"]) ** 2))
    assert state.params["formula_error"] == pytest.approx(formula)
    assert state.params["held_out_error"] < formula / 3
    np.testing.assert_allclose(state.value, truth, rtol=0.02)
    assert "too narrow" in state.warnings[0]


def test_the_error_is_that_of_sensors_which_never_saw_the_test():
    columns, sensor, errors = well()[0], wc.indicator("soft-sensor"), []
    for day in range(5, 360, 50):
        blind = columns | {"test_cv": np.where(columns["time"] == day, np.nan, columns["test_cv"])}
        errors.append(sensor.fit(blind).value[day] - columns["test_cv"][day])
    expected = np.sqrt(np.mean(np.square(errors)))
    assert sensor.fit(columns).params["held_out_error"] == pytest.approx(expected)


def test_three_inputs_ignore_the_rates():
    columns, sensor = well()[0], wc.indicator("soft-sensor", inputs=3)
    assert (sensor.fit(columns).value == sensor.fit(columns | {"oil": -columns["oil"]}).value).all()


def test_a_better_formula_is_recommended():
    columns, truth = well()
    assert (
        "prefer the formula" in wc.indicator("soft-sensor").fit(columns | {"cv": truth}).warnings[1]
    )


def test_too_few_well_tests_are_refused():
    with pytest.raises(wc.InputError, match="at least 4 well tests"):
        wc.indicator("soft-sensor").fit({name: held[:120] for name, held in well()[0].items()})
