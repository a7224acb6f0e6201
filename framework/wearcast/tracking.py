"""The level and the rate behind scattered readings."""

from dataclasses import dataclass

import numpy as np

from wearcast.arrays import Array
from wearcast.errors import InputError

_NODES = 2048


@dataclass(frozen=True)
class Track:
    """A steady rise with shocks, read with noise. Each `_sd` includes the adjustment's error."""

    level: Array
    level_sd: float  # at the last reading
    change_sd: float  # from the first reading to the last
    rate: float
    rate_sd: float
    shock: float  # a variance for each unit of time
    noise: float  # a variance for each reading
    weight: Array  # of each reading: 1, or less for an outlier


def scatter(values: Array) -> float:
    """A standard deviation that outliers do not move, unless most values are equal."""
    return float(1.4826 * np.median(np.abs(values - np.median(values))) or values.std())


def track(time: Array, value: Array, errors: Array) -> Track:
    """Kalman-smooth the readings. `errors` is as `HealthState.adjusted` gives it."""
    from wearcast_kernels import kalman

    if len(time) < 4:
        raise InputError(f"a level and a rate need at least 4 readings, not {len(time)}")
    elapsed, weight = (time - time[0])[None], _weights(time, value)
    walk = kalman.fit(time, elapsed, value, 1 / weight)
    # The level is linear in the readings, so the error of the rate and of the adjustment reach it
    # by the same route.
    series = np.vstack([value, errors])
    rates = walk.regress(elapsed, series).T
    smoothed, variance = walk.smooth(np.vstack([series, elapsed]))
    lag = elapsed[0] - smoothed[-1]
    levels = smoothed[:-1] + rates * lag
    causes = np.vstack([levels[1:], np.sqrt(walk.covariance[0]) * lag])
    return Track(
        level=levels[0],
        level_sd=float(np.sqrt(variance[-1] + np.sum(causes[:, -1] ** 2))),
        change_sd=float(
            np.sqrt(variance[0] + variance[-1] + np.sum((causes[:, -1] - causes[:, 0]) ** 2))
        ),
        rate=float(rates[0, 0]),
        rate_sd=float(np.sqrt(walk.covariance[0, 0] + np.sum(rates[1:] ** 2))),
        shock=walk.shock,
        noise=walk.noise,
        weight=weight,
    )


def _weights(time: Array, value: Array) -> Array:
    """Less weight for a reading that lies far from the median of its neighbours (Hampel)."""
    from scipy import ndimage

    level = value - np.median(np.diff(value) / np.diff(time)) * (time - time[0])
    apart = np.abs(level - ndimage.median_filter(level, min(9, len(level) | 1), mode="mirror"))
    usual = max(2.5 * scatter(np.diff(level)), 1e-9 * float(np.abs(value).max()), 1e-300)
    return np.asarray(np.clip(usual / np.maximum(apart, usual), 1e-3, 1) ** 4)


def nadaraya_watson(time: Array, value: Array, bandwidth: float | None = None) -> Array:
    """The mean around each time, with Gaussian weights whose standard deviation is `bandwidth`.

    The default is a thirtieth of the record. A long record is binned, so the time stays linear.
    """
    width = (np.ptp(time) / 30 or 1.0) if bandwidth is None else bandwidth
    if not width > 0:
        raise InputError(f"bandwidth must be positive, not {bandwidth!r}")
    if len(time) <= _NODES // 4:
        weights = np.exp(-0.5 * ((time[:, None] - time) / width) ** 2)
        return np.asarray(weights @ value / weights.sum(axis=1))
    from scipy import ndimage

    # Closing up gaps that no weight spans bounds the grid, however narrow the kernel is.
    place = np.cumsum(np.minimum(np.diff(time, prepend=time[0]) / width, 10))
    fineness = int(np.clip(100 * _NODES / (place[-1] + 1), 4, 100))
    node, share = np.divmod(place * fineness, 1)
    nodes = np.concatenate([node, node + 1]).astype(np.intp)

    def around(values: Array | float) -> Array:
        binned = np.bincount(nodes, np.concatenate([values * (1 - share), values * share]))
        spread = ndimage.gaussian_filter1d(binned, fineness, mode="constant", truncate=6)
        return np.interp(place * fineness, np.arange(len(spread)), spread)

    return around(value) / around(1.0)
