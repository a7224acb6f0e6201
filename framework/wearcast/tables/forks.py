"""polars waits for ever in a forked process, if the parent had started its threads."""

import os
import sys

_inherited = False


def polars_is_stuck() -> bool:
    """Whether this process was forked from one that had loaded polars."""
    return _inherited


def _after_fork() -> None:
    global _inherited
    _inherited = "polars" in sys.modules


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_after_fork)
