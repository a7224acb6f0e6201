"""From draws of each asset's state to its life: a mixture of lives under exact parameters."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array, Number
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.inference.law import Law
from wearcast.inference.likelihood import Passage
from wearcast.interfaces.degradation.base import Process, faced
from wearcast.interfaces.degradation.fitted_to import check_time_unit
from wearcast.interfaces.fleet_threshold import exact_levels, in_rows
from wearcast.interfaces.threshold import Threshold
from wearcast.interfaces.trend import Curve
from wearcast.life.lifetime import Lifetime, elementwise
from wearcast.life.mixture import CompiledMixture, Mixture
from wearcast.life.warped import Warp, WarpedLife
from wearcast_kernels.mixture import Part

# Values in the arrays of one batch of assets. More would fall out of the processor's cache.
_AT_ONCE = 1 << 18
_FOR_A_GUESS = 8  # draws


class OfDraws(Mixture):
    """A mixture that the kernel does not know. `spare` is as that of a `CompiledMixture`."""

    def __init__(self, lives: Lifetime, weights: Array, guess: Array, spare: Array) -> None:
        super().__init__(lives, weights, guess)
        self.spare = spare

    def warped(self, warp: Warp) -> Mixture:
        """With each draw on a clock of its own."""
        return Mixture(WarpedLife(self._lives, warp), self._weights, np.asarray(self._guess))


class Lives(NamedTuple):
    """Lives of exact parameters, with their weights. The draws run along the last axis."""

    passage: Passage
    age: Array
    weights: Array

    def mixture(self, spare: Array) -> Lifetime:
        """`spare` is a uniform number for each draw, on which nothing depends yet."""
        (law, curve, distance), age, weights = self
        tables = (distance, age, weights, *_values(law, curve))
        *shape, draws = np.broadcast_shapes(*map(np.shape, tables))
        guess = np.broadcast_to(self._guess(draws), shape)
        if not ((compiled := law.compiled) and curve.trend._kernel):

            def exact(start: Array, way: Array, *values: Array) -> Lifetime:
                own, trend = _with_values(law, curve, values)
                return own.life(trend, start, way)

            everywhere = np.broadcast_to(distance, (*shape, draws))
            lives = elementwise(exact, age, everywhere, *_values(law, curve))
            return OfDraws(lives, weights, guess, spare)

        def rows(values: Number) -> Number:
            if np.ndim(values) < 2:
                return values
            width = np.shape(values)[-1]
            return np.broadcast_to(values, (*shape, width)).reshape(-1, width)

        part = Part(
            compiled.name,
            curve.trend._kernel,
            rows(compiled.location),
            rows(compiled.scatter),
            tuple(rows(curve.params[name]) for name in curve.trend.parameters),
            rows(distance),
            rows(age),
            rows(weights),
        )
        return CompiledMixture([part], [spare], guess)

    def _guess(self, draws: int) -> Array:
        """The geometric mean, over a few draws, of the time that the mean wear takes."""
        (law, curve, distance), age, weights = self

        def few(values: Number) -> Array:
            return np.atleast_1d(values)[..., :: max(draws // _FOR_A_GUESS, 1) | 1]

        law, curve = _with_values(law, curve, [few(values) for values in _values(law, curve)])
        with np.errstate(all="ignore"):
            logs = np.log(curve.time_for(age, few(distance) / np.abs(law.mean)))
        weights = few(weights) * np.isfinite(logs)
        total = (weights * np.where(weights > 0, logs, 0)).sum(-1)
        return np.asarray(np.exp(total / np.maximum(weights.sum(-1), 1e-300)))


def joined(batches: Iterable[Lives], assets: int) -> Lives:
    """The lives of successive batches of assets. Each is let go once it is copied."""
    whole: list[Array] = []
    start = 0
    for (law, curve, distance), age, weights in batches:
        if len(age) == assets:
            return Lives(Passage(law, curve, distance), age, weights)
        tables = [distance, age, weights, *_values(law, curve)]
        whole = whole or [np.asarray(t if np.ndim(t) < 2 else 0.0) for t in tables]
        for i, table in enumerate(tables):
            # A table of one axis is the same for all assets, until a batch has rows of its own.
            if np.ndim(table) == 2:
                width = np.broadcast_shapes(np.shape(table)[-1:], whole[i].shape[-1:])
                if whole[i].shape != (assets, *width):
                    whole[i] = np.broadcast_to(whole[i], (assets, *width)).copy()
            if whole[i].ndim == 2:
                whole[i][start : start + len(age)] = table
        start += len(age)
    distance, age, weights, *values = whole
    return Lives(Passage(*_with_values(law, curve, values), distance), age, weights)


def _values(law: Law, curve: Curve) -> list[Number]:
    return [*law.params.values(), *curve.params.values()]


def _with_values(law: Law, curve: Curve, values: Sequence[Number]) -> tuple[Law, Curve]:
    """The inverse of `_values`."""
    own = dict(zip(law.params, values, strict=False))
    shape = dict(zip(curve.params, values[len(own) :], strict=True))
    return Law(law.formulas, own), Curve(curve.trend, shape)


def batches(paths: Paths, draws: int, repeats: int) -> Iterator[Paths]:
    """The assets, a few at a time."""
    values = (paths.offsets[:-1] + repeats * np.arange(len(paths.assets))) * draws
    if not (batch := values // _AT_ONCE).any():
        yield paths
        return
    edges = paths.offsets[np.flatnonzero(np.r_[1, np.diff(batch), 1])]
    for start, stop in pairwise(edges.tolist()):
        yield paths.select(slice(start, stop))


def flattened(values: Mapping[str, Number], shape: tuple[int, ...]) -> dict[str, Number]:
    """From (assets, repeats, draws) to (assets, repeats × draws), or to one row that all share."""
    assets, repeats, draws = shape
    flat = dict(values)
    for name, table in values.items():
        if np.ndim(table) == 3:
            flat[name] = np.broadcast_to(table, shape).reshape(assets, -1)
        elif np.ndim(table):
            flat[name] = np.broadcast_to(table, (repeats, draws)).ravel()
    return flat


def distances(limit: Threshold, read: Array, true: Array, beyond: Array) -> tuple[Array, Array]:
    """Draws of each asset's level, and of its way to the threshold. `read` is the last reading."""
    rows = in_rows(limit)
    if (exact := exact_levels(rows)) is None:
        # The asset still works, even if the error alone would put it beyond all thresholds.
        true = np.where(rows.reached(true), read[:, None], true)
        distance = np.maximum(rows.distance(true, beyond), 1e-300)
    else:
        distance = np.maximum(limit.sign * (exact - true), 0)
    if (failed := limit.reached(read)).any():
        distance = np.where(failed[:, None], 0.0, distance)
    return true, distance


def settled(
    paths: Paths, threshold: Threshold, fitted_in: str | None = None, process: Process | None = None
) -> Threshold:
    """The threshold with its direction, once the arguments of a forecast are known to be sound."""
    if not isinstance(paths, Paths) or not isinstance(threshold, Threshold):
        raise InputError("forecast takes wc.Paths, then a threshold from wc.threshold")
    if not paths.counts.all():
        raise InputError(f"asset {paths.assets[paths.counts.argmin()]!r} has no readings")
    check_time_unit(paths, fitted_in)
    return faced(threshold, paths, process)
