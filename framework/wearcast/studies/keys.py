"""Keys that several kinds of study share."""

import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, NamedTuple

from pydantic import AfterValidator, GetCoreSchemaHandler
from pydantic_core import CoreSchema, core_schema

from wearcast.core.errors import OptionError
from wearcast.core.units import time_unit_named
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.threshold import Threshold
from wearcast.registry.lookup import ByName
from wearcast.store.record import plain
from wearcast.studies.typed_threshold import WithUnits

DEFAULT_MODEL = "auto"
_log = logging.getLogger("wearcast.fit")

#: A key that names a unit of time, such as "day" or "years".
TimeUnit = Annotated[str, AfterValidator(time_unit_named)]
#: The `[threshold]` table. Its model is `fixed` by default, and its levels may carry a unit.
ThresholdTable = Annotated[Threshold, WithUnits(default="fixed")]


class Degradation(NamedTuple):
    """The `[degradation]` table: a model with its options, and `params` if these are known."""

    model: DegradationModel
    params: dict[str, Any] | None = None
    #: The process that a dict gave in place of the table. It keeps its whole ensemble.
    fitted: Process | None = None

    def process(self, paths: Paths | None) -> Process:
        """The process with the given parameters, or else the one fitted to the readings.

        Args:
            paths: The readings, or None if the study has none.
        """
        if self.fitted is not None:
            if paths is not None:
                self.fitted._admit(paths)
            _log.info("used the given %s process, with no refit", self.model.name)
            return self.fitted
        if self.params is not None:
            try:
                return self.model.with_params(**self.params)
            except OptionError as error:
                raise error.within("degradation.params") from None
        if paths is None:
            raise OptionError("degradation.params", "is required when there are no data to fit")
        start = time.perf_counter()
        try:
            process = self.model.fit(paths)
        except OptionError as error:
            raise error.within("degradation") from None
        _log.info("fitted %s to %r in %.2f s", self.model.name, paths, time.perf_counter() - start)
        _log.debug("%r %s", process, process.explanation)
        return process

    @classmethod
    def parse(cls, given: Any, default: str = DEFAULT_MODEL) -> "Degradation":
        if isinstance(given, cls):
            return given
        if isinstance(given, Process):
            return cls(given.model, plain(given.params), given)
        params = None
        if isinstance(given, Mapping):
            given = dict(given)
            params = given.pop("params", None)
            if not isinstance(params, Mapping | None):
                raise OptionError("params", "should be a table of the parameters by name")
        model = ByName(default).build(DegradationModel, given)
        assert isinstance(model, DegradationModel)
        return cls(model, None if params is None else dict(params))

    def as_table(self) -> dict[str, Any]:
        known = {} if self.params is None else {"params": plain(self.params)}
        return self.model.as_table() | known

    @classmethod
    def __get_pydantic_core_schema__(cls, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return DefaultModel(DEFAULT_MODEL).__get_pydantic_core_schema__(kind, handler)


@dataclass(frozen=True)
class DefaultModel:
    """Marks a `Degradation` with the model of a table that names none."""

    name: str

    def __get_pydantic_core_schema__(self, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        table = ByName(self.name).input_schema(DegradationModel, params={"type": "object"})
        return core_schema.no_info_plain_validator_function(
            partial(Degradation.parse, default=self.name),
            json_schema_input_schema=table,
            serialization=core_schema.plain_serializer_function_ser_schema(Degradation.as_table),
        )
