"""From a snapshot back to its process. Only the registry and `_FORMS` say what code runs."""

import logging
import os
from collections.abc import Callable, Mapping
from typing import Any

from wearcast.core.errors import InputError, PluginError
from wearcast.inference.discrepancy import WarpedProcess
from wearcast.inference.model_average import ModelAverage
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.degradation.snapshot import BY_MODEL, PROCESS, set_attributes
from wearcast.registry.registry import current_registry
from wearcast.store.process_file import read_snapshot

_log = logging.getLogger("wearcast.store")
#: The processes that belong to no one model, by their tags.
_FORMS: dict[str, Callable[[Mapping[str, Any]], Process]] = {
    kind._saved_form: kind.restored for kind in (ModelAverage, WarpedProcess)
}


def load_process(path: str | os.PathLike[str]) -> Process:
    """Open a process that `Process.save` wrote, in this release or an earlier one.

    It gives the forecasts and policy results of the saved one. Its plugins are looked up by name
    in the current registry; no code is taken from the file.

    Args:
        path: The HDF5 file.

    Returns:
        The process, with its whole ensemble.

    Raises:
        InputError: The file is missing, damaged, foreign or from a newer format.
        PluginError: A plugin that it needs is not installed. The message names it.
    """
    process = restored(read_snapshot(path), str(path))
    _log.info("loaded a process of the %s model from %s", process.model.name, path)
    return process


def restored(snapshot: Any, origin: str) -> Process:
    """The process of a snapshot. `origin` names the file or the run, for a message."""
    try:
        return _process(snapshot)
    except PluginError as error:
        raise PluginError(f"{origin} {error}") from None
    except (LookupError, ValueError, TypeError, AttributeError) as error:
        cause = error if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        raise InputError(
            f"{origin} holds a process that cannot be restored ({cause}). It is damaged, or was "
            "saved with other versions of its plugins"
        ) from error


def _process(snapshot: Mapping[str, Any]) -> Process:
    form, model, state = snapshot["form"], _model(snapshot), _unfolded(snapshot["state"])
    if form == BY_MODEL:
        process = model.restore_process(_unfolded(snapshot["params"]), state)
    elif form in _FORMS:
        process = _FORMS[form](state)
    else:
        raise PluginError(f"holds a process of the unknown form {form!r:.40}. Upgrade wearcast")
    if snapshot["direction"] not in (None, "rising", "falling"):
        raise ValueError("the direction is neither rising nor falling")
    set_attributes(process, snapshot)
    return process


def _model(snapshot: Mapping[str, Any]) -> DegradationModel:
    name, registry = snapshot["model"], current_registry()
    if name not in [entry.plugin.name for entry in registry.entries("degradation")]:
        missing = (
            f"needs the degradation plugin {name!r:.60}, which is not installed. Install its "
            "package, or register its class with wc.register."
        )
        raise PluginError(" ".join([missing, *registry.problems]))
    try:
        model = registry.create("degradation", name, **snapshot["options"])
    except InputError as error:  # an option may name a further plugin, such as a trend
        raise PluginError(f"needs a {name} model that cannot be built here: {error}") from None
    assert isinstance(model, DegradationModel)
    return model


def _unfolded(value: Any) -> Any:
    if isinstance(value, list):
        return [_unfolded(item) for item in value]
    if not isinstance(value, dict):
        return value
    if PROCESS in value:
        return _process(value[PROCESS])
    return {key: _unfolded(item) for key, item in value.items()}
