import pickle

import numpy as np
import pandas as pd
import pint
import polars as pl
import pytest
from pydantic import Field

import wearcast as wc
from wearcast import Array, Length


class Pipe(wc.ErosionModel):
    """A straight pipe."""

    name = "pipe"
    mechanism = "erosion"
    validated = {"velocity": (1, 200), "diameter": (0.01, 1)}

    diameter: Length = Field(gt=0, description="inner diameter")

    def mm_per_year(self, velocity: Array, sand_rate: Array) -> Array:
        return velocity**2 * sand_rate / self.diameter


class Sour(wc.ErosionModel):
    """Has a condition of its own."""

    name = "sour"
    mechanism = "corrosion"
    own_conditions = {"h2s": wc.Condition("Pa", "partial pressure of H2S", ge=0, le=1e7)}
    validated = {"h2s": (0, 1e5)}

    def mm_per_year(self, h2s, density=1.0):
        return 0.1 + h2s * density / 1e5


PIPE = Pipe(diameter="50 cm")


@pytest.mark.parametrize(
    "velocity",
    [
        [2, 3],
        (2, 3),
        np.array([2, 3], np.int8),
        np.array([2, 3], np.float32),
        pd.Series([2, 3], index=[7, 5]),
        pl.Series([2, 3]),
        ["7.2 km/h", 3],
        pint.Quantity([7.2e6, 10.8e6], "m**2/km/h"),
    ],
    ids=lambda velocity: type(velocity).__name__,
)
def test_takes_numbers_in_any_form(velocity):
    loss = PIPE.rate(velocity=velocity, sand_rate=np.int64(100)).mm_per_year
    assert loss.dtype == np.float64
    assert loss == pytest.approx([800, 1800])


@pytest.mark.parametrize("kind", [dict, pd.DataFrame, pl.DataFrame])
def test_takes_what_it_can_use_from_a_table_and_keywords_go_first(kind):
    table = kind({"velocity": [2, 3], "sand_rate": [9, 9], "well": ["A", "B"], "ph": [99, 99]})
    rate = PIPE.rate(table, sand_rate=1)
    assert rate.mm_per_year.tolist() == [8, 18]
    assert not rate.warnings


def test_single_values_give_a_plain_number_that_pickles():
    rate = pickle.loads(pickle.dumps(PIPE.rate(velocity=2, sand_rate=1)))
    assert isinstance(rate.mm_per_year, float)


def test_says_what_it_needs():
    assert PIPE.required() == ["velocity", "sand_rate"]
    assert PIPE.missing(["liquid_velocity", "gas_velocity"]) == ["sand_rate"]
    assert {name: condition.unit for name, condition in PIPE.conditions().items()} == {
        "velocity": "m/s",
        "liquid_velocity": "m/s",
        "gas_velocity": "m/s",
        "sand_rate": "kg/s",
    }
    assert Pipe.facts()["Validated range"] == "velocity 1 to 200 m/s; diameter 0.01 to 1 m"


@pytest.mark.parametrize(
    ("conditions", "message"),
    [
        ({"velocty": 2}, "velocty: unknown condition. Did you mean 'velocity'"),
        ({"diameter": 1}, "is an option"),
        ({"velocity": None}, r"pipe needs velocity \(or liquid_velocity and gas_velocity\)"),
        ({"velocity": [1, -2]}, "velocity: must be at least 0, not -2 at index 1"),
        ({"velocity": [1, np.nan]}, "velocity: .*NaN"),
        ({"velocity": np.inf}, "velocity: must be finite"),
        ({"velocity": 2j}, "velocity: must be a number"),
        ({"velocity": "3 kg"}, "velocity: .*'kg'"),
        ({"velocity": [1, 2], "sand_rate": [1, 2, 3]}, "do not broadcast"),
        ({"velocity": 1e200}, "no meaningful rate"),
        ({"ph": 15}, "ph: must be at most 14"),
    ],
)
def test_bad_conditions_are_refused(conditions, message):
    with pytest.raises(wc.InputError, match=message):
        PIPE.rate(**{"velocity": 2, "sand_rate": 1} | conditions)


def test_a_keyword_that_has_no_effect_gets_a_warning():
    assert PIPE.rate(velocity=2, sand_rate=1, ph=4).warnings == ("pipe takes no account of ph.",)


def test_says_where_inputs_left_the_validated_range():
    rate = Pipe(diameter=2).rate(velocity=[[0.5], [200], [201]], sand_rate=[1, 2])
    assert rate.outside["velocity"].tolist() == [[True, True], [False, False], [True, True]]
    assert rate.outside["diameter"].shape == (3, 2)
    assert "4 of 6 cases" in rate.warnings[0]
    assert (
        rate.warnings[1]
        == "pipe: diameter is outside the validated range (0.01 to 1 m): it is 2 m."
    )


def test_a_mixture_follows_from_its_phases():
    phases = {"liquid_density": 800, "gas_density": 100}
    rate = Sour().rate(phases, h2s=0, liquid_velocity=[1, 0, 3, 0], gas_velocity=[6, 5, 0, 0])
    assert rate.conditions["density"] == pytest.approx([200, 100, 800, 800])


def test_a_condition_of_its_own_has_units_limits_and_a_range():
    rate = Sour().rate(h2s=["0.5 bar", "2 bar"])
    assert rate.mm_per_year == pytest.approx([0.6, 2.1])
    assert rate.outside["h2s"].tolist() == [False, True]
    with pytest.raises(wc.InputError, match="h2s: must be at most"):
        Sour().rate(h2s="101 bar")


