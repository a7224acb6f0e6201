"""Dates that do not look like dates: serial numbers, digits run together, months and quarters.

One such cell could be an age or a name, so they count only where a whole column of times fits.
"""

import datetime
import re
from collections.abc import Callable, Iterable

import numpy as np

from wearcast.core.arrays import Array
from wearcast.tables.cells import DIGIT, Text
from wearcast.tables.dates import SERIAL_EPOCH, Dates, full_year, month_named

#: Dates, and the convention by which they were read.
Reading = tuple[Dates, str]

_SERIALS = (20_000, 60_000)  # 1954 to 2064
_YEARS = (1950, 2100)
_TICKS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}
_DIGITS = ("YYYYMMDD", "YYYYMMDDhhmm", "YYYYMMDDhhmmss")
# Ordinary ages fit these too easily, unless the header speaks of dates.
_DIGITS_IF_DATED = ("YYYYMM", "YYYY.MM", "MM.YYYY", "DDMMYYYY", "MMDDYYYY")
_SHORT_YEARS = ("YYMMDD", "DDMMYY", "MMDDYY")
_MONTH = re.compile(r"([^\W\d]{3,12})\.?[-/ ]'?(\d\d)|(\d\d?)-(\d{4})")
_QUARTER = re.compile(r"Q([1-4])[-/ ]?(\d{4})|(\d{4})[-/ ]?Q([1-4])", re.I)


def from_numbers(values: Array, dated: bool, day_first: bool | None) -> list[Reading]:
    """Each way to read all the numbers as dates. `dated` says that they are meant to be dates."""
    low, high = np.nanmin(values), np.nanmax(values)
    if _SERIALS[0] <= low and high <= _SERIALS[1]:
        return [(_from_milliseconds((values - SERIAL_EPOCH) * 864e5), "spreadsheet serial numbers")]
    for forms in (_DIGITS, _DIGITS_IF_DATED, _SHORT_YEARS) if dated else (_DIGITS,):
        found = [read for form in forms if (read := _in_form(values, form, low))]
        if len(found) > 1 and day_first is not None:
            first = "DDMM" if day_first else "MMDD"
            found = [read for read in found if first in read[1]] or found
        if found:
            return found
    for name, per_second in _TICKS.items():
        if low >= 6e8 * per_second and high <= 4e9 * per_second:
            return [(_from_milliseconds(values * (1000 / per_second)), f"Unix {name}")]
    return []


def from_periods(column: Text) -> Reading | None:
    """The first days of months such as Jan-24 or 01-2024, or of quarters such as Q1 2024."""
    for parse, convention in ((_month, "months and years"), (_quarter, "quarters")):
        if known := _all_parsed(filter(DIGIT.search, column), parse):
            moments = np.array([known.get(cell) for cell in column], "M8[us]")
            return None if _lacks_years(list(known.values())) else (moments, convention)
    return None


def _lacks_years(months: list[datetime.datetime]) -> bool:
    """Whether Jan-05, Jan-19, Feb-02 are in order as days of one year, but not as months."""
    days = [(month.month, month.year) for month in months]
    return days == sorted(days) and months not in (sorted(months), sorted(months, reverse=True))


def _all_parsed(
    cells: Iterable[str], parse: Callable[[str], datetime.datetime]
) -> dict[str, datetime.datetime]:
    """Each cell's date, or nothing at all if one cell has none."""
    known = {}
    try:
        for cell in cells:
            if cell not in known:
                known[cell] = parse(cell)
                if not _YEARS[0] <= known[cell].year <= _YEARS[1]:
                    return {}
    except ValueError:
        return {}
    return known


def _month(cell: str) -> datetime.datetime:
    if not (match := _MONTH.fullmatch(cell)):
        raise ValueError(cell)
    month = month_named(match[1]) if match[1] else int(match[3])
    return datetime.datetime(full_year(match[2] or match[4]), month, 1)


def _quarter(cell: str) -> datetime.datetime:
    if not (match := _QUARTER.fullmatch(cell)):
        raise ValueError(cell)
    return datetime.datetime(int(match[2] or match[3]), 3 * int(match[1] or match[4]) - 2, 1)


def _in_form(values: Array, form: str, low: float) -> Reading | None:
    """The numbers as dates in a form such as YYYYMMDD, though they have lost zeros at the ends."""
    spans = {run[1]: slice(*run.span()) for run in re.finditer(r"(\w)\1+", form)}
    decimals = len(form.partition(".")[2])

    def parse(number: str) -> datetime.datetime:
        text = f"{float(number):0{len(form)}.{decimals}f}"
        if len(text) != len(form) or float(text) != float(number):
            raise ValueError(number)
        part = {letter: text[span] for letter, span in spans.items()}
        hour, minute, second = (int(part.get(letter, 0)) for letter in "hms")
        year, month, day = full_year(part["Y"]), int(part["M"]), int(part.get("D", 1))
        return datetime.datetime(year, month, day, hour, minute, second)

    if low < 10 ** (len(form.partition(".")[0]) - 2) or not _all_parsed([str(low)], parse):
        return None
    distinct, index = np.unique(values, return_inverse=True)
    if not (known := _all_parsed(map(str, distinct[~np.isnan(distinct)]), parse)):
        return None
    return np.array([*known.values(), None], "M8[us]")[index], f"the form {form}"


def _from_milliseconds(values: Array) -> Dates:
    return np.round(values).astype("M8[ms]").astype("M8[us]")
