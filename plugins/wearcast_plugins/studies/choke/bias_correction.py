"""A check of the opening adjustment against the record's slow changes, and its correction.

f and g come from the steps between readings, which say little about openings that the valve
reached gradually. What they miss there stays in the adjusted path, and passes for wear or hides it.
"""

import numpy as np

import wearcast as wc
from wearcast.studies._shared import local_trend
from wearcast_plugins.studies.choke.screening import lasting_drops

_BLOCKS, _KNOTS = 40, 5
#: Between these gains in deviance the correction fades in, so that no one reading switches it on.
_EVIDENCE = (1.0, 4.0)
#: Five terms fix their common size poorly, and too small a size would leave the bias in.
_WIDER = 2


class Corrected(wc.HealthState):
    """A state less `effect`, the coefficients of `_terms`.

    `root` has a row of them for each cause of error: those of `first`, then the correction's own.
    """

    def __init__(
        self,
        first: wc.HealthState,
        openings: wc.Array,
        knots: wc.Array,
        effect: wc.Array,
        root: wc.Array,
    ) -> None:
        self.first, self._openings, self._knots = first, openings, knots
        self._effect, self._root = effect, root
        self.comparison, self.standard_errors = first.comparison, first.standard_errors
        value = first.value + effect @ self._shift(first.opening)
        super().__init__(
            first.time, value, first.params, opening=first.opening, warnings=first.warnings
        )

    def adjusted(self, opening: float | None) -> tuple[wc.Array, wc.Array]:
        (level, errors), shift = self.first.adjusted(opening), self._shift(opening)
        corrected = self._root @ shift
        corrected[: len(errors)] += errors
        return level + self._effect @ shift, corrected

    def estimated(self, opening: float | None) -> tuple[wc.Array, wc.Array]:
        level, sd = self.first.estimated(opening)
        (before, old), (after, new) = self.first.adjusted(opening), self.adjusted(opening)
        rest = np.maximum(sd**2 - np.sum(old**2, axis=0), 0)
        return level + after - before, np.sqrt(rest + np.sum(new**2, axis=0))

    def _shift(self, opening: float | None) -> wc.Array:
        time, there = self.first.time, np.full(len(self._openings), opening)
        return _terms(time, there, self._knots) - _terms(time, self._openings, self._knots)


def bias_corrected(state: wc.HealthState, openings: wc.Array) -> wc.HealthState:
    """The state, corrected if the means of long blocks of its path still follow the opening."""
    from wearcast_kernels import kalman

    time, value = state.time, state.value
    if len(time) < 2 * _BLOCKS:
        return state
    weight = state.track.weight
    (settings,) = local_trend.block_means(openings[None], weight, _BLOCKS)
    low, high = np.quantile(openings, [0.01, 0.99])
    if min(np.ptp(settings), high - low) < 1:
        return state
    knots = np.linspace(low, high, _KNOTS)
    series = np.vstack([value, _terms(time, openings, knots), _wear(time, value, openings)])
    (levels,), terms, wear = np.split(
        local_trend.block_means(series, weight, _BLOCKS), [1, 1 + _KNOTS]
    )

    # Only those combinations of the terms are fitted that the blocks can tell from wear.
    line = np.linalg.qr(np.vstack([np.ones(_BLOCKS), wear]).T)[0]
    axes, sizes, _ = np.linalg.svd(terms - terms @ line @ line.T, full_matrices=False)
    axes = axes[:, sizes > 1e-3].T
    if not len(axes) or np.std(levels - line @ (line.T @ levels)) <= 1e-9 * np.abs(value).max():
        return state
    design = np.vstack([wear, axes @ terms])
    walk, own = kalman.fit(wear[0], design, levels), slice(len(wear), None)
    errors = local_trend.block_means(state.adjusted(state.opening)[1], weight, _BLOCKS)
    # The correction removes the first fit's errors with its bias, and brings its own. It is
    # called for only by an effect beyond both.
    effect, root = walk.coefficients[own], np.linalg.cholesky(walk.covariance[own, own]).T
    root = np.vstack([walk.regress(design, errors)[own].T, root])
    scale, share = _bias(effect, root.T @ root)
    if not share > 0:
        return state
    # What the blocks hardly show is shrunk to nothing, and stays as uncertainty. The form of the
    # correction is a guess too, so its size counts as one standard deviation.
    prior = scale**2 * np.eye(len(axes))
    gain = np.linalg.solve(prior + root.T @ root, prior)
    effect = effect @ gain
    root = np.vstack([root @ gain, scale * (np.eye(len(axes)) - gain), effect])
    return Corrected(state, openings, knots, share * effect @ axes, share * root @ axes)


def _bias(effect: wc.Array, covariance: wc.Array) -> tuple[float, float]:
    """The maximum-likelihood size of the true effects (empirical Bayes), and their shrinkage."""
    variances, axes = np.linalg.eigh(covariance)
    scales = np.linalg.norm(effect) * np.append(0, np.geomspace(1e-3, 1, 200))
    totals = np.maximum(variances, 1e-100) + scales[:, None] ** 2
    deviance = np.sum(np.log(totals) + (effect @ axes) ** 2 / totals, axis=1)
    best = deviance.argmin()
    return _WIDER * float(scales[best]), float(
        np.interp(deviance[0] - deviance[best], _EVIDENCE, [0, 1])
    )


def _wear(time: wc.Array, value: wc.Array, openings: wc.Array) -> wc.Array:
    """Terms for what is not the opening's doing: a rise that may quicken, and sudden steps."""
    rows, age = np.arange(len(time)), (time - time[0]) / np.ptp(time)
    rises, drops = (lasting_drops(sign * value, openings, 0, move=3) for sign in (-1, 1))
    steps = np.array(rises + drops)
    apart = np.unique(steps * _BLOCKS // len(time), return_index=True)[1][: _BLOCKS // 4]
    return np.vstack([age, age**2, rows >= steps[apart, None]])


def _terms(time: wc.Array, openings: wc.Array, knots: wc.Array) -> wc.Array:
    """A broken line in the opening, and a tilt that grows with time. Each spans about 0 to 1."""
    corners = [np.interp(openings, knots, unit) for unit in np.eye(len(knots))[1:]]
    tilt = np.interp(openings, knots[[0, -1]], [0, 1]) * (time - time[0]) / np.ptp(time)
    return np.array([*corners, tilt])
