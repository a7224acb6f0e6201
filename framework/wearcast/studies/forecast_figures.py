"""The figures of a forecast, and the chart of each asset."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.units import SECONDS
from wearcast.report.charts import Chart, Charts, days, reach
from wearcast.report.figures import COLOURS, DANGER, MUTED, literal
from wearcast.report.page import titled
from wearcast.store.record import Run
from wearcast.studies.calendar import dates_after
from wearcast.studies.forecasting import QUANTILES, ranking

if TYPE_CHECKING:
    import matplotlib.figure

#: `asset` (rising indices of the assets), `age`, `level`, and perhaps each asset's `origin`.
Record = Mapping[str, NDArray[Any]]
BACKGROUND_PATHS = 60
_YEAR = SECONDS["year"] / SECONDS["day"]


def by_urgency(run: Run) -> NDArray[np.intp]:
    table = {name.removeprefix("assets/"): values for name, values in run.results.items()}
    return ranking(table, run.summary["time_unit"])


def coloured(run: Run) -> dict[int, str]:
    """The assets that have a curve, most urgent first."""
    assets = run.results.get("life/asset", np.array([], dtype=np.intp))
    order = np.argsort(np.argsort(by_urgency(run))[assets])
    return dict(zip(assets[order].tolist(), COLOURS, strict=False))


def _rows(record: Record, asset: int) -> slice:
    # A key of another type would have the whole column converted for each search.
    return slice(*record["asset"].searchsorted(np.array([asset, asset + 1], record["asset"].dtype)))


def threshold_of(run: Run, asset: int) -> float:
    own = run.results.get("assets/threshold")
    return float(run.results["threshold"][1] if own is None else own[asset])


def _ends(run: Run, asset: int) -> list[float]:
    """The ages at q05, the median and q95."""
    age = run.results["assets/age"][asset]
    return [float(age + run.results[f"assets/{name}"][asset]) for name in QUANTILES]


def days_after(start: Any, years: Any) -> Any:
    """The dates that tables give for these lives, as a chart's times: infinite for none."""
    return np.nan_to_num(days(dates_after(start, years)), nan=np.inf)


def asset_charts(run: Run, order: Sequence[int], record: Record, labels: Sequence[str]) -> Charts:
    """For a table of the assets in this order. `labels` name the age and the level."""
    unit, origin = run.summary["time_unit"], record.get("origin")
    starts = np.zeros(len(order)) if origin is None else days(origin)
    scale = 1 if origin is None else SECONDS[unit or "day"] / SECONDS["day"]

    last = starts + scale * run.results["assets/age"]
    lives = np.array([run.results[f"assets/{name}"] for name in QUANTILES])
    ends = last + lives
    if origin is not None:
        ends = days_after(np.floor(np.nan_to_num(last)).astype("M8[D]"), lives * scale / _YEAR)

    def chart(position: int) -> Chart:
        asset = order[position]
        row, mine = run.summary["assets"][asset], _rows(record, asset)
        due = last[asset] + scale * row["due"] if row.get("due") else None
        if due is not None and origin is not None:
            due = days(row["due_date"])
        line = starts[asset] + scale * record["age"][mine], record["level"][mine]
        life = ends[:, asset].tolist() if row["status"] == "ok" else None
        return Chart([line], threshold_of(run, asset), life, due)

    across = titled(labels[0], unit) if origin is None else "date"
    return Charts(chart, across, labels[1], origin is not None)


def draw_life(run: Run, asset: int, first_age: float, axes: Any, colour: str) -> None:
    """When an asset reaches its threshold: a bar that ends in an arrow if it does not fit."""
    age, level = run.results["assets/age"][asset], run.results["assets/level"][asset]
    early, median, late = life = _ends(run, asset)
    limit, end = threshold_of(run, asset), reach(first_age, age, life)
    bar = {"color": colour, "linewidth": 7, "alpha": 0.6, "solid_capstyle": "butt"}
    axes.plot([early, min(late, end)], [limit, limit], label="failure, 5 to 95 %", **bar)
    axes.plot([age, median], [level, limit], ":", color=colour)
    date = run.summary["assets"][asset].get("q50_date")
    axes.plot(median, limit, "k|", markersize=12, label=f"median, {date}" if date else "median")
    if late > end:
        beyond = f"95 % at age {late:,.4g}" if math.isfinite(late) else "95 % is never reached"
        axes.plot(end, limit, ">", color=colour, markersize=11, label=beyond)


def draw_readings(run: Run, record: Record, label: str, figure: "matplotlib.figure.Figure") -> None:
    axes, results, colours = figure.subplots(), run.results, coloured(run)
    if "band/age" in results:
        band = results["band/age"], results["band/q05"], results["band/q95"]
        axes.fill_between(*band, color="#dce8f1", linewidth=0, label="model, 5 to 95 %")
        axes.plot(band[0], results["band/q50"], "--", color="#41617a", label="model, median")
    low, middle, high = results["threshold"]
    axes.axhspan(low, high, color=DANGER, alpha=0.13, linewidth=0)
    whose = "threshold of the most urgent" if "assets/threshold" in results else "threshold"
    axes.axhline(middle, color=DANGER, label=whose)
    urgent = by_urgency(run)[: BACKGROUND_PATHS + len(colours)].tolist()
    others = [i for i in urgent if i not in colours]
    for assets in filter(None, [others, *([asset] for asset in colours)]):
        rows, colour = [_rows(record, asset) for asset in assets], colours.get(assets[0])
        # One line with gaps is drawn much faster than a line for each asset.
        age, level = (
            np.concatenate([np.append(record[name][own], np.nan) for own in rows])
            for name in ("age", "level")
        )
        axes.plot(
            age,
            level,
            color=colour or MUTED,
            linewidth=1.3 if colour else 0.8,
            marker="o" if len(age) <= 61 * len(assets) and len(assets) < 20 else "",
            markersize=2.5,
            rasterized=len(age) > (500 if colour else 5000),
            label=literal(str(results["assets/asset"][assets[0]])) if colour else None,
        )
    for asset, colour in list(colours.items())[:1]:
        draw_life(run, asset, float(record["age"].min()), axes, colour)
    axes.set_xlabel(titled("age", run.summary["time_unit"]))
    axes.set_ylabel(literal(label))
    figure.legend(loc="outside right upper")


def draw_lives(run: Run, figure: "matplotlib.figure.Figure") -> None:
    axes, results = figure.subplots(), run.results
    for asset, colour in coloured(run).items():
        row = results["life/asset"].tolist().index(asset)
        name = literal(str(results["assets/asset"][asset]))
        axes.plot(
            results["life/time"][row], 100 * results["life/cdf"][row], color=colour, label=name
        )
    axes.set_xlabel(titled("time from the last reading", run.summary["time_unit"]))
    axes.set(ylabel="probability of failure [%]", xlim=0, ylim=0)
    figure.legend(loc="outside right upper")
