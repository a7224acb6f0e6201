"""The gamma process."""

from pydantic import Field

from wearcast_plugins.degradation._laws import GammaLaw
from wearcast_plugins.degradation._steps import Direction
from wearcast_plugins.degradation._stochastic import IncrementModel


class Gamma(IncrementModel):
    """Wear grows in independent, gamma-distributed steps, and never goes back."""

    name = "gamma"
    law = GammaLaw
    examples = ({}, {"trend": "power"})

    direction: Direction | None = Field(
        default=None, description="whether the level rises or falls; left out, the data decide"
    )
