from pathlib import Path

import numpy as np
import pytest

import wearcast as wc
from wearcast.testing import check

MODELS = [
    entry.plugin for entry in wc.Registry().entries("erosion") if entry.provider == "wearcast"
]
WITH_RATES = [model for model in MODELS if model.gives_rate or issubclass(model, wc.DamageModel)]
MANUAL = Path(__file__).parents[3] / "docs" / "catalogue.md"


def ordinary(model):
    return {name: condition.typical for name, condition in model.conditions().items()}


@pytest.mark.parametrize("plugin", MODELS, ids=lambda plugin: plugin.name)
def test_keeps_the_contract_and_is_documented(plugin):
    check(plugin)
    assert {"Source", "Verified", "Validated range"} <= set(plugin.facts())
    assert f"\n### {plugin.name}\n" in MANUAL.read_text(encoding="utf-8")


@pytest.mark.parametrize("plugin", WITH_RATES, ids=lambda plugin: plugin.name)
def test_gives_a_rate_at_any_plausible_conditions(plugin):
    random = np.random.default_rng(0)
    for options in plugin.examples:
        model = plugin(**options)
        given = {
            name: np.minimum(condition.typical * 10 ** random.uniform(-1.3, 1.3, 300), condition.le)
            for name, condition in model.conditions().items()
        }
        given |= {"temperature": random.uniform(250, 500, 300), "pressure": 100e5}
        given |= {"gas_density": random.uniform(1, 300, 300), "liquid_density": 800}
        assert np.median(model.rate(given).per_year) > 0


@pytest.mark.parametrize("plugin", WITH_RATES, ids=lambda plugin: plugin.name)
def test_no_flow_and_no_sand_mean_no_erosion(plugin):
    model = plugin(**plugin.examples[0])
    at_rest = {name: 0 for name in model.conditions() if name.endswith("velocity")}
    loss = model.rate(ordinary(model) | at_rest).per_year
    clean = model.rate(ordinary(model) | {"sand_rate": 0}).per_year
    if model.mechanism == "erosion":
        assert loss == clean == 0
    else:
        assert loss >= 0
        assert clean > 0
