"""Inspections on fixed calendar grids, each a matrix that moves the state. Both are exact."""

import math
import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_kernels import markov
from wearcast_plugins.policies import _phases
from wearcast_plugins.policies._phases import Chain, Inspection, Phase, Schedule
from wearcast_plugins.policies._proof_testing import (
    Interval,
    Probability,
    example_valve,
    require_stochastic_rows,
    start_level,
    wear_rates,
)

_MOST_DATES = 20_000
_MOST_LEVELS = 30
State = Annotated[int, Field(ge=0)]


class Grid(wc.Options):
    """One kind of inspection, made at every multiple of its interval."""

    interval: Interval = Field(description="the spacing of the grid")
    matrix: tuple[tuple[Probability, ...], ...] = Field(
        description="a row for each state, with the probability of each state after the inspection"
    )
    states: tuple[State, ...] | None = Field(
        default=None, description="the states in which it is carried out and paid; left out, all"
    )


class InspectionMatrices(wc.MaintenancePolicy):
    """Any Markov chain, with inspection matrices on calendar grids.

    The generator holds wear and repair alike, so this policy takes no degradation process. State 0
    is new, and a return to it is a repair. Grids that meet act in their order, as one inspection.
    """

    name = "inspection-matrices"
    takes_horizon = takes_start = True
    examples = (
        {
            "generator": [[-0.01, 0.01], [0, 0]],
            "failed": [1],
            "grids": [{"interval": 30, "matrix": [[1, 0], [1, 0]]}],
        },
    )

    generator: tuple[tuple[float, ...], ...] = Field(
        min_length=2, max_length=1000, description="the rates between states; rows sum to zero"
    )
    failed: tuple[State, ...] = Field(min_length=1, description="the failed states, from 0")
    grids: tuple[Grid, ...] = Field(
        min_length=1, max_length=10, description="each with its interval, matrix and states"
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        n = len(self.generator)
        if any(len(row) != n for row in self.generator):
            raise wc.OptionError("generator", "should be a square matrix")
        markov.check_generator(np.array(self.generator))
        if not 0 < min(self.failed) <= max(self.failed) < n:
            raise wc.OptionError("failed", f"should name states from 1 to {n - 1}")
        for i, grid in enumerate(self.grids, 1):
            if len(grid.matrix) != n:
                raise wc.OptionError(f"grids[{i}].matrix", f"should have {n} rows, one a state")
            require_stochastic_rows(grid.matrix, f"grids[{i}].matrix")
            if max(grid.states or [0]) >= n:
                raise wc.OptionError(f"grids[{i}].states", f"should name states from 0 to {n - 1}")
        return self

    def example_terms(self) -> Mapping[str, Any]:
        return {"process": None}

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        if process is not None or terms.get("threshold") is not None:
            raise wc.InputError(
                f"the {self.name} policy has its own generator and failed states, so it takes no "
                "degradation model or threshold. The calendar policy does"
            )
        states = np.arange(len(self.generator))
        failed = np.isin(states, self.failed)
        grids = [
            (np.array(grid.matrix), np.isin(states, states if grid.states is None else grid.states))
            for grid in self.grids
        ]
        intervals = [grid.interval for grid in self.grids]
        by_level = np.c_[~failed, failed]
        rates = np.array(self.generator)
        if (start := situation.start_level or 0) not in states:
            raise wc.OptionError("start_level", f"should be a state, from 0 to {states[-1]}")
        return _evaluation(self, situation, rates, failed, by_level, grids, intervals, int(start))


class Calendar(wc.MaintenancePolicy):
    """Inspect on a long calendar grid while no wear is known, and on a short one once it is.

    This is the form of Semwogerere, Vatn and Sangesland, on a process of the Markov model. A state
    is a true level and the level last found, written "2/1", and each may have its own repair time.

    Source: Semwogerere, Vatn and Sangesland.
    """

    name = "calendar"
    wording = "inspect every {long} until wear is known, then every {short}"
    takes_horizon = takes_start = True
    examples = ({"long": 180, "short": 30, "repair_times": {"1/1": 1, "2/2": 5, "3/3": 10}},)

    long: Annotated[float | None, wc.Searched("time")] = Field(
        default=None, gt=0, description="the spacing of inspections while no wear is known"
    )
    short: Annotated[float | None, wc.Searched("time", at_most="long")] = Field(
        default=None, gt=0, description="the spacing of inspections once wear is known"
    )
    repair_times: dict[str, Annotated[float, Field(ge=1e-100)]] = Field(
        description='the mean time to repair to new, by "true level/known level"'
    )

    def example_terms(self) -> Mapping[str, Any]:
        return example_valve() | {"horizon": 360}

    def optimize(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        if self.open_options() and terms.get("horizon") is None and terms.get("step") is None:
            raise wc.OptionError("step", "is required in the long run, so that the grids repeat")
        return super().optimize(process, **terms)

    def evaluate(self, process: Any = None, **terms: Any) -> wc.Evaluation:
        situation = self.situation(process, **terms)
        wear = wear_rates(situation)
        last = len(wear)
        if last > _MOST_LEVELS:
            raise wc.InputError(f"the calendar policy takes at most {_MOST_LEVELS} levels")
        known, level = np.triu_indices(last + 1)
        state = {pair: i for i, pair in enumerate(zip(level.tolist(), known.tolist(), strict=True))}
        rates = np.zeros((len(state), len(state)))
        for (true, found), i in state.items():
            if true < last:
                rates[i, state[true + 1, found]] = wear[true]
        for key, time in self.repair_times.items():
            named = re.fullmatch(r"(\d+)/([1-9]\d*)", key)
            if not named or (pair := (int(named[1]), int(named[2]))) not in state:
                raise wc.OptionError(
                    "repair_times",
                    f'{key!r} should be "true/known", with 1 ≤ known ≤ true ≤ {last}, as in "2/1"',
                )
            rates[state[pair], 0] = 1 / time
        revealed = np.eye(len(state))[[state[true, true] for true in level.tolist()]]
        grids = [(revealed, known == 0), (revealed, known > 0)]
        intervals = [self.chosen("long"), self.chosen("short")]
        by_level = known[:, None] == np.arange(1, last + 1)
        start = state[(start_level(situation),) * 2]
        return _evaluation(self, situation, rates, level == last, by_level, grids, intervals, start)


def _evaluation(
    policy: wc.MaintenancePolicy,
    situation: wc.Situation,
    rates: wc.Array,
    failed: Any,
    by_level: Any,
    grids: Sequence[tuple[wc.Array, Any]],
    intervals: Sequence[float],
    start: int,
) -> wc.Evaluation:
    """`by_level` says as what a repair from each state counts; a grid is (matrix, its states)."""
    if situation.start_age:
        raise wc.OptionError(
            "start_age", "does not apply, as the grids count from now. Give start_level alone"
        )
    n = len(rates)

    def tally(moves: wc.Array) -> wc.Array:
        counts = np.zeros((n, _phases.REPAIRS + by_level.shape[1]))
        counts[:, _phases.FAILURES] = ~failed * (moves @ failed)
        counts[1:, _phases.REPAIRS :] = (moves[:, :1] * by_level)[1:]
        return counts

    def inspection(due: tuple[int, ...]) -> Inspection:
        moves, counts, unseen = np.eye(n), tally(np.zeros((n, n))), np.ones(n, dtype=bool)
        for matrix, states in (grids[i] for i in due):
            step = np.where(states[:, None], matrix, np.eye(n))
            moves, counts, unseen = moves @ step, counts + moves @ tally(step), unseen & ~states
        counts[:, _phases.INSPECTIONS] = ~unseen
        return Inspection([moves], counts)

    rates = rates * (1 - np.eye(n))
    running = tally(rates)
    running[:, _phases.DOWNTIME] = failed
    gaps, due, repeats = _dates(intervals, situation.horizon)
    kinds = list(dict.fromkeys(due))
    chain = Chain(
        rates - np.diag(rates.sum(1)), running, [inspection(kind) for kind in kinds], start
    )
    phases = [
        Phase(gap, [(i + 1) % len(gaps)], kinds.index(kind))
        for i, (gap, kind) in enumerate(zip(gaps, due, strict=True))
    ]
    schedule = Schedule(chain, phases)
    if not repeats:
        schedule.end = math.fsum(gaps)
    return _phases.evaluation(policy, situation, schedule)


def _dates(
    intervals: Sequence[float], horizon: float | None
) -> tuple[list[float], list[tuple[int, ...]], bool]:
    """The gaps between dates and the grids due on each, until they repeat or pass the horizon."""
    shortest = min(intervals)
    ratios = [min(interval / shortest, 1e15) for interval in intervals]
    exact = [Fraction(ratio).limit_denominator(1000) for ratio in ratios]
    period = math.inf
    if all(abs(near / ratio - 1) < 1e-12 for near, ratio in zip(exact, ratios, strict=True)):
        period = shortest * math.lcm(*(ratio.numerator for ratio in exact))
    end = min(period, math.inf if horizon is None else horizon + shortest)
    if not sum(end / interval for interval in intervals) <= _MOST_DATES:
        raise wc.OptionError(
            "horizon",
            f"these grids do not repeat within {_MOST_DATES:,} inspections. Make the intervals "
            "multiples of one another, or give a horizon that holds fewer",
        )
    dates = sorted(
        (k * interval, i)
        for i, interval in enumerate(intervals)
        for k in range(1, int(end / interval * (1 + 1e-11)) + 1)
    )
    gaps: list[float] = []
    due: list[tuple[int, ...]] = []
    previous = 0.0
    for date, grid in dates:
        if date - previous > 1e-11 * date:
            gaps.append(float(f"{date - previous:.12g}"))
            due.append(())
            previous = date
        due[-1] = tuple(sorted((*due[-1], grid)))
    return gaps, due, end == period
