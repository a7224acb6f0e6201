"""Line volumes for each Sm3 of oil come from pyResToolbox's properties and a mass balance."""

import pytest

FLUID = {"oil_api": 35, "gas_gravity": 0.75, "black_oil": True, "heat_capacity_ratio": 1.3}
WELL = {"name": "well", "oil_flow": 0.1, "gas_flow": "15 Sm3/s", "sand_rate": 0.01}
WELL |= {"pressure": "100 bara", "temperature": "80 degC"}
WATER = {"liquid_density": 1000, "liquid_viscosity": 1e-3, "particle_diameter": 250e-6}


@pytest.fixture
def field(pipe):
    return {"kind": "system", "fluid": dict(FLUID), "source": [dict(WELL)], "component": [pipe()]}


def velocities(run):
    return run.results["steps/velocity"][:, 0]


def said(run, words):
    return [warning for warning in run.warnings if words in warning]


def test_black_oil_gives_the_line_volume(field, run):
    del field["fluid"]["heat_capacity_ratio"]
    done = run(field | {"required_life": "1 year"})
    assert velocities(done) == pytest.approx([2.1929], rel=3e-5)
    assert not said(done, "takes account") and any("Standing" in line for line in done.assumptions)
    production = done.summary["production"]
    assert production["sources"][0]["liquid_flow"] == pytest.approx(0.1 * production["factor"])


@pytest.mark.parametrize("inlet", ["100 bara", "400 bara"])
def test_gas_comes_out_after_a_choke_even_beyond_a_junction_and_a_split(field, pipe, run, inlet):
    state = {"pressure": inlet, "temperature": "60 degC"}
    water = {"name": "water", "liquid_flow": 0.2, "liquid_density": 1000, "black_oil": False}
    field["source"] = [WELL | state, water | state | {"sand_rate": 0}]
    valve = {"outlet_pressure": "20 bara", "cv": 1e4, "choked_pressure_ratio": 0.7}
    field["component"] = [
        pipe("choke", ["well", "water"], valve=valve),
        pipe(inlets=["choke"], share=0.5),
    ]
    done = run(field)
    assert velocities(done)[1] == pytest.approx((8.9422 + 2) / 2, rel=1e-5)
    assert done.summary["valves"][0]["choked"]


def test_a_components_own_pressure_frees_gas_too(field, pipe, parts):
    field["component"] = [pipe(conditions={"pressure": "20 bara", "temperature": "60 degC"})]
    assert parts(field)["pipe"]["mm_per_year"] == pytest.approx(0.01 * 8.9422**2, rel=2e-5)


def test_the_gravity_alone_gives_z_at_each_pressure_of_a_profile(field, run):
    table = {"t": [0, 1], "p": [20, 100], "oil": [0, 8640], "water": [8640, 0]}
    profile = {
        "table": table,
        "time": {"column": "t", "unit": "year"},
        "pressure": {"column": "p", "unit": "bara"},
    }
    profile |= {f"{key}_flow": {"column": key, "unit": "m3/day"} for key in ("oil", "water")}
    well = {"name": "well", "gas_flow": "1 Sm3/s", "temperature": "60 degC", "sand_rate": 0}
    field |= {"fluid": {"gas_gravity": 0.7}, "source": [well | {"profile": profile}]}
    results = run(field).results
    assert results["steps/gas_density"][0] == pytest.approx([15.179, 86.307], abs=1e-3)
    assert results["steps/liquid_flow"][0] == pytest.approx([0.1, 0.1])


def test_a_reported_value_can_be_swept_and_be_uncertain(field, run):
    field["uncertain"] = [{"input": "fluid.gas_gravity", "low": 0.7, "high": 0.8}]
    field["sweep"] = [{"input": "well.oil_flow", "values": ["8640 m3/day", "0 Sm3/d"]}]
    summary = run(field | {"samples": 100}).summary
    first, points = summary["first_failure"], summary["sweeps"][0]["points"]
    assert first["q05"] < first["life_years"] < first["q95"]
    assert points[0]["life_years"]["pipe"] == pytest.approx(first["life_years"])


