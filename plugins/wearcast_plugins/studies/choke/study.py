"""The keys of a choke study, and the gathering of its wells into one answer."""

from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import Brief, Degradation, Inputs, Outcome, Section, TimeUnit, each
from wearcast.studies._shared import (
    QUANTILES,
    SECONDS,
    AsOf,
    BacktestTable,
    Deciding,
    FleetThresholdTable,
    as_of_date,
    as_text,
    columns_of,
    dated_lives,
    for_assets,
    in_unit,
    listing,
    one_by_one,
    set_fits,
    store_as_of,
)
from wearcast_plugins.studies.choke import reading, report
from wearcast_plugins.studies.choke.backtest import backtest_wells
from wearcast_plugins.studies.choke.findings import Findings
from wearcast_plugins.studies.choke.keys import PHASES, Record, Valve, WellTests
from wearcast_plugins.studies.choke.planning import add_plans
from wearcast_plugins.studies.choke.well import BLANK, Method, Well, assess

_FORMULA, _SENSOR = wc.ByName(default="flow-coefficient"), wc.ByName(default="soft-sensor")
_ADJUSTMENT, _FILTER = wc.ByName(default="opening-adjusted"), wc.ByName(default="running-maximum")
_IN_CV = "level level_sd cv deviation deviation_trend adjusted trend error"


