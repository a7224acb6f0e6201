"""What a fit's readings were measured in, so that new readings of another kind are noticed."""

from typing import NamedTuple

import numpy as np

from wearcast.core import units
from wearcast.core.errors import InputError
from wearcast.core.severity import serious_warning
from wearcast.data.direction import movement
from wearcast.data.paths import Paths


class FittedTo(NamedTuple):
    """None stands for what the readings did not state. Files keep these names for good."""

    time_unit: str | None
    level_unit: str | None
    #: "rising" for a header such as Loss, and "falling" for one such as Thickness.
    worsens_by: str | None
    #: Whether age was stated, rather than counted from each asset's first reading.
    true_ages: bool

    @classmethod
    def of(cls, paths: Paths) -> "FittedTo":
        late = paths.origin is None and bool(np.any(paths.first()[0] > 0))
        stated = (paths.source.get(key) or None for key in ("value_unit", "worsens_by"))
        unit, worsens_by = (text and str(text) for text in stated)
        return cls(paths.time_unit, unit, worsens_by, paths.age_is_known or late)

    def check(self, paths: Paths, direction: str | None) -> None:
        """Refuse readings that are plainly not of this kind. `direction` is the process's."""
        check_time_unit(paths, self.time_unit)
        unit, worsens_by = paths.source.get("value_unit"), paths.source.get("worsens_by")
        if unit and self.level_unit and units.differ(unit, self.level_unit):
            raise InputError(
                f"these readings are in {unit!r}, but the model was fitted to levels in "
                f"{self.level_unit!r}. Give the readings and the threshold in that unit"
            )
        if worsens_by and self.worsens_by == direction:
            check_direction(paths, direction, worsens_by)

    def doubts(self, paths: Paths, ages_matter: bool) -> list[str]:
        """Warnings on what had to be assumed of these readings."""
        found = []
        if self.time_unit and not paths.time_unit:
            found.append(
                f"These times have no unit, and were taken as the fit's {self.time_unit}s."
            )
        if paths.time_unit and not self.time_unit:
            found.append(f"The fit's times had no unit, and were taken as {paths.time_unit}s.")
        if ages_matter and self.true_ages and paths.origin is not None and not paths.age_is_known:
            found.append(
                serious_warning(
                    "The fit knew the assets' ages, but these count from each asset's first "
                    "reading. Unless it was new then, give in_service."
                )
            )
        return found


def check_time_unit(paths: Paths, fitted_in: str | None) -> None:
    if fitted_in and paths.time_unit not in (None, fitted_in):
        raise InputError(
            f"these readings count in {paths.time_unit}s, but the model was fitted in "
            f"{fitted_in}s. Give both the same time_unit"
        )


def check_direction(paths: Paths, direction: str | None, fails_by: str | None) -> None:
    """Refuse to call readings safe because a fit to other readings went the other way."""
    if direction is None or fails_by in (None, direction):
        return
    moved = movement(paths)
    if not (moved.clear and (moved.score > 0) == (direction == "rising")):
        raise InputError(
            f"the model was fitted to a {direction} level, but these readings fail by {fails_by}. "
            "Give the same measure as in the fit, such as wall or loss, or fit again"
        )
