"""The report of a maintenance study."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import (
    Cell,
    alternative,
    cost_header,
    figures_table,
    lifetime_sections,
    limits_in_words,
    number,
    option_name,
    own_label,
    plain_name,
    policy_in_words,
    policy_name,
    sentence,
    span,
    titled,
)
from wearcast_plugins.studies.maintenance import figures
from wearcast_plugins.studies.maintenance.plot_data import FEW

_REASONS = {
    "optimal": "This is the cheapest policy{within}.",
    "at-bound": "This is the cheapest policy{within}, but it lies at the edge of the search.",
    "run-to-failure": "No preventive work pays: this is the cheapest policy{within}.",
}


def brief(run: wc.Run) -> Brief:
    return Brief(" ".join(_headline(run)), _policies(run))


def _headline(run: wc.Run) -> Iterator[str]:
    """It leads with the cheapest of all the policies shown that meets the limits."""
    summary, limits = run.summary, limits_in_words(run)
    found, present = summary.get("cheapest") or summary, summary["present"]
    asked, status = _same(found, summary), found["status"]
    within = f" that meets the limit ({limits})" if found["meets_ceilings"] else ""
    rule = policy_in_words(run, found)
    rule = f"{label} ({rule})" if (label := own_label(found)) else rule
    rivals = found is not summary and (summary["compared"] or present)
    if status == "infeasible":
        yield f"No policy searched meets the limit ({limits}). The closest is: {rule}."
    elif asked and status == "evaluated" and not rivals:
        yield f"The policy evaluated is: {rule}."
        yield from [f"It meets the limit ({limits})."] * bool(within)
    else:
        rule = f"choose {rule}" if label else rule
        yield f"Keep today's policy: {rule}." if found == present else sentence(rule)
        reason = _REASONS.get(status) if asked else None
        yield (reason or "This is the cheapest policy shown{within}.").format(within=within)
    if limits and not within and status != "infeasible":
        verdict = "misses" if found["meets_ceilings"] is False else "cannot be shown to meet"
        yield f"It {verdict} the limit ({limits})."
    facts = _facts(
        found, summary["time_unit"] or "time unit", "max_risk" in run.study.get("optimize", {})
    )
    yield f"Under it {facts}."
    if present and present["cost_rate"] and present["policy"] != found["policy"]:
        yield f"That is {_change(found, present, 'than', 'as')} today."
        yield from ["Today's policy misses the limit."] * (present["meets_ceilings"] is False)
    own = f"The study's own policy ({policy_name(run, summary)})"
    if not asked and summary["meets_ceilings"] is False:
        yield f"{own} misses the limit."
    elif not asked and found["cost_rate"]:
        yield f"{own} costs {_change(summary, found)}."
    if (found["pfd_avg"] is None) != (summary["pfd_avg"] is None):
        yield "But only one of the two takes a failure to stay hidden."
    than = " than the best control limit here" if found["pfd_avg"] is None else ""
    yield from alternative(run, summary, than)


def _same(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    return all(one[key] == other[key] for key in ("policy", "label"))


def _change(
    one: Mapping[str, Any], other: Mapping[str, Any], than: str = "", like: str = ""
) -> str:
    if not (change := round(100 * (one["cost_rate"] / other["cost_rate"] - 1))):
        return f"about the same {like}".strip()
    return f"{abs(change)} % {'more' if change > 0 else 'less'} {than}".strip()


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


def _policies(run: wc.Run) -> Table:
    found, cheapest = run.summary, run.summary.get("cheapest")
    unit, horizon, rows = found["time_unit"], found["horizon"], figures.policies(run)
    often = f" in {span(horizon, unit)}" if horizon else f" [per {unit or 'time unit'}]"
    columns = {
        "name": "policy",
        "meets_ceilings": "limit",
        "cost_rate": cost_header(found, unit),
        "pfd_avg": "PFDavg",
        "sil": "SIL band",
        "risk": "lives that end in failure [%]",
        "inspections": f"inspections{often}",
        "mean_interval": titled("mean interval", unit),
        "failures": f"failures{often}",
    }
    for row in rows:
        row["risk"] = row["risk"] and 100 * row["risk"]
        row["meets_ceilings"] = {True: "met", False: "missed"}.get(row["meets_ceilings"])
        if cheapest and len(rows) > 1 and _same(row, cheapest):
            row["name"] += " (cheapest)"
    shown = [key for key in columns if any(row[key] is not None for row in rows)]
    cells: list[list[Cell]] = [[row[key] for key in shown] for row in rows]
    per = f"per {unit or 'time unit'}"
    period = (
        f"over {span(horizon, unit)} from {figures.origin(found)}"
        if horizon
        else f"{per} in the long run"
    )
    caption = f"Inspections and failures are the expected numbers {period}."
    if "pfd_avg" in shown:
        caption += " PFDavg is the average probability of failure on demand, and SIL the safety"
        caption += " integrity level in whose band it lies."
    return Table([columns[key] for key in shown], cells, caption)


def sections(run: wc.Run) -> list[Section]:
    found, results = [], run.results
    if (total := len(results["policies/label"])) > FEW:
        caption, drawn = "Each policy of the table above.", min(total, figures.MOST_ROWS)
        caption += f" These are the first {drawn} of {total:,}." * (drawn < total)
        ranking = Figure(caption, partial(figures.draw_policies, run), figures.height_of_rows(run))
        found.append(Section("Policies side by side", [ranking]))
    if "curve/time" in results:
        found.append(Section("Probability of failure on demand (PFD) over time", _curves(run)))
    blocks: list[str | Table | Figure] = []
    if np.isfinite(results.get("surface/cost_rate", np.nan)).any():
        model = run.study["policy"]["model"]
        names = " and the ".join(
            option_name(model, one["option"]) for one in run.summary["surface"]
        )
        caption = f"The cost against the {names}, with the other options held."
        if run.summary.get("risk_interval"):
            caption += " It is approximate, from a few of the fit's parameter sets."
        if figures.too_risky(run).any():
            caption += " Crosses mark the policies that miss the limit."
        blocks.append(Figure(caption, partial(figures.draw_surface, run), 4.0))
    if run.summary["cost_rate"] is not None and (blocks or len(results["policies/label"]) > 1):
        caption = "Cost against risk. Lower left is better."
        caption += " Each grey dot is a policy of the figure above." if blocks else ""
        blocks.append(Figure(caption, partial(figures.draw_trade_off, run), 4.0))
    if blocks:
        found.append(Section("Cost and risk", blocks))
    rule = sentence(policy_in_words(run, run.summary))
    title = f"Expected work and cost: {own_label(run.summary) or 'the policy studied'}"
    found.append(Section(title, [rule, figures_table(run.summary, run.summary)]))
    if "params" in run.summary:
        rows = [
            [plain_name(name), ", ".join(number(x, 6) for x in np.ravel(value).tolist()[:20])]
            for name, value in run.summary["params"].items()
        ]
        caption = "Parameters are in the units of the data."
        if run.summary.get("risk_interval"):
            caption += " These fit best, but the figures are means over all that the readings allow"
            caption += ", and over all the models that were weighed."
        table = Table(["parameter", "value"], rows, caption)
        found.append(Section(f"Model: {run.summary['model']}", [table], folded=True))
    return found + lifetime_sections(run)


def _curves(run: wc.Run) -> list[Figure]:
    caption = "The probability that a demand finds the equipment failed, with its mean dashed."
    total, panels = len(run.results["policies/label"]), len(run.results.get("curves/policy", ()))
    if panels:
        caption += f" These are {panels} of the {total:,} policies." * (panels < total)
        return [
            Figure(caption, partial(figures.draw_curves, run), figures.height_of_panels(panels))
        ]
    if total > 1 + ("curve/present" in run.results):
        caption += " The other policies are in the table above."
    return [Figure(caption, partial(figures.draw_pfd, run), 3.3)]
