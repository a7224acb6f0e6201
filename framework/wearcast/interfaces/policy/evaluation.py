"""What a policy is expected to bring: its risk, its work and its cost."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic.fields import FieldInfo

from wearcast.core.arrays import Array, as_floats
from wearcast.core.errors import InputError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.policy.situation import Situation

Status = Literal["evaluated", "optimal", "at-bound", "run-to-failure", "infeasible"]
FEWEST_FAILURES = 5  # among simulated lives, for their risk to mean anything
_SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # IEC 61508-1, low demand


class Policy(Protocol):
    """A `MaintenancePolicy`, as its evaluation and its search see it."""

    name: ClassVar[str]
    __pydantic_fields__: ClassVar[dict[str, FieldInfo]]

    def as_table(self) -> dict[str, Any]: ...
    def replace(self, **changes: Any) -> Self: ...
    def open_options(self) -> list[str]: ...
    def evaluate(self, process: Any = None, **terms: Any) -> "Evaluation": ...


class Evaluation:
    """The expected outcome of a policy.

    A policy passes what it expects within a time `length`: the horizon, or in the long run one
    cycle from new to renewal. `downtime` is the time spent failed, and is left out where a failure
    shows at once and is mended at once. `curve(times)` is the probability of being failed.

    On the result, counts are over the horizon, or in the long run per unit of time.

    inspections, failures   failures are entries into the failed state, found or not
    preventive              repairs or replacements of assets that were not found failed
    repairs                 finished repairs by the level found; the last is the failed level
    pfd_avg, sil            the share of time spent failed, and its band (0 is below SIL 1)
    risk                    the share of lives that end in failure
    failure_rate            failures per unit of time
    mean_interval           the mean time between inspections
    cost_rate, cost_parts   cost per unit of time, and the same by the names of `Costs`
    standard_error          of the cost rate, if it was simulated
    status                  "evaluated", or what `optimize` found
    """

    def __init__(
        self,
        policy: Policy,
        situation: Situation,
        *,
        length: float,
        failures: float,
        preventive: float = 0,
        inspections: float = 0,
        downtime: float | None = None,
        repairs: Sequence[float] | None = None,
        risk: float | None = None,
        mean_interval: float | None = None,
        curve: Callable[[Array], Array] | None = None,
        simulated: bool = False,
        standard_error: float | None = None,
        warnings: Iterable[str] = (),
    ) -> None:
        length, self.horizon = float(length), situation.horizon
        scale = (self.horizon or 1.0) / length
        #: The `MaintenancePolicy` that was evaluated.
        self.policy: Any = policy
        self._curve = curve
        self.status: Status = "evaluated"
        self.simulated, self.standard_error = simulated, standard_error
        self.inspections = float(inspections) * scale
        self.failures = float(failures) * scale
        self.preventive = float(preventive) * scale
        by_level = (preventive, failures) if repairs is None else repairs
        self.repairs = tuple(float(count) * scale for count in by_level)
        self.failure_rate = float(failures) / length
        self.pfd_avg = None if downtime is None else min(float(downtime) / length, 1.0)
        lives = sum(self.repairs) + (self.horizon is not None)
        self.risk = min(self.failures / lives, 1.0) if lives else 1.0
        if risk is not None:
            self.risk = float(risk)
        self._saw_failures = not simulated or self.risk * situation.draws >= FEWEST_FAILURES
        if mean_interval is None and inspections:
            mean_interval = length / inspections
        self.mean_interval = None if mean_interval is None else float(mean_interval)
        self._resolution_limits: dict[str, float] = {}
        if not self._saw_failures:
            least = FEWEST_FAILURES / situation.draws
            rate = least * lives / (self.horizon or 1.0)
            unfound = min(self.mean_interval or length, length) / 2
            self._resolution_limits = {
                "risk": least,
                "failure_rate": rate,
                "pfd_avg": rate * unfound,
            }
        self.cost_rate: float | None = None
        self.cost_parts: dict[str, float] = {}
        if costs := situation.costs:
            self.cost_parts = {
                "inspection": costs.inspection * float(inspections) / length,
                "preventive": costs.preventive * float(preventive) / length,
                "corrective": costs.corrective * self.failure_rate,
                "downtime": costs.downtime * (self.pfd_avg or 0.0),
            }
            self.cost_rate = math.fsum(self.cost_parts.values())
        self.warnings = tuple(dict.fromkeys([*_warnings(self, situation), *warnings]))

    def __repr__(self) -> str:
        shown = {"cost_rate": self.cost_rate, "pfd_avg": self.pfd_avg, "risk": self.risk}
        figures = ", ".join(f"{k}={v:.4g}" for k, v in shown.items() if v is not None)
        return f"<{self.status} {self.policy!r}: {figures}>"

    @property
    def sil(self) -> int | None:
        """The highest safety integrity level whose low-demand limit `pfd_avg` is below.

        A simulation in which hardly a life failed cannot tell, and gives None.
        """
        pfd = self.pfd_avg if self._saw_failures else None
        return None if pfd is None else sum(pfd < limit for limit in _SIL_LIMITS)

    @property
    def has_curve(self) -> bool:
        """Whether `pfd` can be called."""
        return self._curve is not None

    def pfd(self, time: Any) -> Array:
        """The probability of being failed at `time` from new, just before any inspection then."""
        if self._curve is None:
            raise InputError(f"the {self.policy.name} policy gives no PFD over time")
        times = as_floats(time, "time", finite=True)
        if (times < 0).any():
            raise InputError(f"time cannot be negative, as {times.min():g} is")
        return np.reshape(self._curve(times.ravel()), times.shape)[()] if times.size else times

    def as_table(self) -> dict[str, Any]:
        """The figures as plain data, as a study's summary holds them."""
        names = "status pfd_avg sil risk failure_rate inspections failures preventive repairs"
        names += " mean_interval cost_rate cost_parts simulated standard_error"
        figures = {name: getattr(self, name) for name in names.split()}
        return {"policy": self.policy.as_table(), **figures}


def resolution_limit(found: Evaluation, figure: str) -> float:
    """The lowest ceiling that a figure can be held to: above 0 if a simulation saw few failures."""
    return found._resolution_limits.get(figure, 0.0)


def _warnings(found: Evaluation, situation: Situation) -> Iterator[str]:
    """The warnings of the model, and then those of the terms."""
    equipment, costs = situation.equipment, situation.costs
    yield from getattr(equipment, "warnings", ())
    if isinstance(equipment, Process):
        if "threshold" in vars(situation):  # a policy that never asked for one may have none
            yield from situation.life.warnings
        if equipment.log_likelihood is not None:
            yield (
                "The policy's figures take the fitted model as exact. A small risk or PFD lies in "
                "the model's tail, and can be several times higher: leave a margin to any ceiling."
            )
    if found.pfd_avg is None and costs and costs.downtime:
        yield (
            "The downtime cost does not count, since a failure shows and is mended at once under "
            "this policy. Put lost production in the corrective cost."
        )
    if found.pfd_avg is not None and found.horizon and not found.inspections:
        yield (
            f"No inspection falls within the horizon of {found.horizon:g}, so the figures say "
            "nothing of the schedule."
        )
