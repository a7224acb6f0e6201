"""The plain path's 128-bit vectors, which Windows and ARM get, against one point at a time."""

import numpy as np

from benchmarks import Race, speed
from benchmarks.cases import gamma as hitting
from wearcast_kernels import gamma, likelihood, mixture

_DRAWS, _STEPS = 256, 12
_SCALAR = {"against": "the scalar path", "quick": 10, "grows": False}


def _plain_against_scalar(work, rtol=1e-9):
    return Race(hitting.on_path("plain", work), hitting.on_path("scalar", work), rtol)


@speed(**_SCALAR, size=2000, target=1.5)
def plain_path_cdf(size):
    """As gamma-cdf, held to SSE2 or NEON."""
    return _plain_against_scalar(hitting.gamma_cdf.function(size).ours)


@speed(**_SCALAR, size=40_000, target=1.5)
def plain_path_quantiles(size):
    """As gamma-quantiles, held to SSE2 or NEON."""
    return _plain_against_scalar(hitting.gamma_quantiles.function(size).ours)


@speed(**_SCALAR, size=500, target=1.5)
def plain_path_random_quantiles(size):
    """As gamma-random-quantiles, held to SSE2 or NEON."""
    return _plain_against_scalar(hitting.gamma_random_quantiles.function(size).ours, 1e-8)


@speed(**_SCALAR, size=300_000, target=1.5)
def plain_path_scattered(size):
    """The CDF at points in no order, with shapes from 0.1 to 400, held to SSE2 or NEON."""
    rng = np.random.default_rng(0)
    shape = np.exp(rng.uniform(-2, 6, size))
    distance = shape * np.exp(rng.uniform(-1, 1, size))
    return _plain_against_scalar(lambda: gamma.fixed("cdf", shape, distance))


@speed(**_SCALAR, size=40)
def plain_path_likelihood(size):
    """The likelihood of noisy gamma histories with a random effect, held to SSE2 or NEON."""
    from scipy.special import gammaln

    rng = np.random.default_rng(0)
    shape = rng.uniform(2, 4, _DRAWS)
    histories = likelihood.Monotone(
        change=rng.gamma(3, size=(size * _STEPS, 1)),
        span=np.zeros(size * _STEPS, int),
        offsets=_STEPS * np.arange(size + 1),
        law=(-gammaln(shape), shape, 1.0, 0.0),
        mean=shape,
        variance=shape,
        noise=0.1,
        spread=0.2,
    )
    return _plain_against_scalar(histories.log_likelihood, 1e-7)


@speed(**_SCALAR, size=50)
def plain_path_mixture(size):
    """Three quantiles an asset of a mixture of gamma lives, held to SSE2 or NEON."""
    rng = np.random.default_rng(0)
    location, scatter, power = rng.lognormal(0, 0.1, (3, _DRAWS))
    distance = rng.uniform(5, 50, (size, 1))
    lives = [mixture.Part("gamma", "power", 3 * location, scatter, (power,), distance, 5.0)]
    chances = [0.05, 0.5, 0.95]
    return _plain_against_scalar(lambda: mixture.evaluate("ppf", lives, (size, 1), chances), 1e-7)
