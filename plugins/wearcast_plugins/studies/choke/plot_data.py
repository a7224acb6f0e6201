"""The arrays from which the report draws one choke."""

from collections.abc import Mapping

import numpy as np

import wearcast as wc
from wearcast.studies._shared import Arrays, local_trend
from wearcast_plugins.studies.choke.level import LevelEstimate

_OPENINGS, _AGES = 25, 80


def plot_data(record: Mapping[str, wc.Array], estimate: LevelEstimate) -> Arrays:
    """By group: the `readings`, and where the indicator has them a `surface` and a `comparison`."""
    state, zero, age = estimate.state, estimate.zero, record["time"]
    opening = record.get("opening", np.full(len(age), np.nan))
    deviation, low, high = record["deviation"] - zero, *state.band()
    found: Arrays = {}
    narrowest, widest = np.quantile(opening, [0.005, 0.995])
    if state.opening is not None and widest > narrowest:
        grid = np.linspace(narrowest, widest, _OPENINGS)
        ages, surface = np.linspace(age[0], age[-1], _AGES), state.surface(grid) - zero
        if "baseline" not in record:
            # The learned baseline is the first curve, so the surface too starts from zero.
            wide = np.concatenate([[opening.min()], grid, [opening.max()]])
            first = np.array([state.adjusted(h)[0][0] for h in wide]) - state.value[0]
            deviation = deviation - np.interp(opening, wide, first)
            surface -= first[1:-1, None]
            found |= {"baseline/opening": grid, "baseline/cv": zero + first[1:-1]}
        found["surface/opening"], found["surface/age"] = grid[None], ages[None]
        found["surface/level"] = np.array([[np.interp(ages, age, row) for row in surface]])
    readings = {"age": age, "opening": opening, "cv": record["cv"], "deviation": deviation}
    readings |= {"deviation_trend": local_trend.nadaraya_watson(age, deviation)}
    readings |= {"adjusted": state.value - zero, "q05": low - zero, "q95": high - zero}
    readings |= {"trend": state.trend() - zero, "level": estimate.track.level - zero}
    found |= {f"readings/{name}": values for name, values in readings.items()}
    for name in ("candidate", "parameters", "error", "verdict") if state.comparison else ():
        found[f"comparison/{name}"] = np.array([row[name] for row in state.comparison])
    return found
