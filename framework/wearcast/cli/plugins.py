"""The commands that work on plugins."""

import contextlib
import json
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from wearcast.cli.output import Json, examples_of, print_json, print_table, say, short
from wearcast.core.errors import InputError, suggest
from wearcast.registry.catalogue import describe, outline
from wearcast.registry.hookspecs import INTERFACES
from wearcast.registry.registry import Entry, current_registry, every_entry
from wearcast.report.page import Table
from wearcast.runner.schemas import schema
from wearcast.scaffold import new_package
from wearcast.scaffold.commands import next_steps

app = typer.Typer(
    no_args_is_help=True,
    help="Work with plugins.",
    epilog=examples_of("plugins list", "plugins show dnv-bend"),
)

Name = Annotated[str, typer.Argument(help="The plugin's name.")]
Interface = Annotated[
    str | None, typer.Option(metavar="NAME", help=f"One of: {', '.join(INTERFACES)}.")
]


def _named(name: str, interface: str | None) -> list[Entry]:
    """The plugins of this name: different interfaces may each have one."""
    registry = current_registry()
    entries = registry.entries(interface) if interface else every_entry(registry)
    found = [entry.plugin.interface for entry in entries if entry.plugin.name == name]
    if not found:
        hint = suggest(name, (entry.plugin.name for entry in entries))
        raise InputError(
            " ".join([f"there is no plugin named {name!r}. {hint}", *registry.problems])
        )
    return [registry.find(kind, name) for kind in found]


@app.command("list", epilog=examples_of("plugins list --interface erosion"))
def list_(interface: Interface = None, as_json: Json = False) -> None:
    """List the installed plugins."""
    registry = current_registry()
    entries = registry.entries(interface) if interface else every_entry(registry)
    plugins = [outline(entry) for entry in entries]
    if as_json:
        print_json({"plugins": plugins, "warnings": registry.problems})
        return
    keys = ["interface", "name", "provider", "summary"]
    print_table(Table(keys, [[plugin[key] for key in keys] for plugin in plugins]))
    for problem in registry.problems:
        say(f"Warning: {problem}", "yellow")


@app.command(epilog=examples_of("plugins show dnv-bend"))
def show(name: Name, interface: Interface = None, as_json: Json = False) -> None:
    """Show what a plugin does, and its options."""
    plugins = [describe(entry) for entry in _named(name, interface)]
    if as_json:
        print_json({"plugins": [p | {"schema": schema(p["interface"], name)} for p in plugins]})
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


@app.command(epilog=examples_of("plugins check dnv-bend"))
def check(name: Name, interface: Interface = None, as_json: Json = False) -> None:
    """Run the contract checks on a plugin. The exit status is 1 if any fails."""

    from wearcast.testing.contract import ContractError, checks, distinct

    results, problems = [], []
    with contextlib.redirect_stdout(sys.stderr):  # whatever the plugin prints
        for one in (one for entry in _named(name, interface) for one in checks(entry.plugin)):
            result = {"interface": one.plugin.interface, "check": one.name, "options": one.options}
            try:
                one()
            except ContractError as error:
                results.append(result | {"passed": False, "problem": str(error)})
                problems.append((one, str(error)))
            else:
                results.append(result | {"passed": True, "problem": None})
    if as_json:
        print_json({"name": name, "passed": not problems, "checks": results})
    else:
        for problem in (told := distinct(problems)):
            say(f"Failed: {problem}", "red")
        if len(told) < len(problems):
            say(f"The same faults failed {len(problems) - len(told)} more of the checks.")
        say(f"{name} passed {len(results) - len(problems)} of {len(results)} checks.")
    if problems:
        raise typer.Exit(1)


@app.command(epilog=examples_of("plugins new my-model --interface erosion --name my-model"))
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new folder for the package.")],
    interface: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of: {', '.join(INTERFACES)}.")
    ],
    name: Annotated[str, typer.Option("--name", metavar="NAME", help="Such as my-bend.")],
    as_json: Json = False,
) -> None:
    """Write a small installable package with a working plugin and its tests."""
    files = new_package(folder, interface, name)
    if as_json:
        print_json({"name": name, "interface": interface, "files": files})
        return
    say(f"Wrote {short(folder)}. Your model is in {short(files[0])}. Next:")
    for line in next_steps(folder, name):
        say(line)


def _default(option: dict[str, Any]) -> str:
    if option["required"]:
        return "required"
    return "" if option["default"] is None else json.dumps(option["default"])
