"""The deviation in Cv, freed from the effect of the valve's opening (Liu and Vatn 2022).

The deviation curve at reading j is f_j(h) = f_{j-1}(h) + δ_j + Δt_j g(h), and passes through the
reading: f_j(h_j) = x_j. The first curve has the shape f. Least squares on the shocks δ gives f, g.
"""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast_kernels.design import Term
from wearcast_plugins.indicators._candidates import Basis, Candidate, Opening, Order
from wearcast_plugins.indicators._selection import Choice, choose

_FEWEST = 4
_STEADY = 0.5  # a standard deviation of the opening, in percent, within a positioner's own error
_FAR, _LATEST = 15, 15  # points of opening; the readings on which today's level mostly rests
_ROUNDED = 0.35  # a little more than that which rounding to whole percent gives


def _wander(time: wc.Array, opening: wc.Array) -> float:
    """The opening's standard deviation about a straight line in time."""
    time = time - time.mean()
    return float(np.std(opening - time * (time @ opening) / (time @ time)))


@functools.cache
def _candidate(shape: int, growth: int, breaks: int = 0) -> Candidate:
    return Candidate(shape=shape, growth=growth, estimated_breaks=breaks)


@dataclass(frozen=True)
class Fitted:
    """Coefficients of the terms, and a root of their covariance: one cause of error in each row."""

    coefficients: wc.Array
    root: wc.Array


class Curves(wc.HealthState):
    """The deviation curves of a choke, at every time and opening."""

    def __init__(
        self,
        record: Mapping[str, wc.Array],
        basis: Basis,
        choice: Choice,
        fitted: Fitted,
        **keys: Any,
    ) -> None:
        self._deviation, self._basis = record["deviation"], basis
        self.orders = (choice.candidate.shape, choice.candidate.growth)
        self.comparison = choice.comparison
        self._terms = [term for term in choice.terms if term.basis != "step"]
        size = len(self._terms)
        self._theta, self._root = fitted.coefficients[:size], fitted.root[:, :size]
        maps = basis.readable(self._terms)
        params = {name: (to @ self._theta).tolist() for name, to in maps.items()}
        errors = {
            name: np.linalg.norm(to @ self._root.T, axis=1).tolist() for name, to in maps.items()
        }
        if corners := [term.at for term in self._terms if term.basis == "hinge"]:
            params["break_points"] = corners
            errors["break_points"] = [
                self._corner_error(corner, choice, fitted) for corner in corners
            ]
        self.standard_errors = errors
        value = self._deviation + self._theta @ self._shift(keys["opening"])
        super().__init__(record["time"], value, params, **keys)

    @property
    def shocks(self) -> wc.Array:
        """δ: the part of each step from one reading to the next that f and g do not explain."""
        return np.diff(self._unexplained())

    def adjusted(self, opening: float | None) -> tuple[wc.Array, wc.Array]:
        shift = self._shift(opening)
        return self._deviation + self._theta @ shift, self._root @ shift

    def _unexplained(self) -> wc.Array:
        return self._deviation - self._theta @ self._basis.levels(self._terms)

    def _shift(self, opening: float | None) -> wc.Array:
        shift = self._basis.levels(self._terms, opening)
        shift -= self._basis.levels(self._terms)
        return shift

    def _corner_error(self, corner: float, choice: Choice, fitted: Fitted) -> float:
        """By the delta method (Muggeo 2003); zero for a break point that was given."""
        if Term("step", corner) not in choice.terms:
            return 0.0
        error = np.linalg.norm(fitted.root[:, choice.terms.index(Term("step", corner))])
        bend = abs(self._theta[self._terms.index(Term("hinge", corner))])
        return float(min(error / (bend + 1e-100), 100))


