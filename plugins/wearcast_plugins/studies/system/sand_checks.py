"""What sand and drops do that no mechanism models: beds, throttled chokes and wet gas."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import FORMULAS, droplet_warnings, parameters
from wearcast_plugins.studies.system import streams
from wearcast_plugins.studies.system.flows import Flows
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.quantities import Values
from wearcast_plugins.studies.system.scenario import Scenario

#: From this inclination up, sand must be lifted; below it, it rolls along the bottom.
_UPHILL = math.radians(10)


def warnings(scenario: Scenario, flows: Flows) -> Iterator[str]:
    for component in (component for component in scenario.components if component.inlets):
        name, bore = component.name, component.diameter
        diameter = None if bore is None else np.full((1, 1), bore)
        at = streams.at_wall(flows.entering[name], diameter, scenario.values[name])
        yield from (f"{name!r}, {warning}" for warning in droplet_warnings(at))
        if component.valve is not None:
            yield from _throttled(scenario, flows, name)
        elif bore is not None:
            yield from _settling(scenario, component, at)
        if at.get("crushed_fraction", streams.NOTHING).any():
            for model in component.models:
                if (
                    "sand_rate" in model.conditions()
                    and "crushed_fraction" not in model.conditions()
                ):
                    yield f"{name!r}, {model.name} takes no account of crushed sand."


def _mixture(name: str, at: Values) -> wc.Array | None:
    if name in at or name not in FORMULAS or not at.keys() >= parameters(FORMULAS[name]).keys():
        return at.get(name)
    return FORMULAS[name](**{source: at[source] for source in parameters(FORMULAS[name])})


def _first(scenario: Scenario, marked: Any, *arrays: Any) -> tuple[str, list[float]] | None:
    """When it first happens within the horizon, and these values then."""
    if not (marked := marked & (scenario.start < scenario.horizon)).any():
        return None
    return scenario.when(marked), [np.broadcast_to(one, marked.shape)[marked][0] for one in arrays]


def _settling(scenario: Scenario, component: Component, at: Values) -> Iterator[str]:
    """Gas and liquid count as one fluid."""
    fluid = {name: _mixture(name, at) for name in ("density", "viscosity", "particle_diameter")}
    velocity, sand = _mixture("velocity", at), at.get("sand_rate", streams.NOTHING)
    if velocity is None or not sand.any() or any(value is None for value in fluid.values()):
        return
    fluid |= {key: at[key] for key in ["particle_density"] if key in at}
    uphill = component.inclination >= _UPHILL * (1 - 1e-9)
    try:
        if uphill:
            least = wc.sand.lifting_velocity(inclination=component.inclination, **fluid)
        else:
            least = wc.sand.transport_velocities(diameter=component.diameter, **fluid).moving
    except wc.InputError:  # grains that float, or fill the bore: the formulas say nothing of them
        return
    if found := _first(scenario, (sand > 0) & (velocity > 0) & (velocity < least), velocity, least):
        when, (speed, needed) = found
        yield (
            f"{component.name!r} will collect sand{when}: it runs at {speed:.2g} m/s, and needs "
            f"{needed:.2g} m/s to {'lift it' if uphill else 'move it along a horizontal line'}."
        )


def choke_limits(flows: Flows, name: str) -> tuple[wc.Array, wc.Array] | None:
    """A valve's throttling velocity and its least share of Cv, if its sand and fluid are known."""
    before, after = flows.entering[name], flows.leaving[name]
    if (mass := streams.mass_flow(before)) is None or "sand_rate" not in before:
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        inlet, outlet = (
            np.where(mass > 0, mass / streams.volume_flow(s), 1) for s in (before, after)
        )
    velocity = wc.sand.throttling_velocity(
        pressure_drop=flows.valves[name].drop * (mass > 0),
        inlet_density=inlet,
        outlet_density=outlet,
    )
    return velocity, wc.sand.least_opening(sand_rate=before["sand_rate"], velocity=velocity)


def _throttled(scenario: Scenario, flows: Flows, name: str) -> Iterator[str]:
    if (limits := choke_limits(flows, name)) is None:
        return
    share, sandy = flows.valves[name].share, flows.entering[name]["sand_rate"] > 0
    if found := _first(scenario, sandy & (share > 0) & (share < limits[1]), share, *limits):
        when, (used, velocity, least) = found
        yield (
            wc.serious_warning(
                f"{name!r} uses {used:.1%} of its Cv{when}. With its sand at {velocity:.3g} m/s it "
                f"should use at least {least:.0%}, or its trim erodes fast, which is not modelled."
            )
        )
