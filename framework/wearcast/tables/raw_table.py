"""A table that has been read: its columns by name, as text, and where each row came from."""

import contextlib
import copy
from collections.abc import Callable, Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError, OptionError, count, listing
from wearcast.data.columns import Labels, as_labels
from wearcast.tables.cells import TYPED, CellError, Cells, Sheet, Text, parse_labels
from wearcast.tables.conventions import Conventions
from wearcast.tables.headers import JOIN, matching, several, suggestion
from wearcast.tables.kinds import Kind, kind_of
from wearcast.tables.source import Column, Source


class RawTable:
    """All that needs no number, date or unit to be understood."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        self._sheet, self._source = sheet, source
        self._conventions = Conventions(sheet, source)
        self._keep: NDArray[np.bool_] | None = None
        self._numbers = sheet.numbers
        self._kinds: dict[str, Kind] = {}
        self._codes: dict[str, Labels] = {}
        self.place = sheet.place
        self.columns = tuple(sheet.columns)
        #: The columns that have no header in the file, and are called `column 3` or the like.
        self.unnamed = sheet.unnamed
        self.warnings = sheet.warnings

    def __len__(self) -> int:
        return len(self._numbers)

    def find(self, name: str | Column) -> str:
        """The true header of a column. `Circuit / CML` makes one, which joins those two."""
        name = name if isinstance(name, str) else name.column
        if name in self._sheet.columns and f"{name} #2" not in self._sheet.columns:
            return name
        found = matching(name, self.columns)
        if len(found) == 1:
            return found[0]
        if parts := several(name, self.columns):
            return self._joined(parts)
        if found:
            choices = [f"{one} #1" if f"{one} #2" in found else one for one in found]
            problem = f"has several columns {name!r}. Choose from {listing(map(repr, choices))}"
        else:
            problem = f"has no column {name!r}. {suggestion(name, self.columns)}"
        raise OptionError(self._source.named_columns().get(name, ""), f"{self.place} {problem}")

    def kind(self, column: str | Column) -> Kind:
        """What most of the column's first cells hold."""
        if (header := self._header(column)) not in self._kinds:
            self._kinds[header] = kind_of(self._sheet.columns[header])
        return self._kinds[header]

    def codes(self, column: str | Column) -> Labels:
        """The column's names as typed, and each row's index among them: `labels`, but compact."""
        header = self._header(column)
        self._conventions.labels.add(header)
        if header not in self._codes:
            cells = self._cells(header)
            with self._placed(header):
                found = (
                    parse_labels(cells) if isinstance(cells, Text) else as_labels(cells, len(cells))
                )
            self._codes[header] = found
        return self._codes[header]

    def labels(self, column: str | Column) -> NDArray[Any]:
        """The column as text, as it was typed."""
        codes, names = self.codes(column)
        return np.array([*names, ""])[codes]

    def spelled(self, column: str | Column) -> list[str]:
        """The column's cells as they stand, uninterpreted."""
        cells = self._cells(self._header(column))
        text = cells if isinstance(cells, Text) else Text.of(cells)
        return "\n".join(text.blocks).replace(TYPED, "").split("\n")

    def where(self, row: int, column: str | Column) -> str:
        """A cell's place, as the user sees it."""
        return self.locator()(row, self._header(column))

    def row_numbers(self) -> NDArray[np.int32]:
        """The number of each row, as `where` gives it."""
        return self._numbers

    def locator(self) -> Callable[[int, str], str]:
        """`where` for true headers, which does not keep the cells in memory."""
        counted = "index" if self._sheet.record["format"] == "memory" else "row"
        place, numbers = self.place, self._numbers
        return lambda row, header: f"{place}, {counted} {numbers[row]}, column {header!r}"

    def take(self, keep: NDArray[np.bool_]) -> Self:
        """The rows that a mask marks. They keep their places, and the list of warnings."""
        if keep.all():
            return self
        part = copy.copy(self)
        part._codes = {}
        part._numbers, part._keep = self._numbers[keep], np.array(keep)
        if self._keep is not None:
            part._keep = self._keep.copy()
            part._keep[self._keep] = keep
        return part

    def without_repeats(self) -> Self:
        """The rows that are no exact repeat of an earlier one, in a table of modest size."""
        first: dict[tuple[str, ...], int] = {}
        rows = enumerate(zip(*map(self.spelled, self.columns), strict=True))
        keep = np.array([first.setdefault(cells, row) == row for row, cells in rows])
        if not keep.all():
            self._warn(f"Left out {count(int(np.sum(~keep)), 'exact repeat')} in {self.place}.")
        return self.take(keep)

    def record(self) -> dict[str, Any]:
        """How the table was read so far, and the warnings that this gave."""
        told = {"provenance": self._source.provenance} if self._source.provenance else {}
        read = {"rows": len(self._sheet.numbers), "warnings": list(self.warnings)}
        return self._sheet.record | told | read

    def _header(self, column: str | Column) -> str:
        """As `find`, but a header that it gave stands for itself, even if it has a twin."""
        known = isinstance(column, str) and column in self._sheet.columns
        return str(column) if known else self.find(column)

    def _joined(self, headers: list[str]) -> str:
        """A row that lacks one of the names has none."""
        whole, name = copy.copy(self), JOIN.join(headers)
        if name not in self._sheet.columns:
            whole._keep, whole._codes = None, {}
            rows = zip(*(whole.labels(header).tolist() for header in headers), strict=True)
            self._sheet.columns[name] = Text.of([JOIN.join(row) * all(row) for row in rows])
        return name

    def _cells(self, header: str) -> Cells:
        cells = self._sheet.columns[header]
        if self._keep is None:
            return cells
        return cells.take(self._keep) if isinstance(cells, Text) else cells[self._keep]

    def _text(self, header: str) -> Text:
        cells = self._cells(header)
        assert isinstance(cells, Text)
        return cells

    def _warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    @contextlib.contextmanager
    def _placed(self, header: str) -> Iterator[None]:
        try:
            yield
        except CellError as error:
            raise InputError(f"{self.where(error.row, header)}: {error.problem}") from None
