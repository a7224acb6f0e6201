"""From a search to its result: the policy, checked if the search was rough, and its status."""

import copy

from wearcast.core.errors import OptionError
from wearcast.core.severity import minor_warning, serious_warning
from wearcast.interfaces.policy.confirmation import confirm
from wearcast.interfaces.policy.evaluation import Evaluation, Policy, resolution_limit
from wearcast.interfaces.policy.search import ENDS, Point, Search, end_at
from wearcast.interfaces.policy.situation import DRAWS, MOST_DRAWS, Situation, is_ensemble
from wearcast.interfaces.policy.space import LIMITS, Goal, axes

_FRESH = 4  # lives in the check, for each one in the search
_FAILURES_AT_THE_LIMIT = 20  # that the default number of lives is raised to show


def optimize(policy: Policy, situation: Situation, goal: Goal, quick: bool = False) -> Evaluation:
    """See `MaintenancePolicy.optimize`. A `quick` search may miss the least cost by a percent."""
    costs = situation.costs
    if not (costs and (costs.inspection or costs.preventive or costs.corrective or costs.downtime)):
        raise OptionError("costs", "are required to find the cheapest policy")
    if goal.max_risk and "draws" not in situation.terms:
        wanted = min(round(_FAILURES_AT_THE_LIMIT / goal.max_risk), MOST_DRAWS // _FRESH)
        situation = situation._varied(draws=wanted) if wanted > DRAWS else situation
    if not (ranges := axes(policy, situation, goal)):  # the limits may still be missed
        search = Search(policy, situation, goal, ranges)
        if search.evaluate(()) is None:
            raise search.refusals[0]
        _require_resolution(search)
        return _verdict(search, search)
    search = Search(policy, for_trials(situation, len(ranges)), goal, ranges)
    search.quick = quick
    search.run()
    _require_resolution(search)
    if not search.is_rough(search.best()):
        return _verdict(search, search)
    found = search.tried[search.best()]
    if simulated := bool(found and found.simulated):
        draws = min(_FRESH * situation.draws, MOST_DRAWS)
        situation = situation._varied(draws=draws, seed=situation.seed + 2**32)
    check = Search(policy, situation, goal, search.axes, cautious=True)
    confirm(search, check)
    if check.tried[check.best()] is None:
        raise check.refusals[0]
    if len(ranges) == 1 and not simulated:  # few evaluations settle one option on all the members
        check.spacing = search.spacing / 8
        check.descend(check.best(), close=5e-4)
    return _verdict(search, check)


def for_trials(situation: Situation, options: int) -> Situation:
    """The situation for the many evaluations of this number of options: quicker, and less exact."""
    rough = situation._varied()
    rough._trial_members = 24 if options == 1 else 12
    return rough


def _require_resolution(search: Search) -> None:
    found = search.tried[search.best()]
    assert found is not None
    for name, limit in search.goal.limits().items():
        if limit < (least := resolution_limit(found, LIMITS[name])):
            raise OptionError(
                name,
                f"{search.situation.draws:,} simulated lives cannot show a {LIMITS[name]} "
                f"below {least:.2g}. Raise draws, or use a model that is evaluated by quadrature",
            )


def _verdict(search: Search, check: Search) -> Evaluation:
    """The figures are those of `check`, which is `search` itself if that was exact."""
    idle = _running_to_failure(search)
    idle = idle if idle and check.rank(idle)[0] == 0 else None
    point = idle or check.best()
    found = copy.copy(check.tried[point])
    assert found is not None
    ends = [
        f"The best {axis.name}, {value:.6g}, is at the {ENDS[end]} end of the range searched "
        f"({axis.low:.6g} to {axis.high:.6g}). A better policy may lie beyond it."
        for axis, value in zip(search.axes, point, strict=True)
        if axis.clipped and axis.count > 1 and (end := end_at(axis, value))
    ]
    ends += _brinks(search, point)
    notes = []
    if check.rank(point)[0] > 0:
        found.status, notes = "infeasible", [_shortfall(check, found), *ends]
    elif idle:
        found.status = "run-to-failure"
        notes = [
            minor_warning("It is best to run to failure: no preventive repair or replacement pays.")
        ]
        notes += ends if found.inspections else []
    else:
        found.status, notes = "at-bound" if ends else "optimal", ends
        if not search.axes:
            found.status, notes = "evaluated", [minor_warning("No option was left open to search.")]
    if len(search.refusals) > len(search.tried) / 20:
        notes.append(
            f"{len(search.refusals):,} of the {len(search.tried):,} policies tried could not be "
            f"evaluated, and one of them may be better. The last: {search.refusals[-1]}."
        )
    costs = search.situation.costs
    if found.pfd_avg and costs and not costs.downtime and search.goal.max_pfd is None:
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


def _brinks(search: Search, point: Point) -> list[str]:
    """Where the policy refuses times just below the best, the range ends in effect."""
    found = []
    for i, (axis, value) in enumerate(zip(search.axes, point, strict=True)):
        lower, refused = (*point[:i], 0.98 * value, *point[i + 1 :]), len(search.refusals)
        if axis.is_time and not axis.step and lower[i] > axis.low:
            search.evaluate(lower)
        if len(search.refusals) > refused:
            found.append(
                f"The best {axis.name}, {value:.6g}, is the least that can be evaluated. A "
                "better policy may lie below it."
            )
    return found


def _running_to_failure(search: Search) -> Point | None:
    """A point as good as the best that prevents nothing, where others do prevent."""
    # Some members of an ensemble outlast any range that is searched.
    slight = 1e-3 if is_ensemble(search.situation) else 1e-6
    shares = {
        point: prevented / ((prevented + found.failures) or 1)
        for point, found in search.tried.items()
        if found is not None
        for prevented in [found.preventive + found.actions]
    }
    idle = [point for point, share in shares.items() if share < slight]
    if not idle or max(shares.values()) < slight**0.5:
        return None
    point = min(idle, key=search.rank)
    excess, cost = search.rank(point)
    return point if excess == 0 and cost < search.rank(search.best())[1] + slight else None


def _shortfall(check: Search, closest: Evaluation) -> str:
    verb = "could be" if closest.simulated and check.cautious else "is"
    missed = [
        f"{LIMITS[name]} {verb} {figure:.3g} against a {name} of {limit:.3g}"
        for name, limit in check.goal.limits().items()
        if (figure := check.figure(closest, name)) > limit
    ]
    return serious_warning(
        "No policy in the range searched meets the limit. This is the closest: its "
        f"{', and its '.join(missed)}."
    )
