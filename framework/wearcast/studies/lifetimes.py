"""The `[lifetime]` table: a distribution with known parameters, or failure records to fit."""

import contextlib
import datetime
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError
from wearcast.core.units import SECONDS, duration, is_time_unit, time_unit_named
from wearcast.inference.lifetimes.fit import LifetimeFit
from wearcast.inference.lifetimes.prior import LifePrior
from wearcast.inference.lifetimes.records import Records
from wearcast.interfaces.study import Inputs, Outcome
from wearcast.life.distributions import Distribution, Name
from wearcast.studies.lifetime_report import add_fit
from wearcast.tables.headers import matching
from wearcast.tables.load import load
from wearcast.tables.source import Column, Source
from wearcast.tables.table import Table

_ROLES = ("time", "failed", "entry", "last_working", "count")
#: Numbers above this, the year 1954 in a spreadsheet, may be dates.
_SERIAL_DATES = 20_000
_FLAGS = dict.fromkeys(["1", "1.0", "1,0", "true", "yes", "y", "f", "failed", "failure"], 1.0)
_FLAGS |= dict.fromkeys(["0", "0.0", "0,0", "false", "no", "n", "s", "suspended", "censored"], 0.0)
_FLAGS |= dict.fromkeys(["suspension", "running", "working", "in service"], 0.0)


