"""The expected values were computed apart from the same formulas, and round to pysand 2.0's."""

import numpy as np
import pytest

import wearcast as wc

WATER = {"density": 1000, "viscosity": 1e-3, "particle_diameter": 250e-6}


def test_the_velocities_that_move_and_disperse_a_bed():
    found = wc.sand.transport_velocities(
        diameter=[0.1, 0.1, 0.2, 0.3],
        density=[1000, 1000, 850, 800],
        viscosity=[1e-3, 1e-3, 5e-3, 2e-3],
        particle_diameter=[1e-4, 2.5e-4, 2.5e-4, 5e-4],
    )
    assert found.moving == pytest.approx([0.3985, 0.4895, 0.7272, 0.8497], abs=6e-5)
    assert found.dispersed == pytest.approx([0.6534, 0.8500, 1.1919, 1.4969], abs=6e-5)


def test_in_laminar_flow_the_bed_moves_at_its_shields_number():
    oil = {"density": 900, "viscosity": 0.3, "particle_diameter": 2e-4}
    speed = wc.sand.transport_velocities(diameter=0.05, **oil).moving
    shear = 8 * 0.3 * speed / 0.05
    assert 900 * speed * 0.05 / 0.3 < 2000
    size = 2e-4 * np.sqrt(shear * 900) / 0.3
    assert shear / (1750 * 9.80665 * 2e-4) == pytest.approx(0.42 * size**-0.49)


def test_the_velocity_that_lifts_sand():
    found = wc.sand.lifting_velocity(
        density=[1000, 800, 100, 100],
        viscosity=[1e-3, 2e-3, 2e-5, 1.5e-5],
        particle_diameter=[2.5e-4, 5e-4, 2.5e-4, 1e-3],
        inclination=np.radians([90, 45, 90, 30]),
    )
    assert found == pytest.approx([0.034997, 0.088354, 0.384894, 1.291174], abs=6e-7)


def test_fine_sand_in_thick_oil_sinks_by_stokes_law():
    found = wc.sand.lifting_velocity(density=900, viscosity="50 cP", particle_diameter="0.1 mm")
    assert found == pytest.approx(1750 * 9.80665 * 1e-8 / (18 * 0.05))


def test_a_detectors_signal_gives_the_sand_rate():
    rates = wc.sand.from_signal([7000, 7000, 1500], zero=2000, step=3800, exponent=[1, 1.1, 1.1])
    assert 1e3 * rates == pytest.approx([1.315789, 3.083780, 0], abs=1e-6)
    table = {"zero": [1500, 2500], "step": [3000, 4600], "at": [4, 8]}
    assert wc.sand.from_signal(7000, **table, velocity=6) == pytest.approx(rates[0])
    with pytest.raises(wc.InputError, match="outside the calibration, 4 to 8 m/s at index 1"):
        wc.sand.from_signal(7000, **table, velocity=[6, 9])


def test_a_concentration_and_a_design_load_give_the_sand_rate():
    assert wc.sand.from_ppm([10, 0], mass_flow="36 t/h") == pytest.approx([1e-4, 0])
    load = wc.sand.design_load("screen", liquid_mass_flow=[10, 1], gas_mass_flow=20)
    assert load["sand_rate"] == pytest.approx([30e-6, 6e-6])
    assert load["particle_diameter"] == 100e-6


def test_the_least_opening_of_a_choke():
    speed = wc.sand.throttling_velocity(
        pressure_drop=["50 bar", "5 bar", "30 bar"],
        inlet_density=[200, 300, 700],
        outlet_density=[90, 280, 500],
    )
    assert speed == pytest.approx([262.613, 58.722, 100], abs=6e-4)
    assert wc.sand.least_opening(sand_rate="0.05 g/s", velocity=speed).tolist() == [0.2, 0.1, 0.2]
    edges = wc.sand.least_opening(sand_rate=[[0], [1e-5], [1e-4]], velocity=[49, 50, 100])
    assert edges.tolist() == [[0.05, 0.05, 0.1], [0.05, 0.1, 0.2], [0.1, 0.2, 0.2]]


@pytest.mark.parametrize(
    "call",
    [
        lambda: wc.sand.from_ppm(-1, mass_flow=1),
        lambda: wc.sand.from_signal(7000, zero=0, step=0),
        lambda: wc.sand.from_signal(7000, zero=[1, 2, 3], step=1, at=[1, 2], velocity=1),
        lambda: wc.sand.from_signal(7000, zero=1, step=1, velocity=1),
        lambda: wc.sand.design_load("open hole", liquid_mass_flow=1, gas_mass_flow=1),
        lambda: wc.sand.lifting_velocity(**WATER, inclination=45),
        lambda: wc.sand.lifting_velocity(**WATER, inclination="5 deg"),
        lambda: wc.sand.lifting_velocity(**WATER, particle_density=900),
        lambda: wc.sand.transport_velocities(**WATER, diameter=1e-4),
        lambda: wc.sand.least_opening(sand_rate=np.nan, velocity=1),
        lambda: wc.sand.least_opening(sand_rate=[1, 2], velocity=[1, 2, 3]),
    ],
)
def test_impossible_input_is_refused(call):
    with pytest.raises(wc.InputError):
        call()
