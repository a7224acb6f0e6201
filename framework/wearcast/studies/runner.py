"""From a study to a run."""

import datetime
import os
import platform
import secrets
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from wearcast.errors import InputError, OptionError
from wearcast.interfaces.plugin import Plugin
from wearcast.registry import Registry, current_registry
from wearcast.store.folder import check_folder, store
from wearcast.store.record import Run, plain
from wearcast.studies.base import BaseStudy, Inputs, Outcome, parse
from wearcast.studies.study_file import read_study
from wearcast.work import Progress, Signal, Supervisor, note

Location = str | os.PathLike[str]


def run(
    study: Location | Mapping[str, Any] | Run,
    out: Location | None = None,
    *,
    report: bool = False,
    registry: Registry | None = None,
    progress: Progress | None = None,
    cancel: Signal | None = None,
) -> Run:
    """Run a study: a TOML file, a dict with the same keys, or an earlier run, on its stored data.

    With `out`, the run is stored in that folder, and with `report` its HTML report beside it.
    `progress(stage, done, total)` is called as the work goes on. Once `cancel.is_set()`, the run
    stops with `Cancelled` and stores nothing.
    """
    if out is not None:
        check_folder(out)
    elif report:
        raise InputError("a report needs a folder: give out")
    with (registry or current_registry()).active(), Supervisor(progress, cancel).active():
        result = _carry_out(study)
        if out is None:
            return result
        html = None
        if report:
            from wearcast.report.html import render

            note("drawing the report")
            html = render(result)
        note("storing the run")
        return store(result, out, html)


def _carry_out(study: Location | Mapping[str, Any] | Run) -> Run:
    note("reading")
    if isinstance(study, Run):
        units = {name: study.units.get(f"inputs/{name}", "") for name in study.inputs}
        known = {name: unit for name, unit in units.items() if unit}
        return _compute(parse(study.study), Inputs(dict(study.inputs), known, study.sources))
    if isinstance(study, Mapping):
        parsed = parse(study)
        return _compute(parsed, parsed.read(Path()))
    if not isinstance(study, str | os.PathLike):
        raise InputError(f"a study is a file's path, a dict or a run, not {study!r:.60}")
    file = read_study(Path(study))
    try:
        parsed = parse(file.table)
        return _compute(parsed, parsed.read(file.path.parent))
    except OptionError as error:
        raise file.place(error) from None


def _compute(study: BaseStudy, inputs: Inputs) -> Run:
    note("computing")
    outcome = study.compute(inputs)
    from_files = [warning for source in inputs.sources for warning in source.get("warnings", [])]
    warnings = list(dict.fromkeys([*from_files, *outcome.warnings, *current_registry().problems]))
    summary = {"kind": study.kind, "title": study.title, **outcome.summary}
    units = {f"inputs/{name}": unit for name, unit in inputs.units.items()}
    now = datetime.datetime.now(datetime.UTC)
    return Run(
        id=f"{now:%Y%m%d-%H%M%S}-{study.kind}-{secrets.token_hex(4)}",
        created=now.isoformat(timespec="microseconds"),
        study=plain(study.as_table()),
        summary=plain(summary | {"warnings": warnings, "run": None}),
        inputs=inputs.arrays,
        results=outcome.arrays,
        units=units | {f"results/{name}": unit for name, unit in outcome.units.items()},
        sources=plain(inputs.sources),
        assumptions=list(dict.fromkeys(outcome.assumptions)),
        versions=_versions(study, outcome),
    )


def _versions(study: BaseStudy, outcome: Outcome) -> dict[str, Any]:
    packages = {name: metadata.version(name) for name in ("wearcast", "numpy", "scipy", "pydantic")}
    entries = {entry.plugin: entry for entry in current_registry().entries()}
    plugins = []
    for plugin in dict.fromkeys(type(used) for used in _plugins_in([study, *outcome.plugins])):
        entry = entries.get(plugin)
        provider, version = (entry.provider, entry.version) if entry else (plugin.__module__, "")
        named = {"interface": plugin.interface, "name": plugin.name}
        plugins.append(named | {"provider": provider, "version": version})
    return {"packages": packages | {"python": platform.python_version()}, "plugins": plugins}


def _plugins_in(value: Any) -> Iterator[Plugin]:
    if isinstance(value, Plugin):
        yield value
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        value = [getattr(value, name) for name, field in fields.items() if not field.exclude]
    elif isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list | tuple):
        for item in value:
            yield from _plugins_in(item)
