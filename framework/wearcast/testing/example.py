"""A model's example process, and the scene in which the checks put it."""

from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.threshold import Direction, Threshold
from wearcast.life.lifetime import Lifetime

_NEW_WALL = 20.0  # where a falling level starts, if the process does not say


class _Between(Threshold):
    """A failure level that is uniform between two bounds, which may be equal."""

    name = "between"
    low: float
    high: float

    def cdf(self, level: Any) -> Any:
        if self.low == self.high:
            return np.asarray(np.asarray(level) >= self.low, dtype=np.float64)
        return np.clip((np.asarray(level) - self.low) / (self.high - self.low), 0, 1)

    def ppf(self, probability: Any) -> Any:
        return self.low + (self.high - self.low) * np.asarray(probability)


class Scale:
    """The checks count wear from 1 upward. For a falling process, 1 is `start` and 2 is below."""

    def __init__(self, direction: Direction | None, start: float = 0) -> None:
        self.direction: Direction = direction or "rising"
        self._start = start or _NEW_WALL

    def level(self, wear: Any) -> Array:
        wear = np.array(wear, dtype=np.float64)
        return wear if self.direction == "rising" else np.asarray(self._start + 1 - wear)

    def threshold(self, wear: float, most: float | None = None) -> Threshold:
        """At this wear, or anywhere from there to `most`."""
        low, high = sorted(self.level([wear, most or wear]).tolist())
        return _Between(low=low, high=high, direction=self.direction)

    def life(self, process: Process, until: float = 6, age: float = 1) -> Lifetime:
        """Of an asset with a wear of 1."""
        return process.remaining_life(self.threshold(until), age=age, level=self.level(1))


def example(model: DegradationModel) -> tuple[Process, Scale]:
    process = model.with_params(**model.example_params())
    return process, Scale(process.direction, process.new_level)
