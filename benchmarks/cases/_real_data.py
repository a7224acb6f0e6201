"""Four public sets of degradation readings, from a folder that is not part of the project."""

import os
from pathlib import Path

import numpy as np

import wearcast as wc
from benchmarks import Skip

FOLDER = Path(os.environ.get("WEARCAST_DATA", Path(__file__).resolve().parents[3] / "shared/data"))
#: The level to which each set is backtested, and the loss of SurPyval 0.30's best model for it.
SETS = {
    "laser": (6, 0.0558),
    "alloy-a": (1.25, 0.0203),
    "virkler": (20, 0.0061),
    "device-b": (-0.6, 0.0734),
}


def _columns(file: str, delimiter: str | None = None) -> wc.Array:
    if not (FOLDER / file).is_file():
        raise Skip(f"{file} is absent: set WEARCAST_DATA to the folder of the real data")
    return np.loadtxt(FOLDER / file, delimiter=delimiter, skiprows=1, unpack=True)


def replayed(name: str, paths: wc.Paths) -> list[str]:
    """The assets that are forecast: all, but of Virkler's 68 only every third by name."""
    return sorted(paths.assets)[:: 3 if name == "virkler" else 1]


def readings(name: str) -> wc.Paths:
    """Lasers, cracks and amplifiers (Meeker and Escobar 1998), or Virkler's cracks."""
    if name == "virkler":
        asset, time, value = _columns("virkler/VirklerData.csv", ",")
        cracks = np.unique(asset)  # each starts at 9 mm
        asset, time, value = (
            np.r_[cracks, asset],
            np.r_[0 * cracks, time],
            np.r_[0 * cracks + 9, value],
        )
    elif name == "device-b":
        table = _columns("device-b/DeviceB.txt")
        value, asset, time, _ = table[:, table[3] == 195]
    else:
        value, asset, time = _columns(
            {"laser": "laser/GaAsLaser.txt", "alloy-a": "alloy-a/AlloyA.txt"}[name]
        )
    return wc.Paths(time, value, asset.astype(int))
