"""Values that are unlikely in the unit that they are said to have."""

from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.units import convert, convertible

# Wellhead equipment is commonly rated for 10,000 psi, and at most for 20,000.
_USUAL_BAR, _MOST_BAR = 690, 1380
_CELSIUS = (-60, 250)
#: Tuned: a slipped decimal mark gives 10, less what the neighbours differ by.
_PEAK = 6
_ZERO_DATES = np.array(["1900-01-01", "1904-01-01", "1970-01-01"], "M8[D]")
_PLACEHOLDERS = (-999, -999.25, -999.9, -9999, -99999, -32768)


def placeholder(values: Array) -> int | None:
    """The first row with a number that loggers write for "no value"."""
    found = np.isin(values, _PLACEHOLDERS) | (np.abs(values) >= 1e30)
    return int(found.argmax()) if found.any() else None


def lone_peak(values: Array) -> int | None:
    """The first row that is many times those around it, as if it had lost its decimal mark."""
    rows = np.flatnonzero(np.isfinite(values) & (values != 0))  # a well that is shut in gives zeros
    if len(rows) < 5:
        return None
    size = np.abs(values[rows])
    around = np.lib.stride_tricks.sliding_window_view(np.pad(size, 2), 5)[:, [0, 1, 3, 4]]
    found = np.flatnonzero(size > _PEAK * around.max(axis=1))
    # In a column where they are common, such peaks are its nature.
    return int(rows[found[0]]) if 0 < len(found) <= 1 + len(rows) // 200 else None


def placeholder_date(dates: Any) -> int | None:
    """The first row with a date that programs write for "no date"."""
    found = np.isin(dates.astype("M8[D]"), _ZERO_DATES)
    return int(found.argmax()) if found.any() else None


def implausible(values: Array, unit: str) -> str | None:
    """A sentence on why the values do not fit their unit, if they do not."""
    # Zeros say nothing of the unit, and a well that is shut in gives many.
    values = values[np.isfinite(values) & (values != 0)]
    if not len(values):
        return None
    low, usual, high = np.quantile(values, [0.05, 0.5, 0.95])
    if unit.strip().casefold() in ("%", "percent", "pct"):
        if low > 0 and values.max() <= 1:
            return "no value is above 1, though the unit is percent. Are they fractions of 1?"
    elif convertible(unit, "bar"):
        typical, top = convert([usual, high], unit, "bar")
        if typical > _USUAL_BAR or top > _MOST_BAR:
            return (
                f"values reach {high:,.5g} {unit}, which is more than wellhead equipment usually "
                "holds. Are they in a smaller unit, such as psi or kPa?"
            )
    elif (
        convertible(unit, "degC") and not _CELSIUS[0] <= convert(usual, unit, "degC") <= _CELSIUS[1]
    ):
        return f"a typical value is {usual:,.4g} {unit}. Is the temperature on another scale?"
    return None
