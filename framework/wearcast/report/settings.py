"""Drawing beside a host that uses matplotlib too, whose settings are global, and that may fork."""

import contextlib
import logging  # noqa: F401  Its own hook for forks must be registered first, and so run last.
import os
import sys
import threading
from collections.abc import Iterator, Mapping
from typing import Any

#: Seconds that a fork waits for a figure, so that its child inherits no import that is half done.
_PATIENCE = 5

_lock = threading.RLock()


@contextlib.contextmanager
def own_settings(style: Mapping[str, Any]) -> Iterator[None]:
    """matplotlib's defaults and `style`, for this thread alone. No global setting is written."""
    with _lock:
        import matplotlib

        own: dict[Any, Any] = dict(dict.items(matplotlib.rcParamsDefault))
        own |= dict.items(matplotlib.RcParams(style))
        del own["backend"]
        thread, usual = threading.get_ident(), type(matplotlib.rcParams)

        def setting(settings: Any, key: Any) -> Any:
            ours = (
                threading.get_ident() == thread and key in own and settings is matplotlib.rcParams
            )
            return own[key] if ours else usual.__getitem__(settings, key)

        matplotlib.rcParams.__class__ = type(usual.__name__, (usual,), {"__getitem__": setting})
        try:
            yield
        finally:
            matplotlib.rcParams.__class__ = usual


def _before_fork() -> None:
    if _lock.acquire(timeout=_PATIENCE):
        _lock.release()


def _in_child() -> None:
    """The thread that held these locks, if any, is gone."""
    global _lock
    _lock = threading.RLock()
    if figure := getattr(sys.modules.get("matplotlib.figure"), "Figure", None):
        figure._render_lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_child=_in_child)
