"""From a source to its table. A file's first bytes say what it is, whatever it is called."""

import hashlib
import logging
from pathlib import Path

import numpy as np

from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.tables import delimited, files, frames, limits, workbook
from wearcast.tables.cells import tidy
from wearcast.tables.date_parts import join_date_parts
from wearcast.tables.source import Source
from wearcast.tables.table import Table

_log = logging.getLogger("wearcast.tables")


def load(source: Source, folder: Path) -> Table:
    """Read the table that `source` names, and keep the rows that its `where` asks for."""
    table = _read(source, folder)
    _log.info("read %d rows from %r", len(table), source.file or "memory")
    for column, wanted in (source.where or {}).items():
        try:
            codes, names = table.codes(column)
        except OptionError as error:
            raise OptionError("where", error.problem) from None
        folded = [name.casefold() for name in names]
        chosen = {tidy(value).casefold(): value for value in wanted}
        for value in sorted(chosen.keys() - set(folded)):
            problem = f"no row of {table.place} has {chosen[value]!r} in {column!r}"
            raise OptionError("where", f"{problem}. {suggest(value, names)}")
        table = table.take(np.isin(codes, [i for i, name in enumerate(folded) if name in chosen]))
    return table


def _read(source: Source, folder: Path) -> Table:
    if source.file is None:
        sheet = frames.read_memory(source.table, "table")
        sheet.record = {"file": "table"} | sheet.record
        return Table(sheet, source)
    try:
        path = files.locate(source.file, folder)
        data = files.read_bytes(path, limits.FILE_BYTES)
    except InputError as error:
        raise OptionError("file", str(error)) from None
    # A name that is not valid in the system's encoding could not be stored or shown.
    name = path.name.encode(errors="surrogateescape").decode(errors="replace")
    if data.startswith((workbook.ZIP, workbook.OLE)):
        sheet = workbook.read_workbook(data, name, source)
    elif data.startswith(frames.PARQUET) and b"\0" in data[:1000]:
        sheet = frames.read_parquet(data, name)
    else:
        sheet = delimited.read_text(data, name, source)
    join_date_parts(sheet)
    sheet.record = {"file": name, "sha256": hashlib.sha256(data).hexdigest()} | sheet.record
    return Table(sheet, source)
