"""The opening-adjusted deviation as a state-space model, with shocks and noise told apart."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import wearcast as wc
from wearcast_kernels import kalman
from wearcast_plugins.indicators import opening_adjusted
from wearcast_plugins.indicators._candidates import Basis
from wearcast_plugins.indicators._selection import Choice


class SmoothedCurves(opening_adjusted.Curves):
    """`at` and `band` are the Kalman smoother's. `value` keeps the scatter of the readings."""

    walk: kalman.Walk

    @property
    def shocks(self) -> wc.Array:
        """The lasting part of each step, without the noise of its two readings."""
        return np.diff(self.walk.smooth([self._unexplained()])[0].ravel())

    def estimated(self, opening: float | None) -> tuple[wc.Array, wc.Array]:
        series = np.vstack([self._deviation, self._basis.levels(self._terms)])
        smoothed, variance = self.walk.smooth(series)
        shift = self._basis.levels(self._terms, opening) - smoothed[1:]
        variance += np.sum((self._root @ shift) ** 2, axis=0)
        return smoothed[0] + self._theta @ shift, np.sqrt(variance)


class StateSpace(opening_adjusted.OpeningAdjusted):
    """The deviation in Cv at one opening, with lasting shocks and measurement noise told apart.

    It has the candidates of `opening-adjusted`, and chooses as that does. The two variances come
    from restricted maximum likelihood, and the level from a Kalman smoother.

    The variances are `shock_variance` and `noise_variance` in `params`. It is more accurate than
    `opening-adjusted` once the noise exceeds a day's shock, and no worse below that.

    Source: the candidates of Liu and Vatn (2022), with a Kalman smoother.
    """

    name = "state-space"

    def _curves(
        self, record: Mapping[str, wc.Array], basis: Basis, choice: Choice, **keys: Any
    ) -> SmoothedCurves:
        levels = basis.levels(choice.terms)
        walk = kalman.fit(record["time"], levels, record["deviation"])
        size = sum(term.basis != "step" for term in choice.terms)
        coefficients = walk.regress(levels[:size], record["deviation"])[:, 0]
        scale = np.sqrt(walk.covariance.diagonal()) + 1e-150
        spread, axes = np.linalg.eigh(walk.covariance / scale / scale[:, None])
        root = np.sqrt(np.maximum(spread, 0))[:, None] * axes.T * scale
        fitted = opening_adjusted.Fitted(coefficients, root)
        curves = SmoothedCurves(record, basis, choice, fitted, **keys)
        curves.walk = walk
        curves.params |= {"shock_variance": walk.shock, "noise_variance": walk.noise}
        return curves
