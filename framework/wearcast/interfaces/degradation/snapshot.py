"""A process as plain data: dicts, lists, numbers, text and arrays. `inference.saved` reads it.

A snapshot names plugins and a few fixed tags, never a module or a class, as files keep it for good.
"""

import functools
import inspect
import types
from collections.abc import Mapping
from typing import Any

import numpy as np
from pydantic import BaseModel

from wearcast.core.errors import InputError
from wearcast.interfaces.degradation.fitted_to import FittedTo
from wearcast.interfaces.plugin import Plugin
from wearcast.store.trees import MARK

#: What any process may have set on itself, beside its model and its parameters.
ATTRIBUTES = (
    "log_likelihood",
    "direction",
    "warnings",
    "explanation",
    "new_level",
    "failed_level",
    "independent_wear",
    "exact_passage",
)
#: The key of a state for what its process can compute again. A run leaves it out, to stay small.
CACHE = "cache"
#: The key of the one entry of a dict that stands for a process within a state.
PROCESS = "$process"
#: The form of a process that its model restores.
BY_MODEL = "model"


def snapshot(process: Any, base: type, *, lean: bool = False) -> dict[str, Any]:
    """All that `process` is. `base` is the class `Process`, whose own module needs this one."""
    model = process.model

    def plain(value: Any) -> Any:
        if isinstance(value, base):
            return {PROCESS: snapshot(value, base, lean=lean)}
        if isinstance(value, np.generic) and value.dtype.kind in "biufU":
            return value.item()
        if value is None or type(value) in (bool, int, float, str):
            return value
        if type(value) is np.ndarray and value.dtype.kind in "biufUM":
            return value.copy()
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        if not isinstance(value, Mapping):
            raise _refusal(
                model,
                f"its parameters or its state hold a {type(value).__name__}. They may hold "
                "numbers, text, NumPy arrays, processes, and lists and dicts of these",
            )
        if not all(isinstance(key, str) and not key.startswith(MARK) for key in value):
            raise _refusal(model, f"the keys of its state must be text that has no {MARK} in front")
        return {str(key): plain(item) for key, item in value.items()}

    owner = next((kind for kind in type(model).__mro__ if "name" in vars(kind)), None)
    if owner is None or not (owner is type(model) or inspect.isabstract(owner)):
        raise _refusal(model, f"{type(model).__name__} has no name of its own. Give it one")
    options, state = _options(model), process.saved_state()
    found = {"form": process._saved_form, "model": model.name, "options": plain(options)}
    found |= {"params": plain(process.params)}
    found |= {name: plain(getattr(process, name)) for name in ATTRIBUTES}
    found["fitted_to"] = process._fitted_to and plain(process._fitted_to._asdict())
    found["state"] = plain({k: v for k, v in (state or {}).items() if not (lean and k == CACHE)})
    if state is None:
        _check_nothing_is_lost(process, options, found)
    elif process._saved_form == BY_MODEL:
        _check_it_comes_back(process, found["params"], state)
    return found


def set_attributes(process: Any, found: Mapping[str, Any]) -> None:
    """Give a restored process the `ATTRIBUTES` of its snapshot, and what it was fitted to."""
    for name in ATTRIBUTES:
        value = tuple(found[name]) if name == "warnings" else found[name]
        if not _same(getattr(process, name), value):  # a plugin may have made it a property
            setattr(process, name, value)
    if fitted_to := found.get("fitted_to"):
        vars(process)["_fitted_to"] = FittedTo(*(fitted_to[key] for key in FittedTo._fields))


def _options(model: Plugin) -> dict[str, Any]:
    """As in a study, but an option that was set to None against its default stays so."""
    options = model.model_dump(mode="json", exclude_none=True, by_alias=True)
    for name, field in type(model).model_fields.items():
        if getattr(model, name) is None and field.default is not None:
            options[field.alias or name] = None
    return options


def _check_nothing_is_lost(process: Any, options: Any, found: Mapping[str, Any]) -> None:
    """A process with no state must be the one that its model makes from its parameters."""
    model, own = process.model, type(process).__name__
    advice = (
        f"Give {own} a method saved_state() that returns what a fit has learnt beyond its params, "
        f"and {type(model).__name__} a method restore_process(params, state) that takes it back"
    )
    try:
        again = type(model)(**options).restore_process(dict(found["params"]), {})
        set_attributes(again, found)
        one, other = _contents(process), _contents(again)
        names = sorted((one.keys() | other.keys()) - set(ATTRIBUTES))
        lost = [name for name in names if not _same(one.get(name), other.get(name))]
    except Exception as error:  # a plugin may fail in any way
        problem = f"with_params does not rebuild it from its params ({error}). {advice}"
        raise _refusal(model, problem) from error
    if type(again) is not type(process):
        raise _refusal(model, f"with_params gives a {type(again).__name__}, not a {own}. {advice}")
    if lost:
        raise _refusal(model, f"with_params does not bring back its {', '.join(lost)}. {advice}")


def _check_it_comes_back(process: Any, params: Mapping[str, Any], state: Mapping[str, Any]) -> None:
    model = process.model
    again = model.restore_process(dict(params), dict(state))
    if type(again) is not type(process):
        raise _refusal(
            model,
            f"restore_process gives a {type(again).__name__}, not a {type(process).__name__}. "
            f"Override restore_process(params, state) in {type(model).__name__}",
        )


def _contents(value: Any) -> dict[str, Any]:
    """An object's attributes, without what it has only cached."""
    if isinstance(value, BaseModel):
        held = vars(value) | (value.__pydantic_private__ or {}) | (value.__pydantic_extra__ or {})
    else:
        state: Any = object.__getstate__(value)
        held = {**(state[0] or {}), **state[1]} if isinstance(state, tuple) else state or {}
    cached = functools.cached_property
    return {k: v for k, v in held.items() if not isinstance(getattr(type(value), k, None), cached)}


def _same(one: Any, other: Any) -> bool:
    """Whether two values are certainly alike. Where that cannot be seen, they are not."""
    if one is other:
        return True
    if isinstance(one, float | int | np.number) and isinstance(other, float | int | np.number):
        return bool(one == other or (one != one and other != other))
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(_same, one, other))
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(_same(one[key], other[key]) for key in one)
    if isinstance(one, str):
        return isinstance(other, str) and one == other
    if type(one) is not type(other) or isinstance(one, types.FunctionType | functools.partial):
        return False
    if isinstance(one, np.ndarray):
        return np.array_equal(one, other, equal_nan=one.dtype.kind == "f")
    if getattr(one, "__dict__", None):
        return _same(_contents(one), _contents(other))
    return (one == other) is True or (isinstance(one, BaseModel) and not vars(other))


def _refusal(model: Plugin, problem: str) -> InputError:
    name = getattr(model, "name", type(model).__name__)
    return InputError(f"this process of the {name} model cannot be saved: {problem}")
