"""The level at which equipment fails."""

from abc import abstractmethod
from typing import Any, ClassVar, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from wearcast.core.arrays import Array
from wearcast.core.errors import OptionError
from wearcast.data.direction import Direction as Direction
from wearcast.data.direction import direction_to
from wearcast.data.paths import Paths
from wearcast.interfaces.plugin import Plugin

Family = Literal["gamma", "lognormal", "weibull"]


class Threshold(Plugin):
    """The distribution of the failure level, in the data's own units.

    A plugin gives `cdf` and `ppf`. It should give `sf` and `isf` too where it can do better than
    1 - cdf, since they decide the life of an asset that is already far into the distribution.
    """

    interface: ClassVar[str] = "threshold"

    direction: Direction | None = Field(
        default=None,
        description="whether the level rises or falls to the threshold; left out, the data decide",
    )

    @abstractmethod
    def cdf(self, level: Any) -> Array:
        """The probability that the threshold is at or below `level`.

        Args:
            level: A number or an array, in the unit of the readings.
        """

    @abstractmethod
    def ppf(self, probability: Any) -> Array:
        """The inverse of `cdf`.

        Args:
            probability: A number or an array, from 0 to 1.
        """

    def sf(self, level: Any) -> Array:
        """The probability that the threshold is above `level`.

        Args:
            level: A number or an array, in the unit of the readings.
        """
        return 1 - self.cdf(level)

    def isf(self, probability: Any) -> Array:
        """The inverse of `sf`.

        Args:
            probability: A number or an array, from 0 to 1.
        """
        return self.ppf(1 - np.asarray(probability, dtype=np.float64))

    def family(self) -> tuple[Family, float, float] | None:
        """(family, shape, scale), as in scipy.stats, if a compiled kernel knows this law."""
        return None

    @property
    def exact_level(self) -> float | None:
        """The failure level if it is certain, else None."""
        low, high = self.ppf(np.array([1e-12, 1 - 1e-12]))
        return float(low) if low == high else None

    @property
    def warnings(self) -> tuple[str, ...]:
        """Warnings about this threshold, which travel with every life that rests on it."""
        return ()

    def assess(self, level: float) -> dict[str, float]:
        """By name, the figures that this threshold's code gives for an asset at `level`, if any.

        Args:
            level: The asset's level, in the unit of the readings.
        """
        return {}

    @property
    def sign(self) -> int:
        """+1 where the level rises to the threshold, -1 where it falls."""
        return -1 if self.direction == "falling" else 1

    def ahead(self, level: Array) -> Array:
        """The probability that the threshold lies beyond `level`, where an asset still works.

        Args:
            level: Levels, in the unit of the readings.
        """
        if (exact := self.exact_level) is not None:
            return np.asarray(self.sign * (exact - level) > 0, dtype=np.float64)
        return self.sf(level) if self.sign > 0 else self.cdf(level)

    def reached(self, level: Array) -> NDArray[np.bool_]:
        """Whether an asset at `level` has certainly failed.

        Args:
            level: Levels, in the unit of the readings.
        """
        return np.asarray(self.ahead(level) <= 0)

    def distance(self, level: Array, beyond: Array) -> Array:
        """The distance from `level` that the threshold exceeds with probability `beyond`.

        This is conditional on the asset still working, and zero where it cannot be.

        Args:
            level: Levels, in the unit of the readings, which is also that of the result.
            beyond: Probabilities, from 0 to 1.
        """
        ahead = self.ahead(level)
        probability = np.maximum(beyond * ahead, np.finfo(np.float64).smallest_subnormal)
        limit = self.isf(probability) if self.sign > 0 else self.ppf(probability)
        return np.where(ahead > 0, np.maximum(self.sign * (limit - level), 0), 0.0)

    def facing(self, paths: Paths) -> Self:
        """This threshold with its direction settled by how the readings move and what they are.

        Args:
            paths: The readings. If they do not show the direction, `OptionError` asks for it.
        """
        if self.direction is not None:
            return self
        middle = float(self.ppf(0.5))
        if (direction := direction_to(middle, paths)) is None:
            raise OptionError(
                "threshold.direction",
                f"the readings do not show whether the level rises or falls to {middle:g}. "
                "Give 'rising' or 'falling'",
            )
        return self.replace(direction=direction)
