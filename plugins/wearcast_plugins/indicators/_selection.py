"""Break points by least squares, and the choice among candidates by Liu and Vatn's Algorithm 1."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

import wearcast as wc
from wearcast_kernels import design
from wearcast_kernels.design import Term
from wearcast_plugins.indicators._candidates import Basis, Candidate

_SEARCHED = 20_000  # break points are located on at most this many steps of the opening


@dataclass(frozen=True)
class Choice:
    """The chosen candidate. `terms` ends with a step for each estimated break point."""

    candidate: Candidate
    terms: list[Term]
    upper: wc.Array  # R of the differences of these terms and of the response
    comparison: list[dict[str, Any]]


def choose(
    basis: Basis,
    response: wc.Array,
    candidates: Sequence[Candidate],
    *,
    simplest: bool,
    training: float,
    repeats: int,
    seed: int,
) -> Choice | None:
    """None if the record can tell no candidate's terms apart."""
    own = [_terms(basis, response, candidate) for candidate in candidates]
    union = list(dict.fromkeys(term for terms in own for term in terms))
    members = np.array([[term in terms for term in union] for terms in own])
    matrix = basis.matrix(union, response)
    upper = design.factor(matrix)

    sizes, steps = np.array([len(terms) for terms in own]), len(response) - 1
    kept = round(training * len(response)) if len(candidates) > 1 else len(response)
    unit = upper[:, :-1] / (np.linalg.norm(upper[:, :-1], axis=0) + 1e-300)
    rank = np.sum(np.linalg.svd(unit * members[:, None, :], compute_uv=False) > 1e-9, axis=1)
    verdicts = ["its terms cannot be told apart" if short else "" for short in rank < sizes]
    for i in np.flatnonzero(sizes + 2 > kept):
        verdicts[i] = "too few readings"
    usable = np.flatnonzero([not verdict for verdict in verdicts])
    if not len(usable):
        return None

    errors = np.full(len(candidates), np.nan)
    chosen = best = int(usable[0])
    if len(candidates) > 1:
        drawn = design.resampled_errors(
            matrix, upper, members[usable], kept=kept, repeats=repeats, seed=seed
        )
        errors[usable] = drawn.mean(axis=1)
        best = int(usable[errors[usable].argmin()])
        # Each further parameter must earn its place by Schwarz's margin. Below the floor, errors
        # differ by rounding alone.
        floor = 1e-7 * np.linalg.norm(upper[:, -1]) + 1e-300
        score = 2 * steps * np.log(np.maximum(errors, floor)) + sizes * np.log(steps)
        chosen = int(usable[score[usable].argmin()]) if simplest else best
    verdicts[best], verdicts[chosen] = "least error, but not clearly better", "chosen"
    comparison = [
        {"candidate": str(candidate), "parameters": size, "error": error, "verdict": verdict}
        for candidate, size, error, verdict in zip(
            candidates, sizes.tolist(), errors.tolist(), verdicts, strict=True
        )
    ]
    columns = [*map(union.index, own[chosen]), -1]
    return Choice(candidates[chosen], own[chosen], upper[:, columns], comparison)


def _terms(basis: Basis, response: wc.Array, candidate: Candidate) -> list[Term]:
    """A step is a hinge's derivative by its corner, so it lets each draw move that corner."""
    points: list[float] = []
    for _ in range(candidate.estimated_breaks):
        points.append(_best_break(basis, response, candidate.terms(points)))
    for _ in range(20 if len(points) > 1 else 0):
        before = list(points)
        for i in range(len(points)):
            points[i] = _best_break(basis, response, candidate.terms(points[:i] + points[i + 1 :]))
        if np.allclose(points, before, rtol=0, atol=1e-4):
            break
    return candidate.terms(points) + [Term("step", point) for point in sorted(points)]


def _best_break(basis: Basis, response: wc.Array, terms: Sequence[Term]) -> float:
    """The corner whose hinge explains the most of what these terms leave."""
    from scipy import linalg, optimize

    pairs = np.arange(0, len(response) - 1, max(1, len(response) // _SEARCHED))
    before, after = basis.opening[pairs], basis.opening[pairs + 1]
    matrix = basis.matrix(terms, response)
    steps = (matrix[:, pairs + 1] - matrix[:, pairs]).T
    if not len(pairs):
        return basis.span[0]
    known = linalg.orth(steps[:, :-1] / (np.linalg.norm(steps[:, :-1], axis=0) + 1e-300))
    left = steps[:, -1] - known @ (known.T @ steps[:, -1])

    def loss(corner: float) -> float:
        hinge = np.maximum(after, corner) - np.maximum(before, corner)
        whole = hinge @ hinge
        new = whole - np.sum((hinge @ known) ** 2)
        return float(-((hinge @ left) ** 2) / new) if new > 1e-10 * whole else 0.0

    # Each segment keeps a twentieth of the distinct openings, or its slope would rest on nothing.
    grid = np.quantile(np.unique(basis.opening), np.linspace(0.05, 0.95, 31))
    near = int(np.argmin([loss(corner) for corner in grid]))
    bounds = grid[max(near - 1, 0)], grid[min(near + 1, len(grid) - 1)]
    found = optimize.minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-7})
    return float(min(found.x, grid[near], key=loss))
