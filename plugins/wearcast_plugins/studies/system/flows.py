"""The streams throughout the network, with what the valves do to them."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies._shared import STANDARD_PRESSURE
from wearcast_plugins._iec60534 import Duty, gas_choked_drop, liquid_choked_drop
from wearcast_plugins.studies.system import streams
from wearcast_plugins.studies.system.network import FLUID
from wearcast_plugins.studies.system.quantities import Values
from wearcast_plugins.studies.system.scenario import Scenario
from wearcast_plugins.studies.system.sources import from_source
from wearcast_plugins.studies.system.valve import Valve, drop_at


@dataclass(frozen=True)
class Throttling:
    """What happens in one valve."""

    drop: wc.Array
    #: Cv in use over the valve's largest, or NaN if that is unknown.
    share: wc.Array
    choked: NDArray[np.bool_]
    #: Where the valve cannot pass what it is given, and why at the first such place.
    blocked: NDArray[np.bool_]
    problem: str


@dataclass(frozen=True)
class Flows:
    #: The stream that enters each component, and that leaves each source and component.
    entering: dict[str, Values] = field(default_factory=dict)
    leaving: dict[str, Values] = field(default_factory=dict)
    valves: dict[str, Throttling] = field(default_factory=dict)


def solve(scenario: Scenario, production: wc.Array | float = 1.0) -> Flows:
    """The streams, when every source gives `production` times as much as the study says."""
    network, sources = scenario.network, {}
    for name in network.sources:
        try:
            sources[name] = from_source(scenario.of_source(name))
        except wc.InputError as error:
            raise scenario.fault(name, "", str(error)) from None
        if name in scenario.profiles:
            begun = scenario.start[None, :] >= scenario.profiles[name][0]
            sources[name] = streams.scaled(sources[name], begun.astype(np.float64))
    for component in scenario.components:
        if component.sets_flow:
            factor = _flow_factor(scenario, component.name, sources)
            for name in network.feeds[component.name]:
                sources[name] = streams.scaled(sources[name], factor)
    sources = {name: streams.scaled(stream, production) for name, stream in sources.items()}
    return _follow(scenario, sources, network.order)


def _follow(scenario: Scenario, sources: dict[str, Values], names: Iterable[str]) -> Flows:
    flows = Flows(leaving=dict(sources))
    for name in names:
        stream = flows.entering[name] = flows.leaving[name] = _entering(scenario, name, flows)
        if scenario.variants[name][0].valve is not None:
            throttling = flows.valves[name] = _throttle(scenario, name, stream)
            outlet = {"pressure": stream["pressure"] - throttling.drop}
            flows.leaving[name] = streams.expanded(stream, outlet)
    return flows


def _entering(scenario: Scenario, name: str, flows: Flows) -> Values:
    if not (inlets := scenario.network.inlets[name]):
        return {key: v for key, v in scenario.values[FLUID].items() if key != "gas_flow"}
    stream = streams.joined([flows.leaving[inlet] for inlet in inlets])
    return streams.scaled(stream, scenario.gather(name, lambda component: component.share))


def _flow_factor(scenario: Scenario, name: str, sources: dict[str, Values]) -> wc.Array:
    """How many times its sources' flows the valve `name` passes."""
    upstream = _follow(scenario, sources, scenario.network.upstream(name))
    duty = _duty(scenario, name, _entering(scenario, name, upstream))
    needed = duty.cv_needed(duty.pressure - scenario.values[name]["outlet_pressure"])
    # Where the pressures allow no flow the factor stays 1, and `_throttle` tells of it.
    possible, cv = (needed > 0) & np.isfinite(needed), _cv(scenario, name)
    return np.where(possible, cv / np.where(possible, needed, 1), cv > 0)


