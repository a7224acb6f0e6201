"""What a result needs to show itself in a notebook: HTML, a data frame, and axes to draw on."""

import math
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from wearcast.core.errors import InputError, count

#: The rows of a table, and the named lines of a plot, that are shown of a large fleet.
SHOWN = 10
_OPEN_WARNINGS, _MOST_WARNINGS = 5, 50
_UNBROKEN, _LONGEST_CELL, _LONGEST_SENTENCE = 40, 200, 1000  # characters
# No colour of text or ground is set, so that the notebook's own theme holds, light or dark.
_CELL = "padding:2px 10px;text-align:{}"
_WARNING = "margin:4px 0;padding-left:8px;border-left:3px solid #e69f00"


def card(
    title: str,
    *,
    facts: Mapping[str, Any] | None = None,
    table: Mapping[str, Any] | None = None,
    rows: int = 0,
    note: str = "",
    warnings: Iterable[str] = (),
) -> str:
    """HTML of plain text and numbers, all escaped. `table` has the first of `rows` rows.

    A fact that is None is left out.
    """
    parts = [f"<div><b>{_escaped(title)}</b></div>"]
    if known := [(name, fact) for name, fact in (facts or {}).items() if fact is not None]:
        lines = (_cell(name, "left", "th") + _cell(fact, "left") for name, fact in known)
        parts.append(_table(lines))
    if table:
        columns = list(table.values())
        sides = ["left" if any(isinstance(x, str) for x in one) else "right" for one in columns]
        head = "".join(_cell(name, side, "th") for name, side in zip(table, sides, strict=True))
        body = ["".join(map(_cell, row, sides)) for row in zip(*columns, strict=True)]
        parts.append(_table([head, *body]))
        if rows > len(body):
            note = f"The first {len(body)} of {rows:,} rows; to_frame() gives all. {note}"
    if note:
        parts.append(f'<div style="opacity:.75">{_escaped(note, _LONGEST_SENTENCE)}</div>')
    return f'<div style="overflow-x:auto">{"".join(parts)}{_warnings(list(warnings))}</div>'


def headed(name: str, unit: str | None) -> str:
    """`age [year]`, or the bare name if the unit is not known."""
    return f"{name} [{unit}]" if unit else name


def text(value: Any) -> str:
    """A value in a few characters; a number to four digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Real):
        number = float(value)
        if not math.isfinite(number):
            return "–" if math.isnan(number) else "∞" if number > 0 else "-∞"
        return f"{number:,.0f}" if 1e3 <= abs(number) < 1e9 else f"{number:.4g}"
    if isinstance(value, Mapping):
        return ", ".join(f"{key} = {text(item)}" for key, item in value.items())
    if isinstance(value, list | tuple):
        return f"[{'; '.join(map(text, value[:SHOWN]))}{'; …' * (len(value) > SHOWN)}]"
    return "–" if value is None else str(value)


def frame(columns: Mapping[str, Any], units: Mapping[str, Any], warnings: Iterable[str]) -> Any:
    """A pandas DataFrame, with the known units and the warnings in its `attrs`."""
    try:
        import pandas
    except ImportError as error:
        raise ImportError(
            "to_frame() gives a pandas DataFrame, and pandas is not installed: pip install pandas"
        ) from error
    table = pandas.DataFrame(dict(columns))
    known = {name: unit for name, unit in units.items() if unit and name in columns}
    table.attrs = {"units": known, "warnings": list(warnings)}
    return table


def axes(ax: Any, across: str, up: str) -> Any:
    """`ax`, or the axes of a new pyplot figure, with these labels."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    elif not hasattr(ax, "set_xlabel"):
        raise InputError(f"ax must be one matplotlib Axes, not {ax!r:.60}")
    ax.set_xlabel(literal(across, _LONGEST_CELL))
    ax.set_ylabel(literal(up, _LONGEST_CELL))
    return ax


def literal(name: str, longest: int = 40) -> str:
    """A user's name, as matplotlib must get it to show it as typed.

    Args:
        name: Text from a file.
        longest: The most letters to show.
    """
    name = "".join(letter if letter.isprintable() else " " for letter in name)
    name = name if len(name) <= longest else f"{name[: longest - 1]}…"
    # Dollar signs would start a formula, and a legend leaves out labels that start with _.
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")


def places(shape: tuple[int, ...], most: int | None = None) -> tuple[Any, ...]:
    """For each axis, the positions of an array's first elements."""
    size = math.prod(shape)
    return np.unravel_index(np.arange(size if most is None else min(size, most)), shape or (1,))


def _escaped(value: Any, longest: int = _LONGEST_CELL) -> str:
    import html  # its table of entities would slow `import wearcast`

    words = text(value)
    words = words if len(words) <= longest else f"{words[: longest - 1]}…"
    # A notebook typesets what lies between two dollar signs of one element as a formula.
    return html.escape(words).replace("$", "<span>$</span>")


def _cell(value: Any, side: str, tag: str = "td") -> str:
    wrap = ";white-space:nowrap" * (len(text(value)) <= _UNBROKEN)
    return f'<{tag} style="{_CELL.format(side)}{wrap}">{_escaped(value)}</{tag}>'


def _table(rows: Iterable[str]) -> str:
    lines = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table style="margin:4px 0;table-layout:auto;width:auto">{lines}</table>'


def _warnings(warnings: Sequence[str]) -> str:
    lines = [
        f'<div style="{_WARNING}">Warning: {_escaped(one, _LONGEST_SENTENCE)}</div>'
        for one in warnings[:_MOST_WARNINGS]
    ]
    if len(warnings) <= _OPEN_WARNINGS:
        return "".join(lines)
    more = count(len(warnings) - _OPEN_WARNINGS, "more warning")
    rest = "".join(lines[_OPEN_WARNINGS:]) + "All are in .warnings." * (len(lines) < len(warnings))
    return f"{''.join(lines[:_OPEN_WARNINGS])}<details><summary>{more}</summary>{rest}</details>"
