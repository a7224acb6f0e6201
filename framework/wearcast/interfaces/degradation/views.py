"""A `Process` in a notebook."""

import math
from typing import Any

import numpy as np

from wearcast.core import display

_COLUMNS = ("parameter", "value", "q05", "q95")
_MOST_PARAMETERS = 30


def as_html(process: Any) -> str:
    table, members = _parameters(process), process._components()
    if all(np.isnan(end).all() for end in table["q05"]):
        del table["q05"], table["q95"]
    title, note = _described(process.model), "The parameters are in the units of the readings"
    if len(members) > 1:
        title = f"an average of {len(members)} fits, led by {title}"
        note += ", and are those of the leading fit"
    return display.card(
        f"Process: {title}",
        facts={"direction": process.direction, "log_likelihood": process.log_likelihood},
        table={name: column[:_MOST_PARAMETERS] for name, column in table.items()},
        rows=len(table["value"]),
        note=f"{note}. {process.explanation}",
        warnings=process.warnings,
    )


def as_frame(process: Any) -> Any:
    return display.frame(_parameters(process), {}, process.warnings)


def _described(model: Any) -> str:
    return f"{model.name} ({model.trend_name})" if model.trend_name else str(model.name)


def _parameters(process: Any) -> dict[str, list[Any]]:
    """A row for each parameter, or for each element of one that is a list."""
    rows, intervals = [], process.intervals()
    for name, value in process.params.items():
        ends = intervals.get(name, (math.nan, math.nan))
        items = value.tolist() if isinstance(value, np.ndarray) else value
        if isinstance(items, list | tuple):
            lows, highs = (end if np.ndim(end) else [end] * len(items) for end in ends)
            rows += [(f"{name}[{i}]", one, lows[i], highs[i]) for i, one in enumerate(items)]
        else:
            rows.append((name, items, *ends))
    return {name: [row[i] for row in rows] for i, name in enumerate(_COLUMNS)}
