"""Run a case: check that both sides agree, time them in turn, and weigh their memory."""

import contextlib
import functools
import importlib.util
import math
import time
import traceback
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks.case import Case, Course, Figure, Race, Skip
from wearcast_kernels import threads

_ROUNDS = 7
_SECONDS_A_TURN = 0.05
_SECONDS_A_RACE = 6.0
#: Under a limit of time, the share of it that one call may take: a race makes about this many
#: calls' worth, with those at ten times the size and under tracemalloc.
_CALLS_A_RACE = 60


@dataclass(frozen=True)
class Result:
    """`status` is ok, missed (a target), skipped or failed; the last two have a `reason`."""

    name: str
    group: str
    work: str
    against: str
    status: str
    reason: str
    figures: tuple[Figure, ...]


def run(case: Case, *, quick: bool, plugin: str | None = None, seconds: float = math.inf) -> Result:
    """Measure one case. Its failure is a result too, so that the others go on.

    A plugin's case is cut down in size to take about `seconds`.
    """
    function = functools.partial(case.function, name=plugin) if plugin else case.function
    if plugin and not case.course:
        function = functools.partial(function, seconds=seconds)
    figures: tuple[Figure, ...] = ()
    reason = ""
    try:
        if absent := [name for name in case.needs if importlib.util.find_spec(name) is None]:
            raise Skip(f"{', '.join(absent)} is not installed; `make bench` installs the peers")
        figures = tuple(
            _race(function, case.course, quick, seconds) if case.course else function(quick)
        )
        status = "missed" if any(figure.met is False for figure in figures) else "ok"
    except Skip as skip:
        status, reason = "skipped", str(skip)
    except Exception as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        status = "failed"
        reason = f"{type(error).__name__}: {error} ({place.filename}, line {place.lineno})"
    name = f"{case.name}:{plugin}" if plugin else case.name
    against = case.course.against if case.course else ""
    return Result(name, case.group, case.work, against, status, reason, figures)


def _affordable(build: Callable[[int], Race], course: Course, seconds: float) -> tuple[int, bool]:
    """The size that the time allows, and whether it allows ten times that size too."""
    size, each = course.quick, seconds / _CALLS_A_RACE
    while True:
        ours = build(size).ours
        taken = _seconds(ours, 1)
        taken = _seconds(ours, 1) if taken < seconds / 5 else taken  # the first pays for imports
        if size == course.size or taken > each / 2:
            return size, taken < 2 * each
        size = min(size * min(int(each / taken), 10), course.size)


def _race(
    build: Callable[[int], Race], course: Course, quick: bool, seconds: float
) -> Iterator[Figure]:
    size, grows = course.quick if quick else course.size, True
    if not quick and seconds < math.inf:
        size, grows = _affordable(build, course, seconds)
    race, budget = build(size), 0 if quick else min(_SECONDS_A_RACE, seconds / 8)
    if race.baseline is not None:
        _check(race)
    sides = [race.ours, race.baseline] if race.baseline else [race.ours]
    with _one_thread():
        alone = _in_turn(sides, budget)
    together = _in_turn(sides, budget)
    if race.baseline:
        # A quick run is too small for its ratio to be held to a target.
        target, aim = (None, None) if quick else (course.target, course.aim)
        ratio = together[1] / race.share / together[0]
        yield Figure("ratio, all threads", ratio, target, aim=aim, unit="×")
        yield Figure("ratio, one thread", alone[1] / race.share / alone[0], unit="×")
    yield Figure("size", size)
    yield Figure("our time", together[0] * 1e3, unit="ms")
    if race.baseline:
        yield Figure("baseline's time", together[1] / race.share * 1e3, unit="ms")
    else:
        yield Figure("our time, one thread", alone[0] * 1e3, unit="ms")
    memory = _peak(race.ours)
    yield Figure("our peak memory", memory / 1e6, unit="MB")
    if race.share != 1:
        yield Figure("share of the work that the baseline did", race.share)
    elif race.baseline:
        yield Figure("baseline's peak memory", _peak(race.baseline) / 1e6, unit="MB")
    if course.grows and grows:
        larger = build(10 * size).ours
        growth = _peak(larger) / max(memory, 1)
        before, after = _in_turn([race.ours, larger], budget)
        yield Figure("our time at ten times the size", after / before, unit="×")
        yield Figure("our memory at ten times the size", growth, unit="×")


def _check(race: Race) -> None:
    ours, theirs = race.ours(), race.baseline()
    if race.agree is None:
        ours = ours if race.share == 1 else ours[: len(theirs)]
        message = "the two sides disagree"
        np.testing.assert_allclose(
            ours, theirs, race.rtol, race.atol, equal_nan=False, err_msg=message, verbose=False
        )
    elif not race.agree(ours, theirs):
        raise AssertionError("the two sides disagree")


def _in_turn(sides: list[Callable[[], Any]], budget: float) -> list[float]:
    """The best seconds a call of each side. They alternate, and so meet the same disturbances."""
    best = [_seconds(side, 1) for side in sides]
    calls = [max(1, int(_SECONDS_A_TURN / seconds)) for seconds in best]
    least = 1 if budget >= _SECONDS_A_RACE else 0
    for _ in range(min(_ROUNDS, max(least, int(budget / sum(best))))):
        best = [min(old, _seconds(*turn)) for old, *turn in zip(best, sides, calls, strict=True)]
    return best


def _seconds(side: Callable[[], Any], calls: int) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        side()
    return max(time.perf_counter() - start, 1e-9) / calls


def _peak(side: Callable[[], Any]) -> int:
    """The most bytes that Python and NumPy hold during a call, beyond its inputs."""
    tracemalloc.start()
    try:
        side()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@contextlib.contextmanager
def _one_thread() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if importlib.util.find_spec("threadpoolctl"):
            from threadpoolctl import threadpool_limits

            stack.enter_context(threadpool_limits(1, user_api="blas"))
        stack.callback(threads.set_threads, threads.get_threads())
        threads.set_threads(1)
        yield
