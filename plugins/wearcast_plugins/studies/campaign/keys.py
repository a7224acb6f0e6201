"""The tables of a campaign study, and the reading of their times and dates."""

import datetime
import os
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Self

import numpy as np
from pydantic import Field, field_serializer, field_validator, model_validator

import wearcast as wc
from wearcast.studies import TimeUnit
from wearcast.studies._shared import SECONDS, LifetimeTable, duration

#: A time from now, a time with its unit, or a date.
When = float | datetime.date | str
#: A time beyond this many years is a slip, such as a calendar year given as a number.
MOST_YEARS = 200


class Clock(NamedTuple):
    """Times count in `unit`, from the date `as_of` if there is one."""

    unit: str
    as_of: datetime.date | None

    @property
    def year(self) -> float:
        return SECONDS["year"] / SECONDS[self.unit]

    def time(self, given: When, key: str) -> float:
        if isinstance(given, str) and given[:4].isdigit() and given[4:5] == "-":
            try:
                given = datetime.date.fromisoformat(given)
            except ValueError:
                raise wc.OptionError(
                    key, f"{given!r:.60} is not a date such as 2027-06-01"
                ) from None
        if isinstance(given, datetime.date):
            return float(self.since(np.datetime64(given), key))
        try:
            time = duration(given, self.unit)
        except wc.InputError as error:
            raise wc.OptionError(
                key, f"{error}".rstrip(".") + ". A date is as 2027-06-01"
            ) from None
        if time > MOST_YEARS * self.year:
            problem = f"is {time / self.year:,.0f} years. Check its unit, or give a whole date"
            raise wc.OptionError(key, problem)
        return time

    def since(self, dates: Any, key: str) -> Any:
        if self.as_of is None:
            raise wc.OptionError(
                "as_of", f"is required, as the date of today, since {key} has dates"
            )
        return (dates - np.datetime64(self.as_of)) / np.timedelta64(1, "s") / SECONDS[self.unit]

    def date(self, time: float) -> str | None:
        if self.as_of is None or not time < MOST_YEARS * self.year:
            return None
        days = round(time * SECONDS[self.unit] / SECONDS["day"])
        return str(np.datetime64(self.as_of) + np.timedelta64(days, "D"))

    def words(self, time: float) -> str:
        return self.date(time) or f"{self.unit} {time:.4g}"


class Window(wc.Options):
    """A time at which a vessel can be booked: the time alone, or this table."""

    time: When = Field(description="a time from now, or a date")
    mobilisation: float | None = Field(
        default=None, ge=0, description="the cost of the vessel in this window"
    )
    capacity: int | None = Field(default=None, ge=0, description="the most jobs in this window")

    @model_validator(mode="wrap")
    @classmethod
    def _spelled_out(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        return validate(given if isinstance(given, Mapping | cls) else {"time": given})

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": ["number", "string"]}, handler(schema)]}


class Vessels(wc.Options):
    """The windows, and what holds for those that do not say otherwise."""

    windows: tuple[Window, ...] = Field(
        min_length=1,
        max_length=500,
        description="the times or dates at which a vessel can be booked",
    )
    mobilisation: float = Field(
        ge=0, description="the cost of a vessel, which also applies after the last window"
    )
    capacity: int | None = Field(default=None, ge=1, description="the most jobs in one campaign")


class JobCosts(wc.Options):
    """What it costs to replace one asset."""

    preventive: float = Field(
        ge=0, description="the cost of a planned replacement, without the vessel"
    )
    corrective: float = Field(
        ge=0, description="the cost of a failure, with its own vessel and the lost production"
    )


class Job(wc.Options):
    """What assets of either origin are given."""

    costs: JobCosts = Field(description="what it costs to replace one asset")
    max_risk: float | None = Field(
        default=None, gt=0, le=1, description="a limit on the probability of failure before its job"
    )
    latest: When | None = Field(default=None, description="the last time or date for its job")

    @field_validator("costs", mode="before")
    @classmethod
    def _as_for_a_policy(cls, given: Any) -> Any:
        return given.model_dump(exclude_defaults=True) if isinstance(given, wc.Costs) else given


class Asset(Job):
    """An asset that goes by its age."""

    name: str = Field(
        min_length=1,
        coerce_numbers_to_str=True,
        description="the asset's name, which must be unique",
    )
    lifetime: LifetimeTable | str = Field(
        description="its lifetime distribution: a table, or the name of one in lifetimes"
    )
    age: float | str | None = Field(default=None, description="its time in service today")
    in_service: datetime.date | None = Field(
        default=None, description="its date of installation, in place of age"
    )

    @model_validator(mode="after")
    def _has_one_age(self) -> Self:
        if (self.age is None) == (self.in_service is None):
            raise wc.OptionError("age", "give this or in_service, but not both. A new asset's is 0")
        return self


class Forecast(Job):
    """Assets whose remaining lives come from another study."""

    run: Any = Field(
        description="a run file, or a study file to run now; a system run needs samples, and "
        "counts from its time zero"
    )
    assets: tuple[str, ...] | None = Field(
        default=None,
        min_length=1,
        description="only these assets, which the run's other tables then leave out",
    )
    prefix: str = Field(
        default="", description="text to put before the assets' names, to tell runs apart"
    )
    time_unit: TimeUnit | None = Field(
        default=None, description="the time unit of a run that does not state one"
    )
    lifetime: LifetimeTable | str | None = Field(
        default=None,
        description="the lifetime of a replacement; left out, the asset's age plus its forecast",
    )

    @field_validator("run")
    @classmethod
    def _path_or_run(cls, given: Any) -> Any:
        if not isinstance(given, str | os.PathLike | wc.Run):
            raise wc.InputError(f"should be the path of a run or a study, not {given!r:.60}")
        return given if isinstance(given, wc.Run) else os.fspath(given)

    @field_serializer("run", when_used="json")
    def _in_words(self, run: Any) -> str:
        return self.label

    @property
    def label(self) -> str:
        return self.run.id if isinstance(self.run, wc.Run) else str(self.run)
