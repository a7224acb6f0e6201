"""The process and the lives of a finished run, from what it has kept."""

import logging
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError, count, listing, suggest
from wearcast.inference.saved import restored
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.study import Study
from wearcast.life.lifetime import Lifetime, Never, labelled
from wearcast.life.stitched import Stitched
from wearcast.life.stored import StoredLife, Unknown
from wearcast.runner import runner
from wearcast.runner.kinds import kinds, study_class
from wearcast.store.record import Run

_log = logging.getLogger("wearcast.run")
_QUANTILES = {0.05: "q05", 0.5: "q50", 0.95: "q95"}

Part = tuple[Lifetime, NDArray[np.intp]]


def process(run: Run, asset: str | None) -> Process:
    """`Run.process`."""
    if _is_old_fit(run):
        again, note = _refitted(run)
        found = process(again, asset)
        found.warnings = (note, *found.warnings)
        return found
    fit = _fit_of(run, asset)
    if fit["process"] is None:
        raise InputError(f"run {run.id} could not keep its process, as {fit['refusal']}")
    return restored(fit["process"], f"run {run.id}")


def lifetime(run: Run) -> Lifetime:
    """`Run.lifetime`."""
    if not all(f"assets/{name}" in run.results for name in ("status", *_QUANTILES.values())):
        raise InputError(
            f"a {run.kind} run has no lifetime: it forecasts no assets from their readings, as a "
            "prognosis, choke or thickness run does. Its results are in run.tables()"
        )
    notes: list[str] = []
    if run._fits is None:
        run, note = _refitted(run)
        notes.append(note)
    names, status = tuple(map(str, run.results["assets/asset"])), run.results["assets/status"]
    failed, working = status == "failed", np.isin(status, ["ok", "no-trend"])
    parts = _forecast_again(run, working, notes) or list(_tabled(run, working))
    unknown = np.flatnonzero(~(failed | working))
    parts += [(Never(failed[failed]), np.flatnonzero(failed)), (Unknown(unknown.shape), unknown)]
    life = Stitched(status.shape, [part for part in parts if len(part[1])])
    if len(unknown):
        notes.append(
            f"{count(len(unknown), 'asset')} could not be forecast, so every figure for "
            f"{listing(repr(names[i]) for i in unknown)} is NaN: unknown, and not safe."
        )
    life.warnings = tuple(dict.fromkeys([*notes, *run.warnings]))
    return labelled(life, names, run.summary.get("time_unit"))


def _is_old_fit(run: Run) -> bool:
    return run._fits is None and ("degradation" in run.study or "model" in run.summary)


def _refitted(run: Run) -> tuple[Run, str]:
    _log.info("run %s keeps no fit, so its study is run again on its stored data", run.id)
    try:
        again = runner.run(run)
    except InputError as error:
        raise InputError(f"run {run.id} keeps no fit, and cannot be refitted: {error}") from None
    return again, (
        f"Run {run.id} is from wearcast {run.versions['packages'].get('wearcast')}, which kept no "
        "fit. This is a refit from its stored data, and may differ from the run's summary."
    )


def _fit_of(run: Run, asset: str | None) -> dict[str, Any]:
    fits = {fit["asset"]: fit for fit in run._fits or ()}
    names = [str(name) for name in run.results.get("assets/asset", ())]
    if asset is not None and str(asset) not in names:
        raise InputError(f"the run has no asset {asset!r:.60}. {suggest(asset, names[:2000])}")
    if None in fits:
        return fits[None]
    if asset is None and len(names) > 1 and fits:
        raise InputError(
            f"each asset of a {run.kind} run has a process of its own. Name one, as in "
            f"run.process({next(iter(fits))!r})"
        )
    if (name := str(asset) if asset is not None else next(iter(names), "")) in fits:
        return fits[name]
    if name and "assets/reason" in run.results and "degradation" in run.study:
        reason = run.results["assets/reason"][names.index(name)]
        raise InputError(f"no process was fitted to asset {name!r}. {reason}".strip())
    raise InputError(f"this {run.kind} run holds no degradation process")


def _forecast_again(run: Run, working: NDArray[np.bool_], notes: list[str]) -> list[Part]:
    """The very lives of the run, if its kind can give them from its process without a fit."""
    if run.kind not in kinds() or study_class(run.kind)._lives is Study._lives:
        return []
    try:
        fitted = process(run, None)  # first, as its message names a missing plugin best
        return runner.study_of(run)._lives(runner.inputs_of(run), fitted, working)
    except InputError as error:
        notes.append(f"These lives are interpolated in the run's table of them, because {error}")
        return []


def _tabled(run: Run, working: NDArray[np.bool_]) -> Iterator[Part]:
    """An asset without a trend may have no row, and then never fails, as its quantiles say."""
    results = run.results
    owners = results.get("lives/asset", np.zeros(0, np.intp))
    rows = np.flatnonzero(working[owners])
    if len(assets := owners[rows]):
        quantiles = {p: results[f"assets/{name}"][assets] for p, name in _QUANTILES.items()}
        yield StoredLife(results["lives/time"][rows], results["lives/cdf"][rows], quantiles), assets
    endless = np.setdiff1d(np.flatnonzero(working), assets)
    if not np.isinf(results["assets/q05"][endless]).all():
        raise InputError(f"this {run.kind} run keeps only the quantiles of its assets' lives")
    yield Never(np.zeros(len(endless), dtype=bool)), endless
