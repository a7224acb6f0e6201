"""From a table, long or wide, to `Paths`."""

from collections import Counter
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from wearcast.core import units
from wearcast.core.errors import InputError, OptionError, listing
from wearcast.core.severity import minor_warning
from wearcast.data.columns import Labels, as_times
from wearcast.data.outliers import without_outliers
from wearcast.data.paths import Paths
from wearcast.tables import diagnostics, words
from wearcast.tables.dates import looks_like_date
from wearcast.tables.headers import matching
from wearcast.tables.load import load
from wearcast.tables.per_asset import find_for, values_beside, warn_of_unused_limits, with_nominal
from wearcast.tables.readings import Readings
from wearcast.tables.roles import Finder, Roles
from wearcast.tables.source import Column
from wearcast.tables.surveys import stack
from wearcast.tables.table import Table


def gather(
    keys: Readings, table: Table, time_unit: str | None, beside: Mapping[str, Column] | None = None
) -> dict[str, Any]:
    """The readings that `keys` ask for. Nothing that is returned keeps the table's cells alive.

    With `beside`, the key of that name holds those columns' values for each asset, and their units.
    """
    given = _given_columns(keys, table)
    given |= {key: find_for(key, table, column) for key, column in (beside or {}).items()}
    complete = {"asset", "time", "value"} <= given.keys()
    roles = Finder(table, given).roles(keys.layout)
    if not roles.wide:
        table = _without_totals(keys.of_assets(table, roles.asset), roles)
    if roles.across:
        found = _across(keys, table, roles, given, time_unit)
    else:
        table = keys.between(table, roles.time)
        found = _down(keys, table, roles, given, time_unit)
    if not complete:
        found["source"]["found"] = f"Took {roles.in_words()}."
    headers = [roles.value, *(one.value for one in roles.across if isinstance(one.value, str))]
    if len(worsens := {words.worsens_by(header) for header in headers if header} - {None}) == 1:
        found["source"]["worsens_by"] = worsens.pop()
    used = {*given.values(), roles.time, roles.value, *roles.wide}
    warn_of_unused_limits(table, used | {survey.value for survey in roles.across})
    if (beside or keys.nominal) and roles.wide:
        raise InputError(f"{table.place} has a column for each asset, so none gives each a value")
    if beside is not None:
        found["beside"] = values_beside(table, beside, found)
    if keys.nominal:
        found |= with_nominal(table, keys.nominal, found)
    return found


def _across(
    keys: Readings, table: Table, roles: Roles, given: dict[str, str | None], time_unit: str | None
) -> dict[str, Any]:
    time, value, unit, locate = stack(table, roles.across, keys)
    if isinstance(first := roles.across[0].value, str):
        diagnostics.refuse_rate(table, first, unit)
    start = _in_service(keys, table, given.get("in_service"))
    labels = table.codes(roles.asset) if roles.asset else None
    kept = keys.within(time, table.place)
    owner = labels and Labels(np.resize(labels.codes, len(time)), labels.names)
    source = table.record() | {"layout": "across", "columns": {"asset": roles.asset}}
    return {
        "time": time,
        "value": np.where(kept, value, np.nan),
        "asset": owner,
        "in_service": np.resize(start, len(time)) if np.ndim(start) else start,
        "time_unit": time_unit,
        "locate": locate,
        "warnings": table.warnings,
        "source": source | {"value_unit": unit},
    }


def _down(
    keys: Readings, table: Table, roles: Roles, given: dict[str, str | None], time_unit: str | None
) -> dict[str, Any]:
    """A table whose times run down a column."""
    time = keys.time or roles.time
    times, start = table.times(time), _in_service(keys, table, given.get("in_service"))
    if times.dtype.kind != "M":
        scale, time_unit = table.time_scale(time, time_unit)
        if scale != 1:
            times, start = times * scale, _scaled(start, scale)
    if not roles.asset and not roles.wide and "asset" not in given:
        diagnostics.refuse_sections(table, roles.time, times)
    columns = given | {"asset": roles.asset, "time": roles.time, "value": roles.value}
    named = {role: header for role, header in columns.items() if header}
    found = (_wide if roles.wide else _long)(keys, table, roles, named)
    repeats = len(found["value"]) // len(table)
    if repeats > 1:
        times = np.tile(times, repeats)
        start = np.tile(start, repeats) if np.ndim(start) else start
    source = table.record() | {"layout": "wide" if roles.wide else "long", "columns": named}
    source["value_unit"] = found.pop("unit")
    timing = {"time": times, "in_service": start, "time_unit": time_unit}
    return found | timing | {"warnings": table.warnings, "source": source}


