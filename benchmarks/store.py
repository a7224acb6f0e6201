"""One HDF5 file for each run of the suite: a group a case, a dataset a figure."""

import contextlib
import os
import platform
import uuid
from dataclasses import asdict
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path

import h5py

from benchmarks.case import Figure
from benchmarks.measure import Result
from wearcast import InputError
from wearcast_kernels import gamma, threads

FORMAT = "wearcast benchmarks 1"


def circumstances() -> dict[str, str]:
    """The hardware and software that a figure depends on."""
    found = {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "processor": _processor(),
        "cores": str(os.cpu_count()),
        "threads": str(threads.get_threads()),
        "vectors": gamma.vector_path(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
    }
    for package in ("wearcast", "numpy", "scipy", "surpyval"):
        with contextlib.suppress(metadata.PackageNotFoundError):
            found[package] = metadata.version(package)
    return found


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()


def save(folder: Path, about: dict[str, str], results: list[Result]) -> Path:
    """Write a new file in `folder`, and give its path."""
    path = folder / f"benchmarks-{datetime.now(UTC):%Y%m%d-%H%M%S}-{uuid.uuid4().hex[:4]}.h5"
    partial = path.with_suffix(".partial")
    with h5py.File(partial, "w", track_order=True) as file:
        file.attrs.update({"format": FORMAT, **about})
        for result in results:
            group = file.create_group(result.name, track_order=True)
            group.attrs.update({k: v for k, v in vars(result).items() if k != "figures"})
            # Numbered, because a figure's name may hold a slash.
            for number, figure in enumerate(result.figures):
                terms = {key: value for key, value in asdict(figure).items() if value is not None}
                group.create_dataset(str(number), data=float(terms.pop("value"))).attrs.update(
                    terms
                )
    return partial.rename(path)


def load(path: Path) -> tuple[dict[str, str], list[Result]]:
    """What `save` wrote."""
    try:
        file = h5py.File(path, "r")
    except OSError:
        fault = "is not an HDF5 file" if path.exists() else "does not exist"
        raise InputError(f"{path} {fault}") from None
    with file:
        about = dict(file.attrs)
        if about.pop("format", None) != FORMAT:
            raise InputError(f"{path} is not a run of the benchmarks")
        return about, [
            Result(
                **group.attrs,
                figures=tuple(Figure(value=float(x[()]), **x.attrs) for x in group.values()),
            )
            for group in file.values()
        ]
