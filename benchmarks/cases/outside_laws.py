"""Whether a law of three methods is as good as a built-in one."""

import importlib
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np
import scipy

import wearcast as wc
from benchmarks import Figure, accuracy, quality

_EXAMPLE = Path(__file__).parents[2] / "examples/compound-poisson/src"
_INCREMENTS, _SHOCKS = 8, 400


class MyGamma(wc.IncrementModel):
    name = "my-gamma"

    def from_moments(self, mean, variance):
        return {"shape": mean**2 / variance, "scale": variance / mean}

    def log_density(self, wear, gain, *, shape, scale):
        return scipy.stats.gamma.logpdf(wear, shape * gain, scale=scale)

    def draw(self, gain, rng, *, shape, scale):
        return rng.gamma(shape * gain, scale)


@cache
def compound_poisson():
    """The class of the example package, which need not be installed."""
    sys.path.append(str(_EXAMPLE))
    return importlib.import_module("wearcast_compound_poisson").CompoundPoisson


def shock_coverage(lives, frequency):
    """The shares of true lives below q05 and above q95, and the records that showed no shock.

    The shocks are simulated one by one. The threshold lies twice the record's expected wear ahead.
    """
    rng, model, places, unworn = np.random.default_rng(0), compound_poisson()(), [], 0
    ages = np.arange(_INCREMENTS + 1.0)
    while len(places) < lives:
        times = rng.exponential(1 / frequency, _SHOCKS).cumsum()
        wear = np.r_[0, rng.exponential(1 / frequency, _SHOCKS).cumsum()]
        paths = wc.Paths(ages, wear[np.searchsorted(times, ages)])
        if not paths.value.any():
            unworn += 1
            continue
        level = paths.value[-1] + 2 * _INCREMENTS
        life = times[np.searchsorted(wear, level) - 1] - _INCREMENTS
        forecast = model.fit(paths).forecast(paths, wc.threshold("fixed", level=level))
        places.append(forecast.cdf(life)[0])
    return np.mean(np.array(places) < 0.05), np.mean(np.array(places) > 0.95), unworn


@quality()
def compound_poisson_coverage(quick):
    """The 90 % interval of the example's compound Poisson law, on one asset with 8 increments."""
    bounds = {} if quick else {"at_least": 86, "at_most": 94}
    for frequency in (1,) if quick else (0.5, 1, 3):
        early, late, unworn = shock_coverage(10 if quick else 500, frequency)
        name = f"{frequency:g} shocks a step"
        yield Figure(f"{name}: lives held", 100 * (1 - early - late), unit="%", **bounds)
        yield Figure(f"{name}: lives below q05", 100 * early, unit="%")
        yield Figure(f"{name}: records without a shock, refused", unworn)


def gamma_forecasts(options, assets, increments=8):
    """The quantiles and the processor's seconds, of the plain law and then of the built-in one."""
    params = {"coefficient": 2, "rate": 2, "exponent": 1.2}
    params |= {"spread": 0.3} if options.get("random_rate") else {}
    params |= {"noise": 0.6} if options.get("noise") else {}
    truth = wc.degradation("gamma", trend="power").with_params(**params)
    paths = truth.simulate(np.arange(increments + 1), assets, seed=0)
    limit = wc.threshold("fixed", level=2 * paths.value.max())
    for model in (MyGamma(**options), wc.degradation("gamma", **options)):
        start = time.process_time()
        yield model.fit(paths).forecast(paths, limit).quantiles(), time.process_time() - start


@accuracy()
def plain_gamma_law(quick):
    """Forecasts of the gamma law written in three methods, against the compiled one's."""
    cases = [
        ({}, 1),
        ({"trend": "auto"}, 1),
        ({"noise": True}, 1),
        ({"trend": "power", "random_rate": True}, 15),
        ({"trend": "power", "random_rate": True, "noise": True}, 15),
    ]
    for options, assets in cases[:1] if quick else cases:
        (plain, seconds), (compiled, fast) = gamma_forecasts(options, assets)
        name = ", ".join([f"{assets} × 8", *(k if v is True else v for k, v in options.items())])
        gap = 100 * np.abs(plain / compiled - 1).max()
        yield Figure(f"{name}: largest gap in a quantile", gap, at_most=3, unit="%")
        yield Figure(f"{name}: time over the compiled law's", seconds / fast)
