"""The commands that work on plugins."""

import json
from typing import Annotated, Any

import typer

from wearcast.catalogue import describe, outline
from wearcast.cli.output import Json, print_json, print_table, say
from wearcast.errors import InputError, suggest
from wearcast.hookspecs import INTERFACES
from wearcast.registry import Entry, current_registry
from wearcast.report.page import Table

app = typer.Typer(no_args_is_help=True, help="Work with plugins.")

Name = Annotated[str, typer.Argument(help="The plugin's name.")]
Interface = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"One of: {', '.join(INTERFACES)}.")
]


def _named(name: str, interface: str | None) -> list[Entry]:
    """The plugins of this name: different interfaces may each have one."""
    registry = current_registry()
    entries = registry.entries(interface)
    found = [entry.plugin.interface for entry in entries if entry.plugin.name == name]
    if not found:
        hint = suggest(name, (entry.plugin.name for entry in entries))
        raise InputError(
            " ".join([f"there is no plugin named {name!r}. {hint}", *registry.problems])
        )
    return [registry.find(kind, name) for kind in found]


@app.command("list")
def list_(interface: Interface = None, as_json: Json = False) -> None:
    """List the installed plugins."""
    registry = current_registry()
    plugins = [outline(entry) for entry in registry.entries(interface)]
    if as_json:
        print_json({"plugins": plugins, "warnings": registry.problems})
        return
    keys = ["interface", "name", "provider", "summary"]
    print_table(Table(keys, [[plugin[key] for key in keys] for plugin in plugins]))
    for problem in registry.problems:
        say(f"Warning: {problem}", "yellow")


@app.command()
def show(name: Name, interface: Interface = None, as_json: Json = False) -> None:
    """Show what a plugin does, and its options."""
    plugins = [describe(entry) for entry in _named(name, interface)]
    if as_json:
        print_json({"plugins": plugins})
        return
    for plugin in plugins:
        say(
            f"{name} ({plugin['interface']}, from {plugin['provider']} {plugin['version']})", "bold"
        )
        for line in [*plugin["help"].splitlines(), ""]:
            say(line)
        for label, fact in plugin["facts"].items():
            say(f"{label}: {fact}")
        if plugin["options"]:
            rows = [
                [o["name"], _default(o), o["unit"] or "", o["description"]]
                for o in plugin["options"]
            ]
            print_table(Table(["option", "default", "unit", "meaning"], rows))
        say()


def _default(option: dict[str, Any]) -> str:
    if option["required"]:
        return "required"
    return "" if option["default"] is None else json.dumps(option["default"])
