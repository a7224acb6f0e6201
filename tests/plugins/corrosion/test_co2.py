"""Unless a test says otherwise, its value was computed apart from wearcast, from the equations."""

import math

import numpy as np
import pytest

import wearcast as wc

WARM = {"temperature": "60 degC", "co2_fugacity": "1 bar"}
TABLE = np.array([5, 15, 20, 40, 60, 80, 90, 120, 150]) + 273.15


def loss(name, given, **options):
    return wc.erosion(name, **options).rate(given).mm_per_year


def test_de_waards_nomogram():
    hot = {"temperature": "120 degC", "co2_fugacity": "0.2 bar"}
    bare = loss("de-waard-1991", hot, scale=False)
    assert bare == pytest.approx(9.599, abs=5e-4)
    assert loss("de-waard-1991", hot) / bare == pytest.approx(0.667, abs=5e-4)
    assert loss("de-waard-1991", hot | {"gas_velocity": [19, 21]}) / bare == pytest.approx(
        [0.667, 1], abs=5e-4
    )


@pytest.mark.parametrize(
    ("more", "factor"),
    [
        ({"ph": 4}, 2.574),
        ({"ph": 5.2832}, 1),
        ({"ph": 6}, 0.8388),
        ({"glycol_fraction": "70 %"}, 10 ** (1.6 * math.log10(30) - 3.2)),
        ({"glycol_fraction": 0}, 1),
    ],
)
def test_de_waards_factors(more, factor):
    ratio = loss("de-waard-1991", WARM | more) / loss("de-waard-1991", WARM)
    assert ratio == pytest.approx(factor, rel=2e-4)


def test_the_fugacity_factor_applies_once():
    given = {"temperature": "60 degC", "pressure": "100 bara", "co2_fraction": 0.01}
    ratio = loss("de-waard-1991", given) / loss("de-waard-1991", WARM)
    assert ratio == pytest.approx(10 ** (0.67 * (0.0031 - 1.4 / 333.15) * 100))


def test_de_waard_1995():
    flow = WARM | {"velocity": 3}
    assert loss("de-waard-1995", flow, diameter=0.2) == pytest.approx(6.68070, abs=6e-6)
    assert loss("de-waard-1995", flow | {"ph": 5}, diameter=0.2) == pytest.approx(5.57734, abs=6e-6)
    hot = flow | {"temperature": 400, "co2_fugacity": "10 bar"}
    bare, scaled = (loss("de-waard-1995", hot, diameter=0.2, scale=s) for s in (False, True))
    assert scaled / bare == pytest.approx(10 ** (6 - 0.44 - 6.7))


def test_norsok_matches_neqsim():
    given = {"temperature": TABLE, "co2_fugacity": "1 bar", "ph": 5.5, "wall_shear": 19}
    neqsim = [0.295344, 0.917748, 2.55267, 4.785318, 4.048459, 3.195497, 0.819412, 1.199591]
    assert loss("norsok-m506", given) == pytest.approx([*neqsim, 0.192511], abs=6e-7)
    rate = wc.erosion("norsok-m506").rate(
        temperature="60 degC", pressure="40 bar", co2_fraction="1 %", ph=4, wall_shear=19
    )
    assert rate.conditions["co2_fugacity"] == pytest.approx(0.3613829e5)
    assert rate.mm_per_year == pytest.approx(6.309194)


def test_norsok_interpolates_finished_rates():
    given = WARM | {"temperature": "82.5 degC", "ph": 5.5, "wall_shear": 19}
    assert loss("norsok-m506", given) == pytest.approx(0.75 * 3.195497 + 0.25 * 0.819412)


def test_norsoks_ph_functions_join_up_and_fall():
    ph = np.linspace(3.5, 6.5, 3001)
    rates = loss("norsok-m506", WARM | {"temperature": TABLE[:, None], "ph": ph, "wall_shear": 19})
    steps = np.diff(rates) / rates[:, :1]
    assert np.all((steps < 0.012) & (steps > -0.03))


