"""Where the table lies among titles, units, notes and totals."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from wearcast.core.errors import InputError, count
from wearcast.core.severity import minor_warning
from wearcast.core.units import looks_like_unit
from wearcast.tables import words
from wearcast.tables.cells import TYPED, Cells, Grid, Sheet, Text, shown
from wearcast.tables.dates import looks_like_date
from wearcast.tables.headers import date_in
from wearcast.tables.interruptions import drop_interruptions, repeats_header
from wearcast.tables.kinds import is_value
from wearcast.tables.register_words import is_installation

Row = Sequence[str]

_HEAD_ROWS = 400
_FOOT_ROWS = 50
_SAMPLE_CELLS = 5000
_DECIMAL = re.compile(rf"{TYPED}?-?\d*[.,]\d+")
_NO_UNIT = {"", "-", "–", "1"}


def distinct_headers(names: Iterable[str]) -> list[str]:
    """Headers made fit to name columns: a blank is `column 3`, a second `dP` is `dP #2`."""
    seen: Counter[str] = Counter()
    headers = []
    for position, name in enumerate(names, start=1):
        name = name or f"column {position}"
        seen[name] += 1
        headers.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return headers


def arrange(grid: Grid, header_row: int | None, delimiter: str | None = None) -> Sheet:
    """The table in a grid. `header_row` is a number in the file, 0 for none, None to find it."""
    if not len(grid):
        raise InputError(f"{grid.place} is empty")
    numbers = grid.numbers()
    sample = max(min(_HEAD_ROWS, _SAMPLE_CELLS // len(grid.columns)), 100)
    if header_row is None:
        at = _find_header(grid.between(0, sample))
    elif header_row == 0:
        at = -1
    elif (at := int(np.searchsorted(numbers, header_row))) == len(grid) or numbers[at] > header_row:
        raise InputError(f"{grid.place}: header_row is {header_row}, but that row is empty")
    header = grid.between(at, at + 1)[0] if at >= 0 else ("",) * len(grid.columns)
    start, units = at + 1, ("",) * len(header)
    warnings = []
    for row in grid.between(start, start + 3) if at >= 0 else ():
        if (
            _is_units(row)
            and not any(units)
            and not _is_ones(row, grid.between(start + 1, start + 2))
        ):
            units = row
        elif any(map(is_value, row)):
            break
        elif any(cell.strip("-–=:") for cell in row):
            warnings.append(
                minor_warning(f"Left out row {numbers[start]} of {grid.place}: it has no numbers.")
            )
        start += 1
    stop = _find_foot(grid, start)
    if start >= stop:
        raise InputError(f"{grid.place} has no rows of data under its header")

    keep = np.zeros(len(grid), dtype=bool)
    keep[start:stop] = True
    if stop < len(grid):
        label = shown(next(filter(None, grid.between(stop, stop + 1)[0])))
        left = f"{count(len(grid) - stop, 'row')} of totals or notes at the foot of {grid.place}"
        warnings.append(f"Left out {left}, from row {numbers[stop]} ({label}).")
    later = drop_interruptions(grid, header, keep)
    if delimiter:
        warnings += _check_widths(grid, at, keep, delimiter)

    names = [cell.removeprefix(TYPED) for cell in header]
    names[0] = names[0].removeprefix("# ")
    if at > 0:
        names = _named_from_above(names, grid.between(at - 1, at)[0])
    columns: dict[str, Cells] = {}
    sheet = Sheet(grid.place, columns, numbers[keep], warnings=warnings)
    for name, given, unit, changes, column in zip(
        distinct_headers(names), names, units, later, grid.columns, strict=True
    ):
        cells = column.take(keep)
        if not columns and (filled := _filled_down(name, cells)):
            cells = filled
            warnings.append(f"{grid.place}, column {name!r}: each blank took the name above it.")
        if given or any(block.strip("\n") for block in cells.blocks):
            columns[name], sheet.later_units[name] = cells, changes
            sheet.unnamed |= set() if given else {name}
            if unit := re.sub(r"^[\[(](.*)[\])]$", r"\1", unit).strip(" -–"):
                sheet.units[name] = unit
    sheet.record = {"header_row": int(numbers[at]) if at >= 0 else 0}
    return sheet


def _named_from_above(names: list[str], above: Row) -> list[str]:
    """Where each column beside the time is headed `Loss`, the row above names the assets."""
    each = [i for i, name in enumerate(names) if name][1:]
    groups = {i: above[i].removeprefix(TYPED) for i in each if above[i]}
    if len({names[i] for i in each}) != 1 or not 1 < len(each) == len(set(groups.values())):
        return names
    unit = words.split_unit(names[each[0]])[1]
    suffix = f" [{unit}]" if unit and looks_like_unit(unit) else ""
    return [groups[i] + suffix if i in groups else name for i, name in enumerate(names)]


def _filled_down(header: str, cells: Text) -> Text | None:
    """A column that names each asset in its first row only, as a pivot table does, made whole."""
    if (words.ASSET | words.PLACE).isdisjoint(words.of(header)) or "\n\n" not in cells.blocks[0]:
        return None
    names = list(filter(None, cells))
    if not cells[0] or len(set(names)) < len(names) or 2 * len(names) > len(cells):
        return None
    if not words.LEVEL.isdisjoint(words.of(header)) or any(map(_DECIMAL.fullmatch, names)):
        return None
    above = ""
    return Text.of([above := cell or above for cell in cells])


def _filled(row: Row) -> int:
    return sum(map(bool, row))


def _is_units(row: Row) -> bool:
    cells = [cell for cell in row if cell.removeprefix(TYPED) not in _NO_UNIT]
    return (
        bool(cells)
        and 2 * sum(map(looks_like_unit, cells)) >= len(cells)
        and not any(map(is_value, cells))
    )


def _is_ones(row: Row, below: list[tuple[str, ...]]) -> bool:
    """Whether it is data such as `1, 1, mm`. In a row of units, 1 would stand for no unit."""
    words_go_on = any(
        cell and under and not is_value(cell) and not is_value(under)
        for lower in below
        for cell, under in zip(row, lower, strict=True)
        if cell not in _NO_UNIT
    )
    return words_go_on and any(map(is_value, row))


def _find_header(rows: list[tuple[str, ...]]) -> int:
    """The index of the row that names the columns of numbers and dates below it, or -1."""
    values = np.array([[is_value(cell) for cell in row] for row in rows])
    filled = np.array([[bool(cell) for cell in row] for row in rows])
    if not values.any():
        return int(filled.sum(axis=1).argmax())
    # The later rows with values are surely data, whatever stands above the table.
    body = np.flatnonzero(values.sum(axis=1) >= min(2, values.sum(axis=1).max()))
    body = body[len(body) // 2 :]
    numeric, used = values[body].any(axis=0), filled[body].any(axis=0)
    solid = values[:, numeric].sum(axis=1) >= min(2, numeric.sum())
    broad = 2 * filled[:, used].sum(axis=1) > used.sum()
    worded = filled & ~values

    best, most = -1, (0, False)
    for index, row in enumerate(rows[: body[0] + 1]):
        named = broad[index] and worded[index, numeric].any()
        if values[index].any():
            # Assets may be named by numbers, each over a column of its own, beside the time.
            lead = int(filled[index].argmax())
            timed = worded[index, lead] and words.is_time(row[lead]) and not _is_units(row)
            named = named and timed and values[index + 1 : index + 4, lead].any()
            if _has_dates_across(row, rows[index + 1 : index + 6]):
                return index
        # Of a header's rows the fullest counts, then the one that names a time, then the last.
        merit = (len(set(row) - _NO_UNIT), any(map(words.is_time, row)))
        better = merit[0] > most[0] if _is_units(row) else merit >= most
        # A line such as `Report date, 2024-03-01, Rev, 2` yields to a header of words alone.
        plain = not values[index].any() and len(set(row) - {""}) == _filled(row)
        better |= best >= 0 and values[best].any() and plain and merit[1] and not _is_units(row)
        if best >= 0 and values[best + 1 : index].any() and repeats_header(row, rows[best]):
            break
        if named and (better or values[best + 1 : index].any()):
            best, most = index, merit
        elif not named and solid[index : index + (2 if best >= 0 else 5)].all():
            break
    if best >= 0:
        return best
    first = int(broad.argmax())
    below = values[first + 1 :].sum(axis=0) > 0.75 * filled[first + 1 :].sum(axis=0)
    return first if worded[first, below].any() or _heads_by_number(rows[first:]) else -1


def _has_dates_across(row: Row, below: list[tuple[str, ...]]) -> bool:
    """Whether all of a row's values are dates or years, over columns of other numbers."""
    cells = [cell.removeprefix(TYPED) for cell in row]
    dated = [i for i, cell in enumerate(row) if is_value(cell)]
    under = [lower[i].removeprefix(TYPED) for lower in below for i in dated if is_value(lower[i])]
    return (
        len({cells[i] for i in dated}) > 1
        and all(date_in(cells[i]) for i in dated)
        and 2 * _filled(row) > max(map(_filled, below), default=0)
        and not any(
            cell.endswith(":") or words.is_time(cell)
            for cell in cells[: dated[0]][-1:]
            if not is_installation(cell)
        )
        and bool(under)
        and all(any(map(is_value, low)) or _filled(low) < 3 or _is_units(low) for low in below)
        and not any(map(date_in, under))
    )


