import math

import numpy as np
import pytest

import wearcast as wc
from wearcast.testing import ContractError, check, checks


def trend(curve, parameters=None, **members):
    def gain(self, age, elapsed, **params):
        return curve(age + elapsed, **params) - curve(age, **params)

    members = {"name": "curved", "gain": gain, "parameters": parameters or {}} | members
    return type("Curved", (wc.Trend,), {"__doc__": "A curve.", "__module__": __name__, **members})


def settling(t, time):
    return np.log1p(t / time)


TIME = {"time": wc.Parameter(0.05, 5, time_power=1)}


@pytest.mark.parametrize(
    "sound",
    [
        *(entry.plugin for entry in wc.Registry().entries("trend")),
        trend(settling, TIME),
        trend(lambda t, time: -np.expm1(-t / time), TIME),  # it levels off
        trend(
            lambda t, time: np.maximum(t - time, 0),
            {"time": wc.Parameter(0, 0.9, time_power=1)},
        ),
        trend(lambda t: t + np.sin(2 * np.pi * t) / 7),  # seasons, for times in years
    ],
)
def test_a_sound_trend_passes(sound):
    check(sound)


@pytest.mark.parametrize(
    ("promise", "wrong", "advice"),
    [
        ("parameters_are_declared", trend(settling, TIME, example_params={}), "a value for each"),
        ("parameters_are_declared", trend(settling, TIME, varying="pace"), "must name one"),
        ("broadcasts", trend(lambda t, time: t * math.exp(time), TIME), "numpy's functions"),
        ("broadcasts", trend(lambda t: t if t < 5 else 2 * t - 5), "np.where"),
        ("rises", trend(lambda t, time: t - t**2 / time, TIME), "never be negative"),
        ("gains_add_up", trend(None, gain=lambda _, age, t: t**2), r"f\(age \+ elapsed\)"),
        ("gains_add_up", trend(None, gain=lambda _, age, t: 2 * age * t), "add up"),
        ("time_for_inverts_gain", trend(np.square, time_for=lambda _, a, g: g**0.5), "leave it"),
        ("slope_is_the_derivative", trend(np.square, slope=lambda _, age: age), "derivative"),
        ("suits_any_unit_of_time", trend(settling, {"time": wc.Parameter(0.1, 9)}), "'time': 1"),
        (
            "a_model_can_fit_it",
            trend(lambda t, n: t**n, {"n": wc.Parameter(0.3, 1)}, example_params={"n": 3}),
            "Widen the ranges",
        ),
    ],
)
def test_a_wrong_trend_is_told_what_to_mend(promise, wrong, advice):
    (one,) = [one for one in checks(wrong) if one.name == promise]
    with pytest.raises(ContractError, match=advice):
        one()
