"""Priors in an engineer's terms."""

import numpy as np
import pytest

import wearcast as wc

PRIOR = {"wear": 30, "life": [50, 200]}
IN_YEARS = {"wear": 30, "life": ["50 year", "200 year"]}
GAMMA = wc.degradation("gamma").with_params(coefficient=3, rate=3)


def quantiles(process, paths, level=30):
    return process.forecast(paths, wc.threshold("fixed", level=level)).ppf([0.05, 0.5, 0.95])


@pytest.mark.parametrize("name", ["gamma", "wiener", "general-path", "auto"])
def test_a_prior_alone_gives_its_own_range_and_readings_overrule_it(name):
    model = wc.degradation(name, trend="linear", prior=PRIOR)
    new = wc.Paths([0], [0])
    low, middle, high = quantiles(model.fit(new), new)
    assert middle == pytest.approx(100, rel=0.1)
    assert 30 < low < 52 and 195 < high < 330  # the scatter of the wear adds to the range
    paths = GAMMA.simulate(np.arange(21.0), 4, seed=0)
    assert quantiles(model.fit(paths), new)[1] == pytest.approx(30, rel=0.25)


def test_the_life_may_have_a_unit():
    years, days = wc.Paths([0, 2], [0, 0.5]), wc.Paths([0, 730.5], [0, 0.5], time_unit="day")
    expected = quantiles(wc.degradation("gamma", prior=PRIOR).fit(years), years)
    process = wc.degradation("gamma", prior=IN_YEARS).fit(days)
    assert quantiles(process, days) / 365.25 == pytest.approx(expected, rel=1e-3)
    assert not any("Check the prior" in warning for warning in process.warnings)
    with pytest.raises(wc.InputError, match="has a unit, but the data have none"):
        wc.degradation("gamma", prior=IN_YEARS).fit(years)


@pytest.mark.parametrize(
    ("time", "level", "pace"), [(730, 0.5, "slower"), (730, 0, "slower"), (0.5, 20, "faster")]
)
def test_readings_far_from_the_prior_get_a_warning(time, level, pace):
    paths = wc.Paths([0, time], [0, level], time_unit="day")
    warnings = " ".join(wc.degradation("gamma", prior=PRIOR).fit(paths).warnings)
    assert f"50 to 200 days, but the readings move far {pace}" in warnings


@pytest.mark.parametrize(
    ("life", "problem"),
    [
        ([40, 10], "should be a range"),
        (["2 year", "100 day"], "should be a range"),
        ([10, "40 year"], "unit at both ends"),
        ([0, 10], "above 0"),
        (["1 mm", "2 mm"], "mm"),
    ],
)
def test_a_life_that_is_no_range_of_times_is_refused(life, problem):
    with pytest.raises(wc.InputError, match=f"prior.life.*{problem}"):
        wc.degradation("gamma", prior={"wear": 5, "life": life})


@pytest.mark.parametrize("name", ["gamma", "wiener", "auto"])
def test_a_wall_that_seems_to_thicken_follows_the_direction_of_its_prior(name):
    wall = wc.Paths([0, 1], [40, 40.02 if name != "gamma" else 40])
    options = {"trend": "linear", "prior": PRIOR | {"direction": "falling"}}
    assert 50 < quantiles(wc.degradation(name, **options).fit(wall), wall, level=10)[1] < 200


def test_a_prior_is_not_applied_in_the_wrong_direction():
    wall = wc.Paths([0, 1], [40, 40.02])
    with pytest.raises(wc.InputError, match="Give the prior the direction"):
        quantiles(wc.degradation("wiener", prior=PRIOR).fit(wall), wall, level=10)
    with pytest.raises(wc.InputError, match=r"prior\.direction"):
        wc.degradation("gamma", direction="rising", prior=PRIOR | {"direction": "falling"})
