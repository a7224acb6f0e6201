"""The quantities that a system study names, and the standard conditions that some may be at."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import (
    AGE,
    LATER,
    REPORTED,
    VOCABULARY,
    convert,
    reported_condition,
    split,
    suggest,
)

#: SI arrays by name. Each broadcasts to (cases, steps of the profile).
Values = dict[str, wc.Array]
Known = Mapping[str, wc.Condition]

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
#: What a field reports in place of line conditions. Each is held as reported_KEY.
_REPORTED = {
    **{key: one for key, one in REPORTED.items() if key.startswith(("oil", "water", "gas_grav"))},
    "black_oil": wc.Condition("", "whether gas dissolves in the oil", ge=0, le=1),
    "sand_ppm": wc.Condition("ppm", "sand by mass of the whole stream", ge=0, le=1e6),
    "sand_signal": wc.Condition("", "raw reading of an acoustic detector", ge=0),
    "sand_signal_zero": wc.Condition("", "its reading without sand", ge=0),
    "sand_signal_step": wc.Condition("", "its rise for 1 g/s of sand", gt=0),
    "sand_signal_exponent": wc.Condition("", "of its reading above zero", gt=0, le=10),
}
#: The keys by which a source gives a flow.
RATES = (*FLOWS, "oil_flow", "water_flow")
#: Keys that say the same thing. A source's own replaces the fluid's.
ALTERNATIVES = (
    ("sand_rate", "sand_ppm", "sand_signal"),
    ("gas_density", "gas_gravity"),
    ("oil_density", "oil_api"),
)
#: What the flows decide, so that only a single component can be told otherwise.
DERIVED = ("velocity", "liquid_velocity", "gas_velocity", "density", "viscosity")
#: What describes the stream as a whole, so that no single component can be told otherwise.
_OF_THE_STREAM = {*FLOWS, *_PROPERTIES}


def known_to(models: Iterable[wc.ErosionModel]) -> dict[str, wc.Condition]:
    """The shared conditions, and those that these models add. Theirs go before any later name."""
    known = {name: condition for name, condition in VOCABULARY.items() if name not in LATER}
    known |= {**FLOWS, **VALVE, **_PROPERTIES}
    for model in models:
        for name, condition in model.conditions().items():
            if condition is LATER.get(name):
                continue
            if (unit := known.setdefault(name, condition).unit) != condition.unit:
                raise wc.InputError(
                    f"{model.name} takes {name} in {condition.unit!r}, but elsewhere in this study "
                    f"it is in {unit!r}"
                )
    return known | {name: one for name, one in (LATER | _REPORTED).items() if name not in known}


def ages(known: Known) -> bool:
    """Whether these conditions hold the age, which the study advances with its time."""
    return known.get(AGE) is VOCABULARY[AGE]


def _is_reported(key: str, known: Known) -> bool:
    return key in _REPORTED and known.get(key) is _REPORTED[key]


def of_stream(known: Known) -> Known:
    """What a source, or the fluid, can be given."""
    own = (*DERIVED, *VALVE, *[AGE] * ages(known))
    return {name: known[name] for name in known if name not in own}


def of_component(known: Known) -> Known:
    """What a component can be given."""
    return {
        name: known[name]
        for name in known
        if name not in _OF_THE_STREAM and not _is_reported(name, known)
    }


def meaning(key: str, unit: str | None, known: Known) -> tuple[str, wc.Condition]:
    """The name under which a value of `key` in this unit is held, and its limits."""
    if key not in known:
        if key in DERIVED:
            phases = "liquid_flow and gas_flow"
            phases = phases if "velocity" in key else f"liquid_{key} and gas_{key}"
            raise wc.OptionError(key, f"follows from the phases: give {phases}")
        if key == AGE:
            raise wc.OptionError(key, "belongs in a component's conditions")
        if key in _OF_THE_STREAM or key in _REPORTED:
            raise wc.OptionError(key, "belongs in a source, not in a component")
        raise wc.OptionError(key, f"unknown key. {suggest(key, known)}")
    if _is_reported(key, known):
        return f"reported_{key}", reported_condition(key, unit) if key in REPORTED else known[key]
    if unit and key in _STANDARD and "liquid_flow" in known:
        try:
            convert(1.0, unit, _STANDARD[key].unit)
        except wc.InputError:
            return key, known[key]
        return f"standard_{key}", _STANDARD[key]
    return key, known[key]


def read(key: str, given: Any, known: Known) -> tuple[str, wc.Array]:
    """One number, or text such as "1e6 Sm3/d": the name to hold it under, and its value."""
    if key == "black_oil" and _is_reported(key, known):
        if not isinstance(given, bool):
            raise wc.OptionError(key, f"should be true or false, not {given!r:.60}")
        given = float(given)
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
    kind, _, key = name.partition("_")
    return key if key in {"standard": _STANDARD, "reported": _REPORTED}.get(kind, {}) else name


def condition_of(name: str, known: Known) -> wc.Condition:
    key = key_of(name)
    return _STANDARD[key] if key != name and key in _STANDARD else known[key]


def merged(*tables: Values) -> Values:
    """The values of all tables. A later one replaces an earlier, at whichever conditions."""
    found: Values = {}
    for table in tables:
        keys = {key_of(name) for name in table}
        keys = keys.union(*(group for group in ALTERNATIVES if keys.intersection(group)))
        found = {name: value for name, value in found.items() if key_of(name) not in keys} | table
    return found
