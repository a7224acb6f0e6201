import numpy as np
import pytest
from scipy import stats

import wearcast as wc
from wearcast.studies import Outcome
from wearcast.studies._shared import StoredLife, add_sampled_lives, life_table

PROBABILITIES = np.array([1e-4, 1e-3, 0.01, 0.05, 0.3, 0.5, 0.8, 0.99])


def stored(arrays, row):
    return StoredLife(arrays["lives/time"][row], arrays["lives/cdf"][row])


@pytest.mark.parametrize(("fleet", "tolerance"), [(1, 0.01), (100_000, 0.15)])
@pytest.mark.parametrize(
    "law", [stats.weibull_min(4, scale=9), stats.expon(scale=1e6), stats.invgauss(2), stats.fisk(2)]
)
def test_the_table_keeps_a_life_and_its_lower_tail(law, fleet, tolerance):
    time, cdf = life_table(law.cdf, law.ppf([[0.05], [0.5], [0.95]]), 1, fleet)
    found = StoredLife(time[:, 0], cdf[:, 0]).cdf(law.ppf(PROBABILITIES))
    assert found == pytest.approx(PROBABILITIES, rel=tolerance)


def test_lives_that_may_be_over_or_never_end_keep_those_probabilities():
    lives = stats.expon.ppf((np.arange(6000) + 0.5) / 6000)
    samples = [np.r_[np.zeros(4000), lives], np.r_[lives, np.full(4000, np.inf)]]
    outcome = Outcome()
    add_sampled_lives(outcome, ["may be over", "may not end"], np.array(samples), "year")
    times = np.array([0, 0.1, 1, 100])
    failed = 0.6 * stats.expon.cdf(times)
    assert stored(outcome.arrays, 0).cdf(times) == pytest.approx(0.4 + failed, abs=0.003)
    assert stored(outcome.arrays, 1).cdf(times) == pytest.approx(failed, abs=0.003)


def test_a_run_keeps_the_forecast_of_every_working_asset(fleet_study, tmp_path):
    study = fleet_study(12, threshold={"level": 4.5})
    table = study["data"]["table"]
    table["time"] = np.datetime64("2024-01-01") + table["time"].astype("timedelta64[D]")
    run = wc.load_run(wc.run(study, out=tmp_path).path)
    paths = wc.Paths(table["time"], table["wear"], table["asset"])
    life = wc.degradation("gamma").fit(paths).forecast(paths, wc.threshold("fixed", level=4.5))
    working = np.flatnonzero(paths.latest()[1] < 4.5)
    assert 6 < len(working) < 12 and run.results["lives/asset"].tolist() == working.tolist()
    assert (run.results["lives/start"] == np.datetime64("2024-01-10")).all()
    times = life.ppf(PROBABILITIES[2:, None])
    for row, asset in enumerate(working):
        found = stored(run.results, row).cdf(times[:, asset])
        assert found == pytest.approx(PROBABILITIES[2:], rel=0.005)
