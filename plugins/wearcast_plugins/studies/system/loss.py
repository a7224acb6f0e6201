"""From the streams to each component's loss of wall and other damage, and to its life."""

import dataclasses
import functools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies._shared import AGE, FORMULAS, LATER, WALL, Accumulation, parameters
from wearcast_plugins.studies.system import streams
from wearcast_plugins.studies.system.flows import Flows, solve
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.quantities import Values, ages, key_of
from wearcast_plugins.studies.system.scenario import Scenario


@dataclass(frozen=True)
class Mode:
    """One way in which a component fails. `limit` is a column; `life` has years for each case."""

    unit: str
    #: The mean in each of the study's steps, and the course in time.
    per_year: wc.Array
    damage: Accumulation
    limit: wc.Array
    life: wc.Array
    #: When a mechanism's rate first passes its own limit, which ends the life too.
    overload: wc.Array


@dataclass(frozen=True)
class Loss:
    """Of one component. Each mechanism's rate is (cases, steps), in the mechanism's own unit."""

    models: list[str]
    mechanisms: list[wc.Rate]
    #: By what is consumed.
    modes: dict[str, Mode]

    @property
    def life(self) -> wc.Array:
        return functools.reduce(np.minimum, (mode.life for mode in self.modes.values()))

    @property
    def mm_per_year(self) -> wc.Array | None:
        return self.modes[WALL].per_year if WALL in self.modes else None

    @property
    def first_mode(self) -> str | None:
        """What runs out first in the first case, if anything does."""
        first = min(self.modes, key=lambda consumes: self.modes[consumes].life[0])
        return first if np.isfinite(self.modes[first].life[0]) else None


@dataclass(frozen=True)
class Evaluation:
    flows: Flows
    losses: dict[str, Loss]

    def lives(self, cases: int = 1) -> wc.Array:
        """(cases, components that wear)."""
        return np.stack([np.broadcast_to(loss.life, cases) for loss in self.losses.values()], 1)

    def blocked(self, cases: int = 1) -> dict[str, NDArray[np.bool_]]:
        """For each valve, the cases in which it cannot pass the flow at some time."""
        valves = self.flows.valves.items()
        return {name: np.broadcast_to(valve.blocked.any(axis=1), cases) for name, valve in valves}

    def outside(self) -> dict[str, NDArray[np.bool_]]:
        """A clause for each input that leaves a validated range, and the cases in which it does."""
        return {
            f"{key} of {name!r} is outside the validated range of {model}": np.array(marked.any(-1))
            for name, loss in self.losses.items()
            for model, rate in zip(loss.models, loss.mechanisms, strict=True)
            for key, marked in rate.outside.items()
        }

    def warnings(self) -> list[str]:
        """What the models say, each with its component's name."""
        return [
            f"{name!r}, {warning}"
            for name, loss in self.losses.items()
            for rate in loss.mechanisms
            for warning in rate.warnings
        ]


def evaluate(scenario: Scenario, production: wc.Array | float = 1.0) -> Evaluation:
    """Every component's loss, when all sources give `production` times as much."""
    flows = solve(scenario, production)
    return Evaluation(flows, {name: _loss(scenario, flows, name) for name in scenario.wearing})


def as_planned(scenario: Scenario) -> Evaluation:
    """The same for one case, which is refused if a valve cannot pass its flow."""
    evaluation = evaluate(scenario)
    for name, valve in evaluation.flows.valves.items():
        if valve.problem:
            raise scenario.fault(name, "valve", valve.problem)
    return evaluation


