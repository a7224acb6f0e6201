"""What a degradation model and its process promise."""

import json
import pickle
from typing import Any

import numpy as np

from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.interfaces.threshold import Threshold
from wearcast.store.record import plain
from wearcast.testing.contract import require, require_refusal

_PROBABILITIES = np.array([0.05, 0.5, 0.95])


class _Between(Threshold):
    """A failure level that is uniform between two bounds, which may be equal."""

    name = "between"
    low: float
    high: float

    def cdf(self, level: Any) -> Any:
        if self.low == self.high:
            return np.asarray(np.asarray(level) >= self.low, dtype=np.float64)
        return np.clip((np.asarray(level) - self.low) / (self.high - self.low), 0, 1)

    def ppf(self, probability: Any) -> Any:
        return self.low + (self.high - self.low) * np.asarray(probability)


def _example(model: DegradationModel) -> Process:
    return model.with_params(**model.example_params())


def _at(level: float) -> Threshold:
    return _Between(low=level, high=level)


def check_parameters_survive_a_run_file(model: DegradationModel) -> None:
    process = _example(model)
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
    process = _example(model)
    life = process.remaining_life(_at(6), age=1, level=1)
    require([life.cdf(0) == 0, life.sf(0) == 1], "a working asset must have cdf(0) = 0, sf(0) = 1")
    for name in ("cdf", "sf", "pdf", "hazard"):
        values = getattr(life, name)([0, 1e-9, 5, 1e9, np.inf])
        require(values >= 0, f"{name} must never be negative or NaN, from time 0 to infinity")
    failed = process.remaining_life(_at(6), age=1, level=[6, 7])
    require([failed.cdf(0) == 1, failed.ppf(0.5) == 0], "a distance of 0 must give a life of 0")


def check_cdf_rises_and_quantiles_invert_it(model: DegradationModel) -> None:
    for threshold in (_at(6), _Between(low=4, high=8)):
        life = _example(model).remaining_life(threshold, age=1, level=1)
        times = np.linspace(0, 30, 31)
        cdf = life.cdf(times)
        require((np.diff(cdf) >= -1e-7).all() and cdf.max() <= 1, "cdf must rise, and stay below 1")
        require(np.abs(cdf + life.sf(times) - 1) < 1e-6, "sf must be 1 - cdf")
        require(
            np.abs(life.cdf(life.ppf(_PROBABILITIES)) - _PROBABILITIES) < 2e-3,
            "cdf(ppf(p)) must be p",
        )


def check_a_fleet_is_one_call(model: DegradationModel) -> None:
    process, ages, levels = _example(model), np.array([1.0, 2, 3]), np.array([1.0, 2, 3.5])
    times = np.array([[2.0], [5.0]])
    for array in (ages, levels, times):
        array.flags.writeable = False
    together = process.remaining_life(_at(6), age=ages, level=levels).cdf(times)
    require(together.shape == (2, 3), "times must broadcast against ages and levels")
    alone = process.remaining_life(_at(6), age=ages[1], level=levels[1]).cdf(times[:, 0])
    require(np.abs(together[:, 1] - alone) < 1e-6, "an asset's life must not depend on the others")


def check_simulation_follows_its_seed(model: DegradationModel) -> None:
    process, times = _example(model), np.arange(11.0)
    one, same, other = (process.simulate(times, 20, level=1, seed=s).value for s in (1, 1, 2))
    require(one == same, "draw only from the `rng` that is passed in")
    require((one != other).any(), "another seed must give other paths")


def check_simulation_agrees_with_the_life(model: DegradationModel) -> None:
    process, draws = _example(model), 2000
    quantiles = process.remaining_life(_at(6), age=1, level=1).ppf(_PROBABILITIES)
    require(
        np.isfinite(quantiles), "with example_params, the level must rise by about 1 a unit time"
    )
    elapsed = np.union1d(np.linspace(0, quantiles[-1], 400), quantiles)
    ages = np.broadcast_to(1 + elapsed, (draws, len(elapsed)))
    wear = process.advance(ages, np.ones(draws), np.random.default_rng(0))
    require(wear.shape == ages.shape and not wear[:, 0].any(), "advance must start each path at 0")
    crossed = np.maximum.accumulate(wear, axis=1)[:, np.searchsorted(elapsed, quantiles)] >= 5
    require(
        np.abs(crossed.mean(axis=0) - _PROBABILITIES) < 0.05,
        f"5, 50 and 95 % of the paths from `advance` should have failed by the quantiles from "
        f"`passage`, but {np.round(100 * crossed.mean(axis=0), 1).tolist()} % had",
    )


def check_fit_finds_the_process(model: DegradationModel) -> None:
    truth = _example(model)
    paths = truth.simulate(np.arange(11.0), 60, level=1, seed=0)
    before = paths.value.copy()
    fitted = model.fit(paths)
    require(paths.value == before, "fit must not change the readings")
    found, true = (p.remaining_life(_at(6), age=1, level=1).ppf(0.5) for p in (fitted, truth))
    require(
        abs(found / true - 1) < 0.25,
        f"fitted to its own simulation, the median life is {found:.3g}, not about {true:.3g}",
    )
    forecast = fitted.forecast(paths.select((paths.owner < 3) & (paths.time <= 3)), _at(9))
    require(forecast.shape == (3,), "forecast must give one life for each asset")
    if "<locals>" not in type(model).__qualname__ + type(fitted).__qualname__:
        copy = pickle.loads(pickle.dumps(fitted))
        require(plain(copy.params) == plain(fitted.params), "a fitted process must pickle")
