"""A trend of two parameters that can follow most fleets of smooth paths."""

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.trends._parameters import EitherSign, Number
from wearcast_plugins.trends.standard import Power

_POWER = Power()


class Flexible(wc.Trend):
    """u ** exponent, where u = (exp(growth t) - 1) / growth, or ln(1 - growth t) / -growth.

    The second form is for a negative growth. It slows for ever but never stops, so that no asset
    is declared immortal on the strength of an extrapolation.
    """

    name = "flexible"
    _kernel = "flexible"
    example_params = {"exponent": 1.3, "growth": 0.1}
    varying = "growth"
    _needs_smooth_paths = True
    parameters = {
        "exponent": wc.Parameter(0.25, 4),
        "growth": EitherSign(-3.5, 3.5, time_power=-1),
    }

    def gain(
        self, age: wc.Array, elapsed: wc.Array, *, exponent: Number, growth: Number
    ) -> wc.Array:
        return _POWER.gain(_rise(0, age, growth), _rise(age, elapsed, growth), exponent=exponent)

    def time_for(
        self, age: wc.Array, gain: wc.Array, *, exponent: Number, growth: Number
    ) -> wc.Array:
        with np.errstate(all="ignore"):
            rise = _POWER.time_for(_rise(0, age, growth), gain, exponent=exponent)
            steady = rise / _pace(age, growth)
            slowing = steady * scipy.special.exprel(-growth * rise)
            return np.where(growth > 0, np.log1p(growth * steady) / growth, slowing)

    def slope(self, age: wc.Array, *, exponent: Number, growth: Number) -> wc.Array:
        with np.errstate(all="ignore"):
            slope = _POWER.slope(_rise(0, age, growth), exponent=exponent) * _pace(age, growth)
        return np.where(np.isnan(slope), 0.0, slope)


def _pace(age: Number, growth: Number) -> wc.Array:
    return np.where(growth > 0, np.exp(growth * age), 1 / (1 - growth * age))


def _rise(age: Number, elapsed: wc.Array, growth: Number) -> wc.Array:
    with np.errstate(all="ignore"):
        steady = elapsed * _pace(age, growth)
        slowing = np.log1p(-growth * steady) / -growth
        rising = steady * scipy.special.exprel(growth * np.minimum(elapsed, 1e300))
        return np.where(elapsed > 0, np.where(growth < 0, slowing, rising), 0.0)
