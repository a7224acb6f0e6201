"""Excel workbooks: which sheet holds the table, and its cells."""

import io
import itertools
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from wearcast.core.errors import InputError, OptionError, listing, suggest
from wearcast.tables import limits
from wearcast.tables.cells import Grid, Sheet, spell, tidy
from wearcast.tables.headers import matching
from wearcast.tables.layout import arrange, is_value
from wearcast.tables.source import Source

if TYPE_CHECKING:
    from python_calamine import CalamineWorkbook

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"

_BATCH_CELLS = 200_000
_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_CELL_AT = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*\s)?r\s*=\s*[\"']([A-Za-z]+)(\d+)[^<>]*(?<!/)>")
_USUAL_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: [st]="\w+")*(/?)>')
_LONG_TAG = re.compile(rb"<(?:\w+:)?(?:c|row)\s[^<>]{1000}")
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_ROW = re.compile(rb"<(?:\w+:)?row(?:\s(?:[^<>]*\s)?r\s*=\s*[\"'](\d+)|[\s/>])")
_SHARED = re.compile(rb"t\s*=\s*[\"']s[\"'][^<>]{0,1000}+>\s*<(?:\w+:)?v>\s*(\d{1,9})")


def read_workbook(data: bytes, place: str, source: Source) -> Sheet:
    """The table in an xlsx or xls file."""
    import python_calamine

    try:
        if data.startswith(ZIP):
            _check_size(zipfile.ZipFile(io.BytesIO(data)), place)
        book = python_calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        name, sheet = _choose(book, place, source)
    except python_calamine.PasswordError:
        raise InputError(f"{place} is protected by a password. Save a copy without it") from None
    except InputError:
        raise
    except BaseException as error:
        damage = (python_calamine.CalamineError, zipfile.BadZipFile, zlib.error, EOFError)
        damage += (OSError, RuntimeError, ValueError, OverflowError)  # type: ignore[assignment]
        # A panic in the Rust library arrives as a BaseException whose class cannot be imported.
        if isinstance(error, damage) or type(error).__name__ == "PanicException":
            raise InputError(f"{place} is damaged, or is not a workbook: {error}") from None
        raise
    kind = "xlsx" if data.startswith(ZIP) else "xls"
    sheet.record = {"format": kind, "sheet": name} | sheet.record
    return sheet


def _choose(book: "CalamineWorkbook", place: str, source: Source) -> tuple[str, Sheet]:
    """The sheet that was named, or else the only one that holds the table."""
    from python_calamine import SheetTypeEnum, SheetVisibleEnum

    def read(name: str) -> Sheet:
        label = place if len(book.sheet_names) == 1 else f"{place}, sheet {name!r}"
        return arrange(_grid(book.get_sheet_by_name(name), label), source.header_row)

    if source.sheet is not None:
        for name in sorted(book.sheet_names, key=lambda name: name != source.sheet):
            if tidy(name).casefold() == tidy(source.sheet).casefold():
                return name, read(name)
        hint = suggest(source.sheet, book.sheet_names)
        raise OptionError("sheet", f"{place} has no sheet {source.sheet!r}. {hint}")
    tables, faults = {}, []
    for about in book.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet and about.visible == SheetVisibleEnum.Visible:
            try:
                sheet = read(about.name)
            except InputError as fault:
                faults.append(fault)
                continue
            tables[about.name] = (_merit(sheet, source), sheet)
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


