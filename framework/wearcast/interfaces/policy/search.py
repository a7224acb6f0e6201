"""The cheapest policy: a scan of the whole range, then a descent from its best local minima."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wearcast.core.errors import InputError, OptionError
from wearcast.core.work import note
from wearcast.interfaces.policy.evaluation import Evaluation, Policy, upper_bound
from wearcast.interfaces.policy.situation import Situation, is_ensemble
from wearcast.interfaces.policy.space import LIMITS, Axis, Goal, in_order

Point = tuple[float, ...]
_SCAN = 600  # trials
_LOCAL_MINIMA = 5
#: Where a trial is costly, a policy is hopeless if its cost is this much above the best's.
_HOPELESS = math.log(1.5)
_FEW = 12  # an option with no more values than this has them all tried
_PENALTY = 30  # on the log of the cost, for each unit of log by which a limit is passed
_WIDENINGS = 9


class Search:
    """If `cautious`, a simulated figure counts at its upper confidence bound."""

    #: Whether to search as coarsely as if trials were costly, even where they are exact.
    quick = False

    def __init__(
        self,
        policy: Policy,
        situation: Situation,
        goal: Goal,
        axes: Sequence[Axis],
        cautious: bool = False,
    ) -> None:
        self.policy, self.situation, self.goal = policy, situation, goal
        self.axes, self.cautious = list(axes), cautious
        self.tried: dict[Point, Evaluation | None] = {}
        self.refusals: list[InputError] = []
        self.spacing = 0.0  # of the scan, as a share of a range
        #: By limit, a factor on its figure.
        self.scales = dict.fromkeys(goal.limits(), 1.0)

    def run(self) -> None:
        for start in self.minima():
            self.descend(start)
        self.widen()

    def is_rough(self, point: Point) -> bool:
        """Whether the figures are simulated or come from a few members, and are also costly."""
        found = self.evaluate(point)
        return self.quick or is_ensemble(self.situation) or bool(found and found.simulated)

    def evaluate(self, point: Point) -> Evaluation | None:
        """None where the policy refuses the point, such as an interval that is far too short."""
        if point not in self.tried:
            note("searching", len(self.tried), max(2 * _SCAN, len(self.tried) + 1))
            options = {axis.name: value for axis, value in zip(self.axes, point, strict=True)}
            self.tried[point] = None
            if in_order(self.policy, options):
                try:
                    trial = self.policy.replace(**options)
                    with self.situation.shared():
                        found = trial.evaluate(self.situation.equipment, **self.situation.terms)
                    self.tried[point] = found
                except InputError as error:
                    self.refusals.append(error)
        return self.tried[point]

    def figure(self, found: Evaluation, limit: str) -> float:
        """That which the named limit applies to."""
        if (figure := getattr(found, LIMITS[limit])) is None:
            raise OptionError(
                limit,
                f"under the {self.policy.name} policy a failure is revealed at once, so there is "
                "no PFD to limit. Use max_risk or max_failure_rate",
            )
        figure = upper_bound(found, LIMITS[limit]) if self.cautious else figure
        return float(self.scales[limit] * figure)

    def rank(self, point: Point) -> tuple[float, float]:
        """By how much the limits are exceeded, and the cost, both as logarithms."""
        found = self.evaluate(point)
        if found is None or found.cost_rate is None or not math.isfinite(found.cost_rate):
            return math.inf, math.inf
        excess = sum(
            math.log(max(self.figure(found, name) / limit, 1))
            for name, limit in self.goal.limits().items()
        )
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
        rough = self.is_rough(tuple(axis.middle for axis in self.axes))
        trials = _SCAN // 3 if rough else _SCAN
        most = 50 if is_ensemble(self.situation) else 150  # an average has no narrow minimum
        points = min(max(round((trials / math.prod(few)) ** (1 / free)), _FEW), most)
        if math.prod(axis.count for axis in self.axes) <= 3 * trials:
            points = 3 * trials
        values = [axis.values(points) for axis in self.axes]
        grid = list(itertools.product(*values))
        scanned = self.pruned(grid) if rough else [self.merit(point) for point in grid]
        merit = np.reshape(scanned, [len(v) for v in values])
        if all(found is None for found in self.tried.values()):
            raise self.refusals[-1] if self.refusals else OptionError("bounds", "leave no policy")
        reach = [1 if axis.count <= _FEW else 3 for axis in self.axes]
        lowest = np.flatnonzero((merit == minimum_filter(merit, reach, mode="nearest")).ravel())
        # A plateau counts once.
        _, first = np.unique(np.round(merit.ravel()[lowest], 7), return_index=True)
        self.spacing = 1 / min(points, most)
        worst = min(merit.min() + _HOPELESS, 1e300) if is_ensemble(self.situation) else 1e300
        count = 3 if is_ensemble(self.situation) else _LOCAL_MINIMA
        return [grid[i] for i in lowest[first][:count] if merit.flat[i] < worst]

    def pruned(self, grid: Sequence[Point]) -> list[float]:
        """The merits, but for times shorter than one that meets the limits and is far too costly.

        Close inspections are what takes a simulation its time.
        """
        if not (self.axes[0].log and len(self.axes) > 1):
            return [self.merit(point) for point in grid]
        merits, least = dict.fromkeys(grid, 1e300), math.inf
        earlier: dict[Point, float] = {}
        closed: set[Point] = set()
        for point in reversed(grid):
            if (line := point[1:]) not in closed:
                merits[point] = merit = self.merit(point)
                rising = merit > max(earlier.get(line, math.inf), least + _HOPELESS)
                if rising and self.rank(point)[0] == 0:
                    closed.add(line)
                earlier[line], least = merit, min(least, merit)
        return list(merits.values())

    def descend(self, start: Point, close: float | None = None) -> None:
        """Nelder and Mead's simplex, which needs no gradient, then single steps on any grid."""
        from scipy.optimize import minimize

        moving = [i for i, axis in enumerate(self.axes) if axis.count > _FEW]
        ends = [[self.axes[i].position(getattr(self.axes[i], e)) for i in moving] for e in ENDS]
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
            if close is None:
                close = 2e-3 if self.is_rough(start) else 1e-9 if len(moving) == 1 else 1e-5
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
            elif not axis.step and (end := end_at(axis, value)):
                near.append(getattr(axis, end))
            choices.append(near)
        return list(itertools.product(*choices))

    def widen(self) -> None:
        """While the best point lies at a lower end that was only a guess, go on below it."""
        for _ in range(_WIDENINGS):
            best = self.best()
            widened = [
                replace(axis, low=axis.low / 10)
                if axis.open_below and end_at(axis, value) == "low"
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


ENDS = {"low": "lower", "high": "upper"}


def end_at(axis: Axis, value: float) -> str | None:
    """The end of its range at which a value lies, if any."""
    span = axis.position(axis.high) - axis.position(axis.low)
    for end in ENDS:
        gap = abs(axis.position(value) - axis.position(getattr(axis, end)))
        if gap <= (0 if axis.step else 2e-3 * span):
            return end
    return None
