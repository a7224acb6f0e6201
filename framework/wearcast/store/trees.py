"""Nested dicts and lists of plain values and arrays, as one JSON document and a few datasets.

The arrays of one type lie end to end in one dataset, as a run may hold tens of thousands of small
ones. docs/run-files.md describes the layout.
"""

import hashlib
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.store.container import Entry, document, parsed

#: A key that starts with this marks what JSON cannot hold.
MARK = "$"


def as_entries(name: str, tree: Any) -> dict[str, Entry]:
    """The document `name`, and its arrays under `NAME_arrays/`. Equal arrays are kept once."""
    pools: dict[str, list[NDArray[Any]]] = {}
    index: list[tuple[str, tuple[int, ...]]] = []
    known: dict[Any, int] = {}

    def number_of(array: NDArray[Any]) -> int:
        key = array.dtype.str, array.shape, hashlib.sha256(array.tobytes()).digest()
        if key not in known:
            known[key] = len(index)
            pool = {"U": "text", "M": "dates"}.get(array.dtype.kind, array.dtype.name)
            pools.setdefault(pool, []).append(array.ravel())
            index.append((pool, array.shape))
        return known[key]

    def marked(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return {"$array": number_of(value)}
        if isinstance(value, float) and not math.isfinite(value):
            return {"$float": str(value)}
        if isinstance(value, dict):
            return {key: marked(item) for key, item in value.items()}
        return [marked(item) for item in value] if isinstance(value, list) else value

    entries = {name: document({"content": marked(tree), "arrays": index})}
    for pool, arrays in pools.items():
        entries[f"{name}_arrays/{pool}"] = Entry(np.concatenate(arrays))
    return entries


def from_entries(name: str, entries: Mapping[str, Entry]) -> Any:
    """The inverse of `as_entries`. Call it within `container.opened`, which words any fault."""
    held, arrays = parsed(entries[name]), []
    ends: dict[str, int] = {}
    for pool, shape in held["arrays"]:
        if not all(type(length) is int and length >= 0 for length in shape):
            raise ValueError("an array has no shape")
        start = ends.get(pool, 0)
        ends[pool] = start + math.prod(shape)
        arrays.append(entries[f"{name}_arrays/{pool}"].array[start : ends[pool]].reshape(shape))

    def unmarked(value: Any) -> Any:
        if not isinstance(value, dict):
            return [unmarked(item) for item in value] if isinstance(value, list) else value
        if "$array" in value:
            return arrays[value["$array"]]
        if "$float" in value:
            return float(value["$float"])
        return {key: unmarked(item) for key, item in value.items()}

    return unmarked(held["content"])
