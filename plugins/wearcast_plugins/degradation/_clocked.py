"""Any degradation model, run on a clock that the operating conditions drive.

The clock counts equivalent time: it keeps pace with age at `reference_speed`, which a fit sets to
the mean over the data. So the inner model's parameters keep the data's own units.
"""

import copy
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins.degradation._clock_face import ClockedLife, Clocks, Weighted

Value = float | str
Columns = Mapping[str, wc.Array]
Steps = tuple[wc.Array, wc.Array]
_RECENT = 0.25  # the share of a record that counts as its recent service


class Setting(NamedTuple):
    """One candidate for the clock's own parameters, with its probability."""

    weight: float
    own: dict[str, float]


class ClockModel(wc.DegradationModel):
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
        description="future conditions. For several steps give lists, and in `after` the time at "
        "which each begins, from 0",
    )

    @abstractmethod
    def speeds(self, columns: Columns, **own: float) -> tuple[wc.Array, Sequence[str]]:
        """How fast the clock runs under each row of conditions, and any warnings."""

    def settings(self, paths: wc.Paths) -> list[Setting]:
        """The clock's own parameters for these readings, the best estimate first."""
        return [Setting(1, {})]

    def finding(self, paths: wc.Paths, params: Mapping[str, Any]) -> str:
        """A sentence on what the readings say of the clock."""
        return ""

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

    def with_params(self, **params: Any) -> "ClockedProcess":
        own = {}
        for name in (*self.own_params, "reference_speed"):
            if name not in params:
                raise wc.OptionError(name, "is required")
            own[name] = float(wc.Condition("", name, gt=0).read(name, params.pop(name)))
        reference = own.pop("reference_speed")
        return ClockedProcess(self, [_Fit(1, own, reference, self.process.with_params(**params))])

    def fit(self, paths: wc.Paths) -> "ClockedProcess":
        fits, notes = [], []
        for weight, own in self.settings(paths):
            history, doubts = self.history(paths, own)
            shown = Clocks(history).position(paths.owner, paths.time)
            if not shown.any():
                raise wc.InputError(f"under these conditions the {self.name} has never run")
            last = paths.offsets[1:][paths.counts > 0] - 1
            reference = float(shown[last].sum() / paths.time[last].sum())
            on_clock, dropped = _retimed(paths, shown / reference)
            fits.append(_Fit(weight, own, reference, self.process.fit(on_clock)))
            notes += [*doubts, *dropped]
        process = ClockedProcess(self, fits, paths.time_unit, notes)
        process.explanation = f"{self.finding(paths, process.params)} {process.explanation}".strip()
        return process

    def history(self, paths: wc.Paths, own: Mapping[str, float]) -> tuple[list[Steps], list[str]]:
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


class _Fit(NamedTuple):
    weight: float
    own: dict[str, float]
    reference: float
    process: wc.Process


