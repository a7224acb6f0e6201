"""Parameters whose priors are tuned, beyond what their ranges say."""

from dataclasses import dataclass

import numpy as np
import scipy

import wearcast as wc

Number = float | wc.Array


@dataclass(frozen=True, kw_only=True)
class Shifted(wc.Parameter):
    """`usual` is the log odds of the most probable value's share of the range."""

    usual: float

    def _value(self, coordinate: Number, record: float) -> Number:
        return super()._value(self.usual + coordinate, record)


@dataclass(frozen=True, kw_only=True)
class Even(wc.Parameter):
    """Never logarithmic. `breadth` scales the prior."""

    breadth: float = 1.0

    def _value(self, coordinate: Number, record: float) -> Number:
        share: Number = scipy.special.expit(self.breadth * coordinate)
        return (self.low + (self.high - self.low) * share) * record**self.time_power


class EitherSign(wc.Parameter):
    """Even near zero, and logarithmic far from it on both sides. The range is that of asinh."""

    def _value(self, coordinate: Number, record: float) -> Number:
        return np.sinh(super()._value(coordinate, 1.0)) * record**self.time_power
