"""The network of Hansen (2016), section 5, against rates computed apart from this project."""

import pytest

import wearcast as wc

RATES = {"choke 1": 0.06090, "choke 2": 0.03115, "elbow 1": 0.4749, "elbow 2": 0.9557}
RATES["elbow 3"] = 0.7673


def two_wells(**keys):
    choke = {"model": "dnv-choke-gallery", "gallery_radius": 0.25, "gap": 0.1, "height": 0.4}
    choke |= {"geometry_factor": 2, "material": "carbon-steel"}
    elbow = {"model": "mclaury-shirazi", "bend_radius_diameters": 1.5, "brinell": 120}
    elbow |= {"sharpness": 0.53, "characteristic_velocity": "superficial-liquid"}
    layout = [
        ("choke 1", ["well 1"], "5 in", choke),
        ("choke 2", ["well 2"], "5 in", choke),
        ("elbow 1", ["choke 1"], "5 in", elbow),
        ("elbow 2", ["choke 2"], "5 in", elbow),
        ("elbow 3", ["elbow 1", "elbow 2"], "7 in", elbow),
    ]
    fluid = {"liquid_density": 800, "gas_density": 100, "liquid_viscosity": 2e-3}
    fluid |= {"gas_viscosity": 1.5e-5, "particle_diameter": 250e-6, "particle_density": 2500}
    return keys | {
        "kind": "system",
        "fluid": fluid,
        "source": [
            {"name": "well 1", "liquid_flow": 0.1, "gas_flow": 0.5, "sand_rate": 0.002},
            {"name": "well 2", "liquid_flow": 0.3, "gas_flow": 0.3, "sand_rate": 0.002},
        ],
        "component": [
            {"name": name, "inlets": inlets, "diameter": bore, "wall": 0.01, "mechanisms": [model]}
            for name, inlets, bore, model in layout
        ],
    }


def agrees(run):
    for part in run.summary["components"]:
        assert part["mm_per_year"] == pytest.approx(RATES[part["name"]], rel=5e-4)
        assert part["life_years"] == pytest.approx(10 / RATES[part["name"]], rel=5e-4)
    assert run.summary["first_failure"]["component"] == "elbow 2"
    flagged = [w for w in run.warnings if "mclaury-shirazi: liquid_velocity is outside" in w]
    assert [warning.split(",")[0] for warning in flagged] == ["'elbow 1'", "'elbow 2'", "'elbow 3'"]


def test_gives_the_reference_rates_and_warns_of_the_liquid_velocities():
    agrees(wc.run(two_wells()))


def test_the_study_file_runs_as_written(shared):
    agrees(wc.run(shared / "studies" / "two-wells.toml"))


def test_in_the_sweep_of_the_liquid_flow_the_first_failure_moves_to_the_swept_line():
    sweep = {"input": "well 1.liquid_flow", "low": 0.1, "high": 1.0}
    points = wc.run(two_wells(sweep=[sweep])).summary["sweeps"][0]["points"]
    assert [point["value"] for point in points] == [x / 10 for x in range(1, 11)]
    assert points[0]["mm_per_year"] == pytest.approx(RATES, rel=5e-4)
    assert all(point["mm_per_year"]["elbow 2"] == pytest.approx(0.9557, 5e-4) for point in points)
    assert min(points[-1]["life_years"], key=points[-1]["life_years"].get) == "elbow 1"


def test_each_elbow_is_shown_beside_three_other_models():
    for entry in wc.run(two_wells()).summary["comparison"][2:]:
        shown = {row["model"] for row in entry["models"] if row["mm_per_year"]}
        assert shown == {"mclaury-shirazi", "dnv-bend", "salama-2000", "salama-venkatesh"}


def test_the_warning_names_the_model_within_its_range_before_a_harsher_one_outside():
    (warning,) = (text for text in wc.run(two_wells()).warnings if "disagree on 'elbow 1'" in text)
    assert "but dnv-bend gives" in warning and warning.endswith("with typical options.")
