"""A threshold for each choke, from a column."""

import numpy as np
import pytest

import wearcast as wc
from tests.plugins.studies.choke.simulated import production, study


def test_each_choke_gets_what_its_own_threshold_would_give_it():
    one, _ = production(wear=0.02 * np.arange(400))
    columns = {name: np.tile(values, 2) for name, values in one.items()}
    columns |= {"well": np.repeat(["A", "B"], 400), "limit": np.repeat([12.0, 20.0], 400)}

    def run(level):
        tables = {"threshold": {"level": level}, "degradation": {"model": "wiener"}}
        return wc.run(study(columns, {"asset": "well"}, **tables))

    near, far = run({"column": "limit"}).summary["assets"]
    shared = run(20)
    assert far["q50"] == pytest.approx(shared.summary["assets"][1]["q50"])
    assert near["q50"] == pytest.approx(far["q50"] * (12 - 8) / (20 - 8), rel=0.15)
    assert any("'limit' looks like a limit" in warning for warning in shared.warnings)
