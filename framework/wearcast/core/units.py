"""Units of measure, converted at the edge. Inside wearcast, plain numbers are SI."""

import contextlib
import functools
import itertools
import re
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.arrays import Array, as_floats
from wearcast.core.errors import InputError, suggest
from wearcast.core.spellings import respelled, tidied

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
_TIME_SYMBOLS = {"s": "second", "min": "minute", "a": "year"}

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
    "mbara = mbar",
    "kPaa = kPa",
    "MPaa = MPa",
    "mbarg = 1e2 * pascal; offset: 101325",
    "kPag = 1e3 * pascal; offset: 101325",
    "MPag = 1e6 * pascal; offset: 101325",
    "kgcm2 = kgf / cm ** 2 = kgcm2a",
    "kgcm2g = 98066.5 * pascal; offset: 101325",
    "ppb = 1e-9",
    "Cv = [flow_coefficient]",
    "Kv = 1.1560992283536566 * Cv",
    # pint's own bbl is the 31.5-gallon barrel.
    "@alias oil_barrel = bbl",
]
_PRESSURE = r"m?bar|psi|[kM]Pa|kgcm2"
# Enough to tell a unit from a word without loading pint.
_COMMON = re.compile(
    r"(?:[kmμucdnMG]?(?:m|g|s|l|Pa|N|W|V|A|Hz)|k?[SN]m|MSm|in|ft|thou|t|lb|K|gallon|oil_barrel|stb"
    rf"|(?:{_PRESSURE})[ga]?|deg[CF]?|%|pp[mb][vw]?|dB|turn|cP|cSt|Cv|Kv|M*scf|[SNsn]l"
    r"|min|hour|day|week|month|year|(?<=/)a)(?:\^?-?\d)?"
)
# These keep Pint's meaning where only that fits: siemens in S/m, molar in M, knots in kt.
_ALSO_PINTS = re.compile(r"\b(?:[mμunpk]?[A-Z]|k[nt]|cps|cd)\b")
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
def _meanings(text: str) -> tuple[Any, ...]:
    """What a unit may stand for, the trade's meaning first. The others serve where it cannot."""
    spelled = respelled(text[:100])
    if len(text) > 60 or (spelled and not _EXPRESSION.fullmatch(re.sub("[()]", "", spelled))):
        raise InputError(f"{text!r:.70} is not a unit")
    as_force = re.sub(r"^(kg|lb)(?=/(?:cm|mm|in|ft)2$)", r"\1f", spelled)
    literal = tidied(text)
    literal = literal if _ALSO_PINTS.search(literal) and _EXPRESSION.fullmatch(literal) else spelled
    found = []
    for form in dict.fromkeys([spelled, as_force, literal]):
        form = re.sub(r"\b([cdmku]?m|ft|in|s)([23])\b", r"(\1**\2)", form)
        try:
            found.append(_registry().parse_units(form))
        except Exception:  # pint's parser raises errors of many kinds
            if not found:
                raise InputError(f"{text!r} is not a known unit") from None
    return tuple(found)


def _pair(unit: str, to: str) -> tuple[Any, Any]:
    """The first meanings of the two that are of one kind."""
    for source, target in itertools.product(_meanings(unit), _meanings(to)[:2]):
        # To pint, degrees and percent are both plain numbers.
        angle = {str(source), str(target)} == {"degree", "percent"}
        if source.dimensionality == target.dimensionality and not angle:
            return source, target
    raise InputError(f"{unit!r} cannot be converted to {to or 'a plain number'!r}")


def _turns(source: Any, target: Any) -> float:
    """The factor by which a cycle counts as 1 where the other unit has no angle. Pint has 2π."""
    if source.dimensionless and "turn" not in f"{source} {target}":
        return 1.0
    powers: list[dict[str, Any]] = [
        dict(_registry().Quantity(1, _registry().get_root_units(unit)[1]).unit_items())
        for unit in (source, target)
    ]
    return float((2 * np.pi) ** (powers[1].get("radian", 0) - powers[0].get("radian", 0)))


def convert(values: Any, unit: str, to: str) -> Array:
    """Numbers in `unit`, as numbers in `to`. Gaps (NaN) stay gaps."""
    numbers = np.asarray(values, dtype=np.float64)
    if unit == to:
        return numbers
    source, target = _pair(unit, to)
    try:
        converted = _registry().convert(numbers, source, target) * _turns(source, target)
    except TypeError:
        raise InputError(f"{unit!r} cannot be converted to {to or 'a plain number'!r}") from None
    return np.asarray(converted, dtype=np.float64)


