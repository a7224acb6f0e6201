"""A plugin in a component, from which it takes the sizes that it is not given itself."""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

import wearcast as wc
from wearcast.studies._shared import Plugin, suggest

#: Keys, and positions in lists, that lead to one option.
Path = tuple[str | int, ...]


class ComponentModel(NamedTuple):
    """`inherited` names the options that the plugin has from the component."""

    plugin: Any
    inherited: tuple[str, ...] = ()
    #: Of a mechanism: the study's own figure for the model's error.
    error_factor: float | None = None

    @classmethod
    def of(cls, base: type[Plugin], given: Any, sizes: Mapping[str, Any]) -> "ComponentModel":
        """The plugin that `given` stands for, with these sizes."""
        if isinstance(given, cls):
            stale = [key for key in given.inherited if getattr(given.plugin, key) != sizes[key]]
            changed = _resized(given.plugin, {key: sizes[key] for key in stale})
            return given._replace(plugin=changed)
        given = {"model": given} if isinstance(given, str) else given
        if not isinstance(given, Mapping):
            return cls(wc.ByName().build(base, given))
        try:
            options = wc.Registry.current().find(base.interface, given["model"]).plugin.model_fields
        except (wc.InputError, KeyError):
            options = {}  # `build` says what is wrong
        taken = {k: v for k, v in sizes.items() if v and k in options and k not in given}
        return cls(wc.ByName().build(base, {**given, **taken}), tuple(taken))

    def as_table(self) -> dict[str, Any]:
        """The table without what is inherited, so that it follows the component if that changes."""
        table = _without(self.plugin.as_table(), self.inherited)
        return table | ({} if self.error_factor is None else {"error_factor": self.error_factor})

    @classmethod
    def __get_pydantic_core_schema__(cls, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda bound: bound,
            json_schema_input_schema=core_schema.dict_schema(core_schema.str_schema()),
            serialization=core_schema.plain_serializer_function_ser_schema(cls.as_table),
        )


def _without(table: dict[str, Any], keys: Collection[str]) -> dict[str, Any]:
    """A plugin's table without these keys, also in the plugins to which it has handed them down."""
    rest = {key: value for key, value in table.items() if key not in keys}
    for name, part in rest.items():
        if isinstance(part, dict) and "model" in part:
            rest[name] = _without(
                part, [key for key in keys if key in part and part[key] == table[key]]
            )
    return rest


def _resized(plugin: Plugin, sizes: dict[str, Any]) -> Plugin:
    if not sizes:
        return plugin
    if parts := [key for key, value in plugin if isinstance(value, Plugin)]:
        table = _without(plugin.as_table(), sizes)
        sizes = sizes | {key: table[key] for key in parts}
    return plugin.replace(**sizes)


def value_at(holder: Any, path: Path) -> Any:
    """The option to which a path leads."""
    for step in path:
        holder = holder.plugin if isinstance(holder, ComponentModel) else holder
        if isinstance(step, int):
            if not (isinstance(holder, list | tuple) and 0 <= step < len(holder)):
                raise wc.InputError(f"there is no entry [{step + 1}].")
            holder = holder[step]
        else:
            keys = type(holder).model_fields if isinstance(holder, BaseModel) else {}
            if step not in keys:
                raise wc.InputError(f"there is no key {step!r}. {suggest(step, keys)}")
            holder = getattr(holder, step)
    return holder


def with_value(holder: Any, path: Path, value: Any) -> Any:
    """A copy of `holder`, validated anew, in which the option at `path` has this value."""
    if not path:
        return value
    if isinstance(holder, ComponentModel):
        inherited = tuple(other for other in holder.inherited if (other,) != path)
        return holder._replace(plugin=with_value(holder.plugin, path, value), inherited=inherited)
    step, changed = path[0], with_value(value_at(holder, path[:1]), path[1:], value)
    if isinstance(step, int):
        return (*holder[:step], changed, *holder[step + 1 :])
    if not isinstance(holder, wc.Options):
        raise wc.OptionError(step, "cannot be varied")
    return holder.replace(**{step: changed})
