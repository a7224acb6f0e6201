"""The action for each choke. Each has a model of its own, and so its own cheapest policy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Outcome
from wearcast.studies._shared import (
    INSPECT_NOW,
    AssetForecasts,
    Deciding,
    add_actions,
    next_steps,
    plain,
    step_without_a_model,
)
from wearcast_plugins.studies.choke.findings import Findings


def plan(found: Findings, keys: Deciding, forecasts: AssetForecasts, seed: int) -> None:
    """Add the next step of one choke to its findings. A new choke has no deviation."""
    if keys.policy is None:
        return
    try:
        chosen = next_steps(keys.replace(new_level=keys.new_level or 0), forecasts, seed)
    except wc.OptionError:
        raise
    except wc.InputError as error:
        found.warnings.append(f"The policy gave no action, so inspect it now: {error}.")
        return
    found.row |= {"step": chosen.steps[0].tolist(), "maintenance": plain(chosen.figures)}
    found.warnings += chosen.warnings
    found.assumptions += chosen.assumptions


def plan_without_a_trend(
    keys: Deciding, row: Mapping[str, Any], limit: wc.Threshold, time_unit: str | None
) -> dict[str, Any]:
    """It is safe while the largest plausible rate allows, but for no longer than its record."""
    if keys.policy is None:
        return {}
    room = max(float(limit.ppf(0.05)) - row["level"], 0)
    safe = min(room / max(row["largest_rate"], 1e-300), row["age"])
    return {
        "step": list(step_without_a_model(keys, limit, row["age"], row["level"], safe, time_unit))
    }


def add_plans(outcome: Outcome) -> None:
    """Turn the steps in the summary's rows into actions."""
    rows, when = outcome.summary["assets"], outcome.arrays["readings/time"]
    steps = np.array([row.pop("step", INSPECT_NOW) for row in rows])
    for row in rows:
        row.setdefault("maintenance", None)
    read = None
    if when.dtype.kind == "M":
        read = np.full(len(rows), "NaT", when.dtype)
        np.fmax.at(read, outcome.arrays["readings/asset"], when)
        outcome.assumptions.append(
            "A due date holds if the valve stays open. A shut-in postpones it."
        )
    add_actions(outcome, steps, read)
