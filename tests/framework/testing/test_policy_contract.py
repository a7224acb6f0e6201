from typing import Annotated

import numpy as np
import pytest
from pydantic import Field

import wearcast as wc
from wearcast.testing import ContractError, check

BUILT_IN = [entry.plugin for entry in wc.Registry().entries() if entry.plugin.interface == "policy"]


@pytest.mark.parametrize("policy", BUILT_IN, ids=lambda policy: policy.name)
def test_the_built_in_policies_keep_the_contract(policy):
    check(policy)


class Sound(wc.MaintenancePolicy):
    """Replace at an age."""

    name = "sound"
    age: Annotated[float | None, wc.Searched("time")] = Field(None, gt=0, description="when")

    def evaluate(self, process=None, **terms):
        situation = self.situation(process, **terms)
        return wc.Evaluation(self, situation, **self.counts(situation.life))

    def counts(self, life):
        failed, length = life.cdf(self.age), self.age * life.sf(np.linspace(0, self.age)).mean()
        return {"length": length, "failures": failed, "preventive": 1 - failed}


class Negative(Sound):
    def counts(self, life):
        return super().counts(life) | {"preventive": -1}


class Unseeded(Sound):
    def counts(self, life):
        return super().counts(life) | {"failures": np.random.default_rng().random()}


class Unchecked(Sound):
    def evaluate(self, process=None, threshold=None, costs=None, **ignored):
        return super().evaluate(process, threshold=threshold, costs=costs)


class Unpicklable(Sound):
    def counts(self, life):
        return super().counts(life) | {"curve": lambda times: 0 * times}


class Narrow(Sound):
    examples = ({"age": 7},)
    age: Annotated[float | None, wc.Searched(lambda situation: (1, 2))] = Field(None, gt=0)


class ABareNumber(Sound):
    def evaluate(self, process=None, **terms):
        return super().evaluate(process, **terms).cost_rate


def test_evaluate_alone_makes_a_whole_policy():
    check(Sound)


@pytest.mark.parametrize(
    ("policy", "advice"),
    [
        (Negative, "never negative"),
        (Unseeded, "situation.seed"),
        (Unchecked, "self.situation"),
        (Unpicklable, "must pickle"),
        (Narrow, "range holds the best value"),
        (ABareNumber, "must return a wc.Evaluation"),
    ],
)
def test_a_wrong_policy_is_told_what_to_fix(policy, advice):
    with pytest.raises(ContractError, match=advice):
        check(policy)
