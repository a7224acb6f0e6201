"""Several readings of one asset at one time: measurements of one level, whose mean is used."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array

Indices = NDArray[np.intp]

#: The probability, in a whole fleet, that scatter alone passes for a lasting difference.
_FALSE_ALARM = 0.01
#: A lasting difference below either share is a bias between gauges. Tuned: of the movement of the
#: level over the record, and of the level itself.
_OF_MOVEMENT, _OF_LEVEL = 0.25, 0.05


class Repeats(NamedTuple):
    """Each measurement that went into a mean, and the row that stands for that mean."""

    row: Indices
    value: Array


def means(values: Array, starts: Indices) -> Array:
    """The mean of each run of values that begins at one of `starts`. Equal values stay exact."""
    sizes = np.diff(starts, append=len(values))
    offset = values - np.repeat(values[starts], sizes)
    return np.asarray(values[starts] + np.add.reduceat(offset / np.repeat(sizes, sizes), starts))


def spreads(values: Array, starts: Indices) -> Array:
    """The range of each run of values."""
    return np.asarray(np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts))


def second_series(values: Array, starts: Indices, owner: Indices) -> int | None:
    """The first run of an asset whose repeats are really two series under one name, if any.

    Repeats scatter about each other. Two series keep their order (paired t-test), and lie apart.
    """
    from scipy.special import stdtrit

    ends = np.append(starts[1:], len(values)) - 1
    runs = np.flatnonzero(spreads(values, starts) > 0)
    asset, gap = owner[starts[runs]], values[starts[runs]] - values[ends[runs]]
    sizes = np.bincount(asset)
    tested = np.flatnonzero(sizes > 2)
    n, (total, squares) = sizes[tested], (np.bincount(asset, x)[tested] for x in (gap, gap**2))
    error = np.sqrt(np.maximum(squares - total**2 / n, 0) / (n * (n - 1)))
    critical = -stdtrit(n - 1, _FALSE_ALARM / 2 / max(len(tested), 1))
    lasting = np.abs(total / n) > critical * error
    for suspect, apart in zip(tested[lasting], np.abs(total / n)[lasting], strict=True):
        own = values[slice(*np.searchsorted(owner, [suspect, suspect + 1]))]
        if apart > max(_OF_MOVEMENT * (np.ptp(own) - apart), _OF_LEVEL * np.abs(own).max()):
            widest = np.where(asset == suspect, np.abs(gap), -1).argmax()
            return int(runs[widest])
    return None
