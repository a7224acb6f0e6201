"""A few members that stand for an ensemble of thousands, with its short-lived tail kept.

A small risk comes from a few members of little weight, which a plain sample would miss. So members
are drawn by importance: half by their weight, and half by their share of the early failures. The
draw is systematic along the order of those shares, so it needs no seed and covers every stratum.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.work import note
from wearcast.interfaces.degradation.base import Process
from wearcast.life.lifetime import Lifetime

Member = tuple[float, Any]
_MOST_RANKED = 3000  # members, each of which costs a life
_PILOTS = 7  # members that set the scale of time
#: Early failures are counted at these powers of an early quantile over the median, times the
#: median. They reach from the bulk of the lives to a probability of about 1e-6.
_DEPTHS = np.array([0, 0.5, 1, 1.5, 2, 3, 4.5])
_NEGLIGIBLE = 1e-6  # a probability of failure below which a time counts for less
_PATHS = 200  # of a member whose life is not worked out
_TIMES = np.r_[0, np.geomspace(2.0**-24, 2.0**40, 129)]


class Ranked:
    """An ensemble, with the members that are most likely to fail early first."""

    def __init__(self, members: Sequence[Member], life: Callable[[Any], Lifetime] | None) -> None:
        """`life` gives that of a member. Without it the members are taken in their order."""
        weights = np.array([weight for weight, _ in members])
        # The root keeps draws of little weight, which an importance sampler puts in the tails.
        kept, weights = _systematic(weights, np.sqrt(weights), _MOST_RANKED)
        shares = np.ones(len(kept))
        if life is not None:
            shares = _shares_of_failures([life(members[i][1]) for i in kept], weights)
        order = np.argsort(-shares, kind="stable")
        self._members = [members[i][1] for i in kept[order]]
        self._weights, self._shares = weights[order], shares[order]

    def thinned(self, count: int) -> list[Member]:
        """At most `count` members, in their order, with weights that sum to 1."""
        kept, weights = _systematic(self._weights, self._weights * (1 + self._shares), count)
        return [(w, self._members[i]) for w, i in zip(weights.tolist(), kept, strict=True)]


def _systematic(weights: Array, sizes: Array, count: int) -> tuple[NDArray[np.intp], Array]:
    """The members drawn in proportion to their sizes, and the weights that undo the proportion."""
    if len(weights) <= count:
        return np.arange(len(weights)), weights / weights.sum()
    certain = np.zeros(len(sizes), dtype=bool)
    while True:
        inclusion = np.where(certain, 0, sizes * (count - certain.sum()) / sizes[~certain].sum())
        if not (more := inclusion > 1).any():
            break
        certain |= more
    drawn = np.searchsorted(np.cumsum(inclusion), np.arange(count - certain.sum()) + 0.5)
    kept = np.union1d(np.flatnonzero(certain), np.minimum(drawn, len(sizes) - 1))
    found = weights[kept] / np.where(certain, 1, inclusion)[kept]
    return kept, found / found.sum()


def _shares_of_failures(lives: Sequence[Lifetime], weights: Array) -> Array:
    """Each member's probability of an early failure, over that of the whole ensemble."""
    pilots = _systematic(weights, weights, _PILOTS)[0]
    early, median = np.array([lives[i].ppf(np.array([0.05, 0.5])) for i in pilots]).T
    if not (known := (early > 0) & (early < np.inf)).any():
        return np.ones(len(lives))
    middle = np.median(np.where(median < np.inf, median, early)[known])
    times = middle * (early[known].min() / middle) ** _DEPTHS
    failed = np.empty((len(lives), len(times)))
    for i, life in enumerate(lives):
        note("ranking the fit's parameter sets", i, len(lives))
        failed[i] = life.cdf(times)
    shares = (failed / np.maximum(weights @ failed, _NEGLIGIBLE)).mean(1)
    return np.asarray(shares / max(weights @ shares, 1e-300))


def quick_life(process: Process, distance: float, level: float) -> Lifetime:
    """The life of a new asset to a fixed distance, good enough to rank a member by."""
    if process.exact_passage:
        return process.passage(np.asarray(distance), np.zeros(()), np.asarray(level))
    return _Sampled(process, distance, level)


class _Sampled(Lifetime):
    """The share of a few paths that stand beyond the distance."""

    def __init__(self, process: Process, distance: float, level: float) -> None:
        super().__init__(())
        self._process, self._distance, self._level = process, distance, level

    def _cdf(self, time: Array) -> Array:
        ages, where = np.unique(np.r_[0, time.ravel()], return_inverse=True)
        with np.errstate(all="ignore"):  # wear may well overflow, long after the failure
            wear = self._process.advance(
                np.broadcast_to(ages, (_PATHS, len(ages))),
                np.full(_PATHS, self._level),
                np.random.default_rng(0),
            )
            failed = np.logical_or.accumulate(~(wear < self._distance), axis=1)
        return np.reshape(failed.mean(0)[where[1:]], time.shape)

    def _ppf(self, probability: Array) -> Array:
        failed = self._cdf(_TIMES)
        return np.asarray(np.interp(probability, failed, _TIMES, right=np.inf))
