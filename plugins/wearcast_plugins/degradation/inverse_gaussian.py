"""The inverse Gaussian process."""

from typing import Self

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import Curve, MonotoneLaw, MonotoneModel, Number, Steps, Terms
from wearcast_plugins.degradation._normal_lives import InverseGaussianLife


class InverseGaussianLaw(MonotoneLaw):
    """Inverse Gaussian with mean m = `drift` × gain and shape `eta` m²."""

    names = ("drift", "eta")
    kernel = "inverse-gaussian"

    @classmethod
    def maximum_likelihood(cls, steps: Steps, gain: wc.Array) -> Self:
        total = steps.total(gain)
        mean, squares = steps.positive.sum() / total, steps.total(gain**2, "inverse")
        residual = np.maximum(squares - total / mean, 1e-14 * squares)
        return cls(mean, len(steps) / (residual * mean**2))

    def terms(self, gain: wc.Array) -> Terms:
        mean, eta = self.mean * gain, self.scatter
        constant = np.log(eta * mean**2 / (2 * np.pi)) / 2 + eta * mean
        return {"one": constant, "log": -1.5, "value": -eta / 2, "inverse": -eta * mean**2 / 2}

    def _tails(self, gain: wc.Array, wear: Number) -> tuple[wc.Array, wc.Array]:
        mean, width = self.mean * gain, np.sqrt(np.maximum(wear, 0) / self.scatter)
        a, b = (np.maximum(wear, 0) - mean) / width, (np.maximum(wear, 0) + mean) / width
        return a, np.exp(-a * a / 2) * scipy.special.erfcx(b / np.sqrt(2)) / 2

    def cdf(self, gain: wc.Array, wear: Number) -> wc.Array:
        a, reflection = self._tails(gain, wear)
        return np.asarray(scipy.special.ndtr(a) + reflection)

    def shortfall(self, gain: wc.Array, wear: wc.Array, side: wc.Array) -> wc.Array:
        (a, reflection), mean = self._tails(gain, wear), self.mean * gain
        tail = scipy.special.ndtr(side * a)
        return np.asarray(side * (wear - mean) * tail + (wear + mean) * reflection)

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        # Michael, Schucany and Haas (1976), in a form that keeps its digits for a tiny mean.
        mean = np.asarray(self.mean * gain)
        half = rng.standard_normal(mean.shape) ** 2 / (2 * self.scatter)
        large = mean + half + np.sqrt(half * (2 * mean + half))
        small = mean * (mean / large)
        return np.where(rng.random(mean.shape) * (mean + large) <= large, small, large)

    def life(self, trend: Curve, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return InverseGaussianLife(trend, self.location, self.scatter, age, distance)


class InverseGaussian(MonotoneModel):
    """Wear grows in independent, inverse Gaussian steps, and never goes back.

    A step has mean m = `drift` times the rise of the trend, and shape `eta` m² (Wang and Xu, 2010).
    `spread` and `noise` are as for the gamma process.
    """

    name = "inverse-gaussian"
    law = InverseGaussianLaw
    examples = ({}, {"trend": "exponential", "random_rate": True})

    @classmethod
    def candidate(cls, paths: wc.Paths) -> Self | None:
        model = super().candidate(paths)
        # Noise hides the shape of a step, which is all that tells this process from the gamma.
        return None if model is None or model.noise else model
