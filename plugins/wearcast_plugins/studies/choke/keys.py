"""The tables of a choke study."""

import datetime
from collections.abc import Mapping
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

import wearcast as wc
from wearcast.studies import Column, Source
from wearcast.studies._shared import Moment, Selection
from wearcast_plugins.studies._valve_curve import Curve

PHASES = ("oil", "gas", "water")


class Period(wc.Options):
    """A time that is left out, ends included. The valve ages through it all the same."""

    since: Moment | None = Field(None, description="its first date or time")
    until: Moment | None = Field(None, description="its last date or time")
    asset: str | None = Field(None, description="the asset that it applies to; left out, all")

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if self.since is None and self.until is None:
            raise wc.OptionError("since", "give since, until or both")
        return self


class Record(Selection):
    """The `[data]` table: a production record, with a row for each asset and time."""

    time: Column = Field(
        description="the column of dates, or of times with a unit in the header or in time_unit"
    )
    hours_open: Column | None = Field(
        None,
        description="the hours on stream in each row; left out, the valve counts as open except "
        "in rows with no flow",
    )
    opening: Column | None = Field(
        None, description="the valve travel, in percent; without it the level is the plain trend"
    )
    cv: Column | None = Field(
        None, description="a column of Cv or Kv, in place of the computed one"
    )
    oil: Column | None = Field(
        None, description="the oil rate, or the volume produced during hours_open"
    )
    gas: Column | None = Field(None, description="the gas rate or volume, at standard conditions")
    water: Column | None = Field(None, description="the water rate or volume")
    upstream_pressure: Column | None = Field(
        None, description="the inlet pressure, gauge or absolute by its unit; needed for gas"
    )
    downstream_pressure: Column | None = Field(
        None, description="the outlet pressure, in place of pressure_drop"
    )
    pressure_drop: Column | None = Field(None, description="the pressure drop across the valve")
    temperature: Column | None = Field(None, description="the inlet temperature; needed for gas")
    exclude: tuple[Period, ...] = Field((), description="periods to leave out")
    min_uptime: float = Field(
        0.95, ge=0, le=1, description="a row open for less than this share of its time is left out"
    )
    spike: float = Field(
        5,
        gt=0,
        description="an opening that leaps by this many points, for two days at most, is left "
        "out; a restless opening needs a larger leap",
    )

    @model_validator(mode="after")
    def _gives_cv(self) -> Self:
        if self.downstream_pressure and self.pressure_drop:
            raise wc.OptionError(
                "downstream_pressure", "give either this or pressure_drop, not both"
            )
        if self.downstream_pressure and not self.upstream_pressure:
            raise wc.OptionError("upstream_pressure", "is required with downstream_pressure")
        if self.cv:
            return self
        if not (self.oil or self.gas or self.water):
            raise wc.OptionError("cv", "name a column of Cv, or the flows: oil, gas or water")
        if not (self.pressure_drop or self.downstream_pressure):
            raise wc.OptionError("pressure_drop", "is required to compute Cv from the flows")
        for key in ("upstream_pressure", "temperature"):
            if self.gas and getattr(self, key) is None:
                raise wc.OptionError(key, "is required for the density of the gas")
        return self


class CurveFile(Source):
    """The vendor's Cv against the opening, in a table."""

    opening: Column = Field(description="the column of openings, in percent")
    cv: Column = Field(description="the column of Cv or Kv")


class Valve(wc.Options):
    """The `[valve]` table. Its factors are options of the formula for Cv."""

    curve: Curve | CurveFile | None = Field(None, description="the vendor's Cv against opening")
    replaced: tuple[Moment, ...] | None = Field(
        None,
        description="the dates or times at which a new trim was fitted; the last starts the "
        "present life",
    )
    choked_pressure_ratio: float | None = Field(
        None, gt=0, le=1, description="the pressure differential ratio factor x_T of IEC 60534"
    )
    pressure_recovery: float | None = Field(
        None, gt=0, le=1, description="the liquid pressure recovery factor F_L"
    )
    piping_factor: float | None = Field(
        None, gt=0, le=2, description="the piping geometry factor F_p"
    )

    @field_validator("curve", mode="before")
    @classmethod
    def _typed_or_filed(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        return (CurveFile if given.keys() & {"file", "table"} else Curve)(**given)

    @field_validator("replaced", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return [given] if isinstance(given, datetime.date | float | int | str) else given

    def factors(self) -> dict[str, float]:
        return self.model_dump(exclude={"curve", "replaced"}, exclude_none=True)


class WellTests(Source):
    """The `[well_tests]` table: Cv as it was measured at each test.

    At least four are needed. Each is matched to the nearest usable row of the record.
    """

    asset: Column | None = Field(None, description="the column of asset names")
    time: Column = Field(description="the column of dates or times")
    cv: Column = Field(description="the column of Cv or Kv")
