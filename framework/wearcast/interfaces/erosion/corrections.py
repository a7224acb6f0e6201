"""Factors on a rate that several models share. Each is 1 unless its conditions are given."""

from collections.abc import Callable, Mapping
from typing import Literal, TypeAlias

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import OptionError

Correction: TypeAlias = Literal["inhibition", "crushed-grains"]

#: API RP 581 credits glycol with no more than this.
_GLYCOL_FLOOR = 0.008


def inhibition(
    glycol_fraction: Array | None = None,
    inhibitor_efficiency: Array | None = None,
    inhibitor_availability: Array | None = None,
) -> Number:
    """For CO2 corrosion (API RP 581): the better of glycol and inhibitor, never their product."""
    factor: Number = 1.0
    if glycol_fraction is not None:
        factor = np.maximum((1 - glycol_fraction) ** 1.6, _GLYCOL_FLOOR)
    if inhibitor_efficiency is None and inhibitor_availability is None:
        return factor
    if inhibitor_efficiency is None:
        raise OptionError("inhibitor_efficiency", "is required with inhibitor_availability")
    if inhibitor_availability is None:
        raise OptionError(
            "inhibitor_availability",
            "is required with inhibitor_efficiency: the share of the time that it is dosed",
        )
    return np.minimum(factor, 1 - inhibitor_availability * inhibitor_efficiency)


def crushed_grains(crushed_fraction: Array | None = None) -> Number:
    """For sand erosion: crushed sand or proppant cuts three times as deep (as in pysand 2.0)."""
    return 1.0 if crushed_fraction is None else 1 + 2 * crushed_fraction


CORRECTIONS: Mapping[str, Callable[..., Number]] = {
    "inhibition": inhibition,
    "crushed-grains": crushed_grains,
}
