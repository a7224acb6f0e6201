"""The operating conditions that all erosion, corrosion and wear models name alike."""

import functools
import inspect
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType
from typing import Any

import numpy as np

from wearcast.core.arrays import Array, as_floats, common_shape
from wearcast.core.errors import InputError, OptionError
from wearcast.core.units import convert, quantity


@dataclass(frozen=True)
class Condition:
    """One operating condition. A value beyond `gt`, `ge` or `le` is impossible, and is refused.

    Args:
        unit: The unit of plain numbers, and of the limits. It is empty for a pure number.
        description: What the condition is, for the help text.
        gt: Values must be greater than this.
        ge: Values must be at least this.
        le: Values must be at most this.
        typical: The value at which the contract checks try a model.
    """

    unit: str
    description: str
    _: KW_ONLY
    gt: float = -math.inf
    ge: float = -math.inf
    le: float = math.inf
    typical: float | None = None

    def read(self, name: str, given: Any) -> Array:
        """`given` as read-only numbers in this condition's unit.

        Args:
            name: The condition's name, for messages.
            given: Numbers in `unit`, text with a unit, or a Pint quantity.
        """
        try:
            if hasattr(given, "magnitude") and hasattr(given, "units"):
                # A pint quantity, whose unit NumPy would drop.
                unit = str(given.units).replace(" ** ", "**")
                given = convert(as_floats(given.magnitude, "it"), unit, self.unit)
            values = quantity(given, self.unit, "it").view()
        except InputError as error:
            raise OptionError(name, str(error).removeprefix("it ")) from None
        values.flags.writeable = False
        if values.size:
            least, most = extremes(values)
            if not (math.isfinite(least) and math.isfinite(most)):
                raise OptionError(name, f"must be finite{position(~np.isfinite(values))}")
            if least <= self.gt:
                raise self._refusal(name, "above", self.gt, values, values <= self.gt)
            if least < self.ge:
                raise self._refusal(name, "at least", self.ge, values, values < self.ge)
            if most > self.le:
                raise self._refusal(name, "at most", self.le, values, values > self.le)
        return values

    def _refusal(self, name: str, side: str, limit: float, values: Array, bad: Any) -> OptionError:
        bound = f"{limit:g} {self.unit}".strip() if limit else "0"
        problem = f"must be {side} {bound}, not {values[bad].flat[0]:g}{position(bad)}"
        if limit and self.unit:
            problem += f". A plain number is in {self.unit}; write any other unit after it"
        return OptionError(name, problem)


def extremes(values: Array) -> tuple[float, float]:
    """The least and the greatest value; NaN if any is."""
    return (values.min(), values.max()) if values.ndim else (float(values), float(values))


def position(marked: Any) -> str:
    """` at index 3`, for the first true element of an array. Nothing for a single value."""
    index = [int(i) for i in np.unravel_index(np.argmax(marked), np.shape(marked))]
    return f" at index {index[0] if len(index) == 1 else tuple(index)}" if index else ""


