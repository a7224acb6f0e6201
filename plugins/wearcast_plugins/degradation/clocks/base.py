"""A clock that the operating conditions drive: its options, its history and its plan.

The clock counts equivalent time: it keeps pace with age at `reference_speed`, which a fit sets to
the mean over the data. So the inner model's parameters keep the data's own units.
"""

import re
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins.degradation.clocks.diagnostics import uncovered
from wearcast_plugins.degradation.clocks.time_scale import Schedule

Value = float | str
Columns = Mapping[str, wc.Array]


class Setting(NamedTuple):
    """One candidate for the clock's own parameters, with its probability."""

    weight: float
    own: dict[str, float]


class Clock(wc.DegradationModel):
    """A subclass says which conditions it reads, and how fast they make the clock run."""

    #: The clock's own parameters, with values for the contract checks.
    own_params: ClassVar[Mapping[str, float]] = {}

    process: Annotated[wc.DegradationModel, wc.ByName("auto")] = Field(
        default="auto",
        validate_default=True,
        description="the model that runs on the clock: a name, or a table with its options",
    )
    constants: dict[str, Value] = Field(default={}, description="conditions that never change")
    plan: dict[str, Value | tuple[Value, ...]] | None = Field(
        default=None,
        description="the future conditions. For several steps give lists, and in `after` the "
        "time at which each begins, from 0",
    )

    @abstractmethod
    def speeds(self, columns: Columns, **own: float) -> tuple[wc.Array, Sequence[str]]:
        """How fast the clock runs under each row of conditions, and any warnings."""

    def settings(self, paths: wc.Paths) -> list[Setting]:
        """The clock's own parameters for these readings, the best estimate first."""
        return [Setting(1, {})]

    @property
    def steady(self) -> bool:
        """Whether it keeps pace with age in an asset whose history is not known."""
        return self.plan is None

    def aged(self, schedules: list[Schedule], time_unit: str | None) -> list[Schedule]:
        """Schedules of `speeds` from age zero, with what age itself does to the clock."""
        return schedules

    def finding(self, paths: wc.Paths) -> str:
        """A sentence on what the readings say of the clock."""
        return ""

    def diagnostics(self, paths: wc.Paths) -> Iterator[str]:
        """Warnings about the table of conditions."""
        return uncovered(paths, curved=self.process.trend_name not in (None, "linear"))

    @model_validator(mode="after")
    def _conditions_are_known(self) -> Self:
        if self.process.conditions():
            raise wc.OptionError("process", "is itself a clock. Name a model that runs on time")
        self._read("constants", self.constants)
        if self.plan is not None:
            self.planned()
        return self

    def example_params(self) -> Mapping[str, Any]:
        speed = self.speeds(self.planned(), **self.own_params)[0].flat[0] if self.plan else 1
        return {**self.process.example_params(), **self.own_params, "reference_speed": speed}

    def objections(self, paths: wc.Paths) -> dict[int, str]:
        known = self._conditions_of(paths)
        spans = (known.rows(name) for name in paths.assets)
        unknown = [i for i, rows in enumerate(spans) if rows.start == rows.stop]
        return self.process.objections(paths) | dict.fromkeys(unknown, "It has no conditions.")

    def history(
        self, paths: wc.Paths, own: Mapping[str, float]
    ) -> tuple[list[Schedule], list[str]]:
        """For each asset, the ages at which its conditions changed and the speeds that followed."""
        known = self._conditions_of(paths)
        spans = [known.rows(name) for name in paths.assets]
        for name, readings, rows in zip(paths.assets, paths.counts, spans, strict=True):
            if readings and rows.start == rows.stop:
                raise wc.InputError(f"there are no conditions for asset {name!r}")
        if both := set(known.columns) & set(self.constants):
            raise wc.OptionError("constants", f"{both.pop()!r} is also in the table of conditions")
        used = np.concatenate([np.arange(rows.start, rows.stop) for rows in spans])
        columns = {n: v[used] for n, v in known.columns.items() if n in self.conditions()}
        speed, notes = self.speeds(self._read("conditions", columns | self.constants), **own)
        speed = np.broadcast_to(speed, used.shape)
        edges = np.cumsum([rows.stop - rows.start for rows in spans])[:-1]
        return [
            (np.r_[0, ages[1:]], speeds if len(ages) else np.zeros(1))
            for ages, speeds in zip(
                np.split(known.age[used], edges), np.split(speed, edges), strict=True
            )
        ], list(notes)

    def planned(self) -> Columns:
        """The conditions in each step of the plan."""
        plan = dict(self.plan or {})
        after = plan.pop("after", (0,))
        steps = len(after) if isinstance(after, tuple) else 1
        for name, values in plan.items():
            if isinstance(values, tuple) and len(values) != steps:
                raise wc.OptionError(
                    f"plan.{name}", f"has {len(values)} values, but `after` lists {steps} times"
                )
        columns = self._read("plan", {**self.constants, **plan})
        return {name: np.broadcast_to(values, steps) for name, values in columns.items()}

    def plan_starts(self, time_unit: str | None) -> wc.Array:
        after = (self.plan or {}).get("after", 0)
        if re.search(r"\d{4}-\d\d-\d\d", str(after)):
            raise wc.OptionError(
                "plan.after",
                'takes times from the end of the record, such as "1 year". For a plan by date, '
                "add its rows to the table of conditions",
            )
        if time_unit is None and np.asarray(after).dtype.kind == "U":
            raise wc.OptionError("plan.after", "has a unit, but the data have none: set time_unit")
        starts = np.atleast_1d(wc.Condition(time_unit or "", "").read("plan.after", after))
        if not len(starts) or starts[0] != 0 or (np.diff(starts) <= 0).any():
            raise wc.OptionError("plan.after", "must start at 0, and rise")
        return starts

    def _read(self, table: str, given: Mapping[str, Any]) -> Columns:
        known = self.conditions()
        if unknown := [name for name in given if name not in known]:
            problem = f"is no condition of this clock, which reads {', '.join(known)}"
            raise wc.OptionError(f"{table}.{unknown[0]}", problem)
        return {name: known[name].read(f"{table}.{name}", value) for name, value in given.items()}

    def _conditions_of(self, paths: wc.Paths) -> Any:
        if paths.conditions is None:
            raise wc.InputError(
                f"the {self.name} needs the operating conditions: a [conditions] table in a study, "
                "or paths.with_conditions(...)"
            )
        return paths.conditions
