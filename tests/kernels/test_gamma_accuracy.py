import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import special

from benchmarks.cases import _gamma_exact as exact
from wearcast_kernels import gamma

LAWS = [
    gamma.Law(*law, sign)
    for law in [("gamma", 64, 0.25), ("gamma", 0.4, 30), ("lognormal", 0.3, 9), ("weibull", 8, 16)]
    for sign in (1, -1)
]
CHANCES = np.array([1e-300, 1e-40, 1e-6, 0.05, 0.5, 0.95, 1 - 1e-6, 1 - 1e-15])
fixed_points = functools.cache(exact.fixed_points)
random_tail = functools.cache(exact.random_tail)


@pytest.fixture(params=gamma.vector_paths(), autouse=True)
def path(request):
    before = gamma.vector_path()
    gamma.use_vector_path(request.param)
    yield request.param
    gamma.use_vector_path(before)


@pytest.mark.parametrize("shapes", [(1e-6, 1), (1, 8), (8, 100), (100, 1e6)], ids=str)
def test_both_tails_agree_with_mpmath_down_to_1e_300(shapes):
    shape, distance, cdf, sf = fixed_points(120, *shapes).T
    assert min(cdf.min(), sf.min()) < 1e-200
    assert_allclose(gamma.fixed("cdf", shape, distance), cdf, rtol=2e-12)
    assert_allclose(gamma.fixed("sf", shape, distance), sf, rtol=2e-12)


def test_methods_agree_with_scipy_on_both_sides_of_their_borders():
    near = np.array([1 - 1e-15, 1, 1 + 1e-15])
    shape = np.outer([0.3, 1, 2, 3, 5, 7, 8, 30], near).reshape(-1, 1, 1)
    distance = np.concatenate([3 + 0 * shape, shape / 4, shape, 2.6 * shape], axis=1) * near
    assert_allclose(gamma.fixed("cdf", shape, distance), special.gammaincc(shape, distance), 1e-12)
    assert_allclose(gamma.fixed("sf", shape, distance), special.gammainc(shape, distance), 1e-12)


@pytest.mark.parametrize("point", [(1e5, 1.0), (2.0, 1e6), (0.5, 5e3), (1e9, 1e-300)], ids=str)
def test_log_odds_go_on_where_a_tail_underflows(point):
    log_cdf, log_sf = exact.fixed_tails(*point)
    assert gamma.fixed("log_odds", *point) == pytest.approx(log_cdf - log_sf, rel=1e-13)


def test_a_fixed_quantile_brackets_its_probability():
    distance = np.geomspace(1e-200, 1e12, 500)[:, None]
    shape = gamma.fixed("ppf", CHANCES, distance)
    for side in (-1, 1):
        odds = gamma.fixed("log_odds", shape * (1 + side * 1e-11), distance)
        assert (side * (odds - special.logit(CHANCES)) > 0).all()


def test_fixed_quantiles_agree_with_scipy():
    chance, distance = np.array([0.05, 0.5, 0.95]), np.geomspace(0.01, 1e4, 50)[:, None]
    expected = special.gdtrib(1, 1 - chance, distance)
    assert_allclose(gamma.fixed("ppf", chance, distance), expected, rtol=1e-8)


@pytest.mark.parametrize("k", [0.1, 1, 4, 64, 1e4, 1e8])
@pytest.mark.parametrize("rate", [0.01, 4, 1e3])
def test_a_gamma_threshold_from_new_gives_the_incomplete_beta_function(k, rate):
    law = gamma.Law("gamma", k, 16 / k, 1)
    shape = gamma.random("ppf", CHANCES[1:], rate, 0, law)
    shape = np.r_[shape[shape > 1e-6], 1e-6, 0.5, 3 * shape[-1]]
    share = rate * law.scale / (1 + rate * law.scale)
    if share < 0.5:
        cdf, sf = special.betaincc(shape, k, share), special.betainc(shape, k, share)
    else:
        rest = 1 / (1 + rate * law.scale)
        cdf, sf = special.betainc(k, shape, rest), special.betaincc(k, shape, rest)
    assert_allclose(gamma.random("cdf", shape, rate, 0, law), cdf, rtol=1e-8, atol=1e-280)
    assert_allclose(gamma.random("sf", shape, rate, 0, law), sf, rtol=1e-8, atol=1e-280)


@pytest.mark.parametrize("family", ["gamma", "weibull"])
@pytest.mark.parametrize("level", [0, 1e-9, 3, 2000])
def test_an_exponential_threshold_has_no_memory(family, level):
    # sf = E exp(-wear / scale), the Laplace transform of a gamma variable.
    shape = np.geomspace(1e-6, 1e15, 43)
    log_sf = -shape * np.log1p(1 / (2.5 * 4))
    odds = gamma.random("log_odds", shape, 2.5, level, gamma.Law(family, 1, 4, 1))
    assert_allclose(odds, np.log(-np.expm1(log_sf)) - log_sf, rtol=1e-10, atol=1e-8)


