"""Each expected value is the closed form of Hansen (2016), section 3.1, for one year."""

import math

import pytest

import wearcast as wc

CONTACT = {"hardness": "2 GPa", "area": "1 cm2"}
STRAINS = {"failure_strain": 10, "strain": 0.01}
# 100 N over 1 km, against 2 GPa, is 5e-5 m3: 500 mm over 1 cm2.
ARCHARD = 500


@pytest.mark.parametrize(
    ("name", "options", "mm"),
    [
        ("adhesive-wear", {"coefficient": 1e-4}, 1e-4 * ARCHARD),
        ("corrosive-wear", {"coefficient": 1e-5}, 1e-5 * ARCHARD),
        ("abrasive-wear-ductile", {"coefficient": 1e-2}, 1e-2 * ARCHARD),
        ("abrasive-wear-ductile", {"half_angle": "60 deg"}, 2 / math.pi / 3**0.5 * ARCHARD),
        (
            "abrasive-wear-brittle",
            {"coefficient": 1e-3, "toughness": "4 MPa*m^0.5", "youngs_modulus": "64 GPa"},
            1e-3 * 100 ** (9 / 8) / (2000 * 2e9 ** (5 / 8)) * 16 * 1000 * 1e7,
        ),
        (
            "fatigue-wear-coffin-manson",
            STRAINS | {"plastic_fraction": 0.5, "friction": 0.1},
            3 * 3**0.5 * 0.05 / (10**2 * 0.01**-1) * ARCHARD,
        ),
    ],
)
def test_sliding(name, options, mm):
    rate = wc.erosion(name, **CONTACT, **options).rate(load=100, sliding_speed="1 km/year")
    assert rate.mm_per_year == pytest.approx(mm)


@pytest.mark.parametrize(
    ("name", "cycles"),
    [("fatigue-wear-ratcheting", 1000), ("fatigue-wear-cyclic-plasticity", 2000**2)],
)
def test_a_layer_is_lost_in_each_life(name, cycles):
    model = wc.erosion(name, layer="0.1 mm", **STRAINS)
    assert model.cycles_to_failure() == pytest.approx(cycles)
    assert model.rate(cycle_rate=f"{3 * cycles} 1/year").mm_per_year == pytest.approx(0.3)


def test_half_the_load_gives_a_ball_bearing_eight_lives():
    bearing = wc.erosion(
        "fatigue-wear-rolling", layer=1e-4, reference_load="10 kN", reference_cycles=1e6, exponent=3
    )
    assert bearing.cycles_to_failure(["5 kN", 0]).tolist() == [8e6, math.inf]
    assert bearing.rate(load=5000, cycle_rate="8e6 1/year").mm_per_year == pytest.approx(0.1)


@pytest.mark.parametrize("options", [{}, {"coefficient": 0.1, "half_angle": 1}])
def test_ductile_abrasion_takes_a_coefficient_or_a_cone(options):
    with pytest.raises(wc.OptionError, match="either this or half_angle"):
        wc.erosion("abrasive-wear-ductile", **CONTACT, **options)
