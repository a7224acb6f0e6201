"""Tables with several surveys in a row: dates across the top, or previous and last readings."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core import units
from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, listing
from wearcast.core.severity import minor_warning
from wearcast.tables import register_words, words
from wearcast.tables.headers import date_in
from wearcast.tables.load import load
from wearcast.tables.source import Column, Source
from wearcast.tables.table import Table

_WHICH = r"prev\w*|prior|last|latest|current|actual|first|initial|base\w*|old|new|forrige|siste"


class Survey(NamedTuple):
    """A column of readings, with the column of their times; without one, its header is the date."""

    value: str | Column
    time: str | Column | np.datetime64 | None = None


class Stacked(NamedTuple):
    """The surveys one below the other, so that reading i comes from row `i % len(table)`."""

    time: NDArray[Any]
    value: Array
    unit: str | None
    #: Words the place of a reading's `time` or `value`.
    locate: Callable[[int, str], str]


def dated_columns(table: Table, free: Sequence[str]) -> list[str]:
    """The columns that may hold the dates of readings."""
    return [
        header
        for header in free
        if table.kind(header) == "date" or (words.is_date(header) and table.kind(header) != "empty")
        if not (register_words.is_installation(header) or register_words.is_planned(header))
    ]


def headed_by_dates(table: Table, free: Sequence[str]) -> list[Survey]:
    """A survey for each column that is headed like `2016-05-01`, `2016` or `Wall 2016 [mm]`."""
    return [
        Survey(header)
        for header in free
        if date_in(header) and table.kind(header) != "date" and not words.is_date(header)
        if not (_is_aside(header) or register_words.is_planned(header))
    ]


def in_pairs(table: Table, free: Sequence[str]) -> list[Survey]:
    """A survey for each of several columns of dates, if each has its own column of readings."""
    dates = dated_columns(table, free)
    values = [h for h in free if table.kind(h) == "number" and h not in dates and not _is_aside(h)]
    marked = [header for header in values if _marks(header)]
    levels = [h for h in values if h in marked or not words.LEVEL.isdisjoint(words.of(h))]
    values = next((each for each in (levels, marked) if len(each) == len(dates)), [])
    if len(dates) < 2 or not values:
        return []
    # Those that share a word such as `previous` belong together, and the rest go in order.
    paired = {}
    for date in dates:
        if len(alike := [value for value in values if _marks(value) & _marks(date)]) == 1:
            paired[date] = values.pop(values.index(alike[0]))
    return [Survey(paired.get(date) or values.pop(0), date) for date in dates]


def _marks(header: str) -> set[str]:
    """What tells one survey's header from another's: `Prev. wall` has prev, `Date 2` has 2."""
    return {word[:4] for word in words.of(header) if re.fullmatch(rf"{_WHICH}|\d+", word)}


def _is_aside(header: str) -> bool:
    nominal = register_words.is_nominal(header) and not _marks(header)
    other = not words.ASIDE.isdisjoint(set(words.of(header)) - {"minimum"})
    return nominal or other or (register_words.is_limit(header) and not date_in(header))


def stack(table: Table, surveys: Sequence[Survey], source: Source) -> Stacked:
    """The readings in the unit of the first column that states one."""
    headers = [header_of(table, survey.value) for survey in surveys]
    table.share_units(headers)
    stated = [unit_of(table, survey.value) for survey in surveys]
    unit, values = next(filter(None, stated), None), []
    for survey, header, own in zip(surveys, headers, stated, strict=True):
        values.append(table.numbers(survey.value))
        if unit and own and units.differ(own, unit):
            if not units.convertible(own, unit):
                raise InputError(f"{table.place}: the surveys' units differ ({unit}, {own})")
            values[-1] = units.convert(values[-1], own, unit)
            table.warnings.append(
                minor_warning(f"{table.place}: converted {header!r} from {own} to {unit}.")
            )

    on_top = [header for header, survey in zip(headers, surveys, strict=True) if not survey.time]
    dates, times, timed = iter(_dates_of(table, on_top, source)), [], []
    for header, (_, time) in zip(headers, surveys, strict=True):
        if isinstance(time, str | Column):
            times.append(table.times(time))
        else:
            times.append(np.full(len(table), next(dates) if time is None else time, "M8[us]"))
        timed.append(header_of(table, time) if isinstance(time, str | Column) else header)
    if len({own.dtype.kind for own in times}) > 1:
        raise InputError(f"{table.place}: only some of {listing(map(repr, timed))} hold dates")
    where, rows = table.locator(), len(table)

    def locate(reading: int, role: str) -> str:
        return where(reading % rows, (timed if role == "time" else headers)[reading // rows])

    return Stacked(np.concatenate(times), np.concatenate(values), unit, locate)


def unit_of(table: Table, column: str | Column) -> str | None:
    """The unit of a column of levels, in brackets or not. The date in `Wall [2016]` is none."""
    unit = table.unit(column) or words.trailing_unit(header_of(table, column))
    return None if unit and date_in(unit) else unit


def header_of(table: Table, column: str | Column) -> str:
    """As `Table.find`, but a header stands for itself even if it has a twin."""
    return column if isinstance(column, str) and column in table.columns else table.find(column)


def _dates_of(table: Table, headers: list[str], source: Source) -> NDArray[Any]:
    """The headers are read as a column of dates would be. A year stands for its first day."""
    if not headers:
        return np.array([], "M8[us]")
    texts = [re.sub(r"^(\d{4})$", r"\1-01-01", date_in(header) or "") for header in headers]
    try:
        return load(Source(table={"date": texts}, day_first=source.day_first), Path()).times("date")
    except InputError as error:
        problem = str(error).partition(": ")[2]
        raise InputError(f"{table.place}, the dates across the top: {problem}") from None
