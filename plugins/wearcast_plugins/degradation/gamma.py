"""The gamma process."""

from typing import Self

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import Curve, MonotoneLaw, MonotoneModel, Number, Steps, Terms
from wearcast_plugins.degradation import _gamma_life


class GammaLaw(MonotoneLaw):
    """Gamma with shape `coefficient` × gain, and `rate`."""

    names = ("coefficient", "rate")
    kernel = "gamma"

    @classmethod
    def with_mean(cls, mean: Number, scatter: Number) -> Self:
        return cls(mean * scatter, scatter)

    @property
    def mean(self) -> Number:
        return self.location / self.scatter

    @classmethod
    def maximum_likelihood(cls, steps: Steps, gain: wc.Array) -> Self:
        total = steps.total(gain)
        mean = steps.positive.sum() / total
        gap = steps.total(gain * np.log(mean * gain)) - steps.total(gain, "log")
        gap = np.maximum(gap, 1e-14 * total)
        # Solve Σ w (log cw - ψ(cw)) = gap, which is nearly linear in 1 / c, by secants.
        before, at_before, inverse = 0 * gap, -gap, 2 * gap / len(steps)
        for _ in range(30):
            shape = gain / inverse
            at = steps.total(gain * (np.log(shape) - scipy.special.digamma(shape))) - gap
            moving = (np.abs(at) > 1e-11 * gap) & (at != at_before)
            if not moving.any():
                break
            step = np.where(moving, at * (inverse - before) / (at - at_before), 0)
            before, at_before, inverse = inverse, at, np.maximum(inverse - step, inverse / 4)
        return cls(1 / inverse, 1 / inverse / mean)

    def terms(self, gain: wc.Array) -> Terms:
        shape = self.location * gain
        constant = shape * np.log(self.scatter) - scipy.special.gammaln(shape)
        return {"one": constant, "log": shape - 1, "value": -self.scatter}

    def cdf(self, gain: wc.Array, wear: Number) -> wc.Array:
        return np.asarray(scipy.special.gammainc(self.location * gain, self.scatter * wear))

    def shortfall(self, gain: wc.Array, wear: wc.Array, side: wc.Array) -> wc.Array:
        special = scipy.special
        shape, x, side = np.broadcast_arrays(self.location * gain, self.scatter * wear, side)
        at, below, tail = np.maximum(x, 0), side > 0, np.empty(x.shape)
        tail[below] = special.gammainc(shape[below], at[below])
        tail[~below] = special.gammaincc(shape[~below], at[~below])
        edge = np.exp(special.xlogy(shape, at) - at - special.gammaln(shape))
        return np.asarray((side * (x - shape) * tail + edge) / self.scatter)

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        return np.asarray(rng.standard_gamma(self.location * gain) / self.scatter)

    def life(self, trend: Curve, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return _gamma_life.fixed_life(trend, self.location, self.scatter, age, distance)

    def random_life(
        self, trend: Curve, age: wc.Array, level: wc.Array, threshold: wc.Threshold
    ) -> wc.Lifetime | None:
        return _gamma_life.random_life(trend, self.location, self.scatter, age, level, threshold)


class Gamma(MonotoneModel):
    """Wear grows in independent, gamma-distributed steps, and never goes back.

    A step has shape `coefficient` times the rise of the trend, and `rate`, so that its mean is
    shape / rate (van Noortwijk, 2009). `spread` is the standard deviation of the logarithm of an
    asset's own speed of wear, and `noise` that of a reading.
    """

    name = "gamma"
    law = GammaLaw
    examples = ({}, {"trend": "power", "random_rate": True}, {"noise": True})
