"""Small simulated examples. Each folder NAME holds NAME.toml and the files that it reads."""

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
    edited = []
    for shipped in sorted(filter(Path.is_file, (_HERE / name).iterdir())):
        target = folder / shipped.name
        if not target.exists():
            write_new({target: shipped.read_bytes()})
        elif not target.is_file() or target.read_bytes() != shipped.read_bytes():
            edited.append(target)
    return folder / f"{name}.toml", edited
