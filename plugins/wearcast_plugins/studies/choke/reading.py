"""A choke study's files, as arrays in SI units."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Column, Inputs
from wearcast.studies._shared import (
    DataTable,
    count,
    load,
    per_asset,
    second_series,
    store_columns,
    suggest,
    units,
)
from wearcast_plugins.studies._valve_curve import Curve
from wearcast_plugins.studies.choke.keys import PHASES, CurveFile, Record, WellTests
from wearcast_plugins.studies.choke.level import FEWEST_READINGS

_ONE_ASSET = "asset"


def add_record(
    inputs: Inputs, data: Record, folder: Path, time_unit: str | None, limits: Mapping[str, Column]
) -> None:
    """Put the rows under `record/`, by asset and then by time, and the names in `assets`.

    `limits` holds the columns that the threshold asks for.
    """
    table = data.select(load(data, folder))
    time, stated = table.times(data.time), None
    if time.dtype.kind != "M":  # a unit that a study can name is kept, for the times that it gives
        stated = table.time_scale(data.time, None)[1]
        time = time * table.time_scale(data.time, stated or time_unit)[0]
    owner, names = table.codes(data.asset) if data.asset else (np.zeros(len(time), int), ())
    columns, unit_of = _columns(table, data)
    placed = ~np.isnan(time) & (owner >= 0)
    if not placed.any():
        raise wc.InputError(
            f"{table.place} has no row with a time, among those that were asked for"
        )
    if not placed.all():
        first = table.where(int(placed.argmin()), data.time)
        lacking = count(int(np.sum(~placed)), "row")
        table.warnings.append(
            f"Left out {lacking} without a time or an asset, the first at {first}."
        )
    rows = np.flatnonzero(placed)
    rows = rows[np.lexsort((time[rows], owner[rows]))]
    _check_repeats(table, data, rows, owner, time, list(columns.values()))
    rows = _without_strays(table, data, rows, owner, time)
    inputs.add("assets", names or [_ONE_ASSET])
    for name, values in {
        "asset": owner,
        "time": time,
        "row": table.row_numbers(),
        **columns,
    }.items():
        inputs.add(f"record/{name}", values[rows], unit_of.get(name))
    if stated:
        inputs.units["record/time"] = stated
    used = {per_asset.find_for(key, table, column) for key, column in limits.items()}
    each = (owner, time, len(names) or 1)
    store_columns(inputs, per_asset.values_by_asset(table, limits, each))
    per_asset.warn_of_unused_limits(table, used, flag=False)
    _add_source(inputs, table)


def add_curve(inputs: Inputs, group: str, curve: Curve | CurveFile, folder: Path, key: str) -> None:
    if isinstance(curve, Curve):
        opening, cv = np.array(curve.opening), units.convert(curve.cv, curve.unit, "Cv")
        if len(opening) != len(cv):
            raise wc.OptionError(key, f"has {count(len(opening), 'opening')} but {len(cv)} of cv")
    else:
        table = load(curve, folder)
        opening, cv = table.numbers(curve.opening, "%"), _cv(table, curve.cv)
        _add_source(inputs, table)
    points = np.unique(np.column_stack([opening, cv])[~np.isnan(opening + cv)], axis=0)
    if len(points) < 2 or points.min() < 0 or points[-1, 0] > 100:
        raise wc.OptionError(
            key, "needs two points or more, at openings from 0 to 100 and Cv from 0"
        )
    steps = np.diff(points, axis=0)
    if (wrong := (steps[:, 0] == 0) | (steps[:, 1] < 0)).any():
        at = points[wrong.argmax() + 1, 0]
        raise wc.OptionError(key, f"needs one Cv for each opening, never falling. Check {at:g} %")
    inputs.add(f"{group}/opening", points[:, 0], "%")
    inputs.add(f"{group}/cv", points[:, 1], "Cv")


def add_well_tests(inputs: Inputs, tests: WellTests, folder: Path, time_unit: str | None) -> None:
    table, names = load(tests, folder), inputs.arrays["assets"].tolist()
    time, cv = table.times(tests.time), _cv(table, tests.cv)
    if time.dtype.kind != inputs.arrays["record/time"].dtype.kind:
        raise wc.OptionError(
            "well_tests.time", "must be dates if the record's times are, else numbers"
        )
    if time.dtype.kind != "M":
        time = time * table.time_scale(tests.time, inputs.units.get("record/time", time_unit))[0]
    if tests.asset is None and len(names) > 1:
        raise wc.OptionError("well_tests.asset", "is required, since the record has several assets")
    owner = np.zeros(len(cv), dtype=np.intp)
    if tests.asset is not None and names != [_ONE_ASSET]:
        index = {name: i for i, name in enumerate(names)}
        owner[:] = [index.get(label, -1) for label in table.labels(tests.asset).tolist()]
    if (cv <= 0).any():
        raise wc.InputError(
            f"{table.where(int((cv <= 0).argmax()), tests.cv)}: Cv must be positive"
        )
    kept = (owner >= 0) & ~np.isnan(time) & ~np.isnan(cv)
    if gaps := int(np.sum((owner >= 0) & ~kept)):
        table.warnings.append(f"Left out {count(gaps, 'well test')} with a gap in {table.place}.")
    for name, values in {"asset": owner, "time": time, "cv": cv}.items():
        inputs.add(f"well_tests/{name}", values[kept], "Cv" if name == "cv" else None)
    _add_source(inputs, table)


def check_asset(name: str, inputs: Inputs, data: Record, key: str) -> None:
    """Refuse a misspelt name. With `assets` narrowed, a name may well belong to another asset."""
    names = inputs.arrays["assets"].tolist()
    if name not in names and data.assets is None:
        raise wc.OptionError(key, f"the record has no asset {name!r}. {suggest(name, names)}")


def _add_source(inputs: Inputs, table: DataTable) -> None:
    inputs.sources.append(table.record())


def _columns(table: DataTable, data: Record) -> tuple[dict[str, wc.Array], dict[str, str]]:
    found: dict[str, tuple[wc.Array, str]] = {}
    if data.hours_open:
        found["hours_open"] = table.numbers(data.hours_open, "hour"), "hour"
    if data.opening:
        found["opening"] = table.numbers(data.opening, "%"), "%"
        if not table.unit(data.opening) and 0 < np.nanmax(found["opening"][0], initial=0) <= 1:
            raise wc.OptionError(
                "data.opening", 'is never above 1. Give its unit: "%", or "1" for a fraction'
            )
    if data.cv:
        found["cv"] = _cv(table, data.cv), "Cv"
    if data.temperature:
        _unit(table, data.temperature, "temperature", "degC")
        found["temperature"] = table.numbers(data.temperature, "K"), "K"
    for phase in PHASES:
        if column := getattr(data, phase):
            found[phase] = _flow(table, column, phase)
    if data.upstream_pressure:
        inlet = _absolute(table, data.upstream_pressure, "upstream_pressure")
        found["upstream_pressure"] = inlet, "Pa"
        if data.downstream_pressure:
            outlet = _absolute(table, data.downstream_pressure, "downstream_pressure")
            found["pressure_drop"] = inlet - outlet, "Pa"
    if data.pressure_drop:
        unit = _unit(table, data.pressure_drop, "pressure_drop", "bar")
        # A difference has no datum, even where an export heads it barg.
        drop = table.numbers(data.pressure_drop, "Pa") - units.convert(0, unit, "Pa")
        found["pressure_drop"] = drop, "Pa"
    return {k: held[0] for k, held in found.items()}, {k: held[1] for k, held in found.items()}


def _unit(table: DataTable, column: Column, key: str, example: str) -> str:
    if unit := table.unit(column):
        return unit
    raise wc.OptionError(
        f"data.{key}", f'needs its unit, as in {{ column = "{column.column}", unit = "{example}" }}'
    )


def _cv(table: DataTable, column: Column) -> wc.Array:
    if not table.unit(column) and "kv" in column.column.casefold().replace("_", " ").split():
        column = column.replace(unit="Kv")
    return table.numbers(column, "Cv")


def _absolute(table: DataTable, column: Column, key: str) -> wc.Array:
    unit = _unit(table, column, key, "barg")
    pressure = table.numbers(column, "Pa")
    if units.pressure_datum(unit) is None and unit != "Pa":
        table.warnings.append(
            f"data.{key} is in {unit}, and was taken as absolute. Say which it is with a unit "
            "such as bara or barg."
        )
    return pressure


def _flow(table: DataTable, column: Column, phase: str) -> tuple[wc.Array, str]:
    """A volume in Sm3, or a rate in Sm3/s. A liquid's actual volume counts as standard."""
    unit = _unit(table, column, phase, "Sm3/d")
    for target in ("Sm3", "Sm3/s", *(("m3", "m3/s") if phase != "gas" else ())):
        if units.convertible(unit, target):
            return table.numbers(column, target), f"S{target.removeprefix('S')}"
    kinds = "a standard volume (Sm3, Nm3, scf)" if phase == "gas" else "a volume (Sm3, m3, bbl)"
    raise wc.OptionError(f"data.{phase}", f"must be {kinds} or a rate of one, not {unit!r}")


