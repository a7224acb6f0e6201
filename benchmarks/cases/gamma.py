"""Hitting times of the gamma process, on a fleet like the lasers of Meeker and Escobar (1998)."""

import dataclasses

import numpy as np

import wearcast as wc
from benchmarks import Figure, Race, Skip, accuracy, speed
from benchmarks.cases import _gamma_exact as exact
from wearcast_kernels import gamma

_COEFFICIENT, _RATE, _LIMIT = 0.0287836, 14.1241, 10.0
_CHANCES = np.array([0.05, 0.5, 0.95])


def _process(coefficient=_COEFFICIENT, rate=_RATE):
    return wc.degradation("gamma", trend="linear").with_params(coefficient=coefficient, rate=rate)


def _levels(size):
    """A column of assets in no order, from new to all but worn out."""
    return np.random.default_rng(0).uniform(0, 0.99 * _LIMIT, (size, 1))


def _cdf(size):
    from scipy.special import gammaincc

    process, limit, level = _process(), wc.threshold("fixed", level=_LIMIT), _levels(size)
    time = np.linspace(20, 5000, 250)  # up to the median life of a new asset
    shape, distance = _COEFFICIENT * time, _RATE * (_LIMIT - level)
    return Race(
        lambda: process.remaining_life(limit, level=level).cdf(time),
        lambda: gammaincc(shape, distance),
        rtol=1e-10,
    )


def _quantiles(size):
    from scipy.special import gdtrib

    process, limit, level = _process(), wc.threshold("fixed", level=_LIMIT), _levels(size)
    return Race(
        lambda: process.remaining_life(limit, level=level).ppf(_CHANCES),
        lambda: gdtrib(_RATE, 1 - _CHANCES, _LIMIT - level) / _COEFFICIENT,
        rtol=1e-7,
    )


def _random_quantiles(size):
    from scipy import special
    from scipy.optimize.elementwise import find_root

    process, limit, level = _process(), wc.threshold("gamma", mean=_LIMIT, sd=1), _levels(size)
    _, k, scale = limit.family()

    def baseline():
        # Gauss-Legendre over the threshold, with about the fewest nodes that give 1e-7 here.
        nodes, weights = np.polynomial.legendre.leggauss(40)
        low = np.maximum(level, scale * special.gammaincinv(k, 1e-9))
        root = (1 + nodes) / 2  # squared, to smooth the integrand near the level
        y = low + (scale * special.gammainccinv(k, 1e-9) - low) * root**2
        weights = weights * root * np.exp((k - 1) * np.log(y / _LIMIT) - (y - _LIMIT) / scale)
        weights /= weights.sum(axis=1, keepdims=True)
        distance = _RATE * (y - level)

        def miss(shape, chance, asset):
            tails = special.gammaincc(shape[..., None], distance[asset])
            return np.einsum("...i,...i", tails, weights[asset]) - chance

        mean = (weights * distance).sum(axis=1, keepdims=True)
        sd = np.sqrt(mean + (weights * (distance - mean) ** 2).sum(axis=1, keepdims=True))
        guess = mean + special.ndtri(_CHANCES) * sd
        bracket = np.maximum(guess - sd, 1e-6), guess + sd
        args = _CHANCES, np.arange(size)[:, None]
        return find_root(miss, bracket, args=args, tolerances={"xrtol": 1e-7}).x / _COEFFICIENT

    return Race(lambda: process.remaining_life(limit, level=level).ppf(_CHANCES), baseline, 1e-6)


def on_path(name, work):
    """`work`, held to one vector path."""

    def held():
        before = gamma.vector_path()
        gamma.use_vector_path(name)
        try:
            return work()
        finally:
            gamma.use_vector_path(before)

    return held


def _with_avx2(race):
    if "avx2" not in gamma.vector_paths():
        raise Skip("this processor has no AVX2")
    return dataclasses.replace(race, ours=on_path("avx2", race.ours))


_CDF = {"against": "scipy.special.gammaincc", "size": 4000, "quick": 10}
_QUANTILES = {"against": "scipy.special.gdtrib", "size": 100_000, "quick": 30}
_RANDOM = {"against": "vectorised Gauss-Legendre and SciPy's find_root", "size": 4000, "quick": 10}


@speed(**_CDF, target=8, aim=20)
def gamma_cdf(size):
    """The hitting-time CDF of each asset at 250 times."""
    return _cdf(size)


