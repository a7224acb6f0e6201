"""Rounds of inspection: each asks the rule, carries out its decision, and reads the assets."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError, PluginError
from wearcast.interfaces.policy.simulation.assets import Assets
from wearcast.interfaces.policy.simulation.cycles import Cycles
from wearcast.interfaces.policy.simulation.rule import Decision, Inspection, Rule
from wearcast.interfaces.policy.simulation.wear import Lives
from wearcast.interfaces.policy.situation import Situation

MOST_INSPECTIONS = 1000  # in a median life


class Checked(NamedTuple):
    """A decision as arrays, each of one value or of one for each asset."""

    wait: Array
    replace: NDArray[np.bool_]
    restore: Array
    cost: Array


def asked(rule: Rule, found: Inspection) -> Checked:
    """The rule's decision, which is refused if it cannot be carried out."""
    decision, shape = rule(found), found.age.shape
    if not isinstance(decision, Decision):
        raise PluginError(f"`decide` must return a wc.Decision, not {decision!r:.60}")
    given = Checked(*(np.asarray(getattr(decision, name)) for name in Checked._fields))
    for name, value in zip(Checked._fields, given, strict=True):
        if value.shape not in ((), shape) or value.dtype.kind not in "biuf":
            raise PluginError(
                f"a Decision's `{name}` must be one number, or an array with one for each of the "
                f"{shape[0]:,} assets, not {value!r:.60}"
            )
    wait, replace, restore, cost = given
    if replace.dtype != bool:
        raise PluginError("a Decision's `replace` must be true or false, as `found.reached` is")
    if not (_all(valid := (wait > 0) & (wait < np.inf)) or _all(valid | replace)):
        raise PluginError(
            "a Decision's `wait` must be finite and above zero for each asset that stays in "
            "service, since only an inspection finds a failure"
        )
    if not _all((restore >= 0) & (restore <= 1)):
        raise PluginError("a Decision's `restore` is a share of the wear, from 0 to 1")
    if not _all((cost >= 0) & (cost < np.inf)):
        raise PluginError("a Decision's `cost` must be finite and never negative")
    return given


def _all(holds: Any) -> bool:
    return bool(holds.all() if holds.ndim else holds)


def _any(values: Any) -> bool:
    return bool(values.any() if values.ndim else values)


def inspect(assets: Assets, rule: Rule) -> tuple[Cycles, float]:
    """Follow the rule until each asset is found failed, or is replaced.

    Also gives the steps of the grid in the last interval of a typical life that failed.
    """
    run = _Run(assets)
    while run.decide(rule) and run.wait():
        pass
    cycles = run.cycles
    cycles.failure[cycles.failure > cycles.length] = np.inf
    cycles.unfinished = float(cycles.weights @ cycles.by_member(run.unfinished))
    if not len(failed := np.flatnonzero(np.isfinite(cycles.failure))):
        return cycles, np.inf
    return cycles, float(np.median(run.last_wait[failed] / assets.step_at_failure(failed)))


def _of(values: Any, places: Lives) -> Any:
    """These of the values; or the one value that stands for all."""
    return values.take(places) if values.ndim else values


