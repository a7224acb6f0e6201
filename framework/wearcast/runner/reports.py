"""The report of a run, by the plugin of its kind, or from its tables if that is not installed."""

import inspect
from collections.abc import Iterable

from wearcast.core.errors import InputError
from wearcast.interfaces.plugin import Plugin
from wearcast.interfaces.study import Study
from wearcast.registry.registry import current_registry
from wearcast.report import html
from wearcast.report.page import Brief, Section, Table
from wearcast.runner.kinds import kinds, study_class
from wearcast.store.record import Run


def brief(run: Run) -> Brief:
    if run.kind in kinds():
        return study_class(run.kind).brief(run)
    headline = (
        f"No plugin for studies of kind {run.kind!r} is installed. These are the run's tables."
    )
    return Brief(headline, Study.brief(run).table)


def sections(run: Run) -> Iterable[Section]:
    return (study_class(run.kind) if run.kind in kinds() else Study).sections(run)


def render(run: Run) -> str:
    """The run as one self-contained HTML page."""
    return html.render(run, brief(run), sections(run), sources(run))


def sources(run: Run) -> Table:
    """The models that the run used, and where each comes from. Its kind of study may cite too.

    A source of data that is itself a run lists the `plugins` behind its forecasts.
    """
    rows = []
    if run.kind in kinds() and (cited := _source(kind := study_class(run.kind))):
        rows.append([f"{run.kind} study", kind.summary(), cited])
    inherited = (used for source in run.sources for used in source.get("plugins", ()))
    every = {(one["interface"], one["name"]): one for one in (*run.versions["plugins"], *inherited)}
    for (interface, name), used in every.items():
        label = f"{name} ({interface})"
        if interface == "study":
            continue
        try:
            plugin = current_registry().find(interface, name).plugin
        except InputError:
            rows.append([label, "It is not installed here.", used["provider"]])
            continue
        cited = _source(plugin)
        if cited or plugin.interface not in ("threshold", "trend"):  # a plain number needs none
            uncited = f"none is named; it is part of {used['provider']}"
            rows.append([label, plugin.summary(), cited or uncited])
    return Table(["model", "what it does", "source"], rows)


def _source(plugin: type[Plugin]) -> str:
    """Its fact `Source`, or else the paragraph of its docstring that begins with `Source:`."""
    paragraphs = (" ".join(part.split()) for part in (inspect.getdoc(plugin) or "").split("\n\n"))
    stated = next((part for part in paragraphs if part.startswith("Source: ")), "")
    return plugin.facts().get("Source") or stated.removeprefix("Source: ").removesuffix(".")
