"""What the components of DNV-RP-O501 have in common."""

import math
from collections.abc import Callable
from typing import Annotated, Any, TypeAlias

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array
from wearcast_plugins._materials import WALL, Material, Wall, constants
from wearcast_plugins._quantities import MM_PER_YEAR, QUARTZ, bore_area

GeometryFactor: TypeAlias = Annotated[
    float,
    Field(
        ge=1,
        description="allowance for the piping upstream: 1 after a long straight run, 2 if unknown",
    ),
]

RANGES: dict[str, Any] = {
    "diameter": (0.01, 1),
    "velocity": (0, 200),
    "liquid_velocity": (0, 50),
    "density": (1, 1500),
    "liquid_density": (200, 1500),
    "gas_density": (1, 600),
    "viscosity": (1e-6, 1e-2),
    "liquid_viscosity": (1e-5, 1e-2),
    "gas_viscosity": (1e-6, 1e-4),
    "particle_diameter": (20e-6, 5e-3),
    "particle_density": (2000, 3000),
    "sand_concentration": (0, 500, "ppm by volume"),
    "wall_density": (1000, 16000, "kg/m3"),
}


SOURCE = "DNV-RP-O501 (2015), as given by Hansen (2016)"
VERIFIED = "matches pysand 2.0 to 1e-9 on every branch; the standard itself was not seen"


class DnvComponent(wc.ErosionModel):
    """A pipe component of some material."""

    mechanism = "erosion"
    rate_corrections = ("crushed-grains",)
    applies_to = {}
    source = SOURCE
    verified = VERIFIED
    validated = RANGES

    diameter: wc.Length = Field(gt=0, description="inner diameter")
    material: Wall = Field(description=WALL)

    @property
    def wall(self) -> Material:
        return constants(self.material)

    def wall_density(self) -> float:
        return self.wall.density

    def sand_concentration(
        self, velocity: Array, sand_rate: Array, particle_density: Array = QUARTZ
    ) -> Array:
        return sand_ppm(self.diameter, velocity, sand_rate, particle_density)

    def head_on(self, speed: Array, sand_rate: Array, area: float, factor: float = 1) -> Array:
        """mm/year where all the sand strikes `area` at `speed`, times `factor`."""
        wall = self.wall
        return wall.k * factor * MM_PER_YEAR / (wall.density * area) * sand_rate * speed**wall.n

    def slanted(
        self, speed: Array, sand_rate: Array, area: float, angle: float, factor: float = 1
    ) -> Array:
        """The same for a stream of cross-section `area` that meets the wall at `angle`."""
        factor *= self.wall.angle_factor(angle) * math.sin(angle)
        return self.head_on(speed, sand_rate, area, factor)


def fines_factor(particle_diameter: Array, density: Array) -> Array:
    """C2: fine sand in a dense fluid follows the flow past an obstacle."""
    return np.minimum(1e6 / 30 * particle_diameter / np.sqrt(density), 1)


def sand_ppm(diameter: float, velocity: Array, sand_rate: Array, particle_density: Array) -> Array:
    """The sand's share of the flow, by volume. None is carried where there is no flow."""
    area = bore_area(diameter)

    def share(speed: Array, sand: Array, density: Array) -> list[Array]:
        return [np.where(speed > 0, sand * (1e6 / area) / (density * speed), 0)]

    return in_blocks(share, velocity, sand_rate, particle_density, results=1)[0]


def in_blocks(function: Callable[..., Any], *arrays: Array, results: int) -> list[Array]:
    """An elementwise function's results, from flat pieces that stay in the processor's cache."""
    if not any(np.ndim(array) for array in arrays):
        return [np.asarray(result)[()] for result in function(*arrays)]
    flags: Any = ["external_loop", "buffered", "zerosize_ok"]
    operands: Any = [*arrays, *[None] * results]
    with np.nditer(operands, flags, op_dtypes=np.float64) as blocks:
        for block in blocks:
            for out, found in zip(block[-results:], function(*block[:-results]), strict=True):
                out[...] = found
        return [result[()] for result in blocks.operands[-results:]]
