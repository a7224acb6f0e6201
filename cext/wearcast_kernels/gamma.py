"""When a gamma process reaches a threshold, measured by the shape that it has gained by then.

`given` is that shape for "cdf", "sf" and "log_odds" (ln cdf - ln sf, which does not underflow), and
a probability for "ppf". Arguments broadcast. An invalid element gives NaN, as in scipy.special.
"""

import math
import os
import warnings
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _gamma
from wearcast_kernels.threads import threads_for

Function = Literal["cdf", "sf", "log_odds", "ppf"]
Array = NDArray[np.float64]

# Points that take about 0.2 ms, which repays waking a thread.
_FIXED_A_THREAD = 24_000
_RANDOM_A_THREAD = 192
_COST_OF_A_QUANTILE = 4


class Law(NamedTuple):
    """A random threshold as in scipy.stats, with sign 1 if the level rises to it and -1 if not."""

    family: Literal["gamma", "lognormal", "weibull"]
    shape: float
    scale: float
    sign: int


def fixed(function: Function, given: ArrayLike, distance: ArrayLike) -> Array:
    """For a fixed threshold. `distance` is the way to it times the rate; from 0 down, failed."""
    return _evaluate(function, (_doubles(given), _doubles(distance)), None, _FIXED_A_THREAD)


def random(
    function: Function, given: ArrayLike, rate: ArrayLike, level: ArrayLike, law: Law
) -> Array:
    """For a random threshold, given that it lies beyond `level`."""
    family, shape, scale, sign = law
    if family not in _gamma.FAMILIES or sign not in (1, -1):
        raise ValueError(f"the kernel does not know the threshold {law}")
    if not (0 < shape < math.inf and 0 < scale < math.inf):
        raise ValueError(f"the shape and scale of a threshold must be positive: {law}")
    operands = _doubles(given), _doubles(rate), _doubles(level)
    axes = max(operand.ndim for operand in operands)
    assets = np.broadcast_shapes(operands[1].shape, operands[2].shape, (1,) * axes)
    # The kernel prepares an asset once for a run of points, so the assets' axes go first.
    order = sorted(range(axes), key=lambda axis: assets[axis] == 1)
    turned = tuple(x[(None,) * (axes - x.ndim) + (...,)].transpose(order) for x in operands)
    result = _evaluate(function, turned, (family, shape, scale, sign), _RANDOM_A_THREAD)
    return np.asarray(result.transpose([order.index(axis) for axis in range(axes)]), order="C")


def vector_paths() -> list[str]:
    """The instruction sets that this processor can run, fastest first."""
    return _gamma.paths()


def vector_path() -> str:
    """The instruction set in use."""
    return _gamma.path()


def use_vector_path(name: str) -> None:
    """Choose the instruction set, for tests and benchmarks."""
    if name not in vector_paths():
        raise ValueError(f"{name!r} is not among this processor's {', '.join(vector_paths())}")
    _gamma.use_path(name)


def _doubles(values: ArrayLike) -> Array:
    array = np.asarray(values, dtype=np.float64)
    return array if array.flags.aligned else array.copy()


def _evaluate(
    function: Function,
    operands: tuple[Array, ...],
    law: tuple[str, float, float, int] | None,
    a_thread: int,
) -> Array:
    if function not in _gamma.FUNCTIONS:
        raise ValueError(f"function must be one of {', '.join(_gamma.FUNCTIONS)}, not {function!r}")
    work = np.broadcast(*operands).size * (_COST_OF_A_QUANTILE if function == "ppf" else 1)
    return _gamma.evaluate(function, operands, law, threads_for(work, a_thread))


if _asked := os.environ.get("WEARCAST_SIMD"):
    try:
        use_vector_path(_asked)
    except ValueError as error:
        warnings.warn(f"WEARCAST_SIMD is ignored: {error}", stacklevel=1)
