"""Continuous-time Markov chains, solved from their generators."""

from typing import Any

import numpy as np

from wearcast.core.arrays import Array, as_floats, common_shape
from wearcast.core.errors import InputError


def transient(generator: Any, initial: Any, time: Any, *, integral: bool = False) -> Array:
    """The probability of each state of a continuous-time Markov chain at `time`.

    The shapes (..., n, n), (..., n) and (...) broadcast to (..., n). The relative error is at most
    1e-12, down to probabilities of 1e-30.

    Args:
        generator: `generator[i, j]` is the rate from state i to state j, per unit of `time`, and
            each row sums to zero. One generator may be a SciPy sparse matrix.
        initial: The probability of each state at time zero.
        time: From zero, in any one unit.
        integral: Give instead the mean time spent in each state until then.
    """
    from wearcast_kernels import markov

    rates = generator if hasattr(generator, "tocsr") else as_floats(generator, "generator")
    if rates.dtype.kind == "c":
        raise InputError("generator must hold real numbers")
    start, times = as_floats(initial, "initial"), as_floats(time, "time", finite=True)
    if times.size and times.min() < 0:
        raise InputError(f"time cannot be negative, as {times.min():g} is")
    if start.ndim == 0:
        raise InputError("initial must be a list, with a probability for each state")
    if start.size and not 0 <= start.min() <= start.max() <= 1 + 1e-12:
        at = tuple(np.argwhere((start < 0) | (start > 1 + 1e-12))[0].tolist())
        raise InputError(f"initial{list(at)} is {start[at]:g}, which is not a probability")
    total = np.einsum("...i->...", start)
    if (wrong := np.abs(total - 1) > _tolerance(initial)).any():
        at = tuple(np.argwhere(wrong)[0].tolist())
        raise InputError(f"initial{list(at) if at else ''} sums to {total[at]:.12g}, not to 1")
    common_shape(generator=rates.shape[:-2], initial=start.shape[:-1], time=times.shape)
    try:
        at_end, mean = markov.solve(
            rates, start[..., None, :], times, mean=integral, tolerance=_tolerance(generator)
        )
    except ValueError as error:
        raise InputError(str(error)) from None
    if integral:
        return mean[..., 0, :] * times[..., None]
    return np.minimum(at_end, 1, out=at_end)[..., 0, :]


def _tolerance(given: Any) -> float:
    """Of a sum, by the precision that the numbers came in."""
    return 1e-5 if getattr(given, "dtype", None) == np.float32 else 1e-9
