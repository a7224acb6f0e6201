"""The likelihood kernels, against quadrature, dense algebra and a particle filter."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from wearcast_kernels.likelihood import Monotone, Normal
from wearcast_kernels.threads import set_threads

pytestmark = pytest.mark.usefixtures("vector_path")


def gamma_law(shape, rate):
    return shape * np.log(rate) - special.gammaln(shape), shape, rate, 0.0


def inverse_gaussian_law(mean, eta):
    return np.log(eta * mean**2 / (2 * np.pi)) / 2 + eta * mean, -0.5, eta / 2, eta * mean**2 / 2


def one_asset(change):
    return np.reshape(change, (-1, 1)), np.zeros(len(change), int), [0, len(change)]


def convolved(peer, change, sd):
    """The density of wear plus two errors, and the mean and variance of the wear given that sum."""
    logs = np.linspace(-300, 4, 40_000)
    wear = np.exp(logs)
    joint = peer.logpdf(wear) + logs + stats.norm.logpdf(change - wear, 0, sd * np.sqrt(2))
    weights = np.exp(joint - joint.max())
    mean = np.average(wear, weights=weights)
    density = joint.max() + np.log(integrate.trapezoid(weights, logs))
    return density, mean, np.average((wear - mean) ** 2, weights=weights)


@pytest.mark.parametrize(
    ("law", "peer", "within"),
    [
        (gamma_law(0.1, 0.5), stats.gamma(0.1, scale=2), 2e-4),
        (gamma_law(1.2, 2), stats.gamma(1.2, scale=0.5), 2e-4),
        (gamma_law(1.4, 2), stats.gamma(1.4, scale=0.5), 4e-3),
        (gamma_law(1.5, 2), stats.gamma(1.5, scale=0.5), 4e-3),
        (gamma_law(4, 4), stats.gamma(4, scale=0.25), 3e-4),
        (inverse_gaussian_law(1, 4), stats.invgauss(1 / 4, scale=4), 5e-3),
        (inverse_gaussian_law(0.05, 1), stats.invgauss(20, scale=0.0025), 5e-3),
    ],
)
def test_one_noisy_step_is_the_convolution(law, peer, within):
    for sd, change in [(0.02, 0.1), (0.05, -0.4), (0.1, 2), (0.3, -2), (0.3, 1), (0.3, 3), (3, 2)]:
        density, mean, variance = convolved(peer, change, sd)
        found = Monotone(*one_asset([change]), law, noise=sd**2).filtered()
        assert found.log_likelihood.item() == pytest.approx(density, abs=within)
        assert found.error.item() == pytest.approx((change - mean) / 2, abs=0.01 * sd)
        assert found.error_variance.item() == pytest.approx(sd**2 / 2 + variance / 4, rel=0.02)


def test_a_long_record_agrees_with_a_particle_filter():
    rng = np.random.default_rng(0)
    readings = np.r_[0, rng.gamma(1.5, 1 / 1.5, 30).cumsum()] + rng.normal(0, 0.6, 31)
    level, total = rng.normal(readings[0], 0.6, 20_000), 0
    for reading in readings[1:]:
        level = level + rng.gamma(1.5, 1 / 1.5, len(level))
        weights = stats.norm.pdf(reading, level, 0.6)
        total += np.log(weights.mean())
        level = rng.choice(level, len(level), p=weights / weights.sum())
    found = Monotone(*one_asset(np.diff(readings)), gamma_law(1.5, 1.5), noise=0.36).filtered()
    assert found.log_likelihood.item() == pytest.approx(total, abs=0.4)
    assert readings[-1] - found.error.item() == pytest.approx(level.mean(), abs=0.04)
    assert np.sqrt(found.error_variance.item()) == pytest.approx(level.std(), rel=0.08)


RATES = np.linspace(-3, 3, 601)


def over_rates(log_likelihood, spread):
    """The integral over the log rate, and the rate's mean and standard deviation."""
    joint = np.exp(log_likelihood) * stats.norm.pdf(RATES, 0, spread)
    mean = np.average(RATES, weights=joint)
    sd = np.sqrt(np.average((RATES - mean) ** 2, weights=joint))
    return np.log(integrate.trapezoid(joint, RATES)), mean, sd


WEAR = np.array([0.9, 0.4, 1.3, 0.7, 0.8, 1.1])


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (gamma_law(2, 4), stats.gamma(2, scale=0.25)),
        (inverse_gaussian_law(0.5, 4), stats.invgauss(0.5, scale=1)),
    ],
)
def test_a_random_rate_is_integrated_out_of_exact_readings(law, peer):
    given_rate = (peer.logpdf(WEAR[:, None] / np.exp(RATES)) - RATES).sum(0)
    moments = {"mean": peer.mean(), "variance": peer.var()}
    found = np.array(Monotone(*one_asset(WEAR), law, **moments, spread=[0.4, 0]).filtered())
    assert found[:3, 0, 0] == pytest.approx(over_rates(given_rate, 0.4), abs=1e-3)
    assert found[:3, 0, 1] == pytest.approx([peer.logpdf(WEAR).sum(), 0, 0], rel=1e-13)


