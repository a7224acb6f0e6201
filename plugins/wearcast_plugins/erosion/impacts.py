"""Laws for one stream of grains on one face of a mesh: the last step of CFD erosion."""

import math
from typing import Literal

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array
from wearcast_plugins._materials import WALL, SteelOnly, Wall, constants
from wearcast_plugins._quantities import MM_PER_YEAR, Density, Hardness

_NO_EXAMPLE = "no published example was found"


class _ImpactLaw(wc.ErosionModel):
    mechanism = "erosion"
    applies_to = {}
    own_conditions = {
        # The limit allows for a right angle that a CFD tool has rounded up, to 1.571.
        "impact_angle": wc.Condition(
            "rad", "between the grains' path and the wall", ge=0, le=1.571, typical=0.5
        ),
        "face_area": wc.Condition("m2", "of the piece of wall that is struck", gt=0, typical=1e-4),
    }


def _depth(volume_per_kg: Array, sand_rate: Array, face_area: Array) -> Array:
    return volume_per_kg * sand_rate * MM_PER_YEAR / face_area


class DnvImpact(_ImpactLaw):
    """Wall loss from particle impacts, by the erosion law of DNV-RP-O501."""

    name = "impact-dnv"
    source = "DNV-RP-O501 (2015), as given by Hansen (2016)"
    verified = "the same law as in the DNV components, which match pysand 2.0"
    validated = {"impact_velocity": (0, 200), "particle_diameter": (20e-6, 5e-3)}
    examples = ({"material": "duplex"}, {"material": "dc-05-tungsten"})

    material: Wall = Field(description=WALL)

    def mm_per_year(
        self, impact_velocity: Array, impact_angle: Array, sand_rate: Array, face_area: Array
    ) -> Array:
        wall = constants(self.material)
        ratio = wall.k * impact_velocity**wall.n * wall.angle_factor(impact_angle)
        return _depth(ratio / wall.density, sand_rate, face_area)


class Oka(_ImpactLaw):
    """Wall loss from particle impacts, by the law of Oka (2005)."""

    name = "impact-oka"
    source = "Oka et al. (2005), from other implementations"
    verified = (
        "the constants for sand agree with other implementations; the angle functions for silicon "
        f"carbide and glass are unverified; {_NO_EXAMPLE}"
    )
    examples = tuple(
        {"hardness": "1.8 GPa", "particle": particle}
        for particle in ("sand", "silicon-carbide", "glass-bead")
    )

    hardness: Hardness = Field(description="Vickers hardness of the wall")
    particle: Literal["sand", "silicon-carbide", "glass-bead"] = Field(
        default="sand", description="sand, silicon-carbide or glass-bead"
    )

    def mm_per_year(
        self,
        impact_velocity: Array,
        impact_angle: Array,
        particle_diameter: Array,
        sand_rate: Array,
        face_area: Array,
    ) -> Array:
        hv = self.hardness / 1e9
        angular = 0.71 * hv**0.14, 2.4 * hv**-0.94
        k, k1, k2, speed, size, n1, n2 = {
            "sand": (65, -0.12, 2.3 * hv**0.038, 104, 326e-6, *angular),
            "silicon-carbide": (45, -0.05, 3.0 * hv**0.085, 99, 326e-6, *angular),
            "glass-bead": (27, -0.16, 2.1, 100, 200e-6, 2.8 * hv**0.41, 2.6 * hv**-1.46),
        }[self.particle]
        sine = np.sin(impact_angle)
        g = sine**n1 * (1 + hv * (1 - sine)) ** n2
        mm3 = g * k * hv**k1 * (impact_velocity / speed) ** k2 * (particle_diameter / size) ** 0.19
        return _depth(1e-9 * mm3, sand_rate, face_area)


class Ecrc(_ImpactLaw, SteelOnly):
    """Wall loss from particle impacts on steel, by the E/CRC law (Zhang, 2007)."""

    name = "impact-ecrc"
    source = "Zhang et al. (2007), from other implementations"
    verified = f"the constants agree with other implementations; {_NO_EXAMPLE}"
    examples = ({"brinell": 180, "sharpness": 1, "wall_density": 7800},)

    brinell: float = Field(gt=0, le=1000, description="Brinell hardness of the wall")
    sharpness: float = Field(
        gt=0, le=1, description="the particle shape factor: 0.2 round, 0.53 semi-rounded, 1 sharp"
    )
    wall_density: Density = Field(gt=0, description="density of the wall")

    def mm_per_year(
        self, impact_velocity: Array, impact_angle: Array, sand_rate: Array, face_area: Array
    ) -> Array:
        f = np.polynomial.polynomial.polyval(impact_angle, (0, 5.40, -10.11, 10.93, -6.33, 1.42))
        ratio = 2.17e-7 * self.brinell**-0.59 * self.sharpness * impact_velocity**2.41 * f
        return _depth(ratio / self.wall_density, sand_rate, face_area)


class Finnie(_ImpactLaw):
    """Wall loss from particle impacts on a ductile metal, by Finnie's law of cutting.

    It finds no loss at a right angle, where real walls do erode.
    """

    name = "impact-finnie"
    source = "Finnie (1960), in the form that OpenFOAM uses"
    verified = f"arithmetic only; {_NO_EXAMPLE}"
    examples = ({"flow_stress": "2 GPa", "cutting_fraction": 0.1},)

    flow_stress: Hardness = Field(description="plastic flow stress of the wall")
    cutting_fraction: float = Field(
        gt=0,
        le=1,
        description="the fraction of the particles that cut: OpenFOAM takes 1, COMSOL 0.1",
    )
    contact_ratio: float = Field(
        default=2, gt=0, description="psi, the ratio of the depth of contact to the depth of cut"
    )
    force_ratio: float = Field(
        default=2, gt=0, description="K, the ratio of normal to tangential force"
    )

    def mm_per_year(
        self, impact_velocity: Array, impact_angle: Array, sand_rate: Array, face_area: Array
    ) -> Array:
        a, k = impact_angle, self.force_ratio
        cutting_out = np.sin(2 * a) - 6 / k * np.sin(a) ** 2
        f = np.where(a < math.atan(k / 6), cutting_out, k / 6 * np.cos(a) ** 2)
        resistance = self.flow_stress * self.contact_ratio * k
        volume = self.cutting_fraction * impact_velocity**2 * f / resistance
        return _depth(volume, sand_rate, face_area)
