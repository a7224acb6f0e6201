"""Lives that are weighted averages of other lives."""

import copy
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.life.indexing import Index, picked, with_draws
from wearcast.life.lifetime import Lifetime, part_of
from wearcast_kernels import mixture as kernel

Function = Callable[[Lifetime, Array], Array]
_AT_ONCE = 1 << 21  # values in memory


class _Average(Lifetime):
    @abstractmethod
    def _average(self, function: Function, time: Array) -> Array: ...

    def _cdf(self, time: Array) -> Array:
        return self._average(lambda life, t: life.cdf(t), time)

    def _sf(self, time: Array) -> Array:
        return self._average(lambda life, t: life.sf(t), time)

    def _pdf(self, time: Array) -> Array:
        return self._average(lambda life, t: life.pdf(t), time)

    def _ppf(self, probability: Array) -> Array:
        with np.errstate(all="ignore"):
            time = self._by_secants(probability)
            if (lost := np.isnan(time)).any():
                time = np.where(lost, self._guess * _InGuesses(self).ppf(probability), time)
        return time

    def _by_secants(self, probability: Array) -> Array:
        """Quick where the life is roughly lognormal, and NaN wherever that does not converge."""
        target = scipy.special.ndtri(probability)
        before = np.zeros(self.shape)
        miss_before = scipy.special.ndtri(self._cdf(np.asarray(self._guess))) - target
        point, found = np.clip(-0.03 * miss_before, -0.3, 0.3), np.full(miss_before.shape, np.nan)
        going = np.isfinite(miss_before) & (target < 4)
        for _ in range(12):
            point = np.where(going, point, 0.0)
            miss = scipy.special.ndtri(self._cdf(self._guess * np.exp(point))) - target
            step = np.where(miss == 0, 0.0, miss * (before - point) / (miss - miss_before))
            arrived = going & (np.abs(miss) < 3e-7) & (np.abs(step) < 1e-5)
            found = np.where(arrived, point + step, found)
            going &= np.isfinite(step) & ~arrived
            if not going.any():
                break
            before, miss_before, point = point, miss, point + np.clip(step, -2, 2)
        return np.asarray(self._guess * np.exp(found))


class _InGuesses(Lifetime):
    def __init__(self, life: _Average) -> None:
        super().__init__(life.shape)
        self._life = life

    def _cdf(self, time: Array) -> Array:
        return self._life.cdf(self._life._guess * time)

    def _sf(self, time: Array) -> Array:
        return self._life.sf(self._life._guess * time)


class Mixture(_Average):
    """The average over the last axis of `lives`. `guess` is a rough time for each asset."""

    def __init__(self, lives: Lifetime, weights: Array, guess: Array) -> None:
        super().__init__(lives.shape[:-1])
        self._lives, self._weights, self._guess = lives, np.ascontiguousarray(weights), guess

    def _of_assets(self, index: Index) -> Lifetime:
        shape = self._lives.shape
        draws = with_draws(index, shape[-1])
        weights, guess = picked(self._weights, shape, draws), picked(self._guess, self.shape, index)
        return Mixture(self._lives._of_assets(draws), weights, guess)

    def _average(self, function: Function, time: Array) -> Array:
        extra = max(time.ndim - len(self.shape), 0)
        leading = time.shape[:extra]
        rows = time.reshape(int(np.prod(leading)), *time.shape[extra:], 1)
        rows = np.expand_dims(rows, tuple(range(1, 1 + len(self.shape) - time.ndim)))
        shape = np.broadcast_shapes(rows.shape[1:], self._lives.shape)
        result = np.empty((len(rows), *shape[:-1]))
        block = max(_AT_ONCE // max(int(np.prod(shape)), 1), 1)
        for start in range(0, len(rows), block):
            values = function(self._lives, rows[start : start + block])
            with np.errstate(invalid="ignore"):
                terms = np.multiply(values, self._weights, order="C")
            if np.isinf(values).any():
                terms = np.where(self._weights > 0, terms, 0.0)
            result[start : start + block] = terms.sum(-1)
        # Summed alike, the weights divide out exactly where every life agrees on 1.
        return np.asarray(result.reshape((*leading, *shape[:-1])) / self._weights.sum(-1))


class Pool(_Average):
    """One of these lives, with probabilities that may differ between the assets."""

    def __init__(self, lives: Sequence[Lifetime], weights: Sequence[Array]) -> None:
        super().__init__(lives[0].shape, dict.fromkeys(w for life in lives for w in life.warnings))
        self._parts = list(zip(weights, lives, strict=True))
        self._guess = _heaviest_guess(lives, weights)

    def _of_assets(self, index: Index) -> Lifetime:
        weights = [picked(weight, self.shape, index) for weight, _ in self._parts]
        return Pool([part_of(life, index) for _, life in self._parts], weights)

    def _average(self, function: Function, time: Array) -> Array:
        total = sum(w * np.where(w > 0, function(life, time), 0.0) for w, life in self._parts)
        return np.asarray(total / sum(weight for weight, _ in self._parts))


class CompiledMixture(Lifetime):
    """A mixture whose laws and trends the kernel knows. A part's rows are the flattened assets.

    `spare` has uniform numbers for the draws of each part, by which one more thing can vary.
    """

    def __init__(self, parts: Sequence[kernel.Part], spare: Sequence[Array], guess: Array) -> None:
        super().__init__(guess.shape)
        self.parts, self.spare, self._guess = parts, spare, guess

    def _of_assets(self, index: Index) -> Lifetime:
        rows = np.ravel(np.ravel_multi_index(index, self.shape))

        def own(table: Any) -> Any:
            if isinstance(table, tuple):
                return tuple(map(own, table))
            return table[rows] if np.ndim(table) == 2 and len(table) > 1 else table

        life = copy.copy(self)
        life.parts = [kernel.Part(*map(own, part)) for part in self.parts]
        life.shape, life._guess = index[0].shape, picked(self._guess, self.shape, index)
        return life

    def _cdf(self, time: Array) -> Array:
        return kernel.evaluate("cdf", self.parts, self.shape, time)

    def _sf(self, time: Array) -> Array:
        return kernel.evaluate("sf", self.parts, self.shape, time)

    def _ppf(self, probability: Array) -> Array:
        return kernel.evaluate("ppf", self.parts, self.shape, probability, self._guess)


def pooled(lives: Sequence[Lifetime], weights: Sequence[Array]) -> Lifetime:
    """As `Pool`, but in the kernel if that has all of the lives."""
    if len(lives) == 1:
        return lives[0]
    parts: list[kernel.Part] = []
    spare: list[Array] = []
    for life, weight in zip(lives, weights, strict=True):
        if not isinstance(life, CompiledMixture):
            return Pool(lives, weights)
        scale = weight.reshape(-1, 1) / sum(np.asarray(part.share) for part in life.parts)
        parts += [part._replace(share=scale * part.share) for part in life.parts]
        spare += life.spare
    mixture = CompiledMixture(parts, spare, _heaviest_guess(lives, weights))
    mixture.warnings = tuple(dict.fromkeys(w for life in lives for w in life.warnings))
    return mixture


def _heaviest_guess(lives: Sequence[Lifetime], weights: Sequence[Array]) -> Array:
    guess, heaviest = np.ones(lives[0].shape), np.argmax(weights, axis=0)
    for number, life in enumerate(lives):
        guess = np.where(heaviest == number, life._guess, guess)
    return guess
