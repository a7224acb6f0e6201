"""Sundararajan and Shewmon's erosion of a metal, by local heating where a grain strikes."""

from typing import Annotated

from pydantic import Field

import wearcast as wc
from wearcast import Array
from wearcast_plugins._quantities import Density, Hardness

STEEL = {"heat_capacity": 449, "melting_point": 1808, "hardness": "820 MPa", "wall_density": 7800}


class ShearHeating(wc.ErosionModel):
    """A metal wall, by its thermal properties."""

    heat_capacity: Annotated[float, wc.In("J/kg/K")] = Field(
        gt=0, description="the specific heat capacity of the wall"
    )
    melting_point: Annotated[float, wc.In("K")] = Field(
        gt=0, description="the melting point of the wall"
    )
    hardness: Hardness = Field(description="the hardness of the wall")
    wall_density: Density = Field(gt=0, description="density of the wall")

    def mass_ratio(self, speed: Array, particle_density: Array) -> Array:
        """Kilograms of wall lost to a kilogram of sand."""
        wall: float = self.heat_capacity * self.melting_point**0.75 * self.hardness**0.25
        return 6.5e-3 * speed**2.5 * particle_density**0.25 / wall
