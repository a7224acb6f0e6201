"""Readings, arranged into locations, circuits and surveys. Arrays have a row for each chain."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.inference import SECONDS

Indices = NDArray[np.intp]

#: A larger circuit is cut into blocks with offsets of their own. This many locations settle an
#: offset well enough, and more would let the mere shape of the law of rates decide it.
_BLOCK = 100


class Groups:
    """Which group each item belongs to."""

    def __init__(self, index: Indices, chains: int) -> None:
        self.index, self.size = index, int(index.max()) + 1
        self.counts = np.bincount(index)
        self._chains = chains
        self._flat = (index + self.size * np.arange(chains)[:, None]).ravel()

    def sum(self, values: Any) -> Any:
        return np.bincount(self._flat, values.ravel()).reshape(self._chains, self.size)

    def mean(self, values: Any) -> Any:
        return self.sum(values) / self.counts

    def each(self, values: Any) -> Any:
        """Each item's value, from its group's."""
        return values.take(self.index, axis=-1)


class Register:
    """Locations are sorted by name, so that no answer depends on the order of a file's rows.

    `level` rises with wear, and `time` is the calendar's, from the start of the location's block.
    """

    def __init__(
        self, paths: wc.Paths, sign: int, nominal: NDArray[np.bool_], window: float, chains: int
    ) -> None:
        """Readings within `window` of one another are one survey; `nominal` marks no reading."""
        self.chains = chains
        circuits = np.array([name.partition(" / ")[0] * (" / " in name) for name in paths.assets])
        #: The asset of each location, and the index in the paths of each reading.
        self.assets = np.lexsort((np.array(paths.assets), circuits))
        self.readings = np.argsort(np.argsort(self.assets)[paths.owner], kind="stable")
        counts = paths.counts[self.assets]
        self.last = np.cumsum(counts) - 1
        self.first = self.last - counts + 1
        self.location = Groups(np.repeat(np.arange(len(counts)), counts), chains)

        block, self.block_weight = _blocks(circuits[self.assets])
        self.block = Groups(block, chains)
        self.reading_block = block[self.location.index]
        self.level, self.nominal = sign * paths.value[self.readings], nominal[self.readings]
        time = calendar(paths)[self.readings]
        edges = np.searchsorted(self.reading_block, np.arange(self.block.size))
        self.time = time - np.minimum.reduceat(time, edges)[self.reading_block]
        self.block_span = np.maximum.reduceat(self.time, edges)

        self.survey = Groups(self._surveys(window), chains)
        one = np.unique(self.survey.index, return_index=True)[1]
        self.survey_block = Groups(self.reading_block[one], chains)
        self.survey_is_nominal = self.nominal[one]

    def _surveys(self, window: float) -> Indices:
        """The nominal walls of a block count as a survey, whose offset is the mill's."""
        kind = 2 * self.reading_block + self.nominal
        order = np.lexsort((self.time, kind))
        later = (np.diff(self.time[order]) > window) & ~self.nominal[order][1:]
        survey = np.empty(len(order), dtype=np.intp)
        survey[order] = np.r_[0, np.cumsum(later | (np.diff(kind[order]) > 0))]
        return survey


def calendar(paths: wc.Paths) -> wc.Array:
    """Each reading's time on a scale that all assets share, in the unit of the paths."""
    if paths.origin is None:
        start = paths.as_arrays().get("in_service", np.zeros(len(paths.assets)))
    else:
        days = (paths.origin - np.datetime64("2000-01-01")) / np.timedelta64(1, "D")
        start = days / 365.25 * year_in(paths.time_unit)
    return np.asarray(paths.time + start[paths.owner])


def year_in(unit: str | None) -> float:
    """Times without a unit count as years."""
    return SECONDS["year"] / SECONDS[unit or "year"]


def _blocks(circuits: NDArray[np.str_]) -> tuple[Indices, wc.Array]:
    """Each location's block, and each block's share of its circuit. `circuits` is sorted."""
    _, start, circuit, size = np.unique(
        circuits, return_index=True, return_inverse=True, return_counts=True
    )
    parts = -(-size // _BLOCK)
    within = (np.arange(len(circuit)) - start[circuit]) * parts[circuit] // size[circuit]
    return (np.cumsum(parts) - parts)[circuit] + within, np.repeat(1 / parts, parts)
