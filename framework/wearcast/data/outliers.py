"""Single readings that neither neighbour bears out.

Wear leaves each reading between the one before and the one after, also where it comes in a step. So
a reading is judged by how far it lies outside that interval, against the usual step near it.
"""

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import count, listing
from wearcast.data.direction import movement
from wearcast.data.misdating import misdated, remote
from wearcast.data.paths import Paths

Indices = NDArray[np.intp]

#: An outlier lies this many usual steps out, and `_SMALL_SAMPLE` / n more where only n steps show
#: what is usual. Tuned, so that normal scatter loses less than one reading in 1,000.
_STEPS, _SMALL_SAMPLE = 4, 12
#: The usual step is the upper quartile of those within so many readings.
_REACH = 12
#: A first reading so many times the next has lost its decimal mark, or stands for no value. Tuned.
_SLIP = 5
_AT_ONCE = 50_000


def without_outliers(paths: Paths, order: Indices | None = None) -> Paths:
    """The readings that their neighbours bear out, with warnings that name the others.

    A last reading that leaps toward failure may be true, and stays. `order` is the place of each
    reading in its file.
    """
    paths, notes = _without_stray_repeats(paths)
    if order is not None and len(slips := misdated(paths, order)):
        notes.append(
            f"Left out {count(len(slips), 'reading')} whose level fits its place in the file, but "
            f"not its time: {_named(paths, slips)}. Correct the time."
        )
        paths = _without(paths, slips)
    notes += [
        f"{paths.where(i, 'time')} lies far from the asset's other times, but its level does not. "
        "If the time is wrong, so is the rate."
        for i in remote(paths)[:3]
    ]
    inner = spikes(paths.value, paths.owner)
    rest = np.delete(np.arange(len(paths)), inner)
    ends, step = leaps(paths.value[rest], paths.owner[rest], paths.time[rest])
    ends, level = rest[ends], paths.value[rest[ends]]
    first = np.isin(ends, paths.offsets)
    named, moved = paths.source.get("worsens_by"), movement(_without(paths, np.r_[inner, ends]))
    sign = np.sign(moved.score) if moved.clear else {"rising": 1, "falling": -1}.get(named or "", 0)
    wrong = (sign * step < 0) | (first & (np.abs(level) > _SLIP * np.abs(level + step)))
    wrong |= (named == "falling") & (level <= 0) & (level - step * np.where(first, -1, 1) > 0)
    if len(dropped := np.sort(np.r_[inner, ends[wrong]])):
        notes.append(
            f"Left out {count(len(dropped), 'outlier')}, far from the readings on either side: "
            f'{_named(paths, dropped)}. If they are true, set outliers to "keep" (--outliers).'
        )
    if len(suspect := ends[~wrong & ~first]):
        notes.append(
            f"Kept {count(len(suspect), 'last reading')} far from the one before: "
            f"{_named(paths, suspect)}. A forecast rests on its last reading: confirm it, or "
            "remove it."
        )
    kept = _without(paths, dropped)
    kept.warnings += tuple(notes)
    return kept


def _without(paths: Paths, readings: Indices) -> Paths:
    if not len(readings):
        return paths.replace()
    return paths.select(~np.isin(np.arange(len(paths)), readings))


def _without_stray_repeats(paths: Paths) -> tuple[Paths, list[str]]:
    """Where one of several readings at a time carries their mean off, the nearest stands alone."""
    held = paths.as_arrays()
    if "repeat_of" not in held:
        return paths, []
    odd = np.r_[spikes(paths.value, paths.owner), leaps(paths.value, paths.owner, paths.time)[0]]
    value, corrected = paths.value.copy(), []
    for reading in np.intersect1d(odd, held["repeat_of"]):
        beside = value[reading + (1 if reading in paths.offsets else -1)]
        own = held["repeat_level"][held["repeat_of"] == reading]
        furthest = own[np.abs(own - beside).argmax()]
        worn = beside - value[paths.offsets[paths.owner[reading]]]
        slipped = max(abs(furthest), abs(beside)) > _SLIP * min(abs(furthest), abs(beside))
        if reading + 1 in paths.offsets and (furthest - beside) * worn > 0 and not slipped:
            continue  # a last reading that leaps toward failure may be true
        if np.abs(own - beside).min() < np.abs(own - beside).max() / _STEPS:
            value[reading] = own[np.abs(own - beside).argmin()]
            corrected.append(reading)
    if not corrected:
        return paths, []
    places = listing(paths.where(reading) for reading in corrected)
    note = f"Left out an outlier among the repeated readings that start at {places}."
    return paths.replace(value=value), [note]


