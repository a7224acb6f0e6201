"""Named arrays in an HDF5 file, checked as they are read, since the file may come from anywhere.

All text has a fixed length: HDF5 keeps other text in a heap that has no checksum.
"""

import contextlib
import hashlib
import io
import json
import math
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError

MAX_BYTES = 4 * 10**9  # of the file, and of its arrays once in memory
MAX_DOCUMENT = 250 * 10**6
MAX_NODES = 10_000
MAX_DEPTH = 8
_MAX_CHUNKS = 200_000
_CHUNK_BYTES = 2**20
_DATES = "datetime64[us]"
_GZIP, _SHUFFLE, _FLETCHER32 = 1, 2, 3  # HDF5's numbers for its filters
_PIPELINES = ((), (_FLETCHER32,), (_SHUFFLE, _GZIP, _FLETCHER32))


class Refusal(Exception):
    """What is wrong with a file, worded to follow its name."""


class Entry(NamedTuple):
    """An array of numbers, text or dates. A document is an array of bytes with no dimensions."""

    array: NDArray[Any]
    unit: str = ""


def pack(attributes: Mapping[str, str | int], entries: Mapping[str, Entry]) -> memoryview:
    """The bytes of a file. They are built in memory, so HDF5 never meets a full disk."""
    import h5py

    buffer = io.BytesIO()
    with h5py.File(buffer, "w", libver=("v110", "v110"), track_order=True) as file:
        digests = {name: _write(file, name, entry) for name, entry in entries.items()}
        for name, value in {**attributes, "sha256": _joined(digests)}.items():
            file.attrs[name] = value if isinstance(value, int) else _encoded(np.array(value))
        _survey(file)  # what could not be read again is not written
    return buffer.getbuffer()


@contextlib.contextmanager
def opened(path: Path, noun: str = "run") -> Iterator[Any]:
    """The file, for `attribute` and `unpack`. Any fault in reading it raises `InputError`."""
    import h5py

    try:
        if not path.is_file():
            raise Refusal("is not a file" if path.exists() else "does not exist")
        if path.stat().st_size > MAX_BYTES:
            raise Refusal(f"is larger than the limit of {MAX_BYTES / 1e9:g} GB")
        if not h5py.is_hdf5(path):
            raise Refusal(f"is not a wearcast {noun}: it is not an HDF5 file")
        # By name, HDF5 would take a lock, or refuse a file that it has open with other settings.
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            yield file
    except Refusal as refusal:
        raise InputError(f"{path} {refusal}") from None
    except PermissionError:
        raise InputError(f"{path} cannot be read: permission denied") from None
    except (OSError, LookupError, ValueError, TypeError, RuntimeError, zlib.error) as error:
        fault = "is truncated" if "truncated" in str(error) else "is damaged"
        raise InputError(f"{path} {fault}. Restore it from a copy") from None


def attribute(node: Any, name: str) -> str | int | None:
    """An attribute that is one text or one whole number, else None."""
    if name not in node.attrs:
        return None
    held = node.attrs.get_id(name)
    if held.shape != () or held.dtype.kind not in "Siu":
        return None
    value = node.attrs[name]
    return value.decode(errors="replace") if held.dtype.kind == "S" else int(value)


def unpack(file: Any) -> dict[str, Entry]:
    """Every array, in the order of writing within each group."""
    entries, digests = {}, {}
    for name, dataset in _survey(file).items():
        _check_chunks(dataset)
        array = np.asarray(dataset[()], dataset.dtype)
        unit, kind = (str(attribute(dataset, key) or "") for key in ("unit", "type"))
        digests[name] = _digest(array, unit, kind)
        if kind == _DATES:
            array = array.astype(_DATES)
        elif array.dtype.kind == "S" and kind != "json":
            array = np.asarray(np.strings.decode(array, "utf-8"), np.str_).reshape(array.shape)
        entries[name] = Entry(array, unit)
    if _joined(digests) != attribute(file, "sha256"):
        raise Refusal("is damaged, or was changed after it was written. Restore it from a copy")
    return entries


def document(value: Any) -> Entry:
    text = json.dumps(value, allow_nan=False, ensure_ascii=False)
    return Entry(np.array(text.encode(errors="replace")))


def parsed(entry: Entry) -> Any:
    """The inverse of `document`. The parser refuses NaN, and nesting past 200 levels."""
    from pydantic_core import from_json

    return from_json(entry.array.item(), allow_inf_nan=False)


def _encoded(text: NDArray[Any]) -> NDArray[np.bytes_]:
    import h5py

    if text.dtype.kind == "U":
        text = np.asarray(np.strings.encode(text, "utf-8", "replace"), "S").reshape(text.shape)
    return text.astype(h5py.string_dtype("utf-8", max(text.itemsize, 1)))


