"""What is known of a life before the records, such as a handbook's failure rate."""

import re
from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

import numpy as np
import scipy
from pydantic import Field, model_validator

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError, count
from wearcast.core.options import Options
from wearcast.core.units import duration, split
from wearcast.inference.lifetimes.records import Records

Positive = Annotated[float, Field(gt=0)]
Range = tuple[Positive | str, Positive | str]
_Z95 = 1.6448536269514722
#: Records that a prior gives less probability than this contradict it.
_SURPRISE = 1e-3
_NARROWEST, _WIDEST = 1.01, 1e12


class GammaRate(NamedTuple):
    """A gamma distribution of 1 / mean life, equivalent to these `failures` in this `exposure`."""

    failures: float
    exposure: float

    def log_density(self, mean_life: Array) -> Array:
        """Of the logarithm of the mean life, up to a constant."""
        expected = self.exposure / mean_life
        return self.failures * np.log(expected) - expected

    def conflicts(self, records: Records) -> Iterator[str]:
        """A warning if the count of failures is far from what a constant rate would give."""
        share = self.exposure / (self.exposure + records.exposure)
        fewer = scipy.special.betainc(self.failures, records.failures + 1, share)
        more = scipy.special.betainc(records.failures, self.failures, 1 - share)
        if fewer < _SURPRISE or (records.failures and more < _SURPRISE):
            yield (
                f"At the prior's rate, {self.failures * records.exposure / self.exposure:.3g} "
                f"failures would be expected, but the records hold "
                f"{count(records.failures, 'failure')}. Check the prior and its unit of time."
            )


class LifePrior(Options):
    """Ranges, as [lowest, highest], that hold a quantity with 90 % probability."""

    rate: Range | None = Field(
        default=None, description='failures per unit of time, or such as "2e-6 / hour"'
    )
    life: Range | None = Field(default=None, description="the mean life, which is 1 / rate")
    shape: tuple[Positive, Positive] | None = Field(
        default=None, description="the shape of the distribution, which must then be named"
    )

    @model_validator(mode="after")
    def _are_ranges(self) -> Self:
        if self.rate and self.life:
            raise OptionError("life", "give this or rate, but not both")
        for key, ends in self:
            if ends and isinstance(ends[0], str) != isinstance(ends[1], str):
                raise OptionError(key, "should have a unit at both ends, or at neither")
            low, high = self._ends(key, "day") if ends else (1, 2)
            if not 0 < low * _NARROWEST <= high <= low * _WIDEST:
                raise OptionError(key, "should be a range above zero, as [lowest, highest]")
        return self

    def _ends(self, key: str, time_unit: str | None) -> list[float]:
        try:
            read = rate_in if key == "rate" else duration
            return [read(end, time_unit) for end in getattr(self, key)]
        except InputError as error:
            raise OptionError(key, str(error)) from None

    def of_rate(self, time_unit: str | None) -> GammaRate | None:
        """The gamma distribution through the two ends, as reliability handbooks assume."""
        if not (self.rate or self.life):
            return None
        low, high = self._ends("rate" if self.rate else "life", time_unit)
        low, high = (low, high) if self.rate else (1 / high, 1 / low)

        def excess(log_shape: float) -> float:
            ends = scipy.special.gammaincinv(np.exp(log_shape), [0.05, 0.95])
            return float(np.log(ends[1] / ends[0] * low / high))

        failures = float(np.exp(scipy.optimize.brentq(excess, -3, 13)))
        return GammaRate(failures, float(scipy.special.gammaincinv(failures, 0.95)) / high)

    def of_shape(self) -> tuple[float, float] | None:
        """The mean and the standard deviation of the shape's logarithm."""
        if not self.shape:
            return None
        low, high = np.log(self.shape)
        return float(low + high) / 2, float(high - low) / (2 * _Z95)


def rate_in(given: float | str, time_unit: str | None) -> float:
    """A rate such as "2e-6 / hour" or "8 % / year", per `time_unit`."""
    number, unit = split(given) if isinstance(given, str) else (given, "")
    if not unit:
        return number
    if not (per := re.fullmatch(r"(%?) ?(?:1? ?/|per )\s*(\S+)", unit)):
        raise InputError(f"{given!r} is not a rate, such as '2e-6 / hour'")
    if time_unit is None:
        raise InputError(f"{given!r} has a unit, but the data's times have none: set time_unit")
    return number / (100 if per[1] else 1) / duration(f"1 {per[2]}", time_unit)
