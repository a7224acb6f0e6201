"""The report of a maintenance study."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import Cell, figures_table, lifetime_sections, number, span, titled
from wearcast_plugins.studies.maintenance import figures

_OPENINGS = {
    "evaluated": "Under {label},",
    "optimal": "The cheapest policy{within} is {label}. Under it",
    "at-bound": "The cheapest policy{within} is {label}, at the edge of the search. Under it",
    "run-to-failure": "It is cheapest to run to failure, by {label}. Then",
    "infeasible": "No policy searched meets the ceiling. The closest is {label}. Under it",
}


def brief(run: wc.Run) -> Brief:
    return Brief(_headline(run.summary, run.study.get("optimize", {})), _policies(run.summary))


def _headline(summary: Mapping[str, Any], goal: Mapping[str, Any]) -> str:
    """It leads with the cheapest of all the policies shown that meets the limits."""
    found, present = summary.get("cheapest") or summary, summary["present"]
    within = " under the ceiling" if found["meets_ceilings"] else ""
    if asked := all(found[key] == summary[key] for key in ("policy", "label")):
        opening = _OPENINGS[found["status"]].format(label=found["label"], within=within)
    if not asked or (found["status"] == "evaluated" and found is not summary and _rivals(summary)):
        name = f"today's, {found['label']}" if found == present else found["label"]
        opening = f"The cheapest policy shown{within} is {name}. Under it"
    facts = _facts(found, summary["time_unit"] or "time unit", "max_risk" in goal)
    text = f"{opening} {facts}."
    if present and present["cost_rate"] and present["policy"] != found["policy"]:
        text += f" That is {_change(found, present)} than today"
        text += ". Today's misses the ceiling." if present["meets_ceilings"] is False else "."
    if not asked and summary["meets_ceilings"] is False:
        text += f" The study's own, {summary['label']}, misses the ceiling."
    elif not asked and found["cost_rate"]:
        text += f" The study's own, {summary['label']}, costs {_change(summary, found)}."
    if (found["pfd_avg"] is None) != (summary["pfd_avg"] is None):
        text += " But only one of the two takes a failure to stay hidden."
    if other := summary.get("alternative"):
        text += f" The policy {other['label']} would cost {100 * other['saving']:.0f} % less"
        text += " than the best control limit here." if found["pfd_avg"] is None else "."
    return text


def _rivals(summary: Mapping[str, Any]) -> bool:
    return bool(summary["compared"] or summary["present"])


def _change(one: Mapping[str, Any], other: Mapping[str, Any]) -> str:
    change = one["cost_rate"] / other["cost_rate"] - 1
    return f"{100 * abs(change):.0f} % {'more' if change > 0 else 'less'}"


def _facts(found: Mapping[str, Any], unit: str, risk_is_limited: bool) -> str:
    facts = [f"{number(100 * found['risk'])} % of lives end in failure"]
    if (ends := found.get("risk_interval")) and ends[1] > found["risk"]:
        facts[0] += f" (q95 {number(100 * ends[1], 2)} %)"
    if found["pfd_avg"] is not None:
        bands = {None: "too few simulated failures for a SIL band", 0: "short of SIL 1"}
        band = bands.get(found["sil"], f"SIL {found['sil']} band")
        ends = found.get("pfd_interval")
        band += f"; q95 {number(ends[1], 2)}" if ends and ends[1] > found["pfd_avg"] else ""
        risks, facts = facts, [f"PFDavg is {number(found['pfd_avg'])} ({band})"]
        facts += risks if risk_is_limited else []
    if found["mean_interval"]:
        facts.append(f"inspections are {span(found['mean_interval'], unit)} apart on average")
    if found["cost_rate"] is not None:
        money = f" {found['currency']}" if found.get("currency") else ""
        shaky = found["simulated"] and found["standard_error"]
        error = f" ± {number(found['standard_error'], 2)}" if shaky else ""
        facts.append(f"the cost is {number(found['cost_rate'])}{error}{money} per {unit}")
        if found.get("present_value") is not None:
            facts[-1] += f", or {number(found['present_value'])}{money} in present value"
    return ", ".join(facts[:-1]) + f", and {facts[-1]}" if len(facts) > 1 else facts[0]


def _policies(found: Mapping[str, Any]) -> Table:
    unit, horizon = found["time_unit"], found["horizon"]
    today = (
        [found["present"] | {"label": f"today: {found['present']['label']}"}]
        if found["present"]
        else []
    )
    rows = [found, *today, *found["compared"]]
    columns = {
        "label": "policy",
        "pfd_avg": "PFDavg",
        "sil": "SIL",
        "risk": "risk",
        "inspections": "inspections",
        "mean_interval": titled("apart", unit),
        "failures": "failures",
        "cost_rate": "cost rate",
        "meets_ceilings": "ceiling",
    }
    shown = [key for key in columns if any(row[key] is not None for row in rows)]
    words = {True: "met", False: "missed"}
    cells: list[list[Cell]] = [
        [words[row[key]] if isinstance(row[key], bool) else row[key] for key in shown]
        for row in rows
    ]
    per = f"per {unit or 'time unit'}"
    period = (
        f"over {span(horizon, unit)} from {figures.origin(found)}"
        if horizon
        else f"{per} in the long run"
    )
    caption = (
        f"Inspections and failures are {period}. Risk is the share of lives that end in failure."
    )
    return Table([columns[key] for key in shown], cells, caption)


def sections(run: wc.Run) -> list[Section]:
    found, results = [], run.results
    if "curve/time" in results:
        caption = "The probability that a demand finds the equipment failed, with its mean dashed."
        curve = Figure(caption, partial(figures.draw_pfd, run), 3.3)
        found.append(Section("PFD over time", [curve]))
    blocks: list[str | Table | Figure] = []
    if np.isfinite(results.get("surface/cost_rate", np.nan)).any():
        names = " and ".join(axis["option"] for axis in run.summary["surface"])
        caption = f"The cost as {names} vary, with the other options held."
        if run.summary.get("risk_interval"):
            caption += " It is approximate, from a few of the fit's parameter sets."
        if figures.too_risky(run).any():
            caption += " Crosses mark the policies that miss the ceiling."
        blocks.append(Figure(caption, partial(figures.draw_surface, run), 4.0))
    if run.summary["cost_rate"] is not None and (blocks or len(results["policies/label"]) > 1):
        caption = "Cost against risk. Lower left is better."
        caption += " Each grey dot is a policy of the figure above." if blocks else ""
        blocks.append(Figure(caption, partial(figures.draw_trade_off, run), 4.0))
    if blocks:
        found.append(Section("Cost and risk", blocks))
    found.append(Section(run.summary["label"], [figures_table(run.summary, run.summary)]))
    if "params" in run.summary:
        rows = [
            [name, ", ".join(number(x, 6) for x in np.ravel(value).tolist()[:20])]
            for name, value in run.summary["params"].items()
        ]
        caption = "Parameters are in the units of the data."
        if run.summary.get("risk_interval"):
            caption += " These fit best, but the figures are means over all that the readings allow"
            caption += ", and over all the models that were weighed."
        table = Table(["parameter", "value"], rows, caption)
        found.append(Section(f"Model: {run.summary['model']}", [table]))
    return found + lifetime_sections(run)
