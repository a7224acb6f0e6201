"""Each of these plugins is wrong in one way, and the kit must say what to fix."""

import numpy as np
import pytest
from pydantic import Field

import wearcast as wc
from wearcast.testing import ContractError, checks


class Uniform(wc.Threshold):
    """Anywhere from 0 to 10."""

    name = "uniform"

    def cdf(self, level):
        return np.clip(np.asarray(level) / 10, 0, 1)

    def ppf(self, probability):
        return 10 * np.asarray(probability)


class Steps(wc.Process):
    def advance(self, ages, level, rng):
        return rng.gamma(4 * np.diff(ages, prepend=ages[:, :1]), 0.25).cumsum(axis=1)

    def passage(self, distance, age, level):
        return gamma(4).passage(distance, age, level)


class NoParams(wc.Options):
    pass


def gamma(coefficient):
    return wc.degradation("gamma").with_params(coefficient=coefficient, rate=4)


def model_of(**process_methods):
    process = type("Wrong", (Steps,), process_methods)

    class Model(wc.DegradationModel):
        """A gamma process."""

        name = "model"

        def fit(self, paths):
            return process(self, {})

        def with_params(self, **params):
            return process(self, NoParams(**params).model_dump())

        def example_params(self):
            return {}

    return Model


def variant(base, **changes):
    return type("Wrong", (base,), {"__doc__": "Wrong.", "__module__": __name__, **changes})


def unseeded(self, ages, level, rng):
    return Steps.advance(self, ages, level, np.random.default_rng())


def overwriting(self, distance, age, level):
    level -= 1
    return Steps.passage(self, distance, age, level)


WRONG = {
    "name_can_be_typed": (variant(Uniform, name="My Model"), "lower-case words"),
    "is_written_for_these_interfaces": (variant(Uniform, interface_version=2), "interface_version"),
    "is_documented": (
        variant(Uniform, __annotations__={"width": float}, width=Field(default=1)),
        r"lack one: \['width'\]",
    ),
    "options_are_frozen_and_closed": (
        variant(Uniform, model_config={"extra": "ignore"}),
        "unknown option must be refused",
    ),
    "options_survive_a_run_file": (
        variant(Uniform, as_table=lambda self: {"model": "uniform", "direction": "up"}),
        "direction",
    ),
    "broadcasts": (variant(Uniform, ppf=lambda self, p: 10 * np.ravel(p)), "keep the shape"),
    "cdf_rises_from_0_to_1": (
        variant(Uniform, cdf=lambda self, x: np.asarray(x) / 10),
        "0 at -inf",
    ),
    "quantiles_invert_the_cdf": (
        variant(Uniform, ppf=lambda self, p: 9 * np.asarray(p)),
        "the level at which cdf reaches p",
    ),
    "family_is_the_same_distribution": (
        variant(Uniform, family=lambda self: ("gamma", 2, 3)),
        "shape and scale",
    ),
    "simulation_follows_its_seed": (model_of(advance=unseeded), "draw only from the `rng`"),
    "simulation_agrees_with_the_life": (
        model_of(passage=lambda self, *state: gamma(6).passage(*state)),
        "should have failed by the quantiles",
    ),
    "life_has_the_right_limits": (
        model_of(passage=lambda self, far, *state: gamma(4).passage(far + 1, *state)),
        "a distance of 0 must give a life of 0",
    ),
    "a_fleet_is_one_call": (model_of(passage=overwriting), "read-only"),
}


@pytest.mark.parametrize("promise", WRONG)
def test_a_wrong_plugin_fails_with_advice(promise):
    plugin, advice = WRONG[promise]
    (check,) = [check for check in checks(plugin) if check.name == promise]
    with pytest.raises(ContractError, match=advice):
        check()


@pytest.mark.parametrize("sound", [Uniform, model_of()])
def test_the_sound_forms_of_them_pass(sound):
    failures = []
    for check in checks(sound):
        try:
            check()
        except ContractError as error:
            failures.append(str(error))
    assert failures == []


def test_a_plugin_without_examples_is_told_to_give_some():
    needy = variant(Uniform, __annotations__={"width": float})
    with pytest.raises(ContractError, match="valid options in its `examples`"):
        checks(needy)[0]()
