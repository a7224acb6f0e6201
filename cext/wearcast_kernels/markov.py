"""Continuous-time Markov chains, with full relative accuracy in tiny probabilities."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wearcast_kernels import _markov
from wearcast_kernels.threads import threads_for

Array = NDArray[np.float64]
Indices = NDArray[np.intp]

MOST_DENSE_STATES = 1000
MOST_EVENTS = 1e100  # the fastest rate times the time, as in markov.h
MOST_SPARSE_WORK = 1e10  # steps times (states + rates): some ten seconds
_PATHS = _markov.paths()


def vector_paths() -> list[str]:
    """The instruction sets that this processor can run, fastest first."""
    return list(_PATHS)


def solve(
    generator: Any,
    initial: ArrayLike,
    time: ArrayLike,
    *,
    mean: bool = False,
    tolerance: float = 1e-9,
    path: str | None = None,
) -> tuple[Array, Array]:
    """The state probabilities at `time` and, if asked, their means from 0 to `time`.

    The shapes (..., n, n), (..., rows, n) and (...) give (..., rows, n); a mean that is not asked
    for is empty. A generator may be one SciPy sparse matrix. Its rows must sum to zero within
    `tolerance` of their rates. Rows of `initial` need not sum to one.
    """
    is_sparse = hasattr(generator, "tocsr")
    if not is_sparse:
        generator = np.asarray(generator, dtype=np.float64)
    initial, time = np.asarray(initial, dtype=np.float64), np.asarray(time, dtype=np.float64)
    n = generator.shape[-1] if generator.ndim else 0
    if n == 0 or generator.shape[-2:] != (n, n) or (is_sparse and generator.ndim != 2):
        raise ValueError(f"generator must be a square matrix, not of shape {generator.shape}")
    if initial.ndim < 2 or initial.shape[-1] != n:
        raise ValueError(f"initial must have one probability for each of the {n} states")
    if initial.size and not 0 <= initial.min() <= initial.max() <= 1e100:
        raise ValueError("initial must hold probabilities")
    if time.size and not 0 <= time.min() <= time.max() < np.inf:
        raise ValueError("time must be finite, and not negative")
    batch = np.broadcast_shapes(generator.shape[:-2], initial.shape[:-2], time.shape)
    shape = (*batch, *initial.shape[-2:])
    at_end, means = np.empty(shape), np.empty(shape) if mean else None
    if at_end.size:
        times = np.array(np.broadcast_to(time, batch), order="C").reshape(-1)
        inflows = _Inflows(generator, tolerance) if generator.ndim == 2 and n > 32 else None
        if inflows and inflows.preferred(float(times.max()), shape[-2]):
            inflows.solve(np.broadcast_to(initial, shape), times, at_end, means)
        else:
            generator = generator.toarray() if is_sparse else generator
            _solve_dense(generator, initial, times, tolerance, at_end, means, path)
    return at_end, np.empty(0) if means is None else means


def _solve_dense(
    generator: Array,
    initial: Array,
    times: Array,
    tolerance: float,
    at_end: Array,
    means: Array | None,
    path: str | None,
) -> None:
    batch, (rows, n) = at_end.shape[:-2], at_end.shape[-2:]
    if n > MOST_DENSE_STATES or rows > MOST_DENSE_STATES:
        raise ValueError(f"pass chains of more than {MOST_DENSE_STATES:,} states one at a time")

    def stacked(array: Array) -> tuple[Array, Indices]:
        stack = np.require(array, np.float64, ["C", "A"]).reshape(-1, *array.shape[-2:])
        index = np.empty(batch, dtype=np.intp)
        index[...] = np.arange(len(stack)).reshape(array.shape[:-2])
        return stack, index.reshape(-1)

    generators, generator_of = stacked(generator)
    invalid = _markov.dense(
        generators,
        generator_of,
        *stacked(initial),
        times,
        tolerance,
        at_end.reshape(-1, rows, n),
        None if means is None else means.reshape(-1, rows, n),
        _PATHS.index(path) if path else 0,
        min(len(times), threads_for(len(times) * max(n, 10) ** 3, 300_000)),
    )
    if invalid:
        check_generator(generator, tolerance)
        raise ValueError(f"the fastest rate times the time must be at most {MOST_EVENTS:g}")


def check_generator(generator: Array, tolerance: float = 1e-9) -> None:
    """Raise ValueError, with the place, unless these dense matrices are generators."""
    rates = np.where(np.eye(generator.shape[-1], dtype=bool), 0, generator)
    for wrong, problem in ((~np.isfinite(generator), "not finite"), (rates < 0, "negative")):
        if wrong.any():
            at = tuple(np.argwhere(wrong)[0].tolist())
            raise ValueError(f"generator{list(at)} is {generator[at]:g}: the rate is {problem}")
    with np.errstate(over="ignore", invalid="ignore"):
        _check_sums(rates.sum(-1), np.diagonal(generator, 0, -2, -1), tolerance)


def _check_sums(leaving: Array, diagonal: Array, tolerance: float) -> None:
    if (wrong := ~(np.abs(leaving + diagonal) <= tolerance * leaving)).any():
        at = tuple(np.argwhere(wrong)[0].tolist())
        raise ValueError(
            f"the row generator{list(at)} sums to {leaving[at] + diagonal[at]:g}, not to zero: "
            f"its diagonal should be {0 - leaving[at]:.15g}"
        )


class _Inflows:
    """One generator, as the rates into each state."""

    def __init__(self, generator: Any, tolerance: float) -> None:
        from scipy import sparse

        entries = sparse.coo_array(generator, dtype=np.float64, copy=True)
        entries.sum_duplicates()
        between = entries.row != entries.col
        if (wrong := ~np.isfinite(entries.data) | between & (entries.data < 0)).any():
            i = wrong.argmax()
            raise ValueError(
                f"generator[{entries.row[i]}, {entries.col[i]}] is {entries.data[i]:g}: "
                f"the rate is {'negative' if np.isfinite(entries.data[i]) else 'not finite'}"
            )
        source, target, rate = entries.row[between], entries.col[between], entries.data[between]
        self.rates = sparse.csr_array((rate, (target, source)), shape=entries.shape)
        self.leaving: Array = np.bincount(source, rate, entries.shape[0]).astype(np.float64)
        with np.errstate(over="ignore", invalid="ignore"):
            _check_sums(self.leaving, entries.diagonal(), tolerance)
        # A little above the fastest rate, so that no step empties a state and cancels its digits.
        self.pace = 1.02 * float(self.leaving.max()) or 1e-300

    def preferred(self, time: float, rows: int) -> bool:
        """Whether uniformization is the way, being quicker than squaring, or the only one."""
        n, events = len(self.leaving), self.pace * time
        steps = events + 16 * math.sqrt(events) + 40
        work = steps * (n + self.rates.nnz)
        if n <= MOST_DENSE_STATES:
            return steps < 1e4 and 15 * rows * work < n**3 * (7 + math.log2(n + events))
        if not work <= MOST_SPARSE_WORK:
            raise ValueError(
                f"a time of {time:g} would take {steps:.2g} steps of this chain of {n:,} states, "
                f"and {MOST_SPARSE_WORK / (n + self.rates.nnz):.2g} is the limit. Shorten the "
                f"time, or bring the chain down to {MOST_DENSE_STATES:,} states"
            )
        return True

    def solve(self, initial: Array, times: Array, at_end: Array, means: Array | None) -> None:
        rows, n = at_end.shape[-2:]
        events = np.repeat(times, rows) * self.pace
        work = int(events.sum() + 40 * len(events)) * n
        _markov.sparse(
            self.rates.indptr.astype(np.intc),
            np.append(self.rates.indices, 0).astype(np.intc),  # never empty
            np.append(self.rates.data / self.pace, 0),
            self.leaving / self.pace,
            np.require(initial, np.float64, ["C", "A"]).reshape(-1, n),
            events,
            at_end.reshape(-1, n),
            None if means is None else means.reshape(-1, n),
            min(len(events), threads_for(work, 100_000)),
        )


def stationary(transitions: ArrayLike) -> Array:
    """The long-run shares of a discrete chain in which every state leads to every other."""
    matrix = np.array(transitions, dtype=np.float64, order="C")
    if matrix.ndim != 2 or not 0 < len(matrix) == matrix.shape[1]:
        raise ValueError(f"transitions must be a square matrix, not of shape {matrix.shape}")
    shares = _markov.stationary(matrix)
    if not np.isfinite(shares).all() or shares.min() < 0:
        raise ValueError("some states of the chain do not lead back to the others")
    return np.asarray(shares / shares.sum())


class Walk(NamedTuple):
    """Every interval that may begin, and by mode the total `mass` of those that also end."""

    start: Array
    mode: Indices
    mass: Array
    finished: Array


def walk(
    intervals: ArrayLike,
    links: ArrayLike,
    matrices: ArrayLike,
    initial: ArrayLike,
    end: float,
    *,
    tolerance: float,
    most: int,
) -> Walk | None:
    """Follow a distribution through a branching schedule; None if it takes over `most` intervals.

    The schedule starts in mode 0 and stays in mode m for `intervals[m]`. Each row (m, to, k) of
    `links` then takes the distribution, times `matrices[k]`, into mode `to`. Intervals of one
    mode that begin within `tolerance` of one another are merged.
    """
    lengths, stack = (np.require(a, np.float64, ["C", "A"]) for a in (intervals, matrices))
    first, table = np.asarray(initial, dtype=np.float64), np.asarray(links, dtype=np.intp)
    modes, n = lengths.size, first.size
    if not (lengths.shape == (modes,) and first.shape == (n,) and stack.shape[1:] == (n, n)):
        raise ValueError("the shapes must be (modes,), (links, 3), (matrices, n, n) and (n,)")
    if not (n and modes and (lengths > tolerance).all() and tolerance >= 0):
        raise ValueError("there must be a state and a mode, and intervals above the tolerance")
    if table.shape[1:] != (3,) or ((table < 0) | (table >= [modes, modes, len(stack)])).any():
        raise ValueError("each link must name two modes and a matrix")
    table = table[np.argsort(table[:, 0], kind="stable")]
    first_link = np.searchsorted(table[:, 0], np.arange(modes + 1))
    targets = np.ascontiguousarray(table[:, 1:])
    for room in dict.fromkeys(min(size, max(most, 1)) for size in (2048, 32768, max(most, 1))):
        start, mode = np.zeros(room), np.zeros(room, dtype=np.intp)
        found = Walk(start, mode, np.empty((room, n)), np.zeros((modes, n)))
        found.mass[0] = first
        count = _markov.walk(lengths, first_link, targets, stack, end, tolerance, *found)
        if count > 0:
            return Walk(start[:count], mode[:count], found.mass[:count], found.finished)
    return None
