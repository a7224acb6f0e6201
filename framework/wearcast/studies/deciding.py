"""The `[policy]`, `[costs]` and `[optimize]` tables, for any study that has them."""

import contextlib
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import Field, GetCoreSchemaHandler, model_validator
from pydantic_core import CoreSchema, core_schema

from wearcast.core.errors import InputError, OptionError
from wearcast.core.options import Options
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.policy.base import MaintenancePolicy
from wearcast.interfaces.policy.evaluation import Evaluation
from wearcast.interfaces.policy.optimum import optimize
from wearcast.interfaces.policy.situation import Costs, Situation
from wearcast.interfaces.policy.space import Goal, searchable
from wearcast.interfaces.policy.times import holds_time, in_time_unit
from wearcast.interfaces.threshold import Threshold
from wearcast.registry.lookup import ByName
from wearcast.registry.lookup import policy as policy_named

_WORTH_SAYING = 0.02  # a share of the cost that another policy would save


class PolicyTable(NamedTuple):
    """A policy, and those of its options that wait for the unit of time to be known."""

    policy: MaintenancePolicy
    timed: dict[str, Any]
    label: str | None = None

    def build(self, time_unit: str | None) -> MaintenancePolicy:
        return self.policy.replace(**in_time_unit(self.timed, time_unit))

    @classmethod
    def parse(cls, given: Any) -> "PolicyTable":
        if isinstance(given, cls):
            return given
        timed, label = {}, None
        if isinstance(given, Mapping):
            given = dict(given)
            if not isinstance(label := given.pop("label", None), str | None):
                raise OptionError("label", f"should be text, not {label!r:.60}")
            timed = {key: value for key, value in given.items() if holds_time(value)}
            given |= in_time_unit(timed, "day")
        policy = ByName().build(MaintenancePolicy, given)
        assert isinstance(policy, MaintenancePolicy)
        for name, mark in searchable(policy).items():
            if name in timed and mark.kind in ("level", "probability"):
                raise OptionError(name, "is not a time in service: give a plain number")
        return cls(policy, timed, label)

    def as_table(self) -> dict[str, Any]:
        return self.policy.as_table() | self.timed | ({"label": self.label} if self.label else {})

    @classmethod
    def __get_pydantic_core_schema__(cls, kind: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        table = ByName().input_schema(MaintenancePolicy, timed=True, label={"type": "string"})
        return core_schema.no_info_plain_validator_function(
            cls.parse,
            json_schema_input_schema=table,
            serialization=core_schema.plain_serializer_function_ser_schema(cls.as_table),
        )


class GoalTable(Goal):
    """What the search for the cheapest policy must respect."""

    step: float | str | dict[str, float | str] | None = Field(  # type: ignore[assignment]
        default=None, description=Goal.model_fields["step"].description
    )
    bounds: dict[str, tuple[float | str, float | str]] = Field(  # type: ignore[assignment]
        default={}, description=Goal.model_fields["bounds"].description
    )

    def goal(self, time_unit: str | None) -> Goal:
        try:
            return Goal(**in_time_unit(self.model_dump(), time_unit))
        except OptionError as error:
            raise error.within("optimize") from None


class Deciding(Options):
    """The keys of a study that can end in a decision."""

    policy: PolicyTable | None = Field(
        default=None,
        description="when to inspect and replace; options that are left out are searched",
    )
    costs: Costs | None = Field(
        default=None, description="the costs, which are needed to search or to evaluate a policy"
    )
    optimize: GoalTable | None = Field(
        default=None, description="the constraints and ranges of the search for the cheapest policy"
    )
    new_level: Annotated[
        float | None,
        Field(description="the level of a new asset; left out, that of the first readings, or 0"),
    ] = None
    draws: int | None = Field(
        default=None,
        ge=100,
        le=200_000,
        description="the number of lives in a Monte Carlo simulation; left out, 10,000, or up to "
        "50,000 under a small max_risk",
    )

    point_estimate: bool | None = Field(
        default=None, description="take a fit's estimates as exact, which understates the risk"
    )

    @model_validator(mode="after")
    def _has_a_policy(self) -> Any:
        for key in Deciding.model_fields:
            if self.policy is None and getattr(self, key) is not None:
                raise OptionError("policy", f"is required with {key}")
        if self.optimize is not None and self.costs is None:
            raise OptionError("costs", "are required to find the cheapest policy")
        return self

    def decision(self) -> "Deciding":
        """These keys alone."""
        return Deciding(**{key: getattr(self, key) for key in Deciding.model_fields})

    def terms(self, **more: Any) -> dict[str, Any]:
        """The terms of `evaluate`."""
        given = {"costs": self.costs, "new_level": self.new_level, "draws": self.draws}
        given["point_estimate"] = self.point_estimate
        return {key: value for key, value in (given | more).items() if value is not None}

    def goal(self, time_unit: str | None) -> Goal:
        return self.optimize.goal(time_unit) if self.optimize else Goal()

    def choose(self, equipment: Any, terms: Mapping[str, Any]) -> Evaluation:
        """The policy as it is given, or the best of its kind.

        Open options are searched. So are all that can be, if none is open and `optimize` is given.
        """
        assert self.policy is not None
        unit = terms.get("time_unit")
        with faults_of("policy", self.policy):
            policy, goal = self.policy.build(unit), self.goal(unit)
            if not policy.open_options():
                if self.optimize is None:
                    return policy.evaluate(equipment, **terms)
                policy = policy.replace(**dict.fromkeys(searchable(policy)))
            if self.costs is None:
                return policy.evaluate(equipment, **terms)  # which names what is missing
            return policy.optimize(equipment, **terms, **goal.model_dump())

    def alternative(
        self, equipment: Any, terms: Mapping[str, Any], shown: Sequence[Evaluation]
    ) -> dict[str, Any] | None:
        """The risk-based policy, if it costs less than any shown that inspects measured wear.

        With known parameters it comes within 1 % of the cheapest possible policy, and a fixed
        interval does not.
        """
        kinds = [{mark.kind for mark in searchable(one.policy).values()} for one in shown]
        rivals = [one for one, kind in zip(shown, kinds, strict=True) if "level" in kind]
        if self.costs is None or not rivals or any("probability" in kind for kind in kinds):
            return None
        goal = Goal(**self.goal(terms.get("time_unit")).limits())
        try:
            situation = Situation(equipment, terms)
            found = optimize(policy_named("risk-based"), situation, goal, quick=True)
        except InputError:
            return None
        rivals = [one for one in rivals if goal.is_met(one) is not False] or rivals
        best = min(rivals, key=lambda one: one.cost_rate or 0)
        if found.status != "optimal" or found.cost_rate is None or not best.cost_rate:
            return None
        saving = 1 - found.cost_rate / best.cost_rate
        noise = math.hypot(found.standard_error or 0, best.standard_error or 0) / best.cost_rate
        if saving < max(_WORTH_SAYING, 2 * noise):
            return None
        return {"label": label_of(found.policy), **found.as_table(), "saving": saving}


@contextlib.contextmanager
def faults_of(key: str, table: PolicyTable) -> Iterator[None]:
    """Give an option's fault the key that it has in the study."""
    try:
        yield
    except OptionError as error:
        name = error.key.split(".")[0].split("[")[0]
        if name in type(table.policy).model_fields:
            raise error.within(key) from None
        raise error.within("optimize" if name in Goal.model_fields else "") from None


def level_when_new(process: Process, threshold: Threshold, paths: Paths, seed: int) -> float:
    """The process's own, or else the typical first reading less the wear expected by then."""
    if process.new_level or process.failed_level is not None:
        return process.new_level
    age, level = (float(np.nanmedian(values)) for values in paths.first())
    if age == 0:
        return level
    ages, rng = np.broadcast_to([0.0, age], (2000, 2)), np.random.default_rng(seed)
    wear = process.advance(ages, np.full(len(ages), level), rng)[:, 1]
    return level - threshold.sign * float(wear.mean())


def label_of(policy: MaintenancePolicy) -> str:
    """Its name, with the options that a search would choose."""
    marks = sorted(searchable(policy).items(), key=lambda item: callable(item[1].kind))
    values = {name: getattr(policy, name) for name, _ in marks}
    options = ", ".join(f"{name} {x:.5g}" for name, x in values.items() if x is not None)
    return f"{policy.name} ({options})" if options else policy.name


def assumptions_of(evaluation: Evaluation, new_level: float | None) -> list[str]:
    """What lies behind the figures of a policy."""
    lines = [f"The {evaluation.policy.name} policy: {evaluation.policy.summary()}"]
    if new_level is not None:
        lines.append(f"A new asset starts at a level of {new_level:.4g}.")
    lines.append(
        "A policy's figures are posterior means over the uncertainty of the fit, and a limit "
        "applies to those means."
        if evaluation._averaged
        else "A policy's figures take the model's parameters as exact."
    )
    if rate := evaluation._discount_rate:
        lines.append(
            f"Costs are discounted continuously, at {rate:.4g} per unit of time. A cost rate is "
            "the steady payment that has the same present value."
        )
    elif evaluation.cost_rate is not None:
        lines.append("Costs are not discounted.")
    if evaluation.simulated:
        lines.append(
            "The policy's figures come from a Monte Carlo simulation, with the study's seed."
        )
    return lines
