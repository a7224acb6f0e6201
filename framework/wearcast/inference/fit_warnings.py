"""What a user should know of a fit: too few readings, an unsettled trend, a poor estimate."""

from collections.abc import Iterable

import numpy as np

from wearcast.core.errors import InputError
from wearcast.core.severity import minor_warning
from wearcast.data.paths import Paths
from wearcast.inference.default_priors import SHAPE_SD
from wearcast.inference.diagnostics import contradictions
from wearcast.inference.importance_sampling import covariance_at
from wearcast.inference.increments import MOST_PLAIN, thinned
from wearcast.inference.model_average import listed
from wearcast.inference.objective import Objective
from wearcast.inference.posterior import Posterior

# Tuned. Increments below which a named model is uncertain, and below which even the allowance of
# an average is more assumption than evidence.
_FEW, _VERY_FEW = 8, 3
_WIDEST_SHAPES = 0.7  # a likelihood that is linear in the shape holds to about half of this


def left_out(kind: str, failures: Iterable[tuple[str, Exception]]) -> list[str]:
    """Which models or trends an average does without, each with its first failure."""
    first: dict[str, Exception] = {}
    for name, error in failures:
        first.setdefault(name, error)
    by_cause: dict[str, list[str]] = {}
    for name, error in first.items():
        how = "" if isinstance(error, InputError) else f"it failed with {type(error).__name__}: "
        by_cause.setdefault(f"{how}{str(error).rstrip('.')}", []).append(name)
    return [
        f"The {kind}{'s' * (len(names) > 1)} {listed(names)} "
        f"{'were' if len(names) > 1 else 'was'} left out: {cause}."
        for cause, names in by_cause.items()
    ]


def outside_intervals(
    params: dict[str, float], posterior: Posterior
) -> dict[str, tuple[float, float]]:
    """The 90 % intervals that do not hold their own estimates."""
    intervals = posterior.intervals(0.9).items()
    return {name: (low, high) for name, (low, high) in intervals if not low <= params[name] <= high}


def warnings_of(
    found: Objective, params: dict[str, float], posterior: Posterior, paths: Paths
) -> list[str]:
    """The warnings of a named model."""
    steps, warnings = found.steps, _of_few(found, _FEW + 2 * len(found.shapes))
    if steps.paths is not paths:
        warnings.append(
            minor_warning(
                f"The model is fitted to {len(steps.paths):,} of the {len(paths):,} readings, "
                "evenly spread. Each forecast uses the asset's whole history."
            )
        )
    if found.model.curved and not found.model.by_level:
        warnings += calendar(paths)
    with np.errstate(all="ignore"):
        warnings += _of_trend(found)
    warnings += _of_readings(found, params, posterior, paths, averaged=False)
    if params.get("shape_spread", 0) > _WIDEST_SHAPES:
        warnings.append(
            "The assets' curves differ more than the model describes well. If they serve under "
            "different conditions, fit each group by itself, or use a clock."
        )
    return warnings


def of_a_contender(
    found: Objective, params: dict[str, float], posterior: Posterior, paths: Paths
) -> list[str]:
    """Those of the leading member of a model average, which already allows for model error."""
    warnings = _of_few(found, _VERY_FEW) + of_any_trend(found, paths)
    return warnings + _of_readings(found, params, posterior, paths, averaged=True)


def of_any_trend(line: Objective, paths: Paths) -> list[str]:
    """The warnings of a fit that weighs the trends."""
    warnings = calendar(paths)
    if len(line.steps.start) == 1 and len(line.steps) > 1:
        warnings.append(
            "All increments cover the same ages, so the readings cannot show whether wear speeds "
            "up. The forecast is wide because it allows for that; name a trend to rule it out."
        )
    return warnings


def _of_few(found: Objective, least: int) -> list[str]:
    count = len(found.steps)
    if not found.free or count >= least:
        return []
    rest = "rests mostly on the prior" if found.prior else "is very uncertain"
    have = {0: "no increments", 1: "only one increment"}.get(count, f"only {count} increments")
    return [f"With {have} to fit, the model {rest}."]


def _of_readings(
    found: Objective, params: dict[str, float], posterior: Posterior, paths: Paths, averaged: bool
) -> list[str]:
    model, steps = found.model, found.steps
    warnings = list(model.prior.conflicts(steps)) if model.prior else []
    if steps.gauge.step and not steps.gauge.rounded:
        warnings.append(
            f"{np.sum(steps.wear == 0):,} increments are zero, and count as less than "
            f"{steps.gauge.step:.3g}. If they come from smoothing, fit the raw readings instead."
        )
    if len(steps) > MOST_PLAIN:
        steps = model.steps(thinned(paths, MOST_PLAIN), steps.direction, steps.gauge)
    with np.errstate(all="ignore"):
        warnings += contradictions(model, params, steps, averaged=averaged)
    return warnings + [
        minor_warning(
            f"The estimate of {name}, {params[name]:.3g}, lies outside its own 90 % credible "
            f"interval, {low:.3g} to {high:.3g}. Do not rely on it: forecasts and policies use the "
            "interval."
        )
        for name, (low, high) in outside_intervals(params, posterior).items()
    ]


def _of_trend(found: Objective) -> list[str]:
    model, steps, warnings = found.model, found.steps, []
    if len(found.shapes) > 1 and len(steps) > 2 and found.gain_over_line() < 4.6:  # p = 0.01
        return [
            f"The readings do not clearly depart from a straight line, so the {model.trend} trend "
            "is poorly determined. Do not rely on its parameters. The forecast still leans to a "
            "bend; if the wear may be straight, use the trend auto.",
        ]
    for name in found.shapes:
        i = found.free.index(name)
        at_end = abs(found.maximum_likelihood[i]) > 6
        if at_end or covariance_at(found.mode)[i, i] > (SHAPE_SD / 2) ** 2:
            state = "is at the end of its range" if at_end else "is unsettled"
            warnings.append(
                f"The {name} of the {model.trend} trend {state}: the readings do not show that "
                "shape clearly. Forecasts allow for this, but do not rely on the value."
            )
    return warnings


def calendar(paths: Paths) -> list[str]:
    first, last = paths.time.min(), paths.time.max()
    if paths.age_is_known or not (first >= 1900 and last < 1.25 * first):
        return []
    return [
        f"The times start at {first:g}, as calendar times do, but a curved trend counts age from "
        "0. If the assets were not in service by then, give in_service."
    ]
