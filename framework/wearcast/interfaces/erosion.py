"""Material loss from operating conditions."""

from abc import abstractmethod
from collections.abc import Collection, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

import numpy as np

from wearcast.arrays import Array, common_shape
from wearcast.errors import InputError, OptionError, suggest
from wearcast.interfaces.conditions import (
    VOCABULARY,
    Condition,
    ancestry,
    follows,
    parameters,
    position,
    with_alternatives,
    work_out,
)
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.rate import Rate, beyond, range_warning, span
from wearcast.tables.units import In

Length: TypeAlias = Annotated[float, In("m")]
Mechanism: TypeAlias = Literal["erosion", "corrosion", "wear", "erosion-corrosion"]
Ranges: TypeAlias = Mapping[str, tuple[float, float] | tuple[float, float, str]]


class ErosionModel(Plugin):
    """Material loss from operating conditions. The options describe the component.

    A plugin gives `mm_per_year`, whose parameters name the conditions that it needs. Callers use
    `rate`, which converts units, refuses impossible values and checks the validated range.
    """

    interface: ClassVar[str] = "erosion"
    #: The conditions that all models share.
    vocabulary: ClassVar[Mapping[str, Condition]] = VOCABULARY

    mechanism: ClassVar[Mechanism]
    #: Conditions that the vocabulary lacks.
    own_conditions: ClassVar[Mapping[str, Condition]] = {}
    #: (low, high) in SI, by the name of a condition or an option. A method that works out some
    #: quantity from conditions can be named too, with (low, high, unit).
    validated: ClassVar[Ranges] = {}
    #: Where the equations come from, and what this implementation was checked against.
    source: ClassVar[str] = ""
    verified: ClassVar[str] = ""
    #: The factor within which the source claims to be right, if it states one.
    error_factor: ClassVar[float | None] = None

    @abstractmethod
    def mm_per_year(self, *args: Any, **conditions: Any) -> Array | Rate:
        """The loss, element by element, from read-only SI arrays that broadcast together.

        A parameter with a default is optional. A model that wraps others may return a `Rate`, to
        pass on their warnings.
        """

    def inputs(self) -> Mapping[str, bool]:
        """The conditions that `mm_per_year` gets, and whether each is required.

        Its signature says so. Override this only where the options decide.
        """
        return parameters(type(self).mm_per_year)

    def ranges(self) -> Ranges:
        """`validated`. Override this only where the options decide."""
        return self.validated

    def conditions(self) -> dict[str, Condition]:
        """Every condition that can bear on the result, with its unit and limits."""
        known = {**VOCABULARY, **self.own_conditions}
        names = [*self.inputs(), *(name for key in self.ranges() for name in self._behind(key))]
        if unknown := [name for name in names if name not in known]:
            raise InputError(
                f"{self.name} names {unknown[0]!r}, which is neither in the shared vocabulary nor "
                f"in its own_conditions. {suggest(unknown[0], known)}"
            )
        return {older: known[older] for name in names for older in ancestry(name)}

    def required(self) -> list[str]:
        """The conditions that must be given, or follow from others that are."""
        return [name for name, required in self.inputs().items() if required]

    def missing(self, given: Collection[str]) -> list[str]:
        """The required conditions that neither are among these names nor follow from them."""
        return [name for name in self.required() if not follows(name, given)]

    def rate(self, available: Any = None, /, **conditions: Any) -> Rate:
        """The loss rate at these conditions: numbers or arrays in SI, or text such as "60 degC".

        `available` is a mapping or a data frame, from which the model takes what it can use and
        ignores the rest. Keywords go before it, and one that is no condition is refused.
        """
        values, notes = self._read(available, conditions)
        shape = common_shape(**{name: value.shape for name, value in values.items()})
        with np.errstate(all="ignore"):
            taken = {
                name: work_out(name, values) for name in self.inputs() if follows(name, values)
            }
            answer = self.mm_per_year(**taken)
            flags = list(self._flags(values, shape))
        inner = answer if isinstance(answer, Rate) else Rate(answer)
        outside = {name: np.broadcast_to(marked, shape) for name, marked in inner.outside.items()}
        for name, marked, _ in flags:
            outside[name] = marked | outside[name] if name in outside else marked
        warnings = (*notes, *(warning for *_, warning in flags), *inner.warnings)
        return Rate(self._checked(inner.mm_per_year, shape), outside, warnings)

    @classmethod
    def facts(cls) -> Mapping[str, str]:
        known = {**VOCABULARY, **cls.own_conditions}
        conditions = [
            f"{name}{f' [{known[name].unit}]' if name in known and known[name].unit else ''}"
            f"{'' if required else ' (optional)'}"
            for name, required in parameters(cls.mm_per_year).items()
        ]
        ranges = [
            f"{name} {span(limits[0], limits[1], cls._unit(name, limits))}"
            for name, limits in cls.validated.items()
        ]
        facts = {
            "Mechanism": getattr(cls, "mechanism", ""),
            "Conditions": ", ".join(conditions),
            "Source": cls.source,
            "Validated range": "; ".join(ranges) or "none stated",
            "Verified": cls.verified,
            "Stated accuracy": f"a factor of {cls.error_factor:g}" if cls.error_factor else "",
        }
        return {label: fact for label, fact in facts.items() if fact}

    def _read(
        self, available: Any, keywords: Mapping[str, Any]
    ) -> tuple[dict[str, Array], list[str]]:
        """The given conditions in SI, and a warning for keywords that this model cannot use."""
        accepted = self.conditions()
        unused = [name for name in keywords if name not in accepted]
        for name in unused:
            if name in type(self).model_fields:
                raise OptionError(name, "is an option: give it when the model is made")
            if name not in VOCABULARY:
                raise OptionError(name, f"unknown condition. {suggest(name, accepted)}")
            if keywords[name] is not None:
                VOCABULARY[name].read(name, keywords[name])
        if available is None:
            available = {}
        elif not (hasattr(available, "keys") or hasattr(available, "columns")):
            raise InputError(
                f"give conditions by name, as keywords or a mapping: {available!r:.60}"
            )
        given = {name: available[name] for name in accepted if name in available} | dict(keywords)
        given = {name: v for name, v in given.items() if name in accepted and v is not None}
        if missing := self.missing(given):
            raise InputError(f"{self.name} needs {'; '.join(map(with_alternatives, missing))}")
        notes = [f"{self.name} takes no account of {', '.join(unused)}."] if unused else []
        return {name: accepted[name].read(name, value) for name, value in given.items()}, notes

    def _behind(self, key: str) -> list[str]:
        """The conditions that it takes to check one validated range."""
        if key in type(self).model_fields:
            return []
        method = getattr(type(self), key, None)
        return list(parameters(method)) if callable(method) else [key]

    @classmethod
    def _unit(cls, key: str, limits: tuple[Any, ...]) -> str:
        if len(limits) > 2:
            return str(limits[2])
        if field := cls.model_fields.get(key):
            return next((mark.unit for mark in field.metadata if isinstance(mark, In)), "")
        condition = cls.own_conditions.get(key) or VOCABULARY.get(key)
        return condition.unit if condition else ""

    def _flags(self, values: dict[str, Array], shape: tuple[int, ...]) -> Iterator[Any]:
        """(name, where, warning) for each range that is left, as far as `values` tell."""
        for key, limits in self.ranges().items():
            if (found := self._ranged(key, values)) is None:
                continue
            found = np.asarray(found, dtype=np.float64)
            if (marked := beyond(found, limits[0], limits[1])) is not None:
                unit, marked = self._unit(key, limits), np.broadcast_to(marked, shape)
                limit = span(limits[0], limits[1], unit)
                yield key, marked, range_warning(self.name, key, unit, found, marked, limit)

    def _ranged(self, key: str, values: dict[str, Array]) -> Any:
        if key in type(self).model_fields:
            return getattr(self, key)
        if not callable(method := getattr(type(self), key, None)):
            return work_out(key, values) if follows(key, values) else None
        known = {n: work_out(n, values) for n in parameters(method) if follows(n, values)}
        lacking = any(needed and n not in known for n, needed in parameters(method).items())
        return None if lacking else method(self, **known)

    def _checked(self, answer: Any, shape: tuple[int, ...]) -> Array:
        """The plugin's answer as an array of the caller's own, unless it is no possible rate."""
        loss = np.asarray(answer)
        if loss.dtype.kind not in "fiu":
            raise InputError(f"{self.name} gave {answer!r:.60}, not a rate")
        if loss.shape != shape or not loss.flags.writeable or loss.dtype != np.float64:
            loss = np.array(np.broadcast_to(loss, shape), dtype=np.float64)
        if loss.size and not (loss.min() >= 0 and loss.max() < np.inf):
            bad = ~((loss >= 0) & (loss < np.inf))
            raise InputError(
                f"{self.name} has no meaningful rate at these conditions: its formula gives "
                f"{loss[bad].flat[0]:g}{position(bad)}"
            )
        return loss[()]
