"""The circuit, the location and the point of each row of a register."""

import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import wearcast as wc
from wearcast.studies import Column
from wearcast.studies._shared import DataTable, count, register_words, several, words
from wearcast_plugins.studies.thickness.columns import Found, says
from wearcast_plugins.studies.thickness.keys import RegisterTable

# Each in order of preference.
_CIRCUITS = (r"circuit|loop|krets", r"line|pipeline|linje|leitung", r"equipment|vessel|tank|system")
_LOCATIONS = (
    r"cml|tml|ml|messstelle|messpunkt|malepunkt",
    r"anomaly|feature|defect|pit|indication",
    r"location|loc|tube",
    r"point|spot|punkt|punto|ponto|tag|asset",
    r"id|name|item|no|nr|number|component|spool|joint|station|probe|sensor",
)
_POINTS = r"position|pos|quadrant|orientation|clock|side|direction|point|grid|angle|spot|sector"
_ABOUT = r"type|description|class|length|width|depth|thick\w*|wall|date|size|material|distance"
_REPEATS = r"repeat|shot|replicate|reading|record|row|report|order"
#: Below this share of distinct rows, the repeats may well be different locations.
_MOSTLY = 0.8


class Names(NamedTuple):
    """Headers. A location's name joins the cells of `location`, of which `circuit` may be some."""

    circuit: list[str]
    location: list[str]
    point: list[str]


def likely_names(found: Found, keys: RegisterTable) -> Names:
    """The columns that keys give, or that are headed like names."""
    table = found.table
    circuit, location, point = (_given(found, keys, key) for key in ("circuit", "asset", "point"))
    free = [header for header in found.free if _may_name(table, header)]
    if keys.circuit is None:
        circuit = _best(_CIRCUITS, location[:-1]) or location[:-1][:1]
        circuit = circuit or _best(
            _CIRCUITS, [h for h in free if not says(h, "|".join(_LOCATIONS[:3]))]
        )
    if keys.asset is None:
        free = [header for header in free if header not in circuit]
        text = [h for h in free if table.kind(h) == "text" and not says(h, _POINTS)]
        own = _best(_LOCATIONS, free) or ([] if circuit else text[:1])
        location = circuit + own
    for header in circuit + location:
        found.take(header)
    return Names(circuit, location, point)


def complete_names(found: Found, keys: RegisterTable, names: Names, time: Any) -> Names:
    """With any further column that tells apart the rows of one location and `time`."""
    table, (circuit, location, point) = found.table, map(list, names)
    if keys.asset and not set(circuit) <= set(location):
        # CML 1 of one circuit is not CML 1 of the next.
        shared = distinct(table, circuit + location) > distinct(table, location)
        location = circuit * shared + location
    when = [np.unique(time, return_inverse=True)[1]]
    free = [header for header in found.free if _may_name(table, header)]
    for header in sorted(free, key=lambda header: not says(header, _POINTS)):
        is_point = says(header, _POINTS) and keys.point is None and bool(location)
        is_place = not (words.ASSET | words.PLACE).isdisjoint(words.of(header))
        if not (is_point or (is_place and keys.asset is None)):
            continue
        known = location + point
        before, after = distinct(table, known, *when), distinct(table, [*known, header], *when)
        recurs = distinct(table, [*known, header]) < after or when[0].max() == 0 or is_point
        elsewhere = says(header, "|".join(_CIRCUITS) + "|unit|site|platform|field|area|plant")
        apart = distinct(table, [*known, header]) > distinct(table, known)
        if (after > before and recurs) or (elsewhere and apart and all(table.spelled(header))):
            (point if is_point else location).append(header)
            circuit += [header] * (elsewhere and bool(circuit))
            found.take(header)
    if keys.asset is None:
        location += _unknown_name(found, location, point, when)
        location.sort(key=lambda header: (header not in circuit, table.columns.index(header)))
    if keys.circuit is None and set(location) <= set(circuit):
        circuit = []  # each line is one location
    return Names(sorted(circuit, key=table.columns.index), location, point)


