from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from wearcast_paris_law import ParisLaw

import wearcast as wc
from wearcast.testing import checks

TRUTH = {"coefficient": 0.002, "exponent": 3, "scatter": 0.2}


@pytest.mark.parametrize("check", checks(ParisLaw), ids=str)
def test_contract(check):
    check()


def test_the_life_is_that_of_the_integrated_law():
    life = ParisLaw().with_params(**TRUTH).remaining_life(wc.threshold("fixed", level=25), level=4)
    median = 2 * (4**-0.5 - 25**-0.5) / 0.002
    chances = [0.05, 0.5, 0.95]
    assert life.ppf(chances) == pytest.approx(stats.lognorm.ppf(chances, 0.2, 0, median), rel=0.02)


def test_a_fit_finds_the_simulated_parameters():
    paths = ParisLaw().with_params(**TRUTH).simulate(np.arange(0, 200, 10), 200, level=4, seed=0)
    assert ParisLaw().fit(paths).params == pytest.approx(TRUTH, rel=0.1)


def test_the_study_gives_lives_actions_and_a_backtest(tmp_path):
    run = wc.run(Path(__file__).parents[1] / "cracks.toml", tmp_path, report=True)
    assert run.summary["params"]["exponent"] == pytest.approx(3, rel=0.1)
    assert run.summary["backtest"]["coverage"] > 0.6
    for asset in run.summary["assets"]:
        assert asset["action"] == "inspect" and 0 < asset["due"] < asset["q05"]
    stored = wc.load_run(run.path).versions["plugins"]
    assert "wearcast-paris-law" in [plugin["provider"] for plugin in stored]
    assert "paris-law" in run.path.with_suffix(".html").read_text("utf-8")
