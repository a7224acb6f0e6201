"""The expected present cost of one asset, by when its job is done.

With the discount rate d, and the density f and survival S of a life,

    A(T) = ∫₀ᵀ exp(-d u) f(u) du        B(T) = exp(-d T) S(T)

weigh a failure before T and a job at T. Either brings a new asset, whose own future costs V,
as in age replacement with discounting (Fox, 1966).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.campaign.keys import JobCosts

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
#: Times in units of 1 / d, up to where a cost counts for 1e-13 of itself.
_DISCOUNTED = np.r_[np.geomspace(1e-4, 1, 14), 1.5, 2, 3, 4, 6, 8, 11, 15, 20, 30]
_ZOOMS, _ZOOM_POINTS = 3, 17
#: A job that saves less than this share of the cost is not worth planning.
NO_GAIN = 1e-9


class Curve(NamedTuple):
    """A life's distribution function, and times between which it is smooth."""

    cdf: Callable[[wc.Array], wc.Array]
    knots: wc.Array

    def after(self, delay: float) -> "Curve":
        """The same failures, counted from `delay` earlier."""

        def cdf(time: wc.Array) -> wc.Array:
            return np.where(time < delay, 0.0, self.cdf(np.maximum(time - delay, 0)))

        return Curve(cdf, np.r_[0, self.knots] + delay)


NEVER, FAILED = Curve(np.zeros_like, np.zeros(0)), Curve(np.ones_like, np.zeros(0))


class Discounted:
    """A and B of one life, from Gauss–Legendre quadrature of its distribution function."""

    def __init__(self, life: Curve, rate: float, last: float = 0) -> None:
        self._cdf, self._rate = life.cdf, rate
        steps = np.r_[_DISCOUNTED / rate, last + _DISCOUNTED[-10:] / rate]
        knots = life.knots[(life.knots > 0) & (life.knots < steps[-1])]
        self._edges = edges = np.unique(np.r_[0, steps, knots])
        self._sums = np.r_[0, np.cumsum(self._integral(edges[:-1], edges[1:]))]

    def at(self, time: wc.Array) -> tuple[wc.Array, wc.Array]:
        panel = np.searchsorted(self._edges, time, "right") - 1
        failed, discount = self._cdf(time), np.exp(-self._rate * time)
        so_far = self._sums[panel] + self._integral(self._edges[panel], time)
        return discount * failed + self._rate * so_far, discount * (1 - failed)

    def least(
        self, cost: Callable[[wc.Array, wc.Array], wc.Array], first: float, last: float = np.inf
    ) -> tuple[float, float]:
        """The least `cost(A, B)` from `first` to `last`, and its time, which may be infinite."""
        edges, end = self._edges, max(min(last, self._edges[-1]), first)
        times = np.r_[first, edges[(edges > first) & (edges < end)], end]
        costs = cost(*self.at(times))
        if last == np.inf and costs[-1] <= costs.min() * (1 + NO_GAIN):
            return float(costs[-1]), np.inf
        for _ in range(_ZOOMS):
            best = int(costs.argmin())
            low, high = times[max(best - 1, 0)], times[min(best + 1, len(times) - 1)]
            times = np.union1d(np.linspace(low, high, _ZOOM_POINTS), times[best])
            costs = cost(*self.at(times))
        return float(costs.min()), float(times[costs.argmin()])

    def _integral(self, start: wc.Array, end: wc.Array) -> wc.Array:
        half = (end - start) / 2
        times = start[:, None] + half[:, None] * (1 + _NODES)
        return np.asarray(half * (np.exp(-self._rate * times) * self._cdf(times) * _WEIGHTS).sum(1))


def cost_when_new(life: Curve, costs: JobCosts, vessel: float, rate: float) -> float:
    """V: the present cost of a new asset and all that follow, each with a vessel of its own."""

    def present_cost(failure: wc.Array, job: wc.Array) -> wc.Array:
        cycle = costs.corrective * failure + (costs.preventive + vessel) * job
        return cycle / np.maximum(1 - failure - job, 1e-15)

    return Discounted(life, rate).least(present_cost, 1e-9 / rate)[0]


def deadline(life: Curve, max_risk: float) -> float:
    """The last time at which the probability of failure is within the limit; below 0 if none."""
    times = np.unique(np.r_[0, life.knots[life.knots > 0], 1e300])
    times = times[np.isfinite(times)]
    if not (over := life.cdf(times) > max_risk).any() or over[0]:
        return -1.0 if over[0] else np.inf
    low, high = times[over.argmax() - 1 : over.argmax() + 1]
    for _ in range(6):
        times = np.geomspace(max(low, 1e-12 * min(high, 1)), high, 65)
        within = int((life.cdf(times[:-1]) <= max_risk).sum())
        low, high = times[within - 1] if within else low, times[within]
    return float(low)