def test_a_random_rate_is_integrated_out_of_noisy_readings():
    law = gamma_law(2, 4 / np.exp(RATES))
    given_rate = Monotone(*one_asset(WEAR), law, noise=0.04).log_likelihood()[0]
    problem = Monotone(*one_asset(WEAR), gamma_law(2, 4), 1, 0.5, 0.125, 0.04, 0.4)
    # By Laplace's approximation, which is blind to the skew.
    assert np.ravel(problem.filtered())[:3] == pytest.approx(over_rates(given_rate, 0.4), abs=0.02)


Y, U, V, CLOCK, CARRY = np.random.default_rng(1).uniform(0.5, 2, (5, 6, 1))
ERRORS = np.eye(6, 7, k=1) - np.eye(6, 7) * CARRY
COVARIANCE = np.diag(0.7 * CLOCK[:, 0]) + 0.3 * ERRORS @ ERRORS.T
NORMAL = Normal(Y, np.arange(6), [0, 0, 6], U, CLOCK, V, CARRY, 0.8, 0.7, 0.3)


def test_whitening_is_generalised_least_squares():
    inverse, columns = np.linalg.inv(COVARIANCE), np.hstack([Y, U, V])
    products, last = columns.T @ inverse @ columns, 0.3 * ERRORS[:, -1]
    expected = [*products[np.tril_indices(3)], np.linalg.slogdet(COVARIANCE)[1]]
    expected += [*last @ inverse @ columns, 0.3 - last @ inverse @ last]
    found = np.array(NORMAL.filtered())
    assert found[3:, 1, 0] == pytest.approx(expected, rel=1e-12)
    assert found[:, 0, 0].tolist() == [0, 0.8] + [0] * 11 + [0.3]


def test_a_normal_rate_gives_a_normal_history():
    exact = stats.multivariate_normal(0.8 * U[:, 0], COVARIANCE + 0.25 * U @ U.T).logpdf(Y[:, 0])
    assert NORMAL._replace(spread=0.5).log_likelihood()[1, 0] == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("shape_spread", [0, 0.3])
def test_a_lognormal_rate_and_a_shape_are_integrated_out(shape_spread):
    given_rate = [
        stats.multivariate_normal(
            speed * U[:, 0], COVARIANCE + (speed * shape_spread) ** 2 * V @ V.T
        ).logpdf(Y[:, 0])
        for speed in 0.8 * np.exp(RATES)
    ]
    found = NORMAL._replace(spread=0.3, shape_spread=shape_spread, lognormal=True).filtered()
    assert np.array(found)[:3, 1, 0] == pytest.approx(over_rates(given_rate, 0.3), abs=2e-3)


def test_threads_and_neighbours_change_no_number():
    change, answers = np.random.default_rng(2).gamma(2, 0.5, (200, 1)), []
    law, terms = gamma_law(np.linspace(0.5, 3, 101), 2), (1, 1, 0.5, 0.1, 0.3)
    for threads in (1, 2, None):
        set_threads(threads)
        problem = Monotone(change, np.zeros(200, int), np.arange(0, 201, 20), law, *terms)
        answers.append(np.array(problem.filtered()))
    assert np.array_equal(answers[0], answers[1])
    alone = Monotone(*one_asset(change[20:40]), law, *terms).filtered()
    assert np.array_equal(np.array(alone)[:, 0], answers[0][:, 1])


@pytest.mark.parametrize(
    "layout",
    [([0, 1], [0, 2]), ([0, -1], [0, 2]), ([0, 0], [0, 3]), ([0, 0], [0, 5, 2]), ([0, 0], [])],
)
def test_a_layout_that_points_outside_the_arrays_is_refused(layout):
    with pytest.raises(ValueError, match=r"span|offsets"):
        Normal(np.ones((2, 1)), *layout, 1, 1).filtered()


@pytest.mark.parametrize(
    "wrong", [{"change": np.ones((5, 1))}, {"gain": np.ones((4, 1))}, {"mean": np.ones((6, 1))}]
)
def test_tables_that_do_not_broadcast_are_refused(wrong):
    with pytest.raises(ValueError, match="broadcast"):
        NORMAL._replace(**wrong).filtered()


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.lists(st.floats(), max_size=8), st.lists(st.floats(), min_size=9, max_size=9))
def test_no_input_crashes_or_hangs(values, numbers):
    change = np.array(values, dtype=np.float64)[::2]
    change.flags.writeable = False
    problems = [
        Monotone(*one_asset(change), numbers[:4], *numbers[4:]),
        Monotone(*one_asset(change), numbers[:4], *numbers[4:7], None, numbers[8]),
        Normal(*one_asset(change), *numbers, lognormal=True),
    ]
    assert [problem.log_likelihood().shape for problem in problems] == [(1, 1)] * 3
