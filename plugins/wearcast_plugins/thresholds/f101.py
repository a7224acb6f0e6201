"""The single-defect criterion of DNV-RP-F101."""

import math
from typing import Any, Literal, Self

from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins.thresholds._burst import Burst, Strength

# The model factor of Part A (2015 edition), for relative and for absolute sizing.
_MODEL_FACTOR = {
    "low": (0.90, 0.94),
    "medium": (0.85, 0.88),
    "high": (0.80, 0.82),
    "very-high": (0.76, 0.77),
}
_PIPE: dict[str, Any] = {
    "outer_diameter": "812.8 mm",
    "wall": "19.1 mm",
    "defect_length": "200 mm",
    "tensile_strength": "495 MPa",
    "pressure": "150 barg",
}


class DnvRpF101(Burst):
    """The wall at which a pipe with one worn area bursts, by DNV-RP-F101.

    The level is the remaining wall if the direction is falling, and else the depth of the loss.
    With a safety class, the partial safety factors of Part A (2015) apply; without, there are none.
    The method ends at a depth of 85 % of the wall, so a pipe counts as failed there at the latest.
    It is for straight steel pipe under internal pressure alone.

    Source: DNV-RP-F101 (2015).
    """

    name = "dnv-rp-f101"
    examples = (_PIPE, _PIPE | {"direction": "falling", "safety_class": "medium", "depth_sd": 0.08})
    deepest = 0.85

    tensile_strength: Strength = Field(
        description="the tensile strength, after any derating for temperature"
    )
    safety_class: Literal["low", "medium", "high", "very-high"] | None = Field(
        default=None,
        description="low, medium, high or very-high, for the partial safety factors of Part A",
    )
    depth_sd: float | None = Field(
        default=None,
        ge=0,
        le=0.16,
        description="with a safety class: the standard deviation of the measured depth / wall",
    )
    sizing: Literal["relative", "absolute"] = Field(
        default="relative",
        description="with a safety class: relative (magnetic flux) or absolute (ultrasonic) depths",
    )

    @model_validator(mode="after")
    def _whole_part_a(self) -> Self:
        if self.safety_class is not None and self.depth_sd is None:
            raise wc.OptionError("depth_sd", "is required with a safety class")
        if self.safety_class is None and (self.depth_sd is not None or self.sizing != "relative"):
            raise wc.OptionError("safety_class", "is required with depth_sd or sizing")
        return self

    def _intact(self) -> float:
        burst = 2 * self.wall * self.tensile_strength / (self.outer_diameter - self.wall)
        if self.safety_class is None:
            return burst
        return burst * _MODEL_FACTOR[self.safety_class][self.sizing == "absolute"]

    def _bulging(self, z: float) -> float:
        return math.sqrt(1 + 0.31 * z)

    def _weakening(self) -> tuple[float, float]:
        if self.safety_class is None or self.depth_sd is None:
            return 1.0, 0.0
        s = self.depth_sd
        depth_factor = {
            "low": 1 + 4 * s if s < 0.04 else 1 + 5.5 * s - 37.5 * s**2 if s < 0.08 else 1.2,
            "medium": 1 + 4.6 * s - 13.9 * s**2,
            "high": 1 + 4.3 * s - 4.1 * s**2,
            "very-high": 1 + 4 * s if s < 0.03 else 0.92 + 7.1 * s - 8.3 * s**2,
        }[self.safety_class]
        fractile = 0.0 if s <= 0.04 else -1.33 + 37.5 * s - 104.2 * s**2
        return depth_factor, fractile * s
