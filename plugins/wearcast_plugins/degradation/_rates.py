"""What an asset's own history says of s, the logarithm of its rate over the fleet's.

In the fleet, s is normal with mean 0 and standard deviation `spread`.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation._trends import Number

AROUND = np.array([-1.0, 0, 1])[:, None, None]
_NODES, _WEIGHTS = (x[:, None, None] for x in np.polynomial.hermite_e.hermegauss(7))


class Rate(NamedTuple):
    """Arrays of shape (assets, draws). The likelihood is that of the history, whatever s is."""

    log_likelihood: wc.Array
    mean: wc.Array
    sd: wc.Array


def first_guess(ratio: wc.Array, variance: wc.Array, spread: Number) -> tuple[wc.Array, wc.Array]:
    """The mean and standard deviation of s, from an estimate of exp(s) and its variance."""
    known = np.isfinite(ratio) & np.isfinite(variance) & (variance > 0)
    ratio = np.where(known, np.maximum(ratio, np.sqrt(variance) / 2), 1.0)
    precision = np.where(known, ratio**2 / variance, 0.0)
    total = precision + 1 / spread**2
    return np.log(ratio) * precision / total, 1 / np.sqrt(total)


def parabola(values: wc.Array, centre: wc.Array, step: wc.Array, spread: Number) -> Rate:
    """Laplace's approximation, from the log-likelihood at `centre` + AROUND × `step`."""
    low, middle, high = values - ((centre + AROUND * step) / spread) ** 2 / 2
    slope = (high - low) / (2 * step)
    bend = np.maximum((2 * middle - low - high) / step**2, 0.5 / spread**2)
    move = np.clip(slope / bend, -1, 1)
    top = middle + move * (slope - bend * move / 2)
    return Rate(top - np.log(spread * np.sqrt(bend)), centre + move, 1 / np.sqrt(bend))


def integrate(
    log_likelihood: Callable[[wc.Array], wc.Array], mean: wc.Array, sd: wc.Array, spread: Number
) -> Rate:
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
    return Rate(marginal, mean + sd * shift, sd * width)
