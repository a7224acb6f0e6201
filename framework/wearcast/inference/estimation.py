"""From readings to a fitted process: which readings, which trend, what to refuse and to warn of."""

from functools import partial
from itertools import product
from statistics import median

import numpy as np

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError
from wearcast.data.paths import Paths
from wearcast.inference.fit_warnings import (
    calendar,
    left_out,
    of_a_contender,
    of_any_trend,
    outside_intervals,
    warnings_of,
)
from wearcast.inference.increments import MOST_OTHERWISE, MOST_PLAIN, thinned
from wearcast.inference.likelihood import Likelihood, likelihood_of
from wearcast.inference.maximise import maximise
from wearcast.inference.model_average import LEAST_WEIGHT, ModelAverage, shares
from wearcast.inference.model_options import ModelOptions
from wearcast.inference.objective import Objective
from wearcast.inference.posterior import Posterior
from wearcast.inference.process import ParametricProcess
from wearcast.inference.trend_names import is_built_in
from wearcast.interfaces.degradation.base import DegradationModel, Process

#: The names of the outside trends that could not be weighed, and why.
Failures = list[tuple[str, Exception]]

# A curve whose peak is this far below another trend's, in log density, gets no weight that counts.
_BEATEN = 6
_ODDS_OF_A_LINE = 0.01  # beforehand, where the user names a curve


def fit(model: Likelihood, paths: Paths) -> Process:
    with np.errstate(all="ignore"):
        return _of_any_trend(model, paths) if model.trend == "auto" else _of_one_trend(model, paths)


def _of_one_trend(model: Likelihood, paths: Paths) -> Process:
    """A curve of two parameters is straight only at their limits, where the prior is thin.

    So on straight readings its forecast would be confident, and wrong. The line gets its own share.
    """
    found = _prepared(model, paths)
    process = _process(found, paths)
    if len(found.shapes) < 2 or model.fixed.keys() - set(model.optional):
        return process
    line = _prepared(model.replace(trend="linear"), paths, same_as=found)
    odds = _ODDS_OF_A_LINE * np.exp(min(line.evidence - found.evidence, 50))
    if not odds > LEAST_WEIGHT:
        return process
    return ModelAverage([(1, process), (odds, _process(line, paths))], "")


def _of_any_trend(model: Likelihood, paths: Paths) -> Process:
    failures: Failures = []
    fits, weights = _weighed_trends(model, paths, 1.0, {}, failures)
    order = [i for i in np.argsort(-weights, kind="stable") if weights[i] >= LEAST_WEIGHT]
    # The straight line stays in reserve, for assets at levels that the paris trend refuses.
    reserve = [0] * all(fits[i].model.by_level for i in order)
    members = [(weights[i] + 1e-300, _process(fits[i], paths)) for i in [*order, *reserve]]
    names = [f"{fits[i].model.trend}" for i in order]
    explanation = f"The readings weigh the trends as {shares(names, weights[order])}."
    return ModelAverage(
        members, explanation, of_any_trend(fits[0], paths) + left_out("trend", failures)
    )


def contenders(
    plugin: DegradationModel,
    paths: Paths,
    power: float,
    hints: dict[str, Array],
    failures: Failures,
) -> list[tuple[float, Process]]:
    """The weighted fits, one for each trend, with which a model takes part in a wider average.

    `power` tempers the evidence for the trends. A model that weighs its trends gives the posterior
    mode as its parameters, and puts off all that it can until `ParametricProcess.settle`.
    `hints` takes the best shape of each trend from one model to the next, as a start.
    """
    if not (isinstance(plugin, ModelOptions) and plugin.trend == "auto"):
        members = plugin.fit(paths)._components()
        return [(weight / sum(w for w, _ in members), process) for weight, process in members]
    for why in plugin.objections(paths).values():
        raise InputError(why)
    with np.errstate(all="ignore"):
        fits, weights = _weighed_trends(likelihood_of(plugin), paths, power, hints, failures)
        # The straight line stays in reserve here too.
        kept = [i for i, weight in enumerate(weights) if weight >= LEAST_WEIGHT / 2]
        kept += [0] * all(fits[i].model.by_level for i in kept)
        return [(weights[i] + 1e-300, _contender(fits[i], paths)) for i in kept]


