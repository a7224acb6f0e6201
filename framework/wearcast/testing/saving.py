"""What a fitted process promises to a host that saves it."""

import tempfile
from pathlib import Path

import numpy as np

from wearcast.core.errors import InputError
from wearcast.inference.saved import load_process
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.testing.contract import knowing, require
from wearcast.testing.example import example

_PROBABILITIES = np.array([[0.05], [0.5], [0.95]])


def check_a_saved_fit_forecasts_the_same(model: DegradationModel) -> None:
    """Saving is optional: a process that keeps more than its `params` may be refused by `save`."""
    truth, scale = example(model)
    # On few readings the parameters are uncertain, so a fit that loses their uncertainty shows.
    paths = truth.simulate(np.arange(11.0), 6, level=scale.level(1), seed=0)
    try:
        fitted = model.fit(paths)
    except InputError:
        fitted = model.fit(
            paths := truth.simulate(np.arange(11.0), 60, level=scale.level(1), seed=0)
        )
    with tempfile.TemporaryDirectory() as folder, knowing(type(model)).active():
        try:
            path = fitted.save(Path(folder) / "fit.h5")
        except InputError:
            if fitted.saved_state() is None or "name" not in vars(type(model)):
                return
            raise
        loaded = load_process(path)
    young = paths.select((paths.owner == 0) & (paths.time <= 3))

    def answers(process: Process) -> dict[str, object]:
        return {
            "forecast": process.forecast(young, scale.threshold(9)).ppf(_PROBABILITIES),
            "remaining life": scale.life(process).ppf(_PROBABILITIES),
            "ensemble": sum(weight**2 for weight, _ in process.ensemble()),
        }

    before, after = answers(fitted), answers(loaded)
    for name in before:
        require(
            np.allclose(np.asarray(before[name]), np.asarray(after[name]), rtol=1e-9, atol=0),
            f"after save and wc.load_process, the {name} has changed. `saved_state` must give all "
            "that the fit has learnt beyond its params, and `restore_process` must put it back",
        )