def _heads_by_number(rows: list[tuple[str, ...]]) -> bool:
    """Whether the first row is like `, 101, 102`: blank over the dates, and unlike the readings."""
    names = [cell.removeprefix(TYPED) for cell in rows[0][1:] if cell]
    dated = len(rows) > 1 and not rows[0][0] and looks_like_date(rows[1][0])
    whole = 1 < len(names) == len(set(names)) and all(map(str.isdecimal, names))
    return dated and whole and any(_DECIMAL.fullmatch(c) for row in rows[1:] for c in row[1:])


def _find_foot(grid: Grid, start: int) -> int:
    """The index of the first of the totals and notes that end the grid."""
    first = max(start, len(grid) - _FOOT_ROWS)
    rows = grid.between(first, len(grid))
    several = any(_filled(row) > 1 for row in rows)
    usual = int(np.median([sum(map(is_value, row)) for row in rows[: len(rows) // 2 + 1]] or [0]))
    stop = len(grid)
    for index, row in zip(range(len(grid) - 1, -1, -1), reversed(rows), strict=False):
        lead = next(filter(None, row))
        position = row.index(lead)
        note = several and not any(map(is_value, row)) and _filled(row) == 1
        # An asset may be called Total, but then it has more than one row.
        total = any(
            words.is_total(cell) and _occurs_once(cell, grid.columns[i])
            for i, cell in enumerate(row[: position + 2])
        )
        if total or (note and stop == index + 1):
            stop = index
            continue
        # A label with fewer values than a reading is a note if it says so, or stands under one.
        thin = not is_value(lead) and sum(map(is_value, row)) < usual
        if not (thin and _occurs_once(lead, grid.columns[position])):
            break
        stop = index if words.is_note(lead) else stop
    return stop


def _occurs_once(cell: str, column: Text) -> bool:
    return sum(block.split("\n").count(cell) for block in column.blocks if cell in block) == 1


def _check_widths(grid: Grid, at: int, keep: NDArray[np.bool_], delimiter: str) -> list[str]:
    """Refuse rows whose cells may have slipped into other columns."""
    widths, numbers = grid.widths(), grid.numbers()
    width = int(widths[at] if at >= 0 else np.bincount(widths[keep]).argmax())
    short = keep & (widths < width)
    wrong = short.copy() if delimiter == " " else np.zeros(len(grid), dtype=bool)
    for column in grid.columns[width:]:
        wrong |= keep & np.fromiter(map(bool, column), bool, len(grid))
    if wrong.any():
        row = int(wrong.argmax())
        advice = {
            " ": "Between spaces, every cell needs a value, and text with spaces needs quotes",
            ",": "Put quotes around cells that contain a comma",
        }.get(delimiter, f"Put quotes around cells that contain {delimiter!r}")
        raise InputError(
            f"{grid.place}, row {numbers[row]} has {count(int(widths[row]), 'cell')}, but "
            f"{f'the header (row {numbers[at]}) has' if at >= 0 else 'most rows have'} {width}. "
            f"{advice}; or set delimiter (--delimiter) or header_row (--header-row)"
        )
    if at >= 0:
        short &= widths < max(i + 1 for i, cell in enumerate(grid.between(at, at + 1)[0]) if cell)
    if not short.any():
        return []
    first = f"the first is row {numbers[short.argmax()]}"
    return [
        f"{grid.place} has {count(int(short.sum()), 'row')} with fewer cells than its header "
        f"({first}). The missing cells were taken to be the last ones."
    ]
