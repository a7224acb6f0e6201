"""The one seam for independent pieces of work: assets, sweeps and backtests go through `each`."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
#: Called with a stage's name, the pieces done and their total.
Progress = Callable[[str, int, int], None]


class Cancelled(Exception):
    """The caller cancelled the run. Nothing was stored."""


class Signal(Protocol):
    """What can cancel a run, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


@dataclass(frozen=True)
class Supervisor:
    """What the caller of a run has asked to be told, and how it can stop the run."""

    progress: Progress | None = None
    cancel: Signal | None = None

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)


_active: ContextVar[Supervisor | None] = ContextVar("wearcast_supervisor", default=None)


def note(stage: str, done: int = 0, total: int = 1) -> None:
    """Report progress, and stop here if the run has been cancelled."""
    supervisor = _active.get() or Supervisor()
    if supervisor.progress:
        supervisor.progress(stage, done, total)
    if supervisor.cancel and supervisor.cancel.is_set():
        raise Cancelled(f"cancelled while {stage}")


def each(function: Callable[[Item], Result], items: Sequence[Item], stage: str) -> list[Result]:
    """`function` of each item, in order.

    The function and the items must pickle, and each piece must carry its own seed, so that it
    gives the same result in any process. `stage` is a phrase such as "forecasting".
    """
    results: list[Result] = []
    for item in items:
        note(stage, len(results), len(items))
        results.append(function(item))
    note(stage, len(items), len(items))
    return results
