"""Units of measure, converted at the edge. Inside wearcast, plain numbers are SI."""

import functools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.arrays import Array, as_floats
from wearcast.errors import InputError, suggest

if TYPE_CHECKING:
    import pint

SECONDS = {
    "second": 1.0,
    "minute": 60.0,
    "hour": 3600.0,
    "day": 86400.0,
    "week": 7 * 86400.0,
    "month": 365.25 * 86400 / 12,
    "year": 365.25 * 86400,
}
_TIME_SYMBOLS = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_TIME_SYMBOLS |= {"hrs": "hour", "d": "day", "y": "year", "yr": "year", "a": "year"}

# A standard volume is an amount of gas, so it has a dimension of its own and never passes for m3.
# Sm3 is at 15 °C and 1 atm, Nm3 at 0 °C and 1 atm, scf at 60 °F and 14.696 psi.
_DEFINITIONS = [
    "standard_cubic_meter = [standard_volume] = Sm3",
    "normal_cubic_meter = 288.15 / 273.15 * Sm3 = Nm3",
    "standard_cubic_foot = 0.028316846592 * 288.15 / (519.67 / 1.8) * Sm3 = scf",
    "Mscf = 1e3 * scf",
    "MMscf = 1e6 * scf",
    "stock_tank_barrel = 0.158987294928 * Sm3 = stb",
    "bara = bar",
    "psia = psi",
    "barg = 1e5 * pascal; offset: 101325",
    "psig = 6894.757293168361 * pascal; offset: 101325",
    "kPag = 1e3 * pascal; offset: 101325",
    "Cv = [flow_coefficient]",
    "Kv = 1.1560992283536566 * Cv",
    # pint's own bbl is the 31.5-gallon barrel.
    "@alias oil_barrel = bbl",
]
_NUMBER_AND_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.S)
_NAME = r"(?:[^\W\d]|[%°])[\w°]*"
_FACTOR = rf"\(?(?:1|{_NAME})\)?(?:(?:\^|\*\*)-?\d(?:\.\d+)?)?\)?"
_EXPRESSION = re.compile(rf"{_FACTOR}(?:(?: ?[*/·.] ?| ){_FACTOR}){{0,7}}")


@functools.cache
def _registry() -> "pint.UnitRegistry[Any]":
    import pint

    registry: pint.UnitRegistry[Any] = pint.UnitRegistry(on_redefinition="ignore")
    for definition in _DEFINITIONS:
        registry.define(definition)
    return registry


@functools.lru_cache(maxsize=512)
def _unit(text: str) -> Any:
    registry = _registry()
    spelled = text.strip().replace("³", "3").replace("²", "2").replace("°", "deg")
    if len(spelled) > 60 or (spelled and not _EXPRESSION.fullmatch(spelled)):
        raise InputError(f"{text!r:.70} is not a unit")
    spelled = re.sub(r"\b([cdmk]?m|ft|in|s)([23])\b", r"\1**\2", spelled)
    try:
        return registry.parse_units(re.sub(r"\bbbl\b", "oil_barrel", spelled))
    except Exception:  # pint's parser raises errors of many kinds
        raise InputError(f"{text!r} is not a known unit") from None


def convert(values: Any, unit: str, to: str) -> Array:
    """Numbers in `unit`, as numbers in `to`. Gaps (NaN) stay gaps."""
    numbers = np.asarray(values, dtype=np.float64)
    if unit == to:
        return numbers
    source, target = _unit(unit), _unit(to)
    try:
        return np.asarray(_registry().convert(numbers, source, target), dtype=np.float64)
    except TypeError:
        raise InputError(f"{unit!r} cannot be converted to {to or 'a plain number'!r}") from None


def split(text: str) -> tuple[float, str]:
    """`"5 in"` as `(5.0, "in")`."""
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) <= 200 else None
    if not match or re.match(r",\d", match[2]):
        raise InputError(f"{text!r:.70} is not a number with a unit, such as '2.5 in'")
    return float(match[1]), match[2]


def quantity(value: Any, unit: str, name: str = "the value") -> Array:
    """`value` in `unit`. Numbers are taken to be in it; strings such as `"5 in"` are converted."""
    if isinstance(value, str):
        number, given = split(value)
        return convert(number, given or unit, unit)
    if isinstance(value, list | tuple) and any(isinstance(item, str) for item in value):
        return np.array([quantity(item, unit, name) for item in value])
    return as_floats(value, name)


def time_unit_named(text: str) -> str:
    """The full name of a unit of time: `h`, `hours` and `Hour` are all `hour`."""
    word = text.strip().casefold()
    word = _TIME_SYMBOLS.get(word, word.removesuffix("s"))
    if word not in SECONDS:
        raise InputError(f"{text!r} is not a unit of time. {suggest(text, SECONDS)}")
    return word


def duration(value: float | str, time_unit: str | None) -> float:
    """A time in the data's own unit. One such as `"2 year"` needs that unit to be known."""
    number, unit = split(value) if isinstance(value, str) else (float(value), "")
    if not unit:
        return number
    if time_unit is None:
        raise InputError(f"{value!r} has a unit, but the data's times have none: set time_unit")
    return number * SECONDS[time_unit_named(unit)] / SECONDS[time_unit_named(time_unit)]


@dataclass(frozen=True)
class In:
    """Marks an option's unit, so that it takes strings too: `Annotated[float, In("m")]`."""

    unit: str

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        schema = handler(kind)
        return core_schema.no_info_before_validator_function(
            self._read,
            schema,
            json_schema_input_schema=core_schema.union_schema([schema, core_schema.str_schema()]),
        )

    def _read(self, value: Any) -> Any:
        return float(quantity(value, self.unit)) if isinstance(value, str) else value
