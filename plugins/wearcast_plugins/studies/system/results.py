"""What a system study found, as its summary and the arrays behind its report."""

from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Outcome
from wearcast.studies._shared import QUANTILES, WALL, Accumulation
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.loss import Evaluation
from wearcast_plugins.studies.system.monte_carlo import Samples
from wearcast_plugins.studies.system.sand_checks import choke_limits
from wearcast_plugins.studies.system.scenario import Scenario

_STREAM_UNITS = {
    "liquid_flow": "m3/s",
    "gas_flow": "m3/s",
    "sand_rate": "kg/s",
    "pressure": "Pa",
    "gas_density": "kg/m3",
}


def add_plain(outcome: Outcome, scenario: Scenario, evaluation: Evaluation) -> None:
    """The answer with every input at the value that the study gives it."""
    rows = [_component(scenario, evaluation, component) for component in scenario.components]
    lives = evaluation.lives()[0]
    first = scenario.wearing[int(lives.argmin())] if np.isfinite(lives.min()) else None
    outcome.summary |= {
        "time_unit": "year",
        "horizon_years": scenario.horizon,
        "components": rows,
        "first_failure": {"component": first, "life_years": lives.min()},
        "valves": [_valve(scenario, evaluation, name) for name in evaluation.flows.valves],
    }
    for key in ("name", "status"):
        outcome.add(f"components/{key}", [row[key] for row in rows])
    for key, unit in (("mm_per_year", "mm/year"), ("life_years", "year")):
        outcome.add(f"components/{key}", np.array([row[key] for row in rows], dtype=float), unit)

    def by_step(series: list[wc.Array | None]) -> wc.Array:
        filled = [np.nan if values is None else values for values in series]
        return np.vstack([np.broadcast_to(values, (1, len(scenario.start))) for values in filled])

    names = list(scenario.variants)
    rates = by_step([getattr(evaluation.losses.get(name), "mm_per_year", None) for name in names])
    outcome.add("steps/component", names)
    outcome.add("steps/start", scenario.start, "year")
    outcome.add("steps/mm_per_year", rates, "mm/year")
    for key, unit in _STREAM_UNITS.items():
        entering = [evaluation.flows.entering[name].get(key) for name in names]
        outcome.add(f"steps/{key}", by_step(entering), unit)
    bores = np.array([component.diameter for component in scenario.components], dtype=float)
    volume = outcome.arrays["steps/liquid_flow"] + outcome.arrays["steps/gas_flow"]
    outcome.add("steps/velocity", volume / (np.pi / 4 * bores[:, None] ** 2), "m/s")

    time = np.append(scenario.start[scenario.start < scenario.horizon], scenario.horizon)
    lost = Accumulation(scenario.start, rates).by(time)
    walls = np.array([row["wall_mm"] for row in rows], dtype=float)
    outcome.add("wall/component", names)
    outcome.add("wall/time", time, "year")
    outcome.add("wall/thickness", walls[:, None] - lost, "mm")
    _add_damage(outcome, scenario, evaluation)


def _add_damage(outcome: Outcome, scenario: Scenario, evaluation: Evaluation) -> None:
    """The share of its limit that each damage other than wall loss has reached, against time."""
    modes = [
        (name, consumes, mode)
        for name, loss in evaluation.losses.items()
        for consumes, mode in loss.modes.items()
        if consumes != WALL
    ]
    if modes:
        time = np.linspace(0, scenario.horizon, 121)
        outcome.add("damage/component", [name for name, _, _ in modes])
        outcome.add("damage/consumes", [consumes for _, consumes, _ in modes])
        outcome.add("damage/time", time, "year")
        outcome.add(
            "damage/share", np.vstack([one.damage.by(time) / one.limit for *_, one in modes])
        )


