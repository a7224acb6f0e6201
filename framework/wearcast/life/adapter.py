"""A lifetime distribution from elsewhere, such as a SciPy Weibull, as a `Lifetime`."""

from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.life.lifetime import Lifetime


def as_lifetime(law: Any) -> Lifetime:
    """One life, from anything with `cdf`, `sf` and `ppf`, or with `cdf`, `ccdf` and `icdf`."""
    if law is None:
        raise InputError("this policy needs a degradation model, or a lifetime distribution")
    life = any_lifetime(law)
    if life.shape != ():
        raise InputError(f"give the life of one new asset, not of shape {life.shape}")
    return life


def any_lifetime(law: Any) -> Lifetime:
    """The same, of any shape."""
    return law if isinstance(law, Lifetime) else _Plain(law)


class _Plain(Lifetime):
    def __init__(self, law: Any) -> None:
        self._law = law
        self._names = ("sf", "ppf") if hasattr(law, "sf") else ("ccdf", "icdf")
        try:
            median, at_once = self._ppf(np.full((), 0.5)), self._cdf(np.zeros(()))
        except (AttributeError, TypeError):
            raise InputError(
                "give a degradation process, or a lifetime distribution such as "
                f"scipy.stats.weibull_min(2.5, scale=1000), not {law!r:.60}"
            ) from None
        if np.isnan(median).any():
            raise InputError("the lifetime distribution has invalid parameters")
        if (at_once > 1e-6).any():
            raise InputError(
                f"the lifetime distribution gives {at_once.max():.2g} probability to lives "
                "of zero or less"
            )
        super().__init__(median.shape)

    def _cdf(self, time: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(self._law.cdf(time), dtype=np.float64)

    def _sf(self, time: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(getattr(self._law, self._names[0])(time), dtype=np.float64)

    def _ppf(self, probability: Array) -> Array:
        quantile = getattr(self._law, self._names[1])(probability)
        return np.asarray(np.maximum(quantile, 0), dtype=np.float64)

    def _mean(self) -> Array:
        if not hasattr(self._law, "mean"):
            return super()._mean()
        mean = np.asarray(self._law.mean(), dtype=np.float64)
        return np.where(np.isnan(mean), np.inf, mean)