class ClockedProcess(wc.Process):
    """Outside a forecast, a plan counts from age zero, and without a plan service is typical."""

    model: ClockModel

    def __init__(
        self,
        model: ClockModel,
        fits: list[_Fit],
        time_unit: str | None = None,
        warnings: Sequence[str] = (),
    ) -> None:
        _, own, reference, inner = fits[0]
        super().__init__(
            model,
            {**inner.params, **own, "reference_speed": reference},
            log_likelihood=inner.log_likelihood,
            direction=inner.direction,
            warnings=dict.fromkeys([*warnings, *inner.warnings]),
        )
        self._fits, self._inner, self._time_unit = fits, inner, time_unit
        self.explanation: str = getattr(inner, "explanation", "")

    def under(self, **plan: Any) -> Self:
        """The same process with another plan, given as for the option `plan`."""
        other = copy.copy(self)
        other.model = self.model.replace(
            plan={name: np.asarray(v, dtype=object).tolist() for name, v in plan.items()} or None
        )
        return other

    def advance(self, ages: wc.Array, level: wc.Array, rng: np.random.Generator) -> wc.Array:
        shown = self._from_new().position(0, ages)
        # The inner process needs times that rise, also where the clock stands still.
        creep = 1e-14 * np.maximum(shown, 1e-100) * np.arange(ages.shape[-1])
        return self._inner.advance(shown + creep, level, rng)

    def passage(self, distance: wc.Array, age: wc.Array, level: wc.Array) -> wc.Lifetime:
        clock = self._from_new()
        life = self._inner.passage(distance, clock.position(0, age), level)
        return ClockedLife(life, clock, 0, age)

    def random_passage(
        self, threshold: wc.Threshold, age: wc.Array, level: wc.Array
    ) -> wc.Lifetime:
        clock = self._from_new()
        life = self._inner.random_passage(threshold, clock.position(0, age), level)
        return ClockedLife(life, clock, 0, age)

    def forecast(self, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        """As any forecast. The plan begins where an asset's readings and conditions both end."""
        lives = [self._forecast(fit, paths, threshold.facing(paths)) for fit in self._fits]
        return lives[0] if len(lives) == 1 else Weighted(lives, (f.weight for f in self._fits))

    def simulate(
        self, times: Any, assets: int = 1, *, level: Any = 0, seed: Any = None
    ) -> wc.Paths:
        paths = super().simulate(times, assets, level=level, seed=seed)
        shown, step = np.unique(self._from_new().position(0, paths.of(0)[0]), return_inverse=True)
        readings = self._inner.simulate(shown, assets, level=level, seed=seed).value
        paths = paths.replace(value=readings.reshape(assets, -1)[:, step].ravel())
        if self.model.plan is None:
            return paths
        columns = {n: v for n, v in self.model.planned().items() if n not in self.model.constants}
        return paths.with_conditions(columns, self.model.plan_starts(self._time_unit))

    def _plan(self, fit: _Fit, time_unit: str | None) -> tuple[Steps, Sequence[str]]:
        starts = self.model.plan_starts(time_unit)
        speeds, notes = self.model.speeds(self.model.planned(), **fit.own)
        return (starts, np.broadcast_to(speeds, starts.shape)), [f"In the plan, {n}" for n in notes]

    def _from_new(self) -> Clocks:
        if self.model.plan is None:
            return Clocks([(np.zeros(1), np.ones(1))])
        (starts, speeds), _ = self._plan(self._fits[0], self._time_unit)
        return Clocks([(starts, speeds / self._fits[0].reference)])

    def _forecast(self, fit: _Fit, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        history, notes = self.model.history(paths, fit.own)
        age = np.nan_to_num(paths.latest()[0])
        ends = np.maximum(age, [starts[-1] for starts, _ in history])
        if self.model.plan is None:
            futures = [(np.zeros(1), np.array([x])) for x in _as_before(history, ends)]
            notes = [
                "No plan is given, so each asset is taken to go on as in its record: at its "
                "mean conditions, or at those of the last quarter of it if these were harsher."
            ]
        else:
            recorded = set(paths.conditions.columns if paths.conditions else ())
            if lacking := recorded & set(self.model.conditions()) - set(self.model.plan):
                raise wc.OptionError(f"plan.{min(lacking)}", "is required, as the record has it")
            plan, doubts = self._plan(fit, paths.time_unit)
            futures, notes = [plan] * len(history), list(doubts)
        clocks = Clocks(
            [
                (np.r_[starts, end + after], np.r_[speeds, later] / fit.reference)
                for (starts, speeds), end, (after, later) in zip(
                    history, ends, futures, strict=True
                )
            ]
        )
        on_clock, _ = _retimed(paths, clocks.position(paths.owner, paths.time))
        life = ClockedLife(
            fit.process.forecast(on_clock, threshold), clocks, np.arange(len(age)), age
        )
        life.warnings += tuple(notes)
        return life


def _as_before(history: list[Steps], ends: wc.Array) -> wc.Array:
    """Each asset's mean speed over its record, or over the recent part if that is higher."""
    clocks, which = Clocks(history), np.arange(len(history))
    total = clocks.position(which, ends)
    recent = (total - clocks.position(which, (1 - _RECENT) * ends)) / _RECENT
    with np.errstate(invalid="ignore"):
        return np.where(ends > 0, np.maximum(total, recent) / ends, clocks.speed(which, ends))


def _retimed(paths: wc.Paths, shown: wc.Array) -> tuple[wc.Paths, list[str]]:
    """The readings at what the clock showed. Of several while it stood still, the last counts."""
    still = np.r_[(np.diff(paths.owner) == 0) & (np.diff(shown) <= 0), False]
    moved = np.flatnonzero(still[:-1] & (np.diff(paths.value) != 0))
    notes = (
        [
            f"The level changed {len(moved):,} times while the clock stood still, first at "
            f"{paths.where(int(moved[0]) + 1)}. Something else may also be wearing the asset."
        ]
        if len(moved)
        else []
    )
    on_clock = (paths.select(~still) if still.any() else paths).replace(time=shown[~still])
    on_clock.conditions = None
    return on_clock, notes
