"""The conditions under which assets have worked, for models whose clock is not time."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, count, listing


@dataclass(frozen=True, eq=False)
class Conditions:
    """Rows of SI values, sorted by asset and then by age. `owner` indexes `assets`.

    A row holds from its age until the asset's next row, and its first row from age zero.
    """

    assets: tuple[str, ...]
    owner: NDArray[np.intp]
    age: Array
    columns: Mapping[str, Array]
    #: Whether a backtest has cut the rows off at an earlier moment.
    replayed: bool = False

    def rows(self, asset: str) -> slice:
        """The rows of the named asset."""
        return self._spans.get(asset, slice(0, 0))

    def until(self, ages: Mapping[str, float]) -> "Conditions":
        """The rows of these assets alone, as far as each had come at the given age."""
        limit = np.array([ages.get(name, np.nan) for name in self.assets])[self.owner]
        first = np.diff(self.owner, prepend=-1) != 0
        keep = (self.age <= limit) | (first & ~np.isnan(limit))
        columns = {name: values[keep] for name, values in self.columns.items()}
        return Conditions(self.assets, self.owner[keep], self.age[keep], columns, replayed=True)

    @cached_property
    def _spans(self) -> dict[str, slice]:
        edges = np.searchsorted(self.owner, np.arange(len(self.assets) + 1)).tolist()
        return {name: slice(*edges[i : i + 2]) for i, name in enumerate(self.assets)}


def in_order(
    assets: tuple[str, ...], owner: NDArray[np.intp], age: Array, columns: Mapping[str, Any]
) -> tuple[Conditions, list[str]]:
    """Conditions from rows in any order, with warnings. Over a gap, the value before it holds."""
    usable = np.flatnonzero((owner >= 0) & np.isfinite(age))
    order = usable[np.lexsort((age[usable], owner[usable]))]
    notes = []
    if left := len(age) - len(order):
        notes.append(f"Left out {count(left, 'row')} of conditions with no time or no known asset.")
    owner, age, filled = owner[order], age[order], {}
    repeat = (np.diff(owner) == 0) & (np.diff(age) == 0)
    for name, given in columns.items():
        values = given[order]
        if np.isinf(values).any():
            raise InputError(f"the condition {name!r} has an infinite value")
        if (clash := repeat & (np.abs(np.diff(values)) > 0)).any():
            row = int(clash.argmax())
            raise InputError(
                f"asset {assets[owner[row]]!r} has two values of {name!r} at age {age[row]:g}. "
                "Correct one, or name the asset column of the conditions"
            )
        if (gap := np.isnan(values)).any():
            values = _filled(values, owner)
            if len(lacking := np.unique(owner[np.isnan(values)])):
                names = listing(repr(assets[i]) for i in lacking)
                raise InputError(f"the condition {name!r} has no value at all for {names}")
            gaps = count(int(gap.sum()), "gap")
            notes.append(f"The condition {name!r} has {gaps}, where its last value holds.")
        filled[name] = values
    return Conditions(assets, owner, np.maximum(age, 0), filled), notes


def _filled(values: Array, owner: NDArray[np.intp]) -> Array:
    for way in (slice(None), slice(None, None, -1)):
        held, mine = values[way], owner[way]
        source = np.maximum.accumulate(np.where(np.isnan(held), 0, np.arange(len(held))))
        values = np.where(mine[source] == mine, held[source], np.nan)[way]
    return values
