"""A valve of a system study: its table, its Cv at each opening, and the drop across it."""

import math
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins._iec60534 import CV_PER_KV, Duty
from wearcast_plugins.studies._valve_curve import Curve


class Valve(wc.Options):
    """Of the flow, the opening and the outlet pressure, any two give the third.

    A liquid may also have the conditions `vapour_pressure` and `critical_pressure`.
    """

    cv: Annotated[float, wc.In("Cv")] | None = Field(
        default=None,
        gt=0,
        description='the Cv of a linear valve when it is fully open; "170 Kv" works too',
    )
    curve: Curve | None = Field(default=None, description="Cv against the opening, in place of cv")
    opening: Annotated[float, wc.In("%")] | None = Field(
        default=None, ge=0, le=100, description="the valve travel, in percent"
    )
    outlet_pressure: Annotated[float, wc.In("Pa")] | None = Field(
        default=None, gt=0, description="the pressure after the valve"
    )
    choked_pressure_ratio: float | None = Field(
        default=None,
        gt=0,
        le=1,
        description="the pressure differential ratio factor x_T of IEC 60534; required for gas",
    )
    pressure_recovery: float = Field(
        default=1.0,
        gt=0,
        le=1,
        description="the liquid pressure recovery factor F_L, for a liquid without gas",
    )

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.curve is None:
            return self
        if self.cv is not None:
            raise wc.OptionError("curve", "give either this or cv, not both")
        opening, cv = np.array(self.curve.opening), np.array(self.curve.cv)
        if len(opening) != len(cv):
            raise wc.OptionError("curve", "needs as many values of cv as openings")
        if len(cv) < 2 or opening[0] < 0 or opening[-1] > 100 or np.any(np.diff(opening) <= 0):
            raise wc.OptionError("curve.opening", "needs two or more that rise, within 0 to 100 %")
        if opening[-1] <= 1:
            raise wc.OptionError("curve.opening", "is in percent, so fully open is 100")
        if cv[0] < 0 or cv[-1] <= 0 or np.any(np.diff(cv) < 0):
            raise wc.OptionError("curve.cv", "must not be negative, nor fall as the valve opens")
        return self

    @property
    def sized(self) -> bool:
        """Whether its Cv is known."""
        return self.cv is not None or self.curve is not None

    @property
    def characteristic(self) -> tuple[wc.Array, wc.Array]:
        """The openings at which Cv is known, and its share there of the largest."""
        opening, cv = (self.curve.opening, self.curve.cv) if self.curve else ((0, 100), (0, 1))
        return np.array(opening, dtype=np.float64), np.array(cv) / cv[-1]

    @property
    def largest_cv(self) -> float:
        if self.curve is None:
            return self.cv or math.inf
        return self.curve.cv[-1] * (CV_PER_KV if self.curve.unit == "Kv" else 1)

    def share_at(self, opening: wc.Array) -> wc.Array:
        """Cv over the largest Cv. Below a curve's first point, only 0 (shut) is known."""
        from scipy.interpolate import PchipInterpolator

        known, share = self.characteristic
        if np.any(beyond := (opening != 0) & ((opening < known[0]) | (opening > known[-1]))):
            raise wc.InputError(
                f"an opening of {opening[beyond].flat[0]:.4g} % is outside its Cv curve, which "
                f"covers {known[0]:g} to {known[-1]:g} %"
            )
        return np.where(opening < known[0], 0, PchipInterpolator(known, share)(opening))

    def opening_for(self, share: wc.Array) -> wc.Array:
        """The inverse of `share_at`, with NaN beyond the curve."""
        known, shares = self.characteristic
        opening = _solve(self.share_at, share, known[0], known[-1])
        beyond = (share < shares[0]) | (share > 1 + 1e-9)
        return np.where(share == 0, 0, np.where(beyond, np.nan, opening))


def drop_at(duty: Duty, cv: wc.Array) -> wc.Array:
    """The drop at which this Cv passes the stream, or the choked drop where it cannot."""
    # A gas whose x_c is above 1 never chokes, and the outlet must keep some pressure.
    most = np.minimum(duty.choked_drop, 0.999 * duty.pressure)
    return _solve(lambda drop: -duty.cv_needed(drop), -cv, 0, most)


def _solve(rising: Any, target: wc.Array, low: Any, high: Any) -> wc.Array:
    """The least x from `low` to `high` at which `rising(x)` reaches the target, by bisection."""
    low, high = np.asarray(low, dtype=np.float64), np.asarray(high, dtype=np.float64)
    for _ in range(44):
        middle = (low + high) / 2
        short = rising(middle) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.asarray(high)
