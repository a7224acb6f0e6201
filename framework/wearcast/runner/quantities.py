"""How each quantity that a study types with a unit was understood."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from wearcast.core import units
from wearcast.core.errors import InputError
from wearcast.report.html import QUANTITY
from wearcast.store.record import Run

_NAMES = {"title", "name", "label", "asset", "assets", "column", "file", "sheet", "table", "data"}


def recalled(run: Run) -> list[str]:
    """The lines of an earlier run, whose stored study has only the numbers."""
    return [line for line in run.assumptions if line.startswith(QUANTITY)]


def understood(given: Any, parsed: Any, key: str = "") -> Iterator[str]:
    """A line for each text in `given` that holds a quantity. `parsed` is the study's own table."""
    if isinstance(given, Mapping) and isinstance(parsed, Mapping):
        for name in given:
            if name in parsed and name not in _NAMES:
                yield from understood(given[name], parsed[name], f"{key}.{name}".lstrip("."))
    elif isinstance(given, list | tuple) and isinstance(parsed, list | tuple):
        for position, pair in enumerate(zip(given, parsed, strict=False), 1):
            yield from understood(*pair, f"{key}[{position}]")
    elif isinstance(given, str) and isinstance(parsed, str | float | int):
        with contextlib.suppress(InputError):
            number, unit = units.split(given)
            # Text that the study keeps as text may be a name, such as "1 A".
            if unit and (parsed != given or (units.looks_like_unit(unit) and unit != "A")):
                kept = "" if isinstance(parsed, str) else f", and used as {parsed:.6g}"
                meaning = f"{number:g} {units.in_words(unit)}"
                yield f"{QUANTITY}{key} = {given!r} was read as {meaning}{kept}."
