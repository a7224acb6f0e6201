"""The usual trends: a line, a power, an exponential, and a curve that is shaped like a z."""

import numpy as np

import wearcast as wc
from wearcast_plugins.trends._parameters import Even, Number, Shifted


class Linear(wc.Trend):
    """Steady wear: t."""

    name = "linear"
    _kernel = "linear"

    def gain(self, age: wc.Array, elapsed: wc.Array) -> wc.Array:
        return elapsed

    def time_for(self, age: wc.Array, gain: wc.Array) -> wc.Array:
        return gain

    def slope(self, age: wc.Array) -> wc.Array:
        return np.ones_like(age)


class Power(wc.Trend):
    """Wear that speeds up or slows down: t ** exponent."""

    name = "power"
    _kernel = "power"
    example_params = {"exponent": 1.3}
    varying = "exponent"
    parameters = {"exponent": wc.Parameter(0.1, 10)}

    def gain(self, age: wc.Array, elapsed: wc.Array, *, exponent: Number) -> wc.Array:
        with np.errstate(all="ignore"):
            # The share of the later value that is new; all of it at age 0.
            new = -np.expm1(-exponent * np.log1p(np.where(elapsed > 0, elapsed / age, 0)))
            return np.asarray((age + elapsed) ** exponent * new)

    def time_for(self, age: wc.Array, gain: wc.Array, *, exponent: Number) -> wc.Array:
        with np.errstate(all="ignore"):
            so_far = age**exponent
            new = -np.expm1(-np.log1p(np.where(gain > 0, gain / so_far, 0)) / exponent)
            return np.asarray((so_far + gain) ** (1 / exponent) * new)

    def slope(self, age: wc.Array, *, exponent: Number) -> wc.Array:
        with np.errstate(divide="ignore", over="ignore"):
            return np.asarray(exponent * age ** (exponent - 1))


class Exponential(wc.Trend):
    """Wear that speeds up: exp(growth t) - 1."""

    name = "exponential"
    _kernel = "exponential"
    example_params = {"growth": 0.1}
    varying = "growth"
    # Usually 1.6. All small growths look alike, and a prior that favours them overestimates life.
    parameters = {"growth": Shifted(0.01, 20, time_power=-1, usual=0.7)}

    def gain(self, age: wc.Array, elapsed: wc.Array, *, growth: Number) -> wc.Array:
        with np.errstate(all="ignore"):
            gain = np.exp(growth * age) * np.expm1(growth * elapsed)
            return np.where(elapsed > 0, gain, 0.0)

    def time_for(self, age: wc.Array, gain: wc.Array, *, growth: Number) -> wc.Array:
        with np.errstate(divide="ignore"):
            return np.asarray(np.logaddexp(0, np.log(gain) - growth * age) / growth)

    def slope(self, age: wc.Array, *, growth: Number) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(growth * np.exp(growth * age))


class Sinh(wc.Trend):
    """sinh(steepness inflection) + sinh(steepness (t - inflection)): fast, slow, then fast."""

    name = "sinh"
    _kernel = "sinh"
    example_params = {"steepness": 0.3, "inflection": 4.0}
    varying = "steepness"
    # Gentle curves, and those that turn outside the record, look alike. As in Jeffreys's prior,
    # the weight goes to the curves that readings can tell apart.
    parameters = {
        "steepness": Even(0.05, 20, time_power=-1),
        "inflection": Even(-1, 2, time_power=1, breadth=0.3),
    }

    def gain(
        self, age: wc.Array, elapsed: wc.Array, *, steepness: Number, inflection: Number
    ) -> wc.Array:
        with np.errstate(all="ignore"):
            middle = steepness * (age - inflection + elapsed / 2)
            gain = 2 * np.cosh(middle) * np.sinh(steepness * elapsed / 2)
            return np.where(elapsed > 0, gain, 0.0)

    def time_for(
        self, age: wc.Array, gain: wc.Array, *, steepness: Number, inflection: Number
    ) -> wc.Array:
        with np.errstate(all="ignore"):
            phase = steepness * (age - inflection)
            start = np.sinh(phase)
            end = start + gain
            # asinh(y) - asinh(x) = asinh((y² - x²) / (y √(1 + x²) + x √(1 + y²))) for like signs.
            mean_slope = (end * np.cosh(phase) + start * np.hypot(1, end)) / (end + start)
            close = (start * end > 0) & np.isfinite(mean_slope)
            step = np.where(close, np.arcsinh(gain / mean_slope), np.arcsinh(end) - phase)
            step = np.where(np.abs(phase) > 300, self._far(phase, gain, step), step)
            return np.where(gain > 0, step / steepness, 0.0)

    @staticmethod
    def _far(phase: wc.Array, gain: wc.Array, otherwise: wc.Array) -> wc.Array:
        """The step where sinh is one exponential, and its square would overflow."""
        ratio = np.exp(np.log(2 * gain) - np.abs(phase))
        return np.where(
            phase > 0, np.log1p(ratio), np.where(ratio < 1, -np.log1p(-ratio), otherwise)
        )

    def slope(self, age: wc.Array, *, steepness: Number, inflection: Number) -> wc.Array:
        with np.errstate(over="ignore"):
            return np.asarray(steepness * np.cosh(steepness * (age - inflection)))
