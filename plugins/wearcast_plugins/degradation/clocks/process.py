"""A process on a clock: its history comes from the record, and its future from a plan."""

import copy
from collections.abc import Sequence
from statistics import NormalDist
from typing import Any, NamedTuple, Self

import numpy as np

import wearcast as wc
from wearcast.inference import Pool, settled
from wearcast_plugins.degradation.clocks.base import Clock
from wearcast_plugins.degradation.clocks.time_scale import ClockedLife, Clocks, Schedule

_RECENT = 0.25  # the share of a record that counts as its recent service
_FAR = 30  # a plan so many times harsher or milder than the data gets a warning


class Fit(NamedTuple):
    weight: float
    own: dict[str, float]
    reference: float
    process: wc.Process


class ClockedProcess(wc.Process):
    """Outside a forecast, a plan counts from age zero, and without a plan service is typical."""

    model: Clock

    def __init__(
        self,
        model: Clock,
        fits: list[Fit],
        time_unit: str | None = None,
        warnings: Sequence[str] = (),
        finding: str = "",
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
        self._finding = finding
        self._from_new_clock: Clocks | None = None
        self.explanation = self._explained()
        self.new_level, self.failed_level = inner.new_level, inner.failed_level
        self.independent_wear = inner.independent_wear and model.steady
        self.exact_passage = inner.exact_passage

    def saved_state(self) -> dict[str, Any]:
        fits = [
            {"weight": weight, "own": own, "reference_speed": reference, "process": process}
            for weight, own, reference, process in self._fits
        ]
        return {"fits": fits, "time_unit": self._time_unit, "finding": self._finding}

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        """The inner process's, widened by what the clock's own parameters do to them."""
        found, best = self._inner.intervals(probability), self._fits[0].own
        score = NormalDist().inv_cdf((1 + probability) / 2)
        for name in found if len(self._fits) > 1 else ():
            found[name] = self._widened(name, found[name], score)
        for name, value in best.items() if len(self._fits) > 1 else ():
            error = np.sqrt(sum(fit.weight * (fit.own[name] - value) ** 2 for fit in self._fits))
            margin = float(error * score)
            found[name] = (value - margin, value + margin)
        return found

    def _widened(self, name: str, ends: Any, score: float) -> Any:
        """The two uncertainties add in quadrature, on a log scale for a positive parameter."""
        alike = [fit for fit in self._fits if fit.process.model.name == self._inner.model.name]
        values = np.array([fit.process.params.get(name, self._params[name]) for fit in alike])
        positive = min(np.min(ends), values.min()) > 0
        ends, values = (np.log(ends), np.log(values)) if positive else (np.array(ends), values)
        weights = np.array([fit.weight for fit in alike])
        variance = weights @ (values - values[0]) ** 2 / weights.sum()
        reach = np.sqrt(((ends[1] - ends[0]) / 2) ** 2 + score**2 * variance)
        wider = np.array([ends.mean(0) - reach, ends.mean(0) + reach])
        return tuple((np.exp(wider) if positive else wider).tolist())

    def ensemble(self) -> Sequence[tuple[float, wc.Process]]:
        members = [
            (fit.weight * weight, fit._replace(weight=1, process=member))
            for fit in self._fits
            for weight, member in fit.process.ensemble()
        ]
        if len(members) == 1:
            return super().ensemble()
        clocks = {fit.reference: self._clock(fit) for fit in self._fits}
        found = []
        for weight, fit in members:
            member = ClockedProcess(self.model, [fit], self._time_unit)
            member._from_new_clock = clocks[fit.reference]
            found.append((weight, member))
        return found

    def under(self, **plan: Any) -> Self:
        """The same process with another plan, given as for the option `plan`."""
        other = copy.copy(self)
        other.model = self.model.replace(
            plan={name: np.asarray(v, dtype=object).tolist() for name, v in plan.items()} or None
        )
        other.independent_wear = self._inner.independent_wear and other.model.steady
        other._from_new_clock = None
        other.explanation = other._explained()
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

    def remaining_life(
        self, threshold: wc.Threshold, *, age: Any = 0, level: Any = None
    ) -> wc.Lifetime:
        life = super().remaining_life(threshold, age=age, level=level)
        if self.model.plan is not None:
            life.warnings += tuple(self._plan(self._fits[0], self._time_unit)[1])
        return life

    def forecast(self, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        """As any forecast. The plan begins where an asset's readings and conditions both end."""
        limit = settled(paths, threshold, self._time_unit, self)
        lives = [self._forecast(fit, paths, limit) for fit in self._fits]
        if len(lives) == 1:
            return lives[0]
        life = Pool(lives, [np.full(len(paths.assets), fit.weight) for fit in self._fits])
        life.warnings = lives[0].warnings
        return life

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

    def _plan(self, fit: Fit, time_unit: str | None) -> tuple[Schedule, Sequence[str]]:
        starts = self.model.plan_starts(time_unit)
        speeds, notes = self.model.speeds(self.model.planned(), **fit.own)
        speeds = np.broadcast_to(speeds, starts.shape)
        if self.log_likelihood is not None and speeds.any():
            ratio = speeds.max() / fit.reference
            if not 1 / _FAR < ratio < _FAR:
                notes = [
                    *notes,
                    f"the clock runs at up to {ratio:.2g} times its mean speed in the data, where "
                    "no reading has tested it. Check the plan's units: a plain number is SI.",
                ]
        return (starts, speeds), [f"In the plan, {note}" for note in notes]

    def _explained(self) -> str:
        units = {name: one.unit for name, one in self.model.conditions().items()}
        units["after"] = self._time_unit or ""
        steps = {
            name.replace("_", " "): [
                one if isinstance(one, str) else f"{one:,.10g} {units.get(name, '')}".rstrip()
                for one in (values if isinstance(values, tuple) else (values,))
            ]
            for name, values in (self.model.plan or {}).items()
        }
        changes = steps.pop("after", [])[1:]
        parts = [f"{name} {', then '.join(values)}" for name, values in steps.items()]
        parts += [f"with a change after {' and '.join(changes)}"] * bool(changes)
        plan = f"The future follows the plan: {'; '.join(parts)}." if parts else ""
        return " ".join(filter(None, [self._finding, self._inner.explanation, plan]))

    def _from_new(self) -> Clocks:
        self._from_new_clock = self._from_new_clock or self._clock(self._fits[0])
        return self._from_new_clock

    def _clock(self, fit: Fit) -> Clocks:
        starts, speeds = np.zeros(1), np.full(1, fit.reference)
        if self.model.plan is not None:
            (starts, speeds), _ = self._plan(fit, self._time_unit)
        # Parameters that were given come with no unit of time, and a mechanism's own is the year.
        unit = self._time_unit or "year"
        return Clocks(self.model.aged([(starts, speeds / fit.reference)], unit))

    def _forecast(self, fit: Fit, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        history, warnings = self.model.history(paths, fit.own)
        notes = [warning for warning in warnings if warning not in self.warnings]
        known = paths.conditions
        assert known is not None
        age = np.nan_to_num(paths.latest()[0])
        ends = np.maximum(age, [starts[-1] for starts, _ in history])
        # A plan is for the future of today, and says nothing of what followed an earlier moment.
        if self.model.plan is None or known.replayed:
            logged = known.age[[known.rows(name).start for name in paths.assets]]
            speeds = _as_before(history, np.minimum(logged, paths.first()[0]), ends)
            futures = [(np.zeros(1), np.array([speed])) for speed in speeds]
            notes += [
                "No plan is given, so each asset is taken to go on as in its record: at its "
                "mean conditions, or at those of the last quarter of it if these were harsher."
            ]
        else:
            if lacking := set(known.columns) & set(self.model.conditions()) - set(self.model.plan):
                raise wc.OptionError(f"plan.{min(lacking)}", "is required, as the record has it")
            plan, later = self._plan(fit, paths.time_unit)
            futures, notes = [plan] * len(history), [*notes, *later]
        if not all(future[-1] for _, future in futures):
            notes.append(
                "The last of the future conditions causes no wear, so a life may be infinite for "
                "that reason alone."
            )
        schedules = [
            (np.r_[starts, end + after], np.r_[past, future] / fit.reference)
            for (starts, past), end, (after, future) in zip(history, ends, futures, strict=True)
        ]
        clocks = Clocks(self.model.aged(schedules, paths.time_unit))
        on_clock, _ = retimed(paths, clocks.position(paths.owner, paths.time))
        life = ClockedLife(
            fit.process.forecast(on_clock, threshold), clocks, np.arange(len(age)), age
        )
        life.warnings += tuple(notes)
        return life


def _as_before(history: list[Schedule], starts: wc.Array, ends: wc.Array) -> wc.Array:
    """Each asset's mean speed over its record, or over the recent part if that is higher."""
    clocks, which = Clocks(history), np.arange(len(history))
    spans = (ends - starts) * np.array([[1], [_RECENT]])
    gains = clocks.position(which, ends) - clocks.position(which, ends - spans)
    with np.errstate(invalid="ignore"):
        return np.where(ends > starts, (gains / spans).max(0), clocks.speed(which, ends))


def retimed(paths: wc.Paths, shown: wc.Array) -> tuple[wc.Paths, list[str]]:
    """The readings at what the clock showed. Of several while it stood still, the last counts."""
    still = np.r_[(np.diff(paths.owner) == 0) & (np.diff(shown) <= 0), False]
    moved = np.flatnonzero(still[:-1] & (np.diff(paths.value) != 0))
    notes = (
        [
            f"The level changed while the clock stood still, at {paths.where(int(moved[0]) + 1)}"
            + (f" and {len(moved) - 1:,} more" if len(moved) > 1 else "")
            + ". Unless that is measurement error, something else also wears the asset."
        ]
        if len(moved)
        else []
    )
    on_clock = (paths.select(~still) if still.any() else paths).replace(time=shown[~still])
    on_clock.conditions = None
    return on_clock, notes
