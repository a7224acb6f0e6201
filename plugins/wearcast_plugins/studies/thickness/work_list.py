"""From points to locations, which their worst points govern, with the most urgent first."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Inputs, Outcome
from wearcast.studies._shared import (
    QUANTILES,
    Arrays,
    add_lives,
    as_of_date,
    as_text,
    dates_after,
    life_table,
)
from wearcast_plugins.studies.thickness.api_570 import Signed
from wearcast_plugins.studies.thickness.flags import Flags
from wearcast_plugins.studies.thickness.forecast import Forecast
from wearcast_plugins.studies.thickness.records import EPOCH, Records, in_years

_DATES = ("recommended_inspection", "next_inspection", "last_date", "retirement_date")
_YEARS = ("age", "code_life", "interval", "recommended_interval", *QUANTILES)


@dataclass(frozen=True)
class Points:
    """All that is known of each point."""

    records: Records
    limit: wc.Array
    cap: wc.Array
    code: Signed
    forecast: Forecast
    flags: Flags
    #: Further figures from the threshold, such as a safe pressure.
    assessed: Arrays


def add_work_list(outcome: Outcome, inputs: Inputs, points: Points) -> None:
    """The groups `assets`, `circuits`, `readings` and `lives`, and the summary's lists."""
    table, read = _locations(inputs, points)
    as_of = _add_dates(table, inputs, read, points.records.dated)
    again = np.isin(
        np.arange(len(read)), inputs.arrays["points/location"][points.flags.to_repeat()]
    )
    failed, skipped = table["status"] == "failed", table["status"] == "skipped"
    table["action"] = np.select(
        [failed, skipped, table["overdue"], again],
        ["repair or replace", "complete the record", "inspect now", "measure again"],
        "inspect",
    )
    start = read * points.records.dated  # ages of different locations share no calendar
    due, early = start + table["recommended_interval"], start + table["q05"]
    order = np.lexsort((table["asset"], early, due, skipped, ~failed))

    unit = inputs.units["readings/level"]
    units = dict.fromkeys(_YEARS, "year") | dict.fromkeys(["level", "minimum", "nominal"], unit)
    units |= dict.fromkeys(["long_term_rate", "short_term_rate"], f"{unit}/year")
    leading = [
        "asset",
        "circuit",
        "point",
        "action",
        "overdue",
        *_DATES[:2],
        "governed_by",
        "flags",
    ]
    ranked = {name: table[name][order] for name in dict.fromkeys([*leading, *table])}
    circuits = _circuits(ranked, start[order])
    outcome.summary |= {"as_of": as_of}
    for group, columns in (("assets", ranked), ("circuits", circuits)):
        outcome.summary[group] = _rows(columns)
        for name, values in columns.items():
            outcome.add(f"{group}/{name}", values, (units | {"safe_pressure": "Pa"}).get(name))
    rank = np.argsort(order)
    _add_readings(outcome, inputs, rank)
    _add_lives(outcome, inputs, points, table, read, rank)


def _locations(inputs: Inputs, points: Points) -> tuple[Arrays, wc.Array]:
    """A row for each location, and when its governing point was last read."""
    records, code, owner = points.records, points.code, inputs.arrays["points/location"]
    time, level = records.at(records.time, -1), records.at(records.level, -1)
    lives = np.full((len(QUANTILES), len(owner)), np.nan)
    lives[:, points.forecast.points] = points.forecast.life.quantiles(list(QUANTILES.values())).T
    failed = code.life == 0
    lives[:, failed] = 0
    # A point without a measured rate has only its forecast to speak for it.
    ends = time + np.where(np.isnan(code.life), lives[1], code.life)
    order = np.lexsort((records.sign * (points.limit - level), ends, ~failed, owner))
    worst = order[np.unique(owner[order], return_index=True)[1]]
    read = time[worst]

    def earliest(years: wc.Array) -> wc.Array:
        """Of a location's points, from the last reading of the governing one."""
        found = np.full(len(worst), np.nan)
        np.fmin.at(found, owner, years + (time - read[owner]))
        return found

    quantiles = {
        name: np.maximum(earliest(row), 0) for name, row in zip(QUANTILES, lives, strict=True)
    }
    interval = earliest(code.interval)
    by_forecast = earliest(np.minimum(lives[0], lives[1] / 2))
    by_cap = earliest(np.where(np.isfinite(points.limit), points.cap, np.nan))
    recommended = np.fmin(np.fmin(interval, by_forecast), by_cap)
    status = np.select([failed[worst], np.isnan(quantiles["q50"])], ["failed", "skipped"], "ok")
    status = np.where((status == "ok") & np.isinf(quantiles["q50"]), "no-trend", status)
    reason = np.select(
        [status == "failed", np.isnan(read), status == "skipped", status == "no-trend"],
        [
            "Its last reading is at or past its limit.",
            "It has no valid reading.",
            "It has no limit: fill in its row.",
            "Its readings show no clear trend toward its limit.",
        ],
        "",
    )
    start = np.fmin(records.installed, records.at(records.time, 0))[worst]
    table = {
        "asset": inputs.arrays["locations/name"],
        "circuit": inputs.arrays["locations/circuit"],
        "point": inputs.arrays["points/name"][worst],
        "governed_by": np.select(
            [status == "skipped", recommended == by_cap, recommended == interval],
            ["", "cap", "code"],
            "forecast",
        ),
        "flags": _flags(inputs, points),
        "last_date": read,
        "level": level[worst],
        "minimum": points.limit[worst],
        "nominal": inputs.arrays["points/nominal"][worst],
        **{name: values[worst] for name, values in points.assessed.items()},
        "long_term_rate": code.long_term_rate[worst],
        "short_term_rate": code.short_term_rate[worst],
        "code_life": code.life[worst],
        "retirement_date": read,
        **quantiles,
        "interval": interval,
        "recommended_interval": recommended,
        "age": read - start * records.dated,
        "status": status,
        "reason": reason,
    }
    return table, read


