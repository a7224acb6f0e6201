"""What a model of erosion, corrosion or wear promises."""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any, get_args

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.core.units import convert
from wearcast.interfaces.conditions import LATER, VOCABULARY, Condition
from wearcast.interfaces.erosion.base import WALL, ErosionModel, Mechanism
from wearcast.interfaces.erosion.damage import DamageModel
from wearcast.testing.contract import ContractError, require

#: Conditions without which a mechanism does nothing.
_DRIVERS = {
    "erosion": ("sand_rate", "velocity", "impact_velocity"),
    "wear": ("load", "sliding_speed", "cycle_rate"),
}


def _typical(model: ErosionModel, name: str, condition: Condition) -> float:
    if condition.typical is not None:
        return condition.typical
    limits = model.ranges().get(name, (-math.inf, math.inf))
    low, high = max(limits[0], condition.gt, condition.ge), min(limits[1], condition.le)
    if math.isfinite(low) and math.isfinite(high):
        return (low + high) / 2
    return low + max(abs(low), 1) if math.isfinite(low) else min(high, 1)


def _ordinary(model: ErosionModel) -> dict[str, Any]:
    """A typical value of each condition that the model takes directly."""
    known, inputs = model.conditions(), model.inputs()
    return {name: _typical(model, name, known[name]) for name in inputs if name in known}


def _around(model: ErosionModel, name: str, value: float) -> Array:
    """Three allowed values, from `value` down."""
    condition = model.conditions()[name]
    floor = max(condition.gt, condition.ge, value - max(abs(value), 1e-9))
    return np.array([value, value - 0.1 * (value - floor), value - 0.2 * (value - floor)])


def _loss(model: ErosionModel, conditions: Mapping[str, Any], advice: str) -> Array:
    try:
        return model.rate(conditions).per_year
    except Exception as error:
        raise ContractError(f"{advice} ({error})") from error


def _if_it_gives_a_rate(check: Callable[[ErosionModel], None]) -> Callable[[ErosionModel], None]:
    @functools.wraps(check)
    def guarded(model: ErosionModel) -> None:
        if model.gives_rate or isinstance(model, DamageModel):
            check(model)

    return guarded


def check_names_its_mechanism(model: ErosionModel) -> None:
    kinds, named = get_args(Mechanism), getattr(model, "mechanism", None)
    if isinstance(model, DamageModel):
        require(isinstance(named, str) and named, "set `mechanism` to a word such as 'fatigue'")
    else:
        require(named in kinds, f"set `mechanism` to one of {kinds}")


def check_says_what_it_consumes(model: ErosionModel) -> None:
    if isinstance(model, DamageModel):
        require(model.consumes not in ("", WALL), "set `consumes` to what it uses up, not the wall")
        require(0 < model.damage_limit() < math.inf, "damage_limit must be a number above 0")
        require(model.damage_rate_limit() > 0, "damage_rate_limit must be above 0")


def check_conditions_are_declared(model: ErosionModel) -> None:
    for name, condition in model.own_conditions.items():
        require(isinstance(condition, Condition), f"declare {name} as a wearcast.Condition")
        shared = name in VOCABULARY and name not in LATER
        require(not shared, f"{name} is in the shared vocabulary: do not declare it")
        require(condition.description, f"give the condition {name} a description")
    both = model.conditions().keys() & type(model).model_fields.keys()
    require(not both, f"{both} cannot be both an option and a condition: rename the option")


def check_units_are_known(model: ErosionModel) -> None:
    units = {name: model.unit_of(name) for name in type(model).model_fields}
    units |= {name: condition.unit for name, condition in model.own_conditions.items()}
    for name, unit in (units | {"damage_unit": model.damage_unit}).items():
        try:
            convert(1, unit or "", f"({unit or 1})")
        except InputError as error:
            raise ContractError(f"give {name} an SI unit such as 'kg/m3': {error}") from None


def check_validated_ranges_are_ranges(model: ErosionModel) -> None:
    for name, limits in model.ranges().items():
        require(
            len(limits) in (2, 3) and limits[0] <= limits[1],
            f"give the validated range of {name} as (low, high), in SI",
        )


