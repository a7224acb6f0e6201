"""Damage that adds up over steps of time, and when it reaches a limit.

Arrays have a row for each case and a column for each step. The last step never ends.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wearcast.core.arrays import Array

#: In years: steps over which a rate that changes with age is close to a straight line. Each is 3 %
#: longer than the last, so one that holds a kink puts a life off by under 0.02 %.
AGES = np.geomspace(0.1, 1e4, 390)


@dataclass(frozen=True)
class Accumulation:
    """`rate` is the mean in each step, and `slope` how fast it changes within it."""

    start: Array
    rate: Array
    slope: Array | float = 0.0

    @classmethod
    def of(cls, rate_at: Callable[[Array], Array], changes: Array) -> "Accumulation":
        """From the rate at any times, which is smooth but for `changes`: two-point Gauss."""
        start = np.union1d(changes, AGES)
        width = np.diff(start, append=start[-1] + 1)
        apart = width / math.sqrt(3)
        early, late = (rate_at(start + (width + side * apart) / 2) for side in (-1, 1))
        slope = np.where(start < start[-1], (late - early) / apart, 0)
        return cls(start, (early + late) / 2, slope)

    def by(self, time: Array) -> Array:
        """The damage at these times, which all cases share."""
        step = np.searchsorted(self.start, time, side="right") - 1
        done, first, slope = (part[:, step] for part in self._steps(len(self.rate)))
        since = time - self.start[step]
        return np.asarray(done + since * (first + slope * since / 2))

    def time_to(self, limit: Array) -> Array:
        """When the damage reaches `limit`, a column; infinite if it never does."""
        parts = self._steps(max(len(self.rate), len(limit)))
        step = np.maximum(np.sum(parts[0] < limit, axis=1, keepdims=True) - 1, 0)
        done, first, slope = (np.take_along_axis(part, step, 1) for part in parts)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            last = np.sqrt(np.maximum(first**2 + 2 * slope * (limit - done), 0))
            pace = np.where(slope == 0, first, (first + last) / 2)
            return np.where(limit > 0, self.start[step] + (limit - done) / pace, 0)[:, 0]

    def time_to_rate(self, most: Array) -> Array:
        """When the rate first exceeds `most`, a column; infinite if it never does."""
        if np.all(most == np.inf):
            return np.full(len(most), np.inf)
        _, first, slope = self._steps(max(len(self.rate), len(most)))
        start = self.start[: first.shape[1]]
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            wait = np.where(first > most, 0, np.where(slope > 0, (most - first) / slope, np.inf))
        within = wait <= np.diff(start, append=np.inf)
        return np.asarray(np.where(within, start + wait, np.inf).min(axis=1))

    def _steps(self, cases: int) -> tuple[Array, Array, Array]:
        """Where each step begins: the damage, the rate and its slope."""
        shape, width = (cases, len(self.start)), np.diff(self.start)
        rate, done = np.broadcast_to(self.rate, shape), np.zeros(shape)
        np.cumsum(rate[:, :-1] * width, axis=1, out=done[:, 1:])
        first = self.rate - self.slope * np.append(width, 0) / 2
        return done, np.broadcast_to(first, shape), np.broadcast_to(self.slope, shape)
