"""The prognosis study: remaining life from measured wear."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

import wearcast as wc
from wearcast.studies import (
    Brief,
    Degradation,
    Inputs,
    Outcome,
    Readings,
    Section,
    TimeUnit,
    store_readings,
    stored_readings,
)
from wearcast.studies._shared import (
    AsOf,
    BacktestTable,
    ConditionsTable,
    Deciding,
    FleetThresholdTable,
    add_backtest,
    columns_of,
    for_assets,
    forecast_assets,
    in_unit,
    lives_again,
    load_paths_with,
    plan_assets,
    store_as_of,
    store_columns,
    stored_conditions,
)
from wearcast_plugins.studies.prognosis import report


class Prognosis(Deciding, wc.Study):
    """Fit a degradation model to readings, and forecast each asset's remaining useful life."""

    name = "prognosis"
    examples = (
        {
            "data": {"table": {"age": [0, 1, 2, 3, 4], "wear": [0, 0.9, 2.2, 2.9, 4.1]}},
            "threshold": {"level": 10},
        },
    )

    kind: Literal["prognosis"]
    time_unit: TimeUnit | None = Field(
        default=None,
        description="the unit of ages and lives; left out, that of the data, or days for dates",
    )
    data: Readings = Field(description="the readings of wear")
    conditions: ConditionsTable | None = Field(
        default=None, description="the operating history, for a model whose clock is not time"
    )
    degradation: Degradation = Field(
        default_factory=lambda: Degradation.parse({}),
        description="the degradation model, by default auto; with params, nothing is fitted",
    )
    threshold: FleetThresholdTable = Field(
        description="the failure threshold, by default fixed; any option may name a column"
    )
    as_of: AsOf | None = Field(
        default=None,
        description='the date against which assets are overdue, or "today"; left out, the latest '
        "reading",
    )
    backtest: BacktestTable | None = Field(
        default=None, description="replays the histories to test the model; it may be empty"
    )

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        columns = columns_of(self.threshold)
        if columns and self.policy is not None:
            raise wc.OptionError(
                "policy", "needs one threshold for all assets, not one from columns"
            )
        paths, beside = load_paths_with(self.data, folder, self.time_unit, columns)
        inputs = store_readings(paths)
        store_columns(inputs, beside)
        store_as_of(inputs, self.as_of, paths.origin is not None)
        if self.conditions:
            self.conditions.add_to(inputs, folder, paths, self.degradation.model)
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        outcome = Outcome()
        paths, threshold, limited = self._question(inputs, outcome)
        unit, as_of = paths.source["value_unit"], inputs.arrays.get("as_of")
        found = forecast_assets(
            paths, self.degradation, threshold, self.seed, unit, limited=limited, as_of=as_of
        )
        found.add_to(outcome)
        plan_assets(outcome, self, found, paths, self.seed)
        add_backtest(outcome, self.backtest, paths, self.degradation, threshold)
        return outcome

    def _lives(self, inputs: Inputs, process: wc.Process, wanted: Any) -> list[Any]:
        paths, threshold, limited = self._question(inputs, Outcome())
        return lives_again(paths, self.degradation, threshold, limited, process, wanted)

    def _question(self, inputs: Inputs, outcome: Outcome) -> tuple[wc.Paths, wc.Threshold, Any]:
        """The readings, their threshold, and which assets have one."""
        paths = stored_readings(inputs, outcome, self.data.outliers)
        paths.conditions, unit = stored_conditions(inputs, paths), paths.source["value_unit"]
        threshold = in_unit(self.threshold, unit, outcome, paths)
        return paths, *for_assets(threshold, inputs, paths.assets, unit, outcome)
