"""Competing risks: an asset fails at the first of its failure modes."""

import functools
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np

from wearcast.core.arrays import Array, as_floats, common_shape
from wearcast.core.errors import InputError
from wearcast.life.adapter import any_lifetime
from wearcast.life.indexing import Index, picked
from wearcast.life.lifetime import Lifetime, labelled, part_of


def first_failure(*lives: Any) -> Lifetime:
    """The life that ends at the first of several independent failure modes (competing risks).

    Args:
        *lives: Each is a `Lifetime`, a SciPy or SurPyval distribution, or a number or array for a
            life that is certain. They share one unit of time, and count from the same moment. Their
            shapes broadcast, so one mode may stand beside the forecast of a whole fleet. Forecasts
            of the same assets are matched by name, and come in the order of the first.
    """
    if not lives:
        raise InputError("first_failure needs at least one life")
    random, certain = [], [np.full((), np.inf)]
    for life in lives:
        if isinstance(life, Real | np.ndarray | list | tuple) and not isinstance(life, bool):
            certain.append(as_floats(life, "a list (give distributions one by one)"))
            if np.any(certain[-1] < 0):
                raise InputError("a life cannot be negative")
        elif hasattr(life, "cdf") or hasattr(life, "ff"):
            random.append(any_lifetime(life))
        else:
            raise InputError(
                "a life is a forecast, process.remaining_life(threshold), a distribution or a "
                f"number, not {life!r:.60}"
            )
    given: list[Lifetime | Array] = [*random, *certain[1:]]
    shape = common_shape(**{f"life {i}": life.shape for i, life in enumerate(given, 1)})
    if len(units := {life.time_unit for life in random} - {None}) > 1:
        named = " and ".join(sorted(f"{unit}s" for unit in units))
        raise InputError(f"these lives count in {named}. Give their readings the same time_unit")
    random, assets = _matched(random, shape)
    first = _First(random, np.array(functools.reduce(np.minimum, certain)), shape)
    return labelled(first, assets, next(iter(units), None))


def _matched(
    lives: list[Lifetime], shape: tuple[int, ...]
) -> tuple[list[Lifetime], tuple[str, ...] | None]:
    """The lives with their assets in one order, and the names if all agree on them."""
    named = {i: life.assets for i, life in enumerate(lives) if life.assets and life.shape == shape}
    if not named:
        return lives, None
    first, matched = next(iter(named.values())), list(lives)
    for i, names in named.items():
        if names != first and set(names) == set(first):
            matched[i] = lives[i][list(first)]
    return matched, first if all(matched[i].assets == first for i in named) else None


class _First(Lifetime):
    """The first of some random lives, and at the latest `end`."""

    def __init__(self, lives: Sequence[Lifetime], end: Array, shape: tuple[int, ...]) -> None:
        super().__init__(shape, dict.fromkeys(note for life in lives for note in life.warnings))
        self._lives, self._end = lives, end
        self._by_quadrature = any(life._by_quadrature for life in lives)

    def _of_assets(self, index: Index) -> Lifetime:
        lives = [part_of(life, index) for life in self._lives]
        return _First(lives, picked(self._end, self.shape, index), index[0].shape)

    def _ended(self, time: Array) -> Any:
        return (time >= self._end) & (self._end < np.inf)

    def _cdf(self, time: Array) -> Array:
        failed = np.zeros(self.shape)
        for life in self._lives:  # as a sum, which keeps the digits of a small probability
            failed = failed + (1 - failed) * life.cdf(time)
        return np.where(self._ended(time), 1.0, failed)

    def _sf(self, time: Array) -> Array:
        working = functools.reduce(
            np.multiply, (life.sf(time) for life in self._lives), np.ones(())
        )
        return np.where(self._ended(time), 0.0, working)

    def _pdf(self, time: Array) -> Array:
        density, working = np.zeros(()), np.ones(())
        for life in self._lives:
            lasts = life.sf(time)
            with np.errstate(invalid="ignore"):  # an infinite density, after another has failed
                before, own = density * lasts, working * life.pdf(time)
            density = np.where(lasts > 0, before, 0) + np.where(working > 0, own, 0)
            working = working * lasts
        return np.where(self._ended(time), 0.0, density)

    def _hazard(self, time: Array) -> Array:
        total = sum((life.hazard(time) for life in self._lives), np.zeros(()))
        return np.where(self._ended(time), np.inf, total)

    def _ppf(self, probability: Array) -> Array:
        if len(self._lives) < 2:
            first = self._lives[0].ppf(probability) if self._lives else np.inf
        elif np.any(self._end < np.inf):  # the search is quick only where there is no step
            first = _First(self._lives, np.full((), np.inf), self.shape).ppf(probability)
        else:
            first = super()._ppf(probability)
        return np.asarray(np.minimum(first, self._end + np.zeros_like(probability)))

    def ppf(self, probability: Any) -> Array:
        return np.minimum(super().ppf(probability), self._end)
