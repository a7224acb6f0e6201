"""Policies by renewal-reward quadrature, for wear that comes in independent steps.

Wear counts from the level of a new asset, toward the threshold. Each function gives None where it
cannot reach its accuracy with reasonable work, and the policy is then simulated.
"""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

import wearcast as wc
from wearcast.inference import is_member
from wearcast_plugins.policies._failure_table import FailureTable

_ORDER = 16
_TOLERANCE = 1e-4  # of the rule of half the order; the error of the full rule is far smaller
_MEMBER_TOLERANCE = 1e-2  # the same, for one member of an ensemble
_MOST_POINTS = 3_000_000


class Cycle(NamedTuple):
    """The means of one cycle from new to renewal, which may be discounted."""

    length: float
    inspections: float
    failures: float
    downtime: float

    def totals(self, rate: float) -> dict[str, Any]:
        renewals = max(1 - rate * self.length, 0)
        failures = min(max(self.failures, 0), renewals)
        ends = {"failures": failures, "preventive": renewals - failures}
        return self._asdict() | ends | {"downtime": max(self.downtime, 0)}


def evaluation(
    policy: wc.MaintenancePolicy, situation: wc.Situation, solve: Callable[[float], Cycle | None]
) -> wc.Evaluation | None:
    """From the cycle at a discount rate. A failure is paid for when it is found."""
    rate = situation.discount_rate
    if not (plain := solve(0.0)) or not (paid := solve(rate) if rate else plain):
        return None
    return wc.Evaluation(policy, situation, **plain.totals(0), discounted=paid.totals(rate))


class Toward:
    """The process, seen from a new asset toward its threshold."""

    def __init__(self, situation: wc.Situation) -> None:
        self.process, self.threshold = situation.process, situation.threshold
        self.new, self.sign = situation.new_level, self.threshold.sign
        self.exact = self.threshold.exact_level
        self.averaged = self.exact is None and situation.life_is_averaged
        self.tolerance = _MEMBER_TOLERANCE if is_member(situation) else _TOLERANCE
        far = self.exact
        if far is None:
            far = float(self.threshold.isf(1e-12) if self.sign > 0 else self.threshold.ppf(1e-12))
        #: The wear that no asset survives.
        self.most = self.sign * (far - self.new)

    def gaining(self, distance: wc.Array, age: wc.Array | float = 0.0) -> wc.Lifetime:
        """The time that wear in independent steps takes to gain `distance`, from any level."""
        shape = np.broadcast(distance, age).shape
        return self.process.passage(*(np.full(shape, x) for x in (distance, age, self.new)))

    def life(self, wear: wc.Array, age: wc.Array | float = 0.0) -> wc.Lifetime:
        level = self.new + self.sign * wear
        if self.exact is not None:
            state = np.broadcast_arrays(np.maximum(self.most - wear, 0), np.asarray(age), level)
            return self.process.passage(*state)
        if self.averaged:
            return _Averaged(self, *np.broadcast_arrays(age, level))
        return self.process.remaining_life(self.threshold, age=age, level=level)

    def failing(self, wear: wc.Array, ages: wc.Array, times: wc.Array) -> wc.Array:
        """The failure probability, by age, by the time from it, and by the two axes of `wear`."""
        if len(ages) > 1 and self._chart:
            return self._chart.cdf(wear, ages[:, None], times)
        return self.life(wear, ages[:, None, None, None]).cdf(times[:, None, None])

    @cached_property
    def _chart(self) -> FailureTable | None:
        if self.exact is not None:
            return None
        marks = self.threshold.distance(np.asarray(self.new), np.array([0.5, 0.1]))
        median_life = float(self.life(np.zeros(())).ppf(0.5))
        return FailureTable.checked(self.life, np.r_[marks, self.most], median_life)

    def working(self, wear: wc.Array) -> wc.Array:
        """The probability that an asset still works with this wear, short of a fixed threshold."""
        if self.exact is not None:
            return np.ones(wear.shape)
        ahead = self.threshold.ahead
        return ahead(self.new + self.sign * wear) / ahead(np.asarray(self.new))

    def latest(self, distance: float) -> float:
        """A time by which the wear has surely gained `distance`."""
        return float(self.gaining(np.asarray(distance)).ppf(1 - 1e-12))

    @cached_property
    def steady(self) -> bool:
        """Whether age is irrelevant to the wear."""
        most = np.asarray(self.most)
        if not np.isfinite(ages := self.gaining(most).ppf(np.array([0.5, 1 - 1e-12]))).all():
            return False
        return bool(np.abs(self.gaining(most, ages).cdf(ages[0]) - 0.5).max() < 1e-8)


