"""The steps of the public kit that are cut down from those of the built-in studies."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.interfaces.study import Outcome
from wearcast.interfaces.threshold import Threshold
from wearcast.report.page import Brief, Section
from wearcast.store.record import Run
from wearcast.studies.forecast_report import life_brief, life_sections, readings_section
from wearcast.studies.forecasting import forecast_assets
from wearcast.studies.keys import Degradation
from wearcast.studies.typed_threshold import in_unit
from wearcast.tables.files import locate
from wearcast.tables.load import load
from wearcast.tables.source import Column, Source

_READINGS = ("asset", "age", "level")


class DataTable(Protocol):
    """A table that has been read. A bad cell raises `InputError`, with its row and column."""

    @property
    def columns(self) -> Sequence[str]:
        """The headers."""

    def numbers(self, column: str | Column, to: str | None = None) -> Array:
        """A column as numbers, with NaN for gaps.

        Args:
            column: Its header, or a key that names it.
            to: The unit to convert to. A column of no known unit is taken to be in it.
        """

    def times(self, column: str | Column) -> NDArray[Any]:
        """A column as dates, with NaT for gaps, or as numbers if it holds no dates.

        Args:
            column: Its header, or a key that names it.
        """

    def labels(self, column: str | Column) -> NDArray[Any]:
        """A column as text, as it was typed.

        Args:
            column: Its header, or a key that names it.
        """

    def unit(self, column: str | Column) -> str | None:
        """A column's unit, as the key declares it or the file states it.

        Args:
            column: Its header, or a key that names it.
        """

    def record(self) -> dict[str, Any]:
        """How the columns so far were read, with the warnings: an entry for `Inputs.sources`."""


def find_file(name: str, folder: Path) -> Path:
    """The file that a key names, for a study that opens it itself, within the host's limits.

    Args:
        name: The path as it was typed, on any system.
        folder: The study's folder, as `Study.read` gets it.
    """
    path = locate(name, folder)
    if not path.is_file():
        raise InputError(f"{path} does not exist, or is not a file")
    return path


def load_table(source: Source, folder: Path) -> DataTable:
    """Read a text file, a workbook, a Parquet file or a table in memory.

    Args:
        source: The keys that name it and say how to read it.
        folder: The study's folder, as `Study.read` gets it.
    """
    return load(source, folder)


def add_forecasts(
    outcome: Outcome,
    paths: Paths,
    threshold: Threshold,
    degradation: Degradation | None = None,
    seed: int = 0,
) -> None:
    """Fit the model, and add each asset's status and remaining life as a prognosis gives them.

    Args:
        outcome: Gains the summary's `assets`, the fit, its warnings and what the report draws.
        paths: The readings: from `stored_readings`, or levels that the study has derived.
        threshold: The level of failure, in the unit of the readings unless it names one.
        degradation: The model, with its parameters if these are known. Left out, it is `auto`.
        seed: The seed of the random draws.
    """
    unit = paths.source.get("value_unit")
    threshold = in_unit(threshold, unit, outcome, paths)
    outcome.warnings += paths.warnings
    forecast_assets(paths, degradation or Degradation.parse({}), threshold, seed, unit).add_to(
        outcome
    )
    arrays = paths.as_arrays()
    for name, own in zip(_READINGS, (None, paths.time_unit, unit), strict=True):
        outcome.add(f"readings/{name}", arrays[name], own)


def forecast_brief(run: Run) -> Brief:
    """The headline, and the assets with the most urgent first.

    Args:
        run: A run of a study that called `add_forecasts`.
    """
    return life_brief(run)


def forecast_sections(run: Run) -> list[Section]:
    """The charts of the readings and of the remaining lives, and the fitted model.

    Args:
        run: A run of a study that called `add_forecasts`.
    """
    readings = {name: np.asarray(run.results[f"readings/{name}"]) for name in _READINGS}
    return [readings_section(run, readings, "level"), *life_sections(run)]
