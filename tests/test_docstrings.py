"""The API reference is made from docstrings, so they must describe every public argument."""

import dataclasses
import importlib
import inspect
import re

import pytest

import wearcast as wc
from tools import api
from tools.surface import KEYS_ONLY


def public(module, prefix):
    for name in module.__all__:
        item = getattr(module, name)
        if inspect.ismodule(item):
            yield from public(item, f"{prefix}.{name}")
        elif inspect.isfunction(item) or inspect.isclass(item):
            yield f"{prefix}.{name}", item


def described(*docstrings):
    """The names under Args and Attributes, in the Google style."""
    text = "\n\n".join(inspect.cleandoc(docstring or "") for docstring in docstrings)
    sections = re.findall(r"^(?:Args|Keyword Args|Attributes):\n((?:    .*\n?|\n)+)", text, re.M)
    return set(re.findall(r"^    \*{0,2}(\w+)(?: \(.*?\))?:\s+\S", "\n".join(sections), re.M))


def gaps(name, function, *docstrings):
    if not any(docstrings):
        yield f"{name} has no docstring"
    # `args` only holds the place of the parameters that a subclass names.
    known = described(*docstrings) | {"self", "cls", "args"}
    # As written, without the options of plugins that its signature offers to editors.
    code = inspect.unwrap(function).__code__
    named, rest, keywords = inspect.getargs(code)
    for argument in filter(None, [*named, rest, keywords]):
        if argument not in known and not argument.startswith("_"):
            yield f"{name}({argument})"


def gaps_in_class(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("wearcast")]
    if not kind.__doc__ or (dataclasses.is_dataclass(kind) and kind.__doc__.startswith(name + "(")):
        yield f"{name} has no docstring"
    if issubclass(kind, wc.Options):
        yield from (f"{name}.{key}" for key, f in kind.model_fields.items() if not f.description)
    for key in {key for base in ours for key in vars(base)}:
        if name in KEYS_ONLY and key not in KEYS_ONLY[name]:
            continue
        owner = next(base for base in ours if key in vars(base))
        member = vars(owner)[key]
        for wrapped in ("__func__", "fget", "func"):  # class methods and properties
            member = getattr(member, wrapped, member)
        if not inspect.isfunction(member) or member.__module__ == "typing":
            continue
        if key == "__init__":
            yield from gaps(name, member, member.__doc__, owner.__doc__)
        elif not key.startswith(("_", "model_")):
            inherited = inspect.getdoc(getattr(kind, key))
            yield from gaps(f"{name}.{key}", member, member.__doc__ or inherited)


@pytest.mark.parametrize("module", [module for module, _ in api.MODULES.values()])
def test_every_public_argument_is_described(module):
    found = []
    for name, item in public(importlib.import_module(module), module):
        short = name.rpartition(".")[2]
        found += (
            gaps_in_class(short, item) if inspect.isclass(item) else gaps(name, item, item.__doc__)
        )
    assert not found, "describe these: " + ", ".join(sorted(found))


def test_an_argument_that_is_only_mentioned_is_a_gap():
    def rate(speed, *, sand, **rest):
        """The rate at this `sand`.

        Args:
            speed: In m/s, as for
                sand: which is no entry.
            **rest: Others.
        """

    assert list(gaps("rate", rate, rate.__doc__)) == ["rate(sand)"]
