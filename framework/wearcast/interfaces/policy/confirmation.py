"""The choice of a quick search, checked on fresh lives or on more members, and revised if need be.

A search prefers the policies that its own lives or members happen to favour. So its figures are
scaled to those of the check and it goes on, until a policy that it chooses passes the check.
"""

import math

from wearcast.interfaces.policy.search import Point, Search
from wearcast.interfaces.policy.space import LIMITS

_ROUNDS = 8
_DESCENTS = 3  # later rounds choose among the policies that have been tried
_BISECTIONS = 4
_CLOSE = 0.005  # a share of the cost that is not worth another check
_AIM_BELOW = 1.01  # the limit, so that the next choice is likely to pass


def confirm(search: Search, check: Search) -> None:
    """Let `check`, which is a search of the same axes, try what is best until some of it passes."""
    point, premium = search.best(), _CLOSE
    search.spacing /= 2  # what is left to find lies near
    for round_ in range(_ROUNDS):
        passed = check.rank(point)[0] == 0
        before, cost = search.scales, search.rank(point)[1]
        search.scales = _scales(search, check, point) or before
        if passed and all(search.scales[name] >= before[name] for name in before):
            break
        if round_ < _DESCENTS:
            search.descend(search.best())
        point = search.best()
        if passed and search.rank(point)[1] > cost - _CLOSE:
            break
        if not passed and search.rank(point)[1] < cost + premium / 2:
            # The search cannot see what is wrong, as where none of its lives failed. Pay more.
            safer = [other for other in search.tried if search.rank(other)[1] > cost + premium]
            point, premium = min(safer, key=search.rank, default=point), 3 * premium
        if point in check.tried:
            break
    _close_in(check)


def _scales(search: Search, check: Search, point: Point) -> dict[str, float] | None:
    """By limit, the checked figure over the search's."""
    rough, checked = search.tried[point], check.tried[point]
    if rough is None or checked is None:
        return None
    # Fresh lives only tighten a limit, so that `evaluate`, on the search's lives, meets it too.
    least = 1 if rough.simulated else 1e-6
    return {
        name: max(_AIM_BELOW * check.figure(checked, name) / seen, least) if seen else scale
        for name, scale in search.scales.items()
        for seen in [getattr(rough, LIMITS[name])]
    }


def _close_in(check: Search) -> None:
    """Bisect between the cheapest policy that passed, and the cheaper one that missed by least."""
    for _ in range(_BISECTIONS):
        best = check.best()
        excess, cost = check.rank(best)
        cheaper = [point for point in check.tried if check.rank(point)[1] < cost - _CLOSE]
        if excess or not cheaper or not math.isfinite(cost):
            return
        ends = zip(check.axes, best, min(cheaper, key=check.rank), strict=True)
        check.evaluate(tuple(a.value((a.position(x) + a.position(y)) / 2) for a, x, y in ends))
