"""Smooth curves with random coefficients, read with noise."""

from typing import Annotated, Any, Self

from pydantic import Field

import wearcast as wc
from wearcast.inference import Direction, ParametricModel, TrendName, direction_of, moves_clearly
from wearcast_plugins.degradation._path_likelihood import PathLikelihood


class GeneralPath(ParametricModel):
    """Each asset follows a smooth curve with coefficients of its own, and is read with noise.

    The typical asset wears by `coefficient` times the trend (Lu and Meeker, 1993). Under the trend
    `paris` the level grows at coefficient × level ** exponent, as a crack does. Assets differ in
    their speed at the age or level `pivot`, and in their growth, steepness or exponent: `spread`
    and `shape_spread` are the standard deviations of the logarithms. The mean speed over a time t
    deviates from the curve's by a share `wander` / √t. `noise` is the standard deviation of a
    reading.

    Source: Lu and Meeker (1993).

    A fit estimates `wander` and `noise` from one asset, `spread` from two, and `shape_spread` from
    five. Many pivots fit alike, so it keeps `pivot` near the readings. Under `paris`, levels must
    grow away from zero, and a fit looks within exponents of 0.5 to 5, which is Paris's m from 1 to
    10.
    """

    name = "general-path"
    examples = ({"trend": "flexible"}, {"trend": "paris"})

    trend: Annotated[str, TrendName(("paris", "auto"))] = Field(
        default="auto",
        description="the shape of the curves. flexible joins power and exponential, and may also "
        "slow down; paris grows with the level, not with age; auto weighs them all by the readings",
    )
    direction: Direction | None = Field(
        default=None, description="whether the level rises or falls; left out, the data decide"
    )

    @classmethod
    def candidate(cls, paths: wc.Paths) -> Self | None:
        moved = paths.increments.change.any()
        return cls(direction=direction_of(paths)) if moved and moves_clearly(paths) else None

    def example_params(self) -> dict[str, Any]:
        by_level = self._likelihood.by_level
        curve = {"coefficient": 0.2, "exponent": 1.1} if by_level else super().example_params()
        return curve | {"wander": 0.1, "spread": 0.2, "noise": 0.05}

    def _new_likelihood(self) -> PathLikelihood:
        return PathLikelihood(self, self.direction)
