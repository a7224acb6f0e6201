"""Cells as text, packed so that a table takes no more memory than its file."""

import bisect
import datetime
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.data.columns import Labels
from wearcast.tables import limits

#: Leads a number or a date that was stored as one, so that no locale applies to its spelling.
TYPED = "\x01"
BLOCK_ROWS = 50_000

DIGIT = re.compile(r"\d")
_ZEROS = str.maketrans("123456789", "000000000")
_UNSEEN = dict.fromkeys(map(ord, "\0\x1a\u00ad\u200b\u200e\u200f\u2060\ufeff"))


class CellError(Exception):
    """A cell cannot be read. Whoever knows the column's place words the `InputError`."""

    def __init__(self, row: int, problem: str) -> None:
        super().__init__(row, problem)
        self.row, self.problem = row, problem


def tidy(text: str) -> str:
    """Text without the differences that the eye cannot see."""
    return " ".join(unicodedata.normalize("NFC", text).translate(_UNSEEN).split())


def shown(cell: str) -> str:
    """A cell, quoted for a message."""
    cell = cell.removeprefix(TYPED)
    return repr(cell if len(cell) <= 40 else f"{cell[:40]}…")


def spell(cell: Any) -> str:
    """A cell of a workbook, or a Python object, as text."""
    if isinstance(cell, str):
        return cell.replace(TYPED, "")
    if isinstance(cell, float | np.floating):
        if math.isnan(cell):
            return ""
        return TYPED + ("1e999" if math.isinf(cell) else repr(float(cell)).removesuffix(".0"))
    if isinstance(cell, datetime.timedelta):
        return f"{spell(cell.total_seconds() / 3600)} h"
    text = str(cell)
    if cell is None or text in ("NaT", "<NA>"):
        return ""
    return text if isinstance(cell, bool | datetime.time) else TYPED + text