def _weighed_trends(
    model: Likelihood, paths: Paths, power: float, hints: dict[str, Array], failures: Failures
) -> tuple[list[Objective], Array]:
    """The fit of each trend, the line first, and its probability raised to `power`."""
    fits: list[Objective] = []
    refusals, settled = [], _settled(model, paths)
    for trend in (trends := model.averaged_trends()):
        try:
            variant = model.replace(trend=trend, **settled)
            # Growth with the level cannot serve both directions, as one without a direction must.
            if variant.by_level and (not variant.stated_direction or variant.objections(paths)):
                continue
            found = _prepared(variant, paths, fits[0] if fits else None, hints.get(trend))
            best = max((f.mode.value for f in fits), default=-np.inf)
            found.hopeless = best - _BEATEN / power
            if not (np.isfinite(found.mode.value) or is_built_in(trend)):
                raise InputError("no parameters fit these readings. Its gain should be above 0")
            fits.append(found)
            hints.setdefault(trend, found.mode.point[[n in found.shapes for n in found.free]])
        except Exception as error:  # an outside trend may fail in any way
            if not is_built_in(trend):
                failures.append((trend, error))
            elif isinstance(error, InputError):
                refusals.append(error)
            else:
                raise
    if not fits or fits[0].model.curved:
        raise refusals[0]
    # Beforehand, a straight line is as probable as all the curves together.
    scores = np.array([f.evidence - np.log(len(trends) - 1) * f.model.curved for f in fits])
    weights = np.exp(power * np.nan_to_num(scores - np.nanmax(scores), nan=-np.inf))
    return fits, weights / weights.sum()


def _settled(model: Likelihood, paths: Paths) -> dict[str, str]:
    known = model.directed and paths.increments.change.any()
    return {"direction": model.direction_in(paths)} if known else {}


def _prepared(
    model: Likelihood, paths: Paths, same_as: Objective | None = None, shape: Array | None = None
) -> Objective:
    direction = model.direction_in(paths)
    if same_as is None:
        steps = model.steps(paths if _is_regular(paths) else thinned(paths, MOST_PLAIN), direction)
        steps.gauge = model.gauge(steps)
        extras = dict.fromkeys(model.extras(len(paths.assets)), 1.0)
        if len(steps) > MOST_OTHERWISE and not model.is_plain(extras, steps.gauge):
            steps = model.steps(thinned(paths, MOST_OTHERWISE), direction, steps.gauge)
    elif model.by_level == same_as.model.by_level and direction == same_as.steps.direction:
        steps = same_as.steps
    else:
        steps = model.steps(same_as.steps.paths, direction, same_as.steps.gauge)
    if model.prior:
        return Objective(model, steps, same_as, shape)
    counted = {*model.names, *{"noise"} & set(model.extras(1))} - model.further.keys()
    needed = sum(name not in model.fixed for name in counted)
    if needed and len(steps) and not steps.wear.any():
        raise InputError("the readings never change, so they show no wear to fit")
    if len(steps) < needed:
        raise InputError(
            f"too few readings: the {model.name} model with a {model.trend} trend needs "
            f"{needed + 1} of one asset, or {needed} increments in all, and there "
            f"{'is' if len(steps) == 1 else 'are'} {len(steps)}. Add readings, or give a prior"
        )
    found = Objective(model, steps, same_as, shape)
    if found.scatter in found.free and not steps.gauge.step and _is_exact(found):
        raise InputError(
            "the readings lie exactly on a line or a curve, so they show no scatter to fit. Give "
            "the option resolution, the step to which they are rounded"
        )
    return found


def _is_exact(found: Objective) -> bool:
    steps = found.steps
    if found.sd < 1e-5 * found.unit / len(steps):
        return True
    speeds = steps.wear / steps.length[steps.span, 0]
    return bool(found.shapes and np.ptp(speeds) < 1e-6 * np.abs(speeds).max())


def _is_regular(paths: Paths) -> bool:
    """Whether the assets share so few ages that any number of them can be fitted at once."""
    return len(paths) <= MOST_PLAIN or len(np.unique(paths.time)) <= 1000


