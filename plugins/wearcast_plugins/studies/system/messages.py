"""What the reader of a system study must know: its warnings and its assumptions."""

from collections.abc import Iterator

import numpy as np

import wearcast as wc
from wearcast.studies._shared import (
    STANDARD_PRESSURE,
    STANDARD_TEMPERATURE,
    WALL,
    listing,
    unit_warnings,
)
from wearcast_plugins.studies.system import sources, streams
from wearcast_plugins.studies.system.loss import Evaluation, conditions_of
from wearcast_plugins.studies.system.monte_carlo import Samples, model_errors
from wearcast_plugins.studies.system.quantities import VALVE, Values, key_of
from wearcast_plugins.studies.system.scenario import Scenario


def of_equipment(scenario: Scenario, evaluation: Evaluation) -> Iterator[str]:
    """Warnings about values that are possible, but more likely a slip."""
    for component in scenario.components:
        name = component.name
        for key, size, most in (("wall", component.wall, 0.2), ("diameter", component.diameter, 2)):
            if size is not None and size > most:
                yield f"The {key} of {name!r} is {size:g} m. A plain number is in metres."
        if not component.mechanisms and component.wall is not None:
            yield f"{name!r} has a wall but no mechanism, so its life is unknown."
        elif component.wall is not None and WALL not in component.modes:
            yield f"{name!r} has a wall, but none of its mechanisms thins it."
        for consumes in component.modes:
            if len(limits := set(component.limits(consumes))) > 1:
                yield (
                    f"The mechanisms of {name!r} add up their {consumes}, but differ in its "
                    f"limit: the least, {min(limits):.4g}, is taken. If they act at different "
                    "spots, make two components of it."
                )
        for consumes, mode in evaluation.losses[name].modes.items() if component.modes else ():
            if mode.life[0] == mode.overload[0] < np.inf:
                yield (
                    f"The {consumes} of {name!r} cannot meet the demand from year "
                    f"{mode.life[0]:.3g}, which ends its life before it is used up."
                )
        inlets = [evaluation.flows.leaving[inlet] for inlet in component.inlets]
        if len(inlets) > 1 and all("pressure" in inlet for inlet in inlets):
            low, high = streams.pressure_range(inlets)
            if np.any(apart := high > 1.05 * low):
                yield (
                    f"The inlets of {name!r} differ in pressure{scenario.when(apart)}: "
                    f"{low[apart][0] / 1e5:.4g} and {high[apart][0] / 1e5:.4g} bar. "
                    "The lowest is taken for all."
                )
        held = getattr(component.threshold, "pressure", None)
        line = scenario.values[name].get(
            "pressure", evaluation.flows.entering[name].get("pressure")
        )
        if isinstance(held, float) and line is not None and line.max() > 1.001 * held:
            yield (
                wc.serious_warning(
                    f"The minimum wall of {name!r} is for {held / 1e5:.4g} bar, but its line "
                    f"reaches {line.max() / 1e5:.4g} bar."
                )
            )
        if 0 < scenario.values[name].get("opening", streams.NOTHING).max() <= 1:
            yield f"{name!r} is never more than 1 % open. An opening is in percent."
        if (valve := evaluation.flows.valves.get(name)) and component.valve:
            least = component.valve.characteristic[1][0]
            if np.any(below := (valve.share > 0) & (valve.share < least * (1 - 1e-9))):
                yield f"{name!r} must close further than its Cv curve goes{scenario.when(below)}."
    if bare := [c.name for c in scenario.components if WALL in c.modes and c.minimum_wall == 0]:
        yield (
            f"With no minimum wall, life runs until the whole wall is gone, though a pipe under "
            f"pressure bursts sooner: {listing(map(repr, bare))}."
        )


