"""What a health indicator promises."""

import pickle
from typing import Any

import numpy as np

from wearcast.core.errors import InputError
from wearcast.interfaces.indicator.base import HealthIndicator
from wearcast.testing.contract import ContractError, require

_DAYS = 60


def _record(indicator: HealthIndicator) -> dict[str, Any]:
    """Sixty days of an eroding choke, with every column that a choke study can offer."""
    rng, time = np.random.default_rng(0), np.arange(1.0, _DAYS + 1)
    opening = 40 + 8 * np.sin(time / 4) + rng.normal(0, 1, _DAYS)
    deviation = 0.1 * time + rng.normal(0, 0.2, _DAYS)
    cv, drop = opening + deviation, 20e5 * rng.uniform(0.9, 1.1, _DAYS)
    oil = 3e-7 * cv * np.sqrt(drop)
    record = {"time": time, "opening": opening, "deviation": deviation, "cv": cv}
    record |= {"baseline": opening, "test_cv": np.where(time % 10 == 5, cv, np.nan)}
    record |= {"oil": oil, "gas": 100 * oil, "water": 0.2 * oil, "flow": 1.2 * oil}
    record |= {"pressure_drop": drop, "upstream_pressure": drop + 30e5}
    record |= {"temperature": np.full(_DAYS, 340.0)}
    record |= {name: np.asarray(given, float) for name, given in indicator.example_record().items()}
    lacking = [name for name in indicator.needs if name not in record]
    require(not lacking, f"give example_record() with {_DAYS} rows of each of {lacking}")
    return record


def check_gives_a_value_for_each_reading(indicator: HealthIndicator) -> None:
    record = _record(indicator)
    state = indicator.fit(record)
    require(
        np.array_equal(state.time, record["time"][state.rows]),
        "return the record's own times; to leave rows out, mark them in objections",
    )
    require(state.value.shape == state.time.shape, "give one value for each time")
    require(np.isfinite(state.value), "every value must be finite; mark bad rows in objections")
    require(len(state.paths) == len(state.time), "paths must hold every reading")


def check_is_repeatable(indicator: HealthIndicator) -> None:
    record = _record(indicator)
    backwards = {name: column[::-1] for name, column in record.items()}
    require(
        np.array_equal(indicator.fit(record).value, indicator.fit(backwards).value, equal_nan=True),
        "the same record must give the same values: keep no state, and take a seed as an option",
    )


def check_band_holds_the_level(indicator: HealthIndicator) -> None:
    state = indicator.fit(_record(indicator))
    require(
        np.allclose(state.adjusted(state.opening)[0], state.value, equal_nan=True),
        "adjusted(opening) at the reference opening must give `value`",
    )
    for opening in (None, 35.0):
        (low, high), level = state.band(opening), state.at(opening)
        require(low.shape == level.shape == state.time.shape, "at and band need a value a reading")
        require((low <= level) & (level <= high), "the band must hold the level")


def check_short_record_is_answered_or_refused(indicator: HealthIndicator) -> None:
    for rows in (1, 2, 5):
        advice = f"on a record of {rows} rows, give finite values or raise wc.InputError"
        try:
            state = indicator.fit({name: held[:rows] for name, held in _record(indicator).items()})
        except InputError:
            continue
        except Exception as error:
            raise ContractError(f"{advice} (it raised {type(error).__name__})") from error
        require(np.isfinite(state.value), advice)


def check_state_pickles(indicator: HealthIndicator) -> None:
    state = indicator.fit(_record(indicator))
    if "<locals>" not in type(state).__qualname__:
        copy = pickle.loads(pickle.dumps(state))
        require(np.array_equal(copy.at(), state.at(), equal_nan=True), "the state must pickle")
