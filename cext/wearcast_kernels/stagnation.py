"""How much of its speed a grain keeps in the stagnation zone before a wall (Shirazi, 1995)."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _stagnation
from wearcast_kernels.threads import threads_for


def speed_kept(viscous: ArrayLike, inertial: ArrayLike, stop: ArrayLike) -> NDArray[np.float64]:
    """v at y = `stop`, where v dv/dy = `viscous` (v - y) + `inertial` (v - y)² and v(1) = 1.

    y is the distance to the wall over the depth of the zone, and also the speed of the fluid; v is
    the grain's speed over that with which both entered. The arguments broadcast. The relative
    error is below 1e-7. A negative drag, a `stop` that is not positive, or NaN gives NaN.
    """
    given = np.broadcast_arrays(*(np.asarray(x, np.float64) for x in (viscous, inertial, stop)))
    a, b, end = (np.require(x, requirements=["C", "A"]).reshape(-1) for x in given)
    kept = np.empty(a.size)
    _stagnation.arrival(a, b, end, kept, threads_for(a.size, 1000))
    return kept.reshape(given[0].shape)
