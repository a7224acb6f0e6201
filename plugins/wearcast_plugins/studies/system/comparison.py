"""The other models that apply to a component, beside its own."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies._shared import WALL, suggest
from wearcast_plugins.studies.system.keys import Component
from wearcast_plugins.studies.system.loss import Evaluation, conditions_of, rate_of
from wearcast_plugins.studies.system.scenario import Scenario

#: Another model that gives this many times the loss is worth a warning.
_NOTABLE = 2.0


def compare(
    scenario: Scenario, evaluation: Evaluation
) -> tuple[list[dict[str, Any]], list[wc.ErosionModel]]:
    """The summary's `comparison`, with an entry for each mechanism, and the models that it used."""
    plugins = [entry.plugin for entry in wc.Registry.current().entries("erosion")]
    offered = [
        plugin for plugin in plugins if issubclass(plugin, wc.ErosionModel) and plugin.gives_rate
    ]
    entries, used = [], []
    for name, loss in evaluation.losses.items():
        component, options = scenario.variants[name][0], set()
        for own, rate in zip(component.models, loss.mechanisms, strict=True):
            if own.consumes != WALL:
                continue
            rows = [_row(scenario, own.name, rate, {})]
            for plugin, choice in _applicable(own, offered):
                options |= set(plugin.model_fields)
                try:
                    model, assumed = _build(plugin, choice, own, component)
                    other = _rate(scenario, evaluation, name, model)
                    rows.append(_row(scenario, plugin.name, other, assumed))
                    used.append(model)
                except Exception as error:  # a model that was not asked for must not stop the study
                    reason = (
                        str(error) if isinstance(error, wc.InputError) else f"it raised {error!r}"
                    )
                    blank: dict[str, Any] = {"mm_per_year": None, "outside": [], "assumed": {}}
                    rows.append({"model": plugin.name, **blank, "reason": reason})
            entries.append({"component": name, "model": own.name, "models": rows})
        for key in component.compare:
            if key not in options:
                problem = f"no other model that applies has this option. {suggest(key, options)}"
                raise scenario.fault(name, f"compare.{key}", problem)
    return entries, used


def disagreements(entries: list[dict[str, Any]]) -> list[str]:
    """A warning for each mechanism whose model is much milder than another that applies."""
    warnings = []
    for entry in entries:
        own = entry["models"][0]["mm_per_year"]
        notable = max(_NOTABLE * own, 1e-3)
        credible = [row for row in entry["models"] if not (row["assumed"] and row["outside"])]
        if harsher := [row for row in credible if (row["mm_per_year"] or 0) > notable]:
            # One that is within its range is the better witness, though another may give more.
            worst = max(harsher, key=lambda row: (not row["outside"], row["mm_per_year"]))
            stretched = ", outside its validated range" if worst["outside"] else ""
            assuming = " with typical options" if worst["assumed"] else ""
            warnings.append(
                f"The models disagree on {entry['component']!r}: {entry['model']} gives {own:.3g} "
                f"mm/year, but {worst['model']} gives {worst['mm_per_year']:.3g}"
                f"{assuming}{stretched}."
            )
    return warnings


def _applicable(
    own: wc.ErosionModel, offered: list[type[wc.ErosionModel]]
) -> Iterator[tuple[type[wc.ErosionModel], Mapping[str, Any]]]:
    """The models of the same mechanism and kind of component, with the options for that kind."""
    if own.applies_to is not None and not own.applies_to:
        return
    kinds = [
        kind
        for kind, choice in (own.applies_to or {}).items()
        if all(getattr(own, key) == value for key, value in choice.items())
    ]
    for plugin in offered:
        if plugin is not type(own) and getattr(plugin, "mechanism", None) == own.mechanism:
            if plugin.applies_to is None:
                yield plugin, {}
            elif shared := [kind for kind in kinds if kind in plugin.applies_to]:
                yield plugin, plugin.applies_to[shared[0]]


def _build(
    plugin: type[wc.ErosionModel],
    choice: Mapping[str, Any],
    own: wc.ErosionModel,
    component: Component,
) -> tuple[wc.ErosionModel, dict[str, Any]]:
    """The model, and those of its options that had to be assumed.

    It gets the options of the component's own model, apart from its defaults, and `compare`.
    """
    options = {key: value for key, value in own if value != type(own).model_fields[key].default}
    options = {"diameter": component.diameter, **options, **choice, **component.compare}
    fields = plugin.model_fields
    options = {key: value for key, value in options.items() if key in fields and value is not None}
    assumed = {key: value for key, value in plugin.typical_options.items() if key not in options}
    options |= assumed
    if lacking := [key for key in fields if fields[key].is_required() and key not in options]:
        raise wc.InputError(f"needs {', '.join(lacking)} in the component's compare table")
    return plugin(**options), assumed


def _rate(scenario: Scenario, evaluation: Evaluation, name: str, model: wc.ErosionModel) -> wc.Rate:
    conditions = conditions_of(scenario, evaluation.flows, name, [model])
    for key, condition in model.conditions().items():
        if key in conditions and condition.unit != scenario.known[key].unit:
            raise wc.OptionError(
                key, f"it takes this in {condition.unit!r}, unlike the study's model"
            )
    if missing := model.missing(conditions):
        raise wc.InputError(f"needs {', '.join(missing)} among the conditions")
    return rate_of([model], conditions)


def _row(scenario: Scenario, model: str, rate: wc.Rate, assumed: dict[str, Any]) -> dict[str, Any]:
    mean = scenario.mean(np.atleast_2d(rate.conservative)).item()
    row = {"model": model, "mm_per_year": mean, "outside": list(rate.outside)}
    return row | {"assumed": assumed, "reason": None}
