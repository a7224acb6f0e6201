"""A positive failure level with a shape and a scale, found from whatever is known about it."""

import re
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
import scipy
from pydantic import Field, PositiveFloat, PrivateAttr, field_validator, model_validator

import wearcast as wc

#: A statistic of the law at scale 1, as a function of its shape, and the value that it should have.
Fact = tuple[Callable[[Any], Any], float]
# Roughly the coefficients of variation that are searched, from the narrowest law up.
_SPREADS = np.geomspace(1e-6, 4, 400)
_FEW_FAILURES = 10


class Elicited(wc.Threshold):
    """A subclass gives its distribution at scale 1. Any two facts then fix its shape and scale.

    Where two distributions of the family share the given values, the narrower is taken. Several
    quantiles are fitted by least squares of their logarithms.
    """

    examples = (
        {"mean": 16, "sd": 2},
        {"mode": 9, "quantiles": {"q95": 12}, "direction": "falling"},
        {"failures": [9.1, 10.4, 12.0, 9.8]},
    )
    law: ClassVar[Any]

    mean: PositiveFloat | None = Field(default=None, description="the mean failure level")
    sd: PositiveFloat | None = Field(default=None, description="its standard deviation")
    mode: PositiveFloat | None = Field(default=None, description="the most likely failure level")
    quantiles: dict[str, PositiveFloat] | None = Field(
        default=None,
        description="percentiles, as in {q05 = 12, q95 = 20}: a 5 % probability that it is "
        "below 12",
    )
    failures: tuple[PositiveFloat, ...] | None = Field(
        default=None, description="the levels at past failures, fitted by maximum likelihood"
    )

    _shape: float = PrivateAttr()
    _scale: float = PrivateAttr()

    @staticmethod
    @abstractmethod
    def shape_for(spread: Any) -> Any:
        """The shape at which the coefficient of variation is about `spread`."""

    @staticmethod
    @abstractmethod
    def unit_moments(shape: Any) -> tuple[Any, Any, Any]:
        """The mean, standard deviation and mode at scale 1."""

    @staticmethod
    @abstractmethod
    def unit_tail(shape: float, level: wc.Array, upper: bool) -> Any:
        """The probability below `level`, or above it, at scale 1."""

    @staticmethod
    @abstractmethod
    def unit_quantile(shape: Any, probability: Any, upper: bool = False) -> Any:
        """The inverse of `unit_tail`."""

    @classmethod
    @abstractmethod
    def most_likely(cls, levels: wc.Array) -> tuple[float, float]:
        """The shape and scale by maximum likelihood, for levels whose mean is 1."""

    def from_moments(self, mean: float, sd: float) -> tuple[float, float]:
        """The shape and scale for these moments. A subclass may know them in closed form."""
        return self._matching(self._facts())

    def cdf(self, level: Any) -> wc.Array:
        return self._tail(level, upper=False)

    def sf(self, level: Any) -> wc.Array:
        return self._tail(level, upper=True)

    def ppf(self, probability: Any) -> wc.Array:
        return self._quantile(probability, upper=False)

    def isf(self, probability: Any) -> wc.Array:
        return self._quantile(probability, upper=True)

    def family(self) -> tuple[Any, float, float]:
        return self.law, self._shape, self._scale

    @property
    def exact_level(self) -> None:
        return None

    @property
    def warnings(self) -> tuple[str, ...]:
        if self.failures and len(self.failures) < _FEW_FAILURES:
            return (
                f"The threshold is fitted to {len(self.failures)} past failures, and its "
                "distribution is taken as exact. The true spread of failure levels may well be "
                "wider.",
            )
        for key, level in (self.quantiles or {}).items():
            probability, fitted = _probability(key), float(self.cdf(level))
            if abs(fitted - probability) > 0.2 * min(probability, 1 - probability):
                return (
                    f"No {self.name} distribution has all the threshold's quantiles. The closest "
                    f"one puts {100 * fitted:.2g} % below {level:g}, not {100 * probability:g} %.",
                )
        return ()

    @field_validator("quantiles")
    @classmethod
    def _quantiles_rise(cls, given: Mapping[str, float] | None) -> Mapping[str, float] | None:
        pairs = sorted((_probability(key), level) for key, level in (given or {}).items())
        probabilities, levels = np.reshape(pairs, (-1, 2)).T
        if (np.diff(probabilities) == 0).any():
            raise ValueError("two keys name the same quantile")
        if (np.diff(levels) <= 0).any():
            raise ValueError("the levels must rise with the percentage: q05 is below q95")
        return given

    @model_validator(mode="after")
    def _settle(self) -> Self:
        facts = self._facts()
        if self.failures is not None:
            if facts:
                raise wc.OptionError(
                    "failures", "cannot be combined with mean, sd, mode or quantiles"
                )
            levels = np.array(self.failures)
            if len(levels) < 2 or levels.std() < 1e-5 * levels.mean():
                raise wc.OptionError(
                    "failures",
                    "needs at least two different levels. If the level is known, use 'fixed'",
                )
            shape, scale = self.most_likely(levels / levels.mean())
            scale *= levels.mean()
        elif len(facts) < 2 or (len(facts) > 2 and len(facts) != len(self.quantiles or ())):
            raise wc.InputError(
                f"a {self.name} threshold takes two of mean, sd, mode and a quantile; or several "
                f"quantiles; or failures. It was given {len(facts) or 'none'} of these"
            )
        elif self.mean and self.sd:
            if not _SPREADS[0] <= self.sd / self.mean <= _SPREADS[-1]:
                raise wc.OptionError(
                    "sd",
                    f"must be from a millionth of the mean to {_SPREADS[-1]:g} times it. If the "
                    "level is known, use 'fixed'",
                )
            shape, scale = self.from_moments(self.mean, self.sd)
        else:
            shape, scale = self._matching(facts)
        self._shape, self._scale = float(shape), float(scale)
        return self

    def _facts(self) -> list[Fact]:
        def moment(index: int) -> Callable[[Any], Any]:
            return lambda shape: self.unit_moments(shape)[index]

        def quantile(key: str) -> Callable[[Any], Any]:
            return lambda shape: self.unit_quantile(shape, _probability(key))

        facts = [(moment(i), x) for i, x in enumerate([self.mean, self.sd, self.mode]) if x]
        return facts + [(quantile(key), level) for key, level in (self.quantiles or {}).items()]

    def _matching(self, facts: list[Fact]) -> tuple[float, float]:
        """The narrowest law with two given facts, or the least-squares one for more."""

        def log_scales(spread: Any) -> Any:
            shape = self.shape_for(spread)
            with np.errstate(divide="ignore", invalid="ignore"):
                return np.log([value / np.float64(statistic(shape)) for statistic, value in facts])

        scales = log_scales(_SPREADS)
        usable = np.isfinite(scales).all(axis=0)
        spreads, scales = _SPREADS[usable], scales[:, usable]
        if len(facts) > 2:
            best = int(np.clip(scales.var(axis=0).argmin(), 1, len(spreads) - 2))
            spread = scipy.optimize.minimize_scalar(
                lambda s: log_scales(s).var(),
                bounds=spreads[[best - 1, best + 1]],
                options={"xatol": 0},
            ).x
        else:
            crossings = np.flatnonzero(np.diff(np.sign(scales[0] - scales[1])))
            if not len(crossings):
                raise wc.InputError(
                    f"no {self.name} distribution has both of these values. Check which should be "
                    "the larger, or give two quantiles"
                )
            bracket = spreads[crossings[0] : crossings[0] + 2]
            spread = scipy.optimize.brentq(
                lambda s: np.subtract(*log_scales(s)), *bracket, xtol=1e-300
            )
        return self.shape_for(spread), np.exp(log_scales(spread).mean())

    def _tail(self, level: Any, upper: bool) -> wc.Array:
        with np.errstate(divide="ignore", over="ignore"):
            unit = np.maximum(np.asarray(level, dtype=np.float64), 0) / self._scale
            return np.asarray(self.unit_tail(self._shape, unit, upper))

    def _quantile(self, probability: Any, upper: bool) -> wc.Array:
        p = np.asarray(probability, dtype=np.float64)
        if not np.all((p >= 0) & (p <= 1)):
            raise wc.InputError("probability must lie between 0 and 1")
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(self._scale * self.unit_quantile(self._shape, p, upper))


def _probability(key: str) -> float:
    """0.05 for `q05`, and 0.975 for `q97.5`."""
    if not re.fullmatch(r"q\d\d(\.\d+)?", key) or not float(key[1:]):
        raise ValueError(
            f"{key!r} is not a quantile. Write q and a percentage of two digits, as in q05 or q97.5"
        )
    return float(key[1:]) / 100
