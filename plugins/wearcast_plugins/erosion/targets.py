"""A jet of sand on a surface of known area."""

import math

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array
from wearcast_plugins._materials import Steel, constants
from wearcast_plugins._quantities import QUARTZ, Angle, Area, by_mass
from wearcast_plugins._shear_heating import STEEL, ShearHeating

_HAUGEN = (0, 9.370, -42.295, 110.864, -175.804, 170.137, -98.398, 31.211, -4.170)


class Haugen(wc.ErosionModel):
    """Sand erosion of a steel surface in a choke, struck at a known angle (Haugen, 1995).

    The model gives a mass, which is spread evenly over `area`. Hansen (2016) omits the powers of
    the angle function, and misprints its sixth coefficient, 98.398, as 98.298.
    """

    name = "haugen"
    mechanism = "erosion"
    applies_to = {"target": {}}
    source = "Haugen et al. (1995), as given by Hansen (2016)"
    verified = "the angle function agrees with two other implementations"
    validated = {
        "particle_diameter": (200e-6, 250e-6),
        "impact_velocity": (22, 320),
        "angle": (math.radians(22.5), math.pi / 2),
    }
    examples = ({"material": "carbon-steel", "angle": "30 deg", "area": "10 cm2"},)

    material: Steel = Field(description="a steel, for which alone the angle function holds")
    angle: Angle = Field(
        gt=0, description="the impact angle, between the particles' path and the surface"
    )
    area: Area = Field(gt=0, description="the area that is struck")

    def mm_per_year(self, impact_velocity: Array, sand_rate: Array) -> Array:
        wall, f = constants(self.material), np.polynomial.polynomial.polyval(self.angle, _HAUGEN)
        return by_mass(wall.k * f * impact_velocity**wall.n, sand_rate, wall.density, self.area)


class SundararajanShewmon(ShearHeating):
    """Erosion of a metal that sand strikes head-on (Sundararajan and Shewmon).

    The model gives a mass, which is spread evenly over `area`. Hansen (2016) has the hardness in
    MPa, but the formula balances only in Pa.
    """

    name = "sundararajan-shewmon"
    mechanism = "erosion"
    applies_to = {"target": {}}
    source = "Sundararajan and Shewmon's simplified form, as given by Hansen (2016)"
    verified = "dimensions only; for steel at 50 m/s it lies 25 % above DNV's law"
    examples = (STEEL | {"area": "10 cm2"},)

    area: Area = Field(gt=0, description="the area that is struck")

    def mm_per_year(
        self, impact_velocity: Array, sand_rate: Array, particle_density: Array = QUARTZ
    ) -> Array:
        ratio = self.mass_ratio(impact_velocity, particle_density)
        return by_mass(ratio, sand_rate, self.wall_density, self.area)
