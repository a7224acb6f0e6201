"""The maximum of a smooth function of a few coordinates, which takes many points in one call."""

from collections.abc import Callable
from functools import cache
from itertools import combinations

import numpy as np

import wearcast as wc

Objective = Callable[[wc.Array], wc.Array]
_STRIDES = np.array([4, 2, 1, 0.5, 0.2, 0.05, 0.01, 1e-3])[:, None]


def maximise(
    function: Objective, start: wc.Array, limit: wc.Array, tolerance: float = 1e-10
) -> tuple[wc.Array, float, wc.Array]:
    """The best point within ±`limit`, the value there, and the curvature (minus the Hessian).

    Newton's method on differences, which climbs also where the curvature has the wrong sign.
    """
    point, size = np.clip(start, -limit, limit), len(start)
    step = np.full(size, 1e-3)
    for _ in range(60):
        value, slope, curvature = _derivatives(function, point, step)
        if not (size and np.isfinite(curvature).all()):
            break
        # Differences over a small share of the peak's width lose least to round-off and to skew.
        step = np.clip(3e-3 / np.sqrt(np.abs(np.diag(curvature)) + 1e-30), 1e-5, 1e-2)
        free = (np.abs(point) < limit) | (slope * point < 0)
        values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
        along = vectors.T @ slope[free] / np.maximum(np.abs(values), 1e-12)
        move = np.zeros(size)
        move[free] = vectors @ np.clip(along, -2, 2)
        trials = np.clip(point + _STRIDES * move, -limit, limit)
        reached = function(trials)
        if not reached.max() > value:
            break
        gain, point, value = reached.max() - value, trials[reached.argmax()], float(reached.max())
        if gain < tolerance + 1e-14 * abs(value):
            break
    return point, value, curvature


@cache
def _stencil(size: int) -> wc.Array:
    axes = np.eye(size)
    pairs = [axes[i] + axes[j] for i, j in combinations(range(size), 2)]
    forward = np.array([*axes, *pairs]).reshape(size + len(pairs), size)
    return np.concatenate([np.zeros((1, size)), forward, -forward])


def _derivatives(
    function: Objective, point: wc.Array, step: wc.Array
) -> tuple[float, wc.Array, wc.Array]:
    size = len(point)
    values = function(point + _stencil(size) * step)
    with np.errstate(invalid="ignore"):
        forward, backward = np.split(values[1:] - values[0], 2)
        bend = -(forward + backward)
        curvature = np.diag(bend[:size])
        for both, (i, j) in zip(bend[size:], combinations(range(size), 2), strict=True):
            curvature[i, j] = curvature[j, i] = (both - bend[i] - bend[j]) / 2
        slope = (forward - backward)[:size] / (2 * step)
    return float(values[0]), slope, curvature / np.outer(step, step)
