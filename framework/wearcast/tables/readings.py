"""Readings of wear from a table: which rows, which columns, and the `Paths` that they give."""

import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from wearcast.errors import InputError
from wearcast.paths import Paths
from wearcast.tables.source import Column, Source

if TYPE_CHECKING:
    from wearcast.tables.table import Table

Moment = datetime.datetime | datetime.date | float


class Selection(Source):
    """A table in long layout, of which only some assets and times may be wanted."""

    asset: Column | None = Field(None, description="the column of asset names")
    time: Column | None = Field(None, description="the column of dates or ages")
    assets: tuple[str, ...] | None = Field(None, description="only these assets")
    since: Moment | None = Field(None, description="only readings from this date or age on")
    until: Moment | None = Field(None, description="only readings up to this date or age")

    def select(self, table: "Table") -> "Table":
        """The rows that `assets`, `since` and `until` ask for."""
        if self.assets is not None and self.asset is not None:
            table = table.take(np.isin(table.labels(self.asset), self.assets))
        for limit, beyond in ((self.since, np.less), (self.until, np.greater)):
            if limit is not None and self.time is not None:
                edge = limit if isinstance(limit, float) else np.datetime64(limit)
                table = table.take(~beyond(table.times(self.time), edge))
        return table


class Readings(Selection):
    """The `[data]` table of a prognosis."""

    value: Column | None = Field(None, description="the column of degradation levels")
    in_service: float | datetime.datetime | datetime.date | str | None = Field(
        None, description="when age was zero: a date, a number or a column"
    )
    layout: Literal["long", "wide"] | None = Field(None, description="wide: a column an asset")

    def paths(self, folder: Path, time_unit: str | None = None) -> Paths:
        """The readings, checked and in order."""
        table = self.select(self.read(folder))
        if self.time is None or self.value is None:
            raise InputError(f"name the time and value columns; there are {table.columns}")
        named = {"asset": self.asset, "time": self.time, "value": self.value}
        columns = {role: table.find(column) for role, column in named.items() if column}
        start: Any = self.in_service
        return Paths(
            table.times(self.time),
            table.numbers(self.value),
            table.labels(self.asset) if self.asset else None,
            in_service=table.times(start) if isinstance(start, str) else start,
            time_unit=time_unit,
            warnings=table.warnings,
            locate=lambda row, role: table.where(row, columns.get(role, columns["time"])),
            source=table.record() | {"columns": columns},
        )


def read_paths(
    file: str | Path,
    *,
    asset: Any = None,
    time: Any = None,
    value: Any = None,
    in_service: Any = None,
    time_unit: str | None = None,
    **reading_options: Any,
) -> Paths:
    """Read degradation readings from a file."""
    keys = {"file": file, "asset": asset, "time": time, "value": value, "in_service": in_service}
    return Readings(**keys, **reading_options).paths(Path(), time_unit)