def _check_repeats(
    table: DataTable, data: Record, rows: Any, owner: Any, time: Any, columns: list[wc.Array]
) -> None:
    """Rows of an asset that share a time are averaged, unless they are plainly of two wells."""
    same = (np.diff(owner[rows]) == 0) & (time[rows[1:]] == time[rows[:-1]])
    starts, differing = np.flatnonzero(np.r_[True, ~same]), np.zeros(len(same), dtype=bool)
    for column in columns if same.any() else ():
        values = np.nan_to_num(column[rows])
        differing |= same & (np.diff(values) != 0)
        if (run := second_series(values, starts, owner[rows])) is not None:
            one, other = (table.where(int(row), data.time) for row in rows[starts[run] :][:2])
            raise wc.InputError(
                f"{other} has the time of another row ({one}), and such pairs differ in the same "
                "way throughout. If they are of two wells, name the asset column"
            )
    if differing.any():
        table.warnings.append(
            f"Averaged {count(int(differing.sum()), 'row')} with another of the same time, the "
            f"first at {table.where(int(rows[differing.argmax() + 1]), data.time)}."
        )


def _without_strays(table: DataTable, data: Record, rows: Any, owner: Any, time: Any) -> Any:
    """Leave out a first or last row that lies further from all others than they span."""
    edges = np.flatnonzero(np.r_[True, np.diff(owner[rows]) != 0, True])
    long, when = np.diff(edges) > FEWEST_READINGS, time[rows]
    first, last = edges[:-1][long], edges[1:][long] - 1
    span = when[last - 1] - when[first + 1]
    isolated_times = np.r_[
        first[when[first + 1] - when[first] > span], last[when[last] - when[last - 1] > span]
    ]
    for row in rows[isolated_times]:
        place = table.where(int(row), data.time)
        table.warnings.append(f"Left out {place}: its time lies far from all others of its well.")
    return np.delete(rows, isolated_times)
