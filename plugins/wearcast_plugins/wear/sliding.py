"""Wear of a sliding contact. Each law gives a volume, which is spread evenly over `area`."""

import math
from typing import Annotated, Self

from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array
from wearcast_plugins._quantities import MM_PER_YEAR, Angle, Area, Hardness

_CONTACT = {"hardness": "2 GPa", "area": "1 cm2"}


class _Contact(wc.ErosionModel):
    mechanism = "wear"
    applies_to = {}
    source = "Bhushan (2000), as given by Hansen (2016)"
    verified = "dimensions and arithmetic only; the coefficient must come from tests"

    hardness: Hardness = Field(description="the hardness of the surface that wears")
    area: Area = Field(gt=0, description="the area over which the worn volume is spread")


class _Archard(_Contact):
    """Volume = K load distance / hardness."""

    def wear_coefficient(self) -> float:
        raise NotImplementedError

    def mm_per_year(self, load: Array, sliding_speed: Array) -> Array:
        volume = self.wear_coefficient() * load * sliding_speed / self.hardness
        return volume * MM_PER_YEAR / self.area


class _Measured(_Archard):
    examples = (_CONTACT | {"coefficient": 1e-5},)

    coefficient: float = Field(gt=0, description="K in volume = K load distance / hardness")

    def wear_coefficient(self) -> float:
        return self.coefficient


class Adhesive(_Measured):
    """Adhesive wear, by Archard's law. K is 1/3 if every junction sheds a particle."""

    name = "adhesive-wear"


class Corrosive(_Measured):
    """Corrosive wear: a reaction layer grows, and friction removes it.

    K holds for one temperature, sliding speed and environment.
    """

    name = "corrosive-wear"


class AbrasiveDuctile(_Archard):
    """Abrasive wear of a ductile surface.

    Give a measured `coefficient`, or the `half_angle` of a cone that cuts away all of its groove.

    The cone gives K = 2 / (π tan `half_angle`).
    """

    name = "abrasive-wear-ductile"
    examples = (_CONTACT | {"coefficient": 1e-3}, _CONTACT | {"half_angle": "80 deg"})

    coefficient: float | None = Field(
        default=None, gt=0, description="K in volume = K load distance / hardness"
    )
    half_angle: Angle | None = Field(
        default=None, gt=0, description="half the apex angle of a conical abrasive"
    )

    @model_validator(mode="after")
    def _one_of_the_two(self) -> Self:
        if (self.coefficient is None) == (self.half_angle is None):
            raise wc.OptionError("coefficient", "give either this or half_angle")
        return self

    def wear_coefficient(self) -> float:
        return self.coefficient or 2 / (math.pi * math.tan(self.half_angle or math.nan))


class AbrasiveBrittle(_Contact):
    """Abrasive wear of a brittle surface, by lateral cracks under one abrasive contact.

    The volume is K load^(9/8) (E / H)^(4/5) distance / (toughness^(1/2) H^(5/8)), for Young's
    modulus E and the hardness H.
    """

    name = "abrasive-wear-brittle"
    examples = (
        _CONTACT | {"coefficient": 1e-3, "toughness": "4 MPa*m^0.5", "youngs_modulus": "400 GPa"},
    )

    coefficient: float = Field(gt=0, description="a constant of the material, from calibration")
    toughness: Annotated[float, wc.In("Pa*m^0.5")] = Field(gt=0, description="fracture toughness")
    youngs_modulus: Hardness = Field(description="Young's modulus of the surface that wears")

    def mm_per_year(self, load: Array, sliding_speed: Array) -> Array:
        h, e = self.hardness, self.youngs_modulus
        material: float = self.coefficient * (e / h) ** 0.8 / (self.toughness**0.5 * h**0.625)
        return material * load**1.125 * sliding_speed * MM_PER_YEAR / self.area


class CoffinManson(_Archard):
    """Low-cycle fatigue wear under a wave of plastic ploughing, by the Coffin-Manson law.

    The life is N = (`failure_strain` / `strain`)^`exponent` passes, which gives the wear
    coefficient K = 3√3 `plastic_fraction` `friction` / (N `strain`).
    """

    name = "fatigue-wear-coffin-manson"
    source = "Challen et al. (1986), as given by Hansen (2016)"
    verified = "dimensions and arithmetic only"
    validated = {"exponent": (2, 3)}
    examples = (
        _CONTACT | {"failure_strain": 10, "strain": 0.01, "plastic_fraction": 0.5, "friction": 0.1},
    )

    failure_strain: float = Field(gt=0, description="effective shear strain that fails in one pass")
    strain: float = Field(gt=0, description="effective shear strain of each pass")
    exponent: float = Field(
        default=2, gt=0, le=10, description="the exponent of the Coffin-Manson law"
    )
    plastic_fraction: float = Field(gt=0, le=1, description="plastic work over total work")
    friction: float = Field(gt=0, description="coefficient of friction")

    def cycles_to_failure(self) -> float:
        """The passes after which the layer comes off."""
        return math.pow(self.failure_strain / self.strain, self.exponent)

    def wear_coefficient(self) -> float:
        work = 3 * math.sqrt(3) * self.plastic_fraction * self.friction
        return work / (self.cycles_to_failure() * self.strain)
