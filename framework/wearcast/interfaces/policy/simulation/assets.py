"""The assets of one evaluation: their true wear, and what an imperfect repair does to it."""

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.policy.simulation.rule import SLACK
from wearcast.interfaces.policy.simulation.wear import Lives, Wear, ages_of, simulated_members
from wearcast.interfaces.policy.situation import Situation


class RepairAsked(Exception):
    """The rule repairs, and these assets' paths are not drawn for that."""


class Assets:
    """Assets that follow their paths until they are replaced. Times count from the start."""

    def __init__(self, paths: Wear, end: float) -> None:
        self.paths, self.failure = paths, paths.failure.copy()
        #: The time until which the assets are followed.
        self.end = end

    def wear(self, lives: Lives, time: Array) -> Array:
        """The true wear since new."""
        return self.paths.worn + self.paths.gained(self.paths.wear, lives, time)

    def known_until(self, lives: Lives) -> Array | float:
        return self.end

    def step_at_failure(self, lives: Lives) -> Array:
        """The step of the grid in which each of these failed."""
        return self._step_at(self.failure[lives])

    def restore(self, lives: Lives, time: Array, wear: Array, removed: Array) -> None:
        """Take `removed` off the true `wear` that these have at this time."""
        raise RepairAsked

    def _step_at(self, time: Array) -> Array:
        ages = self.paths.ages
        return np.asarray(np.diff(ages)[np.clip(np.searchsorted(ages, time), 1, len(ages) - 1) - 1])


class Shifted(Assets):
    """A repair lowers the rest of the path, so that the asset keeps its own rate and its trend.

    This is the arithmetic reduction of degradation. It holds where the level has no effect on the
    wear to come.
    """

    def __init__(self, paths: Wear, end: float) -> None:
        super().__init__(paths, end)
        self._removed = np.zeros(len(self.failure))

    def wear(self, lives: Lives, time: Array) -> Array:
        return super().wear(lives, time) - self._removed[lives]

    def restore(self, lives: Lives, time: Array, wear: Array, removed: Array) -> None:
        paths, count = self.paths, len(self.paths.ages)
        self._removed[lives] += removed
        goal = SLACK * (paths.distance[lives] + self._removed[lives]) / paths.scale
        # The peaks never fall, so bisection finds the last of them that is short of the goal.
        short = np.zeros(len(lives), dtype=np.intp)
        for power in reversed(range(count.bit_length())):
            tried = np.minimum(short + 2**power, count - 1)
            short = np.where(
                paths.peaks.take(tried * len(self.failure) + lives) < goal, tried, short
            )
        jump = paths.jump(short + 1, paths.phase[lives])
        self.failure[lives] = np.where(short < count - 1, np.maximum(jump, time), np.inf)


class Redrawn(Assets):
    """After a repair the path is drawn anew from its level, as a remaining life would be.

    This is for a process whose wear depends on the level, such as a crack or a Markov chain.
    """

    def __init__(self, paths: Wear, end: float) -> None:
        super().__init__(paths, end)
        self._wear, draws = paths.wear.copy(), len(self.failure)
        self._since, self._worn = np.zeros(draws), np.full(draws, paths.worn)
        self._rng = np.random.default_rng([paths.situation.seed, paths.in_service, 1])

    def wear(self, lives: Lives, time: Array) -> Array:
        gained = self.paths.gained(self._wear, lives, time - self._since[lives])
        return np.asarray(self._worn[lives] + gained)

    def known_until(self, lives: Lives) -> Array:
        return np.asarray(np.minimum(self._since[lives] + self.paths.ages[-1], self.end))

    def step_at_failure(self, lives: Lives) -> Array:
        return self._step_at(self.failure[lives] - self._since[lives])

    def restore(self, lives: Lives, time: Array, wear: Array, removed: Array) -> None:
        paths, situation, left = self.paths, self.paths.situation, wear - removed
        self._since[lives], self._worn[lives] = time, left
        level = situation.new_level + situation.threshold.sign * left
        distance = paths.distance[lives] + paths.worn - left
        for process, run in paths.blocks(lives):
            drawn, highest = paths.draw(process, paths.age + time[run], level[run], self._rng)
            life = paths.crossing(highest, distance[run], paths.phase[lives[run]])
            self._wear[:, lives[run]], self.failure[lives[run]] = drawn.T, time[run] + life


def depends_on_level(situation: Situation) -> bool:
    """Whether the same random numbers give other wear from another level."""
    new, threshold = situation.new_level, situation.threshold
    levels = np.linspace(new, float(threshold.ppf(0.5)), 17)[:-1]
    ages = np.broadcast_to(ages_of(situation)[::40], (len(levels), len(ages_of(situation)[::40])))
    for _, member in simulated_members(situation):
        with np.errstate(all="ignore"):
            worn, fresh = (
                member.process.advance(ages, start, np.random.default_rng(0))
                for start in (levels, np.full(len(levels), new))
            )
        if not np.allclose(worn, fresh, rtol=1e-6, atol=1e-9 * np.ptp(levels), equal_nan=True):
            return True
    return False
