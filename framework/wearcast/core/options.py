"""The base of everything that a user configures: plugins, studies and their tables."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from wearcast.core.errors import OptionError, suggest


class Options(BaseModel):
    """A frozen set of options. An unknown key or a bad value raises `InputError`, by its name."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    def __init__(self, /, **options: Any) -> None:
        """Check the options.

        Args:
            **options: The fields of the class, by name.
        """
        try:
            super().__init__(**options)
        except ValidationError as error:
            raise _first_fault(error, options) from None

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return given
        known = {field.alias or key: field for key, field in cls.model_fields.items()}
        for key, value in given.items():
            if key not in known:
                if cls.model_config.get("extra") == "forbid":
                    raise OptionError(str(key), f"unknown key. {suggest(key, known)}")
            elif isinstance(value, bool) and known[key].annotation in _NUMBERS:
                raise OptionError(key, f"should be a number, not {str(value).lower()}")
        return {key: _plain(value) for key, value in given.items()}

    def replace(self, **changes: Any) -> Self:
        """A copy with other values for some options, validated anew.

        Args:
            **changes: The new values, by the names of the options.
        """
        return type(self)(**{key: getattr(self, key) for key in self.model_fields_set} | changes)


_NUMBERS = (float, int, float | None, int | None)


def _plain(value: Any) -> Any:
    numeric = isinstance(value, np.ndarray | np.generic) and value.dtype.kind in "biufU"
    return value.tolist() if numeric else value


def _first_fault(error: ValidationError, given: Mapping[str, Any]) -> OptionError:
    # A value that fits no member of a union fails once for each; our own message says the most.
    faults = error.errors()
    same_key = [fault for fault in faults if fault["loc"][:1] == faults[0]["loc"][:1]]
    fault = next((fault for fault in same_key if fault["type"] == "value_error"), faults[0])
    key = _dotted(fault, given)
    cause = fault.get("ctx", {}).get("error")
    if isinstance(cause, OptionError):
        return cause.within(key)
    if isinstance(cause, ValueError):
        return OptionError(key, str(cause))
    if fault["type"] == "missing":
        return OptionError(key, "is required")
    problem = "should be a table" if fault["type"] in ("model_type", "dict_type") else fault["msg"]
    problem = problem.removeprefix("Input ").split(", unable to parse")[0]
    message = f"{problem[0].lower()}{problem[1:]}, not {fault['input']!r:.60}"
    if fault["type"] == "literal_error" and isinstance(fault["input"], str):
        hint = suggest(fault["input"], fault["ctx"]["expected"].split("'")[1::2])
        message += f". {hint}" if hint.startswith("Did") else ""
    return OptionError(key, message)


def _dotted(fault: ErrorDetails, given: Any) -> str:
    """The fault's key as the user typed it, with list entries counted from 1: `source[2].name`."""
    key = ""
    for step in fault["loc"]:
        if isinstance(given, list | tuple) and isinstance(step, int):
            key, given = f"{key}[{step + 1}]", given[step] if step < len(given) else None
        elif isinstance(given, Mapping) and (step in given or fault["type"] == "missing"):
            key, given = f"{key}.{step}", given.get(step)
    return key.lstrip(".")
