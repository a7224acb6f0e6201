"""Lives that a run keeps as a table of probabilities, and those that it could not work out."""

import copy
from collections.abc import Mapping

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.life.indexing import Index
from wearcast.life.lifetime import Lifetime

_NEGLIGIBLE = 1e-12
_LEAST_STEP = 1e-11  # in log time, between two knots
_ROW_SPAN = 2000.0  # more than the logarithms of all floats span


class StoredLife(Lifetime):
    """Rows of the group `lives`: a monotone cubic in the normal score against log time.

    Before the first time above zero, the probability rises in proportion to time, which overstates
    the risk of an asset that ages. After the last, the score keeps its last slope.
    """

    def __init__(self, time: Array, cdf: Array, quantiles: Mapping[float, Array] = {}) -> None:
        """The last axis runs from time 0. The curve also passes through each of `quantiles`."""
        super().__init__(time.shape[:-1])
        time, cdf = (table.reshape(-1, table.shape[-1]).astype(np.float64) for table in (time, cdf))
        failed = np.maximum.accumulate(np.clip(cdf, 0, 1), axis=1)
        self._quantiles = {p: np.ravel(times) for p, times in quantiles.items()}
        levels_off = np.zeros(len(time), dtype=bool)
        for probability, times in self._quantiles.items():
            time, failed = _with_knot(time, failed, probability, times[:, None])
            levels_off |= np.isinf(times)
        self._at_once, self._first = failed[:, 0], failed[:, 1]
        steps = _LEAST_STEP * np.arange(time.shape[1] - 1)
        self._logs = np.maximum.accumulate(np.log(time[:, 1:]) - steps, axis=1) + steps
        self._scores = scipy.special.ndtri(np.clip(failed[:, 1:], _NEGLIGIBLE, 1 - _NEGLIGIBLE))
        widths = np.diff(self._logs)
        secants = np.diff(self._scores) / widths
        self._slopes = _monotone_slopes(widths, secants)
        last = secants[:, -1]
        if quantiles:  # a sampled life ends in a flat stretch, which is no reason to last for ever
            half = secants.shape[1] // 2
            last = np.maximum(last, np.average(secants[:, half:], 1, widths[:, half:]))
        self._last_slope = np.where(levels_off, 0, last)
        self._ends = failed[:, -1] >= 1
        self._keys = (self._logs + _ROW_SPAN * np.arange(len(time))[:, None]).ravel()
        self._row = np.arange(len(time)).reshape(self.shape)

    def _of_assets(self, index: Index) -> Lifetime:
        part = copy.copy(self)
        part._row, part.shape = np.asarray(self._row[index]), index[0].shape
        return part

    def _cdf(self, time: Array) -> Array:
        row, knots = self._row, self._logs.shape[1]
        logs = np.log(np.clip(time, 1e-300, 1e300))
        after = np.searchsorted(self._keys, logs + _ROW_SPAN * row) - knots * row
        low, high = (np.clip(after, 1, knots - 1) - back for back in (1, 0))
        width = self._logs[row, high] - self._logs[row, low]
        share = np.clip((logs - self._logs[row, low]) / width, 0, 1)
        rise, rest = self._scores[row, high] - self._scores[row, low], 1 - share
        bend = width * (rest * self._slopes[row, low] - share * self._slopes[row, high])
        score = self._scores[row, low] + share * (share * (3 - 2 * share) * rise + rest * bend)
        score = score + self._last_slope[row] * np.maximum(logs - self._logs[row, -1], 0)
        score = np.where(self._ends[row] & (score >= self._scores[row, -1] - 1e-9), np.inf, score)
        at_once, before = self._at_once[row], np.minimum(logs - self._logs[row, 0], 0)
        early = at_once + (self._first[row] - at_once) * np.exp(before) * (time > 0)
        return np.asarray(np.where(before < 0, early, scipy.special.ndtr(score)))

    def _ppf(self, probability: Array) -> Array:
        known = np.isin(probability, list(self._quantiles))
        found = np.zeros(()) if known.all() else super()._ppf(probability)
        for own, times in self._quantiles.items():
            found = np.where(probability == own, times[self._row], found)
        return found


class Unknown(Lifetime):
    """The life of assets that could not be forecast. Every figure is NaN, so none reads as safe."""

    def _of_assets(self, index: Index) -> Lifetime:
        return Unknown(index[0].shape)

    def _cdf(self, time: Array) -> Array:
        return np.full(np.shape(time), np.nan)

    _pdf = _hazard = _cdf

    def _ppf(self, probability: Array) -> Array:
        return self._cdf(probability)

    def _mean(self) -> Array:
        return np.full((), np.nan)


def _with_knot(time: Array, failed: Array, probability: float, at: Array) -> tuple[Array, Array]:
    """The table with one more column. A quantile of zero or infinity only repeats the first."""
    failed = np.where(time < at, np.minimum(failed, probability), np.maximum(failed, probability))
    inside = (at > 0) & (at < np.inf)
    time = np.hstack([time, np.where(inside, at, time[:, 1:2])])
    failed = np.hstack([failed, np.where(inside, probability, failed[:, 1:2])])
    return np.sort(time), np.sort(failed)


def _monotone_slopes(widths: Array, secants: Array) -> Array:
    """Weighted harmonic means of the secants (Fritsch and Butland, 1984), as in SciPy's PCHIP."""
    left, right = widths[:, :-1] + 2 * widths[:, 1:], 2 * widths[:, :-1] + widths[:, 1:]
    with np.errstate(divide="ignore", over="ignore"):
        inner = (left + right) / (left / secants[:, :-1] + right / secants[:, 1:])
    ends = []
    for edge, beside in ((0, 1), (-1, -2)):
        share = widths[:, edge] / (widths[:, edge] + widths[:, beside])
        ends.append(np.maximum((1 + share) * secants[:, edge] - share * secants[:, beside], 0))
    return np.column_stack([ends[0], inner, ends[1]])
