"""The clocks of use, of temperature and of a physical model."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast_plugins.degradation.clocks import ageing
from wearcast_plugins.degradation.clocks.base import Columns, Setting
from wearcast_plugins.degradation.clocks.diagnostics import is_running_total
from wearcast_plugins.degradation.clocks.estimation import estimate
from wearcast_plugins.degradation.clocks.fitting import ClockModel
from wearcast_plugins.degradation.clocks.time_scale import Clocks, Schedule

_BOLTZMANN = 8.617333262e-5  # eV/K
_ROOM = 298.15  # K
_ENERGIES = (0.005, 3.0)  # eV: where a fit looks


def _column(columns: Columns, name: str) -> wc.Array:
    if name not in columns:
        raise wc.InputError(f"the conditions lack {name!r}, which this clock runs on")
    return columns[name]


def _year(time_unit: str) -> float:
    return float(wc.Condition(time_unit, "").read("", "1 year"))


class UsageClock(ClockModel):
    """Wear follows a cumulative quantity, such as sand produced or valve strokes, not age.

    The clock runs at the rate of that quantity, to the power `exponent`.
    """

    name = "usage-clock"
    examples = ({"process": "gamma", "condition": "sand_rate", "plan": {"sand_rate": "2 g/s"}},)

    condition: str = Field(
        description="the condition that holds the rate of use, such as sand_rate. One outside the "
        "erosion models' vocabulary is taken in its own unit"
    )
    exponent: float = Field(default=1, gt=0, description="the power of the rate of use")

    def conditions(self) -> Mapping[str, wc.Condition]:
        shared = wc.ErosionModel.vocabulary.get(self.condition)
        return {self.condition: wc.Condition(shared.unit if shared else "", "rate of use", ge=0)}

    def speeds(self, columns: Columns, **own: float) -> tuple[wc.Array, Sequence[str]]:
        return _column(columns, self.condition) ** self.exponent, ()

    def diagnostics(self, paths: wc.Paths) -> Iterator[str]:
        yield from super().diagnostics(paths)
        if is_running_total(paths, self.condition):
            yield (
                f"The condition {self.condition!r} never falls, as a running total does. The clock "
                "takes it as a rate of use, and sums it itself: if it is a total, give its rate."
            )


class ArrheniusClock(ClockModel):
    """Wear speeds up with temperature, by the law of Arrhenius.

    The clock's speed is 1 at 25 °C. Unless it is given, the activation energy is estimated from
    readings at different temperatures, and its uncertainty goes into the forecasts.
    """

    name = "arrhenius-clock"
    own_params = {"activation_energy_ev": 0.6}
    examples = (
        {"process": "gamma", "activation_energy_ev": 0.6, "plan": {"temperature": "80 degC"}},
    )

    activation_energy_ev: float | None = Field(
        default=None, gt=0, le=5, description="the activation energy in eV, if it is known"
    )

    def conditions(self) -> Mapping[str, wc.Condition]:
        return {"temperature": wc.ErosionModel.vocabulary["temperature"]}

    def speeds(self, columns: Columns, **own: float) -> tuple[wc.Array, Sequence[str]]:
        warmth = (1 / _ROOM - 1 / _column(columns, "temperature")) / _BOLTZMANN
        return np.exp(own["activation_energy_ev"] * warmth), ()

    def settings(self, paths: wc.Paths) -> list[Setting]:
        if self.activation_energy_ev is not None:
            return [Setting(1, {"activation_energy_ev": self.activation_energy_ev})]
        at_1_ev, _ = self.history(paths, {"activation_energy_ev": 1})

        def shown(energy: float) -> wc.Array:
            clocks = Clocks([(starts, speeds**energy) for starts, speeds in at_1_ev])
            return clocks.position(paths.owner, paths.time)

        energy, error = estimate(shown, paths, *_ENERGIES)
        if not error < energy / 2 or not 2 * _ENERGIES[0] < energy < 0.99 * _ENERGIES[1]:
            raise wc.OptionError(
                "activation_energy_ev",
                "is required: the readings do not show how the wear depends on temperature",
            )
        # Three-point Gauss–Hermite rule.
        nodes = ((2 / 3, 0), (1 / 6, -np.sqrt(3)), (1 / 6, np.sqrt(3)))
        return [Setting(w, {"activation_energy_ev": float(energy + z * error)}) for w, z in nodes]


class PhysicsClock(ClockModel):
    """Wear follows the loss or damage that a physical model predicts from the conditions.

    The readings calibrate the model: it need only be right about how the conditions compare.
    `reference_speed` is the mean loss that it predicts for the data, in its own unit a year.

    A mechanism that takes `age_years` gets each asset's age from the clock, and its
    `reference_speed` is that at 10 years. Parameters that you give then count in years.
    """

    name = "physics-clock"
    examples = (
        {
            "process": "gamma",
            "mechanism": {
                "model": "dnv-straight-pipe",
                "diameter": 0.1,
                "material": "carbon-steel",
            },
            "constants": {"velocity": 12},
            "plan": {"sand_rate": "2 g/s"},
        },
    )

    mechanism: Annotated[wc.ErosionModel, wc.ByName()] = Field(
        description="the physical model, as a table with its options"
    )

    def conditions(self) -> Mapping[str, wc.Condition]:
        known = self.mechanism.conditions()
        return {n: known[n] for n in known if n != ageing.AGE or not ageing.ages(self.mechanism)}

    @property
    def steady(self) -> bool:
        return super().steady and not ageing.ages(self.mechanism)

    def aged(self, schedules: list[Schedule], time_unit: str | None) -> list[Schedule]:
        if not ageing.ages(self.mechanism):
            return schedules
        if time_unit is None:
            raise wc.OptionError("time_unit", f"is required, since {self.mechanism.name} ages")
        return ageing.aged(self.mechanism, schedules, _year(time_unit))

    def speeds(self, columns: Columns, **own: float) -> tuple[wc.Array, Sequence[str]]:
        model = self.mechanism
        rate = ageing.at_one_age(model, columns) if ageing.ages(model) else model.rate(columns)
        return rate.conservative, rate.warnings

    def finding(self, paths: wc.Paths) -> str:
        if paths.time_unit is None:
            return ""
        clocks = Clocks(self.aged(self.history(paths, {})[0], paths.time_unit))
        read, year = np.flatnonzero(paths.counts), _year(paths.time_unit)
        (start, first), (end, last) = (
            np.array(x)[:, read] for x in (paths.first(), paths.latest())
        )
        predicted = (clocks.position(read, end) - clocks.position(read, start)).sum() / year
        measured, unit = abs((last - first).sum()), paths.source.get("value_unit") or "in level"
        own, consumes = self.mechanism.damage_unit or "unit", self.mechanism.consumes
        each = f"{own} of {'loss' if consumes == 'wall' else consumes}"
        return (
            (
                f"The readings change by {measured / predicted:.3g} {unit} for each {each} "
                f"that {self.mechanism.name} predicts, and the forecast is calibrated to that."
            )
            if predicted
            else ""
        )
