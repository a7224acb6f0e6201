"""Readings as the increments that a likelihood needs, counted in the direction of wear."""

from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

import wearcast as wc

Direction = Literal["rising", "falling"]
Indices = NDArray[np.intp]
Statistic = Literal["one", "log", "value", "square", "inverse"]

_ROUND_OFF = 1e-11  # of the asset's largest level


def changes(paths: wc.Paths) -> wc.Array:
    """The increments, with those that are only the round-off of arithmetic set to zero."""
    steps, read = paths.increments, paths.counts > 0
    largest = np.zeros(len(paths.assets))
    largest[read] = np.maximum.reduceat(np.abs(paths.value), paths.offsets[:-1][read])
    return np.where(np.abs(steps.change) < _ROUND_OFF * largest[steps.owner], 0.0, steps.change)


def direction_of(paths: wc.Paths) -> Direction:
    """The way in which most assets have moved; a tie goes by the sum of the movements."""
    moved = np.nan_to_num(paths.latest()[1] - paths.first()[1])
    return "falling" if (np.sign(moved).sum() or moved.sum()) < 0 else "rising"


class Steps:
    """The increments of some paths. Those that cover the same ages share a span."""

    def __init__(self, paths: wc.Paths, direction: Direction) -> None:
        self.paths, self.direction = paths, direction
        self.sign = -1 if direction == "falling" else 1
        self.assets = len(paths.assets)
        self.owner = paths.increments.owner
        self.wear = self.sign * changes(paths)
        self.record = float(paths.time.max()) or 1.0
        ages = np.unique(paths.time)
        code = np.searchsorted(ages, paths.increments.start) * len(ages)
        code += np.searchsorted(ages, paths.increments.end)
        spans = np.unique(code)
        self.span: Indices = np.searchsorted(spans, code)
        self.start: wc.Array = ages[spans // len(ages)]
        self.length: wc.Array = ages[spans % len(ages)] - self.start
        self._totals: dict[Statistic, wc.Array] = {}

    def __len__(self) -> int:
        return len(self.wear)

    def statistic(self, name: Statistic) -> wc.Array:
        """A function of each increment."""
        if name == "one":
            return np.ones(len(self))
        if name == "value":
            return self.wear
        if name == "square":
            return self.wear**2
        return np.log(self.positive) if name == "log" else 1 / self.positive

    def total(self, name: Statistic) -> wc.Array:
        """The sum of a statistic over the increments of each span."""
        if name not in self._totals:
            sums = np.bincount(self.span, self.statistic(name), len(self.start))
            self._totals[name] = sums.astype(np.float64)
        return self._totals[name]

    def by_asset(self, values: wc.Array, name: Statistic = "one") -> wc.Array:
        """Each asset's sum of a statistic times `values`: (draws, spans) to (draws, assets)."""
        from scipy.sparse import csr_array

        starts = np.searchsorted(self.owner, np.arange(self.assets + 1))
        shape = (self.assets, len(self.start))
        matrix = csr_array((self.statistic(name), self.span, starts), shape=shape)
        return np.asarray(matrix @ np.broadcast_to(values, (len(values), shape[1])).T).T

    @cached_property
    def smallest(self) -> float:
        """The least change that the readings show."""
        return float(np.abs(self.wear).min(where=self.wear != 0, initial=np.inf))

    @cached_property
    def positive(self) -> wc.Array:
        """The increments, with half the smallest in place of a zero."""
        still = self.wear <= 0
        return np.where(still, self.smallest / 2, self.wear) if still.any() else self.wear

    @cached_property
    def lattice(self) -> float | None:
        """The step to which the readings were rounded, if every increment is a multiple of one."""
        sizes = np.unique(np.abs(self.wear[self.wear != 0]))
        for parts in range(1, 6) if len(sizes) else ():
            multiples = sizes / (sizes[0] / parts)
            if np.abs(multiples - np.rint(multiples)).max() < 1e-3:
                return float(sizes.sum() / np.rint(multiples).sum())
        return None

    @cached_property
    def distinct(self) -> tuple[Indices, wc.Array, Indices]:
        """The span and the wear of each distinct increment, and which of them each increment is."""
        pairs, which = np.unique(self.span + 1j * self.wear.astype(np.float32), return_inverse=True)
        wear = np.empty(len(pairs))
        wear[which] = self.wear
        return pairs.real.astype(np.intp), wear, which
