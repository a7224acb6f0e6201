"""From rates at standard conditions to the stream in the line."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from wearcast.core.arrays import Array, common_shape
from wearcast.core.errors import InputError, OptionError, suggest
from wearcast.core.units import convertible, split
from wearcast.flow import correlations as fluid
from wearcast.flow.correlations import (
    AIR_DENSITY,
    STANDARD_PRESSURE,
    STANDARD_TEMPERATURE,
)
from wearcast.interfaces.conditions import VOCABULARY, Condition, position, unit_warnings
from wearcast.interfaces.erosion.rate import beyond, range_warning

Values = dict[str, Array]

_C = Condition
REPORTED: Mapping[str, Condition] = {
    "pressure": VOCABULARY["pressure"],
    "temperature": _C("K", "in the line", ge=150),
    "oil_flow": _C("Sm3/s", "at standard conditions", ge=0),
    "water_flow": _C("Sm3/s", "at standard conditions", ge=0),
    "gas_flow": _C("Sm3/s", "at standard conditions, free or dissolved", ge=0),
    "oil_density": _C("kg/m3", "at standard conditions", ge=50),
    "oil_api": _C("", "API gravity, in place of oil_density", gt=0, le=100),
    "water_density": _C("kg/m3", "at standard conditions", ge=50),
    "gas_density": _C("kg/Sm3", "at standard conditions", gt=0),
    "gas_gravity": _C("", "against air, in place of gas_density", ge=0.5, le=2),
    "oil_viscosity": _C("Pa*s", "in the line", gt=0),
    "water_viscosity": _C("Pa*s", "in the line", gt=0, le=0.1),
    "gas_viscosity": VOCABULARY["gas_viscosity"],
    "compressibility": _C("", "the gas's Z at line conditions", gt=0, le=3),
    "formation_volume_factor": _C("", "oil volume in the line over standard", gt=0),
    "diameter": _C("m", "inner diameter", gt=0),
}
#: The data behind the correlations, as they are commonly quoted; the papers were not seen.
_GAS_RANGES = {"reduced_temperature": (1, 3, ""), "reduced_pressure": (0, 30, "")}
_OIL_RANGES = {
    "oil_api": (16.5, 63.8, ""),
    "gas_gravity": (0.59, 0.95, ""),
    "temperature": (310.9, 398.7, "K"),
    "solution_gor": (0, 254, "Sm3/Sm3"),
}
#: Closer to its critical temperature, a gas condenses and Z has several values.
_LEAST_REDUCED_TEMPERATURE = 1.05
#: Above these, a plain number is more likely in another unit.
_UNUSUAL = {"oil_flow": 10, "water_flow": 10, "gas_flow": 2000, "gas_density": 4}
_UNUSUAL |= {"oil_viscosity": 1, "diameter": 2}
#: Cases that are worked out together: few enough to stay in the processor's cache.
_BLOCK = 8192


class LineConditions(dict[str, Array]):
    """Conditions in SI, by the names that the models take, and `warnings`."""

    warnings: tuple[str, ...] = ()


def line_conditions(*, black_oil: bool = False, **reported: Any) -> LineConditions:
    """The stream as it is in the line, from rates at standard conditions (15 °C, 1 atm).

    Args:
        black_oil: Whether gas dissolves in the oil and swells it (Standing 1947).
        **reported: Numbers or arrays that broadcast, or text with a unit. In the line: `pressure`
            (Pa, absolute), `temperature` (K), `oil_viscosity` and `water_viscosity` (Pa s). At
            standard conditions: `oil_flow`, `water_flow` and `gas_flow` (Sm³/s); `oil_density`
            (kg/m³) or `oil_api`; `water_density` (kg/m³); and `gas_density` (kg/Sm³) or
            `gas_gravity` (air is 1). The gas's `compressibility` (Z) and `gas_viscosity` (Pa s)
            follow from its gravity unless they are given. A `formation_volume_factor` may be given
            with or without `black_oil`. An inner `diameter` (m) adds the velocities.

    Returns:
        A dict of conditions in SI, as a model's `rate` takes it, with the attribute `warnings`. It
        leaves out what does not follow from the arguments.
    """
    if not isinstance(black_oil, bool | np.bool_):
        raise OptionError("black_oil", f"should be true or false, not {black_oil!r:.60}")
    given = {name: _read(name, value) for name, value in reported.items() if value is not None}
    shape = common_shape(**{name: value.shape for name, value in given.items()})
    notes = list(_input_warnings(given))
    given = _completed(given, black_oil := black_oil and "oil_flow" in given)
    flat = {n: v if not v.ndim else np.broadcast_to(v, shape).ravel() for n, v in given.items()}
    found, size = LineConditions(), math.prod(shape)
    for first in range(0, max(size, 1), _BLOCK):
        rows = slice(first, first + _BLOCK)
        with np.errstate(all="ignore"):
            block = _stream({n: v[rows] if v.ndim else v for n, v in flat.items()}, black_oil)
        for name, values in block.items():
            if not first:
                found[name] = np.empty(size)
            found[name][rows] = values
    for name, values in found.items():
        found[name] = values = values.reshape(shape)[()]
        if not np.isfinite(values.sum()):
            raise InputError(f"these inputs give no finite {name}{position(~np.isfinite(values))}")
    found |= {name: given[name][()] for name in ("pressure", "temperature") if name in given}
    found.warnings = (*notes, *_out_of_range(given, found, black_oil, shape))
    return found


def _read(name: str, value: Any) -> Array:
    if name not in REPORTED:
        raise OptionError(name, f"unknown key. {suggest(name, [*REPORTED, 'black_oil'])}")
    first = value[0] if isinstance(value, list | tuple) and value else value
    try:
        unit = split(first)[1] if isinstance(first, str) else None
    except InputError as error:
        raise OptionError(name, str(error)) from None
    return reported_condition(name, unit).read(name, value)


def reported_condition(name: str, unit: str | None) -> Condition:
    """The limits of a reported value in this unit. Only the gas's flow must say Sm3."""
    condition = REPORTED[name]
    other = {"Sm3/s": "m3/s", "kg/m3": "kg/Sm3", "kg/Sm3": "kg/m3"}.get(condition.unit)
    if unit and other and name != "gas_flow" and convertible(unit, other):
        return replace(condition, unit=other)
    return condition