def shapes(block: str) -> set[str]:
    """The distinct cells of a block, with 0 for every digit. Most columns have only a few."""
    rest = f"\n{block}\n".translate(_ZEROS)
    first = rest[: rest.index("\n", 1)]
    if rest == first * (len(rest) // len(first)) + "\n":
        return {first[1:]}
    return set(rest[1:-1].split("\n"))


def pack(cells: Sequence[str]) -> str:
    """A block: tidy cells, one a line."""
    block = "\n".join(cells)
    if block.count("\n") >= len(cells):
        block = "\n".join(cell.replace("\n", " ") for cell in cells)
    return _tidied(block)


def _tidied(block: str) -> str:
    if not block.isascii() or any(mark in block for mark in "\0\x1a\t\r"):
        cells = block.split("\n")
        known = {cell: tidy(cell) for cell in set(cells)}
        return "\n".join(map(known.__getitem__, cells))
    if " " not in block:
        return block
    while "  " in block:
        block = block.replace("  ", " ")
    return block.replace(" \n", "\n").replace("\n ", "\n").strip(" ")


class Text:
    """A column of text, in blocks."""

    def __init__(self, blocks: Iterable[str] = ()) -> None:
        self.blocks: list[str] = []
        self._starts = [0]
        for block in blocks:
            self.append(block)

    @classmethod
    def of(cls, objects: Any) -> "Text":
        """The column that holds these strings, numbers or dates."""
        parts = (objects[i : i + BLOCK_ROWS] for i in range(0, len(objects), BLOCK_ROWS))
        return cls(pack([spell(cell) for cell in part]) for part in parts)

    def append(self, block: str) -> None:
        self.blocks.append(block)
        self._starts.append(len(self) + block.count("\n") + 1)

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[str]:
        return itertools.chain.from_iterable(block.split("\n") for block in self.blocks)

    def __getitem__(self, row: int) -> str:
        return self.between(row, row + 1)[0]

    def between(self, start: int, stop: int) -> list[str]:
        """The cells of a range of rows."""
        cells: list[str] = []
        for i in range(bisect.bisect(self._starts, start) - 1, len(self.blocks)):
            if (offset := self._starts[i]) >= stop:
                break
            cells += self.blocks[i].split("\n", stop - offset)[
                max(start - offset, 0) : stop - offset
            ]
        return cells

    def spans(self) -> Iterator[tuple[slice, str]]:
        """Each block with its rows."""
        return zip(map(slice, self._starts, self._starts[1:]), self.blocks, strict=False)

    def take(self, keep: NDArray[np.bool_]) -> "Text":
        """The rows that a mask marks."""
        part = Text()
        for rows, block in self.spans():
            if keep[rows].all():
                part.append(block)
            elif keep[rows].any():
                part.append("\n".join(itertools.compress(block.split("\n"), keep[rows].tolist())))
        return part

    def search(
        self, pattern: re.Pattern[str], possible: Callable[[str], bool] = bool
    ) -> tuple[int, str] | None:
        """The first row that a multi-line pattern matches, and its cell.

        `possible` is a quick test of a block, which saves the search of those that fail it.
        """
        for rows, block in self.spans():
            if possible(block) and (match := pattern.search(block)):
                row = rows.start + block.count("\n", 0, match.start())
                return row, self[row]
        return None


def parse_labels(column: Text) -> Labels:
    """A column's names as typed, and each row's index among them."""
    codes = np.empty(len(column), dtype=np.intp)
    names: dict[str, int] = {}
    known = {"": -1}
    for rows, block in column.spans():
        cells = block.replace(TYPED, "").split("\n")
        # An asset's rows mostly stand together, and each run of them is looked up once.
        objects = np.array(cells, dtype=object)
        starts = np.flatnonzero(np.r_[True, objects[1:] != objects[:-1]])
        runs = objects[starts].tolist()
        for cell in itertools.filterfalse(known.__contains__, runs):
            if len(cell) > limits.NAME_CHARACTERS:
                problem = f"a name has at most {limits.NAME_CHARACTERS} characters"
                raise CellError(rows.start + cells.index(cell), problem)
            # Exports write ="007" to keep a spreadsheet from dropping the zeros.
            name = cell[2:-1] if cell.startswith('="') and cell.endswith('"') else cell
            known[cell] = names.setdefault(name, len(names)) if name else -1
        found = np.fromiter(map(known.__getitem__, runs), np.intp, len(runs))
        codes[rows] = np.repeat(found, np.diff(starts, append=len(cells)))
    return Labels(codes, tuple(names))


#: A column: text, or an array that already holds numbers or dates.
Cells = Text | NDArray[Any]


@dataclass
class Grid:
    """Every row of a file or sheet that is not empty, titles and headers included."""

    place: str
    columns: list[Text] = field(default_factory=list)
    _numbers: list[NDArray[np.int32]] = field(default_factory=list)
    _widths: list[NDArray[np.int16]] = field(default_factory=list)
    _rows: int = 0

    def __len__(self) -> int:
        return self._rows

    def numbers(self) -> NDArray[np.int32]:
        """The number of each row in its file, from 1."""
        return np.concatenate(self._numbers)

    def widths(self) -> NDArray[np.int16]:
        """How many fields each row had."""
        return np.concatenate(self._widths)

    def between(self, start: int, stop: int) -> list[tuple[str, ...]]:
        """A range of rows."""
        return list(zip(*(column.between(start, stop) for column in self.columns), strict=True))

    def add_rows(self, rows: Sequence[Sequence[str]], numbers: Any) -> None:
        """Append rows of any length."""
        widths = np.fromiter(map(len, rows), np.intp, len(rows))
        self._check(len(rows), int(widths.max(initial=0)))
        columns = itertools.zip_longest(*rows, fillvalue="")
        self._add([pack(cells) for cells in columns], np.asarray(numbers), widths)

    def add_blocks(self, blocks: Sequence[str], numbers: NDArray[Any]) -> None:
        """Append rows that are given by column, with a cell on each line."""
        self._check(len(numbers), len(blocks))
        self._add(list(map(_tidied, blocks)), numbers, np.full(len(numbers), len(blocks)))

    def _check(self, rows: int, width: int) -> None:
        rows, width = rows + len(self), max(width, len(self.columns))
        limits.check(width, limits.COLUMNS, "columns", self.place)
        limits.check(rows, limits.ROWS, "rows", self.place)
        limits.check(rows * width, limits.CELLS, "cells", self.place)

    def _add(self, blocks: list[str], numbers: NDArray[Any], widths: NDArray[Any]) -> None:
        filled = np.zeros(len(numbers), dtype=bool)
        for block in blocks:
            if "\n\n" not in f"\n{block}\n":
                filled[:] = True
                break
            if len(block) >= len(numbers):
                filled |= np.fromiter(map(bool, block.split("\n")), bool, len(numbers))
        if not (size := int(filled.sum())):
            return
        while len(self.columns) < len(blocks):
            self.columns.append(Text("\n" * (len(earlier) - 1) for earlier in self._numbers))
        for column, block in itertools.zip_longest(self.columns, blocks):
            if block is None:
                block = "\n" * (size - 1)
            elif size < len(numbers):
                block = "\n".join(itertools.compress(block.split("\n"), filled.tolist()))
            column.append(block)
        self._numbers.append(numbers[filled].astype(np.int32))
        self._widths.append(widths[filled].astype(np.int16))
        self._rows += size


@dataclass
class Sheet:
    """A table as found in its file: named columns of equal length, not yet interpreted."""

    place: str
    columns: dict[str, Cells]
    #: The number of each row in its file.
    numbers: NDArray[np.int32]
    #: From a row of units, by header.
    units: dict[str, str] = field(default_factory=dict)
    #: By header, the number of each later row that heads the column anew, and the unit there.
    later_units: dict[str, dict[int, str]] = field(default_factory=dict)
    #: The columns that the file gives no name.
    unnamed: frozenset[str] = frozenset()
    record: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
