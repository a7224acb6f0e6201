"""The keys of a maintenance study, and the policies that it sets side by side."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

import wearcast as wc
from wearcast.studies import (
    Brief,
    Degradation,
    Inputs,
    Outcome,
    Readings,
    Section,
    ThresholdTable,
    TimeUnit,
    each,
    load_paths,
    store_readings,
    stored_readings,
)
from wearcast.studies._shared import (
    Deciding,
    Goal,
    LifetimeTable,
    PolicyTable,
    as_fit,
    assumptions_of,
    faults_of,
    in_time_unit,
    in_unit,
    label_of,
    level_when_new,
    note,
    set_fits,
)
from wearcast_plugins.studies.maintenance import plot_data, report

Time = Annotated[float, Field(gt=0)] | str


class Maintenance(Deciding, wc.Study):
    """Evaluate a maintenance policy, find the cheapest, and compare others on the same model.

    Source: IEC 61508-1, for the SIL bands of low-demand service.
    """

    name = "maintenance"
    examples = (
        {
            "degradation": {"model": "markov", "params": {"rates": [0.001, 0.002]}},
            "policy": {"model": "fixed-interval", "interval": 180},
            "horizon": 3600,
        },
    )

    kind: Literal["maintenance"]
    time_unit: TimeUnit | None = Field(default=None, description="the unit of the times")
    horizon: Time | None = Field(
        default=None, description="the time from now that the figures cover; left out, the long run"
    )
    start_age: Annotated[float, Field(ge=0)] | str | None = Field(
        default=None, description="the age of the asset now in service; left out, it is new"
    )
    start_level: float | None = Field(
        default=None, description="the level of the asset now in service"
    )
    data: Readings | None = Field(
        default=None, description="readings of wear, to which the degradation model is fitted"
    )
    degradation: Degradation | None = Field(
        default=None, description="the degradation model; without data, give its params"
    )
    threshold: ThresholdTable | None = Field(
        default=None, description="the failure threshold; the markov model needs none"
    )
    lifetime: LifetimeTable | None = Field(
        default=None,
        description="a lifetime distribution or failure records, in place of a degradation model",
    )
    policy: PolicyTable = Field(
        description="the policy, with an optional label; options that are left out are searched. "
        "If none is, and there is an optimize table, it counts as the present policy and its "
        "kind is searched"
    )
    present: PolicyTable | None = Field(default=None, description="the schedule in use today")
    compare: tuple[PolicyTable, ...] = Field(
        default=(), description="other policies, on the same model, costs and constraints"
    )

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        for key in ("data", "degradation", "threshold"):
            if self.lifetime is not None and getattr(self, key) is not None:
                raise wc.OptionError(key, "does not go with lifetime: give one model of the asset")
        if self.present and (unset := self.present.policy.open_options()):
            raise wc.OptionError(f"present.{unset[0]}", "is required")
        return self

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        if self.data is None:
            inputs = Inputs()
            if self.lifetime:
                self.lifetime.add_to(inputs, "records", folder, self.time_unit)
            return inputs
        return store_readings(load_paths(self.data, folder, self.time_unit))

    def compute(self, inputs: Inputs) -> Outcome:
        outcome = Outcome()
        equipment, terms = self._model(inputs, outcome)
        unit = terms.get("time_unit")
        note("evaluating")
        chosen, goal = self.choose(equipment, terms), self.goal(unit)
        present = self.present
        if present is None and self.optimize and not self.policy.policy.open_options():
            present = self.policy
        others = [(f"compare[{i}]", table) for i, table in enumerate(self.compare, 1)]
        others += [("present" if self.present else "policy", present)] if present else []
        found = each(partial(_assess, equipment, terms, goal), others, "comparing")

        label = None if present is self.policy else self.policy.label
        rows = [_row(chosen, label, goal)]
        for (_, table), other in zip(others, found, strict=True):
            rows.append(_row(other, table.label, goal))
            own = [warning for warning in other.warnings if warning not in chosen.warnings]
            outcome.warnings += [f"{rows[-1]['label']}: {warning}" for warning in own]
        outcome.summary |= rows[0] | {
            "time_unit": unit,
            "horizon": terms.get("horizon"),
            "present": rows[-1] if present else None,
            "compared": rows[1 : 1 + len(self.compare)],
            "cheapest": _cheapest(rows, goal),
            "alternative": self.alternative(equipment, terms, [chosen, *found]),
            "start_age": terms.get("start_age"),
            "start_level": self.start_level,
        }
        outcome.warnings[:0] = chosen.warnings
        if len({one.pfd_avg is None for one in (chosen, *found)}) > 1:
            outcome.warnings.append(
                "Policies without a PFDavg assume that a failure is revealed at once, and the "
                "others that it stays hidden until an inspection. Only one of the two can be "
                "true of this equipment."
            )
        for one in (chosen, *found):
            outcome.assumptions += assumptions_of(one, terms.get("new_level"))
            outcome.plugins.append(one.policy)
        if found:
            outcome.assumptions.append("All policies are evaluated on the same model and costs.")
        plot_data.add_policies(outcome, rows, unit)
        plot_data.add_curves(outcome, chosen, found[-1] if present else None, unit)
        plot_data.add_all_curves(outcome, [chosen, *found], [row["label"] for row in rows], unit)
        if self.costs is not None:
            family, near = self.policy.build(unit), [chosen, *found[len(self.compare) :]]
            plot_data.add_surface(outcome, family, wc.Situation(equipment, terms), goal, near)
        return outcome

    def _model(self, inputs: Inputs, outcome: Outcome) -> tuple[Any, dict[str, Any]]:
        """What the policies are evaluated on, and their terms."""
        paths = stored_readings(inputs, outcome, self.data.outliers) if self.data else None
        unit, limit, new = paths.time_unit if paths else self.time_unit, self.threshold, None
        if limit:
            limit = in_unit(limit, inputs.units.get("readings/level"), outcome, paths)
        equipment: Any = None
        if self.lifetime:
            unit = inputs.units.get("records/time", unit)
            equipment = self.lifetime.life(inputs, "records", unit, outcome)
        if self.degradation is not None or paths:
            note("fitting")
            equipment = (self.degradation or Degradation.parse({})).process(paths)
            outcome.summary |= {"model": equipment.model.name, "params": equipment.params}
            outcome.assumptions.append(equipment.model.summary())
            outcome.plugins.append(equipment.model)
            set_fits(outcome, [as_fit(equipment, self.degradation)])
        if isinstance(equipment, wc.Process) and paths and limit and self.new_level is None:
            limit = limit.facing(paths)
            new = level_when_new(equipment, limit, paths, self.seed)
        outcome.warnings += limit.warnings if limit else ()
        horizon = None if self.horizon is None else _time(self.horizon, unit, "horizon")
        terms = self.terms(threshold=limit, horizon=horizon, time_unit=unit, seed=self.seed)
        age = in_time_unit(self.start_age, unit, "start_age")
        start = {"start_age": age, "start_level": self.start_level}
        terms |= {key: value for key, value in start.items() if value is not None}
        return equipment, terms if new is None else terms | {"new_level": new}


def _time(given: float | str, time_unit: str | None, key: str) -> float:
    time = in_time_unit(given, time_unit, key)
    if isinstance(time, str) or not 0 < time < float("inf"):
        raise wc.OptionError(
            key, f"should be a time above zero, such as '25 year', not {given!r:.60}"
        )
    return float(time)


def _assess(
    equipment: Any, terms: Mapping[str, Any], goal: Goal, entry: tuple[str, PolicyTable]
) -> wc.Evaluation:
    """Evaluate a policy, or optimize it under those parts of the goal that apply to it."""
    key, table = entry
    try:
        with faults_of(key, table):
            policy = table.build(terms.get("time_unit"))
            if not (unset := policy.open_options()) or "costs" not in terms:
                return policy.evaluate(equipment, **terms)
            aims = {
                name: {k: v for k, v in aim.items() if k in unset} if isinstance(aim, dict) else aim
                for name, aim in goal.model_dump().items()
            }
            return policy.optimize(equipment, **terms, **aims)
    except wc.OptionError:
        raise
    except wc.InputError as error:
        raise wc.OptionError(key, str(error)) from None


def _row(found: wc.Evaluation, label: str | None, goal: Goal) -> dict[str, Any]:
    name = label or label_of(found.policy)
    return {"label": name, **found.as_table(), "meets_ceilings": goal.is_met(found)}


def _cheapest(rows: list[dict[str, Any]], goal: Goal) -> dict[str, Any] | None:
    """Of those that are known to meet the limits; the first, among equals."""
    able = [row for row in rows if row["meets_ceilings"] or not goal.limits()]
    return min((row for row in able if row["cost_rate"] is not None), key=_cost, default=None)


def _cost(row: Mapping[str, Any]) -> float:
    return float(f"{row['cost_rate']:.6g}")
