"""The level and the rate behind scattered readings."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError

_UNBINNED = 400
_BLOCKS = 24  # over which the rate is judged
_STEPS = (12, 40)  # the fewest and the most that a degradation model is given


@dataclass(frozen=True)
class Track:
    """A steady rise with shocks, read with noise. All spreads include the adjustment's error."""

    level: Array
    start: float  # the level at the first reading, for measuring a change from
    level_sd: float  # at the last reading
    change_sd: float  # from the first reading to the last
    adjustment_sd: float  # the part of `change_sd` that the adjustment brings
    rate: float
    rates: tuple[float, float]  # the 5 % and 95 % quantiles of the rate
    wander: float  # the standard deviation of the change that the usual steps would add up to
    shock: float  # a variance for each unit of time
    noise: float  # a variance for each reading
    weight: Array  # of each reading: 1, or less for an outlier

    def steps(self, time: Array, value: Array) -> tuple[Array, Array]:
        """A few points of the path whose steps scatter as the wear does, ending at today's level.

        A mean of w readings loses w/3 shock variances from each step, and keeps 2/w variances of
        noise. Where the two are equal, the means form a walk with the true shocks and no noise.
        """
        size, pace = len(time), np.ptp(time) / (len(time) - 1)
        window = np.sqrt(6 * self.noise / (self.shock * pace)) if self.shock else 1.0
        points = min(int(np.clip(size / window, *_STEPS)), size)
        width = int(np.clip(round(window), 1, size // points))
        starts = np.linspace(0, size - width, points).round().astype(np.intp)
        rows = starts[:-1, None] + np.arange(width)
        cleaned = self.level + self.weight * (value - self.level)
        ages, levels = time[rows].mean(axis=1), cleaned[rows].mean(axis=1)
        return np.append(ages, time[-1]), np.append(levels, self.level[-1])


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
    # The level is linear in the readings, so the errors of the drift and of the adjustment reach
    # it by the same route.
    series = np.vstack([value, errors])
    smoothed, variance = walk.smooth(np.vstack([series, elapsed]))
    lag = elapsed[0] - smoothed[-1]
    levels = smoothed[:-1] + walk.regress(elapsed, series).T * lag
    first, last = np.vstack([levels[1:, [0, -1]], np.sqrt(walk.covariance[0]) * lag[[0, -1]]]).T
    slow = _long_run(elapsed[0], series, weight, walk.noise)
    ends = variance[[0, -1]] + slow.fading
    # Today's level must follow the last readings. The start need not follow a passing excursion.
    passing = slow.fading[0] / (slow.fading[0] + slow.start_variance + 1e-300)
    return Track(
        level=levels[0],
        start=float(levels[0, 0] + passing * (slow.start - levels[0, 0])),
        level_sd=float(np.sqrt(ends[1] + last @ last)),
        change_sd=float(np.sqrt(ends.sum() + np.sum((last - first) ** 2))),
        adjustment_sd=float(np.linalg.norm((last - first)[:-1])),
        rate=slow.rate,
        rates=(slow.rate - slow.margin, slow.rate + slow.margin),
        wander=slow.wander,
        shock=walk.shock,
        noise=walk.noise,
        weight=weight,
    )


class _LongRun(NamedTuple):
    rate: float
    margin: float  # of the rate: one-sided, 95 %
    wander: float
    start: float
    start_variance: float
    fading: Array  # at each end, the variance of shocks that will not last


def _long_run(time: Array, series: Array, weight: Array, noise: float) -> _LongRun:
    """What the means of long blocks say of the first series.

    In field data most daily shocks fade within weeks, and taking them as lasting would hide any
    trend. Blocks that needed much adjustment count less.
    """
    from scipy import special

    from wearcast_kernels import kalman

    blocks = min(_BLOCKS, len(time))
    share = blocks / len(time)
    ages, means = np.split(block_means(np.vstack([time, series]), weight, blocks), [1])
    uncertainty = np.sum(means[1:] ** 2, axis=0)
    noisiness = 1 + uncertainty / max(
        np.quantile(uncertainty, 0.25), 0.02 * uncertainty.max(), 1e-300
    )
    walk = kalman.fit(ages[0], ages, means[0], noisiness)
    rates = walk.regress(ages, means)[0]
    kept = (2 + share**2) / 3  # the share of a walk's variance that the steps of means keep
    sd = np.sqrt(walk.covariance[0, 0] / kept + rates[1:] @ rates[1:])
    (level,), variance = walk.smooth(means[:1] - rates[0] * ages)
    return _LongRun(
        rate=float(rates[0]),
        margin=float(special.stdtrit(blocks - 2, 0.95) * sd),
        wander=scatter(np.diff(means[0])) * ((blocks - 1) / kept) ** 0.5,
        start=float(level[0]),
        start_variance=float(variance[0] + walk.shock * ages[0, 0]),
        fading=np.maximum(walk.noise * noisiness[[0, -1]] - noise * share, 0),
    )


def block_means(series: Array, weight: Array, blocks: int) -> Array:
    """The weighted means of each row over this many runs of readings."""
    starts = np.linspace(0, len(weight), blocks + 1).astype(np.intp)[:-1]
    return np.add.reduceat(weight * series, starts, axis=1) / np.add.reduceat(weight, starts)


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
    if len(time) <= _UNBINNED:
        weights = np.exp(-0.5 * ((time[:, None] - time) / width) ** 2)
        return np.asarray(weights @ value / weights.sum(axis=1))
    from scipy import ndimage

    # Closing up gaps that no weight spans bounds the grid, however narrow the kernel is.
    place = np.cumsum(np.minimum(np.diff(time, prepend=time[0]) / width, 10))
    fineness = int(np.clip(2e5 / (place[-1] + 1), 4, 40))  # nodes in a bandwidth
    node, share = np.divmod(place * fineness, 1)
    nodes = np.concatenate([node, node + 1]).astype(np.intp)

    def around(values: Array | float) -> Array:
        binned = np.bincount(nodes, np.concatenate([values * (1 - share), values * share]))
        spread = ndimage.gaussian_filter1d(binned, fineness, mode="constant", truncate=6)
        return np.asarray(np.interp(place * fineness, np.arange(len(spread)), spread))

    return np.asarray(around(value) / around(1.0))
