"""The system study: the life of a network of components, from the physics of their wear."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

import wearcast as wc
from wearcast.studies import Brief, Inputs, Outcome, Section
from wearcast.studies._shared import duration, split
from wearcast_plugins.studies.system import (
    comparison,
    messages,
    monte_carlo,
    production,
    quantities,
    report,
    results,
    sand_checks,
    unused,
)
from wearcast_plugins.studies.system.keys import Component, Source, Value, named
from wearcast_plugins.studies.system.loss import as_planned
from wearcast_plugins.studies.system.monte_carlo import DEFAULT_SAMPLES, MOST_SAMPLES, Uncertain
from wearcast_plugins.studies.system.network import FLUID, Network
from wearcast_plugins.studies.system.profile import on_common_steps, time_zero
from wearcast_plugins.studies.system.quantities import FLOWS, RATES, Known, Values, key_of
from wearcast_plugins.studies.system.scenario import Scenario
from wearcast_plugins.studies.system.sweeps import MOST_SWEEPS, Sweep, sweep


def _with_unit(given: Any) -> Any:
    if not isinstance(given, str) or not split(given)[1]:
        raise wc.InputError(f"needs a unit, as in '30 year', not {given!r:.60}")
    if not 0 < duration(given, "year") <= 1e4:
        raise wc.InputError("must be above 0, and at most 10,000 years")
    return given


Time = Annotated[str, BeforeValidator(_with_unit)]


class System(wc.Study):
    """Find each component's damage and its life, and what production the system can bear."""

    name = "system"
    examples = (
        {
            "component": [
                {
                    "name": "pipe",
                    "diameter": "5 in",
                    "wall": "20 mm",
                    "minimum_wall": "14 mm",
                    "conditions": {"velocity": 20, "sand_rate": "1 g/s"},
                    "mechanisms": [{"model": "dnv-straight-pipe"}],
                }
            ]
        },
    )

    kind: Literal["system"]
    horizon: Time = Field(
        default="30 year",
        description="the time over which losses are averaged and failure probabilities are given",
    )
    required_life: Time | None = Field(
        default=None,
        description="asks for the highest production at which every component lasts this long",
    )
    samples: int | None = Field(
        default=None,
        ge=100,
        le=MOST_SAMPLES,
        description="the number of Monte Carlo samples; left out, 2,000 if anything is uncertain",
    )
    fluid: dict[str, Value] = Field(default={}, description="conditions that all sources share")
    source: tuple[Source, ...] = Field(
        default=(), description="the wells, or other places where flow and sand enter"
    )
    component: tuple[Component, ...] = Field(description="the pieces of equipment")
    uncertain: tuple[Uncertain, ...] = Field(default=(), description="the inputs that are sampled")
    sweep: tuple[Sweep, ...] = Field(
        default=(), description="inputs to vary one at a time, for a sensitivity analysis"
    )

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not any(component.mechanisms for component in self.component):
            raise wc.OptionError("component", "at least one needs a mechanism")
        if len(self.sweep) > MOST_SWEEPS:
            raise wc.OptionError("sweep", f"there are {len(self.sweep):,}; at most {MOST_SWEEPS}")
        if self.required_life and not self.source:
            raise wc.OptionError("required_life", "needs a source, whose production can be changed")
        self._constants(Network(self.source, self.component))
        return self

    @classmethod
    def brief(cls, run: wc.Run) -> Brief:
        return report.brief(run)

    @classmethod
    def sections(cls, run: wc.Run) -> Iterable[Section]:
        return report.sections(run)

    def read(self, folder: Path) -> Inputs:
        inputs, network = Inputs(), Network(self.source, self.component)
        groups = self._groups()
        for node, known in self._nodes():
            if node.profile is not None:
                try:
                    node.profile.load(folder, node.name, known, inputs, groups[node.name])
                except wc.OptionError as error:
                    key = f"{network.keys[node.name]}.profile"
                    raise named(error, node.name).within(key) from None
        return inputs

    def compute(self, inputs: Inputs) -> Outcome:
        scenario = self._scenario(inputs)
        life = duration(self.required_life, "year") if self.required_life else None
        evaluation, outcome = as_planned(scenario), Outcome()
        results.add_plain(outcome, scenario, evaluation)
        outcome.summary["time_zero"] = time_zero(inputs, self._groups())
        entries, others = comparison.compare(scenario, evaluation)
        outcome.summary["comparison"] = entries
        outcome.plugins += others
        outcome.warnings += [
            *scenario.network.warnings,
            *evaluation.warnings(),
            *comparison.disagreements(entries),
            *messages.of_conditions(scenario, evaluation),
            *unused.warnings(scenario),
            *sand_checks.warnings(scenario, evaluation.flows),
            *messages.of_sources(scenario, evaluation),
            *messages.of_profiles(scenario, evaluation, max(scenario.horizon, life or 0)),
            *messages.of_equipment(scenario, evaluation),
        ]
        outcome.summary["sweeps"], warnings = sweep(scenario, self.sweep, [*evaluation.outside()])
        outcome.warnings += warnings
        if life is not None:
            outcome.summary["production"], warnings = production.highest(scenario, life)
            outcome.warnings += [*warnings, *messages.of_search(scenario, evaluation)]
        if size := self._sample_size(scenario):
            samples = monte_carlo.sample(scenario, self.uncertain, size, self.seed, life)
            results.add_sampled(outcome, scenario, samples)
            outcome.warnings += messages.of_samples(scenario, evaluation, samples)
        outcome.assumptions += messages.assumptions(scenario, sampled=size > 0, searched=bool(life))
        outcome.warnings[:] = dict.fromkeys(outcome.warnings)
        return outcome

    def _sample_size(self, scenario: Scenario) -> int:
        """Zero, unless the study itself says that something is uncertain."""
        errors = [one.error_factor for part in self.component for one in part.mechanisms]
        asked = self.uncertain or any(errors) or monte_carlo.random_thresholds(scenario)
        return self.samples or (DEFAULT_SAMPLES if asked else 0)

    def _scenario(self, inputs: Inputs) -> Scenario:
        network = Network(self.source, self.component)
        start, varying, times = on_common_steps(inputs, self._groups())
        values = {name: v | varying.get(name, {}) for name, v in self._constants(network).items()}
        variants = {component.name: [component] for component in self.component}
        horizon = duration(self.horizon, "year")
        return Scenario(network, self._known(), start, horizon, values, variants, times)

    def _known(self) -> Known:
        return quantities.known_to(model for part in self.component for model in part.models)

    def _nodes(self) -> Iterator[tuple[Source | Component, Known]]:
        """Each source and component, with the conditions that it can be given."""
        known = self._known()
        yield from ((source, quantities.of_stream(known)) for source in self.source)
        yield from ((part, quantities.of_component(known)) for part in self.component)

    def _groups(self) -> dict[str, str]:
        """Where each profile stands among the run's inputs."""
        names = [node.name for node, _ in self._nodes() if node.profile is not None]
        return {name: f"profiles/{position}" for position, name in enumerate(names, 1)}

    def _constants(self, network: Network) -> dict[str, Values]:
        """What the fluid, each source and each component is given, apart from its profile."""
        values = {FLUID: _read(self.fluid, quantities.of_stream(self._known()), FLUID)}
        for name in values[FLUID]:
            if name in FLOWS or (name != key_of(name) and key_of(name) in RATES):
                raise wc.OptionError(f"fluid.{key_of(name)}", "belongs in a source")
        for node, known in self._nodes():
            try:
                values[node.name] = {}
                for table, given in node.constants.items():
                    values[node.name] |= _read(given, known, table)
                _check_profile(node, known)
            except wc.OptionError as error:
                raise named(error, node.name).within(network.keys[node.name]) from None
        return values


def _read(given: Mapping[str, Any], known: Known, table: str) -> Values:
    try:
        return dict(quantities.read(key, value, known) for key, value in given.items())
    except wc.OptionError as error:
        raise error.within(table) from None


def _check_profile(node: Source | Component, known: Known) -> None:
    try:
        columns = node.profile.columns(known) if node.profile else {}
    except wc.OptionError as error:
        raise error.within("profile") from None
    if twice := [key for key in columns if key in node.given]:
        raise wc.OptionError(f"profile.{twice[0]}", "is given as a constant too. Keep one")
    if isinstance(node, Source) and not any(key in [*node.given, *columns] for key in RATES):
        raise wc.OptionError(
            "", "needs a liquid_flow, a gas_flow, or both; or oil_flow and water_flow"
        )
