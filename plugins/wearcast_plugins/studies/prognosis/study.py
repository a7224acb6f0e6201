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
    in_unit,
    load_paths,
    plan_assets,
    store_readings,
    stored_conditions,
    stored_readings,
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
        inputs = store_readings(paths)
        if self.conditions:
            self.conditions.add_to(inputs, folder, paths, self.degradation.model)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        outcome = Outcome()
        paths = stored_readings(inputs, self.data, outcome)
        paths.conditions, unit = stored_conditions(inputs, paths), paths.source["value_unit"]
        threshold = in_unit(self.threshold, unit, outcome, paths)
        found = forecast_assets(paths, self.degradation, threshold, self.seed, unit)
        found.add_to(outcome)
        plan_assets(outcome, self, found, paths, self.seed)
        add_backtest(outcome, self.backtest, paths, self.degradation, threshold)
        return outcome
