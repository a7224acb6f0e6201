"""Mechanisms that take no wall, as clocks."""

import numpy as np
import pytest

import wearcast as wc

ANODE = {"model": "sacrificial-anode", "area": 500, "mass": 800, "utilisation": 0.9}
ANODE |= {"capacity_ah_per_kg": 2000, "breakdown": 0.02, "breakdown_per_year": 0.008}
FATIGUE = {"model": "sn-fatigue", "curve": {"log_a": 12, "m": 3}}


def clock(mechanism, **options):
    return wc.degradation("physics-clock", mechanism=mechanism, process="gamma", **options)


def readings(time, exact, unit="year"):
    steps = np.diff(exact) * (1 + 0.01 * np.resize([1, -1], len(time) - 1))
    return wc.Paths(time, np.r_[0, np.cumsum(steps)], time_unit=unit)


@pytest.mark.parametrize(("unit", "year"), [("year", 1), ("day", 365.25)])
def test_anodes_go_on_ageing_after_the_last_inspection(unit, year):
    """They last 24.949 years by the closed form. At their mean pace so far it would be 44."""
    age = np.arange(13.0)
    paths = readings(year * age, 240.9 * (0.02 * age + 0.004 * age**2), unit)
    paths = paths.with_conditions({"current_density": [0.11]}, time=[0])
    process, limit = clock(ANODE).fit(paths), wc.threshold("fixed", level=720)
    assert process.forecast(paths, limit).ppf(0.5) / year == pytest.approx([12.949], rel=0.01)
    assert process.remaining_life(limit).ppf(0.5) / year == pytest.approx(24.949, rel=0.01)
    assert "for each kg of anode" in process.explanation


def test_an_ageing_clock_needs_a_unit_of_time():
    paths = readings(np.arange(5.0), np.arange(5.0), None)
    with pytest.raises(wc.InputError, match="time_unit"):
        clock(ANODE).fit(paths.with_conditions({"current_density": [0.11]}, time=[0]))


def test_twice_the_stress_leaves_an_eighth_of_the_life():
    paths = readings(np.arange(11.0), 0.1 * np.arange(11.0))
    paths = paths.with_conditions({"stress_range": [50e6]}, time=[0])
    process = clock(FATIGUE, constants={"cycle_rate": 0.01}).fit(paths)
    limit = wc.threshold("fixed", level=5)
    harsher = process.under(stress_range="100 MPa").forecast(paths, limit)
    assert harsher.ppf(0.5) == pytest.approx([40 / 8], rel=0.01)


def test_a_clock_does_not_fall_off_the_bends_cliff():
    bend = {"model": "dnv-bend", "diameter": "2 in", "bend_radius_diameters": 1.5}
    air = {"density": 1.2, "viscosity": 1.8e-5, "sand_rate": 1e-4, "particle_diameter": 3e-4}
    model = clock(bend | {"geometry_factor": 1, "material": "carbon-steel"}, constants=air)
    paths = readings(np.arange(11.0), 0.1 * np.arange(11.0))
    paths = paths.with_conditions({"velocity": [30]}, time=[0])
    life = model.fit(paths).under(velocity=28).forecast(paths, wc.threshold("fixed", level=5))
    assert life.ppf(0.5) == pytest.approx([40 * (30 / 28) ** 2.6], rel=0.01)
