"""Failure levels that are uncertain: the gamma, lognormal and Weibull laws."""

from typing import Any

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.thresholds._elicited import Elicited


class Gamma(Elicited):
    """The failure level has a gamma distribution (Nystad, Gola and Hulsund 2012).

    Give two of `mean`, `sd`, `mode` and a quantile; or several `quantiles`; or past `failures`.

    Source: Nystad, Gola and Hulsund (2012).
    """

    name = "gamma"
    law = "gamma"

    @staticmethod
    def shape_for(spread: Any) -> Any:
        return spread**-2.0

    @staticmethod
    def unit_moments(shape: Any) -> tuple[Any, Any, Any]:
        return shape, np.sqrt(shape), np.maximum(shape - 1, 0)

    @staticmethod
    def unit_tail(shape: float, level: wc.Array, upper: bool) -> Any:
        return (scipy.special.gammaincc if upper else scipy.special.gammainc)(shape, level)

    @staticmethod
    def unit_quantile(shape: Any, probability: Any, upper: bool = False) -> Any:
        inverse = scipy.special.gammainccinv if upper else scipy.special.gammaincinv
        return inverse(shape, probability)

    @classmethod
    def most_likely(cls, levels: wc.Array) -> tuple[float, float]:
        gap = -np.log(levels).mean()  # ln k - digamma(k), which lies between 1/2k and 1/k
        shape = scipy.optimize.brentq(
            lambda k: np.log(k) - scipy.special.digamma(k) - gap, 0.4 / gap, 1.1 / gap
        )
        return shape, 1 / shape

    def from_moments(self, mean: float, sd: float) -> tuple[float, float]:
        return (mean / sd) ** 2, sd * (sd / mean)


class Lognormal(Elicited):
    """The failure level has a lognormal distribution.

    Give two of `mean`, `sd`, `mode` and a quantile; or several `quantiles`; or past `failures`.
    """

    name = "lognormal"
    law = "lognormal"

    @staticmethod
    def shape_for(spread: Any) -> Any:
        return spread

    @staticmethod
    def unit_moments(shape: Any) -> tuple[Any, Any, Any]:
        mean = np.exp(shape**2 / 2)
        return mean, mean * np.sqrt(np.expm1(shape**2)), np.exp(-(shape**2))

    @staticmethod
    def unit_tail(shape: float, level: wc.Array, upper: bool) -> Any:
        return scipy.special.ndtr(np.log(level) / (-shape if upper else shape))

    @staticmethod
    def unit_quantile(shape: Any, probability: Any, upper: bool = False) -> Any:
        return np.exp((-shape if upper else shape) * scipy.special.ndtri(probability))

    @classmethod
    def most_likely(cls, levels: wc.Array) -> tuple[float, float]:
        logs = np.log(levels)
        return logs.std(), np.exp(logs.mean())

    def from_moments(self, mean: float, sd: float) -> tuple[float, float]:
        variance = np.log1p((sd / mean) ** 2)
        return np.sqrt(variance), mean * np.exp(-variance / 2)


class Weibull(Elicited):
    """The failure level has a Weibull distribution, whose long tail is toward low levels.

    Give two of `mean`, `sd`, `mode` and a quantile; or several `quantiles`; or past `failures`.
    """

    name = "weibull"
    law = "weibull"

    @staticmethod
    def shape_for(spread: Any) -> Any:
        return 1.3 / spread

    @staticmethod
    def unit_moments(shape: Any) -> tuple[Any, Any, Any]:
        first, second = (scipy.special.gammaln(1 + n / shape) for n in (1, 2))
        # The difference loses its digits for a narrow law, so there its series stands in.
        series = np.pi**2 / 6 / shape**2 - 2.4041138063 / shape**3 + 3.7881313180 / shape**4
        mean, excess = np.exp(first), np.where(shape > 2000, series, second - 2 * first)
        return mean, mean * np.sqrt(np.expm1(excess)), np.maximum(1 - 1 / shape, 0) ** (1 / shape)

    @staticmethod
    def unit_tail(shape: float, level: wc.Array, upper: bool) -> Any:
        return np.exp(-(level**shape)) if upper else -np.expm1(-(level**shape))

    @staticmethod
    def unit_quantile(shape: Any, probability: Any, upper: bool = False) -> Any:
        return np.abs(np.log(probability) if upper else np.log1p(-probability)) ** (1 / shape)

    @classmethod
    def most_likely(cls, levels: wc.Array) -> tuple[float, float]:
        logs = np.log(levels / levels.max())

        def score(shape: float) -> Any:
            return np.average(logs, weights=np.exp(shape * logs)) - logs.mean() - 1 / shape

        least = -1 / logs.mean()  # the score is negative up to here
        shape = scipy.optimize.brentq(score, least / 2, least * 10 * len(logs))
        return shape, levels.max() * np.exp(shape * logs).mean() ** (1 / shape)
