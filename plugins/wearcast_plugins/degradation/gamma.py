"""The gamma process."""

import numpy as np
import scipy

import wearcast as wc
from wearcast_kernels import laws
from wearcast_kernels.laws import Number
from wearcast_plugins.degradation._gamma_life import fixed_life, random_life


class Gamma(wc.IncrementModel):
    """Wear grows in independent, gamma-distributed steps, and never goes back.

    A step has shape `coefficient` times the rise of the trend, and `rate`, so that its mean is
    shape / rate (van Noortwijk, 2009). `spread` is the standard deviation of the logarithm of the
    asset-specific rate (a random effect), and `noise` that of a reading.

    Source: van Noortwijk (2009).
    """

    name = "gamma"
    examples = ({}, {"trend": "power", "random_rate": True}, {"noise": True})
    _compiled = laws.Gamma

    def from_moments(self, mean: Number, variance: Number) -> dict[str, Number]:
        rate = mean / variance
        return {"coefficient": mean * rate, "rate": rate}

    def log_density(
        self, wear: wc.Array, gain: wc.Array, *, coefficient: Number, rate: Number
    ) -> wc.Array:
        return np.asarray(scipy.stats.gamma.logpdf(wear, coefficient * gain, scale=1 / rate))

    def draw(
        self, gain: wc.Array, rng: np.random.Generator, *, coefficient: Number, rate: Number
    ) -> wc.Array:
        return np.asarray(rng.standard_gamma(coefficient * gain) / rate)

    def moments(self, *, coefficient: Number, rate: Number) -> tuple[Number, Number]:
        mean = coefficient / rate
        return mean, mean / rate

    def passage(self, distance: wc.Array, *, coefficient: Number, rate: Number) -> wc.Lifetime:
        return fixed_life(coefficient, rate, distance)

    def _random_passage(
        self, threshold: wc.Threshold, level: wc.Array, *, coefficient: Number, rate: Number
    ) -> wc.Lifetime | None:
        return random_life(coefficient, rate, level, threshold)
