"""DNV-RP-O501: the components in which the flow turns."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._quantities import QUARTZ, bore_area
from wearcast_plugins.erosion._dnv import RANGES, DnvComponent, GeometryFactor, in_blocks

_PIPE = {"diameter": 0.1, "material": "duplex"}
_UNKNOWN_PIPING = {"geometry_factor": 2, "material": "carbon-steel"}
#: The size factor G grows as 1.88 ln A - 6.04. Where that is below 1.88, G changes faster than the
#: velocity, and at zero it has collapsed: the lighter the fluid, the more abruptly.
_STEEP = 1.88
_FLOW = "velocity", "density", "viscosity", "sand_rate", "particle_diameter", "particle_density"


class _Turn(DnvComponent):
    """A component that is reckoned as a bend."""

    def bend(self) -> tuple[float, float]:
        """The radius in bores, and C1 times the geometry factor."""
        raise NotImplementedError

    def passage(self, velocity: Array) -> tuple[float, Array]:
        """The bore of that bend, and the speed in it."""
        return self.diameter, velocity

    def mm_per_year(
        self,
        velocity: Array,
        density: Array,
        viscosity: Array,
        sand_rate: Array,
        particle_diameter: Array,
        particle_density: Array = QUARTZ,
    ) -> Array:
        flow = velocity, density, viscosity, sand_rate, particle_diameter, particle_density
        return in_blocks(self._block, *flow, results=2)[0]

    def formula_jumps(self, inputs: Mapping[str, Array]) -> Mapping[str, tuple[Array, str]]:
        return self._with_jumps(inputs)[1]

    def _formula(
        self, inputs: Mapping[str, Array]
    ) -> tuple[Array, Mapping[str, tuple[Array, str]]]:
        """Both in one pass, unless a subclass has its own way with either."""
        kind = type(self)
        if kind.mm_per_year is _Turn.mm_per_year and kind.formula_jumps is _Turn.formula_jumps:
            return self._with_jumps(inputs)
        return super()._formula(inputs)

    def _with_jumps(
        self, inputs: Mapping[str, Array]
    ) -> tuple[Array, Mapping[str, tuple[Array, str]]]:
        known = {"particle_density": QUARTZ, **inputs}
        if not known.keys() >= set(_FLOW):  # a subclass that takes other conditions
            return np.zeros(()), {}
        flow = (known[name] for name in _FLOW)
        loss, factor = in_blocks(self._block, *flow, results=2)
        reason = "the size factor collapses in gas this light or slow, though tests support 1"
        return loss, {"size_factor": (factor, reason)}

    def _block(
        self,
        velocity: Array,
        density: Array,
        viscosity: Array,
        sand_rate: Array,
        grain: Array,
        grain_density: Array,
    ) -> tuple[Array, Array]:
        """The loss, and 1 / G where G is steep or has collapsed."""
        (bore, speed), (radius, factor) = self.passage(velocity), self.bend()
        angle, lightness = math.atan(1 / math.sqrt(2 * radius)), density / grain_density
        a = lightness * density * speed / viscosity * (math.tan(angle) * bore)
        growth = 1.88 * np.log(a) - 6.04
        # The critical size gamma_c is 0.1 unless its formula gives from 0 to 0.1.
        g = np.minimum(grain / bore * np.maximum(growth / lightness, 10), 1)
        # In a liquid G has met its floor before it turns steep: there, fine sand follows the flow.
        fallen = (growth < _STEEP) & (lightness < _STEEP / 10)
        loss = g * self.slanted(speed, sand_rate, bore_area(bore), angle, factor)
        return loss, np.maximum(fallen / g, 1)


class Bend(_Turn):
    """Sand erosion of the outer wall of a pipe bend (DNV-RP-O501).

    In light or slow gas (DNV's A under 67.5), the particle size factor G falls faster than the
    velocity, and collapses at A = 24.85. Such a case is flagged as `size_factor`, and its
    conservative rate takes G as 1.
    """

    name = "dnv-bend"
    applies_to = {"bend": {}}
    typical_options = _UNKNOWN_PIPING
    validated = RANGES | {"bend_radius_diameters": (0.5, 50)}
    examples = (
        _PIPE | {"bend_radius_diameters": 1.5, "geometry_factor": 1},
        {
            "diameter": "5 in",
            "bend_radius_diameters": 5,
            "geometry_factor": 2,
            "material": {"density": 4500, "k": 2e-9, "n": 2.6, "behaviour": "ductile"},
        },
    )

    bend_radius_diameters: float = Field(gt=0, description="bend radius over inner diameter")
    geometry_factor: GeometryFactor

    def bend(self) -> tuple[float, float]:
        return self.bend_radius_diameters, 2.5 * self.geometry_factor


class FlexiblePipe(_Turn):
    """Sand erosion of the interlocked carcass of a flexible pipe (DNV-RP-O501).

    This is the bend model with a geometry factor of 2, at the smallest bore of the carcass.
    """

    name = "dnv-flexible-pipe"
    source = "DNV-RP-O501 (2015), as pysand 2.0 reads it"
    validated = RANGES | {"bend_radius_diameters": (0.5, 50)}
    examples = (_PIPE | {"bend_radius_diameters": 15},)

    bend_radius_diameters: float = Field(
        gt=0, description="least bend radius in operation, over inner diameter"
    )

    def bend(self) -> tuple[float, float]:
        return self.bend_radius_diameters, 2.5 * 2


class Manifold(_Turn):
    """Sand erosion where a branch enters a manifold, by the bend model of DNV-RP-O501.

    `diameter` and the velocity are the branch's.
    """

    name = "dnv-manifold"
    source = "pysand 2.0's use of the bend model; not part of DNV-RP-O501"
    examples = (_PIPE | {"manifold_diameter": 0.2, "geometry_factor": 1},)

    manifold_diameter: Length = Field(gt=0, description="inner diameter of the header")
    geometry_factor: GeometryFactor

    @model_validator(mode="after")
    def _holds_the_branch(self) -> Self:
        if self.manifold_diameter < self.diameter:
            raise wc.OptionError("manifold_diameter", "must be at least the branch's diameter")
        return self

    def bend(self) -> tuple[float, float]:
        return self.manifold_diameter / self.diameter - 0.5, 2.5 * self.geometry_factor


class ChokeGallery(_Turn):
    """Sand erosion of the body of a cage choke, in the gallery around the cage (DNV-RP-O501).

    The gallery is a bend whose bore is the gap, and whose radius is `gallery_radius` over the gap.
    Hansen (2016) reads that radius in metres, which gives about twice the loss. `diameter` and the
    velocity are those of the pipe upstream, and serve only to give the flow.
    """

    name = "dnv-choke-gallery"
    applies_to = {"choke": {}}
    error_factor = 3
    validated = RANGES | {"gallery_velocity": (0, 200, "m/s"), "radius_gaps": (0.5, 50, "")}
    examples = (
        _PIPE | {"gallery_radius": 0.15, "gap": 0.04, "height": 0.15, "geometry_factor": 1},
    )

    gallery_radius: Length = Field(gt=0, description="radius of the gallery")
    gap: Length = Field(gt=0, description="the gap between the cage and the body")
    height: Length = Field(gt=0, description="height of the gallery")
    geometry_factor: GeometryFactor

    @model_validator(mode="after")
    def _has_room_for_a_cage(self) -> Self:
        if self.gap > self.gallery_radius:
            raise wc.OptionError("gap", "cannot exceed gallery_radius")
        return self

    def radius_gaps(self) -> float:
        return self.gallery_radius / self.gap

    def gallery_velocity(self, velocity: Array) -> Array:
        return 0.75 * bore_area(self.diameter) / (2 * self.height * self.gap) * velocity

    def bend(self) -> tuple[float, float]:
        return self.radius_gaps(), 1.25 * self.geometry_factor

    def passage(self, velocity: Array) -> tuple[float, Array]:
        return self.gap, self.gallery_velocity(velocity)


class BlindTee(DnvComponent):
    """Sand erosion of the blind end of a tee (DNV-RP-O501)."""

    name = "dnv-blind-tee"
    applies_to = {"tee": {}}
    typical_options = _UNKNOWN_PIPING
    examples = (_PIPE | {"geometry_factor": 1},)

    geometry_factor: GeometryFactor

    def mm_per_year(
        self,
        velocity: Array,
        density: Array,
        viscosity: Array,
        sand_rate: Array,
        particle_diameter: Array,
        particle_density: Array = QUARTZ,
    ) -> Array:
        gamma, beta = particle_diameter / self.diameter, particle_density / density
        reynolds = velocity * self.diameter * density / viscosity
        dense = beta < 40
        b = (np.log1p(reynolds / 1e4) + 1) ** -0.6 - 1.2
        critical = np.where(dense, 0.14 / beta, 0.0035 * (beta / 40) ** b)
        # 19 / ln Re has a pole at Re = 1, towards which the loss to fine sand falls to nothing.
        fine = 19 / np.log(np.maximum(reynolds, 1))
        coarse = np.where(dense, 0, -0.3 * (1 - 1.01 ** (40 - beta)))
        g = (gamma / critical) ** np.where(gamma < critical, fine, coarse)
        c1 = np.where(dense, 3 / beta**0.3, 1)
        area = bore_area(self.diameter)
        return g * c1 * self.head_on(velocity, sand_rate, area, self.geometry_factor)
