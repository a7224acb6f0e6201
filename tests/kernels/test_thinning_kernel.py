"""Against dense Gaussian algebra."""

import numpy as np
import pytest
from scipy import stats

from wearcast_kernels.thinning import Locations, Readings

TIME, LEVEL = np.array([0.0, 1, 3, 7]), np.array([0.1, 0.2, 0.9, 1.3])
SD, GAIN = np.array([0.1, 0.3, 0.1, 0.2]), np.array([0, 0.2, 0.4, 0.8])
STEPS = np.diff(np.eye(4), axis=0)
COVARIANCE = STEPS * SD**2 @ STEPS.T + np.diag((0.5 * GAIN[1:]) ** 2 / np.diff(TIME))


def chains(count):
    kernel = Locations([4], TIME, np.random.default_rng(0), (1, 1.5, 1, 3))
    return kernel, Readings(*(np.tile(row, (count, 1)) for row in (LEVEL, SD, np.ones(4), GAIN)))


def test_the_likelihood_is_that_of_the_steps():
    kernel, readings = chains(1)
    expected = stats.multivariate_normal(GAIN[1:], COVARIANCE).logpdf(np.diff(LEVEL))
    found = kernel.log_likelihoods(readings, np.array([0.5]))
    assert found[0, 0] == pytest.approx(expected + 1.5 * np.log(2 * np.pi))


def test_errors_are_drawn_from_their_posterior():
    kernel, readings = chains(20_000)
    fleet = dict.fromkeys(["unusual", "changes", "outliers"], np.zeros(20_000))
    errors = kernel.draw_errors(readings, fleet | {"fluctuation": np.full(20_000, 0.5)})
    weights = (STEPS * SD**2).T @ np.linalg.inv(COVARIANCE)
    assert errors.mean(0) == pytest.approx(weights @ (np.diff(LEVEL) - GAIN[1:]), abs=0.005)
    assert np.cov(errors.T) == pytest.approx(np.diag(SD**2) - weights @ (STEPS * SD**2), abs=1e-3)


def test_arrays_of_the_wrong_size_are_refused():
    kernel, readings = chains(2)
    with pytest.raises(ValueError, match="each reading"):
        kernel.log_likelihoods(readings._replace(gain=np.zeros((2, 3))), np.ones(2))
