"""What flows in a line: how it expands, how it mixes, and what a wall sees of it.

A stream is `Values` at line conditions, with `liquid_flow` and `gas_flow` among them.
"""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.system.quantities import AMOUNTS, Values

NOTHING = np.zeros((1, 1))
#: Each property that mixes, and the amount by which it is weighted.
_CARRIED_BY = {
    **dict.fromkeys(["liquid_density", "liquid_viscosity", "surface_tension"], "liquid_flow"),
    **dict.fromkeys(["vapour_pressure", "critical_pressure"], "liquid_flow"),
    **dict.fromkeys(["gas_density", "gas_viscosity", "heat_capacity_ratio"], "gas_flow"),
    "co2_fraction": "gas_flow",
    **dict.fromkeys(["particle_diameter", "particle_density"], "sand_rate"),
}


class Flashing(Values):
    """A stream whose Z or dissolved gas changes with its state. `at` gives it in another.

    After a junction, each source's fluid still flashes on its own.
    """

    def __init__(self, stream: Values, at: Callable[[Values], Values]) -> None:
        super().__init__(stream)
        self.at = at


def scaled(stream: Values, factor: wc.Array | float) -> Values:
    """More or less of the same stream."""
    changed = stream | {name: stream[name] * factor for name in AMOUNTS if name in stream}
    if not isinstance(stream, Flashing):
        return changed
    return Flashing(changed, lambda state: scaled(stream.at(state), factor))


def expanded(stream: Values, state: Values) -> Values:
    """The stream at another pressure or temperature: flashed, or by the gas law at a constant Z."""
    if isinstance(stream, Flashing):
        state = {name: state[name] for name in ("pressure", "temperature") if name in state}
        same = all(name in stream and np.array_equal(stream[name], state[name]) for name in state)
        return stream if same else stream.at(state)
    changed, growth = dict(stream), np.ones((1, 1))
    for name, power in (("pressure", -1), ("temperature", 1)):
        if name in state:
            growth = growth * (state[name] / stream.get(name, state[name])) ** power
            changed[name] = state[name]
    changed["gas_flow"] = stream["gas_flow"] * growth
    if "gas_density" in stream:
        changed["gas_density"] = stream["gas_density"] / growth
    return changed


def volume_flow(stream: Values) -> wc.Array:
    return stream["liquid_flow"] + stream["gas_flow"]


def mass_flow(stream: Values) -> wc.Array | None:
    """In kg/s, unless the density of a phase that flows is unknown."""
    phases = flowing(stream)
    if any(f"{phase}_density" not in stream for phase in phases):
        return None
    return sum((stream[f"{p}_flow"] * stream[f"{p}_density"] for p in phases), NOTHING)


def flowing(stream: Values) -> list[str]:
    """The phases that flow at some time."""
    return [phase for phase in ("liquid", "gas") if stream[f"{phase}_flow"].any()]


def joined(streams: Sequence[Values]) -> Values:
    """The stream after a junction. A value is left out if it cannot be told from the inlets'."""
    if len(streams) == 1:
        return streams[0]
    state: Values = {}
    if all("pressure" in stream for stream in streams):
        state["pressure"] = pressure_range(streams)[0]
    if all("temperature" in stream for stream in streams):
        masses = [mass for stream in streams if (mass := mass_flow(stream)) is not None]
        weights = masses if len(masses) == len(streams) else list(map(volume_flow, streams))
        state["temperature"] = _mean([stream["temperature"] for stream in streams], weights)
    streams = [expanded(stream, state) for stream in streams]
    mixed = dict(state)
    for name in dict.fromkeys(name for stream in streams for name in stream if name not in state):
        having = [stream for stream in streams if name in stream]
        values = [stream[name] for stream in having]
        if name == "crushed_fraction":  # sand of which nothing is said is whole
            sand = [stream.get("sand_rate", NOTHING) for stream in streams]
            mixed[name] = _mean([stream.get(name, NOTHING) for stream in streams], sand)
        elif carrier := _CARRIED_BY.get(name):
            if all(name in stream or not stream.get(carrier, NOTHING).any() for stream in streams):
                mixed[name] = _mean(values, [stream.get(carrier, NOTHING) for stream in having])
        elif len(having) == len(streams):
            if name in AMOUNTS:
                mixed[name] = sum(values, NOTHING)
            elif all(np.all(value == values[0]) for value in values):
                mixed[name] = values[0]
    if not any(isinstance(stream, Flashing) for stream in streams):
        return mixed
    return Flashing(mixed, lambda other: joined([expanded(stream, other) for stream in streams]))


def pressure_range(streams: Sequence[Values]) -> tuple[wc.Array, wc.Array]:
    """The lowest and the highest pressure of the streams that flow; at rest, the lowest of all."""
    live = [np.where(volume_flow(stream) > 0, stream["pressure"], np.nan) for stream in streams]
    at_rest = functools.reduce(np.minimum, (stream["pressure"] for stream in streams))
    low, high = functools.reduce(np.fmin, live), functools.reduce(np.fmax, live)
    return np.where(np.isnan(low), at_rest, low), np.where(np.isnan(high), at_rest, high)


def _mean(values: Sequence[wc.Array], weights: Sequence[wc.Array]) -> wc.Array:
    if all(value is values[0] for value in values):
        return values[0]
    at_rest = sum(weights, NOTHING) == 0
    weights = [weight + at_rest for weight in weights]
    # As an offset from the first, so that equal values stay exactly as they are.
    excess = sum(((v - values[0]) * w for v, w in zip(values, weights, strict=True)), NOTHING)
    return values[0] + excess / sum(weights, NOTHING)


def at_wall(stream: Values, diameter: wc.Array | None, local: Values) -> Values:
    """The conditions of a component with this bore, and with these conditions of its own."""
    if "gas_flow" not in stream:
        return stream | local
    conditions = expanded(stream, local) | local
    if diameter is not None:
        for phase in ("liquid", "gas"):
            velocity = conditions[f"{phase}_flow"] / (math.pi / 4 * diameter**2)
            conditions.setdefault(f"{phase}_velocity", velocity)
    # A phase that never flows needs no properties.
    phases = flowing(conditions) or ["liquid", "gas"]
    for name in ("density", "viscosity"):
        known = [conditions[key] for p in phases if (key := f"{p}_{name}") in conditions]
        if len(known) == 1 and len(flowing(conditions)) < 2:
            conditions.setdefault(name, known[0])
    return conditions
