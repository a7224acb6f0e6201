import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as hnp

from wearcast_kernels import design, threads
from wearcast_kernels.design import Term


def test_terms_match_numpy():
    opening, clock = np.linspace(10, 90, 33), np.linspace(0, 5, 33)
    terms = [Term("chebyshev", 5, 1), Term("chebyshev", 0), Term("hinge", 41), Term("step", 41, 1)]
    expected = [
        np.polynomial.Chebyshev.basis(5, (10, 90))(opening) * clock,
        np.ones(33),
        np.maximum(opening - 41, 0),
        (opening > 41) * clock,
    ]
    found = design.levels(terms, opening, [np.ones(33), clock], (10, 90))
    np.testing.assert_allclose(found, expected, atol=1e-13)


def test_factor_holds_the_cross_products_of_a_record_of_several_blocks():
    matrix = np.random.default_rng(0).normal(size=(3, 20_000))
    upper, steps = design.factor(matrix), np.diff(matrix)
    np.testing.assert_allclose(upper.T @ upper, steps @ steps.T, rtol=1e-11)


def test_each_draw_gives_the_error_of_lstsq():
    matrix = np.random.default_rng(0).normal(size=(5, 53)).cumsum(axis=1)
    members = np.array([[1, 0, 0, 0], [0, 1, 0, 1], [1, 1, 1, 1]], dtype=bool)
    keys = {"kept": 40, "repeats": 37, "seed": 5}
    found = design.resampled_errors(matrix, design.factor(matrix), members, **keys)
    for errors, terms in zip(found, members, strict=True):
        for error, rows in zip(errors, design.draws(53, **keys), strict=True):
            steps = np.diff(matrix[:, rows])
            theta = np.linalg.lstsq(steps[:-1][terms].T, steps[-1])[0]
            shocks = np.diff(matrix[-1] - theta @ matrix[:-1][terms])
            assert error == pytest.approx(np.linalg.norm(shocks), rel=1e-11)


def test_every_subset_is_equally_likely():
    from scipy import stats

    drawn = design.draws(6, kept=3, repeats=20_000, seed=1)
    _, counts = np.unique(drawn, axis=0, return_counts=True)
    assert (np.diff(drawn) > 0).all()
    assert len(counts) == 20
    assert stats.chisquare(counts).pvalue > 0.001


def test_a_draw_that_misses_a_term_still_has_a_finite_error():
    matrix = np.random.default_rng(0).normal(size=(3, 20))
    matrix[1] = np.arange(20) == 7
    errors = design.resampled_errors(
        matrix, design.factor(matrix), [[1, 1]], kept=10, repeats=64, seed=0
    )
    assert np.isfinite(errors).all()


def test_threads_do_not_change_the_numbers():
    matrix = np.random.default_rng(0).normal(size=(6, 300))
    problem, found = (matrix, design.factor(matrix), np.ones((2, 5))), []
    try:
        for count in (1, 3):
            threads.set_threads(count)
            found.append(design.resampled_errors(*problem, kept=200, repeats=2000, seed=0))
    finally:
        threads.set_threads(None)
    np.testing.assert_array_equal(*found)


@settings(max_examples=80, deadline=None, derandomize=True, database=None)
@given(
    hnp.arrays(float, hnp.array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=9)),
    st.integers(-1, 6),
    st.floats(),
)
def test_any_input_gives_an_answer_or_a_value_error(matrix, kept, at):
    matrix = matrix[:, ::2]
    matrix.flags.writeable = False
    with contextlib.suppress(ValueError):
        members = np.ones((2, max(len(matrix) - 1, 0)))
        errors = design.resampled_errors(
            matrix, np.eye(len(matrix)), members, kept=kept, repeats=3, seed=0
        )
        assert errors.shape == (2, 3)
    for basis in ("chebyshev", "hinge", "step") if len(matrix) else ():
        with contextlib.suppress(ValueError):
            found = design.levels([Term(basis, at)], matrix[0], matrix, (0, 1))
            assert found.shape == (1, matrix.shape[1])