_C = Condition
#: Names that joined the vocabulary after 0.1.0. A model may still declare them in its own way.
LATER = {
    "inhibitor_efficiency": _C(
        "", "share of the corrosion that the inhibitor stops", ge=0, le=1, typical=0.85
    ),
    "inhibitor_availability": _C(
        "", "share of the time that the inhibitor works", ge=0, le=1, typical=0.95
    ),
    "crushed_fraction": _C(
        "",
        "share of the grains that are crushed; DNV's loss is multiplied by 1 + 2 × this",
        ge=0,
        le=1,
        typical=0.1,
    ),
    "age_years": _C("year", "time in service", ge=0, typical=10),
}
VOCABULARY: Mapping[str, Condition] = MappingProxyType(
    {
        "velocity": _C(
            "m/s",
            "mixture velocity in the pipe at the inlet; left out, the sum of the superficial "
            "velocities",
            ge=0,
            typical=12,
        ),
        "density": _C(
            "kg/m3",
            "mixture density at line conditions; left out, the phases' mean by volume flow",
            gt=0,
            typical=170,
        ),
        "viscosity": _C(
            "Pa*s",
            "dynamic viscosity of the mixture; left out, the phases' mean by volume flow",
            gt=0,
            typical=2e-4,
        ),
        "liquid_velocity": _C("m/s", "superficial liquid velocity", ge=0, typical=2),
        "gas_velocity": _C("m/s", "superficial gas velocity", ge=0, typical=10),
        "liquid_density": _C("kg/m3", "liquid density at line conditions", ge=50, typical=820),
        "gas_density": _C("kg/m3", "gas density at line conditions", gt=0, typical=40),
        "liquid_viscosity": _C("Pa*s", "dynamic viscosity of the liquid", gt=0, typical=1.1e-3),
        "gas_viscosity": _C("Pa*s", "dynamic viscosity of the gas", gt=0, le=1e-3, typical=1.5e-5),
        "surface_tension": _C("N/m", "between the liquid and the gas", gt=0, le=1, typical=0.03),
        "sand_rate": _C("kg/s", "mass flow of sand", ge=0, typical=1e-4),
        "particle_diameter": _C("m", "grain size of the sand", gt=0, le=0.1, typical=250e-6),
        "particle_density": _C(
            "kg/m3", "density of one grain; left out, that of quartz", ge=100, typical=2650
        ),
        "impact_velocity": _C(
            "m/s", "speed of the grains at the wall; left out, velocity", ge=0, typical=12
        ),
        # Nothing is produced below -100 °C, so a smaller number is a Celsius value without a unit.
        "temperature": _C("K", "temperature of the fluid", ge=173.15, typical=333.15),
        # Likewise, a number below 1000 is in bar or psi.
        "pressure": _C("Pa", "absolute pressure", ge=1000, typical=50e5),
        "co2_fraction": _C("", "mole fraction of CO2 in the gas", ge=0, le=1, typical=0.02),
        "co2_pressure": _C(
            "Pa",
            "partial pressure of CO2; left out, from co2_fraction and pressure",
            ge=0,
            typical=1e5,
        ),
        "co2_fugacity": _C(
            "Pa",
            "fugacity of CO2; left out, from co2_pressure, pressure and temperature",
            ge=0,
            typical=0.9e5,
        ),
        "ph": _C("", "pH of the water at line conditions", ge=0, le=14, typical=5),
        "bicarbonate": _C("kg/m3", "bicarbonate in the water", ge=0, typical=0.6),
        "ionic_strength": _C(
            "mol/m3",
            "ionic strength of the water; for NaCl, g/L over 58.44 gives mol/L",
            ge=0,
            typical=500,
        ),
        "glycol_fraction": _C("", "mass fraction of glycol in the water", ge=0, le=1, typical=0.3),
        "oxygen": _C(
            "mol/m3", "oxygen dissolved in the water; mg/L over 32 gives mol/m3", ge=0, typical=0.25
        ),
        "wall_shear": _C("Pa", "shear stress of the flow on the wall", ge=0, typical=19),
        "load": _C("N", "normal load on a contact", ge=0, typical=100),
        "sliding_speed": _C("m/s", "distance slid, per unit of time", ge=0, typical=1e-3),
        "cycle_rate": _C("1/s", "load cycles per unit of time", ge=0, typical=0.01),
        **LATER,
    }
)

#: Values strictly between these are possible, but more likely a slip: (from, to, what was meant).
_IMPLAUSIBLE = {
    "viscosity": (0.1, math.inf, "cP"),
    "liquid_viscosity": (0.1, math.inf, "cP"),
    "liquid_density": (0, 200, "lb/ft3, or the gas's density,"),
    "temperature": (0, 223.15, "degC or degF"),
    "co2_pressure": (0, 50, "bar"),
    "co2_fugacity": (0, 50, "bar"),
    "ionic_strength": (0, 6, "mol/L"),
}


def unit_warnings(given: Mapping[str, Array]) -> Iterator[str]:
    """A warning for each condition that looks like a number in another unit."""
    for name, values in given.items():
        if name in _IMPLAUSIBLE:
            low, high, meant = _IMPLAUSIBLE[name]
            if (odd := (low < values) & (values < high)).any():
                yield (
                    f"{name} is {values[odd].flat[0]:g} {VOCABULARY[name].unit}, which is unusual. "
                    f"Was {meant} meant? A plain number is in SI."
                )


#: In m/s. Above it, drops of liquid erode steel without any sand (DNV-RP-O501).
_DROPLET_VELOCITY = 70


