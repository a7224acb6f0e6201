"""The base of a model that is built around other models of the same component."""

from collections.abc import Mapping
from typing import Annotated, Any, Self, TypeAlias

from pydantic import model_validator

import wearcast as wc

Part: TypeAlias = Annotated[wc.ErosionModel, wc.ByName()]


class Wrapper(wc.ErosionModel):
    """Hands its own `diameter` down to each `Part` that has that option and leaves it open."""

    applies_to = {}

    @classmethod
    def part_keys(cls) -> list[str]:
        return [
            key for key, field in cls.model_fields.items() if field.annotation is wc.ErosionModel
        ]

    def parts(self) -> list[wc.ErosionModel]:
        return [getattr(self, key) for key in self.part_keys()]

    @model_validator(mode="before")
    @classmethod
    def _hand_down_the_diameter(cls, given: Any) -> Any:
        if not isinstance(given, Mapping) or given.get("diameter") is None:
            return given
        parts = {
            key: _sized(given[key], given["diameter"]) for key in cls.part_keys() if key in given
        }
        return {**given, **parts}

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        own = getattr(self, "diameter", None)
        for key, part in zip(self.part_keys(), self.parts(), strict=True):
            if part.consumes != self.consumes:
                raise wc.OptionError(
                    key, f"{part.name} takes no wall: it is a mechanism of its own"
                )
            if not part.gives_rate:
                raise wc.OptionError(key, f"{part.name} gives no rate")
            if own and abs((getattr(part, "diameter", None) or own) / own - 1) > 1e-9:
                raise wc.OptionError(f"{key}.diameter", "differs from diameter: give it only once")
        return self


def _sized(part: Any, diameter: Any) -> Any:
    table = {"model": part} if isinstance(part, str) else part
    if not isinstance(table, Mapping):
        return part
    sized = {"diameter": diameter, **table}
    try:
        return wc.ByName().build(wc.ErosionModel, sized)
    except wc.OptionError as error:
        # Built once more as the option's value, a faulty table is refused under its proper key.
        return table if error.key == "diameter" and "unknown key" in error.problem else sized
