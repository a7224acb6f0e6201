"""The tables of a system study that describe the equipment."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    field_serializer,
    field_validator,
    model_validator,
)

import wearcast as wc
from wearcast.studies._shared import WALL, quantity
from wearcast_plugins._quantities import Angle
from wearcast_plugins.studies.system.component_model import ComponentModel
from wearcast_plugins.studies.system.profile import Profile
from wearcast_plugins.studies.system.quantities import VALVE
from wearcast_plugins.studies.system.valve import Valve

#: A value whose type only the models know. A NumPy number becomes one that a run can store.
Value = Annotated[Any, BeforeValidator(lambda x: x.item() if isinstance(x, np.generic) else x)]


class Node(wc.Options):
    """A part of the network. Every message about it gives its name."""

    name: str = Field(
        min_length=1, description="a name that is unique among sources and components"
    )
    profile: Profile | None = Field(
        default=None,
        description="a table of the values that change in time; for a component, its conditions, "
        "opening or outlet_pressure",
    )

    def __init__(self, /, **options: Any) -> None:
        try:
            super().__init__(**options)
        except wc.OptionError as error:
            raise named(error, options.get("name")) from None

    @property
    def constants(self) -> dict[str, dict[str, Any]]:
        """The conditions that do not change in time, by the table that holds them."""
        return {"": dict(self.model_extra or {})}

    @property
    def given(self) -> list[str]:
        """The keys of its constants."""
        return [key for table in self.constants.values() for key in table]

    @property
    def varying(self) -> list[str]:
        """The keys that follow the profile."""
        return list(self.profile.model_extra or {}) if self.profile else []


def named(error: wc.OptionError, name: Any) -> wc.OptionError:
    """The same fault, with the name of the source or component that has it."""
    return wc.OptionError(error.key, f"in {name!r}: {error.problem}") if name else error


class Source(Node):
    """Where flow and sand enter. Every further key is a flow or a condition, as in `[fluid]`.

    It takes `liquid_flow` (or `oil_flow` and `water_flow`), `gas_flow` and `sand_rate` (or
    `sand_ppm`). Oil and water need `oil_density` or `oil_api`, `water_density`, `oil_viscosity` and
    `water_viscosity`. An acoustic detector's `sand_signal` needs `sand_signal_zero` and
    `sand_signal_step`, and may have `sand_signal_exponent`. A phase that never flows needs no
    properties.
    """

    model_config = ConfigDict(extra="allow")


class Component(Node):
    """A piece of equipment. What leaves its inlets adds up, and passes through it."""

    inlets: tuple[str, ...] = Field(
        default=(),
        description="the sources and components that feed it; a part that only rubs needs none",
    )
    share: float = Field(
        default=1.0,
        gt=0,
        le=1,
        description="the share of its inlets' liquid, gas and sand that it takes at a split",
    )
    diameter: wc.Length | None = Field(
        default=None,
        gt=0,
        description="the inner diameter, which each mechanism gets unless it has its own",
    )
    inclination: Angle = Field(
        default=0.0,
        ge=0,
        description='the uphill angle, such as "90 deg", for the check of sand transport',
    )
    wall: wc.Length | None = Field(
        default=None, gt=0, description="the wall thickness at time zero"
    )
    minimum_wall: float | ComponentModel = Field(
        default=0.0,
        description="the wall at which it fails: a length, or a threshold's table whose level is "
        "the remaining wall in metres",
    )
    mechanisms: tuple[ComponentModel, ...] = Field(
        default=(),
        description="tables with a model, its options and an optional error_factor; damage of "
        "one kind adds up",
    )
    conditions: dict[str, Value] = Field(
        default={},
        description="conditions that hold in this component alone, such as a load or a local ph",
    )
    valve: Valve | None = Field(
        default=None, description="the valve in this component, if it has one"
    )
    compare: dict[str, Value] = Field(
        default={}, description="options for the models that are shown beside its own"
    )

    @field_validator("inlets", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        return (given,) if isinstance(given, str) else given

    @field_validator("mechanisms", mode="before")
    @classmethod
    def _bind_mechanisms(cls, given: Any, info: ValidationInfo) -> list[ComponentModel]:
        if isinstance(given, ComponentModel) or not isinstance(given, list | tuple):
            raise wc.InputError("should be a list of tables, as in [{ model = 'dnv-bend', ... }]")
        bound = []
        for position, one in enumerate(given, 1):
            try:
                bound.append(_mechanism(one, info.data.get("diameter")))
            except wc.InputError as error:
                fault = (
                    error if isinstance(error, wc.OptionError) else wc.OptionError("", str(error))
                )
                raise fault.within(f"[{position}]") from None
        return bound

    @field_validator("minimum_wall", mode="plain", json_schema_input_type=float | str | dict)
    @classmethod
    def _bind_threshold(cls, given: Any, info: ValidationInfo) -> float | ComponentModel:
        if not isinstance(given, Mapping | wc.Threshold | ComponentModel):
            least = quantity(given, "m", "it")
            if isinstance(given, bool) or least.ndim or not 0 <= least < float("inf"):
                raise wc.InputError(f"should be a length from 0, or a table, not {given!r:.60}")
            return float(least)
        wall, bore = info.data.get("wall"), info.data.get("diameter")
        outside = bore + 2 * wall if wall and bore else None
        sizes = {"wall": wall, "outer_diameter": outside, "direction": "falling"}
        bound = ComponentModel.of(wc.Threshold, given, sizes)
        if bound.plugin.direction is None:
            bound = bound._replace(plugin=bound.plugin.replace(direction="falling"))
        if bound.plugin.direction != "falling":
            raise wc.OptionError("direction", "must be 'falling': the level is the remaining wall")
        if getattr(bound.plugin, "unit", "m") != "m":
            raise wc.OptionError("unit", "must be left out: here the wall is always in m")
        return bound

    @field_serializer("minimum_wall")
    def _length_or_table(self, least: float | ComponentModel) -> Any:
        return least.as_table() if isinstance(least, ComponentModel) else least

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if WALL in self.modes and self.wall is None:
            raise wc.OptionError("wall", "is required")
        for consumes, positions in self.modes.items():
            if len({self.models[position].damage_unit for position in positions}) > 1:
                raise wc.OptionError("mechanisms", f"they give {consumes} in different units")
        if len(set(self.inlets)) < len(self.inlets):
            raise wc.OptionError("inlets", "names an inlet twice")
        for key in VALVE:
            if key in self.conditions:
                raise wc.OptionError(f"conditions.{key}", "belongs in the valve's table")
            if key in self.varying and self.valve is None:
                raise wc.OptionError("valve", f"is required, since the profile gives {key}")
        if self.valve is not None:
            if not self.inlets:
                raise wc.OptionError("inlets", "is required for a valve")
            if not self.settings:
                raise wc.OptionError("valve", "needs an opening, an outlet_pressure, or both")
            if "opening" in self.settings and not self.valve.sized:
                raise wc.OptionError("valve.cv", "is required with an opening, or else a curve")
        return self

    @property
    def constants(self) -> dict[str, dict[str, Any]]:
        settings = {key: v for key in VALVE if (v := getattr(self.valve, key, None)) is not None}
        return {"conditions": self.conditions, "valve": settings}

    @property
    def settings(self) -> list[str]:
        """Which of the opening and the outlet pressure its valve is given."""
        return [key for key in VALVE if key in self.given or key in self.varying]

    @property
    def sets_flow(self) -> bool:
        return len(self.settings) == 2

    @property
    def models(self) -> list[wc.ErosionModel]:
        return [mechanism.plugin for mechanism in self.mechanisms]

    @property
    def modes(self) -> dict[str, list[int]]:
        """Its failure modes: what is consumed, and the positions of the mechanisms that do so."""
        found: dict[str, list[int]] = {}
        for position, model in enumerate(self.models):
            found.setdefault(model.consumes, []).append(position)
        return found

    def limits(self, consumes: str) -> list[float]:
        """Those that its mechanisms set to a damage other than wall loss."""
        others = [model for model in self.models if isinstance(model, wc.DamageModel)]
        return [model.damage_limit() for model in others if model.consumes == consumes]

    @property
    def threshold(self) -> wc.Threshold | None:
        return self.minimum_wall.plugin if isinstance(self.minimum_wall, ComponentModel) else None

    def least_wall(self, probability: Any = 0.5) -> Any:
        """The wall at which it fails, in m, at this quantile of its threshold."""
        return self.threshold.ppf(probability).clip(0) if self.threshold else self.minimum_wall


def _mechanism(given: Any, diameter: float | None) -> ComponentModel:
    if not isinstance(given, Mapping) or "error_factor" not in given:
        bound = ComponentModel.of(wc.ErosionModel, given, {"diameter": diameter})
        if not (bound.plugin.gives_rate or isinstance(bound.plugin, wc.DamageModel)):
            raise wc.OptionError("model", f"{bound.plugin.name} gives a limit, not a rate of loss")
        return bound
    table = dict(given)
    factor = table.pop("error_factor")
    if isinstance(factor, bool) or not (isinstance(factor, int | float) and 1 <= factor <= 1000):
        raise wc.OptionError(
            "error_factor", f"should be a number from 1 to 1000, not {factor!r:.60}"
        )
    return _mechanism(table, diameter)._replace(error_factor=float(factor))
