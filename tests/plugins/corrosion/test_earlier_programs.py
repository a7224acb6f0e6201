"""Programs written for 0.1.0, which had no inhibitor and no damage but wall loss."""

import numpy as np
import pytest

import wearcast as wc

WET = {"temperature": 333.15, "co2_fugacity": 1e5, "ph": 5.5, "wall_shear": 19}
NORSOK, DE_WAARD = wc.erosion("norsok-m506"), wc.erosion("de-waard-1991")
BARE = 4.04846  # NORSOK M-506 at WET
OWN = {
    "inhibitor_efficiency": wc.Condition("%", "in percent", ge=0, le=100),
    "inhibitor_availability": wc.Condition("", "share of the time", ge=0, le=1),
}
DOSE = {"inhibitor_efficiency": 80, "inhibitor_availability": 0.5}


class Dosed(wc.ErosionModel):
    """Passes all its conditions on."""

    name = "dosed"
    mechanism = "corrosion"
    own_conditions = OWN

    def inputs(self):
        return dict.fromkeys([*WET, *OWN], True)

    def mm_per_year(self, **given):
        stopped = given["inhibitor_efficiency"] / 100 * given["inhibitor_availability"]
        return NORSOK.rate(given).mm_per_year * (1 - stopped)


def test_the_formula_of_de_waard_takes_glycol_and_the_rate_counts_it_once():
    wet = np.array(333.15), np.array(1e5), None
    factor = DE_WAARD.mm_per_year(*wet, np.array(0.5)) / DE_WAARD.mm_per_year(*wet)
    assert factor == pytest.approx(0.329877, abs=1e-6)
    rates = DE_WAARD.rate(WET, glycol_fraction=[0, 0.5]).mm_per_year
    assert rates[1] / rates[0] == pytest.approx(factor)


@pytest.mark.parametrize("percent", [80, 0.8])
def test_a_wrappers_own_inhibitor_counts_once(percent):
    rate = Dosed().rate(WET | DOSE, inhibitor_efficiency=percent)
    assert rate.mm_per_year == pytest.approx(BARE * (1 - percent / 200), rel=1e-5)
    after = NORSOK.rate(WET | DOSE | {"inhibitor_efficiency": 0.8})
    assert after.mm_per_year == pytest.approx(0.6 * BARE, rel=1e-5)


@pytest.mark.parametrize("parts", [(Dosed(), NORSOK), (NORSOK, Dosed())])
def test_an_own_inhibitor_does_not_reach_the_models_beside_it(parts):
    both = wc.erosion("erosion-corrosion", erosion=parts[0], corrosion=parts[1])
    assert both.rate(WET | DOSE).mm_per_year == pytest.approx(1.6 * BARE, rel=1e-5)
    (registry := wc.Registry()).register(Dosed)
    part = {"name": "pipe", "wall": "10 mm", "conditions": WET | DOSE}
    part["mechanisms"] = [model.name for model in parts]
    run = wc.run({"kind": "system", "component": [part]}, registry=registry)
    assert run.summary["components"][0]["mm_per_year"] == pytest.approx(1.6 * BARE, rel=1e-5)


def test_half_an_inhibitor_in_a_record_earns_no_credit():
    rate = NORSOK.rate(WET | {"inhibitor_efficiency": 85})
    assert rate.mm_per_year == pytest.approx(BARE, rel=1e-5)
    assert "credits no inhibitor" in rate.warnings[0]


def test_a_subclass_keeps_its_own_formula():
    class Treated(type(DE_WAARD)):
        own_conditions = OWN

        def mm_per_year(self, temperature, co2_fugacity, glycol_fraction, inhibitor_efficiency):
            bare = super().mm_per_year(temperature, co2_fugacity, glycol_fraction=glycol_fraction)
            return bare * (1 - inhibitor_efficiency / 100)

    bend = {"diameter": 0.1, "bend_radius_diameters": 1.5, "geometry_factor": 1}
    plain = wc.erosion("dnv-bend", **bend, material="duplex")

    class Doubled(type(plain)):
        def mm_per_year(self, velocity, density, viscosity, sand_rate, particle_diameter):
            flow = velocity, density, viscosity, sand_rate, particle_diameter
            return 2 * super().mm_per_year(*flow)

    given = {"temperature": 333.15, "co2_fugacity": 1e5, "glycol_fraction": 0.5}
    treated = Treated().rate(given | DOSE).mm_per_year
    assert treated == pytest.approx(0.2 * DE_WAARD.rate(given).mm_per_year)
    flow = {name: plain.conditions()[name].typical for name in plain.required()}
    doubled = Doubled(**bend, material="duplex").rate(flow).mm_per_year
    assert doubled == pytest.approx(2 * plain.rate(flow).mm_per_year)


def test_every_model_that_gives_a_rate_gives_millimetres():
    for entry in wc.Registry().entries("erosion"):
        if entry.plugin.gives_rate and entry.provider == "wearcast":
            model = entry.plugin(**entry.plugin.examples[0])
            typical = {name: one.typical for name, one in model.conditions().items()}
            assert model.rate(typical).mm_per_year >= 0
