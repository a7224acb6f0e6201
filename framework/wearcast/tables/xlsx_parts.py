"""The XML parts of an xlsx workbook, checked for size and made ready for calamine.

calamine gives no number formats, and holds a sheet as a full rectangle. So a number whose format
has a unit is rewritten as text, and a sparse sheet has its empty rows and columns taken out.
"""

import contextlib
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree import ElementTree
from xml.sax.saxutils import escape

import numpy as np

from wearcast.core.errors import InputError
from wearcast.tables import limits
from wearcast.tables.cell_formats import BUILT_IN, Shown, unit_of_format

#: Leads a number that was rewritten as text. Unicode sets it aside for a program's own use.
MARK = "\ufdd0"
#: A sheet is packed if that saves this many cells, of 32 bytes each.
_WORTH_PACKING = 1_000_000

_CELL = re.compile(rb"<(?:\w+:)?c(?:\s[^<>]*)?(?<!/)>")
_CELL_AT = re.compile(rb"<(?:\w+:)?c\s(?:[^<>]*\s)?r\s*=\s*[\"']([A-Za-z]+)(\d+)[^<>]*(?<!/)>")
_USUAL_CELL = re.compile(rb'<c r="([A-Z]+)(\d+)"(?: [st]="\w+")*(/?)>')
_LONG_TAG = re.compile(rb"<(?:\w+:)?(?:c|row)\s[^<>]{1000}")
_ANY_CELL = re.compile(rb"<(?:\w+:)?c[\s/>]")
_ROW = re.compile(rb"<(?:\w+:)?row(?:\s(?:[^<>]*\s)?r\s*=\s*[\"'](\d+)|[\s/>])")
_SHARED = re.compile(rb"t\s*=\s*[\"']s[\"'][^<>]{0,1000}+>\s*<(?:\w+:)?v>\s*(\d{1,9})")
_ADDRESS = re.compile(rb"(<(?:\w+:)?c\s(?:[^<>]*\s)?r\s*=\s*[\"'])([A-Za-z]+)(\d+)")
_NUMBER_CELL = re.compile(
    rb"<((?:\w+:)?)c(\s[^<>]{0,1000}+)(?<!/)>\s*(?:<\1f[^<>]*+(?:(?<=/)>|>[^<]*+</\1f>)\s*)?"
    rb"<\1v>([-+.\deE]{1,40})</\1v>"
)
_STYLE = re.compile(rb"\ss\s*=\s*[\"'](\d{1,9})")
_TYPE = re.compile(rb"\st\s*=\s*[\"'](\w*)[\"']")


class Packed(NamedTuple):
    """The new number of each row and column that holds a value, by its true one, from 1."""

    rows: dict[int, int]
    columns: dict[int, int]


def prepared(data: bytes, place: str) -> tuple[bytes, dict[str, Packed]]:
    """The workbook as calamine should get it, and how each sheet was packed, by name.

    One that would take too much memory is refused before any of it is built.
    """
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check(len(archive.infolist()), limits.WORKBOOK_PARTS, "parts", place)
    unpacked = sum(part.file_size for part in archive.infolist())
    limits.check(unpacked, limits.UNPACKED_BYTES, "bytes when unpacked", place)
    named = [(part.filename.replace("\\", "/").lower(), part) for part in archive.infolist()]
    parts = dict(named)
    if "xl/workbook.xml" not in parts or {"xl/workbook.bin", "content.xml"} & parts.keys():
        raise InputError(f"{place} is not an xlsx workbook. Save the table as xlsx or CSV")
    lengths = np.zeros(1, dtype=np.int64)
    for name, part in named:
        if name.endswith("sharedstrings.xml"):
            lengths = _string_lengths(_pieces(archive, part), place)
    surveys = {name: _survey(_pieces(archive, part), lengths, place) for name, part in named}
    packed = {name: found for name, found in surveys.items() if found}

    def elements(name: str, tag: str) -> list[ElementTree.Element]:
        if name not in parts:
            return []
        limits.check(parts[name].file_size, limits.STYLE_BYTES, f"bytes in {name}", place)
        return ElementTree.fromstring(archive.read(parts[name])).findall(tag)

    codes = BUILT_IN | {
        int(each.get("numFmtId", -1)): each.get("formatCode", "")
        for each in elements("xl/styles.xml", "{*}numFmts/*")
    }
    units = {key: unit_of_format(code) for key, code in codes.items()}
    styles = enumerate(elements("xl/styles.xml", "{*}cellXfs/*"))
    shown = {i: unit for i, style in styles if (unit := units.get(int(style.get("numFmtId", 0))))}
    if not (shown or packed):
        return data, {}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for name, part in parts.items():
            with copy.open(part.filename, "w") as stream:
                for piece in _pieces(archive, part):
                    piece = _with_units(piece, shown) if shown else piece
                    stream.write(_renumbered(piece, packed[name]) if name in packed else piece)
    targets = {
        link.get("Id"): "xl/" + link.get("Target", "").lower().lstrip("/").removeprefix("xl/")
        for link in elements("xl/_rels/workbook.xml.rels", "*")
    }
    return buffer.getvalue(), {
        sheet.get("name", ""): packed[targets[link]]
        for sheet in elements("xl/workbook.xml", "{*}sheets/*")
        for key, link in sheet.items()
        if key.endswith("}id") and targets.get(link) in packed
    }


