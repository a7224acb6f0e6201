"""Sweeps: one input takes a series of values while the others stay as they are."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import each
from wearcast.studies._shared import convert, count, split
from wearcast_plugins.studies.system import variables
from wearcast_plugins.studies.system.keys import Value
from wearcast_plugins.studies.system.loss import as_planned
from wearcast_plugins.studies.system.scenario import Scenario
from wearcast_plugins.studies.system.variables import Variable

MOST_POINTS, MOST_SWEEPS = 200, 20


class Sweep(wc.Options):
    """The values are listed, or evenly spaced from `low` to `high`, or factors on the input."""

    input: str = Field(description="the owner and key of the input, such as 'well 1.liquid_flow'")
    values: tuple[Value, ...] | None = Field(
        default=None, description="numbers, text with units, or names such as materials"
    )
    factors: tuple[float, ...] | None = Field(
        default=None, description="factors on the study's value; a profile needs these"
    )
    low: float | str | None = Field(default=None, description="the first of evenly spaced values")
    high: float | str | None = Field(default=None, description="the last of them")
    points: int | None = Field(
        default=None, ge=2, le=MOST_POINTS, description="how many there are; left out, 10"
    )

    @model_validator(mode="after")
    def _one_series(self) -> Self:
        keys = {key for key, value in self if value is not None} - {"input"}
        if keys not in ({"values"}, {"factors"}, {"low", "high"}, {"low", "high", "points"}):
            raise wc.InputError(
                "give one of: values; factors; low and high, with points if you like"
            )
        if not 1 <= (size := len(self.series())) <= MOST_POINTS:
            raise wc.OptionError(min(keys), f"has {size:,} entries; it needs 1 to {MOST_POINTS}")
        return self

    def series(self) -> Sequence[Any]:
        if self.low is None or self.high is None:
            return self.values or self.factors or ()
        ends = (split(end) if isinstance(end, str) else (end, "") for end in (self.low, self.high))
        (low, unit), (high, other) = ends
        if bool(unit) != bool(other):
            raise wc.OptionError(
                "high" if unit else "low", "needs a unit, as the other end has one"
            )
        numbers = np.linspace(low, convert(high, other, unit), self.points or 10)
        return [f"{x:.12g} {unit}" if unit else float(f"{x:.12g}") for x in numbers]


def sweep(
    scenario: Scenario, sweeps: Sequence[Sweep], known: Sequence[str]
) -> tuple[list[dict[str, Any]], list[str]]:
    """The summary's `sweeps`, and warnings. `known` are the ranges that the study leaves anyway."""
    pieces = [
        (variable, one.factors is not None, value)
        for position, one in enumerate(sweeps, 1)
        for variable in [_variable(scenario, one, f"sweep[{position}]")]
        for value in one.series()
    ]
    done = iter(each(partial(_point, scenario), pieces, "sweeping") if pieces else ())
    answers, warnings = [], []
    for position, one in enumerate(sweeps, 1):
        points = [next(done) for _ in one.series()]
        refused = [point for point in points if point["reason"]]
        if len(refused) == len(points):
            raise wc.OptionError(
                f"sweep[{position}]", f"no value is possible: {refused[0]['reason']}"
            )
        place = f"In the sweep of {one.input}"
        if unit := _likely_slip(scenario, one):
            warnings.append(f"{place}, all values are far from the study's. They are in {unit}.")
        if refused:
            warnings.append(
                f"{place}, there is no answer for {count(len(refused), 'value')}. "
                f"At {refused[0]['value']}: {refused[0]['reason']}"
            )
        outside = [clause for point in points for clause in point["outside"] if clause not in known]
        warnings += [
            f"{place}, {clause} at {outside.count(clause)} of {count(len(points), 'value')}."
            for clause in dict.fromkeys(outside)
        ]
        lives = [list(point["life_years"].values()) for point in points if not point["reason"]]
        if len(lives) > 1 and np.allclose(lives, lives[0], rtol=1e-9, atol=0):
            warnings.append(f"{place}, no life changes.")
        answers.append({"input": one.input, "relative": one.factors is not None, "points": points})
    return answers, warnings


def _likely_slip(scenario: Scenario, one: Sweep) -> str:
    """The input's unit, if the values are plain numbers that seem to be in another."""
    variable, series = variables.find(one.input, scenario), one.series()
    value = variable.value(scenario)
    if one.factors or not isinstance(value, np.ndarray) or not value.item() > 0:
        return ""
    far = all(isinstance(x, int | float) and not 0.05 < x / value.item() < 20 for x in series)
    return variable.unit(scenario) if far and any(series) else ""


def _variable(scenario: Scenario, one: Sweep, key: str) -> Variable:
    try:
        variable = variables.find(one.input, scenario)
    except wc.InputError as error:
        raise wc.OptionError(f"{key}.input", str(error)) from None
    value = variable.value(scenario)
    if one.factors is not None and not isinstance(value, np.ndarray):
        raise wc.OptionError(
            f"{key}.factors", f"{one.input!r} has no number in the study to multiply"
        )
    if one.factors is None and isinstance(value, np.ndarray) and value.size > 1:
        raise wc.OptionError(key, f"{one.input!r} follows a profile, so give factors")
    plain = one.factors is None and not all(isinstance(value, str) for value in one.series())
    if plain and "Sm3" in variable.unit(scenario):
        raise wc.OptionError(
            key, f"{one.input!r} is at standard conditions: give its values a unit"
        )
    return variable


def _point(scenario: Scenario, piece: tuple[Variable, bool, Any]) -> dict[str, Any]:
    variable, relative, value = piece
    try:
        if relative:
            changed = variable.vary(scenario, value * variable.value(scenario))
        else:
            changed = variable.set(scenario, value)
        evaluation = as_planned(changed)
        losses = evaluation.losses.items()
    except wc.InputError as error:
        nothing: dict[str, Any] = {"mm_per_year": {}, "life_years": {}, "outside": []}
        return {"value": value, "status": "skipped", "reason": str(error), **nothing}
    return {
        "value": value,
        "status": "ok",
        "reason": None,
        "mm_per_year": {
            name: None if loss.mm_per_year is None else scenario.mean(loss.mm_per_year).item()
            for name, loss in losses
        },
        "life_years": {name: loss.life.item() for name, loss in losses},
        "outside": list(evaluation.outside()),
    }
