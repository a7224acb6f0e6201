"""The prognosis study: remaining life from measured wear."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import Field

import wearcast as wc
from wearcast.studies import (
    BacktestTable,
    Brief,
    ConditionsTable,
    Deciding,
    Degradation,
    Inputs,
    Outcome,
    Readings,
    Section,
    Study,
    ThresholdTable,
    TimeUnit,
    add_backtest,
    forecast_assets,
    load_paths,
    plan_assets,
    stored_conditions,
)
from wearcast_plugins.studies.prognosis import report


class Prognosis(Deciding, Study):
    """Fit a degradation model to readings, and forecast each asset's remaining life."""

    name = "prognosis"

    kind: Literal["prognosis"]
    time_unit: TimeUnit | None = Field(default=None, description="the unit of the times")
    data: Readings
    conditions: ConditionsTable | None = None
    degradation: Degradation = Field(default_factory=lambda: Degradation.parse({}))
    threshold: ThresholdTable
    backtest: BacktestTable | None = None

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        paths = load_paths(self.data, folder, self.time_unit)
        source = paths.source | {"warnings": list(paths.warnings)}
        inputs = Inputs(sources=[source], locate=paths.where)
        units = {"age": paths.time_unit, "level": paths.source.get("value_unit")}
        for name, array in paths.as_arrays().items():
            inputs.add(f"readings/{name}", array, units.get(name))
        if self.conditions:
            self.conditions.add_to(inputs, folder, paths, self.degradation.model)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        paths = wc.Paths.from_arrays(inputs.group("readings"), inputs.locate)
        paths.conditions = stored_conditions(inputs, paths)
        paths.source["value_unit"] = level_unit = inputs.units.get("readings/level")
        outcome = Outcome()
        found = forecast_assets(paths, self.degradation, self.threshold, self.seed, level_unit)
        found.add_to(outcome)
        plan_assets(outcome, self, found, paths, self.seed)
        add_backtest(outcome, self.backtest, paths, self.degradation, self.threshold)
        return outcome
