"""How many threads a kernel may use. No result depends on the number."""

import os


def _available() -> int:
    asked = os.environ.get("OMP_NUM_THREADS", "").split(",")[0].strip()
    if asked.isdecimal() and int(asked) > 0:
        return int(asked)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _began_as_a_fork() -> bool:
    """Whether this process was forked before this module was loaded. Only Linux tells."""
    try:
        with open("/proc/self/stat", "rb") as status:
            flags = int(status.read().rpartition(b")")[2].split()[6])
    except (OSError, ValueError, IndexError):
        return False
    return bool(flags & 0x40)  # PF_FORKNOEXEC


_limit = _available()
_forked = _began_as_a_fork()


def _note_fork() -> None:
    # A child inherits OpenMP's record of its threads, but not the threads, and would wait for them.
    global _forked
    _forked = True


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_note_fork)


def get_threads() -> int:
    """The most threads that a kernel uses. Always 1 in a forked process."""
    return 1 if _forked else _limit


def set_threads(count: int | None) -> None:
    """Limit the threads of the compiled kernels in this process. No result depends on it.

    Args:
        count: The most threads. None restores the default: `OMP_NUM_THREADS`, or else every core.
    """
    global _limit
    if count is not None and (isinstance(count, bool) or int(count) != count or count < 1):
        raise ValueError(f"the number of threads must be a whole number from 1, not {count!r}")
    _limit = _available() if count is None else int(count)


def threads_for(size: int, per_thread: int) -> int:
    """Threads for `size` items, where fewer than `per_thread` would not repay starting one."""
    return max(1, min(get_threads(), size // per_thread))
