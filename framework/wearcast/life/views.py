"""A `Lifetime` in a notebook."""

import math
from typing import Any

import numpy as np

from wearcast.core import display
from wearcast.core.errors import InputError, count
from wearcast.life.habits import as_probabilities

_USUAL = (0.05, 0.5, 0.95)
#: A plot spans these shares of the failures that ever come.
_PLOTTED = np.array([0.001, 0.25, 0.5, 0.75, 0.95])
_POINTS = 100


def as_html(life: Any) -> str:
    size, at = math.prod(life.shape), display.places(life.shape, display.SHOWN)
    quantiles = np.reshape((life[at] if life.shape else life).quantiles(_USUAL), (-1, len(_USUAL)))
    headings = (display.headed(_quantile(p), life.time_unit) for p in _USUAL)
    return display.card(
        f"Lifetime of {count(size, 'asset')}" if life.shape else "Lifetime",
        facts=life._facts_shown(),
        table=_who(life, at) | dict(zip(headings, quantiles.T, strict=True)),
        rows=size,
        warnings=life.warnings,
    )


def as_frame(life: Any, probabilities: Any) -> Any:
    asked = as_probabilities(probabilities, "probabilities").ravel()
    found = life.quantiles(asked).reshape(math.prod(life.shape), len(asked))
    columns = dict(zip(map(_quantile, asked), found.T, strict=True))
    units = dict.fromkeys(columns, life.time_unit)
    return display.frame(_who(life, display.places(life.shape)) | columns, units, life.warnings)


def plot(life: Any, ax: Any) -> Any:
    if not (size := math.prod(life.shape)):
        raise InputError("there are no assets to plot")
    start = "remaining life" if _names(life) else "time"
    ax = display.axes(ax, display.headed(start, life.time_unit), "probability of failure")
    chosen = np.arange(size)
    if size > display.SHOWN:
        chosen = np.argsort(life.ppf(_USUAL[0]), axis=None, kind="stable")[: display.SHOWN]
        ax.set_title(f"The {display.SHOWN} of {size:,} assets with the earliest q05")
    at = np.unravel_index(chosen, life.shape or (1,))
    part = life[at] if life.shape else life
    marks = part.ppf(_PLOTTED[:, None] * np.nan_to_num(part.cdf(np.inf)))
    marks = marks[np.isfinite(marks)]
    # With points of its own, a short life keeps its shape beside a long one.
    ends = np.unique(np.r_[0, marks, 1.2 * marks.max(initial=0) or 1])
    between = np.interp(np.arange(0, len(ends) - 1, 0.1), np.arange(len(ends)), ends)
    time = np.union1d(between, np.linspace(0, ends[-1], _POINTS))
    names = [", ".join(map(str, row)) for row in zip(*_who(life, at).values(), strict=True)]
    for i, line in enumerate(ax.plot(time, part.cdf(time[:, None]))):
        if names:
            line.set_label(display.literal(names[i]))
    if names:
        ax.legend()
    ax.set_ylim(-0.02, 1.02)
    return ax


def _names(life: Any) -> tuple[str, ...] | None:
    return life.assets if isinstance(life.assets, tuple) else None


def _who(life: Any, at: tuple[Any, ...]) -> dict[str, Any]:
    """The columns that say which assets these are."""
    if (names := _names(life)) is not None:
        return {"asset": [names[i] for i in at[0].tolist()]}
    if len(life.shape) > 1:
        return {f"position_{axis}": positions for axis, positions in enumerate(at)}
    return {"position": at[0]} if life.shape else {}


def _quantile(probability: float) -> str:
    """q05, q50 or q99.9."""
    return f"q{'0' * bool(probability < 0.1)}{100 * probability:.10g}"
