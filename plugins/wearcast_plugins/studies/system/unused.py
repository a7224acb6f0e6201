"""The values that a study gives to its fluid and its sources, and that bear on nothing."""

from collections.abc import Iterator

from wearcast.studies._shared import listing
from wearcast_plugins.studies.system import sources
from wearcast_plugins.studies.system.network import FLUID
from wearcast_plugins.studies.system.quantities import FLOWS, Values, key_of
from wearcast_plugins.studies.system.scenario import Scenario

#: They make up the stream itself, whatever the models take.
_OF_ANY_STREAM = (*FLOWS, "pressure", "temperature", "liquid_density", "gas_density")
_OF_VALVES = ("heat_capacity_ratio", "vapour_pressure", "critical_pressure")


def warnings(scenario: Scenario) -> Iterator[str]:
    network = scenario.network
    used = {name: _used_of(scenario, name) for name in network.sources}
    unfed = [name for name in scenario.variants if not network.feeds[name]]
    used[FLUID] = _taken(scenario, unfed).union(*used.values())
    for owner, keys in used.items():
        if unused := [key for key in map(key_of, scenario.values[owner]) if key not in keys]:
            of = "[fluid]" if owner == FLUID else repr(owner)
            yield f"No model takes account of the {listing(unused, 12)} of {of}."


def _taken(scenario: Scenario, names: list[str]) -> set[str]:
    """What these components take, and are not given themselves."""
    taken = set()
    for name in names:
        component = scenario.variants[name][0]
        own = {key for model in component.models for key in model.conditions()}
        taken |= own.union(_OF_VALVES if component.valve else ()) - scenario.values[name].keys()
    return taken


def _used_of(scenario: Scenario, source: str) -> set[str]:
    fed = [name for name in scenario.variants if source in scenario.network.feeds[name]]
    used = _taken(scenario, fed).union(_OF_ANY_STREAM)
    # A choke's least opening rests on the sand.
    used |= {"sand_rate" for name in fed if scenario.variants[name][0].valve}
    return used | set(_converted(scenario.of_source(source), used))


def _converted(given: Values, used: set[str]) -> Iterator[str]:
    """The keys that go into the conditions in `used`."""
    own = sources.reported(given)
    yield from ("black_oil", "gas_gravity")
    for phase in (phase for phase in ("oil", "water") if f"{phase}_flow" in own):
        yield from (f"{phase}_{name}" for name in ("flow", "density", "api"))
        yield from [f"{phase}_viscosity"] * ("liquid_viscosity" in used)
    if "standard_liquid_flow" in given or "oil_flow" in own:
        yield "formation_volume_factor"
    if any(name.startswith("standard_gas") for name in given):
        yield "compressibility"
    if "sand_rate" in used:
        yield "sand_ppm"
        yield from (key for key in own if key.startswith("sand_signal") and "sand_signal" in own)
