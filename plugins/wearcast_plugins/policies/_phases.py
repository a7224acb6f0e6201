"""The exact solution of a Markov chain that inspections interrupt.

Between inspections the chain runs by its generator. An inspection moves the state by a matrix,
and what it finds picks the next phase of the schedule, which has its own interval.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

import wearcast as wc
from wearcast_kernels import markov
from wearcast_plugins.policies._present import annuity

MOST_INTERVALS = 500_000  # that may begin within a horizon
MOST_RECURRENT = 3000  # pairs of a phase and a state in the long run
_MOST_HELD = 20_000_000  # probabilities
_MOST_CURVE_SOLVES = 5_000_000
#: The columns of a tally. Repairs follow, by level.
DOWNTIME, INSPECTIONS, FAILURES, REPAIRS = range(4)


class Inspection(NamedTuple):
    """`moves[finding]` takes a state to the next; `tally` is what it brings, by state."""

    moves: Sequence[wc.Array]
    tally: wc.Array


@dataclass(frozen=True)
class Chain:
    """`tally` is what each state brings in a unit of time. The chain starts in state `start`."""

    generator: wc.Array
    tally: wc.Array
    inspections: Sequence[Inspection]
    start: int = 0
    #: By interval and inspection: where each entry leads, by finding, and what it brings.
    solved: dict[tuple[float, int], tuple[list[wc.Array], wc.Array]] = field(default_factory=dict)
    _discounted: dict[float, "Chain"] = field(default_factory=dict)

    def discounted(self, rate: float) -> "Chain":
        """The chain that is also left for good at this rate, whose totals are present values."""
        if rate not in self._discounted:
            size, row = len(self.generator), [(0, 1), (0, 0)]
            generator = np.pad(self.generator - rate * np.eye(size), (0, 1))
            generator[:-1, -1] = rate
            inspections = [
                Inspection([np.pad(move, (0, 1)) for move in moves], np.pad(tally, row))
                for moves, tally in self.inspections
            ]
            self._discounted[rate] = Chain(
                generator, np.pad(self.tally, row), inspections, self.start
            )
        return self._discounted[rate]

    @cached_property
    def entries(self) -> wc.Array:
        """Unit rows for the states in which an interval can begin, which are often few."""
        entered = sum(move.sum(0) for kind in self.inspections for move in kind.moves)
        states = np.union1d([self.start], np.flatnonzero(entered))
        return np.asarray(states[:, None] == np.arange(len(self.generator)), dtype=np.float64)


class Phase(NamedTuple):
    """An interval, the index of the inspection that ends it, and the next phase by finding."""

    interval: float
    following: Sequence[int]
    inspection: int = 0


class Totals(NamedTuple):
    length: float
    tally: wc.Array
    mean_interval: float | None


class Schedule:
    """A chain under a list of phases, starting in the first. Calling it gives the PFD by time."""

    def __init__(self, chain: Chain, phases: Sequence[Phase]) -> None:
        self.chain, self.phases, entries = chain, phases, chain.entries
        self.first = int(entries[:, chain.start].argmax())
        self.end = np.inf  # of the time for which the phases are laid out
        self.intervals = np.array([phase.interval for phase in phases], dtype=np.float64)
        kinds = list(dict.fromkeys((phase.interval, phase.inspection) for phase in phases))
        if len(chain.solved) > 100:
            chain.solved.clear()
        new = [kind for kind in kinds if kind not in chain.solved]
        at_end, mean = self._solve(entries, np.array([interval for interval, _ in new]))
        for kind, ending, during in zip(new, at_end, mean, strict=True):
            inspection = chain.inspections[kind[1]]
            moves = [ending @ move @ entries.T for move in inspection.moves]
            chain.solved[kind] = moves, kind[0] * during @ chain.tally + ending @ inspection.tally
        matrices: list[wc.Array] = []
        first, tallies = {}, {}
        for kind in kinds:
            first[kind], (moves, tallies[kind]) = len(matrices), chain.solved[kind]
            matrices += moves
        self.matrices = np.array(matrices)
        self.tallies = np.array([tallies[phase.interval, phase.inspection] for phase in phases])
        self.links = np.array(
            [
                (m, to, first[phase.interval, phase.inspection] + finding)
                for m, phase in enumerate(phases)
                for finding, to in enumerate(phase.following)
            ]
        )

    def totals(self, horizon: float | None) -> Totals:
        """Within the horizon, or in the long run within a mean interval."""
        if horizon is None:
            finished = self._long_run()
        else:
            walk = self._walk(horizon, "horizon")
            finished = walk.finished
        length = float(finished.sum(1) @ self.intervals)
        tally = np.einsum("me,met->t", finished, self.tallies)
        mean_interval = length / tally[INSPECTIONS] if tally[INSPECTIONS] else None
        if horizon is not None:
            cut = walk.start + self.intervals[walk.mode] > horizon + self._slack(horizon)
            left = np.maximum(horizon - walk.start[cut], 0)
            mean = self._solve((walk.mass[cut] @ self.chain.entries)[:, None], left)[1]
            length, tally = horizon, tally + left @ mean[:, 0] @ self.chain.tally
        return Totals(length, tally, mean_interval)

    def present_values(self, horizon: float | None, rate: float) -> wc.Array:
        """The discounted tally, within the horizon or for ever."""
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        leaky = Schedule(self.chain.discounted(rate), self.phases)
        if horizon is not None:
            return leaky.totals(horizon).tally
        steps = leaky._steps()[0]
        staying = sparse.csc_array(sparse.identity(steps.shape[0]) - steps.T)
        begun = np.atleast_1d(spsolve(staying, np.eye(1, steps.shape[0], leaky.first)[0]))
        return np.asarray(np.maximum(begun @ leaky.tallies.reshape(len(begun), -1), 0))

    def __call__(self, times: wc.Array) -> wc.Array:
        order, failed = np.argsort(times), self.chain.tally[:, DOWNTIME]
        ordered, slack = times[order], self._slack(times.max())
        if ordered[-1] > self.end + slack:
            raise wc.OptionError("time", "should lie within the horizon")
        walk = self._walk(ordered[-1], "time")
        first = np.searchsorted(ordered, walk.start + slack, side="right")
        first[0] = 0
        last = np.searchsorted(ordered, walk.start + self.intervals[walk.mode] + slack, "right")
        counts = last - first
        if counts.sum() > _MOST_CURVE_SOLVES:
            raise wc.OptionError("time", "this schedule branches too much for so many times")
        interval = np.repeat(np.arange(len(counts)), counts)
        at = np.arange(len(interval)) - np.repeat(np.cumsum(counts) - last, counts)
        pfd, size = np.zeros(len(times)), _MOST_HELD // (20 * len(failed))
        for i in range(0, len(at), size):
            which, when = interval[i : i + size], at[i : i + size]
            start = (walk.mass[which] @ self.chain.entries)[:, None]
            probabilities = self._solve(start, ordered[when] - walk.start[which], mean=False)[0]
            pfd += np.bincount(order[when], probabilities[:, 0] @ failed, len(times))
        return np.minimum(pfd, 1)

    def _solve(self, start: wc.Array, times: wc.Array, mean: bool = True) -> tuple[wc.Array, ...]:
        try:
            return markov.solve(self.chain.generator, start, times, mean=mean)
        except ValueError as error:
            raise wc.InputError(f"an interval is too long for these rates: {error}") from None

    def _slack(self, end: float) -> float:
        """Times this close count as one, so that 3 × 0.1 falls within a horizon of 0.3."""
        return float(min(1e-10 * end, 1e-3 * self.intervals.min()))

    def _walk(self, end: float, key: str) -> markov.Walk:
        size, walk = len(self.chain.entries), None
        most = min(MOST_INTERVALS, _MOST_HELD // size, 100 * _MOST_HELD // size**2)
        if end / self.intervals.max() <= most:
            start = np.eye(1, size, self.first)[0]
            walk = markov.walk(
                self.intervals,
                self.links,
                self.matrices,
                start,
                end,
                tolerance=self._slack(end),
                most=most,
            )
        if walk is None:
            raise wc.OptionError(
                key,
                f"{end:g} would take more than {most:,} steps, with intervals down to "
                f"{self.intervals.min():g}. Shorten it, use intervals that are multiples of one "
                "another, or leave the horizon out for the long run",
            )
        return walk

    def _steps(self) -> tuple[Any, ...]:
        """The sparse matrix between pairs of a phase and a state; and lists of its entries."""
        from scipy import sparse

        size = len(self.chain.entries)
        link, row, column = np.nonzero(self.matrices[self.links[:, 2]])
        source, target = self.links[link, 0] * size + row, self.links[link, 1] * size + column
        probabilities = self.matrices[self.links[link, 2], row, column]
        steps = sparse.csr_array(
            (probabilities, (source, target)), (len(self.intervals) * size,) * 2
        )
        return steps, source, target, probabilities

    def _long_run(self) -> wc.Array:
        """How often an interval begins in each phase and state."""
        from scipy.sparse import csgraph

        size, (steps, source, target, probabilities) = len(self.chain.entries), self._steps()
        reached = csgraph.breadth_first_order(steps, self.first, return_predecessors=False)
        group = csgraph.connected_components(steps, connection="strong")[1]
        closed = np.setdiff1d(group[reached], group[source[group[source] != group[target]]])
        states = np.flatnonzero(group == closed[0])
        if len(closed) > 1:
            raise wc.OptionError("horizon", "is required, as this chain has no single long run")
        if len(states) > MOST_RECURRENT:
            raise wc.OptionError(
                "horizon", f"is required, as the long run has over {MOST_RECURRENT:,} states"
            )
        place, inside = np.searchsorted(states, [source, target]), group[source] == closed[0]
        dense = np.zeros((len(states), len(states)))
        np.add.at(dense, tuple(place[:, inside]), probabilities[inside])
        shares = np.zeros(steps.shape[0])
        try:
            shares[states] = markov.stationary(dense)
        except ValueError:
            raise wc.OptionError("horizon", "is required at rates as extreme as these") from None
        return shares.reshape(-1, size)


def evaluation(
    policy: wc.MaintenancePolicy,
    situation: wc.Situation,
    schedule: Schedule,
    assets: int = 1,
    warnings: Sequence[str] = (),
    at_once: wc.Array | float = 0,
) -> wc.Evaluation:
    """The outcome of a schedule for a group of `assets`. `at_once` is the tally at time 0."""
    length, tally, mean_interval = schedule.totals(situation.horizon)
    tally, discounted = tally + at_once if situation.horizon else tally, None
    if rate := situation.discount_rate:
        paid = schedule.present_values(situation.horizon, rate) + at_once
        discounted = {
            "length": annuity(rate, situation.horizon),
            "downtime": paid[DOWNTIME],
            "inspections": paid[INSPECTIONS],
            "failures": paid[FAILURES],
            "preventive": paid[REPAIRS:-1].sum(),
        }
    repairs = tally[REPAIRS:]
    lives = repairs.sum() + (assets if situation.horizon else 0)
    return wc.Evaluation(
        policy,
        situation,
        length=length,
        downtime=tally[DOWNTIME],
        inspections=tally[INSPECTIONS],
        failures=tally[FAILURES],
        preventive=repairs[:-1].sum(),
        repairs=repairs.tolist(),
        risk=min(tally[FAILURES] / lives, 1) if lives else tally[DOWNTIME] / length,
        mean_interval=mean_interval,
        curve=schedule,
        warnings=warnings,
        discounted=discounted,
    )
