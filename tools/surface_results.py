"""The part of the public surface that only a call shows: results, their keys, and terms."""

import tempfile
from pathlib import Path

import numpy as np

import wearcast as wc
from wearcast import examples
from wearcast.interfaces.policy.situation import _Terms
from wearcast.interfaces.policy.space import Goal

#: Tables of a summary whose keys come from the data, or from the model that was chosen.
OPEN_TABLES = {
    "assumed",
    "indicator_params",
    "indicator_standard_errors",
    "left_out",
    "life_years",
    "mm_per_year",
    "param_intervals",
    "params",
    "policy",
}


def attributes(item):
    inherited = {*dir(tuple), *dir(Exception)}
    return sorted(name for name in set(dir(item)) - inherited if not name.startswith("_"))


def adjusted():
    rng, time = np.random.default_rng(0), np.arange(100.0)
    record = {"time": time, "opening": rng.uniform(20, 40, 100), "deviation": rng.normal(time)}
    return wc.indicator("opening-adjusted", orders=[(1, 1)]).fit(record)


def results():
    """One of each thing that the public functions return."""
    limit = wc.threshold("fixed", level=10)
    process = wc.degradation("gamma").with_params(coefficient=2, rate=4)
    paths = process.simulate(np.arange(30), assets=4, seed=0)
    policy = wc.policy("age-replacement", age=10)
    terms = {"threshold": limit, "costs": wc.Costs(preventive=1, corrective=5)}
    pipe = wc.erosion("dnv-straight-pipe", diameter=0.1, material="carbon-steel")
    law = wc.erosion("impact-dnv", material="carbon-steel")
    impacts = {"face": ["a"], **{n: [law.conditions()[n].typical] for n in law.required()}}
    return {
        "Backtest": wc.backtest(process, paths, limit),
        "Entry": wc.Registry().entries("threshold")[0],
        "Evaluation": policy.evaluate(process, **terms),
        "HealthState": wc.HealthState([0, 1], [0, 1]),
        "HealthState.track": adjusted().track,
        "Lifetime": process.remaining_life(limit),
        "fit_lifetime": wc.fit_lifetime([1, 2, 3]),
        "OptionError": wc.OptionError("key", "problem"),
        "Paths": paths,
        "Paths.increments": paths.increments,
        "Rate": pipe.rate(velocity=10, sand_rate=1e-3),
        "Situation": policy.situation(process, **terms),
        "wall_loss": wc.wall_loss(law, impacts),
    }


def processes():
    """What every process has, and each model's parameters."""
    shared = None
    for entry in wc.Registry().entries("degradation"):
        plugin = entry.plugin
        for options in plugin.examples if entry.provider == "wearcast" else ():
            model = plugin(**options)
            process = model.with_params(**model.example_params())
            shared = [name for name in shared or attributes(process) if hasattr(process, name)]
            yield f"params {plugin.name}", list(process.params)
            if model.conditions():
                yield f"result Process of {plugin.name}", sorted({"under"} & set(dir(process)))
    yield "result Process", shared


def keys(node, place):
    if isinstance(node, list):
        for item in node:
            yield from keys(item, place)
    elif isinstance(node, dict):
        yield place, list(node)
        for key, inner in node.items():
            if key not in OPEN_TABLES:
                yield from keys(inner, f"{place}.{key}")


def runs():
    """The summary and the result arrays of each shipped example."""
    for name in examples.names():
        with tempfile.TemporaryDirectory() as folder:
            run = wc.run(examples.copy(name, Path(folder))[0])
        yield "result Run", attributes(run)
        yield f"results {run.kind}", [a for a in run.results if not a.startswith("params/")]
        yield from keys(run.summary, f"summary {run.kind}")


def entries():
    for name, item in results().items():
        yield f"result {name}", attributes(item)
    yield "result HealthState of opening-adjusted", sorted({"orders"} & set(dir(adjusted())))
    yield "terms evaluate", list(_Terms.model_fields)
    yield "terms optimize", [*_Terms.model_fields, *Goal.model_fields]
    yield from processes()
    yield from runs()
