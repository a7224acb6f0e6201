"""What a process of discrete levels tells the policies that work on those levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.severity import serious_warning
from wearcast.interfaces.fleet_threshold import members_of
from wearcast.interfaces.threshold import Threshold

Levels = NDArray[np.intp]


def levels_of(values: Any, bins: Sequence[float]) -> Levels:
    """The level of each measurement. One on the edge of a bin has entered it."""
    sign = -1 if bins[-1] < bins[0] else 1
    edges = sign * np.array(bins, dtype=np.float64)
    return np.asarray(np.searchsorted(edges - 1e-12 * np.abs(edges), sign * values, side="right"))


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """Level i + 1 begins at `bins[i]`, and level i is left at `rates[i]`. The last is failed."""

    bins: tuple[float, ...]
    rates: Array

    @property
    def sign(self) -> int:
        """+1 if the measurements rise from level to level, -1 if they fall."""
        return -1 if self.bins[-1] < self.bins[0] else 1

    def levels(self, values: Any) -> Levels:
        """The level of each measurement."""
        return levels_of(values, self.bins)

    def warnings_for(self, threshold: Threshold) -> tuple[str, ...]:
        """Warnings for a threshold that the levels cannot express."""
        return next(filter(None, map(self._warnings_for, members_of(threshold))), ())

    def _warnings_for(self, threshold: Threshold) -> tuple[str, ...]:
        last, exact = self.bins[-1], threshold.exact_level
        if threshold.sign != self.sign:
            return ()
        if threshold.ahead(np.asarray(last + self.sign * 1e-9 * abs(last))) > 1e-3:
            return (f"The last level, at {last:g}, counts as failed, short of the threshold.",)
        if exact is not None and not np.isclose(self.bins, exact, rtol=1e-9, atol=0).any():
            edge = self.bins[int(levels_of(exact, self.bins))]
            return (
                serious_warning(
                    f"The threshold {exact:g} lies within a level. Failure counts from {edge:g}, "
                    "where the next begins, so the life is overstated: put an edge of the bins at "
                    "it."
                ),
            )
        return ()
