"""Cv from flow rates, pressures and temperature: IEC 60534-2-1, for a homogeneous mixture."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from pydantic import Field

import wearcast as wc

Density = Annotated[float, wc.In("kg/m3"), Field(gt=0)]
Pressure = Annotated[float, wc.In("Pa"), Field(ge=0)]

_PHASES = ("oil", "gas", "water")
_STANDARD_PRESSURE, _STANDARD_TEMPERATURE = 101_325.0, 288.15  # of a Sm3
_TYPICAL = {"compressibility": 0.9, "heat_capacity_ratio": 1.3, "choked_pressure_ratio": 0.7}

# N6 for kg/h, bar and Cv. The standard rounds the constant of each of its equations on its own, so
# the three differ by 0.3 %: 27.3 in the mass form, N1 = 0.1 for a liquid, N9 = 24.6 for a gas.
_CV_PER_KV = 1.1560992283536566
_MIXTURE = 27.3
_LIQUID = 999.10329**0.5 / _CV_PER_KV
_GAS = 24.6 * 1013.25 / (273.15 * 8.314462618**0.5) / _CV_PER_KV


class FlowCoefficient(wc.HealthIndicator):
    """Cv from the flow of oil, gas and water, with gas expansion and choked flow (IEC 60534-2-1).

    Rates are in standard m³/s, and the upstream pressure is absolute. A liquid needs only its rate
    and the pressure drop. Flow is taken as turbulent, and the phases as moving together.
    """

    name = "flow-coefficient"
    needs = ("pressure_drop",)
    optional = (*_PHASES, "upstream_pressure", "temperature")
    examples = ({"oil_density": 850, "gas_density": "0.9 kg/m3"},)

    oil_density: Density | None = Field(default=None, description="at standard conditions")
    gas_density: Density | None = Field(default=None, description="at 15 °C and 1 atm")
    water_density: Density = Field(default=999.1, description="by default that of fresh water")
    compressibility: float | None = Field(
        default=None, gt=0, le=3, description="Z of the gas at the inlet; if left out, 0.9"
    )
    heat_capacity_ratio: float | None = Field(
        default=None, ge=1, le=3, description="of the gas; if left out, 1.3"
    )
    vapour_pressure: Pressure = Field(default=0, description="of a liquid without gas")
    critical_pressure: Pressure = Field(
        default=22.064e6, gt=0, description="of that liquid; by default that of water"
    )
    choked_pressure_ratio: float | None = Field(
        default=None, gt=0, le=1, description="the valve's x_T; if left out, 0.7"
    )
    pressure_recovery: float | None = Field(
        default=None, gt=0, le=1, description="the valve's F_L; without it a liquid never chokes"
    )
    piping_factor: float = Field(default=1, gt=0, le=2, description="F_p, for attached fittings")

    def objections(self, record: Mapping[str, wc.Array]) -> Mapping[str, Any]:
        rates = np.array([record[phase] for phase in _PHASES if phase in record])
        if not len(rates):
            raise wc.InputError("Cv needs the flow of at least one of oil, gas and water")
        drop, unknown = record["pressure_drop"], np.full(rates.shape[1], np.nan)
        inlet, kelvin = record.get("upstream_pressure", unknown), record.get("temperature", unknown)
        gas = record.get("gas", unknown) > 0
        chokes = gas | (self.pressure_recovery is not None)
        for name, needed in (("upstream_pressure", chokes), ("temperature", gas)):
            if needed.any() and name not in record:
                raise wc.InputError(
                    f"Cv needs the {name} for a gas, or for a liquid that may choke"
                )
        return {
            "missing rate": np.isnan(rates).any(axis=0),
            "missing upstream pressure": np.isnan(inlet) & chokes,
            "missing temperature": np.isnan(kelvin) & gas,
            "negative rate": (rates < 0).any(axis=0),
            "no flow": (rates == 0).all(axis=0),
            "pressure drop of zero or less": drop <= 0,
            "pressure drop above the upstream pressure": drop >= inlet,
            "upstream pressure below 5000 Pa, or boiling": inlet <= max(5e3, self.vapour_pressure),
            "temperature outside 150 to 1000 K": gas & ((kelvin < 150) | (kelvin > 1000)),
        }

    def estimate(self, record: Mapping[str, wc.Array]) -> wc.HealthState:
        drop, none = record["pressure_drop"].copy(), np.zeros(len(record["time"]))
        rates = {phase: record.get(phase, none) for phase in _PHASES}
        mass = 3600 * sum(rate * self._density(p) for p, rate in rates.items() if rate.any())
        liquid, gas = rates["oil"] + rates["water"], rates["gas"] > 0
        volume, warnings = 3600 * liquid, []
        if self.pressure_recovery is not None:
            f_f = 0.96 - 0.28 * np.sqrt(self.vapour_pressure / self.critical_pressure)
            inlet = record["upstream_pressure"]
            most = self.pressure_recovery**2 * (inlet - f_f * self.vapour_pressure)
            drop = np.where(gas, drop, np.minimum(drop, most))
        if gas.any():
            z, gamma, x_t = (getattr(self, key) or usual for key, usual in _TYPICAL.items())
            inlet, kelvin = record["upstream_pressure"][gas], record["temperature"][gas]
            x_choked = gamma / 1.4 * x_t
            drop[gas] = np.minimum(drop[gas], x_choked * inlet)
            y = 1 - drop[gas] / inlet / (3 * x_choked)
            swell = z * _STANDARD_PRESSURE / inlet * kelvin / _STANDARD_TEMPERATURE
            volume[gas] += 3600 * rates["gas"][gas] * swell / y**2
            if unset := [f"{k} = {v}" for k, v in _TYPICAL.items() if getattr(self, k) is None]:
                warnings.append(f"Cv rests on typical values: {', '.join(unset)}. Give your own.")
        n6 = np.select([~gas, liquid == 0], [_LIQUID, _GAS], _MIXTURE)
        cv = mass / (n6 * self.piping_factor * np.sqrt(mass / volume * drop / 1e5))
        choked = float(np.mean(drop < record["pressure_drop"]))
        return wc.HealthState(record["time"], cv, {"choked_share": choked}, warnings=warnings)

    def _density(self, phase: str) -> float:
        density: float | None = getattr(self, f"{phase}_density")
        if density is None:
            raise wc.OptionError(f"{phase}_density", f"is required, since the record has {phase}")
        return density
