"""Expected values are closed forms of the gamma process, or the truth of a simulation."""

import pickle

import numpy as np
import pytest
from scipy import special

import wearcast as wc

TEN = wc.threshold("fixed", level=10)
AGES = np.arange(0.0, 41, 2)


def usage(**options):
    return wc.degradation("usage-clock", process="gamma", condition="strokes", **options)


def known(**plan):
    """One stroke adds a gamma step of shape 2 and rate 4."""
    return usage(plan=plan or None).with_params(coefficient=2, rate=4, reference_speed=1)


def worn(rates, rng, per_use=0.05):
    """Assets whose wear follows the use that `rates` (assets by ages) gives."""
    steps = rng.gamma(rates[:, :-1] * np.diff(AGES) * per_use / 0.01, 0.01)
    level = np.c_[np.zeros(len(rates)), steps.cumsum(axis=1)].ravel()
    time, asset = np.tile(AGES, len(rates)), np.repeat(np.arange(len(rates)), len(AGES))
    return wc.Paths(time, level, asset), time, asset


def test_a_plan_changes_the_time_that_use_takes():
    life = known(after=[0, 3, 5], strokes=[2, 0, 4]).remaining_life(TEN, age=1, level=2)
    times, used = np.array([1.0, 3, 6, 9]), np.array([2.0, 4, 12, 24])
    chance = special.gammaincc(2 * used, 4 * 8)
    assert life.cdf(times) == pytest.approx(chance, rel=1e-9)
    assert life.ppf(chance[2:]) == pytest.approx(times[2:], rel=1e-8)
    assert life.pdf(3) == life.hazard(3) == 0
    assert life.pdf(6) == pytest.approx((life.cdf(6.0001) - life.cdf(5.9999)) / 2e-4, rel=1e-4)


def test_a_plan_that_ends_in_a_shutdown_may_give_an_endless_life():
    life = known(after=[0, 20], strokes=[1, 0]).remaining_life(TEN)
    assert life.cdf(np.inf) == pytest.approx(special.gammaincc(40, 40))
    assert np.isfinite(life.ppf(0.05)) and life.ppf(0.95) == np.inf


def test_a_fit_finds_the_wear_per_use_and_a_forecast_follows_the_plan():
    rng = np.random.default_rng(0)
    rates = rng.uniform(0, 4, (12, len(AGES)))
    paths, time, asset = worn(rates, rng)
    paths = paths.with_conditions({"strokes": rates.ravel()}, time, asset)
    process = usage().fit(paths)
    params = process.params
    per_use = params["coefficient"] / params["rate"] / params["reference_speed"]
    assert per_use == pytest.approx(0.05, rel=0.03)
    slow, fast = (process.under(strokes=rate).forecast(paths, TEN) for rate in (1, 4))
    assert slow.ppf(0.5) == pytest.approx((10 - paths.latest()[1]) / 0.05, rel=0.05)
    assert slow.ppf(0.05) == pytest.approx(4 * fast.ppf(0.05))
    assert pickle.loads(pickle.dumps(fast)).cdf(30) == pytest.approx(fast.cdf(30))


def test_without_a_plan_service_goes_on_as_the_harsher_of_mean_and_recent():
    paths = wc.Paths([0, 40, 0, 40], [0, 1, 0, 1], list("aabb"))
    # a has just shut in, after a mean of 2. b has worked at 5 for its last quarter.
    rows = {"strokes": [4, 0, 1, 5]}, [0, 20, 0, 30], list("aabb")
    life = known().forecast(paths.with_conditions(*rows), TEN)
    assert life.cdf(4) == pytest.approx(special.gammaincc(2 * 4 * np.array([2, 5]), 36))
    assert any("No plan" in warning for warning in life.warnings)


def test_conditions_logged_after_the_last_reading_come_before_the_plan():
    paths = wc.Paths([0, 10], [0, 1]).with_conditions({"strokes": [1, 3, 3]}, [0, 10, 12])
    life = known(strokes=0.5).forecast(paths, TEN)
    assert life.cdf(22) == pytest.approx(special.gammaincc(2 * (2 * 3 + 20 * 0.5), 36))


