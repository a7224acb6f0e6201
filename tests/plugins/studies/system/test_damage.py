import numpy as np
import pytest

import wearcast as wc
from wearcast.runner.reports import render
from wearcast.testing import check

ANODE = {"model": "sacrificial-anode", "area": 500, "mass": 800, "utilisation": 0.9}
ANODE |= {"capacity_ah_per_kg": 2000, "breakdown": 0.02, "breakdown_per_year": 0.008}
#: N = 1e12 / S³, so 100 MPa at 125,000 cycles a year last 8 years.
FATIGUE = {"model": "sn-fatigue", "curve": {"log_a": 12, "m": 3}}
CYCLES = {"stress_range": "100 MPa", "cycle_rate": "125000 1/year"}


def anodes(**keys):
    part = {"name": "anodes", "mechanisms": [ANODE], "conditions": {"current_density": 0.11}}
    return {"kind": "system", "component": [part | keys]}


def coated_life(a, demand=0.11, mass=800):
    return (np.sqrt(a**2 + 0.016 * mass * 1800 / (8760 * 500 * demand)) - a) / 0.008


def test_only_like_damage_adds_up_and_the_first_limit_ends_the_life(study, pipe, parts):
    def found(*mechanisms):
        return parts(study | {"component": [pipe(mechanisms=mechanisms, conditions=CYCLES)]})[
            "pipe"
        ]

    one = found(FATIGUE, "square")
    assert (one["mm_per_year"], one["life_years"]) == pytest.approx((1, 8))
    assert {m["consumes"]: m["life_years"] for m in one["modes"]} == pytest.approx(
        {"fatigue": 8, "wall": 10}
    )
    assert [m["mm_per_year"] for m in one["mechanisms"]] == [None, pytest.approx(1)]
    for mechanisms, life, mode in (
        ((FATIGUE, "square", FATIGUE), 4, "fatigue"),
        (("square", FATIGUE, "square"), 5, "wall"),
    ):
        two = found(*mechanisms)
        assert (two["life_years"], two["failure_mode"]) == (pytest.approx(life), mode)


def test_of_two_limits_the_least_holds(study, pipe, run):
    part = pipe(mechanisms=[FATIGUE, FATIGUE | {"design_factor": 2}], conditions=CYCLES)
    done = run(study | {"component": [part]})
    assert done.summary["first_failure"]["life_years"] == pytest.approx(2)
    for words in ("differ in its limit", "none of its mechanisms thins it"):
        assert any(words in warning for warning in done.warnings)


def test_anodes_need_no_wall_and_their_coating_ages(run):
    done = run(anodes() | {"horizon": "20 year"})
    (part,) = done.summary["components"]
    assert (part["life_years"], part["mm_per_year"]) == (pytest.approx(24.9490, abs=6e-5), None)
    assert part["modes"][0]["per_year"] == pytest.approx(55 * 4.38 * (0.02 + 0.008 * 10))
    assert done.results["damage/share"][0, -1] == pytest.approx(55 * 4.38 * 0.1 * 20 / 720)
    assert not done.warnings
    assert "Other damage" in (html := render(done)) and "Wall thickness" not in html
    old = run(anodes(conditions={"current_density": 0.11, "age_years": 10}))
    assert old.summary["first_failure"]["life_years"] == pytest.approx(coated_life(0.1))


def test_an_ageing_mechanism_follows_a_profile(run):
    table = {"t": [0, 10], "i": [0, 0.11]}
    profile = {"table": table, "time": {"column": "t", "unit": "year"}}
    profile["current_density"] = {"column": "i", "unit": "A/m2"}
    done = run(anodes(conditions={}, profile=profile))
    assert done.summary["first_failure"]["life_years"] == pytest.approx(10 + coated_life(0.1))


def test_a_limit_can_be_swept_and_be_uncertain(run):
    mass = "anodes.mechanisms[1].mass"
    keys = {"sweep": [{"input": mass, "values": [400, 1600]}], "samples": 200}
    summary = run(
        anodes() | keys | {"uncertain": [{"input": mass, "low": 600, "high": 1000}]}
    ).summary
    lives = [point["life_years"]["anodes"] for point in summary["sweeps"][0]["points"]]
    assert lives == pytest.approx(coated_life(0.02, mass=np.array([400, 1600])))
    assert summary["first_failure"]["q05"] == pytest.approx(coated_life(0.02, mass=620), rel=3e-3)


