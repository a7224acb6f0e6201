"""The software that a study's numbers come from."""

import contextlib
import inspect
import os
import platform
from collections.abc import Iterator
from importlib import metadata
from typing import Any

from pydantic import BaseModel

from wearcast.interfaces.plugin import Plugin
from wearcast.registry.hookspecs import BUNDLED, INTERFACES
from wearcast.registry.registry import current_registry

_PACKAGES = ("wearcast", "numpy", "scipy", "pydantic")


def plugins_in(value: Any, fits: Any = ()) -> list[type[Plugin]]:
    """The class of each plugin in a study, or in a list of plugins, at any depth.

    Outside plugins also count where only a name stands for them: as a model's trend, or as a
    member of an average among the snapshots `fits`.
    """
    instances = list(_instances(value))
    trends = (getattr(plugin, "trend", None) for plugin in instances)
    named = {("trend", name) for name in trends if isinstance(name, str)} | set(_members(fits))
    outside = (
        entry.plugin
        for interface in sorted({interface for interface, _ in named})
        for entry in current_registry().entries(interface)
        if entry.provider != "wearcast" and (interface, entry.plugin.name) in named
    )
    kinds = dict.fromkeys([*map(type, instances), *outside])
    return [kind for kind in kinds if hasattr(kind, "name")]  # a mere stand-in has none


def versions(plugins: list[type[Plugin]]) -> dict[str, Any]:
    """The `versions` of a run that used these plugins."""
    packages = {name: metadata.version(name) for name in _PACKAGES}
    registry = current_registry()
    interfaces = {plugin.interface for plugin in plugins} & INTERFACES.keys()
    entries = {entry.plugin: entry for name in interfaces for entry in registry.entries(name)}
    used = []
    for plugin in plugins:
        entry = entries.get(plugin)
        provider, version = (entry.provider, entry.version) if entry else (plugin.__module__, "")
        if plugin.interface in BUNDLED and provider == "wearcast":
            continue  # it is part of the package
        named = {"interface": plugin.interface, "name": plugin.name}
        used.append(named | {"provider": provider, "version": version})
    return {"packages": packages | {"python": platform.python_version()}, "plugins": used}


def edit_times(plugins: list[type[Plugin]]) -> list[int]:
    """When each plugin's source was last saved: its author edits it without a new version."""
    times = []
    for plugin in plugins:
        with contextlib.suppress(OSError, TypeError):
            times.append(os.stat(inspect.getfile(plugin)).st_mtime_ns)
    return times


def _members(value: Any) -> Iterator[tuple[str, str]]:
    """The interface and the name of each model and trend in snapshots of processes."""
    if isinstance(value, dict):
        if value.keys() >= {"form", "model", "options"}:
            yield "degradation", value["model"]
            if isinstance(trend := value["options"].get("trend"), str):
                yield "trend", trend
        value = list(value.values())
    if isinstance(value, list):
        for item in value:
            yield from _members(item)


def _instances(value: Any) -> Iterator[Plugin]:
    if isinstance(value, Plugin):
        yield value
    if isinstance(value, BaseModel):
        fields = type(value).model_fields  # a table in memory is too large to show, or to search
        value = [getattr(value, name) for name, field in fields.items() if field.repr]
    elif isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _instances(item)