def _process(found: Objective, paths: Paths) -> Process:
    model, posterior = found.model, Posterior(found, paths)
    params = _by_moments(found) if model.by_moments else found.values(found.maximum_likelihood)
    hidden = {found.scatter, "noise"} <= set(found.free)
    if collapsed := hidden and found.scatter in outside_intervals(params, posterior):
        params = found.values(found.mode.point)
    process = _with_estimate(found, params, posterior, paths)
    process.examine = partial(warnings_of, found, params, posterior, paths)
    if collapsed:
        process.explanation = (
            "The parameters are the posterior mode: the readings cannot tell measurement error "
            f"from uneven wear, and the maximum-likelihood estimate of {found.scatter} is "
            "implausible."
        )
    if posterior.large:
        process.settle(1.0, leads=True)
    return process


def _contender(found: Objective, paths: Paths) -> Process:
    params, posterior = found.values(found.mode.point), Posterior(found, paths)
    process = _with_estimate(found, params, posterior, paths)
    process.examine = partial(of_a_contender, found, params, posterior, paths)
    return process


def _with_estimate(
    found: Objective, params: dict[str, float], posterior: Posterior, paths: Paths
) -> ParametricProcess:
    model, steps = found.model, found.steps
    log_likelihood = float(model.log_likelihood(params, steps)[0])
    if not np.isfinite([*params.values(), log_likelihood]).all():
        raise InputError(f"the {model.name} model finds no parameters that fit these readings")
    moved = steps.wear.any() or model.stated_direction
    direction = steps.direction if moved else None
    if model.signed and moved:
        direction = "falling" if params[found.location] < 0 else "rising"
    process = ParametricProcess(model.plugin, params, posterior, log_likelihood, direction)
    _set_level_when_new(process, paths, model.by_level)
    return process


def _set_level_when_new(process: ParametricProcess, paths: Paths, by_level: bool) -> None:
    """The typical first reading, less the wear that the model expects by then."""
    first = paths.offsets[:-1][paths.counts > 0]
    age, level = paths.time[first], paths.value[first]
    if process.direction and age.any() and not by_level:
        start = float(age.min()) if calendar(paths) else 0.0
        process.unread = start, median(age.tolist()) - start
        level = level - process.mean_change(process.params, start, age - start)
    # NumPy's median would add a tenth to the time of a small fit.
    process.new_level = float(median(level.tolist()))


def _by_moments(found: Objective) -> dict[str, float]:
    """The trend by least squares on the wear since each first reading, and the rest by moments."""
    model, steps, paths = found.model, found.steps, found.steps.paths
    first = paths.offsets[paths.owner]
    start, elapsed = paths.time[first, None], (paths.time - paths.time[first])[:, None]
    worn = (paths.value - paths.value[first])[:, None]

    def closeness(points: Array) -> Array:
        gain = model.shape(found.shape_params(points)).gain(start, elapsed)
        rest = worn - gain * (gain * worn).sum(0) / (gain * gain).sum(0)
        score = -len(worn) / 2 * np.log((rest * rest).sum(0))
        return np.where(np.isnan(score), -np.inf, score)

    point, count = np.zeros(0), len(found.shapes)
    if count:
        grid = np.array(list(product(np.linspace(-3, 3, 9), repeat=count)))
        best = max(grid, key=lambda z: float(closeness(z[None])[0]))
        point = maximise(closeness, best, np.full(count, 12.0)).point
    params = {name: float(np.ravel(x)[0]) for name, x in found.shape_params(point[None]).items()}
    gain = model.design(params, steps).gain[steps.span, 0]
    mean = steps.wear.sum() / gain.sum()
    variance = ((steps.wear - mean * gain) ** 2).sum() / (gain.sum() - (gain**2).sum() / gain.sum())
    law = model.with_moments(mean, variance, params)
    if found.location in params and not model.roles.located_by_mean:
        # The mean is the first moment, and only the scatter is left to match it.
        law = model.roles.holding(model.formulas, found.location, mean, params)
    params.setdefault(found.scatter, float(law.params[found.scatter]))
    params.setdefault(found.location, float(found.location_at(mean, params)))
    return {name: params[name] for name in found.names}
