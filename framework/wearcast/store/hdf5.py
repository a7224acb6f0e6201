"""The layout of a run file. docs/run-files.md describes it; a change needs a new FORMAT_VERSION."""

import io
import json
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.errors import InputError
from wearcast.store.record import Arrays, Run

FORMAT = "wearcast-run"
FORMAT_VERSION = 1
_DOCUMENTS = ("study", "summary", "sources", "assumptions", "versions")


def encode(run: Run) -> memoryview:
    """The bytes of a run file. They are built in memory, so HDF5 never meets a full disk."""
    import h5py

    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110")) as file:
        file.attrs.update(format=FORMAT, format_version=FORMAT_VERSION, id=run.id)
        file.attrs.update(created=run.created, kind=run.kind, title=run.title)
        file.attrs.update(seed=run.seed, data_sha256=run.data_hash)
        documents = {name: getattr(run, name) for name in _DOCUMENTS}
        documents["summary"] = {key: held for key, held in run.summary.items() if key != "run"}
        for name, document in documents.items():
            file[name] = json.dumps(document, allow_nan=False)
        for part, arrays in (("inputs", run.inputs), ("results", run.results)):
            group = file.create_group(part)
            for name, array in arrays.items():
                _write_array(group, name, array, run.units.get(f"{part}/{name}"))
    return buffer.getbuffer()


def _write_array(group: Any, name: str, array: NDArray[Any], unit: str | None) -> None:
    import h5py

    attributes = {"unit": unit} if unit else {}
    if array.dtype.kind == "M":
        array, attributes["type"] = np.datetime_as_string(array, unit="us"), "datetime"
    if array.dtype.kind == "U":
        encoded = np.asarray(np.char.encode(array, "utf-8"))
        array = encoded.astype(h5py.string_dtype("utf-8", max(encoded.itemsize, 1)))
    filters: dict[str, Any] = {"fletcher32": True} if array.ndim and array.size else {}
    if array.nbytes > 4096 and array.ndim:
        filters |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    group.create_dataset(name, data=array, **filters).attrs.update(attributes)


def load_run(path: str | os.PathLike[str]) -> Run:
    """Open a stored run."""
    import h5py

    location = Path(path).resolve()
    if not location.is_file():
        raise InputError(f"{path}: there is no such run file")
    try:
        with h5py.File(location, "r", locking=False) as file:
            return _read(file, location)
    except InputError:
        raise
    except (OSError, KeyError, ValueError, TypeError, RuntimeError):
        raise InputError(f"{path} is not a wearcast run file, or is damaged") from None


def _read(file: Any, path: Path) -> Run:
    if file.attrs.get("format") != FORMAT:
        raise InputError(f"{path} is an HDF5 file, but not a wearcast run")
    if (version := int(file.attrs["format_version"])) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this wearcast reads up to "
            f"{FORMAT_VERSION}. Upgrade wearcast to open it"
        )
    documents = {name: json.loads(file[name][()]) for name in _DOCUMENTS}
    documents["summary"]["run"] = str(path)
    units: dict[str, str] = {}
    inputs, results = _read_arrays(file["inputs"], units), _read_arrays(file["results"], units)
    identity: dict[str, Any] = {name: str(file.attrs[name]) for name in ("id", "created")}
    return Run(**identity, **documents, inputs=inputs, results=results, units=units, path=path)


def _read_arrays(group: Any, units: dict[str, str]) -> Arrays:
    import h5py

    arrays: Arrays = {}

    def read(name: str, node: Any) -> None:
        if isinstance(node, h5py.Dataset):
            array = np.asarray(node[()])
            if array.dtype.kind == "S":
                array = np.asarray(np.char.decode(array, "utf-8"))
            if node.attrs.get("type") == "datetime":
                array = array.astype("datetime64[us]")
            arrays[name] = array
            if "unit" in node.attrs:
                units[node.name.lstrip("/")] = str(node.attrs["unit"])

    group.visititems(read)
    return arrays