def _loss(scenario: Scenario, flows: Flows, name: str) -> Loss:
    component, modes = scenario.variants[name][0], {}
    rates: dict[int, wc.Rate] = {}
    for consumes, positions in component.modes.items():
        ageing = any(ages(component.models[position].conditions()) for position in positions)
        per_year, total, slope = streams.NOTHING, streams.NOTHING, streams.NOTHING
        overload = np.full(1, np.inf)
        for position in positions:
            rates[position], damage = _mechanism(scenario, flows, name, position, ageing)
            error = scenario.errors.get((name, position), 1.0)
            per_year = per_year + error * rates[position].conservative
            total, slope = total + error * damage.rate, slope + error * damage.slope
            if consumes != WALL:
                most = scenario.gather(name, functools.partial(_rate_limit, position)) / error
                overload = np.minimum(overload, damage.time_to_rate(most))
        damage = Accumulation(damage.start[: total.shape[1]], total, slope)
        limit, unit = _limit(scenario, name, consumes), component.models[position].damage_unit
        life = np.minimum(damage.time_to(limit), overload)
        modes[consumes] = Mode(unit, per_year, damage, limit, life, overload)
    return Loss(
        [model.name for model in component.models], [rates[i] for i in sorted(rates)], modes
    )


def _mechanism(
    scenario: Scenario, flows: Flows, name: str, position: int, ageing: bool
) -> tuple[wc.Rate, Accumulation]:
    """Its rate in each step, and its damage in time: on finer steps if the mode is `ageing`."""
    models = [variant.mechanisms[position].plugin for variant in scenario.variants[name]]
    conditions, key = conditions_of(scenario, flows, name, models), f"mechanisms[{position + 1}]"
    if missing := models[0].missing(conditions):
        raise scenario.fault(name, key, _advice(scenario, name, models[0], missing[0], conditions))

    def rate_at(time: wc.Array) -> wc.Array:
        step = np.searchsorted(scenario.start, time, side="right") - 1
        taken = {key: conditions[key] for key in models[0].conditions() if key in conditions}
        then = {key: v[:, step] if v.shape[1] > 1 else v for key, v in taken.items()}
        rate = _rate(models, then | _age(scenario, name, time)).conservative
        return rate * np.ones((1, len(time)))

    try:
        rate = rate_of(models, conditions)
        if not ageing:
            return rate, Accumulation(scenario.start, rate.conservative)
        damage = Accumulation.of(rate_at, scenario.start)
    except wc.InputError as error:
        raise scenario.fault(name, key, str(error)) from None
    if ages(models[0].conditions()):
        width = np.diff(edges := scenario.edges)
        mean = np.diff(damage.by(edges)) / np.where(width > 0, width, 1) / rate.jump
        rate = dataclasses.replace(rate, mm_per_year=np.where(width > 0, mean, rate.per_year))
    return rate, damage


def _age(scenario: Scenario, name: str, time: wc.Array) -> Values:
    return {AGE: scenario.values[name].get(AGE, streams.NOTHING) + time}


def conditions_of(
    scenario: Scenario, flows: Flows, name: str, models: list[wc.ErosionModel]
) -> Values:
    """What a model of the component gets. Velocities are in the model's own bore, if it has one."""
    pairs = zip(models, scenario.variants[name], strict=True)
    bores = [getattr(model, "diameter", None) or variant.diameter for model, variant in pairs]
    diameter = None if bores[0] is None else np.array(bores, dtype=np.float64)[:, None]
    conditions = streams.at_wall(flows.entering[name], diameter, scenario.values[name])
    for key, condition in models[0].conditions().items():
        # Another model of the study has its own meaning for this name, and the value is for that.
        if condition is LATER.get(key) and scenario.known[key] is not condition:
            conditions = {other: values for other, values in conditions.items() if other != key}
    if not ages(models[0].conditions()):
        return conditions
    # At the end of each step, where ageing is most likely to have left a validated range.
    return conditions | _age(scenario, name, np.maximum(scenario.edges[1:], scenario.start))


