"""Dates as people write them: in any order, with month names, times of day and zones."""

import datetime
import functools
import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.tables.cells import DIGIT, TYPED, CellError, Text, shapes, shown
from wearcast.tables.date_habits import LEAD, respelled
from wearcast.tables.numbers import Proof
from wearcast.tables.words import plain

Dates = NDArray[np.datetime64]

# English, German, French, Spanish, Italian, Portuguese, Dutch, Scandinavian and Polish. Any start
# of three letters or more that fits one month alone is that month.
_MONTHS = (
    "january januar janner janvier enero gennaio janeiro januari styczen stycznia",
    "february februar fevrier febrero febbraio fevereiro februari luty lutego",
    "march marz maerz mrz mars marzo marco maart mrt marts marzec marca",
    "april avril abril aprile kwiecien kwietnia",
    "may mai mayo maggio maio mei maj maja",
    "june juni juin junio giugno junho czerwiec czerwca",
    "july juli juillet julio luglio julho lipiec lipca",
    "august aout agosto augustus augusti sierpien sierpnia",
    "september septembre septiembre setiembre settembre setembro wrzesien wrzesnia",
    "october oktober octobre octubre ottobre outubro pazdziernik pazdziernika",
    "november novembre noviembre novembro listopad listopada",
    "december dezember decembre diciembre dicembre dezembro desember grudzien grudnia",
)
_WEEKDAY = re.compile("m[aeio]|t[ehiou]|w[eo]|fr|s[aeou]|d[io]|l[ou]|j[eu]|v[eir]|gi|qu|z[ao]|on")
_FILLERS = frozenset(("de", "del", "of", "den", "st", "nd", "rd", "th", "er", "o", "r", "kl", "at"))
# Hours east of UTC. Of the names that several zones share, the commonest meaning.
_ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "WET": 0, "WEST": 1, "CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2}
_ZONES |= {"EET": 2, "EEST": 3, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8}
_ZONES |= {"PDT": -7, "AKST": -9, "AKDT": -8, "BRT": -3, "WAT": 1, "SAST": 2, "MSK": 3, "WIB": 7}
_ZONES |= {"MYT": 8, "SGT": 8, "HKT": 8, "AWST": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11}
_ZONES |= {"BST": 1, "CST": -6}
_SHARED_ZONE = re.compile(r"(?<![A-Z])[BC]ST$", re.M)

_CLOCK = re.compile(
    r"(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,9}))?)? ?(?:([AP])\.?M\.?|UHR)?"
    r" ?([A-Z]{1,4})? ?(?:([-+])(\d\d?)(?::?(\d\d))?)?(?:\[[\w/+-]+\])?"
)
_DAY_AND_CLOCK = re.compile(
    r"(.{6,}?)(?:T|,? |(?<=\d{4}):)(\d\d?:\d\d.*|\d\d?\.\d\d(?:\.\d\d)?)", re.S
)
_NUMERIC = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)(?:\2 ?(\d{1,4})\.?)?|(\d\d?)/(\d{4})")
_ISO_SHAPE = re.compile(r"|0000-00-00(?:[T ]00:00(?::00(?:\.0{1,6})?)?Z?)?")
_OPEN_ORDER = re.compile(r"(?<!0)00?([-/.]) ?00?\1 ?00")
_SMALL, _LARGE, _YEAR = r"(?:0?[1-9]|1[0-2])", r"(?:1[3-9]|2\d|3[01])", r"(?:\d{4}|\d\d)(?!\d)"
_ORDER = {
    True: re.compile(rf"^{LEAD}{_LARGE}([-/.]) ?{_SMALL}\1 ?{_YEAR}", re.M),
    False: re.compile(rf"^{LEAD}{_SMALL}([-/.]) ?{_LARGE}\1 ?{_YEAR}", re.M),
}
_AMBIGUOUS = re.compile(rf"^{LEAD}0?([1-9]|1[0-2])([-/.]) ?(?!0?\1\2){_SMALL}\2 ?{_YEAR}", re.M)
_SHORT_YEAR = re.compile(rf"^{LEAD}(\d\d)([-/.])(\d\d)\2(\d\d)(?!\d)", re.M)
_TYPED_DAY = re.compile(rf"^{TYPED}\d{{4}}-(\d\d)-(\d\d)", re.M)

_EPOCH = datetime.date(1970, 1, 1).toordinal()
SERIAL_EPOCH = 25569  # 1970-01-01, as spreadsheets count
_DAY = 86_400_000_000  # microseconds
_GAP = int(np.iinfo(np.int64).min)  # NaT
_YEARS = (1900, 2200)  # any other is a slip of the finger
_TICKS = np.array([f"{_YEARS[0]}", f"{_YEARS[1] + 1}"], "M8[us]").view(np.int64)


class Parsed(NamedTuple):
    dates: Dates
    #: Whether some times of day have a zone while others have none.
    mixed_zones: bool


