"""The cheapest policy: a scan of the whole range, then a descent from each of its best valleys."""

import copy
import itertools
import math
from dataclasses import replace

import numpy as np

from wearcast.core.errors import InputError, OptionError
from wearcast.core.work import note
from wearcast.interfaces.policy.evaluation import Evaluation, Policy, resolution_limit
from wearcast.interfaces.policy.situation import Situation
from wearcast.interfaces.policy.space import LIMITS, Axis, Goal, axes, in_order

Point = tuple[float, ...]
_SCAN = 600  # trials
_LOCAL_MINIMA = 5
_FEW = 12  # an option with no more values than this has them all tried
_PENALTY = 30  # on the log of the cost, for each unit of log by which a ceiling is passed
_WIDENINGS = 9


def optimize(policy: Policy, situation: Situation, goal: Goal) -> Evaluation:
    """See `MaintenancePolicy.optimize`."""
    costs = situation.costs
    if not (costs and (costs.inspection or costs.preventive or costs.corrective or costs.downtime)):
        raise OptionError("costs", "are required to find the cheapest policy")
    with situation.shared():
        search = _Search(policy, situation, goal)
        if not search.axes:  # nothing to choose, but the ceilings may still be missed
            if search.evaluate(()) is None:
                raise search.refusals[0]
            return search.verdict()
        for start in search.minima():
            search.descend(start)
        search.widen()
        return search.verdict()


