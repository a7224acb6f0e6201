"""The layout of a run file. docs/run-files.md describes it."""

import os
from pathlib import Path
from typing import Any

from wearcast.core.access import permitted
from wearcast.core.errors import InputError
from wearcast.store import trees
from wearcast.store.container import (
    Entry,
    Refusal,
    attribute,
    document,
    opened,
    pack,
    parsed,
)
from wearcast.store.formats import RUN
from wearcast.store.record import Run

#: The JSON documents, with the type of each, or the keys that it has in a run of any kind.
_DOCUMENTS: dict[str, Any] = {
    "study": {"kind": str, "seed": int},
    "summary": {"warnings": list},
    "sources": list,
    "assumptions": list,
    "versions": {"packages": dict, "plugins": list},
}
_HEADING = ("id", "created", "kind", "title")


def encode(run: Run) -> memoryview:
    """The bytes of a run file."""
    attributes = RUN.attributes() | {name: getattr(run, name) for name in (*_HEADING, "seed")}
    documents = {name: getattr(run, name) for name in (*_DOCUMENTS, "warnings")}
    documents["summary"] = {key: held for key, held in run.summary.items() if key != "run"}
    entries = {name: document(held) for name, held in documents.items()}
    for part, arrays in (("inputs", run.inputs), ("results", run.results)):
        for name, array in arrays.items():
            entries[f"{part}/{name}"] = Entry(array, run.units.get(f"{part}/{name}", ""))
    if run._fits is not None:
        entries |= trees.as_entries("fits", run._fits)
    try:
        return pack(attributes | {"data_sha256": run.data_hash}, entries)
    except Refusal as refusal:
        raise InputError(f"the run cannot be stored: it {refusal}. Split the study") from None


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a stored run. This needs no plugin, runs no code from the file and reads no other.

    Args:
        path: The run's HDF5 file.
    """
    with opened(permitted(Path(path))) as file:
        entries, heading = RUN.entries(file), _heading(file)
        fits = trees.from_entries("fits", entries) if "fits" in entries else None
        documents = {name: parsed(entries[name]) for name in _DOCUMENTS}
        if not (_conforms(documents, _DOCUMENTS) and _are_fits(fits)):
            raise ValueError("a document lacks what every run has")
    location = Path(path).resolve()
    documents["summary"]["run"] = str(location)
    return Run(
        id=heading["id"],
        created=heading["created"],
        inputs=_under("inputs/", entries),
        results=_under("results/", entries),
        units={name: entry.unit for name, entry in entries.items() if entry.unit},
        path=location,
        _fits=fits,
        **documents,
    )


def read_heading(path: Path) -> dict[str, str]:
    """The id, time, kind and title of a stored run, without the cost of reading its arrays."""
    with opened(path) as file:
        RUN.check(file)
        return _heading(file)


def _heading(file: Any) -> dict[str, str]:
    heading = {name: attribute(file, name) for name in _HEADING}
    if None in heading.values():
        raise ValueError("an attribute is missing")
    return {name: str(value) for name, value in heading.items()}


def _conforms(value: Any, form: Any) -> bool:
    if isinstance(form, dict):
        return isinstance(value, dict) and all(_conforms(value.get(k), form[k]) for k in form)
    return isinstance(value, form)


def _are_fits(fits: Any) -> bool:
    form = {"asset": str | None, "process": dict | None, "refusal": str | None}
    return fits is None or (isinstance(fits, list) and all(_conforms(fit, form) for fit in fits))


def _under(prefix: str, entries: dict[str, Entry]) -> dict[str, Any]:
    inside = (name for name in entries if name.startswith(prefix))
    return {name.removeprefix(prefix): entries[name].array for name in inside}
