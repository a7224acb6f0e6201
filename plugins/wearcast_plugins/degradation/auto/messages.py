"""How `auto` words its choice."""

from contextlib import suppress
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import ModelAverage, shares


def refused(model: wc.DegradationModel, asked: dict[str, Any], error: Exception) -> Exception:
    """Why a model cannot take the options that were given to `auto`."""
    if lacking := [key for key in asked if key not in type(model).model_fields]:
        return wc.InputError(f"it has no option {' or '.join(lacking)}")
    if isinstance(error, wc.OptionError) and error.key == "trend" and "should be" in error.problem:
        return wc.InputError(f"the trend {asked.get('trend')} does not apply")
    return error


def not_offered(plugin: type[wc.DegradationModel]) -> Exception:
    """Why a model is no candidate."""
    if needed := [key for key, field in plugin.model_fields.items() if field.is_required()]:
        return wc.InputError(f"it needs a value for {', '.join(needed)}. Set it in candidates")
    with suppress(Exception):
        if plugin().conditions():
            return wc.InputError("it needs operating conditions. To try it, name it in candidates")
    return wc.InputError("it does not offer itself for these readings")


def explanation(
    average: ModelAverage, losses: dict[str, float], forecasts: int, assumed: float
) -> str:
    by_model: dict[str, list[tuple[float, str]]] = {}
    for weight, process in average.weighty():
        by_model.setdefault(process.model.name, []).append((weight, process.model.trend_name or ""))
    names = []
    for name, parts in by_model.items():
        trend = f"{'mostly ' * (len(parts) > 1)}{parts[0][1]}"
        names.append(f"{name} ({trend} trend)" if parts[0][1] else name)
    weights = np.array([sum(w for w, p in average.members if p.model.name == n) for n in by_model])
    chose = f"chose {names[0]}" if len(names) == 1 else f"averaged {shares(names, weights)}"
    if assumed:
        why = (
            ". The readings show no scatter, so it assumes that the wear so far could have "
            f"differed by {100 * assumed:.0f} %"
        )
    elif len(losses) == 1:
        why = ", the only model that suits these readings"
    elif not all(losses.values()):
        why = ", as the records are too few to tell the models apart"
    else:
        ranking = ", ".join(f"{name} {loss:.3g}" for name, loss in losses.items())
        why = (
            f", by each model's cross-validation loss in {forecasts} forecasts of later readings "
            f"(lower is better): {ranking}"
        )
    return f"Auto {chose}{why}."
