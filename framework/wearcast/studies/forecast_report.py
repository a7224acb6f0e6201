"""The parts of a report that show what `studies.forecasting` found."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import count, listing
from wearcast.report.figures import COLOURS, DANGER, MUTED, literal
from wearcast.report.page import Brief, Cell, Figure, Section, Table, number, span, titled
from wearcast.store.record import Run
from wearcast.studies.backtest_report import backtest_sentence
from wearcast.studies.forecasting import QUANTILES, ranking

if TYPE_CHECKING:
    import matplotlib.figure

_BACKGROUND_PATHS = 60
_MOST_FAILED_FIRST = 10  # more would push the working assets out of a shortened table


def _order(run: Run) -> NDArray[np.intp]:
    table = {name.removeprefix("assets/"): values for name, values in run.results.items()}
    return ranking(table, run.summary["time_unit"])


def life_brief(run: Run) -> Brief:
    """The answer, and the assets with the most urgent first."""
    assets, unit = [run.summary["assets"][i] for i in _order(run)], run.summary["time_unit"]
    more = [name for name in ("threshold", "last_date", "q05_date") if name in assets[0]]
    explained = any(a["status"] in ("skipped", "no-trend") for a in assets)
    header = ["asset", "status", titled("age", unit)]
    header += [titled("level", run.units.get("results/assets/level")), *QUANTILES]
    header += [name.replace("_", " ") for name in more]
    failed = sum(asset["status"] == "failed" for asset in assets)
    moved = failed if _MOST_FAILED_FIRST < failed < len(assets) else 0
    rows: list[list[Cell]] = []
    for asset in assets[moved:] + assets[:moved]:
        unknown = None if asset["status"] == "skipped" else np.inf
        life = [unknown if asset[name] is None else asset[name] for name in QUANTILES]
        status = "overdue" if asset["status"] == "ok" and asset.get("overdue") else asset["status"]
        row = [asset["asset"], status, asset["age"], asset["level"], *life]
        row += [asset[name] for name in more]
        rows.append([*row, asset["reason"] or ""] if explained else row)
    caption = (
        f"Remaining life{f' in {unit}s' if unit else ''} from the last reading: "
        "q50 is the median, and there is a 5 % chance of failure before q05, and 5 % after q95."
    )
    if moved:
        caption += f" The {moved:,} failed assets come last."
    if explanation := run.summary.get("explanation"):
        caption += f" {explanation}"
    table = Table([*header, "reason"] if explained else header, rows, caption)
    headline = _headline(assets, unit, run.summary.get("as_of"))
    return Brief(f"{headline} {backtest_sentence(run)}".strip(), table)


def _headline(assets: list[dict[str, Any]], unit: str | None, as_of: str | None) -> str:
    by_status: dict[str, list[dict[str, Any]]] = {}
    for asset in assets:
        by_status.setdefault(asset["status"], []).append(asset)
    single = len(assets) == 1

    def who(status: str) -> str:
        group = by_status[status]
        if single:
            return "The asset" if group[0]["asset"] == "asset" else f"Asset {group[0]['asset']}"
        names = listing(asset["asset"] for asset in group)
        return f"{len(group):,} of {count(len(assets), 'asset')} ({names})"

    sentences = []
    if failed := by_status.get("failed"):
        verb = "has" if len(failed) == 1 else "have"
        sentences.append(f"{who('failed')} {verb} reached the threshold.")
    if working := by_status.get("ok"):
        first = working[0]
        among = "of the others" if failed else "asset"
        subject = who("ok") if single else f"The most urgent {among}, {first['asset']},"
        low, high = first["q05"], first["q95"]
        spread = f"more than {span(low, unit)} with 95 % probability"
        if high is not None:
            spread = f"between {number(low)} and {span(high, unit)} with 90 % probability"
        sentences.append(f"{subject} has about {span(first['q50'], unit)} left: {spread}.")
        if late := [asset["asset"] for asset in working if asset.get("overdue")]:
            sentences.append(
                f"That counts from its last reading, on {first['last_date']}. As of {as_of}, "
                f"{count(len(late), 'asset')} ({listing(late)}) may have reached the threshold."
            )
    if flat := by_status.get("no-trend"):
        verb = "shows" if len(flat) == 1 else "show"
        sentences.append(f"{who('no-trend')} {verb} no trend toward the threshold.")
    if "skipped" in by_status:
        sentences.append(f"{who('skipped')} could not be forecast, and may not be safe.")
    return " ".join(sentences)


def readings_section(run: Run, readings: Mapping[str, NDArray[Any]], label: str) -> Section:
    """`readings` holds `asset` (indices), `age` and `level`; `label` names the level."""
    caption = "The readings, with the most urgent assets in colour."
    if "life/asset" in run.results:
        caption += " The bar on the threshold shows when the first is due, from 5 to 95 %."
    if "band/age" in run.results:
        caption += (
            " The band holds 90 % of the assets that the model simulates from a typical start."
        )
    low, _, high = run.results["threshold"]
    if low != high:
        caption += " The red zone holds 90 % of the failure levels."
    return Section(
        "Readings and model", [Figure(caption, partial(_draw_readings, run, readings, label), 4.3)]
    )


def lives_section(run: Run) -> list[Section]:
    """The distribution of the remaining life, if any asset has one."""
    if "life/asset" not in run.results:
        return []
    caption = "The remaining life of the most urgent assets, from their last readings."
    return [Section("Remaining life", [Figure(caption, partial(_draw_lives, run), 3.3)])]


def life_sections(run: Run) -> list[Section]:
    """The distribution of the remaining life, and the model behind it."""
    rows = [[name, _listed(value, 6)] for name, value in run.summary["params"].items()]
    header, caption = ["parameter", "value"], "Parameters are in the units of the data."
    if run.summary["log_likelihood"] is not None:
        rows.append(["log-likelihood", number(run.summary["log_likelihood"], 6)])
    if intervals := run.summary["param_intervals"]:
        header += ["q05", "q95"]
        caption += " Each lies between its q05 and its q95 with 90 % probability."
        if any(_is_outside(run.summary["params"][name], ends) for name, ends in intervals.items()):
            caption += " The best single value may lie outside, as near the end of its range."
        for row in rows:
            ends = intervals.get(row[0])
            row += [_listed(ends[end], 4) if ends else "" for end in ("q05", "q95")]
    table = Table(header, rows, caption)
    return [*lives_section(run), Section(f"Model: {run.summary['model']}", [table])]


def _listed(value: Any, digits: int) -> str:
    return ", ".join(number(x, digits) for x in np.ravel(value).tolist()[:20])


def _is_outside(value: Any, ends: Mapping[str, float | None]) -> bool:
    low, high = ends["q05"], ends["q95"]
    if not isinstance(value, float) or low is None or high is None:
        return False
    return not low <= value <= high


def _colours(run: Run) -> dict[int, str]:
    """The assets that have a curve, most urgent first."""
    assets = run.results.get("life/asset", np.array([], dtype=np.intp))
    order = np.argsort(np.argsort(_order(run))[assets])
    return dict(zip(assets[order].tolist(), COLOURS, strict=False))


def _draw_readings(
    run: Run, readings: Mapping[str, NDArray[Any]], label: str, figure: "matplotlib.figure.Figure"
) -> None:
    axes, results, colours = figure.subplots(), run.results, _colours(run)
    if "band/age" in results:
        band = results["band/age"], results["band/q05"], results["band/q95"]
        axes.fill_between(*band, color="#dce8f1", linewidth=0, label="model, 5 to 95 %")
        axes.plot(band[0], results["band/q50"], "--", color="#41617a", label="model, median")
    low, middle, high = results["threshold"]
    axes.axhspan(low, high, color=DANGER, alpha=0.13, linewidth=0)
    whose = "threshold of the most urgent" if "assets/threshold" in results else "threshold"
    axes.axhline(middle, color=DANGER, label=whose)
    order = _order(run)
    others = [i for i in order[: _BACKGROUND_PATHS + len(colours)].tolist() if i not in colours]
    for asset in [*others, *colours]:
        mine = readings["asset"] == asset
        name = literal(str(results["assets/asset"][asset]))
        axes.plot(
            readings["age"][mine],
            readings["level"][mine],
            color=colours.get(asset, MUTED),
            linewidth=1.3 if asset in colours else 0.8,
            marker="o" if mine.sum() <= 60 and (asset in colours or len(others) < 20) else "",
            markersize=2.5,
            rasterized=mine.sum() > 500,
            label=name if asset in colours else None,
        )
    for asset, colour in list(colours.items())[:1]:
        age, level = results["assets/age"][asset], results["assets/level"][asset]
        early, due, late = (age + results[f"assets/{name}"][asset] for name in QUANTILES)
        middle = results["assets/threshold"][asset] if "assets/threshold" in results else middle
        axes.plot([age, due], [level, middle], ":", color=colour)
        reach = [early, min(late, due + 2 * (due - age))]
        axes.plot(reach, [middle, middle], color=colour, linewidth=5, alpha=0.7)
    axes.set_xlabel(titled("age", run.summary["time_unit"]))
    axes.set_ylabel(literal(label))
    figure.legend(loc="outside right upper")


def _draw_lives(run: Run, figure: "matplotlib.figure.Figure") -> None:
    density, cumulative = figure.subplots(1, 2, sharex=True)
    results = run.results
    for asset, colour in _colours(run).items():
        row = results["life/asset"].tolist().index(asset)
        time, cdf = results["life/time"][row], results["life/cdf"][row]
        if time[-1] > 0:
            density.plot((time[1:] + time[:-1]) / 2, np.diff(cdf) / np.diff(time), color=colour)
        name = literal(str(results["assets/asset"][asset]))
        cumulative.plot(time, 100 * cdf, color=colour, label=name)
    density.set_ylabel("probability density")
    cumulative.set_ylabel("probability of failure by then [%]")
    for axes in (density, cumulative):
        axes.set_xlabel(titled("time from the last reading", run.summary["time_unit"]))
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
    figure.legend(loc="outside right upper")
