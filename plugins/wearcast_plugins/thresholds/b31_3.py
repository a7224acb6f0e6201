"""The pressure-design thickness of ASME B31.3."""

import re
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

import wearcast as wc
from wearcast_plugins.thresholds._burst import METRES, Length, Pressure, check_unit

_ATMOSPHERE = 101325.0
_PIPE: dict[str, Any] = {
    "outer_diameter": "168.3 mm",
    "pressure": "200 barg",
    "allowable_stress": "138 MPa",
}


class _Absolute(wc.Options):
    pressure: Pressure


def _gauge(given: Any) -> Any:
    """A design pressure is a gauge pressure, unless its unit says that it is absolute."""
    if not isinstance(given, str):
        return given
    unit = re.sub(r"^\s*[-+.\d]+(?:[eE][-+]?\d+)?", "", given)
    try:
        pressure, zero = (_Absolute(pressure=text).pressure for text in (given, f"0 {unit}"))
    except wc.OptionError as error:
        raise ValueError(error.problem) from None
    absolute = re.search(r"(?i)(?:bar|psi|pa)\W*a(?:bs)?\W*$", unit)
    return pressure - (_ATMOSPHERE if absolute else zero)


class AsmeB313(wc.Threshold):
    """The wall that a pipe or a bend needs for its design pressure, by ASME B31.3.

    The level is the remaining wall, or the depth of the loss if the direction is rising. Clauses
    304.1.2 and 304.2.1 leave out all allowances, and hold for a wall under 1/6 of the diameter.

    Source: ASME B31.3, clauses 304.1.2 and 304.2.1.
    """

    name = "asme-b31-3"
    examples = (_PIPE, _PIPE | {"bend_radius": "228.6 mm", "unit": "mm", "direction": "falling"})

    outer_diameter: Length = Field(gt=0, description="the outer diameter of the pipe")
    pressure: Annotated[Pressure, BeforeValidator(_gauge)] = Field(
        gt=0, description="the design pressure, above that outside: '20 MPa' is 200 barg"
    )
    allowable_stress: Pressure = Field(
        gt=0, description="the allowable stress S, at the design temperature"
    )
    joint_factor: float = Field(
        default=1, gt=0, le=1, description="the quality factor E of a longitudinal weld"
    )
    weld_factor: float = Field(
        default=1, gt=0, le=1, description="the weld strength reduction factor W"
    )
    y_coefficient: float = Field(
        default=0.4,
        ge=0,
        le=0.7,
        description="the coefficient Y; 0.4 is for ferritic steel under 482 °C",
    )
    bend_radius: Length | None = Field(
        default=None, gt=0, description="the radius of a bend's centre line"
    )
    side: Literal["inside", "outside"] = Field(
        default="inside",
        description="the side of a bend; the inside (intrados) needs the thicker wall",
    )
    structural_minimum: Length = Field(
        default=0, ge=0, description="a wall that is needed whatever the pressure"
    )
    wall: Length | None = Field(
        default=None, gt=0, description="the unworn wall, required for depths or for levels in %"
    )
    unit: Literal["m", "mm", "in", "%"] = Field(
        default="m", description="the unit of the levels; % is of the unworn wall"
    )

    @model_validator(mode="after")
    def _within_the_code(self) -> Self:
        if not 1e7 <= self.allowable_stress <= 1e9:
            raise wc.OptionError(
                "allowable_stress",
                f"{self.allowable_stress / 1e6:.3g} MPa is not that of a metal pipe. A plain "
                "number is in Pa: write '138 MPa'",
            )
        if self.pressure < 1e4:
            raise wc.OptionError(
                "pressure", "is under 0.1 bar. A plain number is in Pa: write '20 barg'"
            )
        if self.bend_radius is not None and 2 * self.bend_radius <= self.outer_diameter:
            raise wc.OptionError("bend_radius", "must be more than half the outer diameter")
        load = self.pressure / (self.allowable_stress * self.joint_factor)
        if load > 0.385 or 6 * self._required >= self.outer_diameter:
            raise wc.OptionError(
                "pressure", "needs a thick wall, for which the code's formula does not hold"
            )
        if self.wall is None and (self.direction == "rising" or self.unit == "%"):
            raise wc.OptionError("wall", "is required where the levels are depths, or in %")
        return self

    @property
    def exact_level(self) -> float:
        needed, wall = max(self._required, self.structural_minimum), self.wall or 0
        level = wall - needed if self.direction == "rising" else needed
        return level / (wall / 100 if self.unit == "%" else METRES[self.unit])

    def cdf(self, level: Any) -> wc.Array:
        return np.asarray(np.asarray(level) >= self.exact_level, dtype=np.float64)

    def ppf(self, probability: Any) -> wc.Array:
        return np.full(np.shape(probability), self.exact_level)

    def facing(self, paths: wc.Paths) -> Self:
        check_unit(self.unit, paths)
        typical = float(np.nanmedian(paths.first()[1]))
        if self.unit != "%" and 2 * typical * METRES[self.unit] > self.outer_diameter:
            raise wc.OptionError(
                "threshold.unit",
                f"readings near {typical:.3g} {self.unit} do not fit this pipe. Give their unit",
            )
        return self if self.direction else self.replace(direction="falling")

    @property
    def _required(self) -> float:
        bend = 1.0
        if self.bend_radius is not None:
            x, sign = (
                4 * self.bend_radius / self.outer_diameter,
                1 if self.side == "outside" else -1,
            )
            bend = (x + sign) / (x + 2 * sign)
        strength = self.allowable_stress * self.joint_factor * self.weld_factor / bend
        load = self.pressure * self.outer_diameter
        return load / (2 * (strength + self.pressure * self.y_coefficient))
