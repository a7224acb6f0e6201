"""What a degradation model's fit promises, on fleets that are simulated from its own example.

A fit is judged by the lives that it gives, whatever its parameters are called. It fails only on a
bias that several fleets show beyond doubt, so that a sound plugin passes whatever it draws.
"""

import pickle
from collections.abc import Callable
from typing import Any

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import DegradationModel, Process
from wearcast.life.lifetime import Lifetime
from wearcast.store.record import plain
from wearcast.testing import contract
from wearcast.testing.contract import generator, require
from wearcast.testing.example import Scale, example

_AGES, _ASSETS = np.arange(11.0), 80
_SIMULATED, _FITTED = 30, 5  # fleets; the most typical ones are fitted
_DECILES = np.linspace(0.1, 0.9, 9)
#: The errors that are allowed, as logarithms: in the speed of wear, and in the scatter of lives.
#: Tuned: sound fits, by moments or by approximations, stay within half of these.
_SPEED, _SCATTER = np.log(1.08), np.log(1.5)
#: The same for fewer readings of the same paths, against the fit to all of them.
_SPEED_BY_SPACING, _SCATTER_BY_SPACING = np.log(1.2), np.log(1.3)
_SPACINGS = ([0, 1, 2, 3, 8, 9, 10], [0, 3, 6, 9])
#: A scatter of the logarithm of life that is too slight to count, if added and if left out.
_SLIGHT_ADDED, _SLIGHT_LEFT_OUT = 0.02, 0.002
_ROUGHNESS = np.log(2.5)  # by which the fit's simulated readings may be too smooth


class _Trial:
    """A model's example, typical fleets of it, and their fits, which several checks share."""

    def __init__(self, model: DegradationModel) -> None:
        self.model, self.seed = model, contract.SEED
        self.truth, self.scale = example(model)
        rng, start = generator(), self.scale.level(1)
        fleets = [
            self.truth.simulate(_AGES, _ASSETS, level=start, seed=int(seed))
            for seed in rng.integers(2**31, size=_SIMULATED)
        ]
        # A fleet that happens to be fast or wide would pass for a fault of the fit.
        traits = np.array([_traits(fleet) for fleet in fleets])
        oddness = (((traits - traits.mean(0)) / (traits.std(0) + 1e-12)) ** 2).sum(1)
        self.fleets = [fleets[i] for i in np.argsort(oddness)[:_FITTED]]
        self.true_lives = _measured(self.scale.life(self.truth))
        self._fits: dict[int, Process] = {}
        self._lives: dict[int, Array] = {}

    def fit(self, fleet: int = 0) -> Process:
        if fleet not in self._fits:
            before = self.fleets[fleet].value.copy()
            self._fits[fleet] = self.model.fit(self.fleets[fleet])
            require(self.fleets[fleet].value == before, "fit must not change the readings")
            require(isinstance(self._fits[fleet], Process), "fit must return a wc.Process")
        return self._fits[fleet]

    def lives(self, fleet: int = 0) -> Array:
        """Those of the fit to this fleet, measured."""
        if fleet not in self._lives:
            self._lives[fleet] = _measured(self.scale.life(self.fit(fleet)))
        return self._lives[fleet]


_latest: list[_Trial] = []


def _trial(model: DegradationModel) -> _Trial:
    for trial in _latest:
        same = type(trial.model) is type(model) and trial.model.as_table() == model.as_table()
        if same and trial.seed == contract.SEED:
            return trial
    _latest[:] = [trial := _Trial(model)]
    return trial


def _traits(fleet: Paths) -> list[float]:
    wear = fleet.latest()[1] - fleet.first()[1]
    middle = np.arcsinh(np.diff(fleet.value[np.isin(fleet.time, (0, 5))])[::2])
    return [np.arcsinh(wear).mean(), wear.mean(), np.arcsinh(wear).std(), middle.mean()]


def _measured(life: Lifetime) -> Array:
    """The mean and the scatter of the logarithm of life."""
    logs = np.log(np.clip(life.ppf(_DECILES).ravel(), 1e-9, 1e9))
    return np.array([logs.mean(), logs.std()])


def _errors(found: Array, true: Array) -> Array:
    """The logarithms of two ratios between measured lives: of their length and their scatter."""
    slight = _SLIGHT_ADDED if found[1] > true[1] else _SLIGHT_LEFT_OUT
    return np.array([found[0] - true[0], np.log((found[1] + slight) / (true[1] + slight))])


def _roughness(paths: Paths) -> float:
    """The logarithm of how much an asset's successive steps differ."""
    bends = np.diff(paths.value.reshape(-1, len(_AGES)), n=2)
    return float(np.log(np.abs(np.arcsinh(bends)).mean() + _SLIGHT_ADDED))


def _bias(error: Callable[[int], float], allowed: float) -> float:
    """The mean error over the fleets if it surely passes what is allowed, or else 0."""
    errors = [error(0)]
    if abs(errors[0]) < allowed * 0.7:
        return 0.0
    errors += [error(fleet) for fleet in range(1, _FITTED)]
    mean, margin = np.mean(errors), 2 * np.std(errors, ddof=1) / np.sqrt(_FITTED)
    return 0.0 if abs(mean) - margin <= allowed else float(mean)


def _times(log: float, more: str, less: str) -> str:
    if abs(log) < np.log(2):
        return f"{abs(np.expm1(log)) * 100:.0f} % {more if log > 0 else less}"
    return f"{np.exp(abs(log)):.3g} times {more if log > 0 else less}"


