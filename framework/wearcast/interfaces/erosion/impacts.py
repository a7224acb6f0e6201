"""The last step of CFD erosion: from a table of particle impacts to the loss of each face."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.interfaces.conditions import Condition
from wearcast.interfaces.erosion.base import WALL, ErosionModel
from wearcast.interfaces.erosion.rate import Rate
from wearcast.tables.source import Column, Source

if TYPE_CHECKING:
    from wearcast.tables.table import Table


@dataclass(frozen=True, eq=False)
class WallLoss:
    """The loss of each face that was struck, the worst first. `rows` is that of each impact."""

    faces: NDArray[np.str_]
    mm_per_year: Array
    impacts: NDArray[np.intp]
    rows: Rate
    warnings: tuple[str, ...]


class _Impacts(Source):
    face: Column = Field(description="the column that names the face of the mesh")
    columns: dict[str, Column] = Field(description="the columns of conditions, by their names")


def wall_loss(
    law: ErosionModel,
    impacts: Any,
    *,
    face: str = "face",
    columns: Mapping[str, Any] | None = None,
    conditions: Mapping[str, Any] | None = None,
    **reading_options: Any,
) -> WallLoss:
    """Add up the wall loss of each face of a CFD mesh, from the impacts of streams of grains.

    Args:
        law: An impact model, such as `wc.erosion("impact-dnv", material="duplex")`.
        impacts: A file, or a table in memory, with a row for each impact. A column that is named
            after a condition of `law` is used as it is, such as `face_area` (m²), `impact_velocity`
            (m/s), `impact_angle` (radians from the wall) and `sand_rate` (kg/s in that stream).
        face: The column that names the face.
        columns: For other conditions, the column: a header, or `{"column": ..., "unit": ...}`.
        conditions: The conditions that all rows share, in SI or as text with a unit.
        **reading_options: How to [read the file](study-keys.md#tables-that-read-a-file), such as
            `sheet` and `decimal`.

    Returns:
        The `faces` that were struck, the worst first, with each one's `mm_per_year` and number of
        `impacts`; the `Rate` of all `rows`; and `warnings`.
    """
    from wearcast.tables.load import load

    if not isinstance(law, ErosionModel):
        raise InputError(
            f"the law should be a model such as wc.erosion('impact-dnv', ...): {law!r}"
        )
    if law.consumes != WALL:
        raise InputError(f"{law.name} takes no wall: its damage is {law.consumes}")
    origin = {"file" if isinstance(impacts, str | Path) else "table": impacts}
    source = _Impacts(**origin, face=face, columns=columns or {}, **reading_options)
    table, known, shared = load(source, Path()), law.conditions(), dict(conditions or {})
    for name in source.columns.keys() - known.keys():
        raise OptionError(f"columns.{name}", f"unknown condition. {suggest(name, known)}")
    for name in source.columns.keys() & shared.keys():
        raise OptionError(f"columns.{name}", "is in conditions too: give it only once")
    chosen: dict[str, str | Column] = {
        name: name for name in known if name not in shared and _has(table, name)
    }
    chosen.update(source.columns)
    values = {name: _numbers(table, column, name, known[name]) for name, column in chosen.items()}
    faces, first, index, counts = np.unique(
        table.labels(source.face), return_index=True, return_inverse=True, return_counts=True
    )
    if "" in faces:
        raise InputError(f"{table.where(first[0], source.face)}: the face has no name")
    rows = law.rate(values, **shared)
    if np.shape(rows.mm_per_year) not in ((), index.shape):
        raise OptionError("conditions", "each must be one value, or one for each row")
    loss = np.zeros(len(faces))
    np.add.at(loss, index, rows.mm_per_year)
    order = np.argsort(-loss, kind="stable")
    return WallLoss(
        faces[order], loss[order], counts[order], rows, (*table.warnings, *rows.warnings)
    )


def _has(table: "Table", name: str) -> bool:
    try:
        table.find(name)
    except InputError:
        return False
    return True


def _numbers(table: "Table", column: str | Column, name: str, condition: Condition) -> Array:
    """A column in SI. A gap or an impossible value is refused by its place in the file."""
    values = table.numbers(column, to=condition.unit)
    possible = (values > condition.gt) & (values >= condition.ge) & (values <= condition.le)
    if not np.all(possible := possible & np.isfinite(values)):
        row = int(np.argmin(possible))
        try:
            condition.read(name, values[row])
        except OptionError as error:
            raise InputError(f"{table.where(row, column)}: {name} {error.problem}") from None
    return values
