"""A `Rate` in a notebook."""

import math
from typing import Any

import numpy as np

from wearcast.core import display
from wearcast.core.errors import InputError
from wearcast.interfaces.conditions import VOCABULARY

_MOST_VARIED = 5  # conditions in a table
_MOST_POINTS = 20_000


def as_html(rate: Any) -> str:
    shape, (name, unit) = np.shape(rate.per_year), rate._quantity
    size, varied = math.prod(shape), _varied(rate)
    facts = {_headed(key): np.ravel(v)[0] for key, v in rate.conditions.items() if np.size(v) == 1}
    at = display.places(shape, display.SHOWN)

    def first(values: Any) -> Any:
        return np.broadcast_to(values, shape or (1,))[at]

    table = {_headed(key): first(rate.conditions[key]) for key in varied[:_MOST_VARIED]}
    table[display.headed(name, unit)] = first(rate.per_year)
    if np.any(rate.jump != 1):
        table[display.headed("conservative", unit)] = first(rate.per_year) * first(rate.jump)
    if rate.outside:
        marks = {key: first(marked) for key, marked in rate.outside.items()}
        rows = [", ".join(key for key in marks if marks[key][i]) for i in range(len(at[0]))]
        table |= {"outside the validated range": rows} if any(rows) else {}
    if size == len(table) == 1:
        table = {}  # the title has it
    title = f"Rate in {size:,} cases"
    if size:
        low, high = (display.text(end(rate.per_year)) for end in (np.min, np.max))
        title = f"{title}: {low} to {high} {unit}" if size > 1 else f"Rate: {low} {unit}"
    return display.card(title, facts=facts, table=table, rows=size, warnings=rate.warnings)


def as_frame(rate: Any) -> Any:
    name = "mm_per_year" if rate._quantity[0] == "wall loss" else "per_year"
    columns = {key: rate.conditions[key] for key in _broadcasting(rate)}
    columns |= {name: rate.per_year, "conservative": rate.conservative, "outside": _outside(rate)}
    units = {key: VOCABULARY[key].unit for key in rate.conditions if key in VOCABULARY}
    units |= dict.fromkeys([name, "conservative"], rate._quantity[1])
    flat = {key: _flat(rate, values) for key, values in columns.items()}
    return display.frame(flat, units, rate.warnings)


def plot(rate: Any, ax: Any) -> Any:
    loss, varied = np.ravel(rate.per_year), _varied(rate)
    if len(loss) < 2:
        raise InputError("a single rate makes no plot. Give a condition as an array")
    across = _flat(rate, rate.conditions[varied[0]]) if varied else np.arange(len(loss))
    ax = display.axes(ax, _headed(varied[0]) if varied else "case", display.headed(*rate._quantity))
    rising = (np.diff(across) > 0).all()
    kept = slice(None, None, math.ceil(len(loss) / _MOST_POINTS))
    if kept.step > 1:
        ax.set_title(f"One in {kept.step:,} of {len(loss):,} cases")
    across, loss = across[kept], loss[kept]
    outside, jump = (_flat(rate, values)[kept] for values in (_outside(rate), rate.jump))
    ax.plot(across, loss, "-" if rising else ".")
    if (jump != 1).any():
        ax.plot(across[jump != 1], (loss * jump)[jump != 1], "^", label="conservative")
    if outside.any():
        ax.plot(across[outside], loss[outside], "x", label="outside the validated range")
    if outside.any() or (jump != 1).any():
        ax.legend()
    return ax


def _broadcasting(rate: Any) -> list[str]:
    """The conditions that have a value for each case."""
    shape = np.shape(rate.per_year)
    return [
        name
        for name, values in rate.conditions.items()
        if np.ndim(values) <= len(shape)
        and all(a in (1, b) for a, b in zip(np.shape(values)[::-1], shape[::-1], strict=False))
    ]


def _varied(rate: Any) -> list[str]:
    """Those that differ between the cases, the one with the longest sweep first."""
    sizes = {name: np.size(rate.conditions[name]) for name in _broadcasting(rate)}
    varied = [name for name, size in sizes.items() if size > 1 and np.ptp(rate.conditions[name])]
    return sorted(varied, key=lambda name: -max(np.shape(rate.conditions[name])))


def _flat(rate: Any, values: Any) -> Any:
    return np.broadcast_to(values, np.shape(rate.per_year)).ravel()


def _outside(rate: Any) -> Any:
    return sum(rate.outside.values(), np.zeros((), int)) > 0


def _headed(condition: str) -> str:
    return display.headed(condition, VOCABULARY[condition].unit if condition in VOCABULARY else "")
