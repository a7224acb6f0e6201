"""From draws of a rate and a distance to the distribution of a life."""

import copy
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.degradation.thinning.fleet import CHANGE_SPREAD, Values

#: The probabilities at which a life is kept: even in the normal score, out to 1 in 1,000.
_KEPT = np.r_[0, scipy.special.ndtr(np.linspace(-3.1, 3.1, 63)), 1]
_AT_ONCE = 1 << 20  # lives in memory


def uniforms(count: int) -> wc.Array:
    """Seven rows of evenly scattered numbers in (0, 1): a Kronecker sequence on roots of primes."""
    roots = np.sqrt([2, 3, 5, 7, 11, 13, 17])[:, None]
    return np.asarray((0.5 + roots * np.arange(1, count + 1)) % 1)


def lives(distance: Any, rate: Any, fleet: Values, uniform: wc.Array) -> wc.Array:
    """One life for each column. Every asset gets the same `uniform`, four rows of them.

    The loss is a Wiener process, so its passage time is inverse Gaussian, drawn as by Michael,
    Schucany and Haas (1976). The rate may change once more.
    """
    with np.errstate(all="ignore"):
        mean = distance / rate
        half = (fleet["fluctuation"] * scipy.special.ndtri(uniform[0])) ** 2 / 2
        longer = mean + half + np.sqrt(half * (2 * mean + half))
        life = np.where(uniform[1] * (mean + longer) < mean, longer, mean**2 / longer)
        change = -np.log(uniform[2]) / (fleet["changes"] + fleet["circuit_changes"])
        factor = np.exp(CHANGE_SPREAD * scipy.special.ndtri(uniform[3]))
        life = np.where(life > change, change + (life - change) / factor, life)
    return np.where(distance > 0, life, 0.0)


class Sampled(wc.Lifetime):
    """Linear between the quantiles of simulated lives."""

    def __init__(self, shape: tuple[int, ...], draws: int, some: Callable[[slice], Any]) -> None:
        """`some` gives `draws` lives for each of a slice of the flattened assets."""
        super().__init__(shape)
        size, rows = int(np.prod(shape)), max(_AT_ONCE // draws, 1)
        self._times = np.zeros((size, len(_KEPT)))
        rank = np.clip(_KEPT[1:] * draws - 0.5, 0, draws - 1)
        below = np.minimum(rank.astype(np.intp), draws - 2)
        for start in range(0, size, rows):
            ordered = np.sort(some(slice(start, start + rows)))
            low, high = ordered[:, below], ordered[:, below + 1]
            self._times[start : start + rows, 1:] = low + (rank - below) * (high - low)
        self._row = np.arange(size).reshape(shape)

    def _of_assets(self, index: Any) -> wc.Lifetime:
        life, rows = copy.copy(self), self._row[index]
        life.shape, life._times = rows.shape, self._times[rows.ravel()]
        life._row = np.arange(rows.size).reshape(rows.shape)
        return life

    def _cdf(self, time: wc.Array) -> wc.Array:
        row, time = np.broadcast_arrays(self._row, time)
        low, high = np.zeros(row.shape, np.intp), np.full(row.shape, len(_KEPT) - 1)
        for _ in range(len(_KEPT).bit_length()):
            middle = (low + high) // 2
            past = self._times[row, middle] <= time
            low, high = np.where(past, middle, low), np.where(past, high, middle)
        start, end = self._times[row, low], self._times[row, high]
        with np.errstate(all="ignore"):
            share = np.where(time < end, (time - start) / (end - start), 1)
        return np.asarray(_KEPT[low] + share * (_KEPT[high] - _KEPT[low]))

    def _ppf(self, probability: wc.Array) -> wc.Array:
        high = np.searchsorted(_KEPT, probability)
        share = (probability - _KEPT[high - 1]) / (_KEPT[high] - _KEPT[high - 1])
        start, end = self._times[self._row, high - 1], self._times[self._row, high]
        return np.asarray(start + share * (end - start))

    def _mean(self) -> wc.Array:
        means = (self._times[:, 1:] + self._times[:, :-1]) @ np.diff(_KEPT) / 2
        return np.asarray(means[self._row])
