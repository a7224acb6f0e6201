import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays
from numpy.testing import assert_array_equal

from wearcast_kernels import gamma

EXTREMES = [0.0, 5e-324, 1e-300, 1e-30, 1e-3, 0.5, 1.0, 8.0, 1e6, 1e30, 1e300, 1.7e308, np.inf]
QUICK = settings(max_examples=150, derandomize=True, deadline=None, database=None)
LAW = gamma.Law("gamma", 64, 0.25, 1)

numbers = st.floats() | st.sampled_from(EXTREMES) | st.floats(0, 30)
positive = st.floats(0, exclude_min=True, allow_infinity=False) | st.floats(0.1, 100)
functions = st.sampled_from(["cdf", "sf", "log_odds", "ppf"])
families = st.sampled_from(["gamma", "lognormal", "weibull"])
laws = st.builds(gamma.Law, families, positive, positive, st.sampled_from([1, -1]))


@pytest.fixture(params=gamma.vector_paths(), scope="module")
def path(request):
    before = gamma.vector_path()
    gamma.use_vector_path(request.param)
    yield
    gamma.use_vector_path(before)


def unaligned(values):
    room = np.zeros(values.nbytes + 1, np.uint8)[1:].view(np.float64).reshape(values.shape)
    room[...] = values
    return room


LAYOUTS = [
    np.array,
    unaligned,
    lambda x: np.array(x, order="F"),
    lambda x: np.stack([x, x], axis=-1)[..., 0],
    lambda x: np.flip(np.array(np.flip(x))),
    lambda x: np.broadcast_to(x, x.shape),  # read-only
    lambda x: x.astype(x.dtype.newbyteorder()),
]


@st.composite
def operands(draw, count):
    shapes = draw(arrays.mutually_broadcastable_shapes(num_shapes=count, min_side=0, max_dims=3))
    values = [draw(arrays.arrays(float, shape, elements=numbers)) for shape in shapes.input_shapes]
    return [draw(st.sampled_from(LAYOUTS))(x) for x in values]


def flat(values):
    return [x.astype(float).ravel() for x in np.broadcast_arrays(*values)]


def assert_possible(function, result, valid):
    assert_array_equal(np.isnan(result), ~valid)
    low, high = {"log_odds": (-np.inf, np.inf), "ppf": (0, np.inf)}.get(function, (0, 1))
    assert ((result >= low) & (result <= high))[valid].all()


def allowed(function, given):
    return (given >= 0) & (given <= (1 if function == "ppf" else np.inf))


@QUICK
@given(function=functions, values=operands(2))
def test_any_input_to_a_fixed_threshold_gets_a_possible_answer(path, function, values):
    result, (first, distance) = gamma.fixed(function, *values), flat(values)
    assert result.shape == np.broadcast(*values).shape
    assert_array_equal(result.ravel(), gamma.fixed(function, first, distance))
    assert_possible(function, result.ravel(), allowed(function, first) & ~np.isnan(distance))


@QUICK
@given(function=functions, values=operands(3), law=laws)
def test_any_input_to_a_random_threshold_gets_a_possible_answer(path, function, values, law):
    result, (first, rate, level) = gamma.random(function, *values, law), flat(values)
    assert result.shape == np.broadcast(*values).shape
    assert_array_equal(result.ravel(), gamma.random(function, first, rate, level, law))
    valid = allowed(function, first) & (rate > 0) & (rate < np.inf) & ~np.isnan(level)
    assert_possible(function, result.ravel(), valid)


def test_the_cdf_rises_through_every_extreme(path):
    shape = np.array(EXTREMES)[:, None, None]
    assert (np.diff(gamma.fixed("cdf", shape, EXTREMES), axis=0) >= 0).all()
    rate, level = np.array([[1e-100], [1], [1e100]]), [-1e100, -1, *EXTREMES]
    sizes = [1e-2, 1, 1e6]
    for law in itertools.product(["gamma", "lognormal", "weibull"], sizes, [1e-50, 1], [1, -1]):
        cdf = gamma.random("cdf", shape, rate, level, gamma.Law(*law))
        assert (np.diff(cdf, axis=0) >= -1e-7).all(), law


def test_broadcasting_is_right_across_blocks():
    rng = np.random.default_rng(0)
    values = rng.uniform(1, 9, (7, 1, 13, 5)), rng.uniform(1, 9, (11, 26, 1))[:, ::-2]
    assert_array_equal(gamma.fixed("cdf", *values).ravel(), gamma.fixed("cdf", *flat(values)))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gamma.fixed("pdf", 1, 1), "function must be one of"),
        (lambda: gamma.fixed("cdf", [1, 2], [1, 2, 3]), "broadcast"),
        (lambda: gamma.random("cdf", 1, 1, 1, LAW._replace(family="normal")), "does not know"),
        (lambda: gamma.random("cdf", 1, 1, 1, LAW._replace(sign=0)), "does not know"),
        (lambda: gamma.random("cdf", 1, 1, 1, LAW._replace(shape=np.nan)), "must be positive"),
        (lambda: gamma.use_vector_path("neon"), "not among this processor's"),
    ],
)
def test_a_wrong_call_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
