"""The Wiener process."""

from typing import Self

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation._increments import IncrementModel
from wearcast_plugins.degradation._laws import WienerLaw
from wearcast_plugins.degradation._model import History, Params, blur
from wearcast_plugins.degradation._steps import Direction, Steps
from wearcast_plugins.degradation._trends import Number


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

    def heading(self, paths: wc.Paths) -> Direction:
        return "rising"

    def vary(self, params: Params, normal: wc.Array) -> Params:
        return {**params, "drift": params["drift"] + params.get("drift_sd", 0.0) * normal[0]}

    def history(self, params: Params, steps: Steps) -> History:
        if self.is_plain(params, steps.gauge):
            return self.plain_history(params, steps)
        drift, between = params["drift"], params.get("drift_sd", 0.0) ** 2
        design = self.design(params, steps)
        white = design.whitened(steps, params["volatility"] ** 2, blur(params, steps.gauge))
        pull, shrink = white.yu - drift * white.uu, 1 + between * white.uu
        squares = white.yy - drift * (white.yu + pull) - between * pull**2 / shrink
        constant = steps.counts[:, None] * np.log(2 * np.pi) + white.log_determinant

        def draw(normal: wc.Array) -> tuple[Params, Number]:
            own = drift + between * pull / shrink + np.sqrt(between / shrink) * normal[0]
            error = white.error_y - own * white.error_u + np.sqrt(white.error_variance) * normal[2]
            return {**params, "drift": own}, error

        return History(-(constant + np.log(shrink) + np.maximum(squares, 0)) / 2, draw)
