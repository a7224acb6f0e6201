"""From a register's file to the arrays that a run stores.

`readings` has each one's `point`, `time` and `level`. `points` has each one's `location`, `name`,
`nominal`, `installed`, `limit` and `piping_class`. `locations` has `name` and `circuit`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Column, Inputs
from wearcast.studies._shared import (
    DataTable,
    count,
    listing,
    load,
    per_asset,
    register_words,
    store_columns,
    surveys,
    units,
)
from wearcast_plugins.studies.thickness import amounts, columns, names
from wearcast_plugins.studies.thickness.columns import Found
from wearcast_plugins.studies.thickness.keys import RegisterTable
from wearcast_plugins.studies.thickness.places import add_places


def read(keys: RegisterTable, folder: Path, beside: Mapping[str, Column] | None) -> Inputs:
    """`beside` holds the columns that a `[threshold]` asks for, and is None without that table."""
    if keys.thickness and keys.depth:
        raise wc.OptionError("data.depth", "give this or thickness, but not both")
    table = load(keys, folder)
    found, named = _roles(keys, table, beside)
    time, level, stated, locate = surveys.stack(table, found.surveys, keys)
    time, rows = _in_years_or_days(found, time), len(table)
    taken = np.isfinite(level) & keys.within(time, table.place)
    if (undated := taken & np.isnan(time)).any():
        raise wc.InputError(
            f"{locate(int(undated.argmax()), 'time')}: this reading has no date. Fill it in"
        )
    if not taken.any():
        raise wc.InputError(f"{table.place} has no readings, from {locate(0, 'value')} on")
    is_read = taken.reshape(-1, rows).any(axis=0)
    names.check_blanks(table, named, is_read)
    if (unread := np.isnan(level[:rows]) & ~np.isnan(time[:rows]) & ~is_read).any():
        table.warnings.append(
            f"Left out {count(int(unread.sum()), 'row')} with no number for a reading, the first "
            f"at {locate(int(unread.argmax()), 'value')}. A note there is not read."
        )

    inputs = Inputs()
    point = add_places(inputs, found, keys, named, taken)
    taken &= point >= 0
    each = (point, time, len(inputs.arrays["points/location"]))

    def by_point(key: str, cells: Any, unit: str | None = None) -> None:
        column = _limit_column(found) if key == "limit" else found.roles.get(key)
        if column is None:  # also `installed`, since a replaced spool has a second date
            own = per_asset.latest_of_each(cells, *each)[0]
        else:
            own = per_asset.column_by_asset(table, column, cells, each)
        inputs.add(f"points/{key}", own, unit)

    wall, least = (amounts.amount(found, keys, key) for key in ("nominal", "minimum"))
    given = amounts.unit_of_readings(found, keys, keys.unit or stated, level[taken], wall, least)
    if keys.unit and stated and units.differ(keys.unit, stated):
        raise wc.OptionError("unit", f"is {keys.unit}, but {table.place} says {stated}")
    unit = amounts.working_unit(given)
    scale = float(amounts.in_unit("unit", (np.ones(1), given), unit)[0])
    inputs.add("readings/point", point[taken])
    inputs.add("readings/time", time[taken], None if time.dtype.kind == "M" else "year")
    inputs.add("readings/level", scale * level[taken], unit)
    inputs.add("are_depths", found.deep)
    nominal = amounts.in_unit("nominal", wall, given) if wall and unit != "%" else None
    by_point("nominal", scale * _or(nominal, 100 if unit == "%" else np.nan, rows), unit)
    by_point("installed", amounts.installation(found, keys, time.dtype.kind == "M"))
    by_point("piping_class", amounts.piping_classes(found, keys))
    if beside is None:
        if (limit := amounts.limits(found, keys, given, wall)) is None:
            raise _no_limit(found)
        by_point("limit", np.where(limit > 0, scale * limit, np.nan), unit)  # 0 stands for a blank
    store_columns(inputs, per_asset.values_by_asset(table, beside or {}, each))
    _warn_of_unused(found, inputs)
    inputs.sources = [
        table.record() | {"found": _in_words(found, named), "warnings": table.warnings}
    ]
    return inputs


def _roles(
    keys: RegisterTable, table: DataTable, beside: Mapping[str, Column] | None
) -> tuple[Found, names.Names]:
    found = columns.given_columns(keys, table)
    for key, column in (beside or {}).items():
        per_asset.find_for(key, table, column)
        if key == "threshold.wall" and keys.nominal is None:
            found.roles["nominal"] = column
        found.take(column)
    for column in keys.thickness or keys.depth or ():
        per_asset.find_for("depth" if keys.depth else "thickness", table, column)
    times = columns.find_times(found, keys)
    named = names.likely_names(found, keys)
    when = np.zeros(len(table))
    for time in times:
        when = when if isinstance(time, np.datetime64) else table.times(time)

        def varies(header: str, when: Any = when) -> bool:
            cells = np.unique(table.numbers(header), return_inverse=True)[1]
            return names.distinct(table, named.location, cells) > 1.2 * names.distinct(
                table, named.location
            )

        columns.find_readings(found, keys, time, varies)
    columns.find_limits(found, keys, wanted=beside is None)
    return found, names.complete_names(found, keys, named, when)


def _in_years_or_days(found: Found, time: Any) -> Any:
    column, time = found.surveys[0].time, amounts.as_dates(time)
    if time.dtype.kind == "M" or not isinstance(column, str | Column):
        return time
    scale, own = found.table.time_scale(column, None)
    if own is None:
        scale, own = found.table.time_scale(column, "year")
        found.table.warnings.append(f"{found.table.place}: the ages were taken to be in years.")
    if np.nanmin(time, initial=0) < 0:
        raise wc.InputError(
            f"{found.table.where(int(np.nanargmin(time)), column)}: an age cannot be negative"
        )
    return time * scale * units.duration(f"1 {own}", "year")


def _or(values: wc.Array | None, default: float, rows: int) -> wc.Array:
    return np.full(rows, float(default)) if values is None else values


def _limit_column(found: Found) -> Column | None:
    return found.roles.get("minimum") or found.roles.get("max_depth")


def _no_limit(found: Found) -> wc.InputError:
    what, key = ("greatest depth", "max_depth") if found.deep else ("minimum wall", "minimum")
    return found.unclear(f"the {what}", key, [], " to a number or a column")


def _warn_of_unused(found: Found, inputs: Inputs) -> None:
    table = found.table
    for header in found.numeric(register_words.is_limit):
        table.warnings.append(
            f"{table.place}: {header!r} looks like a limit for each location, but is not used. To "
            "use it, name it as the minimum (--minimum) in place of the limit that was given."
        )
    walled = np.isfinite(inputs.arrays["points/nominal"]).any()
    if "in_service" in found.roles and not (walled or found.deep):
        table.warnings.append(
            f"{table.place} has dates of installation but no nominal wall (--nominal), so the "
            "long-term corrosion rate starts from the first reading."
        )


def _in_words(found: Found, named: names.Names) -> str:
    table = found.table
    parts = {
        "locations": [" / ".join(named.location)] if named.location else [],
        "circuits": named.circuit,
        "points": named.point,
        "dates": [table.find(s.time) for s in found.surveys if isinstance(s.time, Column)][:1],
        "depths" if found.deep else "walls": [
            surveys.header_of(table, s.value) for s in found.surveys
        ],
        **{
            key.replace("_", " "): [table.find(column)]
            for key, column in found.roles.items()
            if key != "time"
        },
    }
    took = (f"{role} from {listing(map(repr, own))}" for role, own in parts.items() if own)
    return f"Took {'; '.join(took)}."