def test_wear_while_the_clock_stands_still_gets_a_warning():
    paths = wc.Paths(np.arange(8), [0, 1, 2.2, 2.9, 3.4, 4.6, 5.5, 6.9])
    paths = paths.with_conditions({"strokes": [1, 0, 1]}, [0, 3, 4])
    assert any("stood still" in warning for warning in usage().fit(paths).warnings)


def heated(kelvin, rng):
    warmth = (1 / 353.15 - 1 / np.repeat(kelvin, len(AGES)).reshape(len(kelvin), -1)) / 8.617e-5
    paths, _, _ = worn(np.exp(0.7 * warmth), rng)
    return paths.with_conditions({"temperature": kelvin}, 0 * kelvin, np.arange(len(kelvin)))


def test_arrhenius_finds_the_activation_energy_and_carries_its_uncertainty():
    paths = heated(np.repeat([343.15, 353.15, 363.15], 3), np.random.default_rng(0))
    model = wc.degradation("arrhenius-clock", process="gamma", plan={"temperature": "20 degC"})
    process = model.fit(paths)
    assert process.params["activation_energy_ev"] == pytest.approx(0.7, abs=0.06)
    low, high = process.intervals()["activation_energy_ev"]
    assert low < 0.7 < high < low + 0.2
    exact = model.replace(activation_energy_ev=process.params["activation_energy_ev"]).fit(paths)
    wide, narrow = (p.forecast(paths, TEN).ppf([[0.05], [0.95]])[:, 0] for p in (process, exact))
    truth = (10 - paths.latest()[1][0]) / 0.05 / np.exp(0.7 * (1 / 353.15 - 1 / 293.15) / 8.617e-5)
    assert wide[0] < narrow[0] < narrow[1] < wide[1] and wide[0] < truth < wide[1]


def test_a_policy_and_the_intervals_carry_the_uncertainty_of_the_clock():
    paths = heated(np.repeat([343.15, 353.15, 363.15], 3), np.random.default_rng(0))
    model = wc.degradation("arrhenius-clock", process="gamma", plan={"temperature": "20 degC"})
    process = model.fit(paths)
    new = wc.Paths([0], [0]).with_conditions({"temperature": [293.15]}, [0])
    policy = wc.policy("age-replacement", age=process.forecast(new, TEN).ppf(0.05)[0])
    assert policy.evaluate(process, threshold=TEN).risk == pytest.approx(0.05, rel=0.05)
    assert policy.evaluate(process, threshold=TEN, point_estimate=True).risk < 0.005
    exact = model.replace(activation_energy_ev=process.params["activation_energy_ev"]).fit(paths)
    wide, narrow = (fit.intervals()["coefficient"] for fit in (process, exact))
    assert wide[0] < narrow[0] < narrow[1] < wide[1]


def test_arrhenius_refuses_to_guess_from_one_temperature():
    paths = heated(np.full(4, 353.15), np.random.default_rng(0))
    with pytest.raises(wc.InputError, match="activation_energy_ev: is required"):
        wc.degradation("arrhenius-clock", process="gamma").fit(paths)


def test_arrhenius_on_amplifiers_agrees_with_an_arrhenius_plot(shared):
    drop, device, hours, celsius = np.loadtxt(shared / "data/device-b/DeviceB.txt", skiprows=1).T
    paths = wc.Paths(hours, drop, device)
    paths = paths.with_conditions({"temperature": celsius + 273.15}, hours, device)
    model = wc.degradation("arrhenius-clock", process={"model": "wiener", "trend": "power"})
    # The classical estimate: the slope of ln(time to a drop of 0.15 dB) against 1 / kT.
    each = [device == number for number in np.unique(device)]
    times = [np.interp(0.15, np.maximum.accumulate(-drop[rows]), hours[rows]) for rows in each]
    coldness = [1 / 8.617e-5 / (celsius[rows][0] + 273.15) for rows in each]
    slope = np.polyfit(coldness, np.log(times), 1)[0]
    assert model.fit(paths).params["activation_energy_ev"] == pytest.approx(slope, abs=0.05)


