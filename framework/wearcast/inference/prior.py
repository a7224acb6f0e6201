"""What an engineer knows of an asset's life before any reading."""

from collections.abc import Iterator
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from wearcast.core.errors import OptionError
from wearcast.core.options import Options
from wearcast.inference.increments import Steps
from wearcast.interfaces.conditions import Condition
from wearcast.interfaces.threshold import Direction


class Prior(Options):
    """How long a typical new asset takes to wear so far."""

    wear: float = Field(gt=0, description="a change in level, such as that from new to failed")
    life: tuple[float | str, float | str] = Field(
        description="the time expected for it: the ends of a range that holds it with 90 % "
        'probability, in the time unit of the data or as "10 year"'
    )
    direction: Direction | None = Field(
        default=None, description="whether the level rises or falls; left out, the data decide"
    )

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        if isinstance(self.life[0], str) != isinstance(self.life[1], str):
            raise OptionError("life", "should have a unit at both ends, or at neither")
        shortest, longest = self.ends("day")
        if not shortest < longest:
            raise OptionError("life", "should be a range, [shortest, longest]")
        return self

    def ends(self, time_unit: str | None) -> tuple[float, float]:
        """The range of the life, in the data's unit."""
        if time_unit is None and isinstance(self.life[0], str):
            raise OptionError("prior.life", "has a unit, but the data have none: set time_unit")
        time = Condition(time_unit or "", "", gt=0)
        return float(time.read("life", self.life[0])), float(time.read("life", self.life[1]))

    def conflicts(self, steps: Steps) -> Iterator[str]:
        """A warning if the readings' pace is ten times outside the range, as with a wrong unit."""
        if not len(steps):
            return
        unit = steps.paths.time_unit
        shortest, longest = self.ends(unit)
        time = float(steps.total(steps.length)[0])
        share = float(np.abs(np.bincount(steps.owner, steps.wear)).sum()) / self.wear
        slower = time > shortest / 2 and time > 10 * longest * share
        if slower or (share > 0.2 and time < shortest * share / 10):
            yield (
                f"The prior expects a change of {self.wear:g} to take {shortest:g} to {longest:g}"
                f"{f' {unit}s' if unit else ''}, but the readings move far "
                f"{'slower' if slower else 'faster'}. Check the prior and its units."
            )
