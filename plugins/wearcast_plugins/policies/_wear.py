"""Simulated paths of wear, and the cycles that a rule of inspection makes of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import is_ensemble, is_trial, members_of
from wearcast_plugins.policies._present import present_level, starts_in_service
from wearcast_plugins.policies._simulation import Cycles

#: The time to the next inspection, from the ages and the wear found.
Rule = Callable[[wc.Array, wc.Array], Any]
_EVEN_AGES, _LATE_AGES = 320, 80
_AT_ONCE = 400_000  # values of wear drawn at a time
_MOST_HELD = 64_000_000  # values of wear
_LIVES_OF_A_MEMBER, _MOST_MEMBERS = 50, 400
#: In an interval. With four, a Markov model's PFD is a sixth too high; with eight, about 4 %.
_FEWEST_STEPS = 8
MOST_INSPECTIONS = 1000  # in a median life


def inspected(situation: wc.Situation, rule: Rule, limit: float) -> tuple[Cycles, Cycles | None]:
    """The cycles of new assets, and those of the asset now in service if it is not new."""
    first = _resolved(situation, rule, limit, True) if starts_in_service(situation) else None
    return _resolved(situation, rule, limit, False), first


def is_coarse(situation: wc.Situation, interval: float) -> bool:
    """Whether inspections at this interval are far too close for the usual paths."""
    return bool(interval < _FEWEST_STEPS / 2 * situation.keep("ages", lambda: _ages(situation))[1])


def _resolved(situation: wc.Situation, rule: Rule, limit: float, in_service: bool) -> Cycles:
    """Within one step, no inspection can come between the limit and the failure.

    So where inspections are close, the paths are drawn again in finer steps. A search does without,
    as its choice is checked.
    """
    ages = situation.keep("ages", lambda: _ages(situation))
    wear = situation.keep(("wear", in_service), lambda: Wear(situation, ages, in_service))
    cycles, steps = wear.inspect(rule, limit)
    if steps >= _FEWEST_STEPS or is_trial(situation):
        return cycles
    parts = min(int(np.ceil(_FEWEST_STEPS / steps)), _MOST_HELD // wear.wear.size)
    if parts > 1:
        finer = situation.keep(("finer wear", in_service), dict[int, Wear])
        if max(finer, default=0) < parts:
            finer.clear()
            places = np.arange(parts * (len(ages) - 1) + 1) / parts
            finer[parts] = Wear(situation, np.interp(places, range(len(ages)), ages), in_service)
        cycles, steps = finer[max(finer)].inspect(rule, limit)
    if steps < _FEWEST_STEPS / 2:
        cycles.warnings.append(
            "The simulated wear moves in steps that are too coarse for inspections this close, so "
            "the risk and PFD may be overstated. Fewer draws allow finer steps."
        )
    return cycles


class Wear:
    """Paths at these times from their start, in equal numbers for each member of an ensemble.

    A whole path is one call of `advance`, because a process may draw a rate for each asset. It is
    taken to jump between the times of the grid, at a point of the step that is random by path.
    """

    def __init__(self, situation: wc.Situation, ages: wc.Array, in_service: bool) -> None:
        members = members_of(situation, min(situation.draws // _LIVES_OF_A_MEMBER, _MOST_MEMBERS))
        limit, each = situation.threshold, situation.draws // len(members)
        self.situation, self.ages, draws = situation, ages, each * len(members)
        self.weights = np.array([weight for weight, _ in members])
        self.age = (situation.start_age or 0.0) if in_service else 0.0
        level = present_level(situation) if in_service else situation.new_level
        self.in_service, self.worn = in_service, limit.sign * (level - situation.new_level)
        rng, start = np.random.default_rng(situation.seed), np.full(draws, level)
        rng = rng.spawn(1)[0] if in_service else rng
        distance = limit.distance(start, rng.permutation(np.arange(draws) + 0.5) / draws)
        if (last := situation.process.failed_level) is not None:
            distance = np.minimum(distance, abs(last - level))
        self.phase, self.failure = rng.random(draws), np.empty(draws)
        self.wear = np.empty((len(ages), draws), dtype=np.float32)
        #: Wear is held as a share of this, so that single precision serves in any unit.
        self.scale = float(np.median(distance))
        blocks = -(-each * len(ages) // _AT_ONCE)
        for number, (_, member) in enumerate(members):
            for lives in np.array_split(number * each + np.arange(each), blocks):
                part = slice(lives[0], lives[-1] + 1)
                self._draw(member.process, part, start[part], distance[part], rng)
        #: The standard deviation of each path's readings, and normal errors for them to share.
        self.noise = np.repeat([noise_of(member.process) for _, member in members], each)
        self.errors = rng.standard_normal(16 * draws + 1 if self.noise.any() else 0)

    def _draw(
        self,
        process: wc.Process,
        part: slice,
        level: wc.Array,
        distance: wc.Array,
        rng: np.random.Generator,
    ) -> None:
        ages = np.broadcast_to(self.age + self.ages, (len(level), len(self.ages)))
        with np.errstate(over="ignore"):  # wear may well overflow, long after the failure
            wear = np.clip(process.advance(ages, level, rng) / self.scale, -1e9, 1e9)
        crossed = ~(_peaks(wear, rng) < distance[:, None] / self.scale * (1 - 1e-12))
        step = np.maximum(crossed.argmax(1), 1)
        jump = self.ages[step] - self.phase[part] * (self.ages[step] - self.ages[step - 1])
        self.failure[part] = np.where(crossed.any(1), jump, np.inf)
        self.wear[:, part] = wear.T

    def inspect(self, rule: Rule, limit: float) -> tuple[Cycles, float]:
        """Inspect by the rule until the asset is found failed, or is read at a wear of `limit`.

        Also gives the steps of the grid in the last interval of a typical life that failed.
        """
        draws, horizon, rate = (
            len(self.failure),
            self.situation.horizon,
            self.situation.discount_rate,
        )
        end = np.inf if horizon is None else horizon * (1 + 1e-10)
        cycles = Cycles.empty(self.weights, self.failure.copy())
        lives, age, wear = np.arange(draws), np.zeros(draws), np.full(draws, self.worn)
        if self.in_service and self.worn >= limit * (1 - 1e-6):
            lives, cycles.preventive[:] = lives[:0], True
        places, unfinished = np.arange(len(self.ages), dtype=np.float64), np.zeros(draws)
        last_wait, rounds = np.zeros(draws), 0
        while len(lives):
            last_wait[lives] = wait = rule(self.age + age, wear)
            age, rounds = age + wait, rounds + 1
            place = np.interp(age if np.ndim(wait) else age[0], self.ages, places)
            place = (place + self.phase[lives]).astype(np.intp)
            wear = self.worn + self.scale * self.wear.take(place * draws + lives).astype(np.float64)
            if len(self.errors):
                wear += self.noise[lives] * self.errors[(lives + rounds * draws) % len(self.errors)]
            failed, worn = self.failure[lives] <= age, wear >= limit * (1 - 1e-6)
            if rate:
                cycles.discounted_inspections[lives] += np.exp(-rate * age)
            if horizon is not None:
                cycles.rounds.append((lives, age))
            if (over := failed | worn | (age > min(end, self.ages[-1]))).any():
                ended = lives[over]
                cycles.length[ended], cycles.inspections[ended] = age[over], rounds
                cycles.preventive[ended] = (worn & ~failed)[over]
                unfinished[ended] = (~(failed | worn) & (age <= end))[over]
                lives, age, wear = lives[~over], age[~over], wear[~over]
        cycles.failure[cycles.failure > cycles.length] = np.inf
        cycles.warnings += self._outlasting(float(self.weights @ cycles.by_member(unfinished)))
        if not (failed := np.isfinite(cycles.failure)).any():
            return cycles, np.inf
        steps = np.diff(self.ages)[
            np.maximum(np.searchsorted(self.ages, self.failure[failed]), 1) - 1
        ]
        return cycles, float(np.median(last_wait[failed] / steps))

    def _outlasting(self, share: float) -> list[str]:
        """Each member of an ensemble has a long run of its own, so the slow ones do no harm."""
        slow = f"{share:.1%} of new assets outlast {self.ages[-1]:.4g}"
        if share > 1 / 20 and not is_ensemble(self.situation):
            raise wc.InputError(f"{slow}, so there is no long run. Give a shorter horizon")
        matters = share > (1 / 20 if is_ensemble(self.situation) else 1 / 1000)
        return [f"{slow}, and count as renewed then, at no cost."] if matters else []


def noise_of(process: wc.Process) -> float:
    """The standard deviation of a reading."""
    return float(process.params.get("noise") or 0)


def _ages(situation: wc.Situation) -> wc.Array:
    """Even steps through most lives, then growing ones through the tail."""
    most, all_but_none = situation.life.ppf([0.9, 1 - 0.1 / situation.draws])
    end = min(1.05 * all_but_none, 50 * situation.median_life)
    if is_ensemble(situation):  # whose life is that of a few members, and misses the last tail
        end = min(1.5 * end, 20 * situation.median_life)
    end = min(end, (situation.horizon or np.inf) * (1 + 1e-9))
    even = np.linspace(0, min(most, 3 * situation.median_life, end), _EVEN_AGES)
    return np.union1d(even, np.geomspace(even[-1], end, _LATE_AGES)[1:] if end > even[-1] else [])


def _peaks(wear: wc.Array, rng: np.random.Generator) -> wc.Array:
    """The highest wear in each step: for a path that can go back, that of a Brownian bridge."""
    steps = np.diff(wear)
    if steps.min() >= 0:
        return wear
    variance = np.diff(steps).var(0, ddof=1) / 2
    reach = 2 * np.r_[variance[:1], variance] * rng.standard_exponential(steps.shape)
    return np.asarray(np.c_[wear[:, 0], wear[:, 1:] + (np.sqrt(steps**2 + reach) - steps) / 2])
