"""Let the readings choose the model."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Annotated, Any, NamedTuple, Self

import numpy as np
from pydantic import Field

import wearcast as wc
from wearcast.inference import LEAST_WEIGHT, ModelAverage, Prior, TrendName, listed, shares
from wearcast_plugins.degradation.auto.cross_validation import CrossValidation


class _Candidate(NamedTuple):
    process: wc.Process
    losses: wc.Array


class Auto(wc.DegradationModel):
    """Tries every model on readings held back from it, and blends those that forecast best.

    The process's `model` and `params` are those of the best, and its `explanation` says why.
    """

    name = "auto"

    candidates: tuple[Annotated[wc.DegradationModel, wc.ByName()], ...] | None = Field(
        default=None,
        min_length=1,
        description="the models to try, as names or tables; left out, all that are installed",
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
        return self._models(_A_LINE, [])[0].example_params()

    def with_params(self, **params: Any) -> wc.Process:
        """The process of the first candidate that has these parameters."""
        for model in self._models(_A_LINE, []):
            with suppress(wc.InputError):
                return model.with_params(**params)
        raise wc.InputError(
            f"no model accepts these values of {', '.join(params) or 'no parameters'}. Name the "
            "model that they belong to, and it will say what is wrong"
        )

    def fit(self, paths: wc.Paths) -> wc.Process:
        if not isinstance(paths, wc.Paths):
            raise wc.InputError(f"fit takes wc.Paths, not {paths!r:.60}")
        failures: list[tuple[str, Exception]] = []
        models, candidates = self._models(paths, failures), []
        validation = CrossValidation(paths, self.prior.direction if self.prior else None)
        for model in models:
            try:
                process = model.fit(paths)
                if not np.isfinite(scores := validation.losses(process.model)).any():
                    validation.probe(process)
                candidates.append(_Candidate(process, scores))
            except Exception as error:  # a plugin may fail in any way
                failures.append((model.name, error))
        if not candidates:
            refusals = [error for _, error in failures if isinstance(error, wc.InputError)]
            causes = " ".join(_left_out(failures)) or "None takes these options."
            raise refusals[0] if refusals else wc.InputError(f"no model could be fitted. {causes}")
        losses = _losses(candidates)
        # The likelihood of n pinball losses, with a fitted scale, is their mean to the power -n.
        weights = (
            (losses.min() / losses) ** validation.cases if losses.all() else np.ones(len(losses))
        )
        order = np.argsort(losses, kind="stable")
        average = ModelAverage(
            [(weights[i], candidates[i].process) for i in order], "", _left_out(failures)
        )
        ranking = [(candidates[i].process.model.name, losses[i]) for i in order]
        average.explanation = _explanation(average, ranking, validation)
        return average

    def _models(
        self, paths: wc.Paths, failures: list[tuple[str, Exception]]
    ) -> list[wc.DegradationModel]:
        options = {"trend": self.trend, "prior": self.prior, "resolution": self.resolution}
        asked = {key: value for key, value in options.items() if value}
        # An offered model takes its direction from the readings, which the prior overrules.
        direction = self.prior.direction if self.prior and not self.candidates else None
        models = []
        for model in self.candidates or _offered(paths, failures):
            try:
                turned = model.toward(direction) if direction else model
                models.append(turned.replace(**asked) if asked else turned)
            except wc.InputError as error:
                if self.candidates:
                    failures.append((model.name, error))
        return models


_A_LINE = wc.Paths([0, 1], [1, 2])


def _offered(
    paths: wc.Paths, failures: list[tuple[str, Exception]]
) -> Iterator[wc.DegradationModel]:
    entries = wc.Registry.current().entries("degradation")
    # Where nothing tells the candidates apart, the first leads: so the built-in ones come first.
    for entry in sorted(entries, key=lambda entry: entry.provider != "wearcast"):
        assert issubclass(entry.plugin, wc.DegradationModel)
        try:
            if (model := entry.plugin.candidate(paths)) is not None:
                yield model
        except Exception as error:
            failures.append((entry.plugin.name, error))


def _losses(candidates: list[_Candidate]) -> wc.Array:
    """Each one's mean loss, or zeros without a trial. A refusal counts as the round's worst."""
    table = np.array([candidate.losses for candidate in candidates])
    table = table[:, np.isfinite(table).any(0)]
    if not table.size:
        return np.zeros(len(candidates))
    return np.asarray(np.where(np.isfinite(table), table, 1.5 * np.nanmax(table, 0)).mean(1) + 1e-9)


def _left_out(failures: list[tuple[str, Exception]]) -> list[str]:
    by_cause: dict[str, list[str]] = {}
    for name, error in failures:
        kind = (
            "" if isinstance(error, wc.InputError) else f"it failed with {type(error).__name__}: "
        )
        by_cause.setdefault(f"{kind}{str(error).rstrip('.')}", []).append(name)
    return [
        f"The model{'s' * (len(names) > 1)} {listed(names)} {'were' if len(names) > 1 else 'was'} "
        f"left out: {cause}."
        for cause, names in by_cause.items()
    ]


def _explanation(
    average: ModelAverage, ranking: list[tuple[str, float]], validation: CrossValidation
) -> str:
    least = LEAST_WEIGHT * sum(weight for weight, _ in average.members)
    by_model: dict[str, list[tuple[float, str]]] = {}
    for weight, process in average.members:
        if weight >= least or not by_model:
            trend = process.model.trend_name or ""
            by_model.setdefault(process.model.name, []).append((weight, trend))
    names = []
    for name, parts in by_model.items():
        trend = f"{'mostly ' * (len(parts) > 1)}{parts[0][1]}"
        names.append(f"{name} ({trend} trend)" if parts[0][1] else name)
    weights = np.array([sum(w for w, p in average.members if p.model.name == n) for n in by_model])
    chose = f"chose {names[0]}" if len(names) == 1 else f"blended {shares(names, weights)}"
    if len(ranking) == 1:
        return f"Auto {chose}, the only model that suits these readings."
    if not ranking[0][1]:
        return f"Auto {chose}, as the readings are too few to try the models on."
    losses = ", ".join(f"{name} {loss:.3g}" for name, loss in ranking)
    return (
        f"Auto {chose}, by each model's loss in {validation.forecasts} forecasts of readings that "
        f"were held back (lower is better): {losses}."
    )
