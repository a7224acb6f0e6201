"""Unless a test says otherwise, its value was computed apart from wearcast, from the equations."""

import numpy as np
import pytest

import wearcast as wc

MM_PER_YEAR = 1e3 * 365.25 * 86400
AIR = {"velocity": 30, "density": 1.2, "viscosity": 1.8e-5, "particle_diameter": "300 um"}
AIR |= {"sand_rate": "10 kg/day"}


def test_api_14e_matches_fluids(shared):
    table = np.loadtxt(shared / "reference" / "api14e.csv", delimiter=",", skiprows=1)
    found = [wc.erosion("api-14e", c=c).velocity_limit(density) for density, c, _ in table]
    assert found == pytest.approx(table[:, 2], rel=1e-6)


def test_api_14e_gives_a_limit_and_no_rate():
    rule = wc.erosion("api-14e", c=100)
    assert rule.velocity_limit(density="1.2 kg/m3") == pytest.approx(111.36142)  # fluids 1.3.1
    with pytest.raises(wc.InputError, match="a velocity limit, not a rate"):
        rule.rate(density=1.2)
    with pytest.raises(wc.InputError, match="density"):
        rule.velocity_limit(0)


@pytest.mark.parametrize(
    ("name", "options", "expected"),
    [
        ("dnv-bend", {"bend_radius_diameters": 1.5, "geometry_factor": 1}, 3.96),
        ("salama-venkatesh", {"hardness": "1.55e5 psi", "sand_density": "945 lb/bbl"}, 51.7),
        ("salama-2000", {}, 158.5),
        ("salama-2000", {"fitting": "tee"}, 158.5 * 5.5 / 68),
        ("salama-2000", {"fitting": "dry-gas-tee"}, 158.5 * 5.5 / 1379),
    ],
)
def test_a_two_inch_fitting_in_air(name, options, expected):
    model = wc.erosion(name, diameter="2 in", material="carbon-steel", **options)
    assert model.rate(AIR).mm_per_year == pytest.approx(expected, rel=1.3e-3)


def test_salama_in_dense_gas():
    rate = wc.erosion("salama-2000", diameter="2 in").rate(
        AIR, velocity=20, density=50, particle_diameter=250e-6
    )
    assert rate.mm_per_year == pytest.approx(1.4091, abs=5e-5)


@pytest.mark.parametrize(
    ("degrees", "f"), [(15, 0.8977), (30, 0.9925), (45, 0.9854), (60, 0.8937), (90, 0.5685)]
)
def test_haugens_angle_function(degrees, f):
    model = wc.erosion("haugen", material="carbon-steel", angle=f"{degrees} deg", area=1e-3)
    loss = model.rate(impact_velocity=50, sand_rate=1).mm_per_year
    assert loss / MM_PER_YEAR * 7.8 / (2e-9 * 50**2.6) == pytest.approx(f, abs=6e-5)


def test_haugen_refuses_a_brittle_wall():
    with pytest.raises(wc.OptionError, match="steel alone"):
        wc.erosion("haugen", material="dc-05-tungsten", angle=1, area=1e-3)


def test_sundararajan_and_shewmon():
    steel = {"heat_capacity": 449, "melting_point": 1808, "wall_density": 7800, "area": 1e-3}
    model = wc.erosion("sundararajan-shewmon", hardness="820 MPa", **steel)
    loss = model.rate(velocity=50, sand_rate=1).mm_per_year
    assert loss / MM_PER_YEAR * 7.8 == pytest.approx(3.913e-5, abs=5e-9)
    with pytest.raises(wc.OptionError, match="Write it with its unit"):
        model.replace(hardness=820)


@pytest.mark.parametrize(
    ("name", "options", "impact", "m3_per_kg"),
    [
        ("impact-dnv", {"material": "carbon-steel"}, (50, 90, 250), 3.137e-5 / 7800),
        ("impact-oka", {"hardness": "1.8 GPa"}, (104, 90, 326), 60.5732e-9),
        ("impact-oka", {"hardness": "1.8 GPa"}, (50, 30, 250), 14.6305e-9),
        ("impact-oka", {"hardness": 1e9, "particle": "silicon-carbide"}, (198, 90, 326), 360e-9),
        ("impact-oka", {"hardness": 1e9, "particle": "glass-bead"}, (100, 90, 200), 27e-9),
        (
            "impact-ecrc",
            {"brinell": 180, "sharpness": 1, "wall_density": 7800},
            (50, 30, 250),
            1.518043e-4 / 7800,
        ),
        ("impact-finnie", {"flow_stress": 2e9, "cutting_fraction": 1}, (50, 30, 250), 7.8125e-8),
        ("impact-finnie", {"flow_stress": 2e9, "cutting_fraction": 1}, (50, 15, 250), 9.34494e-8),
        ("impact-finnie", {"flow_stress": 2e9, "cutting_fraction": 1}, (50, 90, 250), 0),
    ],
)
def test_impact_laws(name, options, impact, m3_per_kg):
    speed, degrees, microns = impact
    given = {"impact_velocity": speed, "impact_angle": f"{degrees} deg", "face_area": 2}
    given |= {"particle_diameter": f"{microns} um", "sand_rate": 2}
    volume = wc.erosion(name, **options).rate(given).mm_per_year / MM_PER_YEAR
    assert volume == pytest.approx(m3_per_kg, rel=2e-4 if "dnv" in name else 4e-6, abs=1e-30)
