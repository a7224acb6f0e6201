"""What a trend promises, with its example's parameters and across the ranges that a fit tries."""

import itertools
from collections.abc import Mapping

import numpy as np

from wearcast.core.arrays import Array
from wearcast.interfaces.trend import Trend
from wearcast.registry.lookup import degradation
from wearcast.testing.contract import knowing, require

_RECORD = 10.0
_AGES, _STEPS = np.array([[0.0], [0.5], [3.0], [7.0]]), np.array([0.1, 1.0, 3.0])
#: Log odds of a share of a parameter's range: its middle, and toward each end.
_PLACES = (0.0, -1.5, 1.5)


def _settings(trend: Trend) -> list[dict[str, float]]:
    tried = [dict(trend.example_params)]
    for places in itertools.islice(itertools.product(_PLACES, repeat=len(trend.parameters)), 81):
        ranges = zip(trend.parameters.items(), places, strict=True)
        tried.append({name: float(one._value(place, _RECORD)) for (name, one), place in ranges})
    return tried


def _gain(trend: Trend, age: Array, elapsed: Array, params: Mapping[str, float]) -> Array:
    age, elapsed = np.broadcast_arrays(np.asarray(age, float), np.asarray(elapsed, float))
    with np.errstate(all="ignore"):
        return np.asarray(trend.gain(age, elapsed, **params), dtype=np.float64)


def _whole(trend: Trend, params: Mapping[str, float]) -> float:
    return float(_gain(trend, np.zeros(1), np.full(1, _RECORD), params)[0])


def _at(params: Mapping[str, float]) -> str:
    return "".join(f", with {name}={value:.3g}" for name, value in params.items())


def check_parameters_are_declared(trend: Trend) -> None:
    require(
        set(trend.example_params) == set(trend.parameters),
        f"example_params must hold a value for each of `parameters`, {list(trend.parameters)}",
    )
    require(
        trend.varying in (None, *trend.parameters), "`varying` must name one of the `parameters`"
    )
    require(not type(trend).model_fields, "a trend has no options: declare them in `parameters`")


def check_broadcasts(trend: Trend) -> None:
    advice = (
        "gain must broadcast its ages, times and parameters, and leave them unchanged: use numpy's "
        "functions, and np.where in the place of `if`"
    )
    first, last = _settings(trend)[0], _settings(trend)[-1]
    both = {name: np.array([first[name], last[name]])[:, None, None] for name in first}
    ages, steps = _AGES.copy(), _STEPS.copy()
    for array in (ages, steps, *both.values()):
        array.flags.writeable = False
    try:
        alone = np.array([_gain(trend, ages, steps, params) for params in (first, last)])
        with np.errstate(all="ignore"):
            together = np.broadcast_to(trend.gain(ages, steps, **both), alone.shape)
    except (TypeError, ValueError) as error:
        require(False, f"{advice} (it raised {type(error).__name__}: {error})")
    require(np.allclose(together, alone, equal_nan=True), advice)


def check_rises(trend: Trend) -> None:
    ages = np.linspace(0, 3 * _RECORD, 61)
    for params in _settings(trend):
        gains, whole = _gain(trend, ages[:-1], np.diff(ages), params), _whole(trend, params)
        require(
            0 < whole < np.inf and (gains >= -1e-12 * whole).all(),
            f"gain must never be negative or NaN, and must rise within the record{_at(params)}. "
            "Mend the formula, or narrow the ranges in `parameters`",
        )


def check_gains_add_up(trend: Trend) -> None:
    for params in _settings(trend):
        first = _gain(trend, _AGES, _STEPS, params)
        both = first + _gain(trend, _AGES + _STEPS, 2 * _STEPS, params)
        slack = 1e-9 * abs(_whole(trend, params))
        require(
            np.allclose(both, _gain(trend, _AGES, 3 * _STEPS, params), 1e-6, slack, equal_nan=True),
            f"the gains of two steps must add up to that of both{_at(params)}. For a curve f, "
            "return f(age + elapsed) - f(age)",
        )


def check_time_for_inverts_gain(trend: Trend) -> None:
    for params in _settings(trend):
        gain = _gain(trend, _AGES, _STEPS, params)
        with np.errstate(all="ignore"):
            time = trend.time_for(np.broadcast_to(_AGES, gain.shape), gain, **params)
        # Where the trend has all but stopped, the time is lost in rounding.
        moves = _gain(trend, _AGES + _STEPS, _STEPS, params) > 1e-6 * _whole(trend, params)
        require(
            np.isclose(_gain(trend, _AGES, time, params), gain, rtol=1e-5, atol=0) | ~moves,
            f"time_for(age, gain(age, elapsed)) must be elapsed{_at(params)}. Mend it, or leave "
            "it out: the framework can find it",
        )


def check_slope_is_the_derivative(trend: Trend) -> None:
    ages, step = np.array([0.37, 1.9, 4.3, 8.7]), 1e-4
    for params in _settings(trend):
        numeric = _gain(trend, ages - step / 2, np.asarray(step), params) / step
        with np.errstate(all="ignore"):
            slope = trend.slope(ages, **params)
        require(
            np.isclose(slope, numeric, 1e-3, 1e-7 * abs(_whole(trend, params)), equal_nan=True),
            f"slope must be the derivative of the trend{_at(params)}. Mend it, or leave it out: "
            "the framework can find it",
        )


def check_suits_any_unit_of_time(trend: Trend) -> None:
    """A trend may rest on one unit, as a season does. So this fails only if there is a cure."""
    params, factor = _settings(trend)[-1], 24.0
    shape = _gain(trend, _AGES, _STEPS, params) / _whole(trend, params)

    def keeps_its_shape(powers: tuple[int, ...]) -> bool:
        scaled = {name: params[name] * factor**p for name, p in zip(params, powers, strict=True)}
        whole = _gain(trend, np.zeros(1), np.full(1, factor * _RECORD), scaled)
        with np.errstate(all="ignore"):
            return np.allclose(_gain(trend, factor * _AGES, factor * _STEPS, scaled) / whole, shape)

    if keeps_its_shape(tuple(one.time_power for one in trend.parameters.values())):
        return
    for powers in itertools.islice(itertools.product((0, 1, -1, 2, -2), repeat=len(params)), 625):
        require(
            not keeps_its_shape(powers),
            "the same readings in hours and in days would get different trends. In `parameters`, "
            f"set time_power to {dict(zip(params, powers, strict=True))}",
        )


def check_a_model_can_fit_it(trend: Trend) -> None:
    params = dict(trend.example_params)
    with knowing(type(trend)).active():
        model, drift = (
            degradation("wiener", trend=trend.name),
            10 / _whole(trend, params),
        )
        truth = model.with_params(drift=drift, volatility=0.1 * drift**0.5, **params)
        fitted = model.fit(truth.simulate(np.linspace(0, _RECORD, 11), 30, seed=0))
        found, true = (
            np.median(one.simulate([0, 2, 5, _RECORD], 200, seed=0).value.reshape(-1, 4), axis=0)
            for one in (fitted, truth)
        )
    require(
        np.abs(found - true) < 0.5,
        f"a fit to readings that follow example_params misses them{_at(params)}. Widen the ranges "
        "in `parameters`, whose times count in lengths of the record, here 10",
    )
