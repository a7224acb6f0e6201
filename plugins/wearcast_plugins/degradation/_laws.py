"""The laws of an increment. Its mean and its variance both grow with the gain of the trend.

A law has a `location` and a `scatter` parameter, which may be arrays.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
import scipy

import wearcast as wc
from wearcast_plugins.degradation import _gamma_life
from wearcast_plugins.degradation._normal_lives import InverseGaussianLife, WienerLife
from wearcast_plugins.degradation._steps import Statistic, Steps
from wearcast_plugins.degradation._trends import Number, Trend

Terms = dict[Statistic, Number]


@dataclass(frozen=True)
class Law(ABC):
    location: Number
    scatter: Number

    names: ClassVar[tuple[str, str]]

    @classmethod
    def with_moments(cls, mean: Number, variance: Number) -> Self:
        """The law with this mean and variance for a gain of one."""
        return cls.with_mean(mean, mean / variance)

    @classmethod
    def with_mean(cls, mean: Number, scatter: Number) -> Self:
        return cls(mean, scatter)

    @property
    def mean(self) -> Number:
        return self.location

    @property
    def variance(self) -> Number:
        return self.mean / self.scatter

    @classmethod
    @abstractmethod
    def likeliest(cls, steps: Steps, gain: wc.Array) -> Self:
        """The maximum-likelihood law for each column of `gain`, whose rows are the spans."""

    @abstractmethod
    def terms(self, gain: wc.Array) -> Terms:
        """The log density of an increment, as the factor of each of its statistics."""

    @abstractmethod
    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array: ...

    @abstractmethod
    def life(self, trend: Trend, age: wc.Array, distance: wc.Array) -> wc.Lifetime: ...

    def random_life(
        self, trend: Trend, age: wc.Array, level: wc.Array, threshold: wc.Threshold
    ) -> wc.Lifetime | None:
        """The life to an uncertain threshold, if there is a fast way to it."""
        return None


class MonotoneLaw(Law):
    """A law of increments that are never negative."""

    def scaled(self, factor: Number) -> Self:
        """The law of the increment times `factor`."""
        return self.with_mean(self.mean * factor, self.scatter / factor)

    @abstractmethod
    def cdf(self, gain: wc.Array, wear: Number) -> wc.Array: ...

    @abstractmethod
    def shortfall(self, gain: wc.Array, wear: wc.Array, side: wc.Array) -> wc.Array:
        """The mean of max(0, side (wear - increment)), where side is 1 or -1."""


class GammaLaw(MonotoneLaw):
    """Gamma with shape `coefficient` × gain, and `rate`."""

    names = ("coefficient", "rate")

    @classmethod
    def with_mean(cls, mean: Number, scatter: Number) -> Self:
        return cls(mean * scatter, scatter)

    @property
    def mean(self) -> Number:
        return self.location / self.scatter

    @classmethod
    def likeliest(cls, steps: Steps, gain: wc.Array) -> Self:
        total = steps.total(gain)
        mean = steps.positive.sum() / total
        gap = steps.total(gain * np.log(mean * gain)) - steps.total(gain, "log")
        gap = np.maximum(gap, 1e-14 * total)
        # Solve Σ w (log cw - ψ(cw)) = gap, which is nearly linear in 1 / c, by secants.
        before, at_before, inverse = 0 * gap, -gap, 2 * gap / len(steps)
        for _ in range(30):
            shape = gain / inverse
            at = steps.total(gain * (np.log(shape) - scipy.special.digamma(shape))) - gap
            moving = (np.abs(at) > 1e-11 * gap) & (at != at_before)
            if not moving.any():
                break
            step = np.where(moving, at * (inverse - before) / (at - at_before), 0)
            before, at_before, inverse = inverse, at, np.maximum(inverse - step, inverse / 4)
        return cls(1 / inverse, 1 / inverse / mean)

    def terms(self, gain: wc.Array) -> Terms:
        shape = self.location * gain
        constant = shape * np.log(self.scatter) - scipy.special.gammaln(shape)
        return {"one": constant, "log": shape - 1, "value": -self.scatter}

    def cdf(self, gain: wc.Array, wear: Number) -> wc.Array:
        return np.asarray(scipy.special.gammainc(self.location * gain, self.scatter * wear))

    def shortfall(self, gain: wc.Array, wear: wc.Array, side: wc.Array) -> wc.Array:
        special = scipy.special
        shape, x, side = np.broadcast_arrays(self.location * gain, self.scatter * wear, side)
        at, below, tail = np.maximum(x, 0), side > 0, np.empty(x.shape)
        tail[below] = special.gammainc(shape[below], at[below])
        tail[~below] = special.gammaincc(shape[~below], at[~below])
        edge = np.exp(special.xlogy(shape, at) - at - special.gammaln(shape))
        return np.asarray((side * (x - shape) * tail + edge) / self.scatter)

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        return np.asarray(rng.standard_gamma(self.location * gain) / self.scatter)

    def life(self, trend: Trend, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return _gamma_life.fixed_life(trend, self.location, self.scatter, age, distance)

    def random_life(
        self, trend: Trend, age: wc.Array, level: wc.Array, threshold: wc.Threshold
    ) -> wc.Lifetime | None:
        return _gamma_life.random_life(trend, self.location, self.scatter, age, level, threshold)


class WienerLaw(Law):
    """Normal with mean `drift` × gain and variance `volatility`² × gain."""

    names = ("drift", "volatility")

    @classmethod
    def with_moments(cls, mean: Number, variance: Number) -> Self:
        return cls(mean, np.sqrt(variance))

    @property
    def variance(self) -> Number:
        return self.scatter**2

    @classmethod
    def likeliest(cls, steps: Steps, gain: wc.Array) -> Self:
        mean, squares = steps.wear.sum() / steps.total(gain), steps.total(1 / gain, "square")
        residual = np.maximum(squares - mean * steps.wear.sum(), 1e-14 * squares)
        return cls.with_moments(mean, residual / len(steps))

    def terms(self, gain: wc.Array) -> Terms:
        mean, variance = self.mean * gain, self.variance * gain
        constant = -(np.log(2 * np.pi * variance) + mean**2 / variance) / 2
        return {"one": constant, "value": self.mean / self.variance, "square": -0.5 / variance}

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        normal = rng.standard_normal(np.broadcast(self.mean, gain).shape)
        return np.asarray(self.mean * gain + np.sqrt(self.variance * gain) * normal)

    def life(self, trend: Trend, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return WienerLife(trend, self.location, self.scatter, age, distance)


class InverseGaussianLaw(MonotoneLaw):
    """Inverse Gaussian with mean m = `drift` × gain and shape `eta` m²."""

    names = ("drift", "eta")

    @classmethod
    def likeliest(cls, steps: Steps, gain: wc.Array) -> Self:
        total = steps.total(gain)
        mean, squares = steps.positive.sum() / total, steps.total(gain**2, "inverse")
        residual = np.maximum(squares - total / mean, 1e-14 * squares)
        return cls(mean, len(steps) / (residual * mean**2))

    def terms(self, gain: wc.Array) -> Terms:
        mean, eta = self.mean * gain, self.scatter
        constant = np.log(eta * mean**2 / (2 * np.pi)) / 2 + eta * mean
        return {"one": constant, "log": -1.5, "value": -eta / 2, "inverse": -eta * mean**2 / 2}

    def _tails(self, gain: wc.Array, wear: Number) -> tuple[wc.Array, wc.Array]:
        mean, width = self.mean * gain, np.sqrt(np.maximum(wear, 0) / self.scatter)
        a, b = (np.maximum(wear, 0) - mean) / width, (np.maximum(wear, 0) + mean) / width
        return a, np.exp(-a * a / 2) * scipy.special.erfcx(b / np.sqrt(2)) / 2

    def cdf(self, gain: wc.Array, wear: Number) -> wc.Array:
        a, reflection = self._tails(gain, wear)
        return np.asarray(scipy.special.ndtr(a) + reflection)

    def shortfall(self, gain: wc.Array, wear: wc.Array, side: wc.Array) -> wc.Array:
        (a, reflection), mean = self._tails(gain, wear), self.mean * gain
        tail = scipy.special.ndtr(side * a)
        return np.asarray(side * (wear - mean) * tail + (wear + mean) * reflection)

    def draw(self, gain: wc.Array, rng: np.random.Generator) -> wc.Array:
        # Michael, Schucany and Haas (1976), in a form that keeps its digits for a tiny mean.
        mean = np.asarray(self.mean * gain)
        half = rng.standard_normal(mean.shape) ** 2 / (2 * self.scatter)
        large = mean + half + np.sqrt(half * (2 * mean + half))
        small = mean * (mean / large)
        return np.where(rng.random(mean.shape) * (mean + large) <= large, small, large)

    def life(self, trend: Trend, age: wc.Array, distance: wc.Array) -> wc.Lifetime:
        return InverseGaussianLife(trend, self.location, self.scatter, age, distance)
