"""The options of the thinning model, and what it believes before any reading."""

from functools import partial
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast.inference import Direction, Screening
from wearcast_plugins.degradation.thinning.fleet import Params, Prior
from wearcast_plugins.degradation.thinning.process import Fitted, ThinningProcess
from wearcast_plugins.degradation.thinning.register import Register, year_in
from wearcast_plugins.degradation.thinning.sampler import Draws, chains_for, sample
from wearcast_plugins.degradation.thinning.state import State

#: By unit: the tolerance of a reading, and a typical loss in a year. The tolerances are those
#: commonly quoted for a hand-held ultrasonic gauge and, in % of the wall, for a magnetic-flux tool.
_DEFAULTS = {
    "mm": (0.25, 0.1),
    "m": (0.25e-3, 0.1e-3),
    "in": (0.25 / 25.4, 0.1 / 25.4),
    "%": (10.0, 1.0),
}
_Z80 = 1.2815515655446004  # a tolerance holds 80 % of the errors
#: A survey's offset, as a share of a reading's own error.
_SHARED = 0.5
#: The mill tolerance is three sds, of which the circuit shares half the variance.
_MILL_SDS = 3 * np.sqrt(2)
#: A location's rate changes for good once in this many years, and so do all of a circuit's.
_YEARS_TO_CHANGE = 200
#: A year's loss deviates by this share of itself.
_FLUCTUATION = 0.5
_SURVEY_DAYS = 21  # readings of a circuit with no longer gap between them are one survey


