"""Signs that a table of conditions does not say what a clock takes it to say."""

from collections.abc import Iterator

import numpy as np

import wearcast as wc

_REGULAR = 6  # so many rows show how often conditions are logged


def uncovered(paths: wc.Paths, curved: bool) -> Iterator[str]:
    """Long stretches for which the first or the last row must stand in."""
    assert paths.conditions is not None
    early, late = [], []
    for name, first, last in zip(paths.assets, paths.first()[0], paths.latest()[0], strict=True):
        ages = paths.conditions.age[paths.conditions.rows(name)]
        if len(ages) < 2 or not last > first:  # a single row says that they never changed
            continue
        start = 0 if curved else first  # a curve depends on all the service that came before
        if ages[0] - start > max(0.1 * (last - start), np.diff(ages).min()):
            early.append(f"{name!r} begin at age {ages[0]:g}")
        usual = 3 * np.diff(ages).max()
        if len(ages) >= _REGULAR and last - ages[-1] > max(0.1 * (last - first), usual):
            late.append(f"{name!r} end at age {ages[-1]:g}, long before its readings do")
    for found, rest in (
        (early, "The first row is taken to have held from age zero. If it did not, add the "
         "earlier conditions, or give in_service."),
        (late, "The last row is taken to have held since."),
    ):  # fmt: skip
        if found:
            more = f" (and so for {len(found) - 1:,} more)" if len(found) > 1 else ""
            yield f"The conditions of {found[0]}{more}. {rest}"


def is_running_total(paths: wc.Paths, name: str) -> bool:
    """Whether a condition looks like the sum of a rate: it never falls, and grows manifold."""
    known = paths.conditions
    if known is None or name not in known.columns:
        return False
    values = known.columns[name]
    steps = np.diff(values)[np.diff(known.owner) == 0]
    rising = (steps >= 0).all() and np.sum(steps > 0) >= max(_REGULAR, len(steps) / 2)
    return bool(rising and values.max() > 5 * values.min())