def looks_like_date(cell: str) -> bool:
    """Whether a cell is a date in either order, or a time of day."""
    return _has_day(cell.removeprefix(TYPED)) or is_clock(cell) or _has_day(respelled(cell))


def _has_day(cell: str) -> bool:
    day, _ = _split(cell)
    return _day(day, True) is not None or _day(day, False) is not None


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day alone."""
    return ":" in cell and _clock(cell) is not None


def _has_order(block: str) -> bool:
    """Whether a block may have dates that start with the day or the month. ISO dates do not."""
    return any(map(_OPEN_ORDER.search, shapes(block)))


def order_proofs(column: Text) -> dict[bool, Proof]:
    """The first date that can only be day first (True), and only month first (False)."""
    found = {day_first: column.search(pattern, _has_order) for day_first, pattern in _ORDER.items()}
    return {day_first: Proof(*cell) for day_first, cell in found.items() if cell}


def first_ambiguous(column: Text) -> Proof | None:
    """The first date such as 01/02/2024, which the order of day and month changes."""
    found = column.search(_AMBIGUOUS, _has_order)
    return Proof(*found) if found else None


def shared_zone(column: Text) -> str | None:
    """How a zone's name was taken, if the column has one that several zones share."""
    found = column.search(_SHARED_ZONE, lambda block: "ST" in block)
    return f"{found[1][-3:]} was taken as UTC{_ZONES[found[1][-3:]]:+d}" if found else None


