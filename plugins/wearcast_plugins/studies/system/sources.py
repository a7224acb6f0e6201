"""From what a source is given, as the field reports it, to its stream at line conditions."""

from collections.abc import Iterator

import numpy as np

import wearcast as wc
from wearcast_plugins.studies.system import streams
from wearcast_plugins.studies.system.quantities import ALTERNATIVES, FLOWS, Values, key_of

_LIQUIDS = ("oil", "water")
_SIGNAL = ("zero", "step", "exponent")


def reported(given: Values) -> Values:
    """The values that only the conversion to line conditions takes, by the user's keys."""
    return {key_of(name): v for name, v in given.items() if name.startswith("reported_")}


def is_black_oil(given: Values) -> bool:
    return bool(given.get("reported_black_oil", streams.NOTHING).any())


def follows_correlations(given: Values) -> bool:
    """Whether its gas has a Z and a viscosity from its gravity, unless they are given."""
    return is_black_oil(given) or "reported_gas_gravity" in given


def from_source(given: Values) -> Values:
    """The stream that leaves a source, at line conditions."""
    keys = set(map(key_of, given))
    for group in ALTERNATIVES:
        if len(both := [key for key in group if key in keys]) > 1:
            raise wc.InputError(f"give either {both[0]} or {both[1]}, not both")
    stream = dict.fromkeys(FLOWS, streams.NOTHING)
    stream |= {name: values for name, values in given.items() if key_of(name) == name}
    swelling = stream.pop("formation_volume_factor", 1.0)
    stream.pop("compressibility", None)
    if "standard_liquid_flow" in given:
        stream["liquid_flow"] = given["standard_liquid_flow"] * swelling
    line, taken = _converted(given)
    stream |= {name: line[name] for name in taken if name in line}
    stream |= _sand(reported(given), stream)
    if not follows_correlations(given):
        return stream
    return streams.Flashing(stream, lambda state: from_source(given | state))


def warnings_of(given: Values) -> Iterator[str]:
    """Warnings about the conversion."""
    yield from getattr(_converted(given)[0], "warnings", ())


def _converted(given: Values) -> tuple[Values, list[str]]:
    """The result of `wc.line_conditions`, and those of its names that stand for this source."""
    liquid, gas = _liquid(given), _gas(given)
    if not (liquid or gas):
        return {}, []
    state = {key: given[key] for key in ("pressure", "temperature") if key in given}
    if gas and (lacking := [key for key in ("pressure", "temperature") if key not in state]):
        raise wc.InputError(
            f"gas at standard conditions needs the line's {' and '.join(lacking)}. "
            "Give it here or in [fluid]"
        )
    taken = ["liquid_flow", "liquid_density", "liquid_viscosity"] if liquid else []
    taken += ["gas_flow"] * ("standard_gas_flow" in given) + ["gas_density"]
    taken += ["gas_viscosity"] * follows_correlations(given)
    return wc.line_conditions(black_oil=is_black_oil(given), **state, **liquid, **gas), taken


def _liquid(given: Values) -> Values:
    own, lumped = reported(given), "liquid_flow" in map(key_of, given)
    if not (phases := [phase for phase in _LIQUIDS if f"{phase}_flow" in own]):
        if lumped and is_black_oil(given):
            raise wc.InputError("black_oil needs oil_flow and water_flow in place of liquid_flow")
        return {}
    if lumped:
        raise wc.InputError(f"give either liquid_flow or {phases[0]}_flow, not both")
    phases = [phase for phase in phases if own[f"{phase}_flow"].any()] or phases[:1]
    for name in ("density", "viscosity"):
        known = [
            p for p in phases if f"{p}_{name}" in own or (name == "density" and f"{p}_api" in own)
        ]
        if len(known) == 1 < len(phases) and f"liquid_{name}" not in given:
            other = next(phase for phase in phases if phase not in known)
            raise wc.InputError(f"{other}_{name} is required, since {other} flows too")
    taken = {key: values for key, values in own.items() if key.startswith(tuple(phases))}
    return taken | {key: given[key] for key in ["formation_volume_factor"] if key in given}


def _gas(given: Values) -> Values:
    gas = {key_of(name): v for name, v in given.items() if name.startswith("standard_gas")}
    gas |= {key: v for key, v in reported(given).items() if key == "gas_gravity"}
    if not follows_correlations(given):
        ideal = {"gas_flow": streams.NOTHING, "compressibility": np.ones((1, 1))}
        return gas and ideal | gas | {
            key: given[key] for key in ["compressibility"] if key in given
        }
    for key, unit in (("gas_flow", "Sm3/d"), ("gas_density", "kg/Sm3")):
        if key in given and given[key].any():
            raise wc.InputError(
                f"with gas_gravity or black_oil, {key} is at standard conditions: give it in {unit}"
            )
    if "gas_flow" not in gas and not (is_black_oil(given) and "reported_oil_flow" in given):
        return {}
    fixed = {key: given[key] for key in ("compressibility", "gas_viscosity") if key in given}
    return {"gas_flow": streams.NOTHING} | gas | fixed


def _sand(own: Values, stream: Values) -> Values:
    if "sand_ppm" in own:
        if (mass := streams.mass_flow(stream)) is None:
            raise wc.InputError("sand_ppm needs the density of each phase that flows")
        return {"sand_rate": wc.sand.from_ppm(own["sand_ppm"], mass_flow=mass)}
    if "sand_signal" not in own:
        return {}
    calibration = {key: own[f"sand_signal_{key}"] for key in _SIGNAL if f"sand_signal_{key}" in own}
    if lacking := [f"sand_signal_{key}" for key in _SIGNAL[:2] if key not in calibration]:
        raise wc.InputError(f"sand_signal needs the detector's {' and '.join(lacking)}")
    return {"sand_rate": wc.sand.from_signal(own["sand_signal"], **calibration)}
