"""Production profiles: values that change in time, from a table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

import wearcast as wc
from wearcast.studies import Column, Inputs, Source
from wearcast.studies._shared import AGE, SECONDS, DataTable, count, load, suggest, time_unit_named
from wearcast_plugins.studies.system.quantities import (
    AMOUNTS,
    DERIVED,
    FLOWS,
    RATES,
    Known,
    Values,
    ages,
    meaning,
)

MOST_STEPS = 100_000


class Profile(Source):
    """A table whose rows each hold until the next. Every further key names a condition's column."""

    model_config = ConfigDict(extra="allow")

    time: Column = Field(description="the column of dates, or of times with a unit")
    asset: Column | None = Field(
        default=None, description="a column of names, if the table holds other wells' rows too"
    )

    def columns(self, known: Known) -> dict[str, list[Column]]:
        """The columns of each condition. Those of a flow are added up."""
        found = {}
        for key, given in (self.model_extra or {}).items():
            if key not in (*known, *FLOWS, *DERIVED):
                hint = suggest(key, [*known, *type(self).model_fields])
                raise wc.OptionError(key, f"unknown key. {hint}")
            if meaning(key, None, known)[0] == "reported_black_oil" or (key == AGE and ages(known)):
                raise wc.OptionError(key, "cannot follow a profile: give it once, for time zero")
            several = (
                isinstance(given, list | tuple) and key in (*AMOUNTS, *RATES) and len(given) > 0
            )
            try:
                found[key] = [_column(one) for one in (given if several else [given])]
            except wc.OptionError as error:
                raise error.within(key) from None
        if not found:
            raise wc.OptionError("", "names no column but the time. Add one, as gas_flow = 'Gas'")
        return found

    def load(self, folder: Path, name: str, known: Known, inputs: Inputs, group: str) -> None:
        """Add the profile of the source or component `name` to `inputs`, under `group`."""
        table = self._timed(self._rows_of(load(self, folder), name)).without_repeats()
        time = self._times(table)
        order = np.argsort(time, kind="stable")
        if (twice := np.flatnonzero(time[order][1:] == time[order][:-1])).size:
            hint = "" if self.asset else ". If the table holds several wells, give asset"
            place = table.where(order[twice[0] + 1], self.time)
            raise wc.InputError(f"{place}: this time comes twice for {name!r}{hint}")
        inputs.add(f"{group}/time", time[order], None if time.dtype.kind == "M" else "year")
        for key, columns in self.columns(known).items():
            parts = [_numbers(table, key, column, known, order) for column in columns]
            if len({held for held, _, _ in parts}) > 1:
                raise wc.OptionError(key, "adds a standard volume to one at line conditions")
            held, unit, _ = parts[0]
            inputs.add(f"{group}/values/{held}", sum(numbers for *_, numbers in parts), unit)
        inputs.sources.append(table.record())

    def _rows_of(self, table: DataTable, name: str) -> DataTable:
        if self.asset is not None:
            labels = np.char.strip(table.labels(self.asset))
            if not np.any(labels == name):
                raise wc.OptionError("asset", f"no row is named {name!r}. {suggest(name, labels)}")
            table = table.take(labels == name)
        if not 0 < len(table) <= MOST_STEPS:
            raise wc.OptionError("file", f"has {len(table):,} rows; it needs 1 to {MOST_STEPS:,}")
        return table

    def _timed(self, table: DataTable) -> DataTable:
        """The rows that have a time."""
        if (gaps := np.isnan(table.times(self.time))).any():
            first = table.where(int(gaps.argmax()), self.time)
            if gaps.all():
                raise wc.InputError(f"{first}: no row has a time")
            lacking = count(int(gaps.sum()), "row")
            table.warnings.append(f"Left out {lacking} without a time, the first at {first}.")
        return table.take(~gaps)

    def _times(self, table: DataTable) -> Any:
        """Dates, or years."""
        time = table.times(self.time)
        if time.dtype.kind == "M":
            return time
        if not (unit := table.unit(self.time)):
            example = f"{{ column = {self.time.column!r}, unit = 'year' }}"
            raise wc.OptionError("time", f"needs a unit, as in {example}")
        years = time * SECONDS[time_unit_named(unit)] / SECONDS["year"]
        if not 0 <= years.min() < 1000:
            raise wc.InputError(
                f"{table.where(int(np.argmin(years)), self.time)}: a time counts from the start "
                f"of service, so it cannot be {time.min():g}. For calendar years, give dates"
            )
        return years