def rate_of(models: list[wc.ErosionModel], conditions: Values) -> wc.Rate:
    """The rate in each case and step. A shut line that does not erode leaves no validated range."""
    rate = _rate(models, conditions)
    if not rate.outside or models[0].mechanism != "erosion" or "gas_flow" not in conditions:
        return rate
    live = ((streams.volume_flow(conditions) > 0) | (rate.mm_per_year > 0)).any(axis=0)
    if live.all() or not live.any():
        return rate
    flowing = {key: v[:, live] if v.shape[1] > 1 else v for key, v in conditions.items()}
    return dataclasses.replace(_rate(models, flowing), mm_per_year=rate.mm_per_year, jump=rate.jump)


def _rate(models: list[wc.ErosionModel], conditions: Values) -> wc.Rate:
    """One call for all cases, unless the model's options differ between them."""
    if all(model is models[0] for model in models):
        rate = models[0].rate(conditions)
        return wc.Rate(rate.per_year, rate.outside, rate.warnings, rate.conditions, rate.jump)
    taken = {name: conditions[name] for name in models[0].conditions() if name in conditions}
    rates = [
        model.rate({name: values[case % len(values)] for name, values in taken.items()})
        for case, model in enumerate(models)
    ]
    outside = {
        key: np.array([[np.any(rate.outside.get(key, False))] for rate in rates])
        for key in dict.fromkeys(key for rate in rates for key in rate.outside)
    }
    jumps = [np.broadcast_to(rate.jump, np.shape(rate.per_year)) for rate in rates]
    return wc.Rate(np.vstack([rate.per_year for rate in rates]), outside, jump=np.vstack(jumps))


def _limit(scenario: Scenario, name: str, consumes: str) -> wc.Array:
    """The damage at which the component fails, as a column."""
    if consumes == WALL:
        return 1e3 * _allowance(scenario, name)
    return scenario.gather(name, lambda component: min(component.limits(consumes)))


def _rate_limit(position: int, component: Component) -> float:
    model = component.models[position]
    return model.damage_rate_limit() if isinstance(model, wc.DamageModel) else np.inf


def _allowance(scenario: Scenario, name: str) -> wc.Array:
    """The wall that may be lost, in m, as a column."""
    variants, wall = scenario.variants[name], scenario.gather(name, lambda one: one.wall)
    if name not in scenario.probabilities:
        return wall - scenario.gather(name, Component.least_wall)
    probabilities = scenario.probabilities[name]
    if len(variants) == 1:
        return np.asarray(wall - variants[0].least_wall(probabilities))
    least: wc.Array = np.array(
        [v.least_wall(p) for v, p in zip(variants, probabilities, strict=True)]
    )
    return wall - least


def _roots(name: str, conditions: Values) -> list[str]:
    """What is lacking to work out `name`, and follows from nothing else."""
    if name in conditions:
        return []
    if name not in FORMULAS:
        return [name]
    return [root for source in parameters(FORMULAS[name]) for root in _roots(source, conditions)]


def _advice(
    scenario: Scenario, name: str, model: wc.ErosionModel, missing: str, conditions: Values
) -> str:
    """Say what is missing at the root, and where to give it."""
    feeds = scenario.network.feeds[name]
    roots = list(dict.fromkeys(_roots(missing, conditions))) or [missing]
    needs = f"{model.name} needs {missing}"
    if not feeds:
        return f"{needs}. Give it in the component's conditions, or give the component inlets"
    if "gas_velocity" in roots or "liquid_velocity" in roots:
        return f"{needs}, so the component needs a diameter"
    given = {source: set(map(key_of, scenario.of_source(source))) for source in feeds}
    for key in dict.fromkeys([missing, *roots]):
        if all(key in keys for keys in given.values()):
            return (
                f"{needs}, but its inlets differ in {key}, which has no mixing rule. Give it in "
                "the component's conditions"
            )
    if roots == [missing]:  # the model may still have a way of its own to work it out
        needs = f"{model.name} needs {model._formulas().alternatives(missing, conditions)}"
    else:
        needs += f", or else {' and '.join(roots)} to work it out"
    lacking = next((source for source in feeds if roots[0] not in given[source]), next(iter(feeds)))
    return f"{needs}. Give it in [fluid], in the source {lacking!r}, or in its own conditions"
