"""A table's columns as numbers in one unit, or as times."""

import itertools
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core import units
from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError, count
from wearcast.data.columns import Labels, as_seconds
from wearcast.tables import date_codes, dates, numbers, words
from wearcast.tables.cells import DIGIT, CellError, Sheet, Text, shown
from wearcast.tables.column_units import ColumnUnits
from wearcast.tables.conventions import SET_ORDER
from wearcast.tables.plausible import implausible, lone_peak, placeholder, placeholder_date
from wearcast.tables.raw_table import RawTable
from wearcast.tables.source import Column, Source

_ORDER = SET_ORDER[0].lower() + SET_ORDER[1:]
_SERIAL = "Set serial_dates to true or false (--serial-dates or --no-serial-dates)."


class Table(RawTable):
    """Named columns, and where each row came from. A column is interpreted when it is asked for."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        super().__init__(sheet, source)
        self._units = ColumnUnits(sheet)

    def unit(self, column: str | Column) -> str | None:
        """The column's unit, if it is known: as declared, or else as the file states it."""
        declared = None if isinstance(column, str) else column.unit
        return declared or self._units.of(self._header(column))

    def holds_units(self, column: str | Column) -> bool:
        """Whether the column gives, row by row, the unit of another."""
        return self._units.holds_units(self._header(column))

    def share_units(self, headers: Iterable[str]) -> None:
        """Let a column such as `UOM`, wherever it stands, speak for these columns."""
        self._units.share(headers)

    def numbers(self, column: str | Column, to: str | None = None) -> Array:
        """The column as numbers, with NaN for gaps; in the unit `to`, if its own is known."""
        header, unit = self._header(column), self.unit(column)
        values, place = self._parse_numbers(column), f"{self.place}, column {header!r}"
        if gaps := int(np.isnan(values).sum()):
            self._sheet.record.setdefault("gaps", {})[header] = gaps
        if (row := placeholder(values)) is not None:
            advice = "If it stands for a missing value, blank such cells"
            self._warn(f"{self.where(row, header)} is {values[row]:g}. {advice}.")
        stated = self._units.overall(header)
        if unit and stated and units.differ(unit, stated):
            self._warn(f"{place} was read in {unit}, as declared, though the file says {stated}.")
        if to is None:
            # Other units are not worth the time that it takes to load them all.
            if (
                unit
                and re.fullmatch("%|percent|bar[ag]?", unit)
                and (warning := implausible(values, unit))
            ):
                self._warn(f"{place}: {warning}")
            return values
        if (row := lone_peak(values)) is not None:
            self._warn(
                f"{self.where(row, header)} is {values[row]:g}, many times the rows around it."
            )
        remark = words.split_unit(header)[1]
        if not (unit := unit or (remark if remark and units.is_unit(remark) else None)):
            return values
        try:
            converted = units.convert(values, unit, to)
        except InputError as error:
            declare = f'Declare its unit: {{ column = "{header}", unit = "..." }}'
            advice = f". {declare}" if unit in (stated, remark) else ""
            raise InputError(f"{place}: {error}{advice}") from None
        if warning := implausible(values, unit):
            self._warn(f"{place}: {warning}")
        return converted

    def times(self, column: str | Column) -> NDArray[Any]:
        """The column as numbers, with NaN for gaps, or as dates in UTC, with NaT for gaps."""
        header = self._header(column)
        day, clock = self._day_and_clock(header)
        if self.kind(day) not in ("date", "clock"):
            return self._numbers_or_dates(column)
        if self.kind(header) == "clock" and not clock and self._holds_durations(header):
            return self._parse_numbers(column)
        moments = self._parse_dates(day)
        if (row := placeholder_date(moments)) is not None:
            zero = moments[row].astype("M8[D]")
            self._warn(f"{self.where(row, day)} is {zero}. If it stands for no date, blank it.")
        if clock and not (moments != moments.astype("M8[D]"))[~np.isnat(moments)].any():
            self._sheet.record["time_of_day"] = clock
            with self._placed(clock):
                return moments + dates.parse_clocks(self._text(clock))
        return moments

    def time_scale(self, column: str | Column, to: str | None) -> tuple[float, str | None]:
        """The factor that brings a column of ages to the unit `to`, and their unit after that.

        Ages of no known unit are taken to be in `to`. Without `to`, they keep their own.
        """
        header = self._header(column)
        unit = self.unit(column) or words.time_unit(header)
        place = f"{self.place}, column {header!r}"
        if unit and (seconds := units.seconds_in(unit)):
            to = to or (units.time_unit_named(unit) if units.is_time_unit(unit) else None)
            scale = seconds / units.SECONDS[to] if to else 1.0
            if scale != 1 and (isinstance(column, str) or not column.unit):
                self._warn(f"{place} was converted from {unit}, as the file states, to {to}s.")
            return scale, to
        if not isinstance(column, str) and column.unit:
            raise OptionError("time.unit", f"{unit!r} is not a unit of time, such as hour or day")
        uses = words.USES.intersection(words.of(f"{header} {unit}"))
        other = unit and units.looks_like_unit(unit) and units.is_unit(unit)
        if to and (uses or other or words.is_scaled(header)):
            counted = min(uses) if uses else unit if other else "multiples of its unit"
            raise OptionError("time_unit", f"is {to}, but {place} counts in {counted}")
        return 1.0, to

    def clock_beside(self, column: str | Column) -> str | None:
        """The column that holds the times of day for this column of dates, if there is one."""
        return self._day_and_clock(self._header(column))[1]

    def _holds_durations(self, header: str) -> bool:
        return any(map(numbers.is_long_duration, self._text(header)))

    def _parse_numbers(self, column: str | Column) -> Array:
        """The numbers, all in the one unit that `unit` gives."""
        header = self._header(column)
        cells, beside = self._cells(header), None
        with self._placed(header):
            if isinstance(whole := self._sheet.columns[header], Text):
                mark = self._conventions.decimal(header, whole)
                values, beside = numbers.parse_numbers(self._text(header), mark)
            elif isinstance(cells, Text) or cells.dtype.kind == "M":
                raise InputError(f"{self.place}, column {header!r} holds dates, not numbers")
            elif (spans := as_seconds(cells)) is not None:
                values, beside = spans, Labels(np.zeros(len(spans), np.intp), ("second",))
            elif (endless := np.isinf(values := cells.astype(np.float64))).any():
                raise CellError(int(endless.argmax()), "this number is infinite")
            declared = None if isinstance(column, str) else column.unit
            changed = self._units.unify(header, values, beside, self._keep, declared)
        for unit, rows in changed.items():
            self._warn(
                f"Converted {count(len(rows), 'number')} from {unit} to {self.unit(column)}, the "
                f"first at {self.where(int(rows[0]), header)}."
            )
        return values

    def _parse_dates(self, header: str) -> dates.Dates:
        whole = self._sheet.columns[header]
        if not isinstance(whole, Text):
            return (whole if self._keep is None else whole[self._keep]).astype("M8[us]")
        with self._placed(header):
            cells, day_first = self._text(header), self._conventions.day_first(header, whole)
            parsed = dates.parse_dates(cells, day_first)
        place = f"{self.place}, column {header!r}"
        if self._source.day_first is None and dates.may_be_year_first(cells, parsed.dates):
            raise InputError(
                f"{place}: dates such as {shown(next(filter(DIGIT.search, cells)))} may start or "
                "end with the year. If they start with it, write it in full. If they end with it: "
                + _ORDER
            )
        if parsed.mixed_zones:
            self._warn(f"{place}: only some times have a zone. The others were taken as UTC.")
        if zone := dates.shared_zone(cells):
            self._warn(f"{place}: {zone}. If it is another zone, write its offset, as +08:00.")
        return parsed.dates

    def _day_and_clock(self, header: str) -> tuple[str, str | None]:
        """The column of dates, and the one beside it that holds their times of day, if any."""
        at = self.columns.index(header)
        for first in range(max(at - 1, 0), min(at + 1, len(self.columns) - 1)):
            for day, clock in itertools.permutations(self.columns[first : first + 2]):
                named = words.CLOCK.issuperset(words.of(clock)[:1]) or clock in self.unnamed
                if named and self.kind(clock) == "clock" and self.kind(day) == "date":
                    return day, clock
        return header, None

    def _numbers_or_dates(self, column: str | Column) -> NDArray[Any]:
        header = self._header(column)
        place, asked = f"{self.place}, column {header!r}", self._source.serial_dates
        if self.kind(header) == "text" and (found := date_codes.from_periods(self._text(header))):
            moments, self._sheet.record["dates"] = found
            row = int(np.isnat(moments).argmin())
            first = f"{shown(self._text(header)[row])} is {moments[row].astype('M8[D]')}"
            self._warn(f"{place} was read as {found[1]}: {first}.")
            return moments
        try:
            values = self._parse_numbers(column)
        except InputError as error:
            if self.kind(header) != "text":
                raise
            raise InputError(f"{error}, nor a date such as 2024-03-01") from None
        if asked is False or np.isnan(values).all():
            return values
        unit = self._units.of(header)
        # Nothing is 45,000 months old.
        calendar = words.is_date(header) or not words.CALENDAR.isdisjoint(words.of(header))
        aged = not (calendar or words.AGE.isdisjoint(words.of(header)))
        aged = aged or units.is_time_unit(unit or "")
        if aged and not asked:
            return values
        ways = date_codes.from_numbers(values, bool(asked or calendar), self._source.day_first)
        if asked and not ways:
            raise InputError(f"{place}: serial_dates is set, but these are not the numbers of days")
        if not ways:
            return values
        row = int(np.nanargmin(values))
        if len(ways) > 1:
            raise InputError(
                f"{place}: {values[row]:.15g} may be a date in {' or '.join(w[1] for w in ways)}. "
                f"If the year comes first, write it in full. If it comes last: {_ORDER}. If these "
                "are ages, set serial_dates to false (--no-serial-dates)"
            )
        moments, convention = ways[0]
        first = f"{values[row]:.15g} is {moments[row].astype('M8[D]')}"
        if asked or calendar:
            self._sheet.record["dates"] = convention
            if not asked:
                self._warn(f"{place} was read as dates, in {convention}: {first}. {_SERIAL}")
            return moments
        self._warn(f"{place} was read as ages, but may be in {convention}: {first}. {_SERIAL}")
        return values
