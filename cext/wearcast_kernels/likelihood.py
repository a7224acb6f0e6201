"""The likelihood of each asset's history, for many draws of the parameters at once.

The increments of asset i are the rows `offsets[i]:offsets[i + 1]` of `change`. Increment j takes
the row `span[j]` of the tables by span. The last axis of every argument runs over the draws, and
broadcasts. `noise` is the variance of a reading's error. Impossible parameters give NaN.
"""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _ensemble
from wearcast_kernels.gamma import vector_path
from wearcast_kernels.threads import threads_for

Array = NDArray[np.float64]

# Increments times draws that take about 0.2 ms, which repays waking a thread.
_EXACT_A_THREAD = partial(threads_for, per_thread=30_000)
_FILTERED_A_THREAD = partial(threads_for, per_thread=4000)


class Normal(NamedTuple):
    """Increments y of the mean `mean` × (`gain` + d `bend`) and the variance `variance` × `clock`.

    An increment holds its own reading's error, less `carry` times the one before. An asset's d is
    normal with the standard deviation `shape_spread`. Its mean is lognormal around `mean`, with
    `spread` for the logarithm; or if not `lognormal`, it is normal, and d is 0.
    """

    change: ArrayLike
    span: ArrayLike
    offsets: ArrayLike
    gain: ArrayLike
    clock: ArrayLike
    bend: ArrayLike = 0.0
    carry: ArrayLike = 1.0
    mean: ArrayLike = 0.0
    variance: ArrayLike = 1.0
    noise: ArrayLike = 0.0
    spread: ArrayLike = 0.0
    shape_spread: ArrayLike = 0.0
    lognormal: bool = False

    def log_likelihood(self) -> Array:
        """By asset and draw."""
        return np.asarray(self._planes(whole=False)[0])

    def filtered(self) -> "Whitened":
        return Whitened(*self._planes(whole=True))

    def _planes(self, whole: bool) -> Array:
        return _ensemble.history(
            *(vector_path(), False, not self.lognormal, False, whole),
            (self.change, 0.0),
            (self.gain, self.bend, self.clock, self.carry, 0.0, 0.0, 0.0, 0.0),
            (self.mean, self.variance, self.noise, self.spread, self.shape_spread),
            *(_indices(self.span), _indices(self.offsets), _EXACT_A_THREAD),
        )


class Whitened(NamedTuple):
    """Arrays of shape (assets, draws). u stands for `gain`, and v for `bend`.

    `rate` and `rate_sd` describe the asset's own mean, or the logarithm of its factor. The products
    are weighted by the inverse covariance of the increments. If their mean is a u + b v, the last
    reading's error is normal with the mean error_y - a error_u - b error_v.
    """

    log_likelihood: Array
    rate: Array
    rate_sd: Array
    yy: Array
    yu: Array
    uu: Array
    yv: Array
    uv: Array
    vv: Array
    log_determinant: Array
    error_y: Array
    error_u: Array
    error_v: Array
    error_variance: Array


class Monotone(NamedTuple):
    """Wear x that is never negative, with the log density a + (p - 1) ln x - b x - k / x.

    `law` is (a, p, b, k) by span: gamma for k = 0, inverse Gaussian for p = -1/2. Its moments are
    `mean` and `variance` times `gain`. Each asset's wear is multiplied by a lognormal factor, with
    `spread` for the logarithm. Without `noise`, the readings are exact and must rise.
    """

    change: ArrayLike
    span: ArrayLike
    offsets: ArrayLike
    law: tuple[ArrayLike, ArrayLike, ArrayLike, ArrayLike]
    gain: ArrayLike = 1.0
    mean: ArrayLike = 1.0
    variance: ArrayLike = 1.0
    noise: ArrayLike | None = None
    spread: ArrayLike = 0.0

    def log_likelihood(self) -> Array:
        """By asset and draw."""
        return np.asarray(self._planes(whole=False)[0])

    def filtered(self) -> "Followed":
        return Followed(*self._planes(whole=True))

    def _planes(self, whole: bool) -> Array:
        noisy = self.noise is not None
        with np.errstate(all="ignore"):
            logs = 0.0 if noisy else np.log(self.change)
        return _ensemble.history(
            *(vector_path(), True, False, noisy, whole),
            (self.change, logs),
            (self.gain, 0.0, self.gain, 1.0, *self.law),
            (self.mean, self.variance, 0.0 if self.noise is None else self.noise, self.spread, 0.0),
            _indices(self.span),
            _indices(self.offsets),
            _FILTERED_A_THREAD if noisy else _EXACT_A_THREAD,
        )


class Followed(NamedTuple):
    """Arrays of shape (assets, draws). `rate` and `rate_sd` describe the factor's logarithm.

    The last reading's error is normal. Its mean is `error` at `rate`, and has `error_slope` in it.
    """

    log_likelihood: Array
    rate: Array
    rate_sd: Array
    error: Array
    error_slope: Array
    error_variance: Array


def _indices(values: ArrayLike) -> NDArray[np.intp]:
    array = np.ascontiguousarray(values, dtype=np.intp)
    return array if array.flags.aligned else array.copy()
