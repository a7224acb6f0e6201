"""The modified B31G criterion for a corroded pipe."""

import math
from typing import Any, Literal

from pydantic import Field

from wearcast_plugins.thresholds._burst import Burst, Strength

_PIPE: dict[str, Any] = {
    "outer_diameter": "30 in",
    "wall": "0.438 in",
    "defect_length": "7.5 in",
    "yield_strength": "52000 psi",
    "pressure": "910 psig",
}


class ModifiedB31G(Burst):
    """The wall at which a pipe with one worn area bursts, by the modified B31G (0.85 dL) method.

    The level is the remaining wall if the direction is falling, and else the depth of the loss.
    The method ends at a depth of 80 % of the wall, so a pipe counts as failed there at the latest.
    It is for straight steel pipe under internal pressure alone.

    Source: ASME B31G, the modified (0.85 dL) method.
    """

    name = "modified-b31g"
    examples = (_PIPE, _PIPE | {"direction": "falling", "unit": "mm", "safety_factor": 1.39})
    deepest = 0.8

    yield_strength: Strength = Field(description="the specified minimum yield strength (SMYS)")
    flow_stress: Literal["plus-69-mpa", "times-1.1"] = Field(
        default="plus-69-mpa",
        description="how the flow stress follows from the yield strength: plus-69-mpa or times-1.1",
    )
    safety_factor: float = Field(
        default=1.0, ge=1, description="the burst pressure is divided by this"
    )

    def _intact(self) -> float:
        ten_ksi = 68.94757e6
        added = ten_ksi if self.flow_stress == "plus-69-mpa" else 0.1 * self.yield_strength
        stress = self.yield_strength + added
        return 2 * self.wall / self.outer_diameter * stress / self.safety_factor

    def _bulging(self, z: float) -> float:
        return math.sqrt(1 + 0.6275 * z - 0.003375 * z**2) if z <= 50 else 0.032 * z + 3.3

    def _weakening(self) -> tuple[float, float]:
        return 0.85, 0.0
