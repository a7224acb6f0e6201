import math

import numpy as np
import pytest

import wearcast as wc

ELBOW = {"diameter": "2 in", "bend_radius_diameters": 1.5, "brinell": 120, "sharpness": 1}
SAND = {"sand_rate": "10 kg/day", "particle_diameter": 300e-6}
AIR = SAND | {"liquid_velocity": 0, "gas_velocity": 30, "density": 1.2, "viscosity": 1.8e-5}
WATER = SAND | {"liquid_velocity": 5, "gas_velocity": 0, "density": 1000, "viscosity": 1e-3}
PHASES = {"liquid_density": 1000, "gas_density": 1.2, "liquid_viscosity": 1e-3}
PHASES |= {"gas_viscosity": 1.8e-5, "surface_tension": 0.072}


def elbow(**changes):
    return wc.erosion("mclaury-shirazi", **ELBOW | changes)


def assert_starts_at(speed, model, liquid, gas):
    """The model erodes as one that starts at `speed`, in the same mixture."""
    rate = model.rate(SAND | PHASES, liquid_velocity=liquid, gas_velocity=gas)
    same = elbow().rate(rate.conditions, liquid_velocity=speed, gas_velocity=0)
    assert rate.mm_per_year == pytest.approx(same.mm_per_year, rel=1e-4)


# The expected values in this file were computed apart from wearcast, from the corrected equations.
def test_stagnation_lengths():
    assert elbow().stagnation_length == pytest.approx(0.0526206, rel=1e-6)
    tee = elbow(fitting="tee", bend_radius_diameters=None)
    assert tee.stagnation_length / 0.0254 == pytest.approx(2.4000, abs=1e-4)


@pytest.mark.parametrize(
    ("speed", "grain", "density", "viscosity", "impact"),
    [
        (30, 300e-6, 1.2, 1.8e-5, 29.67154),
        (20, 250e-6, 50, 1.5e-5, 12.77936),
        (5, 300e-6, 1000, 1e-3, 0.225835),
        (5, 100e-6, 900, 1e-2, 0.004819),
    ],
)
def test_impact_speeds(speed, grain, density, viscosity, impact):
    found = elbow().impact_speed(speed, density, viscosity, grain, 2650)
    assert found == pytest.approx(impact, rel=1e-6, abs=6e-7)


def test_dry_air():
    assert elbow().rate(AIR).mm_per_year == pytest.approx(76.7, abs=0.05)


@pytest.mark.parametrize(("flow", "relief"), [(AIR, 0.61972), (WATER, 0.24058)])
def test_a_long_radius_erodes_less(flow, relief):
    long = elbow(bend_radius_diameters=5).rate(flow).mm_per_year
    assert long / elbow().rate(flow).mm_per_year == pytest.approx(relief, abs=6e-6)


@pytest.mark.parametrize(
    ("inches", "liquid", "gas", "sand", "expected"),
    [(5, 0.1, 0.5, 2e-3, 0.4749), (5, 0.3, 0.3, 2e-3, 0.9557), (7, 0.4, 0.8, 4e-3, 0.7673)],
)
def test_the_elbows_of_hansens_case_study(inches, liquid, gas, sand, expected):
    area = math.pi / 4 * (0.0254 * inches) ** 2
    model = elbow(
        diameter=f"{inches} in", sharpness=0.53, characteristic_velocity="superficial-liquid"
    )
    rate = model.rate(
        liquid_velocity=liquid / area,
        gas_velocity=gas / area,
        liquid_density=800,
        gas_density=100,
        liquid_viscosity=2e-3,
        gas_viscosity=1.5e-5,
        sand_rate=sand,
        particle_diameter=250e-6,
        particle_density=2500,
    )
    assert rate.mm_per_year == pytest.approx(expected, abs=6e-5)
    assert rate.outside["liquid_velocity"]


def test_shirazi_spreads_its_mass_over_the_area():
    model = wc.erosion(
        "shirazi-1995", diameter="2 in", sharpness=0.53, area="20 cm2", wall_density=7800
    )
    kg_a_year = 1.73e-6 * 29.67154**1.623 * 0.53 * 3652.5
    assert model.rate(AIR).mm_per_year == pytest.approx(1e3 * kg_a_year / (7800 * 2e-3), rel=1e-6)


