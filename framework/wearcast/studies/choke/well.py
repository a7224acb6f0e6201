"""One choke, from its rows to its status. Wells differ in sand, so each is fitted on its own."""

import contextlib
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from wearcast.arrays import Array
from wearcast.errors import InputError, OptionError, PluginError, count
from wearcast.interfaces.indicator import HealthIndicator, HealthState
from wearcast.interfaces.threshold import Threshold
from wearcast.paths import Paths
from wearcast.store.record import Arrays, plain
from wearcast.studies.base import Outcome
from wearcast.studies.choke import doubt, screening, wording
from wearcast.studies.choke.exhibits import exhibits
from wearcast.studies.choke.keys import PHASES, Period, Valve
from wearcast.studies.choke.outlook import Outlook, check_enough, look
from wearcast.studies.choke.planning import plan, plan_without_a_trend
from wearcast.studies.deciding import Deciding
from wearcast.studies.forecasting import QUANTILES, forecast_assets
from wearcast.studies.keys import Degradation
from wearcast.work import Cancelled

#: What every asset's row of the summary holds.
BLANK: dict[str, Any] = {"asset": "", "status": "skipped", "reason": ""}
BLANK |= dict.fromkeys(["age", "level", *QUANTILES, "level_sd", "rate", "largest_rate"], np.nan)
BLANK |= {"reference_opening": np.nan, "readings": 0}


class Method(NamedTuple):
    """What the wells of a study share."""

    formula: HealthIndicator
    soft_sensor: HealthIndicator | None
    indicator: HealthIndicator
    smoothing: HealthIndicator | None
    degradation: Degradation
    threshold: Threshold
    volumes: tuple[str, ...]  # the phases whose columns hold volumes, not rates
    min_uptime: float
    spike: float
    time_unit: str | None
    seed: int
    decision: Deciding


class Well(NamedTuple):
    name: str
    columns: Arrays
    valve: Valve
    curve: Arrays
    tests: Arrays
    excluded: tuple[Period, ...]


@dataclass
class Findings:
    row: dict[str, Any]
    #: Groups of arrays, such as `readings/age`. Those of a group have the same length.
    arrays: Arrays = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)


def assess(method: Method, well: Well) -> dict[str, Any]:
    """The fields of `Findings`, as plain data that an interrupted run can keep."""
    found = Findings(BLANK | {"asset": well.name, "left_out": {}, "possible_replacements": []})
    found.row |= dict.fromkeys(["indicator_params", "indicator_standard_errors", "model", "params"])
    if not len(well.columns["time"]):
        found.row["reason"] = "It has no rows."
        return vars(found)
    rows = screening.Rows(well.columns, method.time_unit)
    try:
        _screen(method, well, rows, found)
        outlook = _estimate(method, well, rows, found)
        _forecast(method, outlook, found)
    except (OptionError, PluginError, Cancelled, MemoryError):
        raise  # no well is to blame
    except InputError as error:
        reason = str(error).removesuffix(".")
        found.row |= {"status": "skipped", "reason": f"{reason[:1].upper()}{reason[1:]}."}
    except Exception as error:
        why = textwrap.shorten(f"{type(error).__name__}: {error}", 400, placeholder=" …")
        reason = f"The assessment failed with {why.rstrip('.:')}."
        found.row |= {"status": "skipped", "reason": reason} | dict.fromkeys(QUANTILES, np.nan)
        found.warnings.append(reason)
    found.row |= {"left_out": rows.left_out, "readings": int(rows.kept.sum())}
    return vars(found)


def screened(method: Method, well: Well) -> dict[str, Array]:
    """The record from which the well's level is estimated."""
    rows = screening.Rows(well.columns, method.time_unit)
    _screen(method, well, rows, Findings({}))
    _strike_unusable(rows, method.indicator)
    return rows.record()


@contextlib.contextmanager
def _table(key: str) -> Iterator[None]:
    try:
        yield
    except OptionError as error:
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
    if method.soft_sensor is not None:
        _place_tests(well.tests, rows, found)
        with _table("soft_sensor"):
            sensed = _fit(rows, method.soft_sensor, "cv")
        found.row["soft_sensor"] = plain(sensed.params)
        found.warnings += sensed.warnings
    columns["deviation"] = columns["cv"] - columns.get("baseline", 0)
    if phases := [phase for phase in PHASES if phase in columns]:
        liquids = [phase for phase in phases if phase != "gas"]
        columns["flow"] = np.sum([columns[phase] for phase in liquids or phases], axis=0)


def _strike_unusable(rows: screening.Rows, indicator: HealthIndicator) -> None:
    for reason, marked in indicator.unusable(rows.columns | {"time": rows.age}).items():
        rows.strike(reason, marked)
    check_enough(int(rows.kept.sum()), rows.left_out)


def _fit(rows: screening.Rows, indicator: HealthIndicator, into: str) -> HealthState:
    """Fit the indicator to the rows that it can use, and make its values a column."""
    _strike_unusable(rows, indicator)
    state = indicator.fit(rows.record())
    rows.columns[into] = np.full(len(rows.kept), np.nan)
    rows.columns[into][rows.kept] = state.value
    return state


