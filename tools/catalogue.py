"""Writes docs/catalogue.md from what the built-in plugins say of themselves."""

import json
from pathlib import Path

import wearcast as wc
from wearcast.registry.catalogue import describe

PAGE = Path(__file__).resolve().parents[1] / "docs/catalogue.md"
TITLES = {
    "degradation": "Degradation models",
    "threshold": "Thresholds",
    "erosion": "Erosion, corrosion and wear",
    "policy": "Maintenance policies",
    "indicator": "Health indicators",
}
INTRODUCTION = """# Model catalogue

Every built-in plugin, generated from the plugins by `make generated`. Options in bold are required.
`wearcast plugins show NAME` explains each option, and gives conditions and validated ranges.
"""


def option(about):
    name = f"**`{about['name']}`**" if about["required"] else f"`{about['name']}`"
    unit = f" [{about['unit']}]" if about["unit"] else ""
    shown = isinstance(about["default"], int | float | str)
    return name + unit + (f" = {json.dumps(about['default'])}" if shown else "")


def text():
    lines = [INTRODUCTION]
    for interface, title in TITLES.items():
        lines += [f"## {title}", "", "| name | what it is | options |", "| --- | --- | --- |"]
        for entry in wc.Registry().entries(interface):
            if entry.provider == "wearcast":
                plugin = describe(entry)
                options = ", ".join(map(option, plugin["options"]))
                lines.append(f"| `{plugin['name']}` | {plugin['summary']} | {options} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
