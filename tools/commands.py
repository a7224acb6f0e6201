"""The page of commands and flags, from the command's own help."""

import inspect

import typer

from tools import markdown
from wearcast.cli import app

INTRODUCTION = """# Commands

Every command and flag. `--help` after a command prints the same, and `python -m wearcast` stands
for `wearcast` where that is not on the path. Bad input ends in one message and exit status 2."""


def prose(help_text):
    """Help text as Markdown. A paragraph marked with a backspace keeps its lines."""
    for paragraph in inspect.cleandoc(help_text or "").split("\n\n"):
        kept = paragraph.lstrip(" \n").startswith("\b")
        yield "```text\n" + paragraph.replace("\b", "").strip("\n") + "\n```" if kept else paragraph


def row(parameter):
    if parameter.param_type_name == "argument":
        names = [(parameter.metavar or parameter.name).upper()]
    else:
        value = "" if parameter.is_flag or parameter.count else f" {parameter.metavar or 'VALUE'}"
        names = [flag + value for flag in (*parameter.opts, *parameter.secondary_opts)]
    usual = parameter.default
    hidden = not usual or callable(usual)
    shown = None if hidden else usual if isinstance(usual, int | float) else str(usual)
    default = markdown.default(shown, required=parameter.required).replace('"', "")
    return ", ".join(f"`{name}`" for name in names), default, parameter.help or ""


def sections(command, name):
    rows = [row(p) for p in command.params if not getattr(p, "hidden", False)]
    yield f"## {name}"
    yield from prose(command.help)
    yield markdown.table(["argument", "default", "meaning"], rows) if rows else ""
    yield from prose(command.epilog)
    for word, inner in getattr(command, "commands", {}).items():
        if not inner.hidden:
            yield from sections(inner, f"{name} {word}")


def text():
    return markdown.page(INTRODUCTION, *sections(typer.main.get_command(app), "wearcast"))
