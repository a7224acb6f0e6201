"""The inverse Gaussian process."""

from wearcast_plugins.degradation._laws import InverseGaussianLaw
from wearcast_plugins.degradation._stochastic import IncrementModel


class InverseGaussian(IncrementModel):
    """Wear grows in independent, inverse Gaussian steps, and never goes back."""

    name = "inverse-gaussian"
    law = InverseGaussianLaw
