"""Draws from the posterior of the thinning model, by Markov chain Monte Carlo."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.inference import Screening, note
from wearcast_plugins.degradation.thinning import circuit_moves, fleet_moves
from wearcast_plugins.degradation.thinning.fleet import Prior, Values
from wearcast_plugins.degradation.thinning.state import State

#: The first sweeps only find the gross outliers.
_SETTLING = 5
_LEAST_SPREAD = 0.01  # a single circuit has none, but the parameter must be above 0
#: The sweeps that are discarded and those that are kept; and the same in a large register.
_SWEEPS, _FEWER, _LARGE = (100, 160), (35, 80), 100_000
#: A small register gets more chains, as they then cost next to nothing.
_MOST_CHAINS, _READINGS_AT_ONCE = 24, 10_000


@dataclass(frozen=True)
class Draws:
    """The posterior. `level` and `rate` hold at the last reading, with a row for each asset."""

    fleet: Values
    level: NDArray[np.float32]  # the true level less the reading, in the direction of wear
    rate: NDArray[np.float32]
    screening: Screening


def chains_for(readings: int) -> int:
    return int(np.clip(_READINGS_AT_ONCE // readings, 1, _MOST_CHAINS))


def sample(state: State, prior: Prior | None, tolerance: float) -> Draws:
    """Without a prior, the fleet's parameters stay as they are in `state`."""
    register = state.register
    warm_up, count = _FEWER if len(register.time) > _LARGE else _SWEEPS
    shape = (count, register.chains, len(register.last))
    level, rate = np.empty(shape, np.float32), np.empty(shape, np.float32)
    if prior:
        # Changes start rare: real ones soon raise this, but a large fleet is slow to lower it.
        state.fleet["changes"] = state.fleet["changes"] * prior.events
    fleet, tallies = [], [0.0] * 4
    with np.errstate(all="ignore"):  # a wild proposal may overflow, and is then refused
        for sweep in range(warm_up + count):
            note("fitting", sweep, warm_up + count)
            _sweep(state, prior, sweep)
            if (kept := sweep - warm_up) >= 0:
                level[kept] = state.level - register.level[register.last]
                rate[kept] = state.present_rate()
                fleet.append(state.fleet | (_own_circuits(state) if prior else {}))
                tallies = [
                    a + b for a, b in zip(tallies, _diagnostics(state, tolerance), strict=True)
                ]
    outlier, survey, faster, circuit = (np.mean(tally, axis=0) / count for tally in tallies)
    readings, assets = np.argsort(register.readings), np.argsort(register.assets)
    screening = Screening(
        outlier=outlier[readings],
        offset=register.survey.each(survey)[readings] * ~register.nominal[readings],
        faster=faster[assets],
        circuit_changed=register.block.each(circuit)[assets],
    )
    values = {name: np.ravel([draw[name] for draw in fleet]) for name in state.fleet}
    level, rate = (draws.reshape(-1, len(assets)).T[assets] for draws in (level, rate))
    return Draws(values, level, rate, screening)


def _sweep(state: State, prior: Prior | None, sweep: int) -> None:
    settling = sweep < _SETTLING
    state.move_locations()
    circuit_moves.move_centres(state)
    if sweep % 3:
        circuit_moves.move_bends(state)
    elif prior:
        fleet_moves.move_fluctuation(state, prior)
    error, offset = circuit_moves.draw_errors(state, settling)
    odd = fleet_moves.draw_circuits(state)
    if prior and not settling:
        fleet_moves.draw_fleet(state, prior, odd, error, offset)


def _own_circuits(state: State) -> Values:
    """The rates of this register's circuits, which are better known than those of any circuit."""
    centres = state.register.block.each(state.centre)
    spread = np.maximum(centres.std(axis=1, keepdims=True), _LEAST_SPREAD)
    return {"rate": np.exp(centres.mean(axis=1, keepdims=True)), "circuit_spread": spread}


def _diagnostics(state: State, tolerance: float) -> tuple[Any, ...]:
    return (
        state.readings.wildness > 1,
        np.abs(state.offset) > tolerance,
        state.later > state.rate,
        state.bend != 0,
    )
