"""From degradation paths to each asset's status and remaining life, for any study that has them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array, Arrays
from wearcast.core.errors import InputError, count, listing
from wearcast.core.severity import minor_warning, serious_warning
from wearcast.core.units import SECONDS
from wearcast.core.work import note
from wearcast.data.paths import Paths
from wearcast.interfaces.degradation.base import Process
from wearcast.interfaces.degradation.fitted_to import check_direction
from wearcast.interfaces.fleet_threshold import shape_of
from wearcast.interfaces.study import Dataset, Outcome
from wearcast.interfaces.threshold import Threshold
from wearcast.life.lifetime import Lifetime
from wearcast.studies.calendar import as_of_date, as_text, dated_lives, last_dates
from wearcast.studies.fleet import Forecaster, fleet_lives, fleet_quantiles
from wearcast.studies.keys import Degradation
from wearcast.studies.stored_fits import as_fit, set_fits
from wearcast.studies.stored_lives import add_lives

QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
_PROBABILITIES = np.array(list(QUANTILES.values()))[:, None]
_CURVES = 6  # the report draws the distributions of the most urgent assets


@dataclass(frozen=True)
class AssetForecasts:
    """Each asset's status and remaining life, and what later steps and the report need."""

    forecaster: Forecaster
    degradation: Degradation
    #: The readings of the assets that were not set aside.
    paths: Paths
    #: By column, a row for every asset: `asset`, `status`, `reason`, `age`, `level` and quantiles.
    #: Dated readings add `last_date`, `q05_date`, `q50_date` and `overdue`.
    table: Arrays
    #: The groups `life` and `band`, from which the report draws, and `lives`.
    plot_data: Dataset
    level_unit: str | None
    warnings: list[str]
    assumptions: list[str]
    #: With dated readings, the day on which assets count as overdue.
    as_of: str | None = None

    def add_to(self, outcome: Outcome) -> None:
        """Put the answer in `outcome`, as `forecast_report` expects it."""
        (process, limit, _), time_unit = self.forecaster, self.paths.time_unit
        units = dict.fromkeys(["age", *QUANTILES], time_unit) | dict.fromkeys(
            ["level", "threshold"], self.level_unit
        )
        for name, values in self.table.items():
            outcome.add(f"assets/{name}", values, units.get(name))
        columns = {
            name: as_text(values) if values.dtype.kind == "M" else values.tolist()
            for name, values in self.table.items()
        }
        columns["reason"] = [text or None for text in columns["reason"]]
        intervals = process.intervals().items()
        outcome.summary |= {
            "model": process.model.name,
            "explanation": process.explanation or None,
            "params": process.params,
            "param_intervals": {name: {"q05": low, "q95": high} for name, (low, high) in intervals},
            "log_likelihood": process.log_likelihood,
            "time_unit": time_unit,
            "direction": limit.direction,
            **({"as_of": self.as_of} if self.as_of else {}),
            "assets": [
                dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
            ],
        }
        for name, value in process.params.items():
            outcome.add(f"params/{name}", value)
        # With a threshold for each asset, this is the most urgent one's.
        first = ranking(self.table, time_unit)[0] if shape_of(limit) else 0
        outcome.add("threshold", limit.ppf(_PROBABILITIES)[:, first], self.level_unit)
        outcome.arrays |= self.plot_data.arrays
        outcome.units |= self.plot_data.units
        outcome.warnings += self.warnings
        outcome.assumptions += self.assumptions
        outcome.plugins.append(process.model)
        set_fits(outcome, [as_fit(process, self.degradation)])


