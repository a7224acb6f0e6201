import numpy as np
import pytest

import wearcast as wc
from wearcast.testing import check

PSI = 6894.757293168361
# Example 1 of ASME B31G, and the pipe of example 2 of DNV-RP-F101.
B31G = {
    "outer_diameter": "30 in",
    "wall": "0.438 in",
    "defect_length": "7.5 in",
    "yield_strength": "52000 psi",
    "pressure": "910 psig",
}
F101 = {
    "outer_diameter": "812.8 mm",
    "wall": "19.1 mm",
    "defect_length": "203.2 mm",
    "tensile_strength": "530.9 MPa",
    "pressure": "150 barg",
}


def b31g(**options):
    return wc.threshold("modified-b31g", **B31G | options)


def f101(**options):
    return wc.threshold("dnv-rp-f101", **F101 | options)


@pytest.mark.parametrize("build", [b31g, f101])
def test_keeps_the_contract(build):
    check(type(build()))


@pytest.mark.parametrize(("stress", "psi"), [("times-1.1", 1498.90), ("plus-69-mpa", 1624.68)])
def test_b31g_gives_the_independently_computed_burst_pressure_and_inverts_it(stress, psi):
    assert b31g(flow_stress=stress).capacity(0.1 * 0.0254) / PSI == pytest.approx(psi, abs=0.005)
    depth = b31g(flow_stress=stress, pressure=f"{psi} psig", unit="in").exact_level
    assert depth == pytest.approx(0.1, abs=2e-5)


def test_b31g_takes_the_linear_bulging_factor_for_a_long_defect():
    bulging = 0.032 * 60**2 / (30 * 0.438) + 3.3
    psi = 2 * 0.438 / 30 * 62000 * (1 - 0.425) / (1 - 0.425 / bulging)
    assert b31g(defect_length="60 in").capacity(0.219 * 0.0254) / PSI == pytest.approx(psi)


def test_a_safety_factor_acts_as_a_higher_pressure():
    higher = b31g(pressure="1365 psig").exact_level
    assert b31g(safety_factor=1.5).exact_level == pytest.approx(higher)


def test_f101_gives_the_burst_pressures_of_pipenostics():
    assert f101().capacity(0.0134) == pytest.approx(15.8663e6, rel=5e-6)
    small = f101(outer_diameter=0.219, wall=0.0145, tensile_strength=455.1e6, defect_length=0.2)
    assert small.capacity(0.009) == pytest.approx(34.0118e6, rel=5e-6)


def test_f101_part_a_gives_example_2_of_the_recommended_practice():
    pipe = {"tensile_strength": (530.9e6 - 15e6) * 0.96, "defect_length": 0.2}
    factors = {"safety_class": "medium", "sizing": "absolute", "depth_sd": 0.058}
    allowed = f101(**pipe, **factors).capacity(0.0048)
    assert allowed == pytest.approx(18.55e6, rel=2e-3)
    at_limit = f101(**pipe, **factors, pressure=float(allowed), external_pressure=0)
    assert at_limit.exact_level == pytest.approx(0.0048)


@pytest.mark.parametrize("sd", [0, 0.035, 0.06, 0.1])
def test_a_higher_safety_class_allows_less_loss(sd):
    classes = ["low", "medium", "high", "very-high"]
    depths = [f101(safety_class=name, depth_sd=sd).exact_level for name in classes]
    assert np.all(np.diff([f101().exact_level, *depths]) < 0)


def test_at_a_low_pressure_the_methods_own_depth_limit_decides():
    assert b31g(pressure="1 barg", unit="%").exact_level == pytest.approx(80)
    assert f101(pressure="1 barg", unit="%", direction="falling").exact_level == pytest.approx(15)


def test_the_sea_outside_takes_part_of_the_load():
    deep = f101(pressure="180 barg", external_pressure="30 barg")
    assert deep.exact_level == pytest.approx(f101().exact_level)


def test_the_readings_tell_the_remaining_wall_from_the_depth():
    limit = f101(unit="mm")
    wall = limit.facing(wc.Paths(time=[0, 1, 2], value=[19, 18.5, 18.1]))
    depth = limit.facing(wc.Paths(time=[0, 1, 2], value=[0, 0.5, 0.9]))
    assert (wall.direction, depth.direction) == ("falling", "rising")
    assert wall.exact_level + depth.exact_level == pytest.approx(19.1)
    with pytest.raises(wc.InputError, match="direction"):
        limit.facing(wc.Paths(time=[0, 1, 2], value=[8, 7.5, 7]))


@pytest.mark.parametrize(("unit", "readings"), [("m", [19, 18]), ("mm", [0.019, 0.018])])
def test_readings_in_another_unit_are_refused(unit, readings):
    with pytest.raises(wc.InputError, match="unit of the readings"):
        f101(unit=unit).facing(wc.Paths(time=[0, 1], value=readings))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pressure": "300 barg"}, "even the unworn pipe"),
        ({"pressure": 150}, "plain number is in Pa"),
        ({"tensile_strength": 530}, "plain number is in Pa"),
        ({"wall": 19.1}, "half the outer diameter"),
        ({"defect_length": -1}, "defect_length"),
        ({"safety_class": "high"}, "depth_sd: is required"),
        ({"depth_sd": 0.1}, "safety_class: is required"),
    ],
)
def test_impossible_input_is_refused(options, message):
    with pytest.raises(wc.InputError, match=message):
        f101(**options)


def test_an_anomaly_at_its_limiting_depth_has_a_repair_factor_of_one():
    limit = b31g(unit="%")
    assert limit.assess(limit.exact_level)["repair_factor"] == pytest.approx(1)
    assert limit.assess(0)["safe_pressure"] == pytest.approx(limit.capacity(0))
    assert np.isnan(limit.assess(81)["safe_pressure"])
