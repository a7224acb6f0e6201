"""Columns held in memory (lists, NumPy arrays, data frame columns) as plain NumPy arrays."""

import datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearcast.core.arrays import Array
from wearcast.core.errors import InputError


class Labels(NamedTuple):
    """Names in order of first appearance, and each row's index among them (-1 for no name)."""

    codes: NDArray[np.intp]
    names: tuple[str, ...]


def flat(column: Any, name: str) -> NDArray[Any]:
    """A column as an array, with None for masked entries."""
    try:
        array = np.asarray(column)
        if array.dtype.kind == "U" and isinstance(column, list | tuple):
            array = np.array(column, dtype=object)  # numbers among the text stay numbers
    except ValueError:
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise InputError(f"{name} must be one column, with an entry for each reading")
    if np.ma.is_masked(column):
        array = np.where(column.mask, np.array(None), array)
    return _typed(array) if array.dtype.kind == "O" else array


def _typed(array: NDArray[Any]) -> NDArray[Any]:
    """Objects that are all durations, or all pandas periods, in NumPy's types."""
    first = next((cell for cell in array if not _is_missing(cell)), None)
    if not (isinstance(first, datetime.timedelta) or hasattr(first, "start_time")):
        return array
    cells = [None if _is_missing(cell) else cell for cell in array]
    if not all(isinstance(cell, type(first)) for cell in cells if cell is not None):
        return array
    if isinstance(first, datetime.timedelta):
        return np.array(cells, "m8[us]")
    return np.array([None if cell is None else cell.start_time for cell in cells], "M8[us]")


def _is_missing(cell: Any) -> bool:
    return cell is None or str(cell).strip() in ("", "nan", "NaT", "<NA>")


def as_numbers(column: Any, name: str) -> Array:
    """A column of numbers, with NaN for gaps."""
    array = flat(column, name)
    if array.dtype.kind in "iuf":
        return array.astype(np.float64)
    numbers = np.full(len(array), np.nan)
    for row, cell in enumerate(array):
        try:
            if array.dtype.kind not in "OU":
                raise TypeError(array.dtype)
            if isinstance(cell, bool) or (isinstance(cell, str) and "_" in cell):
                raise TypeError(cell)
            gap = _is_missing(cell) or (isinstance(cell, str) and not any(map(str.isdigit, cell)))
            numbers[row] = np.nan if gap else float(cell)
        except (TypeError, ValueError):
            raise InputError(f"{name}[{row}]: {str(cell)!r} is not a number") from None
    return numbers


def as_seconds(column: Any) -> Array | None:
    """A column of durations in seconds, with NaN for gaps. None if it holds anything else."""
    array = flat(column, "time")
    if array.dtype.kind != "m":
        return None
    return np.asarray(array.astype("m8[us]") / np.timedelta64(1, "s"))


def as_times(column: Any, name: str) -> NDArray[Any]:
    """A column of numbers (NaN for gaps), or of dates as `datetime64[us]` in UTC (NaT for gaps)."""
    array = flat(column, name)
    if array.dtype.kind == "M":
        return array.astype("datetime64[us]")
    if array.dtype.kind == "m":
        raise InputError(f"{name} holds durations: give them as numbers, with a time_unit")
    try:
        return as_numbers(array, name)
    except InputError:
        return np.array([_date(cell, name, row) for row, cell in enumerate(array)], "M8[us]")


def _date(cell: Any, name: str, row: int) -> np.datetime64:
    if not any(map(str.isdigit, str(cell))):
        return np.datetime64("NaT", "us")
    try:
        moment = datetime.datetime.fromisoformat(str(cell).strip())
    except ValueError:
        problem = "is neither a number nor a date such as 2024-03-01"
        raise InputError(f"{name}[{row}]: {str(cell)!r} {problem}") from None
    if moment.tzinfo:
        moment = moment.astimezone(datetime.UTC).replace(tzinfo=None)
    return np.datetime64(moment, "us")


def as_labels(column: Any, size: int) -> Labels:
    """A column of names. One name stands for all `size` rows."""
    if isinstance(column, Labels):
        return column
    if isinstance(column, str) or not hasattr(column, "__len__"):
        return Labels(np.zeros(size, dtype=np.intp), (str(column),))
    array = flat(column, "asset")
    if array.dtype.kind in "OST":
        cells = array.astype(str) if array.dtype.kind == "S" else array
        array = np.array(["" if _is_missing(cell) else _name(cell) for cell in cells], dtype=str)
    distinct, first, index = np.unique(array, return_index=True, return_inverse=True)
    names: dict[str, int] = {}
    rank = np.full(len(distinct), -1, dtype=np.intp)
    for i in np.argsort(first):
        if not _is_missing(distinct[i]):
            rank[i] = names.setdefault(_name(distinct[i]), len(names))
    return Labels(rank[index], tuple(names))


def _name(cell: Any) -> str:
    # One gap turns a data frame's whole numbers into floats.
    return (
        str(cell).removesuffix(".0") if isinstance(cell, float | np.floating) else str(cell).strip()
    )
