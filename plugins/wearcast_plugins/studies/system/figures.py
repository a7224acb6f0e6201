"""The figures of a system study's report."""

import graphlib
import itertools
import math
from typing import TYPE_CHECKING, Any

import numpy as np

import wearcast as wc
from wearcast.studies import literal
from wearcast.studies._shared import (
    COLOURS,
    DANGER,
    MUTED,
    QUANTILES,
    WALL,
    Chart,
    Charts,
    days,
    days_after,
    span,
    split,
)

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_LINES, MOST_ROWS = 2 * len(COLOURS), 25
#: Where each source and component stands: from 0 to 1 across, and its row from the top.
Places = dict[str, tuple[float, int]]


def by_urgency(run: wc.Run) -> list[dict[str, Any]]:
    """The components in the order of failure, with the unknown before the safe."""

    def rank(part: dict[str, Any]) -> tuple[float, bool]:
        return _life(part["life_years"]), part["status"] != "skipped"

    return sorted(run.summary["components"], key=rank)


def label(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _life(years: float | None) -> float:
    return math.inf if years is None else years


def _styles(run: wc.Run) -> dict[str, dict[str, Any]]:
    """How to draw each of the components that fail first."""
    names = [part["name"] for part in by_urgency(run) if part["status"] != "skipped"]
    looks = itertools.product(["-", "-."], COLOURS)
    return {
        name: {"color": colour, "linestyle": dashes}
        for name, (dashes, colour) in zip(names, looks, strict=False)
    }


def wall_charts(run: wc.Run, parts: list[dict[str, Any]]) -> Charts:
    """Each component's wall until it fails."""
    start, time = run.summary.get("time_zero"), run.results["wall/time"]
    zero, year = (float(days(start)), 365.25) if start else (0, 1)
    names = run.results["components/name"].tolist()

    def chart(row: int) -> Chart | None:
        if not (part := parts[row])["wall_mm"]:
            return None
        end = min(_life(part["life_years"]), time[-1])
        until = np.append(time[time < end], end)
        wall = np.interp(until, time, run.results["wall/thickness"][names.index(part["name"])])
        sampled = "samples" in run.summary and part.get("failure_mode", WALL) == WALL
        life = np.array([_life(part.get(key)) for key in QUANTILES])
        life = days_after(np.array([start], "M8[D]"), life) if start else life
        line = zero + year * until, wall
        return Chart([line], part["minimum_wall_mm"], life.tolist() if sampled else None)

    words = "predicted wall", "minimum", ""
    return Charts(chart, "date" if start else "time [year]", "wall [mm]", bool(start), words)


def _wall_styles(run: wc.Run) -> dict[str, dict[str, Any]]:
    thinning = {part["name"] for part in run.summary["components"] if part["wall_mm"]}
    return {name: style for name, style in _styles(run).items() if name in thinning}


def _logarithmic(axes: Any, which: str, values: Any) -> None:
    """A logarithmic axis with plain numbers, if the values span enough to need one."""
    from matplotlib import ticker

    positive = [value for value in np.ravel(values) if 0 < value < math.inf]
    if positive and max(positive) > 12 * min(positive):
        axes.set(**{f"{which}scale": "log"})
        axis = getattr(axes, f"{which}axis")
        axis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(ticker.NullFormatter())
    else:
        getattr(axes, f"set_{which}lim")(0, None)


def layout(run: wc.Run) -> Places:
    """Each one stands a row below its lowest inlet, and in the order of its inlets."""
    inlets: dict[str, list[str]] = {source["name"]: [] for source in run.study["source"]}
    inlets |= {part["name"]: part["inlets"] for part in run.study["component"]}
    rows: dict[str, int] = {}
    for name in graphlib.TopologicalSorter(inlets).static_order():
        rows[name] = 1 + max((rows[inlet] for inlet in inlets[name]), default=-1)
    places: Places = {}
    gap = 1 / max(list(rows.values()).count(row) for row in rows.values())
    for row in range(max(rows.values()) + 1):
        names = [name for name in inlets if rows[name] == row]
        wanted = {
            name: float(np.mean([places[i][0] for i in inlets[name]]))
            if row
            else (k + 0.5) / len(names)
            for k, name in enumerate(names)
        }
        across = -gap / 2
        for k, name in enumerate(sorted(names, key=wanted.__getitem__)):
            across = min(max(wanted[name], across + gap), 1 - (len(names) - k - 0.5) * gap)
            places[name] = across, row
    return places


def network(run: wc.Run, places: Places, figure: "Figure") -> None:
    axes = figure.subplots()
    axes.set(xlim=(0, 1), ylim=(max(row for _, row in places.values()) + 0.5, -0.5))
    axes.set_axis_off()
    parts, boxes = {part["name"]: part for part in run.summary["components"]}, {}
    widest = max([row for _, row in places.values()].count(row) for _, row in places.values())
    for name, place in places.items():
        text, fill, edge = literal(name), "#eef5fa", COLOURS[0]
        if part := parts.get(name):
            life = _life(part["life_years"])
            fails = life <= run.summary["horizon_years"]
            fill, edge = ("#fdeee9", DANGER) if fails else ("white", MUTED)
            text += "" if part["status"] == "skipped" else f"\n{span(life, 'year')}"
        box = {"boxstyle": "round,pad=0.35", "facecolor": fill, "edgecolor": edge}
        size = min(10.5, 54 / widest)
        boxes[name] = axes.text(*place, text, ha="center", va="center", bbox=box, size=size)
    for part in run.study["component"]:
        for inlet in part["inlets"]:
            ends = {"patchA": boxes[inlet].get_bbox_patch()}
            ends["patchB"] = boxes[part["name"]].get_bbox_patch()
            # An arrow that passes a row bends, so as not to hide behind what stands there.
            bend = 0.25 if places[part["name"]][1] - places[inlet][1] > 1 else 0
            arrow = {"arrowstyle": "->", "color": "#56626d", "connectionstyle": f"arc3,rad={bend}"}
            axes.annotate(
                "", places[part["name"]], places[inlet], arrowprops=arrow | ends, zorder=4
            )


def walls(run: wc.Run, figure: "Figure") -> None:
    axes, styles, time = figure.subplots(), _wall_styles(run), run.results["wall/time"]
    parts = zip(run.summary["components"], run.results["wall/thickness"], strict=True)
    found = {part["name"]: (part, wall) for part, wall in parts}
    for name, style in styles.items():
        part, wall = found[name]
        end = min(_life(part["life_years"]), time[-1])
        until = np.append(time[time < end], end)
        axes.plot(until, np.interp(until, time, wall), label=literal(name), **style)
        if part["minimum_wall_mm"]:
            axes.axhline(part["minimum_wall_mm"], color=style["color"], linestyle=":", linewidth=1)
        if end == part["life_years"]:
            axes.plot(end, np.interp(end, time, wall), "x", color=style["color"], clip_on=False)
    axes.set(xlabel="time [year]", ylabel="wall thickness [mm]", xlim=(0, time[-1]), ylim=(0, None))
    figure.legend(loc="outside right upper")


def damage(run: wc.Run, figure: "Figure") -> None:
    axes, time = figure.subplots(), run.results["damage/time"]
    modes = zip(
        *(run.results[f"damage/{key}"] for key in ("component", "consumes", "share")), strict=True
    )
    for name, consumes, share in sorted(modes, key=lambda mode: -mode[2][-1])[: len(COLOURS)]:
        axes.plot(time, 100 * share, label=literal(f"{name}: {consumes}"))
    axes.axhline(100, color=DANGER, linestyle=":", linewidth=1)
    axes.set(xlabel="time [year]", ylabel="of the limit [%]", xlim=(0, time[-1]), ylim=(0, 110))
    figure.legend(loc="outside right upper")


def history(run: wc.Run, figure: "Figure") -> None:
    time, names = run.results["wall/time"], run.results["components/name"].tolist()
    panels = {"velocity": "velocity [m/s]", "mm_per_year": "loss [mm/year]"}
    for axes, (key, title) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        for name, style in _wall_styles(run).items():
            values = run.results[f"steps/{key}"][names.index(name), : len(time) - 1]
            axes.plot(
                time,
                np.append(values, values[-1]),
                drawstyle="steps-post",
                label=literal(name) if key == "velocity" else None,
                rasterized=len(time) > 500,
                **style,
            )
        axes.set(xlabel="time [year]", ylabel=title, xlim=(0, time[-1]), ylim=(0, None))
    figure.legend(loc="outside right upper")


def order(run: wc.Run, figure: "Figure") -> None:
    axes, horizon = figure.subplots(), run.summary["horizon_years"]
    parts = [part for part in by_urgency(run) if part["status"] != "skipped"][:MOST_ROWS]
    keys = ["life_years", *(["q05", "q95"] if "samples" in run.summary else [])]
    lives = np.array([[_life(part[key]) for key in keys] for part in parts])
    # Lives far beyond the horizon would squeeze those that matter.
    end = 1.1 * min(max(lives[np.isfinite(lives)].max(initial=0), horizon), 3 * horizon)
    for row, (life, *spread) in enumerate(lives):
        colour = DANGER if life <= horizon else COLOURS[0]
        axes.hlines(
            row,
            *(np.minimum(spread, end) if spread else (0, min(life, end))),
            color=colour,
            alpha=0.3,
            linewidth=7,
        )
        axes.plot(min(life, end), row, "o" if life < end else ">", color=colour, clip_on=False)
        if spread and spread[1] > end > life:
            axes.plot(end, row, ">", color=colour, alpha=0.4, markersize=10, clip_on=False)
        axes.annotate(
            span(life, "year"), (1.03, row), xycoords=("axes fraction", "data"), va="center"
        )
    axes.axvline(horizon, color="#56626d", linestyle="--", linewidth=1)
    axes.set_yticks(range(len(parts)), [literal(part["name"]) for part in parts])
    axes.set(xlabel="life [year]", xlim=(0, end), ylim=(len(parts) - 0.5, -0.5))


def distributions(run: wc.Run, figure: "Figure") -> None:
    axes, lives = figure.subplots(), run.results["samples/life_years"].T
    names = run.results["samples/component"].tolist()
    time = np.linspace(0, run.summary["horizon_years"], 241)

    def failed(life: Any) -> Any:
        return 100 * np.searchsorted(np.sort(life), time, side="right") / len(life)

    axes.plot(
        time, failed(lives.min(axis=1)), color="#1d2730", linewidth=2.5, label="first failure"
    )
    for name, style in _styles(run).items():
        axes.plot(time, failed(lives[:, names.index(name)]), label=literal(name), **style)
    axes.set(xlabel="time [year]", ylabel="probability of failure [%]", xlim=(0, time[-1]))
    axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper")


def compared(run: wc.Run) -> list[dict[str, Any]]:
    """The mechanisms for which more than one model gives a loss."""
    entries = run.summary["comparison"]
    return [e for e in entries if sum(bool(m["mm_per_year"]) for m in e["models"]) > 1][:MOST_ROWS]


def models(run: wc.Run, figure: "Figure") -> None:
    axes, entries, rates = figure.subplots(), compared(run), []
    looks = zip(itertools.cycle(COLOURS), itertools.cycle("osD^vPX"))
    seen: dict[str, tuple[str, str]] = {}
    for row, entry in enumerate(entries):
        for position, model in enumerate(entry["models"]):
            if not (rate := model["mm_per_year"]):
                continue
            if model["model"] not in seen:
                colour, marker = seen[model["model"]] = next(looks)
                axes.plot([], [], marker, color=colour, label=model["model"])
            colour, marker = seen[model["model"]]
            fill = "none" if model["outside"] else colour
            axes.plot(rate, row, marker, color=colour, markerfacecolor=fill, markeredgewidth=1.4)
            if not position:
                axes.plot(rate, row, "o", color="#1d2730", markerfacecolor="none", markersize=14)
            rates.append(rate)
    axes.set_yticks(range(len(entries)), [literal(entry["component"]) for entry in entries])
    axes.set(xlabel="loss [mm/year]", ylim=(len(entries) - 0.5, -0.5))
    _logarithmic(axes, "x", rates)
    figure.legend(loc="outside lower center", ncols=4)


def sweep(run: wc.Run, swept: dict[str, Any], title: str, figure: "Figure") -> None:
    points, horizon = swept["points"], run.summary["horizon_years"]
    across, unit = _positions([point["value"] for point in points])
    sequence = np.arange(len(points)) if across is None else np.argsort(across)
    panels = {"life_years": "life [year]", "mm_per_year": "loss [mm/year]"}
    for axes, (key, name_of_axis) in zip(figure.subplots(1, 2), panels.items(), strict=True):
        shown = [horizon] if key == "life_years" else []
        for name, style in _styles(run).items():
            values = np.array([point[key].get(name) for point in points], dtype=float)[sequence]
            look = style | {"marker": "o", "markersize": 3 if len(points) <= 30 else 0}
            if across is None:
                look |= {"linestyle": "none", "markersize": 5}
            legend = literal(name) if key == "life_years" else None
            axes.plot(
                sequence if across is None else across[sequence], values, label=legend, **look
            )
            shown += values.tolist()
        if key == "life_years":
            axes.axhline(horizon, color="#56626d", linestyle="--", linewidth=1)
        if across is None:
            ticks = [literal(label(point["value"])) for point in points]
            axes.set_xlim(-0.5, len(points) - 0.5)
            axes.set_xticks(sequence, ticks, rotation=25, ha="right")
        axes.set(
            xlabel=literal(title) + (f" [{literal(unit)}]" if unit else ""), ylabel=name_of_axis
        )
        _logarithmic(axes, "y", shown)
    figure.legend(loc="outside right upper")


def _positions(values: list[Any]) -> tuple[Any, str]:
    """The values as numbers, and their unit; None unless they are numbers in one unit."""
    try:
        pairs = [split(value if isinstance(value, str) else repr(value)) for value in values]
    except wc.InputError:
        return None, ""
    units = {unit for _, unit in pairs}
    return (np.array([x for x, _ in pairs]), units.pop()) if len(units) == 1 else (None, "")