class LifetimeTable(Source):
    """The life of a new asset: `shape` and `scale` as in scipy.stats, or records and a prior.

    A column whose header is the name of its key is found without being named.
    """

    distribution: Literal[Name, "auto"] = Field(
        "auto", description="the lifetime distribution; auto averages the fits of all"
    )
    shape: float | None = Field(
        None,
        gt=0,
        description="a known shape; for the lognormal, the standard deviation of the logarithm",
    )
    scale: Annotated[float, Field(gt=0)] | str | None = Field(
        None, description="a known scale, which is a time"
    )
    prior: LifePrior | None = Field(
        None, description="what is known before the records, such as a handbook's failure rate"
    )
    time: Column | None = Field(
        None,
        description="the column of the age or date of failure, or of when the asset was last "
        "known to work",
    )
    failed: Column | None = Field(
        None,
        description="the column that says whether it failed: 1 or 0, yes or no, F or S, failed "
        "or running",
    )
    entry: Column | None = Field(
        None,
        description="the column of the age or date from which it was observed (left truncation)",
    )
    last_working: Column | None = Field(
        None,
        description="the column of when it last worked, for a failure that was found later "
        "(interval censoring)",
    )
    count: Column | None = Field(
        None, description="the column of how many similar assets the row stands for"
    )
    in_service: Column | None = Field(
        None, description="the column of installation dates, required if the times are dates"
    )
    until: datetime.date | None = Field(None, description="the date that a blank time stands for")

    @model_validator(mode="before")
    @classmethod
    def _one_origin(cls, given: Any) -> Any:
        if isinstance(given, Mapping) and given.get("file") is None:
            return given
        return Source._one_origin.__func__(cls, given)

    @model_validator(mode="after")
    def _given_or_fitted(self) -> Self:
        for key in () if self.has_records else self.named_columns().values():
            raise OptionError("file", f"is required with {key}, which names a column")
        if self.has_records or self.prior:
            for key in (key for key in ("shape", "scale") if getattr(self, key) is not None):
                raise OptionError(key, "is fitted where there are records or a prior: leave it out")
        elif self.distribution == "auto":
            raise OptionError("distribution", "is required, unless there is a file or a prior")
        elif self.scale is None:
            raise OptionError("scale", "is required, unless there is a file or a prior")
        elif (self.shape is None) != (self.distribution == "exponential"):
            problem = "is required" if self.shape is None else "does not apply to the exponential"
            raise OptionError("shape", problem)
        return self

    @property
    def has_records(self) -> bool:
        return self.file is not None or self.table is not None

    def add_to(
        self, inputs: Inputs, group: str, folder: Path, time_unit: str | None, key: str = "lifetime"
    ) -> None:
        """Read the records, if there are any, as ages in `time_unit` or else in their own."""
        if self.has_records:
            with _within(key):
                self._read(inputs, group, folder, time_unit)

    def life(
        self,
        inputs: Inputs,
        group: str,
        time_unit: str | None,
        outcome: Outcome,
        key: str = "lifetime",
        label: str = "",
    ) -> Distribution | LifetimeFit:
        """The life. A fit goes into `outcome`, with its warnings after any `label`."""
        with _within(key):
            if self.scale is not None:
                return Distribution(self.distribution, self.shape or 1.0, self._scale(time_unit))
            records = Records(**{"time": [], **inputs.group(group)}, locate=None)
            fit = LifetimeFit(records, self.distribution, self.prior or LifePrior(), time_unit)
        add_fit(outcome, label or self.file or key, fit, records)
        outcome.warnings += [f"{label}: {line}" if label else line for line in fit.warnings]
        return fit

    def _read(self, inputs: Inputs, group: str, folder: Path, time_unit: str | None) -> None:
        table = load(self, folder)
        columns = {role: self._column(table, role) for role in (*_ROLES, "in_service")}
        alone = len(table.columns) == 1
        columns["time"] = columns["time"] or (Column(column=table.columns[0]) if alone else None)
        for role in ("time",) if alone else ("time", "failed"):
            if columns[role] is None:
                choices = ", ".join(map(repr, table.columns[:12]))
                raise OptionError(role, f"is required: name one of the columns {choices}")
        found: dict[str, Array] = {}
        for role in filter(columns.get, _ROLES):
            if role in ("failed", "count"):
                found[role] = (_flags if role == "failed" else Table.numbers)(table, columns[role])
            else:
                found[role], time_unit = self._ages(table, columns, role, time_unit)
        if self.until and "failed" in found:
            undated = np.isnan(table.times(columns["time"])) & (found["failed"] == 1)
            if undated.any():
                place = table.where(int(undated.argmax()), columns["time"])
                raise InputError(f"{place} is blank, but a failure needs its date")
        Records(**found, locate=lambda row, role: table.where(row, columns[role]))
        used = {table.find(column) for column in columns.values() if column}
        notes = list(table.warnings)
        if unused := [header for header in table.columns if header not in used]:
            lacking = [role for role in ("entry", "last_working", "count") if role not in found]
            if lacking and any(table.kind(header) in ("number", "date") for header in unused):
                notes.append(
                    f"Of {table.place}, {', '.join(map(repr, unused[:6]))} went unused. If one is "
                    f"the {' or '.join(lacking)} of the records, name it."
                )
        inputs.sources.append(table.record() | {"warnings": notes})
        for role, values in found.items():
            inputs.add(
                f"{group}/{role}", values, None if role in ("failed", "count") else time_unit
            )

    def _column(self, table: Table, role: str) -> Any:
        """The column that the key names, or else one that is named as the key."""
        named = Column(column=role) if matching(role, table.columns) else None
        return getattr(self, role) or named

    def _scale(self, time_unit: str | None) -> float:
        try:
            if 0 < (scale := duration(self.scale or 0, time_unit)) < np.inf:
                return scale
        except InputError as error:
            raise OptionError("scale", str(error)) from None
        raise OptionError("scale", f"should be a time above zero, not {self.scale!r:.60}")

    def _ages(
        self, table: Table, columns: Mapping[str, Any], role: str, unit: str | None
    ) -> tuple[Array, str | None]:
        """A column of ages or dates as ages, and their unit."""
        times, own = table.times(columns[role]), table.unit(columns[role])
        zero = table.times(columns["in_service"]) if columns["in_service"] else None
        dated = zero is not None and zero.dtype.kind == "M"
        if np.isnan(times).all() and dated:
            times = np.full(len(times), "NaT", "datetime64[us]")
        if times.dtype.kind == "M":
            if zero is None or not dated:
                raise OptionError("in_service", f"should name a column of dates, as {role} does")
            if role == "time" and self.until:
                times = np.where(np.isnat(times), np.datetime64(self.until, "us"), times)
            elif role == "time" and (blank := np.isnat(times)).any():
                place = table.where(int(blank.argmax()), columns[role])
                raise OptionError("until", f"is required, as the date on which {place} still ran")
            own = "second"
        elif zero is not None and (role == "time" or not dated):
            if dated:
                raise OptionError("time", "should name a column of dates, as in_service does")
            own = own or table.unit(columns["in_service"])
            if self.serial_dates is None and not own and (zero > _SERIAL_DATES).all():
                problem = "is required: true if in_service holds spreadsheet dates, such as 45292"
                raise OptionError("serial_dates", problem)
        else:
            zero = None
        if zero is not None:
            if (blank := np.isnan(zero)).any():
                raise InputError(
                    f"{table.where(int(blank.argmax()), columns['in_service'])} is blank"
                )
            times = (times - zero) / (np.timedelta64(1, "s") if dated else 1)
            unit = unit or ("day" if dated else None)
            if role != "time":  # observed since before it was installed
                times = np.maximum(times, 0)
        if own and is_time_unit(own):
            own = time_unit_named(own)
            return times * SECONDS[own] / SECONDS[unit or own], unit or own
        if own and unit:
            raise OptionError(role, f"is in {own}, which cannot be converted to {unit}s")
        return times, unit


@contextlib.contextmanager
def _within(key: str) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
        raise error.within(key) from None


def _flags(table: Table, column: Column) -> Array:
    words = table.labels(column).tolist()
    flags = np.array([_FLAGS.get(word.strip().casefold(), np.nan) for word in words])
    if (unknown := np.isnan(flags)).any():
        row = int(unknown.argmax())
        raise InputError(
            f"{table.where(row, column)}: {words[row]!r} does not say whether it failed. Write 1 "
            "or 0, yes or no, failed or running"
        )
    return flags