def of_conditions(scenario: Scenario, evaluation: Evaluation) -> Iterator[str]:
    """Warnings about values that the study gives, but that do not reach a component's models."""
    for name in scenario.wearing:
        models = scenario.variants[name][0].models
        taken = dict.fromkeys(key for model in models for key in model.conditions())
        # Pressure and temperature act through the gas, whether or not a model takes them.
        acting = (*taken, *VALVE, "pressure", "temperature")
        if unused := [key for key in scenario.values[name] if key not in acting]:
            yield f"No mechanism of {name!r} takes account of its {listing(unused)}."
        arrived = conditions_of(scenario, evaluation.flows, name, models[:1])
        given = {
            key_of(key) for at in scenario.network.feeds[name] for key in scenario.of_source(at)
        }
        if lost := [key for key in taken if key in given and key not in arrived]:
            yield (
                f"The loss of {name!r} is worked out without {listing(lost)}, on which its sources "
                "do not agree. Give it in the component's conditions."
            )


def of_search(scenario: Scenario, evaluation: Evaluation) -> Iterator[str]:
    """Warnings about values that would rise with the production, had the study not fixed them."""
    for name in (name for name in scenario.wearing if scenario.network.feeds[name]):
        own, stream = scenario.values[name], evaluation.flows.entering[name]
        fixed = [key for key in (*own, *stream) if key.endswith(("velocity", "wall_shear"))]
        if fixed := fixed + ["sand_rate"] * ("sand_rate" in own):
            yield (
                f"The highest production may be too high: the {listing(dict.fromkeys(fixed))} of "
                f"{name!r} is given, so does not rise with it."
            )


def of_sources(scenario: Scenario, evaluation: Evaluation) -> Iterator[str]:
    for name in scenario.network.sources:
        stream, given = evaluation.flows.leaving[name], scenario.of_source(name)
        yield from (f"{name!r}, {one}" for one in sources.warnings_of(given))
        if "temperature" in given:  # it sets the gas's volume, which no model would query
            yield from (
                f"{name!r}, {one}" for one in unit_warnings({"temperature": given["temperature"]})
            )
        if {"gas_density", "pressure", "temperature"} <= set(given) and stream["gas_flow"].any():
            standard = given["gas_density"] * STANDARD_PRESSURE / given["pressure"]
            standard = standard * given["temperature"] / STANDARD_TEMPERATURE
            # From methane to CO2, with room for Z.
            if np.any(odd := (standard < 0.4) | (standard > 4)):
                yield (
                    f"The gas density of {name!r} does not fit its pressure{scenario.when(odd)}: "
                    f"it would be {standard[odd][0]:.3g} kg/Sm3. kg/m3 means line conditions; give "
                    "kg/Sm3 for a density that follows the pressure."
                )
        if "sand_rate" in stream and np.any(
            dry := (stream["sand_rate"] > 0) & (streams.volume_flow(stream) == 0)
        ):
            yield f"{name!r} gives sand but no flow{scenario.when(dry)}."


def of_profiles(scenario: Scenario, evaluation: Evaluation, until: float) -> Iterator[str]:
    """`until` is the last time that matters, in years."""
    for name, time in scenario.profiles.items():
        profile = f"The profile of {name!r}"
        if time[0] > 0:
            before = "it is shut" if name in scenario.network.sources else "its first row holds"
            yield wc.minor_warning(f"{profile} begins in year {time[0]:.3g}; till then {before}.")
        flow = evaluation.flows.leaving[name]
        if "gas_flow" in flow and streams.volume_flow(flow)[0, -1] == 0:
            yield (
                f"{profile} ends in year {time[-1]:.4g} with no flow, so it is taken as "
                "permanently shut in. If it will flow again, add a row."
            )
        elif time[-1] + 1.01 * np.diff(time).max(initial=0) < until:
            yield f"{profile} ends in year {time[-1]:.4g}; its last row holds after that."


def of_samples(scenario: Scenario, evaluation: Evaluation, samples: Samples) -> Iterator[str]:
    size, known = len(samples.lives), evaluation.outside()
    for event, times in samples.events.items():
        if event not in known:
            yield f"In {times:,} of {size:,} samples, {event}."
    exact = dict.fromkeys(
        name for (name, _), factor in model_errors(scenario).items() if not factor
    )
    if exact:
        yield (
            f"The intervals are too narrow where a mechanism has no error factor, since its model "
            f"is then taken as exact: {listing(map(repr, exact))}."
        )
    if np.all(samples.lives == samples.lives[0]):
        yield "All samples give the same lives: no uncertain input affects them."


