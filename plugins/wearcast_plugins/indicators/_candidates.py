"""The families of f (the shape of the deviation in the opening) and g (its growth)."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_kernels import design
from wearcast_kernels.design import Term

Order = Annotated[int, Field(ge=0, le=8)]
Opening = Annotated[float, Field(ge=0, le=100)]

# A term of f has no clock. Those of g run on time, on the flow that has passed, and on that flow
# weighted by the opening through which it passed: so the sums over the past cost one pass.
STILL, TIME, FLOW, FLOW_OPENING = range(4)
_GROWTH = {TIME: "growth", FLOW: "flow_growth", FLOW_OPENING: "flow_opening_growth"}


class Candidate(wc.Options):
    """One choice of f and g."""

    shape: Order = Field(default=1, description="the order of f")
    growth: Order = Field(default=0, description="the order of g")
    break_points: tuple[Opening, ...] = Field(
        default=(), max_length=8, description="openings at which a straight f changes its slope"
    )
    estimated_breaks: int = Field(
        default=0, ge=0, le=3, description="how many further break points to estimate"
    )
    flow: bool = Field(default=False, description="g depends on the previous flow and opening")

    @model_validator(mode="after")
    def _straight_between_breaks(self) -> Self:
        if (self.break_points or self.estimated_breaks) and self.shape != 1:
            raise wc.OptionError("shape", "must be 1 with break points: f is straight between them")
        return self

    def __str__(self) -> str:
        parts = [f"({self.shape}, {self.growth})"]
        if self.break_points:
            parts.append(f"break at {', '.join(f'{point:g}' for point in self.break_points)}")
        if self.estimated_breaks:
            parts.append(
                f"{self.estimated_breaks} estimated break{'s' * (self.estimated_breaks > 1)}"
            )
        return ", ".join(parts + ["flow"] * self.flow)

    def terms(self, estimated: Sequence[float] = ()) -> list[Term]:
        """The terms of f, then those of g."""
        terms = [Term("chebyshev", degree) for degree in range(1, self.shape + 1)]
        terms += [Term("hinge", point) for point in sorted([*self.break_points, *estimated])]
        for clock in list(_GROWTH) if self.flow else [TIME]:
            terms += [Term("chebyshev", degree, clock) for degree in range(self.growth + 1)]
        return terms


class Basis:
    """The terms of any candidate, on one record.

    Polynomials are Chebyshev's over the observed openings: powers of the opening itself would
    lose most digits by order 5.
    """

    def __init__(self, time: wc.Array, opening: wc.Array, flow: wc.Array | None) -> None:
        self.opening = opening
        low, high = float(opening.min()), float(opening.max())
        self.span = (low, high) if high > low else (low, low + 1)
        self.clocks = np.zeros((2 if flow is None else 4, len(time)))
        self.clocks[STILL], self.clocks[TIME] = 1, time - time[0]
        if flow is not None:
            passed = flow[:-1] * np.diff(time)
            self.clocks[FLOW:, 1:] = np.cumsum([passed, passed * opening[:-1]], axis=1)

    def levels(self, terms: Sequence[Term], opening: float | None = None) -> wc.Array:
        """Each term at each reading: at the reading's own opening, or at this one."""
        openings = self.opening if opening is None else np.full(len(self.opening), opening)
        return design.levels(terms, openings, self.clocks, self.span)

    def matrix(self, terms: Sequence[Term], response: wc.Array) -> wc.Array:
        """The terms, with the response as the last row."""
        matrix = self.levels([*terms, Term("chebyshev", 0)])
        matrix[-1] = response
        return matrix

    def readable(self, terms: Sequence[Term]) -> Mapping[str, wc.Array]:
        """By name, matrices that turn the terms' coefficients into the published parameters."""
        hinges = [i for i, term in enumerate(terms) if term.basis == "hinge"]
        maps = {}
        for clock, name in {STILL: "shape", **_GROWTH}.items():
            own = [i for i, t in enumerate(terms) if t.clock == clock and t.basis == "chebyshev"]
            if own or clock == STILL:
                degrees = [int(terms[i].at) for i in own]
                powers = np.zeros((max(degrees, default=0) + 1, len(terms)))
                powers[:, own] = self._powers(len(powers))[:, degrees]
                maps[name] = powers[1:] if clock == STILL else powers  # f has no constant
        if hinges:  # the slope of each segment
            maps["shape"] = np.cumsum([maps["shape"][0], *np.eye(len(terms))[hinges]], axis=0)
        return maps

    def _powers(self, size: int) -> wc.Array:
        """Column k holds the coefficients of Chebyshev's T_k in powers of the opening."""
        low, high = self.span
        times_u = (2 * np.eye(size, k=-1) - (low + high) * np.eye(size)) / (high - low)
        powers = np.eye(size)
        for k in range(1, size):
            product = times_u @ powers[:, k - 1]
            powers[:, k] = product if k == 1 else 2 * product - powers[:, k - 2]
        return powers
