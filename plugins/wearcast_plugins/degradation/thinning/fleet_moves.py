"""The sampler's moves for what the whole register shares. Most are conjugate draws."""

from typing import Any

import numpy as np

import wearcast as wc
from wearcast_plugins.degradation.thinning.fleet import (
    SPREAD_OF_SPREADS,
    UNUSUAL_SHIFT,
    UNUSUAL_SPREAD,
    Prior,
    log_normal,
)
from wearcast_plugins.degradation.thinning.state import State


def draw_circuits(state: State) -> Any:
    """Draw the mean and sd of each block's log rates. Gives the locations drawn as unusual."""
    block, fleet, rng = state.register.block, state.fleet, state.rng
    logs = np.log(state.rate)
    away = logs - block.each(state.centre)
    usual, unusual = state.rate_densities(away, state.spread)
    odd = rng.random(logs.shape) * (usual + unusual) < unusual

    count, squares = block.sum(1.0 * ~odd), block.sum(~odd * away**2)
    new = state.spread * np.exp(rng.standard_normal(count.shape) / np.sqrt(count + 2))
    before, after = (
        log_normal(np.log(sd / fleet["spread"]), SPREAD_OF_SPREADS)
        - count * np.log(sd)
        - squares / (2 * sd**2)
        for sd in (state.spread, new)
    )
    np.copyto(state.spread, new, where=state.accepts(after - before))

    weight = 1 / np.square(np.where(odd, UNUSUAL_SPREAD, block.each(state.spread)))
    prior = fleet["circuit_spread"] ** -2
    precision = block.sum(weight) + prior
    mean = (
        block.sum(weight * (logs - UNUSUAL_SHIFT * odd)) + prior * np.log(fleet["rate"])
    ) / precision
    state.centre = mean + rng.standard_normal(mean.shape) / np.sqrt(precision)
    return odd


def draw_fleet(state: State, prior: Prior, odd: Any, error: wc.Array, offset: wc.Array) -> None:
    """`error` and `offset` are as `draw_errors` gives them. A circuit's blocks count as one."""
    register, fleet, rng, typical = state.register, state.fleet, state.rng, dict(prior.typical)
    once = register.block_weight

    def total(values: Any) -> Any:
        return np.sum(values, axis=-1, keepdims=True)

    def sd(name: str, deviation: Any, weight: Any, known: float = prior.weight) -> None:
        squares = known * typical[name] ** 2 + total(weight * deviation**2)
        fleet[name] = np.sqrt(squares / rng.chisquare(known + total(weight), squares.shape))

    def share(name: str, marked: Any) -> None:
        fleet[name] = rng.beta(1 + total(marked), 1 / typical[name] - 1 + total(~marked))

    def frequency(name: str, happened: Any, span: Any, weight: Any) -> None:
        # The odds of a change are frequency × span. An exponential variable makes that conjugate.
        exposure = span * rng.standard_exponential(happened.shape) / (1 + fleet[name] * span)
        events = rng.standard_gamma(prior.events + total(weight * happened))
        fleet[name] = events / (prior.events / typical[name] + total(weight * exposure))

    def median(name: str, logs: Any, sd: Any, prior_sd: float) -> None:
        precision = total(once / sd**2) + prior_sd**-2
        weighted = total(once / sd**2 * logs) + np.log(typical[name]) * prior_sd**-2
        fleet[name] = np.exp(rng.normal(weighted / precision, precision**-0.5))

    median("rate", state.centre, fleet["circuit_spread"], prior.rate_spread)
    median("spread", np.log(state.spread), SPREAD_OF_SPREADS, prior.scale_spread)
    sd("circuit_spread", state.centre - np.log(fleet["rate"]), once)
    share("unusual", odd)
    share("outliers", state.readings.wildness > 1)

    sd("noise", error, ~register.nominal)
    fleet["noise"] = np.maximum(fleet["noise"], prior.least_noise)
    surveys, of_mill = register.survey_block.each(once), register.survey_is_nominal
    if typical["offset"]:
        sd("offset", offset, surveys * ~of_mill, prior.surveys)
    if of_mill.any():
        sd("nominal_noise", error / np.where(register.nominal, state.mill, 1), register.nominal)
        sd("nominal_offset", offset / np.where(of_mill, state.mill_offset, 1), surveys * of_mill)

    second = np.minimum(register.first + 1, register.last)
    span = register.time[register.last] - register.time[second]
    frequency("changes", state.turn < register.last - register.first, span, 1)
    frequency("circuit_changes", state.bend != 0, register.block_span, once)


def move_fluctuation(state: State, prior: Prior) -> None:
    """With the true levels integrated out, since they would pin it where it is."""
    now, steps = state.fleet["fluctuation"], max(len(state.mill) - state.rate.shape[1], 1)
    # From the step that suits readings which show it clearly, up to that for the prior alone.
    size = steps ** (-0.5 * state.rng.random(now.shape))
    new = now * np.exp(size * state.rng.standard_normal(now.shape))
    fit = state.kernel.log_likelihoods(state.readings, new)
    before, after = (
        log_normal(np.log(value / prior.typical.fluctuation), prior.scale_spread)
        for value in (now, new)
    )
    taken = state.accepts((fit - state.fit).sum(axis=1, keepdims=True) + after - before)
    state.fleet["fluctuation"] = np.where(taken, new, now)
    np.copyto(state.fit, fit, where=taken)
