"""CO2 corrosion by formulas whose constants are fitted to one set of data."""

from collections.abc import Mapping
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array
from wearcast_plugins._materials import CarbonSteelOnly
from wearcast_plugins._quantities import BAR, CELSIUS

_GAS_CONSTANT = 8.314462618

#: The constant, and the slope in each condition: per °C, MPa, m/s and pH unit.
_OSSAI = {
    1: (-0.4508, {"temperature": 0.0038, "co2_pressure": 0.997, "velocity": 0.2379, "ph": 0.0597}),
    2: (-0.0009, {"temperature": 0.0041, "co2_pressure": 0.948, "liquid_velocity": 0.2323}),
    3: (-0.0261, {"temperature": 0.003196, "co2_pressure": 0.8196, "velocity": 1.3327}),
    4: (0.0701, {"temperature": 0.0051, "co2_pressure": 0.7973}),
}


class Mishra(CarbonSteelOnly):
    """CO2 corrosion of carbon steel under reaction control (Mishra, 1997).

    The rate is `constant` [H+]^1.33 pCO2^0.67 exp(-Q / RT). No value of either constant was found,
    so both must be fitted. Hansen (2016) calls Q a number of electrons.
    """

    name = "mishra"
    mechanism = "corrosion"
    rate_corrections = ("inhibition",)
    source = "Mishra et al. (1997), as given by Hansen (2016)"
    verified = "dimensions only"
    examples = ({"constant": 1e13, "activation_energy": "40 kJ/mol"},)

    constant: float = Field(
        gt=0, description="the rate constant in mm/year, with [H+] in mol/L and pCO2 in bar"
    )
    activation_energy: Annotated[float, wc.In("J/mol")] = Field(
        ge=0, description="the activation energy Q"
    )

    def mm_per_year(self, temperature: Array, co2_pressure: Array, ph: Array) -> Array:
        arrhenius = np.exp(-self.activation_energy / (_GAS_CONSTANT * temperature))
        return self.constant * 10 ** (-1.33 * ph) * (co2_pressure / BAR) ** 0.67 * arrhenius


class Ossai(CarbonSteelOnly):
    """Corrosion of a wellhead, by four linear regressions on field data (Ossai, 2012).

    All take `temperature` and `co2_pressure`. The first adds `velocity` and `ph`, the second the
    oil's `liquid_velocity`, the third `velocity`. The inputs explain only about a quarter of the
    measured rate, and the range of the data is not known. A negative value counts as 0, and is
    flagged.
    """

    name = "ossai"
    mechanism = "corrosion"
    rate_corrections = ("inhibition",)
    source = "Ossai (2012), as given by Hansen (2016)"
    verified = "unverified; the oil's velocity has no stated unit, and is taken in m/s"
    examples = tuple({"regression": number} for number in _OSSAI)

    regression: Literal[1, 2, 3, 4] = Field(description="which regression to use: 1, 2, 3 or 4")

    def inputs(self) -> Mapping[str, bool]:
        return dict.fromkeys(_OSSAI[self.regression][1], True)

    def mm_per_year(self, temperature: Array, co2_pressure: Array, **others: Array) -> wc.Rate:
        constant, slopes = _OSSAI[self.regression]
        values = {
            "temperature": temperature - CELSIUS,
            "co2_pressure": co2_pressure / 1e6,
            **others,
        }
        line = np.asarray(constant + sum(slopes[name] * values[name] for name in slopes))
        if not np.any(line < 0):
            return wc.Rate(line)
        warning = f"{self.name}: the regression is negative, so far from its data; it counts as 0."
        return wc.Rate(np.maximum(line, 0), {"regression": line < 0}, (warning,))
