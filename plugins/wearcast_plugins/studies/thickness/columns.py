"""Which column of a register is which, where that is obvious."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

import wearcast as wc
from wearcast.studies import Column
from wearcast.studies._shared import DataTable, Survey, listing, register_words, surveys, words
from wearcast_plugins.studies.thickness.keys import RegisterTable

_WALL = r"thick\w*|thk|wall|wt|\w*tykkelse|\w*dicke|\w*starke|epaisseur|espes\w*|spessore|\w*dikte"
_READING = r"readings?|measured|meas|measurement|actual|remaining|current|last|ut|value|result|t"
_DEPTH = r"depth|loss|pit|penetration|tiefe|dybde|profondeur|profundidad|diepte|d t"
_SIDE = r"top|bottom|btm|left|right|north|south|east|west|intrados|extrados|[a-hnsw]|\d+|o ?clock"
_SUMMARY = r"avg|average|mean|max|maximum|median"
_EARLIER = r"prev\w*|prior"
_OF_CODE = r"t|req\w*|allow\w*|retire\w*|design|structural|code|limit"
_NOT_A_READING = (
    r"rate|life|allowance|ca|tolerance|water|burial|cover|coating|insulation|diameter|od|nps|size"
    r"|length|width|distance|odometer|chainage|kp|pressure|temp\w*|class|schedule|sch|erf"
)


def says(header: str, pattern: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(words.of(header))))


@dataclass
class Found:
    """What a register's columns hold. `free` are those not yet given a role."""

    table: DataTable
    free: list[str]
    surveys: list[Survey] = field(default_factory=list)
    #: Whether the readings are depths of loss, and whether their columns are points of a location.
    deep: bool = False
    points: bool = False
    #: Columns by the key that could have named them.
    roles: dict[str, Column] = field(default_factory=dict)

    def take(self, column: str | Column) -> Column:
        if isinstance(column, str):
            column = Column(
                column=f"{column} #1" if f"{column} #2" in self.table.columns else column
            )
        header = self.table.find(column)
        self.free = [other for other in self.free if other != header]
        return column

    def numeric(self, test: Any) -> list[str]:
        return [h for h in self.free if self.table.kind(h) == "number" and test(h)]

    def unclear(self, what: str, key: str, among: list[str], more: str = "") -> wc.InputError:
        table = self.table
        problem = f"it is not obvious which column holds {what}: {listing(map(repr, among))}?"
        return wc.InputError(
            f"{table.place}: {problem if among else f'no column seems to hold {what}.'} Set {key} "
            f"(--{key.replace('_', '-')}){more}. The columns are "
            f"{listing(map(repr, table.columns), 40)}"
        )


def given_columns(keys: RegisterTable, table: DataTable) -> Found:
    """The roles that keys settle. Text is a header if it can be, and else a number or a date."""
    found = Found(table, [header for header in table.columns if not table.holds_units(header)])
    for key in ("time", "nominal", "in_service", "minimum", "max_depth", "piping_class"):
        given = getattr(keys, key)
        text = given.column if isinstance(given, Column) else given
        try:
            if isinstance(text, str) and text:
                found.roles[key] = found.take(given if text is not given else Column(column=text))
        except wc.OptionError as error:
            if not re.match(r"\s*[-+.]?\d", text) or (text is not given and key != "time"):
                raise wc.OptionError(key, error.problem) from None
    return found


def find_times(found: Found, keys: RegisterTable) -> list[str | Column | np.datetime64]:
    """The column of times or the one date; none if the surveys stand side by side."""
    table = found.table
    dated = [h for h in found.free if table.kind(h) in ("date", "number")]
    if keys.in_service is None:
        _only(found, "in_service", list(filter(register_words.is_installation, dated)))
    if keys.time:
        return [found.roles.get("time") or _date(keys.time.column)]
    given = keys.thickness or keys.depth
    free = [h for h in found.free if not says(h, _NOT_A_READING)]
    if given:
        dates = surveys.dated_columns(table, free)
        free = [*dates, *map(table.find, given)]
    across = surveys.in_pairs(table, free) or surveys.headed_by_dates(table, free)
    times = surveys.dated_columns(table, found.free)
    times = times or found.numeric(lambda header: _is_age(table, header))
    if len(across) > 1 or (across and not times):
        found.surveys = across
        for header in (header for survey in across for header in survey if header):
            found.take(str(header))
        found.deep = bool(keys.depth) or (not keys.thickness and _are_depths(found, keys))
        return []
    named = [header for header in times if says(header, r"inspect\w*|survey|reading|measur\w*")]
    if len(times) != 1 and len(named) != 1:
        raise found.unclear(
            "the dates of the readings", "time", times, " to it, or to the one date"
        )
    return [found.take((times if len(times) == 1 else named)[0])]


def find_readings(found: Found, keys: RegisterTable, time: Any, varies: Any) -> None:
    """`varies(header)` says whether a column changes from one survey of a location to the next."""
    given: Sequence[str | Column] | None = keys.depth or keys.thickness
    found.deep = bool(keys.depth)
    if not given:
        given, found.deep = _readings(found, varies)
    found.surveys = [Survey(found.take(column), time) for column in given]
    found.points = len(given) > 1


