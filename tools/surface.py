"""Adds what is public today to tests/surface.json. Nothing is ever taken from that list."""

import dataclasses
import inspect
import json
from pathlib import Path

import typer

import wearcast as wc
import wearcast.studies
import wearcast.testing
from tools import surface_results
from wearcast.cli import app
from wearcast.registry.hookspecs import INTERFACES
from wearcast.runner.kinds import kinds

LIST = Path(__file__).resolve().parents[1] / "tests/surface.json"
#: Underscored methods that the manual asks a plugin to override.
OVERRIDDEN = {f"Lifetime._{name}" for name in ("cdf", "sf", "pdf", "hazard", "ppf", "mean")}
#: Tables of keys in the study kit. Their keys are promised, and of their methods only these.
KEYS_ONLY = {
    "Column": (),
    "Source": (),
    "Readings": (),
    "Degradation": ("model", "params", "process"),
}


def parameters(function):
    return public(name for name in inspect.signature(function).parameters if name != "self")


def public(names):
    return [name for name in names if not name.startswith("_")]


def python(module, alias=None):
    for name in module.__all__:
        item, place = getattr(module, name), f"{alias or module.__name__}.{name}"
        yield place, parameters(item) if inspect.isfunction(item) else []
        if name in KEYS_ONLY:
            yield place, [*getattr(item, "model_fields", ()), *KEYS_ONLY[name]]
            continue
        if dataclasses.is_dataclass(item) and module is wearcast.studies:
            yield place, public(field.name for field in dataclasses.fields(item))
        for base in item.__mro__ if isinstance(item, type) else ():
            for key, member in vars(base).items() if base.__module__.startswith("wearcast") else ():
                overridden = f"{name}.{key}" in OVERRIDDEN
                if key == "__init__" or overridden or not key.startswith(("_", "model_")):
                    yield f"{place}.{key}", parameters(member) if inspect.isfunction(member) else []


def commands(command, place):
    yield (
        place,
        [flag for option in command.params for flag in (*option.opts, *option.secondary_opts)],
    )
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{place} {name}")


def study_keys(node, parts, place):
    """Tables that name a plugin are left to the plugins' own entries."""
    if "$ref" in node and "-or-" not in node["$ref"]:
        yield from study_keys(parts[node["$ref"].rpartition("/")[2]], parts, place)
    for inner in [*node.get("anyOf", []), node.get("items"), node.get("additionalProperties")]:
        if isinstance(inner, dict):
            yield from study_keys(inner, parts, place)
    if "properties" in node and "column" not in node["properties"]:
        yield place, list(node["properties"])
        for key, inner in node["properties"].items():
            yield from study_keys(inner, parts, f"{place}.{key}")


def surface():
    """For each public thing, its arguments, options, keys or flags."""
    plugins = wc.Registry().entries()  # first, as defining a policy names the terms of `optimize`
    found = [*python(wc), *python(wearcast.testing), *python(wc.sand, "wearcast.sand")]
    found += python(wearcast.studies)
    found += [("wearcast.__version__", [])] * hasattr(wc, "__version__")
    found += commands(typer.main.get_command(app), "command wearcast")
    found.append(("hooks", [hook for _, hook in INTERFACES.values()]))
    for entry in plugins:
        if entry.provider == "wearcast":
            plugin = entry.plugin
            found.append((f"plugin {plugin.interface} {plugin.name}", list(plugin.model_fields)))
    found.append(("trends", [entry.plugin.name for entry in wc.Registry().entries("trend")]))
    found += surface_results.entries()
    for kind in kinds():
        schema = wc.schema(kind)
        found += study_keys(schema, schema.get("$defs", {}), f"study {kind}")
    return merged(found)


def merged(entries):
    whole = {}
    for place, names in entries:
        whole[place] = list(dict.fromkeys([*whole.get(place, []), *names]))
    return whole


if __name__ == "__main__":
    promised = json.loads(LIST.read_text()) if LIST.exists() else {}
    whole = merged([*promised.items(), *surface().items()])
    rows = (f"{json.dumps(place)}: {json.dumps(whole[place])}" for place in sorted(whole))
    LIST.write_text("{\n" + ",\n".join(rows) + "\n}\n")
