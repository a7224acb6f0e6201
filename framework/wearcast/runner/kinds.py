"""Kinds of study, by the name that a study's `kind` gives."""

from collections.abc import Mapping
from typing import Any, cast

from wearcast.core.errors import OptionError, suggest
from wearcast.interfaces.study import Study
from wearcast.registry.registry import current_registry


def kinds() -> list[str]:
    return [entry.plugin.name for entry in current_registry().entries("study")]


def study_class(kind: Any) -> type[Study]:
    if kind not in (known := kinds()):
        problem = "is required" if kind is None else f"there is no kind of study named {kind!r}"
        raise OptionError("kind", f"{problem}. {suggest(kind or '', known)}")
    return cast(type[Study], current_registry().find("study", kind).plugin)


def parse(table: Mapping[str, Any]) -> Study:
    """The study that a table describes."""
    return study_class(table.get("kind"))(**{str(key): value for key, value in table.items()})
