"""One choke, from its rows to its status. Wells differ in sand, so each is fitted on its own."""

import contextlib
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

import wearcast as wc
from wearcast.studies import Degradation
from wearcast.studies._shared import (
    QUANTILES,
    Arrays,
    Deciding,
    as_fit,
    count,
    forecast_assets,
    isolated,
    listing,
    plain,
)
from wearcast_plugins.studies.choke import level_uncertainty, messages, screening
from wearcast_plugins.studies.choke.findings import Findings
from wearcast_plugins.studies.choke.keys import PHASES, Period, Valve
from wearcast_plugins.studies.choke.level import LevelEstimate, check_enough, look
from wearcast_plugins.studies.choke.outliers import harmless, outlying, outlying_tests
from wearcast_plugins.studies.choke.planning import plan, plan_without_a_trend
from wearcast_plugins.studies.choke.plot_data import plot_data

#: What every asset's row of the summary holds.
BLANK: dict[str, Any] = {"asset": "", "status": "skipped", "reason": ""}
BLANK |= dict.fromkeys(["age", "level", *QUANTILES, "level_sd", "rate", "largest_rate"], np.nan)
BLANK |= {"reference_opening": np.nan, "readings": 0}
_REFITS = 2


class Method(NamedTuple):
    """What the wells of a study share."""

    formula: wc.HealthIndicator
    soft_sensor: wc.HealthIndicator | None
    indicator: wc.HealthIndicator
    smoothing: wc.HealthIndicator | None
    degradation: Degradation
    threshold: wc.Threshold
    volumes: tuple[str, ...]  # the phases whose columns hold volumes, not rates
    min_uptime: float
    spike: float
    time_unit: str | None
    seed: int
    decision: Deciding
    time_scale: float = 1.0  # from the numbers in the column of times to `time_unit`
    drops_outliers: bool = True


class Well(NamedTuple):
    name: str
    columns: Arrays
    valve: Valve
    curve: Arrays
    tests: Arrays
    excluded: tuple[Period, ...]


def assess(method: Method, well: Well) -> dict[str, Any]:
    """The fields of `Findings`, as plain data that an interrupted run can keep."""
    found = Findings(BLANK | {"asset": well.name, "left_out": {}, "possible_replacements": []})
    found.row |= dict.fromkeys(["indicator_params", "indicator_standard_errors", "model", "params"])
    if not len(well.columns["time"]):
        found.row["reason"] = "It has no rows."
        return vars(found)
    rows = screening.Rows(well.columns, method.time_unit, method.time_scale)
    with isolated() as fault:
        _screen(method, well, rows, found)
        _forecast(method, _estimate(method, well, rows, found), found)
    if fault.refused:
        found.row |= {"status": "skipped", "reason": f"{fault.cause[0].upper()}{fault.cause[1:]}."}
    elif fault:
        reason = f"The assessment failed with {fault.cause}."
        found.row |= {"status": "skipped", "reason": reason} | dict.fromkeys(QUANTILES, np.nan)
        found.warnings.append(reason)
    found.warnings += messages.screened(rows)
    found.row |= {"left_out": rows.left_out, "readings": int(rows.kept.sum())}
    return vars(found)


def screened(method: Method, well: Well) -> dict[str, wc.Array]:
    """The record from which the well's level is estimated."""
    rows = screening.Rows(well.columns, method.time_unit, method.time_scale)
    _screen(method, well, rows, Findings({}))
    _adjusted(method, rows)
    return rows.record()


@contextlib.contextmanager
def _table(key: str) -> Iterator[None]:
    try:
        yield
    except wc.OptionError as error:
        raise error.within(key) from None