def test_gauge_pressure_and_standard_volumes_are_told_apart():
    model, given = wc.erosion("ossai", regression=4), {"temperature": 300, "co2_fraction": 0.5}
    found = model.rate(given, pressure=["1 barg", "1 bara"]).conditions["co2_pressure"]
    assert found == pytest.approx([100662.5, 50000])
    with pytest.raises(wc.InputError, match="pressure: must be at least 1000 Pa"):
        model.rate(given, pressure=50)
    with pytest.raises(wc.InputError, match="density"):
        Sour().rate(h2s=0, density="0.8 kg/Sm3")


@pytest.mark.parametrize(
    ("unit", "given", "expected"),
    [
        ("Sm3/s", "1 Nm3/s", 288.15 / 273.15),
        ("Cv", "100 Kv", 115.61),
        ("m3/s", "1 Sm3/s", None),
        ("Sm3/s", "1 m3/s", None),
    ],
)
def test_gas_volumes_and_flow_coefficients_are_never_guessed(unit, given, expected):
    condition = wc.Condition(unit, "a flow")
    if expected is None:
        with pytest.raises(wc.InputError, match="flow"):
            condition.read("flow", given)
    else:
        assert condition.read("flow", given) == pytest.approx(expected, rel=1e-5)


def test_a_partial_pressure_above_the_total_is_refused():
    with pytest.raises(wc.InputError, match="cannot exceed the total"):
        wc.erosion("de-waard-1991").rate(temperature=300, co2_pressure="2 bar", pressure="1 bar")


def test_solves_for_a_condition_over_many_decades():
    allowed = np.array([[0], [2e-12], [288], [2e12]])
    found = PIPE.solve("velocity", mm_per_year=allowed, sand_rate=[1, 4])
    np.testing.assert_allclose(found.conditions["velocity"], np.sqrt(allowed / [2, 8]), rtol=1e-10)
    np.testing.assert_allclose(found.mm_per_year, allowed * [1, 1], rtol=1e-10)
    assert found.outside["velocity"][:, 0].tolist() == [True, True, False, True]


def test_without_sand_nothing_limits_the_velocity():
    found = PIPE.solve("velocity", mm_per_year=8, sand_rate=[0, 1])
    assert found.conditions["velocity"] == pytest.approx([np.inf, 2])
    assert "1 of 2 cases" in found.warnings[0]


@pytest.mark.parametrize(
    ("unknown", "arguments", "message"),
    [
        ("h2s", {"mm_per_year": 0.05}, "even where h2s is 0"),
        ("h2s", {"mm_per_year": -1}, "mm_per_year: must be at least 0"),
        ("h2s", {"mm_per_year": 1, "h2s": 1}, "leave it out"),
        ("h2", {"mm_per_year": 1}, "Did you mean 'h2s'"),
        ("density", {"mm_per_year": 1, "h2s": 1}, "starts from 0"),
    ],
)
def test_a_question_without_an_answer_is_refused(unknown, arguments, message):
    with pytest.raises(wc.InputError, match=message):
        Sour().solve(unknown, **arguments)


WELL = {"liquid_velocity": 1, "liquid_density": 800, "liquid_viscosity": 2e-3, "sand_rate": 1e-4}
WELL |= {"gas_velocity": 12, "gas_density": 30, "gas_viscosity": 2e-5, "particle_diameter": 2e-4}
ELBOW = {"diameter": "2 in", "bend_radius_diameters": 1.5, "brinell": 120, "sharpness": 0.53}


@pytest.mark.parametrize(
    ("name", "slip"), [("gas_viscosity", 0.016), ("liquid_density", 0.83), ("surface_tension", 30)]
)
def test_a_property_that_no_fluid_has_in_si_is_refused(name, slip):
    with pytest.raises(wc.InputError, match=f"{name}: must be .* A plain number is in"):
        wc.erosion("mclaury-shirazi", **ELBOW).rate(WELL, **{name: slip})


def test_a_viscosity_that_looks_like_centipoise_is_queried_once():
    elbow = wc.erosion("mclaury-shirazi", **ELBOW)
    assert not elbow.rate(WELL).warnings
    for model in (elbow, wc.erosion("erosion-corrosion", erosion=elbow, corrosion=elbow)):
        (warning,) = model.rate(WELL, liquid_viscosity=[1e-3, 0.9]).warnings
        assert "liquid_viscosity is 0.9 Pa*s" in warning and "cP" in warning


def test_a_co2_pressure_that_looks_like_bar_is_queried_but_none_at_all_is_not():
    wellhead = wc.erosion("ossai", regression=4)
    assert "Was bar meant" in wellhead.rate(temperature=333, co2_pressure=2).warnings[0]
    assert not wellhead.rate(temperature=333, co2_pressure=0).warnings


def test_solving_for_what_a_given_condition_overrules_is_refused_rather_than_unlimited():
    with pytest.raises(wc.InputError, match="velocity: is given, so gas_velocity has no effect"):
        PIPE.solve("gas_velocity", mm_per_year=1, velocity=3, liquid_velocity=1, sand_rate=1e-3)


def test_a_size_that_looks_like_millimetres_is_queried():
    sizes = {"diameter": 0.1, "gallery_radius": 0.11, "gap": 0.03, "height": 0.11}
    choke = wc.erosion("dnv-choke-gallery", **sizes, geometry_factor=2, material="duplex")
    assert not choke.rate(WELL).warnings
    assert "height is 110 m, which is unusual" in choke.replace(height=110).rate(WELL).warnings[0]