def check_fit_finds_the_process(model: DegradationModel) -> None:
    trial = _trial(model)
    true = trial.true_lives[0]
    # Where wear speeds up, an error in its speed shows less in the life.
    doubling = true - _measured(trial.scale.life(trial.truth, until=3.5))[0]
    allowed = _SPEED * np.clip(doubling / np.log(2), 0.5, 1)
    bias = _bias(lambda fleet: trial.lives(fleet)[0] - true, allowed)
    require(
        not bias,
        f"fitted to its own simulation, lives are {_times(bias, 'too long', 'too short')}. Check "
        "the estimate of the speed of wear, and that `advance` gives each parameter the meaning "
        "that `fit` does",
    )
    paths, fitted = trial.fleets[0], trial.fit()
    young = paths.select((paths.owner < 3) & (paths.time <= 3))
    forecast = fitted.forecast(young, trial.scale.threshold(9))
    require(forecast.shape == (3,), "forecast must give one life for each asset")
    if "<locals>" not in type(model).__qualname__ + type(fitted).__qualname__:
        copy = pickle.loads(pickle.dumps(fitted))
        require(plain(copy.params) == plain(fitted.params), "a fitted process must pickle")


def check_fit_finds_the_scatter(model: DegradationModel) -> None:
    trial = _trial(model)
    bias = _bias(lambda fleet: _errors(trial.lives(fleet), trial.true_lives)[1], _SCATTER)
    wrong = _times(bias, "too wide", "too narrow")
    require(
        not bias,
        f"fitted to its own simulation, the range of lives is {wrong}. "
        "Check the estimate of the variance: its unit, a missing root or square, and that it is "
        "the variance of the wear, not that of its mean",
    )

    # The differences between assets may hide a fault in the steps, or in the measurement error.
    def smoother(fleet: int) -> float:
        again = trial.fit(fleet).simulate(_AGES, _ASSETS, level=trial.scale.level(1), seed=fleet)
        return min(_roughness(again) - _roughness(trial.fleets[fleet]), 0)

    bias = _bias(smoother, _ROUGHNESS)
    require(
        not bias,
        f"readings simulated from the fit are {_times(bias, 'rougher', 'smoother')} than those "
        "that it was fitted to. Check the estimate of the variance of a step, and of any noise",
    )


def check_fit_uses_the_time_between_readings(model: DegradationModel) -> None:
    trial = _trial(model)
    for ages in _SPACINGS:
        errors: dict[int, Array] = {}

        def error(fleet: int, ages: Any = ages, errors: Any = errors) -> Any:
            if fleet not in errors:
                paths = trial.fleets[fleet]
                sparse = model.fit(paths.select(np.isin(paths.time, ages)))
                errors[fleet] = _errors(_measured(trial.scale.life(sparse)), trial.lives(fleet))
            return errors[fleet]

        try:
            speed = _bias(lambda fleet: error(fleet)[0], _SPEED_BY_SPACING)
            scatter = speed or _bias(lambda fleet: error(fleet)[1], _SCATTER_BY_SPACING)
        except InputError:  # a model may need more readings, or even ones, if it says so
            continue
        change = f"the range of lives is {_times(scatter, 'wider', 'narrower')}"
        change = f"lives are {_times(speed, 'longer', 'shorter')}" if speed else change
        require(
            not scatter,
            f"from the readings at ages {ages} alone, {change} than from all those at 0 to 10. "
            "In `fit`, weigh each change by its own duration, `steps.end - steps.start` with "
            "`steps = paths.increments`, in the variance as well as in the mean",
        )


def check_fit_follows_the_direction(model: DegradationModel) -> None:
    trial = _trial(model)
    own, paths = trial.scale.direction, trial.fleets[0]
    advice = (
        "Give the process the `direction` in which the readings move, and count the wear in "
        "`advance` in that direction; or refuse such readings with wc.InputError"
    )
    found = trial.fit().direction
    require(found in (None, own), f"fitted to {own} readings, the process is {found}. {advice}")
    if getattr(model, "direction", None):  # an option has settled it
        return
    paths = paths.select(paths.owner < _ASSETS // 4)
    mirror = paths.value.max() + 1
    other = Scale("falling", mirror - 1) if own == "rising" else Scale("rising")
    mirrored = mirror - paths.value if own == "rising" else trial.scale.level(paths.value)
    what = f"fitted to {other.direction} readings"
    try:
        fitted = model.toward(other.direction).fit(paths.replace(value=mirrored))
        longer = _measured(other.life(fitted))[0] - trial.lives()[0]
    except Exception:  # a model may be for one direction alone, if it gives no answer for the other
        return
    require(fitted.direction != own, f"{what}, the process is still {own}. {advice}")
    # Loosely, since the mirror image of a curved process need not be one of its kind.
    require(
        abs(longer) < np.log(4),
        f"{what}, the process does not reach a threshold on their side when they do. {advice}",
    )


def check_forecast_keeps_the_scatter(model: DegradationModel) -> None:
    """An asset with no history tells nothing new, so its forecast is no narrower than its life."""
    trial = _trial(model)
    paths, fitted, limit = trial.fleets[0], trial.fit(), trial.scale.threshold(6)
    if type(fitted).forecast is Process.forecast:
        return
    new = paths.select(slice(0, 1))
    unseen = new.replace(value=trial.scale.level([1.001]))
    try:
        forecast = _measured(fitted.forecast(unseen, limit))
    except InputError:
        return
    error = _errors(forecast, _measured(trial.scale.life(fitted, age=0)))[1]
    require(
        error > -np.log(2),
        f"for a new asset, `forecast` is {_times(error, 'wider', 'narrower')} than "
        "`remaining_life`. It must hold the scatter of the wear as well as that of the parameters",
    )
