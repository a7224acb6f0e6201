"""The parts of a report that show a policy, and the action that it gives for each asset."""

from collections.abc import Mapping, Sequence
from typing import Any

from wearcast.core.errors import count, listing
from wearcast.report.page import Cell, Section, Table, number, sentence, span, titled
from wearcast.store.record import Run
from wearcast.studies.policy_words import limits_in_words, policy_in_words, policy_name


def _when(asset: Mapping[str, Any], unit: str | None) -> str:
    if not asset["due"]:
        return "now"
    return f"by {asset['due_date']}" if asset["due_date"] else f"within {span(asset['due'], unit)}"


def action(asset: Mapping[str, Any], unit: str | None) -> str:
    if asset["action"] == "none":
        return "run to failure"
    return f"{asset['action']} {_when(asset, unit)}"


def is_late(asset: Mapping[str, Any], as_of: str | None) -> bool:
    """Whether its action was to follow its last reading by a date that has passed."""
    return bool(as_of and asset.get("due") and asset["due_date"] and asset["due_date"] < as_of)


def decision(run: Run, assets: Sequence[Mapping[str, Any]]) -> str:
    """What the policy calls for now, and next."""
    unit, parts = run.summary["time_unit"], []
    for verb in ("replace", "inspect"):
        if now := [a["asset"] for a in assets if a["action"] == verb and not a["due"]]:
            parts.append(f"{verb.capitalize()} {count(len(now), 'asset')} now ({listing(now)}).")
    if later := [asset for asset in assets if asset["due"]]:
        first = min(later, key=lambda asset: (asset["due_date"] or "~", asset["due"]))
        step = f"{first['action']} {first['asset']} {_when(first, unit)}"
        parts.append(f"{'Next' if parts else 'First'}, {step}.")
    if len(assets) == 1:
        parts = [sentence(action(assets[0], unit))]
    parts = parts or ["The policy is to run to failure."]
    if late := sum(is_late(asset, run.summary.get("as_of")) for asset in assets):
        verb = "is" if late == 1 else "are"
        parts.append(f"As of {run.summary['as_of']}, {count(late, 'action')} {verb} overdue.")
    found = run.summary.get("maintenance") or {}
    policies = [found] if found else [a["maintenance"] for a in assets if a.get("maintenance")]
    shared = policies and all(one["policy"] == policies[0]["policy"] for one in policies)
    if shared and any(asset["action"] != "none" for asset in assets):
        parts.append(f"The policy is: {policy_in_words(run, policies[0])}.")
    if limits := limits_in_words(run):
        missed = "No policy searched meets" if found.get("status") == "infeasible" else None
        parts.append(f"{missed or 'The policy was sought under'} the limit ({limits}).")
    return " ".join([*parts, *alternative(run, found)])


def alternative(run: Run, found: Mapping[str, Any], than: str = "") -> list[str]:
    """A sentence on a cheaper kind of policy, if the study found one."""
    if not (other := found.get("alternative")):
        return []
    saving = f"{100 * other['saving']:.0f} % less{than}"
    return [f"A {other['policy']['model']} policy would cost {saving}: {policy_name(run, other)}."]


def cost_header(found: Mapping[str, Any], unit: str | None, name: str = "cost") -> str:
    """`cost [USD/day]`."""
    per, currency = unit or "time unit", found.get("currency")
    return titled(name, f"{currency}/{per}" if currency else f"per {per}")


def policy_sections(run: Run) -> list[Section]:
    """The policy of a fleet, or that of each asset that has its own."""
    if found := run.summary.get("maintenance"):
        rule = sentence(policy_in_words(run, found))
        if "cost_rate" not in found:
            return [Section("Policy", [f"{rule} Give costs to see its expected risk and cost."])]
        return [Section("Policy", [rule, figures_table(found, run.summary)])]
    own = [(a["asset"], found) for a in run.summary["assets"] if (found := a.get("maintenance"))]
    if not own:
        return []
    rows = [
        [name, policy_name(run, one), one.get("risk") and 100 * one["risk"], one.get("cost_rate")]
        for name, one in own
    ]
    header = ["asset", "policy", "lives that end in failure [%]"]
    header.append(cost_header(own[0][1], run.summary["time_unit"]))
    shown = [i for i in range(len(header)) if any(row[i] is not None for row in rows)]
    caption = "Each asset has a model of its own." * (len(run.summary["assets"]) > 1)
    table = Table([header[i] for i in shown], [[row[i] for i in shown] for row in rows], caption)
    return [Section("Policy", [table])]


def figures_table(found: Mapping[str, Any], summary: Mapping[str, Any]) -> Table:
    """All the figures of one evaluation."""
    unit, horizon = summary["time_unit"], summary.get("horizon")
    per = f"per {unit or 'time unit'}"
    period = f"in {span(horizon, unit)}" if horizon else per
    *before, last = found["repairs"]
    names = [f"repairs from wear level {i}" for i in range(1, len(before) + 1)]
    rows: list[list[Cell]] = [
        ["average probability of failure on demand (PFDavg)", found["pfd_avg"]],
        ["its q05 to q95, from the fit", _range(found.get("pfd_interval"))],
        ["lives that end in failure [%]", 100 * found["risk"]],
        ["its q05 to q95, from the fit", _range(found.get("risk_interval"), 100)],
        [f"inspections {period}", found["inspections"]],
        [f"mean time between inspections{f' [{unit}]' if unit else ''}", found["mean_interval"]],
        [f"failures {period}", found["failures"]],
    ]
    for name, value in zip(
        ["preventive repairs"] if len(names) == 1 else names, before, strict=True
    ):
        rows.append([f"{name} {period}", value])
    rows.append([f"repairs of a failure {period}", last])
    rows.append([f"other actions, such as partial repairs, {period}", found.get("actions") or None])
    currency = f" [{found['currency']}]" if found.get("currency") else ""
    rows += [
        [cost_header(found, unit, f"{part} cost"), cost]
        for part, cost in found["cost_parts"].items()
    ]
    rows.append([cost_header(found, unit, "total cost"), found["cost_rate"]])
    rows.append(["its standard error", found["standard_error"]])
    rows.append([f"present value of all costs{currency}", found.get("present_value")])
    return Table(["expected", "value"], [row for row in rows if row[1] is not None])


def _range(ends: Sequence[float] | None, scale: float = 1) -> str | None:
    """A lower end that is far below any risk that matters reads as 0."""
    if not ends:
        return None
    low, high = scale * ends[0], scale * ends[1]
    return f"{number(low if low > 1e-6 * high else 0, 2)} to {number(high, 2)}"
