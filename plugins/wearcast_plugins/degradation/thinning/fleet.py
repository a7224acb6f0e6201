"""The parameters that a whole register shares, and the fixed shapes of the model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

import wearcast as wc

#: The mean and sd of an unusual location's log rate, from its circuit's. Local attack, as at a dead
#: leg or an injection point, is mostly faster: typically threefold, and one time in seven tenfold.
UNUSUAL_SHIFT, UNUSUAL_SPREAD = 1.1, 1.1
#: The sd of the log of a circuit's own spread. With one spread for all, a circuit that wears
#: evenly would be taken for one that wears slowly under drifting offsets.
SPREAD_OF_SPREADS = 0.5
#: The sd of the logarithm of the factor by which a rate changes: one change in ten is fivefold.
CHANGE_SPREAD = 1.0
#: An outlier's sd is at least this many times the usual one. Its Pareto tail covers typing errors.
LEAST_OUTLIER = 3.0
#: The share of surveys that are badly calibrated, and how many times larger their offsets are.
BAD_SURVEYS, BAD_OFFSET = 0.1, 3.0

#: Each parameter in each chain of the sampler, as a column; or in each draw, as a row.
Values = dict[str, wc.Array]


class Params(wc.Options):
    """In the units of the data."""

    rate: float = Field(gt=0, description="the median loss in a unit of time")
    circuit_spread: float = Field(default=0.5, gt=0, description="sd of a circuit's log rate")
    spread: float = Field(default=0.5, gt=0, description="sd of log rates in a typical circuit")
    unusual: float = Field(default=0.1, ge=0, lt=1, description="share of unusual locations")
    fluctuation: float = Field(
        default=0.3, gt=0, description="the loss in a time t has sd fluctuation × rate × √t"
    )
    changes: float = Field(default=0, ge=0, description="of a location's rate, in a unit of time")
    circuit_changes: float = Field(default=0, ge=0, description="of a whole circuit's rates")
    noise: float = Field(gt=0, description="sd of a reading's own error")
    outliers: float = Field(default=0.02, ge=0, lt=1, description="share of readings")
    offset: float = Field(default=0, ge=0, description="sd of the error that a survey shares")
    nominal_noise: float = Field(default=1, gt=0, description="over what the mill tolerance says")
    nominal_offset: float = Field(default=1, gt=0, description="likewise, shared by a circuit")


@dataclass(frozen=True)
class Prior:
    """What is believed before any reading: typical values, each held with a stated strength."""

    typical: Params
    #: The least `noise`: that of rounding.
    least_noise: float

    #: The sd of the log of the median rate: 90 % lie within a factor of 7 of the typical rate.
    rate_spread = 1.2
    #: The sd of the logs of the fluctuation and of the spread within a circuit.
    scale_spread = 0.8
    #: A typical sd counts as this many observations, and a share as one event in its typical count.
    weight = 3.0
    #: But a typical offset counts as this many, or the offsets of a few surveys could line up and
    #: explain the loss away.
    surveys = 12.0
    #: A typical frequency of changes counts as this many events: many plants see none, some many.
    events = 0.1


def log_normal(deviation: Any, sd: Any) -> Any:
    """The log density, without its constant."""
    return -0.5 * (deviation / sd) ** 2 - np.log(sd)


def two_normals(
    deviation: Any, sd: Any, share: Any, wide: Any, shift: float = 0
) -> tuple[Any, Any]:
    """The densities, without their constant, of the usual part of a mixture and of the wide one."""
    usual = (1 - share) / sd * np.exp(-0.5 * (deviation / sd) ** 2)
    return usual, share / wide * np.exp(-0.5 * ((deviation - shift) / wide) ** 2) + 1e-300
