"""The report of a thickness study: what is due first, then the readings behind it."""

import math
from functools import partial
from typing import Any

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import (
    HORIZON,
    LIFE_HEADERS,
    Cell,
    FleetTable,
    amount,
    count,
    listing,
    number,
    plain_name,
    sentence,
    titled,
)
from wearcast_plugins.studies.thickness import figures

Row = dict[str, Any]
_BEYOND = f"> {HORIZON}"
#: A register up to `_WHOLE` is drawn whole; of a larger one, the most urgent locations of the most
#: urgent circuits.
_WHOLE, _CIRCUITS, _DRAWN = 240, 12, 48
_LIVES = [titled(name, "year") for name in ("code life", *LIFE_HEADERS.values())]


def brief(run: wc.Run) -> Brief:
    assets, dated = run.summary["assets"], run.summary["as_of"]
    rated = "repair_factor" in assets[0]
    apart = any(row["circuit"] and row["circuit"] not in row["asset"] for row in assets)
    header = ["location", *["circuit"] * apart, "action", _inspect_by(run)]
    header += ["API 570 date" if dated else "API 570 interval [year]"]
    header += [_titled(run, "level"), _titled(run, "minimum"), *["repair factor (ERF)"] * rated]
    rows: list[list[Cell]] = [
        [
            *(row["asset"], *[row["circuit"]] * apart, row["action"], *_inspections(row)),
            *(row["level"], row["minimum"], *([row["repair_factor"]] if rated else [])),
            *_lives(row),
        ]
        for row in assets
    ]
    caption = (
        "Remaining lives count from each location's last reading. The code life is that of API "
        "570. By the forecast, there is a 5 % probability of reaching the limit before q05, and "
        f"5 % after q95. {_BEYOND} is beyond the horizon."
    )
    charts = figures.location_charts(run, _titled(run, "level"))
    return Brief(_headline(run), FleetTable([*header, *_LIVES], rows, caption, charts=charts))


def sections(run: wc.Run) -> list[Section]:
    assets, circuits = run.summary["assets"], run.summary["circuits"]
    members: dict[str | None, list[int]] = {}
    flagged: dict[str, list[str]] = {}
    for i, row in enumerate(assets):
        members.setdefault(row["circuit"], []).append(i)
        if row["flags"]:
            flagged.setdefault(row["flags"], []).append(row["asset"])
    shown, drawn = circuits, len(assets)
    if len(assets) > _WHOLE or len(circuits) > 2 * _CIRCUITS:
        shown = circuits[:_CIRCUITS]
        drawn = _DRAWN // len(shown) // figures.ACROSS * figures.ACROSS
    found = [_by_circuit(run, len(shown))] * (len(circuits) > 1)
    if flagged:
        rows = [[flag, listing(names, 20)] for flag, names in flagged.items()]
        found.append(Section("Flagged readings", [Table(["finding", "locations"], rows)]))
    found += [_circuit(run, row["circuit"], members[row["circuit"]], drawn) for row in shown]
    return [*found, _model(run)]


def _headline(run: wc.Run) -> str:
    assets, as_of = run.summary["assets"], run.summary["as_of"]

    def some(rows: list[Row], one: str, several: str) -> list[str]:
        names = listing(row["asset"] for row in rows)
        who = f"{len(rows):,} of {count(len(assets), 'location')} ({names})"
        return [f"{who} {one if len(rows) == 1 else several}."] * bool(rows)

    failed = [row for row in assets if row["status"] == "failed"]
    late = [row for row in assets if row["overdue"] and row["status"] != "failed"]
    skipped = [row for row in assets if row["status"] == "skipped"]
    jobs = [f"repair or replace {count(len(failed), 'location')}"] * bool(failed)
    jobs += [f"inspect {count(len(late), 'location')}"] * bool(late)
    sentences = some(failed, "has reached its limit", "have reached their limits")
    sentences += some(late, "is overdue for inspection", "are overdue for inspection")
    if not sentences:
        sentences = ["No inspection is overdue." if as_of else "No location has reached its limit."]
    if as_of:
        sentences[0] = f"As of {as_of}, {sentences[0][0].lower()}{sentences[0][1:]}"
    if jobs:
        sentences.insert(0, sentence(f"{' and '.join(jobs)} now"))
    spent = [row for row in assets if _may_be_spent(row, as_of)]
    sentences += some(spent, "may already be past its limit", "may already be past their limits")
    doubted = [row for row in assets if row["action"] == "measure again"]
    if doubted:
        sentences.append(f"Measure {count(len(doubted), 'location')} again, to confirm a reading.")
    if row := next((r for r in assets if r["status"] != "skipped" and not r["overdue"]), None):
        when = _inspections(row)[0]
        when = f"by {when}" if as_of else f"within {_shown(when)} years"
        sentences.append(f"Next due is {row['asset']}, {when}.")
    if row := _first_to_its_limit(assets, bool(as_of)):
        sentences.append(_outlook(run, row))
    unknown = "could not be assessed, and may not be safe"
    return " ".join(sentences + some(skipped, unknown, unknown))


def _may_be_spent(row: Row, as_of: str | None) -> bool:
    """Whether its code life or its q05 has run out since its last reading."""
    ends = filter(None, [row["retirement_date"], row["q05_date"]])
    return bool(as_of and row["status"] != "failed" and any(end < as_of for end in ends))


def _first_to_its_limit(assets: list[Row], dated: bool) -> Row | None:
    """The first that has failed, or else the one with the earliest q05."""

    def rank(row: Row) -> tuple[bool, str, float]:
        day = (row["q05_date"] or "~") if dated else ""
        return row["status"] != "failed", day, math.inf if row["q05"] is None else row["q05"]

    return min((row for row in assets if row["status"] != "skipped"), key=rank, default=None)


