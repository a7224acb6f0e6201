"""Text files: which delimiter they use, and their cells.

The standard library splits the text. It keeps the true line of each row, and unlike a reader with
a thread pool it still works in a forked process.
"""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

import numpy as np

from wearcast.core.errors import InputError
from wearcast.tables import limits
from wearcast.tables.cells import DIGIT, TYPED, Grid, Sheet
from wearcast.tables.files import find_encoding
from wearcast.tables.kinds import is_value
from wearcast.tables.layout import arrange
from wearcast.tables.source import Source

_CHUNK = 2**18
_SAMPLE_LINES = 400
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[\s,;]*', re.I)
_ONE_CELL = re.compile(r'(?:"((?:[^"]|"")*+)")?\n?')
_CLOCK = r"\d\d?:\d\d\S*(?: [AP]M\b)?"
# Between spaces, a date keeps its time of day and a header its unit. A no-break space is no gap.
_WORD = re.compile(
    rf'"([^"]*+)"(?!\S)|([\d/.-]{{8,10}} {_CLOCK}|\S+(?: \[[^]]{{1,30}}\]| \(\S+\))?)', re.ASCII
)
_FOREIGN = {
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed with gzip",
    b"\x89HDF": "an HDF5 file",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
}


def read_text(data: bytes, place: str, source: Source) -> Sheet:
    """The table in a CSV, tab-separated or space-separated file."""
    for start, kind in _FOREIGN.items():
        if data.startswith(start):
            raise InputError(f"{place} is {kind}. Save the table as CSV, xlsx or Parquet")
    remedy = 'Set encoding (--encoding), such as "cp1250", "cp1251" or "gbk", or save it as UTF-8'
    encoding, warnings = find_encoding(data, source.encoding, place, remedy)
    stream = io.TextIOWrapper(io.BytesIO(data), encoding)
    sample = list(itertools.islice(_lines(stream, place), _SAMPLE_LINES))
    _refuse_markup("".join(sample), place)
    if all(map(_ONE_CELL.fullmatch, sample)) and any(map(DIGIT.search, sample)):
        stream = _unwrapped(stream, place)
        sample = list(itertools.islice(_lines(stream, place), _SAMPLE_LINES))
    hint = _EXCEL_HINT.fullmatch(sample[0]) if sample else None
    delimiter = source.delimiter or (hint[1] if hint else _find_delimiter(sample))
    stream.seek(0)
    if hint:
        stream.readline()
    grid = _split(stream, delimiter, 2 if hint else 1, place)
    sheet = arrange(grid, source.header_row, delimiter[0])
    sheet.record = {"format": "text", "encoding": encoding, "delimiter": delimiter} | sheet.record
    sheet.warnings[:0] = warnings
    return sheet


def _unwrapped(stream: TextIO, place: str) -> "io.TextIOWrapper[io.BytesIO]":
    """A spreadsheet that expected another delimiter saves each line as one cell, in quotes."""
    stream.seek(0)
    plain = io.BytesIO()
    for line in _lines(stream, place):
        cell = _ONE_CELL.fullmatch(line)
        plain.write((cell[1].replace('""', '"') + "\n" if cell and cell[1] else line).encode())
    plain.seek(0)
    return io.TextIOWrapper(plain, "utf-8")


def _refuse_markup(sample: str, place: str) -> None:
    if re.match(r'\s*(<(!doctype|html|table|\?xml|meta)|\[?\s*\{\s*")', sample[:1000], re.I):
        raise InputError(f"{place} holds HTML, XML or JSON. Save the table as CSV or xlsx")
    if len(re.findall(r"[\x01-\x08\x0e-\x19]", sample[:10_000])) > 10:
        raise InputError(f"{place} is not text, a workbook or a Parquet file")


def _lines(stream: TextIO, place: str) -> Iterator[str]:
    while line := stream.readline(limits.LINE_CHARACTERS + 1):
        limits.check(len(line), limits.LINE_CHARACTERS, "characters in one line", place)
        yield line


def _aligned(line: str) -> list[str]:
    return re.split(r"\s{2,}", line.strip())


def _words(line: str) -> list[str]:
    line = line.removeprefix("# ")
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


#: Columns that are aligned by two spaces or more may hold text with single spaces.
_BETWEEN_SPACES = {" ": _words, "  ": _aligned}


