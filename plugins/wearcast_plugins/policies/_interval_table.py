"""The time until a risk is reached, by age and wear, for the many lives of a simulation."""

from collections.abc import Callable

import numpy as np
import scipy

import wearcast as wc
from wearcast.inference import is_ensemble, members_of
from wearcast_plugins.policies._renewal import Toward

SOONEST = 1 / 500  # of the median life
_MEMBERS, _COSTLY_MEMBERS = 32, 4
_TIMES = np.geomspace(SOONEST / 2, 50, 32)  # at which an ensemble is tabled, in median lives


class IntervalTable:
    """Tables of the wait, fine among the young and near the threshold, each for one risk."""

    def __init__(self, situation: wc.Situation) -> None:
        toward, self.median = Toward(situation), situation.median_life
        # A process that has to simulate each life gets a coarser table.
        simulates = not situation.process.exact_passage
        rows, columns, noise = (5, 10, 0.03) if simulates else (13, 25, 1e-9)
        rows, columns = (7, 14) if is_ensemble(situation) and not simulates else (rows, columns)
        if chain := situation.process.markov_chain:  # no wear lies between its levels
            self.wears = np.abs(np.r_[toward.new, chain.bins[:-1]] - toward.new)
        elif toward.exact is None:
            middle = abs(float(situation.threshold.ppf(0.5)) - toward.new)
            self.wears = np.linspace(0, 0.99 * min(toward.most, 3 * middle), columns)
        else:
            self.wears = toward.most * (1 - np.linspace(1, 0.01, columns) ** 2)
        ages = self.median * (1 / np.linspace(1, 0.3, rows) ** 2 - 1)

        def lives(member: wc.Situation) -> wc.Lifetime:
            life = Toward(member).life
            sample = life(np.zeros(3), ages[[0, rows // 2, -1]]).cdf(self.median)
            return life(self.wears, ages[: 1 if np.ptp(sample) < noise else None, None])

        if is_ensemble(situation):
            costly = simulates or toward.averaged
            members = members_of(situation, _COSTLY_MEMBERS if costly else _MEMBERS)
            times = self.median * _TIMES
            failed = sum(w * lives(one).cdf(times[:, None, None]) for w, one in members)
            self.lives: wc.Lifetime = _Tabled(times, np.asarray(failed))
        else:
            self.lives = lives(situation)
        self.tables: dict[float, wc.Array] = {}

    def rule(self, risk: float) -> Callable[[wc.Array, wc.Array], wc.Array]:
        """The wait by age and wear: cubic in the risk's normal score, from tables 0.5 apart."""
        score = 2 * float(scipy.special.ndtri(risk))
        near = np.floor(score) + np.arange(-1, 3)
        weights = np.linalg.solve(np.vander(near - score).T, [0, 0, 0, 1])
        waits = np.exp(np.tensordot(weights, [self._table(k / 2) for k in near.tolist()], 1))

        def wait(age: wc.Array, wear: wc.Array) -> wc.Array:
            row = (1 - (1 + age / self.median) ** -0.5) * ((len(waits) - 1) / 0.7)
            column = np.interp(wear, self.wears, np.arange(len(self.wears)))
            found = scipy.ndimage.map_coordinates(waits, [row, column], order=1, mode="nearest")
            return np.asarray(np.maximum(found, SOONEST * self.median))

        return wait

    def _table(self, score: float) -> wc.Array:
        if score not in self.tables:
            waits = self.lives.ppf(scipy.special.ndtr(score)) / self.median
            self.tables[score] = np.log(self.median * np.clip(waits, SOONEST / 100, 50))
        return self.tables[score]


class _Tabled(wc.Lifetime):
    """Lives whose normal score is linear in the logarithm of time, between these times."""

    def __init__(self, times: wc.Array, failed: wc.Array) -> None:
        super().__init__(failed.shape[1:])
        self._logs = np.log(times)
        scores = scipy.special.ndtri(np.clip(failed, 1e-300, 1 - 1e-16)).reshape(len(times), -1)
        self._scores = np.maximum.accumulate(scores).T

    def _cdf(self, time: wc.Array) -> wc.Array:
        scores = [np.interp(np.log(time), self._logs, row) for row in self._scores]
        return np.reshape(scipy.special.ndtr(scores), self.shape)

    def _ppf(self, probability: wc.Array) -> wc.Array:
        logs = [np.interp(scipy.special.ndtri(probability), x, self._logs) for x in self._scores]
        return np.reshape(np.exp(logs), self.shape)
