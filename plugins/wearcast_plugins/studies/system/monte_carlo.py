"""Uncertain inputs and model error, by seeded sampling."""

import dataclasses
import hashlib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import each
from wearcast.studies._shared import convert, quantity, split
from wearcast_plugins.studies.system import variables
from wearcast_plugins.studies.system.loss import evaluate
from wearcast_plugins.studies.system.production import highest_factors
from wearcast_plugins.studies.system.scenario import Scenario
from wearcast_plugins.studies.system.variables import Variable

DEFAULT_SAMPLES, MOST_SAMPLES = 2000, 100_000
#: Samples × steps of the profile × components. It bounds the time; the parts bound the memory.
MOST_CELLS = 100_000_000
_CELLS_IN_A_PART = 500_000
_Z95 = 1.6448536269514722


class Uncertain(wc.Options):
    """One uncertain input. Its value in the study stays the one that the plain answer uses."""

    input: str = Field(description="the owner and key of the input, such as 'well 1.sand_rate'")
    error_factor: float | None = Field(
        default=None,
        ge=1,
        le=1000,
        description="for a lognormal input: 90 % of the samples lie within this factor. It also "
        "scales a whole profile",
    )
    sd: float | str | None = Field(
        default=None, description="for a normal input, cut off at zero: its standard deviation"
    )
    low: float | str | None = Field(default=None, description="for a uniform input: its lower end")
    high: float | str | None = Field(default=None, description="for a uniform input: its upper end")

    @model_validator(mode="after")
    def _one_distribution(self) -> Self:
        keys = {key for key, value in self if value is not None} - {"input"}
        if keys not in ({"error_factor"}, {"sd"}, {"low", "high"}):
            raise wc.InputError("give one of: error_factor; sd; low and high")
        return self

    def draws(self, variable: Variable, scenario: Scenario, probabilities: wc.Array) -> wc.Array:
        """Its values at these quantiles, or factors on its value if it has an `error_factor`."""
        from scipy import special

        value, unit = variable.value(scenario), variable.unit(scenario)
        if not isinstance(value, np.ndarray):
            raise wc.OptionError("input", f"{self.input!r} must be given a number in the study")
        if self.error_factor is not None:
            return _lognormal(self.error_factor, probabilities)
        if value.size > 1:
            raise wc.OptionError(
                "input", f"{self.input!r} follows a profile, so give an error_factor"
            )
        if self.sd is not None:
            sd = self._number("sd", unit)
            if isinstance(self.sd, str):  # a difference, so degC and barg lose their offsets
                sd -= float(convert(0, split(self.sd)[1] or unit, unit))
            if not sd > 0:
                raise wc.OptionError("sd", "must be above 0")
            if 0 < 10 * abs(value.item()) < sd:
                raise wc.OptionError(
                    "sd",
                    f"is {sd:g} {unit}, over ten times the value. A plain number is in SI: give "
                    "its unit, or use an error_factor",
                )
            cut = special.ndtr(-abs(value) / sd)
            return np.asarray(
                value + np.copysign(sd, value) * special.ndtri(cut + probabilities * (1 - cut))
            )
        low, high = self._number("low", unit), self._number("high", unit)
        if not low < high:
            raise wc.OptionError("high", "must be above low")
        if not low <= value.item() <= high:
            raise wc.OptionError(
                "low",
                f"{low:g} to {high:g} leaves out the study's own value, {value.item():g} {unit}",
            )
        return low + (high - low) * probabilities

    def _number(self, key: str, unit: str) -> float:
        try:
            return float(quantity(getattr(self, key), unit))
        except wc.InputError as error:
            raise wc.OptionError(key, str(error)) from None


@dataclass(frozen=True)
class _Drawn:
    key: str
    variable: Variable
    #: Whether the draws are factors on the input, as against values of it.
    relative: bool
    draws: wc.Array


@dataclass(frozen=True)
class _Part:
    """Some of the samples: all that is random about them, as columns."""

    size: int
    inputs: list[_Drawn]
    errors: dict[tuple[str, int], wc.Array]
    probabilities: dict[str, wc.Array]

    def take(self, rows: slice) -> "_Part":
        return _Part(
            len(range(self.size)[rows]),
            [dataclasses.replace(one, draws=one.draws[rows]) for one in self.inputs],
            {key: factors[rows] for key, factors in self.errors.items()},
            {key: probabilities[rows] for key, probabilities in self.probabilities.items()},
        )


@dataclass(frozen=True)
class Samples:
    #: In years: (samples, components that wear).
    lives: wc.Array
    #: For each sample, the highest production, if a life is required.
    factors: wc.Array
    #: In how many samples each thing worth a warning happened.
    events: Counter[str]


