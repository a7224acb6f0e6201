"""Whether readings worsen by rising or by falling: from how they move, and from what they are."""

from typing import Literal, NamedTuple

import numpy as np

from wearcast.data.paths import Paths

Direction = Literal["rising", "falling"]

#: So many assets, and readings of each, are enough to show a movement.
_ASSETS, _READINGS = 1000, 24
#: Mann and Kendall's statistic, in standard deviations, for a clear and for a certain movement.
_CLEAR, _CERTAIN = 2, 3
#: Tuned shares of the level: a movement beyond a gauge's error, and one that is unmistakable.
_NOTABLE, _LARGE = 0.05, 0.25
#: A level that starts below this share of the threshold counts from zero, and is no wall. Tuned.
_FROM_ZERO = 0.25
#: A level that would have needed more such records to come from the threshold has not. Tuned:
#: the second is for a movement that a gauge's error could explain.
_RECORDS, _SLIGHT_RECORDS = 20, 6


class Movement(NamedTuple):
    """A trend in all assets together. One bad reading hardly changes it."""

    #: Mann and Kendall's statistic, in standard deviations. Positive for a rise.
    score: float
    #: The size of the typical asset's change over its record.
    size: float
    clear: bool


def movement(paths: Paths) -> Movement:
    read = np.flatnonzero(paths.counts > 1)
    read = read[:: len(read) // _ASSETS + 1]
    if not len(read):
        return Movement(0.0, 0.0, False)
    counts = paths.counts[read, None]
    used = np.minimum(counts, _READINGS)
    place = np.minimum(np.arange(used.max()), used - 1)
    levels = paths.value[paths.offsets[read, None] + place * (counts - 1) // (used - 1)]
    earlier, later = np.triu_indices(levels.shape[1], 1)
    signs = np.sign(levels[:, later] - levels[:, earlier])[later < used]
    score = signs.sum() / np.sqrt(np.sum(used * (used - 1) * (2 * used + 5)) / 18)
    size = float(np.median(np.abs(levels[:, -1] - levels[:, 0])))
    # A few readings cannot reach any score, but may still all point one way.
    steady = abs(signs.sum()) == np.abs(signs).sum() > 0
    steady &= abs(signs.sum()) > 2 or size > _NOTABLE * np.median(np.abs(levels))
    return Movement(float(score), size, bool(abs(score) >= _CLEAR or steady))


def direction_to(limit: float, paths: Paths) -> Direction | None:
    """The direction in which these readings fail at `limit`, or None if they leave it open."""
    start = paths.first()[1][paths.counts > 0]
    moved, first = movement(paths), float(np.median(start))
    sign = np.sign(moved.score)
    ahead = sign * (limit - start) > 0  # of the limit, as the readings move

    if (named := paths.source.get("worsens_by")) and limit >= 0:
        plain = abs(moved.score) >= _CERTAIN or moved.size > _LARGE * abs(first)
        return _word(sign) if moved.clear and plain and ahead.mean() > 0.5 else named
    if moved.clear and (ahead.any() or _has_passed(limit, first, moved)):
        return _word(sign)
    side = np.sign(limit - start)
    divided = (side > 0).any() and (side < 0).any()
    if not side.sum() or (divided and sign * side.sum() < 0):
        return None
    return _word(side.sum())


def _has_passed(limit: float, first: float, moved: Movement) -> bool:
    """Whether readings that move away from the limit came from it, rather than drift off."""
    if abs(first) < abs(limit) or first * limit < 0:
        return first / limit > _FROM_ZERO
    records = _RECORDS if moved.size > _NOTABLE * abs(first) else _SLIGHT_RECORDS
    return abs(first - limit) <= records * moved.size


def _word(sign: float) -> Direction:
    return "rising" if sign > 0 else "falling"
