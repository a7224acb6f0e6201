"""A whole study of a large fleet, from its file to its report."""

import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wearcast as wc
from benchmarks import Figure, Skip, scale

READINGS = 100


@scale()
def fleet_study(quick):
    """The peak memory of a process that reads, forecasts, stores and reports 100,000 assets."""
    if sys.platform == "win32":
        raise Skip("Windows has no getrusage, from which the peak memory is read")
    assets = 20 if quick else 100_000
    with tempfile.TemporaryDirectory() as folder:
        file = _write_readings(Path(folder) / "fleet.csv", assets)
        if quick:  # a new process and a report would each take longer than the work
            yield from _study(file, assets, report=False)
        else:
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                yield from fresh.submit(_study, file, assets, report=True).result()


def _write_readings(file, assets):
    import polars as pl

    wear = np.random.default_rng(0).gamma(2, 0.04, (assets, READINGS)).cumsum(axis=1)
    names = pl.Series([f"valve-{number:06}" for number in range(assets)])
    columns = {
        "asset": names.gather(np.repeat(np.arange(assets), READINGS)),
        "day": np.tile(30 * np.arange(1, READINGS + 1), assets),
        "wear": wear.ravel(),
    }
    pl.DataFrame(columns).write_csv(file, float_precision=6)
    return file


def _study(file, assets, report):
    study = {
        "kind": "prognosis",
        "time_unit": "day",
        "data": {"file": str(file), "asset": "asset", "time": "day", "value": "wear"},
        "degradation": {"model": "gamma"},
        "threshold": {"level": 12},
    }
    start = time.perf_counter()
    run = wc.run(study, file.parent, report=report)
    seconds = time.perf_counter() - start
    assert np.isfinite(run.results["assets/q50"]).sum() == assets
    page = run.path.with_suffix(".html").stat().st_size if report else 0
    return [
        Figure("peak memory, whole process", _peak_memory() / 1e6, at_most=2000, unit="MB"),
        Figure("readings", assets * READINGS),
        Figure("time", seconds, unit="s"),
        Figure("size of the run file", run.path.stat().st_size / 1e6, unit="MB"),
        Figure("size of the report", page / 1e6, at_most=1, unit="MB"),
    ]


def _peak_memory():
    """The most bytes that this process has held."""
    # On Linux, getrusage also counts what the parent held as it started this process.
    if (status := Path("/proc/self/status")).exists():
        return 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
