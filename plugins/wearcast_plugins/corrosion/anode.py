"""Cathodic protection by galvanic anodes (DNV-RP-B401)."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast import Array
from wearcast_plugins._quantities import UNUSED, Area
from wearcast_plugins.corrosion._anode_output import Mass, Output

_HOURS = 8760  # in the standard's year


class SacrificialAnode(wc.DamageModel):
    """The consumption of galvanic anodes by the current that protects a structure (DNV-RP-B401).

    The coating's breakdown is min(1, a + b age), so a coated structure also needs `age_years`.
    The limit is `mass` times `utilisation`: the end of the protection, not of the steel. With
    `output`, the protection also ends when the demand exceeds the current that the anodes give.
    """

    name = "sacrificial-anode"
    mechanism = "corrosion"
    consumes, damage_unit = "anode", "kg"
    source = "DNV-RP-B401 (2010), from one other implementation"
    verified = "closed-form lives only; the standard itself was not seen"
    own_conditions = {
        "current_density": wc.Condition("A/m2", "mean demand of bare steel", ge=0, typical=0.09)
    }
    validated = {"current_density": (0.02, 0.25)}
    examples = tuple(
        {"area": 100, "mass": 1000, "utilisation": 0.9, "capacity_ah_per_kg": 2000} | coating
        for coating in ({}, {"breakdown": 0.02, "breakdown_per_year": 0.008})
    )

    area: Area = Field(gt=0, description="the area of the steel that is protected")
    mass: Mass = Field(gt=0, description="net mass of all anodes")
    utilisation: float = Field(
        gt=0,
        le=1,
        description="the utilisation factor u: 0.9 for long stand-off anodes, 0.8 for bracelets",
    )
    capacity_ah_per_kg: float = Field(
        gt=0,
        le=3000,
        description="the electrochemical capacity: in cold seawater, 2000 for aluminium and 780 "
        "for zinc; a hot surface lowers it",
    )
    breakdown: float = Field(
        default=1,
        ge=0,
        le=1,
        description="the coating breakdown factor a, when new; 1 for bare steel",
    )
    breakdown_per_year: float | None = Field(
        default=None, ge=0, le=1, description="its yearly increase b; required for a coating"
    )
    output: Output | None = Field(
        default=None,
        description="checks the current output of the worn anodes: a table with count, "
        "driving_voltage, resistivity, and length and radius (stand-off), length and width "
        "(flush) or area (bracelet). A clock only flags a shortfall",
    )

    @model_validator(mode="after")
    def _has_both_factors(self) -> Self:
        if (self.breakdown < 1) != (self.breakdown_per_year is not None):
            raise wc.OptionError("breakdown_per_year", "goes with a breakdown below 1: give both")
        return self

    def inputs(self) -> Mapping[str, bool]:
        return {"current_density": True} | ({"age_years": True} if self.breakdown_per_year else {})

    def ranges(self) -> Mapping[str, Any]:
        demand = {"current": (0, self.output.current, "A")} if self.output else {}
        return {**self.validated, **demand}

    def current(self, current_density: Array, age_years: Array = UNUSED) -> Array:
        """The demand, in A."""
        aged = self.breakdown_per_year * age_years if self.breakdown_per_year else 0
        return self.area * current_density * np.minimum(self.breakdown + aged, 1)

    def damage_per_year(self, current_density: Array, age_years: Array = UNUSED) -> Array:
        return self.current(current_density, age_years) * _HOURS / self.capacity_ah_per_kg

    def damage_limit(self) -> float:
        return self.mass * self.utilisation

    def damage_rate_limit(self) -> float:
        return self.output.current * _HOURS / self.capacity_ah_per_kg if self.output else np.inf