def assumptions(scenario: Scenario, *, sampled: bool, searched: bool) -> Iterator[str]:
    components = scenario.components
    given = [scenario.of_source(name) for name in scenario.network.sources]
    yield (
        "Life counts from time zero, when each wall is as the study gives it. The losses of a "
        "component's mechanisms add up at one spot, and do not change its bore."
    )
    if any(set(component.modes) - {WALL} for component in components):
        yield (
            "Only damage of one kind adds up, from none at time zero. A component fails at the "
            "first of its limits, and no kind of damage speeds up another."
        )
    yield "Nothing is replaced: every component keeps its flow after another has failed."
    if len(scenario.start) > 1:
        yield "Each row of a profile holds until the next, and the last for ever after."
    if any(len(component.inlets) > 1 for component in components):
        yield (
            "Flows and sand add at junctions. Each property is the mean by the flow that carries "
            "it, grain size too, and temperature is the mean by mass."
        )
    if any(component.share < 1 for component in components):
        yield "At a split, liquid, gas and sand all divide in the same shares."
    yield from _of_the_fluid(given)
    if any(component.valve for component in components):
        after = "the gas has expanded at the same temperature and Z, and no liquid has flashed"
        if any(map(sources.follows_correlations, given)):
            after = "each source's fluid is worked out anew, at the same temperature"
        yield (
            "Valves follow IEC 60534, with gas and liquid as one fluid, and keep their Cv as they "
            f"wear. Their own mechanisms see the inlet. After them {after}. No pressure is lost "
            "elsewhere."
        )
    if setters := [repr(component.name) for component in components if component.sets_flow]:
        yield (
            f"The opening sets the flow through {listing(setters)}. The sources upstream give only "
            "the proportions of liquid, gas and sand."
        )
    if sampled:
        yield (
            "Uncertain inputs and model errors are independent of each other, and the same at all "
            "times. An error factor f is lognormal, with 90 % of the samples from 1/f to f times "
            "the value."
        )
        errors = model_errors(scenario).items()
        stated = [(scenario.variants[n][0].models[i].name, f) for (n, i), f in errors if f]
        if stated:
            factors = dict.fromkeys(f"{factor:g} for {model}" for model, factor in stated)
            yield f"The error factor is {listing(factors, 12)}."
    if searched:
        yield (
            "The highest production scales the liquid, gas and sand of all sources alike, at all "
            "times, and at the same source pressures. A valve opens to hold its outlet pressure."
        )


def _of_the_fluid(given: list[Values]) -> Iterator[str]:
    live = [values for values in given if sources.is_black_oil(values)]
    dead = [values for values in given if not sources.is_black_oil(values)]
    liquids = [v for v in dead if v.keys() & {"standard_liquid_flow", "reported_oil_flow"}]
    if any("formation_volume_factor" not in values for values in liquids):
        yield "Liquid has its standard volume in the line too: there is no formation volume factor."
    if gas := [values for values in dead if "standard_gas_flow" in values]:
        ideal = any(not v.keys() & {"compressibility", "reported_gas_gravity"} for v in gas)
        law = "the gas law with Z = 1" if ideal else "the gas law"
        yield f"All of a standard gas flow is free gas in the line, by {law}."
    if real := [values for values in given if sources.follows_correlations(values)]:
        yield (
            "The gas is sweet. Its Z follows Dranchuk and Abou-Kassem, and its viscosity Lee, "
            "Gonzalez and Eakin."
        )
        if live:
            yield "Gas dissolves in the oil and swells it, by Standing's correlations."
        keys = ("compressibility", "gas_viscosity", *["formation_volume_factor"] * bool(live))
        if fixed := [key for key in keys if any(key in values for values in real)]:
            yield f"Where {listing(fixed)} is given, it replaces the correlation at all pressures."
