"""A folder of runs."""

import dataclasses
import itertools
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from wearcast.core.errors import InputError, listing
from wearcast.store.files import sweep, write_new
from wearcast.store.hdf5 import encode, load_run, read_heading
from wearcast.store.record import Run


def check_folder(folder: str | os.PathLike[str]) -> None:
    """Refuse a folder in which no run could be stored, before any work is done."""
    path = Path(folder).absolute()
    nearest = next(part for part in (path, *path.parents) if os.path.exists(part))
    if not nearest.is_dir():
        raise InputError(f"runs cannot be stored in {folder}: {nearest} is not a folder")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"runs cannot be stored in {folder}: {nearest} is read-only")


def store(run: Run, folder: str | os.PathLike[str], report: str | None = None) -> Run:
    """Store a run, and its report beside it. Neither appears until both are on the disk."""
    path = Path(folder).resolve() / f"{run.id}.h5"
    beside = {} if report is None else {path.with_suffix(".html"): report.encode(errors="replace")}
    write_new({path: encode(run), **beside})
    sweep(path.parent)
    return dataclasses.replace(run, path=path, summary=run.summary | {"run": str(path)})


def write_beside(run: Run, content: bytes, suffix: str, out: Path | None) -> Path:
    """Write a file that is made from a stored run: as `out`, in the folder `out`, or by the run.

    Its name comes from the run file's name, never from its content. No other file is replaced.
    """
    assert run.path is not None
    if out is not None and out.suffix and not out.is_dir():
        names: Iterable[Path] = [out]
    else:
        folder, stem = out or run.path.parent, run.path.stem
        numbered = (folder / f"{stem}-{number}{suffix}" for number in itertools.count(2))
        names = itertools.chain([folder / f"{stem}{suffix}"], numbered)
    for path in names:
        if not os.path.lexists(path):
            write_new({path: content})
            return path.resolve()
        if path.is_file() and path.stat().st_size == len(content) and path.read_bytes() == content:
            return path.resolve()
    raise InputError(f"{out} exists, and is never replaced. Choose another name, or remove it")


def list_runs(folder: Path) -> tuple[list[dict[str, Any]], list[str]]:
    """A line on each run in the folder, oldest first, and on each file that cannot be opened."""
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder")
    runs, problems = [], []
    for path in sorted(folder.glob("*.h5")):
        try:
            runs.append(read_heading(path) | {"run": str(path.resolve())})
        except InputError as error:
            problems.append(str(error))
    return sorted(runs, key=lambda line: line["created"]), problems


def _latest(folder: Path) -> Run:
    runs, problems = list_runs(folder)
    if problems:  # a file that cannot be dated may be the latest
        raise InputError(f"the latest run in {folder} is not known, so name one. {problems[0]}")
    if not runs:
        raise InputError(f"there are no runs in {folder}")
    return load_run(runs[-1]["run"])


def find_run(name: str, folder: Path) -> Run:
    """The run at this path, or the one in the folder whose name holds `name`.

    `latest` is the run in the folder that was made last, and `DIR/latest` that of another folder.
    """
    if Path(name).name == "latest" and not os.path.isfile(name):
        return _latest(folder if name == "latest" else Path(name).parent)
    if os.path.isfile(name) or Path(name).name != name:
        return load_run(name)
    matches = [path for path in sorted(folder.glob("*.h5")) if name in path.name]
    matches = [path for path in matches if name in (path.stem, path.name)] or matches
    if not matches:
        raise InputError(f"{name}: there is no such file, and no run of that name in {folder}")
    if len(matches) > 1:
        raise InputError(f"{name!r} fits several runs: {listing(path.stem for path in matches)}")
    return load_run(matches[0])
