"""The gamma process."""

from wearcast_plugins.degradation._increments import MonotoneModel
from wearcast_plugins.degradation._laws import GammaLaw


class Gamma(MonotoneModel):
    """Wear grows in independent, gamma-distributed steps, and never goes back.

    A step has shape `coefficient` times the rise of the trend, and `rate`, so that its mean is
    shape / rate (van Noortwijk, 2009). `spread` is the standard deviation of the logarithm of an
    asset's own speed of wear, and `noise` that of a reading.
    """

    name = "gamma"
    law = GammaLaw
    examples = ({}, {"trend": "power", "random_rate": True}, {"noise": True})
