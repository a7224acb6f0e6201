"""A clock's own parameter, estimated without choosing the process that runs on it.

The estimate maximises the likelihood of a Wiener process with a power trend, which stays consistent
for any process with such a trend (quasi-likelihood). Its standard error is the sandwich of Huber
and White, with an asset as the cluster, because assets often differ more than that likelihood says.
"""

import functools
from collections.abc import Callable

import numpy as np
import scipy

import wearcast as wc

_LEAST_CLUSTERS = 6
_STEP = 1e-4


def estimate(
    shown: Callable[[float], wc.Array], paths: wc.Paths, low: float, high: float
) -> tuple[float, float]:
    """The parameter and its standard error, given what the clock then shows at each reading."""
    steps, clock = paths.increments, functools.lru_cache(8)(shown)
    if len(steps.change) < 5 or not steps.change.any():
        return low, np.inf
    change = steps.change / np.abs(steps.change).mean()

    def terms(point: wc.Array) -> wc.Array:
        """Each increment's log-likelihood, with the drift and the variance at their best."""
        time = clock(float(point[0]))
        gain = np.diff((time / time.max()) ** np.exp(point[1]))[steps.reading - 1] + 1e-100
        squares = (change - gain * change.sum() / gain.sum()) ** 2 / gain
        variance = squares.mean() + 1e-300
        return np.asarray(-(np.log(gain * variance) + squares / variance) / 2)

    def loss(point: wc.Array) -> float:
        return -float(terms(point).sum())

    start = min((np.array([x, 0.0]) for x in np.geomspace(low, high, 16)), key=loss)
    best = scipy.optimize.minimize(
        loss, start, method="Nelder-Mead", bounds=[(low, high), (-2, 2)], tol=1e-6
    ).x

    def scores(point: wc.Array) -> wc.Array:
        ways = _STEP * np.eye(2)
        return np.array([terms(point + way) - terms(point - way) for way in ways]) / (2 * _STEP)

    information = [(scores(best - way) - scores(best + way)).sum(1) for way in _STEP * np.eye(2)]
    curvature = np.array(information) / (2 * _STEP)
    if not np.linalg.eigvalsh(curvature)[0] > 0:
        return float(best[0]), np.inf
    plain = np.linalg.inv(curvature)[0]
    influence, clusters = plain @ scores(best), len(np.unique(steps.owner))
    if clusters >= _LEAST_CLUSTERS:
        influence = np.bincount(steps.owner, influence) * np.sqrt(clusters / (clusters - 2))
    return float(best[0]), float(np.sqrt(max(plain[0], influence @ influence)))
