"""Each point's record: the readings that count, in years on one scale."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies import Inputs
from wearcast.studies._shared import count

EPOCH = np.datetime64("2000-01-01")
#: A wall was probably replaced if it grew by this share of itself, and by this many tolerances.
_REPLACED_SHARE, _REPLACED_TOLERANCES = 0.1, 4

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Records:
    """Readings are sorted by point, then by time. Other arrays have an entry for each point."""

    point: Indices
    time: wc.Array
    level: wc.Array
    #: +1 for depths, -1 for walls.
    sign: int
    dated: bool
    #: The time and the level when new; NaN unless both are known, and come before any reading.
    installed: wc.Array
    new: wc.Array
    #: The points and times of readings of no wall, and of walls that jumped up.
    zeros: tuple[Indices, wc.Array]
    jumps: tuple[Indices, wc.Array]
    #: When a record starts afresh, after a replacement; else NaN.
    restarted: wc.Array
    warnings: list[str]

    @property
    def counts(self) -> Indices:
        return np.bincount(self.point, minlength=len(self.new))

    def at(self, values: wc.Array, end: int) -> wc.Array:
        """Each point's value at its first (0) or last (-1) reading; NaN if it has none."""
        counts = self.counts
        index = np.cumsum(counts) - (1 if end else counts)
        return np.where(counts > 0, np.r_[values, np.nan][index], np.nan)

    def when(self, time: float) -> str:
        """A time, for a message."""
        return str(EPOCH + round(365.25 * time)) if self.dated else f"age {time:g}"


def in_years(times: Any) -> wc.Array:
    if times.dtype.kind != "M":
        return np.asarray(times)
    return np.asarray((times - EPOCH) / np.timedelta64(1, "D") / 365.25)


def records(inputs: Inputs, tolerance: float) -> Records:
    readings, points = inputs.group("readings"), inputs.group("points")
    sign = 1 if inputs.arrays["are_depths"] else -1
    point, time, level = readings["point"], in_years(readings["time"]), readings["level"]
    none = (level <= 0) & (sign < 0)
    zeros, warnings = (point[none], time[none]), []
    order = np.flatnonzero(~none)[np.lexsort((-sign * level[~none], time[~none], point[~none]))]
    if not len(order):
        raise wc.InputError(
            "no reading is above 0, as a wall is. If they are losses, set depth (--depth)"
        )
    point, time, level = point[order], time[order], level[order]
    worst = np.r_[True, (np.diff(point) != 0) | (np.diff(time) != 0)]
    if others := int(np.sum(~worst[1:] & (np.diff(level) != 0))):
        warnings.append(
            wc.minor_warning(
                f"Where a point was read more than once on a date, the worst reading counts. That "
                f"leaves out {count(others, 'reading')}."
            )
        )
    point, time, level = point[worst], time[worst], level[worst]

    installed, size = in_years(points["installed"]).copy(), len(points["location"])
    last = np.full(size, -np.inf)
    np.maximum.at(last, point, time)
    if (late := (installed > last) & (last > -np.inf)).any():
        warnings.append(
            f"At {count(int(late.sum()), 'point')}, the date of installation is after the last "
            "reading, and is not used."
        )
        installed[late] = np.nan
    jump, confirmed = _jumps(point, sign * level, tolerance, sign)
    restarted = np.full(size, np.nan)
    renewed = point[time < installed[point]]
    restarted[renewed] = installed[renewed]
    restarts = jump[confirmed & ~np.isin(point[jump], renewed)]
    restarted[point[restarts]], installed[point[restarts]] = time[restarts], np.nan
    kept = ~(time < restarted[point])

    new = np.zeros(size) if sign > 0 else points["nominal"].copy()
    unknown = np.isnan(installed) | ~(points["nominal"] > 0) & (sign < 0) | ~(installed < last)
    installed[unknown], new[unknown] = np.nan, np.nan
    jumps = point[jump[~confirmed]], time[jump[~confirmed]]
    dated = readings["time"].dtype.kind == "M"
    return Records(
        point[kept],
        time[kept],
        level[kept],
        sign,
        dated,
        installed,
        new,
        zeros,
        jumps,
        restarted,
        warnings,
    )


def _jumps(point: Indices, wear: wc.Array, tolerance: float, sign: int) -> tuple[Indices, Any]:
    """The readings that are far better than the two before, and whether the next bears each out.

    One that the next reading contradicts is a mere outlier, and is not among them.
    """
    padded, owner = np.r_[np.nan, np.nan, wear, np.nan], np.r_[-1, -1, point, -1]
    earlier, before, after = (
        np.where(owner[at : at + len(wear)] == point, padded[at : at + len(wear)], np.nan)
        for at in (0, 1, 3)
    )
    # The readings may well scatter more than the instrument's tolerance says.
    bends = np.abs(wear - 2 * before + earlier)
    scatter = 0.78 * np.nanmedian(bends) if np.isfinite(bends).sum() >= 20 else 0  # as a tolerance
    least = _REPLACED_TOLERANCES * max(tolerance, scatter)
    worn = np.where(np.isnan(before), np.nan, np.fmin(before, earlier))
    better = worn - np.maximum(least, _REPLACED_SHARE * np.abs(before) * (sign < 0))
    jump = np.flatnonzero((wear < better) & ~(after > (wear + worn) / 2))
    return jump, np.isfinite(after[jump])
