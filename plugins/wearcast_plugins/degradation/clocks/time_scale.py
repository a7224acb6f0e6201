"""Clocks that run at a speed of their own in each span of age, and lives that are read off them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import wearcast as wc

#: Ages that rise from 0, and the speed from each of them on.
Schedule = tuple[wc.Array, wc.Array]


class Clocks:
    """Several clocks, each with its own schedule."""

    def __init__(self, clocks: Sequence[Schedule]) -> None:
        self._offsets = np.cumsum([0, *(len(starts) for starts, _ in clocks)])
        self._start, self._speed = (np.concatenate(part) for part in zip(*clocks, strict=True))
        self._position = np.concatenate(
            [np.r_[0, np.cumsum(np.diff(starts) * speeds[:-1])] for starts, speeds in clocks]
        )

    def speed(self, which: Any, age: wc.Array) -> wc.Array:
        return np.asarray(self._speed[self._row(which, self._start, age, np.less_equal)])

    def position(self, which: Any, age: wc.Array) -> wc.Array:
        """What these clocks show at these ages."""
        row = self._row(which, self._start, age, np.less_equal)
        since = np.where(self._speed[row] > 0, age - self._start[row], 0)
        return np.asarray(self._position[row] + self._speed[row] * since)

    def age(self, which: Any, position: wc.Array) -> wc.Array:
        """The first age at which they show this; infinite if they stop short of it."""
        row = self._row(which, self._position, position, np.less)
        ahead = position - self._position[row]
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(self._start[row] + np.where(ahead > 0, ahead / self._speed[row], 0))

    def _row(self, which: Any, keys: wc.Array, value: wc.Array, before: Any) -> Any:
        """For each clock, its last row whose key comes before the value, or else its first."""
        which, value = np.broadcast_arrays(which, value)
        low, high = self._offsets[which], self._offsets[which + 1]
        while (high - low > 1).any():
            middle = (low + high) // 2
            later = before(keys[middle], value)
            low, high = np.where(later, middle, low), np.where(later, high, middle)
        return low


class ClockedLife(wc.Lifetime):
    """A life that is known on a clock, as time from `age`."""

    def __init__(self, life: wc.Lifetime, clocks: Clocks, which: Any, age: wc.Array) -> None:
        super().__init__(life.shape, life.warnings)
        self._life, self._clocks, self._which, self._age = life, clocks, which, age
        self._now = clocks.position(which, age)

    def _of_assets(self, index: Any) -> wc.Lifetime:
        which, age = (np.broadcast_to(x, self.shape)[index] for x in (self._which, self._age))
        return ClockedLife(self._life[index], self._clocks, which, age)

    def _gain(self, time: wc.Array) -> wc.Array:
        return np.maximum(self._clocks.position(self._which, self._age + time) - self._now, 0)

    def _per_time(self, per_clock: wc.Array, time: wc.Array) -> wc.Array:
        speed = self._clocks.speed(self._which, self._age + time)
        return np.asarray(np.where(speed > 0, per_clock, 0) * speed)

    def _cdf(self, time: wc.Array) -> wc.Array:
        return self._life.cdf(self._gain(time))

    def _sf(self, time: wc.Array) -> wc.Array:
        return self._life.sf(self._gain(time))

    def _pdf(self, time: wc.Array) -> wc.Array:
        return self._per_time(self._life.pdf(self._gain(time)), time)

    def _hazard(self, time: wc.Array) -> wc.Array:
        return self._per_time(self._life.hazard(self._gain(time)), time)

    def _ppf(self, probability: wc.Array) -> wc.Array:
        end = self._clocks.age(self._which, self._now + self._life.ppf(probability))
        return np.maximum(end - self._age, 0)
