"""The report of a thickness study: what is due first, then the readings behind it."""

from functools import partial
from typing import Any

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import HORIZON, Cell, count, listing, number
from wearcast_plugins.studies.thickness import figures

Row = dict[str, Any]
_BEYOND = f"> {HORIZON}"
#: The rows of the opening table. A register up to `_WHOLE` is drawn whole; of a larger one, the
#: most urgent locations of the most urgent circuits.
_FIRST, _WHOLE, _CIRCUITS, _DRAWN = 20, 240, 12, 48


def brief(run: wc.Run) -> Brief:
    assets, dated = run.summary["assets"], run.summary["as_of"]
    rated = "repair_factor" in assets[0]
    header = ["location", "action", "inspect by" if dated else "inspect within"]
    header += ["by the code", _titled(run, "level"), _titled(run, "minimum"), *["ERF"] * rated]
    rows = [
        [
            *(row["asset"], row["action"], *_inspections(row), row["level"], row["minimum"]),
            *([row["repair_factor"]] if rated else []),
            *_lives(row),
        ]
        for row in assets[:_FIRST]
    ]
    caption = (
        "Lives are in years from each location's last reading. The code life is that of API 570. "
        "By the forecast, q50 is the median, with a 5 % chance of reaching the limit before q05, "
        f"and 5 % after q95. {_BEYOND} is beyond the horizon."
    )
    if len(assets) > _FIRST:
        caption += f" The first {_FIRST} of {len(assets):,} locations; the export has them all."
    return Brief(_headline(run), Table([*header, "code life", "q05", "q50", "q95"], rows, caption))


def sections(run: wc.Run) -> list[Section]:
    assets, circuits = run.summary["assets"], run.summary["circuits"]
    members: dict[str | None, list[int]] = {}
    for i, row in enumerate(assets):
        members.setdefault(row["circuit"], []).append(i)
    found = [_by_circuit(run)] * (len(circuits) > 1)
    if flagged := [[row["asset"], row["flags"]] for row in assets if row["flags"]]:
        found.append(Section("Flagged readings", [Table(["location", "flags"], flagged)]))
    shown, drawn = circuits, len(assets)
    if len(assets) > _WHOLE or len(circuits) > 2 * _CIRCUITS:
        shown = circuits[:_CIRCUITS]
        drawn = _DRAWN // len(shown) // figures.ACROSS * figures.ACROSS
    found += [_circuit(run, row["circuit"], members[row["circuit"]], drawn) for row in shown]
    return [*found, _model(run, len(circuits) - len(shown))]


def _headline(run: wc.Run) -> str:
    assets, as_of = run.summary["assets"], run.summary["as_of"]

    def some(rows: list[Row], one: str, several: str) -> list[str]:
        names = listing(row["asset"] for row in rows)
        who = f"{len(rows):,} of {count(len(assets), 'location')} ({names})"
        return [f"{who} {one if len(rows) == 1 else several}."] * bool(rows)

    failed = [row for row in assets if row["status"] == "failed"]
    late = [row for row in assets if row["overdue"] and row["status"] != "failed"]
    skipped = [row for row in assets if row["status"] == "skipped"]
    sentences = some(failed, "has reached its limit", "have reached their limits")
    sentences += some(late, "is overdue for inspection", "are overdue for inspection")
    if not sentences:
        sentences = ["No inspection is overdue." if as_of else "No location has reached its limit."]
    if as_of:
        sentences[0] = f"As of {as_of}, {sentences[0][0].lower()}{sentences[0][1:]}"
    if row := next((r for r in assets if r["status"] != "skipped" and not r["overdue"]), None):
        when = _inspections(row)[0]
        when = f"by {when}" if as_of else f"within {when} years"
        code, early, middle, _ = (x if isinstance(x, str) else number(x) for x in _lives(row))
        life = f"Its code life is {code} years, and the" if code != "–" else "In years, its"
        sentences.append(
            f"Next due is {row['asset']}, {when}. {life} forecast's median is {middle}, with a 5 % "
            f"chance of under {early}."
            if early != _BEYOND and row["recommended_inspection" if as_of else "q05"]
            else f"Next due is {row['asset']}, {when}. Its life is beyond the horizon."
        )
    unknown = "could not be assessed, and may not be safe"
    return " ".join(sentences + some(skipped, unknown, unknown))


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
        return ["–", "–"]
    pairs = (("recommended_inspection", "recommended_interval"), ("next_inspection", "interval"))
    return [
        row[date]
        or ("–" if row[years] is None else _BEYOND if row[years] > HORIZON else number(row[years]))
        for date, years in pairs
    ]


