"""Ways in which the readings can contradict a fitted model.

A test speaks only if the effect is both significant and large enough to matter.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.core.severity import serious_warning
from wearcast.data.paths import Paths
from wearcast.inference.increments import Steps, changes, lattice_of
from wearcast.inference.likelihood import Likelihood
from wearcast.inference.residuals import SIGNIFICANCE, Residuals


def contradictions(
    model: Likelihood, params: dict[str, float], steps: Steps, *, averaged: bool = False
) -> Iterator[str]:
    """If the model is `averaged` with others, only what points to a wrong reading."""
    # A fit takes up an outlier in its scatter or its curve, so these look at the readings.
    if outlier := _setback(steps.paths) or (_last_leap(steps.paths) if model.curved else ""):
        yield outlier
    if averaged or not (residuals := Residuals.of(model, params, steps)):
        return
    trend = residuals.trend()
    if not trend.how:
        yield from residuals.recent_acceleration()
    serial = trend.serial if abs(trend.serial) > residuals.serial_limit else 0
    if trend.how:
        advice = "Try another trend, or the model auto."
        if model.curved:
            advice = "The service may have changed, or another trend may fit."
        yield (
            f"The {model.trend} trend does not fit: the wear {trend.how} than it allows, so the "
            f"forecast may be too {'long' if trend.rises else 'short'}. {advice}"
        )
    if residuals.rates_differ():
        yield (
            serious_warning(
                "The assets wear at different rates, but the model gives them all the same, so it "
                "overestimates the life of the fastest. Set random_rate, or use the model auto."
            )
        )
    if serial > 0:
        yield (
            "The increments are autocorrelated, with long periods of fast or slow wear, and the "
            "model takes them as independent. The intervals may be too narrow."
        )
    elif serial < 0 and "noise" not in params:
        yield (
            "Large and small increments alternate, as they do when readings have errors. The "
            "intervals may be too wide. Set noise, or use the model auto."
        )
    if not outlier and (reading := residuals.jump()) is not None:
        yield (
            f"{steps.paths.where(reading)}: the level jumps by far more than the model allows. "
            "Check the reading, and whether the asset was damaged, repaired or replaced."
        )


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
    far = np.clip(-scipy.special.stdtrit(0.4 * len(wear), SIGNIFICANCE / len(wear)), 6, 10)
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