def droplet_warnings(given: Mapping[str, Array]) -> Iterator[str]:
    """A warning if wet gas is fast enough for its drops to erode."""
    if "gas_velocity" in given and "liquid_velocity" in given:
        gas, liquid = given["gas_velocity"], given["liquid_velocity"]
        if gas.size and gas.max() > _DROPLET_VELOCITY:
            common_shape(gas_velocity=gas.shape, liquid_velocity=liquid.shape)
            if (fastest := np.where(liquid > 0, gas, 0).max(initial=0)) > _DROPLET_VELOCITY:
                yield (
                    f"wet gas reaches {fastest:.3g} m/s. Above {_DROPLET_VELOCITY} m/s its "
                    "droplets erode too, which is not modelled."
                )


def _mixed(liquid_velocity: Array, gas_velocity: Array, liquid: Array, gas: Array) -> Array:
    """A property weighted by volume flow. A line at rest counts as full of liquid."""
    total = liquid_velocity + gas_velocity
    share = gas_velocity / np.where(total > 0, total, 1)
    return (1 - share) * liquid + share * gas


def _fugacity(co2_pressure: Array, pressure: Array, temperature: Array) -> Array:
    """De Waard's fugacity coefficient, held above 250 bar as in NORSOK M-506."""
    if np.any(above := co2_pressure > pressure):
        raise OptionError("co2_pressure", f"cannot exceed the total pressure{position(above)}")
    return co2_pressure * 10 ** (np.minimum(pressure / 1e5, 250) * (0.0031 - 1.4 / temperature))


#: How a condition that is not given follows from others, which the parameters name.
FORMULAS: Mapping[str, Callable[..., Array]] = {
    "velocity": lambda liquid_velocity, gas_velocity: liquid_velocity + gas_velocity,
    "density": lambda liquid_velocity, gas_velocity, liquid_density, gas_density: _mixed(
        liquid_velocity, gas_velocity, liquid_density, gas_density
    ),
    "viscosity": lambda liquid_velocity, gas_velocity, liquid_viscosity, gas_viscosity: _mixed(
        liquid_velocity, gas_velocity, liquid_viscosity, gas_viscosity
    ),
    "impact_velocity": lambda velocity: velocity,
    "co2_pressure": lambda co2_fraction, pressure: co2_fraction * pressure,
    "co2_fugacity": _fugacity,
}


def parameters(function: Callable[..., Any]) -> Mapping[str, bool]:
    """The conditions that a function or method takes by name, and whether it requires each."""
    return _parameters(getattr(function, "__func__", function))


@functools.lru_cache(maxsize=1024)
def _parameters(function: Callable[..., Any]) -> Mapping[str, bool]:
    return {
        name: one.default is one.empty
        for name, one in inspect.signature(function).parameters.items()
        if name != "self" and one.kind not in (one.VAR_KEYWORD, one.VAR_POSITIONAL)
    }


class Formulas:
    """How quantities that are not given follow from others: `FORMULAS`, and a model's own."""

    def __init__(self, own: Mapping[str, Callable[..., Any]]) -> None:
        self._by_name = {**FORMULAS, **own}

    def __contains__(self, name: str) -> bool:
        return name in self._by_name

    def _needs(self, name: str) -> list[str]:
        return [source for source, needed in parameters(self._by_name[name]).items() if needed]

    def ancestry(self, name: str) -> list[str]:
        """`name`, and everything that can go into it."""
        sources = parameters(self._by_name[name]) if name in self else ()
        return [name, *(older for source in sources for older in self.ancestry(source))]

    def follows(self, name: str, given: Collection[str]) -> bool:
        """Whether `name` is given, or can be worked out from what is."""
        if name in given:
            return True
        return name in self and all(self.follows(source, given) for source in self._needs(name))

    def work_out(self, names: Iterable[str], values: dict[str, Array]) -> dict[str, Array]:
        """Those of `names` that follow from `values`, to which they are added."""
        found = [name for name in names if self.follows(name, values)]
        for name in found:
            if name not in values:
                formula = self._by_name[name]
                value = np.asarray(formula(**self.work_out(parameters(formula), values)), float)
                values[name] = value.view()
                values[name].flags.writeable = False
        return {name: values[name] for name in found}

    def alternatives(self, name: str, given: Collection[str]) -> str:
        """`velocity (or liquid_velocity and gas_velocity)`, leaving out what is already known."""
        if name not in self:
            return name
        *first, last = (source for source in self._needs(name) if not self.follows(source, given))
        return f"{name} (or {', '.join(first)}{' and ' if first else ''}{last})"
