"""The Wiener process."""

from wearcast_plugins.degradation._laws import WienerLaw
from wearcast_plugins.degradation._stochastic import IncrementModel


class Wiener(IncrementModel):
    """The level drifts in independent, normally distributed steps, and may go back."""

    name = "wiener"
    law = WienerLaw
