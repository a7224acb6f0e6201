"""Simulated records like that of Liu and Vatn (2022): f = -4.63 h and g = 0.24 - 0.006 h."""

import numpy as np

SIX = [(p, q) for p in (1, 2) for q in (0, 1, 2)]


def deviation(time, opening):
    return -4.63 * opening + time * (0.24 - 0.006 * opening)


def record(readings=288, *, shock=0.5, noise=0.0, seed=0):
    """Uneven days, at openings from 20 to 32. `truth` is the deviation at 26 %, without noise."""
    rng = np.random.default_rng(seed)
    gaps = rng.geometric(288 / 413, readings)
    time = np.cumsum(gaps, dtype=float) - gaps[0]
    opening = 20 + np.abs((18 + np.cumsum(rng.normal(0, 1.5, readings))) % 24 - 12)
    shocks = np.cumsum(rng.normal(0, shock, readings) * np.sqrt(gaps))
    reading = deviation(time, opening) + shocks + rng.normal(0, noise, readings)
    truth = deviation(time, 26) + shocks
    return {"time": time, "opening": opening, "deviation": reading, "truth": truth}


def published_levels(columns, p, q):
    """The terms whose differences are the paper's matrix U, a reading in each row."""
    time, opening = columns["time"][:, None], columns["opening"][:, None]
    return np.hstack(
        [opening ** np.arange(1, p + 1), (time - time[0]) * opening ** np.arange(q + 1)]
    )
