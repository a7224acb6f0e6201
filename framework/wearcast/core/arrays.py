"""Turn what a caller passes into float arrays, or say why that cannot be done."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError

#: A NumPy array of 64-bit floats, for type annotations.
Array: TypeAlias = NDArray[np.float64]
Arrays: TypeAlias = dict[str, NDArray[Any]]
Number: TypeAlias = float | Array
Seed: TypeAlias = int | np.random.Generator | None


def as_floats(values: Any, name: str, *, finite: bool = False) -> Array:
    """`values` as float64, copied only if need be. NaN is refused; with `finite`, inf too."""
    try:
        given = np.asarray(values)
        if given.dtype.kind in "cmM" or np.ma.is_masked(values):
            raise TypeError(given.dtype)
        array = given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or numbers, not {values!r:.60}") from None
    if array.size:
        least = array.min()  # NaN if any value is
        if np.isnan(least):
            raise InputError(f"{name} must be a number, not NaN")
        if finite and (np.isinf(least) or np.isinf(array.max())):
            raise InputError(f"{name} must be finite")
    return array


def common_shape(**shapes: tuple[int, ...]) -> tuple[int, ...]:
    """The shape to which the named shapes broadcast."""
    try:
        return np.broadcast_shapes(*shapes.values())
    except ValueError:
        given = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise InputError(f"these shapes do not broadcast together: {given}") from None


def generator(seed: Seed) -> np.random.Generator:
    """A random generator of the caller's own: wearcast keeps no global random state."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number from 0, not {seed!r}") from None
