"""The parts of a report that show a policy, and the action that it gives for each asset."""

from collections.abc import Mapping, Sequence
from typing import Any

from wearcast.core.errors import count, listing
from wearcast.report.page import Brief, Cell, Section, Table, number, span
from wearcast.store.record import Run


def with_actions(run: Run, brief: Brief) -> Brief:
    """The brief of a forecast, with what to do. Its table's rows begin with the asset's name."""
    assets, unit = run.summary["assets"], run.summary["time_unit"]
    if "action" not in assets[0] or brief.table is None:
        return brief
    by_name = {asset["asset"]: asset for asset in assets}
    table = brief.table
    rows = [[*row[:2], _action(by_name[row[0]], unit), *row[2:]] for row in table.rows]
    header = [*table.header[:2], "action", *table.header[2:]]
    headline = f"{brief.headline} {_sentence(assets, unit)}"
    if other := (run.summary.get("maintenance") or {}).get("alternative"):
        headline += f" The policy {other['label']} would cost {100 * other['saving']:.0f} % less."
    return Brief(headline, Table(header, rows, table.caption))


def _when(asset: Mapping[str, Any], unit: str | None) -> str:
    if not asset["due"]:
        return "now"
    return f"by {asset['due_date']}" if asset["due_date"] else f"within {span(asset['due'], unit)}"


def _action(asset: Mapping[str, Any], unit: str | None) -> str:
    if asset["action"] == "none":
        return "run to failure"
    return f"{asset['action']} {_when(asset, unit)}"


def _sentence(assets: Sequence[Mapping[str, Any]], unit: str | None) -> str:
    if len(assets) == 1:
        text = _action(assets[0], unit)
        return f"{text[0].upper()}{text[1:]}."
    parts = []
    for action in ("replace", "inspect"):
        if now := [a["asset"] for a in assets if a["action"] == action and not a["due"]]:
            parts.append(f"{action.capitalize()} {count(len(now), 'asset')} now ({listing(now)}).")
    if later := [asset for asset in assets if asset["due"]]:
        first = min(later, key=lambda asset: (asset["due_date"] or "~", asset["due"]))
        step = f"{first['action']} {first['asset']} {_when(first, unit)}"
        parts.append(f"{'Next' if parts else 'First'}, {step}.")
    return " ".join(parts) or "The policy is to run to failure."


def policy_sections(run: Run) -> list[Section]:
    """The policy of a fleet, or that of each asset that has its own."""
    if found := run.summary.get("maintenance"):
        known = "cost_rate" in found
        block = figures_table(found, run.summary) if known else "Give costs to see what it brings."
        return [Section(f"Policy: {found['label']}", [block])]
    own = [(a["asset"], found) for a in run.summary["assets"] if (found := a.get("maintenance"))]
    rows = [[name, m["label"], m.get("risk"), m.get("cost_rate")] for name, m in own]
    caption = "Risk is the share of lives that end in failure. Each asset has a model of its own."
    table = Table(["asset", "policy", "risk", "cost rate"], rows, caption)
    return [Section("Policy", [table])] if own else []


def figures_table(found: Mapping[str, Any], summary: Mapping[str, Any]) -> Table:
    """All the figures of one evaluation."""
    unit, horizon = summary["time_unit"], summary.get("horizon")
    per = f"per {unit or 'time unit'}"
    period = f"in {span(horizon, unit)}" if horizon else per
    *before, last = found["repairs"]
    names = [f"repairs from level {i}" for i in range(1, len(before) + 1)]
    rows: list[list[Cell]] = [
        ["PFDavg, the share of time spent failed", found["pfd_avg"]],
        ["its q05 to q95, from the fit", _range(found.get("pfd_interval"))],
        ["share of lives that end in failure", found["risk"]],
        ["its q05 to q95, from the fit", _range(found.get("risk_interval"))],
        [f"inspections {period}", found["inspections"]],
        [f"mean time between inspections{f' [{unit}]' if unit else ''}", found["mean_interval"]],
        [f"failures {period}", found["failures"]],
    ]
    for name, value in zip(
        ["preventive repairs"] if len(names) == 1 else names, before, strict=True
    ):
        rows.append([f"{name} {period}", value])
    rows.append([f"repairs of a failure {period}", last])
    currency = f" [{found['currency']}]" if found.get("currency") else ""
    per += currency
    rows += [[f"cost {per}: {part}", cost] for part, cost in found["cost_parts"].items()]
    rows += [[f"cost {per}", found["cost_rate"]], ["its standard error", found["standard_error"]]]
    rows.append([f"present value of all costs{currency}", found.get("present_value")])
    return Table(["expected", "value"], [row for row in rows if row[1] is not None])


def _range(ends: Sequence[float] | None) -> str | None:
    """A lower end that is far below any risk that matters reads as 0."""
    if not ends:
        return None
    return f"{number(ends[0] if ends[0] > 1e-6 * ends[1] else 0, 2)} to {number(ends[1], 2)}"