def _screen(method: Method, well: Well, rows: screening.Rows, found: Findings) -> None:
    """Leave the usable rows, with their `cv` and its `deviation`."""
    columns = rows.columns
    screening.in_service(rows, method.volumes, well.valve.replaced or (), method.min_uptime)
    screening.exclude(rows, well.excluded)
    if "cv" in columns:
        rows.strike("missing value", np.isnan(columns["cv"]))
        rows.strike("negative Cv", columns["cv"] < 0)
    else:
        with _table("valve"):
            formula = method.formula.replace(**well.valve.factors())
        with _table("fluid"):
            found.warnings += _fit(rows, formula, "cv").warnings
    if "opening" in columns:
        screening.steady_openings(rows, method.spike)
    if well.curve:
        columns["baseline"] = vendor_cv(well.curve, columns["opening"])
        beyond = "opening outside the vendor's curve"
        rows.strike(beyond, np.isnan(columns["baseline"]))
        if beyond in rows.left_out:
            low, high = well.curve["opening"][[0, -1]]
            found.warnings.append(
                f"Left out {count(rows.left_out[beyond], 'row')} at openings beyond the vendor's "
                f"curve ({low:g} to {high:g} %), which is never extrapolated."
            )
    if method.drops_outliers:
        record = rows.record()
        deviation = record["cv"] - record.get("baseline", 0)
        least = harmless(record["cv"], method.threshold)
        rows.strike_outliers(outlying(record["time"], deviation, least, record.get("opening")))
    if method.soft_sensor is not None:
        _place_tests(well.tests, rows, found, method.drops_outliers)
        with _table("soft_sensor"):
            sensed = _fit(rows, method.soft_sensor, "cv")
        found.row["soft_sensor"] = plain(sensed.params)
        found.warnings += sensed.warnings
    columns["deviation"] = columns["cv"] - columns.get("baseline", 0)
    if phases := [phase for phase in PHASES if phase in columns]:
        liquids = [phase for phase in phases if phase != "gas"]
        columns["flow"] = np.sum([columns[phase] for phase in liquids or phases], axis=0)


def _strike_unusable(rows: screening.Rows, indicator: wc.HealthIndicator) -> None:
    for reason, marked in indicator.unusable(rows.columns | {"time": rows.age}).items():
        rows.strike(reason, marked)
    check_enough(int(rows.kept.sum()), rows.left_out)


def _fit(rows: screening.Rows, indicator: wc.HealthIndicator, into: str) -> wc.HealthState:
    """Fit the indicator to the rows that it can use, and make its values a column."""
    _strike_unusable(rows, indicator)
    state = indicator.fit(rows.record())
    rows.columns[into] = np.full(len(rows.kept), np.nan)
    rows.columns[into][rows.kept] = state.value
    return state


def _adjusted(method: Method, rows: screening.Rows) -> wc.HealthState:
    """The indicator's fit. Some outliers show only once the effect of the opening is removed."""
    for _ in range(_REFITS if method.drops_outliers else 0):
        state = _fit(rows, method.indicator, "adjusted")
        least = harmless(rows.columns["cv"][rows.kept], method.threshold)
        far = outlying(state.time, state.value, least)
        far[-3:] = False  # a late step that the fit has blurred would be lost row by row
        if not far.any():
            return state
        rows.strike_outliers(far)
    return _fit(rows, method.indicator, "adjusted")


def vendor_cv(curve: Arrays, opening: wc.Array) -> wc.Array:
    """Monotone cubic interpolation (Fritsch and Carlson). NaN beyond the table."""
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(curve["opening"], curve["cv"], extrapolate=False)(opening))


def _place_tests(tests: Arrays, rows: screening.Rows, found: Findings, screen: bool) -> None:
    """Put each well test on the nearest usable row, if one is within two steps of it."""
    check_enough(int(rows.kept.sum()), rows.left_out)
    usable, when = np.flatnonzero(rows.kept), rows.on_clock(tests["time"])
    clock = rows.clock[usable]
    nearest = np.searchsorted((clock[1:] + clock[:-1]) / 2, when)
    close = np.abs(clock[nearest] - when) <= 2 * rows.step
    order = np.flatnonzero(close)[np.argsort(when[close], kind="stable")]
    at, cv = usable[nearest[order]], tests["cv"][order]
    if screen and (far := outlying_tests(cv, rows.columns["cv"][at])).any():
        named = listing(
            f"{x:g} at {rows.label(row)}" for x, row in zip(cv[far], at[far], strict=True)
        )
        found.warnings.append(f"Left out as outliers the well tests of {named}.")
        at, cv = at[~far], cv[~far]
    sums, counts = (np.bincount(at, weights, len(rows.kept)) for weights in (cv, None))
    rows.columns["test_cv"] = sums / np.where(counts > 0, counts, np.nan)
    if lost := int(np.sum(~close & (when > clock[0]) & (when < clock[-1]))):
        found.warnings.append(f"Left out {count(lost, 'well test')} far from any usable row.")


