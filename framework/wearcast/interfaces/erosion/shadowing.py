"""Names that joined the vocabulary later, and that a model or a record may use in its own way.

A model that declares such a name deals with it. The models that it wraps must not do so again.
"""

import contextlib
from collections.abc import Collection, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

from wearcast.interfaces.conditions import LATER, Condition

_SHADOWED: ContextVar[frozenset[str]] = ContextVar("shadowed", default=frozenset())
_INHIBITOR = ("inhibitor_efficiency", "inhibitor_availability")


@contextlib.contextmanager
def shadowing(*declared: Mapping[str, Condition]) -> Iterator[None]:
    """While a model with these conditions works out its rate."""
    own = {n for known in declared for n in LATER if known.get(n, LATER[n]) is not LATER[n]}
    token = _SHADOWED.set(_SHADOWED.get() | own)
    try:
        yield
    finally:
        _SHADOWED.reset(token)


def offered(
    record: Any, accepted: Mapping[str, Condition], keywords: Collection[str]
) -> dict[str, Any]:
    """What a model takes from a mapping or a data frame."""
    foreign = {name for name in _SHADOWED.get() if accepted.get(name) is LATER[name]}
    wanted = (name for name in accepted if name not in foreign and name not in keywords)
    return {name: record[name] for name in wanted if name in record}


def lone_half(given: Collection[str], accepted: Mapping[str, Condition]) -> tuple[str, str] | None:
    """The one of an inhibitor's two numbers that is given, and the one that is not."""
    for one, other in (_INHIBITOR, _INHIBITOR[::-1]):
        if one in given and other not in given:
            shared = all(accepted.get(name) is LATER[name] for name in _INHIBITOR)
            return (one, other) if shared else None
    return None
