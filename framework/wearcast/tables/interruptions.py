"""Rows among the data that are none: comments, and the headers and units of joined files."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError, listing
from wearcast.core.units import looks_like_unit
from wearcast.tables import words
from wearcast.tables.cells import TYPED, Grid, Text, shown
from wearcast.tables.headers import matching
from wearcast.tables.kinds import is_value

Row = Sequence[str]

_WORDED = re.compile(rf"\n([^\d\n{TYPED}+.,-].*)")
_IN_VALUES = f"0123456789+-.,:/ TZ\n{TYPED}".encode()


def drop_interruptions(grid: Grid, header: Row, keep: NDArray[np.bool_]) -> list[dict[int, str]]:
    """Unmark these rows. Returns, for each column, the unit that each states, by its number."""
    later: list[dict[int, str]] = [{} for _ in header]
    numbers, first = grid.numbers(), next((i for i, cell in enumerate(header) if cell), 0)
    for index, row in _suspects(grid, header, first, keep):
        cells = [(cell, name) for cell, name in zip(row, header, strict=True) if cell]
        if len(cells) == 1 and row[first].startswith("# "):
            keep[index] = False
        elif all(_repeats(cell, name) or _is_unit(cell) for cell, name in cells):
            keep[index] = False
            for changes, cell, name in zip(later, row, header, strict=True):
                # `Hours` over a column of hours is its name again, not a change of unit.
                if (unit := _unit_in(cell)) and unit.casefold() != name.casefold():
                    changes[int(numbers[index])] = unit
        elif _heads_another(row, header):
            raise InputError(
                f"{grid.place}, row {numbers[index]}: a second table starts here, under other "
                f"headers ({listing(map(shown, filter(None, row)))}). Put all rows under one header"
            )
    return later


def _suspects(
    grid: Grid, header: Row, first: int, keep: NDArray[np.bool_]
) -> Iterator[tuple[int, Row]]:
    """The rows with a header, a unit or a comment in the first column, or in one of values."""
    names = {_bare(cell) for cell in header if cell and not is_value(cell)}
    start = int(keep.argmax())
    valued = [i for i, column in enumerate(grid.columns) if _has_values(column, start)]
    searched = list(dict.fromkeys([first, *valued]))
    for blocks in zip(*(grid.columns[i].spans() for i in searched), strict=True):
        span, found = blocks[0][0], set[int]()
        for i, (_, block) in zip(searched, blocks, strict=True):
            if i in valued and not block.encode().translate(None, _IN_VALUES):
                continue
            if i not in valued and "# " not in block and not _mentions(block, names):
                continue
            worded = set(_WORDED.findall(f"\n{block}"))
            if odd := {c for c in worded if c[:2] == "# " or _bare(c) in names or _unit_in(c)}:
                found.update(i for i, cell in enumerate(block.split("\n")) if cell in odd)
        kept = [i for i in sorted(found) if keep[span.start + i]]
        rows = grid.between(span.start, span.stop) if kept else []
        yield from ((span.start + i, rows[i]) for i in kept)


def _mentions(block: str, names: set[str]) -> bool:
    return len(names) > 50 or any(map(block.casefold().__contains__, names))


def _has_values(column: Text, start: int) -> bool:
    return any(map(is_value, column.between(start, start + 20)))


def _bare(cell: str) -> str:
    return words.without_unit(cell).casefold()


def repeats_header(row: Row, header: Row) -> bool:
    """Whether a row names the same columns, perhaps in other units or letter case."""
    return all(_repeats(cell, name) for cell, name in zip(row, header, strict=True))


def _repeats(cell: str, name: str) -> bool:
    return cell == name or bool(name and matching(_bare(cell), [_bare(name)]))


def _is_unit(cell: str) -> bool:
    """A lone capital is more likely a name or a status, and a bracket may hold a status."""
    bare = cell.strip("[]()")
    return (bare != cell or len(bare) > 1 or not bare.isupper()) and looks_like_unit(bare)


def _unit_in(cell: str) -> str | None:
    """The unit that a header or a row of units states."""
    unit = cell.strip("[]() -–") if _is_unit(cell) else words.split_unit(cell)[1]
    unit = unit or words.trailing_unit(cell)
    return unit if unit and (cell.endswith("]") or looks_like_unit(unit)) else None


def _heads_another(row: Row, header: Row) -> bool:
    names = {cell for cell in header if cell and not is_value(cell)}
    stated = filter(None, (words.split_unit(cell)[1] for cell in row))
    again = any(cell == name and cell in names for cell, name in zip(row, header, strict=True))
    return len(names.intersection(row)) > 1 or (
        sum(map(bool, row)) > 1
        and not any(map(is_value, row))
        and (again or any(map(looks_like_unit, stated)))
    )