def in_words(unit: str) -> str:
    """A unit spelled out, as it is understood: `mt/yr` is `metric ton / year`."""
    if is_time_unit(unit):  # without the time that it takes to load pint
        return time_unit_named(unit)
    words = str(_meanings(unit)[0]).replace("_", " ").replace(" ** ", "^")
    return words.replace("turn", "cycle").replace("kgcm2", "kgf/cm2")


def is_unit(text: str) -> bool:
    """Whether text is any known unit."""
    try:
        _meanings(text)
    except InputError:
        return False
    return True


def convertible(unit: str, to: str) -> bool:
    """Whether both are known units of one kind."""
    try:
        convert(1.0, unit, to)
    except InputError:
        return False
    return True


def differ(unit: str, other: str) -> bool:
    """Whether both are known units, and contradict each other. `barg` does not contradict `bar`."""
    if unit == other or not (looks_like_unit(unit) and looks_like_unit(other)):
        return False
    if not convertible(unit, other):
        return True
    zero, one = convert([0, 1], unit, other)
    unstated = convertible(unit, "Pa") and not (pressure_datum(unit) and pressure_datum(other))
    return bool(abs(one - zero - 1) > 1e-9 or (abs(zero) > 1e-9 and not unstated))


def _spelled(text: str) -> str:
    """As `respelled`, for those who ask about text that may be no unit at all."""
    with contextlib.suppress(InputError):
        return respelled(text[:100])
    return text


def pressure_datum(unit: str) -> Literal["gauge", "absolute"] | None:
    """What a unit of pressure says of its zero: `barg` and `bara` say it, `bar` does not."""
    match = re.fullmatch(rf"(?:{_PRESSURE})([ga])", _spelled(unit))
    return None if not match else "gauge" if match[1] == "g" else "absolute"


@functools.lru_cache(maxsize=4096)
def looks_like_unit(text: str) -> bool:
    """Whether text is one of the units common in this field, or stands in square brackets."""
    if len(text) > 30:
        return False
    if re.fullmatch(r"\[.*\]|[-–]|(?i:[ymd]{2,4}([-/.])[ymd]{2,3}\1[ymd]{2,4}).*", text):
        return True
    text = re.sub(r"^\((.*)\)$", r"\1", text)
    if text in ("D", "G", "H", "S", "T", "Y", "c", "f", '"'):  # more often names, or ditto
        return False
    spelled = re.sub("[()]", "", _spelled(text)).removeprefix("1/")
    factors = re.finditer(r"[^/*·]+", spelled)
    return bool(spelled) and all(_COMMON.fullmatch(spelled, *part.span()) for part in factors)


def is_time_unit(text: str) -> bool:
    """Whether `time_unit_named` knows it."""
    return _time_word(text) in SECONDS


def _time_word(text: str) -> str:
    word = _spelled(text)
    return _TIME_SYMBOLS.get(word, word)


def seconds_in(unit: str) -> float | None:
    """The length of any unit of time, `ms` included. None for a unit of another kind."""
    if is_time_unit(unit):
        return SECONDS[_time_word(unit)]
    return (
        float(convert(1, unit, "s")) if looks_like_unit(unit) and convertible(unit, "s") else None
    )


def is_wear_rate(unit: str) -> bool:
    """Whether it is a length, a mass per area or a percentage in an hour or more, as mm/y is."""
    *parts, period = re.sub("[()]", "", _spelled(unit)).replace(" year^-1", "/year").split("/")
    amount = "/".join(parts)
    worn = re.fullmatch(r"[mcun]m|in|thou|%|[mk]?g/[cdm]?m2", amount)
    slow = re.fullmatch(r"[mcun]?m|ft", amount) and _time_word(period) in ("month", "year")
    return bool(slow or (worn and (period == "turn" or SECONDS.get(_time_word(period), 0) >= 3600)))


def split(text: str) -> tuple[float, str]:
    """`"5 in"` as `(5.0, "in")`."""
    match = _NUMBER_AND_UNIT.fullmatch(text) if len(text) <= 200 else None
    if not match or re.match(r",\d", match[2]) or np.isinf(float(match[1])):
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
    if (word := _time_word(text)) not in SECONDS:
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
    """Marks an option's unit, so that it takes strings too: `Annotated[float, In("m")]`.

    Args:
        unit: The unit of plain numbers, to which text such as `"4 in"` is converted.
    """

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
