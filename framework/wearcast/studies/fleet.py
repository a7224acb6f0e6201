"""The forecasts of a fleet, in parts, so that memory stays low and a bad asset stops no other."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import count
from wearcast.core.severity import serious_warning
from wearcast.core.work import each
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.threshold import Threshold
from wearcast.life.lifetime import Lifetime
from wearcast.studies.isolation import isolated
from wearcast.studies.stored_lives import life_table

#: The parts depend on the fleet alone, so its numbers are the same on any number of workers.
ASSETS_IN_A_PART = 2000

#: Rows with a column for each asset, the fault of each asset that has one, and warnings.
Answer = tuple[Array, dict[int, str], list[str]]


class Forecaster(NamedTuple):
    """A process and a threshold with its direction settled. A study may `adjust` every life."""

    process: Process
    threshold: Threshold
    adjust: Callable[[Lifetime], Lifetime] | None = None

    def life(self, paths: Paths) -> Lifetime:
        """The remaining life of each of these assets."""
        life = self.process.forecast(paths, self.threshold)
        return self.adjust(life) if self.adjust else life


def fleet_quantiles(forecaster: Forecaster, paths: Paths, probabilities: Array) -> Answer:
    """Each asset's q05, q50 and q95, above its `life_table`; NaN where the model failed on it."""
    parts = list(_parts(paths).values())
    answers = each(
        partial(_forecast, forecaster, probabilities, len(paths.assets)), parts, "forecasting"
    )
    life, faults, warnings = _joined(answers)
    if faults:
        first = min(faults)
        warnings.append(
            serious_warning(
                f"The model failed on {count(len(faults), 'asset')} of {len(paths.assets):,}. "
                f"The first is {paths.assets[first]!r}. {faults[first]}"
            )
        )
    return life, faults, warnings


def fleet_lives(
    forecaster: Forecaster, paths: Paths, wanted: NDArray[np.bool_]
) -> Iterator[tuple[Lifetime, NDArray[np.intp]]]:
    """The lives behind `fleet_quantiles`, in parts, each with the positions of its assets."""
    for start, part in _parts(paths).items():
        if (own := wanted[start : start + len(part.assets)]).any():
            with isolated() as fault:
                life = forecaster.life(part)[own]
            if fault:  # on an asset that is not wanted
                life = forecaster.life(part.select(own[part.owner]))
            yield life, start + np.flatnonzero(own)


def _parts(paths: Paths) -> dict[int, Paths]:
    starts = range(0, len(paths.assets), ASSETS_IN_A_PART)
    return {start: _between(paths, start, start + ASSETS_IN_A_PART) for start in starts}


def _forecast(forecaster: Forecaster, probabilities: Array, fleet: int, paths: Paths) -> Answer:
    """Where the model fails, it gets each half in turn, until the assets at fault stand alone."""
    size, age = len(paths.assets), paths.latest()[0]
    with isolated() as fault:
        life = forecaster.life(paths.replace())  # what it caches goes with the copy
        quantiles = np.asarray(life.ppf(probabilities))
        table = life_table(life.cdf, quantiles, age, fleet)
        return np.vstack([quantiles, *table]), {}, list(life.warnings)
    if size == 1:
        reason = f"No forecast: {fault.cause}."
        unknown = np.full((len(probabilities), 1), np.nan)
        return (
            np.vstack([unknown, *life_table(np.zeros_like, unknown, age, fleet)]),
            {0: reason},
            [],
        )
    halves = _between(paths, 0, size // 2), _between(paths, size // 2, size)
    return _joined([_forecast(forecaster, probabilities, fleet, half) for half in halves])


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
