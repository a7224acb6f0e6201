"""`Paths` in a notebook."""

from typing import Any

import numpy as np

from wearcast.core import display
from wearcast.core.errors import count
from wearcast.core.units import SECONDS

_MOST_LINES = 200  # more would fill the plot, and slow it
_MOST_MARKED = 60  # readings of an asset


def as_html(paths: Any) -> str:
    shown, level_unit = slice(display.SHOWN), paths.source.get("value_unit")
    table = {"asset": paths.assets[shown], "readings": paths.counts[shown]}
    if paths.origin is not None:
        table["age zero"] = [str(day) for day in paths.origin[shown].astype("datetime64[D]")]
    for end, (age, level) in (("first", paths.first()), ("last", paths.latest())):
        table[display.headed(f"{end} age", paths.time_unit)] = age[shown]
        table[display.headed(f"{end} level", level_unit)] = level[shown]
    return display.card(
        f"Paths: {count(len(paths), 'reading')} of {count(len(paths.assets), 'asset')}",
        table=table,
        rows=len(paths.assets),
        warnings=paths.warnings,
    )


def as_frame(paths: Any) -> Any:
    names = np.array(paths.assets, dtype=object)[paths.owner]
    columns = {"asset": names, "time": paths.time, "value": paths.value}
    if paths.origin is not None:
        elapsed = np.round(paths.time * SECONDS[paths.time_unit] * 1e3).astype("timedelta64[ms]")
        columns["date"] = paths.origin[paths.owner] + elapsed
    units = {"time": paths.time_unit, "value": paths.source.get("value_unit")}
    return display.frame(columns, units, paths.warnings)


def plot(paths: Any, ax: Any) -> Any:
    level = display.headed("level", paths.source.get("value_unit"))
    ax, size = display.axes(ax, display.headed("age", paths.time_unit), level), len(paths.assets)
    for i in np.linspace(0, size - 1, min(size, _MOST_LINES)).round().astype(int):
        style: dict[str, Any] = {"color": "C0", "alpha": 0.4, "linewidth": 0.8}
        if size <= display.SHOWN:
            style = {"label": display.literal(str(paths.assets[i]))}
        marked = paths.counts[i] <= (_MOST_MARKED if size <= display.SHOWN else 1)
        ax.plot(*paths.of(i), marker="." * bool(marked), **style)
    if size > _MOST_LINES:
        ax.set_title(f"{_MOST_LINES} of {size:,} assets, evenly spaced")
    elif 1 < size <= display.SHOWN:
        ax.legend()
    return ax
