"""Kinds of option and constants that the erosion, corrosion and wear models share."""

import math
from typing import Annotated, TypeAlias

import numpy as np
from pydantic import AfterValidator

import wearcast as wc


def _at_most_a_right_angle(angle: float) -> float:
    if angle > math.pi / 2 * (1 + 1e-12):
        raise wc.InputError(
            f"must be at most 90 degrees, not {math.degrees(angle):.4g}. "
            "A plain number is in radians; write degrees as '30 deg'"
        )
    return min(angle, math.pi / 2)


def _in_pascal(stress: float) -> float:
    # Softer than any engineering solid, so this is a Brinell number or a value in MPa.
    if stress < 1e6:
        raise wc.InputError(
            f"must be at least 1 MPa, not {stress:g} Pa. Write it with its unit, as in '1.8 GPa'"
        )
    return stress


Angle: TypeAlias = Annotated[float, wc.In("rad"), AfterValidator(_at_most_a_right_angle)]
Area: TypeAlias = Annotated[float, wc.In("m2")]
Density: TypeAlias = Annotated[float, wc.In("kg/m3")]
Stress: TypeAlias = Annotated[float, wc.In("Pa")]
Hardness: TypeAlias = Annotated[Stress, AfterValidator(_in_pascal)]

YEAR = 365.25 * 86400
#: From m/s.
MM_PER_YEAR = 1e3 * YEAR
INCH = 0.0254
BAR = 1e5
CELSIUS = 273.15
GRAVITY = 9.80665
#: The density of quartz sand, kg/m3.
QUARTZ = np.array(2650.0)
#: Stands for a condition that the options in force leave out of the formula.
UNUSED = np.array(np.nan)
QUARTZ.flags.writeable = UNUSED.flags.writeable = False


def bore_area(diameter: float) -> float:
    """The cross-section of a round pipe."""
    return math.pi / 4 * diameter**2


def by_mass(ratio: wc.Array, sand_rate: wc.Array, density: float, area: float) -> wc.Array:
    """mm/year from the kilograms of wall lost to a kilogram of sand, spread over `area`."""
    return ratio * sand_rate * (MM_PER_YEAR / (density * area))
