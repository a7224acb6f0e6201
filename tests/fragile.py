"""A plugin that misbehaves on demand. It has a module of its own, for workers to import."""

import os
import signal
import time
from pathlib import Path

import wearcast as wc


class Fragile(wc.DegradationModel):
    """The gamma process, with faults."""

    name = "fragile"

    fails_on: tuple[str, ...] = ()
    #: A folder in which each forecast leaves a file that is named after its process and assets.
    log: str | None = None
    #: The process that forecasts this asset first is killed.
    kills_at: str | None = None
    pause: float = 0

    def fit(self, paths):
        return self.with_params(**wc.degradation("gamma").fit(paths).params)

    def with_params(self, **params):
        return FragileProcess(self, params)

    def example_params(self):
        return {"coefficient": 4, "rate": 4}


class FragileProcess(wc.Process):
    def gamma(self):
        return wc.degradation("gamma").with_params(**self.params)  # by name, wherever it runs

    def advance(self, ages, level, rng):
        return self.gamma().advance(ages, level, rng)

    def forecast(self, paths, threshold):
        model = self.model
        if model.log and len(paths.assets) == PART:
            (Path(model.log) / f"{paths.assets[0]} {os.getpid()} {time.time_ns()}").touch()
            if model.kills_at in paths.assets and len(forecasts(model.log)[paths.assets[0]]) == 1:
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            time.sleep(model.pause)
        if set(model.fails_on) & set(paths.assets):
            raise FloatingPointError("overflow")
        return self.gamma().forecast(paths, threshold)


#: The size of a part in the tests. The forecast that draws the report's curves is smaller.
PART = 10


def forecasts(log):
    """By the first asset of each part, the processes that began to forecast it."""
    found = {}
    for path in sorted(Path(log).iterdir()):
        asset, process, _ = path.name.split()
        found.setdefault(asset, []).append(int(process))
    return found
