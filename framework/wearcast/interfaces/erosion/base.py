"""Material loss from operating conditions."""

import dataclasses
from abc import abstractmethod
from collections.abc import Collection, Mapping
from typing import Annotated, Any, ClassVar, Literal, TypeAlias

import numpy as np

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.core.units import In
from wearcast.interfaces.conditions import (
    VOCABULARY,
    Condition,
    Formulas,
    droplet_warnings,
    parameters,
    unit_warnings,
)
from wearcast.interfaces.erosion.corrections import CORRECTIONS, Correction
from wearcast.interfaces.erosion.declarations import (
    conditions_of,
    corrected_by,
    inherited_corrections,
    methods_of,
    sizes_of,
)
from wearcast.interfaces.erosion.inverse import greatest
from wearcast.interfaces.erosion.rate import (
    Rate,
    beyond,
    checked,
    jump_warning,
    no_wall_loss,
    range_warning,
    span,
)
from wearcast.interfaces.erosion.shadowing import lone_half, offered, shadowing
from wearcast.interfaces.plugin import Plugin

#: The type of an option that is a length: a number in metres, or text such as "4 in".
Length: TypeAlias = Annotated[float, In("m")]
Mechanism: TypeAlias = Literal["erosion", "corrosion", "wear", "erosion-corrosion"]
Ranges: TypeAlias = Mapping[str, tuple[float, float] | tuple[float, float, str]]
WALL = "wall"


