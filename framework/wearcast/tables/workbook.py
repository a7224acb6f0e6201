"""Excel workbooks: which sheet holds the table, and its cells."""

import itertools
import struct
import zipfile
import zlib
from collections.abc import Iterator

from wearcast.core.errors import InputError, OptionError, listing, suggest
from wearcast.tables.cells import Grid, Sheet, tidy
from wearcast.tables.headers import matching
from wearcast.tables.kinds import is_value
from wearcast.tables.layout import arrange
from wearcast.tables.source import Source
from wearcast.tables.spreadsheets import Page, Xls, Xlsx

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_BATCH_CELLS = 200_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, OSError, RuntimeError)
_NONSENSE = (ValueError, OverflowError, LookupError, AssertionError, SyntaxError)
_ENCRYPTED = "EncryptedPackage".encode("utf-16-le")


def read_workbook(data: bytes, place: str, source: Source) -> Sheet:
    """The table in an xlsx or xls file."""
    try:
        book = Xlsx(data, place) if data.startswith(ZIP) else Xls(data)
        name, sheet = _choose(book, place, source)
    except InputError:
        raise
    except BaseException as error:
        if "encrypted" in str(error) or (data.startswith(OLE) and _ENCRYPTED in data):
            raise InputError(
                f"{place} is protected by a password. Save a copy without it"
            ) from None
        # A panic in the Rust library arrives as a BaseException whose class cannot be imported.
        library = type(error).__module__.startswith(("python_calamine", "pyo3", "xlrd"))
        if library or isinstance(error, _DAMAGE + _NONSENSE):
            raise InputError(f"{place} is damaged, or is not a workbook: {error}") from None
        raise
    kind = "xlsx" if data.startswith(ZIP) else "xls"
    sheet.record = {"format": kind, "sheet": name} | sheet.record
    return sheet


def _choose(book: Xlsx | Xls, place: str, source: Source) -> tuple[str, Sheet]:
    """The sheet that was named, or else the only one that holds the table."""

    def read(name: str) -> Sheet:
        label = place if len(book.visible) == 1 else f"{place}, sheet {name!r}"
        return arrange(_grid(book.page(name), label), source.header_row)

    if source.sheet is not None:
        for name in sorted(book.visible, key=lambda name: name != source.sheet):
            if tidy(name).casefold() == tidy(source.sheet).casefold():
                return name, read(name)
        hint = suggest(source.sheet, book.visible)
        raise OptionError("sheet", f"{place} has no sheet {source.sheet!r}. {hint}")
    tables, faults = {}, []
    for name in filter(book.visible.get, book.visible):
        try:
            sheet = read(name)
        except InputError as fault:
            faults.append(fault)
            continue
        tables[name] = (_merit(sheet, source), sheet)
        best = max((merit for merit, _ in tables.values()), default=None)
        tables = {name: entry for name, entry in tables.items() if entry[0] == best}
        if len(tables) > 12:
            break
    if len(tables) > 1:
        names = listing(map(repr, tables), 12)
        raise InputError(f"{place} has tables on several sheets: {names}. Set sheet (--sheet)")
    # A sheet that cannot be read may be the very one that was meant.
    serious = [fault for fault in faults if not str(fault).endswith(("is empty", "its header"))]
    if serious or not tables:
        raise next(iter(serious + faults), InputError(f"{place} has no visible sheet"))
    name, (_, sheet) = tables.popitem()
    return name, sheet


def _merit(sheet: Sheet, source: Source) -> tuple[int, bool]:
    """How many of the columns asked for a sheet has, and whether it holds a table of values."""
    found = sum(bool(matching(name, sheet.columns)) for name in source.named_columns())
    values = [
        sum(map(is_value, itertools.islice(cells, 200))) > 1 for cells in sheet.columns.values()
    ]
    return found, sum(values) > 1


def _grid(page: Page, place: str) -> Grid:
    grid, rows = Grid(place), _rows(page)
    while batch := list(itertools.islice(rows, max(_BATCH_CELLS // max(page.width, 1), 1))):
        numbers, cells = zip(*batch, strict=True)
        grid.add_rows(cells, numbers)
    return grid


def _rows(page: Page) -> Iterator[tuple[int, list[str]]]:
    """Each row with its number. A name merged down over several rows stands in them all."""
    merged: dict[int, list[tuple[int, int]]] = {}
    for top, bottom, column in page.merged:
        if bottom > top and 0 <= column < page.width:
            merged.setdefault(top, []).append((column, bottom))
    running: dict[int, tuple[str, int]] = {}
    for number, row in page.rows:
        if not any(row):
            continue
        running = {column: held for column, held in running.items() if held[1] >= number}
        if running or number in merged:
            row += [""] * (page.width - len(row))
        for column, (text, _) in running.items():
            row[column] = row[column] or text
        running |= {column: (row[column], bottom) for column, bottom in merged.get(number, ())}
        yield number, row
