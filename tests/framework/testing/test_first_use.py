"""What an author meets without running the contract kit, and the manual's own plugins under it."""

import re
import sys
import types
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast.testing import check

PATHS = wc.Paths(range(7), [0, 1, 2.2, 3, 4.4, 5, 6.1])


@pytest.fixture(autouse=True)
def registry():
    with wc.Registry().active():
        yield


class Creeping(wc.IncrementModel):
    """A sound law, whose table gave 0.03 for a probability of 0.05."""

    name = "creeping"

    def from_moments(self, mean, variance):
        return {"speed": mean, "spread_of_jumps": variance}

    def law(self, gain, speed, spread_of_jumps):
        jumps = 0.6 * speed * gain
        scale = jumps**3 / (spread_of_jumps * gain)
        return stats.invgauss(jumps / scale, 0.4 * speed * gain, scale)

    def log_density(self, wear, gain, **params):
        return self.law(gain, **params).logpdf(wear)

    def draw(self, gain, rng, **params):
        return self.law(gain, **params).rvs(random_state=rng)


class Ageless(wc.Trend):
    """It starts its curve again at every step."""

    name = "ageless"

    def gain(self, age, elapsed):
        return np.square(elapsed) + 0 * age


def test_a_law_with_a_steady_part_is_refused():
    with pytest.raises(wc.PluginError, match="at least 40 % of its mean wear"):
        Creeping().fit(PATHS)


def test_a_trend_that_ignores_age_is_refused():
    wc.register(Ageless)
    with pytest.raises(wc.InputError, match="do not add up"):
        wc.degradation("gamma", trend="ageless").fit(PATHS)


def test_auto_leaves_both_out_and_says_so():
    limit = wc.threshold("fixed", level=10)
    alone = wc.degradation("auto").fit(PATHS).forecast(PATHS, limit).quantiles()
    wc.register(Ageless), wc.register(Creeping)
    fit = wc.degradation("auto").fit(PATHS)
    assert "trend ageless was left out" in " ".join(fit.warnings)
    assert "model creeping was left out" in " ".join(fit.warnings)
    assert fit.forecast(PATHS, limit).quantiles() == pytest.approx(alone, rel=0.05)


@pytest.mark.parametrize(
    ("page", "name"), [("plugin-degradation", "SteadyWear"), ("plugin-policies", "Overlay")]
)
def test_the_manuals_plugin_keeps_the_contract(page, name, monkeypatch):
    text = (Path(__file__).parents[3] / "docs" / f"{page}.md").read_text(encoding="utf-8")
    block = next(b for b in re.findall(r"```python\n(.*?)```", text, re.S) if f"class {name}" in b)
    monkeypatch.setitem(sys.modules, "manual", module := types.ModuleType("manual"))  # to pickle
    (names := vars(module))["wc"] = wc
    exec(block.rsplit("\n\n\n", 1)[0], names)
    check(names[name])