def _titled(run: wc.Run, name: str) -> str:
    deep = run.summary["direction"] == "rising"
    words = {"level": "depth", "minimum": "limit"} if deep else {"level": "wall"}
    return f"{words.get(name, name)} [{run.summary['unit']}]"


def _by_circuit(run: wc.Run) -> Section:
    by_name = {row["asset"]: row for row in run.summary["assets"]}
    rows = [
        [
            *(row["circuit"] or "–", row["locations"], row["overdue"]),
            *(row["recommended_inspection"] or "–", row["governing"]),
            *_lives(by_name[row["governing"]])[:3],
        ]
        for row in run.summary["circuits"]
    ]
    header = ["circuit", "locations", "overdue", "first inspection", "governed by", "code life"]
    caption = "The most urgent circuit comes first. Its lives are those of its worst location."
    return Section("Circuits", [Table([*header, "q05", "q50"], rows, caption)])


def _circuit(run: wc.Run, name: str | None, members: list[int], drawn: int) -> Section:
    assets, unit = [run.summary["assets"][i] for i in members[:drawn]], run.summary["unit"]
    rated, pointed = "safe_pressure" in assets[0], any(row["point"] for row in assets)
    header = ["location", *["point"] * pointed, "inspect by", _titled(run, "level")]
    header += ["long-term rate", "short-term rate", "retire by", "q05 date"]
    rows: list[list[Cell]] = []
    for row in assets:
        dates = [row[key] or "–" for key in ("retirement_date", "q05_date")]
        rates = row["long_term_rate"], row["short_term_rate"]
        due = _inspections(row)[0]
        rows.append([row["asset"], *[row["point"]] * pointed, due, row["level"], *rates, *dates])
        if rated:
            rows[-1].append(row["safe_pressure"] and row["safe_pressure"] / 1e5)
    some = f"The {drawn} most urgent of {len(members):,} locations; the export has them all. "
    caption = some * (len(members) > drawn) + f"Rates are in {unit} a year."
    table = Table(header + ["safe pressure [bar]"] * rated, rows, caption)
    caption = (
        "Readings against the limit, in red. The dotted line is the code's rate, and the bar on "
        "the limit is the forecast, from q05 to q95 with its median. ▲ is the inspection."
    )
    shown = [i for i in members[:drawn] if run.summary["assets"][i]["level"] is not None]
    draw = partial(figures.draw_locations, run, shown, _titled(run, "level"))
    figure = Figure(caption, draw, figures.height(len(shown)))
    return Section(f"Circuit {name}" if name else "Locations", [table, *[figure] * bool(shown)])


def _model(run: wc.Run, left_out: int) -> Section:
    intervals = run.summary["param_intervals"]
    rows = [
        [name, value, *(intervals.get(name, {}).get(end) for end in ("q05", "q95"))]
        for name, value in run.summary["params"].items()
        if isinstance(value, float) and (name in intervals or not intervals)
    ]
    caption = f"In {run.summary['unit']} and years. The catalogue explains the model."
    notes = [f"The export holds {count(left_out, 'further circuit')}."] * bool(left_out)
    table = Table(["parameter", "value", "q05", "q95"], rows, caption)
    return Section(f"Model: {run.summary['model']}", [*notes, table])
