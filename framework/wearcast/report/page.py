"""The parts of a report. All text is plain: it is escaped where it is shown."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from wearcast.core.arrays import Arrays

if TYPE_CHECKING:
    import matplotlib.figure

Cell = str | int | float | None


@dataclass(frozen=True)
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    @classmethod
    def of(cls, columns: Arrays, caption: str = "") -> "Table":
        """The table of these named columns."""
        cells = [(c if c.dtype.kind in "iuf" else c.astype(str)).tolist() for c in columns.values()]
        return cls(list(columns), list(zip(*cells, strict=True)), caption)

    def shortened(self, rows: int) -> "Table":
        """At most this many rows, with a caption that says how many are left out."""
        if len(self.rows) <= rows:
            return self
        more = f"The first {rows} of {len(self.rows):,} rows; the run file holds them all."
        return Table(self.header, self.rows[:rows], f"{self.caption} {more}".strip())

    def text(self) -> list[list[str]]:
        return [[c if isinstance(c, str) else number(c) for c in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """For each column, whether it holds numbers, and so is aligned to the right."""
        columns = range(len(self.header))
        return [any(isinstance(row[i], int | float) for row in self.rows) for i in columns]


@dataclass(frozen=True)
class Figure:
    """`draw` fills an empty matplotlib figure. Pass a user's names through `figures.literal`."""

    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]
    height: float = 3.8  # inches, at a width of 8.5


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[str | Table | Figure]


@dataclass(frozen=True)
class Brief:
    """The answer in a plain sentence or two, and the table behind it, most urgent first."""

    headline: str
    table: Table | None = None


def number(value: float | None, digits: int = 3) -> str:
    """A number for reading: at least `digits` significant digits, and a dash if it is unknown."""
    if value is None or math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if isinstance(value, int) or 10**digits - 0.5 <= abs(value) < 1e9:
        return f"{value:,.0f}"
    return f"{value + 0.0:.{digits}g}"


def span(time: float, unit: str | None) -> str:
    """`3 days`, or `3 time units` where the unit is unknown."""
    return f"{number(time)} {unit or 'time unit'}{'' if number(time) == '1' else 's'}"


def titled(name: str, unit: str | None) -> str:
    """`age [day]`, or the name alone where the unit is unknown."""
    return f"{name} [{unit}]" if unit else name
