"""Small simulated examples. Each folder NAME holds NAME.toml and the files that it reads.

Examples are copied to one folder, so no two of them may have a file of the same name.
"""

import os
import tomllib
from pathlib import Path

from wearcast.core.errors import InputError, suggest
from wearcast.store.files import write_new
from wearcast.store.folder import check_folder

DEFAULT = "choke"
_HERE = Path(__file__).parent


def names() -> list[str]:
    return sorted(path.stem for path in _HERE.glob("*/*.toml") if path.stem == path.parent.name)


def outline(name: str) -> dict[str, str]:
    """An example's name, kind of study and title."""
    study = tomllib.loads((_HERE / name / f"{name}.toml").read_text("utf-8"))
    return {"name": name, "kind": study["kind"], "title": study["title"]}


def copy(name: str, folder: Path) -> tuple[Path, list[Path]]:
    """Put an example in a folder. Gives its study, and the files that were kept as edited."""
    if name not in names():
        raise InputError(f"there is no example named {name!r}. {suggest(name, names())}")
    check_folder(folder)
    study = folder / f"{name}.toml"
    files = sorted(filter(Path.is_file, (_HERE / name).iterdir()))
    shipped = {folder / file.name: file.read_bytes() for file in files}
    missing = {path: content for path, content in shipped.items() if not os.path.lexists(path)}
    edited = [
        path
        for path, content in shipped.items()
        if path not in missing and not (path.is_file() and path.read_bytes() == content)
    ]
    if edited and study in missing:  # the example was never put here, so these are not its files
        raise InputError(
            f"the example {name!r} has a file named {edited[0].name}, and {folder} already holds "
            "a different one. Move that file, or choose another folder with --out"
        )
    if missing:
        write_new(missing)
    return study, edited
