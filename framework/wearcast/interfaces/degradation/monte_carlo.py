"""The life of a process that can only be simulated."""

import copy
from collections.abc import Callable

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import PluginError
from wearcast.interfaces.threshold import Threshold
from wearcast.life.indexing import Index
from wearcast.life.lifetime import Lifetime

Advance = Callable[[Array, Array, np.random.Generator], Array]
_PATHS = 4000
_PILOT_PATHS = 100
_PILOT_STEPS = np.r_[0, np.geomspace(2.0**-16, 1, 65)]
# In units of the time by which nine in ten of the failures have come.
_STEPS = np.r_[np.linspace(0, 1, 161), np.geomspace(1, 100, 61)[1:]]
# The ranks of the simulated lives that are kept: every one in the tails, fewer between.
_RANKS = np.array(sorted({round((_PATHS - 1) * np.sin(i * np.pi / 400) ** 2) for i in range(201)}))
_PROBABILITIES = np.r_[0, (_RANKS + 0.5) / _PATHS, 1]


class SimulatedLife(Lifetime):
    """Lives from simulated paths, to a `distance` for each asset or to an uncertain threshold.

    Every asset gets the same random numbers, so its life is repeatable and owes nothing to the
    others. The distribution is linear between the simulated lives.
    """

    def __init__(self, advance: Advance, goal: Array | Threshold, age: Array, level: Array) -> None:
        distance = np.zeros(age.shape) if isinstance(goal, Threshold) else goal
        table = np.stack([distance, age, level], axis=-1).reshape(-1, 3)
        states, which = np.unique(table, axis=0, return_inverse=True)
        self._which = which.reshape(age.shape)
        self._lives = np.empty((len(states), len(_PROBABILITIES)))
        for row, (ahead, start, height) in zip(self._lives, states, strict=True):
            row[:] = _quantiles(
                advance, goal if isinstance(goal, Threshold) else ahead, start, height
            )
        note = (
            f"Lives come from a Monte Carlo simulation of {_PATHS:,} paths, so probabilities are "
            "accurate to about 0.01, and say nothing below 0.001."
        )
        super().__init__(age.shape, [note])

    def _of_assets(self, index: Index) -> Lifetime:
        life, (states, which) = copy.copy(self), np.unique(self._which[index], return_inverse=True)
        life.shape, life._lives = index[0].shape, self._lives[states]
        life._which = which.reshape(life.shape)
        return life

    def _cdf(self, time: Array) -> Array:
        def failed(lives: Array, times: Array) -> Array:
            finite = np.isfinite(lives)
            return np.asarray(np.interp(times, lives[finite], _PROBABILITIES[finite]))

        return self._by_state(failed, time)

    def _ppf(self, probability: Array) -> Array:
        def life(lives: Array, probabilities: Array) -> Array:
            finite = np.isfinite(lives)
            return np.asarray(
                np.interp(probabilities, _PROBABILITIES[finite], lives[finite], right=np.inf)
            )

        return self._by_state(life, probability)

    def _mean(self) -> Array:
        means: Array = (self._lives[:, 1:] + self._lives[:, :-1]) @ np.diff(_PROBABILITIES) / 2
        return means[self._which]

    def _by_state(self, function: Callable[[Array, Array], Array], argument: Array) -> Array:
        which, argument = np.broadcast_arrays(self._which, argument)
        order = np.argsort(which, axis=None, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(which.ravel()))[:-1])
        result, flat = np.empty(which.size), argument.ravel()
        for lives, group in zip(self._lives, groups, strict=False):
            result[group] = function(lives, flat[group])
        return result.reshape(which.shape)


def _quantiles(advance: Advance, goal: float | Threshold, age: float, level: float) -> Array:
    """The lives at the fixed probabilities."""

    def lives(paths: int, elapsed: Array) -> Array:
        beyond = (np.arange(paths) + 0.5) / paths
        distance = (
            goal.distance(np.asarray(level), beyond)
            if isinstance(goal, Threshold)
            else np.full(paths, goal)
        )
        return np.sort(_first_crossings(advance, distance, age, level, elapsed))

    failed = goal.reached(np.asarray(level)) if isinstance(goal, Threshold) else goal <= 0
    if failed:
        return np.zeros(len(_PROBABILITIES))
    # A small pilot finds the scale of time, whatever its unit.
    horizon, found = 4 * age or 1.0, np.array([])
    for _ in range(16):
        pilot = lives(_PILOT_PATHS, horizon * _PILOT_STEPS)
        before, found = len(found), pilot[np.isfinite(pilot)]
        if pilot[_PILOT_PATHS // 2] < horizon * _PILOT_STEPS[1] and horizon > 1e-4 * age:
            horizon, found = horizon / 1000, np.array([])
        elif len(found) >= 0.95 * _PILOT_PATHS or 0 < len(found) <= before:
            break
        else:
            horizon *= 16
    scale = np.quantile(found, 0.9) if len(found) else horizon
    kept = lives(_PATHS, max(scale, 1e-12 * age) * _STEPS)[_RANKS]
    return np.concatenate([[0], np.maximum(kept, 1e-300), kept[-1:]])


def _first_crossings(
    advance: Advance, distance: Array, age: float, level: float, elapsed: Array
) -> Array:
    """When each path first gains its distance, by linear interpolation; inf if it never does."""
    paths = np.arange(len(distance))
    ages = np.broadcast_to(age + elapsed, (len(paths), len(elapsed)))
    with np.errstate(all="ignore"):  # wear may well overflow, long after the failure
        wear = advance(ages, np.full(len(paths), level), np.random.default_rng(0))
        ended = ~(wear[:, 1:] < distance[:, None])
        step = ended.argmax(axis=1)
        before, after = wear[paths, step], wear[paths, step + 1]
        share = np.where(after > before, (distance - before) / (after - before), 0)
    if np.isnan(after).any():
        raise PluginError("advance gave NaN for a working asset. Wear without bound is infinite")
    share = np.where(np.isinf(after), 0.5, share)
    return np.where(ended.any(axis=1), elapsed[step] + share * np.diff(elapsed)[step], np.inf)