def _column(given: Any) -> Column:
    if isinstance(given, Column):
        return given
    if not isinstance(given, str | Mapping):
        raise wc.OptionError("", f"should name a column, not {given!r:.60}")
    return Column(column=given) if isinstance(given, str) else Column(**given)


def _numbers(
    table: DataTable, key: str, column: Column, known: Known, order: Any
) -> tuple[str, str, wc.Array]:
    """The name to hold a column under, its unit, and its numbers in time order."""
    unit = table.unit(column)
    name, condition = meaning(key, unit, known)
    if not unit and condition.unit not in ("", "%"):
        example = f"{{ column = {column.column!r}, unit = {condition.unit!r} }}"
        raise wc.OptionError(key, f"its column needs a unit, as in {example}")
    try:
        numbers = table.numbers(column, condition.unit)[order]
    except wc.InputError as error:
        raise wc.OptionError(key, str(error)) from None
    blank = np.isnan(numbers)
    if blank.all():
        raise wc.InputError(f"{table.where(order[0], column)}: no row has a value")
    if blank.any():
        # To leave out the first rows would shut the well, and spare its walls.
        holds = "The first value that is known holds from the start. " if blank[0] else ""
        table.warnings.append(
            f"{table.where(order[np.argmax(blank)], column)} is blank "
            f"({count(int(blank.sum()), 'cell')} in all). {holds}"
            "The value before a blank holds on."
        )
        known_rows = np.maximum.accumulate(np.where(blank, blank.argmin(), np.arange(len(blank))))
        numbers, order = numbers[known_rows], order[known_rows]
    for row in (np.argmin(numbers), np.argmax(numbers)):
        try:
            condition.read(key, numbers[row])
        except wc.OptionError as error:
            raise wc.InputError(
                f"{table.where(order[row], column)}: {key} {error.problem}"
            ) from None
    return name, condition.unit, numbers


def time_zero(inputs: Inputs, groups: Mapping[str, str]) -> str | None:
    """The earliest date in any profile, if they have dates."""
    firsts = [inputs.arrays[f"{group}/time"][0] for group in groups.values()]
    dates = [first for first in firsts if first.dtype.kind == "M"]
    return str(min(dates).astype("datetime64[D]")) if dates else None


def on_common_steps(
    inputs: Inputs, groups: Mapping[str, str]
) -> tuple[wc.Array, dict[str, Values], dict[str, wc.Array]]:
    """When each step begins, each profile's values in it, and the times of each one's own rows.

    Times are in years, from the earliest date if they are dates. `groups` is by owner's name.
    """
    times = {name: inputs.arrays[f"{group}/time"] for name, group in groups.items()}
    if dated := [name for name, time in times.items() if time.dtype.kind == "M"]:
        if undated := [name for name in times if name not in dated]:
            raise wc.InputError(
                f"the profile of {dated[0]!r} has dates, but that of {undated[0]!r} has numbers. "
                "Give all alike"
            )
        origin, second = min(time[0] for time in times.values()), np.timedelta64(1, "s")
        times = {name: (time - origin) / second / SECONDS["year"] for name, time in times.items()}
    start = np.unique(np.concatenate([np.zeros(1), *times.values()]))
    if len(start) > MOST_STEPS:
        raise wc.InputError(
            f"the profiles have {len(start):,} times in all; at most {MOST_STEPS:,}"
        )
    values: dict[str, Values] = {}
    for owner, time in times.items():
        row = np.maximum(np.searchsorted(time, start, side="right")[None, :] - 1, 0)
        columns = inputs.group(f"{groups[owner]}/values")
        values[owner] = {name: numbers[row] for name, numbers in columns.items()}
    return start, values, times