def _with_units(piece: bytes, shown: dict[int, Shown]) -> bytes:
    def rewritten(cell: re.Match[bytes]) -> bytes:
        space, attributes, stored = cell.groups()
        style = _STYLE.search(attributes)
        unit = shown.get(int(style[1]) if style else 0)
        if unit and _TYPE.findall(attributes) in ([], [b"n"]):
            with contextlib.suppress(ValueError):
                text = escape(MARK + unit.text(stored.decode())).encode()
                head = b'<%sc%s t="str">' % (space, _TYPE.sub(b"", attributes))
                return head + b"<%sv>%s</%sv>" % (space, text, space)
        return cell[0]

    return _NUMBER_CELL.sub(rewritten, piece)


def _renumbered(piece: bytes, packed: Packed) -> bytes:
    def rewritten(cell: re.Match[bytes]) -> bytes:
        # A cell that has no value is passed over, wherever it stands.
        column, row = packed.columns.get(_column(cell[2]), 1), packed.rows.get(int(cell[3]), 1)
        letters = b""
        while column:
            column, letter = divmod(column - 1, 26)
            letters = bytes([65 + letter]) + letters
        return b"%s%s%d" % (cell[1], letters, row)

    return _ADDRESS.sub(rewritten, piece)


def _column(letters: bytes) -> int:
    places = enumerate(reversed(letters.upper()[:9]))
    return sum((letter - 64) * int(26**power) for power, letter in places)


def _pieces(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> Iterator[bytes]:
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


def _survey(pieces: Iterator[bytes], lengths: Any, place: str) -> Packed | None:
    """How to pack a sheet, if that pays. Each cell has its own copy of a shared string."""
    rows: set[int] = set()
    columns: set[int] = set()
    text = counted = widest = whole = used = 0
    for piece in pieces:
        if not _ANY_CELL.search(piece):
            continue
        letters, numbers, stated = _extent(piece)
        columns.update(map(_column, letters))
        rows.update(int(number[:20] or 0) for number in numbers)
        if stated:  # cells without an address follow on from the one before
            counted += stated
            widest = max(widest, *(len(_ANY_CELL.findall(row)) for row in piece.split(b"row>")))
        whole = max([counted, *rows]) * max([widest, *columns])
        used = whole if counted else len(rows) * len(columns)
        limits.check(used, limits.SHEET_CELLS, "cells in the rows and columns that it uses", place)
        shared = np.array(_SHARED.findall(piece), dtype="S9").astype(np.int64)
        text += int(lengths[np.minimum(shared, len(lengths) - 1)].sum())
        limits.check(text, limits.UNPACKED_BYTES, "bytes when unpacked", place)
    if whole - used < _WORTH_PACKING:
        return None
    return Packed(*({old: new for new, old in enumerate(sorted(s), 1)} for s in (rows, columns)))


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
