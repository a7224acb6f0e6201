"""The system study: the life of a network of components, from the physics of their wear."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wearcast.errors import InputError, OptionError
from wearcast.studies.base import BaseStudy, Inputs, Outcome
from wearcast.studies.system import caveats, comparison, production, quantities, results, sampling
from wearcast.studies.system.keys import Component, Source, Value, named
from wearcast.studies.system.loss import as_planned
from wearcast.studies.system.network import FLUID, Network
from wearcast.studies.system.profile import on_common_steps, time_zero
from wearcast.studies.system.quantities import FLOWS, Known, Values
from wearcast.studies.system.sampling import DEFAULT_SAMPLES, MOST_SAMPLES, Uncertain
from wearcast.studies.system.scenario import Scenario
from wearcast.studies.system.sweeps import MOST_SWEEPS, Sweep, sweep
from wearcast.tables.units import duration, split


def _with_unit(given: Any) -> Any:
    if not isinstance(given, str) or not split(given)[1]:
        raise InputError(f"needs a unit, as in '30 year', not {given!r:.60}")
    if not 0 < duration(given, "year") <= 1e4:
        raise InputError("must be above 0, and at most 10,000 years")
    return given


Time = Annotated[str, BeforeValidator(_with_unit)]


class Study(BaseStudy):
    """Find each component's loss of wall and its life, and what production the system can bear."""

    kind: Literal["system"]
    horizon: Time = Field(default="30 year", description="the time that the answer covers")
    required_life: Time | None = Field(default=None, description="asks for the highest production")
    samples: int | None = Field(default=None, ge=100, le=MOST_SAMPLES, description="to draw")
    fluid: dict[str, Value] = Field(default={}, description="conditions that all sources share")
    source: tuple[Source, ...] = ()
    component: tuple[Component, ...]
    uncertain: tuple[Uncertain, ...] = ()
    sweep: tuple[Sweep, ...] = ()

    @model_validator(mode="after")
    def _coherent(self) -> Self:
        if not any(component.mechanisms for component in self.component):
            raise OptionError("component", "at least one needs a mechanism")
        if len(self.sweep) > MOST_SWEEPS:
            raise OptionError("sweep", f"there are {len(self.sweep):,}; at most {MOST_SWEEPS}")
        if self.required_life and not self.source:
            raise OptionError("required_life", "needs a source, whose production can be changed")
        self._constants(Network(self.source, self.component))
        return self

    def read(self, folder: Path) -> Inputs:
        inputs, network = Inputs(), Network(self.source, self.component)
        groups = self._groups()
        for node, known in self._nodes():
            if node.profile is not None:
                try:
                    node.profile.load(folder, node.name, known, inputs, groups[node.name])
                except OptionError as error:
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
            *caveats.of_conditions(scenario, evaluation),
            *caveats.of_sources(scenario, evaluation),
            *caveats.of_profiles(scenario, evaluation, max(scenario.horizon, life or 0)),
            *caveats.of_equipment(scenario, evaluation),
        ]
        outcome.summary["sweeps"], warnings = sweep(scenario, self.sweep, [*evaluation.outside()])
        outcome.warnings += warnings
        if life is not None:
            outcome.summary["production"], warnings = production.highest(scenario, life)
            outcome.warnings += [*warnings, *caveats.of_search(scenario, evaluation)]
        if size := self._sample_size(scenario):
            samples = sampling.sample(scenario, self.uncertain, size, self.seed, life)
            results.add_sampled(outcome, scenario, samples)
            outcome.warnings += caveats.of_samples(scenario, evaluation, samples)
        outcome.assumptions += caveats.assumptions(scenario, sampled=size > 0, searched=bool(life))
        return outcome

    def _sample_size(self, scenario: Scenario) -> int:
        """Zero, unless the study itself says that something is uncertain."""
        errors = [one.error_factor for part in self.component for one in part.mechanisms]
        asked = self.uncertain or any(errors) or sampling.random_thresholds(scenario)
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
        if flows := [key for key in FLOWS if key in self.fluid]:
            raise OptionError(f"fluid.{flows[0]}", "belongs in a source")
        values = {FLUID: _read(self.fluid, quantities.of_stream(self._known()), FLUID)}
        for node, known in self._nodes():
            try:
                values[node.name] = {}
                for table, given in node.constants.items():
                    values[node.name] |= _read(given, known, table)
                _check_profile(node, known)
            except OptionError as error:
                raise named(error, node.name).within(network.keys[node.name]) from None
        return values


def _read(given: Mapping[str, Any], known: Known, table: str) -> Values:
    try:
        return dict(quantities.read(key, value, known) for key, value in given.items())
    except OptionError as error:
        raise error.within(table) from None


def _check_profile(node: Source | Component, known: Known) -> None:
    try:
        columns = node.profile.columns(known) if node.profile else {}
    except OptionError as error:
        raise error.within("profile") from None
    if twice := [key for key in columns if key in node.given]:
        raise OptionError(f"profile.{twice[0]}", "is given as a constant too. Keep one")
    if isinstance(node, Source) and not any(key in [*node.given, *columns] for key in FLOWS):
        raise OptionError("", "needs a liquid_flow, a gas_flow, or both")
