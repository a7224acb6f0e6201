"""Regression whose error is a random walk (the shocks) plus white noise (of measurement)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast_kernels import _kalman

Array = NDArray[np.float64]

_GRID = 25


@dataclass(frozen=True)
class Walk:
    """A fitted model. `shock` is a variance for each unit of time, `noise` one for each reading."""

    coefficients: Array
    covariance: Array
    shock: float
    noise: float
    #: The variances of each step and each reading, over `scale`.
    steps: Array
    errors: Array
    scale: float

    def smooth(self, series: Any) -> tuple[Array, Array]:
        """The walk behind each row of `series`, and its variance at each reading."""
        smoothed = np.array(series, dtype=np.float64, order="C")
        if smoothed.ndim != 2 or not smoothed.shape[1] == len(self.steps) == len(self.errors) > 0:
            raise ValueError("each series needs a value for each reading")
        variance = np.empty(len(self.steps))
        _kalman.smooth(smoothed, self.steps, self.errors, variance)
        return smoothed, self.scale * variance

    def regress(self, terms: Any, series: Any) -> Array:
        """The coefficients that each row of `series` would get under the same variances."""
        white, _ = _whiten(np.vstack([terms, series]), self.steps, self.errors)
        known, rest = white[: len(terms)], white[len(terms) :]
        return np.asarray(np.linalg.solve(known @ known.T, known @ rest.T), dtype=np.float64)


def _whiten(series: Array, steps: Array, errors: Array) -> tuple[Array, float]:
    series = np.ascontiguousarray(series, dtype=np.float64)
    if not series.shape[1] == len(steps) == len(errors) > 0:
        raise ValueError("each series needs a value for each reading")
    out = np.empty((len(series), len(steps) - 1))
    return out, _kalman.whiten(series, steps, errors, np.empty(len(series)), out)


def fit(time: Any, terms: Any, response: Any, noisiness: Any = 1.0) -> Walk:
    """Restricted maximum likelihood. `terms` has a row for each; the walk supplies the constant.

    `noisiness` multiplies the variance of each reading's noise. The covariance is averaged over
    the ratios of shock to noise that the record allows, since a short one hardly fixes that ratio.
    """
    from scipy import linalg, optimize

    time, series = np.asarray(time, dtype=np.float64), np.vstack([terms, response], dtype=float)
    size, spare = len(series) - 1, series.shape[1] - len(series)
    if time.shape != series.shape[1:] or size < 1 or spare < 1:
        raise ValueError("each reading needs a time, and there must be two more than terms")
    noisiness = np.broadcast_to(np.asarray(noisiness, dtype=np.float64), time.shape)
    if not all((np.abs(given) < 1e100).all() for given in (time, series, noisiness)):
        raise ValueError("all numbers must be finite, and below 1e100")
    if (np.diff(time) <= 0).any() or (noisiness <= 0).any():
        raise ValueError("times must rise, and noisiness must be positive")
    pace = (time[-1] - time[0]) / (len(time) - 1)
    gaps = np.diff(time, prepend=time[0]) / pace
    tried: dict[float, tuple[float, Array, Array, float]] = {}

    def variances(log_ratio: float) -> tuple[Array, Array]:
        return gaps / (1 + np.exp(-log_ratio)), noisiness / (1 + np.exp(log_ratio))

    def deviance(log_ratio: float) -> float:
        white, log_sum = _whiten(series, *variances(log_ratio))
        upper = linalg.qr(white.T, mode="raw", overwrite_a=True, check_finite=False)[1]
        inverse = np.linalg.inv(upper[:size, :size])
        scale = float(upper[size, size] ** 2 / spare)
        value = (
            log_sum
            + spare * np.log(scale + 1e-300)
            + 2 * np.log(np.abs(upper.diagonal()[:size])).sum()
        )
        tried[log_ratio] = value, inverse @ upper[:size, size], scale * inverse @ inverse.T, scale
        return float(value)

    grid = np.linspace(np.log(0.01 / len(time) ** 2), np.log(1e4), _GRID)
    near = int(np.argmin([deviance(point) for point in grid]))
    bounds = grid[max(near - 1, 0)], grid[min(near + 1, _GRID - 1)]
    optimize.minimize_scalar(deviance, bounds=bounds, options={"xatol": 1e-3})

    points = np.array(sorted(tried))
    values, estimates, covariances, scales = map(
        np.array, zip(*(tried[point] for point in points), strict=True)
    )
    best = int(values.argmin())
    # The prior is uniform in the angle whose tangent is the ratio of the standard deviations.
    weights = np.exp((values[best] - values) / 2) * np.gradient(np.arctan(np.exp(points / 2)))
    apart = estimates - estimates[best]
    covariances += apart[:, :, None] * apart[:, None, :]
    share, scale = 1 / (1 + np.exp(-points[best])), float(scales[best])
    return Walk(
        estimates[best],
        np.average(covariances, axis=0, weights=weights),
        float(scale * share / pace),
        float(scale * (1 - share)),
        *variances(points[best]),
        scale,
    )
