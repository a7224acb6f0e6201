"""The sampler's moves for each circuit: its rates together, a change of them all, and offsets.

An offset looks much like a change in every rate. So a move of the rates takes the offsets along,
by as much as keeps each survey's mean reading explained.
"""

from typing import Any

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation.thinning.fleet import (
    BAD_OFFSET,
    CHANGE_SPREAD,
    LEAST_OUTLIER,
    SPREAD_OF_SPREADS,
    log_normal,
)
from wearcast_plugins.degradation.thinning.state import State

#: How near a proposed bend is to the suggested one: its log factor's sd, and its share of the span.
_NEAR_BEND, _NEAR_TIME = 0.3, 0.15


def move_centres(state: State) -> None:
    """A block's rates together: by one factor, by about one amount, or further apart."""
    register, fleet, block = state.register, state.fleet, state.register.block
    what, step = state.rng.random(state.centre.shape), _steps(state)
    # Mostly by one amount, since that is what offsets can mimic.
    shift, stretch = step * (what < 0.85), -step * (what > 0.25)
    away, wide = state.centre - np.log(fleet["rate"]), np.log(state.spread / fleet["spread"])
    prior = log_normal(away + shift, fleet["circuit_spread"]) - log_normal(
        away, fleet["circuit_spread"]
    )
    prior += log_normal(wide + stretch, SPREAD_OF_SPREADS) - log_normal(wide, SPREAD_OF_SPREADS)
    before = np.log(state.rate) - block.each(state.centre)
    after, spread = before * block.each(np.exp(stretch)), state.spread * np.exp(stretch)
    ratio = np.add(*state.rate_densities(after, spread))
    ratio /= np.add(*state.rate_densities(before, state.spread))
    prior += block.sum(np.log(ratio)) + block.counts * stretch  # with the Jacobian
    factor = np.exp(block.each(shift) + after - before)

    taken = _with_offsets(state, state.readings.gain * register.location.each(factor), prior)
    state.centre += shift * taken
    np.copyto(state.spread, spread, where=taken)
    factor = np.where(block.each(taken), factor, 1)
    state.rate *= factor
    state.later *= factor


def move_bends(state: State) -> None:
    """A change of pace for a whole block: a new one, none, or one near the present one.

    Half the new ones come from the prior, and half from near what the last readings suggest. The
    rates go along, by a random part of what would keep the pace before the bend.
    """
    register, fleet, rng, shape = state.register, state.fleet, state.rng, state.bend.shape
    what, bent, (seen, seen_at) = rng.random(shape), state.bend != 0, state.suggested_bend
    normal, uniform = rng.standard_normal(shape), rng.random(shape)
    kinds = [what < 0.15, what < 0.3, what < 0.6]
    bend = np.select(
        kinds,
        [CHANGE_SPREAD * normal, seen + _NEAR_BEND * normal, 0],
        state.bend + bent * _steps(state),
    )
    near = seen_at + _NEAR_TIME * (uniform - 0.5)
    at = np.select(kinds, [uniform, near, uniform], state.bent_at + 0.3 * _steps(state)) % 1

    def weight(size: Any, time: Any) -> Any:
        """The log of a bend's prior odds over the density with which it is proposed."""
        usual = np.exp(log_normal(size, CHANGE_SPREAD))
        close = np.abs((time - seen_at + 0.5) % 1 - 0.5) <= _NEAR_TIME / 2
        proposed = (usual + close / _NEAR_TIME * np.exp(log_normal(size - seen, _NEAR_BEND))) / 2
        odds = fleet["circuit_changes"] * register.block_span
        return (size != 0) * np.log(odds * usual / proposed + 1e-300)

    def each(values: Any) -> Any:
        return values.take(register.reading_block, axis=1)

    afresh = weight(bend, at) - weight(state.bend, state.bent_at)
    nearby = log_normal(bend, CHANGE_SPREAD) - log_normal(state.bend, CHANGE_SPREAD)
    evening, away = state.evening(bend, at), state.centre - np.log(fleet["rate"])
    shift = rng.random(shape) * np.log(state.evening(state.bend, state.bent_at) / evening)
    prior = np.where(kinds[-1], afresh, nearby) + log_normal(away + shift, fleet["circuit_spread"])
    prior -= log_normal(away, fleet["circuit_spread"])

    since = np.maximum(register.time - each(at * register.block_span), 0)
    clock = each(evening) * (register.time + each(np.expm1(bend)) * since)
    gain = state.readings.gain * each(np.exp(shift))
    gain[:, 1:] *= np.diff(clock) / np.diff(state.clock)
    gain[:, register.first] = 0
    taken = _with_offsets(state, gain, prior)
    np.copyto(state.bend, bend, where=taken)
    np.copyto(state.bent_at, at, where=taken)
    np.copyto(state.clock, clock, where=each(taken))
    state.centre += np.where(taken, shift, 0)
    factor = register.block.each(np.where(taken, np.exp(shift), 1))
    state.rate *= factor
    state.later *= factor


