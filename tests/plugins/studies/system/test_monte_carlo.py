import numpy as np
import pytest
from scipy import stats

Z95 = stats.norm.ppf(0.95)


def quantiles(part):
    return [part["q05"], part["q50"], part["q95"]]


def test_model_error_puts_nine_lives_in_ten_within_its_factor(study, parts):
    study["component"][0]["mechanisms"] = [{"model": "square", "error_factor": 3}]
    pipe = parts(study | {"horizon": "20 year"})["pipe"]
    assert pipe["life_years"] == pytest.approx(10)
    assert quantiles(pipe) == pytest.approx([10 / 3, 10, 30], rel=5e-3)
    within = stats.norm.cdf(Z95 * np.log(2) / np.log(3))
    assert pipe["failure_probability"] == pytest.approx(within, abs=1e-3)


def test_a_choke_has_dnvs_factor_of_3_once_samples_are_asked_for(study, parts):
    study["fluid"] |= {"liquid_viscosity": 1e-3, "gas_viscosity": 1e-5, "particle_diameter": 2e-4}
    choke = {"model": "dnv-choke-gallery", "gallery_radius": 0.25, "gap": 0.1, "height": 0.4}
    choke |= {"geometry_factor": 2, "material": "duplex"}
    study["component"][0]["mechanisms"] = [choke]
    assert "q05" not in parts(study)["pipe"]
    pipe = parts(study | {"samples": 2000})["pipe"]
    assert pipe["q95"] / pipe["q05"] == pytest.approx(9, rel=0.01)
    choke["error_factor"] = 1
    pipe = parts(study | {"samples": 100})["pipe"]
    assert pipe["q95"] == pipe["q05"]


def test_the_first_of_two_independent_failures_comes_sooner(study, pipe, run):
    model = [{"model": "square", "error_factor": 3}]
    study["component"] = [pipe(mechanisms=model), pipe("next", ["pipe"], mechanisms=model)]
    summary = run(study | {"samples": 20000}).summary
    chances = 1 - np.sqrt(1 - np.array([0.05, 0.5, 0.95]))
    expected = 10 * 3 ** (stats.norm.ppf(chances) / Z95)
    assert quantiles(summary["first_failure"]) == pytest.approx(expected, rel=0.02)
    assert summary["components"][0]["first_probability"] == pytest.approx(0.5, abs=0.01)


def test_an_uncertain_source_acts_on_all_components_at_once(study, pipe, run):
    study["component"].append(pipe("next", ["pipe"]))
    result = run(study | {"uncertain": [{"input": "well.sand_rate", "error_factor": 2}]})
    assert quantiles(result.summary["first_failure"]) == pytest.approx([5, 10, 20], rel=5e-3)
    assert any("no error factor" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("uncertain", "expected"),
    [
        ({"input": "well.sand_rate", "low": "5 g/s", "high": "15 g/s"}, [10 / 1.45, 10, 10 / 0.55]),
        ({"input": "pipe.wall", "sd": "1 mm"}, [10 - Z95, 10, 10 + Z95]),
        ({"input": "pipe.minimum_wall", "low": 0, "high": "4 mm"}, [6.2, 8, 9.8]),
        ({"input": "pipe.mechanisms[1].k", "error_factor": 2}, [5, 10, 20]),
        ({"input": "pipe.diameter", "error_factor": 1.1}, [10 / 1.1**4, 10, 10 * 1.1**4]),
    ],
)
def test_any_number_can_be_uncertain(study, parts, uncertain, expected):
    pipe = parts(study | {"uncertain": [uncertain], "samples": 400})["pipe"]
    assert quantiles(pipe) == pytest.approx(expected, rel=0.015)


def test_a_normal_input_keeps_its_sign(study, parts):
    pipe = parts(study | {"uncertain": [{"input": "well.sand_rate", "sd": "20 g/s"}]})["pipe"]
    rates = stats.truncnorm(-0.5, np.inf, 1, 2).ppf([0.95, 0.5, 0.05])
    assert quantiles(pipe) == pytest.approx(10 / rates, rel=0.02)


def test_a_standard_deviation_in_celsius_is_a_difference(study, run):
    study["fluid"] |= {"temperature": "60 degC", "co2_fugacity": "1 bar"}
    study["component"][0]["mechanisms"] = [{"model": "de-waard-1991", "scale": False}]
    celsius, kelvin = (
        run(study | {"uncertain": [{"input": "fluid.temperature", "sd": sd}]}).results
        for sd in ("5 degC", 5)
    )
    assert celsius["samples/life_years"] == pytest.approx(kelvin["samples/life_years"])


def test_a_random_minimum_wall_is_sampled(study, parts):
    study["component"][0]["minimum_wall"] = {"model": "gamma", "mean": 0.004, "sd": 0.001}
    least = stats.gamma(16, scale=0.25).ppf([0.95, 0.5, 0.05])
    assert quantiles(parts(study)["pipe"]) == pytest.approx(10 - least, rel=2e-3)


def test_the_seed_decides_and_an_idle_input_changes_nothing(study, run):
    sand = {"input": "well.sand_rate", "error_factor": 2}
    idle = {"input": "fluid.liquid_density", "sd": 10}

    def lives(seed, *uncertain):
        return run(study | {"seed": seed, "uncertain": uncertain}).results["samples/life_years"]

    assert np.array_equal(lives(1, sand), lives(1, idle, sand))
    assert not np.array_equal(lives(1, sand), lives(2, sand))


def test_samples_that_leave_a_validated_range_are_counted(study, run):
    uncertain = [{"input": "well.gas_flow", "low": 0.25, "high": 2.75}]
    warning = (
        "In 400 of 2,000 samples, velocity of 'pipe' is outside the validated range of square."
    )
    assert warning in run(study | {"uncertain": uncertain}).warnings


def test_a_long_profile_limits_the_samples(study, refusal):
    table = {"t": np.arange(5000.0), "q": np.ones(5000)}
    columns = {"time": {"column": "t", "unit": "day"}, "ph": "q"}
    study["source"][0]["profile"] = {"table": table, **columns}
    assert "Give at most 20,000, or a coarser profile" in refusal(study | {"samples": 30000})


@pytest.mark.parametrize(
    ("uncertain", "message"),
    [
        ({"input": "well.sand_rate"}, "give one of"),
        ({"input": "well.sand_rate", "sd": 1, "error_factor": 2}, "give one of"),
        ({"input": "wel.sand_rate", "sd": 1}, "Did you mean 'well'?"),
        ({"input": "well.ph", "sd": 1}, "must be given a number in the study"),
        ({"input": "fluid.sand_rate", "sd": 1}, "every source has its own sand_rate"),
        ({"input": "pipe.mechanisms[2].k", "sd": 1}, "there is no entry [2]"),
        ({"input": "well.sand_rate", "low": 5, "high": 15}, "leaves out the study's own value"),
        ({"input": "pipe.share", "error_factor": 2}, "a sample is impossible"),
    ],
)
def test_a_faulty_uncertain_input_is_refused(study, refusal, uncertain, message):
    found = refusal(study | {"uncertain": [uncertain]})
    assert found.startswith("uncertain[1]") and message in found


@pytest.mark.parametrize("samples", [10, 10**9])
def test_the_number_of_samples_is_limited(study, refusal, samples):
    assert refusal(study | {"samples": samples}).startswith("samples: ")


def test_a_deviation_that_dwarfs_its_value_is_refused(study, refusal):
    study["uncertain"] = [{"input": "pipe.wall", "sd": 0.5}]
    assert "uncertain[1].sd: is 0.5 m, over ten times the value" in refusal(study)
