"""The finished pieces of a run that has not ended, kept so that it can resume."""

import contextlib
import hashlib
import json
import shutil
import time
import uuid
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from wearcast.core.errors import InputError
from wearcast.store import trees
from wearcast.store.container import Refusal, opened, pack, unpack
from wearcast.store.files import write_new

FOLDER = ".unfinished"
_INTERVAL = 0.25  # seconds between writes, and so the most work that a kill can cost


class Checkpoint:
    """A `work.Journal` in a hidden folder among the runs.

    `identity()` gives all that the results depend on, as JSON holds it; it is called at most once.
    Results are kept as arrays and JSON, never pickled. One that cannot be kept or read back is
    computed again, so no fault here stops a run.
    """

    def __init__(self, runs: Path, identity: Callable[[], Any]) -> None:
        self._runs, self._identity = runs, identity
        self._stages = 0
        self._stage = ""
        self._held: list[list[Any]] = []
        self._written = 0.0

    @cached_property
    def _folder(self) -> Path:
        key = hashlib.sha256(json.dumps(self._identity(), sort_keys=True).encode())
        return self._runs / FOLDER / key.hexdigest()[:32]

    @cached_property
    def _earlier(self) -> dict[str, dict[int, Any]]:
        found: dict[str, dict[int, Any]] = {}
        for path in self._folder.glob("*.part"):
            with contextlib.suppress(InputError), opened(path) as file:
                for stage, index, tree in trees.from_entries("pieces", unpack(file)):
                    found.setdefault(stage, {})[index] = _rebuilt(tree)
        return found

    def begin(self, stage: str, total: int) -> dict[int, Any]:
        if not self._held:
            self._written = time.monotonic()
        self._stages += 1
        self._stage = f"{self._stages} {stage} {total}"
        return self._earlier.pop(self._stage, {})

    def record(self, index: int, result: Any) -> None:
        with contextlib.suppress(TypeError):
            self._held.append([self._stage, index, _taken_apart(result)])
        if time.monotonic() - self._written >= _INTERVAL:
            self.flush()

    def flush(self) -> None:
        """Write what has been recorded since the last write."""
        if self._held:
            with contextlib.suppress(InputError, Refusal):
                content = pack({}, trees.as_entries("pieces", self._held))
                write_new({self._folder / f"{uuid.uuid4().hex}.part": content})
        self._held, self._written = [], time.monotonic()

    def discard(self) -> None:
        """Remove the pieces, now that the whole run is stored."""
        if self._stages:
            shutil.rmtree(self._folder, ignore_errors=True)
            with contextlib.suppress(OSError):  # other runs may have pieces there
                self._folder.parent.rmdir()


def _taken_apart(value: Any) -> Any:
    """`value` as lists of plain values and arrays, which give back the very same types."""
    kind = type(value)
    if value is None or kind in (str, int, bool):
        return value
    if kind is float:
        return ["float", value.hex()]
    if kind in (list, tuple, dict):
        items = value.items() if kind is dict else value
        return [kind.__name__, [_taken_apart(item) for item in items]]
    if (kind is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in "biufU":
        return ["array" if kind is np.ndarray else "scalar", np.array(value)]
    if kind is np.ndarray and value.dtype.kind == "M" and np.can_cast(value.dtype, "M8[us]"):
        return ["dates", [value.dtype.str, np.array(value)]]  # a file holds microseconds
    raise TypeError(f"a {kind.__name__} is not plain data")


def _rebuilt(tree: Any) -> Any:
    if not isinstance(tree, list):
        return tree
    kind, held = tree
    if kind == "float":
        return float.fromhex(held)
    if kind == "dates":
        return held[1].astype(held[0])
    if kind in ("array", "scalar"):
        return held.copy() if kind == "array" else held[()]
    return {"list": list, "tuple": tuple, "dict": dict}[kind](_rebuilt(x) for x in held)
