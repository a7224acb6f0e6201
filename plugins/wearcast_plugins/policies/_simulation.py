"""Policies by simulation: many lives from new to renewal, and what they add up to."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

import wearcast as wc

#: The time to the next inspection, from the ages and the wear found.
Rule = Callable[[wc.Array, wc.Array], Any]
_EVEN_AGES, _LATE_AGES = 320, 80
_BLOCK = 1000  # paths drawn at a time
_FEWEST_STEPS = 4  # in an interval; with four, a Markov model's PFD is a sixth too high
_BATCHES = 25
_FEW_FAILURES = 30
MOST_INSPECTIONS = 1000  # in a median life


@dataclass
class Cycles:
    """Each life's length, its age at failure (infinite if none), and its inspections."""

    length: wc.Array
    failure: wc.Array
    preventive: NDArray[np.bool_]
    inspections: wc.Array
    #: Whether a failure waits for an inspection.
    hidden: bool = False
    #: Over a horizon: for each round of inspections, the lives that had it and their ages.
    rounds: list[tuple[NDArray[np.intp], wc.Array]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


class Wear:
    """Simulated paths of new assets, on which all the trials of a search are run.

    A whole path is one call of `advance`, because a process may draw a rate for each asset. It is
    taken to jump between the ages of the grid, at a point of the step that is random by path.
    """

    def __init__(self, situation: wc.Situation) -> None:
        process, limit, draws = situation.process, situation.threshold, situation.draws
        self.situation, self.ages = situation, _ages(situation)
        rng, new = np.random.default_rng(situation.seed), np.full(draws, situation.new_level)
        distance = limit.distance(new, rng.permutation(np.arange(draws) + 0.5) / draws)
        if process.failed_level is not None:
            distance = np.minimum(distance, abs(process.failed_level - situation.new_level))
        self.phase, self.failure = rng.random(draws), np.empty(draws)
        self.wear = np.empty((len(self.ages), draws), dtype=np.float32)
        #: Wear is held as a share of this, so that single precision serves in any unit.
        self.scale = float(np.median(distance))
        for start in range(0, draws, _BLOCK):
            part = slice(start, start + _BLOCK)
            ages = np.broadcast_to(self.ages, (len(new[part]), len(self.ages)))
            wear = np.minimum(process.advance(ages, new[part], rng) / self.scale, 1e9)
            crossed = _peaks(wear, rng) >= distance[part, None] / self.scale * (1 - 1e-12)
            step = np.maximum(crossed.argmax(1), 1)
            jump = self.ages[step] - self.phase[part] * (self.ages[step] - self.ages[step - 1])
            self.failure[part] = np.where(crossed.any(1), jump, np.inf)
            self.wear[:, part] = np.maximum(wear.T, -1e9)

    @classmethod
    def of(cls, situation: wc.Situation) -> "Wear":
        return situation.keep("simulated wear", lambda: cls(situation))

    def inspect(self, rule: Rule, limit: float) -> Cycles:
        """Inspect by the rule until the asset is found failed, or with wear of `limit`."""
        draws, horizon = len(self.failure), self.situation.horizon
        end = np.inf if horizon is None else horizon * (1 + 1e-10)
        length, preventive = np.zeros(draws), np.zeros(draws, dtype=bool)
        cycles = Cycles(length, self.failure.copy(), preventive, np.zeros(draws), hidden=True)
        lives, age, wear = np.arange(draws), np.zeros(draws), np.zeros(draws)
        places, unfinished = np.arange(len(self.ages), dtype=np.float64), 0
        last_wait = np.zeros(draws)
        while len(lives):
            last_wait[lives] = rule(age, wear)
            age = age + last_wait[lives]
            place = (np.interp(age, self.ages, places) + self.phase[lives]).astype(np.intp)
            wear = self.scale * self.wear[place, lives].astype(np.float64)
            failed, worn = self.failure[lives] <= age, wear >= limit * (1 - 1e-6)
            length[lives], preventive[lives] = age, worn & ~failed
            cycles.inspections[lives] += 1
            if horizon is not None:
                cycles.rounds.append((lives, age))
            going = ~(failed | worn) & (age <= end)
            unfinished += int(np.sum(going & (age > self.ages[-1])))
            going &= age <= self.ages[-1]
            lives, age, wear = lives[going], age[going], wear[going]
        cycles.failure[cycles.failure > length] = np.inf
        cycles.warnings += self._coarseness(cycles.failure, last_wait)
        if unfinished > draws / 1000:
            slow = f"{unfinished / draws:.1%} of new assets outlast {self.ages[-1]:.4g}"
            if unfinished > draws / 20:
                raise wc.InputError(f"{slow}, so there is no long run. Give a shorter horizon")
            cycles.warnings.append(f"{slow}, and count as renewed then, at no cost.")
        return cycles

    def _coarseness(self, failure: wc.Array, last_wait: wc.Array) -> list[str]:
        """Within one step, an inspection cannot come between the limit and the failure."""
        failed = np.isfinite(failure)
        steps = np.diff(self.ages, prepend=0)[np.searchsorted(self.ages, failure[failed])]
        close = last_wait[failed] < _FEWEST_STEPS * steps
        if not close.sum() > len(close) / 2:
            return []
        return [
            f"The simulated wear moves in steps of {np.median(steps[close]):.3g} in time, too "
            "coarse for inspections this close, so the risk and PFD may be overstated several "
            "times. On the markov model, fixed-interval is exact."
        ]


def _ages(situation: wc.Situation) -> wc.Array:
    """Even steps through most lives, then growing ones through the tail."""
    most, all_but_none = situation.life.ppf([0.9, 1 - 0.1 / situation.draws])
    end = min(1.05 * all_but_none, 50 * situation.median_life)
    end = min(end, (situation.horizon or np.inf) * (1 + 1e-9))
    even = np.linspace(0, min(most, 3 * situation.median_life, end), _EVEN_AGES)
    return np.union1d(even, np.geomspace(even[-1], end, _LATE_AGES)[1:] if end > even[-1] else [])


def _peaks(wear: wc.Array, rng: np.random.Generator) -> wc.Array:
    """The highest wear in each step: for a path that can go back, that of a Brownian bridge."""
    steps = np.diff(wear)
    if steps.min() >= 0:
        return wear
    variance = np.diff(steps).var(0) / 2
    reach = 2 * np.r_[variance[:1], variance] * rng.standard_exponential(steps.shape)
    return np.asarray(np.c_[wear[:, 0], wear[:, 1:] + (np.sqrt(steps**2 + reach) - steps) / 2])


def evaluation(
    policy: wc.MaintenancePolicy, situation: wc.Situation, cycles: Cycles
) -> wc.Evaluation:
    """The means of the cycles, with the standard error of their cost rate."""
    failed, draws = np.isfinite(cycles.failure), len(cycles.length)
    downtime = np.maximum(cycles.length - cycles.failure, 0)
    totals = np.array([cycles.inspections, cycles.preventive, failed, downtime, failed])
    lengths, mean_interval = cycles.length, None
    if cycles.hidden:
        mean_interval = lengths.sum() / cycles.inspections.sum()
    if situation.horizon is not None:
        totals = _within(situation.horizon, cycles, totals)
        lengths = np.full(draws, situation.horizon)
    error, notes, seen = None, list(cycles.warnings), np.count_nonzero(failed)
    if costs := situation.costs:
        cost = [costs.inspection, costs.preventive, costs.corrective, costs.downtime, 0] @ totals
        excess = cost - cost.sum() / lengths.sum() * lengths
        # Histories that start at neighbouring cycles overlap, so they count by the batch.
        count = draws if situation.horizon is None else _BATCHES
        batches = excess[: draws // count * count].reshape(count, -1).mean(1)
        error = float(batches.std(ddof=1) / np.sqrt(count) / lengths.mean())
        if seen < _FEW_FAILURES:  # the sample then hides what one failure more would cost
            one = costs.corrective + costs.downtime * (mean_interval or 0) / 2
            served = np.minimum(cycles.length, situation.horizon or np.inf).sum()
            error = float(np.hypot(error, one / served))
    if seen < _FEW_FAILURES:
        notes.append(
            f"Only {seen} of the {draws:,} simulated lives ended in failure, so the risk is "
            f"uncertain, and could be {(seen + 2 * np.sqrt(seen) + 3) / draws:.2g}. Raise draws."
        )
    inspections, preventive, failures, down, corrective = totals.mean(1)
    return wc.Evaluation(
        policy,
        situation,
        length=lengths.mean(),
        inspections=inspections,
        preventive=preventive,
        failures=failures,
        repairs=(preventive, corrective),
        downtime=down if cycles.hidden else None,
        mean_interval=mean_interval,
        simulated=True,
        standard_error=error,
        warnings=notes,
    )


def _within(horizon: float, cycles: Cycles, totals: wc.Array) -> wc.Array:
    """The totals of one history from each cycle on, with the cycles taken in a ring."""
    draws, end = len(cycles.length), horizon * (1 + 1e-10)
    lengths = np.minimum(cycles.length, 2 * horizon)
    if (renewals := horizon / lengths.mean()) > draws / 100:
        raise wc.OptionError(
            "horizon",
            f"holds about {renewals:.3g} lives, too many to simulate from {draws:,} draws. "
            "Raise draws, or leave the horizon out for the long run",
        )
    begins = np.r_[0, np.cumsum(np.tile(lengths, 2))]
    last = np.searchsorted(begins, begins[:draws] + end, side="right") - 1
    left, cut = begins[:draws] + end - begins[last], last % draws
    sums = np.c_[np.zeros(len(totals)), np.cumsum(np.tile(totals, 2), axis=1)]
    within: wc.Array = sums[:, last] - sums[:, :draws]
    for lives, ages in cycles.rounds:
        when = np.full(draws, np.inf)
        when[lives] = ages
        within[0] += when[cut] <= left
    within[2] += cycles.failure[cut] <= left
    within[3] += np.maximum(left - cycles.failure[cut], 0)
    return within
