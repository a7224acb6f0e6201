"""Chen's reduction of a gas-liquid flow to one phase."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._quantities import UNUSED, Angle
from wearcast_plugins._wrapping import Part, Wrapper
from wearcast_plugins.erosion import _flow_patterns as patterns

_PHASES = (
    "liquid_velocity",
    "gas_velocity",
    "liquid_density",
    "gas_density",
    "liquid_viscosity",
    "gas_viscosity",
)
_REPLACED = ("velocity", "density", "viscosity", "impact_velocity")
_KEYS = ("gas_velocity", "liquid_velocity", "reduced_density")
_RANGES = {
    "slug": ((8, 34), (0.2, 3.1), (26.62, 136.19, "kg/m3")),
    "bubble": ((3.5, 10), (4, 6.2), (334.87, 534.41, "kg/m3")),
    "annular": ((30, 52), (0.5, 1.5), (21.5, 42.5, "kg/m3")),
}
_BEND = {"model": "dnv-bend", "bend_radius_diameters": 5, "geometry_factor": 1, "material": "ss316"}


class Chen(Wrapper):
    """Sand erosion in slug, bubble or annular flow, reduced to one phase for any model (Chen).

    Bubble flow is a uniform mixture. Slug flow has the density of slug and film together, and only
    the sand in the slugs erodes. Annular flow is the gas core with its drops, and only the sand in
    the drops erodes; the cushioning by the film is left out, as its equations are not given. Each
    pattern has its own validated range of superficial velocities and of density.
    """

    name = "chen"
    mechanism = "erosion"
    source = "Chen et al. (2006) and Zhang et al. (2003), as given by Hansen (2016)"
    verified = (
        "the slug closures agree with another implementation; the drops' superficial velocity and "
        "the holdup of the gas core are our reading; no published example was compared"
    )
    validated = {"diameter": (0.0265, 0.049), "particle_diameter": (150e-6, 250e-6)}
    examples = tuple(
        {"diameter": 0.049, "single_phase": _BEND} | more
        for more in (
            {"pattern": "bubble"},
            {"pattern": "annular"},
            {"pattern": "slug", "inclination": "90 deg", "film_length": 2},
        )
    )

    single_phase: Part = Field(description="the erosion model for the reduced flow")
    pattern: Literal["slug", "bubble", "annular"] = Field(
        description="the flow pattern: slug, bubble or annular"
    )
    diameter: Length = Field(gt=0, description="inner diameter, also for the single-phase model")
    inclination: Angle | None = Field(
        default=None, ge=0, description="the angle above the horizontal; required for slug flow"
    )
    film_length: Length | None = Field(
        default=None,
        ge=0,
        description="the length of the film between two slugs; required for slug flow",
    )

    @model_validator(mode="after")
    def _has_what_its_pattern_needs(self) -> Self:
        slug, inner = self.pattern == "slug", self.single_phase
        for key in ("inclination", "film_length"):
            if slug == (getattr(self, key) is None):
                raise wc.OptionError(key, f"{'is required' if slug else 'is only'} for slug flow")
        if inner.mechanism != "erosion" or set(inner.required()) & set(_PHASES):
            raise wc.OptionError("single_phase", f"{inner.name} is no single-phase erosion model")
        return self

    def _own(self) -> tuple[str, ...]:
        return _PHASES if self.pattern == "bubble" else (*_PHASES, "surface_tension")

    def conditions(self) -> dict[str, wc.Condition]:
        own = {name: self.vocabulary[name] for name in (*self._own(), "particle_diameter")}
        inner = self.single_phase.conditions()
        return own | {name: inner[name] for name in inner if name not in _REPLACED}

    def inputs(self) -> Mapping[str, bool]:
        required = (*self._own(), *self.single_phase.required())
        return {name: name in required for name in self.conditions()}

    def missing(self, given: Collection[str]) -> list[str]:
        own = [name for name in self._own() if name not in given]
        return own + self.single_phase.missing([*given, *_REPLACED])

    def ranges(self) -> Mapping[str, Any]:
        return {**self.validated, **dict(zip(_KEYS, _RANGES[self.pattern], strict=True))}

    def _reduced(
        self,
        liquid_velocity: Array,
        gas_velocity: Array,
        liquid_density: Array,
        gas_density: Array,
        liquid_viscosity: Array,
        surface_tension: Array,
    ) -> tuple[Array, Array, Array | float]:
        """The velocity and density of the one phase, and the share of the sand that it carries."""
        speeds, speed = (liquid_velocity, gas_velocity), liquid_velocity + gas_velocity
        holdup = np.where(speed > 0, liquid_velocity / speed, 1)
        share: Array | float = 1.0
        if self.pattern != "bubble":
            patterns.require_liquid(*speeds, f"{self.pattern} flow", "Use a single-phase model")
            phases = liquid_density, gas_density, liquid_viscosity, surface_tension
            entrained = patterns.entrainment(self.diameter, *speeds, *phases)
            if self.inclination is not None and self.film_length is not None:
                holdup, share = patterns.slug_unit(
                    self.diameter, self.inclination, self.film_length, *speeds, entrained
                )
            else:
                drops = entrained * liquid_velocity
                speed, share = gas_velocity + drops, entrained
                holdup = np.where(speed > 0, drops / speed, 0)
        return speed, (1 - holdup) * gas_density + holdup * liquid_density, share

    def reduced_density(
        self,
        liquid_velocity: Array,
        gas_velocity: Array,
        liquid_density: Array,
        gas_density: Array,
        liquid_viscosity: Array,
        surface_tension: Array = UNUSED,
    ) -> Array:
        phases = liquid_density, gas_density, liquid_viscosity, surface_tension
        return self._reduced(liquid_velocity, gas_velocity, *phases)[1]

    def mm_per_year(self, **conditions: Array) -> wc.Rate:
        liquid, gas, *densities, liquid_viscosity, gas_viscosity = map(conditions.pop, _PHASES)
        tension = conditions.get("surface_tension", UNUSED)
        speed, density, share = self._reduced(
            liquid, gas, densities[0], densities[1], liquid_viscosity, tension
        )
        gas_share = np.where(gas > 0, gas / (liquid + gas), 0)
        viscosity = (1 - gas_share) * liquid_viscosity + gas_share * gas_viscosity
        reduced = {"velocity": speed, "density": density, "viscosity": viscosity}
        inner = self.single_phase.rate(conditions | reduced)
        return replace(inner, mm_per_year=share * inner.mm_per_year)
