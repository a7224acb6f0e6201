"""A study's threshold whose levels are typed with a unit, such as "7 mm"."""

import contextlib
from collections.abc import Callable, Mapping
from typing import Any, NoReturn, Self

import numpy as np
from pydantic import Field

from wearcast.core import units
from wearcast.core.errors import InputError, OptionError
from wearcast.data.paths import Paths
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.study import Outcome
from wearcast.interfaces.threshold import Threshold
from wearcast.registry.lookup import ByName
from wearcast.registry.registry import current_registry


class TypedThreshold(Threshold):
    """Stands in until the unit of the readings is known. It gives no level before that."""

    #: With every level in the first of the units that were typed.
    nominal: Threshold
    #: The options that hold such levels, as they were typed.
    typed: dict[str, Any] = Field(repr=False)

    def cdf(self, level: Any) -> NoReturn:
        raise OptionError("threshold", "takes plain numbers here, in the unit of the levels")

    def ppf(self, probability: Any) -> NoReturn:
        self.cdf(probability)

    def replace(self, **changes: Any) -> Self:
        nominal = self.nominal.replace(**changes)
        return type(self)(nominal=nominal, typed=self.typed, direction=nominal.direction)

    def as_table(self) -> dict[str, Any]:
        return self.nominal.as_table() | self.typed

    def facing(self, paths: Paths) -> Any:
        if "value_unit" not in paths.source:
            self.cdf(0)
        return in_unit(self, paths.source["value_unit"], Outcome(), paths).facing(paths)


class WithUnits(ByName):
    """Marks a study's threshold. A number whose option has no unit may be typed with one."""

    def build(self, base: type[Plugin], given: Any) -> Plugin:
        typed = _typed_options(given, self.default) if isinstance(given, Mapping) else {}
        if not typed:
            return super().build(base, given)
        first = units.split(_texts(typed)[0])[1]
        nominal = super().build(base, {**given, **_converted(typed, first)})
        assert isinstance(nominal, Threshold)
        return TypedThreshold(nominal=nominal, typed=typed, direction=nominal.direction)

    def input_schema(self, base: type[Plugin], *, timed: bool = True, **beside: Any) -> Any:
        return super().input_schema(base, timed=True, **beside)


def in_unit(
    threshold: Threshold, unit: str | None, outcome: Outcome, paths: Paths | None = None
) -> Threshold:
    """The threshold in `unit`, that of the levels. `outcome` learns how it was understood."""
    if not isinstance(threshold, TypedThreshold):
        return threshold
    texts = _texts(threshold.typed)
    if unit is None:
        unit = units.split(texts[0])[1]
        if paths and np.abs(paths.value).max() <= 1 and units.in_words(unit) == "percent":
            raise OptionError(
                "threshold",
                "is in %, but the readings have no unit and may be fractions. Give their unit, or "
                "a plain number",
            )
        outcome.warnings.append(f"The levels have no unit, and were taken to be in {unit}.")
    try:
        converted = threshold.nominal.replace(**_converted(threshold.typed, unit))
    except OptionError as error:
        raise error.within("threshold") from None
    outcome.assumptions += [
        f"The threshold's {text!r} is {float(units.quantity(text, unit)):.6g} {unit}."
        for text in texts
    ]
    return converted


def typed_in(table: Mapping[str, Any], unit: str | None) -> dict[str, Any]:
    """A threshold's table, with each level that is typed with a unit as a number in `unit`."""
    typed = _typed_options(table, None)
    return {
        **table,
        **(_converted(typed, unit or units.split(_texts(typed)[0])[1]) if typed else {}),
    }


def _typed_options(given: Mapping[str, Any], default: str | None) -> dict[str, Any]:
    try:
        kind = current_registry().find("threshold", given.get("model", default)).plugin
    except (InputError, TypeError):
        return {}  # building it names the fault
    return {
        key: value
        for key, value in given.items()
        if key in kind.model_fields and _texts(value) and kind.unit_of(key) is None
        if not (isinstance(value, Mapping) and "column" in value)
        if "float" in str(kind.model_fields[key].annotation)
    }


def _has_unit(value: Any) -> bool:
    with contextlib.suppress(InputError):
        return isinstance(value, str) and bool(units.split(value)[1])
    return False


def _each(value: Any, change: Callable[[str], Any]) -> Any:
    if isinstance(value, Mapping):
        return {key: _each(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_each(item, change) for item in value]
    return change(value) if _has_unit(value) else value


def _texts(value: Any) -> list[str]:
    found: list[str] = []
    _each(value, found.append)
    return found


def _converted(typed: Mapping[str, Any], unit: str) -> dict[str, Any]:
    converted = {}
    for key, value in typed.items():

        def number(text: str, key: str = key) -> float:
            size, own = units.split(text)
            try:
                zero, level = units.convert([0, size], own, unit)
                units.in_words(own)  # an unknown unit is refused even if nothing is converted
            except InputError as error:
                whose = ", the unit of the levels" if "converted" in str(error) else ""
                raise OptionError(key, f"{error}{whose}") from None
            return float(level - zero if key == "sd" else level)  # a spread has no offset

        converted[key] = _each(value, number)
    return converted