def forecast_assets(
    paths: Paths,
    degradation: Degradation,
    threshold: Threshold,
    seed: int,
    level_unit: str | None = None,
    adjust: Callable[[Lifetime], Lifetime] | None = None,
    *,
    limited: NDArray[np.bool_] | bool = True,
    as_of: Any = None,
) -> AssetForecasts:
    """Fit the model, and forecast every asset. `adjust` changes each life, and must pickle.

    Only the assets that are `limited` have a threshold. `as_of` is the input of that name.
    """
    limit = threshold.facing(paths)
    aside, used = _set_aside(paths, degradation, limited)
    if not used.any():
        raise InputError(next(why for i, why in aside.items() if paths.counts[i]))
    kept = paths if used.all() else paths.select(used[paths.owner])

    note("fitting")
    process = degradation.process(kept)
    if degradation.fitted is not None:
        check_direction(kept, process.direction, limit.direction)
    forecaster = Forecaster(process, limit, adjust)
    life = np.full((len(QUANTILES), len(used)), np.nan)
    rows, faults, of_lives = fleet_quantiles(forecaster, kept, _PROBABILITIES)
    life[:, used] = rows[: len(QUANTILES)]
    unanswered = aside | dict(zip(np.flatnonzero(used)[list(faults)], faults.values(), strict=True))
    age, level = paths.latest()
    failed = (paths.counts > 0) & limited & (limit.reached(np.nan_to_num(level)) | (life[-1] == 0))
    life[:, failed] = 0
    status, reason = _verdicts(life, failed, unanswered, process, limit)
    lacking = ~np.broadcast_to(limited, len(used))
    returned = {
        i: why for i, why in _returned(paths, limit).items() if not (failed[i] or lacking[i])
    }
    for i, why in returned.items():
        reason[i] = f"{reason[i]} {why}".strip()
    if (status == "skipped").all():
        raise InputError(f"No asset could be forecast. {reason[0]}")

    columns: dict[str, Any] = {"asset": paths.assets, "status": status, "reason": reason}
    columns |= {"age": age, "level": level, **dict(zip(QUANTILES, life, strict=True))}
    table = {name: np.array(values) for name, values in columns.items()}
    if shape_of(limit):
        table["threshold"] = np.where(limited, limit.ppf(0.5), np.nan)
    if (read := last_dates(paths)) is not None:
        as_of = as_of_date(as_of, read)
        table |= dated_lives(table, read, paths.time_unit, as_of)
    plot_data = Dataset()
    urgent = [i for i in ranking(table, paths.time_unit) if status[i] == "ok"][:_CURVES]
    _add_curves(plot_data, forecaster, paths, np.sort(np.array(urgent, dtype=np.intp)))
    _add_lives(plot_data, paths, used, status, rows[len(QUANTILES) :])
    _add_band(plot_data, process, limit, kept, life[1][status == "ok"], seed, level_unit)

    # The status of each failed asset says this already.
    of_lives = [minor_warning(text) if "no life left" in text else text for text in of_lives]
    warnings = [*limit.warnings, *process.warnings, *of_lives]
    if returned:
        names = listing((repr(paths.assets[i]) for i in returned), 8)
        warnings.insert(
            0,
            serious_warning(
                f"{count(len(returned), 'asset')} had been past the threshold and came back: "
                f"{names}. The life counts from the last reading, so it holds only if the earlier "
                "ones were wrong or the asset was repaired."
            ),
        )
    if threshold.direction is None and limit.reached(paths.first()[1])[paths.counts > 0].all():
        warnings.append(
            serious_warning(
                "Every asset was past the threshold from its first reading, as the level is taken "
                f"to fail by {limit.direction}. If that is wrong, give the threshold a direction."
            )
        )
    if aside:
        first = min(aside)
        warnings.insert(
            0,
            serious_warning(
                f"{count(len(aside), 'asset')} of {len(used):,} had to be skipped, so the model is "
                f"fitted to the others alone. The first is {paths.assets[first]!r}. {aside[first]}"
            ),
        )
    assumptions = _assumptions(process, limit, threshold, degradation, kept)
    return AssetForecasts(
        forecaster,
        degradation,
        kept,
        table,
        plot_data,
        level_unit,
        warnings,
        assumptions,
        None if read is None else str(as_of),
    )


def lives_again(
    paths: Paths,
    degradation: Degradation,
    threshold: Threshold,
    limited: NDArray[np.bool_] | bool,
    process: Process,
    wanted: NDArray[np.bool_],
) -> list[tuple[Lifetime, NDArray[np.intp]]]:
    """The lives that `forecast_assets` found with this process, for `Study._lives`."""
    used = _set_aside(paths, degradation, limited)[1]
    if used.shape != wanted.shape or (wanted & ~used).any():
        raise InputError("this release sets other assets aside than the run did")
    kept = paths if used.all() else paths.select(used[paths.owner])
    parts = fleet_lives(Forecaster(process, threshold.facing(paths)), kept, wanted[used])
    return [(life, np.flatnonzero(used)[own]) for life, own in parts]


def _set_aside(
    paths: Paths, degradation: Degradation, limited: NDArray[np.bool_] | bool
) -> tuple[dict[int, str], NDArray[np.bool_]]:
    """The assets that get no forecast, each with its reason, and a mask of the others."""
    aside = {int(i): "It has no readings." for i in np.flatnonzero(paths.counts == 0)}
    fitted = degradation.fitted
    models = [one.model for _, one in fitted._components()] if fitted else [degradation.model]
    first, *others = (model.objections(paths) for model in models)
    aside |= {i: why for i, why in first.items() if all(i in other for other in others)}
    lacking = np.flatnonzero(~np.broadcast_to(limited, len(paths.assets))).tolist()
    aside |= dict.fromkeys(lacking, "It lacks a value for its threshold: fill in its row.")
    used = np.ones(len(paths.assets), dtype=bool)
    used[list(aside)] = False
    return aside, used


def _returned(paths: Paths, limit: Threshold) -> dict[int, str]:
    """The assets whose worst reading is at or past the threshold, each with a sentence on it."""
    read, worst = paths.counts > 0, np.zeros(len(paths.assets))
    worst[read] = limit.sign * np.maximum.reduceat(
        limit.sign * paths.value, paths.offsets[:-1][read]
    )
    past = np.flatnonzero(read & limit.reached(worst)).tolist()
    return {i: f"It has been past the threshold, at {worst[i]:.6g}, and came back." for i in past}


