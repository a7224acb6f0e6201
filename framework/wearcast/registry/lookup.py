"""Plugins by name: as a call, and as a table in a study or in another plugin's options."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, cast

from pydantic import GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.errors import InputError, OptionError
from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.interfaces.erosion.base import ErosionModel
from wearcast.interfaces.fleet_threshold import for_each_asset
from wearcast.interfaces.indicator.base import HealthIndicator
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.threshold import Threshold
from wearcast.registry.registry import current_registry

PLUGIN_TABLE = "x-wearcast-plugin"


def degradation(name: str, /, **options: Any) -> DegradationModel:
    """A degradation model, which gives a `Process` by `fit` or `with_params`.

    Args:
        name: The model, such as `"auto"`, `"gamma"` or `"wiener"`.
        **options: Its options, which the [catalogue](catalogue.md#degradation-models) lists.
    """
    return cast(DegradationModel, current_registry().create("degradation", name, **options))


def threshold(name: str, /, **options: Any) -> Threshold:
    """The distribution of the level at which equipment fails.

    Args:
        name: The kind of threshold, such as `"fixed"` or `"modified-b31g"`.
        **options: Its options, which the [catalogue](catalogue.md#thresholds) lists. Levels are in
            the unit of the readings. An option may hold a value for each asset: a list in the order
            of `paths.assets`, or a dict by name.
    """
    kind = current_registry().find("threshold", name).plugin
    return for_each_asset(cast(type[Threshold], kind), options)


def erosion(name: str, /, **options: Any) -> ErosionModel:
    """A model of erosion, corrosion or wear, for one component.

    Args:
        name: The model, such as `"dnv-bend"` or `"norsok-m506"`.
        **options: The component, as the [catalogue](catalogue.md#erosion-corrosion-and-wear) lists
            for that model: numbers in SI, or text such as `"4 in"`.
    """
    return cast(ErosionModel, current_registry().create("erosion", name, **options))


def policy(name: str, /, **options: Any) -> MaintenancePolicy:
    """A maintenance policy, to `evaluate` or `optimize`.

    Args:
        name: The policy, such as `"fixed-interval"` or `"control-limit"`.
        **options: Its options, which the [catalogue](catalogue.md#maintenance-policies) lists.
            Times are in the unit of the process, or text such as `"6 month"` if the call gives a
            `time_unit`. `optimize` searches those that are left out.
    """
    return cast(MaintenancePolicy, current_registry().create("policy", name, **options))


def indicator(name: str, /, **options: Any) -> HealthIndicator:
    """A health indicator, which turns an operating record into degradation paths.

    Args:
        name: The indicator, such as `"opening-adjusted"`.
        **options: Its options, which the [catalogue](catalogue.md#health-indicators) lists.
    """
    return cast(HealthIndicator, current_registry().create("indicator", name, **options))


@dataclass(frozen=True)
class ByName:
    """Marks an option that holds a plugin: `Annotated[Threshold, ByName()]`.

    The option takes the plugin itself, its name, or a table with `model` and the plugin's options.

    Args:
        default: The model of a table that names none.
    """

    default: str | None = None

    def __get_pydantic_core_schema__(
        self, base: type[Plugin], handler: GetCoreSchemaHandler
    ) -> CoreSchema:
        return core_schema.no_info_plain_validator_function(
            lambda given: self.build(base, given),
            json_schema_input_schema=self.input_schema(base),
            serialization=core_schema.plain_serializer_function_ser_schema(
                lambda plugin: plugin.as_table()
            ),
        )

    def input_schema(self, base: type[Plugin], *, timed: bool = False, **beside: Any) -> CoreSchema:
        """The schema of a name or a table, marked for `wearcast.schema`.

        Args:
            base: The interface, such as `Threshold`.
            timed: Whether text such as "6 month" may stand for a number.
            **beside: The JSON Schemas of further keys. With `columns=True`, a table that names a
                column may stand for any value.
        """
        named = {"interface": base.interface, "default": self.default}
        columns = beside.pop("columns", False)
        mark = {**named, "beside": beside, "timed": timed, "columns": columns}
        return core_schema.union_schema(
            [core_schema.dict_schema(core_schema.str_schema()), core_schema.str_schema()],
            metadata={"pydantic_js_updates": {PLUGIN_TABLE: mark}},
        )

    def build(self, base: type[Plugin], given: Any) -> Plugin:
        """The plugin that `given` stands for.

        Args:
            base: The interface, such as `Threshold`.
            given: A plugin, a name, or a table with `model` and options.
        """
        if isinstance(given, base):
            return given
        if not isinstance(given, str | Mapping):
            raise InputError(f"should be a table that names a model, not {given!r:.60}")
        options = {"model": given} if isinstance(given, str) else dict(given)
        name = options.pop("model", self.default)
        if name is None:
            raise OptionError("model", "is required")
        try:
            plugin = current_registry().find(base.interface, name).plugin
        except InputError as error:
            raise OptionError("model", str(error)) from None
        return plugin(**options)
