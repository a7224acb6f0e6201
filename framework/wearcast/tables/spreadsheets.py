"""The rows of xlsx and xls workbooks as text, each number with the unit that its format shows."""

import datetime
import io
import itertools
from collections.abc import Iterable
from typing import Any, NamedTuple

from wearcast.tables import cell_formats, xlsx_parts
from wearcast.tables.cells import TYPED, spell


class Page(NamedTuple):
    """A sheet. Rows are numbered from 1, and columns from 0 as they stand in `rows`."""

    rows: Iterable[tuple[int, list[str]]]
    width: int = 0
    #: The first row, the last row and the first column of each range of merged cells.
    merged: Iterable[tuple[int, int, int]] = ()


class Xlsx:
    def __init__(self, data: bytes, place: str) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        data, self._packed = xlsx_parts.prepared(data, place)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        #: By name, whether each sheet is a visible sheet of cells.
        self.visible = {
            about.name: about.typ == SheetTypeEnum.WorkSheet
            and about.visible == SheetVisibleEnum.Visible
            for about in self._book.sheets_metadata
        }

    def page(self, name: str) -> Page:
        sheet = self._book.get_sheet_by_name(name)
        if sheet.start is None:
            return Page([])
        packed, left = self._packed.get(name), sheet.start[1]
        merged = [
            (
                top + 1,
                bottom + 1,
                (packed.columns.get(column + 1, 0) - 1 if packed else column) - left,
            )
            for (top, column), (bottom, _) in sheet.merged_cell_ranges or ()
        ]
        rows = (list(map(_spelled, cells)) for cells in sheet.iter_rows())
        numbers: Iterable[int] = packed.rows if packed else itertools.count(1)
        return Page(zip(numbers, rows, strict=False), sheet.width, merged)


def _spelled(cell: Any) -> str:
    if isinstance(cell, str) and cell.startswith(xlsx_parts.MARK):
        return TYPED + cell[1:]
    return spell(cell)


class Xls:
    def __init__(self, data: bytes) -> None:
        import xlrd

        self._book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
        known = {key: held.format_str or "" for key, held in self._book.format_map.items()}
        self._codes = [known.get(style.format_key, "") for style in self._book.xf_list]
        self._shown = list(map(cell_formats.unit_of_format, self._codes))
        self.visible = {sheet.name: not sheet.visibility for sheet in self._book.sheets()}

    def page(self, name: str) -> Page:
        sheet = self._book.sheet_by_name(name)
        rows = ((i + 1, list(map(self._spelled, sheet.row(i)))) for i in range(sheet.nrows))
        merged = [(top + 1, bottom, left) for top, bottom, left, _ in sheet.merged_cells]
        return Page(rows, sheet.ncols, merged)

    def _spelled(self, cell: Any) -> str:
        import xlrd

        if cell.ctype == xlrd.XL_CELL_TEXT:
            return spell(cell.value)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return spell(bool(cell.value))
        if cell.ctype not in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            return ""
        if shown := self._shown[cell.xf_index]:
            return f"{TYPED}{shown.text(cell.value)}"
        if cell_formats.is_duration(self._codes[cell.xf_index]):
            return spell(datetime.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_NUMBER or not 0 <= cell.value < _LAST_SERIAL:
            return spell(cell.value)
        moment = xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return spell(
            moment.time() if cell.value < 1 else moment if cell.value % 1 else moment.date()
        )


_LAST_SERIAL = 2_950_000  # near the year 9999
