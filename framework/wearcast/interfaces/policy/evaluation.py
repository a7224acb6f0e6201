"""What a policy is expected to bring: its risk, its work and its cost."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal, Protocol, Self

import numpy as np
from pydantic.fields import FieldInfo

from wearcast.core.arrays import Array, as_floats
from wearcast.core.errors import InputError
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.policy import views
from wearcast.interfaces.policy.situation import Situation, is_ensemble, is_member

Status = Literal["evaluated", "optimal", "at-bound", "run-to-failure", "infeasible"]
FEWEST_FAILURES = 5  # among simulated lives, for their risk to mean anything
_SIL_LIMITS = (1e-1, 1e-2, 1e-3, 1e-4)  # IEC 61508-1, low demand
INTERVAL = (0.05, 0.95)
_CONFIDENCE = 2  # standard errors, by which a simulated figure must clear its limit
#: Each cost, and what it is paid for.
_EVENTS = {
    "inspection": "inspections",
    "preventive": "preventive",
    "corrective": "failures",
    "downtime": "downtime",
}
_UNDISCOUNTED = (
    "The {} policy does not say when its costs fall, so they are discounted as if spread evenly."
)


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

    A policy passes what it expects within a time `length`. On the result, counts are over the
    horizon, or in the long run per unit of time. Times are in the unit of the process.

    Args:
        policy: The policy that was evaluated.
        situation: From `MaintenancePolicy.situation`.
        length: The horizon, or in the long run the mean time from new to renewal.
        failures: The expected number within `length`.
        preventive: The same of preventive repairs and replacements.
        inspections: The same of inspections.
        downtime: The expected time spent failed. Leave it out where a failure is revealed and
            repaired at once.
        repairs: The expected repairs by the level found; left out, `(preventive, failures)`.
        risk: The share of lives that end in failure; left out, it follows from the counts.
        mean_interval: The mean time between inspections; left out, it follows from their number.
        curve: `curve(times)` is the probability of being failed at those times.
        simulated: Whether the figures come from Monte Carlo simulation.
        standard_error: Of the cost rate.
        warnings: What to know before acting on the result.
        discounted: `length`, `failures`, `preventive`, `inspections`, `downtime` and `action_cost`
            again, with each moment t counted as exp(-`situation.discount_rate` t).
        actions: The expected number of the policy's own actions, such as imperfect repairs.
        action_cost: What those cost in all.

    Attributes:
        actions: The policy's own actions. They are in `cost_parts` too, if they cost anything.
        inspections: The expected count.
        failures: Entries into the failed state, found or not.
        preventive: Repairs or replacements of assets that were not found failed.
        repairs: Finished repairs by the level found; the last is the failed level.
        pfd_avg: The share of time spent failed (PFDavg). `sil` is its band.
        risk: The share of lives that end in failure.
        risk_interval: For a fit, q05 and q95 of `risk`.
        pfd_interval: For a fit, q05 and q95 of `pfd_avg`.
        failure_rate: Failures per unit of time.
        mean_interval: The mean time between inspections.
        cost_rate: Cost per unit of time. If costs are discounted, it is the annuity of
            `present_value`.
        cost_parts: The same, by the names of `Costs`.
        standard_error: Of the cost rate, if it was simulated or solved on a lattice.
        status: "evaluated", or what `optimize` found.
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
        discounted: Mapping[str, float] | None = None,
        actions: float = 0,
        action_cost: float = 0,
    ) -> None:
        length, self.horizon = float(length), situation.horizon
        scale = (self.horizon or 1.0) / length
        #: The `MaintenancePolicy` that was evaluated.
        self.policy: Any = policy
        self._curve, self._time_unit = curve, situation.time_unit
        self.status: Status = "evaluated"
        self.simulated, self.standard_error = simulated, standard_error
        self.inspections = float(inspections) * scale
        self.failures = float(failures) * scale
        self.preventive = float(preventive) * scale
        self.actions = float(actions) * scale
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
        self.risk_interval: tuple[float, float] | None = None
        self.pfd_interval: tuple[float, float] | None = None
        self.cost_rate: float | None = None
        self.cost_parts: dict[str, float] = {}
        self.currency = situation.costs.currency if situation.costs else None
        #: The count of simulated failures whose relative error the figures have.
        self._effective_failures = self.risk * situation.draws if simulated else 0.0
        self._discount_rate = situation.discount_rate
        self._averaged = is_ensemble(situation)
        if costs := situation.costs:
            paid: Mapping[str, float] = {
                "length": length,
                "inspections": inspections,
                "preventive": preventive,
                "failures": failures,
                "downtime": min(downtime or 0, length),
            }
            if costs.discount_rate and discounted is None:
                warnings = [*warnings, _UNDISCOUNTED.format(policy.name)]
            elif costs.discount_rate and discounted is not None:
                paid = discounted
            self.cost_parts = {
                part: float(getattr(costs, part) * paid.get(event, 0) / paid["length"])
                for part, event in _EVENTS.items()
            }
            if action_cost:
                spread = action_cost * paid["length"] / length
                self.cost_parts["actions"] = float(paid.get("action_cost", spread) / paid["length"])
            self.cost_rate = math.fsum(self.cost_parts.values())
        general = () if is_member(situation) else _warnings(self, situation)
        self.warnings = tuple(dict.fromkeys([*general, *warnings]))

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
    def present_value(self) -> float | None:
        """That of all costs within the horizon, or for ever; None without a discount rate."""
        if self.cost_rate is None or not (rate := self._discount_rate):
            return None
        return self.cost_rate * -math.expm1(-rate * (self.horizon or math.inf)) / rate

    @property
    def has_curve(self) -> bool:
        """Whether `pfd` can be called."""
        return self._curve is not None

    def pfd(self, time: Any) -> Array:
        """The probability of being failed at `time` from new, just before any inspection then.

        Args:
            time: In the time unit of the process: a number or an array.
        """
        if self._curve is None:
            raise InputError(f"the {self.policy.name} policy gives no PFD over time")
        times = as_floats(time, "time", finite=True)
        if (times < 0).any():
            raise InputError(f"time cannot be negative, as {times.min():g} is")
        return np.reshape(self._curve(times.ravel()), times.shape)[()] if times.size else times

    def _repr_html_(self) -> str:
        return views.as_html(self)

    def to_frame(self) -> Any:
        """A pandas DataFrame of one row: the options and the figures."""
        return views.as_frame(self)

    def plot(self, ax: Any = None) -> Any:
        """Draw the PFD over time or, for a policy that gives none, the parts of the cost rate.

        Args:
            ax: The matplotlib Axes to draw on, which are returned. Left out, a new figure's.
        """
        return views.plot(self, ax)

    def as_table(self) -> dict[str, Any]:
        """The figures as plain data, as a study's summary holds them."""
        names = "status pfd_avg sil risk failure_rate inspections failures preventive repairs"
        names += " mean_interval cost_rate cost_parts simulated standard_error"
        names += " risk_interval pfd_interval present_value currency actions"
        figures = {name: getattr(self, name) for name in names.split()}
        return {"policy": self.policy.as_table(), **figures}