def _named(paths: Paths, readings: Indices) -> str:
    shown = [
        f"{paths.value[i]:.6g} at {paths.where(i)}"
        + f" ({paths.assets[paths.owner[i]]})" * (len(paths.assets) > 1)
        for i in readings[:5]
    ]
    return "; ".join(shown) + (f"; and {len(readings) - 5:,} more" if len(readings) > 5 else "")


def spikes(value: Array, owner: Indices) -> Indices:
    """The readings far outside both their neighbours. `value` is in order of asset and time."""
    inner = np.flatnonzero(owner[:-2] == owner[2:]) + 1
    before, after = value[inner - 1], value[inner + 1]
    out = np.abs(value[inner] - np.clip(value[inner], *np.sort([before, after], axis=0)))
    far = _far(value, owner, inner, out, np.abs(after - before))
    # The neighbour of an outlier stands out too, if less, against the pair around it.
    size = np.zeros(len(value))
    size[inner[far]] = np.abs(value[inner] - before / 2 - after / 2)[far]
    return np.flatnonzero((size > np.r_[0, size[:-1]]) & (size >= np.r_[size[1:], 0]))


def leaps(value: Array, owner: Indices, time: Array) -> tuple[Indices, Array]:
    """The first and last readings far from their one neighbour, and the step forward in time.

    Such a leap may be a true step. A long interval is allowed a longer one.
    """
    edge = np.flatnonzero(np.r_[True, owner[1:] != owner[:-1], True])
    long = np.diff(edge) > 2
    ends = np.r_[edge[:-1][long], edge[1:][long] - 1]
    inward = np.repeat([1, -1], long.sum())
    step = (value[ends + inward] - value[ends]) * inward
    stretch = (time[ends + inward] - time[ends]) / (time[ends + 2 * inward] - time[ends + inward])
    far = _far(value, owner, ends, np.abs(step) / np.maximum(stretch, 1), None)
    return ends[far], step[far]


def _far(value: Array, owner: Indices, at: Indices, out: Array, bridge: Array | None) -> Indices:
    """Which of the readings `at` are `out` by too much. `bridge` is the step across each."""
    steps = np.where(owner[1:] == owner[:-1], np.abs(np.diff(value)), np.nan)
    known = steps[~np.isnan(steps)]
    if not len(at) or not known.any():
        return at[:0]
    # Others' steps speak for an asset that has few. They would hide a quiet asset among noisy ones.
    fleet = float(np.median(known)) if len(known) >= _REACH else 0.0
    found = []
    suspects = np.flatnonzero(out > _STEPS * np.quantile(known, 0.1, method="lower"))
    for part in np.array_split(suspects, len(suspects) // _AT_ONCE + 1):
        index = at[part, None] + np.r_[-_REACH - 1 : -1, 1 : _REACH + 1]
        inside = np.clip(index, 0, len(steps) - 1)
        near = np.where(
            (index == inside) & (owner[inside] == owner[at[part], None]), steps[inside], np.nan
        )
        near = np.sort(near if bridge is None else np.c_[near, bridge[part]], axis=1)
        n = np.sum(~np.isnan(near), axis=1)
        usual = near[np.arange(len(part)), np.maximum(np.ceil(0.75 * n).astype(int) - 1, 0)]
        # Readings that stand still say only that the scatter is below what the gauge resolves.
        finest = np.min(np.where(near > 0, near, np.inf), axis=1)
        finest = np.where(np.isinf(finest), 0.01 * np.abs(value[at[part]]), finest)
        usual = np.maximum(usual, finest)
        alone = np.where(n > 1, usual * (_STEPS + _SMALL_SAMPLE / np.maximum(n, 1)), np.inf)
        helped = np.maximum(usual, fleet) * (_STEPS + _SMALL_SAMPLE / _REACH) if fleet else np.inf
        bound = np.where(n >= _REACH, alone, helped if fleet else alone)
        found.append(part[out[part] > bound])
    return np.concatenate(found)
