"""Readings as the increments that a likelihood needs, counted in the direction of wear."""

from collections.abc import Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, Number
from wearcast.data.paths import Paths
from wearcast.interfaces.threshold import Direction
from wearcast_kernels.laws import Statistic

Indices = NDArray[np.intp]

#: Increments beyond these numbers would cost a fit time, and change no forecast that matters.
MOST_PLAIN, MOST_OTHERWISE = 50_000, 4000
_ROUND_OFF = 1e-11  # of the asset's largest level


class Gauge(NamedTuple):
    """Readings are `rounded` to `step`, or else a zero increment stands for less than `step`."""

    step: float = 0.0
    rounded: bool = True

    @property
    def variance(self) -> float:
        """That of a reading's error."""
        return self.step**2 / 12

    def with_noise(self, params: Mapping[str, Number]) -> Number:
        """The variance of a reading's whole error."""
        return params.get("noise", 0.0) ** 2 + self.variance


EXACT = Gauge()


def changes(paths: Paths) -> Array:
    """The increments, with those that are only the round-off of arithmetic set to zero."""
    steps, read = paths.increments, paths.counts > 0
    largest = np.zeros(len(paths.assets))
    largest[read] = np.maximum.reduceat(np.abs(paths.value), paths.offsets[:-1][read])
    return np.where(np.abs(steps.change) < (_ROUND_OFF * largest)[steps.owner], 0.0, steps.change)


def direction_of(paths: Paths) -> Direction:
    """The way in which most assets have moved; a tie goes by the sum of the movements."""
    starts, ends = paths.offsets[:-1][paths.counts > 0], paths.offsets[1:][paths.counts > 0]
    moved = paths.value[ends - 1] - paths.value[starts]
    return "falling" if (np.sign(moved).sum() or moved.sum()) < 0 else "rising"


def moves_clearly(paths: Paths) -> bool:
    """Whether the levels have moved one way by more than the scatter of their readings."""
    change = paths.increments.change
    if (change >= 0).all() or (change <= 0).all():
        return True
    return bool(abs(change.sum()) > 2 * change.std() * np.sqrt(np.sum(paths.counts > 1)))


def lattice_of(wear: Array) -> float:
    """The step to which readings were rounded, if every increment is a multiple of one, or 0."""
    sizes = np.unique(np.abs(wear[wear != 0]))
    for parts in range(1, 6) if len(sizes) else ():
        multiples = sizes / (sizes[0] / parts)
        if np.abs(multiples - np.rint(multiples)).max() < 1e-3:
            return float(sizes.sum() / np.rint(multiples).sum())
    return 0.0


def thinned(paths: Paths, most: int) -> Paths:
    """About `most` of the increments, from assets and readings that are evenly spread."""
    read = np.flatnonzero(paths.counts > 1)
    total = int(paths.counts[read].sum()) - len(read)
    if total <= most:
        return paths
    number = min(len(read), max(most * len(read) // total, most // 40))
    chosen = read[np.linspace(0, len(read) - 1, number).astype(np.intp)]
    keep = np.zeros(len(paths), dtype=bool)
    last = paths.counts[chosen, None] - 1
    steps = np.minimum(last, most // number)
    places = np.minimum(np.arange(steps.max() + 1), steps) * (last / steps)
    keep[paths.offsets[chosen, None] + np.rint(places).astype(np.intp)] = True
    return paths.select(keep)


class Steps:
    """The increments of some paths. If `grouped`, those that cover the same ages share a span.

    `start` and `length` are columns, so that they broadcast against draws of the parameters.
    """

    def __init__(
        self, paths: Paths, direction: Direction, gauge: Gauge = EXACT, *, grouped: bool = True
    ) -> None:
        self.paths, self.direction, self.gauge = paths, direction, gauge
        self.sign = -1 if direction == "falling" else 1
        start, end, _, self.owner, _ = paths.increments
        self.counts: Indices = np.maximum(paths.counts - 1, 0)
        self.offsets: Indices = np.concatenate([[0], np.cumsum(self.counts)])
        self.wear = self.sign * changes(paths)
        self.span: Indices = np.arange(len(start))
        if grouped:
            ages = np.unique(paths.time)
            code = np.searchsorted(ages, start) * len(ages) + np.searchsorted(ages, end)
            spans = np.unique(code)
            self.span = np.searchsorted(spans, code)
            start, end = ages[spans // len(ages)], ages[spans % len(ages)]
        self.start: Array = start[:, None]
        self.length: Array = (end - start)[:, None]
        self._totals: dict[Statistic, Array] = {}

    def __len__(self) -> int:
        return len(self.wear)

    @property
    def lattice(self) -> float:
        """The step to which the readings seem to be rounded, or 0."""
        return lattice_of(self.wear)

    def statistic(self, name: Statistic) -> Array:
        """A function of each increment."""
        if name == "one":
            return np.ones(len(self))
        if name == "value":
            return self.wear
        if name == "square":
            return self.wear**2
        return np.log(self.positive) if name == "log" else 1 / self.positive

    def total(self, values: Number, name: Statistic = "one") -> Array:
        """The sum over all increments of a statistic times `values`, which go by span and draw."""
        if name not in self._totals:
            sums = np.bincount(self.span, self.statistic(name), len(self.start))
            self._totals[name] = sums.astype(np.float64)
        if isinstance(values, np.ndarray) and values.ndim > 1:
            return np.asarray(self._totals[name] @ values)
        return np.atleast_1d(self._totals[name].sum() * values)

    @cached_property
    def positive(self) -> Array:
        """The increments, with half of the asset's smallest in place of a zero."""
        still = self.wear <= 0
        if not still.any():
            return self.wear
        smallest = np.full(len(self.counts), np.inf)
        np.minimum.at(smallest, self.owner[~still], self.wear[~still])
        level = np.abs(self.paths.latest()[1])
        smallest = np.where(np.isinf(smallest), self.gauge.step or 1e-9 * (level + 1e-9), smallest)
        return np.where(still, smallest[self.owner] / 2, self.wear)

    @cached_property
    def distinct(self) -> tuple[Indices, Array, Indices]:
        """The span and the wear of each distinct increment, and which of them each increment is."""
        wear, step = self.wear, self.gauge.step
        if self.gauge.rounded:
            nearest = np.rint(wear / step) * step
            wear = np.where(np.abs(wear - nearest) < 1e-3 * step, nearest, wear)
        pairs, which = np.unique(self.span + 1j * wear, return_inverse=True)
        return pairs.real.astype(np.intp), pairs.imag[:, None], which
