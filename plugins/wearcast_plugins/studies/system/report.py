"""The report of a system study."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table
from wearcast.studies._shared import (
    LIFE_CAPTION,
    LIFE_HEADERS,
    WALL,
    Cell,
    FleetTable,
    amount,
    as_text,
    count,
    dates_after,
    listing,
    number,
    plain_name,
    span,
)
from wearcast_plugins.studies.system import figures

_DAY = 86400.0
#: A larger network is shown as a table alone.
_MOST_NODES = 40


def brief(run: wc.Run) -> Brief:
    summary, parts = run.summary, figures.by_urgency(run)
    columns: dict[str, list[Cell]] = {"component": [part["name"] for part in parts]}
    columns["status"] = [_status(part, summary["horizon_years"]) for part in parts]
    headers = {"mm_per_year": "mean loss [mm/year]"}
    if len(run.results["steps/start"]) > 1:
        headers["peak_mm_per_year"] = "peak loss [mm/year]"
    headers |= {"wall_mm": "wall [mm]", "minimum_wall_mm": "minimum [mm]"}
    columns |= {header: [part[key] for part in parts] for key, header in headers.items()}
    lives = {"life_years": "life"} | (LIFE_HEADERS if "samples" in summary else {})
    for key, header in lives.items():
        columns[f"{header} [year]"] = [
            math.inf if part[key] is None and part["status"] != "skipped" else part[key]
            for part in parts
        ]
    if summary.get("time_zero"):
        columns["end of life"] = [_date(run, part["life_years"]) for part in parts]
    if _other_modes(run):
        columns["limited by"] = [part["failure_mode"] or "" for part in parts]
    flagged = [any(mechanism["outside"] for mechanism in part["mechanisms"]) for part in parts]
    if any(flagged):
        columns["validated range"] = ["outside" if flag else "" for flag in flagged]
    caption = (
        f"In the order of failure. The loss is the mean over {_years(summary['horizon_years'])}."
    )
    if summary.get("time_zero"):
        caption += f" Walls are those of {summary['time_zero']}, and lives count from then."
    if "samples" in summary:
        caption += " The life takes the inputs as given; its quantiles add their uncertainty."
        caption += f" {LIFE_CAPTION} A component is at risk if its q05 is within the horizon."
    rows = list(zip(*columns.values(), strict=True))
    table = FleetTable(list(columns), rows, caption, charts=figures.wall_charts(run, parts))
    return Brief(" ".join(_headline(run, parts)), table)


def _status(part: dict[str, Any], horizon: float) -> str:
    """In words. A component that may fail within the horizon is never "ok"."""
    if part["status"] == "ok":
        at_risk = part.get("q05") is not None and part["q05"] <= horizon
        return "wears out" if part["life_years"] <= horizon else "at risk" if at_risk else "ok"
    return {"no-trend": "no trend", "skipped": "no forecast"}.get(part["status"], "failed")


def _date(run: wc.Run, years: float | None) -> str | None:
    if years is None or not (start := run.summary.get("time_zero")):
        return None
    return as_text(dates_after(np.array([start], "M8[D]"), np.array([years])))[0]


def _other_modes(run: wc.Run) -> bool:
    return "damage/share" in run.results


def _at_most(factor: float) -> str:
    """In percent, and rounded down, since more would not be safe."""
    step = 10.0 ** (math.floor(math.log10(factor)) - 2) if factor else 1
    return f"{number(100 * step * math.floor(factor / step + 1e-9))} %"


def _years(time: float | None) -> str:
    return span(math.inf if time is None else time, "year")


def _headline(run: wc.Run, parts: list[dict[str, Any]]) -> Iterator[str]:
    summary, first = run.summary, run.summary["first_failure"]
    horizon = summary["horizon_years"]
    failing = [p for p in parts if p["life_years"] is not None and p["life_years"] <= horizon]
    production = [_production_sentence(summary["production"])] if "production" in summary else []
    if production and (factor := summary["production"]["factor"]) is not None and factor < 1:
        yield production.pop()  # a cut in production is the first thing to know
    if failed := [part["name"] for part in parts if part["status"] == "failed"]:
        yield f"Repair or replace {count(len(failed), 'component')} now."
        yield f"At or below the minimum wall from the start: {listing(failed)}."
    elif first["component"] is None:
        limit = "a limit" if _other_modes(run) else "its minimum wall"
        yield f"No component that has a mechanism ever reaches {limit}."
    else:
        part = next(part for part in parts if part["name"] == first["component"])
        yield _decision(run, parts)
        life = _years(first["life_years"])
        yield f"The first to fail is {part['name']}, after {life}{_limit(part)}."
    if first["component"] is not None:
        verb = "fails" if len(failing) == 1 else "fail"
        wearing = sum(part["status"] != "skipped" for part in parts)
        yield f"{len(failing)} of {count(wearing, 'component')} {verb} within {_years(horizon)}."
    if first.get("q05") is not None:
        late = "never" if first["q95"] is None else _years(first["q95"])
        yield (
            f"With the uncertainty, the first failure comes between {_years(first['q05'])} and "
            f"{late} with 90 % probability."
        )
    yield from production


def _decision(run: wc.Run, parts: list[dict[str, Any]]) -> str:
    """It goes by the earliest q05 if there is one, since a life as given is as often too long."""
    key, horizon = "q05" if "samples" in run.summary else "life_years", run.summary["horizon_years"]
    due = [part for part in parts if part[key] is not None and part[key] <= horizon]
    if not due:
        return f"No replacement is expected within {_years(horizon)}."
    part = min(due, key=lambda part: part[key])
    when = f"before {date}" if (date := _date(run, part[key])) else f"within {_years(part[key])}"
    why = ", to keep its probability of failure below 5 %" * (key == "q05")
    verb = "At the study's production, inspect" if "production" in run.summary else "Inspect"
    return f"{verb} or replace {part['name']} {when}{why}."


def _limit(part: dict[str, Any]) -> str:
    """The limit that ends its life."""
    if part.get("failure_mode", WALL) == WALL:
        if not part["minimum_wall_mm"]:
            return ", when its whole wall is gone"
        return f", at its minimum wall of {number(part['minimum_wall_mm'])} mm"
    mode = next(mode for mode in part["modes"] if mode["consumes"] == part["failure_mode"])
    return f", by its {mode['consumes']} (limit: {amount(mode['limit'], mode['unit'])})"


def _production_sentence(production: dict[str, Any]) -> str:
    life = _years(production["required_life_years"])
    if production["reason"]:
        return f"A life of {life} is required. {production['reason']}"
    cause = "the capacity" if production["limit"] == "valve" else f"the {production['limit']}"
    sentence = (
        f"To last {life}, production can be at most {_at_most(production['factor'])} of the "
        f"study's, limited by {cause} of {production['component']}"
    )
    if production.get("q05") is not None:
        sentence += (
            f". To be 95 % sure of it, production can be at most {_at_most(production['q05'])}"
        )
    return f"{sentence}."


def sections(run: wc.Run) -> Iterator[Section]:
    yield from _network(run)
    if any(part["wall_mm"] for part in run.summary["components"]):
        yield _walls(run)
    if _other_modes(run):
        yield _modes(run)
    yield _failures(run)
    if "production" in run.summary:
        yield _production(run.summary["production"])
    if run.summary["comparison"]:
        yield _models(run)
    for sweep in run.summary["sweeps"]:
        yield _sweep(run, sweep)


def _walls(run: wc.Run) -> Section:
    caption = "Each wall until it fails (×), with its minimum as a dotted line."
    if len(run.summary["components"]) > figures.MOST_LINES:
        caption += f" The {figures.MOST_LINES} that fail first are shown."
    blocks: list[Figure | Table] = [Figure(caption, partial(figures.walls, run))]
    if len(run.results["steps/start"]) > 1:
        caption = "The velocity and the rate of loss, as the profile changes them."
        blocks.append(Figure(caption, partial(figures.history, run), 3.2))
    return Section("Wall thickness", blocks)


def _modes(run: wc.Run) -> Section:
    rows = [
        [
            part["name"],
            *(mode[key] for key in ("consumes", "unit", "per_year", "limit")),
            math.inf if mode["life_years"] is None else mode["life_years"],
        ]
        for part in figures.by_urgency(run)
        if any(mode["consumes"] != WALL for mode in part["modes"])
        for mode in part["modes"]
    ]
    header = ["component", "damage", "unit", "mean per year", "limit", "life [year]"]
    caption = "Damage other than wall loss, as a share of its limit."
    figure = Figure(caption, partial(figures.damage, run), 3.2)
    return Section("Other damage", [figure, Table(header, rows, "The first limit ends the life.")])


def _network(run: wc.Run) -> list[Section]:
    blocks: list[Figure | Table] = []
    if len(run.study["source"]) + len(run.study["component"]) <= _MOST_NODES:
        places = figures.layout(run)
        height = 0.4 + 0.62 * (1 + max(row for _, row in places.values()))
        caption = "The flow runs downward. Components in red fail within the horizon."
        blocks.append(Figure(caption, partial(figures.network, run, places), height))
    results, rows = run.results, []
    within = results["steps/start"] < run.summary["horizon_years"]
    columns = {
        "liquid [m³/day]": ("liquid_flow", _DAY),
        "gas [m³/day]": ("gas_flow", _DAY),
        "sand [g/s]": ("sand_rate", 1e3),
        "velocity [m/s]": ("velocity", 1),
        "pressure [bara]": ("pressure", 1e-5),
        "gas density [kg/m³]": ("gas_density", 1),
    }
    columns = {k: v for k, v in columns.items() if not np.isnan(results[f"steps/{v[0]}"]).all()}
    for i, part in enumerate(run.study["component"]):
        step = np.argmax((results["steps/liquid_flow"][i] + results["steps/gas_flow"][i])[within])
        values = [float(results[f"steps/{key}"][i, step] * by) for key, by in columns.values()]
        rows.append([part["name"], ", ".join(part["inlets"]), *values])
    when = ", when its flow is greatest" if len(within) > 1 else ""
    caption = f"What enters each component, at line conditions{when}."
    blocks.append(Table(["component", "inlets", *columns], rows, caption))
    if valves := run.summary["valves"]:
        header = ["valve", "opening [%]", "Cv", "inlet [bara]", "outlet [bara]", "flow"]
        state = {True: "choked", False: "not choked", None: ""}
        rows = [
            [
                *(valve[key] for key in ("name", "opening", "cv")),
                *(valve[key] / 1e5 for key in ("inlet_pressure", "outlet_pressure")),
                state[valve["choked"]],
            ]
            for valve in valves
        ]
        blocks.append(Table(header, rows, f"Each valve{when}."))
    diagram = [block for block in blocks if isinstance(block, Figure)]
    conditions = Section("Flow conditions", blocks[len(diagram) :], folded=True)
    return [*[Section("Network", diagram)] * bool(diagram), conditions]


def _failures(run: wc.Run) -> Section:
    summary = run.summary
    parts = [part for part in figures.by_urgency(run) if part["status"] != "skipped"]
    caption = "The life of each component. The dashed line is the horizon."
    if "samples" in summary:
        caption += " Bars hold 90 % of the samples, and an arrow means that one goes on."
    height = 0.9 + 0.28 * min(len(parts), figures.MOST_ROWS)
    blocks: list[Figure | Table] = [Figure(caption, partial(figures.order, run), height)]
    if "samples" in summary:
        caption = f"The probability of failure, from {summary['samples']:,} Monte Carlo samples."
        blocks.append(Figure(caption, partial(figures.distributions, run), 3.3))
        header = ["component", f"fails within {_years(summary['horizon_years'])} [%]"]
        rows = [
            [part["name"], 100 * part["failure_probability"], 100 * part["first_probability"]]
            for part in parts
        ]
        rows.append(["any component", 100 * summary["first_failure"]["failure_probability"], None])
        blocks.append(Table([*header, "is the first to fail [%]"], rows))
    return Section("Order of failure", blocks)


def _production(production: dict[str, Any]) -> Section:
    blocks: list[str | Table] = [_production_sentence(production)]
    if production["sources"]:
        rows = [
            [source["name"]]
            + [
                f"{number(source[key] * _DAY)} {source[f'{key}_unit'].removesuffix('/s')}/day"
                for key in ("liquid_flow", "gas_flow")
            ]
            for source in production["sources"]
        ]
        caption = "The greatest flows at that production, with the inputs as the study gives them."
        blocks.append(Table(["source", "liquid", "gas"], rows, caption))
    return Section("Highest production", blocks)


def _models(run: wc.Run) -> Section:
    rows: list[list[Cell]] = []
    absent: dict[tuple[str, str], list[str]] = {}
    assuming: dict[tuple[str, str], list[str]] = {}
    for entry in run.summary["comparison"]:
        own = entry["models"][0]["mm_per_year"]
        for position, model in enumerate(entry["models"]):
            name, rate, outside = model["model"], model["mm_per_year"], _named(model["outside"])
            if model.get("assumed"):
                options = ", ".join(f"{key} = {value}" for key, value in model["assumed"].items())
                assuming.setdefault((name, options), []).append(entry["component"])
            if model["reason"]:
                absent.setdefault((name, model["reason"]), []).append(entry["component"])
            elif position:
                rows.append(["", name, rate, rate / own if own else None, outside])
            else:
                rows.append([entry["component"], f"{name} (used)", rate, 1, outside])
    blocks: list[str | Figure | Table] = [
        "Models of one mechanism can differ by a factor of 40. These apply to the same kind of "
        "component, and get the same conditions. Only those that are used count towards the life."
    ]
    if shown := figures.compared(run):
        caption = "A ring marks the model that is used, and a hollow mark one outside its range."
        blocks.append(Figure(caption, partial(figures.models, run), 1.5 + 0.32 * len(shown)))
    header = [
        "component",
        "model",
        "loss [mm/year]",
        "ratio to the model used",
        "outside its range",
    ]
    blocks.append(Table(header, rows))
    for header, found in (
        (["model", "for", "assumed, unless the compare table says otherwise"], assuming),
        (["model that gave no rate", "for", "why"], absent),
    ):
        if found:
            rows = [[name, listing(dict.fromkeys(at)), text] for (name, text), at in found.items()]
            blocks.append(Table(header, rows))
    return Section("Models side by side", blocks, folded=True)


def _named(keys: list[str]) -> str:
    return ", ".join(map(plain_name, keys))


def _sweep(run: wc.Run, sweep: dict[str, Any]) -> Section:
    rows = []
    for point in sweep["points"]:
        lives = {name: life for name, life in point["life_years"].items() if life is not None}
        first = min(lives, key=lives.__getitem__, default="")
        life = None if point["reason"] else lives.get(first, math.inf)
        note = point["reason"] or ("outside a validated range" if point["outside"] else "")
        rows.append([figures.label(point["value"]), first, life, note])
    name = plain_name(sweep["input"]).replace(".", ": ")
    value = f"factor on {name}" if sweep["relative"] else name
    header, shown = [value, "first to fail", "life [year]", "note"], 3 + any(r[3] for r in rows)
    caption = "Life and loss, with every other input as in the study. Dashed: the horizon."
    return Section(
        f"Sensitivity to {name}",
        [
            Figure(caption, partial(figures.sweep, run, sweep, value), 3.3),
            Table(header[:shown], [row[:shown] for row in rows]),
        ],
    )
