import numpy as np
import pytest
from scipy.optimize import brentq

import wearcast as wc

DAY = 86400
WELL = {"pressure": "100 bara", "temperature": "80 degC", "oil_flow": 1, "gas_flow": 150}
WELL |= {"oil_api": 35, "gas_gravity": 0.75}


def at(bara, celsius):
    return {"pressure": bara * 1e5, "temperature": celsius + 273.15}


@pytest.mark.parametrize(
    ("bara", "celsius", "rates", "z", "bore", "expected"),
    [
        (40, 80, (1000, 300, 4e5), 0.93, 0.127, (11.70860, 116.5332, 1.835925e-4)),
        (100, 60, (200, 0, 2e6), 0.85, 0.1524, (12.72584, 92.57845, 3.479386e-5)),
        (15, 50, (3000, 2000, 1.5e5), 0.97, 0.2, (5.890915, 294.9677, 4.605931e-4)),
    ],
)
def test_the_mixture_agrees_with_pysand(bara, celsius, rates, z, bore, expected):
    """Its standard volumes are at 289 K, and its gas constant is 8314."""
    oil, water, gas = np.array(rates) / DAY
    flows = {"oil_flow": oil, "water_flow": water, "gas_flow": gas * 288.15 / 289}
    fluid = {"oil_density": 850, "water_density": 1020, "gas_gravity": 20 / 28.97}
    fluid |= {"oil_viscosity": 2e-3, "water_viscosity": 6e-4, "gas_viscosity": 1.5e-5}
    line = wc.line_conditions(
        **at(bara, celsius), **flows, **fluid, compressibility=z, diameter=bore
    )
    assert (line["velocity"], line["viscosity"]) == pytest.approx(expected[::2], rel=1e-6)
    assert line["density"] == pytest.approx(expected[1], rel=6e-5)


@pytest.mark.parametrize(
    ("bara", "celsius", "gravity", "z", "density", "centipoise"),
    [
        (20, 60, 0.70, 0.96460, 15.179, 0.012196),
        (100, 60, 0.70, 0.84825, 86.307, 0.015054),
        (200, 90, 0.65, 0.89768, 138.948, 0.019574),
        (150, 10, 0.75, 0.63473, 218.103, 0.024201),
        (500, 120, 0.80, 1.19782, 295.955, 0.037334),
    ],
)
def test_the_gas_agrees_with_pyrestoolbox(bara, celsius, gravity, z, density, centipoise):
    line = wc.line_conditions(**at(bara, celsius), gas_flow=1, gas_gravity=gravity)
    assert line["compressibility"] == pytest.approx(z, abs=6e-6)
    assert line["density"] == pytest.approx(density, abs=1e-3)
    assert 1e3 * line["viscosity"] == pytest.approx(centipoise, abs=6e-7)


@pytest.mark.parametrize(
    ("state", "api", "gravity", "gor", "bubble", "rs", "bo", "volume", "overstated"),
    [
        ((20, 60), 35, 0.75, 150, 207.307, 9.8205, 1.05814, 8.9422, 1.09),
        ((100, 80), 35, 0.75, 150, 223.687, 57.5249, 1.20212, 2.1929, 1.31),
        ((200, 90), 40, 0.70, 200, 270.819, 139.1904, 1.44268, 1.7844, 1.28),
        ((150, 70), 25, 0.80, 100, 194.236, 73.4777, 1.23455, 1.4037, 1.29),
    ],
)
def test_the_oil_agrees_with_pyrestoolbox(
    state, api, gravity, gor, bubble, rs, bo, volume, overstated
):
    well = at(*state) | {"oil_flow": 1, "gas_flow": gor, "oil_api": api, "gas_gravity": gravity}
    line, ideal = (
        wc.line_conditions(**well, black_oil=True),
        wc.line_conditions(**well, compressibility=1),
    )
    assert line["bubble_point"] / 1e5 == pytest.approx(bubble, abs=6e-4)
    assert line["solution_gor"] == pytest.approx(rs, abs=6e-5)
    assert line["formation_volume_factor"] == pytest.approx(bo, abs=6e-6)
    total, free = (one["liquid_flow"] + one["gas_flow"] for one in (line, ideal))
    assert total == pytest.approx(volume, abs=6e-5)
    assert free / total == pytest.approx(overstated, abs=6e-3)
    assert total * line["density"] == pytest.approx(free * ideal["density"], rel=1e-12)


