"""The standard distributions of a life, each by its cumulative hazard. Parameters are SciPy's."""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np
import scipy

from wearcast.core.arrays import Array
from wearcast.life.indexing import Index, picked
from wearcast.life.lifetime import Lifetime

Name = Literal["exponential", "weibull", "gamma", "lognormal", "gompertz"]
Formula = Callable[[Array, Array], Array]
_AT_ONCE = 4096  # times


class Family(NamedTuple):
    """Formulas in (x, shape), where x is the time over the scale."""

    cumulative_hazard: Formula
    log_density: Formula
    #: The x at which the cumulative hazard reaches a value.
    inverse: Formula
    mean: Callable[[Array], Array]


def _gamma_hazard(x: Array, shape: Array) -> Array:
    x, shape = np.broadcast_arrays(x, shape)
    failed = np.asarray(scipy.special.gammainc(shape, x))
    total, late = np.asarray(-np.log1p(-failed)), failed > 0.999
    total[late] = -np.log(scipy.special.gammaincc(shape[late], x[late]))
    return total


def _gamma_inverse(total: Array, shape: Array) -> Array:
    early = scipy.special.gammaincinv(shape, -np.expm1(-total))
    return np.asarray(np.where(total < 1, early, scipy.special.gammainccinv(shape, np.exp(-total))))


def _gompertz_mean(shape: Array) -> Array:
    near = np.minimum(shape, 500)  # beyond this, exp overflows and the series is good to 1e-8
    far = np.maximum(shape, 500)
    series = (1 - 1 / far + 2 / far**2) / far
    return np.asarray(np.where(shape > 500, series, np.exp(near) * scipy.special.exp1(near)))


FAMILIES: dict[str, Family] = {
    "exponential": Family(lambda x, _: x, lambda x, _: -x, lambda total, _: total, np.ones_like),
    "weibull": Family(
        lambda x, k: x**k,
        lambda x, k: np.log(k) + scipy.special.xlogy(k - 1, x) - x**k,
        lambda total, k: total ** (1 / k),
        lambda k: scipy.special.gamma(1 + 1 / k),
    ),
    "gamma": Family(
        _gamma_hazard,
        lambda x, k: scipy.special.xlogy(k - 1, x) - x - scipy.special.gammaln(k),
        _gamma_inverse,
        lambda k: k,
    ),
    "lognormal": Family(
        lambda x, s: -scipy.special.log_ndtr(-np.log(x) / s),
        lambda x, s: -((np.log(x) / s) ** 2) / 2 - np.log(x * s * np.sqrt(2 * np.pi)),
        lambda total, s: np.exp(-s * scipy.special.ndtri_exp(-total)),
        lambda s: np.exp(s**2 / 2),
    ),
    "gompertz": Family(
        lambda x, c: c * np.expm1(x),
        lambda x, c: np.log(c) + x - c * np.expm1(x),
        lambda total, c: np.log1p(total / c),
        _gompertz_mean,
    ),
}