def _unknown_name(
    found: Found, location: list[str], point: list[str], when: list[Any]
) -> list[str]:
    """Where many rows still share a name and a time, a column of any header that parts them."""
    table, known = found.table, location + point
    if distinct(table, known, *when) > _MOSTLY * len(table):
        return []
    for header in found.free:
        if _may_name(table, header) and words.ASIDE.isdisjoint(words.of(header)):
            names = table.codes(header).names
            whole = table.kind(header) == "text" or all(map(str.isdecimal, names))
            recurs = len(names) < len(table) or when[0].max() == 0
            if whole and recurs and distinct(table, [*known, header], *when) > _MOSTLY * len(table):
                found.take(header)
                return [header]
    if not any(says(header, "|".join(_LOCATIONS)) for header in location):
        raise found.unclear("the locations' names, and rows share their dates", "asset", [])
    return []


def distinct(table: DataTable, headers: list[str], *more: Any) -> int:
    """How many different combinations the rows have."""
    return (
        int(groups([*(filled(table, header) for header in headers), *more], len(table)).max()) + 1
    )


def groups(columns: list[Any], rows: int) -> NDArray[np.intp]:
    """Each row's number among the different combinations of codes, in order of appearance."""
    group = np.zeros(rows, np.intp)
    for codes in columns:
        key = group * (codes.max() + 2) + codes + 1
        _, first, group = np.unique(key, return_index=True, return_inverse=True)
        group = np.argsort(np.argsort(first))[group]
    return group


def filled(table: DataTable, header: str) -> NDArray[np.intp]:
    """A column's codes, where a blank takes the name above it, as under a merged cell."""
    codes = table.codes(header).codes
    return codes[np.maximum.accumulate(np.where(codes >= 0, np.arange(len(codes)), 0))]


def row_names(table: DataTable, headers: list[str], rows: Any, blanks: bool = False) -> list[str]:
    """The joined names at these rows. Without `blanks`, a blank takes the name above it."""
    parts = []
    for header in headers:
        codes, names = table.codes(header)
        parts.append(
            np.array([*names, ""])[(codes if blanks else filled(table, header))[rows]].tolist()
        )
    return [" / ".join(filter(None, row)) for row in zip(*parts, strict=True)] or [""] * len(rows)


def check_blanks(table: DataTable, names: Names, read: Any) -> None:
    """A reading needs a name. Blanks are merged cells only if no name is written twice running."""
    for header in dict.fromkeys(names.circuit + names.location):
        codes = table.codes(header).codes
        if not (blank := (codes < 0) & read).any():
            continue
        place = table.where(int(blank.argmax()), header)
        if codes[0] < 0 or ((codes[1:] == codes[:-1]) & (codes[1:] >= 0)).mean() > 0.2:
            raise wc.InputError(f"{place}: this reading has no name. Fill it in")
        blanks = count(int(blank.sum()), "blank")
        table.warnings.append(f"{place}: {blanks} in this column took the name above.")


def _given(found: Found, keys: RegisterTable, key: str) -> list[str]:
    column: Column | None = getattr(keys, key)
    if column is None or not column.column:
        return []
    try:
        headers = several(column.column, found.table.columns) or [found.table.find(column)]
    except wc.OptionError as error:
        raise wc.OptionError(key, error.problem) from None
    for header in headers:
        found.take(header)
    return headers


def _may_name(table: DataTable, header: str) -> bool:
    other = says(header, f"{_ABOUT}|{_REPEATS}") or register_words.is_limit(header)
    other = other or not words.NOTES.isdisjoint(words.of(header))
    # `Point 1` and `Position A` head readings.
    coded = re.search(r"\d|\b[A-Z]$|\[|\(", header) and header not in table.unnamed
    numbered = coded and table.kind(header) == "number" and not says(header, "orientation|angle")
    return not (other or numbered) and table.kind(header) not in ("date", "empty")


def _best(patterns: tuple[str, ...], headers: list[str]) -> list[str]:
    return next(([h] for pattern in patterns for h in headers if says(h, pattern)), [])
