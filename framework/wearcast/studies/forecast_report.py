"""The parts of a report that show what `studies.forecasting` found."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from wearcast.core.errors import count, listing
from wearcast.report.charts import FleetTable
from wearcast.report.page import (
    Brief,
    Cell,
    Figure,
    Section,
    Table,
    amount,
    number,
    plain_name,
    span,
    titled,
)
from wearcast.store.record import Run
from wearcast.studies import action_report
from wearcast.studies.backtest_report import backtest_sentence
from wearcast.studies.forecast_figures import (
    BACKGROUND_PATHS,
    Record,
    asset_charts,
    by_urgency,
    coloured,
    draw_lives,
    draw_readings,
)
from wearcast.studies.forecasting import QUANTILES
from wearcast.studies.policy_words import level_unit

Row = dict[str, Any]
#: The header of each quantile of a life, and what they mean.
LIFE_HEADERS = {"q05": "life q05", "q50": "median life", "q95": "life q95"}
LIFE_CAPTION = "There is a 5 % probability of failure before q05, and 5 % after q95."
_MOST_FAILED_FIRST = 10  # more would push the working assets out of a shortened table


def stored_record(run: Run) -> tuple[Record, str]:
    """The readings that the run holds, if any, and the name of their level with its unit."""
    if "readings/age" in run.results:  # levels that the study has derived
        return {key: run.results[f"readings/{key}"] for key in ("asset", "age", "level")}, titled(
            "level", level_unit(run)
        )
    keys = [key for key in ("asset", "age", "level", "origin") if f"readings/{key}" in run.inputs]
    column = run.sources[0].get("columns", {}).get("value") if run.sources else None
    name, unit = column if isinstance(column, str) else "level", level_unit(run)
    if unit and not any(mark in name for mark in (f"[{unit}]", f"({unit})", f" {unit}")):
        name = titled(name.partition(" [")[0], unit)
    return {key: run.inputs[f"readings/{key}"] for key in keys}, name


def life_brief(
    run: Run, record: Record | None = None, labels: Sequence[str] = (), state: str = ""
) -> Brief:
    """The decision, and the assets with the most urgent first.

    A study that keeps its own `record` gives the `labels` of its age and level. `state` is a
    sentence on the present wear.
    """
    order = by_urgency(run).tolist()
    assets = [run.summary["assets"][i] for i in order]
    headline = [_decision(run, assets), state, *_findings(run, assets), _threshold(run, assets)]
    failed = sum(asset["status"] == "failed" for asset in assets)
    moved = failed if _MOST_FAILED_FIRST < failed < len(assets) else 0
    if record is None:
        record, label = stored_record(run)
        labels = "age", label
    header, rows = _table(run, assets[moved:] + assets[:moved])
    caption = f"Remaining useful life counts from the last reading. {LIFE_CAPTION}"
    if moved:
        caption += f" The {moved:,} failed assets come last."
    table = Table(header, rows, caption)
    if "asset" in record:
        charts = asset_charts(run, order[moved:] + order[:moved], record, labels)
        table = FleetTable(header, rows, caption, charts=charts)
    return Brief(" ".join(filter(None, [*headline, backtest_sentence(run)])), table)


def _table(run: Run, assets: list[Row]) -> tuple[list[str], list[list[Cell]]]:
    unit, as_of, first = run.summary["time_unit"], run.summary.get("as_of"), assets[0]
    columns: dict[str, list[Cell]] = {"asset": [asset["asset"] for asset in assets]}
    columns["status"] = [_status(asset, as_of) for asset in assets]
    if "action" in first:
        columns["action"] = [action_report.action(asset, unit) for asset in assets]
    headers = {"last_date": "last reading"} if as_of else {"age": titled("age", unit)}
    headers |= {name: titled(name, level_unit(run)) for name in ("level", "threshold")}
    headers |= {name: titled(header, unit) for name, header in LIFE_HEADERS.items()}
    headers |= {"q05_date": "q05 date", "q50_date": "median date"}
    for key, header in headers.items():
        if key in QUANTILES:
            # Without even a q05 the life is unknown, which is not the same as endless.
            unknown = (None if asset["q05"] is None else np.inf for asset in assets)
            lives = zip(assets, unknown, strict=True)
            columns[header] = [other if one[key] is None else one[key] for one, other in lives]
        elif key in first:
            columns[header] = [asset[key] for asset in assets]
    if len(assets) > 1 and any(asset["status"] in ("skipped", "no-trend") for asset in assets):
        columns["reason"] = [asset["reason"] or "" for asset in assets]
    return list(columns), [list(row) for row in zip(*columns.values(), strict=True)]


def _status(asset: Row, as_of: str | None) -> str:
    """In words. An asset that needs something done now is never "ok"."""
    if asset["status"] != "ok":
        return {"no-trend": "no trend", "skipped": "no forecast"}.get(asset["status"], "failed")
    if asset.get("overdue") or action_report.is_late(asset, as_of):
        return "overdue"
    return "action due" if asset.get("due") == 0 else "ok"


def _decision(run: Run, assets: list[Row]) -> str:
    """That of the policy; without one, what the forecast alone calls for."""
    if "action" in (first := assets[0]):
        return action_report.decision(run, assets)
    name = "the asset" if first["asset"] == "asset" else first["asset"]
    if failed := sum(asset["status"] == "failed" for asset in assets):
        return f"Repair or replace {name if failed == 1 else count(failed, 'asset')} now."
    if first["status"] != "ok":
        return "Keep inspecting: no date of failure can be given."
    if first.get("overdue") or not first["q05"]:
        return f"Inspect {name} now."
    when = f"within {span(first['q05'], run.summary['time_unit'])} of its last reading"
    when = f"by {first['q05_date']}" if first.get("q05_date") else when
    return f"Inspect or replace {name} {when}, to keep its probability of failure below 5 %."


def _threshold(run: Run, assets: list[Row]) -> str:
    if "threshold" in assets[0]:
        if not (own := [row["threshold"] for row in assets if row["threshold"] is not None]):
            return ""
        if min(own) < max(own):
            ends = f"{number(min(own), 4)} to {amount(max(own), level_unit(run), 4)}"
            return f"Each asset has its own threshold, from {ends}."
    low, middle, high = run.results["threshold"].tolist()
    if low == high:
        return f"The threshold is {amount(middle, level_unit(run), 6)}."
    spread = f"{number(low)} to {number(high)} with 90 % probability"
    return f"The threshold is about {amount(middle, level_unit(run))} ({spread})."


def _findings(run: Run, assets: list[Row]) -> list[str]:
    unit, single = run.summary["time_unit"], len(assets) == 1
    by_status: dict[str, list[Row]] = {}
    for asset in assets:
        by_status.setdefault(asset["status"], []).append(asset)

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
        until = f", until {first['q50_date']}" if first.get("q50_date") else ""
        sentences.append(f"{subject} has about {span(first['q50'], unit)} left{until}: {spread}.")
        if late := [asset["asset"] for asset in working if asset.get("overdue")]:
            sentences.append(
                f"That counts from its last reading, on {first['last_date']}. As of "
                f"{run.summary['as_of']}, {count(len(late), 'asset')} ({listing(late)}) may have "
                "reached the threshold."
            )
    if flat := by_status.get("no-trend"):
        verb = "shows" if len(flat) == 1 else "show"
        none = f"{who('no-trend')} {verb} no trend toward the threshold."
        sentences.append(flat[0]["reason"] if single else none)
    if "skipped" in by_status:
        sentences.append(f"{who('skipped')} could not be forecast, and may not be safe.")
        sentences += [assets[0]["reason"]] * single
    return sentences


def readings_section(run: Run, readings: Record, label: str) -> Section:
    """`label` names the level."""
    caption, colours = "The readings, with the most urgent assets in colour.", coloured(run)
    if (total := len(run.summary["assets"])) > (drawn := BACKGROUND_PATHS + len(colours)):
        caption += f" These are the first {drawn} of {total:,} assets."
    for asset in list(colours)[:1]:
        name = run.summary["assets"][asset]["asset"]
        caption += f" The bar shows when {name} reaches the threshold, from 5 to 95 %."
    if "band/age" in run.results:
        caption += (
            " The band holds 90 % of the assets that the model simulates from a typical start."
        )
    low, _, high = run.results["threshold"]
    if low != high:
        caption += " The red zone holds 90 % of the failure levels."
    label = titled(label, level_unit(run)) if label == "level" else label
    figure = Figure(caption, partial(draw_readings, run, readings, label), 4.3)
    return Section("Readings and forecast", [figure])


def lives_section(run: Run) -> list[Section]:
    """The distribution of the remaining life, if any asset has one."""
    if "life/asset" not in run.results:
        return []
    caption = "The probability of having reached the threshold, for the most urgent assets."
    return [Section("Remaining useful life", [Figure(caption, partial(draw_lives, run), 3.0)])]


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
    table = Table(header, [[plain_name(name), *cells] for name, *cells in rows], caption)
    return [*lives_section(run), Section(f"Model: {run.summary['model']}", [table], folded=True)]


def _listed(value: Any, digits: int) -> str:
    return ", ".join(number(x, digits) for x in np.ravel(value).tolist()[:20])


def _is_outside(value: Any, ends: Mapping[str, float | None]) -> bool:
    low, high = ends["q05"], ends["q95"]
    if not isinstance(value, float) or low is None or high is None:
        return False
    return not low <= value <= high
