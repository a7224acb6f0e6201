"""A parameter that a plugin declares, for the framework to estimate."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
import scipy

from wearcast.core.arrays import Number
from wearcast.core.errors import PluginError


@dataclass(frozen=True)
class Parameter:
    """The range in which a fit looks for a parameter of a trend or of a law.

    The prior is bell-shaped around the middle of the range, on a logarithmic scale if `low` is
    above 0. Time counts in lengths of the record, so that the range suits any unit.

    Args:
        low: The least value.
        high: The greatest value.
        time_power: The parameter has the dimension time ** time_power: 1 for a time, -1 for a
            rate, and 0 for a pure number.
    """

    low: float
    high: float
    _: KW_ONLY
    time_power: int = 0

    def __post_init__(self) -> None:
        if not -math.inf < self.low < self.high < math.inf:
            raise PluginError(f"a Parameter needs finite ends, the lower first, not {self}")

    def _value(self, coordinate: Number, record: float) -> Number:
        """The parameter at the log odds of its share of the range, for a record of this length."""
        share: Number = scipy.special.expit(coordinate)
        if self.low > 0:
            return self.low * (self.high / self.low) ** share * record**self.time_power
        return (self.low + (self.high - self.low) * share) * record**self.time_power

    def _share(self, value: Number) -> Number:
        """Where a pure number lies in the range, from 0 to 1."""
        if self.low > 0:
            return np.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)
