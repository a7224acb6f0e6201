"""Finds and runs the checks: the `check_` functions of `plugin` and of each interface's modules."""

import importlib
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from wearcast.core.errors import InputError, PluginError
from wearcast.inference.increment_model import IncrementModel
from wearcast.interfaces.plugin import Plugin
from wearcast.registry.registry import Registry, current_registry
from wearcast.store.folder import store
from wearcast.store.hdf5 import load_run
from wearcast.store.record import Run, plain

#: The modules of an interface's checks, beyond the one that has its name.
_FURTHER = {"degradation": ("fitting", "saving"), "policy": ("policy_events",)}
#: What the checks draw from. Their margins are such that a sound plugin passes on any other too.
SEED = 0
SURE = 4.5  # standard errors, which sampling passes once in 150,000 times
_LONGEST_OPTION = 40  # characters, in a check's label


class ContractError(AssertionError):
    """A plugin breaks a promise. The message says which, and what to fix."""


def generator() -> np.random.Generator:
    return np.random.default_rng(SEED)


def require(holds: Any, advice: str) -> None:
    """Fail with `advice` unless `holds` is true throughout."""
    if not np.all(holds):
        raise ContractError(advice)


def require_refusal(call: Callable[[], object], advice: str) -> None:
    """Fail with `advice` unless the call raises `InputError`."""
    try:
        call()
    except InputError:
        return
    except Exception as error:
        raise ContractError(f"{advice} (it raised {type(error).__name__})") from error
    raise ContractError(advice)


def knowing(plugin: type[Plugin]) -> Registry:
    """A registry in which the plugin's name leads to it, whether it is installed or not."""
    if plugin in [entry.plugin for entry in current_registry().entries(plugin.interface)]:
        return current_registry()
    try:
        (registry := Registry()).register(plugin)
    except PluginError:  # an installed package has its name
        (registry := Registry(installed=False)).register(plugin)
    return registry


def through_a_run_file(table: Mapping[str, Any]) -> dict[str, Any]:
    """`table`, as it comes back from a stored run."""
    study = {"kind": "check", "seed": 0, "table": plain(table)}
    versions: dict[str, Any] = {"packages": {}, "plugins": []}
    summary: dict[str, Any] = {"warnings": [], "run": None}
    run = Run("check", "2000-01-01T00:00:00+00:00", study, summary, {}, {}, {}, [], [], versions)
    with tempfile.TemporaryDirectory() as folder:
        return dict(load_run(str(store(run, folder).path)).study["table"])


@dataclass(frozen=True)
class Check:
    """One promise, for a plugin with one set of options. Calling it raises `ContractError`.

    Args:
        plugin: The plugin's class.
        options: The options with which it is built.
        promise: A function of the built plugin, which raises if the promise is broken.
    """

    plugin: type[Plugin]
    options: Mapping[str, Any]
    promise: Callable[[Any], None]

    @property
    def name(self) -> str:
        """The name of the promise."""
        return self.promise.__name__.removeprefix("check_")

    def __str__(self) -> str:
        options = ", ".join(f"{key}={_briefly(value)}" for key, value in self.options.items())
        return f"{getattr(self.plugin, 'name', self.plugin.__name__)}({options}): {self.name}"

    def __call__(self) -> None:
        try:
            built = self.plugin(**self.options)
        except (InputError, TypeError) as error:
            raise ContractError(
                f"{self.plugin.__name__} cannot be built ({error}). It needs every method of its "
                "interface, and valid options in its `examples`"
            ) from error
        try:
            self.promise(built)
        except Exception as error:
            cause = "" if isinstance(error, ContractError) else f"raised {type(error).__name__}: "
            raise ContractError(f"{self}: {cause}{error}") from error


def _briefly(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= _LONGEST_OPTION else f"{text[: _LONGEST_OPTION - 3]}..."


def checks(plugin: type[Plugin] | Plugin) -> list[Check]:
    """Every check of a plugin: of a class with each of its `examples`, of an instance as it is.

    Args:
        plugin: A plugin's class, or an instance.
    """
    if isinstance(plugin, Plugin):
        cases = [{key: getattr(plugin, key) for key in sorted(plugin.model_fields_set)}]
        plugin = type(plugin)
    elif isinstance(plugin, type) and issubclass(plugin, Plugin):
        cases = [dict(options) for options in plugin.examples] or [{}]
    else:
        raise InputError(f"{plugin!r} is not a plugin: derive it from one of the interfaces")
    law = ["law"] if issubclass(plugin, IncrementModel) else []
    names = ("plugin", *law, plugin.interface, *_FURTHER.get(plugin.interface, ()))
    modules = [importlib.import_module(f"wearcast.testing.{m}") for m in names]
    promises = [f for m in modules for name, f in vars(m).items() if name.startswith("check_")]
    return [Check(plugin, options, promise) for options in cases for promise in promises]


def check(plugin: type[Plugin] | Plugin) -> None:
    """Run every check, and raise one `ContractError` that lists all that fail.

    Args:
        plugin: A plugin's class, which is checked with each of its `examples`, or an instance.
    """
    failures = []
    for one in checks(plugin):
        try:
            one()
        except ContractError as error:
            failures.append((one, str(error)))
    if failures:
        raise ContractError("\n".join(distinct(failures)))


def distinct(failures: Iterable[tuple[Check, str]]) -> list[str]:
    """The messages of failed checks, with a fault that stops many of them told once."""
    first: dict[str, str] = {}
    for one, message in failures:
        first.setdefault(message.removeprefix(str(one)), message)
    return list(first.values())
