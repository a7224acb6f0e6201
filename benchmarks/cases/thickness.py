"""The thickness study: its forecasts, its schedule against the code's, and a large register."""

import multiprocessing
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import wearcast as wc
from benchmarks import Figure, quality, scale
from benchmarks.cases._register import PROBABILITIES, Plant, errors, scores
from benchmarks.cases.fleet import _peak_memory
from benchmarks.data import find

SEEDS = 20
TINY = {"circuits": 2, "locations": 4}
#: A schedule is judged on the failures within this many years of the last survey.
WINDOW = 20
OTHER_PLANTS = {
    "no nominal wall": Plant(nominal=False),
    "twice the rates and errors": Plant(rate=0.12, error=0.3, offset=0.3),
    "a third of the errors": Plant(error=0.05, offset=0.05, outliers=0),
    "two surveys": Plant(surveys=(12, 20), missing=0),
}


def _assets(columns, **keys):
    run = wc.run({"kind": "thickness", "data": {"table": columns}, **keys})
    return run.tables()["assets"]


def _simulated(plant, seeds, **keys):
    """The work lists of several registers as one, with each location's `true` life."""
    tables = []
    for seed in range(seeds):
        columns, lives = plant.simulate(seed)
        table = _assets(columns, **keys)
        tables.append(table | {"true": np.array([lives[name] for name in table["asset"]])})
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _quantiles(table):
    return np.c_[table["q05"], table["q50"], table["q95"]]


@quality()
def thickness_register(quick):
    """Forecasts and schedules for simulated registers of 240 locations, over 20 seeds."""
    table = _simulated(Plant(**TINY) if quick else Plant(), 1 if quick else SEEDS)
    loss, inside, early = scores(errors(table["true"], _quantiles(table)))
    yield Figure("loss", loss, at_most=0.085, aim=0.066)
    yield Figure("inside the 90 % interval", 100 * inside, at_least=85, at_most=96, unit="%")
    yield Figure("failed before q05", 100 * early, at_most=7, unit="%")
    code = np.repeat(table["code_life"][:, None], 3, axis=1)
    yield Figure("loss of the code life", scores(errors(table["true"], code))[0])
    yield from _schedules(table, WINDOW)


def _schedules(table, window):
    """Each rule picks as many locations as the code, without its cap, makes due in the window."""
    working = (table["status"] == "ok") & (table["true"] > 0)
    true, code = table["true"][working], table["code_life"][working] / 2
    forecast = np.minimum(table["q05"], table["q50"] / 2)[working]
    rules = {"code": code, "forecast": forecast, "recommended": np.minimum(code, forecast)}
    yield Figure("failures in the window", np.sum(true <= window))
    # The code looks at a location by half its life, so it has all with twice the window in hand.
    for share, name in ((1, "inspections"), (0.5, "half as many inspections")):
        budget = round(share * np.sum(code <= window))
        yield Figure(name, budget)
        for rule, due in rules.items():
            left_out = np.argsort(due, kind="stable")[budget:]
            yield Figure(f"{name}: failures missed, {rule}", np.sum(true[left_out] <= window))
    for rule in ("code", "recommended"):
        due = np.minimum(rules[rule], window)
        yield Figure(f"failed before its own date, {rule}", np.sum(true < due))
        yield Figure(f"mean interval, {rule}", due.mean())


@quality()
def thickness_other_plants(quick):
    """The same forecasts with other rates, errors and surveys, over 5 seeds."""
    for name, plant in {"tiny": Plant(**TINY)}.items() if quick else OTHER_PLANTS.items():
        table = _simulated(plant, 1 if quick else 5)
        loss, inside, early = scores(errors(table["true"], _quantiles(table)))
        yield Figure(f"{name}: loss", loss)
        yield Figure(f"{name}: inside the 90 % interval", 100 * inside, at_least=85, unit="%")
        yield Figure(f"{name}: failed before q05", 100 * early, at_most=7, unit="%")


@quality()
def thickness_belts(quick):
    """A backtest on three conveyor belts of 20 positions each (Leadbetter), from every survey.

    Time is in tonnes carried, scaled so that a belt lasts about 1, and counts here as ten years.
    """
    file = find("backtests", "conveyor_belts.csv")
    paths, limit, tables = wc.read_paths(file, asset="asset", time="time", value="value"), 8.27, []
    names, years = np.array(paths.assets)[paths.owner], 10 * paths.time
    belts = np.array([name.partition("/")[0] for name in names])
    ends = {name: _crossing(*paths.of(i), limit) for i, name in enumerate(paths.assets)}
    for belt in np.unique(belts)[: 1 if quick else None]:
        surveys = np.unique(years[belts == belt])
        for now in surveys[2:-1][: 1 if quick else None]:
            known = (belts != belt) & (not quick) | (belts == belt) & (years <= now)
            columns = {"belt": belts, "position": names, "years": years, "loss [mm]": paths.value}
            keys = {"circuit": "belt", "asset": "position", "max_depth": limit, "in_service": ""}
            data = keys | {"table": {key: values[known] for key, values in columns.items()}}
            table = wc.run({"kind": "thickness", "data": data}).tables()["assets"]
            table["true"] = np.array([10 * ends[name] - now for name in table["asset"]])
            table["seen"] = np.full(len(table["true"]), surveys[-1] - now)
            mine = (table["circuit"] == belt) & (table["status"] == "ok") & (table["true"] > 0)
            tables.append({name: values[mine] for name, values in table.items()})
    table = {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}
    ended = np.isfinite(table["true"])
    true, quantiles = table["true"][ended], _quantiles(table)[ended]
    loss, inside, early = scores(errors(true, quantiles))
    code = np.repeat(table["code_life"][ended, None], len(PROBABILITIES), axis=1)
    yield Figure("forecasts of positions that wore out", ended.sum())
    yield Figure("loss", loss)
    yield Figure("loss of the code life", scores(errors(true, code))[0])
    yield Figure("inside the 90 % interval", 100 * inside, unit="%")
    yield Figure("failed before q05", 100 * early, unit="%")
    watched = table["seen"] >= 2
    yield from _schedules({name: values[watched] for name, values in table.items()}, 2)


def _crossing(time, level, limit):
    first = np.argmax(level >= limit)
    return (
        np.interp(limit, level[first - 1 : first + 1], time[first - 1 : first + 1])
        if first
        else np.inf
    )


@scale()
def thickness_large_register(quick):
    """50,000 locations with five surveys, from the file to the report, in a new process."""
    with tempfile.TemporaryDirectory() as folder:
        if quick:
            yield Figure("time", _timed(_written(folder, 1), report=False)[0], unit="s")
            return
        found = []
        for circuits in (1250, 2500):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
                found.append(fresh.submit(_timed, _written(folder, circuits), report=True).result())
    (half, _), (seconds, peak) = found
    yield Figure("CPU time", seconds, unit="s")
    yield Figure("peak memory, whole process", peak / 1e6, at_most=1000, unit="MB")
    yield Figure("time over that for half the locations", seconds / half, at_most=2.3)


def _written(folder, circuits):
    import polars as pl

    plant = Plant(circuits=circuits, surveys=(4, 8, 12, 16, 20), missing=0, nominal=False)
    pl.DataFrame(plant.simulate(0)[0]).write_csv(file := Path(folder) / f"{circuits}.csv")
    return file


def _timed(file, report):
    start = time.process_time()
    wc.run({"kind": "thickness", "data": {"file": str(file)}}, file.parent, report=report)
    return time.process_time() - start, _peak_memory()
