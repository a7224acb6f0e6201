import csv

import numpy as np
import pytest

import wearcast as wc

KV = 1.1560992  # in Cv


def cv(options, **columns):
    one_row = {name: [value] for name, value in columns.items()}
    return wc.indicator("flow-coefficient", **options).fit({"time": [0], **one_row}).value[0]


def liquid_kv(density, vapour, critical, inlet, outlet, flow, recovery):
    options = {"oil_density": density, "vapour_pressure": vapour, "critical_pressure": critical}
    options["pressure_recovery"] = recovery
    return cv(options, oil=flow, upstream_pressure=inlet, pressure_drop=inlet - outlet) / KV


def gas_kv(kelvin, grams, gamma, z, inlet, outlet, normal_flow, x_t):
    options = {"gas_density": 101.325 * grams / (8.314462618 * 288.15), "compressibility": z}
    options |= {"heat_capacity_ratio": gamma, "choked_pressure_ratio": x_t}
    columns = {"upstream_pressure": inlet, "pressure_drop": inlet - outlet, "temperature": kelvin}
    return cv(options, gas=normal_flow * 288.15 / 273.15, **columns) / KV


def test_the_examples_of_iec_60534():
    """As fluids 1.3.1 computes them. The second is choked."""
    water = 965.4, 70.1e3, 22120e3, 680e3, 220e3, 0.1
    assert liquid_kv(*water, 0.9) == pytest.approx(164.995, abs=1e-3)
    assert liquid_kv(*water, 0.6) == pytest.approx(238.058, abs=1e-3)
    gas = 433, 44.01, 1.3, 0.988, 680e3, 310e3, 3800 / 3600, 0.6
    assert gas_kv(*gas) == pytest.approx(62.652, abs=1e-3)


@pytest.mark.parametrize(("phase", "kv", "inputs"), [("liquid", liquid_kv, 7), ("gas", gas_kv, 8)])
def test_reference_values_from_fluids(shared, phase, kv, inputs):
    rows = list(csv.reader((shared / f"reference/iec60534_{phase}.csv").read_text().splitlines()))
    found = [kv(*map(float, row[:inputs])) for row in rows[1:]]
    assert found == pytest.approx([float(row[-1]) for row in rows[1:]], rel=1e-6)


FLUID = {"oil_density": 850, "gas_density": 0.9, "water_density": 1020, "compressibility": 0.9}
FLUID |= {"heat_capacity_ratio": 1.4, "choked_pressure_ratio": 0.6}
DAY = {"oil": 0.02, "gas": 2, "water": 0.01, "upstream_pressure": 80e5, "temperature": 350}


def test_a_mixture_follows_nystad_et_al():
    """Equations 1 and 2, by mass fractions."""
    flows = np.array([0.02 * 850, 2 * 0.9, 0.01 * 1020]) * 3600
    gas, expansion = 0.9 * 80 / 1.01325 * 288.15 / 350 / 0.9, 1 - 0.25 / (3 * 0.6)
    density = 1 / np.sum(flows / flows.sum() / [850, gas * expansion**2, 1020])
    expected = flows.sum() / (27.3 * 0.95 * np.sqrt(density * 20))
    assert cv(FLUID | {"piping_factor": 0.95}, **DAY, pressure_drop=20e5) == pytest.approx(expected)


def test_choked_flow_does_not_depend_on_the_outlet():
    free, choked, more = (cv(FLUID, **DAY, pressure_drop=drop) for drop in (30e5, 48e5, 70e5))
    assert free > choked == pytest.approx(more)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"pressure_drop": -1e5}, "pressure drop of zero or less"),
        ({"pressure_drop": 90e5}, "above the upstream pressure"),
        ({"water": -0.01}, "negative rate"),
        ({"oil": 0, "gas": 0, "water": 0}, "no flow"),
        ({"temperature": 77}, "150 to 1000 K"),
        ({"upstream_pressure": 80, "pressure_drop": 20}, "below 5000 Pa"),
    ],
)
def test_an_impossible_row_is_left_out_and_a_record_of_them_refused(change, reason):
    good = DAY | {"pressure_drop": 20e5}
    columns = {name: [value, change.get(name, value)] for name, value in good.items()}
    state = wc.indicator("flow-coefficient", **FLUID).fit({"time": [0, 1], **columns})
    assert [(reason in why, rows.tolist()) for why, rows in state.left_out.items()] == [(True, [1])]
    with pytest.raises(wc.InputError, match=reason):
        cv(FLUID, **good | change)


def test_a_density_is_never_guessed_but_for_water():
    with pytest.raises(wc.InputError, match="oil_density: is required"):
        cv({}, oil=0.01, pressure_drop=1e5)
    assert cv({}, water=1 / 3600, pressure_drop=1e5) == pytest.approx(KV, rel=1e-5)


def test_black_oil_gives_the_cv_of_the_volumes_at_the_inlet():
    """From pyResToolbox's properties: 1.20212 m3 of oil and 0.99078 of gas to a Sm3 of oil."""
    fluid = {"oil_density": 141.5 / 166.5 * 999.016, "gas_gravity": 0.75, "black_oil": True}
    row = {"oil": 0.01, "gas": 1.5, "upstream_pressure": 100e5, "temperature": 353.15}
    mass, y = 36 * (849.01 + 150 * 0.75 * 1.22522), 1 - 0.2 / (3 * 0.65)
    density = mass / (36 * (1.20212 + 0.99078 / y**2))
    expected = mass / (27.3 * (density * 20) ** 0.5)
    assert cv(fluid, **row, pressure_drop=20e5) == pytest.approx(expected, rel=1e-4)


def test_oil_with_all_its_gas_dissolved_still_chokes():
    fluid = {"oil_density": 850, "gas_density": 0.9, "black_oil": True}
    row = {"oil": 0.01, "gas": 0.5, "upstream_pressure": 300e5, "temperature": 353.15}
    assert cv(fluid, **row, pressure_drop=280e5) == cv(fluid, **row, pressure_drop=200e5)
