"""One family of lives fitted to the records: its estimate, its evidence and its posterior.

The first coordinate is the logarithm of the cumulative hazard at a typical age. The records fix
that almost apart from the shape, whereas under heavy censoring scale and shape lie on a curve.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wearcast.core.arrays import Array
from wearcast.inference.importance_sampling import sample
from wearcast.inference.lifetimes.prior import GammaRate
from wearcast.inference.lifetimes.records import Records
from wearcast.inference.maximise import Peak, maximise
from wearcast.life.distributions import FAMILIES, Distribution

DRAWS = 256
#: Of the log cumulative hazard, and of the shape's coordinate in standard deviations of its prior.
_LIMITS = np.array([200.0, 10.0])


class _ShapePrior(NamedTuple):
    """A normal distribution, and the shape for each of its values."""

    mean: float
    sd: float
    shape: Callable[[Array], Array] = np.exp


#: Weak priors that agree on the scatter of the life: for the Weibull, 90 % lie from 0.5 to 6.7,
#: which spans early failures to steep wear-out. A Gompertz's hazard never falls, and its coordinate
#: is the log of the number of times that the hazard grows e-fold until 63 % have failed.
_SHAPES = {
    "weibull": _ShapePrior(np.log(1.8), 0.8),
    "gamma": _ShapePrior(np.log(3), 1.4),
    "lognormal": _ShapePrior(np.log(0.7), 0.8),
    "gompertz": _ShapePrior(np.log(1.5), 1.2, lambda folds: 1 / np.expm1(np.exp(folds))),
}


class Candidate:
    """Without a prior on the rate, the prior is flat in the same quantity in every family.

    Where every asset has failed, that is the log of the scale, for which predictions are exact.
    Where few have, it is the log of the cumulative hazard, so that their number says nothing of the
    shape. A flat log scale would there divide the shape's prior by the shape, and so take ageing
    for absent until it is proven. In between, the share that has failed weighs the two.
    """

    def __init__(
        self,
        name: str,
        records: Records,
        rate: GammaRate | None,
        shape: tuple[float, float] | None,
    ) -> None:
        self.name, self._family, self._records, self._rate = name, FAMILIES[name], records, rate
        self._shape = _ShapePrior(*shape) if shape and name in _SHAPES else _SHAPES.get(name)
        self.size = 2 if self._shape else 1
        watched = records.count @ (records.failed | (records.time > records.entry))
        self._by_scale = 1.0 if rate else records.failures / float(watched)
        failures, exposure = rate or (0.0, 0.0)
        mean_life = (records.exposure + exposure) / (records.failures + failures)
        ages, counts = records.middle[records.failed], records.count[records.failed]
        self._age = float(ages @ counts / records.failures) if records.failures else mean_life
        start = np.array([np.log(self._age / mean_life), 0.0])[: self.size]
        self._peak = maximise(self._log_posterior, start, _LIMITS[: self.size])
        best = maximise(self._log_likelihood, self._peak.point, _LIMITS[: self.size])
        #: The most that the likelihood reaches, if the records bound it.
        self.greatest = best.value if self._is_a_maximum(best) else None
        self.by_likelihood = self.greatest is not None and not (rate or shape)
        point = (best if self.by_likelihood else self._peak).point[None]
        self.estimate = Distribution(name, *(one[0] for one in self._parameters(point)))
        self.log_likelihood = float(self._log_likelihood(point)[0])

    @property
    def log_evidence(self) -> float:
        """By Laplace's method, up to a constant that all families share."""
        sign, log_determinant = np.linalg.slogdet(self._peak.curvature)
        return float(self._peak.value - log_determinant / 2) if sign > 0 else -np.inf

    @cached_property
    def posterior(self) -> tuple[Array, Array, Array]:
        """The weights, shapes and scales of the draws."""
        points, weights = sample(self._log_posterior, self._peak, DRAWS)
        kept = weights > 0
        return weights[kept] / weights.sum(), *self._parameters(points[kept])

    def _is_a_maximum(self, peak: Peak) -> bool:
        """The shape may end at its limit where the family becomes the exponential."""
        plain = self.name == "gompertz" and peak.point[1] < 0
        inside = np.abs(peak.point) < _LIMITS[: self.size]
        curved = plain or bool(np.linalg.eigvalsh(peak.curvature).min() > 1e-3)
        return bool(self._records.failures and curved and inside[0] and (inside[-1] or plain))

    def _parameters(self, points: Array) -> tuple[Array, Array]:
        shape = np.ones(len(points))
        with np.errstate(all="ignore"):
            if prior := self._shape:
                shape = prior.shape(prior.mean + prior.sd * points[:, 1])
            return shape, self._age / self._family.inverse(np.exp(points[:, 0]), shape)

    def _log_likelihood(self, points: Array) -> Array:
        with np.errstate(all="ignore"):
            found = self._records.log_likelihood(self._family, *self._parameters(points))
        return np.where(np.isfinite(found), found, -np.inf)

    def _log_posterior(self, points: Array) -> Array:
        shape, scale = self._parameters(points)
        with np.errstate(all="ignore"):
            x, log_total = self._age / scale, points[:, 0]
            # The log of the scale changes with the first coordinate by H / (x hazard).
            found = log_total - np.exp(log_total) - np.log(x) - self._family.log_density(x, shape)
            found *= self._by_scale
            found += self._log_likelihood(points) - (points[:, 1:] ** 2).sum(1) / 2
            if self._rate:
                found += self._rate.log_density(scale * self._family.mean(shape))
        return np.where(np.isfinite(found), found, -np.inf)
