"""The chart of each row of a fleet's table, as data that the page draws when the row is chosen."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.report.page import Table

#: The points of all charts together, at some 13 bytes each, and the most of any one chart.
_POINTS, _MOST_POINTS = 24_000, 400
#: An interval is drawn whole if it ends within so many times the record or the median life.
#: Beyond that the readings could not be made out, and it ends in an arrow.
_REACH = 5


class Chart(NamedTuple):
    """An asset's record. Where the charts are `dated`, times are days from 1970."""

    #: Times and levels of each line, the governing one first.
    lines: Sequence[tuple[Array, Array]]
    limit: float | None = None
    #: When it reaches the limit: q05, the median and q95.
    life: Sequence[float] | None = None
    #: The time of its next job.
    due: float | None = None


@dataclass(frozen=True)
class Charts:
    #: The chart of a row, by its position. It is asked only for the rows that the page holds.
    of: Callable[[int], Chart | None]
    x_label: str
    y_label: str
    dated: bool = False
    #: The legend's words for the lines, the limit and the next job.
    names: tuple[str, str, str] = ("readings", "threshold", "next action")


@dataclass(frozen=True)
class FleetTable(Table):
    """A table whose rows begin with an asset's name, and have a chart each."""

    charts: Charts = field(kw_only=True)


def days(dates: Any) -> Any:
    """Dates as the times of a chart."""
    return (np.asarray(dates, "M8[s]") - np.datetime64(0, "s")) / np.timedelta64(1, "D")


def reach(first: float, last: float, life: Sequence[float]) -> float:
    """Where the time axis ends, for a record from `first` to `last` and the times of `life`."""
    median = life[1] - last if math.isfinite(life[1]) else 0
    furthest = last + _REACH * max(last - first, median)
    return float(life[2] if life[2] <= furthest else last + max(last - first, 2 * median))


def as_data(table: FleetTable) -> dict[str, Any]:
    """What the page's script needs. It takes the assets' names from the table's own cells."""
    charts, most = table.charts, min(_POINTS // len(table.rows), _MOST_POINTS)
    found = (charts.of(row) for row in range(len(table.rows)))
    rows = [None if chart is None else _packed(chart, most) for chart in found]
    axes = {"x": charts.x_label, "y": charts.y_label, "dated": charts.dated}
    return axes | {"names": charts.names, "rows": rows}


def _packed(chart: Chart, most: int) -> dict[str, Any] | None:
    known = [(x[ok], y[ok]) for x, y in chart.lines if (ok := np.isfinite(x + y)).any()]
    if not known:
        return None
    lines = known[: most // 4]
    lines = [_thinned(x, y, most // len(lines)) for x, y in lines]
    first, last = min(float(x[0]) for x, _ in lines), float(lines[0][0][-1])
    end = max(float(x[-1]) for x, _ in lines)
    levels = np.concatenate([y for _, y in lines])
    across, up = _rounding(end - first), _rounding(float(levels.max() - levels.min()))
    packed: dict[str, Any] = {"lines": [[across(x), up(y)] for x, y in lines]}
    if (total := sum(len(x) for x, _ in known)) > len(levels):
        packed["of"] = total
    if chart.limit is not None and math.isfinite(chart.limit):
        packed["limit"] = float(f"{chart.limit:.6g}")
        if chart.life is not None and math.isfinite(chart.life[0]):
            packed["life"] = [time if math.isfinite(time) else None for time in across(chart.life)]
            end = max(end, reach(first, last, chart.life))
    if chart.due is not None and math.isfinite(chart.due):
        packed["due"], end = across([chart.due])[0], max(end, chart.due)
    return packed | {"end": across([end])[0]}


def _thinned(x: Array, y: Array, most: int) -> tuple[Array, Array]:
    """Evenly spread points, with the first, the last, the lowest and the highest."""
    if len(x) <= most:
        return x, y
    kept = np.union1d(np.linspace(0, len(x) - 1, most - 2).astype(int), [y.argmin(), y.argmax()])
    return x[kept], y[kept]


def _rounding(spread: float) -> Callable[[Any], list[Any]]:
    """Rounds to what a chart of this range can show."""
    digits = max(3 - math.floor(math.log10(spread)), 0) if spread > 0 else 12
    return lambda values: list(np.round(values, digits).tolist())