@speed(**_QUANTILES, target=20, aim=50)
def gamma_quantiles(size):
    """Three quantiles an asset, to a fixed threshold."""
    return _quantiles(size)


@speed(against="SurPyval", size=100_000, quick=200, target=1000, grows=False, needs=["surpyval"])
def gamma_quantiles_peer(size):
    """Three quantiles an asset, to a fixed threshold, on a fleet."""
    from surpyval.degradation.process_models import GammaProcessModel

    model = GammaProcessModel(_COEFFICIENT, _RATE, _LIMIT)
    levels = _levels(size)[: min(size // 50, 200), 0].tolist()
    return Race(
        _quantiles(size).ours,
        lambda: [model.qf(_CHANCES, y0=level) for level in levels],
        rtol=1e-7,
        share=len(levels) / size,
    )


@speed(**_RANDOM, target=10, aim=30)
def gamma_random_quantiles(size):
    """Three quantiles an asset, to a gamma threshold."""
    return _random_quantiles(size)


@speed(**_CDF, grows=False)
def gamma_cdf_avx2(size):
    """As gamma-cdf, held to AVX2."""
    return _with_avx2(_cdf(size))


@speed(**_QUANTILES, grows=False)
def gamma_quantiles_avx2(size):
    """As gamma-quantiles, held to AVX2."""
    return _with_avx2(_quantiles(size))


@speed(**_RANDOM, grows=False)
def gamma_random_quantiles_avx2(size):
    """As gamma-random-quantiles, held to AVX2."""
    return _with_avx2(_random_quantiles(size))


@speed(against="scipy.stats.gamma", size=1, quick=1, grows=False)
def gamma_one_asset(size):
    """One probability for one asset, where starting threads would show."""
    from scipy import stats

    life = _process().remaining_life(wc.threshold("fixed", level=_LIMIT), level=6.88)
    return Race(
        lambda: life.cdf(1500),
        lambda: stats.gamma.sf(_LIMIT - 6.88, _COEFFICIENT * 1500, scale=1 / _RATE),
    )


def _on_each_path(error):
    return max(on_path(path, error)() for path in gamma.vector_paths())


@accuracy(needs=["mpmath"])
def gamma_fixed_error(quick):
    """Largest relative error on any vector path, in both tails down to 1e-300, against mpmath."""
    for low, high in [(1e-6, 1), (1, 8), (8, 1e3), (1e3, 1e6)]:
        shape, distance, cdf, sf = exact.fixed_points(6 if quick else 1500, low, high).T
        life = _process(1, 1).remaining_life(wc.threshold("fixed", level=0), level=-distance)

        def of_tails(life=life, shape=shape, tails=(cdf, sf)):
            return np.abs(np.divide([life.cdf(shape), life.sf(shape)], tails) - 1).max()

        def of_quantiles(life=life, shape=shape, cdf=cdf):
            # Nearer to 1, a probability has too few digits to fix its quantile.
            return np.abs(life.ppf(cdf) / shape - 1)[cdf < 0.99].max(initial=0)

        domain = f"shapes {low:g} to {high:g}"
        yield Figure(f"cdf and sf, {domain}", _on_each_path(of_tails), at_most=1e-10)
        yield Figure(f"quantiles, {domain}", _on_each_path(of_quantiles), at_most=1e-10)


@accuracy(needs=["mpmath"])
def gamma_random_error(quick):
    """Largest relative error on any vector path, at quantiles from 1e-12 up, against mpmath."""
    rng = np.random.default_rng(0)
    for family in ("gamma", "lognormal", "weibull")[-1 if quick else 0 :]:
        errors = []
        for _ in range(1 if quick else 30):
            direction, rate = str(rng.choice(["rising", "falling"])), 10 ** rng.uniform(-0.5, 2)
            limit = wc.threshold(family, mean=10, sd=rng.uniform(0.5, 4), direction=direction)
            level = float(limit.ppf(rng.random())) * rng.uniform(0.5, 1) ** limit.sign
            life = _process(1, rate).remaining_life(limit, level=level)
            chance, early = 10 ** -rng.uniform(0.3, 12), rng.random() < 0.5
            shape = max(float(life.ppf(chance if early else 1 - chance)), 0.3)
            true = exact.random_tail(early, shape, rate, level, (*limit.family(), limit.sign))
            tail = life.cdf if early else life.sf
            errors.append(_on_each_path(lambda f=tail, a=shape, t=true: abs(f(a) / t - 1)))
        yield Figure(f"{family} thresholds", max(errors), at_most=1e-7)
