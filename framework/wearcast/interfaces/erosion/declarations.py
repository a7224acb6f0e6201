"""What follows from the class of a model, worked out once. `kind` is a class of `ErosionModel`."""

import functools
from collections.abc import Mapping
from typing import Any

from wearcast.core.errors import PluginError, suggest
from wearcast.interfaces.conditions import VOCABULARY, Condition, Formulas, parameters
from wearcast.interfaces.erosion.corrections import CORRECTIONS


@functools.lru_cache(maxsize=256)
def methods_of(kind: Any, ranged: tuple[str, ...]) -> frozenset[str]:
    """The methods of a class that work out a condition, or a quantity that has a range."""
    attributes = frozenset(name for base in kind.__mro__ for name in vars(base))
    return attributes.intersection([*VOCABULARY, *kind.own_conditions, *ranged])


@functools.lru_cache(maxsize=256)
def corrected_by(kind: Any) -> tuple[str, ...]:
    """The conditions of a model's `rate_corrections`."""
    for name in set(kind.rate_corrections) - set(CORRECTIONS):
        raise PluginError(f"{kind.name} names no known correction. {suggest(name, CORRECTIONS)}")
    return tuple(key for name in kind.rate_corrections for key in parameters(CORRECTIONS[name]))


def inherited_corrections(kind: Any) -> tuple[Any, ...]:
    """Those of its base class, but for any whose conditions a subclass deals with itself."""
    law = vars(kind).get(kind._law_name)
    own = {*kind.own_conditions, *(parameters(law) if callable(law) else ())}
    return tuple(
        name
        for name in kind.rate_corrections
        if name not in CORRECTIONS or own.isdisjoint(parameters(CORRECTIONS[name]))
    )


@functools.lru_cache(maxsize=256)
def conditions_of(
    kind: Any, inputs: tuple[str, ...], ranged: tuple[str, ...]
) -> Mapping[str, Condition]:
    known, options = {**VOCABULARY, **kind.own_conditions}, kind.model_fields
    formulas = Formulas({name: getattr(kind, name) for name in methods_of(kind, ranged)})
    wanted = (*inputs, *corrected_by(kind), *(key for key in ranged if key not in options))
    names = [older for name in wanted for older in formulas.ancestry(name)]
    for name in names:
        if name not in known and name not in formulas:
            raise PluginError(
                f"{kind.name} names {name!r}, which is neither in the shared vocabulary nor "
                f"in its own_conditions. {suggest(name, known)}"
            )
    return {name: known[name] for name in names if name in known}


@functools.lru_cache(maxsize=256)
def sizes_of(kind: Any) -> Mapping[str, str]:
    """The options that size a component, with their units. A length along a pipe is none."""
    units = {key: kind.unit_of(key) for key in kind.model_fields if not key.endswith("length")}
    return {key: unit for key, unit in units.items() if unit and unit in ("m", "m2")}
