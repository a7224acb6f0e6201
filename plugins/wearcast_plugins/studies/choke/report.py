"""The report of a choke study."""

from collections.abc import Mapping
from functools import partial
from itertools import compress
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import (
    Cell,
    backtest_sections,
    life_brief,
    lives_section,
    number,
    policy_sections,
    urgency,
    with_actions,
)
from wearcast_plugins.studies.choke import figures

_DRAWN = 6


def brief(run: wc.Run) -> Brief:
    return with_actions(run, _erosion_brief(run))


def _erosion_brief(run: wc.Run) -> Brief:
    general, (first, *others) = life_brief(run), run.summary["assets"]
    if others:
        return general
    at = "" if (opening := first["reference_opening"]) is None else f" at {opening:.3g} % opening"
    level = f"Cv{at} is {number(abs(first['level']))} {'below' if first['level'] < 0 else 'above'}"
    answer = first["reason"] if first["status"] == "no-trend" else general.headline
    assert general.table is not None
    shown = [name != "reason" for name in general.table.header]
    header, row = (
        list(compress(general.table.header, shown)),
        list(compress(general.table.rows[0], shown)),
    )
    return Brief(f"{level} its baseline. {answer}", Table(header, [row], general.table.caption))


def sections(run: wc.Run) -> list[Section]:
    order = urgency(run.results["assets/status"], run.results["assets/q05"]).tolist()
    estimated = set(run.results["readings/asset"].tolist())
    found = [_choke(run, asset) for asset in [i for i in order if i in estimated][:_DRAWN]]
    return [
        *lives_section(run),
        *policy_sections(run),
        *found,
        _left_out(run, order),
        *backtest_sections(run),
    ]


def _choke(run: wc.Run, asset: int) -> Section:
    row = run.summary["assets"][asset]
    blocks: list[str | Table | Figure] = []

    def add(draw: Any, caption: str, height: float = 3.4) -> None:
        blocks.append(Figure(caption, partial(draw, run, asset), height))

    if np.isfinite(figures.part(run, "readings", asset)["opening"]).any():
        add(
            figures.draw_characteristic,
            "Cv follows the opening. Erosion shows as later readings above earlier ones. The "
            "baseline is the vendor's curve, or else the curve fitted to the start of the record.",
        )
    add(
        figures.draw_deviation,
        "The deviation from the baseline at each day's own opening (raw), and at the reference "
        "opening (adjusted). The trends are Nadaraya–Watson means, which lag at the end; today's "
        "level is a Kalman estimate, with its 90 % interval.",
    )
    if figures.part(run, "surface", asset):
        add(
            figures.draw_surface,
            "The smoothed deviation over time and opening. It is least certain far from the dots, "
            "which show where the valve ran.",
        )
    caption = "The path to the threshold."
    if figures.part(run, "band", asset):
        caption += " The band holds 90 % of the paths that the model simulates from its start."
    add(figures.draw_forecast, caption, 3.0)
    if len((compared := figures.part(run, "comparison", asset)).get("error", ())) > 1:
        names = ["candidate", "parameters", "error", "verdict"]
        cells = zip(*(compared[name].tolist() for name in names), strict=True)
        blocks.append(
            Table(
                ["orders of f and g", "parameters", "mean error", ""],
                [[name, size, number(error, 5), verdict] for name, size, error, verdict in cells],
                "Model comparison. f is the effect of the opening and g the growth. Each candidate "
                "was fitted to random subsets, and scored on the whole record.",
            )
        )
    blocks.append(
        Table(
            ["estimate", "value"],
            _estimates(row, run.summary["time_unit"]),
            "A figure after ± is a standard error.",
        )
    )
    return Section(
        "Erosion" if len(run.summary["assets"]) == 1 else f"Erosion of {row['asset']}", blocks
    )


def _estimates(row: Mapping[str, Any], time_unit: str | None) -> list[list[Cell]]:
    per = f"[Cv per {time_unit or 'time unit'}]"
    rows: list[list[Cell]] = [
        [
            "level today [Cv]",
            f"{number(row['level'])} ± {number(row['level_sd'], 2)}",
        ],
        [f"rate {per}", f"{number(row['rate'])}, at most {number(row['largest_rate'])} (95 %)"],
    ]
    groups: list[tuple[str, Any, Any]] = [
        ("indicator", row["indicator_params"], row["indicator_standard_errors"]),
        ("soft sensor", row.get("soft_sensor"), {}),
        (f"{row['model']} model", row["params"], {}),
    ]
    for label, params, errors in groups:
        for name, value in (params or {}).items():
            cells = [c if isinstance(c, str) else number(c, 4) for c in np.ravel(value).tolist()]
            for i, error in enumerate(np.ravel(errors.get(name, [])).tolist()):
                cells[i] += f" ± {number(error, 2)}"
            rows.append([f"{label}: {name.replace('_', ' ')}", ", ".join(cells[:20]) or "none"])
    return rows


def _left_out(run: wc.Run, order: list[int]) -> Section:
    rows: list[list[Cell]] = []
    for asset in (run.summary["assets"][i] for i in order):
        tally = sorted(asset["left_out"].items(), key=lambda item: -item[1])
        total = sum(asset["left_out"].values())
        reasons = "; ".join(f"{why}: {rows:,}" for why, rows in tally)
        rows.append([asset["asset"], asset["readings"], total, reasons])
    caption = "A row counts under the first reason that applies to it."
    return Section("Rows left out", [Table(["asset", "used", "left out", "why"], rows, caption)])
