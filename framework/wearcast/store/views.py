"""A `Run` in a notebook, whatever its kind."""

from collections import Counter
from typing import Any

import numpy as np

from wearcast.core import display
from wearcast.core.errors import InputError, suggest
from wearcast.store.tabular import sheets

_QUANTILES = ("q05", "q50", "q95")
_MOST_FACTS, _MOST_COLUMNS, _MOST_PLOTTED = 24, 10, 20


def as_html(run: Any) -> str:
    facts = {
        name: value
        for name, value in run.summary.items()
        if name not in ("kind", "title", "explanation", "run") and _is_plain(value)
    }
    facts = dict(list(facts.items())[:_MOST_FACTS])
    group, rows = _main(run)
    first, table = rows[: display.SHOWN], dict[str, Any]()
    if rows and isinstance(rows[0].get("status"), str):
        statuses = Counter(row.get("status") for row in rows).most_common(display.SHOWN)
        facts[group] = ", ".join(f"{number:,} {status}" for status, number in statuses)
    ordered = dict.fromkeys([*list(first[0])[:1], "status", *_QUANTILES, *first[0]] if rows else [])
    for name in ordered:
        column = _column(run, group, name, first)
        if any(map(_is_plain, column)) and len(table) < _MOST_COLUMNS:
            table[display.headed(name, run.units.get(f"results/{group}/{name}"))] = column
    return display.card(
        f"Run of kind {run.kind}: {run.title}",
        facts=facts,
        table=table,
        rows=len(rows),
        note="to_frame() has every column. " * (0 < len(rows) == len(first))
        + (f"Stored in {run.path}" if run.path else "The run is not stored."),
        warnings=run.warnings,
    )


def as_frame(run: Any, table: str | None) -> Any:
    found = sheets(run.summary, run.results, run.units)
    name = next(iter(found)) if table is None else table
    if not isinstance(name, str) or name not in found:
        raise InputError(f"this run has no table {name!r:.60}. {suggest(name, found)}")
    return display.frame(found[name].columns, found[name].units, run.warnings)


def plot(run: Any, ax: Any) -> Any:
    group, rows = _main(run)
    if not (rows and set(_QUANTILES) <= set(rows[0])):
        raise InputError(f"a {run.kind} run has no lives to plot. Its report has its figures")
    lives = np.array([_column(run, group, name, rows) for name in _QUANTILES], dtype=float)
    chosen, unknown = np.argsort(lives[0], kind="stable")[:_MOST_PLOTTED], np.isnan(lives[0]).sum()
    unit = run.units.get(f"results/{group}/q50") or run.summary.get("time_unit")
    ax = display.axes(ax, display.headed("remaining life: q05, q50 and q95", unit), "")
    lives, heights = lives[:, chosen], np.arange(len(chosen))
    edge = 1.1 * lives[np.isfinite(lives)].max(initial=0) or 1.0
    low, middle, high = np.minimum(lives, edge)
    endless = np.isinf(lives[2])
    ax.hlines(heights, low, high)
    ax.plot(np.where(middle < edge, middle, np.nan), heights, "o", color="C0")
    ax.plot(high[endless], heights[endless], ">", color="C0")
    labels = []
    for row in (rows[i] for i in chosen):
        status = "" if row.get("status", "ok") == "ok" else f" ({row['status']})"
        labels.append(display.literal(str(next(iter(row.values())))) + status)
    ax.set_yticks(heights, labels)
    ax.set_ylim(len(chosen) - 0.5, -0.5)
    ax.set_xlim(left=-0.02 * edge)
    if len(rows) > len(chosen):
        lacking = f"; no forecast for {unknown:,}" * bool(unknown)  # they must not pass for safe
        ax.set_title(f"The {len(chosen)} of {len(rows):,} with the earliest q05{lacking}")
    return ax


def _main(run: Any) -> tuple[str, list[dict[str, Any]]]:
    """The summary's list of assets or the like, which the results hold as arrays too."""
    lists = {
        name: rows
        for name, rows in run.summary.items()
        if isinstance(rows, list) and rows and isinstance(rows[0], dict) and rows[0]
    }
    for name, rows in lists.items():
        if np.shape(run.results.get(f"{name}/{next(iter(rows[0]))}")) == (len(rows),):
            return name, rows
    return ("assets", lists["assets"]) if "assets" in lists else ("", [])


def _column(run: Any, group: str, name: str, rows: list[dict[str, Any]]) -> list[Any]:
    """Of the first rows. The summary's None does not tell infinite from unknown; an array does."""
    stored = run.results.get(f"{group}/{name}")
    if np.shape(stored) == (len(run.summary[group]),) and stored.dtype.kind == "f":
        return list(stored[: len(rows)].tolist())
    return [row.get(name) for row in rows]


def _is_plain(value: Any) -> bool:
    return isinstance(value, str | int | float) and value == value != ""
