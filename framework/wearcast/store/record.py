"""A run: all that went into a study and all that came out."""

import hashlib
import json
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from wearcast.core.arrays import Arrays
from wearcast.store import views
from wearcast.store.tabular import sheets


@dataclass(frozen=True, eq=False)
class Run:
    """The record of one study. It holds plain data alone, so it needs no plugin to be read.

    Attributes:
        id: The run's name, which is also that of its file.
        created: When it was made, in UTC, as ISO 8601.
        study: The study with every default filled in.
        summary: The answer, as `--json` prints it. An infinite or unknown number is None.
        inputs: The arrays that were read, by name.
        results: The arrays that were computed, by name, such as `assets/q50`.
        units: The unit of each array that has a known one, by `inputs/NAME` or `results/NAME`.
        sources: How each file was read, with its hash and the warnings that this gave.
        assumptions: Sentences to show with the answer.
        versions: The versions of `packages`, and the `plugins` used.
        path: The run file, if the run is stored.
    """

    id: str
    created: str
    study: dict[str, Any] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    inputs: Arrays = field(repr=False)
    results: Arrays = field(repr=False)
    units: dict[str, str] = field(repr=False)
    sources: list[dict[str, Any]] = field(repr=False)
    assumptions: list[str] = field(repr=False)
    versions: dict[str, Any] = field(repr=False)
    path: Path | None = None
    #: For each fitted process: its `asset` if it is of one, and its snapshot or else a `refusal`.
    #: None in a run of 0.1.0, which kept none.
    _fits: list[dict[str, Any]] | None = field(default=None, repr=False)
    #: Gives the module that turns this data into objects. The runner sets it, as it knows plugins.
    _reopener: ClassVar[Callable[[], Any]]

    @property
    def kind(self) -> str:
        """The kind of study, such as "prognosis"."""
        return str(self.study["kind"])

    @property
    def title(self) -> str:
        """The study's title, or one made from its kind."""
        return str(self.study.get("title") or f"{self.kind.capitalize()} study")

    @property
    def seed(self) -> int:
        """The seed of the study's random draws."""
        return int(self.study["seed"])

    @property
    def warnings(self) -> list[str]:
        """What to know before acting on the answer."""
        return list(self.summary["warnings"])

    @property
    def data_hash(self) -> str:
        """SHA-256 of the input arrays. It does not depend on how their file was formatted."""
        return hash_arrays(self.inputs)

    def tables(self) -> dict[str, Arrays]:
        """The results as tables by name, the main one first. A data frame takes each as it is."""
        found = sheets(self.summary, self.results, self.units)
        return {name: sheet.columns for name, sheet in found.items()}

    def process(self, asset: str | None = None) -> Any:
        """The run's `Process`, with its whole ensemble, to score new readings without a refit.

        It needs the model's plugins. A run of 0.1.0 kept no fit, so it is refitted from its stored
        data, and the process's first warning says so.

        Args:
            asset: The asset's name, in a run that fits each on its own, as a choke study does.

        Raises:
            InputError: The run has no such process, or its plugin is not installed.
        """
        return Run._reopener().process(self, asset)

    def lifetime(self) -> Any:
        """Every asset's remaining life, as one `Lifetime` in the order of the summary's `assets`.

        It has the summary's names, time unit and quantiles, and counts from each last reading. A
        failed asset has no life left, and every figure of a skipped one is NaN. A prognosis gives
        its forecast exactly; other runs interpolate in their table `lives`. A run of 0.1.0 is
        refitted from its stored data, and the first warning says so.

        Raises:
            InputError: This kind of study forecasts no assets from their readings.
        """
        return Run._reopener().lifetime(self)

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self, table: str | None = None) -> Any:
        """One of `tables` as a pandas DataFrame.

        Args:
            table: Its name. Left out, the main one, such as that of the assets.
        """
        return views.as_frame(self, table)

    def plot(self, ax: Any = None) -> Any:
        """Draw q05, q50 and q95 of the lives of up to 20 assets: the most urgent.

        Args:
            ax: The matplotlib Axes to draw on, which are returned. Left out, a new figure's.
        """
        return views.plot(self, ax)

    def to_json(self) -> str:
        """All of the run but its input arrays, as strict JSON."""
        names = ("id", "created", "study", "summary", "assumptions", "sources", "versions")
        record = {name: getattr(self, name) for name in (*names, "results")}
        units = {name: self.units.get(f"results/{name}") for name in self.results}
        record["units"] = {name: unit for name, unit in units.items() if unit}
        return json.dumps(plain(record | {"data_sha256": self.data_hash}))


def hash_arrays(arrays: Arrays) -> str:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(json.dumps([name, array.dtype.kind, array.shape]).encode())
        if array.dtype.kind == "U":
            digest.update(json.dumps(array.tolist()).encode())
        else:
            ordered = array.astype(array.dtype.newbyteorder("<"), copy=False)
            digest.update(ordered.ravel().view(np.uint8).data)
    return digest.hexdigest()


def plain(value: Any) -> Any:
    """`value` as strict JSON holds it. What is infinite or unknown becomes None."""
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return str(value)
