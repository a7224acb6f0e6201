"""Filters for wear that is read with normal noise, for many assets and many parameter draws.

The increments of asset i are the rows `offsets[i]:offsets[i + 1]`. Increment j takes its law from
row `span[j]` of the other arrays. The last axis of every parameter runs over the draws, and
broadcasts. `noise` is the variance of a reading's error. Impossible parameters give NaN.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _noise
from wearcast_kernels.threads import threads_for

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]


class Whitened(NamedTuple):
    """Arrays of shape (assets, draws). y stands for the increments, u and v for the regressors.

    The products are weighted by the inverse covariance of the increments. If their mean is
    a u + b v, the last reading's error is normal with mean error_y - a error_u - b error_v.
    """

    yy: Floats
    yu: Floats
    uu: Floats
    yv: Floats
    uv: Floats
    vv: Floats
    log_determinant: Floats
    error_y: Floats
    error_u: Floats
    error_v: Floats
    error_variance: Floats


class Followed(NamedTuple):
    """Arrays in the shape of `log_scale`. The error is that of the last reading."""

    log_likelihood: Floats
    error: Floats
    error_variance: Floats


def whiten(
    change: ArrayLike,
    *,
    regressors: tuple[ArrayLike, ArrayLike],
    variance: ArrayLike,
    noise: ArrayLike,
    span: ArrayLike,
    offsets: ArrayLike,
    carry: ArrayLike = 1.0,
) -> Whitened:
    """Kalman filter for normal wear of this `variance`, with two regressors for its mean.

    `change` has shape (increments, draws). An increment holds its own reading's error, less
    `carry` times the one before.
    """
    y, blur = _floats(change), _floats(noise)
    tables = [_floats(x) for x in (*regressors, variance, carry)]
    if y.ndim != 2 or blur.ndim > 1:
        raise ValueError("change must have two axes, and noise at most one")
    rows, draws = np.broadcast_shapes((1, y.shape[1]), blur.shape, *(x.shape for x in tables))
    which, starts = _layout(span, offsets, len(y), rows)
    first, second, spread, carried = (np.broadcast_to(x, (rows, draws)) for x in tables)
    out = np.zeros((len(starts) - 1, draws, 12))
    y, blur = np.broadcast_to(y, (len(y), draws)), np.broadcast_to(blur, draws)
    threads = threads_for(y.size, 200_000)
    _noise.whiten(y, first, second, spread, carried, blur, which, starts, out, threads)
    return Whitened(*np.moveaxis(out, 2, 0)[:11].copy())


def follow(
    change: ArrayLike,
    *,
    law: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike],
    noise: ArrayLike,
    log_scale: ArrayLike,
    span: ArrayLike,
    offsets: ArrayLike,
) -> Followed:
    """Filter for wear x that is never negative, with log density a + (p - 1) ln x - b x - k / x.

    `law` is (a, p, b, k): gamma for k = 0, inverse Gaussian for p = -1/2. Each asset's wear is
    multiplied by exp(`log_scale`), which has shape (alternatives, assets, draws).
    """
    y, scale = np.ascontiguousarray(_floats(change)), _floats(log_scale)
    if y.ndim != 1 or scale.ndim != 3 or len(law) != 4:
        raise ValueError("change must have one axis, log_scale three, and law four entries")
    draws = scale.shape[2]
    table = np.stack(np.broadcast_arrays(*map(_floats, law), np.empty((1, draws)))[:4])
    if table.shape[2:] != (draws,):
        raise ValueError("law must have a row for each span, and a column for each draw")
    which, starts = _layout(span, offsets, len(y), table.shape[1])
    if scale.shape[1] != len(starts) - 1:
        raise ValueError("log_scale must have a row for each asset")
    out, blur = np.empty((*scale.shape, 3)), np.broadcast_to(_floats(noise), draws)
    threads = threads_for(len(y) * draws * len(scale), 20_000)
    _noise.follow(y, table, blur, scale, which, starts, out, threads)
    return Followed(*np.moveaxis(out, 3, 0).copy())


def _floats(values: ArrayLike) -> Floats:
    return np.require(values, np.float64, "A")


def _layout(span: ArrayLike, offsets: ArrayLike, steps: int, rows: int) -> tuple[Indices, Indices]:
    which, starts = (np.require(x, np.intp, ["C", "A"]) for x in (span, offsets))
    if which.shape != (steps,) or (steps and not 0 <= which.min() <= which.max() < rows):
        raise ValueError("span must name a row of the parameters for each increment")
    if starts.ndim != 1 or not len(starts) or starts[0] != 0 or starts[-1] != steps:
        raise ValueError("offsets must run from 0 to the number of increments")
    if (starts[1:] < starts[:-1]).any():
        raise ValueError("offsets must not fall")
    return which, starts
