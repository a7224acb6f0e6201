"""The pages of the Python API. mkdocstrings fills them from the docstrings as the site is built."""

import importlib

from tools import markdown
from tools.surface import KEYS_ONLY

#: For each page, the public module that it covers, and its introduction.
MODULES = {
    "api.md": (
        "wearcast",
        "# Python API\n\n`import wearcast as wc` gives every name here. A plain number for a"
        ' physical quantity is SI, and text such as `"30 barg"` is converted. Degradation models,'
        " thresholds and policies work in the units of your readings.",
    ),
    "api-studies.md": (
        "wearcast.studies",
        "# Python API: the study kit\n\nWhat a [new kind of study](plugin-studies.md) builds on.",
    ),
    "api-testing.md": (
        "wearcast.testing",
        "# Python API: contract checks\n\nWhat a [plugin's](plugins.md) own tests call.",
    ),
}


def directive(module, name):
    if name not in KEYS_ONLY:
        return f"::: {module}.{name}"
    fields = getattr(getattr(importlib.import_module(module), name), "model_fields", ())
    members = ", ".join(dict.fromkeys([*fields, *KEYS_ONLY[name]]))
    return f"::: {module}.{name}\n    options:\n      members: [{members}]"


def text(page):
    module, introduction = MODULES[page]
    names = sorted(importlib.import_module(module).__all__, key=str.lower)
    return markdown.page(introduction, *(directive(module, name) for name in names))
