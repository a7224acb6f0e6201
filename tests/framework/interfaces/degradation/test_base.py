"""What `remaining_life` takes for the arguments that are left out."""

import numpy as np
import pytest

import wearcast as wc

WALL = wc.Paths(time=range(7), value=[12.0, 11.7, 11.5, 11.0, 10.8, 10.3, 10.1])
EIGHT = wc.threshold("fixed", level=8)


@pytest.mark.parametrize("model", ["gamma", "wiener", "inverse-gaussian", "general-path", "auto"])
def test_a_falling_process_gives_its_direction_to_the_threshold(model):
    process = wc.degradation(model).fit(WALL)
    life = process.remaining_life(EIGHT, age=6, level=[10.1, 7.9])
    # The wall loses 1.9 in 6, and has 2.1 left.
    assert life.ppf(0.5) == pytest.approx([6.6, 0], rel=0.25)
    assert process.remaining_life(EIGHT, age=6, level=7.9).ppf(0.5) == 0
    assert process.remaining_life(EIGHT).ppf(0.5) == pytest.approx(12.6, rel=0.2)
    assert process.remaining_life(wc.threshold("gamma", mean=8, sd=0.1)).ppf(0.5) > 10


def test_a_drift_that_is_negative_by_chance_leaves_a_limit_above_it_rising():
    process = wc.degradation("wiener").with_params(drift=-0.1, volatility=1)
    assert process.remaining_life(EIGHT).cdf(np.inf) == pytest.approx(np.exp(-2 * 0.1 * 8))


def test_an_age_without_a_level_is_warned_of():
    process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
    assert "given_survival" in process.remaining_life(EIGHT, age=19).warnings[0]
    assert not process.remaining_life(EIGHT, age=19, level=0).warnings
    assert not process.remaining_life(EIGHT).warnings
