"""The Markov chain of a group of like valves that are tested together.

A valve's state is its true level and the level for which it is under repair, or 0. Which valve is
in which state does not matter, so the group's state is the sorted tuple of theirs.

One past the failed level marks two more states: as a level, a failure that only an overhaul finds;
as a repair, that of a detected failure, if it takes a time of its own.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

import wearcast as wc
from wearcast_plugins.policies._phases import (
    DOWNTIME,
    FAILURES,
    INSPECTIONS,
    REPAIRS,
    Chain,
    Inspection,
)

MOST_STATES = 2000
#: What an inspection can find, by the worst of the valves.
SOUND, WORN, FAILED = range(3)
Valve = tuple[int, int]
Group = tuple[Valve, ...]
_NEW = (0, 0)
#: The index of an overhaul among a chain's inspections.
OVERHAUL = 1


class _Mode(NamedTuple):
    """A kind of failure: its share of all, its beta factor, and the state that it leads to."""

    share: float
    common_cause: float
    level: int
    repair: int = 0


@dataclass(frozen=True)
class VotingGroup:
    """`findings[level]` holds the probability of each level being reported."""

    rates: tuple[float, ...]
    repair_from: int
    repair_times: tuple[float, ...]
    findings: tuple[tuple[float, ...], ...]
    test_wear: float
    valves: int
    required: int
    common_cause: float
    diagnostic_coverage: float
    detected_common_cause: float
    detected_repair_time: float
    proof_test_coverage: float
    overhauled: bool
    #: The state in which every valve starts.
    start: Valve = _NEW

    def chain(self) -> Chain:
        if self.valves > 1:
            states = len(replace(self, valves=1, required=1).chain().generator)
            self._check_size(math.comb(states + self.valves - 1, self.valves))
        groups, kinds = [(self.start,) * self.valves], (False, True)[: 1 + self.overhauled]
        index, moves, tests = {groups[0]: 0}, [], []
        for i, group in enumerate(groups):  # which grows as states are reached
            changes = list(self._changes(group))
            results = [
                (int(kind), found, to, probability)
                for kind in kinds
                for (to, found), probability in self._test_all(group, kind).items()
            ]
            for reached in [to for to, _ in changes] + [to for _, _, to, _ in results]:
                if index.setdefault(reached, len(groups)) == len(groups):
                    groups.append(reached)
            moves += [(i, index[to], rate) for to, rate in changes if to != group]
            tests += [((kind, found, i, index[to]), p) for kind, found, to, p in results]
            self._check_size(len(groups))
        generator = np.zeros((len(groups),) * 2)
        findings = np.zeros((len(kinds), 3, *generator.shape))
        for i, j, rate in moves:
            generator[i, j] += rate
        for place, probability in tests:
            findings[place] = probability
        generator -= np.diag(generator.sum(1))
        inspections = [
            Inspection(list(found), np.array([self._testing(group, kind) for group in groups]))
            for kind, found in zip(kinds, findings, strict=True)
        ]
        return Chain(generator, np.array([self._running(group) for group in groups]), inspections)

    def found_at(self, level: int) -> tuple["VotingGroup", wc.Array]:
        """The group with its valves just found at this level, and the repairs made at once."""
        due, tally = level if level >= self.repair_from else 0, np.zeros(REPAIRS + len(self.rates))
        if due and not self._repair_time(due):
            tally[REPAIRS + due - 1] = self.valves
            return self, tally
        return replace(self, start=(level, due)), tally

    def _check_size(self, states: int) -> None:
        if states > MOST_STATES:
            raise wc.OptionError(
                "valves" if self.valves > 1 else "repair_times",
                f"the chain would have more than {MOST_STATES:,} states. Use fewer valves or "
                "levels, or repair at once",
            )

    def _changes(self, group: Group) -> Iterator[tuple[Group, float]]:
        """The states that the group can move to between inspections, with their rates."""
        last = len(self.rates)
        for i, (level, repair) in enumerate(group):
            others = group[:i] + group[i + 1 :]
            if level < last - 1:
                yield _group(*others, (level + 1, repair)), self.rates[level]
            for mode in self._modes if level == last - 1 else ():
                if alone := mode.share * (1 - mode.common_cause):
                    yield _group(*others, self._failed(repair, mode)), alone * self.rates[level]
            if repair:
                yield _group(*others, _NEW), 1 / self._repair_time(repair)
        # The beta factor: that share of a working valve's mean failure rate fails them all.
        if near := sum(level == last - 1 for level, _ in group):
            mean_rate = self.rates[-1] * near / sum(level < last for level, _ in group)
            for mode in self._modes:
                if together := mode.share * mode.common_cause:
                    after = (self._failed(v[1], mode) if v[0] < last else v for v in group)
                    yield _group(*after), together * mean_rate

    @cached_property
    def _modes(self) -> list[_Mode]:
        """Failures that diagnostics detect, that a test finds, and that wait for an overhaul."""
        last, hidden = len(self.rates), 1 - self.diagnostic_coverage
        repair = last + (self.detected_repair_time != self.repair_times[-1])
        return [
            _Mode(self.diagnostic_coverage, self.detected_common_cause, last, repair),
            _Mode(hidden * self.proof_test_coverage, self.common_cause, last),
            _Mode(hidden * (1 - self.proof_test_coverage), self.common_cause, last + 1),
        ]

    def _failed(self, repair: int, mode: _Mode) -> Valve:
        if mode.repair and not self.detected_repair_time:
            return _NEW
        return mode.level, mode.repair or repair

    def _repair_time(self, repair: int) -> float:
        return (*self.repair_times, self.detected_repair_time)[repair - 1]

    def _test(self, valve: Valve, overhaul: bool) -> Iterator[tuple[Valve, int, float]]:
        """The states in which a test can leave a valve, with the level known and a probability."""
        (level, repair), last = valve, len(self.rates)
        wear = self.test_wear if level < last else 0
        if overhaul:
            level, reports = min(level, last), {min(level, last): 1.0}
        else:
            reports = dict(enumerate(self.findings[level])) if level <= last else {0: 1.0}
        for reported, probability in reports.items():
            known = max(reported, repair)  # a better report does not call off a repair
            due = known if known >= self.repair_from else 0
            if due and not self._repair_time(due):
                results = [(_NEW, probability)]
            else:
                results = [
                    ((level, due), probability * (1 - wear)),
                    ((level + 1, due), probability * wear),
                ]
            yield from ((after, min(known, last), share) for after, share in results if share)

    def _test_all(self, group: Group, overhaul: bool) -> dict[tuple[Group, int], float]:
        results: dict[tuple[Group, int], float] = {((), SOUND): 1.0}
        for valve in group:
            earlier, results = results, defaultdict(float)
            for after, known, probability in self._test(valve, overhaul):
                finding = FAILED if known == len(self.rates) else WORN if known else SOUND
                for (others, worst), so_far in earlier.items():
                    results[_group(*others, after), max(worst, finding)] += so_far * probability
        return results

    def _running(self, group: Group) -> wc.Array:
        """What the state brings in a unit of time."""
        last = len(self.rates)
        tally = np.zeros(REPAIRS + last)
        tally[DOWNTIME] = sum(level < last for level, _ in group) < self.required
        tally[FAILURES] = self.rates[-1] * sum(level == last - 1 for level, _ in group)
        if not self.detected_repair_time:
            tally[-1] = self.diagnostic_coverage * tally[FAILURES]
        for _, repair in group:
            if repair:
                tally[REPAIRS + min(repair, last) - 1] += 1 / self._repair_time(repair)
        return tally

    def _testing(self, group: Group, overhaul: bool) -> wc.Array:
        """What an inspection of the state brings."""
        last = len(self.rates)
        tally = np.zeros(REPAIRS + last)
        tally[INSPECTIONS] = 1
        for valve in group:
            for after, known, probability in self._test(valve, overhaul):
                tally[FAILURES] += probability * (valve[0] < last == after[0])
                if known >= self.repair_from and not after[1]:
                    tally[REPAIRS + known - 1] += probability
        return tally


def _group(*valves: Valve) -> Group:
    return tuple(sorted(valves))
