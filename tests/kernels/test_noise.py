"""The filters for noisy readings, against quadrature, dense algebra and a particle filter."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, special, stats

from wearcast_kernels import noise
from wearcast_kernels.threads import set_threads


def gamma_law(shape, rate):
    return shape * np.log(rate) - special.gammaln(shape), shape, rate, 0.0


def inverse_gaussian_law(mean, eta):
    return np.log(eta * mean**2 / (2 * np.pi)) / 2 + eta * mean, -0.5, eta / 2, eta * mean**2 / 2


def follow(change, law, sd, log_scale=0.0, draws=1):
    layout = {"span": np.zeros(len(change), int), "offsets": [0, len(change)]}
    scale = np.full((1, 1, draws), log_scale)
    return noise.follow(change, law=law, noise=sd**2, log_scale=scale, **layout)


@pytest.mark.parametrize("sd", [0.02, 0.3, 3])
@pytest.mark.parametrize("change", [-0.03, 0.1, 2])
@pytest.mark.parametrize(
    ("law", "peer"),
    [
        (gamma_law(0.1, 0.5), stats.gamma(0.1, scale=3)),
        (gamma_law(4, 4), stats.gamma(4, scale=1.5 / 4)),
        (inverse_gaussian_law(1, 4), stats.invgauss(1 / 4, scale=4 * 1.5)),
        (inverse_gaussian_law(0.05, 1), stats.invgauss(20, scale=0.0025 * 1.5)),
    ],
)
def test_one_step_is_the_convolution(law, peer, change, sd):
    logs = np.linspace(-200, 4, 60_000)
    wear = np.exp(logs)
    joint = peer.pdf(wear) * wear * stats.norm.pdf(change - wear, 0, sd * np.sqrt(2))
    density = integrate.trapezoid(joint, logs)
    error = (change - integrate.trapezoid(joint * wear, logs) / density) / 2
    found = follow([change], law, sd, np.log(1.5))
    assert found.log_likelihood.item() == pytest.approx(np.log(density), abs=5e-3)
    assert found.error.item() == pytest.approx(error, abs=0.01 * sd)


def test_a_long_record_agrees_with_a_particle_filter():
    rng = np.random.default_rng(0)
    readings = np.r_[0, rng.gamma(1.5, 1 / 1.5, 30).cumsum()] + rng.normal(0, 0.6, 31)
    level, total = rng.normal(readings[0], 0.6, 20_000), 0
    for reading in readings[1:]:
        level = level + rng.gamma(1.5, 1 / 1.5, len(level))
        weights = stats.norm.pdf(reading, level, 0.6)
        total += np.log(weights.mean())
        level = rng.choice(level, len(level), p=weights / weights.sum())
    found = follow(np.diff(readings), gamma_law(1.5, 1.5), 0.6)
    assert found.log_likelihood.item() == pytest.approx(total, abs=0.4)
    assert readings[-1] - found.error.item() == pytest.approx(level.mean(), abs=0.04)
    assert np.sqrt(found.error_variance.item()) == pytest.approx(level.std(), rel=0.08)


def test_whitening_is_generalised_least_squares():
    y, u, v, variance, carry = np.random.default_rng(1).uniform(0.5, 2, (5, 6, 1))
    errors = np.eye(6, 7, k=1) - np.eye(6, 7) * carry
    covariance = np.diag(variance[:, 0]) + 0.3 * errors @ errors.T
    inverse, columns = np.linalg.inv(covariance), np.hstack([y, u, v])
    products, last = columns.T @ inverse @ columns, 0.3 * errors[:, -1]
    layout = {"span": np.arange(6), "offsets": [0, 0, 6]}
    found = noise.whiten(y, regressors=(u, v), variance=variance, noise=0.3, carry=carry, **layout)
    expected = [*products[np.tril_indices(3)], np.linalg.slogdet(covariance)[1]]
    expected += [*last @ inverse @ columns, 0.3 - last @ inverse @ last]
    assert np.array(found)[:, 1, 0] == pytest.approx(expected, rel=1e-12)
    assert np.array(found)[:, 0, 0].tolist() == [0] * 10 + [0.3]


def test_threads_change_no_number():
    change, answers = np.random.default_rng(2).gamma(2, 0.5, 200), []
    for threads in (1, 2, None):
        set_threads(threads)
        answers.append(np.array(follow(change, gamma_law(2, 2), np.linspace(0.1, 1, 256), 0, 256)))
    assert np.array_equal(answers[0], answers[1])


@pytest.mark.parametrize(
    "layout",
    [([0, 1], [0, 2]), ([0, -1], [0, 2]), ([0, 0], [0, 3]), ([0, 0], [0, 5, 2]), ([0], [])],
)
def test_a_layout_that_points_outside_the_arrays_is_refused(layout):
    span, offsets = layout
    with pytest.raises(ValueError, match=r"span|offsets"):
        noise.whiten(
            np.ones((2, 1)), regressors=(1, 0), variance=1, noise=1, span=span, offsets=offsets
        )


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(st.lists(st.floats(), max_size=8), st.lists(st.floats(), min_size=6, max_size=6))
def test_no_input_crashes_or_hangs(values, numbers):
    change = np.array(values, dtype=np.float64)[::2]
    change.flags.writeable = False
    layout = {"span": np.zeros(len(change), int), "offsets": [0, len(change)]}
    scale = np.full((1, 1, 1), numbers[5])
    found = noise.follow(change, law=numbers[:4], noise=numbers[4], log_scale=scale, **layout)
    white = noise.whiten(
        change[:, None], regressors=numbers[:2], variance=numbers[2], noise=numbers[4], **layout
    )
    assert (found.error.shape, white.yy.shape) == ((1, 1, 1), (1, 1))