class Choke(Deciding, wc.Study):
    """Find the erosion of choke valves in their production records, and forecast their lives.

    An indicator is offered the columns `time` (operating age), `opening`, `cv`, `baseline`,
    `deviation`, `flow`, `oil`, `gas`, `water`, `upstream_pressure`, `pressure_drop` and
    `temperature`, as far as the study has them.
    """

    name = "choke"
    examples = (
        {
            "data": {
                "table": {
                    "day": [*range(60)],
                    "cv": [40 + d / 9 + d * 7 % 5 / 9 for d in range(60)],
                },
                "time": "day",
                "cv": "cv",
            },
            "threshold": {"level": 16},
        },
    )

    kind: Literal["choke"]
    time_unit: TimeUnit | None = Field(default=None, description="the unit of the times")
    data: Record = Field(description="the production record")
    fluid: Annotated[wc.HealthIndicator, _FORMULA] = Field(
        default={},
        validate_default=True,
        description="the fluid's properties, as options of flow-coefficient or another formula "
        "for Cv",
    )
    valve: Valve = Field(
        default_factory=Valve,
        description="the vendor's curve, the valve's factors and its replacements",
    )
    valves: dict[str, Valve] = Field(
        default={}, description="for each well, what differs from valve"
    )
    well_tests: WellTests | None = Field(
        default=None, description="measured values of Cv, for the soft sensor"
    )
    soft_sensor: Annotated[wc.HealthIndicator, _SENSOR] | None = Field(
        default=None, description="estimates Cv between the well tests; it may be empty"
    )
    indicator: Annotated[wc.HealthIndicator, _ADJUSTMENT] = Field(
        default={},
        validate_default=True,
        description="the health indicator that turns the deviation in Cv into a level; by "
        "default opening-adjusted",
    )
    smoothing: Annotated[wc.HealthIndicator, _FILTER] | None = Field(
        default=None,
        description="filters the level, for a model that needs it monotone; if empty, "
        "running-maximum",
    )
    degradation: Degradation = Field(
        default_factory=lambda: Degradation.parse({}),
        description="the degradation model, by default auto; with params, the trend test is "
        "skipped",
    )
    threshold: FleetThresholdTable = Field(
        description="the rise in Cv at which the choke is worn out"
    )
    as_of: AsOf | None = Field(
        default=None,
        description='the date against which chokes are overdue, or "today"; left out, the latest '
        "reading",
    )
    backtest: BacktestTable | None = Field(
        default=None, description="replays each well that crossed the threshold; it may be empty"
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if (self.soft_sensor is None) != (self.well_tests is None):
            lacking = "soft_sensor" if self.soft_sensor is None else "well_tests"
            raise wc.OptionError(lacking, "is required: [soft_sensor] learns from [well_tests]")
        if not self.data.opening and any(v.curve for v in (self.valve, *self.valves.values())):
            raise wc.OptionError("data.opening", "is required to read the vendor's curve")
        if self.threshold.direction == "falling":
            raise wc.OptionError("threshold.direction", "must be rising: erosion raises Cv")
        if not columns_of(self.threshold):
            _check_positive(in_unit(self.threshold, "Cv", Outcome()))
        elif self.backtest:
            raise wc.OptionError("backtest", "needs one threshold for all chokes")
        return self

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        inputs = Inputs()
        reading.add_record(inputs, self.data, folder, self.time_unit, columns_of(self.threshold))
        store_as_of(inputs, self.as_of, inputs.arrays["record/time"].dtype.kind == "M")
        if self.valve.curve:
            reading.add_curve(inputs, "curve", self.valve.curve, folder, "valve.curve")
        names = inputs.arrays["assets"].tolist()
        for name, valve in self.valves.items():
            reading.check_asset(name, inputs, self.data, "valves")
            if valve.curve and name in names:
                group = f"curves/{names.index(name)}"
                reading.add_curve(inputs, group, valve.curve, folder, f"valves.{name}.curve")
        for period in self.data.exclude:
            if period.asset is not None:
                reading.check_asset(period.asset, inputs, self.data, "data.exclude")
        if self.well_tests:
            reading.add_well_tests(inputs, self.well_tests, folder, self.time_unit)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        limits, wells = self._thresholds(inputs), self._wells(inputs)
        method = self._method(inputs, limits[0])
        pairs = list(zip(limits, wells, strict=True))
        found = [Findings(**one) for one in each(partial(_assess, method), pairs, "assessing")]
        if all(one.row["status"] == "skipped" for one in found):
            first = found[0].row
            raise wc.InputError(f"No choke could be assessed. {first['asset']}: {first['reason']}")
        outcome = _gathered(found, method)
        if inputs.arrays["record/time"].dtype.kind == "M":
            _add_dates(outcome, found, inputs.arrays.get("as_of"))
        if columns_of(self.threshold):
            outcome.add("assets/threshold", [limit.ppf(0.5) for limit in limits], "Cv")
        outcome.assumptions[:0] = self._assumptions(method, wells)
        in_unit(self.threshold, "Cv", outcome)
        if self.policy:
            add_plans(outcome)
        if self.backtest:
            backtest_wells(outcome, self.backtest, method, wells, found)
        return outcome

    def _thresholds(self, inputs: Inputs) -> list[wc.Threshold]:
        """One for each choke."""
        names, rising = inputs.arrays["assets"].tolist(), {"direction": "rising"}
        fleet, known = for_assets(self.threshold, inputs, names, "Cv", Outcome(), rising)
        if not known.all():
            raise wc.OptionError(
                "threshold", f"{names[known.argmin()]!r} has no value in its column"
            )
        _check_positive(fleet)
        return one_by_one(fleet, len(names))

    def _method(self, inputs: Inputs, threshold: wc.Threshold) -> Method:
        dated = inputs.arrays["record/time"].dtype.kind == "M"
        stated = "day" if dated else inputs.units.get("record/time")
        unit = self.time_unit or stated
        scale = SECONDS[stated] / SECONDS[unit] if stated and unit and not dated else 1.0
        volumes = tuple(p for p in PHASES if inputs.units.get(f"record/{p}") == "Sm3")
        if not unit and (volumes or self.data.hours_open):
            raise wc.OptionError("time_unit", "is required with hours_open, or with volumes")
        return Method(
            self.fluid,
            self.soft_sensor,
            self.indicator.with_seed(self.seed),
            self.smoothing,
            self.degradation,
            threshold,
            volumes,
            self.data.min_uptime,
            self.data.spike,
            unit,
            self.seed,
            self.decision(),
            scale,
            self.data.outliers != "keep",
        )

    def _wells(self, inputs: Inputs) -> list[Well]:
        record, tests = inputs.group("record"), inputs.group("well_tests")
        names = inputs.arrays["assets"].tolist()
        edges = np.searchsorted(record.pop("asset"), np.arange(len(names) + 1))
        wells = []
        for i, name in enumerate(names):
            own = {key: held for key, held in self.valves.get(name, ()) if held is not None}
            wells.append(
                Well(
                    name,
                    {key: held[edges[i] : edges[i + 1]] for key, held in record.items()},
                    self.valve.model_copy(update=own | {"curve": None}),
                    inputs.group(f"curves/{i}") or inputs.group("curve"),
                    {key: held[tests["asset"] == i] for key, held in tests.items()},
                    tuple(period for period in self.data.exclude if period.asset in (None, name)),
                )
            )
        return wells

    def _assumptions(self, method: Method, wells: Sequence[Well]) -> list[str]:
        steps = [
            None if self.data.cv else self.fluid,
            self.soft_sensor,
            self.indicator,
            self.smoothing,
        ]
        lines = [step.summary() for step in steps if step is not None]
        lines.append(
            "Age is operating time: the sum of the hours open."
            if self.data.hours_open
            else "Age is operating time: the valve counts as open except in rows with no flow."
        )
        if method.volumes and not self.data.hours_open:
            lines.append("Each volume was produced evenly over the usual time between rows.")
        if any(well.curve for well in wells):
            lines.append(
                "The level is the deviation from the vendor's Cv at the reference opening."
            )
        if self.data.opening:
            lines.append("What the adjusted path still shows of the opening's effect is removed.")
        lines.append("A rise in Cv is erosion. A drift in the metering would look the same.")
        return lines


def _check_positive(threshold: wc.Threshold) -> None:
    if np.any(threshold.ppf(0.5) <= 0):
        raise wc.OptionError("threshold", "must be positive: it is a rise in Cv")


def _assess(method: Method, own: tuple[wc.Threshold, Well]) -> Any:
    return assess(method._replace(threshold=own[0]), own[1])


def _gathered(found: Sequence[Findings], method: Method) -> Outcome:
    """Each group of arrays gets a column `asset`, with indices into `assets/asset`."""
    outcome, time_unit = Outcome(), method.time_unit
    units = dict.fromkeys(_IN_CV.split(), "Cv") | {"opening": "%", "reference_opening": "%"}
    units |= dict.fromkeys(["rate", "largest_rate"], f"Cv/{time_unit or 'time unit'}")
    in_time: dict[str, str | None] = dict.fromkeys(["age", *QUANTILES], time_unit)
    for name in BLANK:
        outcome.add(f"assets/{name}", [one.row[name] for one in found], (units | in_time).get(name))
    in_time = dict.fromkeys(["age", "life/time", "lives/time"], time_unit)
    in_time |= dict.fromkeys(QUANTILES, "Cv")
    for key in dict.fromkeys(key for one in found for key in one.arrays):
        parts = {i: one.arrays[key] for i, one in enumerate(found) if key in one.arrays}
        group, name = key.split("/")
        if name != "asset":
            unit = in_time.get(key) or (units | in_time).get(name)
            outcome.add(key, np.concatenate(list(parts.values())), unit)
            outcome.add(f"{group}/asset", np.repeat(list(parts), [len(p) for p in parts.values()]))
    planned = [one.arrays for one in found if len(one.arrays.get("lives/time", ()))]
    if planned and planned[0]["readings/time"].dtype.kind == "M":
        outcome.add("lives/start", [arrays["readings/time"].max() for arrays in planned])
    outcome.add("threshold", method.threshold.ppf(np.array(list(QUANTILES.values()))), "Cv")
    rows: list[dict[str, Any]] = [one.row | {"reason": one.row["reason"] or None} for one in found]
    outcome.summary |= {"time_unit": time_unit, "assets": rows}

    set_fits(outcome, (fit for one in found for fit in one.fits))
    outcome.warnings += _attributed(found, [one.warnings for one in found])
    outcome.assumptions += _attributed(found, [one.assumptions for one in found])
    for name in sorted({row["model"] for row in rows if row["model"]}):
        outcome.plugins.append(
            wc.Registry.current().find("degradation", name).plugin.model_construct()
        )
    return outcome


def _add_dates(outcome: Outcome, found: Sequence[Findings], given: Any) -> None:
    """Lives are in operating time, so these dates are the earliest: for a choke that stays open."""
    times = [one.arrays.get("readings/time", ()) for one in found]
    read = np.array([np.max(own) if len(own) else np.datetime64("NaT") for own in times], "M8[s]")
    as_of = as_of_date(given, read)
    dates = dated_lives(outcome.group("assets"), read, outcome.summary["time_unit"], as_of)
    for name, column in dates.items():
        outcome.add(f"assets/{name}", column)
        plain = column.tolist() if name == "overdue" else as_text(column)
        for row, value in zip(outcome.summary["assets"], plain, strict=True):
            row[name] = value
    outcome.summary["as_of"] = str(as_of)
    outcome.assumptions.append("The dates take each choke as open from its last reading on.")


def _attributed(found: Sequence[Findings], lines: Sequence[Sequence[str]]) -> list[str]:
    """Each distinct line once, after the names of the wells that it concerns unless it is all."""
    wells: dict[str, list[str]] = {}
    for one, own in zip(found, lines, strict=True):
        for line in dict.fromkeys(own):
            wells.setdefault(line, []).append(one.row["asset"])
    return [
        line if len(names) == len(found) else f"{listing(names, 8)}: {line}"
        for line, names in wells.items()
    ]
