"""Trends by name, as a model's option `trend` takes them."""

from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.errors import PluginError, suggest
from wearcast.interfaces.trend import Curve, Trend
from wearcast.registry.registry import current_registry

#: The name of the straight line, and the word for an average over trends.
LINEAR, AUTO = "linear", "auto"
#: Where an outside trend is tried on first use, and by what share of its rise it may be out.
_AGES, _ROUNDING = np.array([0.0, 1.0, 3.0, 6.0, 10.0]), 1e-3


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
    """An outside trend joins every `auto` unasked, so the commonest fault is refused here."""
    instance = trend()
    if not trend._kernel and _adds_up_wrongly(instance):
        raise PluginError(
            f"{trend.name}: the gains of two steps do not add up to that of both. For a curve f, "
            "gain should return f(age + elapsed) - f(age)"
        )
    return instance


def _adds_up_wrongly(trend: Trend) -> bool:
    curve = Curve(trend, {name: np.asarray(value) for name, value in trend.example_params.items()})
    try:
        steps = np.cumsum(curve.gain(_AGES[:-1], np.diff(_AGES)))
        whole = curve.gain(np.zeros_like(steps), _AGES[1:])
    except Exception:  # a formula that raises is reported where it is used
        return False
    return bool((np.abs(steps - whole) > _ROUNDING * whole.max()).any())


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