def _flags(inputs: Inputs, points: Points) -> Any:
    owner, names = inputs.arrays["points/location"], inputs.arrays["points/name"]
    texts: list[list[str]] = [[] for _ in inputs.arrays["locations/name"]]
    lacking = np.flatnonzero(np.isnan(points.limit) & (names != "")).tolist()
    for point, own in [*sorted(points.flags.texts.items()), *((i, ["no limit"]) for i in lacking)]:
        prefix = f"{names[point]}: " if names[point] else ""
        texts[owner[point]] += [text if "survey" in text else prefix + text for text in own]
    return np.array(["; ".join(dict.fromkeys(own)) for own in texts])


def _add_dates(table: Arrays, inputs: Inputs, read: wc.Array, dated: bool) -> str | None:
    """Gives the date from which the list looks at them."""
    last = _as_days(read if dated else read * np.nan)
    table["last_date"] = last
    for name, years in {
        "recommended_inspection": "recommended_interval",
        "next_inspection": "interval",
        "retirement_date": "code_life",
        "q05_date": "q05",
        "q50_date": "q50",
    }.items():
        table[name] = dates_after(last, table[years])
    table["overdue"] = table["recommended_interval"] <= 0
    if not dated:
        return None
    as_of = as_of_date(inputs.arrays.get("as_of"), inputs.arrays["readings/time"])
    table["overdue"] |= table["recommended_inspection"] < as_of
    return str(as_of)


def _as_days(years: wc.Array) -> Any:
    days = EPOCH + np.round(365.25 * np.nan_to_num(years)).astype("m8[D]")
    return np.where(np.isnan(years), np.datetime64("NaT", "D"), days)


def _circuits(ranked: Arrays, start: wc.Array) -> Arrays:
    """Each circuit's first inspection, and the location that retires first, which governs it."""
    _, first, circuit = np.unique(ranked["circuit"], return_index=True, return_inverse=True)
    ends = start + np.where(np.isnan(ranked["code_life"]), ranked["q50"], ranked["code_life"])
    order = np.lexsort((ends, ranked["status"] != "failed", circuit))
    worst = order[np.unique(circuit[order], return_index=True)[1]]
    table = {
        "circuit": ranked["circuit"][first],
        "locations": np.bincount(circuit),
        "overdue": np.bincount(circuit, ranked["overdue"]).astype(np.intp),
        "recommended_inspection": ranked["recommended_inspection"][first],
        "governing": ranked["asset"][worst],
        **{name: ranked[name][worst] for name in ("code_life", "retirement_date", "q05", "q50")},
    }
    return {name: values[np.argsort(first)] for name, values in table.items()}


def _rows(columns: Arrays) -> list[dict[str, Any]]:
    def cells(values: Any) -> list[Any]:
        if values.dtype.kind == "M":
            return as_text(values)
        return (
            [text or None for text in values.tolist()]
            if values.dtype.kind == "U"
            else values.tolist()
        )

    return [
        dict(zip(columns, row, strict=True))
        for row in zip(*map(cells, columns.values()), strict=True)
    ]


def _add_readings(outcome: Outcome, inputs: Inputs, rank: Any) -> None:
    """As they were read, by the rows of the work list."""
    readings = inputs.group("readings")
    row = rank[inputs.arrays["points/location"][readings["point"]]]
    order = np.lexsort((in_years(readings["time"]), readings["point"], row))
    outcome.add("readings/asset", row[order])
    if (names := inputs.arrays["points/name"]).any():
        outcome.add("readings/point", names[readings["point"][order]])
    for name in ("time", "level"):
        outcome.add(f"readings/{name}", readings[name][order], inputs.units.get(f"readings/{name}"))


def _add_lives(
    outcome: Outcome, inputs: Inputs, points: Points, table: Arrays, read: wc.Array, rank: Any
) -> None:
    """A location has failed by a time with the probability of its worst point."""
    own, records = points.forecast.points, points.records
    owner = inputs.arrays["points/location"][own]
    ahead = read[owner] - records.at(records.time, -1)[own]

    def cdf(time: wc.Array) -> wc.Array:
        found = np.zeros(time.shape)
        np.maximum.at(found.T, owner, points.forecast.life.cdf(time[:, owner] + ahead).T)
        return found

    quantiles = np.nan_to_num([table[name] for name in QUANTILES], nan=1, posinf=np.inf)
    time, failed = life_table(cdf, quantiles, np.nan_to_num(table["age"]), len(read))
    order = np.argsort(rank)
    working = order[np.isin(table["status"][order], ["ok", "no-trend"])]
    start = table["last_date"][working] if records.dated else None
    add_lives(outcome, rank[working], time[:, working], failed[:, working], "year", start)