def may_be_year_first(column: Text, dates: Dates) -> bool:
    """Whether dates such as 24/01/05 would lie closer, or be in order, with the year first."""
    if not any(_SHORT_YEAR.search(block, 0, 10_000) for block in filter(_has_order, column.blocks)):
        return False
    fields = dict.fromkeys(match for block in column.blocks for match in _SHORT_YEAR.findall(block))
    days = [_day(f"{full_year(y)}-{m}-{d}", True) for y, _, m, d in fields]
    valid = [day for day in days if day is not None]
    if len(days) < 2 or len(valid) < len(days):
        return False
    ticks = dates[~np.isnat(dates)].view(np.int64)
    as_read = list(dict.fromkeys((ticks // _DAY).tolist()))
    in_order = len(valid) > 3 and valid == sorted(valid) and as_read != sorted(as_read)
    return in_order or bool(2 * (max(valid) - min(valid)) < np.ptp(ticks) / _DAY)


def half_converted(column: Text) -> bool:
    """Whether a spreadsheet seems to have swapped day and month wherever it could.

    Opened under the wrong locale, 01/02/2024 becomes the wrong date, and 13/02/2024 stays text.
    """
    blocks = (block for block in column.blocks if TYPED in block)
    typed = {pair for block in blocks for pair in _TYPED_DAY.findall(block)}
    swappable = all(int(day) <= 12 for _, day in typed) and any(m != d for m, d in typed)
    return swappable and bool(order_proofs(column)) and not first_ambiguous(column)


def parse_dates(column: Text, day_first: bool) -> Parsed:
    """The dates in a column, in UTC where they have a zone, with NaT for gaps."""
    ticks = np.empty(len(column), dtype=np.int64)
    zoned: set[bool] = set()
    for rows, block in column.spans():
        block = block.replace(TYPED, "")
        if _parse_iso(block, ticks[rows], zoned):
            continue
        cells = block.split("\n")
        known = {cell: _moment(cell, day_first, zoned) for cell in set(cells)}
        for cell in [cell for cell, moment in known.items() if moment is None]:
            known[cell] = _moment(respelled(cell), day_first, zoned)
        if None in known.values():
            row = next(i for i, cell in enumerate(cells) if known[cell] is None)
            raise CellError(rows.start + row, _fault(cells[row], day_first))
        ticks[rows] = np.array([known[cell] for cell in cells])
    return Parsed(ticks.view("M8[us]"), len(zoned) > 1)


def parse_clocks(column: Text) -> NDArray[np.timedelta64]:
    """The times of day in a column, with NaT for gaps."""
    ticks = np.full(len(column), _GAP)
    for row, cell in enumerate(column):
        if clock := _clock(cell):
            ticks[row] = clock[0]
        elif DIGIT.search(cell):
            raise CellError(row, f"{shown(cell)} is not a time of day")
    return ticks.view("m8[us]")


def _parse_iso(block: str, out: NDArray[np.int64], zoned: set[bool]) -> bool:
    """The quick way, for a block with nothing but blanks and ISO 8601."""
    found = shapes(block)
    if not all(map(_ISO_SHAPE.fullmatch, found)):
        return False
    try:
        # A cast from an array of bytes is quicker, but NumPy crashes on a wrong date in a long one.
        out[:] = np.array(block.replace("Z", "").split("\n"), dtype="M8[us]").view(np.int64)
    except ValueError:
        return False
    if (((out < _TICKS[0]) & (out != _GAP)) | (out >= _TICKS[1])).any():
        return False
    zoned.update(shape.endswith("Z") for shape in found if ":" in shape)
    return True


def _split(cell: str) -> tuple[str, str]:
    match = _DAY_AND_CLOCK.fullmatch(cell) if len(cell) <= 80 else None
    return (match[1], match[2]) if match else (cell, "")


def _moment(cell: str, day_first: bool, zoned: set[bool]) -> int | None:
    """Microseconds from 1970."""
    text, time = _split(cell)
    if (day := _day(text, day_first)) is None:
        if not DIGIT.search(cell) or cell.upper() == "#DIV/0!":
            return _GAP
        # A spreadsheet shows the serial number of a date whose cell has lost its format.
        if re.fullmatch(r"[2-5]\d{4}([.,]\d+)?", cell):
            return round((float(cell.replace(",", ".")) - SERIAL_EPOCH) * _DAY / 1000) * 1000
        return None
    if not time:
        return day * _DAY
    if (clock := _clock(time)) is None:
        return None
    zoned.add(clock[1])
    return day * _DAY + clock[0]


@functools.lru_cache(maxsize=2**17)
def _clock(text: str) -> tuple[int, bool] | None:
    """Microseconds from midnight, less the zone's offset, and whether there is a zone."""
    if not (match := _CLOCK.fullmatch(text.upper())):
        return None
    hour, minute, second = (int(part or 0) for part in match.group(1, 2, 3))
    fraction, half, zone, sign, zone_hours, zone_minutes = match.groups()[3:]
    if half and 1 <= hour <= 12:
        hour = hour % 12 + (12 if half == "P" else 0)
    elif half or (zone and zone not in _ZONES):
        return None
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60:
        return None
    offset = 60 * _ZONES.get(zone, 0)
    if sign:
        offset = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0))
    seconds = 3600 * hour + 60 * (minute - offset) + second
    ticks = seconds * 10**6 + int((fraction or "").ljust(6, "0")[:6])
    return (ticks, bool(zone or sign)) if abs(offset) <= 14 * 60 else None


@functools.lru_cache(maxsize=2**16)
def _day(text: str, day_first: bool) -> int | None:
    """Days from 1970."""
    fields = None if len(text) > 60 else _numeric(text, day_first) or _worded(text)
    if not fields or len(fields[0]) not in (2, 4) or len(fields[2]) > 2:
        return None
    try:
        date = datetime.date(full_year(fields[0]), int(fields[1]), int(fields[2]))
    except ValueError:
        return None
    return date.toordinal() - _EPOCH if _YEARS[0] <= date.year <= _YEARS[1] else None


def full_year(year: str) -> int:
    """A year of four digits, or of two from 1969 to 2068."""
    return int(year) + (0 if len(year) > 2 else 1900 if int(year) >= 69 else 2000)


def _numeric(text: str, day_first: bool) -> tuple[str, str, str] | None:
    """The year, month and day of a date in digits."""
    if len(text) == 8 and text.isdecimal():
        return text[:4], text[4:6], text[6:]
    if not (match := _NUMERIC.fullmatch(text)):
        return None
    first, mark, second, third, month, year = match.groups()
    if year:
        return year, month, "1"
    if len(first) == 4:
        return None if mark == "." and not third else (first, second, third or "1")
    if not third:
        return None
    return (third, second, first) if day_first else (third, first, second)


def _worded(text: str) -> tuple[str, str, str] | None:
    """The year, month and day of a date with the month's name."""
    parts = [part for part in re.findall(r"[^\W\d]+|\d+", plain(text)) if part not in _FILLERS]
    names = [part for part in parts if not part.isdecimal()]
    digits = [part for part in parts if part.isdecimal()]
    if len(names) == 2 and _WEEKDAY.match(parts[0]):
        del names[0]
    if len(names) != 1 or len(names[0]) < 3 or re.search(r"[^\w ,./'º-]", text):
        return None
    if not (month := month_named(names[0])):
        return None
    if len(digits) == 1 and len(digits[0]) == 4:
        return digits[0], str(month), "1"
    if len(digits) != 2:
        return None
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    return year, str(month), day


def month_named(name: str) -> int:
    """The one month whose name starts so, or 0."""
    months = [i for i, known in enumerate(_MONTHS, 1) if f" {plain(name)}" in f" {known}"]
    return months[0] if len(months) == 1 else 0


def _fault(cell: str, day_first: bool) -> str:
    day, time = _split(cell)
    if _day(day, day_first) is not None:
        return f"{shown(time)} is not a time of day, such as 14:30 or 14:30:00+01:00"
    if _day(day, not day_first) is not None:
        return f"{shown(cell)} is not a date if the {'day' if day_first else 'month'} comes first"
    fields = _numeric(day, day_first) or _worded(day)
    if fields and len(fields[0]) == 4 and not _YEARS[0] <= int(fields[0]) <= _YEARS[1]:
        return f"the year of {shown(cell)} is out of range ({_YEARS[0]} to {_YEARS[1]})"
    if is_clock(cell):
        return f"{shown(cell)} is a time of day, with no column of dates beside it"
    return f"{shown(cell)} is not a date, such as 2024-03-01"
