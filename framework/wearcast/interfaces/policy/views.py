"""An `Evaluation` in a notebook."""

from typing import Any

import numpy as np

from wearcast.core import display
from wearcast.core.errors import InputError

_POINTS = 600
_INSPECTIONS_PLOTTED = 10  # in the long run


def as_html(found: Any) -> str:
    units, options = _units(found), found.policy.as_table()
    given = {key: options[key] for key in options if key in found.policy.model_fields_set}
    figures = {"horizon": found.horizon or "the long run", **_figures(found)}
    for name, ends in (("risk", found.risk_interval), ("pfd_avg", found.pfd_interval)):
        if ends:
            figures[name] = "{} (q05 {}, q95 {})".format(*map(display.text, (figures[name], *ends)))
    if figures["cost_rate"] is not None:
        figures["cost_parts"] = {name: cost for name, cost in found.cost_parts.items() if cost}
    return display.card(
        f"Evaluation of {found.policy.name}: {found.status}",
        facts={"options": given or None}
        | {display.headed(name, units.get(name)): value for name, value in figures.items()},
        note="The figures are simulated." * found.simulated,
        warnings=found.warnings,
    )


def as_frame(found: Any) -> Any:
    options = found.policy.as_table()
    row = {"policy": options.pop("model"), **options, "status": found.status}
    figures = {"horizon": found.horizon, **_figures(found)}
    for name, ends in (("risk", found.risk_interval), ("pfd_avg", found.pfd_interval)):
        figures |= dict(zip((f"{name}_q05", f"{name}_q95"), ends or (None, None), strict=True))
    figures |= {f"{name}_cost_rate": cost for name, cost in found.cost_parts.items()}
    row |= {name: np.nan if value is None else value for name, value in figures.items()}
    columns = {name: [value] for name, value in row.items()}
    return display.frame(columns, _units(found), found.warnings)


def plot(found: Any, ax: Any) -> Any:
    end = found.horizon or _INSPECTIONS_PLOTTED * (found.mean_interval or 0)
    if found.has_curve and end:
        time = np.linspace(0, end, _POINTS + 1)
        ax = display.axes(ax, display.headed("time", found._time_unit), "PFD")
        ax.plot(time, found.pfd(time), label=found.policy.name)
        if found.pfd_avg is not None:
            colour = ax.lines[-1].get_color()
            ax.axhline(found.pfd_avg, color=colour, linestyle="--", label="PFDavg")
        ax.legend()
    elif found.cost_parts:
        ax = display.axes(ax, "", display.headed("cost rate", _units(found)["cost_rate"]))
        ax.bar(list(found.cost_parts), list(found.cost_parts.values()))
    else:
        raise InputError("there is no PFD over time to plot, nor a cost. Evaluate it with costs")
    return ax


def _figures(found: Any) -> dict[str, Any]:
    names = "cost_rate standard_error present_value pfd_avg sil risk failure_rate inspections"
    return {
        name: getattr(found, name) for name in f"{names} preventive failures mean_interval".split()
    }


def _units(found: Any) -> dict[str, str | None]:
    each = f"per {found._time_unit or 'unit of time'}"
    money = f"{found.currency or ''} {each}".strip()
    counts = "over the horizon" if found.horizon else each
    return {
        **dict.fromkeys(["cost_rate", "standard_error", "cost_parts"], money),
        **{f"{name}_cost_rate": money for name in found.cost_parts},
        **dict.fromkeys(["inspections", "preventive", "failures"], counts),
        "present_value": found.currency,
        "failure_rate": each,
        "mean_interval": found._time_unit,
        "horizon": found._time_unit if found.horizon else None,
    }
