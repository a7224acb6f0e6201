"""Writes the modules by which editors and notebooks complete the built-in plugins' options."""

import json
import textwrap
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Literal, Union, get_args, get_origin

import wearcast as wc

FOLDER = Path(__file__).resolve().parents[1] / "framework/wearcast/registry"
#: For each function that looks a plugin up, what it gives.
RESULTS = {
    "degradation": "DegradationModel",
    "threshold": "Threshold",
    "erosion": "ErosionModel",
    "policy": "MaintenancePolicy",
    "indicator": "HealthIndicator",
}
HEAD = '"""{} Written by `make generated`: do not edit."""\n\n# fmt: off\n'
IMPORTS = """from typing import Any, Literal, overload

from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.erosion.base import ErosionModel
from wearcast.interfaces.indicator.base import HealthIndicator
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.threshold import Threshold
"""
_WIDTH = 100


def built_in(interface):
    return [e.plugin for e in wc.Registry().entries(interface) if e.provider == "wearcast"]


def hint(annotation):
    """The members of a type, as text. Whatever is not plain takes many forms, and is Any."""
    origin, inner = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return hint(inner[0])
    if origin in (Union, UnionType):
        members = list(dict.fromkeys(name for one in inner for name in hint(one)))
        return ["Any"] if "Any" in members else members
    if origin is Literal and all(isinstance(one, str) for one in inner):
        return [f"Literal[{', '.join(map(json.dumps, inner))}]"]
    # A number may be text with a unit.
    plain = {NoneType: ["None"], float: ["float", "str"]}
    return (plain | {kind: [kind.__name__] for kind in (int, bool, str)}).get(annotation, ["Any"])


def keywords(model):
    return [
        f"{field.alias or name}: {' | '.join(dict.fromkeys(hint(field.annotation)))}"
        + ("" if field.is_required() else " = ...")
        for name, field in model.model_fields.items()
    ]


def packed(items, indent):
    """Items with commas, as many to a line as fit."""
    lines = [""]
    for item in items:
        if lines[-1] and len(f"{indent}{lines[-1]} {item},") > _WIDTH:
            lines.append("")
        lines[-1] = f"{lines[-1]} {item},".lstrip()
    return "\n".join(indent + line for line in lines)


def function(name, parameters, result, summary):
    inner = "    "
    words = textwrap.fill(
        '"""{}"""'.format(summary.replace("\\", "").replace('"', "'")),
        _WIDTH,
        initial_indent=inner,
        subsequent_indent=inner,
    )
    return f"def {name}(\n{packed(parameters, inner)}\n) -> {result}:\n{words}\n"


def summary(documented):
    return " ".join(documented.__doc__.split("\n\n")[0].split())


def stub():
    parts = [HEAD.format("The options of each built-in plugin.") + "# ruff: noqa: E501\n" + IMPORTS]
    for interface, result in RESULTS.items():
        for plugin in built_in(interface):
            options = keywords(plugin)
            first = [f'name: Literal["{plugin.name}"]', "/", *["*"] * bool(options)]
            about = plugin.summary()
            parts.append("@overload\n" + function(interface, first + options, result, about))
        # Any other name is an outside plugin's, and a value may take a form that is not listed.
        anything, about = ["name: str", "/", "**options: Any"], summary(getattr(wc, interface))
        parts.append("@overload\n" + function(interface, anything, result, about))
    return "\n".join(parts)


def module():
    parts = [
        HEAD.format("The lookups, with the built-ins' options.")
        + "from wearcast.core.completion import offering\n"
        + f"from wearcast.registry.lookup import {', '.join(sorted(RESULTS))}\n"
    ]
    for interface in RESULTS:
        fields = (plugin.model_fields.items() for plugin in built_in(interface))
        names = sorted({field.alias or name for some in fields for name, field in some})
        listed = packed(map(json.dumps, names), "    ")
        parts.append(f"offering({interface}, (\n{listed}\n))")
    return "\n".join(parts) + "\n"


FILES = {"completed.pyi": stub, "completed.py": module}

if __name__ == "__main__":
    for name, text in FILES.items():
        (FOLDER / name).write_text(text(), "utf-8", newline="\n")
