"""From what stands in `life[...]` to the places of those assets, and their rows in a table."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, count, suggest

#: An array of whole numbers for each axis of the assets. All have the shape of the selection.
Index: TypeAlias = tuple[NDArray[np.intp], ...]
_AT_ONCE = 1 << 20  # values in memory
_MOST_SUGGESTED = 2000  # names; comparing more takes a noticeable time


class NoSuchPosition(InputError, IndexError):
    """An IndexError too, which is what ends a loop over the assets."""


class NoSuchAsset(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put the sentence in quotes


def located(key: Any, shape: tuple[int, ...], places: Callable[[], Mapping[str, int]]) -> Index:
    """Text is a name, found in `places()`. All else indexes as it would an array of this shape."""
    if not shape:
        raise InputError("this is the life of a single asset, so it cannot be indexed")
    if isinstance(key, np.ndarray) and not key.ndim:
        key = key.item()
    # A tuple has an entry for each axis, unless it holds names, as a part of `assets` does.
    if not isinstance(key, tuple) or all(isinstance(one, str) for one in key):
        key = _without_names(key, places)
    try:
        grids = np.indices(shape, sparse=True)
        return tuple(np.asarray(np.broadcast_to(grid, shape)[key]) for grid in grids)
    except (IndexError, TypeError, ValueError) as error:
        if np.asarray(key, dtype=object).size and len(shape) == 1:
            _explain(key, shape[0], places())
        raise NoSuchPosition(f"{key!r:.60} picks no assets from shape {shape}: {error}") from None


def picked(values: Any, shape: tuple[int, ...], index: Index) -> NDArray[Any]:
    """The chosen assets' entries, from values that broadcast to the assets' shape."""
    return np.asarray(np.broadcast_to(values, shape)[index])


def with_draws(index: Index, draws: int) -> Index:
    """The same assets, in a table that has a last axis of draws."""
    return tuple(np.broadcast_arrays(*(axis[..., None] for axis in index), np.arange(draws)))


def among(
    function: Callable[[Array], Array], shape: tuple[int, ...], index: Index, argument: Array
) -> Array:
    """The chosen assets' values of a function that takes only all assets at once."""
    size = int(np.prod(shape))
    owners, argument = np.broadcast_arrays(np.ravel_multi_index(index, shape), argument)
    order = np.argsort(owners, axis=None, kind="stable")
    owner, asked, result = owners.ravel()[order], argument.ravel()[order], np.empty(len(order))
    turn = np.arange(len(owner)) - np.searchsorted(owner, owner)  # a row for each time it is asked
    block, row = np.divmod(turn, max(_AT_ONCE // max(size, 1), 1))
    for now in (block == number for number in np.unique(block)):
        table = np.full((row[now].max() + 1, size), asked[0])
        table[row[now], owner[now]] = asked[now]
        found = function(table.reshape(-1, *shape)).reshape(table.shape)
        result[order[now]] = found[row[now], owner[now]]
    return result.reshape(owners.shape)


def _without_names(key: Any, places: Callable[[], Mapping[str, int]]) -> Any:
    if isinstance(key, str):
        return _place(key, places())
    if isinstance(key, bool | np.bool_):
        raise InputError("a mask needs True or False for each asset")
    if isinstance(key, slice):
        if isinstance(key.start, str) or isinstance(key.stop, str):
            raise InputError("a slice takes positions. Give names in a list: life[['A', 'B']]")
        return key
    if not hasattr(key, "__len__") or (isinstance(key, np.ndarray) and key.dtype.kind in "biu"):
        return key
    keys = list(key)
    if hasattr(key, "iloc") and all(isinstance(one, bool | np.bool_) for one in keys):
        return _aligned(list(key.index), keys, places)
    if not any(isinstance(one, str) for one in keys):
        return keys
    if not all(isinstance(one, str) for one in keys):
        raise InputError("give either names or positions, not both in one list")
    known = places()
    return [_place(name, known) for name in keys]


def _aligned(labels: list[Any], mask: list[Any], places: Callable[[], Mapping[str, int]]) -> Any:
    """A pandas mask may come from a frame that was sorted, and would then pick other assets."""
    if labels == list(range(len(labels))):
        return mask
    if not all(isinstance(label, str) for label in labels):
        raise InputError(
            "this mask's rows may not be in the order of the assets. Give their names, as in "
            "life[frame['asset'][mask]]"
        )
    return [_place(name, places()) for name, chosen in zip(labels, mask, strict=True) if chosen]


def _place(name: str, places: Mapping[str, int]) -> int:
    if not places:
        raise NoSuchAsset("these assets have no names, as a forecast's have. Give a position")
    if name not in places:
        hint = suggest(name, places) if len(places) <= _MOST_SUGGESTED else "See life.assets."
        raise NoSuchAsset(f"there is no asset named {str(name)!r:.60}. {hint}")
    return places[name]


def _explain(key: Any, size: int, places: Mapping[str, int]) -> None:
    """Raise a plain message for the two usual slips: a mask's length, and a number for a name."""
    keys = np.asarray(key, dtype=object).ravel().tolist()
    if all(isinstance(one, bool | np.bool_) for one in keys):
        raise NoSuchPosition(f"the mask has {count(len(keys), 'value')} for {count(size, 'asset')}")
    for one in keys:
        if isinstance(one, int | np.integer) and not -size <= one < size:
            hint = f". A number is a position; for the name, give '{one}'" * (str(one) in places)
            raise NoSuchPosition(f"there is no position {one} among {count(size, 'asset')}{hint}")
