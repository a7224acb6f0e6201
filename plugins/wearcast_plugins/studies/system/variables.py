"""One input of a study, by a name such as `well 1.sand_rate`, and scenarios in which it varies."""

import dataclasses
import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import Plugin, suggest
from wearcast_plugins.studies.system import quantities
from wearcast_plugins.studies.system.component_model import (
    ComponentModel,
    Path,
    value_at,
    with_value,
)
from wearcast_plugins.studies.system.network import FLUID
from wearcast_plugins.studies.system.quantities import Known, Values
from wearcast_plugins.studies.system.scenario import Scenario

#: A component's keys that lay out the study, as against those that hold a value.
_STRUCTURE = ("name", "inlets", "profile", "compare", "conditions")
_UNITS: dict[Path, str] = {
    ("diameter",): "m",
    ("wall",): "m",
    ("inclination",): "rad",
    ("minimum_wall",): "m",
    ("valve", "cv"): "Cv",
}


@dataclass(frozen=True)
class Variable(ABC):
    owner: str

    @abstractmethod
    def value(self, scenario: Scenario) -> Any:
        """As it stands: an array in `unit` if it is a number, and None if it is not given."""

    @abstractmethod
    def unit(self, scenario: Scenario) -> str: ...

    @abstractmethod
    def set(self, scenario: Scenario, given: Any) -> Scenario:
        """With one other value, as a study file would give it."""

    @abstractmethod
    def vary(self, scenario: Scenario, values: wc.Array) -> Scenario:
        """With a row of `values` for each case."""


@dataclass(frozen=True)
class _Held(Variable):
    """A flow, a condition or a valve's setting."""

    key: str
    known: Known

    def _found(self, scenario: Scenario) -> tuple[str, wc.Array | None]:
        is_source = self.owner in scenario.network.sources
        values = scenario.of_source(self.owner) if is_source else scenario.values[self.owner]
        name = next((name for name in values if quantities.key_of(name) == self.key), self.key)
        return name, values.get(name)

    def _with(self, scenario: Scenario, change: Values) -> Scenario:
        own = quantities.merged(scenario.values[self.owner], change)
        return dataclasses.replace(scenario, values=scenario.values | {self.owner: own})

    def value(self, scenario: Scenario) -> wc.Array | None:
        return self._found(scenario)[1]

    def unit(self, scenario: Scenario) -> str:
        return quantities.condition_of(self._found(scenario)[0], self.known).unit

    def set(self, scenario: Scenario, given: Any) -> Scenario:
        return self._with(scenario, dict([quantities.read(self.key, given, self.known)]))

    def vary(self, scenario: Scenario, values: wc.Array) -> Scenario:
        name = self._found(scenario)[0]
        for extreme in (values.min(), values.max()):
            quantities.condition_of(name, self.known).read(self.key, extreme)
        return self._with(scenario, {name: values})


@dataclass(frozen=True)
class _Option(Variable):
    """A key of a component, or of a table within it."""

    path: Path

    def _with(self, scenario: Scenario, values: Sequence[Any]) -> Scenario:
        old = scenario.variants[self.owner]
        new = [with_value(old[i % len(old)], self.path, v) for i, v in enumerate(values)]
        return dataclasses.replace(scenario, variants=scenario.variants | {self.owner: new})

    def value(self, scenario: Scenario) -> Any:
        found = [value_at(variant, self.path) for variant in scenario.variants[self.owner]]
        numeric = isinstance(found[0], int | float) and not isinstance(found[0], bool)
        return np.array(found, dtype=np.float64)[:, None] if numeric else found[0]

    def unit(self, scenario: Scenario) -> str:
        holder = value_at(scenario.variants[self.owner][0], self.path[:-1])
        holder = holder.plugin if isinstance(holder, ComponentModel) else holder
        if isinstance(holder, Plugin):
            return holder.unit_of(str(self.path[-1])) or ""
        return _UNITS.get(self.path, "")

    def set(self, scenario: Scenario, given: Any) -> Scenario:
        return self._with(scenario, [given])

    def vary(self, scenario: Scenario, values: wc.Array) -> Scenario:
        return self._with(scenario, values[:, 0].tolist())


def find(text: str, scenario: Scenario) -> Variable:
    """The input that `text` names: its owner's name, a dot, and its key there."""
    owners = [owner for owner in scenario.values if text.startswith(f"{owner}.")]
    if not owners:
        hint = suggest(text.partition(".")[0], scenario.values)
        raise wc.InputError(
            f"{text!r} should be the name of a source or a component, or 'fluid', then a dot and "
            f"a key, as in 'fluid.particle_diameter'. {hint}"
        )
    owner = max(owners, key=len)
    key = text[len(owner) + 1 :]
    if owner not in scenario.variants:
        known = quantities.of_stream(scenario.known)
        quantities.meaning(key, None, known)
        sources = scenario.network.sources
        overruled = [key in map(quantities.key_of, scenario.values[name]) for name in sources]
        if owner == FLUID and sources and all(overruled):
            raise wc.InputError(f"every source has its own {key}, so the fluid's has no effect")
        return _Held(owner, key, known)

    component, known = scenario.variants[owner][0], quantities.of_component(scenario.known)
    table, _, name = key.partition(".")
    if table == "valve" and name in quantities.VALVE:
        if name not in component.settings:
            raise wc.InputError(f"{owner!r} has no valve with an {name} to vary")
        return _Held(owner, name, known)
    if table == "conditions" and name and name not in quantities.VALVE:
        quantities.meaning(name, None, known)
        return _Held(owner, name, known)
    steps = re.findall(r"\[(\d{1,6})\]|([^.\[]+)", key)
    path = tuple(int(position) - 1 if position else word for position, word in steps)
    if not path or path[0] in _STRUCTURE:
        raise wc.InputError(f"{text!r} is not a value that can vary")
    try:
        value_at(component, path)
    except wc.InputError as error:
        raise wc.InputError(
            f"in {owner!r}, {error} A mechanism's option is named as in 'mechanisms[1].material', "
            "and a condition as in 'conditions.ph'"
        ) from None
    return _Option(owner, path)
