"""The forecasts of a fleet, in parts, so that memory stays low and a bad asset stops no other."""

import textwrap
from functools import partial

import numpy as np

from wearcast.arrays import Array
from wearcast.errors import InputError, OptionError, PluginError, count
from wearcast.interfaces.degradation import Process
from wearcast.interfaces.threshold import Threshold
from wearcast.paths import Paths
from wearcast.work import Cancelled, each

#: The parts depend on the fleet alone, so its numbers are the same on any number of workers.
ASSETS_IN_A_PART = 2000

#: Quantiles with a column for each asset, the fault of each asset that has one, and warnings.
Answer = tuple[Array, dict[int, str], list[str]]


def fleet_quantiles(process: Process, limit: Threshold, paths: Paths, chances: Array) -> Answer:
    """Each asset's remaining life at a column of `chances`; NaN where the model failed on it."""
    starts = range(0, len(paths.assets), ASSETS_IN_A_PART)
    parts = [_between(paths, start, start + ASSETS_IN_A_PART) for start in starts]
    answers = each(partial(_forecast, process, limit, chances), parts, "forecasting")
    life, faults, warnings = _joined(answers)
    if faults:
        first = min(faults)
        warnings.append(
            f"The model failed on {count(len(faults), 'asset')} of {len(paths.assets):,}. "
            f"The first is {paths.assets[first]!r}. {faults[first]}"
        )
    return life, faults, warnings


def _forecast(process: Process, limit: Threshold, chances: Array, paths: Paths) -> Answer:
    """Where the model fails, it gets each half in turn, until the assets at fault stand alone."""
    size = len(paths.assets)
    try:
        life = process.forecast(paths.replace(), limit)  # what it caches goes with the copy
        return np.asarray(life.ppf(chances)), {}, list(life.warnings)
    except (OptionError, PluginError, Cancelled, MemoryError):
        raise  # no asset is to blame
    except Exception as error:
        why = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    if size == 1:
        reason = f"No forecast: {textwrap.shorten(why, 400, placeholder=' …').rstrip('.')}."
        return np.full((len(chances), 1), np.nan), {0: reason}, []
    halves = _between(paths, 0, size // 2), _between(paths, size // 2, size)
    return _joined([_forecast(process, limit, chances, half) for half in halves])


def _between(paths: Paths, start: int, stop: int) -> Paths:
    return paths.select(slice(paths.offsets[start], paths.offsets[min(stop, len(paths.assets))]))


def _joined(answers: list[Answer]) -> Answer:
    lives, faults, warnings = zip(*answers, strict=True)
    starts = np.cumsum([0, *(life.shape[1] for life in lives)]).tolist()
    return (
        np.concatenate(lives, axis=1),
        {starts[n] + i: why for n, some in enumerate(faults) for i, why in some.items()},
        list(dict.fromkeys(warning for some in warnings for warning in some)),
    )
