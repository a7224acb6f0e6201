"""Signs that a table is not what its columns were taken for."""

from typing import Any

import numpy as np

from wearcast.core import units
from wearcast.core.errors import InputError, count
from wearcast.tables import words
from wearcast.tables.roles import Roles
from wearcast.tables.table import Table


def refuse_sections(table: Table, header: str, times: Any) -> None:
    """Refuse assets that stand one below the other, each under a title in the column of times."""
    titles = np.flatnonzero(np.isnan(times[1:-1]) & (times[2:] <= times[:-2])) + 1
    known = times[~np.isnan(times)]
    if not len(titles) or (known[1:] <= known[:-1]).mean() > 0.5:
        return
    row = table.take(np.arange(len(table)) == titles[0])
    if sum(row.spelled(column) != [""] for column in table.columns) == 1 and row.spelled(header)[0]:
        raise InputError(
            f"{row.where(0, header)}: the times start afresh under {row.spelled(header)[0]!r:.60}. "
            "If that is another asset, give the names a column of their own"
        )


def ends_in_sum(values: Any) -> bool:
    with np.errstate(over="ignore", invalid="ignore"):
        return bool(abs(np.nansum(values[:-1]) - values[-1]) < 1e-9 * abs(values[-1]))


def refuse_rate(table: Table, header: str, unit: str | None) -> None:
    """A rate of wear is no level. A leak rate or a speed of vibration is one."""
    named = words.is_wear_rate(header) and (not unit or "/" in unit or unit == table.unit(header))
    if named or (unit and units.is_wear_rate(unit)):
        raise InputError(
            f"{table.place}, column {header!r} is a rate{f' ({unit})' if unit else ''}, not a "
            "level, and a threshold is a level. Give the loss so far, which is the running sum of "
            "each rate times its period, or the thickness that is left"
        )


def warn_of_spilt_decimals(table: Table, header: str, values: Any) -> None:
    """Between commas, an unquoted 10,5 puts its 5 in the next column, which may be left empty."""
    after = table.columns[table.columns.index(header) + 1 :]
    if len(after) != 1 or not words.NOTES.intersection(words.of(after[0])):
        return
    whole = np.array_equal(values, np.round(values), equal_nan=True)
    if whole and table.record().get("delimiter") == "," and table.kind(after[0]) == "number":
        table.warnings.append(
            f"{table.place}: {header!r} has only whole numbers, and {after[0]!r} has digits. If "
            "those are its decimals, put quotes around each number."
        )


def warn_of_bad_status(table: Table, roles: Roles, read: Any) -> None:
    """A historian may keep a number in the cell, and flag it in a column beside it."""
    for header in table.columns:
        if header not in roles and words.of(header)[-1:] in (["status"], ["quality"]):
            codes, names = table.codes(header)
            bad = [i for i, name in enumerate(names) if name.casefold().startswith("bad")]
            if (flagged := read & np.isin(codes, bad)).any():
                table.warnings.append(
                    f"Used {count(int(flagged.sum()), 'reading')} with a bad status, the first at "
                    f"{table.where(int(flagged.argmax()), header)}. Blank those that are wrong."
                )


def warn_of_lookalikes(table: Table, names: tuple[str, ...]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.casefold().replace(" ", "").lstrip("0"), name)) != name:
            both = f"{other!r} and {name!r} differ only in case, spaces or leading zeros"
            table.warnings.append(f"{table.place}: {both}, and were read as two assets.")
            return


def refuse_own_times(table: Table, roles: Roles, in_service: str | None) -> None:
    """A historian may write a column of times before each tag's readings."""
    first, last = (table.columns.index(roles.wide[end]) for end in (0, -1))
    for header in table.columns[max(first - 1, 0) : last]:
        timed = table.kind(header) == "date" or header.partition(" #")[0] == roles.time
        among = header != table.columns[first - 1] or table.columns.index(roles.time) > first
        if timed and among and header not in (roles.time, in_service):
            pairs = zip(table.spelled(header), table.spelled(roles.time), strict=True)
            if any(own and own != shared for own, shared in pairs):
                raise InputError(
                    f"{table.place}: the times in {header!r} are not those in {roles.time!r}. Put "
                    "the assets one below the other, with a column for their names; or set time "
                    "(--time) and value (--value) to read one of them"
                )