def _steps(state: State) -> Any:
    """Steps of many sizes, since a block's readings may fix its rates to 1 % or hardly at all."""
    shape = state.centre.shape
    return state.rng.standard_normal(shape) * 0.02 * 25 ** np.sqrt(state.rng.random(shape))


def _with_offsets(state: State, gain: wc.Array, log_prior: wc.Array) -> Any:
    """Try these gains. Gives the blocks that take them, whose offsets are then moved."""
    register, now = state.register, state.readings
    more = np.cumsum(gain - now.gain, axis=1)
    more -= register.location.each(register.location.mean(more))
    offset = state.offset - register.survey.mean(more) * (state.fleet["offset"] > 0)
    new = now._replace(level=state.net_of(offset), gain=gain)
    fit = state.kernel.log_likelihoods(new, state.fleet["fluctuation"])
    of_offsets = np.log(
        np.add(*state.offset_densities(offset)) / np.add(*state.offset_densities(state.offset))
    )
    taken = state.accepts(
        log_prior + register.block.sum(fit - state.fit) + register.survey_block.sum(of_offsets)
    )
    np.copyto(state.offset, offset, where=register.survey_block.each(taken))
    np.copyto(state.fit, fit, where=register.block.each(taken))
    readings = taken.take(register.reading_block, axis=1)
    np.copyto(now.level, new.level, where=readings)
    np.copyto(now.gain, gain, where=readings)
    return taken


def draw_errors(state: State, settling: bool) -> tuple[wc.Array, wc.Array]:
    """Draw the true levels, then the outliers and the offsets.

    Gives each reading's error over its wildness, and each offset over how bad its survey is. While
    `settling`, a large error is simply called an outlier, to get a chain started.
    """
    register, rng, (_, sd, wildness, _) = state.register, state.rng, state.readings
    error = state.kernel.draw_errors(state.readings, state.fleet)
    if settling:
        size = np.abs(error) / sd
        np.copyto(wildness, size, where=size > 2 * LEAST_OUTLIER)

    sound, bad = state.offset_densities(state.offset)
    badness = np.where(rng.random(bad.shape) * (sound + bad) < bad, BAD_OFFSET, 1)
    prior, weight = (state.offset_sd() * badness) ** -2, 1 / np.square(sd * wildness)
    error += register.survey.each(state.offset)
    offset = _normal(
        state, register.survey.sum(weight * error), register.survey.sum(weight) + prior
    )
    error -= register.survey.each(offset)
    # No reading tells a shift of all offsets from one of all true levels.
    blocks = register.survey_block
    state.offset = offset + blocks.each(
        _normal(state, -blocks.sum(prior * offset), blocks.sum(prior))
    )
    last = register.last
    shared = state.offset.take(register.survey.index[last], axis=1)
    state.level = register.level[last] - shared - error[:, last]
    return error / wildness, state.offset / badness


def _normal(state: State, weighted: Any, precision: Any) -> Any:
    return (weighted + state.rng.standard_normal(weighted.shape) * np.sqrt(precision)) / precision
