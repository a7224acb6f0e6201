"""Which files a study may open. Every path that a study names goes through `permitted`."""

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from wearcast.core.errors import InputError, OptionError


class _Folder(NamedTuple):
    """As the host named it, and with its links followed."""

    named: Path
    real: Path


#: The limits of the runs that are under way, the outermost first. None stands for no file at all.
_limits: ContextVar[tuple[_Folder | None, ...]] = ContextVar("wearcast_access", default=())
if hasattr(os, "register_at_fork"):
    # A host's pool may fork its workers during one run, and keep them for work of its own.
    os.register_at_fork(after_in_child=lambda: _limits.set(()))


@contextlib.contextmanager
def confined(files: Any) -> Iterator[Path]:
    """Within the block, `files` limits what is opened, as do the limits of any run around it.

    Gives the folder from which the paths in a dict count. Messages name files from there too.
    """
    if files is True:
        yield Path()
        return
    folder = None if files is False else _folder(files)
    token = _limits.set((*_limits.get(), folder))
    try:
        yield folder.real if folder else Path()
    except InputError as error:
        if folder is None or len(folder.real.parts) < 2 or str(folder.real) not in str(error):
            raise
        words = (
            text.replace(f"{folder.real}{os.sep}", "").replace(str(folder.real), ".")
            for text in (error.args if isinstance(error, OptionError) else [str(error)])
        )
        raise type(error)(*words) from None
    finally:
        _limits.reset(token)


def is_confined() -> bool:
    """Whether a limit is in force."""
    return bool(_limits.get())


def permitted(path: Path) -> Path:
    """The path to open in place of this one. A refusal is the same whatever exists there."""
    for folder in _limits.get():
        if folder is None:
            raise InputError("files cannot be opened here. Give the data in the study, as a table")
        path = _within(folder, path)
    return path


def _within(folder: _Folder, path: Path) -> Path:
    # The text is judged first, and `..` never reaches the disk: where a detour through the outside
    # ends would tell what exists there.
    with contextlib.suppress(OSError, ValueError):
        whole = Path(os.path.abspath(path))
        for base in (folder.real, folder.named):
            if whole.is_relative_to(base):
                inside = folder.real / whole.relative_to(base)
                if _stays(folder.real, inside):
                    return inside
    raise InputError("only files within the permitted folder can be opened here")


def _stays(root: Path, path: Path) -> bool:
    """Whether no link along the path leads out of the root, not even to come back."""
    steps = (step for step in (*reversed(path.parents), path) if step.is_relative_to(root))
    return all(Path(os.path.realpath(step)).is_relative_to(root) for step in steps)


def _folder(files: Any) -> _Folder:
    # None and "" are refused: they are what a setting that was left empty would give.
    if not isinstance(files, str | os.PathLike) or not os.fspath(files):
        raise InputError(f"files must be True, False or a folder, not {files!r:.60}")
    if not os.path.isdir(files):
        raise InputError(f"files must be True, False or a folder, and {files} is not a folder")
    return _Folder(Path(os.path.abspath(files)), Path(os.path.realpath(files)))