def _estimate(method: Method, well: Well, rows: screening.Rows, found: Findings) -> LevelEstimate:
    with _table("indicator"):
        state = _adjusted(method, rows)
    record = rows.record()
    estimate = look(record, state, method.smoothing)
    state = estimate.state
    used = np.flatnonzero(rows.kept)
    limit = float(method.threshold.ppf(0.5))
    drops = screening.lasting_drops(state.value, record.get("opening"), limit / 5)
    replacements = [rows.label(used[i]) for i in drops]
    found.row |= {
        "age": float(state.time[-1]),
        "level": estimate.level,
        "level_sd": estimate.level_sd,
        "rate": estimate.track.rate,
        "largest_rate": max(estimate.track.rates[1], 0.0),
        "reference_opening": np.nan if state.opening is None else state.opening,
        "possible_replacements": replacements,
        "indicator_params": plain(state.params),
        "indicator_standard_errors": plain(dict(state.standard_errors)),
    }
    found.arrays |= plot_data(record, estimate)
    found.arrays["readings/time"] = rows.when[used]
    if well.curve:
        opening = np.linspace(well.curve["opening"][0], well.curve["opening"][-1], 101)
        found.arrays |= {"baseline/opening": opening, "baseline/cv": vendor_cv(well.curve, opening)}

    found.warnings += estimate.warnings
    found.warnings += messages.warnings(rows, estimate, replacements, limit)
    return estimate


def as_paths(name: str, estimate: LevelEstimate, time_unit: str | None) -> wc.Paths:
    def locate(row: int, role: str) -> str:
        return f"the adjusted path (see [smoothing]), age {estimate.age[row]:.6g}"

    return wc.Paths(
        estimate.age, estimate.path, name, in_service=0, time_unit=time_unit, locate=locate
    )


def _forecast(method: Method, estimate: LevelEstimate, found: Findings) -> None:
    row, limit = found.row, method.threshold
    found.arrays |= {"path/age": estimate.age, "path/level": estimate.path}
    if limit.reached(np.array(estimate.level)):
        reason = "Its level is at or past the threshold."
        row |= {"status": "failed", "reason": reason} | dict.fromkeys(QUANTILES, 0.0)
        return
    if method.degradation.params is None and not estimate.erodes(limit):
        row |= {
            "status": "no-trend",
            "reason": messages.no_trend(estimate, limit, method.time_unit),
        }
        row |= dict.fromkeys(QUANTILES, np.inf)
        found.warnings += messages.near_the_threshold(estimate, limit)
        row |= plan_without_a_trend(method.decision, row, limit, method.time_unit)
        return
    paths = as_paths(row["asset"], estimate, method.time_unit)
    spread = level_uncertainty.spread(estimate, limit, fitted=method.degradation.params is None)
    widen = partial(level_uncertainty.widened, spread=min(spread, level_uncertainty.WIDEST))
    forecasts = forecast_assets(paths, method.degradation, limit, method.seed, "Cv", widen)
    process = forecasts.forecaster.process
    found.fits.append(as_fit(process, method.degradation, row["asset"]))
    row |= {key: forecasts.table[key].item() for key in ("status", "reason", *QUANTILES)}
    row |= {"model": process.model.name, "params": plain(process.params)}
    if row["status"] == "no-trend":
        row["reason"] = messages.no_trend(estimate, limit, method.time_unit)
    if estimate.track.rates[0] <= 0 and estimate.erodes(limit):
        found.warnings.append(
            "The level has clearly risen, but so unevenly that its rate is poorly known."
        )
    if spread > level_uncertainty.WIDEST:
        found.warnings.append(messages.too_narrow(estimate))
    found.warnings += messages.quickening(estimate, limit, row["q05"], method.time_unit)
    found.arrays |= forecasts.plot_data.arrays
    found.warnings += forecasts.warnings
    found.assumptions += forecasts.assumptions
    plan(found, method.decision, forecasts, method.seed)
    found.assumptions.append(
        "The prediction interval of the life allows for the errors of today's level and of the "
        "adjustment."
    )
