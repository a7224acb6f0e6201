"""The speed of any installed plugin, on the examples that it gives for the contract checks."""

import contextlib
import inspect
import tempfile
import time
import tomllib
from pathlib import Path

import numpy as np

import wearcast as wc
from benchmarks import Figure, Race, Skip, scale, speed
from benchmarks.cases._examples import example, process_of, with_trend
from wearcast import examples
from wearcast.testing.erosion import _ordinary
from wearcast.testing.indicator import _record

_PROBABILITIES = np.array([0.05, 0.5, 0.95])
_ONE_BY_ONE = "the same plugin, called for one at a time"


def _readings(model, assets):
    return process_of(model).simulate(np.arange(16.0) / 2, assets, level=1, seed=0)


def _fit(model, size):
    paths = _readings(model, size)
    return Race(lambda: model.fit(paths))


def _forecast(model, size):
    process, paths = model.fit(_readings(model, 15)), _readings(model, size)
    limit = wc.threshold("fixed", level=20)
    return Race(lambda: process.forecast(paths, limit).quantiles())


def _timed(work):
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@speed(size=15, quick=3, plugin="degradation")
def plugin_fit(size, name):
    """A fit to the plugin's own simulation, with 16 readings an asset."""
    return _fit(example("degradation", name), size)


@speed(size=100, quick=2, plugin="degradation")
def plugin_forecast(size, name):
    """Three quantiles an asset from whole histories, as a study forecasts them."""
    return _forecast(example("degradation", name), size)


@speed(size=15, quick=3, plugin="trend")
def trend_fit(size, name):
    """A fit of a gamma process with this trend, with 16 readings an asset."""
    return _fit(with_trend(name), size)


@speed(size=100, quick=2, plugin="trend")
def trend_forecast(size, name):
    """Three quantiles an asset from whole histories, under a gamma process with this trend."""
    return _forecast(with_trend(name), size)


@speed(against=_ONE_BY_ONE, size=1000, quick=2, plugin="degradation")
def plugin_quantiles(size, name):
    """Three quantiles an asset from a known state, to a fixed threshold."""
    process, limit = process_of(example("degradation", name)), wc.threshold("fixed", level=10)
    level, count = np.random.default_rng(0).uniform(1, 8, (size, 1)), min(size, 20)

    def quantiles(level):
        return process.remaining_life(limit, age=5, level=level).ppf(_PROBABILITIES)

    return Race(
        lambda: quantiles(level),
        lambda: [quantiles(one) for one in level[:count, 0]],
        rtol=0.2,  # a life may be known by simulation alone
        share=count / size,
    )


@speed(against=_ONE_BY_ONE, size=100_000, quick=10, plugin="erosion")
def plugin_rate(size, name):
    """The loss rate on many conditions near the typical, with their validation."""
    model = example("erosion", name)
    if not (model.gives_rate or isinstance(model, wc.DamageModel)):
        raise Skip(f"{name} sets a limit, and gives no rate")
    typical, known = _ordinary(model), model.conditions()
    shrink, count = np.random.default_rng(0).uniform(0, 0.02, size), min(size, 200)
    conditions = {
        key: value - shrink * min(abs(value), value - max(known[key].gt, known[key].ge))
        for key, value in typical.items()
    }
    rows = [{key: values[i] for key, values in conditions.items()} for i in range(count)]
    return Race(
        lambda: model.rate(conditions).per_year,
        lambda: [model.rate(row).per_year for row in rows],
        rtol=1e-6,
        share=count / size,
    )


@speed(against=_ONE_BY_ONE, size=1000, quick=2, plugin="threshold")
def plugin_threshold(size, name):
    """Three quantiles an asset of the life of a gamma process to this threshold."""
    limit = example("threshold", name)
    middle = float(limit.ppf(0.5))
    way, sign = abs(middle) / 2 or 1.0, -1 if limit.direction == "falling" else 1
    process = wc.degradation("gamma").with_params(coefficient=2, rate=20 / way)
    level = middle - sign * way * np.random.default_rng(0).uniform(0.5, 1, (size, 1))
    count = min(size, 20)

    def quantiles(level):
        return process.remaining_life(limit, level=level).ppf(_PROBABILITIES)

    return Race(
        lambda: quantiles(level),
        lambda: [quantiles(one) for one in level[:count, 0]],
        rtol=1e-5,
        share=count / size,
    )


@scale(plugin="policy")
def plugin_policy(quick, name, seconds):
    """The search for the options left open, and one evaluation of the best policy."""
    policy = example("policy", name)
    terms = dict(policy.example_terms()) or {
        "process": wc.degradation("gamma").with_params(coefficient=2, rate=2),
        "threshold": wc.threshold("fixed", level=10),
    }
    costs = wc.Costs(inspection=0.1, preventive=1, corrective=5, downtime=2)
    terms = {"costs": costs, **({"draws": 100} if quick else {}), **terms}
    process = terms.pop("process", None)
    if policy.open_options():
        best, taken = _timed(lambda: policy.optimize(process, **terms))
        policy = best.policy
        yield Figure("time to optimize", taken, unit="s")
    found, taken = _timed(lambda: policy.evaluate(process, **terms))
    yield Figure("time to evaluate", 1e3 * taken, unit="ms")
    yield Figure("cost rate", found.cost_rate)
    yield Figure("share of lives that end in failure", 100 * found.risk, unit="%")


@speed(size=1, quick=1, grows=False, plugin="indicator")
def plugin_indicator(size, name):
    """A fit to sixty simulated days of an eroding choke."""
    indicator = example("indicator", name)
    record = _record(indicator)
    return Race(lambda: indicator.fit(record))


@scale(plugin="study")
def plugin_study(quick, name, seconds):
    """The kind's first example: read and computed, then again with its run file and report."""
    study, kind = _study(name), wc.Registry.current().find("study", name).plugin
    # As in the contract checks, an example's files lie beside its class.
    with tempfile.TemporaryDirectory() as out, contextlib.chdir(Path(inspect.getfile(kind)).parent):
        _, taken = _timed(lambda: wc.run(study))
        yield Figure("time to compute, with first imports", taken, unit="s")
        run, taken = _timed(lambda: wc.run(study, out, report=not quick))
        yield Figure("time to compute, store and report", taken, unit="s")
        yield Figure("size of the run file", run.path.stat().st_size / 1e3, unit="kB")


def _study(kind):
    """Its own example, or else the demo of that kind."""
    own = wc.Registry.current().find("study", kind).plugin.examples[0]
    if not own:
        for name in examples.names():
            file = Path(examples.__file__).parent / name / f"{name}.toml"
            if tomllib.loads(file.read_text("utf-8"))["kind"] == kind:
                return file
    return {**own, "kind": kind}
