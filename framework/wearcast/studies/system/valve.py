"""The valve equation of IEC 60534-2-1, for turbulent flow and no attached fittings.

Gas and liquid together count as one fluid, whose specific volume is the mean by mass of the
liquid's and of the gas's over Y².
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError, field_validator, model_validator

from wearcast.arrays import Array
from wearcast.errors import InputError, OptionError
from wearcast.options import Options
from wearcast.tables.units import In, quantity

# One Kv passes 1 m3/h of water (999.10329 kg/m3) at 1 bar, and is 1.1561 Cv.
_AREA_OF_ONE_CV = math.sqrt(999.10329 / 1e5) / 3600 / 1.1560992283536566  # m2

_Curve = tuple[tuple[Annotated[float, In("%")], Annotated[float, In("Cv")]], ...]


class Valve(Options):
    """Of the flow, the opening and the outlet pressure, any two give the third."""

    cv: float | tuple[tuple[float, float], ...] | None = Field(
        default=None,
        description="fully open, for a linear valve; or a curve of [opening, Cv] pairs",
    )
    opening: Annotated[float, In("%")] | None = Field(default=None, ge=0, le=100)
    outlet_pressure: Annotated[float, In("Pa")] | None = Field(default=None, gt=0)
    choked_pressure_ratio: float | None = Field(default=None, gt=0, le=1, description="x_T")
    pressure_recovery: float = Field(default=1.0, gt=0, le=1, description="F_L")

    @field_validator("cv", mode="before")
    @classmethod
    def _number_or_curve(cls, given: Any) -> Any:
        if given is None:
            return None
        if isinstance(given, int | float | str) and not isinstance(given, bool):
            return float(quantity(given, "Cv", "it"))
        try:
            return TypeAdapter(_Curve).validate_python(given)
        except ValidationError:
            raise InputError("should be a number, or a list of [opening, Cv] pairs") from None

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if isinstance(self.cv, tuple):
            opening, cv = np.array(self.cv).reshape(-1, 2).T
            if len(cv) < 2 or opening[0] < 0 or opening[-1] > 100 or np.any(np.diff(opening) <= 0):
                raise OptionError("cv", "needs two or more openings that rise, within 0 to 100 %")
            if opening[-1] <= 1:
                raise OptionError("cv", "its openings are in percent, so fully open is 100")
            if cv[0] < 0 or cv[-1] <= 0 or np.any(np.diff(cv) < 0):
                raise OptionError("cv", "must not be negative, nor fall as the valve opens")
        elif self.cv is not None and self.cv <= 0:
            raise OptionError("cv", "must be above 0")
        return self

    @property
    def curve(self) -> tuple[Array, Array]:
        """The openings at which Cv is known, and its share there of the largest."""
        points = self.cv if isinstance(self.cv, tuple) else ((0.0, 0.0), (100.0, 1.0))
        opening, cv = np.array(points).T
        return opening, cv / cv[-1]

    @property
    def largest_cv(self) -> float:
        return self.cv[-1][1] if isinstance(self.cv, tuple) else self.cv or math.inf

    def share_at(self, opening: Array) -> Array:
        """Cv over the largest Cv. Below a curve's first point, only 0 (shut) is known."""
        from scipy.interpolate import PchipInterpolator

        known, share = self.curve
        if np.any(beyond := (opening != 0) & ((opening < known[0]) | (opening > known[-1]))):
            raise InputError(
                f"an opening of {opening[beyond].flat[0]:.4g} % is outside its Cv curve, which "
                f"covers {known[0]:g} to {known[-1]:g} %"
            )
        return np.where(opening < known[0], 0, PchipInterpolator(known, share)(opening))

    def opening_for(self, share: Array) -> Array:
        """The inverse of `share_at`, with NaN beyond the curve."""
        known, shares = self.curve
        opening = _solve(self.share_at, share, known[0], known[-1])
        beyond = (share < shares[0]) | (share > 1 + 1e-9)
        return np.where(share == 0, 0, np.where(beyond, np.nan, opening))


@dataclass(frozen=True)
class Duty:
    """A stream that reaches a valve. Pressures are in Pa."""

    pressure: Array
    #: For each phase, its volume flow times the mass flow of both, in kg m3/s2.
    liquid: Array
    gas: Array
    #: The drop beyond which the flow no longer rises.
    choked_drop: Array

    def cv_needed(self, drop: Array) -> Array:
        """The Cv that passes the whole stream at this drop in pressure."""
        drop = np.clip(drop, 0, self.choked_drop)
        demand = self.liquid + self.gas
        with np.errstate(divide="ignore", invalid="ignore"):
            expansion = 1 - drop / (3 * self.choked_drop)
            area = np.sqrt((self.liquid + self.gas / expansion**2) / drop)
        return np.where(demand > 0, np.where(drop > 0, area / _AREA_OF_ONE_CV, np.inf), 0)

    def drop_at(self, cv: Array) -> Array:
        """The drop at which this Cv passes the stream, or the choked drop where it cannot."""
        # A gas whose x_c is above 1 never chokes, and the outlet must keep some pressure.
        most = np.minimum(self.choked_drop, 0.999 * self.pressure)
        return _solve(lambda drop: -self.cv_needed(drop), -cv, 0, most)


def _solve(rising: Any, target: Array, low: Any, high: Any) -> Array:
    """The least x from `low` to `high` at which `rising(x)` reaches the target, by bisection."""
    low, high = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    for _ in range(44):
        middle = (low + high) / 2
        short = rising(middle) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(high)
