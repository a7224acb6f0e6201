"""The closed forms of the laws that the kernels know by name.

A law has a `location` and a `scatter` parameter, which may be arrays. `gain` is the rise of the
trend over a step.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Literal, Protocol, Self

import numpy as np
import scipy
from numpy.typing import NDArray

Array = NDArray[np.float64]
Number = float | Array
Statistic = Literal["one", "log", "value", "square", "inverse"]
Terms = dict[Statistic, Number]


class Sample(Protocol):
    """Increments, of which those that cover the same ages share a span."""

    wear: Array

    @property
    def positive(self) -> Array:
        """The increments, with a small one in place of a zero."""

    def total(self, values: Number, name: Statistic = "one") -> Array:
        """The sum over all increments of a statistic times `values`, which go by span and draw."""


@dataclass(frozen=True)
class Law(ABC):
    location: Number
    scatter: Number

    name: ClassVar[str]

    @classmethod
    @abstractmethod
    def maximum_likelihood(cls, sample: Sample, gain: Array) -> Self:
        """The maximum-likelihood law for each column of `gain`, whose rows are the spans."""

    @abstractmethod
    def terms(self, gain: Array) -> Terms:
        """The log density of an increment, as the factor of each of its statistics."""


class Monotone(Law):
    """A law of increments that are never negative."""

    @abstractmethod
    def cdf(self, gain: Array, wear: Number) -> Array: ...

    @abstractmethod
    def shortfall(self, gain: Array, wear: Array, side: Array) -> Array:
        """The mean of max(0, side (wear - increment)), where side is 1 or -1."""


class Gamma(Monotone):
    """Of shape `location` × gain, and rate `scatter`."""

    name = "gamma"

    @classmethod
    def maximum_likelihood(cls, sample: Sample, gain: Array) -> Self:
        total = sample.total(gain)
        mean = sample.positive.sum() / total
        gap = sample.total(gain * np.log(mean * gain)) - sample.total(gain, "log")
        gap = np.maximum(gap, 1e-14 * total)
        # Solve Σ w (log cw - ψ(cw)) = gap, which is nearly linear in 1 / c, by secants.
        before, at_before, inverse = 0 * gap, -gap, 2 * gap / len(sample.wear)
        for _ in range(30):
            shape = gain / inverse
            at = sample.total(gain * (np.log(shape) - scipy.special.digamma(shape))) - gap
            moving = (np.abs(at) > 1e-11 * gap) & (at != at_before)
            if not moving.any():
                break
            step = np.where(moving, at * (inverse - before) / (at - at_before), 0)
            before, at_before, inverse = inverse, at, np.maximum(inverse - step, inverse / 4)
        return cls(1 / inverse, 1 / inverse / mean)

    def terms(self, gain: Array) -> Terms:
        shape = self.location * gain
        constant = shape * np.log(self.scatter) - scipy.special.gammaln(shape)
        return {"one": constant, "log": shape - 1, "value": -self.scatter}

    def cdf(self, gain: Array, wear: Number) -> Array:
        return np.asarray(scipy.special.gammainc(self.location * gain, self.scatter * wear))

    def shortfall(self, gain: Array, wear: Array, side: Array) -> Array:
        special = scipy.special
        shape, x, side = np.broadcast_arrays(self.location * gain, self.scatter * wear, side)
        at, below, tail = np.maximum(x, 0), side > 0, np.empty(x.shape)
        tail[below] = special.gammainc(shape[below], at[below])
        tail[~below] = special.gammaincc(shape[~below], at[~below])
        edge = np.exp(special.xlogy(shape, at) - at - special.gammaln(shape))
        return np.asarray((side * (x - shape) * tail + edge) / self.scatter)


class InverseGaussian(Monotone):
    """Of mean m = `location` × gain, and shape `scatter` m²."""

    name = "inverse-gaussian"

    @classmethod
    def maximum_likelihood(cls, sample: Sample, gain: Array) -> Self:
        total = sample.total(gain)
        mean, squares = sample.positive.sum() / total, sample.total(gain**2, "inverse")
        residual = np.maximum(squares - total / mean, 1e-14 * squares)
        return cls(mean, len(sample.wear) / (residual * mean**2))

    def terms(self, gain: Array) -> Terms:
        mean, eta = self.location * gain, self.scatter
        constant = np.log(eta * mean**2 / (2 * np.pi)) / 2 + eta * mean
        return {"one": constant, "log": -1.5, "value": -eta / 2, "inverse": -eta * mean**2 / 2}

    def _tails(self, gain: Array, wear: Number) -> tuple[Array, Array]:
        mean, width = self.location * gain, np.sqrt(np.maximum(wear, 0) / self.scatter)
        a, b = (np.maximum(wear, 0) - mean) / width, (np.maximum(wear, 0) + mean) / width
        return a, np.exp(-a * a / 2) * scipy.special.erfcx(b / np.sqrt(2)) / 2

    def cdf(self, gain: Array, wear: Number) -> Array:
        a, reflection = self._tails(gain, wear)
        return np.asarray(scipy.special.ndtr(a) + reflection)

    def shortfall(self, gain: Array, wear: Array, side: Array) -> Array:
        (a, reflection), mean = self._tails(gain, wear), self.location * gain
        tail = scipy.special.ndtr(side * a)
        return np.asarray(side * (wear - mean) * tail + (wear + mean) * reflection)


class Wiener(Law):
    """Normal, of mean `location` × gain, which may be negative, and variance `scatter`² × gain."""

    name = "wiener"

    @classmethod
    def maximum_likelihood(cls, sample: Sample, gain: Array) -> Self:
        mean, squares = sample.wear.sum() / sample.total(gain), sample.total(1 / gain, "square")
        residual = np.maximum(squares - mean * sample.wear.sum(), 1e-14 * squares)
        return cls(mean, np.sqrt(residual / len(sample.wear)))

    def terms(self, gain: Array) -> Terms:
        drift, square = self.location, self.scatter**2
        mean, variance = drift * gain, square * gain
        constant = -(np.log(2 * np.pi * variance) + mean**2 / variance) / 2
        return {"one": constant, "value": drift / square, "square": -0.5 / variance}
