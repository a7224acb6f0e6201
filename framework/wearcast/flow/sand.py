"""How much sand a well gives, whether a line carries it, and how far a choke may close on it.

Arguments are numbers or arrays in SI, or text with a unit, and broadcast. The formulas are those
of pysand 2.0; the design loads are NeqSim's.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import OptionError, suggest
from wearcast.interfaces.conditions import VOCABULARY, Condition, position

__all__ = [
    "design_load",
    "from_ppm",
    "from_signal",
    "least_opening",
    "lifting_velocity",
    "throttling_velocity",
    "transport_velocities",
]

_GRAVITY, _QUARTZ = 9.80665, 2650.0
_C = Condition
ARGUMENTS: Mapping[str, Condition] = {
    **VOCABULARY,
    **dict.fromkeys(["mass_flow", "liquid_mass_flow", "gas_mass_flow"], _C("kg/s", "", ge=0)),
    **dict.fromkeys(["inlet_density", "outlet_density"], VOCABULARY["density"]),
    "ppm": _C("ppm", "sand by mass of the whole stream", ge=0, le=1e6),
    "signal": _C("", "the raw reading of an acoustic detector", ge=0),
    "zero": _C("", "its reading without sand", ge=0),
    "step": _C("", "its rise for 1 g/s of sand", gt=0),
    "exponent": _C("", "of the reading above zero", gt=0, le=10),
    "diameter": _C("m", "", gt=0),
    "roughness": _C("m", "", ge=0),
    "inclination": _C("rad", "", ge=math.radians(10) * (1 - 1e-9), le=math.pi / 2 * (1 + 1e-9)),
    "pressure_drop": _C("Pa", "", ge=0),
}
#: By completion: ppm by mass of the liquid and of the gas, and the grain size.
_DESIGN_LOADS = {
    "natural": (1, 0.05, 250e-6),
    "natural-failing": (10, 0.5, 250e-6),
    "screen": (3, 0.3, 100e-6),
    "gravel-pack": (1, 0.05, 50e-6),
}
#: The least share of a choke's Cv: by rows of the sand rate, and columns of the throttling speed.
_SAND_RATES, _SPEEDS = (1e-5, 1e-4), (50, 100)
_LEAST_SHARES = np.array([[0.05, 0.05, 0.1], [0.05, 0.1, 0.2], [0.1, 0.2, 0.2]])


class Transport(NamedTuple):
    """In m/s: a bed of sand starts to move at `moving`, and is suspended from `dispersed`."""

    moving: Array
    dispersed: Array


def _read(**given: Any) -> list[Array]:
    values = {name: ARGUMENTS[name].read(name, value) for name, value in given.items()}
    common_shape(**{name: value.shape for name, value in values.items()})
    return list(values.values())


def from_ppm(ppm: Any, *, mass_flow: Any) -> Array:
    """The sand rate in kg/s, from its concentration.

    Args:
        ppm: Parts per million by mass of the whole stream.
        mass_flow: Of the stream, in kg/s.
    """
    share, mass = _read(ppm=ppm, mass_flow=mass_flow)
    return 1e-6 * share * mass


def design_load(completion: str, *, liquid_mass_flow: Any, gas_mass_flow: Any) -> dict[str, Any]:
    """The `sand_rate` (kg/s) and `particle_diameter` (m) to design for, where none was measured.

    The larger of the two phases' loads counts.

    Args:
        completion: `natural`, `natural-failing` (the rock is expected to fail), `screen` (alone, or
            with an incomplete pack) or `gravel-pack`.
        liquid_mass_flow: In kg/s.
        gas_mass_flow: In kg/s.
    """
    if not isinstance(completion, str) or completion not in _DESIGN_LOADS:
        raise OptionError("completion", f"is unknown. {suggest(completion, _DESIGN_LOADS)}")
    liquid, gas = _read(liquid_mass_flow=liquid_mass_flow, gas_mass_flow=gas_mass_flow)
    in_liquid, in_gas, size = _DESIGN_LOADS[completion]
    return {
        "sand_rate": 1e-6 * np.maximum(in_liquid * liquid, in_gas * gas),
        "particle_diameter": size,
    }


def from_signal(
    signal: Any, *, zero: Any, step: Any, exponent: Any = 1, velocity: Any = None, at: Any = None
) -> Array:
    """The sand rate in kg/s from an acoustic detector: (signal - zero)^exponent / step is g/s.

    Args:
        signal: The detector's raw reading.
        zero: Its reading without sand: one value, or one for each of `at`.
        step: Its rise for 1 g/s of sand: one value, or one for each of `at`.
        exponent: The power of the reading above zero.
        velocity: Of the stream at each reading, in m/s. It is needed with `at`.
        at: The velocities, in m/s, at which `zero` and `step` were calibrated. These are
            interpolated, and never extrapolated.
    """
    if (velocity is None) != (at is None):
        raise OptionError("at" if at is None else "velocity", "is required: give both or neither")
    if at is not None:
        (speed,), known = _read(velocity=velocity), VOCABULARY["velocity"].read("at", at)
        if known.ndim != 1 or len(known) < 2 or np.any(np.diff(known) <= 0):
            raise OptionError("at", "needs two or more velocities that rise")
        if np.any(outside := (speed < known[0]) | (speed > known[-1])):
            span = f"{known[0]:g} to {known[-1]:g} m/s"
            raise OptionError("velocity", f"is outside the calibration, {span}{position(outside)}")
        zero, step = (_along(n, v, known, speed) for n, v in (("zero", zero), ("step", step)))
    raw, base, rise, power = _read(signal=signal, zero=zero, step=step, exponent=exponent)
    return 1e-3 * np.maximum(raw - base, 0) ** power / rise


def _along(name: str, table: Any, known: Array, speed: Array) -> Array:
    values = ARGUMENTS[name].read(name, table)
    if values.shape not in ((), known.shape):
        raise OptionError(name, "needs one value for each velocity in `at`")
    return np.asarray(np.interp(speed, known, np.broadcast_to(values, known.shape)))


def _weight(density: Array, particle_density: Array) -> Array:
    """That of the sand in the fluid, for each unit of its volume."""
    if np.any(floats := particle_density <= density):
        raise OptionError("particle_density", f"must be above the fluid's{position(floats)}")
    return _GRAVITY * (particle_density - density)


def transport_velocities(
    *,
    diameter: Any,
    density: Any,
    viscosity: Any,
    particle_diameter: Any,
    particle_density: Any = _QUARTZ,
    roughness: Any = 50e-6,
) -> Transport:
    """The velocities that move sand along a horizontal liquid line (Søntvedt; Schulkes).

    Args:
        diameter: Inner diameter of the line, in m.
        density: Of the liquid, in kg/m³.
        viscosity: Of the liquid, in Pa s.
        particle_diameter: Grain size, in m.
        particle_density: Of one grain, in kg/m³; by default that of quartz.
        roughness: Of the wall, in m.

    Returns:
        In m/s, `moving`, at which a bed starts to move, and `dispersed`, from which it is
        suspended.
    """
    bore, rho, mu, d, rho_p, k = _read(
        diameter=diameter,
        density=density,
        viscosity=viscosity,
        particle_diameter=particle_diameter,
        particle_density=particle_density,
        roughness=roughness,
    )
    for name, size in (("particle_diameter", d), ("roughness", k)):
        if np.any(size >= bore / 2):
            raise OptionError(name, "must be less than half the diameter")
    weight, nu = _weight(rho, rho_p), mu / rho

    def at(constant: float, power: float) -> Array:
        """At a Shields number of constant / d+^power. Given the shear, Colebrook is explicit."""
        friction = (constant * weight * d / rho * (nu / d) ** power) ** (1 / (2 + power))
        laminar, transition = friction**2 * bore / (8 * nu), 2000 * nu / bore
        scale = math.sqrt(8) * friction
        turbulent = -2 * scale * np.log10(k / (3.7 * bore) + 2.51 * nu / (scale * bore))
        return np.where(laminar < transition, laminar, np.maximum(turbulent, transition))[()]

    moving = at(0.42, 0.49)
    return Transport(moving, np.maximum(at(1.12, 0.37), moving))


def lifting_velocity(
    *,
    density: Any,
    viscosity: Any,
    particle_diameter: Any,
    particle_density: Any = _QUARTZ,
    inclination: Any = math.pi / 2,
) -> Array:
    """The velocity in m/s that carries sand up a line.

    Below a particle Reynolds number of 0.46 it follows Stokes' law.

    Args:
        density: Of the fluid, in kg/m³.
        viscosity: Of the fluid, in Pa s.
        particle_diameter: Grain size, in m.
        particle_density: Of one grain, in kg/m³; by default that of quartz.
        inclination: Above the horizontal, in radians or as text: from "10 deg" to "90 deg".
    """
    rho, mu, d, rho_p, angle = _read(
        density=density,
        viscosity=viscosity,
        particle_diameter=particle_diameter,
        particle_density=particle_density,
        inclination=inclination,
    )
    drag = 4 * _weight(rho, rho_p) * rho * d**3 / (3 * mu**2 * np.sin(angle))  # Cd Re²
    # The fit log Cd = 1.413 - 0.923 log Re + 0.113 (log Re)² makes a quadratic of that.
    root = np.sqrt(np.maximum(1.077**2 + 4 * 0.113 * (np.log10(drag) - 1.413), 0))
    fitted = 10 ** ((root - 1.077) / (2 * 0.113))
    # It comes closest to Stokes' law at Re = 0.456, and leaves it again below that.
    reynolds = np.select([fitted < 0.456, fitted > 1899], [drag / 24, np.sqrt(drag / 0.4)], fitted)
    return np.asarray(reynolds * mu / (rho * d))[()]


def throttling_velocity(*, pressure_drop: Any, inlet_density: Any, outlet_density: Any) -> Array:
    """The speed in m/s in the throat of a choke (DNV-RP-O501).

    Args:
        pressure_drop: Across the choke, in Pa.
        inlet_density: Of the mixture upstream, in kg/m³.
        outlet_density: Of the mixture downstream, in kg/m³.
    """
    drop, before, after = _read(
        pressure_drop=pressure_drop, inlet_density=inlet_density, outlet_density=outlet_density
    )
    return np.sqrt(4 * drop / (before + after))


def least_opening(*, sand_rate: Any, velocity: Any) -> Array:
    """The share of its Cv below which a choke erodes fast, at this throttling velocity (DNV).

    Args:
        sand_rate: In kg/s.
        velocity: The throttling velocity, in m/s.
    """
    sand, speed = (one * (1 + 1e-9) for one in _read(sand_rate=sand_rate, velocity=velocity))
    return _LEAST_SHARES[np.searchsorted(_SAND_RATES, sand), np.searchsorted(_SPEEDS, speed)]
