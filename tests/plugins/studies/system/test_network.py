import numpy as np
import pytest

import wearcast as wc


def test_life_is_the_allowance_over_the_rate_even_beyond_the_horizon(study, parts):
    study["component"][0]["minimum_wall"] = "4 mm"
    pipe = parts(study | {"horizon": "24 month"})["pipe"]
    assert (pipe["mm_per_year"], pipe["life_years"]) == pytest.approx((1, 6))


def test_flows_and_sand_add_at_a_junction_in_any_order_of_tables(study, pipe, parts):
    study["source"].append({"name": "other", "liquid_flow": 0.5, "sand_rate": 0.03})
    study["component"].insert(0, pipe("header", ["pipe", "other"]))
    assert parts(study)["header"]["mm_per_year"] == pytest.approx(0.04 * 15**2)


def test_a_junction_conserves_mass_and_takes_the_lower_pressure(study, pipe, run):
    study["source"][0] |= {"pressure": "100 bar", "temperature": 300}
    study["source"].append(study["source"][0] | {"name": "low", "pressure": "50 bar"})
    study["source"][1]["gas_density"] = 60
    study["component"] = [pipe(inlets=["well", "low"])]
    result = run(study)
    flow, density = (result.results[f"steps/gas_{key}"].item() for key in ("flow", "density"))
    assert flow == pytest.approx(2 * 0.75 + 0.75)
    assert flow * density == pytest.approx(0.75 * 80 + 0.75 * 60)
    assert any("'pipe' differ in pressure: 50 and 100 bar" in text for text in result.warnings)


def test_a_split_divides_flow_and_sand_and_may_join_again(study, pipe, parts):
    branches = [pipe("a", share=0.25), pipe("b", share=0.75)]
    found = parts(study | {"component": [*branches, pipe("c", ["a", "b"])]})
    assert [part["mm_per_year"] for part in found.values()] == pytest.approx([1 / 64, 27 / 64, 1])


def test_a_flow_that_is_counted_twice_is_flagged(study, pipe, run, refusal):
    study["component"] = [pipe("a"), pipe("b")]
    assert "'a', 'b' take 200 % of the flow of 'well'" in run(study).warnings[0]
    study["component"].append(pipe("c", ["a", "b"]))
    assert "'c' would get 200 % of the flow of 'well'" in refusal(study)


def test_several_mechanisms_add_and_an_outside_model_gets_its_own_condition(study, parts):
    study["fluid"]["biofilm"] = "250 um"
    study["component"][0]["mechanisms"] = ["square", "microbes"]
    pipe = parts(study)["pipe"]
    assert [one["mm_per_year"] for one in pipe["mechanisms"]] == pytest.approx([1, 0.25])
    assert pipe["life_years"] == pytest.approx(8)


def test_a_components_own_condition_does_not_travel_downstream(study, pipe, parts):
    study["component"] = [pipe(conditions={"velocity": "20 m/s"}), pipe("next", ["pipe"])]
    assert [part["mm_per_year"] for part in parts(study).values()] == pytest.approx([4, 1])


def test_a_part_that_only_rubs_needs_no_source():
    model = {"model": "adhesive-wear", "hardness": 2e9, "area": 1e-4, "coefficient": 1e-6}
    conditions = {"load": "100 N", "sliding_speed": "1 mm/s"}
    seal = {"name": "seal", "wall": 0.002, "mechanisms": [model], "conditions": conditions}
    found = wc.run({"kind": "system", "component": [seal]}).summary["components"][0]
    archard = 1e-6 * 100 * 1e-3 / 2e9 / 1e-4 * 1e3 * 365.25 * 86400
    assert found["mm_per_year"] == pytest.approx(archard)