class Thinning(wc.DegradationModel):
    """Wall loss at many locations with few readings each, with rates pooled within circuits.

    An asset named "P-10 / 3" lies in circuit P-10. Rates are lognormal with heavy tails, fluctuate,
    and may change permanently, at one location or in a whole circuit. A reading has an error, which
    may be an outlier, and an offset that it shares with its circuit's survey. The options are
    starting points, which enough readings overrule.

    It also serves a prognosis study, but `auto` does not try it.
    """

    name = "thinning"

    direction: Direction | None = Field(
        default=None,
        description="falling for a wall, rising for a depth; left out, the data decide",
    )
    unit: Literal["mm", "m", "in", "%"] | None = Field(
        default=None,
        description="the unit of the readings, which scales the defaults; left out, as read, or mm",
    )
    tolerance: float | None = Field(
        default=None,
        gt=0,
        description="the gauge tolerance, which holds 80 % of the measurement errors; by default "
        "0.25 mm, or 10 % of the wall",
    )
    survey_tolerance: float | None = Field(
        default=None,
        ge=0,
        description="the same for the offset that a survey's readings share; by default half the "
        "tolerance",
    )
    resolution: float | None = Field(
        default=None,
        ge=0,
        description="the step to which readings are rounded; left out, as they appear",
    )
    typical_rate: float | None = Field(
        default=None,
        gt=0,
        description="the prior median corrosion rate, per year; by default 0.1 mm or 1 %",
    )
    nominal: bool = Field(default=False, description="whether a level at age 0 is the nominal one")
    mill_tolerance: float = Field(
        default=0.125,
        gt=0,
        lt=1,
        description="how far a new wall may differ from the nominal, as a share, at three "
        "standard deviations",
    )
    seed: int = Field(
        default=0, ge=0, description="the seed of the Markov chain Monte Carlo sampler"
    )

    @classmethod
    def candidate(cls, paths: wc.Paths) -> None:
        """Never tried by `auto`: only the user knows that the readings are of a wall."""

    def toward(self, direction: Direction) -> Self:
        return self if self.direction else self.replace(direction=direction)

    def example_params(self) -> dict[str, Any]:
        return {"rate": 1, "noise": 0.1, "spread": 0.2, "circuit_spread": 0.1, "unusual": 0.01}

    def with_params(self, **params: Any) -> ThinningProcess:
        given = Params(**params)
        return ThinningProcess(self, dict(given), partial(self._sample, given), self.direction)

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> ThinningProcess:
        if not state:
            return self.with_params(**params)
        fitted, draws = Fitted(wc.Paths.from_arrays(state["readings"]), state["draws"]), None
        if own := state.get("cache"):
            draws = Draws(fitted.fleet, own["level"], own["rate"], Screening(**own["screening"]))
        return ThinningProcess(self, params, partial(self._sample, None), None, fitted, draws)

    def fit(self, paths: wc.Paths) -> ThinningProcess:
        paths = paths if paths.counts.all() else paths.select(np.ones(len(paths), dtype=bool))
        loss = np.sum(np.sign(paths.latest()[1] - paths.first()[1]))
        if not (self.direction or loss):
            raise wc.OptionError(
                "direction", "the readings do not show it. Give 'falling' or 'rising'"
            )
        direction = self.direction or ("rising" if loss > 0 else "falling")
        model = self._filled_in(paths)
        draws = model._sample(None, paths, direction)
        params = {name: float(np.median(values)) for name, values in draws.fleet.items()}
        sampling = partial(model._sample, None)
        process = ThinningProcess(
            model, params, sampling, direction, Fitted(paths, draws.fleet), draws
        )
        process.new_level = float(np.median(paths.first()[1]))
        process.explanation = (
            "Before the readings, 80 % of the measurement errors are taken to lie within "
            f"±{model.tolerance:.3g} {model.unit}, 80 % of the survey offsets within "
            f"±{model.survey_tolerance:.3g} {model.unit}, and a typical corrosion rate to be "
            f"{model.typical_rate:.3g} {model.unit} a year."
        )
        if paths.time_unit is None:
            process.warnings += (
                "The times have no unit, so the thinning model took them as years.",
            )
        return process

    def _filled_in(self, paths: wc.Paths) -> Self:
        """With every default that depends on the readings."""
        stated = paths.source.get("value_unit")
        if self.unit is None and stated not in (None, *_DEFAULTS):
            raise wc.OptionError(
                "unit", f"the readings are in {stated}, but the defaults need mm, m, in or %"
            )
        unit = self.unit or stated or "mm"
        tolerance = self.tolerance or _DEFAULTS[unit][0]
        defaults = {
            "unit": unit,
            "tolerance": tolerance,
            "survey_tolerance": _SHARED * tolerance,
            "resolution": _resolution(paths.value[~self._is_nominal(paths)], tolerance),
            "typical_rate": _DEFAULTS[unit][1],
        }
        return self.replace(**{k: v for k, v in defaults.items() if getattr(self, k) is None})

    def _is_nominal(self, paths: wc.Paths) -> Any:
        return (paths.time == 0) & self.nominal

    def _sample(self, given: Params | None, paths: wc.Paths, direction: Direction) -> Draws:
        year, tolerance = year_in(paths.time_unit), self.tolerance or 0.0
        prior = None
        if given is None:
            rounding = (self.resolution or 0) / np.sqrt(12)
            given = Params(
                rate=(self.typical_rate or 0) / year,
                fluctuation=_FLUCTUATION * np.sqrt(year),
                changes=1 / (_YEARS_TO_CHANGE * year),
                circuit_changes=1 / (_YEARS_TO_CHANGE * year),
                noise=np.hypot(tolerance / _Z80, rounding),
                offset=(self.survey_tolerance or 0) / _Z80,
            )
            prior = Prior(given, rounding)
        window = 0 if paths.origin is None else _SURVEY_DAYS / 365.25 * year
        sign = 1 if direction == "rising" else -1
        register = Register(paths, sign, self._is_nominal(paths), window, chains_for(len(paths)))
        # A depth of 0 when new has no mill tolerance, but a pit may not start at once.
        mill = np.maximum(self.mill_tolerance * np.abs(register.level) / _MILL_SDS, given.noise / 2)
        state = State(register, given, mill, np.random.default_rng(self.seed))
        return sample(state, prior, tolerance)


def _resolution(values: wc.Array, tolerance: float) -> float:
    """The coarsest round step that all readings are multiples of, if it could matter."""
    steps = np.outer(10.0 ** np.arange(1, -7, -1), [5, 2, 1]).ravel()
    for step in steps[(steps <= 5 * tolerance) & (steps >= tolerance / 10)]:
        if np.allclose(values / step, np.round(values / step), rtol=0, atol=1e-6):
            return float(step)
    return 0.0
