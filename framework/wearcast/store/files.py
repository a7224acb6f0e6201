"""Files that appear whole or not at all, and replace no other unless that is asked for."""

import contextlib
import errno
import os
import time
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from wearcast.core.errors import InputError

_ABANDONED_AFTER = 24 * 3600  # seconds


def write_new(contents: Mapping[Path, bytes | memoryview]) -> None:
    """Write all of these files or none. Once all are on the disk, they appear in this order."""
    temporary = {path: path.parent / f".wearcast-{uuid.uuid4().hex}.partial" for path in contents}
    placed: list[Path] = []
    path = next(iter(contents))
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            with temporary[path].open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for path in contents:
            _rename_without_replacing(temporary[path], path)
            placed.append(path)
            _sync_folder(path.parent)
    except OSError as error:
        _remove(reversed(placed))
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    finally:
        _remove(temporary.values())


def replace(path: Path, content: bytes | memoryview) -> None:
    """Write a file in place of any other. A reader sees the old one or the new one, whole."""
    temporary = path.parent / f".wearcast-{uuid.uuid4().hex}.partial"
    try:
        write_new({temporary: content})
        os.replace(temporary, path)
        _sync_folder(path.parent)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(str(error).replace(str(temporary), str(path))) from None
    finally:
        _remove([temporary])


def sweep(folder: Path) -> None:
    """Remove the temporary files of writers that were killed long ago."""
    for leftover in folder.glob(".wearcast-*.partial"):
        with contextlib.suppress(OSError):
            if time.time() - leftover.stat().st_mtime > _ABANDONED_AFTER:
                leftover.unlink()


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with contextlib.suppress(OSError):
            path.unlink()


def _rename_without_replacing(source: Path, target: Path) -> None:
    try:
        os.link(source, target)  # unlike a rename, this fails if the target exists
    except OSError:
        if os.path.lexists(target):
            raise FileExistsError(errno.EEXIST, "a file of that name exists") from None
        source.rename(target)  # the file system has no hard links


def _sync_folder(folder: Path) -> None:
    with contextlib.suppress(OSError):  # not every system can open or sync a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
