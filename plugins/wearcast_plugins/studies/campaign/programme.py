"""The choice of windows and jobs, as a capacitated facility location problem."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast_plugins.studies.campaign.costs import NO_GAIN

#: The solver stops when no plan can be cheaper by this share of the cost that a plan decides.
_CLOSED = 1e-7


class Choice(NamedTuple):
    #: For each asset, its column of the costs.
    column: NDArray[np.intp]
    #: No plan costs less.
    bound: float
    proven: bool


def cheapest(costs: wc.Array, vessels: wc.Array, capacity: wc.Array, seconds: float) -> Choice:
    """`costs` has a row for each asset, and a column for each window and then one for deferral.

    It is infinite where a limit forbids the job. Some plan must fit within `capacity`.
    """
    from scipy import optimize, sparse

    (assets, columns), floor = costs.shape, costs.min(1)
    windows, extra = columns - 1, costs - floor[:, None]
    # Deferral takes no place on a vessel, so a window that costs as much is never needed.
    useful = np.isfinite(costs)
    useful[:, :-1] &= costs[:, :-1] < costs[:, -1:] * (1 - NO_GAIN)
    asset, column = np.nonzero(useful)
    jobs, booked = np.arange(len(asset)), column < windows
    scale = max(float(np.median(np.r_[vessels, extra[useful].max()])), float(floor.mean()) * 1e-6)
    objective = np.r_[extra[useful], vessels] / (scale := scale or 1.0)

    def ones(rows: NDArray[np.intp], places: NDArray[np.intp], height: int) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(rows)), (rows, places)), (height, len(objective)))

    each, links = np.arange(windows), np.arange(booked.sum())
    once = ones(asset, jobs, assets)
    room = np.minimum(capacity, useful[:, :-1].sum(0))
    within = ones(column[booked], jobs[booked], windows)
    within -= sparse.diags_array(room) @ ones(each, len(jobs) + each, windows)
    # Implied by the capacities, but with these the relaxation is nearly integral.
    needs = ones(links, jobs[booked], len(links)) - ones(
        links, len(jobs) + column[booked], len(links)
    )
    found = optimize.milp(
        objective,
        integrality=np.r_[np.zeros(len(jobs)), np.ones(windows)],
        bounds=optimize.Bounds(0, 1),
        constraints=[(once, 1, 1), (sparse.vstack([within, needs]), -np.inf, 0)],
        options={"time_limit": seconds, "mip_rel_gap": _CLOSED},
    )
    # With the windows fixed it is a transportation problem, whose vertices are whole.
    chosen = np.ones(windows) if found.x is None else np.round(found.x[len(jobs) :])
    bounds = np.c_[np.r_[np.zeros(len(jobs)), chosen], np.r_[np.ones(len(jobs)), chosen]]
    filled = optimize.linprog(
        objective, within, np.zeros(windows), once, np.ones(assets), bounds, method="highs-ds"
    )
    if not filled.success:
        raise wc.InputError(f"the solver found no plan: {filled.message}. Check the costs' sizes")
    lowest = max(found.mip_dual_bound or 0.0, 0.0) * scale + floor.sum()
    return Choice(column[filled.x[: len(jobs)] > 0.5], float(lowest), bool(found.status == 0))
