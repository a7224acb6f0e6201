"""The highest production at which every component lasts as long as is required."""

import itertools
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import note
from wearcast_plugins.studies.system.loss import evaluate
from wearcast_plugins.studies.system.quantities import FLOWS, condition_of, key_of
from wearcast_plugins.studies.system.scenario import Scenario
from wearcast_plugins.studies.system.sources import from_source, reported
from wearcast_plugins.studies.system.streams import volume_flow

#: The search covers these multiples of the study's production.
LEAST, MOST = 2.0**-10, 2.0**7


def highest_factors(scenario: Scenario, life: float, cases: int, digits: int) -> wc.Array:
    """For each case, the factor on all flows and sand: 0 if none is low enough, inf if all are.

    The factor is doubled or halved from 1 until the answer changes, and the gap is then closed.
    What is given back has itself been found to meet the life.
    """
    good, bad, trial = np.zeros(cases), np.full(cases, np.inf), np.ones(cases)
    spare, short, tolerance = np.zeros(cases), np.zeros(cases), 10.0**-digits
    for turn in itertools.count():
        note("searching for the highest production")
        margin = _margin(scenario, life, trial)
        met = margin >= 0
        good, spare = np.where(met, trial, good), np.where(met, margin, spare)
        bad, short = np.where(met, bad, trial), np.where(met, short, margin)
        settled = (good >= MOST) | (bad <= LEAST) | (bad <= good * (1 + tolerance))
        if settled.all():
            break
        with np.errstate(all="ignore"):
            # Life is close to a power of the production. The guess is nudged past the answer, to
            # close the gap from both sides, and every fourth turn halves the gap come what may.
            guess = good * (bad / good) ** (spare / (spare - short))
            guess *= 1 + np.where(met, 0.4, -0.4) * tolerance
        sound = (good < guess) & (guess < bad) & np.isfinite(short) & (turn % 4 != 3)
        within = np.where(sound, guess, (good + bad) / 2)
        trial = np.where(settled, trial, np.where(bad == np.inf, 2 * good, within))
    return np.where(good >= MOST, np.inf, good)


def _margin(scenario: Scenario, life: float, factor: wc.Array) -> wc.Array:
    """ln(the first failure's time / the required life), and -inf where a valve is too small."""
    try:
        evaluation = evaluate(scenario, factor[:, None])
    except wc.InputError as error:
        raise wc.InputError(
            f"the search for the highest production stopped at {factor.max():.3g} times the "
            f"study's: {error}"
        ) from None
    first = evaluation.lives(len(factor)).min(axis=1)
    for blocked in evaluation.blocked(len(factor)).values():
        first = np.where(blocked, 0, first)
    with np.errstate(divide="ignore", over="ignore"):
        return np.asarray(np.log(first / life))


def highest(scenario: Scenario, life: float) -> tuple[dict[str, Any], list[str]]:
    """The summary's `production`, and warnings."""
    factor = float(highest_factors(scenario, life, 1, digits=7)[0])
    answer: dict[str, Any] = {"required_life_years": life, "factor": factor}
    if factor == np.inf:
        reason = f"The required life is met even at {MOST:g} times the production."
        return answer | {"component": None, "limit": None, "reason": reason, "sources": []}, []
    beyond = evaluate(scenario, max(factor * (1 + 2e-7), LEAST))
    name = scenario.wearing[int(beyond.lives().argmin())]
    limit = beyond.losses[name].first_mode
    if beyond.lives().min() >= life:
        name = next((name for name, marked in beyond.blocked().items() if marked.any()), name)
        limit = "valve"
    answer |= {"component": name, "limit": limit, "reason": None}
    if factor == 0:
        reason = f"{name!r} falls short of the required life even at {LEAST:.1%} of the production."
        return answer | {"reason": reason, "sources": []}, []
    there = evaluate(scenario, factor)
    sources = [
        _source(scenario, name, there.flows.leaving[name]) for name in scenario.network.sources
    ]
    known = evaluate(scenario).outside()
    warnings = [f"At the highest production, {one}." for one in there.outside() if one not in known]
    return answer | {"sources": sources}, warnings


def _source(scenario: Scenario, name: str, stream: dict[str, wc.Array]) -> dict[str, Any]:
    """A source's greatest flows in this stream, at the conditions at which the study gives them."""
    given = scenario.of_source(name)
    planned = volume_flow(from_source(given))
    factor = volume_flow(stream) / np.where(planned > 0, planned, np.inf)
    row: dict[str, Any] = {"name": name}
    for key in FLOWS:
        held = next((held for held in given if key_of(held) == key), key)
        row[key] = float(np.max(given.get(held, 0) * factor))
        row[f"{key}_unit"] = condition_of(held, scenario.known).unit
    if liquids := [v for key, v in reported(given).items() if key in ("oil_flow", "water_flow")]:
        row |= {"liquid_flow": float(np.max(sum(liquids) * factor)), "liquid_flow_unit": "Sm3/s"}
    return row