def _given_columns(keys: Readings, table: Table) -> dict[str, str | None]:
    given: dict[str, str | None] = {}
    for role in ("asset", "time", "value", "nominal"):
        column: Column | None = getattr(keys, role)
        if column is None:
            continue
        if keys.layout == "wide" and role != "time":
            raise OptionError(role, "does not apply to a wide table, where each column is an asset")
        header = None if role == "asset" and not column.column else table.find(column)
        if twin := next((other for other, taken in given.items() if taken == header), None):
            raise OptionError(role, f"{header!r} is already the column for {twin}")
        given[role] = header
    start = keys.in_service
    if isinstance(start, str) and (matching(start, table.columns) or not looks_like_date(start)):
        try:
            given["in_service"] = table.find(start)
        except OptionError as error:
            raise error.within("in_service") from None
    return given


def _in_service(keys: Readings, table: Table, header: str | None) -> Any:
    if header:
        return table.times(header)
    if not isinstance(keys.in_service, str):
        return keys.in_service
    try:
        return as_times([keys.in_service], "in_service")[0]
    except InputError:
        problem = f"should be a date such as 2024-03-01, not {keys.in_service!r}"
        raise OptionError("in_service", problem) from None


def _scaled(start: Any, scale: float) -> Any:
    return start * scale if np.asarray(start).dtype.kind == "f" else start


def _without_totals(table: Table, roles: Roles) -> Table:
    """Leave out the subtotals between assets, which have names such as `A-1 Total`."""
    if not roles.asset:
        return table
    codes, names = table.codes(roles.asset)
    total = np.array([*map(words.is_total, names), False])
    if not total.any():
        return table
    # An asset may be called Total, but only a subtotal always closes the rows of another.
    rows, known = np.flatnonzero(total[codes]), set(names)
    above, higher, below = (np.take(codes, rows + step, mode="wrap") for step in (-1, -2, 1))
    closing = (above == higher) & (above != codes[rows]) & (above != below)
    ordinary = np.zeros(len(total), dtype=bool)
    ordinary[codes[rows[~closing & ~np.isnan(table.times(roles.time)[rows])]]] = True
    own = np.array([*(name.rpartition(" ")[0] in known for name in names), False])
    drop = (total & (own | ~ordinary))[codes]
    if drop.any():
        first = table.where(int(drop.argmax()), roles.asset)
        table.warnings.append(minor_warning(f"Left out rows of subtotals, the first at {first}."))
    return table.take(~drop)


def _long(keys: Readings, table: Table, roles: Roles, named: dict[str, str]) -> dict[str, Any]:
    assert roles.value
    column = keys.value or roles.value
    table.share_units([roles.value])
    values, unit = table.numbers(column), table.unit(column) or words.trailing_unit(roles.value)
    diagnostics.refuse_rate(table, roles.value, unit)
    diagnostics.warn_of_bad_status(table, roles, np.isfinite(values))
    diagnostics.warn_of_spilt_decimals(table, roles.value, values)
    labels = table.codes(roles.asset) if roles.asset else None
    if labels:
        diagnostics.warn_of_lookalikes(table, labels.names)
    elif len(values) > 4 and diagnostics.ends_in_sum(values):
        place = table.where(len(values) - 1, roles.value)
        table.warnings.append(f"{place} is the sum of the rows above. If it is a total, remove it.")
    where = table.locator()

    def locate(row: int, role: str) -> str:
        return where(row, named.get(role, roles.time))

    return {"value": values, "asset": labels, "locate": locate, "unit": unit}