def _grid(sheet: Any, place: str) -> Grid:
    grid = Grid(place)
    if sheet.start is None:
        return grid
    rows, number = _rows(sheet), 1
    while batch := list(itertools.islice(rows, max(_BATCH_CELLS // sheet.width, 1))):
        grid.add_rows(batch, np.arange(number, number + len(batch)))
        number += len(batch)
    return grid


def _rows(sheet: Any) -> Iterator[list[str]]:
    """Each row from the sheet's first. A name merged down over several rows stands in them all."""
    left = sheet.start[1]
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, column), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and 0 <= column - left < sheet.width:
            merged.setdefault(top, []).append((column - left, bottom))
    running: dict[int, tuple[str, int]] = {}
    for index, cells in enumerate(sheet.iter_rows()):
        row = list(map(spell, cells))
        running = {column: held for column, held in running.items() if held[1] >= index}
        if any(row):
            for column, (text, _) in running.items():
                row[column] = row[column] or text
        running |= {column: (row[column], bottom) for column, bottom in merged.get(index, ())}
        yield row


def _check_size(archive: zipfile.ZipFile, place: str) -> None:
    """Refuse a workbook that would take too much memory, before any of it is built."""
    parts = archive.infolist()
    limits.check(len(parts), limits.WORKBOOK_PARTS, "parts", place)
    unpacked = sum(part.file_size for part in parts)
    limits.check(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked", place)
    names = [part.filename.replace("\\", "/").lower() for part in parts]
    if "xl/workbook.xml" not in names or {"xl/workbook.bin", "content.xml"} & set(names):
        raise InputError(f"{place} is not an xlsx workbook. Save the table as xlsx or CSV")
    lengths = np.zeros(1, dtype=np.int64)
    for part, name in zip(parts, names, strict=True):
        if name.endswith("sharedstrings.xml"):
            lengths = _string_lengths(_pieces(archive, part, place), place)
    for part in parts:
        _check_sheet(_pieces(archive, part, place), lengths, place)


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo, place: str) -> Iterator[bytes]:
    """A part's bytes, cut between rows or strings. Reading them also proves its declared size."""
    with archive.open(part) as stream:
        rest = b""
        while piece := stream.read(2**22):
            piece = rest + piece
            end = max(piece.rfind(b"row>") + 4, piece.rfind(b"si>") + 3, len(piece) - 2**23)
            rest = piece[end:]
            yield piece[:end]
        yield rest


def _string_lengths(pieces: Iterator[bytes], place: str) -> Any:
    lengths = []
    for piece in pieces:
        for declared in re.findall(rb"uniqueCount\s*=\s*[\"'](\d{1,30})", piece):
            limits.check(int(declared), limits.SHEET_CELLS, "strings", place)
        strings = re.split(rb"<(?:\w+:)?si[\s/>]", piece)[1:]
        lengths.append(np.fromiter(map(len, strings), np.int64, len(strings)))
    return np.concatenate([*lengths, [0]])


def _check_sheet(pieces: Iterator[bytes], lengths: Any, place: str) -> None:
    """A sheet is held as a full rectangle, and each cell has its own copy of a shared string."""
    height = width = text = rows = 0
    for piece in pieces:
        if not _ANY_CELL.search(piece):
            continue
        letters, numbers, stated = _extent(piece)
        for name in letters:
            places = enumerate(reversed(name.upper()[:9]))
            width = max(width, sum((letter - 64) * 26**power for power, letter in places))
        if stated:  # cells without an address follow on from the one before
            rows += stated
            width = max(width, *(len(_ANY_CELL.findall(row)) for row in piece.split(b"row>")))
        height = max(height, rows, *(int(number[:20] or 0) for number in numbers), 0)
        limits.check(height * width, limits.SHEET_CELLS, "cells from A1 to its last value", place)
        shared = np.array(_SHARED.findall(piece), dtype="S9").astype(np.int64)
        text += int(lengths[np.minimum(shared, len(lengths) - 1)].sum())
        limits.check(text, limits.UNPACKED_BYTES, "bytes when unpacked", place)


def _extent(piece: bytes) -> tuple[set[bytes], set[bytes], int]:
    """The columns and rows that hold values, and the number of rows if cells lack an address."""
    usual = _USUAL_CELL.findall(piece)
    if len(usual) == piece.count(b"<c") - piece.count(b"<co") and b":c" not in piece:
        return (
            {cell[0] for cell in usual if not cell[2]},
            {cell[1] for cell in usual if not cell[2]},
            0,
        )
    if _LONG_TAG.search(piece):
        raise ValueError("a cell has attributes without end")
    placed = _CELL_AT.findall(piece)
    letters, numbers = {cell[0] for cell in placed}, {cell[1] for cell in placed}
    if len(placed) == len(_CELL.findall(piece)):
        return letters, numbers, 0
    stated = _ROW.findall(piece)
    return letters, numbers.union(stated), max(len(stated), 1)
