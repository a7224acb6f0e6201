"""The action for each choke. Each has a model of its own, and so its own cheapest policy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wearcast.errors import InputError, OptionError
from wearcast.interfaces.threshold import Threshold
from wearcast.store.record import plain
from wearcast.studies.actions import INSPECT_NOW, add_actions, next_steps, step_without_a_model
from wearcast.studies.base import Outcome
from wearcast.studies.deciding import Deciding
from wearcast.studies.forecasting import Forecasts


def plan(own: Outcome, keys: Deciding, forecasts: Forecasts, seed: int) -> dict[str, Any]:
    """What the row of one choke gains. A new choke has no deviation."""
    if keys.policy is None:
        return {}
    try:
        step = next_steps(own, keys.replace(new_level=keys.new_level or 0), forecasts, seed)[0]
    except OptionError:
        raise
    except InputError as error:
        own.warnings.append(f"The policy gave no action, so inspect it now: {error}.")
        return {}
    return {"step": step.tolist(), "maintenance": plain(own.summary["maintenance"])}


def plan_without_a_trend(
    keys: Deciding, row: Mapping[str, Any], limit: Threshold, time_unit: str | None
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
            "A due date holds if the valve stays open; shut, it comes later."
        )
    add_actions(outcome, steps, read)
