"""A failure level that is known exactly."""

from typing import Any

import numpy as np
from pydantic import Field

import wearcast as wc


class Fixed(wc.Threshold):
    """The equipment fails when its level reaches one known value."""

    name = "fixed"
    examples = ({"level": 10}, {"level": -0.5, "direction": "falling"})

    level: float = Field(description="the level at failure, in the data's own unit")

    def cdf(self, level: Any) -> wc.Array:
        return np.asarray(np.asarray(level) >= self.level, dtype=np.float64)

    def ppf(self, probability: Any) -> wc.Array:
        return np.full(np.shape(probability), self.level)

    @property
    def exact_level(self) -> float:
        return self.level
