"""Tables for spreadsheets. No text from a user's file becomes a spreadsheet formula."""

import csv
import io
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

from wearcast.core.errors import InputError
from wearcast.store.compare import leaves
from wearcast.store.record import Run
from wearcast.store.tabular import Sheet

# A spreadsheet set to another separator starts a new cell at a semicolon or a tab, too.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[^\S\t\r\n]{0,255}\"?[=+\-@＝＋－＠])")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_ROWS_IN_A_SHEET = 2**20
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
        for name, rows in pages:
            if len(rows) > _ROWS_IN_A_SHEET:
                raise InputError(f"the table {name!r} is too long for a worksheet. Export CSV")
            title = re.sub(r"[^\w-]", " ", name, flags=re.ASCII)[:31].strip()
            taken = any(page.name.lower() == title.lower() for page in book.worksheets())
            page = book.add_worksheet(None if taken else title)
            page.add_write_handler(str, lambda page, *cell: page.write_string(*cell))
            page.set_row(0, None, bold)
            page.set_column(0, max(len(rows[0]) - 1, 0), 16)
            page.freeze_panes(1, 0)
            for number, row in enumerate(rows):
                page.write_row(number, 0, map(_for_a_worksheet, row))
    return buffer.getvalue()


def _rows(sheet: Sheet) -> Iterator[list[Any]]:
    """The header, then the rows. What is unknown is None, and what is infinite stays so."""
    yield [f"{key} [{sheet.units[key]}]" if key in sheet.units else key for key in sheet.columns]
    for row in zip(*(column.tolist() for column in sheet.columns.values()), strict=True):
        yield [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]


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