def test_readings_calibrate_the_physics():
    pipe = wc.erosion("dnv-straight-pipe", diameter=0.1, material="carbon-steel")
    rng = np.random.default_rng(0)
    velocity = rng.uniform(20, 60, (8, len(AGES)))
    predicted = 2.5e-5 * velocity**2.6 * 1e-3 / 0.1**2  # DNV-RP-O501, mm a year
    paths, time, asset = worn(predicted, rng, per_use=3)
    paths = wc.Paths(time, paths.value, asset, time_unit="year")
    model = wc.degradation(
        "physics-clock",
        process="gamma",
        mechanism=pipe,
        constants={"sand_rate": "1 g/s"},
        plan={"velocity": 250},
    )
    paths = paths.with_conditions({"velocity": velocity.ravel()}, time, asset)
    process = model.fit(paths)
    factor = process.params["coefficient"] / process.params["rate"]
    assert factor / process.params["reference_speed"] == pytest.approx(3, rel=0.03)
    assert "for each mm of loss that dnv-straight-pipe predicts" in process.explanation
    warnings = process.forecast(paths, wc.threshold("fixed", level=20)).warnings
    assert any("In the plan" in w and "outside the validated range" in w for w in warnings)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"plan": {"stroke": 1}}, "plan.stroke: is no condition"),
        ({"plan": {"strokes": -1}}, "plan.strokes: must be at least 0"),
        ({"plan": {"strokes": [1, 2]}}, "has 2 values"),
        ({"plan": {"strokes": [1, 2], "after": [1, 2]}}, "must start at 0"),
        ({"plan": {"strokes": [1, 2], "after": [0, "1 year"]}}, "set time_unit"),
    ],
)
def test_a_faulty_plan_is_refused(options, message):
    with pytest.raises(wc.InputError, match=message):
        usage(**options).with_params(coefficient=2, rate=4, reference_speed=1).remaining_life(TEN)


def test_readings_without_conditions_are_refused():
    with pytest.raises(wc.InputError, match="needs the operating conditions"):
        usage().fit(wc.Paths([0, 1, 2], [0, 1, 3]))


LEVELS = [0, 0.11, 0.19, 0.32, 0.41, 0.85, 1.2, 1.66, 2.03]


def logged(strokes=(1, 4), at=(0, 4), start=0, **more):
    paths = wc.Paths(start + np.arange(9), LEVELS, **more)
    return paths.with_conditions({"strokes": strokes}, start + np.array(at))


def test_the_mean_service_is_that_of_the_record_however_late_it_begins():
    new, old = (usage().fit(p).forecast(p, TEN) for p in (logged(), logged(start=2010)))
    assert old.ppf(0.5) == pytest.approx(new.ppf(0.5), rel=1e-4)
    assert usage().fit(logged(start=2010)).params["reference_speed"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("paths", "message"),
    [
        (logged([1] * 12, np.arange(12) / 6), "end at age 1.83333, long before"),
        (logged([1, 2, 1], [5, 6, 7]), "begin at age 5"),
        (logged(np.arange(1, 10), np.arange(9)), "running total"),
    ],
)
def test_doubtful_conditions_get_a_warning(paths, message):
    assert message in " ".join(usage().fit(paths).warnings)


def test_a_plan_is_stated_and_one_far_from_the_data_gets_a_warning():
    process = usage().fit(logged())
    assert not process.warnings
    assert not process.under(strokes=5).forecast(logged(), TEN).warnings
    far = process.under(strokes=2500)
    assert "the plan: strokes 2,500." in far.explanation
    for life in (far.forecast(logged(), TEN), far.remaining_life(TEN)):
        assert "1e+03 times its mean speed" in life.warnings[0]
    assert "no wear" in process.under(strokes=0).forecast(logged(), TEN).warnings[0]


def test_a_backtest_does_not_apply_the_plan_to_the_past():
    limit = wc.threshold("fixed", level=2)
    planned, plain = (
        wc.backtest(usage(plan=plan), logged(), limit, at=0.8) for plan in ({"strokes": 0.1}, None)
    )
    assert planned.q50 == plain.q50


def test_readings_in_another_unit_of_time_are_refused():
    process = usage().fit(logged(time_unit="year"))
    with pytest.raises(wc.InputError, match="count in days, but the model was fitted in years"):
        process.forecast(logged(time_unit="day"), TEN)
