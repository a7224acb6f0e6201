"""Real readings: four public sets, and any tables in the folder of data."""

import csv
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import wearcast as wc
from benchmarks import Skip, data

#: The level to which each set is backtested, and the loss of SurPyval 0.30's best model for it.
SETS = {
    "laser": (6, 0.0558),
    "alloy-a": (1.25, 0.0203),
    "virkler": (20, 0.0061),
    "device-b": (-0.6, 0.0734),
}
_INDEX = "index.csv"
_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".parquet")
#: Left without a level, a table is backtested to the one that this share of its assets reach.
_REACHING = 0.75


def replayed(name: str, paths: wc.Paths) -> list[str]:
    """The assets that are forecast: all, but of Virkler's 68 only every third by name."""
    return sorted(paths.assets)[:: 3 if name == "virkler" else 1]


def readings(name: str) -> wc.Paths:
    """Lasers, cracks and amplifiers (Meeker and Escobar 1998), or Virkler's cracks."""
    file, comma = data.find(name, data.SOURCES[name].file), name == "virkler"
    table = np.loadtxt(file, delimiter="," if comma else None, skiprows=1, unpack=True)
    if name == "virkler":
        cracks = np.unique(table[0])  # each starts at 9 mm
        asset, time, value = np.c_[[cracks, 0 * cracks, 0 * cracks + 9], table]
    elif name == "device-b":
        value, asset, time, _ = table[:, table[3] == 195]
    else:
        value, asset, time = table
    return wc.Paths(time, value, asset.astype(int))


def tables() -> Iterator[tuple[Path, dict[str, str]]]:
    """Each table at the top of the folder, with its row of the index if it has one."""
    folder, index = data.folder(), {}
    files = [
        file
        for file in sorted(folder.glob("[!.~]*"))
        if file.suffix.lower() in _SUFFIXES and file.name != _INDEX
    ]
    if not files:
        raise Skip(f"{folder} holds no tables of your own: name their folder with --data")
    if (folder / _INDEX).is_file():
        index = {row.get("name"): row for row in _rows(folder / _INDEX)}
        known = {name for file in files for name in (file.name, file.stem)}
        if strays := [name for name in index if name not in known]:
            raise wc.InputError(
                f"{folder / _INDEX} must start with a header, whose column `name` names tables. "
                f"It has {strays[0]!r}"
            )
    return ((file, index.get(file.name) or index.get(file.stem) or {}) for file in files)


def _rows(file: Path) -> list[dict[str, str]]:
    """The filled rows of a small text table, by its headings in lower case."""
    try:
        lines = [line for line in file.read_text("utf-8-sig").splitlines() if line.strip(" ,;\t")]
    except UnicodeDecodeError:
        raise wc.InputError(f"{file} must be saved as UTF-8") from None
    if not lines:
        return []
    header, *rows = csv.reader(
        lines, delimiter=max(",;\t", key=lines[0].count), skipinitialspace=True
    )
    names = [name.strip().lower() for name in header]
    if any(cell.strip() for row in rows for cell in row[len(names) :]):
        raise wc.InputError(f"{file} has a row with more cells than its header")
    return [dict(zip(names, map(str.strip, row), strict=False)) for row in rows]


def table(file: Path, row: dict[str, str]) -> tuple[wc.Paths, float]:
    """A table's readings, and the level to which they are backtested."""
    columns = {role: row[role] for role in ("asset", "time", "value") if row.get(role)}
    paths = wc.read_paths(file, **columns)
    if row.get("level"):
        return paths, wc.threshold("fixed", level=row["level"]).level
    first, last = paths.first()[1], paths.latest()[1]
    rising = np.nanmedian(last - first) >= 0
    return paths, float(np.nanquantile(last, 1 - _REACHING if rising else _REACHING))
