"""The lives of several groups of assets, as one."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.life.indexing import Index
from wearcast.life.lifetime import Lifetime


class Stitched(Lifetime):
    """Each part is a life of shape (n,), with the places of its assets in the flattened `shape`."""

    def __init__(
        self, shape: tuple[int, ...], parts: Sequence[tuple[Lifetime, NDArray[np.intp]]]
    ) -> None:
        super().__init__(shape, dict.fromkeys(w for life, _ in parts for w in life.warnings))
        self._parts = parts
        self._by_quadrature = any(life._by_quadrature for life, _ in parts)

    @cached_property
    def _homes(self) -> NDArray[np.intp]:
        """Two rows: each asset's part, and its position there."""
        homes = np.empty((2, int(np.prod(self.shape))), np.intp)
        for number, (_, places) in enumerate(self._parts):
            homes[0, places], homes[1, places] = number, np.arange(len(places))
        return homes

    def _of_assets(self, index: Index) -> Lifetime:
        part, position = self._homes[:, np.ravel(np.ravel_multi_index(index, self.shape))]
        groups = [(number, np.flatnonzero(part == number)) for number in np.unique(part)]
        parts = [(self._parts[i][0]._of_assets((position[own],)), own) for i, own in groups]
        return Stitched(index[0].shape, parts)

    def _cdf(self, time: Array) -> Array:
        return self._joined(lambda life, t: life.cdf(t), time)

    def _sf(self, time: Array) -> Array:
        return self._joined(lambda life, t: life.sf(t), time)

    def _pdf(self, time: Array) -> Array:
        return self._joined(lambda life, t: life.pdf(t), time)

    def _ppf(self, probability: Array) -> Array:
        return self._joined(lambda life, p: life.ppf(p), probability)

    def _mean(self) -> Array:
        return self._joined(lambda life, _: life.mean(), np.zeros(()))

    def _variance_of_life(self) -> Array:
        return self._joined(lambda life, _: life.var(), np.zeros(()))

    def _joined(self, function: Callable[[Lifetime, Array], Array], argument: Array) -> Array:
        size = int(np.prod(self.shape))
        owner, argument = np.broadcast_arrays(np.arange(size).reshape(self.shape), argument)
        if not owner.size:
            return np.empty(owner.shape)
        # A row for each repeat of the assets, along whichever axes they were broadcast.
        cells = np.argsort(owner, axis=None, kind="stable").reshape(size, -1).T
        result, flat = np.empty(owner.size), argument.ravel()
        for life, places in self._parts:
            result[cells[:, places]] = function(life, flat[cells[:, places]])
        return result.reshape(owner.shape)