def vendor_cv(curve: Arrays, opening: Array) -> Array:
    """Monotone cubic interpolation (Fritsch and Carlson). NaN beyond the table."""
    from scipy.interpolate import PchipInterpolator

    return np.asarray(PchipInterpolator(curve["opening"], curve["cv"], extrapolate=False)(opening))


def _place_tests(tests: Arrays, rows: screening.Rows, found: Findings) -> None:
    """Put each well test on the nearest usable row, if one is within two steps of it."""
    check_enough(int(rows.kept.sum()), rows.left_out)
    usable, when = np.flatnonzero(rows.kept), rows.on_clock(tests["time"])
    clock = rows.clock[usable]
    nearest = np.searchsorted((clock[1:] + clock[:-1]) / 2, when)
    close = np.abs(clock[nearest] - when) <= 2 * rows.step
    rows.columns["test_cv"] = np.full(len(rows.kept), np.nan)
    rows.columns["test_cv"][usable[nearest[close]]] = tests["cv"][close]
    if lost := int(np.sum(~close & (when > clock[0]) & (when < clock[-1]))):
        found.warnings.append(f"Left out {count(lost, 'well test')} far from any usable row.")


def _estimate(method: Method, well: Well, rows: screening.Rows, found: Findings) -> Outlook:
    with _table("indicator"):
        state = _fit(rows, method.indicator, "adjusted")
    record = rows.record()
    outlook = look(record, state, method.smoothing)
    state = outlook.state
    used = np.flatnonzero(rows.kept)
    limit = float(method.threshold.ppf(0.5))
    drops = screening.lasting_drops(state.value, record.get("opening"), limit / 5)
    replacements = [rows.label(used[i]) for i in drops]
    found.row |= {
        "age": float(state.time[-1]),
        "level": outlook.level,
        "level_sd": outlook.level_sd,
        "rate": outlook.track.rate,
        "largest_rate": max(outlook.track.rates[1], 0.0),
        "reference_opening": np.nan if state.opening is None else state.opening,
        "possible_replacements": replacements,
        "indicator_params": plain(state.params),
        "indicator_standard_errors": plain(dict(state.standard_errors)),
    }
    found.arrays |= exhibits(record, outlook)
    found.arrays["readings/time"] = rows.when[used]
    if well.curve:
        opening = np.linspace(well.curve["opening"][0], well.curve["opening"][-1], 101)
        found.arrays |= {"baseline/opening": opening, "baseline/cv": vendor_cv(well.curve, opening)}

    found.warnings += outlook.warnings
    found.warnings += wording.cautions(rows, outlook, replacements, limit)
    return outlook


def as_paths(name: str, outlook: Outlook, time_unit: str | None) -> Paths:
    def locate(row: int, role: str) -> str:
        return f"the adjusted path (see [smoothing]), age {outlook.age[row]:.6g}"

    return Paths(outlook.age, outlook.path, name, in_service=0, time_unit=time_unit, locate=locate)


def _forecast(method: Method, outlook: Outlook, found: Findings) -> None:
    row, limit = found.row, method.threshold
    found.arrays |= {"path/age": outlook.age, "path/level": outlook.path}
    if limit.reached(np.array(outlook.level)):
        reason = "Its level is at or past the threshold."
        row |= {"status": "failed", "reason": reason} | dict.fromkeys(QUANTILES, 0.0)
        return
    if method.degradation.params is None and not outlook.erodes(limit):
        row |= {"status": "no-trend", "reason": wording.no_trend(outlook, limit, method.time_unit)}
        row |= dict.fromkeys(QUANTILES, np.inf)
        found.warnings += wording.near_the_threshold(outlook, limit)
        row |= plan_without_a_trend(method.decision, row, limit, method.time_unit)
        return
    own = Outcome()
    paths = as_paths(row["asset"], outlook, method.time_unit)
    spread = doubt.spread(outlook, limit, fitted=method.degradation.params is None)
    widen = partial(doubt.widened, spread=min(spread, doubt.WIDEST))
    forecasts = forecast_assets(own, paths, method.degradation, limit, method.seed, "Cv", widen)
    row |= plan(own, method.decision, forecasts, method.seed)
    row |= {key: own.arrays[f"assets/{key}"].item() for key in ("status", "reason", *QUANTILES)}
    row |= {"model": own.summary["model"], "params": plain(own.summary["params"])}
    if row["status"] == "no-trend":
        row["reason"] = wording.no_trend(outlook, limit, method.time_unit)
    if outlook.track.rates[0] <= 0 and outlook.erodes(limit):
        found.warnings.append(
            "The level has clearly risen, but so unevenly that its rate is poorly known."
        )
    if spread > doubt.WIDEST:
        found.warnings.append(wording.too_narrow(outlook))
    found.warnings += wording.quickening(outlook, limit, row["q05"], method.time_unit)
    found.arrays |= {k: v for k, v in own.arrays.items() if k.startswith(("life/", "band/"))}
    found.warnings += own.warnings
    found.assumptions += own.assumptions
    found.assumptions.append(
        "The interval of the life allows for the errors of today's level and of the adjustment."
    )
