import pytest


@pytest.fixture
def highest(study, run):
    return lambda life: run(study | {"required_life": life}).summary["production"]


@pytest.mark.parametrize(("life", "factor"), [("80 year", 0.5), ("10 month", 12 ** (1 / 3))])
def test_a_loss_that_goes_as_the_cube_of_production_gives_the_cube_root(highest, life, factor):
    found = highest(life)
    assert found["factor"] == pytest.approx(factor, rel=1e-6)
    assert (found["component"], found["limit"]) == ("pipe", "wall")
    assert found["sources"][0]["gas_flow"] == pytest.approx(0.75 * factor, rel=1e-6)


def test_the_limit_need_not_be_the_component_that_fails_first_today(study, pipe, run):
    rusting = {"mechanisms": [{"model": "square", "k": 0.1}, "microbes"]}
    study["component"].append(pipe("next", ["pipe"], conditions={"biofilm": "0.24 mm"}, **rusting))
    summary = run(study | {"required_life": "40 year"}).summary
    assert summary["first_failure"]["component"] == "pipe"
    assert summary["production"]["component"] == "next"
    assert summary["production"]["factor"] == pytest.approx(0.1 ** (1 / 3), rel=1e-6)


@pytest.mark.parametrize(("life", "factor"), [("20 year", 0), ("5 year", None)])
def test_a_loss_that_does_not_depend_on_production_allows_none_or_any(study, highest, life, factor):
    study["component"][0] |= {"mechanisms": ["microbes"], "conditions": {"biofilm": "1 mm"}}
    found = highest(life)
    assert found["factor"] == factor and found["reason"]


def test_a_valve_that_is_fully_open_limits_the_production(study, highest):
    # 1 Kv passes 1 m3/h of water at 1 bar.
    study["fluid"] = {"liquid_density": 999.10329, "pressure": "5 bar"}
    study["source"][0] |= {"liquid_flow": "5 m3/h", "gas_flow": 0}
    study["component"][0]["valve"] = {"cv": "12 Kv", "outlet_pressure": "4 bar"}
    found = highest("10 year")
    assert (found["component"], found["limit"]) == ("pipe", "valve")
    assert found["factor"] == pytest.approx(2.4, rel=1e-6)


def test_with_uncertainty_the_production_has_quantiles(study, highest):
    study["component"][0]["mechanisms"] = [{"model": "square", "error_factor": 8}]
    found = highest("10 year")
    assert [found[key] for key in ("q05", "q50", "q95")] == pytest.approx([0.5, 1, 2], rel=5e-3)


def test_a_range_that_only_the_higher_production_leaves_is_flagged(study, run):
    warnings = run(study | {"required_life": "2 month"}).warnings
    assert warnings[-1].startswith("At the highest production, velocity of 'pipe' is outside")


def test_a_given_velocity_does_not_follow_the_production_and_earns_a_warning(study, run):
    study["required_life"] = "5 year"
    assert not any("may be too high" in warning for warning in run(study).warnings)
    study["component"][0]["conditions"] = {"velocity": 10}
    result = run(study)
    assert result.summary["production"]["factor"] == pytest.approx(2)  # the sand alone rises
    assert any("the velocity of 'pipe' is given" in warning for warning in result.warnings)
