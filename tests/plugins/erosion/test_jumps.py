import numpy as np
import pytest

import wearcast as wc

AIR = {"density": 1.2, "viscosity": 1.8e-5, "sand_rate": "10 kg/day", "particle_diameter": 300e-6}
PIPE = {"diameter": "2 in", "material": "carbon-steel"}
TURNS = {
    "dnv-bend": {"bend_radius_diameters": 1.5, "geometry_factor": 1},
    "dnv-flexible-pipe": {"bend_radius_diameters": 10},
    "dnv-manifold": {"manifold_diameter": 0.1, "geometry_factor": 1},
    "dnv-choke-gallery": {"gallery_radius": 0.1, "gap": 0.02, "height": 0.03, "geometry_factor": 1},
}
BEND = wc.erosion("dnv-bend", **PIPE, **TURNS["dnv-bend"])
MODELS = [e.plugin for e in wc.Registry().entries("erosion") if e.plugin.name != "api-14e"]


def test_the_standards_value_stays_and_the_conservative_one_stands_beside_it():
    rate = BEND.rate(AIR, velocity=[30, 28, 0])
    assert rate.mm_per_year == pytest.approx([3.96, 0.195, 0], rel=3e-3)
    assert rate.conservative == pytest.approx([3.96, 3.96 * (28 / 30) ** 2.6, 0], rel=3e-3)
    assert rate.outside["size_factor"].tolist() == [False, True, False]
    assert "0.195 mm/year where the conservative rate is 3.31" in rate.warnings[0]


@pytest.mark.parametrize("name", TURNS)
def test_in_air_the_conservative_rate_is_a_plain_power_of_the_velocity(name):
    speed = np.geomspace(2, 150, 400)
    rate = wc.erosion(name, **PIPE, **TURNS[name]).rate(AIR, velocity=speed)
    assert rate.conservative == pytest.approx(rate.mm_per_year[-1] * (speed / 150) ** 2.6)
    assert np.array_equal(rate.outside["size_factor"], rate.mm_per_year < rate.conservative)


@pytest.mark.parametrize(("density", "viscosity"), [(60, 1.5e-5), (1000, 1e-3), (950, 0.09)])
def test_dense_gas_and_liquids_are_left_alone(density, viscosity):
    rate = BEND.rate(AIR, density=density, viscosity=viscosity, velocity=[0.3, 3, 30])
    assert "size_factor" not in rate.outside
    assert np.array_equal(rate.conservative, rate.mm_per_year)


def test_against_the_measurements_of_vieira_and_others():
    bend = BEND.replace(diameter=0.0762, material="ss316")
    flow = {"velocity": [11, 15, 23], "sand_rate": np.array([254, 237, 257]) / 86400}
    rate, measured = bend.rate(AIR, **flow, particle_diameter=150e-6), [6.5, 13.2, 36.2]
    assert rate.mm_per_year / measured == pytest.approx([0.010, 0.010, 0.61], rel=0.05)
    assert rate.conservative / measured == pytest.approx([0.49, 0.51, 0.61], abs=0.006)


def test_a_velocity_limit_does_not_rest_on_the_cliff():
    found = BEND.solve("velocity", AIR, mm_per_year=0.15).conditions["velocity"]
    assert found == pytest.approx(30 * (0.15 / 3.96) ** (1 / 2.6), rel=1e-3)


def test_wrappers_pass_the_conservative_rate_on():
    both = wc.erosion("erosion-corrosion", erosion=BEND, corrosion="de-waard-1991")
    rate = both.rate(AIR, velocity=28, temperature=333, co2_fugacity=1e4)
    assert rate.conservative - rate.mm_per_year == pytest.approx(3.31 - 0.195, rel=3e-3)
    phases = {"liquid_velocity": 0, "liquid_density": 800, "liquid_viscosity": 1e-3}
    phases |= {"gas_velocity": 28, "gas_density": 1.2, "gas_viscosity": 1.8e-5}
    chen = wc.erosion("chen", pattern="bubble", diameter="2 in", single_phase=BEND)
    assert chen.rate(AIR | phases).conservative == pytest.approx(3.31, rel=3e-3)


def test_de_waards_scale_is_not_counted_on_just_before_it_is_stripped():
    hot = {"temperature": "120 degC", "co2_fugacity": "0.2 bar"}
    rate = wc.erosion("de-waard-1991").rate(hot, gas_velocity=[10, 19, 21])
    assert rate.mm_per_year == pytest.approx(9.599 * np.array([0.667, 0.667, 1]), rel=1e-3)
    assert rate.conservative == pytest.approx(9.599 * np.array([0.667, 1, 1]), rel=1e-3)


@pytest.mark.parametrize("plugin", MODELS, ids=lambda plugin: plugin.name)
def test_no_model_jumps_without_a_flag(plugin):
    """A jump is a step of over 5 % that dwarfs the step three places before or after it."""
    random = np.random.default_rng(0)
    for model in (plugin(**options) for options in plugin.examples for _ in range(3)):
        known = {name: model.conditions()[name] for name in model.inputs()}
        ranges = {
            n: (max(c.typical / 150, c.ge), min(c.typical * 5, c.le)) for n, c in known.items()
        }
        ranges |= {"temperature": (278, 423), "ph": (3, 7), "pressure": (1e7, 2e7)}
        ranges |= {"liquid_density": (600, 1100), "particle_density": (2000, 3000)}
        given = {name: np.exp(random.uniform(*np.log(ranges[name]))) for name in known}
        for name in known:
            rate = model.rate(given | {name: np.geomspace(*ranges[name], 600)})
            steps = np.abs(np.diff(rate.per_year)) / np.maximum(rate.per_year[1:], 1e-9)
            flagged = rate.conservative > rate.per_year
            jumps = steps[3:-3] > np.maximum(0.05, 4 * np.maximum(steps[:-6], steps[6:]))
            assert not np.any(jumps & ~(flagged[1:] | flagged[:-1])[3:-3]), (name, given)


def test_crushed_grains_erode_up_to_three_times_as_fast():
    pipe = wc.erosion("dnv-straight-pipe", diameter=0.1)
    for model in (BEND, pipe):
        loss = model.rate(AIR, velocity=40, crushed_fraction=[0, 0.25, 1]).mm_per_year
        assert loss / model.rate(AIR, velocity=40).mm_per_year == pytest.approx([1, 1.5, 3])


@pytest.mark.parametrize(
    ("liquid", "gas", "warned"), [(0.1, 71, True), (0, 90, False), (1, 69, False)]
)
def test_fast_wet_gas_earns_a_warning(liquid, gas, warned):
    rate = BEND.rate(AIR, liquid_velocity=liquid, gas_velocity=gas)
    assert any("droplets" in warning for warning in rate.warnings) == warned
