"""What simulated lives add up to: in the long run or within a horizon, and member by member."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import scipy
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import OptionError
from wearcast.interfaces.policy.evaluation import FEWEST_FAILURES, Evaluation, Policy
from wearcast.interfaces.policy.situation import Situation

_BATCHES = 25
_FEW_FAILURES = 30
#: The rows of a table of totals. `corrective` counts the failures that were also found.
_ROWS = ("inspections", "preventive", "failures", "downtime", "corrective", "length")
_INSPECTIONS, _PREVENTIVE, _FAILURES, _DOWNTIME, _CORRECTIVE, _LENGTH = range(len(_ROWS))
#: Two more rows, for a policy that has actions of its own.
_OWN_ROWS = ("actions", "action_cost")


@dataclass
class Cycles:
    """Each life's length, its age at failure (infinite if none), and its inspections.

    The lives come in equal runs, one for each of the members that have these `weights`.
    """

    weights: Array
    failure: Array
    preventive: NDArray[np.bool_]
    length: Array
    inspections: Array
    discounted_inspections: Array
    #: Over a horizon: for each round of inspections, the lives that had it and their ages.
    rounds: list[tuple[NDArray[np.intp], Array]] = field(default_factory=list)
    #: For each round of the policy's own actions: the lives that had one, their ages, the costs.
    actions: list[tuple[NDArray[np.intp], Array, Array]] = field(default_factory=list)
    #: The share of the lives that outlasted their paths, and whether any life was prolonged.
    unfinished: float = 0.0
    repaired: bool = False
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, weights: Array, failure: Array) -> Self:
        return cls(weights, failure, np.zeros(len(failure), bool), *np.zeros((3, len(failure))))

    def runs(self, values: Array) -> Array:
        """The last axis, of lives, as two: the member and its lives."""
        return values.reshape(*values.shape[:-1], len(self.weights), -1)

    def by_member(self, values: Array) -> Array:
        return np.asarray(self.runs(values).mean(-1))

    def totals(self, rate: float, own: bool) -> Array:
        """By row and life, with the `own` rows or without. A failure is paid for when found."""
        failed, paid = np.isfinite(self.failure), np.exp(-rate * self.length) if rate else 1.0
        return np.array(
            [
                self.discounted_inspections if rate else self.inspections,
                self.preventive * paid,
                failed * paid,
                _span(np.minimum(self.failure, self.length), self.length, rate),
                failed * paid,
                _span(0.0, self.length, rate),
                *(self._acted(self.length, rate) if own else ()),
            ]
        )

    def until(self, lives: NDArray[np.intp], time: Array, rate: float, own: bool) -> Array:
        """The totals of these lives up to a time before their end."""
        totals = np.zeros((len(_ROWS) + own * len(_OWN_ROWS), len(lives)))
        for had, ages in self.rounds:
            when = np.full(len(self.length), np.inf)
            when[had] = ages
            due = np.flatnonzero(when[lives] <= time)
            totals[_INSPECTIONS, due] += np.exp(-rate * when[lives[due]])
        totals[_FAILURES] = (self.failure[lives] <= time) * np.exp(-rate * time)
        totals[_DOWNTIME] = _span(np.minimum(self.failure[lives], time), time, rate)
        totals[_LENGTH] = _span(0.0, time, rate)
        if own:
            totals[len(_ROWS) :] = self._acted(time, rate, lives)
        return totals

    def _acted(self, time: Array, rate: float, lives: NDArray[np.intp] | None = None) -> Array:
        """The count and the cost of the actions up to a time, in these lives or else in all."""
        totals = np.zeros((len(_OWN_ROWS), len(time)))
        for had, ages, costs in self.actions:
            when, cost = np.full(len(self.length), np.inf), np.zeros(len(self.length))
            when[had], cost[had] = ages, costs
            when, cost = (when, cost) if lives is None else (when[lives], cost[lives])
            due = np.flatnonzero(when <= time)
            worth = np.exp(-rate * when[due])
            totals[:, due] += [worth, worth * cost[due]]
        return totals


def _span(start: Any, end: Array, rate: float) -> Array:
    """The discounted time between two ages."""
    if not rate:
        return np.asarray(end - start)
    return np.asarray(-np.exp(-rate * start) * np.expm1(-rate * (end - start)) / rate)


def evaluation(
    policy: Policy, situation: Situation, cycles: Cycles, first: Cycles | None
) -> Evaluation:
    """The posterior means of the members' figures, with the standard error of the cost rate."""
    weights, horizon, rate = cycles.weights, situation.horizon, situation.discount_rate
    totals = _histories(cycles, first, horizon, 0.0)
    paid = _histories(cycles, first, horizon, rate) if rate else totals
    means, paid_means = cycles.by_member(totals), cycles.by_member(paid)
    # For each member: its lives begun, and the share of them that fail.
    begun = means[_PREVENTIVE] + means[_CORRECTIVE] + 1 if horizon else np.ones(len(weights))
    rates = (means / means[_LENGTH]) @ weights
    spacing = cycles.by_member(cycles.inspections) / cycles.by_member(cycles.length)
    mean_interval = float(1 / (weights @ spacing))
    risk = min(float(weights @ (means[_FAILURES] / begun)), 1)
    draws, seen = len(cycles.length), np.count_nonzero(np.isfinite(cycles.failure))
    error, notes = None, [*cycles.warnings, *(first.warnings if first else ())]
    if costs := situation.costs:
        prices = [costs.inspection, costs.preventive, costs.corrective, costs.downtime, 0, 0, 0, 1]
        cost = prices[: len(paid)] @ paid
        error = float(np.sqrt(weights**2 @ _ratio(cycles, cost, paid[_LENGTH], horizon)[1]))
        if seen < _FEW_FAILURES:  # the sample then hides what one failure more would cost
            one = costs.corrective + costs.downtime * mean_interval / 2
            served = np.minimum(cycles.length, horizon or np.inf).sum()
            error = float(np.hypot(error, one / served))
    if seen < _FEW_FAILURES:
        notes.append(
            f"Only {seen} of the {draws:,} simulated lives ended in failure, so the risk is "
            f"uncertain, and could be {(seen + 2 * np.sqrt(seen) + 3) / draws:.2g}. Raise draws."
        )
    length = horizon or 1.0
    counts = means @ weights if horizon else rates
    own = dict(zip(_OWN_ROWS, counts[len(_ROWS) :], strict=False))
    discounted = (paid_means / paid_means[_LENGTH]) @ weights
    found = Evaluation(
        policy,
        situation,
        length=length,
        inspections=counts[_INSPECTIONS],
        preventive=counts[_PREVENTIVE],
        failures=counts[_FAILURES],
        repairs=(counts[_PREVENTIVE], counts[_CORRECTIVE]),
        downtime=counts[_DOWNTIME],
        risk=risk,
        mean_interval=mean_interval,
        simulated=True,
        standard_error=error,
        warnings=notes,
        discounted=dict(zip(_ROWS + _OWN_ROWS, discounted, strict=False)),
        actions=own.get("actions", 0),
        action_cost=own.get("action_cost", 0),
    )
    if len(weights) > 1:
        lives = np.repeat(begun, draws // len(weights))
        risks, noise = _ratio(cycles, totals[_FAILURES], lives, horizon)
        found.risk_interval = _interval(risks, noise, weights)
        if variance := float(
            weights**2 @ noise
        ):  # risky members have more than their share of lives
            found._effective_failures = min(float(risk) ** 2 / variance, float(seen))
        down = _ratio(cycles, totals[_DOWNTIME], totals[_LENGTH], horizon)
        found.pfd_interval = _interval(*down, weights)
    if cycles.repaired and cycles.unfinished and horizon is None:
        _allow_for_unfinished(found, situation, cycles)
    return found


def _allow_for_unfinished(found: Evaluation, situation: Situation, cycles: Cycles) -> None:
    """Repairs have kept some lives going past their paths. Those end as the others did."""
    ended = 1 - cycles.unfinished
    found.risk = min(found.risk / ended, 1.0) if ended > 1e-9 else 1.0
    if found.risk_interval and ended < 0.95:
        found.risk_interval = None
    if found._resolution_limits:
        rate = FEWEST_FAILURES / float(cycles.length.sum())
        down = rate * (found.mean_interval or 0) / 2
        found._resolution_limits |= {"failure_rate": rate, "pfd_avg": down}
    if found.cost_rate and found.standard_error is not None:
        # Each such life has had one renewal for nothing, which spares about one life's cost.
        spared = cycles.unfinished * situation.median_life / float(cycles.length.mean())
        spared *= np.exp(-situation.discount_rate * float(cycles.length.max()))
        found.standard_error = float(np.hypot(found.standard_error, found.cost_rate * spared / 2))


def _ratio(
    cycles: Cycles, above: Array, below: Array, horizon: float | None
) -> tuple[Array, Array]:
    """For each member, the ratio of two means and its sampling variance."""
    above, below = cycles.runs(above), cycles.runs(below)
    ratio, each = above.sum(1) / below.sum(1), above.shape[1]
    excess = (above - ratio[:, None] * below) / below.mean(1, keepdims=True)
    # Histories that start at neighbouring cycles overlap, so they count by the batch.
    count = each if horizon is None else int(np.clip(each // 10, 2, _BATCHES))
    batches = excess[:, : each // count * count].reshape(len(ratio), count, -1).mean(2)
    return ratio, batches.var(1, ddof=1) / count


def _interval(shares: Array, noise: Array, weights: Array) -> tuple[float, float] | None:
    """q05 and q95 of a beta distribution, with the members' scatter less that of their sampling."""
    mean = float(weights @ shares)
    if not 0 < mean < 1:
        return None
    parts = (shares - mean) ** 2 - noise
    between = float(weights @ parts)
    # Where sampling could hide the members' scatter, take as much as it could hide.
    hidden = float(np.sqrt(weights**2 @ (parts - between) ** 2))
    variance = max(between, hidden, 1e-12 * mean**2)
    size = max(mean * (1 - mean) / variance - 1, 1e-3)
    low, high = scipy.special.betaincinv(mean * size, (1 - mean) * size, [0.05, 0.95]).tolist()
    return low, high


def _histories(cycles: Cycles, first: Cycles | None, horizon: float | None, rate: float) -> Array:
    """By row, the totals of as many histories as there are lives.

    In the long run a history is one cycle, unless an asset in service comes first and its costs
    count. Within a horizon it goes on through its member's cycles, taken in a ring.
    """
    own = bool(cycles.actions or (first and first.actions))
    whole, draws = cycles.totals(rate, own), len(cycles.length)
    if horizon is None:
        if first is None or not rate:
            return whole
        later = np.exp(-rate * first.length) / rate
        lengths = np.repeat(cycles.by_member(whole[_LENGTH]), draws // len(cycles.weights))
        return np.asarray(first.totals(rate, own) + later * whole / lengths)
    lengths = cycles.by_member(np.minimum(cycles.length, 2 * horizon))
    if (renewals := cycles.weights @ (horizon / lengths)) > max(draws / 100, 5):
        raise OptionError(
            "horizon",
            f"holds about {renewals:.3g} lives, too many to simulate from {draws:,} draws. "
            "Raise draws, or leave the horizon out for the long run",
        )
    totals, left = np.zeros(whole.shape), np.full(draws, horizon * (1 + 1e-10))
    going, at, each = np.arange(draws), np.arange(draws), draws // len(cycles.weights)

    def worth(histories: NDArray[np.intp]) -> Array:
        return np.asarray(np.exp(-rate * (horizon - left[histories])))

    if first is not None:
        ends = first.length <= left
        totals = np.where(ends, first.totals(rate, own), first.until(going, left, rate, own))
        going, left = going[ends], left - first.length
    begun = going
    while len(going := going[cycles.length[at[going]] <= left[going]]):
        totals[:, going] += worth(going) * whole[:, at[going]]
        left[going] -= cycles.length[at[going]]
        at[going] = at[going] // each * each + (at[going] + 1) % each
    totals[:, begun] += worth(begun) * cycles.until(at[begun], left[begun], rate, own)
    return totals
