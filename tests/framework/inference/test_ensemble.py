import numpy as np
import pytest
from scipy import stats

import wearcast as wc

KNOWN = wc.degradation("gamma").with_params(coefficient=2, rate=4)
PATHS = KNOWN.simulate(np.arange(13), seed=1)


def test_a_process_of_given_parameters_is_its_own_ensemble():
    assert KNOWN.ensemble() == [(1.0, KNOWN)]


@pytest.mark.parametrize("name", ["gamma", "wiener", "inverse-gaussian", "general-path", "auto"])
def test_the_members_are_exact_and_their_weights_sum_to_one(name):
    weights, members = zip(*wc.degradation(name).fit(PATHS).ensemble(), strict=True)
    assert len(members) > 15 and min(weights) > 0 and sum(weights) == pytest.approx(1)
    assert all(member.ensemble() == [(1.0, member)] for member in members)


def test_the_drift_of_a_wiener_process_has_students_distribution():
    # Under a prior that is flat in the drift and in the logarithm of the volatility.
    wear = PATHS.increments.change
    exact = stats.t(len(wear) - 1, wear.mean(), stats.sem(wear))
    weights, members = zip(*wc.degradation("wiener").fit(PATHS).ensemble(), strict=True)
    drift = np.array([member.params["drift"] for member in members])
    for probability in (0.05, 0.5, 0.95):
        error = np.sqrt(probability * (1 - probability) / len(drift))  # of independent draws
        below = (drift < exact.ppf(probability)) @ weights
        assert below == pytest.approx(probability, abs=2 * error)


def test_a_forecast_is_the_average_of_the_members_lives():
    process, threshold = wc.degradation("gamma").fit(PATHS), wc.threshold("fixed", level=12)
    state = {"age": 12, "level": PATHS.value[-1]}
    mean = sum(w * one.remaining_life(threshold, **state).cdf(10) for w, one in process.ensemble())
    assert process.forecast(PATHS, threshold).cdf(10) == pytest.approx([mean], abs=2e-3)
