"""Ways in which the readings can contradict a fitted model.

A test speaks only if the effect is both unlikely to be chance and large enough to matter.
"""

from collections.abc import Callable, Iterator
from typing import cast

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.data.paths import Paths
from wearcast.inference.increments import Steps, changes, lattice_of
from wearcast.inference.law import MonotoneLaw
from wearcast.inference.likelihood import Design, Likelihood, measurement_variance

_SIGNIFICANCE = 0.005


def contradictions(model: Likelihood, params: dict[str, float], steps: Steps) -> Iterator[str]:
    # A fit takes up a stray reading in its scatter or its curve, so these look at the readings.
    if outlier := _setback(steps.paths) or (_last_leap(steps.paths) if model.ranges else ""):
        yield outlier
    yield from _residual_tests(model, params, steps, jumps=not outlier)


def _forward(paths: Paths) -> tuple[Array, Array]:
    """Each increment, in the way that most of them go, and the time that it took."""
    change, steps = changes(paths), paths.increments
    return change * np.sign(np.sign(change).sum() or change.sum()), steps.end - steps.start


def _setback(paths: Paths) -> str:
    """A level that goes back, as after a repair."""
    wear, time = _forward(paths)
    if len(wear) < 5 or not (wear < 0).any():
        return ""
    length = np.sqrt(np.maximum(time / np.median(time), 1))
    misses = np.sort(np.abs(wear - np.median(wear / time) * time) / length)
    # The smallest three quarters of normal errors have this root mean square, and hold about
    # two fifths of the information on their scale.
    scatter = np.sqrt(np.mean(misses[: -(len(wear) // 4)] ** 2)) / 0.607
    scatter = max(scatter, lattice_of(wear) / 2)
    far = np.clip(-scipy.special.stdtrit(0.4 * len(wear), _SIGNIFICANCE / len(wear)), 6, 10)
    starts = paths.offsets[:-1][paths.counts > 0]
    extent = np.maximum.reduceat(paths.value, starts) - np.minimum.reduceat(paths.value, starts)
    extent = np.repeat(extent, paths.counts[paths.counts > 0] - 1)
    back = np.flatnonzero(-wear > np.maximum(far * scatter * length, 0.15 * extent))
    if not len(back):
        return ""
    worst = back[wear[back].argmin()]
    others = f", and it does so {len(back):,} times in all" if len(back) > 1 else ""
    return (
        f"{paths.where(int(paths.increments.reading[worst]))}: the level jumps back by "
        f"{-wear[worst]:.3g}, far more than the readings scatter{others}. That distorts the "
        "forecasts. Check this reading and the one before; after a repair or a replacement, give "
        "the new life an asset name of its own."
    )


def _last_leap(paths: Paths) -> str:
    """A last reading that could bend the trend all by itself."""
    wear, time = _forward(paths)
    owner = paths.increments.owner
    for asset in np.flatnonzero(paths.counts > 6) if np.sum(paths.counts > 1) < 4 else ():
        sizes = np.array([wear, wear / time])[:, owner == asset]
        before = np.abs(sizes[:, :-1]).max(1)
        if before.all() and (sizes[:, -1] > 3 * before).all():
            return (
                f"{paths.where(int(paths.offsets[asset + 1]) - 1)}: the level jumps by far more "
                "than ever before, and the curve of the trend rests on this last reading. Check it."
            )
    return ""


def _residual_tests(
    model: Likelihood, params: dict[str, float], steps: Steps, jumps: bool
) -> Iterator[str]:
    assets = np.count_nonzero(steps.counts)
    if len(steps) < assets + 3:
        return
    design, law = model.design(params, steps), model.increment(params)
    whiten = _whitener(design, steps, law.variance, measurement_variance(params, steps.gauge))
    expected = law.mean * design.gain[steps.span, 0]
    seen, mean = whiten(design.change[:, 0]), whiten(expected)

    def factor(values: Array, along: Array) -> Array:
        top, bottom = (np.bincount(steps.owner, x * along) for x in (values, along))
        return np.asarray(np.where(bottom > 0, top / bottom, 0)[steps.owner])

    basis = [mean]
    if np.ndim(design.bend):
        bend = whiten(np.asarray(design.bend)[steps.span, 0])
        basis.append((bend - factor(bend, mean) * mean) * (steps.counts[steps.owner] > 1))

    def rest(values: Array) -> Array:
        """What each asset's own coefficients leave unexplained."""
        return values - sum(factor(values, along) * along for along in basis)

    own = factor(seen, mean)
    scaled = law.monotone and "spread" in params and not measurement_variance(params, steps.gauge)
    size = np.maximum(own, 0.01) if scaled else np.ones(len(steps))
    residuals, freedom = rest(seen) / size, len(steps) - len(basis) * assets
    squares = residuals @ residuals
    if freedom < 3 or not squares > 1e-12 * len(steps):
        return

    middle = (steps.start + steps.length / 2)[steps.span, 0]
    age = (middle - middle.min()) / (np.ptp(middle) or 1) - 0.5
    tilt, bow = rest(whiten(expected * age)), rest(whiten(expected * age**2))
    bow = bow - tilt * (bow @ tilt) / (tilt @ tilt)
    slope, curve = (residuals @ x / (x @ x) for x in (tilt, bow))
    gains = np.nan_to_num([slope**2 * (tilt @ tilt), curve**2 * (bow @ bow)])
    left = residuals - np.nan_to_num(slope * tilt) - np.nan_to_num(curve * bow)
    # Fitting coefficients leaves the residuals slightly opposed to each other.
    serial = (left[1:] * left[:-1]) @ (steps.owner[1:] == steps.owner[:-1]) / (left @ left)
    serial += 1 - (freedom - 2) / len(steps)
    # Spells of wear hold less evidence on the trend than as many independent steps.
    alike = min(serial, 0.8) if serial > 2 / np.sqrt(freedom) else 0
    ratios = gains * (freedom - 2) / (left @ left) * (1 - alike) / (1 + alike)
    probabilities = scipy.special.fdtrc(1, freedom - 2, ratios)
    tilted = probabilities[0] < 2 * _SIGNIFICANCE and abs(slope) > 0.15 and len(basis) == 1
    bowed = probabilities[1] < _SIGNIFICANCE / 2 and abs(curve) > 0.8
    if tilted or bowed:
        how = "changes its pace more"
        if tilted:
            how = "speeds up more" if slope > 0 else "slows down more"
        yield (
            f"The {model.trend} trend does not fit: the wear {how} than it allows, so the "
            f"forecast may be too {'long' if (slope if tilted else curve) > 0 else 'short'}. "
            + (
                "The service may have changed, or another trend may fit."
                if model.ranges
                else "Try another trend, or the model auto."
            )
        )
    elif assets > 1 and len(basis) == 1:
        yield from _recent_speeding(steps, seen, mean, size, float(squares / freedom), int(freedom))

    if assets > 1 and not params.keys() & {"spread", "drift_sd"}:
        between = ((own - (seen @ mean) / (mean @ mean)) * mean) ** 2
        ratio = between.sum() / (assets - 1) / (squares / freedom)
        if ratio > 1.5 and scipy.special.fdtrc(assets - 1, freedom, ratio) < _SIGNIFICANCE:
            yield (
                "The assets wear at different rates, but the model gives them all the same, so it "
                "flatters the fastest. Set random_rate, or use the model auto."
            )

    if abs(serial) > max(0.25, 3.2 / np.sqrt(freedom)):
        if serial > 0:
            yield (
                "Fast and slow wear come in spells, which the model takes as independent steps. "
                "The intervals may be too narrow."
            )
        elif "noise" not in params:
            yield (
                "Large and small increments alternate, as they do when readings have errors. The "
                "intervals may be too wide. Set noise, or use the model auto."
            )

    if not jumps:
        return
    worst = int(np.abs(residuals).argmax())
    others = (squares - residuals[worst] ** 2) / (freedom - 1)
    probability = 2 * scipy.special.stdtr(freedom - 1, -abs(residuals[worst]) / np.sqrt(others))
    if probability * len(steps) < _SIGNIFICANCE / 5 and law.monotone and residuals[worst] > 0:
        probability = 100 * _probability_of_jump(
            cast(MonotoneLaw, law), design, steps, steps.positive / size, worst
        )
    if probability * len(steps) < _SIGNIFICANCE / 5:
        place = steps.paths.where(int(steps.paths.increments.reading[worst]))
        yield (
            f"{place}: the level jumps by far more than the model allows. Check the reading, and "
            "whether the asset was damaged, repaired or replaced."
        )


def _recent_speeding(
    steps: Steps, seen: Array, mean: Array, size: Array, variance: float, freedom: int
) -> Iterator[str]:
    """Assets that have sped up of late, which a trend shared with the fleet cannot follow."""
    to_go = steps.offsets[steps.owner + 1] - np.arange(len(steps))
    tried = steps.counts >= 5
    found = np.zeros(len(tried), dtype=bool)
    for recent in (to_go <= 2, to_go <= np.maximum(steps.counts[steps.owner] // 3, 3)):
        late, early, late_weight, early_weight, scale = (
            np.bincount(steps.owner, x, len(tried)).astype(np.float64)
            for x in (
                seen * mean * recent,
                seen * mean * ~recent,
                mean**2 * recent / variance,
                mean**2 * ~recent / variance,
                size / steps.counts[steps.owner],
            )
        )
        late, early = late / late_weight / variance, early / early_weight / variance
        error = scale * np.sqrt(1 / late_weight + 1 / early_weight)
        # The gain must be unlikely both for normal steps and for skewed ones, as gamma steps are.
        ratio = late / np.maximum(early, 1e-9)
        probability = np.maximum(
            scipy.special.stdtr(freedom, (early - late) / error),
            scipy.special.fdtrc(2 * late_weight, 2 * early_weight, ratio),
        )
        found |= tried & (ratio > 1.5) & (probability * tried.sum() < _SIGNIFICANCE)
    if names := [repr(steps.paths.assets[i]) for i in np.flatnonzero(found)]:
        more = f" and {len(names) - 5:,} more" if len(names) > 5 else ""
        yield (
            f"The wear of {', '.join(names[:5])}{more} has sped up of late, by more than the "
            "fleet's trend allows, so the forecast may be too long. Fit such an asset by itself."
        )


def _probability_of_jump(
    law: MonotoneLaw, design: Design, steps: Steps, wear: Array, worst: int
) -> float:
    """Under a skewed law that is fitted without this increment, which would otherwise excuse it."""
    gain, rest = design.gain[steps.span[worst]], Steps(steps.paths, steps.direction)
    rest.wear = wear.copy()
    rest.wear[worst] = (wear.sum() - wear[worst]) * gain[0] / (steps.total(design.gain) - gain)[0]
    return float(1 - law.maximum_likelihood(rest, design.gain).cdf(gain, wear[worst])[0])


def _whitener(
    design: Design, steps: Steps, variance: float | Array, noise: float | Array
) -> Callable[[Array], Array]:
    """What turns the increments' errors into independent ones of variance 1."""
    own = variance * design.clock[steps.span, 0]
    if not noise:
        return lambda values: np.asarray(values / np.sqrt(own))
    carry = np.broadcast_to(design.carry, design.gain.shape)[steps.span, 0]
    shared = np.r_[-noise * carry[1:] * (steps.owner[1:] == steps.owner[:-1]), 0]
    root = scipy.linalg.cholesky_banded([own + noise * (1 + carry**2), shared], lower=True)
    return lambda values: np.asarray(scipy.linalg.solve_banded((1, 0), root, values))
