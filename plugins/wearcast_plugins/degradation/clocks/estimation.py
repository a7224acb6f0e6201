"""A clock's own parameter, estimated without choosing the process that runs on it.

Only the mean path is modelled, as expm1(k τ^b) / k on the clock τ, which may speed up or level off.
The fit is by Wedderburn's quasi-likelihood, with the variance of an increment proportional to its
mean. The standard error is a sandwich estimate with an asset as the cluster, because assets often
differ more than that allows.
"""

import functools
from collections.abc import Callable

import numpy as np
import scipy

import wearcast as wc

_LEAST_INCREMENTS = 6
_LEAST_CLUSTERS = 6
_STEP = 1e-5


def estimate(
    shown: Callable[[float], wc.Array], paths: wc.Paths, low: float, high: float
) -> tuple[float, float]:
    """The parameter and its standard error, given what the clock then shows at each reading."""
    steps, clock = paths.increments, functools.lru_cache(8)(shown)
    if len(steps.change) < _LEAST_INCREMENTS or not steps.change.sum():
        return low, np.inf
    change = steps.change / steps.change.mean()

    def expected(point: wc.Array) -> wc.Array:
        time = clock(float(point[0]))
        power = (time / time.max()) ** np.exp(point[1])
        gain = np.diff(power * scipy.special.exprel(point[2] * power))[steps.reading - 1]
        return np.asarray(np.maximum(gain / gain.mean(), 1e-9))

    def loss(point: wc.Array) -> float:
        return -float(change @ np.log(expected(point)))

    start = min((np.array([x, 0.0, 0.0]) for x in np.geomspace(low, high, 16)), key=loss)
    best = scipy.optimize.minimize(
        loss, start, method="L-BFGS-B", bounds=[(low, high), (-2, 2), (-12, 12)], tol=1e-12
    ).x
    mean = expected(best)
    slopes = np.array([expected(best + way) - mean for way in _STEP * np.eye(3)]) / _STEP
    # What the parameter does to the increments, beyond what the path's shape could do.
    own, *shape = slopes / np.sqrt(mean)
    own = own - np.transpose(shape) @ np.linalg.lstsq(np.transpose(shape), own)[0]
    if (information := own @ own) < 1e-8 * len(change):
        return float(best[0]), np.inf
    residual = (change - mean) / np.sqrt(mean)
    plain = residual @ residual / (len(change) - 4) / information
    influence, clusters = own * residual / information, len(np.unique(steps.owner))
    if clusters >= _LEAST_CLUSTERS:
        influence = np.bincount(steps.owner, influence) * np.sqrt(clusters / (clusters - 2))
    return float(best[0]), float(np.sqrt(max(plain, influence @ influence)))
