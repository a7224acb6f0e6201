"""The quantities that a system study names, and the standard conditions that some may be at."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import VOCABULARY, convert, split, suggest

#: SI arrays by name. Each broadcasts to (cases, steps of the profile).
Values = dict[str, wc.Array]
Known = Mapping[str, wc.Condition]

STANDARD_PRESSURE, STANDARD_TEMPERATURE = 101325.0, 288.15

FLOWS = {
    "liquid_flow": wc.Condition("m3/s", "volume flow of oil and water", ge=0),
    "gas_flow": wc.Condition("m3/s", "volume flow of free gas", ge=0),
}
#: What adds up at a junction, and scales with the production.
AMOUNTS = (*FLOWS, "sand_rate")
VALVE = {
    "opening": wc.Condition("%", "valve travel", ge=0, le=100),
    "outlet_pressure": wc.Condition("Pa", "absolute pressure after the valve", ge=1000),
}
_PROPERTIES = {
    "compressibility": wc.Condition("", "the gas's Z at line conditions", gt=0, le=3),
    "formation_volume_factor": wc.Condition("", "liquid volume in the line over standard", gt=0),
    "heat_capacity_ratio": wc.Condition("", "of the gas", ge=1, le=3),
    "vapour_pressure": wc.Condition("Pa", "of the liquid", ge=0),
    "critical_pressure": wc.Condition("Pa", "of the liquid", gt=0),
}
#: A unit that fits one of these marks the key's value as standard. It is then held as standard_KEY.
_STANDARD = {
    "liquid_flow": wc.Condition("Sm3/s", "standard volume flow of oil and water", ge=0),
    "gas_flow": wc.Condition("Sm3/s", "standard volume flow of gas", ge=0),
    "gas_density": wc.Condition("kg/Sm3", "density of the gas at standard conditions", gt=0),
}
#: What the flows decide, so that only a single component can be told otherwise.
DERIVED = ("velocity", "liquid_velocity", "gas_velocity", "density", "viscosity")
#: What describes the stream as a whole, so that no single component can be told otherwise.
_OF_THE_STREAM = {*FLOWS, *_PROPERTIES}


def known_to(models: Iterable[wc.ErosionModel]) -> dict[str, wc.Condition]:
    """The shared conditions, and those that these models add."""
    known = {**VOCABULARY, **FLOWS, **VALVE, **_PROPERTIES}
    for model in models:
        for name, condition in model.conditions().items():
            if (unit := known.setdefault(name, condition).unit) != condition.unit:
                raise wc.InputError(
                    f"{model.name} takes {name} in {condition.unit!r}, but elsewhere in this study "
                    f"it is in {unit!r}"
                )
    return known


def of_stream(known: Known) -> Known:
    """What a source, or the fluid, can be given."""
    return {name: known[name] for name in known if name not in (*DERIVED, *VALVE)}


def of_component(known: Known) -> Known:
    """What a component can be given."""
    return {name: known[name] for name in known if name not in _OF_THE_STREAM}


def meaning(key: str, unit: str | None, known: Known) -> tuple[str, wc.Condition]:
    """The name under which a value of `key` in this unit is held, and its limits."""
    if key not in known:
        if key in DERIVED:
            phases = "liquid_flow and gas_flow"
            phases = phases if "velocity" in key else f"liquid_{key} and gas_{key}"
            raise wc.OptionError(key, f"follows from the phases: give {phases}")
        if key in _OF_THE_STREAM:
            raise wc.OptionError(key, "belongs in a source, not in a component")
        raise wc.OptionError(key, f"unknown key. {suggest(key, known)}")
    if unit and key in _STANDARD and "liquid_flow" in known:
        try:
            convert(1.0, unit, _STANDARD[key].unit)
        except wc.InputError:
            return key, known[key]
        return f"standard_{key}", _STANDARD[key]
    return key, known[key]


def read(key: str, given: Any, known: Known) -> tuple[str, wc.Array]:
    """One number, or text such as "1e6 Sm3/d": the name to hold it under, and its value."""
    if isinstance(given, bool) or not isinstance(given, int | float | str):
        meaning(key, None, known)
        raise wc.OptionError(
            key, f"should be one number, not {given!r:.60}. What varies in time needs a profile"
        )
    try:
        unit = split(given)[1] if isinstance(given, str) else None
    except wc.InputError as error:
        meaning(key, None, known)
        raise wc.OptionError(key, str(error)) from None
    name, condition = meaning(key, unit, known)
    return name, np.reshape(condition.read(key, given), (1, 1))


def key_of(name: str) -> str:
    """The user's key for a value that is held under `name`."""
    key = name.removeprefix("standard_")
    return key if key in _STANDARD else name


def condition_of(name: str, known: Known) -> wc.Condition:
    return known[name] if key_of(name) == name else _STANDARD[key_of(name)]


def merged(*tables: Values) -> Values:
    """The values of all tables. A later one replaces an earlier, at whichever conditions."""
    by_key = {key_of(name): (name, value) for table in tables for name, value in table.items()}
    return dict(by_key.values())