@pytest.mark.parametrize("phase", ["liquid", "gas"])
def test_a_single_phase_needs_no_properties_of_the_other(study, parts, phase):
    bend = {"bend_radius_diameters": 1.5, "geometry_factor": 1, "material": "duplex"}
    study["fluid"] = {f"{phase}_density": 333.3, f"{phase}_viscosity": 3.4e-4}
    study["fluid"]["particle_diameter"] = 250e-6
    flow = {f"{phase}_flow": 15 * np.pi / 4 * 0.1**2, "sand_rate": "1 t/year"}
    study["source"] = [{"name": "well", **flow}]
    study["component"][0] |= {"diameter": 0.1, "mechanisms": [{"model": "dnv-bend", **bend}]}
    # 0.014322 mm for each tonne, as pysand gives for the example of DNV-RP-O501.
    assert parts(study)["pipe"]["mm_per_year"] == pytest.approx(0.014322, rel=3e-3)


@pytest.mark.parametrize("change", [{"sand_rate": 0}, {"liquid_flow": 0, "gas_flow": 0}])
def test_without_sand_or_flow_the_life_is_endless_and_says_so(study, run, change):
    study["source"][0] |= change
    summary = run(study).summary
    pipe = summary["components"][0]
    assert (pipe["status"], pipe["mm_per_year"], pipe["life_years"]) == ("no-trend", 0, None)
    assert summary["first_failure"] == {"component": None, "life_years": None}


def test_a_component_without_a_mechanism_is_not_called_safe(study, parts):
    study["component"].append({"name": "tee", "inlets": "pipe"})
    tee = parts(study)["tee"]
    assert (tee["status"], tee["mm_per_year"], tee["life_years"]) == ("skipped", None, None)


def test_a_wall_below_its_minimum_has_failed(study, parts):
    study["component"][0]["minimum_wall"] = "11 mm"
    pipe = parts(study)["pipe"]
    assert (pipe["status"], pipe["life_years"]) == ("failed", 0)


def test_a_burst_criterion_takes_its_sizes_from_the_component(study, run):
    # The second example of pipenostics: 9 mm of 14.5 mm are lost at 34.0118 MPa.
    limit = {"model": "dnv-rp-f101", "pressure": "340.118 barg", "defect_length": "200 mm"}
    limit["tensile_strength"] = "455.1 MPa"
    study["component"][0] |= {"diameter": "190 mm", "wall": "14.5 mm", "minimum_wall": limit}
    study["fluid"]["pressure"] = "400 bar"
    result = run(study)
    assert result.summary["components"][0]["minimum_wall_mm"] == pytest.approx(5.5, abs=1e-3)
    assert any("but its line reaches 400 bar" in warning for warning in result.warnings)
    assert run(result).summary == result.summary


def test_a_wall_that_was_meant_in_millimetres_is_flagged(study, run):
    study["component"][0]["wall"] = 10
    assert "The wall of 'pipe' is 10 m. A plain number is in metres." in run(study).warnings


def test_a_loop_names_its_components(study, pipe, refusal):
    study["component"] = [pipe("a", ["well", "c"]), pipe("b", ["a"]), pipe("c", ["b"])]
    assert "the network has a loop: 'a' → 'b' → 'c' → 'a'" in refusal(study)


def test_a_condition_in_which_the_inlets_differ_is_not_guessed(study, pipe, refusal, parts):
    study["source"] = [
        study["source"][0] | {"name": n, "biofilm": x} for n, x in [("a", 0), ("b", 1)]
    ]
    study["component"] = [pipe(inlets=["a", "b"], mechanisms=["microbes"])]
    assert "in 'pipe': microbes needs biofilm, but its inlets differ" in refusal(study)
    study["component"][0]["conditions"] = {"biofilm": "2 mm"}
    assert parts(study)["pipe"]["mm_per_year"] == pytest.approx(2)


