"""The values are those of FitnessForService.jl and of the code's formula worked separately."""

import pytest

import wearcast as wc

PIPE = {"outer_diameter": "168.3 mm", "pressure": "20 MPa", "allowable_stress": "138 MPa"}
INCH = {"outer_diameter": "2.375 in", "pressure": "2220 psi", "allowable_stress": "20000 psi"}


def required(**options):
    return wc.threshold("asme-b31-3", **PIPE | {"unit": "mm"} | options).exact_level


@pytest.mark.parametrize(
    ("options", "wall"),
    [
        (INCH | {"unit": "in"}, 0.126209),
        (
            {"outer_diameter": "4.5 in", "pressure": "1200 psig", "allowable_stress": "19 ksi"},
            3.52053,
        ),
        ({}, 11.52740),
        ({"bend_radius": "228.6 mm"}, 14.65123),
        ({"bend_radius": "228.6 mm", "side": "outside"}, 10.05068),
        ({"outer_diameter": "323.9 mm", "pressure": "10 MPa", "joint_factor": 0.85}, 13.35120),
        ({"structural_minimum": "12 mm"}, 12),
        ({"wall": "14 mm", "direction": "rising"}, 14 - 11.52740),
    ],
)
def test_the_pressure_design_thickness(options, wall):
    assert required(**options) == pytest.approx(wall, rel=4e-6)


@pytest.mark.parametrize("pressure", [20e6, "200 bar", "200 barg", "201.01325 bara"])
def test_a_design_pressure_is_a_gauge_pressure(pressure):
    assert required(pressure=pressure) == pytest.approx(11.52740, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"pressure": "60 MPa"}, "thick wall"),
        ({"pressure": 200}, "plain number is in Pa"),
        ({"pressure": "200 mm"}, "^pressure: 'mm' cannot"),
        ({"allowable_stress": 138}, "plain number is in Pa"),
        ({"bend_radius": "50 mm"}, "half the outer diameter"),
        ({"direction": "rising"}, "wall: is required"),
    ],
)
def test_what_the_code_does_not_cover_is_refused(options, message):
    with pytest.raises(wc.InputError, match=message):
        required(**options)
