"""The unit of each number in a column, and the one unit to which they are all brought.

The nearest statement counts: the cell's own unit or format, then a column of units beside it, then
the latest header above it.
"""

import functools
import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core import units
from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.columns import Labels
from wearcast.tables import numbers, words
from wearcast.tables.cells import CellError, Sheet, Text, parse_labels

_SAMPLE_CELLS = 2000
_FILLERS = frozenset(("of", "measure", "measurement", "eng", "engineering", "value", "reading"))


class ColumnUnits:
    """What a sheet says of the units of its columns."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet
        self._next = dict(itertools.pairwise(sheet.columns))
        self._shared: dict[str, str] = {}
        self._listed = functools.cache(self._units_listed)

    def of(self, header: str) -> str | None:
        """The unit of the column as a whole: its header's, or else that of its first number."""
        headed, own = self._headed(header), self._of_first_number(header)
        if headed and (own in (None, headed) or units.convertible(own or "", headed)):
            return headed
        return own

    def overall(self, header: str) -> str | None:
        """The unit that the header states, if the rows state none. A study may overrule it."""
        return None if self._of_first_number(header) else self._headed(header)

    def holds_units(self, header: str) -> bool:
        return bool(self._listed(header))

    def share(self, headers: Iterable[str]) -> None:
        """Let a column such as `UOM` that names no other speak for these."""
        for other in self._sheet.columns:
            free = set(words.of(other)) <= words.UNIT | _FILLERS
            if free and not all(map(units.is_time_unit, self._listed(other))):
                self._shared |= dict.fromkeys(headers, other)
                return

    def unify(
        self, header: str, values: Array, beside: Labels | None, keep: Any, declared: str | None
    ) -> dict[str, NDArray[np.intp]]:
        """Convert `values` in place to `declared` or `of`. Returns the rows changed, by unit.

        `beside` has the units in the cells, and `keep` marks the sheet's rows that `values` are of.
        """
        partner, later = self._partner(header), self._sheet.later_units.get(header, {})
        if not (partner or later or beside):
            return {}
        rows = slice(None) if keep is None else keep
        headed, target = self._headed(header), declared or self.of(header)
        if not headed and partner and len(self._listed(partner)) == 1:
            headed = self._listed(partner)[0]
        # A study that overrules the header also overrules its repeats.
        names = [declared or headed, *(declared or u if u == headed else u for u in later.values())]
        codes = np.searchsorted(list(later), self._sheet.numbers[rows])
        if partner:
            listed = parse_labels(self._text(partner))
            codes = np.where(listed.codes[rows] < 0, codes, listed.codes[rows] + len(names))
            names += listed.names
        if beside:
            codes = np.where(beside.codes < 0, codes, beside.codes + len(names))
            names += [self._meant(header, name) for name in beside.names]
        changed = {}
        for unit in dict.fromkeys(names):
            if unit == target:
                continue
            marked = np.isin(codes, [i for i, name in enumerate(names) if name == unit])
            at = np.flatnonzero(
                marked & ~np.isnan(values) & ((values != 0) | bool(unit and target))
            )
            if not len(at):
                continue
            if not (unit and target):
                has = f"is in {unit}, but others in its column have no unit"
                has = has if unit else f"has no unit, but others in its column are in {target}"
                raise CellError(int(at[0]), f"this number {has}. Put a unit in the header")
            try:
                converted = units.convert(values[at], unit, target)
            except InputError as error:
                raise CellError(int(at[0]), f"this is in {unit}, not {target}: {error}") from None
            if not np.allclose(converted, values[at], rtol=1e-12, atol=0):
                values[at], changed[unit] = converted, at
        return changed

    def _text(self, header: str) -> Text:
        cells = self._sheet.columns[header]
        return cells if isinstance(cells, Text) else Text()

    def _headed(self, header: str) -> str | None:
        unit = self._sheet.units.get(header) or words.split_unit(header)[1]
        # Round brackets also hold remarks, as in `Loss (top)`.
        worded = (
            unit and header.endswith(f"({unit})") and re.fullmatch(r"[^\W\d]{3,}|.* .*|\d+", unit)
        )
        if not unit and self._sheet.later_units.get(header):
            return words.trailing_unit(header) or words.time_unit(header)
        return None if worded and unit and not units.looks_like_unit(unit) else unit

    def _of_first_number(self, header: str) -> str | None:
        cells = self._sheet.columns[header]
        if not isinstance(cells, Text) and cells.dtype.kind == "m":
            return "second"
        if unit := numbers.unit_in_cells(self._text(header)):
            return self._meant(header, unit)
        partner = self._partner(header)
        return self._listed(partner)[0] if partner else None

    def _meant(self, header: str, unit: str) -> str:
        if unit != numbers.TWO_PARTS:
            return unit
        said = f"{header} {self._sheet.units.get(header, '')}"
        return "min" if re.search(r"(?i)\bmin|(?<![:m])m+:s", said) else "h"

    def _partner(self, header: str) -> str | None:
        """The column that holds the units of this one: `Loss unit`, or the next column."""
        own = words.of(header)
        for other in self._unit_columns:
            said = [word for word in words.of(other) if word not in words.UNIT]
            timed = all(map(units.is_time_unit, self._listed(other)))
            follows = other == self._next.get(header) and timed == words.is_time(header)
            if other != header and (said == own or follows):
                return other
        return self._shared.get(header)

    @functools.cached_property
    def _unit_columns(self) -> list[str]:
        return [header for header in self._sheet.columns if self._listed(header)]

    def _units_listed(self, header: str) -> tuple[str, ...]:
        """The units in a column of units, in order of first appearance. None in any other."""
        sample = set(self._text(header).between(0, _SAMPLE_CELLS)) - {""}
        headed = not words.UNIT.isdisjoint(words.of(header))
        fit = (_is_unit(name) and (headed or not name.isupper()) for name in sample)
        least = len(sample) / 2 + 0.5 * (words.of(header) == ["unit"]) if headed else len(sample)
        if not sample or sum(fit) < least:
            return ()
        return tuple(name for name in dict.fromkeys(self._text(header)) if name)


def _is_unit(cell: str) -> bool:
    """`Unit` also heads the names of assets, which may well be A, K2 and t1."""
    return not re.fullmatch(r"[A-Z]|[A-Za-z]\d+|[-–]|\[.*", cell) and units.looks_like_unit(cell)