class OpeningAdjusted(wc.HealthIndicator):
    """The deviation in Cv at one opening, by least squares on the shocks (Liu and Vatn 2022).

    It separates erosion from the effect of opening and closing the valve, and chooses among
    candidates for that effect (f) and for the growth (g) by refitting on random subsets.

    A candidate is a table. `{shape = 2, growth = 1}` gives the orders of two polynomials.
    `break_points = [25, 40]` makes f piecewise linear, and `estimated_breaks` estimates up to three
    break points. With `flow = true`, g(h) = Σ hⁱ (γᵢ + κᵢ Q + λᵢ Q h′), for the previous reading's
    flow Q and opening h′. In a study, Q is the liquid rate in Sm³/s, or that of a dry gas.

    The state's `params` and `standard_errors` hold `shape` (f from h¹ up, or the slope of each
    segment) and `growth` (g from h⁰ up), and with flow also `flow_growth` (κ) and
    `flow_opening_growth` (λ). Time counts from the first reading. The state also has the chosen
    `orders`, a `comparison` of the candidates, and the `shocks`.

    Source: Liu and Vatn (2022).
    """

    name = "opening-adjusted"
    optional = ("opening", "flow")
    examples = (
        {"repeats": 50},
        {"candidates": [{"break_points": [40], "growth": 1}, {"flow": True}], "repeats": 50},
    )

    orders: tuple[tuple[Order, Order], ...] | None = Field(
        default=None,
        min_length=1,
        description="polynomial candidates, as pairs of the orders of f and g, up to 8",
    )
    candidates: tuple[Candidate, ...] | None = Field(
        default=None,
        min_length=1,
        description="candidates of any family, which compete with orders",
    )
    reference_opening: Opening | None = Field(
        default=None,
        description="the opening, in percent, at which the level is stated; by default the median",
    )
    rule: Literal["simplest", "least-error"] = Field(
        default="simplest",
        description="simplest takes the simplest candidate that is not clearly worse, and "
        "least-error the one with the smallest error",
    )
    repeats: int = Field(
        default=1000,
        ge=1,
        le=10**6,
        description="the number of random subsets in the cross-validation",
    )
    training: float = Field(default=0.75, gt=0, le=1, description="a subset's share of the record")
    seed: int = Field(
        default=0,
        ge=0,
        lt=2**63,
        description="the seed of the subsets; in a study, 0 follows the study's seed",
    )

    def objections(self, record: Mapping[str, wc.Array]) -> Mapping[str, Any]:
        gaps = {"opening"} | ({"flow"} if self._uses_flow() else set())
        found = {f"missing {name}": np.isnan(record[name]) for name in sorted(gaps & set(record))}
        if (opening := record.get("opening")) is not None:
            found["opening outside 0 to 100 %"] = (opening < 0) | (opening > 100)
        return found

    def estimate(self, record: Mapping[str, wc.Array]) -> Curves:
        time, deviation = record["time"], record["deviation"]
        if len(time) < _FEWEST:
            raise wc.InputError(f"{self.name} needs at least {_FEWEST} readings, not {len(time)}")
        if self._uses_flow() and "flow" not in record:
            raise wc.OptionError("candidates", "one depends on the flow, but the record has none")
        opening = record.get("opening", np.zeros(len(time)))
        basis = Basis(time, opening, record["flow"] if self._uses_flow() else None)
        rule: dict[str, Any] = {"simplest": self.rule == "simplest", "training": self.training}
        rule |= {"repeats": self.repeats, "seed": self.seed}
        reference: float | None = self.reference_opening
        choice = None
        if (varies := opening.std() >= _STEADY) and _wander(time, opening) >= _ROUNDED:
            choice = choose(basis, deviation, self._candidates(), **rule)
        if choice is not None:
            reference = float(np.median(opening)) if reference is None else reference
            warnings = self._warnings(opening, reference)
            return self._curves(record, basis, choice, opening=reference, warnings=warnings)

        reference, plain = None, "so its effect cannot be separated from erosion. The level is the"
        if "opening" not in record:
            warning = "The record has no opening: the level is the plain trend."
        elif varies:
            warning = f"The opening moves in step with time, or too seldom, {plain} plain trend."
        else:
            reference = float(np.median(opening))
            warning = f"The opening hardly varies, {plain} plain trend, at {reference:.3g} %."
        choice = choose(basis, deviation, [_candidate(0, 0)], **rule)
        assert choice is not None
        return self._curves(record, basis, choice, opening=reference, warnings=[warning])

    def _curves(
        self, record: Mapping[str, wc.Array], basis: Basis, choice: Choice, **keys: Any
    ) -> Curves:
        upper = np.asarray(np.linalg.qr(choice.upper, mode="r"))
        inverse = np.linalg.inv(upper[:-1, :-1])
        size = sum(term.basis != "step" for term in choice.terms)
        coefficients = inverse[:size, :size] @ upper[:size, -1]
        spare = len(record["time"]) - 1 - len(choice.terms)
        sd = np.linalg.norm(upper[size:, -1]) / np.sqrt(spare)
        return Curves(record, basis, choice, Fitted(coefficients, sd * inverse.T), **keys)

    def _candidates(self) -> list[Candidate]:
        if self.orders is None and self.candidates is None:
            # Without a vendor's curve, f is the valve's whole characteristic: often an S.
            curved = [_candidate(p, q) for p in range(1, 5) for q in range(3)]
            return curved + [_candidate(1, q, breaks=1) for q in range(3)]
        return [*(_candidate(p, q) for p, q in self.orders or ()), *(self.candidates or ())]

    def _uses_flow(self) -> bool:
        return any(candidate.flow for candidate in self.candidates or ())

    def _warnings(self, opening: wc.Array, reference: float) -> list[str]:
        low, high = opening.min(), opening.max()
        if not low <= reference <= high:
            return [
                f"The reference opening, {reference:g} %, lies outside the observed {low:.3g} to "
                f"{high:.3g} %, so the level is extrapolated."
            ]
        for readings in (_LATEST, max(len(opening) // 4, 1)):
            if abs((recent := np.median(opening[-readings:])) - reference) > _FAR:
                return [
                    f"The valve has lately run near {recent:.3g} %, far from the reference opening "
                    f"of {reference:.3g} %. Today's level is inferred from the fitted curves, and "
                    "may hide wear or overstate it. Check it with a reference_opening near "
                    f"{recent:.0f}, or run the valve at {reference:.3g} % for some days."
                ]
        return []
