"""The maximum of a smooth function of a few coordinates, which takes many points in one call."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from wearcast.core.arrays import Array

LogDensity = Callable[[Array], Array]
_STRIDES = np.array([4, 2, 1, 0.5, 0.2, 0.05, 0.01, 1e-3])[:, None]
_LONGEST = 2  # step along an axis
_NEAR = 3  # the gain that a parabola may promise and still be trusted
_HEADROOM = 4  # how many times its promise a climb might yet gain


class Peak(NamedTuple):
    point: Array
    value: float
    curvature: Array  # minus the Hessian


def maximise(
    function: LogDensity,
    start: Array,
    limit: Array,
    *,
    rough: bool = False,
    hopeless: float = -np.inf,
) -> Peak:
    """The best point within ±`limit`. A `rough` function is itself good to about 1e-4 only.

    Newton's method on differences, which climbs also where the curvature has the wrong sign. It
    gives up once the peak is clearly below `hopeless`.
    """
    share, tolerance = (0.1, 2e-3) if rough else (3e-3, 1e-10)
    point, size = np.clip(start, -limit, limit), len(start)
    if not size:
        return Peak(point, float(function(point[None])[0]), np.eye(0))
    axes, curvature = np.eye(size) * share / 10, np.eye(size)
    value, slope, found = _derivatives(function, point, axes)
    for attempt in range(80):
        if not np.isfinite(found).all():
            break
        # Differences along the peak's own axes, over a share of its width, lose the least.
        curvature, (values, vectors) = found, np.linalg.eigh(found)
        axes = vectors * share / np.sqrt(np.abs(values).clip(1, 1e14))
        free = (np.abs(point) < limit) | (slope * point < 0)
        if not free.all():
            values, vectors = np.linalg.eigh(curvature[np.ix_(free, free)])
        move, along = np.zeros(size), vectors.T @ slope[free] / np.maximum(np.abs(values), 1e-12)
        move[free] = vectors @ along.clip(-_LONGEST, _LONGEST)
        expected, least = slope @ move / 2, tolerance + 1e-14 * abs(value)
        if (values > 0).all() and (np.abs(along) < _LONGEST).all():
            if (attempt and rough and expected < least) or value + _HEADROOM * expected < hopeless:
                break
            if least < expected < _NEAR:  # a full step is then seldom wrong, and saves a call
                trial = (point + move).clip(-limit, limit)
                there = _derivatives(function, trial, axes)
                if there[0] > value + expected / 4:
                    point, (value, slope, found) = trial, there
                    continue
        trials = (point + _STRIDES * move).clip(-limit, limit)
        reached = function(trials)
        gain = reached.max() - value
        if gain > 0:
            point, value = trials[reached.argmax()], float(reached.max())
        if attempt and not gain > least:
            break
        value, slope, found = _derivatives(function, point, axes)
    return Peak(point, value, curvature)


@cache
def _pairs(size: int) -> tuple[Any, ...]:
    return np.triu_indices(size, 1)


@cache
def _stencil(size: int) -> Array:
    axes, (i, j) = np.eye(size), _pairs(size)
    forward = np.concatenate([axes, axes[i] + axes[j]])
    return np.concatenate([np.zeros((1, size)), forward, -forward])


def _derivatives(function: LogDensity, point: Array, axes: Array) -> tuple[float, Array, Array]:
    size, (i, j) = len(point), _pairs(len(point))
    values = function(point + _stencil(size) @ axes.T)
    with np.errstate(invalid="ignore"):
        forward, backward = (values[1:] - values[0]).reshape(2, -1)
        bend = -(forward + backward)
        curvature = np.diag(bend[:size])
        curvature[i, j] = curvature[j, i] = (bend[size:] - bend[i] - bend[j]) / 2
        back = np.linalg.inv(axes)
        return float(values[0]), (forward - backward)[:size] @ back / 2, back.T @ curvature @ back
