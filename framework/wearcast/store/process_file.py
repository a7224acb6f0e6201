"""The file of a saved process. It holds a snapshot, which is plain data."""

import contextlib
import io
import os
from importlib import metadata
from pathlib import Path
from typing import Any

from wearcast.core.access import permitted
from wearcast.core.errors import InputError
from wearcast.store import trees
from wearcast.store.container import Refusal, attribute, opened, pack, unpack
from wearcast.store.files import replace, write_new
from wearcast.store.formats import PROCESS


def write_snapshot(path: str | os.PathLike[str], snapshot: Any, overwrite: bool) -> Path:
    """Write the file whole or not at all. One that holds this very snapshot is left as it is."""
    target = _as_path(path)
    attributes = PROCESS.attributes() | {"wearcast_version": metadata.version("wearcast")}
    try:
        content = pack(attributes, trees.as_entries("process", snapshot))
    except Refusal as refusal:
        raise InputError(f"the process cannot be saved: it {refusal}") from None
    if os.path.isdir(target):
        raise InputError(f"{target} is a folder. Give the file's name, such as fit.h5")
    if overwrite:
        replace(target, content)
    elif not os.path.lexists(target):
        write_new({target: content})
    elif not _holds(target, content):
        raise InputError(f"{target} exists. Choose another name, or give overwrite=True")
    return target.resolve()


def read_snapshot(path: str | os.PathLike[str]) -> Any:
    with opened(permitted(_as_path(path)), PROCESS.noun) as file:
        return trees.from_entries("process", PROCESS.entries(file))


def _as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path must be the name of a file, such as 'fit.h5', not {path!r:.60}")
    return Path(path)


def _holds(path: Path, content: memoryview) -> bool:
    import h5py

    with (
        contextlib.suppress(InputError),
        opened(path) as old,
        h5py.File(io.BytesIO(content)) as new,
    ):
        unpack(old)  # which checks that the checksum is true
        return attribute(old, "sha256") == attribute(new, "sha256")
    return False