def _write(file: Any, name: str, entry: Entry) -> str:
    array, kind = np.asarray(entry.array), ""
    if array.dtype.kind == "M":
        array, kind = array.astype(_DATES, copy=False).view(np.int64), _DATES
    elif array.dtype.kind in "US":
        array, kind = _encoded(array), "json" if array.dtype.kind == "S" else ""
    elif array.dtype.kind not in "biuf":
        raise TypeError(f"{name} should hold numbers, text or dates, not {array.dtype}")
    *groups, leaf = name.split("/")
    for group in groups:
        file = file[group] if group in file else file.create_group(group, track_order=True)
    layout: dict[str, Any] = {}
    if array.ndim and array.size:
        rows = min(len(array), max(1, _CHUNK_BYTES * len(array) // array.nbytes))
        layout = {"chunks": (rows, *array.shape[1:]), "fletcher32": True}
        if array.nbytes > 4096 and _compressible(array):
            layout |= {"compression": "gzip", "compression_opts": 1, "shuffle": True}
    dataset = file.create_dataset(leaf, data=array, **layout)
    for key, text in (("unit", entry.unit), ("type", kind)):
        if text:
            dataset.attrs[key] = _encoded(np.array(text))
    return _digest(array, entry.unit, kind)


def _compressible(array: NDArray[Any]) -> bool:
    """Noisy numbers would take seconds to shrink by a tenth."""
    sample = array.flat[: 2**16 // array.itemsize + 1].tobytes()
    return len(zlib.compress(sample, 1)) < 0.6 * len(sample)


def _digest(array: NDArray[Any], unit: str, kind: str) -> str:
    digest = hashlib.sha256(json.dumps([array.dtype.str, array.shape, unit, kind]).encode())
    digest.update(array.ravel().view(np.uint8).data)
    return digest.hexdigest()


def _joined(digests: Mapping[str, str]) -> str:
    return hashlib.sha256(json.dumps(digests, sort_keys=True).encode()).hexdigest()


def _survey(file: Any) -> dict[str, Any]:
    """Every dataset, once it is known that reading them stays within this file and the limits."""
    datasets = dict(_walk(file))
    size = chunks = 0
    for name, dataset in datasets.items():
        _check_storage(name, dataset)
        whole = math.prod(dataset.shape) * dataset.dtype.itemsize
        if attribute(dataset, "type") != "json":
            whole *= 4 if dataset.dtype.kind == "S" else 1  # NumPy takes four bytes a letter
        elif whole > MAX_DOCUMENT:
            raise Refusal(f"has a {name} above the limit of {MAX_DOCUMENT / 1e6:g} MB")
        size, chunks = size + whole, chunks + _chunk_count(dataset)
    if size > MAX_BYTES or chunks > _MAX_CHUNKS:
        raise Refusal(f"holds more than the limit of {MAX_BYTES / 1e9:g} GB of arrays")
    return datasets


def _walk(file: Any) -> Iterator[tuple[str, Any]]:
    import h5py

    groups, nodes = [("", file)], 0
    for prefix, group in groups:  # the list grows as groups are found
        nodes += len(group)
        if nodes > MAX_NODES:
            raise Refusal(f"holds more than the limit of {MAX_NODES:,} arrays and groups")
        if prefix.count("/") > MAX_DEPTH:
            raise Refusal(f"nests groups deeper than the limit of {MAX_DEPTH}")
        for leaf in group:
            if group.id.links.get_info(leaf.encode()).type != h5py.h5l.TYPE_HARD:
                raise Refusal(f"holds a link, {prefix + leaf!r:.60}, and links are never followed")
            if isinstance(node := group[leaf], h5py.Group):
                groups.append((f"{prefix}{leaf}/", node))
            elif isinstance(node, h5py.Dataset):
                yield prefix + leaf, node


def _check_storage(name: str, dataset: Any) -> None:
    import h5py

    # This comes first: to learn the shape of a virtual dataset, HDF5 may open its sources.
    plan = dataset.id.get_create_plist()
    if plan.get_layout() == h5py.h5d.VIRTUAL or plan.get_external_count():
        raise Refusal(f"keeps {name!r:.60} in another file, which is never read")
    # For a filter that it does not know, HDF5 would look for a library to load.
    filters = tuple(plan.get_filter(i)[0] for i in range(plan.get_nfilters()))
    if filters not in _PIPELINES or dataset.dtype.kind not in "biufS" or dataset.shape is None:
        raise Refusal(f"holds {name!r:.60} in a form that wearcast does not write")
    if any(step > size for step, size in zip(dataset.chunks or (), dataset.shape, strict=False)):
        raise Refusal(f"holds {name!r:.60} in chunks that are larger than the array")


def _chunk_count(dataset: Any) -> int:
    if dataset.chunks is None:
        return 0
    sides = zip(dataset.shape, dataset.chunks, strict=True)
    return math.prod(-(-int(size) // int(step)) for size, step in sides)


def _check_chunks(dataset: Any) -> None:
    """HDF5 makes up data that are absent, and inflates a chunk however large it grows."""
    if dataset.chunks is None:
        if dataset.id.get_storage_size() != dataset.nbytes:
            raise ValueError("data are missing")
        return
    size = math.prod(dataset.chunks) * dataset.dtype.itemsize
    chunks: list[Any] = []
    dataset.id.chunk_iter(chunks.append)
    if len(chunks) != _chunk_count(dataset):
        raise ValueError("chunks are missing")
    for chunk in chunks:
        if chunk.filter_mask or chunk.size > 2 * size + 64:
            raise ValueError("a chunk is not stored as declared")
        if dataset.compression:
            packed = dataset.id.read_direct_chunk(chunk.chunk_offset)[1]
            if len(zlib.decompressobj().decompress(packed, size + 1)) != size:
                raise ValueError("a chunk is not of its declared size")