def resolution_limit(found: Evaluation, figure: str) -> float:
    """The lowest limit that a figure can be held to: above 0 if a simulation saw few failures."""
    return found._resolution_limits.get(figure, 0.0)


def upper_bound(found: Evaluation, figure: str) -> float:
    """The figure, plus the error that a count of so many failures may have if it is simulated."""
    failures = found._effective_failures
    margin = _CONFIDENCE / math.sqrt(max(failures, 1)) if failures else 0
    return float(getattr(found, figure) * (1 + margin))


def _warnings(found: Evaluation, situation: Situation) -> Iterator[str]:
    """The warnings of the model, and then those of the terms."""
    equipment, costs = situation.equipment, situation.costs
    yield from getattr(equipment, "warnings", ())
    # A policy that never asked for a threshold may have none.
    if isinstance(equipment, Process) and "threshold" in vars(situation):
        yield from situation.life.warnings
    if _is_fitted(equipment) and not is_ensemble(situation):
        yield (
            "The policy's figures take the fitted model as exact. A small risk or PFD lies in "
            "the model's tail, and can be several times higher: leave a margin to any limit."
        )
    if (rate := situation.discount_rate) and situation.time_unit is None:
        yield from _steep_discount(found, rate)
    if found.pfd_avg is None and costs and costs.downtime:
        yield (
            "The downtime cost does not count, since a failure is revealed and repaired at once "
            "under this policy. Put lost production in the corrective cost."
        )
    if found.pfd_avg is not None and found.horizon and not found.inspections:
        yield (
            f"No inspection falls within the horizon of {found.horizon:g}, so the figures say "
            "nothing of the schedule."
        )


def _is_fitted(equipment: Any) -> bool:
    try:
        return getattr(equipment, "log_likelihood", None) is not None
    except ValueError:  # as SurPyval says that the parameters were given
        return False


def _steep_discount(found: Evaluation, rate: float) -> Iterator[str]:
    """A yearly rate on times in days or hours makes every later cost vanish."""
    if rate * (found.horizon or 1) > 20 * (sum(found.repairs) + bool(found.horizon)):
        yield (
            "At this discount_rate, costs at the end of one life count for nothing. It is a "
            "fraction per unit of the data's time, which may not be a year."
        )
