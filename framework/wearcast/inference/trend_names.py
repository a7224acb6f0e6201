"""Trends by name, as a model's option `trend` takes them."""

from dataclasses import dataclass
from functools import cache
from typing import Any, cast

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.errors import suggest
from wearcast.interfaces.trend import Trend
from wearcast.registry.registry import current_registry

#: The name of the straight line, and the word for an average over trends.
LINEAR, AUTO = "linear", "auto"


def installed_trends() -> list[type[Trend]]:
    """Every trend, the straight line first, and then those of fewer parameters."""
    found = [cast(type[Trend], entry.plugin) for entry in current_registry().entries("trend")]
    return sorted(found, key=lambda trend: (trend.name != LINEAR, len(trend.parameters)))


def is_built_in(name: str) -> bool:
    """Whether no outside package offers a trend of this name."""
    entries = current_registry().entries("trend")
    return all(entry.provider == "wearcast" for entry in entries if entry.plugin.name == name)


def trend_named(name: str) -> Trend:
    return _instance(current_registry().find("trend", name).plugin)


@cache
def _instance(trend: type[Trend]) -> Trend:
    return trend()


@dataclass(frozen=True)
class TrendName:
    """Marks an option that names an installed trend, or one of `others`."""

    others: tuple[str, ...]

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_after_validator_function(self._known, handler(kind))

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: Any) -> dict[str, Any]:
        return {**handler(schema), "enum": self._choices()}

    def _choices(self) -> list[str]:
        return [*(trend.name for trend in installed_trends()), *self.others]

    def _known(self, name: str) -> str:
        if name not in (choices := self._choices()):
            hint = suggest(name, choices)
            raise ValueError(
                f"should be {', '.join(map(repr, choices[:-1]))} or {choices[-1]!r}, not "
                f"{name!r:.60}{f'. {hint}' if hint.startswith('Did') else ''}"
            )
        return name
