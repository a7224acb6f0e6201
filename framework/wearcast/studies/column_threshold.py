"""A study's threshold whose options come from columns, as in `level = { column = "t-min" }`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, NoReturn, cast

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from wearcast.core import units
from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.interfaces.fleet_threshold import FleetThreshold, for_each_asset
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.study import Inputs, Outcome
from wearcast.interfaces.threshold import Direction, Threshold
from wearcast.registry.registry import current_registry
from wearcast.studies.typed_threshold import WithUnits, in_unit, typed_in
from wearcast.tables.source import Column


class ColumnThreshold(Threshold):
    """Stands in until its columns have been read. It gives no level before that."""

    #: The table as it was typed, with its model.
    table: dict[str, Any] = Field(repr=False)

    def cdf(self, level: Any) -> NoReturn:
        raise OptionError("threshold", "takes single values here, not columns")

    def ppf(self, probability: Any) -> NoReturn:
        self.cdf(probability)

    def as_table(self) -> dict[str, Any]:
        return self.table


class WithColumns(WithUnits):
    """Marks a study's threshold, any of whose options may name a column."""

    def build(self, base: type[Plugin], given: Any) -> Plugin:
        if not (isinstance(given, Mapping) and dict(_columns(given))):
            return super().build(base, given)
        table = {"model": self.default, **given}
        fields = _kind(table).model_fields
        for key in table.keys() - {"model", *fields}:
            raise OptionError(key, f"unknown key. {suggest(key, fields)}")
        for key in (
            key for key, field in fields.items() if field.is_required() and key not in table
        ):
            raise OptionError(key, "is required")
        return ColumnThreshold(table=table, direction=cast(Direction, table.get("direction")))

    def input_schema(self, base: type[Plugin], *, timed: bool = True, **beside: Any) -> Any:
        return super().input_schema(base, columns=True, **beside)


FleetThresholdTable = Annotated[Threshold, WithColumns(default="fixed")]


def columns_of(threshold: Threshold) -> dict[str, Column]:
    """The columns that a threshold needs, by their dotted keys."""
    table = threshold.table if isinstance(threshold, ColumnThreshold) else {}
    return {f"threshold.{key}": column for key, column in _columns(table)}


def store_columns(inputs: Inputs, values: Mapping[str, tuple[Any, str | None]]) -> None:
    """`values` has, for each key of `columns_of`, each asset's value and the unit."""
    for key, (cells, unit) in values.items():
        inputs.add(key.replace(".", "/", 1), cells, unit)


def for_assets(
    threshold: Threshold,
    inputs: Inputs,
    assets: Sequence[str],
    unit: str | None,
    outcome: Outcome,
    settled: Mapping[str, Any] | None = None,
    shown: Sequence[str] | None = None,
) -> tuple[Threshold, NDArray[np.bool_]]:
    """The threshold for levels in `unit`, and which of these assets have all its columns.

    `settled` holds options that the study decides, where the threshold has them. `shown` holds
    the assets' names for a message, if those are others.
    """
    known = np.ones(len(assets), dtype=bool)
    try:
        if not isinstance(threshold, ColumnThreshold):
            single = in_unit(threshold, unit, outcome)
            return single.replace(**_taken(type(single), settled)) if settled else single, known
        kind, stored = _kind(threshold.table), inputs.group("threshold")
        for cells in stored.values():
            known &= cells != "" if cells.dtype.kind == "U" else np.isfinite(cells)
        if not known.any():
            raise OptionError("", "no asset has a value in each of its columns")
        options = typed_in(threshold.table, unit) | _taken(kind, settled)
        del options["model"]
        for key, cells in stored.items():
            option, _, inner = key.partition(".")
            own = inputs.units.get(f"threshold/{key}")
            values = _values(kind, option, cells[known], own, unit)
            options[option] = {**options[option], inner: values} if inner else values
        fleet = for_each_asset(kind, options, np.array(shown or assets)[known].tolist())
    except OptionError as error:
        raise error if error.key.startswith("threshold") else error.within("threshold") from None
    if not isinstance(fleet, FleetThreshold):
        raise OptionError(f"threshold.{min(stored)}", "holds several values, so no column gives it")
    which = np.zeros(len(assets), np.intp)  # an asset that lacks a value gets a stand-in
    which[known] = fleet.which
    outcome.plugins.append(fleet.members[0])
    return FleetThreshold.of(fleet.members, which, assets), known


def _values(
    kind: type[Threshold], option: str, cells: NDArray[Any], own: str | None, unit: str | None
) -> list[Any]:
    """A level goes into the unit of the readings. An option with a unit reads its own text."""
    if cells.dtype.kind == "U":
        return list(np.char.lower(cells).tolist())
    if kind.unit_of(option):
        if not own:
            advice = '{ column = "...", unit = "..." }'
            raise OptionError(option, f"its column states no unit. Declare it, as in {advice}")
        return [f"{number!r} {own}" for number in cells.tolist()]
    try:
        return list((units.convert(cells, own, unit) if own and unit else cells).tolist())
    except InputError as error:
        raise OptionError(option, f"{error}, the unit of the levels") from None


def _taken(kind: type[Threshold], settled: Mapping[str, Any] | None) -> dict[str, Any]:
    return {key: value for key, value in (settled or {}).items() if key in kind.model_fields}


def _kind(table: Mapping[str, Any]) -> type[Threshold]:
    try:
        return cast(type[Threshold], current_registry().find("threshold", table["model"]).plugin)
    except InputError as error:
        raise OptionError("model", str(error)) from None


def _columns(table: Mapping[str, Any], within: str = "") -> Iterator[tuple[str, Column]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and "column" in value:
            try:
                yield within + key, Column(**value)
            except OptionError as error:
                raise error.within(within + key) from None
        elif isinstance(value, Mapping) and not within:
            yield from _columns(value, f"{key}.")
