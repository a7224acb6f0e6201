"""The uncertainty of fitted parameters, as weighted draws, and what later readings add to it."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.data.paths import Paths
from wearcast.inference.importance_sampling import (
    covariance_at,
    effective,
    moments,
    sample,
    spread_around,
    widened,
)
from wearcast.inference.increments import Gauge
from wearcast.inference.law import Params
from wearcast.inference.objective import Objective

# In a fleet this large the parameters are nearly certain and nearly normal, so few draws do, and
# one more asset's readings would change nothing.
_LARGE_FLEET, _FEW_DRAWS = 500, 16
_LEAST_EFFECTIVE_SIZE = 20
# So few increments leave many parameters with a skewed posterior, and make more draws cheap.
_SHORT_RECORD, _MANY_DRAWS = 64, 2048


class Draws(NamedTuple):
    params: Params
    weights: Array


class Posterior:
    """It is sampled on first use, as many fits are never asked for a forecast."""

    def __init__(self, fit: Objective, paths: Paths) -> None:
        self.gauge, self.large = fit.steps.gauge, len(paths.assets) >= _LARGE_FLEET
        whole = fit.steps.paths is paths
        self.time_unit = fit.steps.paths.time_unit
        self._state: Objective | tuple[Draws, Draws] = fit
        self._seen = np.sort(_fingerprints(fit.steps.paths)) if whole and not self.large else None
        #: Its weight in a model average. A small one needs fewer draws.
        self.share = 1.0

    def __getstate__(self) -> dict[str, Any]:
        self._sampled()
        return vars(self)

    def saved_state(self) -> dict[str, Any]:
        """Plain data for `restored`. Files keep these keys for good."""
        every, few = ({"params": dict(d.params), "weights": d.weights} for d in self._sampled())
        return {
            "draws": every,
            "forecast_draws": few,
            "large_fleet": self.large,
            "share": self.share,
            "time_unit": self.time_unit,
            "fingerprints": self._seen,
        }

    @classmethod
    def restored(cls, state: Mapping[str, Any], gauge: Gauge) -> Self:
        posterior = object.__new__(cls)
        posterior.gauge, posterior.large = gauge, bool(state["large_fleet"])
        posterior.time_unit, posterior.share = state["time_unit"], float(state["share"])
        posterior._state = _checked(**state["draws"]), _checked(**state["forecast_draws"])
        posterior._seen = state["fingerprints"]
        return posterior

    @property
    def draws(self) -> Draws:
        return self._sampled()[1]

    @cached_property
    def around_mode(self) -> Draws:
        """A few draws by Laplace's approximation, unless the posterior is already sampled."""
        if not (isinstance(fit := self._state, Objective) and fit.free):
            return self.draws
        points = spread_around(fit.mode.point, covariance_at(fit.mode), _FEW_DRAWS)
        with np.errstate(all="ignore"):
            return Draws(fit.params(points), np.full(_FEW_DRAWS, 1 / _FEW_DRAWS))

    def fewer(self, count: int) -> int:
        """The draws that do for this member, where a whole forecast needs `count`."""
        return count // (1 if self.share > 1 / 2 else 2 if self.share > 1 / 6 else 4)

    @property
    def is_thin(self) -> bool:
        """Whether the weight rests on too few draws to show the uncertainty."""
        weights = self._sampled()[0].weights
        return len(weights) > 1 and effective(weights).item() < self.share * _LEAST_EFFECTIVE_SIZE

    def intervals(self, probability: float) -> dict[str, tuple[float, float]]:
        params, weights = self._sampled()[0]
        found = {}
        for name, values in params.items():
            if np.ndim(values):
                order = np.argsort(values)
                below = np.cumsum(weights[order]) - weights[order] / 2
                ends = np.interp(
                    [0.5 - probability / 2, 0.5 + probability / 2], below, np.sort(values)
                )
                found[name] = float(ends[0]), float(ends[1])
        return found

    def unseen(self, paths: Paths) -> NDArray[np.bool_]:
        """The readings that can still teach something about the parameters.

        A reading is known by its age and level, whatever its asset is now called.
        """
        if self._seen is None:
            return np.zeros(len(paths), dtype=bool)
        marks = _fingerprints(paths)
        return np.asarray(self._seen[np.searchsorted(self._seen[:-1], marks)] != marks)

    def _sampled(self) -> tuple[Draws, Draws]:
        if not isinstance(fit := self._state, Objective):
            return fit
        size = len(fit.free)
        with np.errstate(all="ignore"):
            points, weights = np.zeros((1, 0)), np.ones(1)
            if size:
                count = 256 if size <= 2 or self.large else 512 if size <= 5 else 1024
                count, rough = self.fewer(count), self.share < 1
                points, weights = sample(fit.log_posterior, fit.mode, count, rough=rough)
            if len(fit.steps) <= min(size**2 * 4, _SHORT_RECORD) and size and not self.large:
                points, weights = widened(
                    fit.log_posterior, points, weights, self.fewer(_MANY_DRAWS)
                )
            every = few = Draws(fit.params(points), weights)
            if size and self.large:
                points = spread_around(*moments(points, weights), _FEW_DRAWS)
                few = Draws(fit.params(points), np.full(_FEW_DRAWS, 1 / _FEW_DRAWS))
        self._state = every, few
        return every, few


def _checked(params: Params, weights: Array) -> Draws:
    shapes = {np.shape(values) for values in params.values()} - {(), (1,), weights.shape}
    if shapes or weights.ndim != 1 or not (weights >= 0).all() or not weights.any():
        raise ValueError("the draws and their weights do not match")
    return Draws(params, weights)


def updated(weights: Array, gained: Array) -> tuple[Array, bool]:
    """Each asset's weights after its new log-likelihood, and whether all of that could be used.

    Readings that outweigh the fitted ones would leave too few draws, and so too narrow a forecast.
    They count only in part.
    """
    gained = np.where((weights > 0) & np.isfinite(gained), gained, -1e300)
    gained = gained - gained.max(axis=1, keepdims=True)
    least = min(_LEAST_EFFECTIVE_SIZE, float(effective(weights)) / 2)
    result, whole = weights * np.exp(gained), True
    for halvings in range(1, 40):
        if not (thin := effective(result) < least).any():
            break
        result[thin], whole = weights * np.exp(gained[thin] / 2**halvings), False
    return result / result.sum(axis=1, keepdims=True), whole


def _fingerprints(paths: Paths) -> NDArray[np.uint64]:
    """A hash of age and level that overlooks their last five digits, where round-off lies.

    Saved processes hold these, so the formula stays as it is.
    """
    age, level = ((x + 0.0).view(np.uint64) + 0x9E37 >> 16 for x in (paths.time, paths.value))
    return np.asarray(age * np.uint64(0x9E3779B97F4A7C15) + level, dtype=np.uint64)
