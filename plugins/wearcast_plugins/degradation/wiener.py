"""The Wiener process."""

from typing import ClassVar

import numpy as np

import wearcast as wc
from wearcast_kernels import laws
from wearcast_kernels.laws import Number
from wearcast_plugins.degradation._normal_lives import WienerLife


class Wiener(wc.IncrementModel):
    """The level drifts in independent, normally distributed steps, and may go back.

    A step has mean `drift`, and variance `volatility`², times the rise of the trend. The drift of a
    falling level is negative. `drift_sd` is the standard deviation of the assets' own drifts, which
    are normal, and `noise` that of a reading (Whitmore, 1995).

    Source: Whitmore (1995).
    """

    name = "wiener"
    examples = ({}, {"trend": "sinh", "random_rate": True, "noise": True})
    _compiled = laws.Wiener
    #: No option, as the kernel's drift has a sign.
    direction: ClassVar[None] = None  # type: ignore[misc]

    def from_moments(self, mean: Number, variance: Number) -> dict[str, Number]:
        return {"drift": mean, "volatility": np.sqrt(variance)}

    def log_density(
        self, wear: wc.Array, gain: wc.Array, *, drift: Number, volatility: Number
    ) -> wc.Array:
        variance = volatility**2 * gain
        return np.asarray(
            -(np.log(2 * np.pi * variance) + (wear - drift * gain) ** 2 / variance) / 2
        )

    def draw(
        self, gain: wc.Array, rng: np.random.Generator, *, drift: Number, volatility: Number
    ) -> wc.Array:
        normal = rng.standard_normal(np.broadcast(drift, gain).shape)
        return np.asarray(drift * gain + np.sqrt(volatility**2 * gain) * normal)

    def moments(self, *, drift: Number, volatility: Number) -> tuple[Number, Number]:
        return drift, volatility**2

    def passage(self, distance: wc.Array, *, drift: Number, volatility: Number) -> wc.Lifetime:
        return WienerLife(drift, volatility, distance)
