"""Readings whose time has a slip in it, such as 2012 for 2021."""

import numpy as np
from numpy.typing import NDArray

from wearcast.data.paths import Paths

Indices = NDArray[np.intp]

#: Fewer readings of an asset do not show an order, or a rate.
_FEWEST = 5
#: A remote reading has changed by less than this share of what the others' rate would give. Tuned.
_SLUGGISH = 1 / 4
#: Its interval is also so many times the next, which a schedule such as 100, 200, 500 is not.
_LEAP = 5


def misdated(paths: Paths, order: Indices) -> Indices:
    """Readings that alone break their file's order of time, and whose level follows the file.

    `order` is each reading's place in the file. One that was merely entered late fits its time.
    """
    later = paths.increments.reading
    back = order[later] < order[later - 1]
    descents = np.bincount(paths.owner[later[back]], minlength=len(paths.assets))
    newest_first = (2 * descents > paths.counts)[paths.owner[later]]
    breaks = later[back != newest_first]
    alone = np.bincount(paths.owner[breaks], minlength=len(paths.assets)) == 1
    found = []
    for reading in breaks[(alone & (paths.counts >= _FEWEST))[paths.owner[breaks]]]:
        start, stop = paths.offsets[paths.owner[reading] :][:2]
        for i in (reading - 1 - start, reading - start):
            if _follows_the_file(paths.value[start:stop], order[start:stop], i):
                found.append(start + i)
                break
    return np.array(found, dtype=np.intp)


def _follows_the_file(value: NDArray[np.float64], order: Indices, i: int) -> bool:
    others, places = np.delete(value, i), np.delete(order, i)
    there = int(np.sum((places < order[i]) == (places[0] < places[-1])))
    if len(set(np.sign(np.diff(places)))) > 1 or not 0 < there < len(others):
        return False
    steps = np.abs(np.diff(others))

    def roughness(at: int) -> float:
        return float(np.abs(np.diff(np.insert(others, at, value[i]))).sum() - steps.sum())

    # Scatter alone would make the others as rough.
    trending = abs(others[-1] - others[0]) > 0.75 * steps.sum()
    return bool(trending and roughness(there) <= 1e-9 * steps.sum() and roughness(i) > steps.mean())


def remote(paths: Paths) -> Indices:
    """First and last readings further off than the others span, whose level has hardly changed."""
    enough = paths.counts >= _FEWEST
    first, last = paths.offsets[:-1][enough], paths.offsets[1:][enough] - 1
    end, near, far = np.r_[first, last], np.r_[first + 1, last - 1], np.r_[last, first]
    gap, span = (np.abs(paths.time[other] - paths.time[near]) for other in (end, far))
    step, change = (np.abs(paths.value[other] - paths.value[near]) for other in (end, far))
    beside = np.abs(paths.time[2 * near - end] - paths.time[near])
    return np.asarray(
        end[(gap > np.maximum(span, _LEAP * beside)) & (step * span < _SLUGGISH * change * gap)]
    )
