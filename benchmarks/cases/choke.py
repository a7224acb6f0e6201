"""The health indicators of a choke."""

import time
import tracemalloc

import numpy as np

import wearcast as wc
from benchmarks import Figure, Race, accuracy, quality, speed
from benchmarks.cases._chokes import SIX, eroding, published_levels, record
from wearcast_kernels import design


@speed(against="a NumPy lstsq loop", size=1000, quick=8, target=30, aim=100)
def choke_selection(size):
    """Algorithm 1 on 288 readings: six candidates, each fitted to 1,000 random subsets.

    The baseline is handed the draws, so that both sides give the same errors. Ours makes its own.
    """
    columns, indicator = record(), wc.indicator("opening-adjusted", orders=SIX, repeats=size)
    draws = design.draws(288, kept=216, repeats=size, seed=indicator.seed)

    def baseline():
        errors = []
        for p, q in SIX:
            levels = np.column_stack([published_levels(columns, p, q), columns["deviation"]])
            thetas = []
            for rows in draws:
                kept = levels[rows]
                steps = kept[1:] - kept[:-1]
                thetas.append(np.linalg.lstsq(steps[:, :-1], steps[:, -1])[0])
            whole = np.diff(levels, axis=0)
            errors.append(np.linalg.norm(whole[:, -1] - thetas @ whole[:, :-1].T, axis=1).mean())
        return errors

    return Race(lambda: [row["error"] for row in indicator.fit(columns).comparison], baseline)


@accuracy()
def choke_long_record(quick):
    """A fit of the default candidates to a million readings, with today's level."""
    indicator = wc.indicator("opening-adjusted", repeats=8 if quick else 1000)

    def seconds(readings):
        columns, start = record(readings), time.process_time()
        assert np.isfinite(indicator.fit(columns).level)
        return time.process_time() - start

    size = 2000 if quick else 1_000_000
    seconds(100)  # imports
    tracemalloc.start()
    small, large = seconds(size // 10), seconds(size)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    yield Figure("peak memory, the record included", peak / 1e6, at_most=1000, unit="MB")
    yield Figure("time, over that for a tenth of the readings", large / small, at_most=15)


@quality()
def choke_model_choice(quick):
    """How often the true orders (1, 1) are chosen from the paper's six candidates."""
    records = [record(seed=seed) for seed in range(3 if quick else 300)]
    for rule, least in (("simplest", 0.9), ("least-error", None)):
        indicator = wc.indicator("opening-adjusted", orders=SIX, rule=rule)
        right = np.mean([indicator.fit(columns).orders == (1, 1) for columns in records])
        yield Figure(f"share of records, by the rule {rule}", right, at_least=least)


@quality()
def choke_state_space(quick):
    """The error of the deviation at 26 % opening: the state-space form's over the plain form's."""
    names = ("state-space", "opening-adjusted")
    for noise in (0, 0.5, 2, 5):
        squares = np.zeros(2)
        for seed in range(1 if quick else 50):
            columns = record(noise=noise * 0.5, shock=0.5, seed=seed)
            for i, name in enumerate(names):
                level = wc.indicator(name, orders=[(1, 1)]).fit(columns).at(26)
                squares[i] += np.mean((level - columns["truth"]) ** 2)
        yield Figure(f"noise {noise:g} times a day's shock", np.sqrt(squares[0] / squares[1]))


@quality()
def choke_life_coverage(quick):
    """How often the whole study's 90 % interval holds the remaining life of an eroding choke."""
    for name, changes in {"with": {}, "without": {"valve": {}}}.items():
        shares = []
        for seed in range(1 if quick else 30):
            study, lives = eroding(seed, days=100 if quick else 400)
            model = {"degradation": {"model": "wiener"}} if quick else {}
            results = wc.run(study | changes | model).results
            shares.append([lives < results["assets/q05"], lives > results["assets/q95"]])
        early, late = np.mean(shares, axis=(0, 2))
        yield Figure(f"{name} a vendor's curve: inside", 1 - early - late, at_least=0.85)
        yield Figure(f"{name} a vendor's curve: failed before q05", early, at_most=0.08)
