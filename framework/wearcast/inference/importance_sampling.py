"""Weighted points that stand for a posterior. They lie on a lattice, so they never change."""

from functools import cache

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.inference.maximise import LogDensity, Peak

#: What is drawn for each asset, beside the parameters: its rate, shape, true level and threshold,
#: and the model's error.
OWN = 5
_DIMENSIONS = 20
_TAILS = 5  # degrees of freedom of the proposal
_MOST_GENERATORS = 128  # more would take longer, and hardly spread the points better
# All tuned, for cost against the error of a quantile. Each dimension costs the proposal a tenth of
# its effective size; an attempt is good enough at this share of the rest, which falls as they fail.
_KEPT_BY_A_DIMENSION, _GOOD_ENOUGH = 0.9, (0.9, 0.5, 0.3, 0.2, 0.1, 0)
_POINTS_FOR_A_DIMENSION = 4  # effective ones, from which the next proposal is estimated
_MEMORY = 0.15  # the share of its covariance that the next proposal keeps
_WIDER = 1.5


@cache
def lattice(count: int) -> Array:
    """Points in the unit cube, with one in each 1 / `count` of every axis; `count` is a power of 2.

    A rank-1 lattice, built component by component (Sloan and Reztsov, 2002).
    """
    index, choices = np.arange(count), np.arange(1, max(count // 2, 2), 2)
    if len(choices) > _MOST_GENERATORS:
        choices = choices[(np.arange(_MOST_GENERATORS) * 0.618034 % 1 * len(choices)).astype(int)]
    x = np.outer(choices, index) % count / count
    factors, product, chosen = 1 + 2 * (x * x - x + 1 / 6), np.ones(count), []
    for _ in range(_DIMENSIONS):
        best = np.round(factors @ product / count, 12).argmin()
        product = product * factors[best]
        chosen.append(choices[best])
    # Shifted, so that no point lies in the corner where every coordinate is extreme.
    shift = (count * (np.arange(_DIMENSIONS) * 0.618034 % 1)).astype(int)
    return np.asarray(((np.outer(index, chosen) + shift) % count + 0.5) / count)


@cache
def own_uniforms(draws: int, repeats: int) -> Array:
    """Uniform numbers of shape (OWN, repeats, draws), evenly spread beside the draws."""
    coarse = (lattice(repeats)[:, :OWN].T * repeats).astype(int)[:, :, None]
    turn = np.arange(OWN)[:, None, None] * np.arange(draws)
    fine = lattice(draws)[:, :OWN].T[:, None, :]
    return np.asarray(((coarse + turn) % repeats + fine) / repeats)


def evened(uniform: Array, weights: Array) -> Array:
    """Numbers in the same order, which are spread evenly under these weights."""
    order, even = np.argsort(uniform), np.empty(len(uniform))
    even[order] = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return np.clip(even, 1e-6, 1 - 1e-6)


@cache
def _student(count: int) -> Array:
    return np.asarray(scipy.special.stdtrit(_TAILS, lattice(count)[:, OWN:]))


def covariance_at(peak: Peak) -> Array:
    values, vectors = np.linalg.eigh(peak.curvature)
    return np.asarray(vectors / np.maximum(np.abs(values), 0.2) @ vectors.T)


def effective(weights: Array) -> Array:
    """The effective sample size of these weights."""
    return np.asarray(weights.sum(-1) ** 2 / (weights**2).sum(-1))


def sample(
    log_density: LogDensity, peak: Peak, count: int, *, rough: bool = False
) -> tuple[Array, Array]:
    """Points and weights, by importance sampling from a proposal that learns from each attempt.

    A `rough` sample is sooner good enough.
    """
    size, mean, covariance = len(peak.point), peak.point, covariance_at(peak)
    best = 0.0, np.tile(mean, (count, 1)), np.full(count, 1 / count)
    for good_enough in _GOOD_ENOUGH[1 if rough else 0 :]:
        points, weights = _attempt(log_density, mean, covariance, count)
        if not np.isfinite(weights).all():
            break
        if (effective_size := float(effective(weights))) > best[0]:
            best = effective_size, points, weights
        if effective_size > count * _KEPT_BY_A_DIMENSION**size * good_enough:
            break
        # Weights that rest on a few points are flattened first, or the proposal would collapse.
        while effective(weights) < min(_POINTS_FOR_A_DIMENSION * size, count / 2):
            weights = np.sqrt(weights) + 1e-300
        mean, found = moments(points, weights)
        covariance = (1 - _MEMORY) * found + _MEMORY * covariance
    return _tidied(*best[1:], peak.point)


def widened(
    log_density: LogDensity, points: Array, weights: Array, count: int
) -> tuple[Array, Array]:
    """A new sample from a broader proposal, which finds the long tails of a skewed posterior."""
    mean, covariance = moments(points, weights)
    wider, shares = _attempt(log_density, mean, _WIDER**2 * covariance, count)
    if not np.isfinite(shares).all():
        return points, weights
    return _tidied(wider, shares, wider[shares.argmax()])


def spread_around(mean: Array, covariance: Array, count: int) -> Array:
    """A few points of equal weight with this mean and covariance."""
    signs = np.ones((1, 1))
    while len(signs) < count:
        signs = np.block([[signs, signs], [signs, -signs]])
    # The columns of a Hadamard matrix are orthogonal, and all but the first sum to zero.
    return np.asarray(mean + signs[:, 1 : len(mean) + 1] @ _root(covariance).T)


def _attempt(
    log_density: LogDensity, mean: Array, covariance: Array, count: int
) -> tuple[Array, Array]:
    standard = _student(count)[:, : len(mean)]
    points = mean + standard @ _root(covariance).T
    ratio = log_density(points) + (_TAILS + 1) / 2 * np.log1p(standard**2 / _TAILS).sum(1)
    weights = np.exp(ratio - ratio.max())
    return points, weights / weights.sum()


def _tidied(points: Array, weights: Array, sound: Array) -> tuple[Array, Array]:
    """A point of no weight may have parameters that overflow, so a `sound` one stands in."""
    unlikely = weights < 1e-12
    return np.where(unlikely[:, None], sound, points), np.where(unlikely, 0.0, weights)


def moments(points: Array, weights: Array) -> tuple[Array, Array]:
    weights = weights / weights.sum()
    mean = weights @ points
    return mean, (weights * (points - mean).T) @ (points - mean)


def _root(covariance: Array) -> Array:
    return np.asarray(np.linalg.cholesky(covariance + np.diag(np.diag(covariance) * 1e-12 + 1e-30)))