def test_a_source_without_sand_is_not_taken_to_have_none(study, refusal):
    study["source"].append({"name": "other", "gas_flow": 1})
    study["component"][0]["inlets"].append("other")
    assert "needs sand_rate. Give it in [fluid], in the source 'other'" in refusal(study)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"inlets": ["wel"]}, "'pipe' has an unknown inlet, 'wel'. Did you mean 'well'?"),
        ({"inlets": ["pipe"]}, "loop: 'pipe' → 'pipe'"),
        ({"inlets": ["well", "well"]}, "in 'pipe': names an inlet twice"),
        ({"inlets": []}, "in 'pipe': square needs velocity"),
        ({"name": "well"}, "component[1].name: 'well' is source[1] too"),
        ({"wall": None}, "component[1].wall: in 'pipe': is required"),
        ({"wall": "-1 mm"}, "component[1].wall: in 'pipe': should be greater than 0"),
        ({"diameter": None}, "in 'pipe': square needs velocity, so the component needs a diameter"),
        ({"mechanisms": ["microbes"]}, "mechanisms[1]: in 'pipe': microbes needs biofilm"),
        ({"mechanisms": ["de-waard-1991"]}, "in 'pipe': de-waard-1991 needs"),
        ({"mechanisms": [{"model": "square", "k": -1}]}, "mechanisms[1].k: in 'pipe'"),
        ({"mechanisms": ["sqare"]}, "Did you mean 'square'?"),
        ({"mechanisms": [{"model": "api-14e", "c": 100}]}, "gives a limit, not a rate"),
        ({"mechanisms": []}, "at least one needs a mechanism"),
        ({"minimum_wall": -1}, "minimum_wall: in 'pipe': should be a length from 0"),
        ({"conditions": {"ph": 15}}, "conditions.ph: in 'pipe': must be at most 14"),
        ({"conditions": {"gas_flow": 1}}, "belongs in a source"),
    ],
)
def test_a_fault_in_a_component_names_it(study, refusal, change, message):
    study["component"][0] |= change
    assert message in refusal(study)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sand_rat": 1}, "source[1].sand_rat: in 'well': unknown key. Did you mean 'sand_rate'?"),
        ({"gas_flow": -1}, "source[1].gas_flow: in 'well': must be at least 0"),
        ({"gas_flow": "1 kg/s"}, "source[1].gas_flow: in 'well'"),
        ({"gas_flow": [1, 2]}, "What varies in time needs a profile"),
        ({"gas_flow": float("nan")}, "source[1].gas_flow"),
        (
            {"gas_flow": "1 Sm3/s"},
            "in 'well': gas at standard conditions needs the line's pressure",
        ),
        ({"density": 500}, "give liquid_density and gas_density"),
    ],
)
def test_a_fault_in_a_source_names_it(study, refusal, change, message):
    study["source"][0] |= change
    assert message in refusal(study)


@pytest.mark.parametrize("time", [30, "30", "30 m", "0 year"])
def test_a_time_needs_a_unit_of_time(study, refusal, time):
    assert refusal(study | {"horizon": time}).startswith("horizon: ")


def test_numpy_numbers_are_accepted_as_conditions(study, parts):
    study["fluid"] = {"liquid_density": np.int64(800), "sand_rate": np.float32(0.5)}
    del study["source"][0]["sand_rate"]
    assert parts(study)["pipe"]["mm_per_year"] == pytest.approx(50)


def test_an_optional_condition_that_is_lost_at_a_junction_earns_a_warning(study, pipe, run):
    study["fluid"] |= {"temperature": "60 degC", "co2_fugacity": "1 bar"}
    study["source"] = [study["source"][0] | {"name": f"pH {ph}", "ph": ph} for ph in (4, 4.2)]
    study["component"] = [pipe(inlets=["pH 4", "pH 4.2"], mechanisms=["de-waard-1991"])]
    assert any("'pipe' is worked out without ph" in text for text in run(study).warnings)
    study["component"][0]["conditions"] = {"ph": 4}
    assert not any("without ph" in text for text in run(study).warnings)


def test_a_local_condition_that_no_mechanism_takes_earns_a_warning(study, run):
    study["component"][0]["conditions"] = {"impact_velocity": 60, "velocity": 5}
    assert "No mechanism of 'pipe' takes account of its impact_velocity." in run(study).warnings


def test_a_temperature_that_looks_like_fahrenheit_earns_a_warning(study, run):
    study["fluid"]["temperature"] = 180
    assert any(text.startswith("'well', temperature is 180 K") for text in run(study).warnings)


def test_advice_asks_only_for_what_is_lacking(study, pipe, refusal):
    study["fluid"] |= {"temperature": "60 degC", "co2_pressure": "2 bar"}
    study["component"] = [pipe(mechanisms=["de-waard-1991"])]
    assert "needs co2_fugacity, or else pressure to work it out" in refusal(study)
