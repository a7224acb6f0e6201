"""The folder of real data, which is no part of the project, and the public files that fill it."""

import os
from pathlib import Path
from typing import NamedTuple

import wearcast as wc
from benchmarks.case import Skip

#: Names the folder. `--data` sets it too, so that every case and its subprocesses agree.
VARIABLE = "WEARCAST_DATA"
HOST = "https://raw.githubusercontent.com"
_ROOT = Path(__file__).resolve().parents[1]
_DOWNLOADS, _BESIDE = _ROOT / "benchmark-data", _ROOT.parent / "shared/data"
_SMRD = "Auburngrads/SMRD/4875f55cedf8a6b16da80532c573700ac5418df8/inst/extdata"
_VIRKLER = "WarrRich/Virkler-Data/e675438bdbc363f74ad68c8e7d3a31ce38a35bfc"


class Source(NamedTuple):
    """A file, the folder on the host that holds it at a fixed commit, its hash and its terms."""

    file: str
    origin: str
    sha256: str
    credit: str


SOURCES = {
    "laser": Source(
        "GaAsLaser.txt",
        _SMRD,
        "0c44fcc952690bb61766e65cf030cdb193315cc1d5fc1f87634c26bb2fb1337d",
        "Meeker and Escobar 1998; GPL 2 or later",
    ),
    "alloy-a": Source(
        "AlloyA.txt",
        _SMRD,
        "38ad2b55a51f27f81c6133257e67bdc0771e96cce11f195ee229329e48f577b7",
        "Hudak et al. 1978; GPL 2 or later",
    ),
    "device-b": Source(
        "DeviceB.txt",
        _SMRD,
        "c896af26b03564e2c74517a7c4e499ce0e524e4667e66a99c3f8f4788df7957c",
        "Meeker and Escobar 1998; GPL 2 or later",
    ),
    "virkler": Source(
        "VirklerData.csv",
        _VIRKLER,
        "9f2412014b80e326ca60fca6e349c7009cf11eaa7558df30ae9b1267ae5ec760",
        "Virkler et al.; CC0",
    ),
}


def folder() -> Path:
    """The folder that was named, or else that of the downloads, or one beside the project."""
    usual = _BESIDE if _BESIDE.is_dir() and not _DOWNLOADS.is_dir() else _DOWNLOADS
    return Path(os.environ.get(VARIABLE) or usual)


def find(subfolder: str, name: str) -> Path:
    """A file of the data, in its own subfolder or at the top. Without it, the case is skipped."""
    for path in (folder() / subfolder / name, folder() / name):
        if path.is_file():
            return path
    fetch = "run `python -m benchmarks download`, or " * (subfolder in SOURCES)
    raise Skip(f"{name} is not in {folder()}: {fetch}name its folder with --data")


def download(host: str, target: Path | None) -> list[str]:
    """Fetch each of `SOURCES` that is not there yet. Gives a line on each, with its credit."""
    try:
        import pooch
    except ImportError:
        raise wc.InputError("the download needs pooch: pip install pooch") from None
    pooch.get_logger().setLevel("WARNING")
    target, lines = target or Path(os.environ.get(VARIABLE) or _DOWNLOADS), []
    for name, source in SOURCES.items():
        path, url = target / name / source.file, f"{host.rstrip('/')}/{source.origin}/{source.file}"
        if path.is_file() and pooch.file_hash(str(path)) != source.sha256:
            raise wc.InputError(f"{path} differs from the published file. Move it away first")
        try:
            pooch.retrieve(url, f"sha256:{source.sha256}", path.name, path.parent)
        except (OSError, ValueError) as error:
            raise wc.InputError(f"cannot download {url} to {path.parent}: {error}") from None
        lines.append(f"{path} ({source.credit})")
    return lines
