"""What an asset's own history says of s, the logarithm of its rate over the fleet's.

In the fleet, s is normal with mean 0 and standard deviation `spread`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array, Number

AROUND = np.array([-1.0, 0, 1])[:, None, None]
_NODES, _WEIGHTS = (x[:, None, None] for x in np.polynomial.hermite_e.hermegauss(7))
_NEWTON_STEPS = 3


class RandomEffect(NamedTuple):
    """Arrays of shape (assets, draws). The likelihood is that of the history, whatever s is."""

    log_likelihood: Array
    mean: Array
    sd: Array


def first_guess(
    ratio: Array, of_wear: Number, of_noise: Number, spread: Number
) -> tuple[Array, Array]:
    """The mode of s and its standard deviation, by Newton's method on a quasi-likelihood.

    `ratio` estimates exp(s) with the variance exp(2 s) `of_wear` + `of_noise`, and may be negative.
    """
    known = np.isfinite(ratio + of_wear + of_noise) & (of_wear + of_noise > 0)
    ratio, of_wear = np.where(known, ratio, 1.0), np.where(known, of_wear, 0.0)
    of_noise = np.where(known, of_noise, 1e30)
    # An asset that shows no wear has at most the rate that the noise would hide.
    noise_sd = np.sqrt(of_noise)
    hidden = of_noise / (2 * noise_sd - np.minimum(ratio, 0.999 * noise_sd) + 1e-300)
    s = np.log(np.maximum(np.maximum(ratio, np.minimum(hidden, 1)), 1e-9))
    for _ in range(_NEWTON_STEPS):
        rate = np.exp(s)
        variance = rate**2 * of_wear + of_noise
        bend = rate * ((2 * rate - ratio) * of_noise + rate**2 * ratio * of_wear) / variance**2
        bend = np.maximum(bend, rate**2 / variance / 4) + 1 / spread**2
        s = s + np.clip(((ratio - rate) * rate / variance - s / spread**2) / bend, -2, 2)
    return s, 1 / np.sqrt(bend)


def parabola(values: Array, centre: Array, step: Array, spread: Number) -> RandomEffect:
    """Laplace's approximation, from the log-likelihood at `centre` + AROUND × `step`."""
    low, middle, high = values - ((centre + AROUND * step) / spread) ** 2 / 2
    slope = (high - low) / (2 * step)
    bend = np.maximum((2 * middle - low - high) / step**2, 0.5 / spread**2)
    move = np.clip(slope / bend, -1, 1)
    # Beside a cliff the parabola rises far above the function, and a fit would seek out the error.
    highest = np.maximum(np.maximum(low, high), middle) + 2
    top = np.minimum(middle + move * (slope - bend * move / 2), highest)
    return RandomEffect(top - np.log(spread * np.sqrt(bend)), centre + move, 1 / np.sqrt(bend))


def integrate(
    log_likelihood: Callable[[Array], Array], mean: Array, sd: Array, spread: Number
) -> RandomEffect:
    """Adaptive Gauss–Hermite quadrature over s, from a first guess at its mean and sd."""
    for _ in range(2):
        _, mean, sd = parabola(log_likelihood(mean + AROUND * sd), mean, sd, spread)
    nodes = mean + _NODES * sd
    logs = log_likelihood(nodes) + (_NODES**2 - (nodes / spread) ** 2) / 2
    top = logs.max(0)
    weights = _WEIGHTS * np.exp(logs - top)
    total = weights.sum(0)
    shift = (weights * _NODES).sum(0) / total
    width = np.sqrt(np.maximum((weights * _NODES**2).sum(0) / total - shift**2, 0.1))
    marginal = top + np.log(total * sd / spread / np.sqrt(2 * np.pi))
    return RandomEffect(marginal, mean + sd * shift, sd * width)