def _component(scenario: Scenario, evaluation: Evaluation, component: Component) -> dict[str, Any]:
    row: dict[str, Any] = {"name": component.name, "status": "ok", "reason": None}
    row |= dict.fromkeys(["mm_per_year", "peak_mm_per_year", "life_years", "wall_mm"])
    row |= {"minimum_wall_mm": None, "mechanisms": [], "failure_mode": None, "modes": []}
    if (loss := evaluation.losses.get(component.name)) is None:
        return row | {"status": "skipped", "reason": "It has no mechanism, so its life is unknown."}

    def mean(rate: wc.Array) -> float:
        return float(scenario.mean(np.atleast_2d(rate)).item())

    row |= {"life_years": loss.life.item(), "failure_mode": loss.first_mode}
    if loss.mm_per_year is not None and component.wall is not None:
        within = scenario.start[: loss.mm_per_year.shape[1]] < scenario.horizon
        row["mm_per_year"] = mean(loss.mm_per_year)
        row["peak_mm_per_year"] = loss.mm_per_year[0, within].max()
        row["wall_mm"] = 1e3 * component.wall
        row["minimum_wall_mm"] = 1e3 * float(component.least_wall())
    if loss.first_mode and loss.modes[loss.first_mode].overload.item() == row["life_years"]:
        row["status"] = "ok" if row["life_years"] else "failed"
        row["reason"] = f"The demand on its {loss.first_mode} outgrows what can be supplied."
    elif row["life_years"] == 0:
        wall, least = row["wall_mm"], row["minimum_wall_mm"]
        reason = f"Its wall of {wall:.4g} mm is at or below the minimum, {least:.4g} mm."
        row |= {"status": "failed", "reason": reason}
    elif row["life_years"] == np.inf:
        limit = "the minimum wall" if list(loss.modes) == [WALL] else "a limit"
        reason = "Its models give no loss at these conditions."
        if any(mode.per_year.any() for mode in loss.modes.values()):
            reason = f"The loss stops before {limit} is reached."
        row |= {"status": "no-trend", "reason": reason}
    row["mechanisms"] = [
        {
            "model": model.name,
            "mm_per_year": mean(rate.per_year) if model.consumes == WALL else None,
            "outside": list(rate.outside),
            "consumes": model.consumes,
            "per_year": mean(rate.per_year),
            "conservative": mean(rate.conservative),
        }
        for model, rate in zip(component.models, loss.mechanisms, strict=True)
    ]
    row["modes"] = [
        {
            "consumes": consumes,
            "unit": mode.unit,
            "per_year": mean(mode.per_year),
            "limit": mode.limit.item(),
            "life_years": mode.life.item(),
        }
        for consumes, mode in loss.modes.items()
    ]
    return row


def _valve(scenario: Scenario, evaluation: Evaluation, name: str) -> dict[str, Any]:
    """The valve in the step of its greatest flow."""
    valve, throttling = scenario.variants[name][0].valve, evaluation.flows.valves[name]
    before, after = evaluation.flows.entering[name], evaluation.flows.leaving[name]
    step = int(np.argmax(before["liquid_flow"] + before["gas_flow"]))

    def then(values: Any) -> Any:
        return values[0, step % values.shape[1]]

    assert valve is not None
    opening = scenario.values[name].get("opening")
    if opening is None and valve.sized:
        opening = valve.opening_for(np.array([[then(throttling.share)]]))
    limits = choke_limits(evaluation.flows, name)
    return {
        "name": name,
        "time_years": scenario.start[step],
        "opening": None if opening is None else then(opening),
        "cv": then(throttling.share) * valve.largest_cv,
        "inlet_pressure": then(before["pressure"]),
        "outlet_pressure": then(after["pressure"]),
        "liquid_flow": then(before["liquid_flow"]),
        "gas_flow": then(before["gas_flow"]),
        "choked": bool(then(throttling.choked)) if valve.sized else None,
        "throttling_velocity": limits and then(limits[0]),
        "least_cv": limits and then(limits[1]) * valve.largest_cv,
    }


def add_sampled(outcome: Outcome, scenario: Scenario, samples: Samples) -> None:
    """The distribution of each life, of the first failure, and of the highest production."""
    summary, earliest = outcome.summary, samples.lives.min(axis=1)
    lives = dict(zip(scenario.wearing, samples.lives.T, strict=True))

    def spread(life: wc.Array) -> dict[str, Any]:
        return _quantiles(life) | {"failure_probability": np.mean(life <= scenario.horizon)}

    # Components that fail together count in equal parts, so that the probabilities add up.
    ties = np.sum(samples.lives == earliest[:, None], axis=1)
    for row in summary["components"]:
        if (life := lives.get(row["name"])) is None:
            row |= dict.fromkeys([*QUANTILES, "failure_probability", "first_probability"])
        else:
            first = np.mean(((life == earliest) & np.isfinite(life)) / ties)
            row |= spread(life) | {"first_probability": first}
    summary["first_failure"] |= spread(earliest)
    summary["samples"] = len(earliest)
    outcome.add("samples/component", scenario.wearing)
    outcome.add("samples/life_years", samples.lives.T, "year")
    if len(samples.factors):
        summary["production"] |= _quantiles(samples.factors)
        outcome.add("samples/production_factor", samples.factors)


def _quantiles(values: wc.Array) -> dict[str, Any]:
    # No interpolation, as some values may be infinite.
    found = np.quantile(values, list(QUANTILES.values()), method="inverted_cdf")
    return dict(zip(QUANTILES, found.tolist(), strict=True))