@pytest.mark.parametrize("point", exact.RANDOM_POINTS, ids=str)
def test_a_random_threshold_agrees_with_mpmath(point):
    *state, law = point
    upper = bool(gamma.random("cdf", *state, gamma.Law(*law)) < 0.5)
    tail = gamma.random("cdf" if upper else "sf", *state, gamma.Law(*law))
    assert tail == pytest.approx(random_tail(upper, *point), rel=1e-8, abs=0)


@pytest.mark.parametrize("law", LAWS, ids=str)
def test_a_random_quantile_inverts_the_cdf(law):
    rate, level = np.array([[[0.1]], [[4]], [[3000]]]), np.array([[0.5], [12], [19]])
    shape = gamma.random("ppf", CHANCES[1:], rate, level, law)
    odds = gamma.random("log_odds", shape, rate, level, law)
    assert np.abs(odds - special.logit(CHANCES[1:])).max() < 1e-7


@pytest.mark.parametrize("spread", [1e-7, 1e-9, 1e-12, 1e-30])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_threshold_with_no_spread_to_speak_of_is_a_fixed_one(spread, sign):
    shape = np.array([0.1, 10, 24, 60])
    for law in [("gamma", spread**-2, 10 * spread**2), ("lognormal", spread, 10)]:
        cdf = gamma.random("cdf", shape, 4, 10 - 6 * sign, gamma.Law(*law, sign))
        assert_allclose(cdf, special.gammaincc(shape, 24), rtol=1e-7)


def test_the_vector_paths_agree(path):
    rng = np.random.default_rng(0)
    shape = 10 ** rng.uniform(-6, 6, 3001)
    distance = shape * np.exp(rng.normal(size=3001) * np.minimum(3, 10 / np.sqrt(shape)))
    chance = rng.random(3001)

    def results():
        yield gamma.fixed("cdf", shape, distance)
        yield gamma.fixed("sf", shape, distance)
        yield gamma.fixed("ppf", chance, distance)
        for law in LAWS:
            yield gamma.random("cdf", shape[:40], 4, 20 * chance[:40], law)
            yield gamma.random("ppf", chance[40:80], 4, 20 * chance[:40], law)

    ours = list(results())
    gamma.use_vector_path("scalar")
    for values, scalar, rtol in zip(ours, results(), [1e-12] * 3 + [1e-9] * 16, strict=True):
        assert_allclose(values, scalar, rtol=rtol, atol=1e-300)


@pytest.mark.parametrize("function", ["cdf", "sf", "log_odds", "ppf"])
def test_a_result_does_not_depend_on_its_neighbours(function):
    rng = np.random.default_rng(1)
    given = rng.random(1500) if function == "ppf" else 10 ** rng.uniform(-2, 3, 1500)
    other = 10 ** rng.uniform(-2, 3, 1500)
    alone = [gamma.fixed(function, *point) for point in zip(given, other, strict=True)]
    assert_array_equal(gamma.fixed(function, given, other), alone)
    alone = [gamma.random(function, value, 4, 12, LAWS[0]) for value in given[:60]]
    assert_array_equal(gamma.random(function, given[:60], 4, 12, LAWS[0]), alone)


def test_limits_and_invalid_elements():
    inf, nan = np.inf, np.nan
    shape = [0, 0, 1, inf, inf, 1, 1, -1, nan, 1, 1e308]
    distance = [1, 0, 0, 1, inf, inf, -2, 1, 1, nan, 1e305]
    cdf = np.array([0, 1, 1, 1, 1, 0, 1, nan, nan, nan, 1])
    assert_array_equal(gamma.fixed("cdf", shape, distance), cdf)
    assert_array_equal(gamma.fixed("sf", shape, distance), 1 - cdf)
    quantile = gamma.fixed("ppf", [0, 1, 0.5, 0.5, 2, nan], [1, 1, 0, inf, 1, 1])
    assert_array_equal(quantile, [0, inf, 0, inf, nan, nan])
    cdf = gamma.random(
        "cdf", [0, inf, 0, -1, 1, 1], [1, 1, 1, 1, 0, 1], [3, 3, inf, 3, 3, nan], LAWS[0]
    )
    assert_array_equal(cdf, [0, 1, 1, nan, nan, nan])
    assert gamma.random("ppf", 0.5, 1, 0, LAWS[1]) == 0