class ErosionModel(Plugin):
    """Material loss from operating conditions. The options describe the component.

    A plugin gives `mm_per_year`, whose parameters name the conditions that it needs. Callers use
    `rate`, which converts units, refuses impossible values and checks the validated range. A method
    named after a condition works that condition out, from others, whenever it is not given.

    A parameter with a default is optional. A class declares its `validated` ranges, which may name
    a method as `(low, high, "unit")`, and its `source`, `verified` and `error_factor`.
    `rate_corrections` may hold "inhibition" (glycol and inhibitor) and "crushed-grains".

    A system study shows a model beside the others of its mechanism. `applies_to = {"bend": {}}`
    restricts that to kinds of component (bend, tee, choke, straight or target), each with the
    options that choose it, and `typical_options` are those that may be assumed there.
    """

    interface: ClassVar[str] = "erosion"
    #: The conditions that all models share.
    vocabulary: ClassVar[Mapping[str, Condition]] = VOCABULARY

    #: A `Mechanism`; in a `DamageModel`, any word.
    mechanism: ClassVar[str]
    #: What the mechanism uses up, and its unit. Only a `DamageModel` declares others.
    consumes: ClassVar[str] = WALL
    damage_unit: ClassVar[str] = "mm"
    #: Shared factors on the rate, whenever their conditions are given. `rate` then keeps those
    #: from `mm_per_year`.
    rate_corrections: ClassVar[tuple[Correction, ...]] = ()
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
    #: Whether `rate` gives `mm_per_year`. A design rule only sets a limit, and a `DamageModel`
    #: gives `per_year`.
    gives_rate: ClassVar[bool] = True
    #: The kinds of component for which other models can stand beside this one, each with the
    #: options that choose it: {"bend": {"fitting": "elbow"}}. None is any kind, and {} is none.
    applies_to: ClassVar[Mapping[str, Mapping[str, Any]] | None] = None
    #: Options that are assumed, and reported as such, when it is only shown beside another model.
    typical_options: ClassVar[Mapping[str, Any]] = {}
    _law_name: ClassVar[str] = "mm_per_year"

    @classmethod
    def __pydantic_init_subclass__(cls, **kwargs: Any) -> None:
        """Without `examples`, the contract checks take each option from its validated range."""
        super().__pydantic_init_subclass__(**kwargs)
        if "rate_corrections" not in vars(cls):
            cls.rate_corrections = inherited_corrections(cls)
        needed = [key for key, field in cls.model_fields.items() if field.is_required()]
        if cls.examples == ({},) and needed and all(key in cls.validated for key in needed):
            cls.examples = ({key: sum(cls.validated[key][:2]) / 2 for key in needed},)

    @abstractmethod
    def mm_per_year(self, *args: Any, **conditions: Any) -> Array | Rate:
        """The loss in mm/year, element by element. A plugin gives this; callers use `rate`.

        A model that wraps others may return a `Rate`, to pass on their warnings.

        Args:
            *args: A plugin replaces these by a parameter for each condition that it needs, under
                that condition's name. A parameter with a default is optional.
            **conditions: The conditions arrive by name, as read-only SI arrays that broadcast
                together.
        """

    def inputs(self) -> Mapping[str, bool]:
        """The conditions that `mm_per_year` gets, and whether each is required.

        Its signature says so. Override this only where the options decide.
        """
        return parameters(getattr(self, self._law_name))

    def ranges(self) -> Ranges:
        """`validated`. Override this only where the options decide."""
        return self.validated

    def formula_jumps(self, inputs: Mapping[str, Array]) -> Mapping[str, tuple[Array, str]]:
        """Where the formula falls abruptly.

        Args:
            inputs: The conditions that `mm_per_year` gets, by name and in SI.

        Returns:
            For each jump's name, the factor by which the rate is greater on its high side (1 for
            the cases that it does not concern), and a clause that says what has happened.
        """
        return {}

    def conditions(self) -> dict[str, Condition]:
        """Every condition that can bear on the result, with its unit and limits."""
        return dict(conditions_of(type(self), tuple(self.inputs()), tuple(self.ranges())))

    def required(self) -> list[str]:
        """The conditions that must be given, or follow from others that are."""
        return [name for name, required in self.inputs().items() if required]

    def missing(self, given: Collection[str]) -> list[str]:
        """The required conditions that neither are among these names nor follow from them.

        Args:
            given: The names of the conditions at hand.
        """
        formulas = self._formulas()
        return [name for name in self.required() if not formulas.follows(name, given)]

    def rate(self, available: Any = None, /, **conditions: Any) -> Rate:
        """The loss rate at these operating conditions.

        Args:
            available: A mapping or a data frame of conditions, from which the model takes what it
                can use and ignores the rest.
            **conditions: [Conditions](catalogue.md#conditions) by name: numbers or arrays in SI, or
                text such as "60 degC". They take precedence over `available`, and a name that is no
                condition is refused.
        """
        return self._labelled(self._evaluate(*self._read(available, conditions)))

    def solve(
        self,
        unknown: str,
        available: Any = None,
        /,
        *,
        mm_per_year: Any = None,
        per_year: Any = None,
        **conditions: Any,
    ) -> Rate:
        """The rate at the greatest value of one condition that keeps the loss within a limit.

        The limit bounds the `conservative` rate.

        Args:
            unknown: The condition to find, with which the loss must grow. For `velocity`,
                superficial velocities keep their proportions.
            available: A mapping or a data frame of conditions, as for `rate`.
            mm_per_year: The limit on the loss of wall, in mm/year.
            per_year: In its place, the limit in the model's own `damage_unit` a year.
            **conditions: The other conditions, in SI or as text with a unit.

        Returns:
            A rate whose `conditions[unknown]` is the value, in SI. It is infinite if nothing limits
            it.
        """
        if (mm_per_year is None) == (per_year is None):
            raise InputError("give the limit once, as mm_per_year or per_year")
        if mm_per_year is not None and self.consumes != WALL:
            raise OptionError("mm_per_year", no_wall_loss(self.consumes))
        accepted = self.conditions()
        if unknown not in accepted and (unknown != "velocity" or "gas_velocity" not in accepted):
            hint = suggest(unknown, accepted)
            raise InputError(f"{self.name} has no condition {unknown!r}. {hint}")
        if unknown in conditions:
            raise OptionError(unknown, "is what is solved for: leave it out")
        values, notes = self._read(available, conditions)
        key, limit = ("mm_per_year", mm_per_year) if per_year is None else ("per_year", per_year)
        allowed = Condition(f"{self.damage_unit or 1}/year", "", ge=0).read(key, limit)
        condition = accepted.get(unknown) or VOCABULARY[unknown]
        found = greatest(lambda at: self._evaluate(at, []), unknown, condition, allowed, values)
        if np.any(found.conditions[unknown] == np.inf):
            formulas = self._formulas()
            if fixed := [name for name in values if unknown in formulas.ancestry(name)[1:]]:
                raise OptionError(fixed[0], f"is given, so {unknown} has no effect: leave it out")
        return self._labelled(dataclasses.replace(found, warnings=(*notes, *found.warnings)))

    @classmethod
    def facts(cls) -> Mapping[str, str]:
        """The mechanism, conditions, source and validated range, for the help and the catalogue."""
        known = {**VOCABULARY, **cls.own_conditions}
        taken = {
            **parameters(getattr(cls, cls._law_name)),
            **dict.fromkeys(corrected_by(cls), False),
        }
        conditions = [
            f"{name}{f' [{known[name].unit}]' if name in known and known[name].unit else ''}"
            f"{'' if required else ' (optional)'}"
            for name, required in taken.items()
        ]
        ranges = [
            f"{name} {span(limits[0], limits[1], cls._unit(name, limits))}"
            for name, limits in cls.validated.items()
        ]
        facts = {
            "Mechanism": getattr(cls, "mechanism", ""),
            "Consumes": "" if cls.consumes == WALL else f"{cls.consumes} [{cls.damage_unit or 1}]",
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
        """The given conditions in SI, and warnings of unused keywords and of implausible values."""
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
        given = offered(available, accepted, keywords) | dict(keywords)
        given = {name: v for name, v in given.items() if name in accepted and v is not None}
        notes = [f"{self.name} takes no account of {', '.join(unused)}."] if unused else []
        half = lone_half(given, accepted)
        if half and half[0] not in keywords and half[0] not in self.required():
            del given[half[0]]
            notes.append(f"{self.name} credits no inhibitor: {half[0]} needs {half[1]} too.")
        values = {name: accepted[name].read(name, value) for name, value in given.items()}
        notes += [
            f"{self.name}: {key} is {size:g} {unit}, which is unusual. A plain number is in SI."
            for key, unit in sizes_of(type(self)).items()
            if isinstance(size := getattr(self, key), float) and size > 2
            if key not in self.ranges() and self.consumes == WALL
        ]
        if self.consumes == WALL:
            notes += droplet_warnings(values)
        return values, [*notes, *unit_warnings(values)]

    def _formulas(self) -> Formulas:
        names = methods_of(type(self), tuple(self.ranges()))
        return Formulas({name: getattr(self, name) for name in names})

    def _evaluate(self, given: Mapping[str, Array], notes: list[str]) -> Rate:
        """The rate, with `mm_per_year` in the model's own unit."""
        values, formulas = dict(given), self._formulas()
        if missing := self.missing(values):
            needs = "; ".join(formulas.alternatives(name, values) for name in missing)
            raise InputError(f"{self.name} needs {needs}")
        shape = common_shape(**{name: value.shape for name, value in values.items()})
        corrected = corrected_by(type(self))
        try:
            with np.errstate(all="ignore"), shadowing(self.own_conditions, self.conditions()):
                inputs = (name for name in self.inputs() if name not in corrected)
                answer, jumps = self._formula(formulas.work_out(inputs, values))
                ranged = formulas.work_out(self.ranges(), dict(values))
        except ArithmeticError as error:
            raise InputError(f"{self.name} has no meaningful rate: {error!r}") from error
        inner = answer if isinstance(answer, Rate) else Rate(answer)
        loss, jump = checked(self.name, inner.mm_per_year, shape), inner.jump
        for correction in (CORRECTIONS[name] for name in self.rate_corrections):
            if taken := formulas.work_out(parameters(correction), values):
                loss = loss * correction(**taken)
        outside = {name: np.broadcast_to(marked, shape) for name, marked in inner.outside.items()}
        warnings = list(notes)
        for key, limits in self.ranges().items():
            if (found := ranged.get(key, vars(self).get(key))) is None:
                continue
            found = np.asarray(found, dtype=np.float64)
            if (marked := beyond(found, limits[0], limits[1])) is not None:
                unit, marked = self._unit(key, limits), np.broadcast_to(marked, shape)
                outside[key] = marked | outside[key] if key in outside else marked
                warnings.append(range_warning(self.name, key, unit, found, marked, limits[:2]))
        for key, (factor, reason) in jumps.items():
            if np.any(low := factor > 1) and (low := np.asarray(low & (loss > 0))).any():
                higher = np.fmax(factor, 1)
                outside[key], jump = low, higher * jump if np.any(jump != 1) else higher
                warnings.append(jump_warning(self.name, reason, loss, jump, low, self.damage_unit))
        used = {name: value[()] for name, value in {**inner.conditions, **values}.items()}
        return Rate(loss, outside, tuple(dict.fromkeys([*warnings, *inner.warnings])), used, jump)

    def _formula(self, inputs: Mapping[str, Array]) -> tuple[Any, Mapping[str, tuple[Array, str]]]:
        return getattr(self, self._law_name)(**inputs), self.formula_jumps(inputs)

    def _labelled(self, rate: Rate) -> Rate:
        """What `_evaluate` gives, as a caller gets it."""
        return rate

    @classmethod
    def _unit(cls, key: str, limits: tuple[Any, ...]) -> str:
        if len(limits) > 2:
            return str(limits[2])
        if key in cls.model_fields:
            return cls.unit_of(key) or ""
        condition = cls.own_conditions.get(key) or VOCABULARY.get(key)
        return condition.unit if condition else ""
