"""Units of measure, converted at the edge. Inside wearcast, plain numbers are SI."""

import functools
import re
import unicodedata
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.arrays import Array, as_floats
from wearcast.core.errors import InputError, suggest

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
    "mbara = mbar",
    "kPaa = kPa",
    "MPaa = MPa",
    "mbarg = 1e2 * pascal; offset: 101325",
    "kPag = 1e3 * pascal; offset: 101325",
    "MPag = 1e6 * pascal; offset: 101325",
    "Cv = [flow_coefficient]",
    "Kv = 1.1560992283536566 * Cv",
    # pint's own bbl is the 31.5-gallon barrel.
    "@alias oil_barrel = bbl",
]
_PRESSURE = r"mbar|[bB]ar|BAR|psi|PSI|Psi|[kM]Pa"
_CAPITALS = re.compile(r"\b(?:M[23]?|MG|IN|L)\b|\bG(?=/)|(?<=/)[SH]\b")
_SPELLINGS: list[tuple[str, Any]] = [
    ("−", "-"),
    (r"(?i)^(?:°|deg(?:rees?)?[ ._]*)\s*([CF])$", lambda match: f"deg{match[1].upper()}"),
    (r"(?i)^(?:°|deg ?)K$", "K"),
    ("°", "deg"),
    # Headers come in capitals too. Nobody means a megametre or a megabar, but Mg may be a tonne.
    (r"(?i)\b(?:kg|[mcu]m|mbar[gad]?|ft|min|day|hour|year|ppm)\b", lambda match: match[0].lower()),
    (r"^[^a-z]*$", lambda whole: _CAPITALS.sub(lambda match: match[0].lower(), whole[0])),
    (r"\b(?:KPA|kpa|Kpa|KPa)([GAga]?)\b", lambda match: f"kPa{match[1].lower()}"),
    (r"\b(?:MPA|Mpa|mpa(?=[ga]?$))([GAga]?)$", lambda match: f"MPa{match[1].lower()}"),
    (r"(?i)^(?:bar|psi)(?=$|[ (]*[gad]\)?$)", lambda match: match[0].lower()),
    # To pint, the G of "bar G" is a gauss and the D of "mbar D" a debye.
    (rf"^({_PRESSURE}) ?\(?(?i:g|gauge)\)?$", r"\1g"),
    (rf"^({_PRESSURE}) ?\(?(?i:a|abs)\)?$", r"\1a"),
    (rf"^({_PRESSURE}) ?\(?(?i:d|diff)\)?$", r"\1"),
    (r"(?i)\b([sn])m\^?3\b", lambda match: f"{match[1].upper()}m3" if match[0] != "nm3" else "Nm3"),
    (r"(?i)\bam3\b", "m3"),
    (r"(?i)\b(m{0,2})scf(d?)\b", lambda m: f"{m[1].upper()}scf{'/day' if m[2] else ''}"),
    (r"(?i)\b(stb|bbl)\b", lambda match: match[0].lower()),
    (r"(?i)\bbarrels?\b", "bbl"),
    (r"(?i)^b[ow]?pd$", "bbl/day"),
    (r"/D$", "/day"),
    (r"/H$", "/hour"),
    (r"\b(?:hrs|Hrs|HRS)\b", "hour"),
    (r"(?<=/)y$", "year"),
    (r"^mpy$", "thou/year"),
    (r"\bmils?\b", "thou"),  # pint's mil is an angle
    (r"^pct$", "%"),
    (r"(?i)^(?:-|frac|fraction)$", "1"),
    (r"^([CF])$", r"deg\1"),
    (r"(?i)^([ck])v$", lambda match: match[0] if match[0] == "kV" else f"{match[1].upper()}v"),
]
# Enough to tell a unit from a word without loading pint.
_COMMON = re.compile(
    r"(?:[kmμucdnMG]?(?:m|g|s|l|Pa|bar|N|W|V|A|Hz)|[SN]m|in|inch(?:es)?|ft|mils?|thou|psi|t|lb|L|K"
    r"|(?:mbar|bar|psi|[kM]Pa)[ga]|deg[CF]?|%|percent|ppm[vw]?|dB|rpm|cP|Cv|Kv|M*scf|stb|bbl|[SNsn]l"
    r"|h|hr|d|y|yr|min|sec|(?:second|minute|hour|day|week|month|year|cycle|micron)s?)(?:\^?-?\d)?"
)
# M is a thousand in the oilfield and a million in SI; a ton is short, long or metric.
_AMBIGUOUS = re.compile(r"(?i)\b(?:m+(?:bbl|stb)|tons?)\b")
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


def _respelled(text: str) -> str:
    """A unit as plants write it, in the spelling that pint knows."""
    text = " ".join(unicodedata.normalize("NFKC", text.replace("º", "°")).split())
    for pattern, replacement in _SPELLINGS:
        text = re.sub(pattern, replacement, text)
    return text


@functools.lru_cache(maxsize=512)
def _unit(text: str) -> Any:
    registry = _registry()
    spelled = _respelled(text[:100])
    if len(text) > 60 or (spelled and not _EXPRESSION.fullmatch(spelled)):
        raise InputError(f"{text!r:.70} is not a unit")
    if doubtful := _AMBIGUOUS.search(spelled):
        raise InputError(f"{doubtful[0]!r} has several meanings. Use another unit")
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
        if {str(source), str(target)} == {"degree", "percent"}:
            raise TypeError(unit)  # to pint, both are plain numbers
        return np.asarray(_registry().convert(numbers, source, target), dtype=np.float64)
    except TypeError:
        raise InputError(f"{unit!r} cannot be converted to {to or 'a plain number'!r}") from None


def is_unit(text: str) -> bool:
    """Whether text is any known unit."""
    try:
        _unit(text)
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


def pressure_datum(unit: str) -> Literal["gauge", "absolute"] | None:
    """What a unit of pressure says of its zero: `barg` and `bara` say it, `bar` does not."""
    match = re.fullmatch(rf"(?:{_PRESSURE})([ga])", _respelled(unit))
    return None if not match else "gauge" if match[1] == "g" else "absolute"


@functools.lru_cache(maxsize=4096)
def looks_like_unit(text: str) -> bool:
    """Whether text is one of the units common in this field, or stands in square brackets."""
    if len(text) > 30:
        return False
    if re.fullmatch(r"\[.*\]|[-–]|(?i:[ymd]{2,4}([-/.])[ymd]{2,3}\1[ymd]{2,4}).*", text):
        return True
    factors = re.split("[/*·]", _respelled(re.sub(r"^\((.*)\)$", r"\1", text)).removeprefix("1/"))
    return all(map(_COMMON.fullmatch, factors))


def is_time_unit(text: str) -> bool:
    """Whether `time_unit_named` knows it."""
    return _time_word(text) in SECONDS


def _time_word(text: str) -> str:
    word = text.strip().casefold()
    return word if text == "A" else _TIME_SYMBOLS.get(word, word.removesuffix("s"))  # A: amperes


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
