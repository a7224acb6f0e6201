import numpy as np
import pytest

import wearcast as wc
from benchmarks.cases._chokes import record


def fit(columns, name="state-space"):
    return wc.indicator(name, orders=[(1, 1)]).fit(columns)


def error(name, noise):
    records = [record(shock=0.5, noise=noise, seed=seed) for seed in range(12)]
    return np.sqrt(np.mean([(fit(one, name).at(26) - one["truth"]) ** 2 for one in records]))


def test_shocks_and_noise_are_told_apart():
    params = fit(record(4000, shock=0.5, noise=1.5)).params
    assert params["shock_variance"] == pytest.approx(0.25, rel=0.2)
    assert params["noise_variance"] == pytest.approx(2.25, rel=0.1)
    assert params["shape"] == pytest.approx([-4.63], abs=0.08)


def test_it_beats_the_plain_form_when_readings_are_noisy():
    assert error("state-space", 1.0) < 0.65 * error("opening-adjusted", 1.0)


def test_it_loses_nothing_when_they_are_not():
    assert error("state-space", 0.0) == pytest.approx(error("opening-adjusted", 0.0), rel=0.25)


def test_the_band_holds_the_truth_nine_times_in_ten():
    inside = []
    for seed in range(20):
        columns = record(noise=1.0, seed=seed)
        low, high = fit(columns).band(26)
        inside.append((low <= columns["truth"]) & (columns["truth"] <= high))
    assert np.mean(inside) == pytest.approx(0.9, abs=0.03)
