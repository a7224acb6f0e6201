"""What a plugin says of itself, as plain data for help texts and the manual."""

import inspect
from typing import Any

from wearcast.registry.registry import Entry
from wearcast.store.record import plain


def outline(entry: Entry) -> dict[str, Any]:
    plugin = entry.plugin
    named = {"interface": plugin.interface, "name": plugin.name, "summary": plugin.summary()}
    return named | {"provider": entry.provider, "version": entry.version}


def describe(entry: Entry) -> dict[str, Any]:
    plugin = entry.plugin
    options = [
        {
            "name": field.alias or name,
            "required": field.is_required(),
            "default": None
            if field.is_required()
            else plain(field.get_default(call_default_factory=True)),
            "unit": plugin.unit_of(name),
            "description": field.description or "",
        }
        for name, field in plugin.model_fields.items()
    ]
    return outline(entry) | {
        "help": inspect.getdoc(plugin) or "",
        "facts": dict(plugin.facts()),
        "options": options,
    }
