"""Times such as "6 month" among options, which wait for the unit of time to be known."""

from collections.abc import Mapping
from typing import Any

from wearcast.core.errors import InputError, OptionError
from wearcast.core.units import duration, split, time_unit_named


def in_time_unit(value: Any, time_unit: str | None, key: str = "") -> Any:
    """`value`, with each time such as "6 month" in it as a number."""
    if isinstance(value, Mapping):
        inner = f"{key}." if key else ""
        return {name: in_time_unit(item, time_unit, inner + name) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [in_time_unit(item, time_unit, key) for item in value]
    if not holds_time(value):
        return value
    try:
        return duration(value, time_unit)
    except InputError as error:
        raise OptionError(key, str(error)) from None


def holds_time(value: Any) -> bool:
    """Whether it is, or holds, a number with a unit of time."""
    if isinstance(value, Mapping | list | tuple):
        return any(map(holds_time, value.values() if isinstance(value, Mapping) else value))
    try:
        return isinstance(value, str) and bool(time_unit_named(split(value)[1]))
    except InputError:
        return False