@pytest.mark.parametrize(
    ("sand", "rate"),
    [
        ({"sand_ppm": 10}, 10e-6 * (0.25 * 800 + 0.75 * 80)),
        ({"sand_signal": 7000, "sand_signal_zero": 2000, "sand_signal_step": 3800}, 1.315789e-3),
    ],
)
def test_sand_comes_from_a_concentration_or_a_detector(study, run, sand, rate):
    study["fluid"]["sand_rate"] = study["source"][0].pop("sand_rate")
    study["source"][0] |= sand
    done = run(study)
    assert done.results["steps/sand_rate"][0, 0] == pytest.approx(rate)
    assert not said(done, "takes account")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"liquid_flow": 1}, "either liquid_flow or oil_flow"),
        ({"sand_ppm": 3}, "either sand_rate or sand_ppm"),
        ({"gas_flow": 1}, "give it in Sm3/d"),
        ({"gas_density": 60}, "give it in kg/Sm3"),
        ({"water_flow": 0.1}, "water_density is required"),
        ({"black_oil": 1}, "true or false"),
        ({"age_years": 3}, "component's conditions"),
    ],
)
def test_what_cannot_be_converted_is_refused(field, refusal, change, words):
    field["source"][0] |= change
    assert words in (message := refusal(field)) and "'well'" in message


def test_a_condition_that_no_model_uses_earns_a_warning(study, pipe, run):
    study["fluid"] |= {"glycol_fraction": 0.5, "temperature": 333.15, "co2_fugacity": 1e5}
    study["source"][0] |= {"oxygen": 0.1, "oil_density": 850}
    assert said(run(study), "No model") == [
        "No model takes account of the oxygen, oil_density of 'well'.",
        "No model takes account of the glycol_fraction, co2_fugacity of [fluid].",
    ]
    study["component"] = [
        pipe(mechanisms=["norsok-m506"], conditions={"ph": 5.5, "wall_shear": 19})
    ]
    done = run(study)
    assert not said(done, "glycol")
    assert done.summary["components"][0]["mm_per_year"] == pytest.approx(4.048459 * 0.329877)


def test_crushed_sand_of_one_well_mixes_with_the_whole_sand_of_another(study, pipe, run):
    (well,) = study["source"]
    study["source"].append(well | {"name": "frac", "crushed_fraction": 1})
    study["component"] = [pipe(inlets=["well", "frac"], mechanisms=["dnv-straight-pipe", "square"])]
    done = run(study)
    whole = 2.5e-5 * 20**2.6 * 0.02 / study["component"][0]["diameter"] ** 2
    assert done.summary["components"][0]["mechanisms"][0]["mm_per_year"] == pytest.approx(2 * whole)
    assert said(done, "square takes no account of crushed sand")


@pytest.mark.parametrize(
    ("speed", "inclination", "words"),
    [
        (0.45, 0, "needs 0.49 m/s"),
        (0.5, 0, ""),
        (0.03, "90 deg", "0.035 m/s"),
        (0.04, "90 deg", ""),
    ],
)
def test_a_slow_line_collects_sand(study, pipe, run, speed, inclination, words):
    study["source"] = [{"name": "well", "liquid_flow": speed * 0.00785398, "sand_rate": 1e-4}]
    study |= {"fluid": WATER, "component": [pipe(diameter=0.1, inclination=inclination)]}
    assert [words in warning for warning in said(run(study), "collect sand")] == [True] * bool(
        words
    )


def test_a_choke_that_is_too_far_closed_on_sand_earns_a_warning(study, pipe, run):
    """30 bar on water make sqrt(6000) m/s, and need a Cv of 76 for this flow."""
    well = {"name": "well", "liquid_flow": 0.1, "sand_rate": "0.05 g/s", "pressure": 40e5}
    for cv, warned in ((700, False), (800, True)):
        part = pipe(valve={"cv": cv, "outlet_pressure": 10e5})
        done = run(study | {"fluid": WATER, "source": [well], "component": [part]})
        (valve,) = done.summary["valves"]
        assert (valve["throttling_velocity"], valve["least_cv"]) == pytest.approx(
            (6000**0.5, cv / 10)
        )
        assert bool(said(done, "should use at least 10%")) == warned


def test_fast_wet_gas_earns_one_warning(study, run):
    study["source"][0]["gas_flow"] = 8
    assert len(said(run(study), "wet gas reaches 80 m/s")) == 1