def ranking(table: Mapping[str, Any], time_unit: str | None) -> NDArray[np.intp]:
    """`urgency`, by the calendar if this table of assets has dates."""
    earliest = table["q05"]
    if "last_date" in table:
        seconds = (table["last_date"] - np.nanmax(table["last_date"])) / np.timedelta64(1, "s")
        earliest = earliest + seconds / SECONDS[time_unit or "day"]
    return urgency(table["status"], earliest)


def urgency(status: NDArray[np.str_], earliest: Array) -> NDArray[np.intp]:
    """The failed first, then by earliest likely failure, and the unknown before the safe."""
    rank = np.select([status == "failed", status == "ok", status == "skipped"], [0, 1, 2], 3)
    return np.lexsort((np.nan_to_num(earliest, nan=np.inf), rank))


def _verdicts(
    life: Array,
    failed: NDArray[np.bool_],
    aside: Mapping[int, str],
    process: Process,
    limit: Threshold,
) -> tuple[NDArray[np.str_], list[str]]:
    unknown, endless = np.isnan(life).any(axis=0), np.isinf(life[1])
    status = np.select([failed, unknown, endless], ["failed", "skipped", "no-trend"], "ok")
    reasons = {
        "ok": "",
        "failed": "Its level is at or past the threshold.",
        "skipped": "The model gave no forecast for it.",
        "no-trend": "Its readings show no clear trend toward the threshold.",
    }
    if process.model.conditions():
        reasons["no-trend"] += " Or its future conditions cause too little wear to reach it."
    if process.direction not in (None, limit.direction):
        reasons["no-trend"] = (
            f"The level is {process.direction}, away from the threshold. If it fails by "
            f"{process.direction}, it may have failed already: give the threshold that direction."
        )
    reason = [reasons[word] for word in status.tolist()]
    for i, why in aside.items():
        reason[i] = reason[i] if failed[i] else why
    return status, reason


def _add_curves(
    data: Dataset, forecaster: Forecaster, paths: Paths, assets: NDArray[np.intp]
) -> None:
    """The distribution of the remaining life of these assets."""
    if not len(assets):
        return
    life = forecaster.life(paths.select(np.isin(paths.owner, assets)))
    middle, late = life.ppf(np.array([[0.5], [0.995]]))
    time = np.linspace(0, 1, 121)[:, None] * np.minimum(late, 5 * middle)
    data.add("life/asset", assets)
    data.add("life/time", time.T, paths.time_unit)
    data.add("life/cdf", life.cdf(time).T)


def _add_lives(
    data: Dataset, paths: Paths, used: NDArray[np.bool_], status: NDArray[np.str_], table: Array
) -> None:
    """`table` holds the times above the probabilities, for the assets that were `used`."""
    working = np.isin(status, ["ok", "no-trend"])
    time, cdf = np.split(table[:, working[used]], 2)
    start = last_dates(paths)
    start = None if start is None else start[working]
    add_lives(data, np.flatnonzero(working), time, cdf, paths.time_unit, start)


def _add_band(
    data: Dataset,
    process: Process,
    limit: Threshold,
    paths: Paths,
    lives: Array,
    seed: int,
    level_unit: str | None,
) -> None:
    """Where the process puts an asset that starts as the typical one did."""
    start, level = (float(np.median(values)) for values in paths.first())
    last = float(paths.time.max())
    ahead = float(np.median(lives)) if len(lives) else 0.0
    end = last + (min(ahead, 2 * (last - start)) if last > start else ahead)
    if not end > start or process.model.conditions():  # on a clock, each has a band of its own
        return
    draws, ages = 2000, np.linspace(start, end, 80)
    grid, rng = np.broadcast_to(ages, (draws, len(ages))), np.random.default_rng(seed)
    wear = process.advance(grid, np.full(draws, level), rng)
    levels = level + (-wear if (process.direction or limit.direction) == "falling" else wear)
    data.add("band/age", ages, paths.time_unit)
    for name, probability in QUANTILES.items():
        data.add(f"band/{name}", np.quantile(levels, probability, 0, method="nearest"), level_unit)


def _assumptions(
    process: Process, limit: Threshold, given: Threshold, degradation: Degradation, paths: Paths
) -> list[str]:
    data = f"{count(len(paths), 'reading')} of {count(len(paths.assets), 'asset')}"
    origin = f"were fitted to {data}" if degradation.params is None else "are those of the study"
    lows, highs = limit.ppf(np.array([[0.05], [0.95]]))
    low, high = lows[0], highs[0]
    where = (
        f"{low:g}" if low == high else f"a level that is between {low:.3g} and {high:.3g} (90 %)"
    )
    where = "its own threshold" if shape_of(limit) else where
    moves = "rises" if limit.sign > 0 else "falls"
    why = "" if given.direction else " The direction follows from the readings."
    lines = [
        f"{process.model.summary()} Its parameters {origin}.",
        f"An asset fails when its level {moves} to {where}.{why}",
        "Remaining useful life counts from each asset's last reading"
        + ("." if process.model.conditions() else ", and service goes on as it has."),
    ]
    if process.explanation:
        lines.insert(0, process.explanation)
    if low != high:
        lines.append("Each asset was still working at its last reading.")
    if paths.origin is not None and not paths.age_is_known:
        lines.append("Age counts from each asset's first reading.")
    return lines
