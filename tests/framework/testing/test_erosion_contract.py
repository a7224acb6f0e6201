import math

import numpy as np
import pytest
from pydantic import Field

import wearcast as wc
from wearcast.testing import ContractError, check


class Good(wc.ErosionModel):
    """A straight pipe."""

    name = "good"
    mechanism = "erosion"
    validated = {"velocity": (0, 200), "diameter": (0.01, 1)}

    diameter: wc.Length = Field(gt=0, description="inner diameter")

    def mm_per_year(self, velocity, sand_rate):
        return 2.5e-5 * velocity**2.6 * sand_rate / self.diameter**2


def variant(**changes):
    return type(Good)(
        "Variant", (Good,), {"__doc__": "A variant.", "__module__": __name__} | changes
    )


def in_place(self, velocity, sand_rate):
    velocity *= 2
    return velocity * sand_rate


def test_the_shortest_plugin_passes():
    assert check(Good) is None


def test_a_condition_of_its_own_needs_no_typical_value():
    own = {"chloride": wc.Condition("kg/m3", "in the water", gt=0)}
    model = variant(own_conditions=own, mm_per_year=lambda self, chloride: chloride**-0.1)
    assert check(model) is None


@pytest.mark.parametrize(
    ("changes", "advice"),
    [
        ({"mechanism": "rust"}, "set `mechanism`"),
        ({"mm_per_year": lambda self, velocty: velocty}, "Did you mean 'velocity'"),
        ({"validated": {"speed": (0, 1)}}, "names 'speed'"),
        ({"validated": {"velocity": (5, 1)}}, r"as \(low, high\)"),
        ({"validated": {"temperature": (5, 150)}}, "give it in K"),
        ({"own_conditions": {"ph": wc.Condition("", "pH")}}, "shared vocabulary"),
        ({"own_conditions": {"salt": wc.Condition("spoons", "salt")}}, "an SI unit"),
        ({"mm_per_year": lambda self, velocity: math.sqrt(velocity)}, "NumPy's functions"),
        ({"mm_per_year": lambda self, velocity: velocity if velocity else 0}, "np.where"),
        ({"mm_per_year": in_place}, "must not write"),
        ({"mm_per_year": lambda self, velocity: np.mean(velocity)}, "its own element"),
        ({"mm_per_year": lambda self, velocity: -velocity}, "never negative"),
        ({"mm_per_year": lambda self, velocity: None}, "not a rate"),
        ({"mm_per_year": lambda self, velocity: velocity**3 / velocity}, "return the limit"),
        ({"mm_per_year": lambda self, sand_rate: 1 + sand_rate}, "no erosion where sand_rate"),
        ({"mm_per_year": lambda self, sand_rate: sand_rate / (1e-6 + sand_rate**2)}, "not fall"),
        ({"mm_per_year": lambda self, velocity: velocity * (99 - velocity)}, "is validated"),
        ({"mm_per_year": lambda self, velocity, ph=None: velocity * ph}, "may be left out"),
    ],
)
def test_a_wrong_plugin_is_told_what_to_fix(changes, advice):
    with pytest.raises(ContractError, match=advice):
        check(variant(**changes))
