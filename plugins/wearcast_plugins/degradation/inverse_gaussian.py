"""The inverse Gaussian process."""

from typing import Self

import numpy as np

import wearcast as wc
from wearcast_kernels import laws
from wearcast_kernels.laws import Number
from wearcast_plugins.degradation._normal_lives import InverseGaussianLife


class InverseGaussian(wc.IncrementModel):
    """Wear grows in independent, inverse Gaussian steps, and never goes back.

    A step has mean m = `drift` times the rise of the trend, and shape `eta` m² (Wang and Xu, 2010).
    `spread` and `noise` are as for the gamma process.

    Source: Wang and Xu (2010).
    """

    name = "inverse-gaussian"
    examples = ({}, {"trend": "exponential", "random_rate": True})
    _compiled = laws.InverseGaussian

    def from_moments(self, mean: Number, variance: Number) -> dict[str, Number]:
        return {"drift": mean, "eta": mean / variance}

    def log_density(
        self, wear: wc.Array, gain: wc.Array, *, drift: Number, eta: Number
    ) -> wc.Array:
        mean = drift * gain
        size = np.log(eta * mean**2 / (2 * np.pi * wear**3))
        return np.asarray((size - eta * (wear - mean) ** 2 / wear) / 2)

    def draw(
        self, gain: wc.Array, rng: np.random.Generator, *, drift: Number, eta: Number
    ) -> wc.Array:
        # Michael, Schucany and Haas (1976), in a form that keeps its digits for a tiny mean.
        mean = np.asarray(drift * gain)
        half = rng.standard_normal(mean.shape) ** 2 / (2 * eta)
        large = mean + half + np.sqrt(half * (2 * mean + half))
        small = mean * (mean / large)
        return np.where(rng.random(mean.shape) * (mean + large) <= large, small, large)

    def moments(self, *, drift: Number, eta: Number) -> tuple[Number, Number]:
        return drift, drift / eta

    def passage(self, distance: wc.Array, *, drift: Number, eta: Number) -> wc.Lifetime:
        return InverseGaussianLife(drift, eta, distance)

    @classmethod
    def candidate(cls, paths: wc.Paths) -> Self | None:
        model = super().candidate(paths)
        # Noise hides the shape of a step, which is all that tells this process from the gamma.
        return None if model is None or model.noise else model
