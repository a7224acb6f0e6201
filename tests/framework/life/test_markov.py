import csv

import numpy as np
import pytest
from scipy import sparse

import wearcast as wc


def birth_death(up, down):
    rates = np.diag(up, 1) + down * np.eye(len(up) + 1, k=-1)
    return rates - np.diag(rates.sum(1))


def last_state(up, down, time):
    chain, new = birth_death(up, down), np.eye(len(up) + 1)[0]
    mean = wc.transient(chain, new, time, integral=True)[-1] / time
    return wc.transient(chain, new, time)[-1], mean


@pytest.mark.parametrize(
    ("up", "down", "time", "expected"),
    [  # mpmath, 90 digits
        ([2e-5] * 9, 0, 100, (1.4083973691204211e-30, 1.4086278648763309e-31)),
        ([1e-6] * 6, 0.125, 8760, (2.6214190284799993e-31, 2.6070550119899313e-31)),
        ([1e-6] * 3, 60, 8760, (4.6296295524691352e-24, 4.6296031276427756e-24)),
    ],
)
def test_tiny_probabilities_and_fast_repair_keep_full_relative_accuracy(up, down, time, expected):
    np.testing.assert_allclose(last_state(up, down, time), expected, rtol=1e-13)


def test_every_reference_chain(shared):
    with open(shared / "reference/markov_tiny.csv") as file:
        for row in csv.DictReader(file):
            up = [float(rate) for rate in row["up_rates"].split()]
            found = last_state(up, float(row["down_rate"]), float(row["t"]))
            expected = float(row["p_last_at_t"]), float(row["mean_p_last"])
            np.testing.assert_allclose(found, expected, rtol=1e-13)


def test_an_integer_generator_and_the_time_in_an_absorbing_state():
    times = np.array([0, 0.5, 1e6])
    for generator in ([[-2, 2], [0, 0]], sparse.csr_array([[-2, 2], [0, 0]])):
        np.testing.assert_allclose(wc.transient(generator, [1, 0], times)[:, 0], np.exp(-2 * times))
        absorbed = wc.transient(generator, [1, 0], times, integral=True)[:, 1]
        np.testing.assert_allclose(absorbed, times + np.expm1(-2 * times) / 2, rtol=1e-13)


def test_arguments_broadcast():
    rates = np.array([1.0, 2, 3])[:, None, None, None, None]
    found = wc.transient(rates * [[-1, 1], [0, 0]], np.eye(2)[:, None], [0.1, 0.2, 0.3, 0.4])
    assert found.shape == (3, 2, 4, 2)
    assert found[2, 0, 3, 0] == pytest.approx(np.exp(-1.2))
    assert wc.transient(np.zeros((0, 2, 2)), [1, 0], 1).shape == (0, 2)


def test_single_precision_is_accepted():
    generator = np.array([[-0.3, 0.1, 0.2], [0, 0, 0], [0, 0, 0]], dtype=np.float32)
    found = wc.transient(generator, np.float32([0.9, 0.1, 0]), 2)
    assert found[0] == pytest.approx(0.9 * np.exp(-0.6), rel=1e-6)


@pytest.mark.parametrize(
    ("generator", "initial", "time", "message"),
    [
        ([[1, -1], [0, 0]], [1, 0], 1, r"generator\[0, 1\] is -1: the rate is negative"),
        ([[0, 0], [1, -0.9]], [1, 0], 1, r"row generator\[1\] sums to 0.1"),
        ([[-np.inf, np.inf], [0, 0]], [1, 0], 1, "not finite"),
        ([[-1, 1]], [1, 0], 1, "square"),
        ([[-1, 1], [0, 0]], [1.5, -0.5], 1, r"initial\[0\] is 1.5"),
        ([[-1, 1], [0, 0]], [0.5, 0.4], 1, "initial sums to 0.9"),
        ([[-1, 1], [0, 0]], [1, 0, 0], 1, "each of the 2 states"),
        ([[-1, 1], [0, 0]], [1, 0], -1, "time cannot be negative"),
        ([[-1, 1], [0, 0]], [1, 0], np.inf, "time must be finite"),
        ([[-1, 1], [0, 0]], [1, 0], 1e200, "fastest rate times the time"),
        ([[-1, 1], [0, 0]], np.eye(2), [1, 2, 3], "do not broadcast"),
        (-np.eye(40, k=1), np.eye(40)[0], 1, r"generator\[0, 1\] is -1"),
    ],
)
def test_invalid_input_is_refused_by_name(generator, initial, time, message):
    with pytest.raises(wc.InputError, match=message):
        wc.transient(generator, initial, time)
