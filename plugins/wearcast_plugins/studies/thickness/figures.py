"""Each location's readings against dates, with its limit and its forecast."""

from typing import TYPE_CHECKING, Any

import numpy as np

import wearcast as wc
from wearcast.studies import literal
from wearcast.studies._shared import (
    COLOURS,
    DANGER,
    MUTED,
    QUANTILES,
    Chart,
    Charts,
    days,
    days_after,
)
from wearcast_plugins.studies.thickness.records import in_years

if TYPE_CHECKING:
    import matplotlib.figure

ACROSS = 4
#: A panel looks at most this many years past its last reading.
_AHEAD = 60


def height(panels: int) -> float:
    """In inches."""
    return 0.3 + 1.7 * -(-panels // ACROSS)


def location_charts(run: wc.Run, label: str) -> Charts:
    """A chart for each row of the work list."""
    results, dated = run.results, bool(run.summary["as_of"])
    time = days(results["readings/time"]) if dated else in_years(results["readings/time"])
    level, rising = results["readings/level"], _rises(run)
    years = np.array([results[f"assets/{name}"] for name in (*QUANTILES, "recommended_interval")])
    ends = (
        days_after(results["assets/last_date"], years) if dated else results["assets/age"] + years
    )

    def chart(row: int) -> Chart:
        own = run.summary["assets"][row]
        mine = np.arange(*np.searchsorted(results["readings/asset"], [row, row + 1]))
        mine = mine[(level[mine] > 0) | rising]
        parts = [mine]
        if "readings/point" in results:
            point = results["readings/point"][mine]
            names = sorted(set(point.tolist()), key=lambda name: (name != own["point"], name))
            parts = [mine[point == name] for name in names]
        lines = [(time[part], level[part]) for part in parts]
        if own["status"] in ("failed", "skipped"):
            return Chart(lines, own["minimum"])
        *life, due = ends[:, row].tolist()
        return Chart(lines, own["minimum"], life, due)

    names = "readings", "limit" if rising else "minimum", "inspect by"
    return Charts(chart, "date" if dated else "age [year]", label, dated, names)


def _rises(run: wc.Run) -> bool:
    return bool(run.summary["direction"] == "rising")


def draw_locations(
    run: wc.Run, rows: list[int], label: str, figure: "matplotlib.figure.Figure"
) -> None:
    figure.set_layout_engine("none")  # it would take most of the time
    inch = 1 / height(len(rows))
    edges = {"left": 0.085, "right": 0.985, "bottom": 0.45 * inch, "top": 1 - 0.3 * inch}
    shape = -(-len(rows) // ACROSS), min(ACROSS, len(rows))
    spacing = edges | {"wspace": 0.3, "hspace": 0.5}
    grid = figure.subplots(*shape, squeeze=False, gridspec_kw=spacing)
    for axes in grid.flat[len(rows) :]:
        axes.set_visible(False)
    for axes, row in zip(grid.flat, rows, strict=False):
        _draw(run, row, axes)
    for axes in grid[:, 0]:
        axes.set_ylabel(label)
    if not run.summary["as_of"]:
        figure.supxlabel("age [year]", fontsize="medium")


def _draw(run: wc.Run, row: int, axes: Any) -> None:
    results = run.results
    own = {
        key.removeprefix("assets/"): x[row]
        for key, x in results.items()
        if key.startswith("assets/")
    }
    mine = slice(*np.searchsorted(results["readings/asset"], [row, row + 1]))
    dated, level = bool(run.summary["as_of"]), results["readings/level"][mine]
    time = in_years(results["readings/time"][mine]) + 2000 * dated
    point = (
        results["readings/point"][mine] if "readings/point" in results else np.full(len(time), "")
    )
    valid = (level > 0) | _rises(run)
    for name in np.unique(point):
        part, colour = valid & (point == name), COLOURS[0] if name == own["point"] else MUTED
        axes.plot(time[part], level[part], "o-", color=colour, markersize=2.5, linewidth=1)
    last = float(in_years(own["last_date"]) + 2000 if dated else own["age"])
    limit, ends = own["minimum"], last + np.array([own["q05"], own["q50"], own["q95"]])
    reach = np.nan_to_num(np.fmax(own["q95"], own["code_life"]), nan=5, posinf=_AHEAD)
    right = last + float(np.clip(1.05 * reach, 2, _AHEAD))
    if np.isfinite(limit):
        axes.axhline(limit, color=DANGER, linewidth=1)
        if np.isfinite(own["code_life"]):
            axes.plot([last, last + own["code_life"]], [own["level"], limit], ":", color="#41617a")
        bar = np.minimum(ends[::2], right), [limit, limit]
        axes.plot(*bar, color=COLOURS[1], linewidth=5, solid_capstyle="butt")
        if ends[0] < right < ends[2]:
            axes.plot(right, limit, ">", color=COLOURS[1], markersize=9, clip_on=False)
        axes.plot(ends[1], limit, "|", color="black", markersize=8)
        axes.plot(last + own["recommended_interval"], limit, "^", color=COLOURS[2], markersize=6)
    axes.set_xlim(time.min() - 0.04 * (right - time.min()), right)
    axes.margins(y=0.1)
    axes.locator_params(nbins=3)
    axes.locator_params(axis="x", integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.tick_params(labelsize="small")
    name = str(own["asset"])
    name = name if len(name) < 24 else name.removeprefix(f"{own['circuit']} / ")
    axes.set_title(literal(name), fontsize="medium" if len(name) < 24 else "x-small")