class _Search:
    def __init__(self, policy: Policy, situation: Situation, goal: Goal) -> None:
        self.policy, self.situation, self.goal = policy, situation, goal
        self.axes = axes(policy, situation, goal)
        self.tried: dict[Point, Evaluation | None] = {}
        self.refusals: list[InputError] = []
        self.spacing = 0.0  # of the scan, as a share of a range

    def evaluate(self, point: Point) -> Evaluation | None:
        """None where the policy refuses the point, such as an interval that is far too short."""
        if point not in self.tried:
            note("searching", len(self.tried), max(2 * _SCAN, len(self.tried) + 1))
            options = {axis.name: value for axis, value in zip(self.axes, point, strict=True)}
            self.tried[point] = None
            if in_order(self.policy, options):
                try:
                    trial = self.policy.replace(**options)
                    found = trial.evaluate(self.situation.equipment, **self.situation.terms)
                    self.tried[point] = found
                except InputError as error:
                    self.refusals.append(error)
        return self.tried[point]

    def rank(self, point: Point) -> tuple[float, float]:
        """By how much the ceilings are passed, and the cost, both as logarithms."""
        found = self.evaluate(point)
        if found is None or found.cost_rate is None or not math.isfinite(found.cost_rate):
            return math.inf, math.inf
        excess = 0.0
        for name, limit in self.goal.limits().items():
            if (figure := getattr(found, LIMITS[name])) is None:
                raise OptionError(
                    name,
                    f"under the {self.policy.name} policy a failure shows at once, so there is "
                    "no PFD to limit. Use max_risk or max_failure_rate",
                )
            excess += math.log(max(figure / limit, 1))
        return excess, math.log(max(found.cost_rate, 1e-300))

    def merit(self, point: Point) -> float:
        excess, cost = self.rank(point)
        return min(cost + _PENALTY * excess, 1e300)

    def best(self) -> Point:
        return min(self.tried, key=self.rank)

    def minima(self) -> list[Point]:
        """Scan a grid, and give the best of the points that no neighbour betters."""
        from scipy.ndimage import minimum_filter

        few = [int(axis.count) for axis in self.axes if axis.count <= _FEW]
        free = max(len(self.axes) - len(few), 1)
        middle = self.evaluate(tuple(axis.middle for axis in self.axes))
        trials = _SCAN // 3 if middle and middle.simulated else _SCAN
        points = min(max(round((trials / math.prod(few)) ** (1 / free)), _FEW), 150)
        if math.prod(axis.count for axis in self.axes) <= 3 * trials:
            points = 3 * trials
        values = [axis.values(points) for axis in self.axes]
        grid = list(itertools.product(*values))
        merit = np.reshape([self.merit(point) for point in grid], [len(v) for v in values])
        if all(found is None for found in self.tried.values()):
            raise self.refusals[-1] if self.refusals else OptionError("bounds", "leave no policy")
        reach = [1 if axis.count <= _FEW else 3 for axis in self.axes]
        lowest = np.flatnonzero((merit == minimum_filter(merit, reach, mode="nearest")).ravel())
        # A plateau counts once.
        _, first = np.unique(np.round(merit.ravel()[lowest], 7), return_index=True)
        self.spacing = 1 / min(points, 150)
        return [grid[i] for i in lowest[first][:_LOCAL_MINIMA] if merit.flat[i] < 1e300]

    def descend(self, start: Point) -> None:
        """Nelder and Mead's simplex, which needs no gradient, then single steps on any grid."""
        from scipy.optimize import minimize

        moving = [i for i, axis in enumerate(self.axes) if axis.count > _FEW]
        ends = [[self.axes[i].position(getattr(self.axes[i], e)) for i in moving] for e in _ENDS]
        low, high = np.array(ends)

        def point_at(shares: np.ndarray) -> Point:
            point = list(start)
            for i, position in zip(moving, low + shares * (high - low), strict=True):
                point[i] = self.axes[i].value(position)
            return tuple(point)

        if moving:
            here = (np.array([self.axes[i].position(start[i]) for i in moving]) - low) / (
                high - low
            )
            sides = np.diag(np.where(here > 0.5, -self.spacing, self.spacing))
            found = self.evaluate(start)
            close = 1e-3 if found and found.simulated else 1e-9 if len(moving) == 1 else 1e-5
            settings = {"xatol": close, "fatol": math.inf, "maxfev": 100 * len(moving)}
            settings["initial_simplex"] = np.vstack([here, here + sides])  # type: ignore[assignment]
            start = point_at(
                minimize(
                    # Beyond an end the cost is the end's; the slope there leads back inside.
                    lambda x: self.merit(point_at(x)) + np.abs(x - np.clip(x, 0, 1)).sum(),
                    here,
                    method="Nelder-Mead",
                    options=settings,
                ).x
            )
        for _ in range(200):
            better = min([start, *self.neighbours(start)], key=self.rank)
            if better == start:
                break
            start = better

    def neighbours(self, point: Point) -> list[Point]:
        """One step away on the axes that have steps, and at any end that is very near."""
        choices = []
        for axis, value in zip(self.axes, point, strict=True):
            near = [value]
            if axis.step and axis.count > _FEW:
                steps = (max(value - axis.step, axis.low), value + axis.step)
                near += [axis.value(axis.position(other)) for other in steps]
            elif not axis.step and (end := _end_at(axis, value)):
                near.append(getattr(axis, end))
            choices.append(near)
        return list(itertools.product(*choices))

    def widen(self) -> None:
        """While the best point lies at a lower end that was only a guess, go on below it."""
        for _ in range(_WIDENINGS):
            best = self.best()
            widened = [
                replace(axis, low=axis.low / 10)
                if axis.open_below and _end_at(axis, value) == "low"
                else axis
                for axis, value in zip(self.axes, best, strict=True)
            ]
            if widened == self.axes:
                return
            self.axes, (excess, cost) = widened, self.rank(best)
            self.descend(best)
            less_excess, less_cost = self.rank(self.best())
            if (
                excess - less_excess < 0.1
                if less_excess
                else not excess and cost - less_cost < 1e-3
            ):
                return

    def verdict(self) -> Evaluation:
        point = self.best()
        idle = self.running_to_failure(point)
        point = idle or point
        found = copy.copy(self.tried[point])
        assert found is not None
        for name, limit in self.goal.limits().items():
            if limit < (least := resolution_limit(found, LIMITS[name])):
                raise OptionError(
                    name,
                    f"{self.situation.draws:,} simulated lives cannot show a {LIMITS[name]} "
                    f"below {least:.2g}. Raise draws, or use a model that is evaluated by "
                    "quadrature",
                )
        ends = [
            f"The best {axis.name}, {value:.6g}, is at the {_ENDS[end]} end of the range searched "
            f"({axis.low:.6g} to {axis.high:.6g}). A better policy may lie beyond it."
            for axis, value in zip(self.axes, point, strict=True)
            if axis.clipped and axis.count > 1 and (end := _end_at(axis, value))
        ]
        ends += self.brinks(point)
        notes = []
        if self.rank(point)[0] > 0:
            found.status, notes = "infeasible", [self.shortfall(found), *ends]
        elif idle:
            found.status = "run-to-failure"
            notes = ["It is best to run to failure: no preventive repair or replacement pays."]
            notes += ends if found.inspections else []
        else:
            found.status, notes = "at-bound" if ends else "optimal", ends
            if not self.axes:
                found.status, notes = "evaluated", ["No option was left open to search."]
        if len(self.refusals) > len(self.tried) / 20:
            notes.append(
                f"{len(self.refusals):,} of the {len(self.tried):,} policies tried could not be "
                f"evaluated, and one of them may be better. The last: {self.refusals[-1]}."
            )
        costs = self.situation.costs
        if found.pfd_avg and costs and not costs.downtime and self.goal.max_pfd is None:
            notes.append(
                "Time spent failed costs nothing here, so the cheapest policy may leave a failure "
                f"unfound (PFDavg is {found.pfd_avg:.2g}). Give a downtime cost, or max_pfd."
            )
        if costs and costs.corrective < costs.preventive:
            notes.append(
                "A failure costs less than a preventive repair here. The corrective cost is that "
                "of the whole failure, with its repair."
            )
        found.warnings = (*notes, *found.warnings)
        return found

    def brinks(self, point: Point) -> list[str]:
        """Where the policy refuses times just below the best, the range ends in effect."""
        found = []
        for i, (axis, value) in enumerate(zip(self.axes, point, strict=True)):
            lower, refused = (*point[:i], 0.98 * value, *point[i + 1 :]), len(self.refusals)
            if axis.is_time and not axis.step and lower[i] > axis.low:
                self.evaluate(lower)
            if len(self.refusals) > refused:
                found.append(
                    f"The best {axis.name}, {value:.6g}, is the least that can be evaluated. A "
                    "better policy may lie below it."
                )
        return found

    def running_to_failure(self, best: Point) -> Point | None:
        """A point as good as the best that prevents nothing, where others do prevent."""
        shares = {
            point: found.preventive / ((found.preventive + found.failures) or 1)
            for point, found in self.tried.items()
            if found is not None
        }
        idle = [point for point, share in shares.items() if share < 1e-6]
        if not idle or max(shares.values()) < 1e-3:
            return None
        point = min(idle, key=self.rank)
        excess, cost = self.rank(point)
        return point if excess == 0 and cost < self.rank(best)[1] + 1e-6 else None

    def shortfall(self, closest: Evaluation) -> str:
        missed = [
            f"{LIMITS[name]} is {figure:.3g} against a {name} of {limit:.3g}"
            for name, limit in self.goal.limits().items()
            if (figure := getattr(closest, LIMITS[name])) > limit
        ]
        return (
            "No policy in the range searched meets the ceiling. This is the closest: its "
            f"{', and its '.join(missed)}."
        )


_ENDS = {"low": "lower", "high": "upper"}


def _end_at(axis: Axis, value: float) -> str | None:
    span = axis.position(axis.high) - axis.position(axis.low)
    for end in _ENDS:
        gap = abs(axis.position(value) - axis.position(getattr(axis, end)))
        if gap <= (0 if axis.step else 2e-3 * span):
            return end
    return None
