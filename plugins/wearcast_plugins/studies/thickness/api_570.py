"""Corrosion rates, remaining life and inspection interval, by API 570."""

from typing import NamedTuple

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.thickness.records import Records

#: The longest interval between thickness readings in years, for piping classes 1 to 4.
CAPS = np.array([5.0, 10.0, 10.0, np.inf])
#: For a location of no class: the longest that the code allows any class that it limits.
DEFAULT_CAP = 10.0
#: A short-term rate spans at least six months, the shortest of which has 181 days.
_SHORTEST_TERM = 180.5 / 365.25


class Signed(NamedTuple):
    """For each point, in years from its last reading. NaN where it has no rate."""

    long_term_rate: wc.Array
    short_term_rate: wc.Array
    life: wc.Array
    interval: wc.Array


def caps(piping_class: wc.Array) -> wc.Array:
    known = np.isfinite(piping_class)
    return np.where(known, CAPS[np.where(known, piping_class, 1).astype(np.intp) - 1], DEFAULT_CAP)


def signed(records: Records, limit: wc.Array, cap: wc.Array, tolerance: float) -> Signed:
    time, level = records.at(records.time, -1), records.at(records.level, -1)
    known = np.isfinite(records.installed)
    start = np.where(known, records.installed, records.at(records.time, 0))
    first = np.where(known, records.new, records.at(records.level, 0))
    # The latest reading that is old enough; or else the earliest that there is.
    previous = np.full(len(time), -1)
    # A younger one counts if more has been lost since than two readings may differ by chance.
    lost = records.sign * (level[records.point] - records.level) > np.sqrt(2) * tolerance
    old = np.flatnonzero(lost | (records.time <= time[records.point] - _SHORTEST_TERM))
    previous[records.point[old]] = old
    before, was = (
        np.where(previous >= 0, values[previous], records.at(values, 0))
        for values in (records.time, records.level)
    )
    before[(previous < 0) & known] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        long = records.sign * (level - first) / (time - start) + 0.0
        short = records.sign * (level - was) / (time - before) + 0.0
        left, rate = records.sign * (limit - level), np.fmax(long, short)
        life = np.where(left <= 0, 0.0, left / np.maximum(rate, 0))
    return Signed(long, short, life, np.minimum(life / 2, cap))