def test_the_ad_hoc_velocity_is_the_default():
    share, n = (1 / 21) ** 0.11, 1 - math.exp(-5)
    assert_starts_at(share**n + (1 - share) ** n * 20, elbow(), 1, 20)


@pytest.mark.parametrize("pattern", ["bubble", "churn"])
def test_bubble_and_churn_flow_start_at_the_mixture_velocity(pattern):
    assert_starts_at(9, elbow(characteristic_velocity=f"mazumder-{pattern}"), 4, 5)


def test_slug_flow():
    model = elbow(characteristic_velocity="mazumder-slug", inclination="90 deg")
    # Gomez's holdup in a vertical pipe, at a Reynolds number of 1e5, is 0.38487.
    total, holdup = 100 / 50.8, math.exp(-0.45 * math.pi / 2 - 0.248)
    bubbles = 1.2 * total + 1.53 * (9.80665 * 0.072 * 998.8e-6) ** 0.25 * holdup**0.5
    assert_starts_at(total - bubbles * (1 - holdup), model, 0.5, total - 0.5)
    assert model.missing(AIR) == [name for name in PHASES if name != "gas_viscosity"]
    assert model.rate(SAND | PHASES, liquid_velocity=0, gas_velocity=0).mm_per_year == 0
    with pytest.raises(wc.InputError, match="too fast for slug flow"):
        model.rate(SAND | PHASES, liquid_velocity=1, gas_velocity=14)


def test_annular_flow():
    d, film = 0.0508, 5e-4
    weber = 1.2 * 30**2 * d / 0.072 * (998.8 / 1.2) ** (1 / 3)
    e = math.tanh(7.25e-7 * weber**1.25 * (1e6 * 0.5 * d) ** 0.25)
    in_film = 0.5 * (1 - e) * d**2 / (d**2 - (d - 2 * film) ** 2)
    model = elbow(characteristic_velocity="mazumder-annular", film_thickness=film)
    assert_starts_at((1 - e) * in_film + e * 24 * (d / (d - 2 * film)) ** 2, model, 0.5, 30)
    slow = model.rate(SAND | PHASES, liquid_velocity=0.2, gas_velocity=5)
    assert set(slow.outside) == {"gas_velocity", "approach_velocity"}


@pytest.mark.parametrize(
    "options",
    [
        {"characteristic_velocity": "superficial-liquid"},
        {"characteristic_velocity": "mazumder-slug", "inclination": 0},
        {"characteristic_velocity": "mazumder-annular", "film_thickness": 1e-3},
    ],
)
def test_dry_gas_is_refused_where_the_liquid_carries_the_sand(options):
    with pytest.raises(wc.InputError, match="dry gas"):
        elbow(**options).rate(AIR | PHASES)


def test_dry_gas_pure_liquid_and_no_flow_are_limits():
    for flow, absent in ((AIR, "liquid_velocity"), (WATER, "gas_velocity")):
        none, trace = elbow().rate(flow | {absent: [0, 1e-60]}).mm_per_year
        assert none == pytest.approx(trace, rel=1e-5)
    assert elbow().rate(AIR, gas_velocity=0).mm_per_year == 0
    assert elbow().rate(AIR, gas_velocity=-0.0, liquid_velocity=-0.0).mm_per_year == 0
    assert elbow().rate(AIR, liquid_velocity=-0.0).mm_per_year == pytest.approx(76.7, abs=0.05)


def test_the_greatest_velocity_keeps_the_ratio_of_the_phases():
    flow = SAND | PHASES | {"liquid_velocity": 1, "gas_velocity": 20}
    allowed = elbow().rate(flow, liquid_velocity=[0.5, 2], gas_velocity=[10, 40]).mm_per_year
    found = elbow().solve("velocity", flow, mm_per_year=allowed).conditions
    np.testing.assert_allclose([found["velocity"], found["gas_velocity"]], [[10.5, 42], [10, 40]])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bend_radius_diameters": None}, "is required for an elbow"),
        ({"fitting": "tee"}, "is only for an elbow"),
        ({"characteristic_velocity": "mazumder-annular"}, "film_thickness: is required"),
        ({"characteristic_velocity": "mazumder-slug"}, "inclination: is required"),
        ({"material": "hdpe"}, "steel alone"),
    ],
)
def test_options_that_do_not_fit_are_refused(options, message):
    with pytest.raises(wc.OptionError, match=message):
        elbow(**options)
