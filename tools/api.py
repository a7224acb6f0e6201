"""The pages of the Python API. mkdocstrings fills them from the docstrings as the site is built."""

import importlib

from tools import markdown

#: For each page, the public module that it covers, and its introduction.
MODULES = {
    "api.md": (
        "wearcast",
        "# Python API\n\n`import wearcast as wc` gives every name here. A plain number for a"
        ' physical quantity is SI, and text such as `"30 barg"` is converted. Degradation models,'
        " thresholds and policies work in the units of your readings.",
    ),
    "api-testing.md": (
        "wearcast.testing",
        "# Python API: contract checks\n\nWhat a [plugin's](plugins.md) own tests call.",
    ),
}


def text(page):
    module, introduction = MODULES[page]
    names = sorted(importlib.import_module(module).__all__, key=str.lower)
    return markdown.page(introduction, *(f"::: {module}.{name}" for name in names))