def _outlook(run: wc.Run, row: Row) -> str:
    unit, deep = run.summary["unit"], run.summary["direction"] == "rising"
    state = (
        f"a {'depth' if deep else 'wall'} of {amount(row['level'], unit)} "
        f"against a {'limit' if deep else 'minimum'} of {amount(row['minimum'], unit)}"
    )
    if row["status"] == "failed":
        return f"Location {row['asset']} has {state}."
    state = f"{row['asset']}, with {state}"
    code, early, middle, _ = map(_shown, _lives(row))
    if early == _BEYOND:
        return f"Every life is beyond the horizon, as is that of {state}."
    by_code = "" if code == "–" else f", and a code life of {code} years"
    read = "From its last reading" + (f", on {row['last_date']}" if row["last_date"] else "")
    return (
        f"First to reach its limit is {state}. {read}, its median remaining life is {middle} "
        f"years, with a 5 % probability of under {early} years{by_code}."
    )


def _shown(cell: Cell) -> str:
    return cell if isinstance(cell, str) else number(cell)


def _inspect_by(run: wc.Run) -> str:
    return "inspect by" if run.summary["as_of"] else "inspect within [year]"


def _years(value: float | None, known: bool = True) -> Cell:
    if value is None:
        return _BEYOND if known else None
    return _BEYOND if value > HORIZON else value


def _lives(row: Row) -> list[Cell]:
    assessed = row["status"] != "skipped"
    code = _years(row["code_life"], assessed and row["long_term_rate"] is not None)
    return [code, *(_years(row[name], assessed) for name in ("q05", "q50", "q95"))]


def _inspections(row: Row) -> list[Cell]:
    """The recommended one and the code's: dates, or else years."""
    if row["status"] in ("skipped", "failed"):
        return [None, None]
    pairs = (("recommended_inspection", "recommended_interval"), ("next_inspection", "interval"))
    return [row[date] or _years(row[years], False) for date, years in pairs]


def _titled(run: wc.Run, name: str) -> str:
    deep = run.summary["direction"] == "rising"
    words = {"level": "depth", "minimum": "limit"} if deep else {"level": "wall"}
    return f"{words.get(name, name)} [{run.summary['unit']}]"


def _by_circuit(run: wc.Run, shown: int) -> Section:
    by_name = {row["asset"]: row for row in run.summary["assets"]}
    rows = [
        [
            *(row["circuit"] or "–", row["locations"], row["overdue"]),
            *(row["recommended_inspection"] or "–", row["governing"]),
            *_lives(by_name[row["governing"]])[:3],
        ]
        for row in run.summary["circuits"]
    ]
    header = ["circuit", "locations", "overdue", "next inspection", "governed by"]
    caption = "The most urgent circuit comes first. Its lives are those of its worst location."
    if shown < len(rows):
        caption += f" The first {shown} of {len(rows):,} circuits have a section below."
    return Section("Circuits", [Table([*header, *_LIVES[:3]], rows, caption)])


def _circuit(run: wc.Run, name: str | None, members: list[int], drawn: int) -> Section:
    assets, unit = [run.summary["assets"][i] for i in members[:drawn]], run.summary["unit"]
    rated, pointed = "safe_pressure" in assets[0], any(row["point"] for row in assets)
    header = ["location", *["point"] * pointed, _inspect_by(run), _titled(run, "level")]
    header += [f"{term}-term corrosion rate [{unit}/year]" for term in ("long", "short")]
    ends = {"retirement_date": "retire by (API 570)", "q05_date": "q05 date"}
    ends = ends if run.summary["as_of"] else {}
    header += ends.values()
    rows: list[list[Cell]] = []
    for row in assets:
        dates = [row[key] or "–" for key in ends]
        rates = row["long_term_rate"], row["short_term_rate"]
        due = _inspections(row)[0]
        rows.append([row["asset"], *[row["point"]] * pointed, due, row["level"], *rates, *dates])
        if rated:
            rows[-1].append(row["safe_pressure"] and row["safe_pressure"] / 1e5)
    some = f"The {drawn} most urgent of {len(members):,} locations; the export has them all."
    caption = some * (len(members) > drawn)
    table = Table(header + ["safe pressure [bar]"] * rated, rows, caption)
    caption = (
        "Readings against the limit, in red. The dotted line is the code's rate, and the bar on "
        "the limit is the forecast, from q05 to q95 with its median. An arrow means that it "
        "goes on. ▲ is the next inspection."
    )
    shown = [i for i in members[:drawn] if run.summary["assets"][i]["level"] is not None]
    draw = partial(figures.draw_locations, run, shown, _titled(run, "level"))
    figure = Figure(caption, draw, figures.height(len(shown)))
    return Section(f"Circuit {name}" if name else "Locations", [table, *[figure] * bool(shown)])


def _model(run: wc.Run) -> Section:
    intervals = run.summary["param_intervals"]
    rows: list[list[Cell]] = [
        [plain_name(name), value, *(intervals.get(name, {}).get(end) for end in ("q05", "q95"))]
        for name, value in run.summary["params"].items()
        if isinstance(value, float) and (name in intervals or not intervals)
    ]
    caption = f"The units are {run.summary['unit']} and years. The catalogue explains the model."
    table = Table(["parameter", "value", "q05", "q95"], rows, caption)
    return Section(f"Model: {run.summary['model']}", [table], folded=True)
