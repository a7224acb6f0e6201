"""The figures of a maintenance study."""

import textwrap
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies import literal
from wearcast.studies._shared import (
    COLOURS,
    DANGER,
    LIMITS,
    MUTED,
    cost_header,
    number,
    option_name,
    own_label,
    policy_name,
    titled,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_RISKS = {
    "pfd_avg": "PFDavg",
    "risk": "share of lives that end in failure",
    "failure_rate": "failures per unit of time",
}
_NAMED = 8  # compared policies with an entry in the legend
MOST_ROWS, _ACROSS = 30, 3


def policies(run: wc.Run) -> list[dict[str, Any]]:
    """The study's own policy, today's, and the others, each with a `name` in plain words."""
    found = run.summary
    rows = [found, *filter(None, [found["present"]]), *found["compared"]]
    return [
        row | {"name": "today: " * (row is found["present"]) + policy_name(run, row)}
        for row in rows
    ]


def _wrapped(name: str, width: int, lines: int) -> str:
    return "\n".join(map(literal, textwrap.wrap(name, width, max_lines=lines, placeholder="…")))


def _limits(run: wc.Run) -> dict[str, float]:
    given = run.study.get("optimize", {})
    return {figure: given[name] for name, figure in LIMITS.items() if name in given}


def too_risky(run: wc.Run) -> NDArray[np.bool_]:
    """The points of the surface that miss a limit."""
    missed = np.zeros(len(run.results["surface/x"]), dtype=bool)
    for figure, most in _limits(run).items():
        missed |= run.results[f"surface/{figure}"] > most
    return missed


def _marked(run: wc.Run) -> list[tuple[dict[str, Any], dict[str, Any]]]:
    """The study's policy and the present one, each with its style."""
    status, present = run.summary["status"], run.summary["present"]
    name = {"evaluated": "this policy", "infeasible": "closest"}.get(status, "cheapest")
    overall = run.summary.get("cheapest") or run.summary
    if name == "cheapest" and overall["policy"] != run.summary["policy"]:
        name = "cheapest of its kind"
    if label := own_label(run.summary):
        name = literal(label)
    edge = {"markeredgecolor": "white", "linestyle": "", "zorder": 5, "clip_on": False}
    star = {"marker": "*", "markersize": 17, "color": DANGER, "label": name} | edge
    square = {"marker": "s", "markersize": 9, "color": "black", "label": "today"} | edge
    return [(run.summary, star), *([(present, square)] if present else [])]


def _cost_label(run: wc.Run) -> str:
    return literal(cost_header(run.summary, run.summary["time_unit"]))


def origin(summary: Mapping[str, Any]) -> str:
    """From when the times count."""
    return "now" if summary.get("start_age") or summary.get("start_level") is not None else "new"


def _plain_log(axis: Any) -> None:
    """Ticks at 1, 2 and 5 on a short logarithmic axis, written as plain numbers."""
    from matplotlib import ticker

    low, high = axis.get_view_interval()
    if high < 2000 * low:
        steps = (
            (1, 2, 5) if high > 4 * low else tuple(np.arange(1, 10, 1 if high > 2 * low else 0.5))
        )
        axis.set_major_locator(ticker.LogLocator(subs=steps))
        axis.set_major_formatter(lambda value, _: number(value))
        axis.set_minor_formatter(ticker.NullFormatter())


def draw_pfd(run: wc.Run, figure: "Figure") -> None:
    axes, time = figure.subplots(), run.results["curve/time"]
    curves = zip(("pfd", "present"), _marked(run), (COLOURS[0], COLOURS[1]), strict=False)
    peaks = []
    for name, (row, style), colour in curves:
        if (pfd := run.results.get(f"curve/{name}")) is not None:
            layer = 1.9 if name == "present" else 2  # today's would hide the policy studied
            axes.plot(time, pfd, color=colour, linewidth=0.9, label=style["label"], zorder=layer)
            axes.axhline(row["pfd_avg"], color=colour, linestyle="--", linewidth=1.2)
            peaks.append(max(pfd.max(), row["pfd_avg"]))
    if most := _limits(run).get("pfd_avg"):
        axes.axhline(most, color=DANGER, linestyle=":", label="limit")
    if 0 < 30 * min(peaks) < max(peaks):
        axes.set(yscale="log", ylim=(min(peaks) / 300, 3 * max(peaks)))
    else:
        axes.set_ylim(bottom=0)
    axes.set(
        xlabel=titled(f"time from {origin(run.summary)}", run.summary["time_unit"]), ylabel="PFD"
    )
    axes.set_xlim(0, time[-1])
    figure.legend(loc="outside right upper")


def draw_surface(run: wc.Run, figure: "Figure") -> None:
    from matplotlib.colors import LogNorm

    axes, results, varied = figure.subplots(), run.results, run.summary["surface"]
    x, cost, missed = results["surface/x"], results["surface/cost_rate"], too_risky(run)
    y = results.get("surface/y", cost)
    if len(varied) == 1:
        axes.plot(x, cost, color=COLOURS[0])
        axes.set(
            ylabel=_cost_label(run), ylim=(0, min(np.nanmax(cost), 4 * np.nanmin(cost)) * 1.05 or 1)
        )
    else:
        columns, rows = np.unique(x), np.unique(y)
        least = max(np.nanmin(cost), 1e-300)
        norm = LogNorm(least, np.clip(np.nanmax(cost), 1.01 * least, 10 * least))
        edges = (_edges(v, axis["log"]) for v, axis in zip((columns, rows), varied, strict=True))
        grid = cost.reshape(len(columns), len(rows)).T
        mesh = axes.pcolormesh(*edges, grid, norm=norm, cmap="YlGnBu", rasterized=True)
        _plain_log(figure.colorbar(mesh, label=_cost_label(run), extend="max").ax.yaxis)
    axes.plot(x[missed], y[missed], "x", color=MUTED, markersize=4)
    for row, style in _marked(run):
        if row["policy"]["model"] == run.study["policy"]["model"]:
            point = [*(row["policy"].get(axis["option"]) for axis in varied), row["cost_rate"]]
            axes.plot(*point[:2], **style)
    for letter, axis in zip("xy", varied, strict=False):
        name = option_name(run.study["policy"]["model"], axis["option"])
        label = _wrapped(titled(name, run.units.get(f"results/surface/{letter}")), 40, 2)
        axes.set(**{f"{letter}label": label, f"{letter}scale": "log" if axis["log"] else "linear"})
        if axis["log"]:
            _plain_log(getattr(axes, f"{letter}axis"))
    _legend(figure, axes)


def _edges(values: NDArray[Any], log: bool) -> NDArray[Any]:
    at = np.log(values) if log else values
    ends = (at[[1, -2]] - at[[0, -1]]) / 2 if len(at) > 1 else np.array([0.5, -0.5])
    edges = np.r_[at[0] - ends[0], (at[1:] + at[:-1]) / 2, at[-1] - ends[1]]
    return np.asarray(np.exp(edges) if log else edges)


def _measure(run: wc.Run) -> str:
    """The figure of risk that has a limit, or else one that every policy has."""
    hidden = np.isfinite(run.results["policies/pfd_avg"]).all()
    return next(iter(_limits(run)), "pfd_avg" if hidden else "risk")


def _row_names(run: wc.Run) -> list[str]:
    return [_wrapped(row["name"], 40, 3) for row in policies(run)[:MOST_ROWS]]


def height_of_rows(run: wc.Run) -> float:
    """In inches."""
    names = _row_names(run)
    return 0.9 + len(names) * (0.24 + 0.16 * max(name.count("\n") for name in names))


def draw_policies(run: wc.Run, figure: "Figure") -> None:
    rows, measure, most = policies(run)[:MOST_ROWS], _measure(run), _limits(run)
    costed = run.summary["cost_rate"] is not None
    risk, *others = figure.subplots(1, 1 + costed, sharey=True, squeeze=False)[0]
    values = np.array([row[measure] for row in rows], float)
    risk.plot(values, range(len(rows)), "o", color=COLOURS[0])
    if measure in most:
        risk.axvline(most[measure], color=DANGER, linestyle=":", label="limit")
    if (values > 0).all():
        risk.set_xscale("log")
        risk.tick_params(axis="x", which="minor", labelbottom=values.max() < 4 * values.min())
        risk.tick_params(axis="x", which="both", labelrotation=30)
    risk.set_yticks(range(len(rows)), _row_names(run), fontsize="small")
    risk.set(xlabel=_RISKS[measure], ylim=(len(rows) - 0.5, -0.5))
    for cost in others:
        cost.barh(range(len(rows)), [row["cost_rate"] for row in rows], 0.6, color=COLOURS[1])
        cost.set_xlabel(_cost_label(run))
    _legend(figure, risk)


def height_of_panels(panels: int) -> float:
    """In inches."""
    return 0.6 + 1.35 * -(-panels // _ACROSS)


def draw_curves(run: wc.Run, figure: "Figure") -> None:
    """A panel for each policy, all on one scale."""
    results, summary = run.results, run.summary
    rows = [summary, *summary["compared"], *filter(None, [summary["present"]])]
    time, curves = results["curves/time"], results["curves/pfd"]
    grid = figure.subplots(-(-len(curves) // _ACROSS), _ACROSS, sharex=True, sharey=True)
    for position, axes in enumerate(grid.flat):
        if position >= len(curves):
            axes.set_visible(False)
            grid.flat[position - _ACROSS].tick_params(labelbottom=True)
            continue
        row = rows[position]
        axes.plot(time, curves[position], linewidth=0.9, rasterized=len(time) > 1000)
        axes.axhline(row["pfd_avg"], color=COLOURS[0], linestyle="--", linewidth=1)
        axes.set_title(_wrapped(policy_name(run, row), 36, 2), fontsize="small")
    axes.set(xlim=(0, time[-1]), ylim=0)
    axes.locator_params(nbins=3)
    if 0 < 30 * (least := curves.max(axis=1).min()) < curves.max():
        axes.set(yscale="log", ylim=(least / 30, 2 * curves.max()))
        axes.locator_params("y", numticks=4)
        axes.minorticks_off()
    axes.yaxis.set_major_formatter(lambda value, _: number(value))
    figure.supxlabel(titled(f"time from {origin(summary)}", summary["time_unit"]), size="medium")
    figure.supylabel("PFD", size="medium")


def draw_trade_off(run: wc.Run, figure: "Figure") -> None:
    axes, results, most = figure.subplots(), run.results, _limits(run)
    measure = _measure(run)
    if "surface/x" in results:
        risk, cost = results[f"surface/{measure}"], results["surface/cost_rate"]
        axes.plot(risk, cost, ".", color=MUTED, markersize=3.5, alpha=0.6)
    compared = [row for row in run.summary["compared"] if row[measure] is not None]
    for i, row in enumerate(compared):
        named = len(compared) <= _NAMED
        label = _wrapped(policy_name(run, row), 40, 2) if named else "compared" if i == 0 else None
        colour, marker = (
            (COLOURS[i % len(COLOURS)], "oD"[i // len(COLOURS)]) if named else (COLOURS[0], "o")
        )
        axes.plot(row[measure], row["cost_rate"], marker, color=colour, label=label, zorder=4)
    for row, style in _marked(run):
        if row[measure]:
            axes.plot(row[measure], row["cost_rate"], **style)
    if measure in most:
        axes.axvline(most[measure], color=DANGER, linestyle=":", label="limit")
    axes.set(xlabel=_RISKS[measure], ylabel=_cost_label(run))
    risks, costs = results[f"policies/{measure}"], results["policies/cost_rate"]
    for letter, values, reach in (("x", risks, 1e4), ("y", costs, 30)):
        if len(positive := values[values > 0]):
            getattr(axes, f"set_{letter}scale")("log", nonpositive="mask")
            low, high = getattr(axes, f"get_{letter}lim")()
            limits = max(low, positive.min() / reach), min(high, positive.max() * reach)
            axes.set(**{f"{letter}lim": limits})
            _plain_log(getattr(axes, f"{letter}axis"))
    _legend(figure, axes)


def _legend(figure: "Figure", axes: "Axes") -> None:
    if axes.get_legend_handles_labels()[0]:
        figure.legend(loc="outside upper center", ncols=3)
