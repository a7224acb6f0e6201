"""What users run by default, against version 0.1.0, which `make baseline` installs."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import Figure, Skip, scale
from benchmarks.cases import _fleets

_INSTALLED = Path(__file__).resolve().parents[2] / "build/baseline/.venv/bin/python"


def _interpreters(quick):
    """Ours, and that of 0.1.0. A quick run only shows that a case works, so it needs no other."""
    baseline = Path(os.environ.get("WEARCAST_BASELINE", _INSTALLED))
    if not (quick or baseline.is_file()):
        raise Skip("0.1.0 is not installed: run `make baseline`, or set WEARCAST_BASELINE")
    return [sys.executable] if quick else [sys.executable, baseline]


def _in_turn(jobs, quick):
    """Each side's answers to all jobs but the first, which pays for the imports."""
    with contextlib.ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        workers = [
            stack.enter_context(subprocess.Popen([python, "-P", _fleets.__file__], **pipes))
            for python in _interpreters(quick)
        ]
        answers = [[] for _ in workers]
        for job in jobs:
            for worker, found in zip(workers, answers, strict=True):
                print(json.dumps(job), file=worker.stdin, flush=True)
                found.append(json.loads(worker.stdout.readline()))
    return [{key: np.array([a[key] for a in found[1:]]) for key in found[0]} for found in answers]


def _times(ours, theirs, target, aim, quick):
    yield Figure("ratio", theirs / ours, at_least=None if quick else target, aim=aim, unit="×")
    yield Figure("our time", ours, unit="s")
    yield Figure("time of 0.1.0", theirs, unit="s")


def _forecasts(assets, readings, fleets, target, aim, quick):
    sizes = [(4, 4, 0)] if quick else [(assets, readings, seed) for seed in range(fleets)]
    sides = _in_turn([("forecast", *size) for size in [(5, 6, 0), *sizes]], quick)
    ours, theirs = sides[0], sides[-1]
    yield from _times(ours["seconds"].mean(), theirs["seconds"].mean(), target, aim, quick)
    loss = ours["result"].sum() / theirs["result"].sum()
    yield Figure("loss over that of 0.1.0", loss, at_most=1.05)
    yield Figure("peak memory, whole process", ours["memory"][-1] / 1e6, at_most=1000, unit="MB")


@scale()
def default_small_fleet(quick):
    """`auto` from the fit to three quantiles, on 20 fleets of 15 assets × 16 readings."""
    return _forecasts(15, 16, 20, 5, 20, quick)


@scale()
def default_fleet(quick):
    """The same on five fleets of 1,000 assets × 8 readings."""
    return _forecasts(1000, 8, 5, 8, 30, quick)


@scale()
def default_large_fleet(quick):
    """The same on 100,000 assets × 8 readings."""
    return _forecasts(100_000, 8, 1, 8, 30, quick)


@scale()
def default_command(quick):
    """`wearcast rul` on 15 assets × 8 readings: the whole process, with its report."""
    paths, limit, _ = _fleets.fleet(15, 8)
    with tempfile.TemporaryDirectory() as folder:
        file, table = Path(folder, "wear.csv"), np.c_[paths.owner, paths.time, paths.value]
        np.savetxt(file, table, "%.5g", ",", header="asset,time,value", comments="")
        arguments = ["-m", "wearcast", "rul", file, "--threshold", str(limit.level)]
        # As once it is installed, with its bytecode kept.
        settings = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}

        def seconds(python):
            start = time.perf_counter()
            command = [python, *(["-m", "wearcast", "--version"] if quick else arguments)]
            subprocess.run(command, cwd=folder, env=settings, check=True, capture_output=True)
            return time.perf_counter() - start

        rounds = [list(map(seconds, _interpreters(quick))) for _ in range(1 if quick else 7)]
    best = np.min(rounds, axis=0)
    return _times(best[0], best[-1], 2, 4, quick)


@scale()
def default_reading(quick):
    """Reading a million rows with ISO dates."""
    import polars as pl

    assets, readings = (5, 4) if quick else (10_000, 100)
    days = np.datetime64("2015-01-01") + 30 * np.arange(readings)
    columns = {
        "asset": np.repeat([f"XV-{number:05}" for number in range(assets)], readings),
        "date": np.tile(days, assets),
        "wear": np.random.default_rng(0).gamma(2, 0.04, (assets, readings)).cumsum(1).ravel(),
    }
    with tempfile.TemporaryDirectory() as folder:
        pl.DataFrame(columns).write_csv(file := f"{folder}/wear.csv", float_precision=5)
        sides = _in_turn([("read", file)] * (2 if quick else 5), quick)
    ours, theirs = sides[0], sides[-1]
    np.testing.assert_allclose(ours["result"], theirs["result"], rtol=1e-12)
    return _times(ours["seconds"].min(), theirs["seconds"].min(), 2, 5, quick)
