"""Many short series, each a Wiener process with a drift of its own that is read with outliers.

Arrays have a row for each Markov chain, and a column for each reading or each location.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast_kernels import _thinning

Array = NDArray[np.float64]
_FLEET = ("fluctuation", "unusual", "changes", "outliers")


class Readings(NamedTuple):
    """A reading's error has sd `sd × wildness`. `gain` is expected of the step up to it."""

    level: Array
    sd: Array
    wildness: Array
    gain: Array


class Rates(NamedTuple):
    """`later` holds from a location's reading `turn` on; its last reading stands for no change."""

    rate: Array
    later: Array
    turn: NDArray[np.intp]


class Locations:
    """Location i has `counts[i]` readings. It draws from `rng`, so only one thread may use both."""

    def __init__(
        self, counts: Any, times: Any, rng: np.random.Generator, shapes: tuple[float, ...]
    ) -> None:
        """`shapes`: an unusual log rate's shift and sd, a log change's sd, the least wildness."""
        self._counts, times = np.array(counts, np.intp), np.array(times, np.float64)
        if not (self._counts.min() > 0 and times.shape == (self._counts.sum(),)):
            raise ValueError("each location needs a reading, and each reading a time")
        starts, self._size = np.r_[0, np.cumsum(self._counts)], len(times)
        self._kernel = _thinning.Locations(starts, times, rng.bit_generator, shapes)

    def log_likelihoods(self, readings: Readings, fluctuation: Array) -> Array:
        """Of each location's steps, without the constant."""
        out = np.empty((self._chains(*readings), len(self._counts)))
        self._kernel.log_likelihoods(*readings, fluctuation.reshape(len(out)), out)
        return out

    def move(
        self,
        readings: Readings,
        rates: Rates,
        clock: Array,
        about: tuple[Array, Array],
        fleet: Mapping[str, Any],
    ) -> Array:
        """Move `rates`, `wildness` and `gain` in place. Gives the log likelihoods.

        Rates run on `clock`, and their logarithms lie `about` a centre, with a spread.
        """
        fit = np.empty((self._chains(*readings, clock), len(self._counts)))
        if any(array.shape != fit.shape for array in (*rates, *about)):
            raise ValueError("each location needs its rates")
        if rates.turn.min() < 0 or (rates.turn >= self._counts).any():
            raise ValueError("a rate can change only at a reading")
        self._kernel.move(*readings, clock, *about, _table(fleet, len(fit)), *rates, fit)
        return fit

    def draw_errors(self, readings: Readings, fleet: Mapping[str, Any]) -> Array:
        """Draw each reading's error, and then move `wildness` in place."""
        out = np.empty((self._chains(*readings), self._size))
        work = np.empty(self._counts.max())
        self._kernel.draw_errors(*readings, _table(fleet, len(out)), out, work)
        return out

    def _chains(self, *arrays: Array) -> int:
        if any(array.shape != (len(arrays[0]), self._size) for array in arrays):
            raise ValueError("each chain needs a value for each reading")
        return len(arrays[0])


def _table(fleet: Mapping[str, Any], chains: int) -> Array:
    return np.stack([np.reshape(fleet[name], chains) for name in _FLEET], axis=1)
