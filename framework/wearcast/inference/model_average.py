"""Several fitted processes that forecast together."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.inference.discrepancy import Discrepancy
from wearcast.inference.forecast import settled
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.threshold import Threshold
from wearcast.life.lifetime import Lifetime
from wearcast.life.mixture import pooled

Member = tuple[float, Process]
#: A member of less weight is not worth its cost. Tuned.
LEAST_WEIGHT = 0.02


class ModelAverage(Process):
    """What takes parameters as exact is the first member's. `forecast` and `ensemble` average."""

    _saved_form = "average"

    def __init__(
        self,
        members: Sequence[Member],
        explanation: str,
        warnings: Iterable[str] = (),
        discrepancy: Discrepancy | None = None,
    ) -> None:
        self._leader = leader = members[0][1]
        super().__init__(
            leader.model,
            leader.params,
            log_likelihood=leader.log_likelihood,
            direction=leader.direction,
            warnings=dict.fromkeys([*warnings, *leader.warnings]),
        )
        self.explanation, self.discrepancy = explanation, discrepancy
        self.independent_wear = leader.independent_wear
        self.new_level, self.failed_level = leader.new_level, leader.failed_level
        self.exact_passage, self.markov_chain = leader.exact_passage, leader.markov_chain
        self.members: list[Member] = []
        for weight, process in members:
            inner = process._components()
            total = sum(share for share, _ in inner)
            self.members += [(max(weight * share / total, 1e-300), one) for share, one in inner]

    def saved_state(self) -> dict[str, Any]:
        members = [{"weight": weight, "process": process} for weight, process in self.members]
        return {"members": members, "discrepancy": self.discrepancy and self.discrepancy._asdict()}

    @classmethod
    def restored(cls, state: Mapping[str, Any]) -> Self:
        """The inverse of `saved_state`."""
        members = [(member["weight"], member["process"]) for member in state["members"]]
        return cls(members, "", (), state["discrepancy"] and Discrepancy(**state["discrepancy"]))

    def _components(self) -> Sequence[Member]:
        return self.members

    def weighty(self) -> list[Member]:
        """The members whose weight is worth their cost."""
        least = LEAST_WEIGHT * sum(weight for weight, _ in self.members)
        return [member for member in self.members if member[0] >= least] or self.members[:1]

    def ensemble(self) -> Sequence[Member]:
        used = self.weighty()
        total = sum(weight for weight, _ in used)
        exact = [
            (weight / total * share, member)
            for weight, process in used
            for share, member in process.ensemble()
        ]
        return self.discrepancy.members(exact) if self.discrepancy else exact

    def intervals(self, probability: float = 0.9) -> dict[str, tuple[float, float]]:
        return self._leader.intervals(probability)

    def advance(self, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        return self._leader.advance(ages, level, rng)

    def passage(self, distance: Array, age: Array, level: Array) -> Lifetime:
        return self._leader.passage(distance, age, level)

    def random_passage(self, threshold: Threshold, age: Array, level: Array) -> Lifetime:
        return self._leader.random_passage(threshold, age, level)

    def remaining_life(self, threshold: Threshold, *, age: Any = 0, level: Any = None) -> Lifetime:
        known = {} if level is None else {"level": level}
        return self._leader.remaining_life(threshold, age=age, **known)

    def simulate(self, times: Any, assets: int = 1, *, level: Any = 0, seed: Any = None) -> Paths:
        return self._leader.simulate(times, assets, level=level, seed=seed)

    def forecast(self, paths: Paths, threshold: Threshold) -> Lifetime:
        """Each asset is forecast by the members that can describe its readings."""
        limit = settled(paths, threshold, process=self)
        weights = np.array([np.full(len(paths.assets), weight) for weight, _ in self.members])
        objections = [process.model.objections(paths) for _, process in self.members]
        for row, refused in zip(weights, objections, strict=True):
            row[list(refused)] = 0
        if not (total := weights.sum(0)).all():
            raise InputError(objections[0][int(total.argmin())])
        weights[weights < np.minimum(LEAST_WEIGHT * total, weights.max(0))] = 0
        used = np.flatnonzero(weights.any(1))
        lives = [
            self.members[i][1].forecast(_with_stand_ins(paths, list(objections[i])), limit)
            for i in used
        ]
        life = pooled(lives, list(weights[used]))
        return self.discrepancy.applied(life, paths) if self.discrepancy else life


def _with_stand_ins(paths: Paths, refused: list[int]) -> Paths:
    """The paths, with one harmless reading for each refused history, which has no weight."""
    if not refused:
        return paths
    aside = np.isin(paths.owner, refused)
    last = np.arange(len(paths)) == paths.offsets[paths.owner + 1] - 1
    kept = ~aside | last
    return paths.select(kept).replace(
        value=np.where(aside, paths.value[~aside][0], paths.value)[kept]
    )


def shares(names: Iterable[str], weights: Array) -> str:
    """`power 70 % and linear 30 %`."""
    percents = 100 * weights / weights.sum()
    return listed([f"{name} {w:.0f} %" for name, w in zip(names, percents, strict=True)])


def listed(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
