"""Columns that hold one value for each asset, such as its own limit."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core import units
from wearcast.core.errors import OptionError, count
from wearcast.data.columns import Labels, as_times
from wearcast.tables import register_words
from wearcast.tables.source import Column
from wearcast.tables.surveys import unit_of
from wearcast.tables.table import Table


def latest_of_each(
    cells: NDArray[Any], owner: NDArray[np.intp], times: NDArray[Any], assets: int
) -> tuple[NDArray[Any], NDArray[np.intp]]:
    """Each asset's value at the latest time that has one, and the rows that say otherwise.

    `owner` and `times` go with the readings, of which a row may hold several.
    """
    cells = np.resize(cells, len(owner))
    blank = np.array({"U": "", "M": "NaT"}.get(cells.dtype.kind, np.nan), cells.dtype)
    stated = np.flatnonzero((owner >= 0) & (cells == cells) & (cells != blank))
    # Rows without a time come first, and of rows at one time the order in the file is no guide.
    stated = stated[np.lexsort((cells[stated], times[stated], ~np.isnan(times[stated])))]
    found = np.full(assets, blank)
    found[owner[stated]] = cells[stated]
    return found, stated[cells[stated] != found[owner[stated]]]


def column_by_asset(
    table: Table,
    column: str | Column,
    cells: NDArray[Any],
    readings: tuple[NDArray[np.intp], NDArray[Any], int],
) -> NDArray[Any]:
    """`latest_of_each` of a column's `cells`, with a warning if they change within an asset."""
    found, others = latest_of_each(cells, *readings)
    if len(others):
        assets = count(len(np.unique(readings[0][others])), "asset")
        table.warnings.append(
            f"{table.where(int((others % len(table)).min()), column)} is not the only value that "
            f"its asset has there. The latest was used, for {assets}."
        )
    return found


def find_for(key: str, table: Table, column: Column) -> str:
    """The header of a column that a key outside `[data]` names."""
    try:
        return table.find(column)
    except OptionError as error:
        raise OptionError(key, error.problem) from None


def cells_of(table: Table, column: Column) -> tuple[NDArray[Any], str | None]:
    """A column of numbers with their unit, or else of words."""
    if table.kind(column) == "text":
        return table.labels(column), None
    return table.numbers(column), unit_of(table, column)


def values_beside(
    table: Table, columns: Mapping[str, Column], found: Mapping[str, Any]
) -> dict[str, tuple[NDArray[Any], str | None]]:
    """By key, each asset's value and the unit. `found` holds the arguments of `Paths`."""
    return values_by_asset(table, columns, _readings(found))


def values_by_asset(
    table: Table,
    columns: Mapping[str, Column],
    readings: tuple[NDArray[np.intp], NDArray[Any], int],
) -> dict[str, tuple[NDArray[Any], str | None]]:
    """The same, given each reading's asset and time, and the number of assets."""
    beside = {}
    for key, column in columns.items():
        cells, unit = cells_of(table, column)
        beside[key] = column_by_asset(table, column, cells, readings), unit
    return beside


def with_nominal(table: Table, column: Column, found: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `Paths` that change when each asset gains its nominal level at age zero."""
    (owner, times, assets), start = _readings(found), found["in_service"]
    if start is None and times.dtype.kind == "M":
        raise OptionError("nominal", "needs in_service (--in-service), the date at which it held")
    start = np.resize(as_times(np.ravel([0 if start is None else start]), "in_service"), len(times))
    if start.dtype.kind != times.dtype.kind:
        raise OptionError("in_service", "should be a date if the times are, and else a number")
    levels, own, unit = table.numbers(column), unit_of(table, column), found["source"]["value_unit"]
    levels = units.convert(levels, own, unit) if own and unit else levels
    nominal = column_by_asset(table, column, levels, (owner, times, assets))
    zero = latest_of_each(start, owner, times, assets)[0]
    # A wall that was measured when new needs no stand-in.
    wanted = np.isfinite(nominal) & ~np.isnan(zero)
    wanted[owner[(owner >= 0) & (times == zero[owner]) & np.isfinite(found["value"])]] = False
    new = np.flatnonzero(wanted)
    row = np.r_[np.arange(len(owner)), np.unique(owner, return_index=True)[1][-assets:][new]]
    locate, names = found["locate"], found["asset"].names if found["asset"] else ("asset",)
    return {
        "time": np.concatenate([times, zero[new]]),
        "value": np.r_[found["value"], nominal[new]],
        "asset": Labels(owner[row], names),
        "in_service": np.concatenate([start, zero[new]]),
        "locate": lambda reading, role: locate(int(row[reading]), role),
    }


def warn_of_unused_limits(table: Table, used: Collection[Any], flag: bool = True) -> None:
    """A column that looks like a limit is never left out in silence. `flag`: rul has one."""
    for header in table.columns:
        if (
            header not in used
            and register_words.is_limit(header)
            and table.kind(header) == "number"
        ):
            by_flag = f'--threshold "{header}", or ' * flag
            table.warnings.append(
                f"{table.place}: {header!r} looks like a limit for each asset, but is not used. To "
                f'use it, give {by_flag}level = {{ column = "{header}" }}.'
            )


def _readings(found: Mapping[str, Any]) -> tuple[NDArray[np.intp], NDArray[Any], int]:
    times, labels = found["time"], found["asset"]
    if not labels:
        return np.zeros(len(times), np.intp), times, 1
    return labels.codes, times, len(labels.names)
