"""The time until a risk is reached, by age and wear, for the many lives of a simulation."""

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.policies._renewal import Toward
from wearcast_plugins.policies._simulation import Rule

SOONEST = 1 / 500  # of the median life


class IntervalTable:
    """Tables of the wait, fine among the young and near the threshold, each for one risk."""

    def __init__(self, situation: wc.Situation) -> None:
        toward, self.median = Toward(situation), situation.median_life
        # A process that has to simulate each life gets a coarser table.
        simulates = not situation.process.exact_passage
        rows, columns, noise = (5, 10, 0.03) if simulates else (13, 25, 1e-9)
        if chain := situation.process.markov_chain:  # no wear lies between its levels
            self.wears = np.abs(np.r_[toward.new, chain.bins[:-1]] - toward.new)
        elif toward.exact is None:
            middle = abs(float(situation.threshold.ppf(0.5)) - toward.new)
            self.wears = np.linspace(0, 0.99 * min(toward.most, 3 * middle), columns)
        else:
            self.wears = toward.most * (1 - np.linspace(1, 0.01, columns) ** 2)
        ages = self.median * (1 / np.linspace(1, 0.3, rows) ** 2 - 1)
        sample = toward.life(np.zeros(3), ages[[0, rows // 2, -1]]).cdf(self.median)
        self.lives = toward.life(self.wears, ages[: 1 if np.ptp(sample) < noise else None, None])
        self.tables: dict[float, wc.Array] = {}

    def rule(self, risk: float) -> Rule:
        """Cubic in the normal score of the risk, between tables half a unit apart."""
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
