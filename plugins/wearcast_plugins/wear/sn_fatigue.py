"""Structural fatigue, by an S-N curve and Miner's rule (DNV-RP-C203)."""

from typing import Literal, Self

from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._quantities import YEAR
from wearcast_plugins.wear._sn_curves import ClassOrCurve, Environment, of_class

#: In Pa. No steel feels a stress range below it, so such a number is in MPa or ksi.
_LEAST_STRESS = 1e4


class SnFatigue(wc.DamageModel):
    """Fatigue damage by an S-N curve and Miner's rule (DNV-RP-C203).

    The named classes are design curves, so a life is a lower bound rather than a mean. For a
    histogram of stress ranges, give arrays and add up the rates.

    Classes D to W3 are the same in the 2016 and 2024 editions. B1 to C2 differ, so give their curve
    as a table, in MPa. The thickness effect applies only if all three of its options are given.
    """

    name = "sn-fatigue"
    mechanism = "fatigue"
    consumes = "fatigue"
    source = "DNV-RP-C203 (2016 and 2024), from other implementations"
    verified = "class D agrees with qats 5.5 to 0.2 %; the standard itself was not seen"
    own_conditions = {"stress_range": wc.Condition("Pa", "nominal, of a cycle", ge=0, typical=4e7)}
    examples = (
        {"curve": "D", "edition": 2016, "environment": "cathodic-protection"},
        {"curve": {"log_a": 12.592, "m": 3}, "design_factor": 3},
    )

    curve: ClassOrCurve = Field(
        description="a class from D to W3, or a table with log_a and m, and perhaps log_a2 and m2"
    )
    edition: Literal[2016, 2024] | None = Field(
        default=None, description="the edition of the standard, for a named class"
    )
    environment: Environment | None = Field(
        default=None, description="for a named class: air, cathodic-protection or free-corrosion"
    )
    stress_concentration: float = Field(
        default=1,
        ge=1,
        description="the stress concentration factor (SCF), which multiplies the stress range",
    )
    design_factor: float = Field(
        default=1,
        ge=1,
        description="the design fatigue factor (DFF); the limit on Miner's sum is its inverse",
    )
    thickness: Length | None = Field(
        default=None,
        gt=0,
        le=1,
        description="the thickness through which a crack would grow, for the thickness effect",
    )
    reference_thickness: Length | None = Field(
        default=None, gt=0, le=1, description="the reference thickness of the thickness effect"
    )
    thickness_exponent: float | None = Field(
        default=None, ge=0, le=1, description="the exponent k of the thickness effect"
    )

    @model_validator(mode="after")
    def _has_what_its_choices_need(self) -> Self:
        for keys, case, needed in (
            (("edition", "environment"), "a named class", isinstance(self.curve, str)),
            (("reference_thickness", "thickness_exponent"), "a thickness", bool(self.thickness)),
        ):
            for key in (key for key in keys if needed == (getattr(self, key) is None)):
                raise wc.OptionError(key, f"{'is required' if needed else 'is only'} for {case}")
        return self

    def damage_per_year(self, stress_range: Array, cycle_rate: Array) -> Array:
        if 0 < (most := stress_range.max(initial=0)) < _LEAST_STRESS:
            raise wc.OptionError("stress_range", f"is {most:g} Pa. Write a unit, as in '40 MPa'")
        stress = stress_range / 1e6 * self.stress_concentration
        if self.thickness and self.reference_thickness and self.thickness_exponent:
            stress *= max(self.thickness / self.reference_thickness, 1) ** self.thickness_exponent
        curve = (
            of_class(self.curve, self.environment) if isinstance(self.curve, str) else self.curve
        )
        return cycle_rate * YEAR * curve.damage(stress)

    def damage_limit(self) -> float:
        return 1 / self.design_factor
