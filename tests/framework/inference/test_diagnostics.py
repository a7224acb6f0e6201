"""Readings that a fit would absorb, and so turn into a plausible wrong forecast."""

import numpy as np
import pytest

import wearcast as wc

TIMES = np.arange(21.0)
WEAR = np.r_[0, np.random.default_rng(0).gamma(6, 1 / 6, 20).cumsum()]


def warnings(value, time=TIMES, asset=None, model="wiener", **options):
    return " ".join(wc.degradation(model, **options).fit(wc.Paths(time, value, asset)).warnings)


@pytest.mark.parametrize("sign", [1, -1])
def test_repairs_do_not_excuse_each_other(sign):
    repaired = WEAR - WEAR[TIMES.astype(int) // 7 * 7]
    found = warnings(sign * repaired)
    assert "jumps back" in found and "2 times" in found


def test_a_repair_is_seen_in_a_short_record():
    assert "value[4]: the level jumps back by 3.2" in warnings(
        [0, 1.1, 2, 3.2, 0, 0.9, 2.1, 3], TIMES[:8]
    )


@pytest.mark.parametrize("error", [-8, 8])
def test_a_curve_does_not_hide_a_stray_last_reading(error):
    stray = WEAR + error * (TIMES == 20)
    assert "value[20]: the level jumps" in warnings(stray, trend="sinh")


def test_noise_and_rounding_are_no_setback():
    noisy = WEAR / 10 + np.random.default_rng(1).normal(0, 0.3, 21)
    assert "jumps" not in warnings(noisy)
    assert "jumps" not in warnings(np.r_[[12] * 9, 11, 12, [11] * 10])


@pytest.mark.parametrize("extra", [0, 2.5])
def test_an_asset_that_speeds_up_in_a_steady_fleet_is_named(extra):
    steps = np.random.default_rng(2).gamma(6, 1 / 6, (12, 21))
    steps[3, -4:] += extra
    fleet = steps.cumsum(1).ravel(), np.tile(TIMES, 12), np.repeat(list("abcdefghijkl"), 21)
    found = warnings(*fleet, model="gamma", random_rate=True)
    assert ("The wear of 'd' has accelerated" in found) if extra else not found
