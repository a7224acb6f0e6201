"""From a study to a run."""

import contextlib
import dataclasses
import datetime
import logging
import os
import secrets
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor
from pathlib import Path
from typing import Any

from wearcast.core.access import confined
from wearcast.core.errors import InputError, OptionError, count
from wearcast.core.work import Cancelled, Progress, Signal, Supervisor, note
from wearcast.interfaces.study import Inputs, Outcome, Study
from wearcast.registry.registry import Registry, current_registry, problems_of_a_run
from wearcast.runner import quantities, reports
from wearcast.runner.kinds import parse
from wearcast.runner.provenance import edit_times, plugins_in, versions
from wearcast.runner.study_file import read_study
from wearcast.runner.workers import Workers
from wearcast.store.checkpoint import Checkpoint
from wearcast.store.compare import rerun_warnings
from wearcast.store.folder import check_folder, store
from wearcast.store.record import Run, hash_arrays, plain

Location = str | os.PathLike[str]
_log = logging.getLogger("wearcast.run")


def run(
    study: Location | Mapping[str, Any] | Run,
    out: Location | None = None,
    *,
    report: bool = False,
    registry: Registry | None = None,
    progress: Progress | None = None,
    cancel: Signal | None = None,
    executor: Executor | None = None,
    files: bool | Location = True,
) -> Run:
    """Run a study.

    Args:
        study: A TOML file, a dict with the same [keys](study-keys.md), or an earlier run, to run
            again on its stored data.
        out: A folder in which to store the run. If the run is interrupted, the same call later
            resumes it. Left out, nothing is written.
        report: Whether to write the HTML report there too.
        registry: The plugins to use, in place of the current ones.
        progress: Called as `progress(stage, done, total)`, in this thread, as the work goes on.
        cancel: An object such as a `threading.Event`. Once `cancel.is_set()`, the run stops with
            `Cancelled`.
        executor: A `concurrent.futures.Executor` for the independent parts. It is left open.
        files: Which files may be read: any (True), none (False), or those within one folder, from
            which the paths in a dict then count. It covers a `study` given as a path, and the
            studies and runs that it names, but not `out`.
    """
    if out is not None:
        check_folder(out)
    elif report:
        raise InputError("a report needs a folder: give out")
    if not isinstance(executor, Executor | None):
        raise InputError(
            "executor must be a concurrent.futures.Executor, such as a Dask client's "
            f"get_executor(), not {executor!r:.60}"
        )
    registry = current_registry() if registry is None else registry
    with registry.active(), Supervisor(progress, cancel).active(), contextlib.ExitStack() as stack:
        folder, start = stack.enter_context(confined(files)), time.perf_counter()
        note("reading")
        parsed, inputs, typed = stack.enter_context(_read(study, folder))
        _log.info("read a %s study in %.2f s", parsed.kind, time.perf_counter() - start)
        for source in inputs.sources:
            _log.debug("source: %.2000r", source)
        journal = None if out is None else stack.enter_context(_journal(parsed, inputs, Path(out)))
        workers = None if executor is None else Workers(executor, registry, plugins_in(parsed))
        with Supervisor(progress, cancel, workers, journal).active():
            note("computing")
            result = _record(parsed, inputs, parsed.compute(inputs), typed)
        seconds, warned = time.perf_counter() - start, count(len(result.warnings), "warning")
        _log.info("run %s is done after %.2f s, with %s", result.id, seconds, warned)
        _log.debug("versions: %s", result.versions)
        if isinstance(study, Run):
            warnings = [*result.warnings, *rerun_warnings(study, result)]
            result = dataclasses.replace(result, summary=result.summary | {"warnings": warnings})
        return result if out is None else _store(result, out, report)


def inputs_of(run: Run) -> Inputs:
    """The inputs that a run has stored."""
    units = {name: run.units.get(f"inputs/{name}", "") for name in run.inputs}
    return Inputs(dict(run.inputs), {name: u for name, u in units.items() if u}, run.sources)


def study_of(run: Run) -> Study:
    """A run's study. One that was given a fitted process gets it back, not just its parameters."""
    given = [fit["process"] for fit in run._fits or () if fit.get("given") and fit["process"]]
    if not (given and "degradation" in run.study):
        return parse(run.study)
    from wearcast.inference.saved import restored

    return parse(run.study | {"degradation": restored(given[0], f"run {run.id}")})


@contextlib.contextmanager
def _read(
    study: Location | Mapping[str, Any] | Run, folder: Path
) -> Iterator[tuple[Study, Inputs, list[str]]]:
    """The study, its inputs, and how its quantities were understood.

    Within the block, a fault in a key is traced to the study file.
    """
    if isinstance(study, Run):
        yield study_of(study), inputs_of(study), quantities.recalled(study)
    elif isinstance(study, Mapping):
        yield _parsed(study, folder)
    elif isinstance(study, str | os.PathLike):
        file = read_study(Path(study))
        try:
            yield _parsed(file.table, file.path.parent)
        except OptionError as error:
            raise file.place(error) from None
    else:
        raise InputError(f"a study is a file's path, a dict or a run, not {study!r:.60}")


def _parsed(table: Mapping[str, Any], folder: Path) -> tuple[Study, Inputs, list[str]]:
    study = parse(table)
    return study, study.read(folder), list(quantities.understood(table, study.as_table()))


@contextlib.contextmanager
def _journal(study: Study, inputs: Inputs, out: Path) -> Iterator[Checkpoint]:
    def identity() -> Any:
        plugins = plugins_in(study)
        data = hash_arrays(inputs.arrays), inputs.units
        return plain([study.as_table(), data, versions(plugins), edit_times(plugins)])

    journal = Checkpoint(out.resolve(), identity)
    try:
        yield journal
    except (KeyboardInterrupt, Cancelled, CancelledError, BrokenExecutor):
        journal.flush()
        raise
    journal.discard()


def _store(result: Run, out: Location, report: bool) -> Run:
    html = None
    if report:
        note("drawing the report")
        try:
            html = reports.render(result)
        except Exception as error:
            error.add_note(f"The run is stored without its report: {store(result, out).path}")
            raise
    note("storing the run")
    stored = store(result, out, html)
    _log.info("stored the run as %s%s", stored.path, ", with its report" * report)
    return stored


def _record(study: Study, inputs: Inputs, outcome: Outcome, typed: list[str]) -> Run:
    from_files = [warning for source in inputs.sources for warning in source.get("warnings", [])]
    problems = problems_of_a_run(current_registry())
    warnings = list(dict.fromkeys([*from_files, *outcome.warnings, *problems]))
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
        assumptions=list(dict.fromkeys([*outcome.assumptions, *typed])),
        versions=versions(plugins_in([study, *outcome.plugins], outcome._fits)),
        _fits=outcome._fits,
    )
