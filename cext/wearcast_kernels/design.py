"""Least squares on the differences of a record, and on those of random subsets of it.

A matrix here holds one term in each row and one reading in each column. It holds levels: the
design matrix proper is their difference along a row.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast_kernels import _design
from wearcast_kernels.threads import threads_for

Array = NDArray[np.float64]

_BASES = {"chebyshev": _design.CHEBYSHEV, "hinge": _design.HINGE, "step": _design.STEP}
_ROWS_AT_ONCE = 8192
_PRODUCTS_A_THREAD = 2_000_000  # about half a millisecond
_PRODUCTS_A_CALL = 4_000_000_000  # between calls, Ctrl-C is heard


class Term(NamedTuple):
    """A function of the opening, times a clock. `at` is a degree, or the opening of a corner."""

    basis: Literal["chebyshev", "hinge", "step"]
    at: float
    clock: int = 0


def levels(terms: Sequence[Term], opening: Any, clocks: Any, span: tuple[float, float]) -> Array:
    """Each term at each reading. `clocks` has a row for each clock; `span` maps to [-1, 1]."""
    opening = np.ascontiguousarray(opening, dtype=np.float64)
    clocks = np.ascontiguousarray(clocks, dtype=np.float64)
    if clocks.ndim != 2 or opening.shape != clocks.shape[1:]:
        raise ValueError("each reading needs one opening, and a value of each clock")
    if not span[0] < span[1]:
        raise ValueError("the span of openings must run from low to high")
    centre, radius = (span[1] + span[0]) / 2, (span[1] - span[0]) / 2
    out = np.empty((len(terms), len(opening)))
    for row, term in zip(out, terms, strict=True):
        if term.basis == "chebyshev" and term.at not in range(33):
            raise ValueError(f"a degree is a whole number from 0 to 32, not {term.at}")
        _design.term(_BASES[term.basis], term.at, opening, centre, radius, clocks[term.clock], row)
    return out


def factor(matrix: Array) -> Array:
    """The square R of the QR decomposition of the differences, found a block at a time."""
    upper = np.zeros((len(matrix), len(matrix)))
    for start in range(0, matrix.shape[1] - 1, _ROWS_AT_ONCE):
        steps = np.diff(matrix[:, start : start + _ROWS_AT_ONCE + 1])
        upper[:] = np.linalg.qr(np.concatenate([upper.T, steps], axis=1).T, mode="r")
    return upper


def resampled_errors(
    matrix: Any, upper: Any, members: Any, *, kept: int, repeats: int, seed: int
) -> Array:
    """For each candidate and draw, the norm of all residuals after a fit to `kept` readings.

    The last row of `matrix` is the response, `upper` is its `factor`, and `members` marks each
    candidate's terms. All candidates get the same draws: those that `draws` gives.
    """
    matrix = np.ascontiguousarray(matrix, dtype=np.float64)
    upper = np.ascontiguousarray(upper, dtype=np.float64)
    members = np.ascontiguousarray(members, dtype=np.uint8)
    if matrix.ndim != 2 or upper.shape != (len(matrix),) * 2:
        raise ValueError("the factor must be square, with a row for each row of the matrix")
    if members.ndim != 2 or members.shape[1] != len(matrix) - 1 or not members.size:
        raise ValueError("members needs a row for each candidate, and a column for each term")
    out = np.empty((_groups(matrix.shape[1], kept, repeats, seed), len(members), _design.LANES))
    products = matrix.size * len(matrix) * _design.LANES // 2
    stride = max(2, _PRODUCTS_A_CALL // products)
    for first in range(0, len(out), stride):
        part = out[first : first + stride]
        threads = threads_for(len(part) * products, _PRODUCTS_A_THREAD)
        _design.errors(matrix, upper, members, kept, seed, first, part, threads)
    return out.transpose(1, 0, 2).reshape(len(members), -1)[:, :repeats]


def draws(readings: int, *, kept: int, repeats: int, seed: int) -> NDArray[np.intp]:
    """The readings that each draw keeps, in order."""
    out = np.empty((_groups(readings, kept, repeats, seed), readings, _design.LANES))
    _design.rows(kept, seed, out)
    chosen = out.transpose(0, 2, 1).reshape(-1, readings)[:repeats]
    return np.nonzero(chosen)[1].reshape(repeats, kept)


def _groups(readings: int, kept: int, repeats: int, seed: int) -> int:
    if not (1 <= kept <= readings and repeats >= 1 and 0 <= seed < 2**64):
        raise ValueError("kept must be from 1 to all readings, repeats from 1, and seed from 0")
    return -(-repeats // _design.LANES)
