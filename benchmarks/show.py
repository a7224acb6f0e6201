"""Results as text and as JSON."""

import math
from dataclasses import asdict
from typing import Any

from benchmarks.case import Figure
from benchmarks.measure import Result


def number(value: float | None, unit: str = "") -> str:
    if value is None:
        return "-"
    digits = f"{value:,.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"
    return digits + (unit if unit == "×" else f" {unit}".rstrip())


def result_text(result: Result) -> str:
    lines = [f"{result.name} ({result.group}): {result.status}", f"  {result.work}"]
    if result.against:
        lines.append(f"  Against {result.against}.")
    lines += [f"  {line}" for line in result.reason.splitlines() if line]
    width = max([40, *(len(figure.name) for figure in result.figures)])
    for figure in result.figures:
        value = number(figure.value, figure.unit)
        lines.append(f"    {figure.name:<{width}} {value:>12}  {_terms(figure)}".rstrip())
    return "\n".join(lines) + "\n"


def _terms(figure: Figure) -> str:
    bounds = {"at least": figure.at_least, "at most": figure.at_most, "aim": figure.aim}
    terms = [f"{word} {number(x, figure.unit)}" for word, x in bounds.items() if x is not None]
    return ", ".join(terms) + (": MISSED" if figure.met is False else "")


def result_json(result: Result) -> dict[str, Any]:
    figures = [{**asdict(f), "value": _finite(f.value), "met": f.met} for f in result.figures]
    return {**vars(result), "figures": figures}


def _finite(value: float | None) -> float | None:
    return float(value) if value is not None and math.isfinite(value) else None


def comparison(first: list[Result], second: list[Result]) -> list[dict[str, Any]]:
    """A row for each figure of either run."""
    old, new = ({(r.name, f.name): f for r in run for f in r.figures} for run in (first, second))
    rows = []
    for key, figure in (old | new).items():
        a, b = (_finite(run[key].value) if key in run else None for run in (old, new))
        change = _finite(b / a) if a and b is not None else None
        names = {"case": key[0], "figure": key[1], "unit": figure.unit}
        rows.append({**names, "a": a, "b": b, "b_over_a": change})
    return rows


def comparison_text(rows: list[dict[str, Any]], a: dict[str, str], b: dict[str, str]) -> str:
    lines = [f"{key}: {a.get(key)} → {b.get(key)}" for key in a | b if a.get(key) != b.get(key)]
    width = max((len(row["figure"]) for row in rows), default=0)
    for case in dict.fromkeys(row["case"] for row in rows):
        lines.append(f"\n{case:<{width + 2}} {'A':>12} {'B':>12} {'B / A':>8}")
        for row in (row for row in rows if row["case"] == case):
            values = " ".join(f"{number(row[side], row['unit']):>12}" for side in "ab")
            lines.append(f"  {row['figure']:<{width}} {values} {number(row['b_over_a']):>8}")
    return "\n".join(lines)
