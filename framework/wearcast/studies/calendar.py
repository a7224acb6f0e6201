"""Lives as calendar dates, and the date from which a study looks at them."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator

from wearcast.core.arrays import Array
from wearcast.core.errors import OptionError
from wearcast.core.units import SECONDS
from wearcast.data.paths import Paths
from wearcast.interfaces.study import Inputs

#: No date is given further ahead than this many years: nothing stays in service so long.
HORIZON = 200
_NO_DATE = np.datetime64("NaT", "D")
Dates = NDArray[np.datetime64]


def _day(given: Any) -> Any:
    if isinstance(given, datetime.datetime):
        return given.date()
    if not isinstance(given, str):
        return given
    try:
        return "today" if given.lower() == "today" else datetime.date.fromisoformat(given)
    except ValueError:
        raise ValueError(
            f"should be a date such as 2024-03-01, or today, not {given!r:.60}"
        ) from None


AsOf = Annotated[Literal["today"] | datetime.date, BeforeValidator(_day)]


def store_as_of(inputs: Inputs, given: AsOf | None, dated: bool) -> None:
    """Keep the date with the inputs, so that a rerun has the same `today`."""
    if given and not dated:
        raise OptionError("as_of", "needs readings with dates, and these have ages")
    if given:
        inputs.add("as_of", np.datetime64(datetime.date.today() if given == "today" else given))


def as_of_date(given: Any, read: Dates) -> np.datetime64:
    """The date that was given, as the input `as_of`, or else that of the latest reading."""
    day: np.datetime64 = np.nanmax(read if given is None else given).astype("M8[D]")
    return day


def dates_after(start: Dates, years: Array) -> Dates:
    """The day in which each time ends; NaT where it is unknown, or beyond the horizon."""
    known = np.abs(years) <= HORIZON
    whole, part = np.divmod(np.where(known, years, 0), 1)
    # Whole years go by the calendar, so that five years after 1 May is 1 May.
    month = start.astype("M8[M]")
    ends = (month + (12 * whole).astype("m8[M]")).astype("M8[D]") + (start - month)
    ends = (ends + (part * 365 * 1440).astype("m8[m]")).astype("M8[D]")
    return np.where(known, ends, _NO_DATE)


def last_dates(paths: Paths) -> Dates | None:
    """When each asset was last read, if the readings have dates."""
    if paths.origin is None:
        return None
    seconds = np.nan_to_num(paths.latest()[0]) * SECONDS[paths.time_unit or "day"]
    return np.where(paths.counts > 0, paths.origin + np.round(seconds).astype("m8[s]"), _NO_DATE)


def dated_lives(
    table: Mapping[str, Any], read: Dates, time_unit: str | None, as_of: np.datetime64
) -> dict[str, Any]:
    """The dates for a table of assets with `status`, `q05` and `q50`, and what is overdue."""
    years = np.array([table["q05"], table["q50"]], float) * SECONDS[time_unit or "day"]
    early, due = dates_after(read, years / SECONDS["year"])
    overdue = (table["status"] == "failed") | (early < as_of)
    return {
        "last_date": read.astype("M8[D]"),
        "q05_date": early,
        "q50_date": due,
        "overdue": overdue,
    }


def as_text(dates: Dates) -> list[str | None]:
    """As a summary holds them."""
    return [None if day == "NaT" else day for day in dates.astype("M8[D]").astype(str).tolist()]
