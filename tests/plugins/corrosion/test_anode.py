import numpy as np
import pytest

import wearcast as wc

BANK = {"area": 500, "mass": 800, "utilisation": 0.9, "capacity_ah_per_kg": 2000}
PAINT = {"breakdown": 0.02, "breakdown_per_year": 0.008}
WATER = {"count": 1, "driving_voltage": 0.25, "resistivity": "0.3 ohm*m"}


def anodes(**options):
    return wc.erosion("sacrificial-anode", **BANK | options)


@pytest.mark.parametrize(
    ("options", "demand", "years"),
    [
        ({"area": 100, "mass": 1000}, 0.09, 22.8311),
        (PAINT, 0.11, 24.9490),
        ({"breakdown": 0.05, "breakdown_per_year": 0.015, "utilisation": 0.85}, 0.11, 16.3511),
        ({"area": 50, "mass": 300, "utilisation": 0.8, "capacity_ah_per_kg": 700}, 0.02, 19.1781),
    ],
)
def test_the_life_is_that_of_the_closed_form(options, demand, years):
    assert anodes(**options).life_years(current_density=demand) == pytest.approx(years, abs=6e-5)
    assert anodes(**options).rate({"age_years": 3}, current_density=demand).warnings == ()


def test_a_coating_that_is_gone_gets_no_worse():
    """It is gone after 9 years, at a mean of 0.55. Old steel is bare from the start."""
    bank, bare = anodes(area=50, breakdown=0.1, breakdown_per_year=0.1), 1440e3 / (8760 * 5)
    lives = bank.life_years(current_density=[[0.1], [0]], age_years=[0, 20])
    assert lives == pytest.approx(np.array([[bare + 9 * 0.45, bare], [np.inf] * 2]), rel=1e-4)


def test_a_demand_beyond_the_anodes_output_is_flagged():
    bank = anodes(**PAINT, output=WATER | {"length": 2, "radius": 0.1})
    assert (bank.output.resistance, bank.output.current) == pytest.approx(
        (0.080740, 3.09636), rel=1e-5
    )
    assert bank.rate(current_density=0.1, age_years=[5, 6]).outside["current"].tolist() == [0, 1]
    assert anodes(output=WATER | {"length": 1, "width": 0.2}).output.resistance == 0.25
    assert anodes(output=WATER | {"area": 0.81}).output.resistance == pytest.approx(0.105)


def test_kilograms_never_pass_for_millimetres():
    rate = anodes().rate(current_density="100 mA/m2")
    assert rate.per_year == rate.conservative == pytest.approx(219)
    assert "kg" in repr(rate)
    for call in (
        lambda: rate.mm_per_year,
        lambda: anodes().solve("current_density", mm_per_year=1),
        lambda: wc.erosion("erosion-corrosion", erosion="norsok-m506", corrosion=anodes()),
    ):
        with pytest.raises(wc.InputError, match="wall"):
            call()
    found = anodes().solve("current_density", per_year="219 kg/year")
    assert found.conditions["current_density"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    "options",
    [
        {"breakdown": 0.05},
        {"breakdown_per_year": 0.01},
        {"utilisation": 90},
        {"mass": 0},
        {"output": WATER | {"length": 1}},
        {"output": WATER | {"length": 0.3, "radius": 0.1}},
    ],
)
def test_impossible_options_are_refused(options):
    with pytest.raises(wc.InputError):
        anodes(**options)


def test_the_protection_ends_when_the_anodes_cannot_give_the_current():
    """One anode gives 3.09636 A, against 500 m2 times i times (0.02 + 0.008 t)."""
    output = WATER | {"length": 2, "radius": 0.1}
    lives = anodes(**PAINT, output=output).life_years(current_density=[0.11, 0.5, 0])
    assert lives == pytest.approx([(3.09636 / 55 - 0.02) / 0.008, 0, np.inf], rel=1e-5)
    bare = anodes(output=output).life_years(current_density=[0.006, 0.007])
    assert bare == pytest.approx([1440e3 / (8760 * 3), 0])
    plenty = anodes(**PAINT, output=output | {"count": 10})
    assert plenty.life_years(current_density=0.11) == pytest.approx(24.9490, abs=6e-5)
