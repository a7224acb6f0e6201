"""The lives in other studies' runs, copied into this one's inputs."""

from collections.abc import Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Inputs, Outcome
from wearcast.studies._shared import SECONDS, Arrays, add_sampled_lives, by_weight, count, suggest
from wearcast_plugins.studies.campaign.keys import Forecast

_MOST_WARNINGS = 5  # carried over from one run
_within_another: ContextVar[bool] = ContextVar("wearcast_campaign_reads", default=False)


def add_forecasts(inputs: Inputs, tables: Sequence[Forecast], folder: Path, time_unit: str) -> None:
    """A group `forecasts/N` for each table, with a row for each of its assets."""
    runs: dict[str, tuple[wc.Run, wc.Run]] = {}
    for position, table in enumerate(tables, 1):
        try:
            if table.label not in runs:
                runs[table.label] = stored, whole = _with_lives(_opened(table, folder))
                inputs.sources.append(_source(table, stored, whole))
            others = [t for t in tables if t.label == table.label and t is not table]
            taken = {name for other in others for name in other.assets or ()}
            for name, column in _columns(table, runs[table.label][1], taken, time_unit).items():
                inputs.add(f"forecasts/{position}/{name}", column)
        except wc.OptionError as error:
            raise error.within(f"forecast[{position}]") from None


def _opened(table: Forecast, folder: Path) -> wc.Run:
    if isinstance(table.run, wc.Run):
        return table.run
    if _within_another.get():
        raise wc.InputError("a campaign gives no forecast of its own")
    path, token = folder / table.run, _within_another.set(True)
    try:
        return wc.run(path) if path.suffix.lower() == ".toml" else wc.load_run(path)
    except wc.InputError as error:
        raise wc.OptionError("run", str(error)) from None
    finally:
        _within_another.reset(token)


def _assets(run: wc.Run) -> tuple[list[str], Any]:
    """The names and their statuses."""
    for group, name in (("assets", "asset"), ("components", "name")):
        if f"{group}/status" in run.results and run.kind != "campaign":
            return run.results[f"{group}/{name}"].tolist(), run.results[f"{group}/status"]
    raise wc.OptionError("run", f"a {run.kind} run holds no forecast of an asset's life")


def _results(run: wc.Run) -> Arrays:
    """A run that keeps its sampled lives has no need to tabulate them, so that is done here."""
    if "samples/life_years" not in run.results:
        return run.results
    names, table, zero = run.results["samples/component"], Outcome(), run.summary.get("time_zero")
    start = np.full(len(names), zero, "datetime64[us]") if zero else None
    add_sampled_lives(table, names, run.results["samples/life_years"], "year", start)
    return run.results | table.arrays


def _with_lives(run: wc.Run) -> tuple[wc.Run, wc.Run]:
    """The run, and the one that holds its distributions: itself, or a rerun of an older one."""
    if "lives/time" in _results(run) or "ok" not in _assets(run)[1]:
        return run, run
    try:
        again = wc.run(run)
    except wc.InputError as error:
        problem = f"holds no distributions of life, and cannot be run again: {error}"
        raise wc.OptionError("run", problem) from None
    if "lives/time" not in again.results:
        raise wc.OptionError(
            "run",
            "holds lives without their uncertainty, and a plan on those would be "
            "non-conservative. Give a system study samples = 2000, with its uncertain inputs, "
            "and run it again",
        )
    return run, again


def _source(table: Forecast, stored: wc.Run, whole: wc.Run) -> dict[str, Any]:
    name = Path(table.label).name
    notes = [note for note in by_weight(whole.warnings) if stored.id not in note]
    if (more := len(notes) - _MOST_WARNINGS) > 0:
        notes[_MOST_WARNINGS:] = [f"It has {count(more, 'more warning')}."]
    if whole is not stored:
        notes.insert(
            0,
            "This run holds no whole distributions of life, so they were computed again from its "
            "stored data. They may differ from its quantiles.",
        )
    warnings = [f"{name}: {note}" for note in notes]
    read = {"file": name, "format": "run", "sha256": stored.data_hash}
    return read | {"plugins": whole.versions["plugins"], "warnings": warnings}


def _columns(table: Forecast, run: wc.Run, taken: set[str], time_unit: str) -> dict[str, Any]:
    (names, status), results = _assets(run), _results(run)
    place = {name: row for row, name in enumerate(names)}
    for name in table.assets or ():
        if name not in place:
            raise wc.OptionError("assets", f"the run has no asset {name!r}. {suggest(name, names)}")
    rows = [place[name] for name in table.assets or (n for n in names if n not in taken)]
    unit = run.summary.get("time_unit") or table.time_unit
    if unit is None:
        raise wc.OptionError("time_unit", "is required, as the run's times have no unit")
    if table.time_unit not in (None, unit):
        raise wc.OptionError("time_unit", f"is {table.time_unit}, but the run is in {unit}s")
    factor = SECONDS[unit] / SECONDS[time_unit]
    age = results.get("assets/age", np.zeros(len(names))) * factor
    columns = {"asset": np.array(names), "status": status, "age": age}
    owners = [place.get(one, one) for one in results.get("lives/asset", np.zeros(0)).tolist()]
    for name, blank in (("time", np.nan), ("cdf", np.nan), ("start", np.datetime64("NaT", "us"))):
        if (held := results.get(f"lives/{name}")) is not None:
            columns[name] = np.full((len(names), *held.shape[1:]), blank)
            columns[name][owners] = held.astype(np.float64) * factor if name == "time" else held
    return {name: column[rows] for name, column in columns.items()}
