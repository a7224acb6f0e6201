"""Tables for spreadsheets. No text from a user's file becomes a spreadsheet formula."""

import csv
import datetime
import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from wearcast.core.errors import InputError
from wearcast.store.compare import leaves
from wearcast.store.record import Run
from wearcast.store.tabular import Sheet

# A spreadsheet set to another separator starts a new cell at a semicolon or a tab, too.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[^\S\t\r\n]{0,255}\"?[=+\-@＝＋－＠])")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ROWS_IN_A_SHEET = 2**20
_SAMPLE = 200  # rows, which set the widths of the columns
_IN_A_CELL = 32_767  # characters, as UTF-16 counts them


def as_csv(sheet: Sheet) -> bytes:
    """UTF-8, with the byte-order mark by which Excel knows it."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [_defused(cell) if isinstance(cell, str) else cell for cell in row] for row in _rows(sheet)
    )
    return text.getvalue().encode("utf-8-sig", "replace")


def as_xlsx(run: Run, sheets: Mapping[str, Sheet]) -> bytes:
    """A worksheet for each table, and one that says where the numbers come from."""
    import xlsxwriter

    origin = {"run": run.id, "created": run.created, "study": run.study}
    origin |= {"assumptions": run.assumptions, "versions": run.versions}
    pages = [(name, list(_rows(sheet))) for name, sheet in sheets.items()]
    pages.append(("run", [["key", "value"], *map(list, leaves(origin))]))
    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd hh:mm"}
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True})
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, rows in pages:
            if len(rows) > _ROWS_IN_A_SHEET:
                raise InputError(f"the table {name!r} is too long for a worksheet. Export CSV")
            title = re.sub(r"[^\w-]", " ", name, flags=re.ASCII)[:31].strip()
            taken = any(page.name.lower() == title.lower() for page in book.worksheets())
            page = book.add_worksheet(None if taken else title)
            page.add_write_handler(str, lambda page, *cell: page.write_string(*cell))
            page.add_write_handler(
                datetime.date, lambda page, *at: page.write_datetime(*at[:3], day)
            )
            page.set_row(0, None, bold)
            for column, cells in enumerate(zip(*rows[:_SAMPLE], strict=True)):
                longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
                page.set_column(column, column, min(max(longest + 3, 16), 60))
            page.autofilter(0, 0, len(rows) - 1, max(len(rows[0]) - 1, 0))
            page.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                page.write_row(number, 0, map(_for_a_worksheet, row))
    return buffer.getvalue()


def _rows(sheet: Sheet) -> Iterator[list[Any]]:
    """The header, then the rows. What is unknown is None, and what is infinite stays so."""
    yield [f"{key} [{sheet.units[key]}]" if key in sheet.units else key for key in sheet.columns]
    for row in zip(*map(_cells, sheet.columns.values()), strict=True):
        yield [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]


def _cells(column: Any) -> Any:
    """A column of dates with no time of day is written as days."""
    if column.dtype.kind == "M" and (np.isnat(column) | (column == column.astype("M8[D]"))).all():
        column = column.astype("M8[D]")
    return column.tolist()


def _defused(text: str) -> str:
    shown = _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
    return _FORMULA.sub(r"\1'", shown)


def _for_a_worksheet(cell: Any) -> Any:
    if isinstance(cell, float) and math.isinf(cell):
        return str(cell)
    if isinstance(cell, str) and len(held := cell.encode("utf-16-le", "replace")) > 2 * _IN_A_CELL:
        note = f" … [cut from {len(cell):,} characters; the run and its CSV export have them all]"
        return held[: 2 * (_IN_A_CELL - len(note))].decode("utf-16-le", "ignore") + note
    if isinstance(cell, str) and cell.startswith("<r>") and cell.endswith("</r>"):
        return f"{cell} "  # XlsxWriter would take it for rich text, and write it unescaped
    return None if cell == "" else cell
