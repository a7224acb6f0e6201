"""The process of the Markov model, and its remaining life."""

import copy
from collections.abc import Sequence
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.inference import Levels, MarkovChain, levels_of
from wearcast_kernels import markov

_BLOCK = 4_000_000  # probabilities held at a time


def generators(rates: wc.Array) -> wc.Array:
    """The generator for each set of rates."""
    level = np.arange(rates.shape[-1])
    chain = np.zeros((*rates.shape[:-1], len(level) + 1, len(level) + 1))
    chain[..., level, level], chain[..., level, level + 1] = -rates, rates
    return chain


class MarkovProcess(wc.Process):
    """`draws` holds sets of rates that are about as likely as the fitted ones, if they were."""

    def __init__(
        self,
        model: wc.DegradationModel,
        rates: wc.Array,
        bins: Sequence[float] | None,
        draws: wc.Array | None = None,
        **fitted: Any,
    ) -> None:
        self.rates, self.draws = rates, draws
        self._lives_from = rates[None]  # the sets of rates over which a life is averaged
        self.bins = tuple(bins or map(float, range(1, len(rates) + 1)))
        self.markov_chain: MarkovChain = MarkovChain(self.bins, rates)
        self.sign = self.markov_chain.sign
        first, self.failed_level = self.bins[0], self.bins[-1]
        if not (self.sign > 0 and first > 0):
            self.new_level = first - ((self.failed_level - first) / len(self.bins) or 1)
        super().__init__(
            model,
            {"rates": rates.tolist()},
            direction="rising" if self.sign > 0 else "falling",
            **fitted,
        )

    def saved_state(self) -> dict[str, Any]:
        return {"draws": self.draws}

    def intervals(self, probability: float = 0.9) -> dict[str, Any]:
        """For `rates`, a list of the lower ends and a list of the upper ends."""
        found: dict[str, Any] = super().intervals(probability)
        if self.draws is not None:
            ends = np.quantile(self.draws, [0.5 - probability / 2, 0.5 + probability / 2], axis=0)
            found["rates"] = tuple(ends.tolist())
        return found

    def ensemble(self) -> Sequence[tuple[float, wc.Process]]:
        if self.draws is None:
            return super().ensemble()
        weight = 1 / len(self.draws)
        return [(weight, MarkovProcess(self.model, rates, self.bins)) for rates in self.draws]

    def advance(self, ages: wc.Array, level: wc.Array, rng: np.random.Generator) -> wc.Array:
        start = levels_of(level, self.bins)[:, None]
        ahead = np.arange(len(self.rates)) >= start
        arrivals = np.cumsum(ahead * rng.standard_exponential(ahead.shape) / self.rates, axis=1)
        elapsed, wear = ages - ages[:, :1], np.zeros(ages.shape)
        for i, edge in enumerate(self.bins):
            arrived = ahead[:, i, None] & (arrivals[:, i, None] < elapsed)
            np.copyto(wear, self.sign * (edge - level[:, None]), where=arrived)
        return wear

    def passage(self, distance: wc.Array, age: wc.Array, level: wc.Array) -> wc.Lifetime:
        to_edge = self.sign * (np.array(self.bins) - level[..., None])
        slack = 1e-12 * np.abs(self.bins)
        working = (to_edge < distance[..., None] - slack) | (to_edge <= slack)
        return self._life(level, working, distance > 0)

    def random_passage(
        self, threshold: wc.Threshold, age: wc.Array, level: wc.Array
    ) -> wc.Lifetime:
        now = threshold.ahead(level)
        working = threshold.ahead(np.array(self.bins)) / np.maximum(now, 1e-300)[..., None]
        return self._life(level, np.minimum(working, 1), now > 0)

    def remaining_life(
        self, threshold: wc.Threshold | None = None, *, age: Any = 0, level: Any = None
    ) -> wc.Lifetime:
        """As for any process. Left out, the threshold is the last level and the asset is new."""
        if threshold is None:
            threshold = wc.threshold("fixed", level=self.failed_level, direction=self.direction)
        life = super().remaining_life(threshold, age=age, level=level)
        if threshold.direction is None:
            threshold = threshold.replace(direction=self.direction)
        life.warnings += self.markov_chain.warnings_for(threshold)
        return life

    def forecast(self, paths: wc.Paths, threshold: wc.Threshold) -> wc.Lifetime:
        if self.draws is None:
            return super().forecast(paths, threshold)
        age, level = paths.latest()
        averaged = copy.copy(self)
        averaged._lives_from = self.draws
        return averaged.remaining_life(threshold.facing(paths), age=age, level=level)

    def _life(self, level: wc.Array, working: Any, now: Any) -> wc.Lifetime:
        """`working` is the probability that it works at each level above 0, if it does `now`."""
        start = levels_of(level, self.bins)
        probabilities = np.ones((*start.shape, len(self.bins) + 1))
        probabilities[..., 1:] = np.where(np.arange(len(self.bins)) < start[..., None], 1, working)
        probabilities[..., -1] = 0
        return _MarkovLife(self._lives_from, start, probabilities * np.asarray(now)[..., None])


class _MarkovLife(wc.Lifetime):
    """An equal mixture over the rows of `rates`. A fleet costs little more than its levels."""

    def __init__(self, rates: wc.Array, start: Levels, working: wc.Array) -> None:
        super().__init__(start.shape)
        self.rates, self._start, self._working = rates, start, working

    def _cdf(self, time: wc.Array) -> wc.Array:
        return np.minimum(self._weigh(time, 1 - self._working), 1)

    def _sf(self, time: wc.Array) -> wc.Array:
        return np.minimum(self._weigh(time, self._working), 1)

    def _pdf(self, time: wc.Array) -> wc.Array:
        fatal = -np.diff(self._working, append=0)
        return self._weigh(time, fatal, np.pad(self.rates, [(0, 0), (0, 1)]))

    def _mean(self) -> wc.Array:
        ahead = np.arange(self.rates.shape[1]) >= self._start[..., None]
        return np.asarray((ahead * self._working[..., :-1]) @ (1 / self.rates).mean(0))

    def _weigh(self, time: wc.Array, weights: wc.Array, factor: Any = 1.0) -> wc.Array:
        """The sum over the levels of their probabilities at `time`, times the weights."""
        n, chain = weights.shape[-1], generators(self.rates)
        latest = min(1e3 * (1 / self.rates).sum(1).max(), 1e99 / self.rates.max())
        pairs = np.asarray(self._start + 1j * np.minimum(time, latest))
        distinct, inverse = np.unique(pairs.ravel(), return_inverse=True)
        probabilities, size = np.empty((len(distinct), n)), _BLOCK // (n * len(chain)) + 1
        for i in range(0, len(distinct), size):
            part = distinct[i : i + size, None]
            start = np.eye(n)[part.real.astype(np.intp), None]
            found = markov.solve(chain[0] if len(chain) == 1 else chain, start, part.imag)[0]
            probabilities[i : i + size] = (found[:, :, 0] * factor).mean(1)
        return np.asarray((probabilities[inverse].reshape(*pairs.shape, n) * weights).sum(-1))
