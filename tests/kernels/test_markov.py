import contextlib

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from scipy import sparse, stats

from wearcast_kernels import markov, threads


def generator_of(rates):
    rates = np.array(rates, dtype=float)
    rates[..., range(rates.shape[-1]), range(rates.shape[-1])] = 0
    return rates - rates.sum(-1)[..., None] * np.eye(rates.shape[-1])


def stiff_chain(rng, n):
    rates = 10.0 ** rng.uniform(-8, 2, (n, n)) * (rng.random((n, n)) < 2 / n)
    return generator_of(rates + np.diag(10.0 ** rng.uniform(-8, 0, n - 1), 1))


def by_mpmath(generator, time):
    """From state 0: the exponential of [[Q, 0], [e0, 0]] holds the integral in its last row."""
    n = len(generator)
    with mpmath.workdps(120):
        block = mpmath.zeros(n + 1)
        for i in range(n):
            for j in range(n):
                block[i, j] = generator[i, j] * (i != j)
            block[i, i] = -sum(block[i, :])
        block[n, 0] = 1
        whole = mpmath.expm(block * time)
        return [
            [float(whole[0, j]) for j in range(n)],
            [float(whole[n, j] / time) for j in range(n)],
        ]


@pytest.mark.parametrize("seed", range(8))
def test_stiff_chains_match_mpmath_on_every_instruction_set(seed):
    rng = np.random.default_rng(seed)
    n, time = int(rng.integers(2, 9)), 10.0 ** rng.uniform(-2, 7)
    generator = stiff_chain(rng, n)
    expected = by_mpmath(generator, time)
    for path in markov.vector_paths():
        found = markov.solve(generator, np.eye(n)[:1], time, mean=True, path=path)
        np.testing.assert_allclose(np.squeeze(found), expected, rtol=1e-13, atol=1e-60)


@pytest.mark.parametrize("n", [1, 5, 11, 13, 17, 32, 45])
@pytest.mark.parametrize("path", markov.vector_paths())
def test_equal_rates_give_the_poisson_distribution_from_every_state(n, path):
    at_end, mean = markov.solve(generator_of(np.eye(n, k=1)), np.eye(n), 3.0, mean=True, path=path)
    gained = np.arange(n - 1) - np.arange(n)[:, None]
    np.testing.assert_allclose(at_end[:, :-1], stats.poisson.pmf(gained, 3), rtol=1e-12)
    stay = np.where(gained >= 0, stats.poisson.sf(gained, 3) / 3, 0)
    np.testing.assert_allclose(mean[:, :-1], stay, rtol=1e-12)


def test_ten_thousand_sparse_states_match_the_poisson_distribution():
    n, time = 10_000, 700
    generator = sparse.diags_array([np.r_[-np.ones(n - 1), 0], np.ones(n - 1)], offsets=[0, 1])
    at_end, mean = markov.solve(generator, np.eye(1, n), time, mean=True)
    with mpmath.workdps(60):
        exact = [
            mpmath.exp(-time) * mpmath.mpf(time) ** k / mpmath.factorial(k) for k in range(1300)
        ]
        stay = [float(sum(exact[k + 1 :]) / time) for k in range(0, 1000, 50)]
    exact = np.array(exact, dtype=float)
    seen = exact > 1e-30
    np.testing.assert_allclose(at_end[0, :1300][seen], exact[seen], rtol=1e-12)
    np.testing.assert_allclose(mean[0, :1000:50], stay, rtol=1e-12)


def test_uniformization_keeps_its_digits_over_many_steps_of_a_stiff_chain():
    small = generator_of(np.eye(6, k=1) * 1e-5 + np.eye(6, k=-1) * 3)
    padded = sparse.block_diag([small, sparse.csr_array((1000, 1000))])
    found = markov.solve(padded, np.eye(1, 1006), 8760, mean=True)
    np.testing.assert_allclose(np.squeeze(found)[:, :6], by_mpmath(small, 8760), rtol=1e-12)


def test_a_large_chain_that_needs_too_many_steps_is_refused():
    generator = sparse.diags_array([np.r_[-np.ones(1999), 0], np.ones(1999)], offsets=[0, 1])
    with pytest.raises(ValueError, match=r"steps .* 2,000 states"):
        markov.solve(generator, np.eye(1, 2000), 1e12)


def test_results_depend_on_neither_threads_nor_neighbours():
    rng = np.random.default_rng(0)
    generators, times = generator_of(rng.random((900, 10, 10))), 10 ** rng.uniform(-3, 5, 900)
    try:
        found = []
        for count in (1, 3):
            threads.set_threads(count)
            found.append(markov.solve(generators, np.eye(1, 10), times, mean=True))
    finally:
        threads.set_threads(None)
    np.testing.assert_array_equal(*found)
    alone = markov.solve(generators[400], np.eye(1, 10), times[400], mean=True)
    np.testing.assert_array_equal(np.array(found[0])[:, 400], alone)


def test_stationary_shares_keep_their_digits():
    # Detailed balance: each state is 1e-12 times as likely as the one before.
    chances = np.eye(5, k=1) * 0.5e-12 + np.eye(5, k=-1) * 0.5
    shares = markov.stationary(chances + np.diag(1 - chances.sum(1)))
    np.testing.assert_allclose(shares / shares[0], 1e-12 ** np.arange(5), rtol=1e-14)


def test_a_walk_merges_the_intervals_that_begin_together():
    # Steps of 1 or 2, by the toss of a coin: a step begins at n with chance 2/3 + (-1/2)^n / 3.
    links = [(m, to, 0) for m in (0, 1) for to in (0, 1)]
    found = markov.walk([1, 2], links, [[[0.5]]], [1], 12, tolerance=1e-9, most=100)
    begun = np.bincount(found.start.astype(int), found.mass[:, 0])
    assert len(found.start) == 25
    np.testing.assert_allclose(begun[1:], 2 / 3 + (-0.5) ** np.arange(12) / 3)
    assert markov.walk([1, 2], links, [[[0.5]]], [1], 1e9, tolerance=1e-9, most=100) is None


ANY = st.floats() | st.sampled_from([0.0, 1.0, 1e-320, 1e-200, 1e200, 1.7e308])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(
    rates=arrays.arrays(
        float, st.sampled_from([(0, 0), (0, 2, 2), (3, 3), (2, 4, 4), (34, 34)]), elements=ANY
    ),
    time=ANY,
    start=ANY,
    mend=st.booleans(),
)
def test_no_input_crashes_or_hangs(rates, time, start, mend):
    with np.errstate(all="ignore"):
        generator = generator_of(np.abs(rates)) if mend else rates
    strided = np.repeat(generator, 2, axis=-1)[..., ::2]
    strided.flags.writeable = False
    n = rates.shape[-1]
    with contextlib.suppress(ValueError):
        found = markov.solve(strided, np.eye(1, n), time, mean=True)
        np.testing.assert_allclose(np.sum(found, axis=-1), 1, rtol=1e-9)
    with contextlib.suppress(ValueError), np.errstate(all="ignore"):
        markov.solve(strided, np.full((1, n), start), 1.0)
    with contextlib.suppress(ValueError), np.errstate(all="ignore"):
        markov.stationary(strided)
    with contextlib.suppress(ValueError):
        markov.walk([start], [(0, 0, 0)], strided[None], np.ones(n), time, tolerance=0, most=50)
