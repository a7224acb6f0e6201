"""What a case declares, and how cases are found.

Every decorator takes `needs`, the peers without which the case is skipped, and `plugin`, an
interface. A case with `plugin` runs only under `--plugin`, and also gets that plugin's `name`. If
it gives figures of its own, it gets the `seconds` that it may take as well.
"""

import importlib
import inspect
import math
import pkgutil
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

GROUPS = ("speed", "accuracy", "quality")


class Skip(Exception):
    """Raised by a case that cannot run here, with the reason."""


@dataclass(frozen=True)
class Figure:
    """A measured number, and the bounds that it should keep."""

    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    aim: float | None = None
    unit: str = ""

    @property
    def met(self) -> bool | None:
        """Whether the value keeps its bounds; None if it has none. NaN keeps none."""
        if self.at_least is None and self.at_most is None:
            return None
        low = -math.inf if self.at_least is None else self.at_least
        high = math.inf if self.at_most is None else self.at_most
        return bool(low <= self.value <= high)


@dataclass(frozen=True)
class Race:
    """Two ways to one answer, with their inputs already built.

    The answers must be equal to `rtol` and `atol`, unless `agree(ours, baseline)` is given, which
    then decides. A baseline too slow for the whole work does the first `share` of it: its time is
    divided by that, and it is compared with the leading rows of our answer. Work that has no
    alternative has no baseline, and is only timed.
    """

    ours: Callable[[], Any]
    baseline: Callable[[], Any] | None = None
    rtol: float = 1e-9
    atol: float = 0.0
    agree: Callable[[Any, Any], bool] | None = None
    share: float = 1.0


@dataclass(frozen=True)
class Course:
    """The terms of a speed case."""

    against: str
    size: int
    quick: int
    target: float | None
    aim: float | None
    grows: bool


@dataclass(frozen=True)
class Case:
    """A decorated function: its name is the case's, and its docstring says what is measured."""

    function: Callable[..., Any]
    group: str
    needs: tuple[str, ...]
    plugin: str | None
    course: Course | None = None

    @property
    def name(self) -> str:
        return self.function.__name__.replace("_", "-")

    @property
    def work(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())


Decorator = Callable[[Callable[..., Any]], Case]


def speed(
    *,
    against: str = "",
    size: int,
    quick: int,
    target: float | None = None,
    aim: float | None = None,
    grows: bool = True,
    needs: Iterable[str] = (),
    plugin: str | None = None,
) -> Decorator:
    """Declare `function(size) -> Race`.

    `target` and `aim` are the least and the hoped-for ratio of speed on all threads. Unless `grows`
    is false, our side is also measured at ten times the size.
    """
    course = Course(against, size, quick, target, aim, grows)
    return lambda function: Case(function, "speed", tuple(needs), plugin, course)


def scale(*, needs: Iterable[str] = (), plugin: str | None = None) -> Decorator:
    """Declare `function(quick) -> Iterable[Figure]`, whose figures are the cost of a large job."""
    return lambda function: Case(function, "speed", tuple(needs), plugin)


def accuracy(*, needs: Iterable[str] = (), plugin: str | None = None) -> Decorator:
    """Declare `function(quick) -> Iterable[Figure]`, whose figures are errors."""
    return lambda function: Case(function, "accuracy", tuple(needs), plugin)


def quality(*, needs: Iterable[str] = (), plugin: str | None = None) -> Decorator:
    """Declare `function(quick) -> Iterable[Figure]`, whose figures score forecasts."""
    return lambda function: Case(function, "quality", tuple(needs), plugin)


def discover() -> list[Case]:
    """Every case, by group, then by file, then as written."""
    package = importlib.import_module("benchmarks.cases")
    found: dict[str, Case] = {}
    for module in pkgutil.iter_modules(package.__path__):
        if module.name.startswith("_"):
            continue
        for item in vars(importlib.import_module(f"{package.__name__}.{module.name}")).values():
            if isinstance(item, Case) and found.setdefault(item.name, item) is not item:
                raise ValueError(f"two benchmark cases are named {item.name}")
    return sorted(found.values(), key=lambda case: GROUPS.index(case.group))