class Distribution(Lifetime):
    """Lives of one family, with exact parameters. The exponential ignores its shape."""

    def __init__(self, distribution: str, shape: Array | float, scale: Array | float) -> None:
        self.distribution = distribution
        self._k, self._scale = np.asarray(shape, np.float64), np.asarray(scale, np.float64)
        super().__init__(self._scale.shape)

    def __repr__(self) -> str:
        return super().__repr__() if self.shape else f"<{self.distribution} life: {self.params}>"

    def members(self) -> list["Distribution"]:
        """Each life of a row of them."""
        pairs = zip(self._k, self._scale, strict=True)
        return [Distribution(self.distribution, shape, scale) for shape, scale in pairs]

    def _of_assets(self, index: Index) -> Lifetime:
        shape, scale = (picked(table, self.shape, index) for table in (self._k, self._scale))
        return Distribution(self.distribution, shape, scale)

    @property
    def params(self) -> dict[str, float]:
        """Of a single life."""
        shape = {} if self.distribution == "exponential" else {"shape": float(self._k)}
        return shape | {"scale": float(self._scale)}

    def _total(self, time: Array) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return FAMILIES[self.distribution].cumulative_hazard(time / self._scale, self._k)

    def _cdf(self, time: Array) -> Array:
        return -np.expm1(-self._total(time))

    def _sf(self, time: Array) -> Array:
        return np.exp(-self._total(time))

    def _pdf(self, time: Array) -> Array:
        with np.errstate(all="ignore"):
            density = np.exp(FAMILIES[self.distribution].log_density(time / self._scale, self._k))
        return np.where(np.isnan(density), 0.0, density) / self._scale

    def _ppf(self, probability: Array) -> Array:
        return self._scale * FAMILIES[self.distribution].inverse(-np.log1p(-probability), self._k)

    def _mean(self) -> Array:
        with np.errstate(over="ignore"):
            return self._scale * FAMILIES[self.distribution].mean(self._k)


class WeightedMixture(Lifetime):
    """One life, as the average of distributions. Each part is weights, and an array of them."""

    def __init__(self, parts: Sequence[tuple[Array, Distribution]]) -> None:
        super().__init__(())
        self._parts = parts

    def _cdf(self, time: Array) -> Array:
        return self._average(Distribution.cdf, time)

    def _sf(self, time: Array) -> Array:
        return self._average(Distribution.sf, time)

    def _pdf(self, time: Array) -> Array:
        return self._average(Distribution.pdf, time)

    def _mean(self) -> Array:
        return self._average(lambda lives, _: lives.mean()[None], np.zeros(()))

    def _variance_of_life(self) -> Array:
        if np.isinf(mean := self._mean()):
            return mean
        with np.errstate(over="ignore"):
            return self._average(
                lambda lives, _: (lives.var() + (lives.mean() - mean) ** 2)[None], np.zeros(())
            )

    def _average(self, function: Callable[[Distribution, Array], Array], time: Array) -> Array:
        column, total = time.reshape(-1, 1), np.zeros(time.size)
        for weights, lives in self._parts:
            for first in range(0, time.size, _AT_ONCE):
                rows = slice(first, first + _AT_ONCE)
                total[rows] += (function(lives, column[rows]) * weights).sum(1)
        # Summed alike, the weights divide out exactly where every life agrees on 1.
        whole = sum(weights.sum() for weights, _ in self._parts)
        return np.asarray(total.reshape(time.shape) / whole)


class Survivor(Lifetime):
    """The life that is left at an age, under each member of a mixture or under one distribution.

    The members keep their weights. The asset is mostly among the records that gave them, and its
    survival would then count twice; where it is not, this overstates its risk a little.
    """

    def __init__(self, life: WeightedMixture | Distribution, age: float) -> None:
        super().__init__(())
        parts = life._parts if isinstance(life, WeightedMixture) else [(np.ones(1), life)]
        self.weights = np.concatenate([weights for weights, _ in parts])
        self._age, self._spent = age, [(one, one._total(np.asarray(age))) for _, one in parts]

    def by_member(self, time: Array) -> Array:
        """The probability of failure within `time`, with a last axis for the members."""
        later = self._age + time[..., None]
        with np.errstate(invalid="ignore"):
            failed = [-np.expm1(spent - one._total(later)) for one, spent in self._spent]
        return np.asarray(np.fmin(np.concatenate(failed, -1), 1))  # NaN: past all survival

    def _cdf(self, time: Array) -> Array:
        return np.asarray(np.minimum((self.by_member(time) * self.weights).sum(-1), 1))

    def _ppf(self, probability: Array) -> Array:
        if len(self.weights) > 1:
            return super()._ppf(probability)
        [(one, spent)] = self._spent
        x = FAMILIES[one.distribution].inverse(spent - np.log1p(-probability), one._k)
        return np.maximum(one._scale * x - self._age, 0)
