"""A table that has been read, and its columns as numbers, times or labels."""

import copy
import csv
import hashlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.arrays import Array
from wearcast.errors import InputError, suggest
from wearcast.tables.columns import as_numbers, as_times
from wearcast.tables.source import Column, Source
from wearcast.tables.units import convert


class Table:
    """Named columns, and where each row came from."""

    def __init__(self, cells: dict[str, NDArray[Any]], record: dict[str, Any]) -> None:
        self._cells, self._record = cells, record
        self.columns = tuple(cells)
        self.warnings: list[str] = []
        self._rows = np.arange(len(cells[self.columns[0]])) + 2

    def __len__(self) -> int:
        return len(self._rows)

    def find(self, name: str | Column) -> str:
        """The true header of a column."""
        name = name if isinstance(name, str) else name.column
        for header in self.columns:
            if header.strip().casefold() == name.strip().casefold():
                return header
        hint = suggest(name, self.columns)
        raise InputError(f"{self._record['file']} has no column {name!r}. {hint}")

    def unit(self, column: str | Column) -> str | None:
        """The column's unit, if it is known."""
        return None if isinstance(column, str) else column.unit

    def numbers(self, column: str | Column, to: str | None = None) -> Array:
        """The column as numbers, with NaN for gaps; in the unit `to`, if its own is known."""
        values, unit = as_numbers(self._cells[self.find(column)], "column"), self.unit(column)
        return convert(values, unit, to) if unit and to is not None else values

    def times(self, column: str | Column) -> NDArray[Any]:
        """The column as numbers, or as dates."""
        return as_times(self._cells[self.find(column)], self.find(column))

    def labels(self, column: str | Column) -> NDArray[Any]:
        """The column as text."""
        return self._cells[self.find(column)].astype(str)

    def where(self, row: int, column: str | Column) -> str:
        """A cell's place, as the user sees it."""
        return f"{self._record['file']}, row {self._rows[row]}, column {self.find(column)!r}"

    def take(self, keep: NDArray[np.bool_]) -> "Table":
        """The rows that a mask marks. They keep their places, and the list of warnings."""
        part = copy.copy(self)
        part._cells = {name: cells[keep] for name, cells in self._cells.items()}
        part._rows = self._rows[keep]
        return part

    def record(self) -> dict[str, Any]:
        """How the table was read."""
        return dict(self._record)


def load(source: Source, folder: Path) -> Table:
    """Read the table that `source` names."""
    if source.file is None:
        cells = {str(name): np.asarray(source.table[name]) for name in source.table}
        return Table(cells, {"file": "table", "sha256": None})
    path = folder / source.file.replace("\\", "/")
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    rows: list[Any]
    if data.startswith(b"PK"):
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_path(path)
        rows = book.get_sheet_by_name(source.sheet or book.sheet_names[0]).to_python()
    else:
        lines = data.decode("utf-8-sig").splitlines()
        rows = list(csv.reader(lines, delimiter=max(" \t;,"[::-1], key=lines[0].count)))
    body = np.array([row for row in rows[1:] if row], dtype=object)
    cells = {str(name): body[:, i] for i, name in enumerate(rows[0])}
    return Table(cells, {"file": path.name, "sha256": hashlib.sha256(data).hexdigest()})
