"""Keywords for a notebook to complete. It asks a live function for its signature, not a stub."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any


def offering(function: Callable[..., Any], keywords: Iterable[str]) -> None:
    """Name in its signature some keywords that the function takes through `**`."""
    signature = inspect.signature(function)
    named = list(signature.parameters.values())
    if inspect.isfunction(function) and named and (rest := named.pop()).kind is rest.VAR_KEYWORD:
        new = (name for name in keywords if name not in signature.parameters)
        named += [inspect.Parameter(name, rest.KEYWORD_ONLY, default=...) for name in new]
        vars(function)["__signature__"] = signature.replace(parameters=[*named, rest])
