"""The one seam for independent pieces of work: assets, sweeps and backtests go through `each`."""

import contextlib
import itertools
import logging
import pickle
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent import futures
from concurrent.futures import Executor, Future
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")
#: Called with a stage's name, the pieces done and their total.
Progress = Callable[[str, int, int], None]

_log = logging.getLogger("wearcast.run")
# An executor holds a copy of each piece's data, so it gets only so much at a time.
_PIECES_IN_FLIGHT = 256
_BYTES_IN_FLIGHT = 500e6
_PATIENCE = 0.1  # seconds between looks at the signal to cancel


class Cancelled(Exception):
    """The caller cancelled the run. No run was stored."""


class Signal(Protocol):
    """What can cancel a run, such as a `threading.Event`."""

    def is_set(self) -> bool: ...


class Journal(Protocol):
    """Keeps the results of finished pieces, for a run that resumes after an interruption."""

    def begin(self, stage: str, total: int) -> dict[int, Any]:
        """Start the next stage, and give the results that an earlier attempt left, by index."""

    def record(self, index: int, result: Any) -> None:
        """Keep the result of a piece of the present stage."""


@dataclass(frozen=True)
class Supervisor:
    """Where the pieces of a run are done and kept, who is told, and who can stop them."""

    progress: Progress | None = None
    cancel: Signal | None = None
    executor: Executor | None = None
    journal: Journal | None = None

    @contextlib.contextmanager
    def active(self) -> Iterator[None]:
        token = _active.set(self)
        try:
            yield
        finally:
            _active.reset(token)

    def stop_if_cancelled(self, stage: str) -> None:
        if self.cancel is not None and self.cancel.is_set():
            raise Cancelled(f"cancelled while {stage}")


_active: ContextVar[Supervisor | None] = ContextVar("wearcast_supervisor", default=None)


def note(stage: str, done: int = 0, total: int = 1) -> None:
    """Report progress, and stop here if the run has been cancelled."""
    supervisor = _active.get() or Supervisor()
    if supervisor.progress is not None:
        supervisor.progress(stage, done, total)
    supervisor.stop_if_cancelled(stage)


def each(function: Callable[[Item], Result], items: Sequence[Item], stage: str) -> list[Result]:
    """`function` of each item, in order, with progress, cancelling and the run's executor.

    A result is kept for a resumed run if it is plain data: arrays, numbers, text and None, in plain
    lists, tuples and dicts.

    Args:
        function: It must pickle, since it may run in another process.
        items: They must pickle too, and each must carry its own seed, so that it gives the same
            result anywhere.
        stage: A phrase for the progress display, such as "forecasting".
    """
    supervisor = _active.get() or Supervisor()
    journal = supervisor.journal if len(items) > 1 else None
    results: dict[int, Result] = journal.begin(stage, len(items)) if journal else {}
    waiting = ((i, items[i]) for i in range(len(items)) if i not in results)
    note(stage, len(results), len(items))
    if len(items) > 1:
        where = "here" if supervisor.executor is None else "on the executor"
        _log.debug(
            "%s: %d parts %s, of which %d are resumed", stage, len(items), where, len(results)
        )
    way = _here if supervisor.executor is None else _elsewhere
    with contextlib.closing(way(function, waiting, supervisor, stage)) as finished:
        for index, result in finished:
            results[index] = result
            if journal:
                journal.record(index, result)
            note(stage, len(results), len(items))
    return [results[index] for index in range(len(items))]


def _here(
    function: Callable[[Item], Result],
    waiting: Iterator[tuple[int, Item]],
    supervisor: Supervisor,
    stage: str,
) -> Generator[tuple[int, Result], None, None]:
    for index, item in waiting:
        with Supervisor(cancel=supervisor.cancel).active():  # a piece is not split any further
            result = function(item)
        yield index, result


def _elsewhere(
    function: Callable[[Item], Result],
    waiting: Iterator[tuple[int, Item]],
    supervisor: Supervisor,
    stage: str,
) -> Generator[tuple[int, Result], None, None]:
    assert supervisor.executor is not None
    running: dict[Future[Result], int] = {}
    room = max(2, min(_PIECES_IN_FLIGHT, int(_BYTES_IN_FLIGHT / (1 + _size(function)))))
    try:
        while True:
            for index, item in itertools.islice(waiting, room - len(running)):
                running[supervisor.executor.submit(function, item)] = index
            if not running:
                return
            done, _ = futures.wait(running, _PATIENCE, futures.FIRST_COMPLETED)
            for future in sorted(done, key=running.__getitem__):
                yield running.pop(future), future.result()
            supervisor.stop_if_cancelled(stage)
    finally:
        for future in running:
            future.cancel()


def _size(value: Any) -> int:
    """The bytes that `value` takes on its way to another process, if it can go there."""
    arrays: list[pickle.PickleBuffer] = []
    try:
        rest = pickle.dumps(value, pickle.HIGHEST_PROTOCOL, buffer_callback=arrays.append)
    except (pickle.PicklingError, AttributeError, TypeError):
        return 0
    return len(rest) + sum(memoryview(array).nbytes for array in arrays)
