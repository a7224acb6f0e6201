"""Rules of thumb for the first sizing of a line."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._materials import SteelOnly
from wearcast_plugins._quantities import INCH, Density, Hardness

_FOOT, _POUND, _PSI, _BARREL, _DAY = 0.3048, 0.45359237, 6894.757293168361, 0.158987294928, 86400


class Api14e(wc.ErosionModel):
    """The erosional velocity of API RP 14E: a limit, not a rate.

    `velocity_limit(density=...)` gives it in m/s. The rule knows nothing of sand, and a line below
    the limit can still erode fast.
    """

    name = "api-14e"
    mechanism = "erosion"
    applies_to = {}
    gives_rate = False
    source = "API RP 14E, as given by Hansen (2016)"
    verified = "matches fluids 1.3.1 to 1e-6"
    examples = ({"c": 100},)

    c: float = Field(
        gt=0,
        description="the C-factor, in field units: 100 for continuous service, 125 for "
        "intermittent",
    )

    def velocity_limit(self, density: Any) -> Array:
        """The greatest mixture velocity, in m/s, at this mixture density."""
        density = self.vocabulary["density"].read("density", density)
        limit: Array = self.c * _FOOT * math.sqrt(_POUND / _FOOT**3) / np.sqrt(density)
        return limit

    def mm_per_year(self) -> Array:
        raise wc.InputError(
            f"{self.name} gives a velocity limit, not a rate: call velocity_limit(density=...), "
            "or choose another model"
        )


class SalamaVenkatesh(SteelOnly):
    """Sand erosion of a steel elbow in gas (Salama and Venkatesh, 1983).

    The formula counts sand in barrels a month, and does not say what a barrel weighs. A month is
    taken as 30 days.
    """

    name = "salama-venkatesh"
    mechanism = "erosion"
    applies_to = {"bend": {}}
    typical_options = {"hardness": "1.55e5 psi", "sand_density": "945 lb/bbl"}
    source = "Salama and Venkatesh (1983), as given by Hansen (2016)"
    verified = "arithmetic only; no second source was seen"
    validated = {
        "diameter": (2 * INCH, 2 * INCH),
        "hardness": (1.55e5 * _PSI, 1.55e5 * _PSI),
        "velocity": (50 * _FOOT, 100 * _FOOT),
        "liquid_velocity": (0, 0),
        "sand_volume": (86.62, 144.37, "bbl/month"),
    }
    examples = ({"diameter": "2 in", "hardness": "1.55e5 psi", "sand_density": "945 lb/bbl"},)

    diameter: Length = Field(gt=0, description="inner diameter")
    hardness: Hardness = Field(description="the hardness of the wall; 1.55e5 psi in the tests")
    sand_density: Density = Field(
        ge=100, description="turns the sand's mass into barrels; 945 lb/bbl is solid sand"
    )

    def sand_volume(self, sand_rate: Array) -> Array:
        return sand_rate * 30 * _DAY / (self.sand_density * _BARREL)

    def mm_per_year(self, velocity: Array, sand_rate: Array) -> Array:
        w, p = self.sand_volume(sand_rate), self.hardness / _PSI
        mils_per_year = 1.86e5 * w / p * (velocity / _FOOT) ** 2 / (self.diameter / INCH) ** 2
        return 0.0254 * mils_per_year


class Salama(SteelOnly):
    """Sand erosion of a steel elbow or plugged tee in gas and liquid (Salama, 2000)."""

    name = "salama-2000"
    mechanism = "erosion"
    applies_to = {"bend": {"fitting": "elbow"}, "tee": {"fitting": "tee"}}
    source = "Salama (2000), as given by Hansen (2016)"
    verified = "the constants 5.5 and 68 agree with another implementation; 1379 is unverified"
    validated = {
        "gas_velocity": (0, 222),
        "liquid_velocity": (0, 11.49),
        "velocity": (7.5, 222),
        "density": (1.2, 1100),
        "particle_diameter": (150e-6, 300e-6),
        "diameter": (0.0265, 0.0525),
    }
    examples = ({"diameter": "2 in"}, {"diameter": "2 in", "fitting": "tee"})

    diameter: Length = Field(gt=0, description="inner diameter")
    fitting: Literal["elbow", "tee", "dry-gas-tee"] = Field(
        default="elbow", description="elbow, tee (in gas and liquid) or dry-gas-tee"
    )

    def mm_per_year(
        self, velocity: Array, density: Array, sand_rate: Array, particle_diameter: Array
    ) -> Array:
        s = {"elbow": 5.5, "tee": 68, "dry-gas-tee": 1379}[self.fitting]
        kg_per_day, microns, mm = sand_rate * _DAY, particle_diameter * 1e6, self.diameter * 1e3
        return kg_per_day * velocity**2 * microns / (s * mm**2 * density)