def _find_delimiter(sample: list[str]) -> str:
    """The delimiter that lays bare the most numbers and dates, in rows of equal length."""
    lines = [line[:20_000] for line in sample if line.strip()]
    lines = lines if len(lines) <= 60 else lines[-60:]

    def merit(delimiter: str) -> tuple[int, int]:
        between_spaces = _BETWEEN_SPACES.get(delimiter)
        rows = list(map(between_spaces or (lambda line: next(_reader([line], delimiter))), lines))
        widths = Counter(len(row) for row in rows if len(row) > 1)
        width, regular = widths.most_common(1)[0] if widths else (0, 0)
        values = [sum(is_value(cell.strip()) for cell in row) for row in rows if len(row) == width]
        # Commas and spaces also stand inside numbers, so the other delimiters go first.
        split = sum(len(row) > 1 and any(is_value(cell.strip()) for cell in row) for row in rows)
        if delimiter in ";\t|" and 2 * split > sum(bool(DIGIT.search(line)) for line in lines):
            return 10**9 + sum(values), regular
        return sum(values), regular

    if lines and all(",\t" in line for line in lines[-3:]):
        return ","
    return max([*",;\t|", *_BETWEEN_SPACES], key=merit)


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True)


def _split(stream: TextIO, delimiter: str, number: int, place: str) -> Grid:
    grid, rest = Grid(place), _lines(stream, place)
    while chunk := stream.read(_CHUNK):
        chunk = (chunk + next(rest, "")).replace(TYPED, "").removesuffix("\n")
        numbers = np.arange(number, number + chunk.count("\n") + 1)
        if blocks := _plain_columns(chunk, delimiter, len(numbers)):
            grid.add_blocks(blocks, numbers)
        elif split := _BETWEEN_SPACES.get(delimiter):
            plain = delimiter == " " and chunk.isascii() and not re.search(r'[":\[(#]', chunk)
            lines = chunk.split("\n")
            grid.add_rows([line.split() if plain else split(line) for line in lines], numbers)
        else:
            number += _add_rows(grid, chunk.split("\n"), rest, delimiter, number)
            continue
        number += len(numbers)
    return grid


def _plain_columns(chunk: str, delimiter: str, rows: int) -> list[str] | None:
    """The quick way, for rows of equal length without quotes: reorder the bytes by column."""
    if '"' in chunk or delimiter in _BETWEEN_SPACES or not delimiter.isascii():
        return None
    text = np.frombuffer(f"{chunk}\n".encode(), np.uint8)
    ends = np.flatnonzero((text == ord(delimiter)) | (text == ord("\n")))
    width = len(ends) // rows
    if len(ends) % rows or (text[ends[width - 1 :: width]] != ord("\n")).any():
        return None
    sizes = np.diff(ends, prepend=-1).reshape(rows, width).T.ravel()
    new_ends = np.cumsum(sizes) - 1
    shifts = (ends.reshape(rows, width).T.ravel() - new_ends).astype(np.int32)
    moved = text[np.repeat(shifts, sizes) + np.arange(len(text), dtype=np.int32)]
    moved[new_ends] = ord("\n")
    edges = itertools.pairwise([-1, *new_ends[rows - 1 :: rows]])
    return [moved[before + 1 : end].tobytes().decode() for before, end in edges]


def _add_rows(
    grid: Grid, lines: list[str], rest: Iterator[str], delimiter: str, number: int
) -> int:
    """Add these lines, and any more that their last cell spans. Returns how many."""
    reader = _reader(itertools.chain((f"{line}\n" for line in lines), rest), delimiter)
    rows: list[list[str]] = []
    numbers, done = [], 0
    try:
        while done < len(lines):
            row = next(reader)
            spans = reader.line_num > done + 1
            if spans and _swallows_rows(row, len(rows[-1]) if rows else len(row), delimiter):
                raise csv.Error
            rows.append(row)
            numbers.append(number + done)
            done = reader.line_num
    except csv.Error:
        problem = "a quotation mark opens a cell that is never closed, or a cell is far too long"
        raise InputError(f"{grid.place}, row {number + done}: {problem}") from None
    grid.add_rows(rows, numbers)
    return done


def _swallows_rows(row: list[str], width: int, delimiter: str) -> bool:
    inside = (line for cell in row if "\n" in cell for line in cell.split("\n"))
    return any(
        line.count(delimiter) >= max(width - 1, 1)
        and any(is_value(cell) for cell in line.split(delimiter))
        for line in inside
    )
