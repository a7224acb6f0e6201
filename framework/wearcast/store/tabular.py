"""The results of a run as tables, whatever its kind."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.store.compare import leaves
from wearcast.store.record import Arrays, Run


@dataclass
class Sheet:
    """Columns of one length, with the units that are known."""

    columns: Arrays
    units: dict[str, str] = field(default_factory=dict)


def sheets(run: Run) -> dict[str, Sheet]:
    """The lists of the summary, then its single values, then the other results, by group.

    The first is thus the study's main answer.
    """
    grouped = dict(_groups(run))
    listed = {key: held for key, held in run.summary.items() if _is_records(held)}
    found = {key: _from_records(held, grouped.pop(key, None)) for key, held in listed.items()}
    single = {key: held for key, held in run.summary.items() if key not in listed}
    single = {key: held for key, held in single.items() if key not in ("run", "warnings")}
    found["summary"] = _from_records([dict(leaves(single))], None)
    found |= {name: sheet for name, sheet in grouped.items() if name not in found}
    return found | {"warnings": Sheet({"warning": np.array(run.warnings, dtype=np.str_)})}


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, Mapping) for x in value)


def _from_records(records: list[Mapping[str, Any]], stored: Sheet | None) -> Sheet:
    """Stored arrays come before the summary, whose null does not tell infinite from unknown."""
    keys = dict.fromkeys(key for record in records for key in record)
    if stored is None or any(len(array) != len(records) for array in stored.columns.values()):
        stored = Sheet({})
    columns = {
        key: stored.columns[key]
        if key in stored.columns
        else _column([r.get(key) for r in records])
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


def _groups(run: Run) -> Iterator[tuple[str, Sheet]]:
    """A table for each group of arrays, and for each array that does not fit its neighbours."""
    groups: dict[str, Arrays] = {}
    for name, array in run.results.items():
        groups.setdefault(name.rpartition("/")[0] or name, {})[name] = _named(run, name, array)
    for group, arrays in groups.items():
        for number, (shape, members) in enumerate(_by_shape(arrays).items()):
            sheet = Sheet({})
            for name, array in members.items():
                column = name.rpartition("/")[2]
                sheet.columns[column] = np.broadcast_to(array, shape).flatten()
                if unit := run.units.get(f"results/{name}"):
                    sheet.units[column] = unit
            yield (next(iter(members)) if number else group), sheet


def _by_shape(arrays: Arrays) -> dict[tuple[int, ...], Arrays]:
    """Long format: an array that runs along one axis of a larger one is repeated along the rest."""
    shapes = sorted(dict.fromkeys(array.shape for array in arrays.values()), key=len, reverse=True)
    tables: dict[tuple[int, ...], Arrays] = {}
    for name, array in arrays.items():
        for shape in shapes:
            starts = [i for i in range(len(shape) + 1) if shape[i : i + array.ndim] == array.shape]
            if shape == array.shape or len(starts) == 1 or not array.ndim:
                after = (1,) * (len(shape) - starts[0] - array.ndim)
                tables.setdefault(shape, {})[name] = array.reshape(array.shape + after)
                break
    return tables


def _named(run: Run, name: str, array: NDArray[Any]) -> NDArray[Any]:
    """A column of whole numbers called `asset` holds rows of `assets`; likewise for others."""
    column = name.rpartition("/")[2]
    names = run.results.get(f"{column}s/{column}", run.results.get(f"{column}s/name"))
    refers = names is not None and names.dtype.kind == "U" and array.dtype.kind in "iu"
    return names[array] if names is not None and refers else array
