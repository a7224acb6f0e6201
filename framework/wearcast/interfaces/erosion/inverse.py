"""The inverse question: how great may one condition be, for a given loss rate?"""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import InputError
from wearcast.interfaces.conditions import Condition, position
from wearcast.interfaces.erosion.rate import Rate

_PHASES = ("liquid_velocity", "gas_velocity")
# The search widens by this factor at a time, up to 4e9 and down to 2e-20 times a typical value.
_STRIDE, _UP, _DOWN = 2.0, 32, 66


def _placed(unknown: str, value: Array, given: Mapping[str, Array]) -> dict[str, Array]:
    """`given` with `unknown` set. A mixture's velocity is shared out among its phases as before."""
    placed = {**given, unknown: value}
    if unknown == "velocity" and all(name in given for name in _PHASES):
        total = given["liquid_velocity"] + given["gas_velocity"]
        if np.any(total == 0):
            raise InputError("liquid_velocity and gas_velocity are both 0, so give no proportions")
        placed |= {name: given[name] / total * value for name in _PHASES}
    return placed


def greatest(
    rate: Callable[[Mapping[str, Array]], Rate],
    unknown: str,
    condition: Condition,
    allowed: Array,
    given: Mapping[str, Array],
) -> Rate:
    """The rate where `unknown`, rising from 0, brings the loss up to `allowed`."""
    from scipy.optimize.elementwise import find_root

    if condition.ge != 0:
        raise InputError(f"only a condition that starts from 0 can be solved for, not {unknown}")
    given = {name: value for name, value in given.items() if name != unknown}
    shape = common_shape(mm_per_year=allowed.shape, **{k: v.shape for k, v in given.items()})
    flat = {name: np.broadcast_to(value, shape).ravel() for name, value in given.items()}
    limit = np.broadcast_to(allowed, shape).ravel()

    def excess(value: Array, rows: NDArray[np.intp]) -> Array:
        """The log of loss over limit: for a power law, a straight line in the log of the value."""
        loss = rate(_placed(unknown, value, {k: v[rows] for k, v in flat.items()})).conservative
        return np.log(np.maximum(loss, 1e-300)) - np.log(np.maximum(limit[rows], 1e-300))

    rows = np.arange(limit.size)
    if np.any(hopeless := excess(np.zeros(limit.size), rows) > 0):
        where = position(hopeless.reshape(shape))
        raise InputError(f"the loss exceeds mm_per_year even where {unknown} is 0{where}")

    start = np.full(limit.size, min(condition.typical or 1.0, condition.le), dtype=np.float64)
    low, high, over = start.copy(), start.copy(), excess(start, rows) > 0
    rising, falling = rows[~over], rows[over]
    for _ in range(_UP):
        if rising.size:
            low[rising] = high[rising]
            high[rising] = np.minimum(high[rising] * _STRIDE, condition.le)
            rising = rising[excess(high[rising], rising) <= 0]
    for _ in range(_DOWN):
        if falling.size:
            high[falling] = low[falling]
            low[falling] /= _STRIDE
            falling = falling[excess(low[falling], falling) > 0]

    value = np.zeros(limit.size)
    if (rows := np.setdiff1d(rows, np.concatenate([rising, falling]))).size:
        ends = np.log(low[rows]) - 1e-12, np.log(high[rows]) + 1e-12
        root = find_root(
            lambda x, rows: excess(np.minimum(np.exp(x), condition.le), rows.astype(np.intp)),
            ends,
            args=(rows,),
            tolerances={"xatol": 1e-12, "fatol": 1e-13},
        )
        value[rows] = np.exp(root.x)
    # Where nothing sets a limit, the rate and the ranges are those at an ordinary value.
    value[rising] = start[rising]
    found = rate(_placed(unknown, value.reshape(shape), given))
    answer, notes = value.copy(), []
    if rising.size:
        answer[rising] = np.inf
        notes = [
            f"No value of {unknown} gives that loss, in {rising.size:,} of {value.size:,} cases."
        ]
    conditions = {**found.conditions, unknown: answer.reshape(shape)[()]}
    return replace(found, warnings=(*notes, *found.warnings), conditions=conditions)
