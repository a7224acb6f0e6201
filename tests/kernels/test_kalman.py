import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp
from scipy import optimize

from wearcast_kernels import kalman


def walk(size, shock, noise, seed=0):
    rng = np.random.default_rng(seed)
    gaps = rng.uniform(0.5, 3, size)
    time = np.cumsum(gaps)
    level = 7 + 0.3 * time + np.cumsum(rng.normal(0, np.sqrt(shock * gaps)))
    return time, level + rng.normal(0, np.sqrt(noise), size)


def test_fit_is_the_restricted_maximum_likelihood_of_dense_matrices():
    time, value = walk(70, 0.4, 1.5)
    terms = np.column_stack([np.ones(70), time])

    def solve(logs):
        inverse = np.linalg.inv(
            np.exp(logs[0]) * np.minimum.outer(time, time) + np.exp(logs[1]) * np.eye(70)
        )
        information = terms.T @ inverse @ terms
        beta = np.linalg.solve(information, terms.T @ inverse @ value)
        left = value - terms @ beta
        logdets = np.linalg.slogdet(information)[1] - np.linalg.slogdet(inverse)[1]
        return logdets + left @ inverse @ left, beta

    best = optimize.minimize(lambda logs: solve(logs)[0], [0, 0]).x
    fitted = kalman.fit(time, [time], value)
    assert [fitted.shock, fitted.noise] == pytest.approx(np.exp(best), rel=2e-3)
    assert fitted.coefficients[0] == pytest.approx(solve(best)[1][1], rel=1e-4)


def test_smoother_is_the_conditional_normal_distribution():
    time, value = walk(40, 0.4, 1.5)
    noisiness = np.linspace(1, 3, 40)
    fitted = kalman.fit(time, [time], value, noisiness)
    steps, precision = np.diff(np.eye(40), axis=0), 1 / (fitted.noise * noisiness)
    covariance = np.linalg.inv(
        steps.T / (fitted.shock * np.diff(time)) @ steps + np.diag(precision)
    )
    (level,), variance = fitted.smooth([value])
    np.testing.assert_allclose(level, covariance @ (precision * value), rtol=1e-10)
    np.testing.assert_allclose(variance, covariance.diagonal(), rtol=1e-10)


def test_readings_on_a_line_have_no_scatter():
    fitted = kalman.fit(np.arange(9.0), [np.arange(9.0)], 2 + 3 * np.arange(9.0))
    assert fitted.coefficients == pytest.approx([3])
    assert fitted.shock + fitted.noise < 1e-20


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(hnp.arrays(float, st.tuples(st.just(2), st.integers(0, 14))), st.booleans())
def test_any_input_gives_an_answer_or_a_value_error(given, even):
    given = given[:, ::2]
    given.flags.writeable = False
    time = np.arange(given.shape[1]) if even else given[0]
    with contextlib.suppress(ValueError), np.errstate(all="ignore"):
        assert kalman.fit(time, [time], given[1]).smooth(given)[0].shape == given.shape
