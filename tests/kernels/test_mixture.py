"""The kernel of mixtures, against SciPy's distributions on trends that mpmath evaluates."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from wearcast_kernels.mixture import Part, evaluate
from wearcast_kernels.threads import set_threads

pytestmark = pytest.mark.usefixtures("vector_path")


def flexible(t, exponent, growth):
    return (mp.expm1(growth * t) / growth if growth > 0 else mp.log1p(-growth * t) / -growth) ** (
        exponent
    )


TRENDS = [
    ("linear", (), lambda t: t),
    ("power", (1.7,), lambda t, a: t**a),
    ("exponential", (0.2,), lambda t, a: mp.expm1(a * t)),
    ("sinh", (0.3, 5.0), lambda t, a, b: mp.sinh(a * (t - b))),
    ("flexible", (1.3, 0.1), flexible),
    ("flexible", (1.3, -0.1), flexible),
]
# The probabilities of having failed and of working, from the gain, the parameters and the distance.
LAWS = {
    "gamma": lambda w, a, b, d: (special.gammaincc(a * w, b * d), special.gammainc(a * w, b * d)),
    "wiener": lambda w, a, b, d: tails(stats.invgauss(b * b / (a * d), scale=(d / b) ** 2), w),
    "inverse-gaussian": lambda w, a, b, d: tails(
        stats.invgauss(1 / (b * a * w), scale=b * (a * w) ** 2), d
    )[::-1],
}
RNG = np.random.default_rng(0)
LOCATION, SCATTER, WEIGHT = RNG.uniform(0.7, 2, (3, 37))
DISTANCE, AGE = RNG.uniform(2, 9, (3, 37)), np.array([[0.0], [3], [8]])
PART = Part("gamma", "linear", LOCATION, SCATTER, (), DISTANCE, AGE, WEIGHT)


def tails(peer, at):
    return peer.cdf(at), peer.sf(at)


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("trend", "shape", "curve"), TRENDS)
def test_the_distribution_is_the_weighted_mean_of_its_lives(law, trend, shape, curve):
    parts = [PART._replace(law=law, trend=trend, shape=shape)]
    for time in (1e-3, 2.0, 9.0):
        with mp.workdps(40):
            ages = map(mp.mpf, AGE.ravel())
            gain = np.array([[float(curve(a + time, *shape) - curve(a, *shape))] for a in ages])
        expected = np.average(LAWS[law](gain, LOCATION, SCATTER, DISTANCE), -1, WEIGHT)
        found = [evaluate(name, parts, (3,), time) for name in ("cdf", "sf")]
        np.testing.assert_allclose(found, expected, rtol=1e-8, atol=1e-200)


@pytest.mark.parametrize("guess", [1e-9, 3, 1e12, np.nan])
@pytest.mark.parametrize(("trend", "shape", "curve"), TRENDS)
def test_quantiles_invert_a_pool_of_parts_from_any_guess(trend, shape, curve, guess):
    parts = [PART._replace(share=0.2), PART._replace(law="wiener", trend=trend, shape=shape)]
    small = np.array([[1e-9], [0.05], [0.5]])
    for name, probability in (("cdf", small), ("sf", 1 - small)):
        times = evaluate("ppf", parts, (3,), probability, guess)
        assert evaluate(name, parts, (3,), times) / small == pytest.approx(1, rel=1e-6)


def test_shares_weigh_the_parts_for_each_asset():
    other, share = PART._replace(law="wiener"), np.array([[0], [0.3], [1]])
    pooled = evaluate("cdf", [PART._replace(share=share), other._replace(share=1 - share)], (3,), 4)
    one, two = (evaluate("cdf", [part], (3,), 4) for part in (PART, other))
    assert pooled == pytest.approx(share[:, 0] * one + (1 - share[:, 0]) * two, rel=1e-14)


def test_a_warp_changes_each_draws_clock():
    pace, warp = RNG.normal(0, 0.2, (2, 37))
    gain = 4 * np.exp(pace) * (1 + 4 / 6) ** warp
    expected = np.average(LAWS["gamma"](gain, LOCATION, SCATTER, DISTANCE)[0], -1, WEIGHT)
    found = evaluate("cdf", [PART._replace(pace=pace, warp=warp, span=6)], (3,), 4)
    assert found == pytest.approx(expected, rel=1e-11)


def test_lives_may_be_zero_or_endless():
    # A quarter have failed. The rest drift away, and cross with probability exp(2 drift distance).
    parts = [Part("wiener", "linear", -0.5, 1, (), [0, 1, 1, 1], 0)]
    ever = 0.25 + 0.75 * np.exp(-1)
    assert evaluate("cdf", parts, (), [0, np.inf]) == pytest.approx([0.25, ever], rel=1e-13)
    found = evaluate("ppf", parts, (), [0.2, 0.4, ever + 0.01])
    assert found[0] == 0 and 0 < found[1] < np.inf and found[2] == np.inf


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("trend", "shape", "curve"), TRENDS)
def test_wear_fails_in_the_end(law, trend, shape, curve):
    parts = [PART._replace(law=law, trend=trend, shape=shape)]
    assert evaluate("cdf", parts, (3,), [[0], [np.inf]]).tolist() == [[0] * 3, [1] * 3]


def test_a_draw_of_no_weight_does_not_count_and_a_nan_is_not_hidden():
    part = Part("gamma", "linear", [2, np.nan], 4, (), 5, 0, [1, 0])
    assert evaluate("cdf", [part], (), 9) == pytest.approx(special.gammaincc(18, 20))
    assert np.isnan(evaluate("ppf", [part._replace(weight=1)], (), 0.5))


def test_threads_change_no_number():
    answers = []
    for threads in (1, 2, None):
        set_threads(threads)
        answers.append(evaluate("ppf", [PART], (3,), np.linspace(0.01, 0.99, 200)[:, None]))
    assert np.array_equal(answers[0], answers[1])


@pytest.mark.parametrize(
    "wrong",
    [{"law": "poisson"}, {"distance": np.ones((2, 37))}, {"age": [1, 2]}, {"weight": [1, 2]}],
)
def test_parts_that_make_no_sense_are_refused(wrong):
    with pytest.raises(ValueError, match=r"know|broadcast|column"):
        evaluate("cdf", [PART._replace(**wrong)], (3,), 1)


@settings(max_examples=60, deadline=None, derandomize=True, database=None)
@given(st.sampled_from(list(LAWS)), st.sampled_from(TRENDS), st.tuples(*[st.floats()] * 12))
def test_no_input_crashes_or_hangs(law, trend, numbers):
    parts = [Part(law, trend[0], *numbers[:2], numbers[2:4], *numbers[4:11])]
    for function, at in (("cdf", numbers[11]), ("ppf", 0.3)):
        assert not evaluate(function, parts, (), at) < 0
