"""The Tulsa models of elbows and tees, which follow a grain through the stagnation zone."""

import math
from collections.abc import Mapping
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array, Length
from wearcast_kernels.stagnation import speed_kept
from wearcast_plugins._materials import SteelOnly
from wearcast_plugins._quantities import INCH, QUARTZ, UNUSED, YEAR, Angle, Area, Density, by_mass
from wearcast_plugins.erosion import _flow_patterns as patterns

_PHASES = ("liquid_density", "gas_density", "liquid_viscosity", "surface_tension")
_SLUG_OR_BUBBLE = {
    "gas_velocity": (3.5, 15),
    "liquid_velocity": (0.2, 6.2),
    "diameter": (0.0265, 0.049),
    "bend_radius_diameters": (5, 5),
    "particle_diameter": (150e-6, 250e-6),
    "approach_velocity": (5.2, 14.3, "m/s"),
}
_MAZUMDER_RANGES: Mapping[str, Mapping[str, Any]] = {
    "mazumder-slug": _SLUG_OR_BUBBLE,
    "mazumder-bubble": _SLUG_OR_BUBBLE,
    "mazumder-annular": {
        "gas_velocity": (14, 107),
        "liquid_velocity": (0.1, 5.8),
        "film_thickness": (134e-6, 2144e-6),
        "approach_velocity": (6.8, 107, "m/s"),
    },
}


class _Stagnation(SteelOnly):
    """A steel fitting, in front of whose wall the flow comes to rest."""

    mechanism = "erosion"
    applies_to = {"bend": {"fitting": "elbow"}, "tee": {"fitting": "tee"}}

    diameter: Length = Field(gt=0, description="inner diameter")
    fitting: Literal["elbow", "tee"] = Field(default="elbow", description="elbow or tee")
    sharpness: float = Field(
        gt=0, le=1, description="the particle shape factor: 0.2 round, 0.53 semi-rounded, 1 sharp"
    )

    @property
    def stagnation_length(self) -> float:
        d = self.diameter / INCH
        if self.fitting == "tee":
            return float(1.06 * INCH * (1.35 - 1.32 * math.atan2(1.63, d**2.96) + d**0.247))
        return float(1.18 * INCH * (1 - 1.27 * math.atan2(1.01, d**1.89) + d**0.129))

    def impact_speed(
        self, speed: Array, density: Array, viscosity: Array, grain: Array, grain_density: Array
    ) -> Array:
        """The speed of a grain as it touches the wall, under the drag law 24 / Re + 0.5."""
        depth = self.stagnation_length
        viscous = 18 * depth * viscosity / (grain_density * grain**2 * speed)
        inertial = 0.375 * depth * density / (grain_density * grain)
        return speed * speed_kept(np.abs(viscous), inertial, grain / (2 * depth))


class Shirazi(_Stagnation):
    """Sand erosion of a carbon steel elbow or tee in single-phase flow (Shirazi, 1995).

    The model gives a mass, which is spread evenly over `area`.
    """

    name = "shirazi-1995"
    source = "Shirazi et al. (1995), as given by Hansen (2016)"
    verified = "impact speeds match an independent solution; the constant 1.73e-6 is unverified"
    validated = {"velocity": (0, 111), "liquid_velocity": (0, 12.8)}
    examples = ({"diameter": "2 in", "sharpness": 0.53, "area": "20 cm2", "wall_density": 7800},)

    area: Area = Field(gt=0, description="the area of wall that is struck")
    wall_density: Density = Field(gt=0, description="density of the steel")

    def mm_per_year(
        self,
        velocity: Array,
        density: Array,
        viscosity: Array,
        sand_rate: Array,
        particle_diameter: Array,
        particle_density: Array = QUARTZ,
    ) -> Array:
        speed = self.impact_speed(velocity, density, viscosity, particle_diameter, particle_density)
        ratio = 1.73e-6 * speed**1.623 * self.sharpness
        return by_mass(ratio, sand_rate, self.wall_density, self.area)