@_if_it_gives_a_rate
def check_gives_a_loss_at_ordinary_conditions(model: ErosionModel) -> None:
    given = _ordinary(model)
    advice = "mm_per_year must return a finite loss, never negative, at"
    _loss(model, given, f"{advice} {given}")
    least = {name: given[name] for name in model.required() if name in given}
    _loss(model, least, f"{advice} {least}: a parameter with a default may be left out")


@_if_it_gives_a_rate
def check_broadcasts_element_by_element(model: ErosionModel) -> None:
    given = _ordinary(model)
    for name, value in given.items():
        values = _around(model, name, value)
        advice = (
            f"mm_per_year must take an array for {name}, and must not write to it: use NumPy's "
            "functions, np.where for `if`, and `x = x * 2` for `x *= 2`"
        )
        together = _loss(model, given | {name: values}, advice)
        alone = [_loss(model, given | {name: one}, advice) for one in values]
        require(
            np.allclose(together, alone, rtol=1e-7, atol=0),
            f"each result must depend on its own element of {name} alone, and never vary",
        )
        # Every other condition as a row, against this one as a column.
        grid = {key: np.full(2, one) for key, one in given.items()} | {name: values[:, None]}
        require(
            np.allclose(_loss(model, grid, advice), together[:, None], rtol=1e-7, atol=0),
            f"mm_per_year must broadcast {name} against the other conditions",
        )
    empty = {name: np.empty(0) for name in given}
    _loss(model, empty, "mm_per_year must take empty arrays")


@_if_it_gives_a_rate
def check_has_a_limit_at_zero(model: ErosionModel) -> None:
    given, known = _ordinary(model), model.conditions()
    for name in (name for name in given if known[name].ge == 0):
        try:
            loss = model.rate(given | {name: 0}).per_year
        except InputError as error:
            # A model may refuse a case in its own words, but its formula must not break down.
            require(
                "no meaningful rate" not in str(error),
                f"where {name} is 0, return the limit, or declare it with gt=0 ({error})",
            )
            continue
        if name in _DRIVERS.get(model.mechanism, ()) and name in model.required():
            require(loss == 0, f"there must be no {model.mechanism} where {name} is 0")


@_if_it_gives_a_rate
def check_more_sand_never_erodes_less(model: ErosionModel) -> None:
    if "sand_rate" in (given := _ordinary(model)):
        rates = np.geomspace(1e-7, 1e-1, 13)
        loss = _loss(model, given | {"sand_rate": rates}, "every sand rate must give a loss")
        require(np.diff(loss) >= -1e-12 * loss[1:], "the loss must not fall as sand_rate rises")


@_if_it_gives_a_rate
def check_holds_over_its_validated_range(model: ErosionModel) -> None:
    given, known = _ordinary(model), model.conditions()
    for name, limits in model.ranges().items():
        if name not in known:
            continue
        condition = known[name]
        ends = [end for end in limits[:2] if isinstance(end, int | float) and math.isfinite(end)]
        for end in (end for end in ends if end != condition.gt):
            require(
                condition.gt < end and condition.ge <= end <= condition.le,
                f"the validated range of {name} reaches the impossible value {end:g}: "
                f"give it in {condition.unit or 'plain numbers'}",
            )
            if name in given:
                advice = f"{name} = {end:g} is validated, so must give a loss"
                _loss(model, given | {name: end}, advice)


def check_applies_to_names_kinds_and_options(model: ErosionModel) -> None:
    kinds, options = model.applies_to or {}, type(model).model_fields.keys()
    require(
        isinstance(kinds, Mapping)
        and all(isinstance(one, Mapping) and one.keys() <= options for one in kinds.values()),
        "applies_to must map each kind of component to options of this model, as {'bend': {}}",
    )


def check_typical_options_are_options(model: ErosionModel) -> None:
    unknown = model.typical_options.keys() - type(model).model_fields.keys()
    require(not unknown, f"typical_options names {sorted(unknown)}, which the model does not take")
