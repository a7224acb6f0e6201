"""What the burst criteria share: from a pressure to the level at which a thinned pipe fails."""

from abc import abstractmethod
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, model_validator

import wearcast as wc

Length = Annotated[float, wc.In("m")]
Pressure = Annotated[float, wc.In("Pa")]


def _of_steel(strength: float) -> float:
    if not 5e7 <= strength <= 3e9:
        raise ValueError(
            f"{strength / 1e6:.3g} MPa is not the strength of a steel. A plain number is in Pa: "
            "write '450 MPa'"
        )
    return strength


Strength = Annotated[Pressure, AfterValidator(_of_steel)]

METRES = {"m": 1.0, "mm": 1e-3, "in": 0.0254}


class _Length(wc.Options):
    metres: Length


def check_unit(unit: str, paths: wc.Paths) -> None:
    """Refuse readings that state another unit than `unit`, in which a threshold gives its level."""
    if not (stated := paths.source.get("value_unit")):
        return
    try:
        size = _Length(metres=f"1 {stated}").metres
    except wc.InputError:
        fitting = ["%"] if stated.casefold().startswith(("%", "pct", "percent")) else [unit]
    else:
        fitting = [name for name, metres in METRES.items() if abs(size / metres - 1) < 1e-9]
    if unit not in fitting:
        advice = f'Set it to "{fitting[0]}"' if fitting else f"Give them in {', '.join(METRES)}"
        raise wc.OptionError(
            "threshold.unit", f"is {unit!r}, but the readings are in {stated!r}. {advice}"
        )


class Burst(wc.Threshold):
    """A pipe with one defect holds p0 (1 - x) / (1 - x / M), where x grows with its depth.

    The level is the remaining wall if the direction is falling, and else the depth of the loss.
    """

    #: The depth, as a share of the wall, beyond which the criterion does not apply.
    deepest: ClassVar[float]

    outer_diameter: Length = Field(gt=0, description="the outer diameter of the unworn pipe")
    wall: Length = Field(gt=0, description="the thickness of the unworn wall")
    defect_length: Length = Field(
        gt=0,
        le=1e6,
        description="the axial length of the metal loss; a longer defect allows less loss",
    )
    pressure: Pressure = Field(gt=0, description="the absolute pressure that the pipe must hold")
    external_pressure: Pressure = Field(
        default=101325.0, ge=0, description="the absolute pressure outside the pipe"
    )
    unit: Literal["m", "mm", "in", "%"] = Field(
        default="m", description="the unit of the levels; % is of the unworn wall"
    )

    @abstractmethod
    def _intact(self) -> float:
        """p0, in Pa."""

    @abstractmethod
    def _bulging(self, z: float) -> float:
        """M, from z = length² / (diameter × wall)."""

    @abstractmethod
    def _weakening(self) -> tuple[float, float]:
        """(a, b) in x = a (depth / wall + b)."""

    @model_validator(mode="after")
    def _holds_when_new(self) -> Self:
        if 2 * self.wall >= self.outer_diameter:
            raise wc.OptionError("wall", "must be less than half the outer diameter")
        if self.pressure <= self.external_pressure:
            raise wc.OptionError(
                "pressure",
                "must be above external_pressure. A plain number is in Pa: write '150 barg'",
            )
        held, load = float(self.capacity(0)), self.pressure - self.external_pressure
        if not load < held:
            raise wc.OptionError(
                "pressure",
                f"is {load / 1e5:.4g} bar above the outside, but even the unworn pipe holds only "
                f"{held / 1e5:.4g} bar",
            )
        return self

    def capacity(self, depth: Any) -> wc.Array:
        """The pressure difference that the pipe holds, in Pa, with a defect this deep, in m."""
        share = np.asarray(depth, dtype=np.float64) / self.wall
        if not np.all((share >= 0) & (share <= 1)):
            raise wc.InputError("depth must lie between 0 and the wall's thickness, in m")
        a, b = self._weakening()
        x = np.minimum(a * (share + b), 1)
        return np.asarray(self._intact() * (1 - x) / np.maximum(1 - x / self._folias, 1e-300))

    def assess(self, level: float) -> dict[str, float]:
        """The `safe_pressure`, above that outside in Pa, and the estimated `repair_factor`.

        The factor is the load over the safe pressure. Both are NaN where the criterion has ended.
        """
        share = level / self._whole_wall
        share = max(1 - share if self.direction == "falling" else share, 0)
        safe = float(self.capacity(share * self.wall)) if share <= self.deepest else np.nan
        load = self.pressure - self.external_pressure
        return {"safe_pressure": safe, "repair_factor": load / safe if safe else np.inf}

    @property
    def exact_level(self) -> float:
        load = (self.pressure - self.external_pressure) / self._intact()
        a, b = self._weakening()
        depth = min((1 - load) / (1 - load / self._folias) / a - b, self.deepest)
        return self._whole_wall * (1 - depth if self.direction == "falling" else depth)

    def cdf(self, level: Any) -> wc.Array:
        return np.asarray(np.asarray(level) >= self.exact_level, dtype=np.float64)

    def ppf(self, probability: Any) -> wc.Array:
        return np.full(np.shape(probability), self.exact_level)

    def facing(self, paths: wc.Paths) -> Self:
        check_unit(self.unit, paths)
        start, end = (paths.first()[1] / self._whole_wall, paths.latest()[1] / self._whole_wall)
        first, last = float(np.nanmedian(start)), float(np.nanmedian(end))
        # Readings in another unit would put the threshold out by a factor of 25 or more.
        if max(first, last) > 2 or (last < first < 0.1 and self.direction != "rising"):
            raise wc.OptionError(
                "threshold.unit",
                f"readings near {last * self._whole_wall:.3g} do not fit a wall of "
                f"{self._whole_wall:.3g} {self.unit}. Give the unit of the readings",
            )
        if self.direction is not None:
            return self
        if first > 0.5 and last <= first:
            return self.replace(direction="falling")
        if first < 0.5 and last >= first:
            return self.replace(direction="rising")
        raise wc.OptionError(
            "threshold.direction",
            "the readings do not show what they measure. Give 'falling' for the remaining wall, "
            "or 'rising' for the depth of the loss",
        )

    @property
    def _folias(self) -> float:
        return self._bulging(self.defect_length**2 / (self.outer_diameter * self.wall))

    @property
    def _whole_wall(self) -> float:
        return 100.0 if self.unit == "%" else self.wall / METRES[self.unit]
