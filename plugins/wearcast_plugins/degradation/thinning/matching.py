"""Which fitted locations come back among the readings of a forecast, so that none counts twice."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast_plugins.degradation.thinning.register import calendar, year_in


def superseded(known: wc.Paths, paths: wc.Paths) -> NDArray[np.bool_]:
    """The known locations that `paths` holds: by name, or by their last two readings.

    A location under a new name stands for at most one known location, of its own circuit if it can,
    since rounded readings of different locations often agree.
    """
    old, new = set(known.assets), set(paths.assets)
    found = np.array([name in new for name in known.assets])
    if found.all() or new <= old:
        return found
    alike = (known.origin is None) == (paths.origin is None)
    fitted, given = (_marks(one, known.time_unit, alike) for one in (known, paths))
    by_last: dict[Any, list[int]] = {}
    for i in np.flatnonzero(~found).tolist():
        by_last.setdefault(fitted[known.offsets[i + 1] - 1], []).append(i)

    def is_within(i: int, own: set[Any]) -> bool:
        before = known.offsets[i + 1] - 2
        # A level at age 0 may be the nominal one, which is no reading.
        return before < known.offsets[i] or not known.time[before] or fitted[before] in own

    for j, name in enumerate(paths.assets):
        own = set() if name in old else set(given[paths.offsets[j] : paths.offsets[j + 1]])
        same = [i for mark in own for i in by_last.get(mark, ()) if not found[i]]
        circuit = f"{name.partition(' / ')[0]} / "
        same.sort(key=lambda i: (not known.assets[i].startswith(circuit), -known.counts[i], i))
        if (match := next((i for i in same if is_within(i, own)), None)) is not None:
            found[match] = True
    return found


def _marks(paths: wc.Paths, unit: str | None, by_calendar: bool) -> list[tuple[float, float]]:
    """The day and the level of each reading."""
    days = (calendar(paths) if by_calendar else paths.time) / year_in(unit) * 365.25
    return list(zip(np.rint(days + 1e-3).tolist(), paths.value.round(9).tolist(), strict=True))
