"""What the error of the opening adjustment does to the level and to the life."""

import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from tests.plugins.studies.choke.simulated import production, study
from wearcast_plugins.studies.choke import level_uncertainty

WIENER = {"model": "wiener"}


class Lognormal(wc.Lifetime):
    def __init__(self, sd, ever=1.0):
        super().__init__((1,))
        self.sd, self.ever = sd, ever

    def _cdf(self, time):
        return self.ever * stats.lognorm.cdf(time, self.sd, scale=300)


@pytest.mark.parametrize(("own", "spread"), [(0.3, 0.4), (0.02, 0.3), (1.0, 0.01)])
def test_the_variances_of_a_lognormal_life_and_its_factor_add(own, spread):
    chances = np.array([0.001, 0.05, 0.5, 0.95])
    found = level_uncertainty.Stretched(Lognormal(own), spread).ppf(chances[:, None]).ravel()
    assert found == pytest.approx(
        stats.lognorm.ppf(chances, np.hypot(own, spread), scale=300), 1e-3
    )


def test_a_life_that_may_be_endless_stays_so():
    life = level_uncertainty.Stretched(Lognormal(0.3, ever=0.8), 0.2)
    assert [life.cdf(0), life.cdf(np.inf), life.ppf(0.95)] == [0, 0.8, np.inf]
    assert life.ppf(0.4) == pytest.approx(300, rel=0.01)


def test_the_error_of_the_level_widens_the_life_of_a_known_process():
    """With a steady, known rate, the life is the room over the rate, and has the room's error."""
    known = WIENER | {"params": {"drift": 0.02, "volatility": 1e-3}}
    (found,) = wc.run(study(production(noise=0.03)[0], degradation=known)).summary["assets"]
    assert found["q95"] - found["q05"] == pytest.approx(3.29 * found["level_sd"] / 0.02, rel=0.05)


def test_an_error_too_large_to_allow_for_gets_a_warning():
    columns, _ = production(wear=0.02 * np.arange(400), noise=0.03)
    level = wc.run(study(columns, degradation=WIENER)).summary["assets"][0]["level"]
    run = wc.run(study(columns, degradation=WIENER, threshold={"level": level + 0.1}))
    assert any("interval of the life is too narrow" in warning for warning in run.warnings)


@pytest.mark.parametrize("model", ["opening-adjusted", "state-space"])
def test_a_valve_opened_slowly_into_the_flat_of_its_curve_shows_no_loss(model):
    """Nothing wears, but a straight f misses the bend at 55 %, and so reads -30 at the end."""
    rng, day = np.random.default_rng(0), np.arange(400.0)
    opening = 42 + 10 * np.sin(day / 15) * (day < 350) + 0.7 * np.maximum(day - 350, 0)
    cv = 2 * np.minimum(opening, 55) + 0.4 * np.maximum(opening - 55, 0) + rng.normal(0, 1, 400)
    table = {"day": day, "opening": opening, "cv": cv}
    data = {"table": table, "time": "day", "opening": "opening", "cv": "cv"}
    indicator = {"model": model, "orders": [(1, 0)], "reference_opening": 45}
    run = wc.run(
        {"kind": "choke", "data": data, "indicator": indicator, "threshold": {"level": 20}}
    )
    (found,) = run.summary["assets"]
    assert abs(found["level"]) < min(3, found["level_sd"])
    assert found["status"] == "no-trend"
    for words in ("far from the reference opening", "bias correction"):
        assert any(words in warning for warning in run.warnings)
