"""The probability of failure by wear, age and time, from one table that serves a whole search.

An uncertain threshold makes each of them an integral. But a trend only changes the pace of the
clock, so age and time act through one number, such as the odds of failure from one chosen wear.
"""

from collections.abc import Callable
from typing import Self

import numpy as np
import scipy

import wearcast as wc

#: The life from a wear and an age.
Life = Callable[[wc.Array, wc.Array | float], wc.Lifetime]
_LEAST = 1e-10  # the probability of failure at which the table begins
_TOLERANCE = 1e-6  # relative
_NEGLIGIBLE = 1e-20


class FailureTable:
    """For a threshold whose `marks` are its median wear, a later quantile, and its very end."""

    def __init__(self, life: Life, marks: wc.Array, size: int) -> None:
        self.life, self.middle, self.spread = life, marks[0], marks[1] - marks[0]
        fine = marks[2] * np.linspace(0, 1, 20_000) ** 3
        places = self._place(fine)
        self.wear = np.interp(np.linspace(places[0], places[-1], size), places, fine)
        times = self._times(size, 0)
        self.odds = self._odds(np.zeros(()), times)
        logs = np.log(np.maximum(life(self.wear, 0).cdf(times[:, None]), 1e-300))
        by_odds = scipy.interpolate.make_interp_spline(self.odds, logs, k=7)
        self.knots = by_odds.t
        self.by_wear = scipy.interpolate.make_interp_spline(self._place(self.wear), by_odds.c.T, 7)

    @classmethod
    def checked(cls, life: Life, marks: wc.Array, age: float) -> Self | None:
        """A table that proves right between its points and at another `age`, if there is one."""
        for size in (128, 256):
            chart = cls(life, marks, size)
            wear, times = (chart.wear[1:] + chart.wear[:-1]) / 2, chart._times(size // 3, age)
            times[0] /= 100
            found, exact = chart.cdf(wear, np.asarray(age), times), life(wear, age)
            if np.allclose(found, exact.cdf(times[:, None]), rtol=_TOLERANCE, atol=_NEGLIGIBLE):
                return chart
        return None

    def cdf(self, wear: wc.Array, ages: wc.Array, times: wc.Array) -> wc.Array:
        """The shape is that of `ages` and `times` together, then that of `wear`."""
        odds, (least, most) = self._odds(ages, times), self.odds[[0, -1]]
        logs = scipy.interpolate.BSpline(self.knots, self.by_wear(self._place(wear.ravel())).T, 7)
        # Below the table, failure takes one jump, whose probability is proportional to the odds.
        less = np.minimum(odds - least, 0)[..., None]
        probabilities = np.exp(np.minimum(logs(np.clip(odds, least, most)) + less, 0))
        if (off := (odds > most) & (probabilities.min(-1) < 1 - 1e-9)).any():
            ages, times = (x[off, None] for x in np.broadcast_arrays(ages, times))
            probabilities[off] = self.life(wear.ravel(), ages).cdf(times)
        return np.reshape(probabilities, odds.shape + wear.shape)

    def _place(self, wear: wc.Array) -> wc.Array:
        """A scale that is fine near no wear and around the threshold."""
        near_new = np.arcsinh(3 * np.sqrt(wear / self.middle))
        return np.asarray(4 * near_new + np.arcsinh((wear - self.middle) / self.spread))

    def _odds(self, ages: wc.Array, times: wc.Array) -> wc.Array:
        life = self.life(self.middle, ages)
        failed = life.cdf(times)
        working = life.sf(times) if failed.max() > 0.999 else 1 - failed
        with np.errstate(divide="ignore"):
            return np.asarray(np.log(failed) - np.log(working))

    def _times(self, size: int, age: float) -> wc.Array:
        """From a slight risk until even a new asset has failed, closest around even odds."""
        first, last = self.life(np.r_[self.middle, 0], age).ppf(np.array([_LEAST, 1 - 1e-10]))
        logs = np.log(last) - np.log(last / first) * np.linspace(1, 0, 1000) ** 2
        places = np.arcsinh(self._odds(np.asarray(age), np.exp(logs)) / 15)
        logs, places = logs[places < 4], places[places < 4]  # short of underflow
        even = np.linspace(places[0], places[-1], size)
        return np.asarray(np.exp(np.interp(even, places, logs)))
