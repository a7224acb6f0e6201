"""The distribution of a life that is a weighted mixture of lives, each of exact parameters."""

from collections.abc import Sequence
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _ensemble
from wearcast_kernels.gamma import vector_path
from wearcast_kernels.threads import threads_for

Function = Literal["cdf", "sf", "ppf"]

# Points times draws that take about 0.2 ms, which repays waking a thread.
_A_THREAD, _COST_OF_A_QUANTILE = 20_000, 5


class Part(NamedTuple):
    """The lives of one law and one trend. A table has a row for each asset, and a column for each
    draw; `age`, `share` and `span` have one column. All broadcast.

    `location` and `scatter` are the law's parameters, and `shape` the trend's, in the order of the
    plugin of that name. Weights count within the part, and `share` between the parts. Where `span`
    is above 0, a time t counts as t exp(`pace`) (1 + t / `span`) ** `warp`.
    """

    law: str
    trend: str
    location: ArrayLike
    scatter: ArrayLike
    shape: tuple[ArrayLike, ...]
    distance: ArrayLike
    age: ArrayLike
    weight: ArrayLike = 1.0
    share: ArrayLike = 1.0
    pace: ArrayLike = 0.0
    warp: ArrayLike = 0.0
    span: ArrayLike = 0.0


def evaluate(
    function: Function,
    parts: Sequence[Part],
    shape: tuple[int, ...],
    given: ArrayLike,
    guess: ArrayLike = 1.0,
) -> NDArray[np.float64]:
    """The function of a time or a probability, which broadcasts against the assets' `shape`.

    The search for a quantile starts at `guess`. An invalid element gives NaN.
    """
    if function not in _ensemble.FUNCTIONS:
        raise ValueError(f"function must be cdf, sf or ppf, not {function!r}")
    for part in parts:
        if part.law not in _ensemble.LAWS or part.trend not in _ensemble.TRENDS:
            raise ValueError(f"the kernel does not know {part.law!r} wear with {part.trend!r}")
    rows = np.arange(np.prod(shape, dtype=np.intp)).reshape(shape)
    points = np.broadcast_arrays(rows, np.asarray(given, float), np.asarray(guess, float))
    asset, values, guesses = (x.flatten() for x in points)
    cost = _COST_OF_A_QUANTILE if function == "ppf" else 1
    threads = partial(threads_for, per_thread=_A_THREAD // cost)
    found = _ensemble.mixture(
        vector_path(), function, parts, rows.size, asset, values, guesses, threads
    )
    return found.reshape(points[0].shape)
