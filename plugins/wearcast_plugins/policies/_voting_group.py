"""The Markov chain of a group of like valves that are tested together.

A valve's state is its true level and the level for which it is under repair, or 0. Which valve is
in which state does not matter, so the group's state is the sorted tuple of theirs.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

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


@dataclass(frozen=True)
class VotingGroup:
    """`findings[level]` holds the chance of each level being reported."""

    rates: tuple[float, ...]
    repair_from: int
    repair_times: tuple[float, ...]
    findings: tuple[tuple[float, ...], ...]
    test_wear: float
    valves: int
    required: int
    common_cause: float

    def chain(self) -> Chain:
        if self.valves > 1:
            states = len(replace(self, valves=1, required=1).chain().generator)
            self._check_size(math.comb(states + self.valves - 1, self.valves))
        groups = [(_NEW,) * self.valves]
        index, moves, tests = {groups[0]: 0}, [], []
        for i, group in enumerate(groups):  # which grows as states are reached
            changes, results = list(self._changes(group)), self._test_all(group)
            for reached in [to for to, _ in changes] + [to for to, _ in results]:
                if index.setdefault(reached, len(groups)) == len(groups):
                    groups.append(reached)
            moves += [(i, index[to], rate) for to, rate in changes]
            tests += [
                (found, i, index[to], probability) for (to, found), probability in results.items()
            ]
            self._check_size(len(groups))
        generator, findings = np.zeros((len(groups),) * 2), np.zeros((3, len(groups), len(groups)))
        for i, j, rate in moves:
            generator[i, j] += rate
        for found, i, j, probability in tests:
            findings[found, i, j] = probability
        generator -= np.diag(generator.sum(1))
        running, testing = np.array([self._tallies(group) for group in groups]).swapaxes(0, 1)
        return Chain(generator, running, [Inspection(list(findings), testing)])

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
            if level < last:
                share = 1 - self.common_cause if level == last - 1 else 1
                if share:
                    yield _group(*others, (level + 1, repair)), share * self.rates[level]
            if repair:
                yield _group(*others, _NEW), 1 / self.repair_times[repair - 1]
        # The beta factor: that share of a working valve's mean failure rate fails them all.
        if self.common_cause and (near := sum(level == last - 1 for level, _ in group)):
            mean_rate = self.rates[-1] * near / sum(level < last for level, _ in group)
            yield _group(*((last, repair) for _, repair in group)), self.common_cause * mean_rate

    def _test(self, valve: Valve) -> Iterator[tuple[Valve, int, float]]:
        """The states in which a test can leave a valve, with the level known and the chance."""
        level, repair = valve
        wear = self.test_wear if level < len(self.rates) else 0
        for reported, probability in enumerate(self.findings[level]):
            known = max(reported, repair)  # a better report does not call off a repair
            due = known if known >= self.repair_from else 0
            if due and not self.repair_times[due - 1]:
                results = [(_NEW, probability)]
            else:
                results = [
                    ((level, due), probability * (1 - wear)),
                    ((level + 1, due), probability * wear),
                ]
            yield from ((after, known, share) for after, share in results if share)

    def _test_all(self, group: Group) -> dict[tuple[Group, int], float]:
        results: dict[tuple[Group, int], float] = {((), SOUND): 1.0}
        for valve in group:
            earlier, results = results, defaultdict(float)
            for after, known, probability in self._test(valve):
                finding = FAILED if known == len(self.rates) else WORN if known else SOUND
                for (others, worst), so_far in earlier.items():
                    results[_group(*others, after), max(worst, finding)] += so_far * probability
        return results

    def _tallies(self, group: Group) -> wc.Array:
        """What the state brings in a unit of time, and what its inspection brings."""
        last = len(self.rates)
        running, testing = tallies = np.zeros((2, REPAIRS + last))
        running[DOWNTIME] = sum(level < last for level, _ in group) < self.required
        testing[INSPECTIONS] = 1
        for level, repair in group:
            running[FAILURES] += self.rates[-1] * (level == last - 1)
            if repair:
                running[REPAIRS + repair - 1] += 1 / self.repair_times[repair - 1]
            for after, known, probability in self._test((level, repair)):
                testing[FAILURES] += probability * (level < last == after[0])
                if known >= self.repair_from and not after[1]:
                    testing[REPAIRS + known - 1] += probability
        return tallies


def _group(*valves: Valve) -> Group:
    return tuple(sorted(valves))
