import math

import pytest

import wearcast as wc

WATER = {"velocity": 5, "density": 1000, "viscosity": 1e-3, "oxygen": 0.25}
BOTH = {"erosion": "dnv-straight-pipe", "corrosion": "de-waard-1991", "diameter": 0.1}
FLOW = {"velocity": 40, "sand_rate": 0.01, "temperature": 300, "co2_fugacity": 1e5}


def test_keating_and_nesic():
    rate = wc.erosion("keating-nesic").rate(oxygen=0.25, mass_transfer=1e-4)
    assert rate.mm_per_year == pytest.approx(11.189, abs=5e-4)  # from the stoichiometry


def test_mass_transfer_follows_from_the_flow():
    rate = wc.erosion("keating-nesic", diameter=0.04, diffusivity=2e-9).rate(WATER)
    sherwood = 0.0165 * 2e5**0.86 * 500**0.33
    assert rate.conditions["mass_transfer"] == pytest.approx(sherwood * 2e-9 / 0.04)
    with pytest.raises(wc.OptionError, match="diffusivity: is required"):
        wc.erosion("keating-nesic", diameter=0.04).rate(WATER)


def test_okhovat_agrees_with_its_equations_in_their_own_units():
    steel = {"heat_capacity": 449, "melting_point": 1808, "hardness": 820e6, "wall_density": 7800}
    grams_per_cm3, corroded = 0.01, 11.1889e-3
    k_e = 2.34e7 * 2650**0.25 * grams_per_cm3 * 5**3.5 / (449 * 1808**0.75 * 820e6**0.25)
    k_c = 7800 * (2 * 0.02 * corroded + corroded**2) / (2 * 0.02)
    kg_per_m2_year = k_e * 8766 / 1000 + k_c
    rate = wc.erosion("okhovat", diameter=0.04, **steel).rate(
        WATER, mass_transfer=1e-4, sand_rate=10 * 5 * math.pi * 0.02**2
    )
    assert rate.mm_per_year == pytest.approx(1e3 * kg_per_m2_year / 7800, rel=1e-5)


@pytest.mark.parametrize("synergy", [0, 0.5])
def test_two_models_add_up_with_their_synergy(synergy):
    e, c = 2.5e-5 * 40**2.6, 10 ** (5.8 - 1710 / 300)
    rate = wc.erosion("erosion-corrosion", synergy=synergy, **BOTH).rate(**FLOW)
    assert rate.mm_per_year == pytest.approx(e + c + synergy * math.sqrt(e * c))
    assert not rate.warnings


def test_the_combination_speaks_for_both_parts():
    model = wc.erosion("erosion-corrosion", **BOTH | {"corrosion": "de-waard-1995"})
    assert model.missing(["liquid_velocity", "gas_velocity", "temperature"]) == [
        "sand_rate",
        "co2_fugacity",
    ]
    rate = model.rate(FLOW, velocity=[5, 20, 300])
    assert rate.outside["velocity"].tolist() == [False, True, True]
    assert [warning.split(":")[0] for warning in rate.warnings] == [
        "dnv-straight-pipe",
        "de-waard-1995",
    ]
    with pytest.raises(wc.OptionError, match="Did you mean 'temperature'"):
        model.rate(FLOW, temprature=300)


def test_a_part_may_be_a_model_and_work_out_its_own_conditions():
    norsok = wc.erosion("norsok-m506", diameter=0.1, roughness=5e-5)
    given = FLOW | {"density": 100, "viscosity": 1e-4, "ph": 5, "sand_rate": 0}
    combined = wc.erosion("erosion-corrosion", **BOTH | {"corrosion": norsok}, synergy=2)
    assert combined.rate(given).mm_per_year == norsok.rate(given).mm_per_year


def test_no_corrosion_in_still_aerated_water_is_flagged():
    pipe = wc.erosion("keating-nesic", diameter=0.04, diffusivity=2e-9)
    rate = pipe.rate(oxygen=0.25, velocity=[0, 3], density=1000, viscosity=1e-3)
    assert rate.outside["mass_transfer"].tolist() == [True, False]
    assert "still water" in rate.warnings[0]
