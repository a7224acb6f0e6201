"""The page of built-in plugins, from what they say of themselves."""

import wearcast as wc
from tools import markdown
from wearcast.registry.catalogue import describe
from wearcast_plugins._materials import MATERIALS

TITLES = {
    "degradation": "Degradation models",
    "threshold": "Thresholds",
    "erosion": "Erosion, corrosion and wear",
    "policy": "Maintenance policies",
    "indicator": "Health indicators",
}
INTRODUCTION = """# Model catalogue

Every built-in plugin, with its options. A plain number is in the unit shown; text such as `"4 in"`
is converted. `wearcast plugins show NAME` prints the same for any installed plugin."""


def section(plugin, heading):
    options = [
        (
            f"`{option['name']}`" + (f" [{option['unit']}]" if option["unit"] else ""),
            markdown.default(option["default"], required=option["required"]),
            option["description"],
        )
        for option in plugin["options"]
    ]
    facts = (f"- {name}: {fact}".replace("*", r"\*") for name, fact in plugin["facts"].items())
    yield f"### {heading}"
    yield plugin["help"]
    yield markdown.table(["option", "default", "meaning"], options) if options else ""
    yield "\n".join(facts)


def conditions():
    rows = [(f"`{n}`", c.unit, c.description) for n, c in wc.ErosionModel.vocabulary.items()]
    yield "## Conditions"
    yield "The operating conditions that all models of erosion, corrosion and wear name alike."
    yield markdown.table(["name", "unit of a plain number", "meaning"], rows).replace("*", " ")


def materials():
    rows = [
        (f"`{name}`", m.behaviour + ", steel" * m.is_steel, f"{m.density:g}", f"{m.k:g}", m.n)
        for name, m in MATERIALS.items()
    ]
    yield "## Materials"
    yield (
        "The wall materials of DNV-RP-O501. Each loses k Vⁿ F(angle) kilograms to a kilogram of"
        " sand that strikes at V m/s. Letter case, `-` and `_` do not matter in a name."
    )
    yield markdown.table(["name", "behaviour", "density [kg/m³]", "k", "n"], rows)


def text():
    parts, seen = [INTRODUCTION], set()
    for interface, title in TITLES.items():
        entries = wc.Registry().entries(interface)
        plugins = {}
        for plugin in (describe(entry) for entry in entries if entry.provider == "wearcast"):
            name = plugin["name"]
            plugins[f"{name} ({interface})" if name in seen else name] = plugin
            seen.add(name)
        rows = [
            (f"[`{plugin['name']}`](#{markdown.anchor(heading)})", plugin["summary"])
            for heading, plugin in plugins.items()
        ]
        parts += [f"## {title}", markdown.table(["name", "what it is"], rows)]
        for heading, plugin in plugins.items():
            parts += section(plugin, heading)
    return markdown.page(*parts, *conditions(), *materials())
