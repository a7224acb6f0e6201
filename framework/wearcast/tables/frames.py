"""Tables whose columns already have types: those held in memory, and Parquet files."""

import hashlib
import io
import pickle
import subprocess
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from wearcast.core.errors import InputError, OptionError
from wearcast.data.columns import flat
from wearcast.tables import forks, limits
from wearcast.tables.cells import BLOCK_ROWS, Cells, Sheet, Text, pack, tidy
from wearcast.tables.layout import distinct_headers

PARQUET = b"PAR1"


def read_memory(table: Any, place: str) -> Sheet:
    """The table in a mapping of columns, a data frame, a structured array or a list of rows."""
    named = _named_columns(table)
    if not named:
        raise OptionError("table", "has no columns")
    try:
        arrays = [(str(name), flat(column, f"column {name!r}")) for name, column in named]
    except InputError as error:
        raise OptionError("table", str(error)) from None
    if len({len(array) for _, array in arrays}) > 1:
        sizes = ", ".join(f"{name!r} has {len(array):,}" for name, array in arrays[:12])
        raise OptionError("table", f"the columns must be of one length, but {sizes}")
    sheet = _sheet([(name, _cells(array)) for name, array in arrays], place, first=0)
    digest = hashlib.sha256()
    for name, cells in sheet.columns.items():
        parts = map(str.encode, cells.blocks) if isinstance(cells, Text) else [cells.tobytes()]
        for part in (name.encode(), *parts):
            digest.update(part + b"\n")
    sheet.record = {"format": "memory", "sha256": digest.hexdigest()}
    return sheet


def _named_columns(table: Any) -> list[tuple[Any, Any]]:
    if isinstance(table, Mapping):
        return list(table.items())
    if hasattr(table, "reset_index") and hasattr(table, "columns"):  # pandas
        if any(table.index.names) or table.index.dtype.kind in "Mm" or hasattr(table.index, "freq"):
            table = table.reset_index(allow_duplicates=True)
        return list(table.items())
    if hasattr(table, "get_columns"):  # polars
        return [(column.name, column) for column in table.get_columns()]
    if names := getattr(table, "column_names", None):  # Arrow
        return [(name, table[name]) for name in names]
    if isinstance(table, np.ndarray) and table.dtype.names:
        return [(name, table[name]) for name in table.dtype.names]
    if isinstance(table, list | tuple) and all(isinstance(row, Mapping) for row in table):
        keys = dict.fromkeys(key for row in table for key in row)
        return [(key, [row.get(key) for row in table]) for key in keys]
    kind = type(table).__name__
    raise OptionError("table", f"should be a data frame or columns by name, not a {kind}")


def _cells(array: Any) -> Cells:
    if array.dtype.kind in "iufMm":
        return np.asarray(array)
    return Text.of(array.astype(str) if array.dtype.kind == "S" else array)


def _sheet(columns: list[tuple[str, Cells]], place: str, first: int) -> Sheet:
    if not columns or not (size := len(columns[0][1])):
        raise InputError(f"{place} has no rows of data")
    headers = distinct_headers(tidy(name) for name, _ in columns)
    named = {header: cells for header, (_, cells) in zip(headers, columns, strict=True)}
    return Sheet(place, named, np.arange(first, first + size, dtype=np.int32))


def read_parquet(data: bytes, place: str) -> Sheet:
    """The table in a Parquet file."""
    if forks.polars_is_stuck():
        command = [sys.executable, "-P", "-m", __name__, place]
        reply = subprocess.run(command, input=data, capture_output=True, check=True).stdout
        columns = pickle.loads(reply)  # written by the last lines of this module
        if isinstance(columns, InputError):
            raise columns
    else:
        columns = _parquet_columns(data, place)
    sheet = _sheet(columns, place, first=1)
    sheet.record = {"format": "parquet"}
    return sheet


def _parquet_columns(data: bytes, place: str) -> list[tuple[str, Cells]]:
    import polars as pl

    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        schema, rows = scan.collect_schema(), scan.select(pl.len()).collect().item()
        names = [name for name, kind in schema.items() if not kind.is_nested()]
        limits.check(len(names), limits.COLUMNS, "columns", place)
        limits.check(rows, limits.ROWS, "rows", place)
        limits.check(8 * rows * len(names), limits.FILE_BYTES, "bytes when unpacked", place)
        columns: list[tuple[str, Cells]] = []
        text = 0
        for name in names:
            column = scan.select(pl.nth(schema.names().index(name))).collect().to_series()
            if column.dtype in (pl.String, pl.Categorical, pl.Enum, pl.Binary, pl.Boolean):
                if column.dtype == pl.Binary:
                    column = pl.Series(list(map(_bytes_as_text, column)), dtype=pl.String)
                column = column.cast(pl.String).fill_null("")
                text += int(column.str.len_bytes().cast(pl.Int64).sum())
                limits.check(text, limits.FILE_BYTES, "bytes when unpacked", place)
                parts = (column.slice(i, BLOCK_ROWS).to_list() for i in range(0, rows, BLOCK_ROWS))
                columns.append((name, Text(map(pack, parts))))
            else:
                columns.append((name, _cells(column.to_numpy())))
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{place} is damaged, or is not a Parquet file: {reason}") from None
    return columns


def _bytes_as_text(cell: bytes | None) -> str:
    """Old writers store text as bytes. Anything else, such as a picture, gets a short name."""
    try:
        return (cell or b"").decode()
    except UnicodeDecodeError:
        return f"bytes-{hashlib.sha256(cell or b'').hexdigest()[:16]}"


if __name__ == "__main__":
    try:
        answer: Any = _parquet_columns(sys.stdin.buffer.read(), sys.argv[1])
    except InputError as fault:
        answer = fault
    pickle.dump(answer, sys.stdout.buffer)
