"""Any degradation model, fitted on a clock."""

from typing import Any

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation.clocks.base import Clock
from wearcast_plugins.degradation.clocks.process import ClockedProcess, Fit, retimed
from wearcast_plugins.degradation.clocks.time_scale import Clocks


class ClockModel(Clock):
    """The readings are moved to the clock's time, and the inner model is fitted there."""

    def with_params(self, **params: Any) -> ClockedProcess:
        own = {}
        for name in (*self.own_params, "reference_speed"):
            if name not in params:
                raise wc.OptionError(name, "is required")
            own[name] = float(wc.Condition("", name, gt=0).read(name, params.pop(name)))
        reference = own.pop("reference_speed")
        return ClockedProcess(self, [Fit(1, own, reference, self.process.with_params(**params))])

    def restore_process(self, params: dict[str, Any], state: dict[str, Any]) -> ClockedProcess:
        fits = [
            Fit(f["weight"], f["own"], f["reference_speed"], f["process"]) for f in state["fits"]
        ]
        return ClockedProcess(self, fits, state["time_unit"], finding=state["finding"])

    def fit(self, paths: wc.Paths) -> ClockedProcess:
        if not isinstance(paths, wc.Paths):
            raise wc.InputError(f"fit takes wc.Paths, not {paths!r:.60}")
        fits, notes = [], []
        for weight, own in self.settings(paths):
            history, diagnostics = self.history(paths, own)
            clocks = Clocks(history)
            shown = clocks.position(paths.owner, paths.time)
            if not (reference := _mean_speed(clocks, shown, paths)):
                raise wc.InputError(f"under these conditions the {self.name} has never run")
            shown = Clocks(self.aged(history, paths.time_unit)).position(paths.owner, paths.time)
            on_clock, dropped = retimed(paths, shown / reference)
            fits.append(Fit(weight, own, reference, self.process.fit(on_clock)))
            notes += [*diagnostics, *self.diagnostics(paths), *dropped] if len(fits) == 1 else []
        model = self.replace(process=fits[0].process.model)
        return ClockedProcess(model, fits, paths.time_unit, notes, self.finding(paths))


def _mean_speed(clocks: Clocks, shown: wc.Array, paths: wc.Paths) -> float:
    """That between the readings; where no asset has two, that at the readings."""
    steps = paths.increments
    if not len(steps.change):
        return float(clocks.speed(paths.owner, paths.time).mean())
    return float(np.diff(shown)[steps.reading - 1].sum() / (steps.end - steps.start).sum())
