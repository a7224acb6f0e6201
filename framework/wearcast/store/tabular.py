"""The results of a run as tables, whatever its kind."""

import itertools
import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Arrays

Row = dict[str, Any]


@dataclass
class Sheet:
    """Columns of one length, with the units that are known."""

    columns: Arrays
    units: dict[str, str] = field(default_factory=dict)


def sheets(summary: Row, results: Arrays, units: Mapping[str, str]) -> dict[str, Sheet]:
    """The study's main answer first, then the rest of the summary, then each group of results."""
    grouped = dict(_groups(results, units))
    rows: dict[str, list[Row]] = {}
    answer = {key: held for key, held in summary.items() if key not in ("run", "warnings")}
    rows["summary"] = [_flattened(answer, "", {}, rows)]
    both = [name for name in rows if name in grouped and _alike(rows[name], grouped[name])]
    found = {name: _from_rows(rows.pop(name), grouped.pop(name)) for name in both}
    for name in dict.fromkeys(["summary", *rows]):
        found[f"summary/{name}" if name in grouped else name] = _from_rows(rows[name], Sheet({}))
    warnings = Sheet({"warning": np.array(summary["warnings"], np.str_)})
    return found | grouped | {"warnings": warnings}


def _flattened(
    record: Mapping[str, Any], table: str, owner: Row, rows: dict[str, list[Row]]
) -> Row:
    """A record as one row with dotted keys. Each list of records in it joins a table in `rows`.

    The rows of an inner list start with `owner`, the first value of each record around them.
    """
    row, lists = dict(owner), {}
    for key, value in _dotted(record):
        if isinstance(value, list) and value and all(isinstance(x, Mapping) for x in value):
            lists[key] = value
        elif value != []:
            row[key] = value
    if table and lists and len(row) > len(owner):
        key = list(row)[len(owner)]
        owner = owner | {f"{table.rpartition('/')[2]}.{key}": row[key]}
    for key, records in lists.items():
        inner = f"{table}/{key}".lstrip("/")
        target = rows.setdefault(inner, [])
        target += [_flattened(one, inner, owner, rows) for one in records]
    return row


def _dotted(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def _alike(rows: list[Row], stored: Sheet) -> bool:
    """Whether a list of the summary and a group of arrays describe the same things."""
    first = next(iter(rows[0]), "")
    return first in stored.columns and len(stored.columns[first]) == len(rows)


def _from_rows(rows: list[Row], stored: Sheet) -> Sheet:
    """Stored arrays come before the summary, whose null does not tell infinite from unknown."""
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = {
        key: stored.columns[key] if key in stored.columns else _column([r.get(key) for r in rows])
        for key in keys
    }
    return Sheet(columns | stored.columns, stored.units)


def _column(values: list[Any]) -> NDArray[Any]:
    if all(isinstance(value, int | float | None) for value in values):
        return np.array([np.nan if value is None else value for value in values])
    return np.array([_text(value) for value in values])


def _text(value: Any) -> str:
    if value is None or isinstance(value, str):
        return value or ""
    return json.dumps(value, ensure_ascii=False)


def _groups(results: Arrays, units: Mapping[str, str]) -> Iterator[tuple[str, Sheet]]:
    """A table for each group of arrays, and for each array that does not fit its neighbours."""
    groups: dict[str, Arrays] = {}
    for name, array in results.items():
        groups.setdefault(name.rpartition("/")[0] or name, {})[name] = _named(results, name, array)
    for group, arrays in sorted(groups.items()):
        for number, (shape, members) in enumerate(_by_shape(arrays).items()):
            sheet = Sheet({})
            for name, array in members.items():
                column = name.rpartition("/")[2]
                sheet.columns[column] = np.broadcast_to(array, shape).flatten()
                if unit := units.get(f"results/{name}"):
                    sheet.units[column] = unit
            yield (next(iter(members)) if number else group), sheet


def _by_shape(arrays: Arrays) -> dict[tuple[int, ...], Arrays]:
    """Long format: an array along some axes of a larger one is repeated along the rest."""
    shapes = sorted(dict.fromkeys(array.shape for array in arrays.values()), key=len, reverse=True)
    tables: dict[tuple[int, ...], Arrays] = {}
    for name, array in arrays.items():
        for shape in shapes:
            choices = itertools.combinations(range(len(shape)), array.ndim)
            if fits := [axes for axes in choices if tuple(shape[i] for i in axes) == array.shape]:
                # Where sizes leave it open, names go with the rows and numbers with the columns.
                axes = fits[-1 if array.ndim == 1 and array.dtype.kind != "U" else 0]
                spread = [size if i in axes else 1 for i, size in enumerate(shape)]
                tables.setdefault(shape, {})[name] = array.reshape(spread)
                break
    return tables


def _named(results: Arrays, name: str, array: NDArray[Any]) -> NDArray[Any]:
    """A column of whole numbers called `asset` holds rows of `assets`; likewise for others."""
    column = name.rpartition("/")[2]
    names = results.get(f"{column}s/{column}", results.get(f"{column}s/name"))
    refers = names is not None and names.dtype.kind == "U" and array.dtype.kind in "iu"
    return names[array] if names is not None and refers else array