def test_a_life_in_light_gas_rests_on_the_conservative_rate(run):
    """3.96 mm/year at 30 m/s, and the power 2.6; the standard gives 0.195 at 28."""
    fluid = {"gas_density": 1.2, "gas_viscosity": 1.8e-5, "particle_diameter": 300e-6}
    air = {"name": "air", "gas_flow": 28 * np.pi * 0.0254**2, "sand_rate": "10 kg/day"}
    model = {"model": "dnv-bend", "bend_radius_diameters": 1.5, "geometry_factor": 1}
    bend = {"name": "bend", "inlets": "air", "diameter": "2 in", "wall": "3.31 mm"}
    bend["mechanisms"] = [model | {"material": "carbon-steel"}]
    uncertain = [{"input": "bend.mechanisms[1].geometry_factor", "low": 1, "high": 1.001}]
    study = {"kind": "system", "fluid": fluid, "source": [air], "component": [bend]}
    (part,) = run(study | {"uncertain": uncertain, "samples": 100}).summary["components"]
    assert (part["life_years"], part["q50"]) == pytest.approx((1, 1), rel=3e-3)
    assert part["mechanisms"][0]["mm_per_year"] == pytest.approx(0.195, rel=3e-3)
    assert part["mechanisms"][0]["outside"] == ["size_factor"]


class Seal(wc.DamageModel):
    """Each kilogram of sand takes a millilitre of a seal's litre of barrier fluid."""

    name = "seal"
    mechanism = "leakage"
    consumes, damage_unit = "barrier fluid", "L"

    def damage_per_year(self, sand_rate):
        return 1e-3 * sand_rate * 365.25 * 86400

    def damage_limit(self):
        return 1.0


def test_an_outside_kind_of_damage_can_limit_the_production(study, pipe):
    check(Seal)
    (registry := wc.Registry()).register(Seal)
    study |= {"component": [pipe(mechanisms=["seal"])], "required_life": "1 day"}
    production = wc.run(study, registry=registry).summary["production"]
    assert (production["factor"], production["limit"]) == (
        pytest.approx(1 / 0.864),
        "barrier fluid",
    )


def test_a_models_own_condition_goes_before_a_name_that_came_later(study, pipe):
    class Dosed(wc.ErosionModel):
        """Written for 0.1.0."""

        name = "dosed"
        mechanism = "corrosion"
        own_conditions = {
            "inhibitor_efficiency": wc.Condition("%", "in percent", ge=0, le=100),
            "water_flow": wc.Condition("m3/day", "in the line", ge=0),
            "age_years": wc.Condition("", "held fixed", ge=0),
        }

        def mm_per_year(self, inhibitor_efficiency, water_flow, age_years):
            return water_flow * age_years * (1 - inhibitor_efficiency / 100)

    check(Dosed)
    (registry := wc.Registry()).register(Dosed)
    study["fluid"] |= {"inhibitor_efficiency": 90, "water_flow": 5, "age_years": 4}
    run = wc.run(study | {"component": [pipe(mechanisms=["dosed"])]}, registry=registry)
    assert run.summary["first_failure"]["life_years"] == pytest.approx(5)


def test_too_little_current_ends_the_life_of_anodes(run):
    """They give 0.25 V over 0.3 / 3 ohm, which is 2.5 A."""
    output = {"count": 1, "driving_voltage": 0.25, "resistivity": 0.3, "length": 2, "width": 1}
    weak = [ANODE | {"output": output}]
    sweep = [{"input": "anodes.mechanisms[1].output.resistivity", "values": [0.15, 0.03]}]
    done = run(anodes(mechanisms=weak) | {"sweep": sweep})
    assert done.summary["first_failure"]["life_years"] == pytest.approx((2.5 / 55 - 0.02) / 0.008)
    assert any("cannot meet the demand from year 3.18" in warning for warning in done.warnings)
    lives = [point["life_years"]["anodes"] for point in done.summary["sweeps"][0]["points"]]
    assert lives == pytest.approx([(5 / 55 - 0.02) / 0.008, coated_life(0.02)])
    done = run(anodes(mechanisms=weak, conditions={"current_density": 0.11, "age_years": 5}))
    assert done.summary["components"][0]["status"] == "failed"
    assert "outgrows" in done.summary["components"][0]["reason"]
    assert "cannot meet the demand" in render(done)
