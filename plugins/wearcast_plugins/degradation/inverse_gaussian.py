"""The inverse Gaussian process."""

from typing import Self

import wearcast as wc
from wearcast_plugins.degradation._increments import MonotoneModel
from wearcast_plugins.degradation._laws import InverseGaussianLaw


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