def find_limits(found: Found, keys: RegisterTable, wanted: bool) -> None:
    """The nominal wall, the piping class, and the limit if that is `wanted`."""
    limits = found.numeric(register_words.is_limit)
    if wanted and keys.minimum is None and keys.max_depth is None:
        deep = [
            h
            for h in limits
            if says(h, rf"{_DEPTH}|max\w*") or not says(h, rf"{_WALL}|t ?min|min\w*")
        ]
        key = "max_depth" if found.deep and deep else "minimum"
        _only(found, key, deep if key == "max_depth" else limits)
        if not limits:  # the allowance is all the loss that the design permits
            _only(found, "max_depth", found.numeric(lambda h: says(h, "corrosion allowance|^ca$")))
    if keys.nominal is None and "nominal" not in found.roles:
        walls = found.numeric(lambda h: says(h, f"{_WALL}|t") and _may_be_read(h))
        walls = [header for header in walls if found.deep and not says(header, "remaining")]
        _only(found, "nominal", found.numeric(register_words.is_nominal) or walls)
    for header in found.free if keys.piping_class is None else ():
        if says(header, "class") and not says(header, r"pressure|ansi|asme|flange|location|safety"):
            names = found.table.codes(header).names
            if names and all(re.fullmatch(r"(?i)(class )?[1-4](\.0)?", name) for name in names):
                found.roles["piping_class"] = found.take(header)
            elif any(re.fullmatch(r"(?i)(class )?([1-4]|i{1,3}|iv)", name) for name in names):
                found.table.warnings.append(
                    f"{found.table.place}: {header!r} is not used, so no class caps the interval "
                    "at 5 years. If it holds piping classes, write each as 1, 2, 3 or 4."
                )


def _only(found: Found, key: str, headers: list[str]) -> None:
    if len(headers) > 1:
        what = {"in_service": "the date of installation", "nominal": "the nominal wall"}
        more = ". If each is a minimum wall, name a column of the greatest" * (key == "minimum")
        raise found.unclear(what.get(key, "the limit"), key, headers, more)
    if headers:
        found.roles[key] = found.take(headers[0])


def _date(text: str) -> np.datetime64:
    try:
        return np.datetime64(text.strip(), "us")
    except ValueError:
        problem = f"should be a column, or a date such as 2024-03-01, not {text!r}"
        raise wc.OptionError("time", problem) from None


def _is_age(table: DataTable, header: str) -> bool:
    other = register_words.is_limit(header) or register_words.is_planned(header)
    other = (
        other or register_words.is_installation(header) or says(header, f"{_WALL}|{_DEPTH}|rate")
    )
    return words.is_time(header) and not other and words.of(header)[:1] != ["t"]


def _may_be_read(header: str) -> bool:
    known = register_words.is_limit(header) or register_words.is_nominal(header)
    return not (known or says(header, _NOT_A_READING))


def _readings(found: Found, varies: Any) -> tuple[list[str], bool]:
    """The columns of readings, and whether they are depths."""
    depths = found.numeric(lambda header: says(header, _DEPTH) and _may_be_read(header))
    others = [h for h in found.numeric(_may_be_read) if h not in depths and not says(h, _EARLIER)]
    walls = [header for header in others if says(header, _WALL)]
    walls = walls or [header for header in others if says(header, _READING)]
    if len(sides := [header for header in others if says(header, _SIDE)]) > 1:
        walls = sides if not walls or all(says(h, _SUMMARY) for h in walls) else walls
    # `Minimum thickness` is the reading if it stands alone, or beside a mean.
    least = found.numeric(
        lambda h: says(h, _WALL) and says(h, "min|minimum") and not says(h, _OF_CODE)
    )
    steady = any(map(varies, walls)) and not any(map(varies, least))
    if least and not (depths or steady) and all(says(header, _SUMMARY) for header in walls):
        walls = least
    deep = bool(depths) and _prefers_depths(found, depths, walls, varies)
    walls = depths if deep else walls or others
    if len(walls) > 1 and not all(says(header, _SIDE) for header in walls):
        shares = [header for header in walls if surveys.unit_of(found.table, header) == "%"]
        plain = [h for h in walls if h not in shares and not says(h, _SUMMARY)]
        best = (shares if deep else [h for h in plain if says(h, _READING)]) or plain
        best = best if len(best) == 1 else list(filter(varies, best))
        if len(best) != 1:
            more = "" if deep else ", or to several columns if each is a point"
            raise found.unclear("the readings", "depth" if deep else "thickness", walls, more)
        walls = best
    if not walls:
        raise found.unclear("the readings", "thickness", [], " or depth (--depth)")
    return walls, deep


def _prefers_depths(found: Found, depths: list[str], walls: list[str], varies: Any) -> bool:
    """An anomaly's wall is that of the pipe around it. A location's loss follows from its wall."""
    if not walls or _lists_anomalies(found):
        return True
    nominal = found.numeric(register_words.is_nominal) or "nominal" in found.roles
    measured = any(varies(header) or says(header, _READING) or nominal for header in walls)
    if measured and any(says(header, "depth|pit") for header in depths):
        raise found.unclear("the readings", "thickness", walls + depths, " or depth (--depth)")
    return not measured


def _lists_anomalies(found: Found) -> bool:
    names = [header for header in found.table.columns if not says(header, "depth")]
    return any(says(header, "anomaly|defect|pit|feature|indication") for header in names)


def _are_depths(found: Found, keys: RegisterTable) -> bool:
    """Of surveys side by side, whose headers may be dates alone."""
    table, headers = found.table, [str(survey.value) for survey in found.surveys]
    deep = [header for header in headers if says(header, _DEPTH)]
    if 0 < len(deep) < len(headers):
        raise found.unclear("the readings", "thickness", headers, " or depth (--depth) to several")
    if deep or any(says(header, _WALL) for header in headers):
        return bool(deep)
    change = table.numbers(headers[-1]) - table.numbers(headers[0])
    percent = surveys.unit_of(table, headers[0]) == "%" or keys.unit == "%"
    rising = np.nansum(change) > 0
    return _lists_anomalies(found) or bool(rising and (percent or keys.max_depth is not None))
