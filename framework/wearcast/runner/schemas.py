"""JSON Schema for studies and for plugins' options, from which a host can build its forms."""

import copy
from collections.abc import Iterator
from typing import Any

from wearcast.core.errors import InputError, suggest
from wearcast.registry.hookspecs import INTERFACES
from wearcast.registry.lookup import PLUGIN_TABLE
from wearcast.registry.registry import current_registry
from wearcast.runner.kinds import kinds, study_class

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
_COLUMN = {
    "type": "object",
    "properties": {"column": {"type": "string"}, "unit": {"type": "string"}},
    "required": ["column"],
    "additionalProperties": False,
}


def schema(kind: str, name: str | None = None, /) -> dict[str, Any]:
    """The JSON Schema of a kind of study, or of the options of the plugin `name` of an interface.

    A table that names a model is spelled out for every plugin that is installed. The schema checks
    keys and types; only a run checks units and how keys bear on one another.

    Args:
        kind: A kind of study, such as "prognosis"; or with `name`, an interface, such as "erosion".
        name: The plugin's name.
    """
    from pydantic.json_schema import models_json_schema

    registry = current_registry()
    if name is None and kind not in kinds():
        hint = "Name one of its plugins too." if kind in INTERFACES else suggest(kind, kinds())
        raise InputError(f"there is no kind of study named {kind!r}. {hint}")
    root = study_class(kind) if name is None else registry.find(kind, name).plugin
    plugins = [entry.plugin for entry in registry.entries()]
    models = dict.fromkeys([root, *plugins])
    places, whole = models_json_schema([(model, "validation") for model in models])
    parts = whole["$defs"]

    def part(model: Any) -> dict[str, Any]:
        found: dict[str, Any] = parts[places[model, "validation"]["$ref"].rpartition("/")[2]]
        return found

    def table(plugin: Any, mark: dict[str, Any]) -> dict[str, Any]:
        own = copy.deepcopy(part(plugin)) if mark["timed"] else part(plugin)
        for node in _nodes(own) if mark["timed"] else ():
            if node.get("type") == "number":
                node |= {"type": ["number", "string"], "pattern": r"^\s*[-+.\d]"}
        if mark["columns"]:
            maps = (
                node for node in _nodes(own) if isinstance(node.get("additionalProperties"), dict)
            )
            for node in list(maps):
                node["additionalProperties"] = {"anyOf": [node["additionalProperties"], _COLUMN]}
            own["properties"] = {
                key: {"anyOf": [value, _COLUMN]} for key, value in own["properties"].items()
            }
        keys = {"model": {"const": plugin.name}, **own["properties"], **mark["beside"]}
        required = own.get("required", []) + ([] if plugin.name == mark["default"] else ["model"])
        return own | {"properties": keys, "required": required}

    for node in list(_nodes(parts)):
        if mark := node.pop(PLUGIN_TABLE, None):
            key = "-".join([mark["interface"], "or", mark["default"] or "none", *mark["beside"]])
            key += "-columns" * mark["columns"]
            choices = [plugin for plugin in plugins if plugin.interface == mark["interface"]]
            names = {"enum": [plugin.name for plugin in choices]}
            parts[key] = {"anyOf": [names, *(table(plugin, mark) for plugin in choices)]}
            node.pop("anyOf", None)
            node["$ref"] = f"#/$defs/{key}"
    used: dict[str, Any] = {}
    pending = [part(root)]
    while pending:
        for node in _nodes(pending.pop()):
            if (key := node.get("$ref", "").removeprefix("#/$defs/")) and key not in used:
                pending.append(used.setdefault(key, parts[key]))
    return _DIALECT | part(root) | ({"$defs": used} if used else {})


def _nodes(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _nodes(item)