def _input_warnings(given: Values) -> Iterator[str]:
    yield from unit_warnings({k: v for k, v in given.items() if k == "temperature"})
    for name, usual in _UNUSUAL.items():
        if name in given and (most := given[name].max(initial=0)) > usual:
            unit = REPORTED[name].unit
            yield f"{name} is {most:g} {unit}, which is unusual. A plain number is in SI."


def _completed(given: Values, black_oil: bool) -> Values:
    """With each gravity as a density too, and the reverse; refused if something is lacking."""
    given = dict(given)
    for one, other in (("oil_api", "oil_density"), ("gas_gravity", "gas_density")):
        if one in given and other in given:
            raise OptionError(one, f"give either this or {other}, not both")
    if not given.keys() & {"oil_flow", "water_flow", "gas_flow"}:
        raise InputError("give at least one of oil_flow, water_flow and gas_flow")
    if "oil_api" in given:
        given["oil_density"] = fluid.density_of(given["oil_api"])
    elif black_oil and "oil_density" in given:
        given["oil_api"] = fluid.api_of(given["oil_density"])
        if np.any((given["oil_api"] <= 0) | (given["oil_api"] > 100)):
            raise OptionError("oil_density", "must be 611 to 1075 kg/m3 for black_oil")
    if "gas_gravity" in given:
        given["gas_density"] = AIR_DENSITY * given["gas_gravity"]
    elif "gas_density" in given:
        gravity, limits = given["gas_density"] / AIR_DENSITY, REPORTED["gas_gravity"]
        if beyond(gravity, limits.ge, limits.le) is None:
            given["gas_gravity"] = gravity
        elif black_oil or "compressibility" not in given:
            raise OptionError("gas_density", "must be that of natural gas: 0.62 to 2.45 kg/Sm3")
    if black_oil:
        _require(given, ("gas_flow", "oil_api", "gas_gravity"), "for black_oil")
    if "gas_flow" in given:
        _require(given, ("pressure", "temperature"), "for gas at standard conditions")
    if "gas_flow" in given and "compressibility" not in given:
        _require(given, ("gas_gravity",), "unless compressibility is given")
        state = fluid.reduced(given["pressure"], given["temperature"], given["gas_gravity"])
        given["reduced_pressure"], given["reduced_temperature"] = map(np.asarray, state)
        if np.any(cold := state[1] < _LEAST_REDUCED_TEMPERATURE):
            raise OptionError(
                "compressibility",
                f"is required: a gas this heavy condenses at this temperature{position(cold)}",
            )
    return given


