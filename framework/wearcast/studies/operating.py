"""The `[conditions]` table: how the assets have been run, for a model whose clock is not time."""

from pathlib import Path

import numpy as np
from pydantic import Field

from wearcast.core.errors import OptionError, suggest
from wearcast.data.operating_history import Conditions
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.study import Inputs
from wearcast.tables.load import load
from wearcast.tables.source import Column, Source


class ConditionsTable(Source):
    """Each row holds from its time until the asset's next row."""

    asset: Column | None = Field(
        None, description="the column of asset names; left out, all assets share the rows"
    )
    time: Column = Field(description="the column of dates or ages")
    columns: dict[str, Column] = Field(
        min_length=1, description="for each condition, the column that holds it"
    )

    def add_to(self, inputs: Inputs, folder: Path, paths: Paths, model: DegradationModel) -> None:
        """Read the conditions that `model` takes, in SI, at the ages of `paths`."""
        if not (known := model.conditions()):
            raise OptionError(
                "conditions", f"the model {model.name!r} runs on time, and takes none"
            )
        for name in self.columns:
            if name not in known:
                problem = f"is no condition of {model.name}. {suggest(name, known)}"
                raise OptionError(f"conditions.columns.{name}", problem)
        table = load(self, folder)
        values = {n: table.numbers(c, known[n].unit or None) for n, c in self.columns.items()}
        for name, column in values.items():
            limits = known[name]
            bad = (column <= limits.gt) | (column < limits.ge) | (column > limits.le)
            if bad.any():
                row = int(bad.argmax())
                raise OptionError(
                    f"conditions.columns.{name}",
                    f"{table.where(row, self.columns[name])}: {column[row]:g} {limits.unit} is "
                    "impossible. Correct it, or give the column's unit",
                )
        assets = table.labels(self.asset) if self.asset else None
        times = table.times(self.time)
        if times.dtype.kind != "M":
            times = times * table.time_scale(self.time, paths.time_unit)[0]
        joined = paths.with_conditions(values, times, assets)
        assert joined.conditions is not None
        notes = [*table.warnings, *joined.warnings[len(paths.warnings) :]]
        inputs.sources.append(table.record() | {"warnings": notes})
        inputs.add("conditions/asset", joined.conditions.owner)
        inputs.add("conditions/age", joined.conditions.age, paths.time_unit)
        inputs.add("conditions/name", list(values))
        inputs.add("conditions/unit", [known[name].unit for name in values])
        inputs.add("conditions/value", np.column_stack(list(joined.conditions.columns.values())))


def stored_conditions(inputs: Inputs, paths: Paths) -> Conditions | None:
    """What `ConditionsTable.add_to` has put in `inputs`."""
    if not (held := inputs.group("conditions")):
        return None
    columns = dict(zip(held["name"].tolist(), held["value"].T, strict=True))
    return Conditions(paths.assets, held["asset"], held["age"], columns)