def _wide(keys: Readings, table: Table, roles: Roles, named: dict[str, str]) -> dict[str, Any]:
    names = [words.split_unit(each)[0] if table.unit(each) else each for each in roles.wide]
    if lettered := len(set(names)) < len(names) and roles.wide[0].endswith(
        ")"
    ):  # as in `Probe (A)`, which is no unit
        names = list(roles.wide)
    if twice := [name for name, times in Counter(names).items() if times > 1]:
        raise InputError(f"{table.place} has several columns for {twice[0]!r}. Keep one")
    wanted = keys.wanted(names, table.place)
    headers = [roles.wide[i] for i in wanted]
    for header in headers:
        table.find(header)  # refuses an asset that has two columns
    table.share_units(headers)
    own = [None if lettered else table.unit(header) for header in headers]
    unit = next(filter(None, own), None)
    diagnostics.refuse_rate(table, headers[0], unit)
    levels = [table.numbers(header) for header in headers]
    for i, (header, other) in enumerate(zip(headers, own, strict=True)):
        if unit and other and units.differ(other, unit):
            if not units.convertible(other, unit):
                raise InputError(f"{table.place}: the assets' units differ ({unit}, {other})")
            levels[i] = units.convert(levels[i], other, unit)
            table.warnings.append(
                minor_warning(f"{table.place}: converted {header!r} from {other} to {unit}.")
            )
    diagnostics.refuse_own_times(table, roles, named.get("in_service"))
    taken = {*roles.wide, *named.values()}
    others = [header for header in table.columns if header not in taken]
    if others := [header for header in others if table.kind(header) == "number"]:
        table.warnings.append(f"{table.place}: not read as assets: {listing(map(repr, others))}.")
    codes = np.repeat(np.arange(len(headers)), len(table))
    return {
        "value": np.concatenate(levels),
        "asset": Labels(codes, tuple(names[i] for i in wanted)),
        "locate": _wide_locator(table.locator(), len(table), headers, named),
        "unit": unit,
    }


def _wide_locator(
    where: Callable[[int, str], str], rows: int, headers: list[str], named: dict[str, str]
) -> Callable[[int, str], str]:
    return lambda row, role: where(row % rows, named.get(role, headers[row // rows]))


def load_paths(keys: Readings, folder: Path, time_unit: str | None = None) -> Paths:
    """The readings that a `[data]` table names, checked and in order.

    Args:
        keys: The table of the study.
        folder: The study's folder, as `Study.read` gets it.
        time_unit: The unit of the ages, such as "year". Left out, that of the file.
    """
    return Paths(**gather(keys, load(keys, folder), time_unit))


def load_paths_with(
    keys: Readings, folder: Path, time_unit: str | None, columns: Mapping[str, Column]
) -> tuple[Paths, dict[str, tuple[Any, str | None]]]:
    """The readings, and by key a column's value for each asset, with its unit."""
    found = gather(keys, load(keys, folder), time_unit, columns)
    beside = found.pop("beside")
    return Paths(**found), beside


def read_paths(
    file: Any,
    *,
    asset: Any = None,
    time: Any = None,
    value: Any = None,
    in_service: Any = None,
    time_unit: str | None = None,
    **reading_options: Any,
) -> Paths:
    """Read degradation readings from a file, or from a table in memory such as a data frame.

    Columns that are left out are found if they are obvious. Levels keep the unit of the file.

    Args:
        file: The path of a CSV, text, Excel or Parquet file, or the table itself.
        asset: The column of asset names, or a list of columns to join.
        time: The column of dates or ages.
        value: The column of levels.
        in_service: When age was zero: a date, a number or a column.
        time_unit: The unit of a column of ages, or that in which to count dates (days if left out).
        **reading_options: The other keys of a study's [data table](study-keys.md#prognosis-data),
            such as `sheet` and `decimal`. Outliers stay, unless `outliers` is "drop".
    """
    keys = {"file": file, "asset": asset, "time": time, "value": value, "in_service": in_service}
    readings = Readings(**keys, **reading_options)
    paths = load_paths(readings, Path(), time_unit)
    return without_outliers(paths, paths._rows) if readings.outliers == "drop" else paths
