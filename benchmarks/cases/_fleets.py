"""Simulated fleets, and work on them that any version of wearcast can do.

As a script, it does the jobs that it reads from standard input, and answers each in a line of JSON.
"""

import json
import re
import sys
import time
from pathlib import Path

import numpy as np

import wearcast as wc

PROBABILITIES = np.array([[0.05], [0.5], [0.95]])
#: Gamma wear with a random rate and measurement error.
COEFFICIENT, RATE, SPREAD, NOISE = 2, 4, 0.3, 0.2
_SCORED, _LIVES = 300, 20  # assets, and true lives of each


def fleet(assets, readings, seed=0):
    """The readings, a threshold at 2.5 times the mean wear, and lives of the first assets."""
    from scipy.special import gdtrib

    rng, level = np.random.default_rng(seed), 2.5 * readings * COEFFICIENT / RATE
    factor = np.exp(SPREAD * rng.standard_normal((assets, 1)))
    steps = factor * rng.gamma(COEFFICIENT, 1 / RATE, (assets, readings - 1))
    wear = np.c_[np.zeros(assets), steps.cumsum(1)]
    seen = wear + NOISE * rng.standard_normal(wear.shape)
    ages, names = np.tile(np.arange(readings), assets), np.repeat(np.arange(assets), readings)
    left = RATE * np.maximum((level - wear[:, -1:]) / factor, 1e-9)[:_SCORED, 0]
    lives = gdtrib(1, rng.random((_LIVES, 1, len(left))), left) / COEFFICIENT
    return wc.Paths(ages, seen.ravel(), names), wc.threshold("fixed", level=level), lives


def loss(quantiles, lives):
    """The mean pinball loss, over the mean life."""
    miss = lives - quantiles[:, : lives.shape[-1]]
    return float(np.maximum(PROBABILITIES * miss, (PROBABILITIES - 1) * miss).mean() / lives.mean())


def forecast(assets, readings, seed):
    paths, limit, lives = fleet(assets, readings, seed)
    start = time.perf_counter()
    quantiles = wc.degradation("auto").fit(paths).forecast(paths, limit).ppf(PROBABILITIES)
    return {"seconds": time.perf_counter() - start, "result": loss(quantiles, lives)}


def read(file):
    start = time.perf_counter()
    paths = wc.read_paths(file)
    return {"seconds": time.perf_counter() - start, "result": float(paths.time @ paths.value)}


def _peak_memory():
    status = Path("/proc/self/status")
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", status.read_text())[1]) if status.exists() else 0


if __name__ == "__main__":
    for line in sys.stdin:
        job, *arguments = json.loads(line)
        answer = {"forecast": forecast, "read": read}[job](*arguments)
        print(json.dumps({**answer, "memory": _peak_memory()}), flush=True)
