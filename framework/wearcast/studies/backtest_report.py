"""The part of a report that shows what `studies.backtesting` found."""

import math
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from wearcast.core.errors import count
from wearcast.report.figures import COLOURS, DANGER, literal
from wearcast.report.page import Cell, Figure, Section, Table, amount, span, titled
from wearcast.store.record import Run
from wearcast.studies.policy_words import level_unit

if TYPE_CHECKING:
    import matplotlib.figure

_PANELS, _ACROSS = 6, 3


def backtest_sentence(run: Run) -> str:
    """How the model would have done, or nothing if the study has no backtest."""
    if not (scores := run.summary.get("backtest")):
        return ""
    level = run.study["backtest"].get("level")
    aim = "" if level is None else f" to the level {amount(level, level_unit(run), 6)},"
    return (
        f"In a backtest{aim} of {count(scores['forecasts'], 'forecast')} for "
        f"{count(scores['assets'], 'asset')}, the 90 % interval held the true life in "
        f"{100 * scores['coverage']:.0f} %."
    )


def backtest_sections(run: Run) -> list[Section]:
    if not (scores := run.summary.get("backtest")):
        return []
    margin = f"{100 * scores['alpha']:g} %"
    horizon = span(scores["prognostic_horizon"], run.summary["time_unit"])
    text = (
        f"{backtest_sentence(run)} No forecast knew the asset's later readings. From "
        f"{horizon} before the end, on average, the median stayed within {margin} of the whole "
        "life: that is the prognostic horizon."
    )
    rows = [_row(f"{100 * group['share']:g} %", group) for group in scores["by_share"]]
    table = Table(
        [
            "share of the life at the forecast",
            "forecasts",
            "coverage [%]",
            "α-λ accuracy [%]",
            "pinball loss",
        ],
        [*rows, _row("all", scores)],
        f"Coverage should be near 90 %. The α-λ accuracy is the share of medians within {margin} "
        "of the true remaining life. The pinball loss is relative to the mean remaining life; "
        "lower is better.",
    )
    names = list(dict.fromkeys(run.results["backtest/asset"].tolist()))
    shown = [names[i] for i in np.unique(np.linspace(0, len(names) - 1, _PANELS).astype(int))]
    caption = "Each forecast, against the remaining life that the asset really had."
    if len(shown) < len(names):
        caption += f" These are {len(shown)} of the {len(names)} assets."
    height = 0.8 + 2.2 * math.ceil(len(shown) / _ACROSS)
    blocks: list[str | Table | Figure] = [text, Figure(caption, partial(_draw, run, shown), height)]
    return [Section("Backtest", blocks), Section("Backtest scores", [table], folded=True)]


def _row(label: str, scores: dict[str, Any]) -> list[Cell]:
    loss = math.inf if scores["pinball_loss"] is None else scores["pinball_loss"]
    return [
        label,
        scores["forecasts"],
        100 * scores["coverage"],
        100 * scores["alpha_lambda"],
        loss,
    ]


def _draw(run: Run, names: list[str], figure: "matplotlib.figure.Figure") -> None:
    alpha, unit = run.summary["backtest"]["alpha"], run.summary["time_unit"]
    down, across = math.ceil(len(names) / _ACROSS), min(len(names), _ACROSS)
    for place, name in enumerate(names, 1):
        axes, mine = figure.add_subplot(down, across, place), run.results["backtest/asset"] == name
        age, truth, *life = (
            run.results[f"backtest/{key}"][mine]
            for key in ("age", "true_life", "q05", "q50", "q95")
        )
        top = min(1.1 * max(truth.max(), np.max(life)), 3 * truth.max())
        low, middle, high = np.minimum(life, 2 * top)
        ends, left = np.array([age[0], age[0] + truth[0]]), np.array([truth[0], 0])
        cone = (1 - alpha) * left, (1 + alpha) * left
        label = f"within {100 * alpha:g} %"
        axes.fill_between(ends, *cone, color=DANGER, alpha=0.1, linewidth=0, label=label)
        axes.plot(ends, left, "--", color=DANGER, label="true remaining life")
        axes.vlines(age, low, high, color=COLOURS[0], alpha=0.5, linewidth=2, label="5 to 95 %")
        axes.plot(age, middle, "o-", color=COLOURS[0], markersize=3, label="median forecast")
        axes.set_ylim(0, top)
        axes.set_title(literal(name), fontsize="medium")
        axes.set_xlabel(titled("age", unit))
        if (place - 1) % across == 0:
            axes.set_ylabel(titled("remaining life", unit))
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
