import math

import pytest

import wearcast as wc
from wearcast.testing import ContractError, check


@pytest.fixture
def elbow():
    """Air at 30 m/s in a 2-inch elbow, with 10 kg/day of 300 µm sand."""
    fluid = {"gas_density": 1.2, "gas_viscosity": 1.8e-5, "particle_diameter": "300 um"}
    fluid |= {"particle_density": 2650, "sand_rate": "10 kg/day"}
    bend = {"model": "dnv-bend", "bend_radius_diameters": 1.5, "geometry_factor": 1}
    bend["material"] = "carbon-steel"
    part = {"name": "elbow", "inlets": ["air"], "diameter": "2 in", "wall": "5 mm"}
    return {
        "kind": "system",
        "fluid": fluid,
        "source": [{"name": "air", "gas_flow": 30 * math.pi / 4 * 0.0508**2}],
        "component": [part | {"mechanisms": [bend]}],
    }


def models(result):
    return {row["model"]: row for row in result.summary["comparison"][0]["models"]}


def test_the_models_of_a_bend_differ_by_a_factor_of_40_and_the_user_is_told(elbow):
    options = {"brinell": 120, "sharpness": 1, "hardness": "1.55e5 psi"}
    elbow["component"][0]["compare"] = options | {"sand_density": "945 lb/bbl"}
    result = wc.run(elbow)
    rates = {name: row["mm_per_year"] for name, row in models(result).items() if not row["reason"]}
    # Computed apart from this project, from the equations of Hansen (2016).
    expected = {"dnv-bend": 3.96, "salama-venkatesh": 51.7, "mclaury-shirazi": 76.7}
    expected |= {"salama-2000": 158.5}
    assert rates == pytest.approx(expected, rel=5e-3)
    assert any("The models disagree on 'elbow'" in warning for warning in result.warnings)
    assert wc.run(result).summary == result.summary


def test_a_model_that_lacks_options_says_which(elbow):
    row = models(wc.run(elbow))["shirazi-1995"]
    assert row["mm_per_year"] is None and "needs sharpness, area" in row["reason"]


def test_typical_options_fill_in_what_is_not_given_and_are_reported(elbow):
    elbow["component"][0]["compare"] = {"sharpness": 1}
    found = models(wc.run(elbow))
    assert found["mclaury-shirazi"]["assumed"] == {"brinell": 120}
    assert found["mclaury-shirazi"]["mm_per_year"] == pytest.approx(76.7, rel=5e-3)
    assert found["salama-venkatesh"]["mm_per_year"] == pytest.approx(51.7, rel=5e-3)
    assert found["dnv-bend"]["assumed"] == found["salama-2000"]["assumed"] == {}


def test_the_contract_refuses_typical_options_that_are_no_options():
    class Vague(wc.ErosionModel):
        name, mechanism, typical_options = "vague", "erosion", {"hardness": 1}

        def mm_per_year(self, velocity):
            return velocity

    with pytest.raises(ContractError, match="typical_options names"):
        check(Vague)


def test_a_tee_is_compared_with_tees(elbow):
    tee = {"model": "dnv-blind-tee", "geometry_factor": 1, "material": "duplex"}
    elbow["component"][0]["mechanisms"] = [tee]
    found = models(wc.run(elbow))
    assert "dnv-bend" not in found and "salama-venkatesh" not in found
    assert found["salama-2000"]["mm_per_year"] == pytest.approx(158.5 * 5.5 / 68, rel=1e-3)


def test_an_outside_model_joins_in_and_a_broken_one_stops_nothing(elbow):
    class Steady(wc.ErosionModel):
        name, mechanism, applies_to = "steady", "erosion", {"bend": {}}

        def mm_per_year(self, velocity):
            return velocity / 10

    class Broken(Steady):
        name = "broken"

        def mm_per_year(self, velocity):
            raise KeyError("oops")

    registry = wc.Registry()
    registry.register(Steady)
    registry.register(Broken)
    found = models(wc.run(elbow, registry=registry))
    assert found["steady"]["mm_per_year"] == pytest.approx(3)
    assert "oops" in found["broken"]["reason"]


def test_the_contract_refuses_kinds_of_component_without_their_options():
    class Listed(wc.ErosionModel):
        name, mechanism, applies_to = "listed", "erosion", ("bend",)

        def mm_per_year(self, velocity):
            return velocity

    with pytest.raises(ContractError, match="applies_to must map"):
        check(Listed)


def test_an_option_that_no_other_model_takes_is_refused(elbow):
    elbow["component"][0]["compare"] = {"brinel": 120}
    with pytest.raises(wc.InputError, match=r"compare\.brinel: in 'elbow'.*mean 'brinell'"):
        wc.run(elbow)
