"""The Wiener process."""

from typing import Self

import numpy as np

import wearcast as wc
from wearcast.inference import (
    Curve,
    Direction,
    History,
    IncrementModel,
    Law,
    Number,
    Params,
    Steps,
    Terms,
    by_repeat,
    measurement_variance,
)
from wearcast_kernels.likelihood import Normal
from wearcast_plugins.degradation._normal_lives import WienerLife


class WienerLaw(Law):
    """Normal with mean `drift` × gain and variance `volatility`² × gain."""

    names = ("drift", "volatility")
    kernel = "wiener"

    @classmethod
    def with_moments(cls, mean: Number, variance: Number) -> Self:
        return cls(mean, np.sqrt(variance))

    @property
    def variance(self) -> Number:
        return self.scatter**2

    @classmethod
    def maximum_likelihood(cls, steps: Steps, gain: wc.Array) -> Self:
        mean, squares = steps.wear.sum() / steps.total(gain), steps.total(1 / gain, "square")
        residual = np.maximum(squares - mean * steps.wear.sum(), 1e-14 * squares)
        return cls.with_moments(mean, residual / len(steps))

    def terms(self, gain: wc.Array) -> Terms:
        mean, variance = self.mean * gain, self.variance * gain
        constant = -(np.log(2 * np.pi * variance) + mean**2 / variance) / 2
        return {"one": constant, "value": self.mean / self.variance, "square": -0.5 / variance}

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        normal = rng.standard_normal(np.broadcast(self.mean, gain).shape)
        return np.asarray(self.mean * gain + np.sqrt(self.variance * gain) * normal)

    def life(self, trend: Curve, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return WienerLife(trend, self.location, self.scatter, age, distance)


class Wiener(IncrementModel):
    """The level drifts in independent, normally distributed steps, and may go back.

    A step has mean `drift`, and variance `volatility`², times the rise of the trend. The drift of a
    falling level is negative. `drift_sd` is the standard deviation of the assets' own drifts, which
    are normal, and `noise` that of a reading (Whitmore, 1995).
    """

    name = "wiener"
    law = WienerLaw
    signed = True
    optional = ("drift_sd", "noise")
    examples = ({}, {"trend": "sinh", "random_rate": True, "noise": True})

    @classmethod
    def candidate(cls, paths: wc.Paths) -> Self | None:
        increments = len(paths) - np.count_nonzero(paths.counts)
        return cls(trend="auto", random_rate=len(paths.assets) > 1, noise=bool(increments >= 5))

    def direction_in(self, paths: wc.Paths) -> Direction:
        return "rising"

    def vary(self, params: Params, normal: wc.Array) -> Params:
        return {**params, "drift": params["drift"] + params.get("drift_sd", 0.0) * normal[0]}

    def by_asset(self, params: Params, steps: Steps) -> wc.Array:
        return self._problem(params, steps).log_likelihood()

    def history(self, params: Params, steps: Steps) -> History:
        problem = self._problem(params, steps)
        found = by_repeat(problem.filtered())

        def draw(normal: wc.Array) -> tuple[Params, Number]:
            own = params["drift"]
            if np.any(problem.spread):
                own = found.rate + found.rate_sd * normal[0]
            error: Number = 0.0
            if np.any(problem.noise):
                error = found.error_y - own * found.error_u
                error = error + np.sqrt(found.error_variance) * normal[2]
            return {**params, "drift": own}, error

        return History(found.log_likelihood[:, 0], draw)

    def _problem(self, params: Params, steps: Steps) -> Normal:
        return self.design(params, steps).normal(
            steps,
            mean=params["drift"],
            variance=params["volatility"] ** 2,
            noise=measurement_variance(params, steps.gauge),
            spread=params.get("drift_sd", 0.0),
        )
