"""What a kind of study provides: it reads its inputs, computes from those alone, and reports."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from wearcast.core.arrays import Arrays
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.plugin import Plugin
from wearcast.life.lifetime import Lifetime
from wearcast.report.page import Brief, Section, Table
from wearcast.store.record import Run


@dataclass
class Dataset:
    """Arrays of numbers, text or dates by name, such as `assets/q50`, with their units.

    The names are ours. A name from a user's file is a value in an array, never part of a key.
    Each group exports as a table. Beside an array of two dimensions, names go with its rows, and
    numbers with its columns. An `asset` column of whole numbers holds rows of `assets`.
    """

    arrays: Arrays = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)

    def add(self, name: str, values: Any, unit: str | None = None) -> None:
        """Keep a copy of an array.

        Args:
            name: A column of a table, as `table/column`, or a name that stands alone.
            values: Numbers, text or dates.
            unit: The unit of the numbers.
        """
        frozen = isinstance(values, np.ndarray) and values.base is None and not values.flags["W"]
        array = values if frozen else np.array(values)  # a fleet's readings are not held twice
        self.arrays[name] = array.astype("datetime64[us]") if array.dtype.kind == "M" else array
        if unit:
            self.units[name] = unit

    def group(self, prefix: str) -> Arrays:
        """The arrays under `prefix/`, by the rest of their names.

        Args:
            prefix: The name of a table.
        """
        start = f"{prefix}/"
        return {k.removeprefix(start): v for k, v in self.arrays.items() if k.startswith(start)}


@dataclass
class Inputs(Dataset):
    """All the data that a study read. A run stores it, so that it can be run again.

    Args:
        arrays: What `add` has kept, by name.
        units: The units of those arrays that have one.
        sources: A record of each file or query. Its `warnings`, if any, join those of the run.
        locate: Words the place of (row, role) in the user's file. It is not stored.
    """

    sources: list[dict[str, Any]] = field(default_factory=list)
    locate: Callable[[int, str], str] | None = None


@dataclass
class Outcome(Dataset):
    """What a study found. The report is drawn from the run alone, so all it shows must be here.

    Args:
        arrays: What `add` has kept, by name.
        units: The units of those arrays that have one.
        summary: The answer as plain data, which `--json` prints.
        warnings: What to know before acting on the answer.
        assumptions: What the study took for granted, in sentences.
        plugins: Plugins that were used but are not named in the study.
    """

    summary: dict[str, Any] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    plugins: list[Plugin] = field(default_factory=list)
    _fits: list[dict[str, Any]] = field(default_factory=list, init=False, repr=False)


class Study(Plugin):
    """A kind of study. Its `name` is the study's `kind`, and its fields are the other keys."""

    interface: ClassVar[str] = "study"

    kind: str = Field(description="the kind of study")
    title: str = Field(default="", description="the heading of the report")
    seed: int = Field(default=0, ge=0, lt=2**63, description="the seed of all random draws")

    @model_validator(mode="before")
    @classmethod
    def _own_kind(cls, given: Any) -> Any:
        """A class knows its kind, so its `examples` and its callers need not repeat it."""
        known = isinstance(given, Mapping) and hasattr(cls, "name")
        return {"kind": cls.name, **given} if known else given

    def read(self, folder: Path) -> Inputs:
        """Get the study's data, from files, a database or anywhere else, and record their sources.

        Args:
            folder: The folder that the study's paths are relative to.
        """
        return Inputs()

    @abstractmethod
    def compute(self, inputs: Inputs) -> Outcome:
        """The answer. It reads no file, and the same inputs always give the same numbers.

        Args:
            inputs: What `read` gave, now or for the stored run that is being run again.
        """

    @classmethod
    def brief(cls, run: Run) -> Brief:
        """The answer that opens the report, and that the terminal shows. By default, a table.

        Args:
            run: The finished run.
        """
        name, table = next(iter(run.tables().items()))
        return Brief(f"The results of a study of kind {run.kind!r}.", Table.of(table, name))

    @classmethod
    def sections(cls, run: Run) -> Iterable[Section]:
        """The rest of the report, drawn from the run alone. By default, its other tables.

        Args:
            run: The finished run.
        """
        tables = list(run.tables().items())[1:]
        return [Section(name, [Table.of(table)]) for name, table in tables if name != "warnings"]

    def _lives(
        self, inputs: Inputs, process: Process, wanted: NDArray[np.bool_]
    ) -> list[tuple[Lifetime, NDArray[np.intp]]]:
        """The very lives of the `wanted` assets, from a run's process: parts, each with its rows.

        Without this, `Run.lifetime` interpolates in the run's table of lives.
        """
        return []

    def as_table(self) -> dict[str, Any]:
        """The study with its defaults filled in, as `parse` takes it."""
        return self.model_dump(mode="json", exclude_none=True, by_alias=True)