def model_errors(scenario: Scenario) -> dict[tuple[str, int], float | None]:
    """The error factor of each mechanism: the study's, or else the one that its model states."""
    return {
        (component.name, position): mechanism.error_factor or mechanism.plugin.error_factor
        for component in scenario.components
        for position, mechanism in enumerate(component.mechanisms)
    }


def random_thresholds(scenario: Scenario) -> list[str]:
    """The components whose minimum wall is uncertain."""
    thresholds = {name: scenario.variants[name][0].threshold for name in scenario.wearing}
    return [name for name, limit in thresholds.items() if limit and limit.exact_level is None]


def sample(
    scenario: Scenario, uncertain: Sequence[Uncertain], size: int, seed: int, life: float | None
) -> Samples:
    cells = len(scenario.start) * len(scenario.variants)
    if size * cells > MOST_CELLS:
        raise wc.OptionError(
            "samples",
            f"{size:,} samples of {len(scenario.start):,} steps in {len(scenario.variants):,} "
            f"components are too many. Give at most {MOST_CELLS // cells:,}, or a coarser profile",
        )
    probabilities = partial(_probabilities, seed, size)
    whole = _Part(
        size,
        _inputs(scenario, uncertain, seed, size),
        {
            key: _lognormal(factor, probabilities(f"error {key}"))
            for key, factor in model_errors(scenario).items()
            if factor
        },
        {name: probabilities(f"threshold {name}") for name in random_thresholds(scenario)},
    )
    rows = min(max(_CELLS_IN_A_PART // cells, 1), 1000)
    parts = [whole.take(slice(first, first + rows)) for first in range(0, size, rows)]
    done = each(partial(_sample_part, scenario, life), parts, "sampling")
    lives, factors, events = zip(*done, strict=True)
    return Samples(
        np.concatenate(lives), np.concatenate(factors), sum(map(Counter, events), Counter())
    )


def _inputs(
    scenario: Scenario, uncertain: Sequence[Uncertain], seed: int, size: int
) -> list[_Drawn]:
    drawn: list[_Drawn] = []
    for position, one in enumerate(uncertain, 1):
        key = f"uncertain[{position}]"
        try:
            variable = variables.find(one.input, scenario)
        except wc.InputError as error:
            raise wc.OptionError(f"{key}.input", str(error)) from None
        if any(variable == other.variable for other in drawn):
            raise wc.OptionError(f"{key}.input", f"{one.input!r} is uncertain twice")
        try:
            draws = one.draws(variable, scenario, _probabilities(seed, size, f"input {one.input}"))
        except wc.OptionError as error:
            raise error.within(key) from None
        drawn.append(_Drawn(key, variable, one.error_factor is not None, draws))
    # The fluid goes first, so that a source's factor acts on what the fluid has become.
    return sorted(drawn, key=lambda one: list(scenario.values).index(one.variable.owner))


def _probabilities(seed: int, size: int, label: str) -> wc.Array:
    """A column of a Latin hypercube. Each label has its own stream, whatever else is uncertain."""
    stream = int.from_bytes(hashlib.sha256(label.encode()).digest()[:8])
    rng = np.random.default_rng([seed, stream])
    return np.clip((rng.permutation(size) + rng.random(size)) / size, 1e-12, 1 - 1e-12)[:, None]


def _lognormal(error_factor: float, probabilities: wc.Array) -> wc.Array:
    from scipy import special

    return np.asarray(error_factor ** (special.ndtri(probabilities) / _Z95))


def _sample_part(
    scenario: Scenario, life: float | None, part: _Part
) -> tuple[wc.Array, wc.Array, dict[str, int]]:
    """The fields of `Samples`, as plain data that a resumed run can keep."""
    for one in part.inputs:
        values = one.draws * one.variable.value(scenario) if one.relative else one.draws
        try:
            scenario = one.variable.vary(scenario, values)
        except wc.InputError as error:
            problem = f"a sample is impossible ({error}). Narrow it, or give low and high"
            raise wc.OptionError(one.key, problem) from None
    scenario = dataclasses.replace(scenario, errors=part.errors, probabilities=part.probabilities)
    try:
        evaluation = evaluate(scenario)
    except wc.InputError as error:
        raise wc.OptionError("uncertain", f"a sample is impossible ({error})") from None
    events: Counter[str] = Counter()
    for event, marked in evaluation.outside().items():
        events[event] += int(np.broadcast_to(marked, part.size).sum())
    for name, marked in evaluation.blocked(part.size).items():
        event = f"the valve {name!r} cannot pass the flow, which is kept all the same"
        events[event] += int(marked.sum())
    factors = np.empty(0) if life is None else highest_factors(scenario, life, part.size, digits=3)
    return evaluation.lives(part.size), factors, dict(events)
