"""The report of a prognosis study."""

from functools import partial
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Brief, Figure, Section, Table, literal
from wearcast.studies._shared import (
    MUTED,
    VOCABULARY,
    backtest_sections,
    coloured,
    convert,
    life_brief,
    life_sections,
    plain_name,
    policy_sections,
    quantity,
    readings_section,
    stored_record,
    titled,
    units,
)

#: The steps of a plan: when each begins, and by its name each condition's unit and values.
Plan = tuple[wc.Array, dict[str, tuple[str, wc.Array]]]
_PANELS = 4


def brief(run: wc.Run) -> Brief:
    return life_brief(run)


def sections(run: wc.Run) -> list[Section]:
    return [
        readings_section(run, *stored_record(run)),
        *_plan_sections(run),
        *policy_sections(run),
        *life_sections(run),
        *backtest_sections(run),
    ]


def _plan(run: wc.Run) -> Plan | None:
    """The model's plan of future conditions, in the units of the record's own columns."""
    if not isinstance(given := run.study["degradation"].get("plan"), dict):
        return None
    after = np.ravel(np.array(given.get("after", 0), object)).tolist()
    starts = np.array([units.duration(time, run.summary["time_unit"]) for time in after])
    recorded, conditions = _recorded(run), {}
    for name, values in given.items():
        if name != "after":
            typed = [x for x in np.ravel(np.array(values, object)) if isinstance(x, str)]
            base = recorded[name][1] if name in recorded else _usual_unit(name, typed)
            column = run.study.get("conditions", {}).get("columns", {}).get(name, {})
            shown = base and (column.get("unit") or (typed and units.split(typed[0])[1]) or base)
            numbers = np.broadcast_to(quantity(values, base), starts.shape)
            conditions[name] = shown, convert(numbers, base, shown) if shown != base else numbers
    return starts, conditions


def _usual_unit(name: str, typed: list[str]) -> str:
    if name in VOCABULARY:
        return VOCABULARY[name].unit
    return units.split(typed[0])[1] if typed else ""


def _recorded(run: wc.Run) -> dict[str, tuple[wc.Array, str]]:
    """The values and the unit of each condition in the record."""
    if "conditions/name" not in run.inputs:
        return {}
    names, values, held = (run.inputs[f"conditions/{key}"] for key in ("name", "value", "unit"))
    return {str(name): (values[:, i], str(held[i])) for i, name in enumerate(names)}


def _plan_sections(run: wc.Run) -> list[Section]:
    if (plan := _plan(run)) is None or not plan[1]:
        return []
    starts, conditions = plan
    header = [titled("from the end of the record", run.summary["time_unit"])]
    header += [titled(plain_name(name), unit) for name, (unit, _) in conditions.items()]
    rows = np.column_stack([starts, *(values for _, values in conditions.values())]).tolist()
    caption = "The recorded conditions of the most urgent assets, and the plan that follows them."
    if len(conditions) > _PANELS:
        caption += f" These are the first {_PANELS} of {len(conditions)} conditions."
    height = 0.7 + 1.5 * min(len(conditions), _PANELS)
    figure = Figure(caption, partial(_draw_plan, run, plan), height)
    table = Table(header, rows, "The forecast assumes this plan. Its last step holds from then on.")
    return [Section("Operating plan", [figure, table])]


def _draw_plan(run: wc.Run, plan: Plan, figure: Any) -> None:
    (starts, conditions), recorded, colours = plan, _recorded(run), coloured(run)
    lives = [run.results["assets/q50"][asset] for asset in colours]
    end = max([1.5 * starts[-1], *lives]) or 1.0
    panels = figure.subplots(min(len(conditions), _PANELS), sharex=True, squeeze=False)[:, 0]
    for axes, (name, (unit, values)) in zip(panels, conditions.items(), strict=False):
        for asset, colour in colours.items() if name in recorded else ():
            mine, (held, base) = run.inputs["conditions/asset"] == asset, recorded[name]
            if len(age := run.inputs["conditions/age"][mine]):
                past = convert(held[mine], base, unit) if unit != base else held[mine]
                time = np.r_[age - max(age[-1], run.results["assets/age"][asset]), 0]
                label = literal(str(run.results["assets/asset"][asset]))
                style = {"color": colour, "linewidth": 1, "rasterized": len(age) > 500}
                axes.step(time, np.r_[past, past[-1]], where="post", label=label, **style)
        steps = np.r_[starts, end], np.r_[values, values[-1]]
        axes.step(*steps, where="post", color="black", linewidth=2.5, label="plan")
        axes.axvline(0, color=MUTED, linestyle=":")
        axes.set_ylabel(literal(plain_name(name)) + (f"\n[{literal(unit)}]" if unit else ""))
    panels[-1].set_xlabel(titled("time from the end of the record", run.summary["time_unit"]))
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right upper")
