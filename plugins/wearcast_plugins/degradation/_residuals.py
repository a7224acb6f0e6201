"""Ways in which the readings can contradict a fitted model.

A test speaks only if the effect is both unlikely to be chance and large enough to matter.
"""

from collections.abc import Callable, Iterator

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.degradation._laws import MonotoneLaw
from wearcast_plugins.degradation._model import Design, Parametric, blur
from wearcast_plugins.degradation._steps import Steps

_CHANCE = 0.005


def contradictions(model: Parametric, params: dict[str, float], steps: Steps) -> Iterator[str]:
    assets = np.count_nonzero(steps.counts)
    if len(steps) < assets + 3:
        return
    design, law = model.design(params, steps), model.increment(params)
    whiten = _whitener(design, steps, law.variance, blur(params, steps.gauge))
    expected = law.mean * design.gain[steps.span, 0]
    seen, mean = whiten(design.change[:, 0]), whiten(expected)

    def factor(values: wc.Array, along: wc.Array) -> wc.Array:
        top, bottom = (np.bincount(steps.owner, x * along) for x in (values, along))
        return np.asarray(np.where(bottom > 0, top / bottom, 0)[steps.owner])

    basis = [mean]
    if np.ndim(design.bend):
        bend = whiten(np.asarray(design.bend)[steps.span, 0])
        basis.append((bend - factor(bend, mean) * mean) * (steps.counts[steps.owner] > 1))

    def rest(values: wc.Array) -> wc.Array:
        """What each asset's own coefficients leave unexplained."""
        return values - sum(factor(values, along) * along for along in basis)

    own = factor(seen, mean)
    scaled = isinstance(law, MonotoneLaw) and "spread" in params and not blur(params, steps.gauge)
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
    chances = scipy.special.fdtrc(1, freedom - 2, ratios)
    tilted = chances[0] < 2 * _CHANCE and abs(slope) > 0.15 and len(basis) == 1
    bowed = chances[1] < _CHANCE / 2 and abs(curve) > 0.8
    if tilted or bowed:
        how = "changes its pace more"
        if tilted:
            how = "speeds up more" if slope > 0 else "slows down more"
        yield (
            f"The {model.trend} trend does not fit: the wear {how} than it allows, so the "
            f"forecast may be too {'long' if (slope if tilted else curve) > 0 else 'short'}. "
            "Try another trend, or the model auto."
        )

    if assets > 1 and not params.keys() & {"spread", "drift_sd"}:
        between = ((own - (seen @ mean) / (mean @ mean)) * mean) ** 2
        ratio = between.sum() / (assets - 1) / (squares / freedom)
        if ratio > 1.5 and scipy.special.fdtrc(assets - 1, freedom, ratio) < _CHANCE:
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

    worst = int(np.abs(residuals).argmax())
    others = (squares - residuals[worst] ** 2) / (freedom - 1)
    chance = 2 * scipy.special.stdtr(freedom - 1, -abs(residuals[worst]) / np.sqrt(others))
    if chance * len(steps) < _CHANCE / 5 and isinstance(law, MonotoneLaw) and residuals[worst] > 0:
        chance = 100 * _chance_of_jump(law, design, steps, steps.positive / size, worst)
    if chance * len(steps) < _CHANCE / 5:
        place = steps.paths.where(int(steps.paths.increments.reading[worst]))
        yield (
            f"{place}: the level jumps by far more than the model allows. Check the reading, and "
            "whether the asset was damaged, repaired or replaced."
        )


def _chance_of_jump(
    law: MonotoneLaw, design: Design, steps: Steps, wear: wc.Array, worst: int
) -> float:
    """Under a skewed law that is fitted without this increment, which would otherwise excuse it."""
    gain, rest = design.gain[steps.span[worst]], Steps(steps.paths, steps.direction)
    rest.wear = wear.copy()
    rest.wear[worst] = (wear.sum() - wear[worst]) * gain[0] / (steps.total(design.gain) - gain)[0]
    return float(1 - law.likeliest(rest, design.gain).cdf(gain, wear[worst])[0])


def _whitener(
    design: Design, steps: Steps, variance: float | wc.Array, noise: float | wc.Array
) -> Callable[[wc.Array], wc.Array]:
    """What turns the increments' errors into independent ones of variance 1."""
    own = variance * design.clock[steps.span, 0]
    if not noise:
        return lambda values: np.asarray(values / np.sqrt(own))
    carry = np.broadcast_to(design.carry, design.gain.shape)[steps.span, 0]
    shared = np.r_[-noise * carry[1:] * (steps.owner[1:] == steps.owner[:-1]), 0]
    root = scipy.linalg.cholesky_banded([own + noise * (1 + carry**2), shared], lower=True)
    return lambda values: np.asarray(scipy.linalg.solve_banded((1, 0), root, values))
