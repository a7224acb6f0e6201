"""The thickness study."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import Brief, Degradation, Inputs, Outcome, Section
from wearcast.studies._shared import (
    AsOf,
    DefaultModel,
    FleetThresholdTable,
    as_fit,
    assessed,
    columns_of,
    for_assets,
    set_fits,
    store_as_of,
    units,
)
from wearcast_plugins.studies.thickness import api_570, flags, forecast, reading, report
from wearcast_plugins.studies.thickness.diagnostics import check_sizes
from wearcast_plugins.studies.thickness.keys import RegisterTable
from wearcast_plugins.studies.thickness.records import Records, records
from wearcast_plugins.studies.thickness.work_list import Points, add_work_list

_MODEL = "thinning"
#: For flags, where the model states no tolerance: in mm, and in % of the wall.
_TOLERANCE, _PERCENT_TOLERANCE = 0.25, 10.0


class Thickness(wc.Study):
    """Corrosion rates, remaining life and the next inspection, from a register of wall readings.

    Source: API 570, for the corrosion rates, the code life and the inspection intervals.
    """

    name = "thickness"
    examples = (
        {
            "data": {
                "table": {
                    "CML": ["A", "A", "A"],
                    "date": ["2015-05-01", "2019-05-01", "2023-05-01"],
                    "wall [mm]": [12.0, 11.4, 11.0],
                },
                "minimum": 8,
            }
        },
    )

    kind: Literal["thickness"]
    data: RegisterTable = Field(description="the register of readings")
    threshold: FleetThresholdTable | None = Field(
        default=None,
        description="a limit in place of a minimum, such as a burst criterion; its options may "
        "name columns",
    )
    degradation: Annotated[Degradation, DefaultModel(_MODEL)] = Field(
        default_factory=lambda: Degradation.parse(_MODEL),
        description="the degradation model, by default thinning",
    )
    as_of: AsOf | None = Field(
        default=None,
        description='the date against which inspections are overdue, or "today"; left out, the '
        "latest reading",
    )
    longest_interval: float | None = Field(
        default=None,
        gt=0,
        description="the longest inspection interval, in years, in place of the class's cap",
    )

    @model_validator(mode="after")
    def _one_limit(self) -> Self:
        if self.threshold is not None and (self.data.minimum or self.data.max_depth):
            raise wc.OptionError("threshold", "give this, or a minimum or max_depth, but not both")
        return self

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        beside = None if self.threshold is None else columns_of(self.threshold)
        inputs = reading.read(self.data, folder, beside)
        store_as_of(inputs, self.as_of, inputs.arrays["readings/time"].dtype.kind == "M")
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        outcome, unit = Outcome(), inputs.units["readings/level"]
        degradation = forecast.configured(self.degradation, inputs, self.seed)
        usual = _PERCENT_TOLERANCE if unit == "%" else float(units.convert(_TOLERANCE, "mm", unit))
        tolerance = degradation.model.as_table().get("tolerance", usual)
        own, names = records(inputs, tolerance), forecast.point_names(inputs)
        threshold, limited = self._threshold(inputs, names, own, outcome)
        paths = forecast.as_paths(own, names, limited)[0]
        threshold = threshold.facing(paths)

        def by_point(values: Any) -> wc.Array:
            found = np.full(len(names), np.nan)
            found[limited] = values
            return found

        limit, last = by_point(threshold.ppf(0.5)), paths.latest()[1]
        rated = {name: by_point(x) for name, x in assessed(threshold, last).items()}
        outcome.warnings += check_sizes(own, limit, inputs, tolerance, self.data)
        cap = api_570.caps(inputs.arrays["points/piping_class"])
        cap = np.full_like(cap, self.longest_interval) if self.longest_interval else cap
        found = forecast.forecast(own, names, degradation, threshold, limited, unit)
        owner, located = inputs.arrays["points/location"], inputs.group("locations")
        flagged = flags.flags(own, found.screening, located["circuit"][owner], tolerance, unit)
        signed = api_570.signed(own, limit, cap, tolerance)
        points = Points(own, limit, cap, signed, found, flagged, rated)

        process = found.process
        outcome.summary |= {"time_unit": "year", "unit": unit, "direction": threshold.direction}
        add_work_list(outcome, inputs, points)
        outcome.summary |= {"model": process.model.name, "params": process.params}
        outcome.summary["param_intervals"] = {
            name: {"q05": low, "q95": high} for name, (low, high) in process.intervals().items()
        }
        outcome.warnings += [*own.warnings, *flagged.warnings(located["name"][owner])]
        outcome.warnings += [*threshold.warnings, *process.warnings]
        outcome.assumptions += [*self._assumptions(inputs, own), process.model.summary()]
        outcome.assumptions += [process.explanation] * bool(process.explanation)
        outcome.plugins.append(process.model)
        set_fits(outcome, [as_fit(process, degradation)])
        return outcome

    def _threshold(
        self, inputs: Inputs, names: Any, own: Records, outcome: Outcome
    ) -> tuple[wc.Threshold, Any]:
        """The threshold, and the points that have both it and a reading."""
        direction, read = "rising" if own.sign > 0 else "falling", own.counts > 0
        if self.threshold is None:
            limit = inputs.arrays["points/limit"]
            limited = read & np.isfinite(limit)
            levels = dict(zip(names[limited].tolist(), limit[limited].tolist(), strict=True))
            if not levels:
                raise wc.InputError(
                    "no location has both a reading and a limit. Set minimum (--minimum)"
                )
            return wc.threshold("fixed", level=levels, direction=direction), limited
        if self.threshold.direction not in (None, direction):
            what = "depths" if own.sign > 0 else "walls"
            raise wc.OptionError(
                "threshold.direction", f"must be {direction}, as the readings are {what}"
            )
        unit = inputs.units["readings/level"]
        settled = {"direction": direction, "unit": unit}
        shown = inputs.arrays["locations/name"][inputs.arrays["points/location"]]
        threshold, known = for_assets(
            self.threshold, inputs, names.tolist(), unit, outcome, settled, shown.tolist()
        )
        if not (known & read).any():
            raise wc.OptionError("threshold", "no location has both a reading and all its columns")
        return threshold, known & read

    def _assumptions(self, inputs: Inputs, own: Records) -> list[str]:
        cap = "the class's cap: 5 years for class 1, 10 for 2 and 3, and none for 4"
        if self.longest_interval:
            cap = f"{self.longest_interval:g} years"
        elif np.isnan(inputs.arrays["points/piping_class"]).any():
            cap += f", and {api_570.DEFAULT_CAP:g} where no class is given"
        lines = [
            "By API 570, the long-term corrosion rate runs from the nominal wall if its date is "
            "known, else from the first reading. The short-term rate runs from the latest "
            "reading six months older than the last, or from a later one if the loss since is "
            "beyond the tolerance. The code life is the wall above the minimum, divided by the "
            "larger rate.",
            f"The next inspection is at half the code life, or at {cap}.",
            "The recommended inspection is the earliest of that, half the forecast's median "
            "life, and its q05. Lives count from each location's last reading.",
            "The worst point governs a location, and the worst location its circuit.",
        ]
        if own.sign > 0:
            lines.append(
                "Rows with one name are one anomaly: you must match anomalies between runs "
                "yourself. An anomaly grows in depth only, and does not interact with its "
                "neighbours."
            )
        if own.sign > 0 and np.isfinite(own.installed).any():
            lines.append(
                "An anomaly is taken to have grown since installation. One that started later "
                "grows faster."
            )
        return lines
