"""Let the readings choose the model."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast.inference import (
    Discrepancy,
    ModelAverage,
    ParametricProcess,
    Prior,
    TrendName,
    contenders,
    left_out,
)
from wearcast_plugins.degradation.auto.cross_validation import LEAST_FLEET, CrossValidation
from wearcast_plugins.degradation.auto.messages import explanation, not_offered, refused
from wearcast_plugins.degradation.gamma import Gamma

# A few records can seem to show a trend that does not last, so the evidence for each trend counts
# only to this power. Tuned, on backtests.
_TRUST_IN_FEW_RECORDS = 0.5
#: Where readings show no scatter, the wear so far could have differed by this share. Tuned.
_ASSUMED_VARIATION = 0.3


_Causes = list[tuple[str, Exception]]


class _Candidate(NamedTuple):
    """A fit, with its weight among the trends of its own model."""

    process: wc.Process
    share: float
    losses: wc.Array


@dataclass
class _Absent:
    """What takes no part, and why."""

    #: Models that failed, or refused the readings.
    failed: _Causes = field(default_factory=list)
    #: Those that cannot take the options, and outside ones that are no candidates.
    unable: _Causes = field(default_factory=list)
    declined: _Causes = field(default_factory=list)
    trends: _Causes = field(default_factory=list)


class Auto(wc.DegradationModel):
    """A Bayesian model average, weighted by cross-validation, that allows for model error.

    The process's `model` and `params` are those of the best, and its `explanation` says why.

    `trend`, `prior` and `resolution` are passed on to every candidate, and one that cannot take
    them is left out. With `candidates`, a table such as `{model = "gamma", trend = "power"}` sets a
    model's own options; a name alone has that model's defaults, such as a linear trend.

    Source: its usual candidates follow Lu and Meeker (1993), van Noortwijk (2009) and Whitmore
    (1995).
    """

    name = "auto"

    candidates: tuple[Annotated[wc.DegradationModel, wc.ByName()], ...] | None = Field(
        default=None,
        min_length=1,
        description="the models to average, as names or tables; left out, all that are installed",
    )
    trend: Annotated[str, TrendName(("paris",))] | None = Field(
        default=None, description="the shape of expected wear, if it is known"
    )
    prior: Prior | None = Field(
        default=None,
        description="an expected life with its range, as {wear = 5, life = [10, 40]}: a typical "
        "new asset takes 10 to 40 to wear by 5",
    )
    resolution: float | None = Field(
        default=None, gt=0, description="the step to which the readings are rounded"
    )

    @classmethod
    def candidate(cls, paths: wc.Paths) -> Self | None:
        return None

    @property
    def trend_name(self) -> str:
        return self.trend or "auto"

    def example_params(self) -> Mapping[str, Any]:
        return self._models(_A_LINE, _Absent())[0].example_params()

    def with_params(self, **params: Any) -> wc.Process:
        """The process of the first candidate that has these parameters."""
        for model in self._models(_A_LINE, _Absent()):
            with suppress(wc.InputError):
                return model.with_params(**params)
        raise wc.InputError(
            f"no model accepts these values of {', '.join(params) or 'no parameters'}. Name the "
            "model that they belong to, and it will say what is wrong"
        )

    def fit(self, paths: wc.Paths) -> wc.Process:
        if not isinstance(paths, wc.Paths):
            raise wc.InputError(f"fit takes wc.Paths, not {paths!r:.60}")
        absent = _Absent()
        fits, assumed = _fits(self._models(paths, absent), paths, absent), 0.0
        refusals = [error for _, error in absent.failed if isinstance(error, wc.InputError)]
        if not self.candidates:  # that a record is too short for one of ours is no news
            absent.failed = [
                f for f in absent.failed if not (f[1] in refusals and f[0] in _built_in())
            ]
        if not (fits or self.candidates) and (model := _of_assumed_scatter(paths)):
            fits, assumed = _fits([model], paths, absent), _ASSUMED_VARIATION
        validation = CrossValidation(paths, self.prior.direction if self.prior else None)
        if not (candidates := _validated(fits, validation, absent.failed)):
            refusals += [error for _, error in absent.failed if isinstance(error, wc.InputError)]
            causes = (
                " ".join(left_out("model", absent.failed + absent.unable))
                or "None takes these options."
            )
            # A broken plugin should not hide what is wrong with the readings.
            refusals.sort(key=lambda error: isinstance(error, wc.PluginError))
            raise refusals[0] if refusals else wc.InputError(f"no model could be fitted. {causes}")
        losses = _losses(candidates)
        weights = np.array([candidate.share for candidate in candidates])
        if losses.all():
            # The likelihood of n pinball losses, with a fitted scale, is their mean ** -n.
            weights = weights * (losses.min() / losses) ** validation.cases
        weights = np.maximum(weights / weights.sum(), 1e-300)
        members = _ranked([candidate.process for candidate in candidates], weights)
        loss = float(weights @ losses) if validation.of_a_fleet and losses.all() else None
        discrepancy = Discrepancy.of(paths, loss) if (paths.counts > 1).any() else None
        # That one of ours lacks a trend, or that a model stays out by its own rule, is no fault.
        usual = [f for f in absent.unable if f[0] in _built_in()]
        warnings = left_out("model", absent.failed + [f for f in absent.unable if f not in usual])
        average = ModelAverage(
            members, "", warnings + left_out("trend", absent.trends), discrepancy
        )
        by_model: dict[str, float] = {}
        for i in np.argsort(losses, kind="stable"):
            by_model.setdefault(candidates[i].process.model.name, losses[i])
        chosen = explanation(average, by_model, validation.forecasts, assumed)
        average.explanation = " ".join([chosen, *left_out("model", usual + absent.declined)])
        return average

    def _models(self, paths: wc.Paths, absent: _Absent) -> list[wc.DegradationModel]:
        options = {"trend": self.trend, "prior": self.prior, "resolution": self.resolution}
        asked = {key: value for key, value in options.items() if value}
        # An offered model takes its direction from the readings, which the prior overrules.
        direction = self.prior.direction if self.prior and not self.candidates else None
        models = []
        for model in self.candidates or _offered(paths, absent):
            try:
                turned = model.toward(direction) if direction else model
                models.append(turned.replace(**asked) if asked else turned)
            except wc.InputError as error:
                if self.candidates:
                    absent.failed.append((model.name, error))
                else:
                    absent.unable.append((model.name, refused(model, asked, error)))
        return models


_A_LINE = wc.Paths([0, 1], [1, 2])


def _offered(paths: wc.Paths, absent: _Absent) -> Iterator[wc.DegradationModel]:
    entries = wc.Registry.current().entries("degradation")
    # Where nothing tells the candidates apart, the first leads: so the built-in ones come first.
    for entry in sorted(entries, key=lambda entry: entry.provider != "wearcast"):
        assert issubclass(entry.plugin, wc.DegradationModel)
        try:
            if (model := entry.plugin.candidate(paths)) is not None:
                yield model
            elif entry.provider != "wearcast":
                absent.declined.append((entry.plugin.name, not_offered(entry.plugin)))
        except Exception as error:
            absent.failed.append((entry.plugin.name, error))


def _built_in() -> list[str]:
    entries = wc.Registry.current().entries("degradation")
    return [entry.plugin.name for entry in entries if entry.provider == "wearcast"]


def _fits(
    models: list[wc.DegradationModel], paths: wc.Paths, absent: _Absent
) -> list[list[tuple[float, wc.Process]]]:
    """For each model, its weighted trends."""
    few, fits = np.sum(paths.counts > 1) < LEAST_FLEET, []
    hints: dict[str, wc.Array] = {}
    for model in models:
        try:
            power = _TRUST_IN_FEW_RECORDS if few else 1.0
            fits.append(contenders(model, paths, power, hints, absent.trends))
        except Exception as error:  # a plugin may fail in any way
            absent.failed.append((model.name, error))
    return fits


def _of_assumed_scatter(paths: wc.Paths) -> wc.DegradationModel | None:
    """A model for readings that move one way, but are too few or too even to show any scatter."""
    change = paths.increments.change
    if not (len(change) and ((change > 0).all() or (change < 0).all())):
        return None
    wear = np.abs(change).sum() / np.sum(paths.counts > 1)
    return Gamma(fixed={"rate": 1 / (_ASSUMED_VARIATION**2 * wear)})


def _validated(
    fits: list[list[tuple[float, wc.Process]]],
    validation: CrossValidation,
    failures: _Causes,
) -> list[_Candidate]:
    """Each fit with the losses of its model's best trend, as its own would favour the curves.

    On a few records, no loss tells the engine's own models apart.
    """
    known = all(isinstance(process, ParametricProcess) for fit in fits for _, process in fit)
    candidates = []
    for fit in fits:
        leader = max(fit, key=lambda member: member[0])[1]
        try:
            tried = validation.of_a_fleet or not known
            losses = validation.losses(leader) if tried else np.zeros(0)
            if not (known or np.isfinite(losses).any()):
                validation.probe(leader)
            candidates += [_Candidate(process, share, losses) for share, process in fit]
        except Exception as error:
            failures.append((leader.model.name, error))
    return candidates


def _ranked(processes: list[wc.Process], weights: wc.Array) -> list[tuple[float, wc.Process]]:
    """The members, heaviest first. Those of little weight serve assets that the others refuse."""
    order = np.argsort(-weights.round(9), kind="stable")
    for i in order:
        if isinstance(process := processes[i], ParametricProcess):
            process.settle(weights[i], leads=i == order[0])
    return [(weights[i], processes[i]) for i in order]


def _losses(candidates: list[_Candidate]) -> wc.Array:
    """Each one's mean loss, or zeros without any. A refusal counts as the round's worst."""
    table = np.array([candidate.losses for candidate in candidates])
    table = table[:, np.isfinite(table).any(0)]
    if not table.size:
        return np.zeros(len(candidates))
    return np.asarray(np.where(np.isfinite(table), table, 1.5 * np.nanmax(table, 0)).mean(1) + 1e-9)
