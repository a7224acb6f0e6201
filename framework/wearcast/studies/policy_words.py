"""A stored policy and the limits on it, in plain words."""

import string
from collections.abc import Mapping
from typing import Any

from wearcast.core.errors import InputError
from wearcast.interfaces.policy.space import LIMITS, searchable
from wearcast.registry.registry import current_registry
from wearcast.report.page import amount, number, plain_name, span
from wearcast.store.record import Run


def _installed(name: str) -> Any:
    try:
        return current_registry().find("policy", name).plugin
    except InputError:
        return None


def own_label(found: Mapping[str, Any]) -> str | None:
    """The label that the study gave this row of its summary, unless `label_of` made it."""
    label, name = str(found["label"]), found["policy"]["model"]
    return None if label == name or label.startswith(f"{name} (") else label


def policy_name(run: Run, found: Mapping[str, Any]) -> str:
    return own_label(found) or policy_in_words(run, found)


def policy_in_words(run: Run, found: Mapping[str, Any]) -> str:
    """By the policy's `wording`, or else by the descriptions of its searched options."""
    options = found["policy"]
    if (policy := _installed(options["model"])) is None:
        return plain_name(found["label"])
    marks = searchable(policy)

    def shown(option: str) -> str:
        value, kind = options[option], marks[option].kind if option in marks else None
        if not isinstance(value, int | float):
            return str(value)
        if kind == "time":
            return span(value, run.summary["time_unit"])
        if kind == "probability":
            return f"{number(100 * value)} %"
        bins = run.study.get("degradation", {}).get("bins") or ()
        if option == "repair_from" and 1 <= value <= len(bins):
            return f"{value} ({amount(bins[int(value) - 1], level_unit(run), 4)})"
        return amount(value, level_unit(run) if kind == "level" else None, 4)

    values = {option: shown(option) for option, value in options.items() if value is not None}
    clauses = [
        clause.format_map(values)
        for clause in getattr(policy, "wording", "").split("; ")
        if clause and all(not n or n in values for _, n, _, _ in string.Formatter().parse(clause))
    ]
    if clauses:
        return "; ".join(clauses)
    listed = "; ".join(f"{option_name(policy.name, n)}: {values[n]}" for n in marks if n in values)
    return f"use the {policy.name} policy" + (f" ({listed})" if listed else "")


def option_name(policy: str, option: str) -> str:
    """An option's title, or else its description."""
    field = getattr(_installed(policy), "model_fields", {}).get(option)
    words = field and (field.title or field.description)
    return (words or plain_name(option)).partition(";")[0].removeprefix("the ")


def level_unit(run: Run) -> str | None:
    return run.units.get("results/assets/level") or run.units.get("inputs/readings/level")


def limits_in_words(run: Run) -> str:
    """`PFDavg at most 1e-05`; empty if the study sets no limit."""
    given, unit = run.study.get("optimize", {}), run.summary["time_unit"] or "time unit"
    words = {
        "max_pfd": lambda most: f"PFDavg at most {number(most)}",
        "max_risk": lambda most: f"at most {number(100 * most)} % of lives ending in failure",
        "max_failure_rate": lambda most: f"at most {number(most)} failures per {unit}",
    }
    return " and ".join(words[name](given[name]) for name in LIMITS if name in given)