class McLauryShirazi(_Stagnation):
    """Sand erosion of a carbon steel elbow or tee in gas and liquid (McLaury and Shirazi, 2000).

    The grain enters the stagnation zone at the characteristic velocity. `ad-hoc` weights the two
    superficial velocities. `superficial-liquid` is the choice of Hansen's case study; it gives far
    less erosion, and is refused for dry gas. Mazumder's four each hold for one flow pattern, and
    have validated ranges of their own; churn flow has none. Slug and annular flow also need
    liquid_density, gas_density, liquid_viscosity and surface_tension.

    The hardness exponent is -0.59 and the elbow's reference length 1.18 in, where Hansen (2016)
    misprints +0.59 and 1.06 in.
    """

    name = "mclaury-shirazi"
    # The mild steel and semi-rounded sand of Hansen's case study.
    typical_options = {"brinell": 120, "sharpness": 0.53}
    source = "McLaury and Shirazi (2000) and Mazumder et al. (2004), as given by Hansen (2016)"
    verified = (
        "impact speeds and rates match an independent calculation; the constants agree with other "
        "implementations; no measurement or published example was compared"
    )
    validated = {
        "gas_velocity": (3.5, 107),
        "liquid_velocity": (0.12, 6.2),
        "particle_diameter": (150e-6, 350e-6),
        "diameter": (0.0265, 0.0525),
        "bend_radius_diameters": (1.5, 5),
    }
    examples = tuple(
        {"diameter": 0.049, "brinell": 120, "sharpness": 0.53} | more
        for more in (
            {"bend_radius_diameters": 1.5},
            {"fitting": "tee", "characteristic_velocity": "superficial-liquid"},
            {"fitting": "tee", "characteristic_velocity": "mazumder-churn"},
        )
    )

    bend_radius_diameters: float | None = Field(
        default=None, gt=0, description="bend radius over inner diameter; required for an elbow"
    )
    brinell: float = Field(gt=0, le=1000, description="Brinell hardness of the wall")
    characteristic_velocity: Literal[
        "ad-hoc",
        "superficial-liquid",
        "mazumder-slug",
        "mazumder-bubble",
        "mazumder-annular",
        "mazumder-churn",
    ] = Field(
        default="ad-hoc",
        description="ad-hoc, superficial-liquid, or mazumder-slug, -bubble, -annular or -churn",
    )
    inclination: Angle | None = Field(
        default=None, ge=0, description="the angle above the horizontal; required for mazumder-slug"
    )
    film_thickness: Length | None = Field(
        default=None,
        gt=0,
        description="the thickness of the liquid film on the wall; required for mazumder-annular",
    )

    @model_validator(mode="after")
    def _has_what_its_choices_need(self) -> Self:
        for key, case, needed in (
            ("bend_radius_diameters", "an elbow", self.fitting == "elbow"),
            ("inclination", "mazumder-slug", self.characteristic_velocity == "mazumder-slug"),
            (
                "film_thickness",
                "mazumder-annular",
                self.characteristic_velocity.endswith("annular"),
            ),
        ):
            if needed == (getattr(self, key) is None):
                raise wc.OptionError(key, f"{'is required' if needed else 'is only'} for {case}")
        if self.film_thickness and 2 * self.film_thickness >= self.diameter:
            raise wc.OptionError("film_thickness", "must be less than half the diameter")
        return self

    def inputs(self) -> Mapping[str, bool]:
        patterned = self.characteristic_velocity in ("mazumder-slug", "mazumder-annular")
        return {**super().inputs(), **dict.fromkeys(_PHASES if patterned else (), True)}

    def ranges(self) -> Mapping[str, Any]:
        return {**self.validated, **_MAZUMDER_RANGES.get(self.characteristic_velocity, {})}

    def approach_velocity(
        self,
        liquid_velocity: Array,
        gas_velocity: Array,
        liquid_density: Array = UNUSED,
        gas_density: Array = UNUSED,
        liquid_viscosity: Array = UNUSED,
        surface_tension: Array = UNUSED,
    ) -> Array:
        """The characteristic velocity."""
        choice, speeds = self.characteristic_velocity, (liquid_velocity, gas_velocity)
        if choice == "ad-hoc":
            return patterns.ad_hoc_velocity(*speeds)
        if choice in ("mazumder-bubble", "mazumder-churn"):
            return liquid_velocity + gas_velocity
        patterns.require_liquid(*speeds, repr(choice), "Use the characteristic velocity 'ad-hoc'")
        phases = liquid_density, gas_density, liquid_viscosity, surface_tension
        if self.inclination is not None:
            total = liquid_velocity + gas_velocity
            return patterns.slug_velocity(self.diameter, self.inclination, total, *phases)
        if self.film_thickness is not None:
            entrained = patterns.entrainment(self.diameter, *speeds, *phases)
            return patterns.annular_velocity(self.diameter, self.film_thickness, *speeds, entrained)
        return liquid_velocity

    def radius_factor(self, density: Array, viscosity: Array, grain: Array) -> Array | float:
        """The relief that a long radius gives, against the standard 1.5 diameters."""
        if self.bend_radius_diameters is None or self.bend_radius_diameters == 1.5:
            return 1.0
        slope = 0.1 * density**0.4 * viscosity**0.65 / grain**0.3 + 0.015 * density**0.25 + 0.12
        return np.exp(-slope * (self.bend_radius_diameters - 1.5))

    def mm_per_year(
        self,
        liquid_velocity: Array,
        gas_velocity: Array,
        density: Array,
        viscosity: Array,
        sand_rate: Array,
        particle_diameter: Array,
        particle_density: Array = QUARTZ,
        **phases: Array,
    ) -> Array:
        start = self.approach_velocity(liquid_velocity, gas_velocity, **phases)
        speed = self.impact_speed(start, density, viscosity, particle_diameter, particle_density)
        material = 1.95e-5 * self.brinell**-0.59
        penetration = 206 / (self.diameter / INCH) ** 2  # mm of wall for each kg of steel
        factor: float = material * self.sharpness * penetration * YEAR
        relief = self.radius_factor(density, viscosity, particle_diameter)
        return factor * relief * sand_rate * speed**1.73