def _throttle(scenario: Scenario, name: str, stream: Values) -> Throttling:
    duty, settings = _duty(scenario, name, stream), scenario.values[name]
    largest = scenario.gather(name, lambda component: _valve(component.valve).largest_cv)
    if "outlet_pressure" in settings:
        available, drop = largest, np.maximum(duty.pressure - settings["outlet_pressure"], 0)
        used = needed = duty.cv_needed(drop)
        # Without a Cv, equal pressures are no fault: the valve may be as large as it likes.
        uphill = (needed > 0) & (settings["outlet_pressure"] > duty.pressure)
    else:
        used = available = _cv(scenario, name)
        drop, needed = drop_at(duty, available), duty.cv_needed(duty.pressure)
        uphill = np.zeros((1, 1), dtype=bool)
    blocked = uphill | (needed > available * (1 + 1e-9))
    problem = ""
    if blocked.any():
        at = _first(blocked, needed, available, duty.pressure, settings.get("outlet_pressure", 0))
        problem = f"the flow needs a Cv of at least {at[0]:.4g}, but the valve has {at[1]:.4g}"
        if at[3] >= at[2]:
            problem = (
                f"the outlet pressure ({at[3] / 1e5:.4g} bar) is not below the inlet pressure "
                f"({at[2] / 1e5:.4g} bar)"
            )
        problem += scenario.when(blocked)
    with np.errstate(invalid="ignore"):
        share = np.where(np.isfinite(largest), used / largest, np.nan)
    choked = (needed > 0) & (drop >= duty.choked_drop * (1 - 1e-9))
    return Throttling(drop, share, choked, blocked, problem)


def _first(marked: NDArray[np.bool_], *arrays: wc.Array | float) -> list[float]:
    return [float(np.broadcast_to(array, marked.shape)[marked][0]) for array in arrays]


def _valve(valve: Valve | None) -> Valve:
    assert valve is not None
    return valve


def _cv(scenario: Scenario, name: str) -> wc.Array:
    """At the valve's opening."""
    try:
        share = _valve(scenario.variants[name][0].valve).share_at(scenario.values[name]["opening"])
    except wc.InputError as error:
        raise scenario.fault(name, "valve", str(error)) from None
    return share * scenario.gather(name, lambda component: _valve(component.valve).largest_cv)


def _duty(scenario: Scenario, name: str, stream: Values) -> Duty:
    valve, phases = _valve(scenario.variants[name][0].valve), streams.flowing(stream)
    # An oil whose gas is all dissolved at the inlet gives it off in the valve, and chokes on it.
    with_gas = (
        streams.expanded(stream, {"pressure": np.full((1, 1), STANDARD_PRESSURE)})["gas_flow"] > 0
    )
    sized, gassy = valve.sized, with_gas.any()
    needed = ["pressure", *(f"{phase}_density" for phase in phases if sized)]
    needed += ["heat_capacity_ratio"] if sized and gassy else []
    needed += ["critical_pressure"] if sized and "vapour_pressure" in stream else []
    if lacking := [key for key in needed if key not in stream]:
        problem = f"the valve needs {', '.join(lacking)}. Give it in [fluid], or in its sources"
        raise scenario.fault(name, "valve", problem)
    pressure, mass = stream["pressure"], streams.mass_flow(stream)
    if not sized or mass is None:
        return Duty(pressure, 1.0, stream["liquid_flow"], stream["gas_flow"], pressure)

    boiling = stream.get("vapour_pressure", 0.0), stream.get("critical_pressure", 1.0)
    recovery = scenario.gather(name, lambda component: _valve(component.valve).pressure_recovery)
    choked = liquid_choked_drop(pressure, recovery, *boiling)
    if gassy:
        if valve.choked_pressure_ratio is None:
            raise scenario.fault(name, "valve.choked_pressure_ratio", "is required for gas (x_T)")
        x_t = scenario.gather(name, lambda component: _valve(component.valve).choked_pressure_ratio)
        choked = np.where(
            with_gas, gas_choked_drop(pressure, x_t, stream["heat_capacity_ratio"]), choked
        )
    return Duty(pressure, mass, stream["liquid_flow"], stream["gas_flow"], choked)
