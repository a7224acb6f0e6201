"""The report of a campaign study."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table, literal
from wearcast.studies._shared import (
    COLOURS,
    DANGER,
    MUTED,
    Cell,
    Chart,
    Charts,
    FleetTable,
    count,
    days,
    lifetime_sections,
    listing,
    number,
    titled,
)
from wearcast_plugins.studies.campaign.results import LIKELY

_MOST_DRAWN = 40  # assets in the timeline


def brief(run: wc.Run) -> Brief:
    found = run.summary
    booked = [window for window in found["windows"] if window["jobs"]]
    text = "Book no campaign."
    if booked:
        times = listing((one["date"] or number(one["time"], 4) for one in booked), 8)
        text = (
            f"Book {count(len(booked), 'campaign')}, "
            f"{'on' if found['as_of'] else 'at ' + found['time_unit']} {times}, for "
            f"{sum(one['jobs'] for one in booked):,} of {count(len(found['assets']), 'asset')}."
        )
    text += f" The expected present cost is {_money(found['cost'], found)}"
    if abs(saving := found["saving"]) > 1e-6 * found["cost"]:
        side = "less" if saving > 0 else "more"
        text += f", {_money(abs(saving), found, 3)} {side} than with a vessel for each job"
    if failed := sum(row["status"] == "failed" for row in found["assets"]):
        text += f". {count(failed, 'asset')} must be repaired now"
    if exposed := sum(row["status"] == "ok" and row["risk"] > LIKELY for row in found["assets"]):
        text += f". {count(exposed, 'asset')} will probably fail before any job"
    if limits := {job["max_risk"] for job in _jobs(run) if "max_risk" in job}:
        ends = " to ".join(number(100 * most) for most in sorted({min(limits), max(limits)}))
        where = "" if all("max_risk" in job for job in _jobs(run)) else ", where one is set,"
        text += f". The limit on the probability of failure before a job{where} is {ends} %"
        risks = {row["asset"]: row["risk"] for row in _in_order(found) if row["status"] == "ok"}
        above = [name for name, risk in risks.items() if round(risk / max(limits), 3) > 1]
        if where and above:
            text += f". None is set for {listing(above)}, whose probability is higher"
    assets = _in_order(found)
    rows: list[list[Cell]] = [
        [
            row["asset"],
            _job(row),
            _due(row),
            row["risk"] and 100 * row["risk"],
            row["cost"],
        ]
        for row in assets
    ]
    due = "due" if found["as_of"] else titled("due", found["time_unit"])
    header = ["asset", "job", due, "probability of failure [%]"]
    header.append(titled("present cost", found["currency"]))
    caption = "The probability is that of failure before the job, or else in the budget's years."
    return Brief(f"{text}.", FleetTable(header, rows, caption, charts=_charts(run, assets)))


def _jobs(run: wc.Run) -> list[dict[str, Any]]:
    return [*run.study.get("asset", []), *run.study.get("forecast", [])]


def _charts(run: wc.Run, assets: list[dict[str, Any]]) -> Charts:
    """What each asset would cost with its job in each window."""
    found, as_of = run.summary, run.summary["as_of"]
    position = {row["asset"]: i for i, row in enumerate(found["assets"])}
    costs = run.results["choices/cost"].reshape(len(position), -1)[:, :-1]
    time = days(run.results["windows/date"]) if as_of else run.results["windows/time"]

    def chart(row: int) -> Chart:
        own = assets[row]
        due = float(days(own["due_date"])) if as_of else own["window"]
        booked = own["window"] is not None
        return Chart([(time, costs[position[own["asset"]]])], due=due if booked else None)

    across = "window" if as_of else titled("window", found["time_unit"])
    names = "its cost with the job in each window that is allowed", "", "its job"
    return Charts(chart, across, titled("present cost", found["currency"]), bool(as_of), names)


def _money(amount: float, found: Mapping[str, Any], digits: int = 4) -> str:
    return f"{number(amount, digits)} {found['currency'] or ''}".strip()


def _in_order(found: Mapping[str, Any]) -> list[dict[str, Any]]:
    """The failed and the unknown first, then by the time of the job and the risk."""
    rank = {"failed": 0, "skipped": 1}
    return sorted(
        found["assets"],
        key=lambda row: (
            rank.get(row["status"], 2),
            np.inf if row["due"] is None else row["due"],
            -(row["risk"] or 0),
        ),
    )


def _job(row: Mapping[str, Any]) -> str:
    if row["window"] is not None:
        return "campaign"
    words = {"failed": "repair now", "skipped": "no forecast", "no-trend": "no trend"}
    deferred = "deferred, if it lasts" if (row["risk"] or 0) > LIKELY else "deferred"
    return words.get(row["status"], "run to failure" if row["due"] is None else deferred)


def _shown(probability: float) -> str:
    return "< 0.1" if probability < 1e-3 else number(100 * probability, 2)


def _due(row: Mapping[str, Any]) -> Cell:
    due: Cell = row["due_date"] or row["due"]
    return due


def sections(run: wc.Run) -> list[Section]:
    found, money = run.summary, run.summary["currency"]
    shown = _in_order(found)[:_MOST_DRAWN]
    caption = "Each asset's job, and its probability of failure until then."
    caption += " Solid lines mark the booked windows."
    if len(shown) < len(found["assets"]):
        caption += f" These are the first {len(shown)} assets."
    timeline = Figure(caption, partial(_draw_timeline, found, shown), 1.3 + 0.22 * len(shown))
    rows: list[list[Cell]] = [
        [one["date"] or one["time"], one["jobs"], one["capacity"] or "", one["mobilisation"]]
        for one in found["windows"]
    ]
    header = ["date" if found["as_of"] else titled("time", found["time_unit"]), "jobs", "capacity"]
    proof = f"No plan can cost over {100 * found['gap']:.2g} % less."
    proof = "No plan costs less." if found["status"] == "optimal" else proof
    separate = _money(found["separate_cost"], found)
    caption = f"{proof} Each job in its best window, with its own vessel, would cost {separate}."
    windows = Table([*header, titled("mobilisation", money)], rows, caption)

    parts = ["mobilisation", "preventive", "corrective", "cost"]
    rows = [[str(y["year"]), *(y[k] for k in [*parts, "jobs", "failures"])] for y in found["years"]]
    header = ["year", *(titled(part, money) for part in [*parts[:3], "total"]), "jobs", "failures"]
    years = Table(header, rows, "Expected and undiscounted, for the present assets.")
    budget = Figure("The expected cost of each year.", partial(_draw_budget, found), 2.8)
    spares = (
        f"{number(found['failures'])} failures are expected in the budget's years. A stock of "
        f"{found['spares']:,} covers them with a probability of "
        f"{number(100 * found['spares_probability'])} %."
    )
    stock = Figure("The probability that a stock suffices.", partial(_draw_stock, run), 2.4)
    return [
        Section("Timeline", [timeline, windows]),
        Section("Budget", [budget, years]),
        Section("Spares", [spares, stock]),
        *lifetime_sections(run),
    ]


def _draw_timeline(found: Mapping[str, Any], rows: list[dict[str, Any]], figure: Any) -> None:
    axes, windows = figure.subplots(), found["windows"]
    end = 1.2 * windows[-1]["time"] or 1.0
    for window in windows:
        style = {"color": COLOURS[0]} if window["jobs"] else {"color": MUTED, "linestyle": ":"}
        axes.axvline(window["time"], linewidth=1, **style)
    for line, row in enumerate(rows):
        job, due = _job(row), min(end if row["due"] is None else row["due"], end)
        due = 0 if row["cost"] is None else due
        marker = {"campaign": "o", "repair now": "X", "no forecast": "$?$"}.get(job, ">")
        colour = {"campaign": COLOURS[0], "repair now": DANGER}.get(job, "dimgrey")
        axes.plot(
            [0, due], [line, line], color=colour, alpha=0.25, linewidth=5, solid_capstyle="butt"
        )
        axes.plot(due, line, marker=marker, color=colour, clip_on=False)
        risk = "" if row["risk"] is None else f"{_shown(row['risk'])} %"
        label = {"campaign": risk, "repair now": job}.get(job, f"{job} {risk}")
        axes.annotate(label, (due, line), (7, 0), textcoords="offset points", va="center", size=9)
    axes.set_yticks(range(len(rows)), [literal(row["asset"]) for row in rows])
    axes.set(xlim=(0, 1.22 * end), ylim=(len(rows) - 0.4, -0.6))
    axes.grid(visible=False)
    if found["as_of"]:
        ticks = windows[:: 1 + len(windows) // 13]
        axes.set_xticks([one["time"] for one in ticks], [one["date"] for one in ticks], rotation=30)
    else:
        axes.set_xlabel(titled("time from now", found["time_unit"]))


def _draw_budget(found: Mapping[str, Any], figure: Any) -> None:
    axes, years = figure.subplots(), found["years"]
    below = np.zeros(len(years))
    for part, colour in zip(
        ("mobilisation", "preventive", "corrective"), (*COLOURS[:2], DANGER), strict=True
    ):
        heights = np.array([year[part] for year in years])
        axes.bar([year["year"] for year in years], heights, 0.6, below, color=colour, label=part)
        below += heights
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.set(xlabel="year", ylabel=literal(titled("cost", found["currency"])))
    figure.legend(loc="outside right upper")


def _draw_stock(run: wc.Run, figure: Any) -> None:
    axes, spares = figure.subplots(), run.results["stock/spares"]
    colours = np.where(spares == run.summary["spares"], COLOURS[0], MUTED)
    axes.bar(spares, 100 * run.results["stock/probability"], 0.6, color=colours)
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.set(xlabel="spares", ylabel="probability [%]", ylim=(0, 100))
