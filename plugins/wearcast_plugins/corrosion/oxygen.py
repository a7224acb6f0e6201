"""Corrosion that goes as fast as oxygen reaches the wall."""

from typing import Annotated

from pydantic import Field

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._materials import CarbonSteelOnly
from wearcast_plugins._quantities import CELSIUS, QUARTZ, bore_area, by_mass
from wearcast_plugins._shear_heating import STEEL, ShearHeating

_IRON_MOLAR_MASS, _IRON_DENSITY = 0.055845, 7870


class _OxygenLimited(CarbonSteelOnly):
    applies_to = {}
    own_conditions = {
        "mass_transfer": wc.Condition(
            "m/s", "mass-transfer coefficient of oxygen to the wall", ge=0, typical=1e-4
        )
    }

    diameter: Length | None = Field(default=None, gt=0, description="inner diameter")
    diffusivity: Annotated[float, wc.In("m2/s")] | None = Field(
        default=None,
        gt=0,
        description="the diffusivity of oxygen in the water, unless mass_transfer is given",
    )

    def mass_transfer(self, velocity: Array, density: Array, viscosity: Array) -> Array:
        """For turbulent flow in a pipe."""
        if self.diameter is None or self.diffusivity is None:
            key = "diameter" if self.diameter is None else "diffusivity"
            raise wc.OptionError(key, f"is required by {self.name} unless mass_transfer is given")
        reynolds = density * velocity * self.diameter / viscosity
        schmidt = viscosity / (density * self.diffusivity)
        return 0.0165 * reynolds**0.86 * schmidt**0.33 * self.diffusivity / self.diameter

    def corroded(self, oxygen: Array, mass_transfer: Array) -> Array:
        """mm/year, at two atoms of iron for each O2. The source's year has 365 days."""
        return 2 * mass_transfer * oxygen * _IRON_MOLAR_MASS / _IRON_DENSITY * 86400 * 365 * 1e3


class KeatingNesic(_OxygenLimited):
    """Oxygen corrosion of carbon steel, limited by mass transfer (Keating and Nešić, 2001).

    Give `mass_transfer` from CFD. Otherwise it follows from the flow, `diameter` and `diffusivity`,
    by Sh = 0.0165 Re^0.86 Sc^0.33 for a straight pipe, which gives no corrosion at rest.
    """

    name = "keating-nesic"
    mechanism = "corrosion"
    source = "Keating and Nešić (2001), as given by Hansen (2016)"
    verified = "follows from the stoichiometry; the correlation agrees with another implementation"
    examples = ({}, {"diameter": 0.04, "diffusivity": 2e-9})

    def mm_per_year(self, oxygen: Array, mass_transfer: Array) -> wc.Rate:
        loss, still = self.corroded(oxygen, mass_transfer), (mass_transfer == 0) & (oxygen > 0)
        if not still.any():
            return wc.Rate(loss)
        warning = f"{self.name}: it finds no corrosion in still water, but real steel corrodes."
        return wc.Rate(loss, {"mass_transfer": still}, (warning,))


class Okhovat(_OxygenLimited, ShearHeating):
    """Erosion-corrosion of a carbon steel pipe in aerated slurry (Okhovat, 2014).

    The sum of Keating and Nešić's corrosion and of Sundararajan and Shewmon's erosion, by the sand
    that flows through the bore. It has no synergy term. Hansen (2016) misprints the power of the
    velocity, 3.5, as 2.5, and adds the two parts in unlike units.
    """

    name = "okhovat"
    mechanism = "erosion-corrosion"
    source = "Okhovat et al. (2014), as given by Hansen (2016)"
    verified = "dimensions only"
    validated = {
        "diameter": (0.021, 0.042),
        "velocity": (3.3, 13.2),
        "particle_diameter": (430e-6, 430e-6),
        "temperature": (CELSIUS + 30, CELSIUS + 30),
        "sand_by_mass": (0, 2, "%"),
    }
    examples = (STEEL | {"diameter": 0.04, "diffusivity": 2e-9},)

    diameter: Length = Field(gt=0, description="inner diameter")

    def sand_by_mass(self, velocity: Array, density: Array, sand_rate: Array) -> Array:
        return 100 * sand_rate / (sand_rate + density * velocity * bore_area(self.diameter))

    def mm_per_year(
        self,
        velocity: Array,
        sand_rate: Array,
        oxygen: Array,
        mass_transfer: Array,
        particle_density: Array = QUARTZ,
    ) -> Array:
        ratio = self.mass_ratio(velocity, particle_density)
        erosion = by_mass(ratio, sand_rate, self.wall_density, bore_area(self.diameter))
        corrosion = self.corroded(oxygen, mass_transfer)
        # The ring lost in a year is reckoned against the area of the bore before it widened.
        return erosion + corrosion * (1 + 1e-3 * corrosion / self.diameter)
