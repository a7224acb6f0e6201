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


def eroding(seed, days=400, threshold=15):
    """A study of a choke that wears as a gamma process, and 200 draws of its true remaining life.

    The valve is opened in steps as the well declines, and its Cv is read with 1 % noise.
    """
    rng, day = np.random.default_rng(seed), np.arange(days)
    settings = 34 + 18 * day / days + rng.normal(0, 4, days)[np.cumsum(rng.random(days) < 0.06)]
    opening = np.round(settings + rng.normal(0, 0.2, days), 1)
    wear = rng.gamma(0.3, 0.02 / 0.3, days).cumsum()
    cv = (1.5 * opening + wear) * rng.normal(1, 0.01, days)
    future = wear[-1] + rng.gamma(0.3, 0.02 / 0.3, (200, 1200)).cumsum(axis=1)
    table = {"day": day, "opening": opening, "cv": cv}
    study = {
        "kind": "choke",
        "data": {"table": table, "time": "day", "opening": "opening", "cv": "cv"},
        "valve": {"curve": {"opening": [0, 100], "cv": [0, 150]}},
        "indicator": {"reference_opening": 45, "repeats": 64},
        "threshold": {"level": threshold},
    }
    return study, np.sum(future < threshold, axis=1) + 0.5