def test_z_is_the_root_of_its_equation_from_vacuum_to_near_the_critical_point():
    a = [0.3265, -1.07, -0.5339, 0.01569, -0.05165, 0.5475, -0.7361, 0.1844, 0.1056, 0.6134, 0.721]

    def miss(z, p, t):
        r, pair = 0.27 * p / (z * t), a[6] / t + a[7] / t**2
        first = a[0] + a[1] / t + a[2] / t**3 + a[3] / t**4 + a[4] / t**5
        last = a[9] * (1 + a[10] * r**2) * r**2 / t**3 * np.exp(-a[10] * r**2)
        return 1 + first * r + (a[5] + pair) * r**2 - a[8] * pair * r**5 + last - z

    p, t = np.geomspace(0.001, 40, 60)[:, None], np.array([1.051, 1.1, 1.2, 1.5, 2, 3, 4])
    state = {"pressure": p * 622.2 * 6894.757293168361, "temperature": t * 444.7 / 1.8}
    line = wc.line_conditions(**state, gas_flow=1, gas_gravity=1)
    exact = np.vectorize(lambda p, t: brentq(miss, 0.1, 6, (p, t), xtol=1e-14))(p, t)
    assert line["compressibility"] == pytest.approx(exact, rel=1e-9)
    assert len(line.warnings) == 2


def test_arrays_broadcast_across_blocks_and_may_be_empty():
    pressure, oil = np.linspace(5e5, 400e5, 9000), np.array([[0], [1]])
    well = WELL | {"black_oil": True, "water_flow": 0.3, "water_density": 1020}
    line = wc.line_conditions(**well | {"pressure": pressure, "oil_flow": oil})
    for row, column in ((0, 0), (1, 5), (1, 8999)):
        one = wc.line_conditions(**well | {"pressure": pressure[column], "oil_flow": row})
        assert line["density"][row, column] == pytest.approx(one["density"], rel=1e-10)
    assert line["gas_flow"][1, -1] == 0 < line["gas_flow"][0, -1]  # undersaturated; no oil
    assert wc.line_conditions(**well | {"pressure": []})["density"].shape == (0,)


def test_a_shut_line_is_full_of_oil_and_a_cold_one_is_flagged():
    shut = wc.line_conditions(**WELL | {"oil_flow": 0, "gas_flow": 0}, black_oil=True, diameter=0.1)
    assert (shut["velocity"], shut["density"]) == (0, shut["liquid_density"])
    cold = wc.line_conditions(**WELL | {"temperature": "4 degC"}, black_oil=True)
    assert "temperature is outside" in cold.warnings[0]


def test_a_liquid_in_barrels_counts_as_standard():
    line = wc.line_conditions(oil_flow="1000 bbl/d", water_flow="1000 stb/d")
    assert line["liquid_flow"] * DAY == pytest.approx(317.9746)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"pressure": 100}, "pressure: must be at least"),
        ({"temperature": 80}, "temperature: must be at least"),
        ({"oil_flow": [1, -1]}, "at index 1"),
        ({"gas_flow": np.nan}, "NaN"),
        ({"gas_flow": "1e5 m3/day"}, "cannot be converted"),
        ({"gas_gravity": 20}, "at most 2"),
        ({"gas_gravity": None}, "gas_gravity: or gas_density is required"),
        ({"gas_gravity": None, "gas_density": 60}, "natural gas"),
        ({"gas_density": 0.9}, "not both"),
        ({"oil_api": None}, "required for black_oil"),
        ({"oil_api": None, "oil_density": 1200}, "611 to 1075"),
        ({"gas_gravity": 1.6, "temperature": "5 degC"}, "condenses"),
        ({"gas_gravty": 0.7}, "Did you mean 'gas_gravity'"),
        ({"oil_flow": [1, 2], "gas_flow": [1, 2, 3]}, "broadcast"),
        ({"black_oil": "yes"}, "true or false"),
    ],
)
def test_impossible_input_is_refused(change, words):
    with pytest.raises(wc.InputError, match=words):
        wc.line_conditions(**WELL | {"black_oil": True} | change)


@pytest.mark.parametrize(
    "slip",
    [
        {"oil_flow": 2000},
        {"diameter": 4},
        {"oil_viscosity": 2},
        {"gas_gravity": None, "gas_density": "60 kg/m3"},
    ],
)
def test_a_number_that_looks_like_another_unit_earns_a_warning(slip):
    (warning,) = wc.line_conditions(**WELL | slip, compressibility=0.9).warnings
    assert "unusual" in warning