class _Averaged(wc.Lifetime):
    """The life to an uncertain threshold by one fixed rule, which is quick enough for tables."""

    def __init__(self, toward: Toward, age: wc.Array, level: wc.Array) -> None:
        super().__init__(level.shape)
        odds = np.exp(np.arange(-6, 14, 0.4))  # that the threshold lies further off
        beyond, age, level = odds / (1 + odds), age[..., None], level[..., None]
        distance = toward.threshold.distance(level, beyond)
        self._lives = toward.process.passage(*np.broadcast_arrays(distance, age, level))
        self._weights = beyond / (1 + odds) / (beyond / (1 + odds)).sum()

    def _cdf(self, time: wc.Array) -> wc.Array:
        return np.asarray(self._lives.cdf(time[..., None]) @ self._weights)


@cache
def _rules() -> tuple[wc.Array, wc.Array, wc.Array]:
    """Chebyshev points on [0, 1], and two rules on them: of full order, and from every other one.

    With `matrix`, the integral of f dG is f @ matrix @ G; with `weights`, that of f dx.
    """
    from numpy.polynomial import chebyshev

    nodes = -np.cos(np.linspace(0, np.pi, _ORDER + 1))
    points, gauss = np.polynomial.legendre.leggauss(_ORDER + 1)
    matrices = np.zeros((2, _ORDER + 1, _ORDER + 1))
    for matrix, stride in zip(matrices, (1, 2), strict=True):
        basis = np.linalg.inv(chebyshev.chebvander(nodes[::stride], _ORDER // stride))
        values, slopes = (chebyshev.chebval(points, c) for c in (basis, chebyshev.chebder(basis)))
        matrix[::stride, ::stride] = (values * gauss) @ slopes.T
    shares = (nodes + 1) / 2
    return shares, matrices, matrices @ shares


def periodic(toward: Toward, interval: float, limit: float, rate: float) -> Cycle | None:
    """Inspect at every `interval`, and replace at a wear of `limit`.

    A cycle goes on after inspection n if the wear, with distribution G_n, is below the limit. So
    its failures are the sum over n of the integral of P(failure within the interval) dG_n, and
    likewise its downtime. Panels in wear and in time are halved until the rules agree.
    """
    latest, steady = toward.latest(limit), toward.steady
    if not latest / interval < _MOST_POINTS / 100:
        return None
    shares, matrices, weights = _rules()
    ages = interval * np.arange(1.0, latest // interval + 2)[:, None, None]
    starts = np.zeros(1) if steady else np.r_[0, ages.ravel()]
    wear_edges = np.array([0, 0.5, 0.75, 1])
    time_edges = np.array([0, *(t for t in (latest, 10 * latest) if t < interval), interval])
    for _ in range(30):
        lengths = time_edges[1:] - time_edges[:-1]
        times = time_edges[:-1, None] + lengths[:, None] * shares
        turns = wear_edges[:-1, None] + (wear_edges[1:] - wear_edges[:-1])[:, None] * shares
        wear = limit * np.sin(np.pi / 2 * turns) ** 2  # dense at both ends, which may be singular
        if wear.size * max(len(ages), len(starts) * times.size) > _MOST_POINTS:
            return None
        below, working = toward.gaining(wear).sf(ages), toward.working(wear)
        below = below * np.exp(-rate * ages)
        # By rule, inspection, panel and node; the first cycle's interval starts at no wear.
        mass = (below.sum(0)[None] if steady else below) @ matrices[:, None].swapaxes(-1, -2)
        if not steady:
            mass = np.concatenate([np.zeros_like(mass[:, :1]), mass], axis=1)
        mass[:, 0, 0, 0] += 1
        mass *= working
        failed = np.einsum("rnpx,ntpx->rpt", mass, toward.failing(wear, starts, times.ravel()))
        failed = failed.reshape(2, len(wear), *times.shape)
        # By rule, panel, panel of time, and its rule.
        downtime = (failed * np.exp(-rate * times) @ weights.T) * lengths[:, None]
        parts = np.array([mass.sum((1, 3)), failed[:, :, -1, -1], downtime[..., 0].sum(-1)])
        totals = parts[:, 0].sum(1)
        allowed = toward.tolerance * np.abs(totals) + (0, 1e-16, 1e-16 * interval)
        rough_wear = (np.abs(parts[:, 0] - parts[:, 1]) > allowed[:, None]).any(0)
        rough_time = np.abs((downtime[0, ..., 0] - downtime[0, ..., 1]).sum(0)) > allowed[2]
        if not (rough_wear.any() or rough_time.any()):
            begun, failures, down = totals.tolist()
            length, paid = begun * float(_annuity(interval, rate)), np.exp(-rate * interval)
            failures = 1 if limit >= toward.most else failures * paid
            return Cycle(length, begun * paid, failures, down)
        wear_edges, time_edges = _halved(wear_edges, rough_wear), _halved(time_edges, rough_time)
    return None


def _annuity(time: Any, rate: float) -> wc.Array:
    return np.asarray(-np.expm1(-rate * time) / rate if rate else time)


def _halved(edges: wc.Array, rough: Any) -> wc.Array:
    return np.sort(np.concatenate([edges, ((edges[:-1] + edges[1:]) / 2)[rough]]))


def by_level(
    toward: Toward, wait: Callable[[wc.Array], wc.Array], limit: float, rate: float
) -> Cycle | None:
    """Inspect `wait(wear)` after each inspection, and replace at a wear of `limit`.

    What is still to come from a wear x is that of the next interval, and of the wear then found.
    This Volterra equation is solved on straight pieces, finer each time, and extrapolated.
    """
    from scipy.linalg import solve_triangular

    if not toward.steady:
        return None
    points, weights = np.polynomial.legendre.leggauss(12)
    points, weights = (points + 1) / 2, weights / 2
    earlier = None
    for cells in (24, 48, 96, 192):
        wear = limit * np.sin(np.linspace(0, np.pi / 2, cells + 1))
        waits, widths = wait(wear), np.diff(wear)
        # By node, the probability that the next inspection finds less than a wear: a cell's mean.
        below, (node, cell) = np.zeros((cells + 1, cells + 2)), np.triu_indices(cells, 1)
        gaps = wear[cell] - wear[node] + widths[cell] * np.array([[0.2113248654], [0.7886751346]])
        below[node, cell + 1] = toward.gaining(gaps).sf(waits[node]).mean(0)
        first = toward.gaining(widths * points[:, None] ** 3).sf(waits[:-1])
        below[range(cells), range(1, cells + 1)] = (3 * weights * points**2) @ first
        below[:, -1] = toward.gaining(limit - wear).sf(waits)
        failed = toward.life(wear).cdf(waits * np.r_[points, 1][:, None])
        discount = np.exp(-rate * waits * np.r_[points, 1][:, None])
        down, paid = waits * (weights @ (failed * discount)[:-1]), discount[-1]
        next_interval = np.c_[_annuity(waits, rate), paid, paid * failed[-1], down]
        to_come = solve_triangular(
            np.eye(cells + 1) - paid[:, None] * np.diff(below),
            toward.working(wear)[:, None] * next_interval,
        )[0]
        if earlier is not None and (np.abs(to_come - earlier) <= 3e-3 * to_come + 1e-25).all():
            length, inspections, failures, down = (to_come + (to_come - earlier) / 3).tolist()
            return Cycle(length, inspections, 1 if limit >= toward.most else failures, down)
        earlier = to_come
    return None