class _Run:
    """The `lives` still in service, with their `age` and `interval`: one value while all agree."""

    def __init__(self, assets: Assets) -> None:
        self.assets, self.paths, self.situation = assets, assets.paths, assets.paths.situation
        draws, horizon = len(assets.failure), self.situation.horizon
        self.end = np.inf if horizon is None else horizon * (1 + 1e-10)
        self.cycles = Cycles.empty(self.paths.weights, assets.failure)
        self.rng = np.random.default_rng([self.situation.seed, self.paths.in_service, 2])
        self.lives, self.repairs, self.rounds = np.arange(draws), np.zeros(draws, np.intp), 0
        self.age = self.interval = np.zeros(())
        self.last_wait, self.unfinished = np.zeros((2, draws))

    def decide(self, rule: Rule) -> bool:
        """Carry out the rule's decision. Says whether any asset stays in service."""
        lives, age, cycles = self.lives, self.age, self.cycles
        ages = self.paths.age + age if age.ndim else np.full(len(lives), self.paths.age + age)
        repairs = self.repairs[lives] if cycles.repaired else np.zeros(len(lives), np.intp)
        found = Inspection(self.situation, ages, self._readings(), repairs, self.rng)
        wait, replace, restore, cost = asked(rule, found)
        if _any(restore) or _any(cost):
            self._act(np.broadcast_to(np.where(replace, 0.0, restore), lives.shape), cost)
        if not (self.rounds or self.paths.in_service) and _any(replace):
            raise InputError("the policy replaces a new asset at once, so it never serves")
        self.interval, late = wait, age > np.minimum(self.end, self.assets.known_until(lives))
        if _any(over := replace | late if _any(late) else replace):
            ended = self._end(over if over.ndim else np.ones(len(lives), bool))
            cycles.preventive[lives[ended]] = replaced = _of(replace, ended)
            if _any(late):
                self.unfinished[lives[ended]] = ~replaced & (_of(age, ended) <= self.end)
        return bool(len(self.lives))

    def wait(self) -> bool:
        """Go on to the next inspection. Says whether any asset is found working."""
        lives, interval, rate = self.lives, self.interval, self.situation.discount_rate
        self.age, self.rounds = np.asarray(self.age + interval), self.rounds + 1
        if self.rounds > MOST_INSPECTIONS:
            _refuse_crowding(self.situation, float(self.age.min()) / self.rounds)
        if rate:
            self.cycles.discounted_inspections[lives] += np.exp(-rate * self.age)
        if self.end < np.inf:
            self.cycles.rounds.append((lives, self.age))
        if (failed := self.assets.failure.take(lives) <= self.age).any():
            ended = self._end(failed)
            self.last_wait[lives[ended]] = _of(interval, ended)
        return bool(len(self.lives))

    def _readings(self) -> Array:
        paths, lives = self.paths, self.lives
        if not self.rounds:
            return np.full(len(lives), paths.worn)
        wear = self.assets.wear(lives, self.age)
        if len(paths.errors):
            places = (lives + self.rounds * len(paths.noise)) % len(paths.errors)
            wear += paths.noise[lives] * paths.errors[places]
        return wear

    def _act(self, share: Array, cost: Array) -> None:
        ages, costs = np.broadcast_to(self.age, share.shape), np.broadcast_to(cost, share.shape)
        if len(who := np.flatnonzero(share)):
            lives, age = self.lives[who], ages[who]
            wear = self.assets.wear(lives, age)
            self.assets.restore(lives, age, wear, share[who] * np.maximum(wear, 0))
            self.repairs[lives] += 1
            self.cycles.repaired = True
        if len(who := np.flatnonzero(share + costs)):
            self.cycles.actions.append((self.lives[who], ages[who], costs[who]))

    def _end(self, over: NDArray[np.bool_]) -> Lives:
        """End these lives now, and give the places that they had."""
        ended, stay = np.flatnonzero(over), np.flatnonzero(~over)
        lives = self.lives.take(ended)
        self.cycles.length[lives], self.cycles.inspections[lives] = (
            _of(self.age, ended),
            self.rounds,
        )
        self.lives = self.lives.take(stay)
        self.age, self.interval = _of(self.age, stay), _of(self.interval, stay)
        return ended


def _refuse_crowding(situation: Situation, interval: float) -> None:
    if (
        min(situation.median_life, situation.horizon or np.inf)
        > 1.001 * MOST_INSPECTIONS * interval
    ):
        raise InputError(
            f"inspections {interval:.3g} apart come to more than {MOST_INSPECTIONS:,} in a median "
            f"life of {situation.median_life:.4g}, which is too many steps. Check the unit of time"
        )
