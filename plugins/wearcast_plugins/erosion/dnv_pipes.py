"""DNV-RP-O501: straight pipe, and what stands in the way of a straight flow."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._materials import WALL, SteelOnly, Wall, constants
from wearcast_plugins._quantities import MM_PER_YEAR, QUARTZ, Angle, Area, bore_area
from wearcast_plugins.erosion._dnv import (
    RANGES,
    SOURCE,
    VERIFIED,
    DnvComponent,
    GeometryFactor,
    fines_factor,
    sand_ppm,
)

_PIPE = {"diameter": 0.1, "material": "duplex"}


class _SteelPipe(SteelOnly):
    mechanism = "erosion"
    rate_corrections = ("crushed-grains",)
    applies_to = {}
    source = SOURCE
    validated = {key: limits for key, limits in RANGES.items() if key != "wall_density"}

    diameter: Length = Field(gt=0, description="inner diameter")

    def sand_concentration(
        self, velocity: Array, sand_rate: Array, particle_density: Array = QUARTZ
    ) -> Array:
        return sand_ppm(self.diameter, velocity, sand_rate, particle_density)


class StraightPipe(_SteelPipe):
    """Sand erosion of a straight steel pipe (DNV-RP-O501)."""

    name = "dnv-straight-pipe"
    applies_to = {"straight": {}}
    verified = VERIFIED
    examples = ({"diameter": 0.1},)

    def mm_per_year(self, velocity: Array, sand_rate: Array) -> Array:
        return 2.5e-5 * velocity**2.6 * sand_rate / self.diameter**2


class WeldDownstream(_SteelPipe):
    """Sand erosion of a steel pipe in the wake of a weld (DNV-RP-O501)."""

    name = "dnv-weld-downstream"
    verified = "matches pysand 2.0 to 0.2 %, the difference between their lengths of a year"
    examples = ({"diameter": 0.1, "height": "2 mm"},)

    height: Length = Field(ge=0, description="the height by which the weld protrudes into the bore")

    @model_validator(mode="after")
    def _leaves_a_bore(self) -> Self:
        if 2 * self.height >= self.diameter:
            raise wc.OptionError("height", "must be less than half the diameter")
        return self

    def mm_per_year(self, velocity: Array, sand_rate: Array) -> Array:
        return 3.3e-2 * (7.5e-4 + self.height) * velocity**2.6 * sand_rate / self.diameter**2


class _Obstacle(DnvComponent):
    """A face that stands in the flow at an angle."""

    examples = (_PIPE, _PIPE | {"angle": "30 deg"})

    angle: Angle = Field(
        default=math.pi / 3,
        gt=0,
        description="the angle between the face and the flow; 60 deg if unknown",
    )

    def mm_per_year(
        self, velocity: Array, density: Array, sand_rate: Array, particle_diameter: Array
    ) -> Array:
        loss = self.slanted(velocity, sand_rate, bore_area(self.diameter), self.angle)
        return loss * fines_factor(particle_diameter, density)


class WeldUpstream(_Obstacle):
    """Sand erosion of the face of a weld that meets the flow (DNV-RP-O501)."""

    name = "dnv-weld-upstream"


class Probe(_Obstacle):
    """Sand erosion of an intrusive probe (DNV-RP-O501).

    `solve("sand_rate", mm_per_year=reading, ...)` gives the sand rate behind a reading. Below
    5 m/s sand is not spread over the bore, and that is not reliable.
    """

    name = "dnv-probe"
    source = "DNV-RP-O501 (2015), as pysand 2.0 reads it"
    validated = RANGES | {"velocity": (5, 200), "angle": (math.radians(10), math.pi / 2)}


class Reducer(DnvComponent):
    """Sand erosion of the cone of a reducer (DNV-RP-O501).

    `diameter` and the velocity are those at the inlet.
    """

    name = "dnv-reducer"
    validated = RANGES | {"outlet_diameter": (0.01, 1), "throat_velocity": (0, 200, "m/s")}
    examples = (_PIPE | {"outlet_diameter": 0.08, "angle": "30 deg", "geometry_factor": 1},)

    outlet_diameter: Length = Field(gt=0, description="inner diameter after the cone")
    angle: Angle = Field(gt=0, description="the angle between the cone and the axis")
    geometry_factor: GeometryFactor

    @model_validator(mode="after")
    def _narrows(self) -> Self:
        if self.outlet_diameter >= self.diameter:
            raise wc.OptionError("outlet_diameter", "must be less than diameter: a reducer narrows")
        return self

    def throat_velocity(self, velocity: Array) -> Array:
        return velocity * (self.diameter / self.outlet_diameter) ** 2

    def mm_per_year(
        self, velocity: Array, density: Array, sand_rate: Array, particle_diameter: Array
    ) -> Array:
        # The cone catches its share of the sand, so the loss is that of the whole on the bore.
        speed, area = self.throat_velocity(velocity), bore_area(self.diameter)
        loss = self.slanted(speed, sand_rate, area, self.angle, self.geometry_factor)
        return loss * fines_factor(particle_diameter, density)


class NozzleValve(wc.ErosionModel):
    """Sand erosion of the wall of a nozzle check valve, from a fit to CFD by DNV.

    The velocity is that in `flow_area`; or, if `diameter` is given, that in the pipe. The fit turns
    negative for coarse sand, so grains above 0.6 mm count as 0.6 mm, and are flagged.
    """

    name = "dnv-nozzle-valve"
    mechanism = "erosion"
    rate_corrections = ("crushed-grains",)
    applies_to = {}
    source = "DNV GL report 2019-1237, as pysand 2.0 reads it; not part of DNV-RP-O501"
    verified = "matches pysand 2.0 to 1e-9; the report was not seen"
    validated = {"particle_diameter": (20e-6, 600e-6), "throat_velocity": (0, 200, "m/s")}
    examples = ({"flow_area": 0.03, "geometry_factor": 1, "material": "duplex"},)

    flow_area: Area = Field(gt=0, description="the smallest flow area in the valve")
    diameter: Length | None = Field(default=None, gt=0, description="inner diameter of the pipe")
    geometry_factor: GeometryFactor
    material: Wall = Field(description=WALL)

    def throat_velocity(self, velocity: Array) -> Array:
        return velocity * (bore_area(self.diameter) / self.flow_area if self.diameter else 1)

    def mm_per_year(self, velocity: Array, sand_rate: Array, particle_diameter: Array) -> Array:
        wall, d = constants(self.material), np.minimum(1e3 * particle_diameter, 0.6)
        c1 = 1 + 22.8 * d - 29.2 * d**2 + 8.33 * d**3
        ratio: Array = wall.k * self.throat_velocity(velocity) ** wall.n * c1 * self.geometry_factor
        return ratio * sand_rate * MM_PER_YEAR / (2 * wall.density * self.flow_area)
