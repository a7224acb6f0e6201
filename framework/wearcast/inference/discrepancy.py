"""An allowance for the model itself being wrong beyond the readings.

No model knows of a change that its readings have not shown. So beyond them it runs on a clock of
uncertain speed, whose error grows with the time extrapolated over the length of the record
(a model discrepancy, in the terms of Kennedy and O'Hagan, 2001).
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self, cast

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.data.paths import Paths
from wearcast.inference.forecast import OfDraws
from wearcast.inference.importance_sampling import evened
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.threshold import Threshold
from wearcast.life import numerics
from wearcast.life.indexing import Index
from wearcast.life.lifetime import Lifetime
from wearcast.life.mixture import CompiledMixture, Pool
from wearcast.life.warped import Warp, WarpedLife

# All of these are tuned, on backtests of real records and on simulated ones. They hold for one
# record, and a fleet scales them down.
#: The standard deviation of the logarithm of the clock's speed, at once.
_PACE = 0.15
#: The median of the power, and its standard deviation above that. Wear more often speeds up
#: unannounced than it slows down, and that is also the error which costs more.
_POWER, _FASTER = 0.04, 0.2
#: However well they agree, n increments give a rate no better than to this share over n.
_ONE_INCREMENT = 0.5
#: A fleet with this loss in cross-validation is trusted no more than one record.
_LOSS_OF_ONE_RECORD = 0.09
#: Nor is one whose records have only this many increments, too few to show a shape.
_SHORT_RECORD = 4
#: In a fleet of n, a short record counts as 1 / n of the longest, and at least as this share.
_LEAST_SPAN = 0.1

_NODES = 15  # of the error, for a life that is not made of draws
_LEAST_MEMBERS = 128
_RESOLVED = 0.999  # the highest probability that the draws of a forecast can tell from 1


class Discrepancy(NamedTuple):
    """`size` is 1 for one record. An asset's record counts as at least `least_span` long."""

    size: float
    pace: float
    least_span: float

    @classmethod
    def of(cls, paths: Paths, loss: float | None = None) -> Self:
        """For a fit to these paths, with its loss in cross-validation if they are a fleet's."""
        (first, _), (last, _), read = paths.first(), paths.latest(), paths.counts > 1
        size, increments = 1.0, len(paths) - np.count_nonzero(paths.counts)
        if loss is not None:
            short = (_SHORT_RECORD * read.sum() / increments) ** 4
            size = min(1.0, math.hypot(1 / read.sum(), (loss / _LOSS_OF_ONE_RECORD) ** 2, short))
        pace = float(np.hypot(size * _PACE, _ONE_INCREMENT / increments))
        longest = float(np.max((last - first)[read]))
        return cls(size, pace, longest * max(_LEAST_SPAN, 1 / int(read.sum())))

    def applied(self, life: Lifetime, paths: Paths) -> Lifetime:
        """The life of these assets from their last readings, with the allowance."""
        span = np.maximum(paths.latest()[0] - paths.first()[0], self.least_span)
        allowed = self._of_draws(life, span[:, None])
        if allowed is None:
            clocks = zip(*self._clocks((np.arange(_NODES) + 0.5) / _NODES), strict=True)
            lives = [WarpedLife(life, Warp(pace, power, span)) for pace, power in clocks]
            allowed = Pool(lives, [np.ones(life.shape)] * _NODES)
        allowed.warnings = life.warnings
        return allowed

    def _of_draws(self, life: Lifetime, span: Array) -> Lifetime | None:
        """Each draw gets a clock of its own, if the whole life is made of draws."""
        if isinstance(life, CompiledMixture):
            parts = []
            for part, spare in zip(life.parts, life.spare, strict=True):
                pace, power = self._clocks(spare)
                parts.append(part._replace(pace=pace, warp=power, span=span))
            return _Allowed(parts, life.spare, np.asarray(life._guess))
        if isinstance(life, OfDraws):
            warped = life.warped(Warp(*self._clocks(life.spare), span))  # type: ignore[arg-type]
            return _AllowedPool([warped], [np.ones(life.shape)])
        if not isinstance(life, Pool):
            return None
        found = [one for _, part in life._parts if (one := self._of_draws(part, span))]
        weights = [weight for weight, _ in life._parts]
        return _AllowedPool(found, weights) if len(found) == len(weights) else None

    def members(self, exact: Sequence[tuple[float, Process]]) -> list[tuple[float, Process]]:
        """The members of an ensemble, each on a clock of its own, as a new asset's life is."""
        repeats = -(-_LEAST_MEMBERS // len(exact))
        # Steps of the golden ratio spread evenly over any stretch of the members.
        golden = (0.5 + np.arange(repeats * len(exact)) * 0.6180339887) % 1
        paces, powers = self._clocks(evened(golden, np.repeat([w for w, _ in exact], repeats)))
        clocks = zip(paces.tolist(), powers.tolist(), strict=True)
        return [
            (weight / repeats, WarpedProcess(process, Warp(*next(clocks), self.least_span)))
            for weight, process in exact
            for _ in range(repeats)
        ]

    def _clocks(self, uniform: Array) -> tuple[Array, Array]:
        z = scipy.special.ndtri(uniform)
        return self.pace * z, self.size * (_POWER + _FASTER * np.maximum(z, 0))


class _CutOff(Lifetime):
    def _by_panels(self) -> numerics.Panels:
        """Cut off where the draws run out, or one that hardly wears would leave no moments."""
        return numerics.Panels(self._sf, lambda p: self._ppf(p.clip(0, _RESOLVED)), self.shape)


class _Allowed(_CutOff, CompiledMixture):
    pass


class _AllowedPool(_CutOff, Pool):
    def _of_assets(self, index: Index) -> Lifetime:
        weights, lives = zip(*cast(Pool, super()._of_assets(index))._parts, strict=True)
        return _AllowedPool(lives, weights)


class WarpedProcess(Process):
    """A member of an ensemble, on its own clock."""

    _saved_form = "warped"

    def __init__(self, inner: Process, warp: Warp) -> None:
        super().__init__(inner.model, inner._params, direction=inner.direction)
        self._inner, self._warp = inner, warp
        self.independent_wear, self.exact_passage = inner.independent_wear, inner.exact_passage
        self.new_level, self.failed_level = inner.new_level, inner.failed_level

    def saved_state(self) -> dict[str, Any]:
        return {"process": self._inner, "warp": self._warp._asdict()}

    @classmethod
    def restored(cls, state: Mapping[str, Any]) -> Self:
        """The inverse of `saved_state`."""
        return cls(state["process"], Warp(**state["warp"]))

    def advance(self, ages: Array, level: Array, rng: np.random.Generator) -> Array:
        return self._inner.advance(self._warp(ages), level, rng)

    def passage(self, distance: Array, age: Array, level: Array) -> Lifetime:
        return WarpedLife(self._inner.passage(distance, self._warp(age), level), self._warp, age)

    def random_passage(self, threshold: Threshold, age: Array, level: Array) -> Lifetime:
        life = self._inner.random_passage(threshold, self._warp(age), level)
        return WarpedLife(life, self._warp, age)

    def simulate(self, times: Any, assets: int = 1, *, level: Any = 0, seed: Any = None) -> Paths:
        ages = super().simulate(times, assets, level=level, seed=seed)
        paths = self._inner.simulate(self._warp(ages.of(0)[0]), assets, level=level, seed=seed)
        return paths.replace(time=ages.time)