def test_norsoks_shear():
    water = WARM | {"ph": 5.5, "velocity": 3, "density": 1000, "viscosity": 1e-3}
    rate = wc.erosion("norsok-m506", diameter=0.2, roughness="50 um").rate(water)
    assert rate.conditions["wall_shear"] == pytest.approx(17.7594, abs=6e-5)
    assert rate.mm_per_year == pytest.approx(4.048459 * (17.7594 / 19) ** 0.146)
    with pytest.raises(wc.OptionError, match=r"roughness: is required .* unless wall_shear"):
        loss("norsok-m506", water, diameter=0.2)


@pytest.mark.parametrize(
    ("celsius", "bar", "fugacity", "molar", "ionic", "saturated", "ph"),
    [
        (25, 1, 1, 0, 0, False, 3.912),
        (60, 10, 1, 0, 0, False, 4.037),
        (60, 10, 1, 0, 0, True, 5.124),
        (60, 100, 2, 0.01, 0.5, False, 5.527),
        (120, 100, 2, 0.01, 0.5, False, 5.939),
    ],
)
def test_norsoks_ph(celsius, bar, fugacity, molar, ionic, saturated, ph):
    rate = wc.erosion("norsok-m506", iron_saturated=saturated).rate(
        temperature=f"{celsius} degC",
        pressure=f"{bar} bar",
        co2_fugacity=f"{fugacity} bar",
        bicarbonate=f"{molar * 61000} mg/L",
        ionic_strength=f"{ionic} mol/L",
        wall_shear=19,
    )
    assert rate.conditions["ph"] == pytest.approx(ph, abs=6e-4)


@pytest.mark.parametrize(
    ("name", "edge", "beyond"),
    [("temperature", "5 degC", "-5 degC"), ("ph", 6.5, 9), ("wall_shear", 1, 0)],
)
def test_norsok_holds_the_edge_of_its_range(name, edge, beyond):
    given = WARM | {"ph": 5, "wall_shear": 19, name: [edge, beyond]}
    rate = wc.erosion("norsok-m506").rate(given)
    assert rate.mm_per_year[1] == pytest.approx(rate.mm_per_year[0])
    assert rate.mm_per_year[1] > 0
    assert rate.outside[name].tolist() == [False, True]


def test_frost_is_flagged_and_celsius_without_a_unit_is_refused():
    model = wc.erosion("de-waard-1991")
    frost = model.rate(WARM, temperature="-5 degC")
    assert frost.mm_per_year == pytest.approx(10 ** (5.8 - 1710 / 268.15))
    assert "(5.5 to 80 °C): it is -5 °C" in frost.warnings[0]
    with pytest.raises(wc.InputError, match="A plain number is in K"):
        model.rate(WARM, temperature=60)


@pytest.mark.parametrize("name", ["de-waard-1991", "de-waard-1995", "norsok-m506"])
def test_no_co2_means_no_corrosion_and_other_metals_are_refused(name):
    options = {"diameter": 0.2} if name == "de-waard-1995" else {}
    given = WARM | {"co2_fugacity": 0, "ph": 6, "wall_shear": 1, "velocity": 3}
    assert loss(name, given, **options) == 0
    with pytest.raises(wc.OptionError, match="carbon-steel alone"):
        wc.erosion(name, material="duplex", **options)


def test_mishra():
    given = {"temperature": 300, "co2_pressure": "2 bar", "ph": 4}
    expected = 1e13 * 1e-4**1.33 * 2**0.67 * math.exp(-40e3 / (8.314463 * 300))
    found = loss("mishra", given, constant=1e13, activation_energy="40 kJ/mol")
    assert found == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("regression", "expected"), [(1, 1.1502), (2, 0.8156), (3, 4.45964), (4, 0.64402)]
)
def test_ossais_regressions(regression, expected):
    # Summed from table A.7 of Hansen (2016).
    given = {"temperature": "50 degC", "co2_pressure": "0.4 MPa", "ph": 5}
    given |= {"velocity": 3, "liquid_velocity": 1}
    assert loss("ossai", given, regression=regression) == pytest.approx(expected)


def test_a_negative_regression_counts_as_zero_and_is_flagged():
    rate = wc.erosion("ossai", regression=1).rate(
        temperature="5 degC", co2_pressure=1e3, velocity=[0, 5], ph=4
    )
    assert (rate.mm_per_year > 0).tolist() == [False, True]
    assert rate.outside["regression"].tolist() == [True, False]