def _require(given: Values, names: Iterable[str], why: str) -> None:
    others = {"oil_api": "or oil_density ", "gas_gravity": "or gas_density "}
    for name in (name for name in names if name not in given):
        raise OptionError(name, f"{others.get(name, '')}is required {why}")


def _stream(given: Values, black_oil: bool) -> Values:
    """One block of cases. A phase's properties are held under its name until the phases mix."""
    phases, found = dict(given), dict[str, Array]()
    swelling = given.get("formation_volume_factor", np.ones(()))
    if black_oil:
        oil, gas = given["oil_flow"], given["gas_flow"]
        kind = given["temperature"], given["oil_api"], given["gas_gravity"]
        most = fluid.solubility(given["pressure"], *kind)
        gor = np.where(oil > 0, gas / oil, most)
        held = found["solution_gor"] = np.minimum(gor, most)
        found["bubble_point"] = fluid.bubble_point(gor, *kind)
        if "formation_volume_factor" not in given:
            swelling = fluid.swelling(held, *kind)
        found["formation_volume_factor"] = swelling
        phases["gas_flow"] = np.maximum(gas - most * oil, 0)
        phases["oil_density"] = given["oil_density"] + held * given["gas_density"]
    if "oil_flow" in given:
        phases["oil_flow"] = given["oil_flow"] * swelling
    if "oil_density" in given:
        phases["oil_density"] = phases["oil_density"] / swelling
    found |= _mixed(phases, ("oil", "water"), "liquid_")
    if "gas_flow" in given:
        found |= _gas(phases)
    mixture = _mixed(found, ("liquid", "gas"), "")
    found |= {name: found.get(name, np.zeros(())) for name in ("liquid_flow", "gas_flow")}
    if "diameter" in given:
        area = math.pi / 4 * given["diameter"] ** 2
        found |= {f"{p}_velocity": found[f"{p}_flow"] / area for p in ("liquid", "gas")}
        found["velocity"] = mixture["flow"] / area
    return found | {name: values for name, values in mixture.items() if name != "flow"}


def _gas(given: Values) -> Values:
    if (z := given.get("compressibility")) is None:
        z = fluid.z_factor(given["reduced_pressure"], given["reduced_temperature"])
    volume = (
        z * given["temperature"] / given["pressure"] * (STANDARD_PRESSURE / STANDARD_TEMPERATURE)
    )
    found = {"compressibility": z, "gas_flow": given["gas_flow"] * volume}
    if "gas_density" in given:
        found["gas_density"] = given["gas_density"] / volume
    if "gas_viscosity" in given:
        found["gas_viscosity"] = given["gas_viscosity"]
    elif "gas_gravity" in given:
        state = given["temperature"], found["gas_density"], given["gas_gravity"]
        found["gas_viscosity"] = fluid.gas_viscosity(*state)
    return found


def _mixed(values: Values, phases: Iterable[str], prefix: str) -> Values:
    """The flow of two phases together, and their means by volume. At rest, the first fills all."""
    if not (present := [phase for phase in phases if f"{phase}_flow" in values]):
        return {}
    total = sum((values[f"{phase}_flow"] for phase in present[1:]), values[f"{present[0]}_flow"])
    share = np.where(total > 0, values[f"{present[-1]}_flow"] / total, 0)
    found = {f"{prefix}flow": total}
    for name in ("density", "viscosity"):
        if all(f"{phase}_{name}" in values for phase in present):
            first, last = values[f"{present[0]}_{name}"], values[f"{present[-1]}_{name}"]
            found[prefix + name] = first + share * (last - first)
    return found


def _out_of_range(
    given: Values, found: Values, black_oil: bool, shape: tuple[int, ...]
) -> Iterator[str]:
    values = found | given
    for source, ranges, phase, used in (
        ("the gas's Z", _GAS_RANGES, "gas_flow", "reduced_pressure" in given),
        ("black_oil", _OIL_RANGES, "oil_flow", black_oil),
    ):
        for name, (low, high, unit) in ranges.items() if used else ():
            if (marked := beyond(values[name], low, high)) is not None:
                marked = np.broadcast_to(marked & (given[phase] > 0), shape)
                if marked.any():
                    yield range_warning(source, name, unit, values[name], marked, (low, high))
