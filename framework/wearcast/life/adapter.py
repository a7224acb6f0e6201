"""A lifetime distribution from elsewhere, such as a SciPy Weibull, as a `Lifetime`."""

from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.life.lifetime import Lifetime

#: The names of `cdf`, `sf` and `ppf`: in SciPy, in its newer classes, and in SurPyval.
_NAMES = (("cdf", "sf", "ppf"), ("cdf", "ccdf", "icdf"), ("ff", "sf", "qf"))


def as_lifetime(law: Any) -> Lifetime:
    """One life, from anything that has both tails and the quantiles by one of `_NAMES`."""
    if law is None:
        raise InputError("this policy needs a degradation model, or a lifetime distribution")
    life = any_lifetime(law)
    if life.shape != ():
        raise InputError(f"give the life of one new asset, not of shape {life.shape}")
    if np.isnan(life.cdf(0)):
        raise InputError("this asset could not be forecast, so its life is unknown")
    return life


def any_lifetime(law: Any) -> Lifetime:
    """The same, of any shape."""
    return law if isinstance(law, Lifetime) else _Plain(law)


class _Plain(Lifetime):
    def __init__(self, law: Any) -> None:
        self._law = law
        try:
            self._names = next(names for names in _NAMES if all(hasattr(law, n) for n in names))
            median, at_once = self._ppf(np.full((), 0.5)), self._cdf(np.zeros(()))
        except (AttributeError, TypeError, StopIteration):
            raise InputError(
                "give a degradation process, or a lifetime distribution such as "
                f"scipy.stats.weibull_min(2.5, scale=1000), not {law!r:.60}"
            ) from None
        if np.isnan(at_once).any():
            raise InputError("the lifetime distribution has invalid parameters")
        if np.isnan(median).any() or np.isnan(self._ppf(np.full((), 1 - 1e-9))).any():
            raise InputError(
                "the lifetime distribution has invalid parameters, or stops short of its upper "
                "tail, as a Kaplan–Meier estimate does. Give a parametric fit, such as "
                "wc.fit_lifetime's"
            )
        if (at_once > 1e-6).any():
            raise InputError(
                f"the lifetime distribution gives {at_once.max():.2g} probability to lives "
                "of zero or less"
            )
        super().__init__(median.shape)

    def _asked(self, which: int, argument: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(getattr(self._law, self._names[which])(argument), dtype=np.float64)

    def _cdf(self, time: Array) -> Array:
        return self._asked(0, time)

    def _sf(self, time: Array) -> Array:
        return self._asked(1, time)

    def _ppf(self, probability: Array) -> Array:
        return np.asarray(np.maximum(self._asked(2, probability), 0))

    def _mean(self) -> Array:
        if not hasattr(self._law, "mean"):
            return super()._mean()
        mean = np.asarray(self._law.mean(), dtype=np.float64)
        return np.where(np.isnan(mean), np.inf, mean)
