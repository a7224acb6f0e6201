"""NORSOK M-506, revision 2 (2005)."""

from collections.abc import Callable

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast import Array, Length
from wearcast_plugins._materials import CarbonSteelOnly
from wearcast_plugins._quantities import BAR, CELSIUS
from wearcast_plugins.corrosion._water import ph_under_co2


def _cool(constant: float, slope: float) -> Callable[[Array], Array]:
    return lambda x: np.where(x < 4.6, 2.0676 - 0.2309 * x, constant - slope * x + 0.0708 * x**2)


def _at_60(x: Array) -> Array:
    return np.where(x < 4.6, 1.836 - 0.1818 * x, 15.444 - x * (6.1291 - x * (0.8204 - 0.0371 * x)))


def _at_80(x: Array) -> Array:
    return np.where(x < 4.6, 2.6727 - 0.3636 * x, 331.68 * np.exp(-1.2618 * x))


def _at_90(x: Array) -> Array:
    pieces = [3.1355 - 0.4673 * x, 21254 * np.exp(-2.1811 * x)]
    return np.select([x < 4.57, x < 5.62], pieces, 0.4014 - 0.0538 * x)


def _at_120(x: Array) -> Array:
    pieces = [1.5375 - 0.125 * x, 5.9757 - 1.157 * x]
    return np.select([x < 4.3, x < 5], pieces, 0.546125 - 0.071225 * x)


def _at_150(x: Array) -> Array:
    return np.select([x < 3.8, x < 5], [1, 17.634 - 7.0945 * x + 0.715 * x**2], 0.037)


#: By °C: Kt, the exponent of the fugacity, whether shear counts, and f(pH).
_TABLE = {
    5: (0.42, 0.36, False, _cool(4.342, 1.051)),
    15: (1.59, 0.36, True, _cool(4.986, 1.191)),
    20: (4.762, 0.62, True, _cool(5.1885, 1.2353)),
    40: (8.927, 0.62, True, _cool(5.1885, 1.2353)),
    60: (10.695, 0.62, True, _at_60),
    80: (9.949, 0.62, True, _at_80),
    90: (6.250, 0.62, True, _at_90),
    120: (7.770, 0.62, True, _at_120),
    150: (5.203, 0.62, True, _at_150),
}


class Norsok(CarbonSteelOnly):
    """CO2 corrosion of wet carbon steel (NORSOK M-506, 2005 edition).

    If `wall_shear` is not given it follows from the flow, `diameter` and `roughness`. If `ph` is
    not, it follows from `bicarbonate`, `ionic_strength` and `pressure`; condensed water has none of
    the first two.

    Beyond 5 to 150 °C, above pH 6.5 and below a shear of 1 Pa, the rate is held at the edge of the
    range, and flagged: steel corrodes in still water too.
    """

    name = "norsok-m506"
    mechanism = "corrosion"
    rate_corrections = ("inhibition",)
    typical_options = {"roughness": "50 um"}
    source = "NORSOK M-506, revision 2 (2005), from other implementations"
    verified = (
        "rates match NeqSim's test values; shear and pH follow other implementations; "
        "the standard itself was not seen, and its 2017 edition may differ"
    )
    validated = {
        "temperature": (CELSIUS + 5, CELSIUS + 150),
        "co2_fugacity": (0.1e5, 10e5),
        "ph": (3.5, 6.5),
        "wall_shear": (1, 150),
        "bicarbonate": (0, 20),
        "ionic_strength": (0, 3000),
    }
    examples = ({}, {"diameter": 0.2, "roughness": "50 um", "iron_saturated": True})

    diameter: Length | None = Field(
        default=None, gt=0, description="the inner diameter, for the wall shear stress"
    )
    roughness: Length | None = Field(
        default=None, ge=0, description="the wall roughness, for the wall shear stress"
    )
    iron_saturated: bool = Field(
        default=False, description="for the pH: whether the water is saturated with iron carbonate"
    )

    def wall_shear(self, velocity: Array, density: Array, viscosity: Array) -> Array:
        if self.diameter is None or self.roughness is None:
            key = "diameter" if self.diameter is None else "roughness"
            raise wc.OptionError(key, f"is required by {self.name} unless wall_shear is given")
        reynolds = density * velocity * self.diameter / viscosity
        friction = 0.001375 * (1 + (2e4 * self.roughness / self.diameter + 1e6 / reynolds) ** 0.33)
        return np.where(velocity > 0, 0.5 * density * friction * velocity**2, 0)

    def ph(
        self,
        temperature: Array,
        pressure: Array,
        co2_fugacity: Array,
        bicarbonate: Array,
        ionic_strength: Array,
    ) -> Array:
        return ph_under_co2(
            temperature, pressure, co2_fugacity, bicarbonate, ionic_strength, self.iron_saturated
        )

    def mm_per_year(
        self, temperature: Array, co2_fugacity: Array, ph: Array, wall_shear: Array
    ) -> Array:
        f, ph = co2_fugacity / BAR, np.minimum(ph, 6.5)
        shear = (np.maximum(wall_shear, 1) / 19) ** (0.146 + 0.0324 * np.log10(f))
        rate = np.zeros(())
        # The finished rates are interpolated, not their factors.
        for (kt, exponent, sheared, of_ph), tent in zip(_TABLE.values(), np.eye(9), strict=True):
            weight = np.interp(temperature - CELSIUS, list(_TABLE), tent)
            if np.any(weight):
                rate = rate + weight * kt * f**exponent * (shear if sheared else 1) * of_ph(ph)
        return np.where(f > 0, rate, 0)
