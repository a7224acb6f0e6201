"""The report of a choke study."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import (
    Cell,
    backtest_sections,
    by_urgency,
    life_brief,
    lives_section,
    number,
    policy_sections,
)
from wearcast_plugins.studies.choke import figures

_DRAWN = 6


def brief(run: wc.Run) -> Brief:
    (first, *others), state = run.summary["assets"], ""
    if not others and first["level"] is not None:
        opening, side = first["reference_opening"], "below" if first["level"] < 0 else "above"
        at = "" if opening is None else f" at {opening:.3g} % opening"
        state = f"Cv{at} is {number(abs(first['level']))} {side} its baseline."
    names = [name for name in ("asset", "age", "level") if f"path/{name}" in run.results]
    record = {name: run.results[f"path/{name}"] for name in names}
    return life_brief(run, record, ("operating age", figures.DEVIATION), state)


def sections(run: wc.Run) -> list[Section]:
    order = by_urgency(run).tolist()
    read = set(run.results["readings/asset"].tolist())
    estimated = [asset for asset in order if asset in read]
    found = [section for asset in estimated[:_DRAWN] for section in _choke(run, asset)]
    if len(estimated) > _DRAWN:
        more = f"These figures are of the {_DRAWN} most urgent of {len(estimated):,} chokes."
        found[0] = Section(found[0].title, [more, *found[0].blocks])
    return [
        *found,
        *lives_section(run),
        *policy_sections(run),
        *backtest_sections(run),
        _left_out(run, order),
    ]


def _choke(run: wc.Run, asset: int) -> list[Section]:
    """What a manager needs, and then the estimates behind it."""
    row = run.summary["assets"][asset]

    def figure(draw: Any, caption: str, height: float = 3.4) -> Figure:
        return Figure(caption, partial(draw, run, asset), height)

    caption = "Erosion raises the flow coefficient (Cv) toward the threshold."
    if figures.part(run, "band", asset):
        caption += " The band holds 90 % of the paths that the model simulates from its start."
    shown = [figure(figures.draw_forecast, caption)]
    if np.isfinite(figures.part(run, "readings", asset)["opening"]).any():
        caption = (
            "Cv follows the opening. Erosion shows as later readings above earlier ones. The "
            "baseline is the vendor's curve, or else the curve fitted to the start of the record."
        )
        shown.append(figure(figures.draw_characteristic, caption))
    caption = (
        "The deviation from the baseline at each day's own opening (raw), and at the reference "
        "opening (adjusted). The trends are Nadaraya–Watson means, which lag at the end; today's "
        "level is a Kalman estimate, with its 90 % interval."
    )
    details: list[Table | Figure] = [figure(figures.draw_deviation, caption)]
    if figures.part(run, "surface", asset):
        caption = (
            "The smoothed deviation over time and opening. It is least certain far from the dots, "
            "which show where the valve ran."
        )
        details.append(figure(figures.draw_surface, caption))
    if len((compared := figures.part(run, "comparison", asset)).get("error", ())) > 1:
        names = ["candidate", "parameters", "error", "verdict"]
        cells = zip(*(compared[name].tolist() for name in names), strict=True)
        details.append(
            Table(
                ["orders of f and g", "parameters", "mean error [Cv]", "verdict"],
                [[name, size, number(error, 5), verdict] for name, size, error, verdict in cells],
                "Model comparison. f is the effect of the opening and g the growth. Each candidate "
                "was fitted to random subsets, and scored on the whole record.",
            )
        )
    estimates = _estimates(row, run.summary["time_unit"])
    details.append(Table(["estimate", "value"], estimates, "A figure after ± is a standard error."))
    of = "" if len(run.summary["assets"]) == 1 else f" of {row['asset']}"
    return [
        Section(f"Erosion{of}", shown),
        Section(f"How the erosion{of} was estimated", details, folded=True),
    ]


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
    table = Table(["asset", "rows used", "rows left out", "why"], rows, caption)
    return Section("Rows left out", [table], folded=True)
