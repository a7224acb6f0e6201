"""Cv from flow rates, pressures and temperature: IEC 60534-2-1, for a homogeneous mixture."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

import wearcast as wc
from wearcast_plugins._iec60534 import CV_PER_KV, Duty, gas_choked_drop, liquid_choked_drop

Density = Annotated[float, wc.In("kg/m3"), Field(gt=0)]
Pressure = Annotated[float, wc.In("Pa"), Field(ge=0)]

_PHASES = ("oil", "gas", "water")
_TYPICAL = {"compressibility": 0.9, "heat_capacity_ratio": 1.3, "choked_pressure_ratio": 0.7}

# N6 for kg/h, bar and Cv. The standard rounds the constant of each of its equations on its own, so
# the three differ by 0.3 %: N1 = 0.1 for a liquid, which is exact, 27.3 in the mass form, and
# N9 = 24.6 for a gas.
_LIQUID = 999.10329**0.5 / CV_PER_KV
_MIXTURE = 27.3
_GAS = 24.6 * 1013.25 / (273.15 * 8.314462618**0.5) / CV_PER_KV


class FlowCoefficient(wc.HealthIndicator):
    """Cv from the flow of oil, gas and water, with gas expansion and choked flow (IEC 60534-2-1).

    Rates are in standard m³/s, and the upstream pressure is absolute. A liquid needs only its rate
    and the pressure drop. Flow is taken as turbulent, and the phases as moving together.

    Source: IEC 60534-2-1.
    """

    name = "flow-coefficient"
    needs = ("pressure_drop",)
    optional = (*_PHASES, "upstream_pressure", "temperature")
    examples = (
        {"oil_density": 850, "gas_density": "0.9 kg/m3"},
        {"oil_density": 850, "gas_gravity": 0.75, "black_oil": True},
    )

    oil_density: Density | None = Field(
        default=None, description="the oil's density at standard conditions; required if oil flows"
    )
    gas_density: Density | None = Field(
        default=None,
        description="the gas's density at 15 °C and 1 atm; required if gas flows, unless "
        "gas_gravity is given",
    )
    water_density: Density = Field(
        default=999.1, description="the water's density; by default that of fresh water"
    )
    compressibility: float | None = Field(
        default=None,
        gt=0,
        le=3,
        description="the Z-factor at the inlet; left out, 0.9, or computed for each row with "
        "gas_gravity or black_oil",
    )
    heat_capacity_ratio: float | None = Field(
        default=None, ge=1, le=3, description="the gas's ratio of specific heats; left out, 1.3"
    )
    vapour_pressure: Pressure = Field(
        default=0, description="the vapour pressure of a liquid without gas"
    )
    critical_pressure: Pressure = Field(
        default=22.064e6,
        gt=0,
        description="the critical pressure of that liquid; by default that of water",
    )
    choked_pressure_ratio: float | None = Field(
        default=None, gt=0, le=1, description="the valve's x_T; if left out, 0.7"
    )
    pressure_recovery: float | None = Field(
        default=None, gt=0, le=1, description="the valve's F_L; without it a liquid never chokes"
    )
    piping_factor: float = Field(
        default=1, gt=0, le=2, description="the piping geometry factor F_p, for attached fittings"
    )
    gas_gravity: float | None = Field(
        default=None,
        ge=0.5,
        le=2,
        description="the gas's specific gravity against air, in place of gas_density",
    )
    black_oil: bool = Field(default=False, description="whether gas dissolves in the oil")

    @model_validator(mode="after")
    def _has_one_gas(self) -> Self:
        if self.gas_gravity and self.gas_density:
            raise wc.OptionError("gas_gravity", "give either this or gas_density, not both")
        return self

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
        drop, none = record["pressure_drop"], np.zeros(len(record["time"]))
        rates = {phase: record.get(phase, none) for phase in _PHASES}
        mass = sum((rate * self._density(p) for p, rate in rates.items() if rate.any()), none)
        inlet, gassy = record.get("upstream_pressure", none), rates["gas"] > 0
        oil, gas, choked, warnings = rates["oil"].copy(), none.copy(), none + np.inf, []
        if self.pressure_recovery is not None:
            boiling = self.vapour_pressure, self.critical_pressure
            choked = liquid_choked_drop(inlet, self.pressure_recovery, *boiling)
        if gassy.any():
            assumed = {key: usual for key, usual in _TYPICAL.items() if getattr(self, key) is None}
            if self.black_oil or self.gas_gravity:
                assumed.pop("compressibility", None)
            known = dict(self) | assumed
            line = self._at_inlet({k: v[gassy] for k, v in {**record, **rates}.items()}, known)
            oil[gassy], gas[gassy] = line["liquid_flow"], line["gas_flow"]
            # Gas that is dissolved at the inlet comes out in the valve, and chokes it all the same.
            x_t, gamma = known["choked_pressure_ratio"], known["heat_capacity_ratio"]
            choked[gassy] = gas_choked_drop(inlet[gassy], x_t, gamma)
            warnings += line.warnings
            if unset := ", ".join(f"{k.replace('_', ' ')} {v}" for k, v in assumed.items()):
                warnings.append(f"Cv is computed with typical values: {unset}. Give your own.")
        liquid = oil + rates["water"]
        n6 = np.select([~gassy, liquid == 0], [_LIQUID, _GAS], _MIXTURE)
        cv = Duty(inlet, mass, liquid, gas, choked).cv_needed(drop) * _LIQUID / n6
        params = {"choked_share": float(np.mean(choked < drop))}
        return wc.HealthState(record["time"], cv / self.piping_factor, params, warnings=warnings)

    def _at_inlet(self, rows: Mapping[str, wc.Array], known: Mapping[str, Any]) -> Any:
        """The oil and the gas at line conditions."""
        oily = self.black_oil and bool(rows["oil"].any())
        return wc.line_conditions(
            pressure=rows["upstream_pressure"],
            temperature=rows["temperature"],
            oil_flow=rows["oil"],
            gas_flow=rows["gas"],
            oil_density=self.oil_density if oily else None,
            black_oil=oily,
            **{key: known[key] for key in ("gas_density", "gas_gravity", "compressibility")},
        )

    def _density(self, phase: str) -> float:
        density: float | None = getattr(self, f"{phase}_density")
        if phase == "gas" and self.gas_gravity:
            standard: dict[str, Any] = {
                "pressure": 101325,
                "temperature": 288.15,
                "compressibility": 1,
            }
            gas = wc.line_conditions(gas_flow=0, gas_gravity=self.gas_gravity, **standard)
            density = float(gas["gas_density"])
        if density is None:
            raise wc.OptionError(f"{phase}_density", f"is required, since the record has {phase}")
        return density
