"""De Waard's models of CO2 corrosion. Inside the formulas, fugacity is in bar."""

import math
from collections.abc import Mapping

import numpy as np
from pydantic import Field

from wearcast import Array, Length
from wearcast_plugins._materials import CarbonSteelOnly
from wearcast_plugins._quantities import BAR, CELSIUS

#: In m/s: the gas strips the scale. A metered velocity is no surer than 10 %.
_STRIPPING, _NEAR = 20, 0.9


def _scale_factor(temperature: Array, log_f: Array, k: float) -> Array:
    """The protection by a film of iron carbonate, which forms when it is hot enough."""
    return 10 ** np.minimum(2400 / temperature - k * log_f - 6.7, 0)


class DeWaard1991(CarbonSteelOnly):
    """CO2 corrosion of wet carbon steel (de Waard, Lotz and Milliams, 1991).

    The pH factor applies if `ph` is given. The fugacity factor enters through `co2_fugacity`, which
    follows from the total pressure. A `gas_velocity` above 20 m/s strips the scale at once, so from
    18 m/s the conservative rate does not count on it.

    Above the pH of saturation the exponent's coefficient is -0.13; Hansen (2016) misprints +0.31.
    """

    name = "de-waard-1991"
    mechanism = "corrosion"
    rate_corrections = ("inhibition",)
    source = "de Waard, Lotz and Milliams (1991), as given by Hansen (2016)"
    verified = "gives the nomogram's example; the factors agree with other implementations"
    validated = {"temperature": (CELSIUS + 5.5, CELSIUS + 80), "co2_fugacity": (0.21e5, 2e5)}
    examples = ({}, {"scale": False})

    scale: bool = Field(default=True, description="whether to count on a protective scale when hot")

    def mm_per_year(
        self,
        temperature: Array,
        co2_fugacity: Array,
        ph: Array | None = None,
        glycol_fraction: Array | None = None,
        gas_velocity: Array | None = None,
    ) -> Array:
        log_f = np.log10(co2_fugacity / BAR)
        rate = 10 ** (5.8 - 1710 / temperature + 0.67 * log_f)
        if self.scale:
            stripped = gas_velocity is not None and gas_velocity > _STRIPPING
            rate = rate * np.where(stripped, 1, _scale_factor(temperature, log_f, 0.6))
        if ph is not None:
            below = np.minimum(1.36 + 1307 / temperature - 0.17 * log_f, 5.4 - 0.66 * log_f) - ph
            rate = rate * 10 ** np.where(below > 0, 0.32 * below, -0.13 * np.abs(below) ** 1.6)
        if glycol_fraction is not None:  # the paper's factor; `rate` applies the shared one instead
            rate = rate * (1 - glycol_fraction) ** 1.6
        return np.where(co2_fugacity > 0, rate, 0)

    def formula_jumps(self, inputs: Mapping[str, Array]) -> Mapping[str, tuple[Array, str]]:
        if not self.scale or (gas := inputs.get("gas_velocity")) is None:
            return {}
        scale = _scale_factor(inputs["temperature"], np.log10(inputs["co2_fugacity"] / BAR), 0.6)
        near = (gas >= _NEAR * _STRIPPING) & (gas <= _STRIPPING)
        reason = f"the gas is close to the {_STRIPPING} m/s at which it strips the scale"
        return {"scale": (np.where(near, 1 / scale, 1), reason)}


class DeWaard1995(CarbonSteelOnly):
    """CO2 corrosion of carbon steel, limited by reaction and by mass transfer (de Waard, 1995).

    The liquid is taken to move at the mixture's velocity. Without `ph`, the water holds CO2 alone.
    The model has no transport but the flow, so it finds no corrosion at rest; real steel corrodes.
    """

    name = "de-waard-1995"
    mechanism = "corrosion"
    rate_corrections = ("inhibition",)
    source = "de Waard, Lotz and Dugstad (1995), from other implementations"
    verified = "agrees with three implementations; others differ in the mass-transfer constants"
    validated = {
        "temperature": (CELSIUS + 20, CELSIUS + 90),
        "velocity": (1.5, 13),
        "co2_fugacity": (0.3e5, 20e5),
    }
    examples = ({"diameter": 0.2}, {"diameter": 0.2, "scale": True})

    diameter: Length = Field(gt=0, description="inner, or hydraulic, diameter")
    scale: bool = Field(
        default=False, description="whether to count on a protective scale when hot"
    )

    def mm_per_year(
        self, temperature: Array, co2_fugacity: Array, velocity: Array, ph: Array | None = None
    ) -> Array:
        f = co2_fugacity / BAR
        log_f = np.log10(f)
        shift = 0 if ph is None else ph - (3.82 + 0.00384 * (temperature - CELSIUS) - 0.5 * log_f)
        reaction = 10 ** (4.93 - 1119 / temperature + 0.58 * log_f - 0.34 * shift)
        transfer = 2.45 * velocity**0.8 * math.pow(self.diameter, -0.2) * f
        rate = 1 / (1 / reaction + 1 / transfer)
        if self.scale:
            rate = rate * _scale_factor(temperature, log_f, 0.44)
        return np.where(f > 0, rate, 0)
