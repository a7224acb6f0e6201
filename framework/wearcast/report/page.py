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
    """A table in a report. A long one sorts and filters, and is cut with a note that says so.

    Args:
        header: The name of each column, with its unit in brackets: `life [year]`.
        rows: The cells of each row, most urgent first. Numbers are shown to three significant
            digits, and None as a dash.
        caption: Sentences that stand under the table.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""

    @classmethod
    def of(cls, columns: Arrays, caption: str = "") -> "Table":
        """Make a table from columns.

        Args:
            columns: Arrays of one length, by their headers.
            caption: Sentences that stand under the table.
        """
        cells = [(c if c.dtype.kind in "iuf" else c.astype(str)).tolist() for c in columns.values()]
        return cls(list(columns), list(zip(*cells, strict=True)), caption)


@dataclass(frozen=True)
class Figure:
    """A figure in a report.

    Args:
        caption: Sentences that stand under the figure, and in its place for a screen reader.
        draw: Fills an empty matplotlib figure. Pass a user's names through `literal`.
        height: In inches, at a width of 8.5.
    """

    caption: str
    draw: Callable[["matplotlib.figure.Figure"], None]
    height: float = 3.8


@dataclass(frozen=True)
class Section:
    """A part of a report, under a heading.

    Args:
        title: The heading.
        blocks: Paragraphs of plain text, tables and figures, in order.
        folded: Whether it holds details for a specialist, such as a model's parameters. Such
            sections come last, and stay closed until the reader opens them.
    """

    title: str
    blocks: Sequence[str | Table | Figure]
    folded: bool = False


@dataclass(frozen=True)
class Brief:
    """What opens a report, and what the command prints.

    Args:
        headline: The decision and the limit that it rests on, in a few plain sentences.
        table: The table behind it, most urgent first.
    """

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


def amount(value: float | None, unit: str | None, digits: int = 3) -> str:
    """`7.5 mm`, or the number alone where the unit is unknown."""
    return f"{number(value, digits)} {unit or ''}".rstrip()


def sentence(text: str) -> str:
    """With a capital and a full stop."""
    return f"{text[:1].upper()}{text[1:]}."


def plain_name(key: str) -> str:
    """A key or an option as words."""
    return key.replace("_", " ")
