import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.integrate import solve_ivp

from wearcast_kernels import threads
from wearcast_kernels.stagnation import speed_kept


def by_lsoda(a, b, stop):
    def slope(y, v):
        return (v - y) * (a + b * abs(v - y)) / v

    return solve_ivp(slope, (1, stop), [1.0], "LSODA", rtol=1e-12, atol=1e-18).y[0, -1]


@pytest.mark.parametrize("a", [0, 0.01, 1, 3.9, 4.1, 8.5, 100, 1e5])
@pytest.mark.parametrize("b", [0, 0.3, 30, 1e4])
def test_agrees_with_a_stiff_solver(a, b):
    stops = [1e-4, 0.01, 0.6]
    assert speed_kept(a, b, stops) == pytest.approx([by_lsoda(a, b, s) for s in stops], rel=1e-7)


def test_viscous_drag_alone_follows_the_damped_oscillator():
    # y'' + a y' + a y = 0 in time, with y = 1 and y' = -1 at the start.
    a, t = 6.0, np.linspace(0.1, 8, 9)
    fast, slow = np.sort(np.roots([1, a, a]))
    c = (-1 - fast) / (slow - fast)
    y = c * np.exp(slow * t) + (1 - c) * np.exp(fast * t)
    v = -c * slow * np.exp(slow * t) - (1 - c) * fast * np.exp(fast * t)
    assert speed_kept(a, 0, y) == pytest.approx(v, rel=1e-8)


def test_limits():
    assert speed_kept(0, 0, 1e-3) == pytest.approx(1, rel=1e-7)
    assert speed_kept([1e11, np.inf, 0], [0, 0, np.inf], 0.01) == pytest.approx(0.01, rel=1e-9)
    assert speed_kept(5, 5, [1, 7]).tolist() == [1, 1]
    assert np.isnan(speed_kept([-1, np.nan, 1, 1], [1, 1, -1, 1], [0.1, 0.1, 0.1, 0])).all()


def test_a_result_depends_on_neither_its_neighbours_nor_the_threads():
    a, b, stop = 10 ** np.random.default_rng(0).uniform([-2, -2, -5], [4, 4, 0], (3000, 3)).T
    before = threads.get_threads()
    try:
        threads.set_threads(1)
        alone = speed_kept(a, b, stop)
        threads.set_threads(3)
        assert np.array_equal(speed_kept(a[::-1], b[::-1], stop[::-1])[::-1], alone)
    finally:
        threads.set_threads(before)
    assert speed_kept(a[17], b[17], stop[17]) == alone[17]


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(arrays(float, st.tuples(st.integers(0, 20), st.just(3)), elements=st.floats()))
def test_any_input_gives_nan_or_a_share(table):
    table.flags.writeable = False
    kept = speed_kept(*table.T)
    assert kept.shape == (len(table),)
    assert np.all(np.isnan(kept) | ((kept > 0) & (kept <= 1)))
