"""From the streams to each component's loss of wall, and to its life."""

import dataclasses
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies import FORMULAS, parameters
from wearcast_plugins.studies.system import streams
from wearcast_plugins.studies.system.flows import Flows, solve
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.quantities import Values, key_of
from wearcast_plugins.studies.system.scenario import Scenario


@dataclass(frozen=True)
class Loss:
    """Of one component. `mm_per_year` is (cases, steps); `life` has years for each case."""

    models: list[str]
    mechanisms: list[wc.Rate]
    mm_per_year: wc.Array
    life: wc.Array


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
    variants, rates, total = scenario.variants[name], [], streams.NOTHING
    for position in range(len(variants[0].mechanisms)):
        models = [variant.mechanisms[position].plugin for variant in variants]
        conditions = conditions_of(scenario, flows, name, models)
        key = f"mechanisms[{position + 1}]"
        if missing := models[0].missing(conditions):
            problem = _advice(scenario, name, models[0], missing[0], conditions)
            raise scenario.fault(name, key, problem)
        try:
            rates.append(rate_of(models, conditions))
        except wc.InputError as error:
            raise scenario.fault(name, key, str(error)) from None
        total = total + rates[-1].mm_per_year * scenario.errors.get((name, position), 1.0)
    life = time_to_lose(1e3 * _allowance(scenario, name), total, scenario.start)
    return Loss([model.name for model in variants[0].models], rates, total, life)


def conditions_of(
    scenario: Scenario, flows: Flows, name: str, models: list[wc.ErosionModel]
) -> Values:
    """What a model of the component gets. Velocities are in the model's own bore, if it has one."""
    pairs = zip(models, scenario.variants[name], strict=True)
    bores = [getattr(model, "diameter", None) or variant.diameter for model, variant in pairs]
    diameter = None if bores[0] is None else np.array(bores, dtype=np.float64)[:, None]
    return streams.at_wall(flows.entering[name], diameter, scenario.values[name])


def rate_of(models: list[wc.ErosionModel], conditions: Values) -> wc.Rate:
    """The rate in each case and step. A shut line that does not erode leaves no validated range."""
    rate = _rate(models, conditions)
    if not rate.outside or models[0].mechanism != "erosion" or "gas_flow" not in conditions:
        return rate
    live = ((streams.volume_flow(conditions) > 0) | (rate.mm_per_year > 0)).any(axis=0)
    if live.all() or not live.any():
        return rate
    flowing = {key: v[:, live] if v.shape[1] > 1 else v for key, v in conditions.items()}
    return dataclasses.replace(_rate(models, flowing), mm_per_year=rate.mm_per_year)


def _rate(models: list[wc.ErosionModel], conditions: Values) -> wc.Rate:
    """One call for all cases, unless the model's options differ between them."""
    if all(model is models[0] for model in models):
        return models[0].rate(conditions)
    taken = {name: conditions[name] for name in models[0].conditions() if name in conditions}
    rates = [
        model.rate({name: values[case % len(values)] for name, values in taken.items()})
        for case, model in enumerate(models)
    ]
    outside = {
        key: np.array([[np.any(rate.outside.get(key, False))] for rate in rates])
        for key in dict.fromkeys(key for rate in rates for key in rate.outside)
    }
    return wc.Rate(np.vstack([rate.mm_per_year for rate in rates]), outside)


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


def time_to_lose(allowance: wc.Array, rate: wc.Array, start: wc.Array) -> wc.Array:
    """When a loss that runs at `rate` in each step reaches the allowance, for each case."""
    start = start[: rate.shape[1]]
    rate = np.broadcast_to(rate, (max(len(rate), len(allowance)), len(start)))
    lost = lost_by(rate, start)
    step = np.maximum(np.sum(lost < allowance, axis=1, keepdims=True) - 1, 0)
    left, pace = allowance - np.take_along_axis(lost, step, 1), np.take_along_axis(rate, step, 1)
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(allowance > 0, start[step] + left / pace, 0)[:, 0]


def lost_by(rate: wc.Array, start: wc.Array) -> wc.Array:
    """The loss when each step begins."""
    lost = np.zeros(rate.shape)
    np.cumsum(rate[:, :-1] * np.diff(start), axis=1, out=lost[:, 1:])
    return lost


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
                f"{needs}, but its inlets differ in {key}, which has no rule of mixing. "
                "Give it in the component's conditions"
            )
    if roots == [missing]:  # the model may still have a way of its own to work it out
        needs = f"{model.name} needs {model._formulas().alternatives(missing, conditions)}"
    else:
        needs += f", or else {' and '.join(roots)} to work it out"
    lacking = next((source for source in feeds if roots[0] not in given[source]), next(iter(feeds)))
    return f"{needs}. Give it in [fluid], in the source {lacking!r}, or in its own conditions"
