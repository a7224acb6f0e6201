"""Simulated paths of wear, which all the trials of a search share."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import OptionError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.policy.situation import Situation, is_ensemble, members_of

Lives = NDArray[np.intp]
_EVEN_AGES, _LATE_AGES = 320, 80
_AT_ONCE = 400_000  # values of wear drawn at a time
_RUN_AWAY = 2  # times the usual wear at failure
_LIVES_OF_A_MEMBER, _MOST_MEMBERS = 50, 400


class Wear:
    """Paths at these times from their start, in equal numbers for each member of an ensemble.

    A whole path is one call of `advance`, because a process may draw a rate for each asset. It is
    taken to jump between the times of the grid, at a point of the step that is random by path.
    With `peaks`, the highest wear so far is kept too, from which a repaired path's failure follows.
    """

    def __init__(
        self, situation: Situation, ages: Array, in_service: bool, peaks: bool = False
    ) -> None:
        members = simulated_members(situation)
        limit, self.each = situation.threshold, situation.draws // len(members)
        self.situation, self.ages, draws = situation, ages, self.each * len(members)
        self.weights = np.array([weight for weight, _ in members])
        self.processes = [member.process for _, member in members]
        self.age = (situation.start_age or 0.0) if in_service else 0.0
        level = present_level(situation) if in_service else situation.new_level
        self.in_service, self.worn = in_service, limit.sign * (level - situation.new_level)
        rng, start = np.random.default_rng(situation.seed), np.full(draws, level)
        rng = rng.spawn(1)[0] if in_service else rng
        #: The wear from the start at which each path fails.
        self.distance = limit.distance(start, rng.permutation(np.arange(draws) + 0.5) / draws)
        if (last := situation.process.failed_level) is not None:
            self.distance = np.minimum(self.distance, abs(last - level))
        self.phase, self.failure = rng.random(draws), np.empty(draws)
        self.wear = self.peaks = np.empty((len(ages), draws), dtype=np.float32)
        #: Wear is held as a share of this, so that single precision serves in any unit.
        self.scale = float(np.median(self.distance))
        for process, lives in self.blocks(np.arange(draws)):
            part = slice(lives[0], lives[-1] + 1)
            wear, highest = self.draw(process, np.asarray(self.age), start[part], rng)
            self.failure[part] = self.crossing(highest, self.distance[part], self.phase[part])
            self.wear[:, part] = wear.T
            if peaks and highest is not wear and self.peaks is self.wear:
                self.peaks = self.wear.copy()
            if self.peaks is not self.wear:
                self.peaks[:, part] = np.maximum.accumulate(highest, axis=1).T
        #: The standard deviation of each path's readings, and normal errors for them to share.
        self.noise = np.repeat([noise_of(process) for process in self.processes], self.each)
        self.errors = rng.standard_normal(16 * draws + 1 if self.noise.any() else 0)
        self._places = np.arange(len(ages), dtype=np.float64)

    def blocks(self, lives: Lives) -> Iterator[tuple[Process, Lives]]:
        """Places in `lives`, which are in order, in runs of one member that are drawn at once."""
        edges = np.searchsorted(lives, self.each * np.arange(len(self.processes) + 1)).tolist()
        for process, (first, end) in zip(self.processes, itertools.pairwise(edges), strict=True):
            if count := -(-(end - first) * len(self.ages) // _AT_ONCE):
                yield from ((process, run) for run in np.array_split(np.arange(first, end), count))

    def draw(
        self, process: Process, age: Array, level: Array, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """By path and time of the grid: the scaled wear, and its highest value in each step."""
        ages = np.broadcast_to(age[..., None] + self.ages, (len(level), len(self.ages)))
        with np.errstate(over="ignore"):  # wear may well overflow, long after the failure
            wear = np.clip(process.advance(ages, level, rng) / self.scale, -1e9, 1e9)
        return wear, _peaks(wear, rng)

    def crossing(self, highest: Array, distance: Array, phase: Array) -> Array:
        """When each path first gains its distance; infinite if it does not."""
        crossed = ~(highest < distance[:, None] / self.scale * (1 - 1e-12))
        return np.where(crossed.any(1), self.jump(crossed.argmax(1), phase), np.inf)

    def jump(self, step: Lives, phase: Array) -> Array:
        """When a path takes the value that it has at this time of the grid."""
        step = np.clip(step, 1, len(self.ages) - 1)
        return np.asarray(self.ages[step] - phase * (self.ages[step] - self.ages[step - 1]))

    def gained(self, paths: NDArray[np.float32], lives: Lives, time: Array) -> Array:
        """The wear that these of the `paths` have gained after a time."""
        place = (np.interp(time, self.ages, self._places) + self.phase[lives]).astype(np.intp)
        return self.scale * paths.take(place * len(self.phase) + lives).astype(np.float64)


def simulated_members(situation: Situation) -> list[tuple[float, Situation]]:
    return members_of(situation, min(situation.draws // _LIVES_OF_A_MEMBER, _MOST_MEMBERS))


def present_level(situation: Situation) -> float:
    """That of the asset now in service, for a policy that acts on it."""
    if situation.start_level is None:
        raise OptionError("start_level", "is required with start_age, as this policy acts on it")
    return situation.start_level


def noise_of(process: Process) -> float:
    """The standard deviation of a reading."""
    return float(process.params.get("noise") or 0)


def ages_of(situation: Situation, stretch: int = 1) -> Array:
    """Even steps through most lives, then growing ones through the tail.

    With `stretch`, they are for lives that last so many times as long.
    """

    def grid() -> Array:
        most, all_but_none = situation.life.ppf([0.9, 1 - 0.1 / situation.draws])
        end = min(1.05 * all_but_none, 50 * situation.median_life)
        if is_ensemble(situation):  # whose life is that of a few members, and misses the last tail
            end = min(1.5 * end, 20 * situation.median_life)
        end = min(stretch * end, (situation.horizon or np.inf) * (1 + 1e-9))
        even = np.linspace(0, min(stretch * min(most, 3 * situation.median_life), end), _EVEN_AGES)
        late: Array = np.geomspace(even[-1], end, _LATE_AGES)[1:] if end > even[-1] else even
        return np.union1d(even, late)

    return situation.keep(("ages", stretch), grid)


def _step_variance(wear: Array, bends: Array) -> Array:
    """That among the paths, unless it comes from those that have run away long after failing."""
    variance = bends.var(0, ddof=1) if len(wear) > 1 else bends[0] ** 2
    near = np.abs(wear) < _RUN_AWAY
    near = near[:, :-2] & near[:, 1:-1] & near[:, 2:]
    count = np.maximum(near.sum(0), 1)
    theirs = np.einsum("ij,ij->j", kept := np.where(near, bends, 0), kept) / count
    # So far apart that sampling does not explain it, however few paths are still near.
    swamped = near.any(0) & ~(variance < theirs * (2 + 100 / count))
    return np.asarray(np.where(swamped, theirs, variance) / 2)


def _peaks(wear: Array, rng: np.random.Generator) -> Array:
    """The highest wear in each step: for a path that can go back, that of a Brownian bridge."""
    steps = np.diff(wear)
    if steps.min() >= 0:
        return wear
    variance = _step_variance(wear, np.diff(steps))
    reach = 2 * np.r_[variance[:1], variance] * rng.standard_exponential(steps.shape)
    return np.asarray(np.c_[wear[:, 0], wear[:, 1:] + (np.sqrt(steps**2 + reach) - steps) / 2])
