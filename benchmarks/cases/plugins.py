"""The speed of any installed plugin, on the examples that it gives for the contract checks."""

import numpy as np

import wearcast as wc
from benchmarks import Race, Skip, speed
from wearcast.registry.registry import current_registry
from wearcast.testing.erosion import _ordinary

_CHANCES = np.array([0.05, 0.5, 0.95])
_ONE_BY_ONE = "the same plugin, called for one at a time"


def _example(interface, name):
    registry = current_registry()
    kind = next(e.plugin for e in registry.entries(interface) if e.plugin.name == name)
    return registry.create(interface, name, **kind.examples[0])


def _process(name):
    model = _example("degradation", name)
    return model.with_params(**model.example_params())


def _readings(name, assets):
    return _process(name).simulate(np.arange(16.0) / 2, assets, level=1, seed=0)


@speed(size=15, quick=3, plugin="degradation")
def plugin_fit(size, name):
    """A fit to the plugin's own simulation, with 16 readings an asset."""
    model, paths = _example("degradation", name), _readings(name, size)
    return Race(lambda: model.fit(paths))


@speed(size=100, quick=2, plugin="degradation")
def plugin_forecast(size, name):
    """Three quantiles an asset from whole histories, as a study forecasts them."""
    process, paths = _example("degradation", name).fit(_readings(name, 15)), _readings(name, size)
    limit = wc.threshold("fixed", level=20)
    return Race(lambda: process.forecast(paths, limit).ppf(_CHANCES[:, None]))


@speed(against=_ONE_BY_ONE, size=1000, quick=2, plugin="degradation")
def plugin_quantiles(size, name):
    """Three quantiles an asset from a known state, to a fixed threshold."""
    process, limit = _process(name), wc.threshold("fixed", level=10)
    level, count = np.random.default_rng(0).uniform(1, 8, (size, 1)), min(size, 20)

    def quantiles(level):
        return process.remaining_life(limit, age=5, level=level).ppf(_CHANCES)

    return Race(
        lambda: quantiles(level),
        lambda: [quantiles(one) for one in level[:count, 0]],
        rtol=0.2,  # a life may be known by simulation alone
        share=count / size,
    )


@speed(against=_ONE_BY_ONE, size=100_000, quick=10, plugin="erosion")
def plugin_rate(size, name):
    """The loss rate on many conditions near the typical, with their validation."""
    model = _example("erosion", name)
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
