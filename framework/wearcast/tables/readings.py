"""Readings of wear from a table: which rows, and which columns."""

import datetime
import re
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import Field

from wearcast.core.errors import OptionError, suggest
from wearcast.data.columns import as_times
from wearcast.tables.source import Column, Names, Source

if TYPE_CHECKING:
    from collections.abc import Sequence

    from wearcast.tables.table import Table

Moment = float | datetime.date | datetime.datetime


class Selection(Source):
    """A table in long layout, of which only some assets and times may be wanted."""

    asset: Column | None = Field(
        None, description="the column of asset names, or several to join; empty for one asset"
    )
    time: Column | None = Field(None, description="the column of dates or ages")
    assets: Names | None = Field(None, description="only these assets")
    since: Moment | None = Field(None, description="only readings from this date or age on")
    until: Moment | None = Field(None, description="only readings up to this date or age")
    outliers: Literal["drop", "keep"] | None = Field(
        None,
        description="whether to use a reading that lies far from both its neighbours; a study "
        "drops it by default",
    )

    def select(self, table: "Table") -> "Table":
        """The rows that `assets`, `since` and `until` ask for."""
        return self.between(self.of_assets(table, self.asset), self.time)

    def of_assets(self, table: "Table", asset: str | Column | None) -> "Table":
        """The rows that `assets` asks for, by the names in the column `asset`."""
        if self.assets is None:
            return table
        if asset is None:
            raise OptionError("assets", "needs asset, the column that holds their names")
        codes, names = table.codes(asset)
        return table.take(np.isin(codes, self.wanted(names, table.place)))

    def wanted(self, names: "Sequence[str]", place: str) -> list[int]:
        """The positions among `names` of the assets that `assets` asks for."""
        from wearcast.tables.cells import tidy

        position = {name: i for i, name in enumerate(names)}
        for name in self.assets or ():
            if tidy(name) not in position:
                alike = [other for other in names if _bare(other) == _bare(name)]
                hint = f"Names count as typed. Did you mean {alike[0]!r}?" if alike else ""
                problem = f"{place} has no asset {name!r}. {hint or suggest(name, names)}"
                raise OptionError("assets", problem)
        return sorted({position[tidy(name)] for name in self.assets or names})

    def between(self, table: "Table", time: str | Column | None) -> "Table":
        """The rows that `since` and `until` ask for, by the column `time`. Gaps stay."""
        if self.since is None and self.until is None:
            return table
        if time is None:
            raise OptionError(
                "until" if self.since is None else "since",
                "needs time, the column of dates or ages",
            )
        return table.take(self.within(table.times(time), table.place))

    def within(self, times: Any, place: str) -> Any:
        """Which of these times `since` and `until` ask for."""
        limits = {"since": self.since, "until": self.until}
        limits = {key: edge for key, edge in limits.items() if edge is not None}
        dated, keep = times.dtype.kind == "M", np.ones(len(times), dtype=bool)
        for key, given in limits.items():
            if dated == isinstance(given, float):
                kind = "a date, such as 2024-03-01" if dated else "a number"
                raise OptionError(key, f"should be {kind}, as the times in {place} are")
            edge = as_times([given], key)[0]
            if key == "until" and type(given) is datetime.date:
                edge += np.timedelta64(1, "D") - np.timedelta64(1, "us")  # the whole of that day
            keep &= ~(times < edge if key == "since" else times > edge)
            if not (known := times[~np.isnan(times)]).size or np.isnan(times[keep]).all():
                span = (
                    f": they run from {_shown(known.min())} to {_shown(known.max())}"
                    if known.size
                    else ""
                )
                raise OptionError(key, f"leaves none of the readings in {place}{span}")
        return keep


def _bare(name: str) -> str:
    """A name without the zeros that a number's format may add: 007 and 7.00 are 7."""
    return re.sub(r"^0+|[.,]0+$", "", name)


def _shown(time: Any) -> str:
    return str(time.astype("M8[D]")) if time.dtype.kind == "M" else f"{time:g}"


class Readings(Selection):
    """The `[data]` table of a prognosis. Columns left out are found if they are obvious."""

    value: Column | None = Field(None, description="the column of degradation levels")
    in_service: Moment | str | None = Field(
        None,
        description="when age was zero: a date, a number or a column; with dates, by default the "
        "asset's first reading",
    )
    nominal: Column | None = Field(
        None, description="the column of levels when new; each becomes a reading at in_service"
    )
    layout: Literal["long", "wide"] | None = Field(
        None, description="long has a row for each reading, and wide a column for each asset"
    )
