"""What a degradation model's process promises. The promises of its fit are in `fitting`."""

import json

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.degradation.base import DegradationModel
from wearcast.store.record import plain
from wearcast.testing.contract import SURE, generator, require, require_refusal
from wearcast.testing.example import example

_PROBABILITIES = np.array([0.05, 0.5, 0.95])
#: Ways through the same 4 units of time. The first is the one that the others are held to.
_GRIDS = {
    "128 equal steps": np.linspace(0, 4, 129),
    "8 equal steps": np.linspace(0, 4, 9),
    "24 growing steps": 4 * np.linspace(0, 1, 25) ** 2,
}
#: How far the steps may move the wear's mean, and its scatter. Euler's method stays within these.
_MEAN_BY_STEP, _SCATTER_BY_STEP = 0.12, 0.2


def check_parameters_survive_a_run_file(model: DegradationModel) -> None:
    process, _ = example(model)
    stored = json.loads(json.dumps(plain(process.params)))
    require(
        plain(model.with_params(**stored).params) == stored,
        "with_params(**process.params) must give the same process, also by way of JSON",
    )
    require_refusal(
        lambda: model.with_params(**stored, no_such_parameter=1),
        "with_params must refuse an unknown parameter with InputError",
    )


def check_life_has_the_right_limits(model: DegradationModel) -> None:
    process, scale = example(model)
    life = scale.life(process)
    require([life.cdf(0) == 0, life.sf(0) == 1], "a working asset must have cdf(0) = 0, sf(0) = 1")
    for name in ("cdf", "sf", "pdf", "hazard"):
        values = getattr(life, name)([0, 1e-9, 5, 1e9, np.inf])
        require(values >= 0, f"{name} must never be negative or NaN, from time 0 to infinity")
    failed = process.remaining_life(scale.threshold(6), age=1, level=scale.level([6, 7]))
    require([failed.cdf(0) == 1, failed.ppf(0.5) == 0], "a distance of 0 must give a life of 0")


def check_cdf_rises_and_quantiles_invert_it(model: DegradationModel) -> None:
    process, scale = example(model)
    for threshold in (scale.threshold(6), scale.threshold(4, 8)):
        life = process.remaining_life(threshold, age=1, level=scale.level(1))
        times = np.linspace(0, 30, 31)
        cdf = life.cdf(times)
        require((np.diff(cdf) >= -1e-7).all() and cdf.max() <= 1, "cdf must rise, and stay below 1")
        require(np.abs(cdf + life.sf(times) - 1) < 1e-6, "sf must be 1 - cdf")
        require(
            np.abs(life.cdf(life.ppf(_PROBABILITIES)) - _PROBABILITIES) < 2e-3,
            "cdf(ppf(p)) must be p",
        )


def check_a_fleet_is_one_call(model: DegradationModel) -> None:
    process, scale = example(model)
    ages, levels, limit = np.array([1.0, 2, 3]), scale.level([1, 2, 3.5]), scale.threshold(6)
    times = np.array([[2.0], [5.0]])
    for array in (ages, levels, times):
        array.flags.writeable = False
    together = process.remaining_life(limit, age=ages, level=levels).cdf(times)
    require(together.shape == (2, 3), "times must broadcast against ages and levels")
    alone = process.remaining_life(limit, age=ages[1], level=levels[1]).cdf(times[:, 0])
    require(np.abs(together[:, 1] - alone) < 1e-6, "an asset's life must not depend on the others")


def check_simulation_follows_its_seed(model: DegradationModel) -> None:
    (process, scale), times = example(model), np.arange(11.0)
    one, same, other = (
        process.simulate(times, 20, level=scale.level(1), seed=seed).value for seed in (1, 1, 2)
    )
    require(one == same, "draw only from the `rng` that is passed in")
    require((one != other).any(), "another seed must give other paths")


def check_simulation_agrees_with_the_life(model: DegradationModel) -> None:
    (process, scale), draws = example(model), 4000
    quantiles = scale.life(process).ppf(_PROBABILITIES)
    require(
        np.isfinite(quantiles), "with example_params, the level must move by about 1 a unit time"
    )
    elapsed = np.union1d(np.linspace(0, quantiles[-1], 400), quantiles)
    ages = np.broadcast_to(1 + elapsed, (draws, len(elapsed)))
    wear = process.advance(ages, scale.level(np.ones(draws)), generator())
    require(wear.shape == ages.shape and not wear[:, 0].any(), "advance must start each path at 0")
    crossed = np.maximum.accumulate(wear, axis=1)[:, np.searchsorted(elapsed, quantiles)] >= 5
    require(
        np.abs(crossed.mean(axis=0) - _PROBABILITIES) < [0.05, 0.07, 0.05],
        f"5, 50 and 95 % of the paths from `advance` should have failed by the quantiles from "
        f"`passage`, but {np.round(100 * crossed.mean(axis=0), 1).tolist()} % had",
    )


def check_wear_does_not_depend_on_the_steps(model: DegradationModel) -> None:
    (process, scale), draws, rng = example(model), 4000, generator()
    wear = {}
    for name, grid in _GRIDS.items():
        ages = np.broadcast_to(1 + grid, (draws, len(grid)))
        wear[name] = process.advance(ages, scale.level(np.ones(draws)), rng)[:, -1]
    (usual, fine), *others = wear.items()
    require(~np.isnan(list(wear.values())), "advance must not give NaN: wear without bound is inf")
    low, high = np.quantile(np.clip(fine, -30, 30), [0.01, 0.99])  # tails are too noisy to compare
    reach = max(high - low, 1)
    for name, coarse in others:
        one, other = (np.clip(values, low - reach, high + reach) for values in (fine, coarse))
        apart = [np.abs(values - values.mean()) for values in (one, other)]
        for what, pair, allowed in (
            ("mean", [one, other], _MEAN_BY_STEP * abs(one.mean())),
            ("scatter", apart, _SCATTER_BY_STEP * apart[0].mean() + 1e-3),
        ):
            require(
                _surely_apart(*pair) <= allowed,
                f"over 4 units of time, the wear's {what} is {pair[0].mean():.3g} in {usual}, but "
                f"{pair[1].mean():.3g} in {name}. In `advance`, use each step's own length: a "
                "mean and a variance grow in proportion to it, and a standard deviation with its "
                "root. Draw an asset's own rate once for its whole path",
            )


def _surely_apart(one: Array, other: Array) -> float:
    """The difference of two means, less what sampling could explain."""
    error = np.sqrt(one.var() / len(one) + other.var() / len(other))
    return float(abs(one.mean() - other.mean()) - SURE * error)
