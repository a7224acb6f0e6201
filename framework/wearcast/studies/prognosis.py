"""The prognosis study: remaining life from measured wear."""

from pathlib import Path
from typing import Literal

from pydantic import Field

from wearcast.paths import Paths
from wearcast.studies.actions import plan_assets
from wearcast.studies.backtesting import BacktestTable, add_backtest
from wearcast.studies.base import BaseStudy, Inputs, Outcome
from wearcast.studies.deciding import Deciding
from wearcast.studies.forecasting import forecast_assets
from wearcast.studies.keys import Degradation, ThresholdTable, TimeUnit
from wearcast.studies.operating import ConditionsTable, stored_conditions
from wearcast.tables.readings import Readings


class Study(Deciding, BaseStudy):
    """Fit a degradation model to readings, and forecast each asset's remaining life."""

    kind: Literal["prognosis"]
    time_unit: TimeUnit | None = Field(default=None, description="the unit of the times")
    data: Readings
    conditions: ConditionsTable | None = None
    degradation: Degradation = Field(default_factory=lambda: Degradation.parse({}))
    threshold: ThresholdTable
    backtest: BacktestTable | None = None

    def read(self, folder: Path) -> Inputs:
        paths = self.data.paths(folder, self.time_unit)
        source = paths.source | {"warnings": list(paths.warnings)}
        inputs = Inputs(sources=[source], locate=paths.where)
        units = {"age": paths.time_unit, "level": paths.source.get("value_unit")}
        for name, array in paths.as_arrays().items():
            inputs.add(f"readings/{name}", array, units.get(name))
        if self.conditions:
            self.conditions.add_to(inputs, folder, paths, self.degradation.model)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        paths = Paths.from_arrays(inputs.group("readings"), inputs.locate)
        paths.conditions = stored_conditions(inputs, paths)
        paths.source["value_unit"] = level_unit = inputs.units.get("readings/level")
        outcome = Outcome()
        found = forecast_assets(
            outcome, paths, self.degradation, self.threshold, self.seed, level_unit
        )
        plan_assets(outcome, self, found, paths, self.seed)
        add_backtest(outcome, self.backtest, paths, self.degradation, self.threshold)
        return outcome
