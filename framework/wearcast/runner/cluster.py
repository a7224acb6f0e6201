"""A Dask cluster as the executor of a run."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from importlib import metadata
from typing import Any

from wearcast.core.errors import InputError, listing

TIMEOUT = 10.0  # seconds to reach the scheduler, and again for its first worker
PACKAGE = "wearcast"
_RESUME = "Run the same command again to resume"


@contextlib.contextmanager
def connect(address: str) -> Iterator[Executor]:
    """The cluster whose scheduler is at `address`. Its faults raise `InputError`."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: python -m pip install distributed") from None
    dask: Any = distributed  # much of it has no annotations

    with _quiet(), _client(dask, address) as client:
        try:
            _check_workers(client, address)
            yield _Cluster(client)
        except dask.KilledWorker:
            raise InputError(
                "one piece of the work brought down each worker that tried it. The workers may "
                f"need more memory; see their logs. {_RESUME}"
            ) from None
        except (CancelledError, dask.comm.CommClosedError, dask.client.ClosedClientError):
            raise InputError(f"the scheduler at {address} was lost. {_RESUME}") from None


class _Cluster(Executor):
    """Dask's own executor takes a result for an error if its worker dies just as it is fetched."""

    def __init__(self, client: Any) -> None:
        self._client = client

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        ours: Future[Any] = Future()

        def hand_over(theirs: Any) -> None:
            if ours.set_running_or_notify_cancel():
                try:
                    ours.set_result(theirs.result())
                except BaseException as error:
                    ours.set_exception(error)

        # Pieces that are still pending are dropped when the client closes.
        self._client.submit(function, *args, pure=False, **kwargs).add_done_callback(hand_over)
        return ours


def _client(dask: Any, address: str) -> Any:
    if not address.strip():  # given no address, Dask would start a cluster of its own
        raise InputError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    try:
        return dask.Client(address, timeout=TIMEOUT, set_as_default=False)
    except OSError:
        raise InputError(
            f"no Dask scheduler answered at {address} within {TIMEOUT:g} s. Check the address, "
            "and that the scheduler is running"
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f"{address!r} cannot serve as a scheduler's address, such as tcp://127.0.0.1:8786: "
            f"{error}"
        ) from None


def _check_workers(client: Any, address: str) -> None:
    """Without wearcast, a worker could not even unpickle the code that says what it lacks."""
    try:
        client.wait_for_workers(1, timeout=TIMEOUT)
    except TimeoutError:
        raise InputError(f"the scheduler at {address} has no workers") from None
    found = client.run(metadata.version, PACKAGE, on_error="return")
    lacking = [name for name, one in found.items() if isinstance(one, ImportError)]
    try:
        client.run_on_scheduler(metadata.version, PACKAGE)
    except ImportError:
        lacking.insert(0, f"the scheduler at {address}")
    if lacking:
        raise InputError(f"{PACKAGE} is not installed on {listing(lacking)}. Install it there")


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each fault that it also raises."""
    with contextlib.ExitStack() as stack:
        for logger in map(logging.getLogger, ["distributed", "distributed.client"]):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield
