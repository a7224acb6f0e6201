"""The figures of one choke."""

from typing import TYPE_CHECKING, Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import COLOURS, DANGER, MUTED, Arrays, draw_life, titled

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DEVIATION = "rise in flow coefficient [Cv]"
_POINTS = 4000
_BAND = "#b9d7ea"


def part(run: wc.Run, group: str, asset: int) -> Arrays:
    """The asset's rows of a group of results; empty if it has none."""
    mine = np.flatnonzero(run.results.get(f"{group}/asset", np.empty(0)) == asset)
    mine = mine[np.linspace(0, len(mine) - 1, min(len(mine), _POINTS)).astype(np.intp)]
    names = [name for name in run.results if name.startswith(f"{group}/") and len(mine)]
    return {name.partition("/")[2]: run.results[name][mine] for name in names}


def _age(run: wc.Run) -> str:
    return titled("operating age", run.summary["time_unit"])


def _dots(axes: Any, x: Any, y: Any, **style: Any) -> Any:
    size = 14 if len(x) < 150 else 6
    return axes.scatter(x, y, s=size, linewidths=0, rasterized=len(x) > 300, **style)


def _without_outliers(axes: Any, *series: Any) -> None:
    low, high = np.quantile(np.concatenate(series), [0.002, 0.998])
    if high > low:
        axes.set_ylim(low - 0.15 * (high - low), high + 0.15 * (high - low))


def draw_characteristic(run: wc.Run, asset: int, figure: "Figure") -> None:
    axes, readings = figure.subplots(), part(run, "readings", asset)
    dots = _dots(axes, readings["opening"], readings["cv"], c=readings["age"], cmap="viridis")
    if baseline := part(run, "baseline", asset):
        margin = 0.15 * np.ptp(readings["opening"]) + 2
        near = np.abs(baseline["opening"] - np.clip(baseline["opening"], *_ends(readings))) < margin
        axes.plot(baseline["opening"][near], baseline["cv"][near], color=DANGER, label="baseline")
    if np.isfinite(reference := run.results["assets/reference_opening"][asset]):
        axes.axvline(reference, color=MUTED, linestyle=":", label="reference opening")
    axes.set(xlabel="opening [%]", ylabel="flow coefficient [Cv]")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="upper left")
    figure.colorbar(dots, label=_age(run))


def _ends(readings: Arrays) -> tuple[float, float]:
    return readings["opening"].min(), readings["opening"].max()


def draw_deviation(run: wc.Run, asset: int, figure: "Figure") -> None:
    axes, r = figure.subplots(), part(run, "readings", asset)
    if not np.allclose(r["deviation"], r["adjusted"]):
        _dots(axes, r["age"], r["deviation"], color=COLOURS[1], alpha=0.55, label="raw")
        axes.plot(r["age"], r["deviation_trend"], "--", color="#a86f00", label="raw, trend")
    if (r["q95"] > r["q05"]).any():
        band = r["age"], r["q05"], r["q95"]
        axes.fill_between(*band, color=_BAND, linewidth=0, rasterized=True, label="5 to 95 %")
    _dots(axes, r["age"], r["adjusted"], color=COLOURS[0], alpha=0.55, label="adjusted")
    axes.plot(r["age"], r["trend"], color="#003a5c", label="adjusted, trend")
    today = r["age"][-1], run.results["assets/level"][asset]
    error = 1.645 * run.results["assets/level_sd"][asset]
    axes.errorbar(*today, error, fmt="o", color=DANGER, capsize=3, label="today")
    _without_outliers(axes, r["deviation"], r["adjusted"], r["q05"], r["q95"])
    axes.set(xlabel=_age(run), ylabel=DEVIATION)
    figure.legend(loc="outside right upper")


def draw_surface(run: wc.Run, asset: int, figure: "Figure") -> None:
    axes, readings = figure.subplots(), part(run, "readings", asset)
    surface = {name: held[0] for name, held in part(run, "surface", asset).items()}
    reach = float(np.abs(surface["level"]).max()) or 1.0
    filled = axes.contourf(
        surface["age"],
        surface["opening"],
        surface["level"],
        16,
        cmap="RdBu_r",
        vmin=-reach,
        vmax=reach,
    )
    _dots(axes, readings["age"], readings["opening"], color="#1d2730", alpha=0.6)
    axes.set(xlabel=_age(run), ylabel="opening [%]")
    figure.colorbar(filled, label=DEVIATION)


def draw_forecast(run: wc.Run, asset: int, figure: "Figure") -> None:
    axes, path = figure.subplots(), part(run, "path", asset)
    if band := part(run, "band", asset):
        limits = band["age"], band["q05"], band["q95"]
        axes.fill_between(*limits, color="#dce8f1", linewidth=0, label="model, 5 to 95 %")
        axes.plot(band["age"], band["q50"], "--", color="#41617a", label="model, median")
    low, middle, high = run.results["threshold"]
    if "assets/threshold" in run.results:
        low = middle = high = run.results["assets/threshold"][asset]
    axes.axhspan(low, high, color=DANGER, alpha=0.13, linewidth=0)
    axes.axhline(middle, color=DANGER, label="threshold")
    marker = "o" if len(path["age"]) <= 60 else ""
    axes.plot(path["age"], path["level"], marker=marker, markersize=3, label="level")
    if run.results["assets/status"][asset] == "ok":
        draw_life(run, asset, float(path["age"][0]), axes, COLOURS[1])
    axes.set(xlabel=_age(run), ylabel=DEVIATION)
    figure.legend(loc="outside right upper")
