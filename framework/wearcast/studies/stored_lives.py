"""Each asset's whole distribution of life in a run, from which a later study can plan.

The group `lives` has a row for each asset with a forecast: `cdf` at a few values of `time`, which
count from the date `start` if there is one. The times lie at set normal scores of a life that
is lognormal on either side of its median, and reach far into the lower tail, where risks lie.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.study import Dataset

#: A fleet larger than this gets the coarse table, to keep its run quick and small.
MOST_IN_DETAIL = 2000
_FINE = 3 * np.sinh(np.linspace(-2.1, 1.3, 31))
_COARSE = np.array([-8, -4.7, -3, -2, -1.2, -0.4, 0.5, 1.6, 3.2])
_Z95 = 1.6448536269514722
#: The step in log time that stands in where a quantile is zero or infinite.
_OPEN_STEP = 3.0


def life_table(
    cdf: Callable[[Array], Array], quantiles: Array, scale: Any, fleet: int = 1
) -> tuple[Array, Array]:
    """Times and probabilities, with a column for each asset, from their q05, q50 and q95.

    `scale` is a time, such as the age, for a life whose quantiles are all zero or infinite.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        early, middle, late = logs = np.log(quantiles)
        known = np.isfinite(logs)
        fallback = np.log(np.where(np.asarray(scale) > 0, scale, 1.0))
        middle = np.select(
            known[[1, 0, 2]], [middle, early + _OPEN_STEP, late - _OPEN_STEP], fallback + _OPEN_STEP
        )
        below, above = (
            np.where(finite, np.maximum(gap, 1e-4), _OPEN_STEP)
            for finite, gap in ((known[0], middle - early), (known[2], late - middle))
        )
    scores = (_FINE if fleet <= MOST_IN_DETAIL else _COARSE)[:, None] / _Z95
    logs = np.clip(middle + scores * np.where(scores < 0, below, above), -80, 80)  # as float32
    time = np.vstack([np.zeros_like(middle), np.exp(logs)]).astype(np.float32).astype(np.float64)
    return time, np.asarray(cdf(time))


def add_lives(
    data: Dataset, assets: Any, time: Array, cdf: Array, time_unit: str | None, start: Any = None
) -> None:
    """Store a `life_table`. `assets` holds names, or rows of the group `assets`."""
    data.add("lives/asset", assets)
    data.add("lives/time", np.ascontiguousarray(time.T, dtype=np.float32), time_unit)
    data.add("lives/cdf", np.ascontiguousarray(cdf.T, dtype=np.float32))
    if start is not None:
        data.add("lives/start", start)


def add_sampled_lives(
    data: Dataset, assets: Any, samples: Array, time_unit: str | None, start: Any = None
) -> None:
    """The same from sampled lives, with a row for each asset."""
    ordered = np.sort(samples)

    def cdf(time: Array) -> Array:
        ranks = [np.searchsorted(row, at, "right") for row, at in zip(ordered, time.T, strict=True)]
        return np.asarray(np.transpose(ranks) / ordered.shape[1])

    quantiles = np.quantile(ordered, [0.05, 0.5, 0.95], axis=1, method="inverted_cdf")
    add_lives(data, assets, *life_table(cdf, quantiles, 1.0), time_unit, start)
