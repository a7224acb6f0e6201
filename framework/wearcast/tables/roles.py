"""Which columns hold the assets, the times and the readings, where that is obvious."""

import functools
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from wearcast.core import units
from wearcast.core.errors import InputError, listing
from wearcast.tables import register_words, surveys, words
from wearcast.tables.headers import JOIN, date_in, several
from wearcast.tables.table import Table

_SAMPLE_ROWS = 5000  # from each of the start, the middle and the end


class Roles(NamedTuple):
    """Headers by role. A wide table has `wide`, a column for each asset, and no `value`.

    One with several surveys in a row has `across`, and neither `time` nor `value`.
    """

    time: str
    value: str | None = None
    asset: str | None = None
    wide: tuple[str, ...] = ()
    across: tuple[surveys.Survey, ...] = ()

    def in_words(self) -> str:
        if self.wide:
            each = listing(map(repr, self.wide))
            return f"times from {self.time!r} and an asset from each of {each}"
        assets = f"assets from {self.asset!r}, " if self.asset else ""
        if self.across:
            each = listing(repr(survey.value) for survey in self.across)
            return f"{assets}a survey from each of {each}"
        alone = "" if self.asset else ", all of one asset"
        return f"{assets}times from {self.time!r} and readings from {self.value!r}{alone}"


class Finder:
    """Fills the roles that the user left open, from the headers and a sample of the rows."""

    def __init__(self, table: Table, given: dict[str, str | None]) -> None:
        """`given` has headers by role. An asset of None says that there is only one."""
        sample = np.zeros(len(table), dtype=bool)
        for start in (0, len(table) // 2, max(len(table) - _SAMPLE_ROWS, 0)):
            sample[start : start + _SAMPLE_ROWS] = True
        self._table = table.take(sample)
        self._cells = functools.cache(self._table.spelled)
        self._given = given
        headed = len(table.unnamed) < len(table.columns)
        taken = [*given.values(), *several(given.get("asset") or "", table.columns)]
        self._free = [
            header
            for header in table.columns
            if header not in taken and not (headed and self._is_index(header))
            if not table.holds_units(header)
        ]

    def roles(self, layout: str | None) -> Roles:
        if not (layout or {"time", "value"} & self._given.keys()) and (across := self._surveys()):
            used = {header for survey in across for header in survey}
            self._free = [header for header in self._free if header not in used]
            asset = self._given["asset"] if "asset" in self._given else self._row_names()
            return Roles("", asset=asset, across=tuple(across))
        time = self._given.get("time") or self._time()
        self._free = [header for header in self._free if header != time]
        if layout == "wide":
            if not (each := self._asset_columns()):
                raise self._unclear("columns hold the assets' readings", "layout")
            return Roles(time, wide=each)
        value = self._given.get("value")
        asset = self._given["asset"] if "asset" in self._given else self._asset(time)
        taken = {asset, *several(asset or "", self._table.columns)}
        self._free = [header for header in self._free if header not in taken]
        if not (layout or value or "asset" in self._given or asset) and self._looks_wide(time):
            return Roles(time, wide=self._asset_columns())
        if asset:
            self._check_shared_names(asset, time)
        return Roles(time, value or self._value(asset), asset)

    def _surveys(self) -> list[surveys.Survey]:
        """The surveys, if a row holds several. Other assets with their own dates are not those."""
        pairs = surveys.in_pairs(self._table, self._free)
        named = any(_says(header, words.ASSET) for header in self._free) or self._given.get("asset")
        if pairs and named and not any(_says(str(survey.value), words.ASSET) for survey in pairs):
            return pairs
        timed = [header for header in self._free if self._is_time(header)]
        timed = [header for header in timed if not register_words.is_installation(header)]
        dated = surveys.headed_by_dates(self._table, self._free)
        other = set(timed + surveys.dated_columns(self._table, self._free))
        return dated if len(dated) > 1 and other <= {survey.value for survey in dated} else []

    def _row_names(self) -> str | None:
        """The columns that tell the rows apart, where each row is an asset."""
        found = [header for header in self._free if _says(header, words.ASSET | words.PLACE)]
        found = [header for header in found if not _says(header, words.LEVEL)]
        found = found or self._of_kind("text")[:1]
        for header in [*(h for h in found if not _says(h, words.ASSET)), *reversed(found)]:
            rest = [other for other in found if other != header]
            if rest and self._combinations(*rest) == self._combinations(*found):
                found = rest
        return self._table.find(JOIN.join(found)) if found else None

    def _within_places(self, asset: str, time: str) -> str:
        """`Circuit / CML`, where one CML has rows in several circuits, or places at one time."""
        names = [asset]
        for header in self._free:
            if header != asset and _says(header, words.PLACE) and self._has_names(header):
                split, before = self._combinations(*names, header), self._combinations(*names)
                if before < split <= len(self._table) / 2 and all(self._cells(header)):
                    when = (*names, time, self._table.clock_beside(time))
                    at_once = self._combinations(*when) < 0.8 * self._combinations(*when, header)
                    names += [header] * (at_once or _says(header, _CIRCUITS))
        return self._table.find(JOIN.join(sorted(names, key=self._table.columns.index)))

    def _check_shared_names(self, asset: str, time: str) -> None:
        """Point 1 of one line is not point 1 of the next."""
        for header in self._free:
            if _says(header, words.ASSET | words.PLACE) and self._has_names(header):
                when = (asset, time, self._table.clock_beside(time))
                if self._combinations(*when) < 0.8 * self._combinations(*when, header):
                    raise InputError(
                        f"{self._table.place}: rows with the same {asset!r} and {time!r} differ in "
                        f"{header!r}, so they are not repeats of one reading. Set asset (--asset) "
                        f"to {JOIN.join([asset, header])!r}"
                    )
                pairs = zip(self._cells(asset), self._cells(header), strict=True)
                groups = Counter(name for name, _ in sorted({pair for pair in pairs if all(pair)}))
                if len(groups) < groups.total() <= len(self._table) / 2:
                    self._table.warnings.append(
                        f"{self._table.place}: the rows of {groups.most_common(1)[0][0]!r} differ "
                        f"in {header!r}, but were read as one asset. If they are several, set "
                        f"asset (--asset) to {JOIN.join([header, asset])!r}."
                    )
                    return

    def _is_index(self, header: str) -> bool:
        """Whether a column is the row numbers that a data frame writes under no header."""
        if header != "column 1" and header != "Unnamed: 0":
            return False
        names = set(self._cells(header))
        return len(names) == len(self._table) and all(map(str.isdecimal, names)) and "1" in names

    def _of_kind(self, *kinds: str) -> list[str]:
        return [header for header in self._free if self._table.kind(header) in kinds]

    def _varies(self, header: str, within: str | None = None) -> bool:
        cells = self._cells(header)
        groups = self._cells(within) if within else [""] * len(cells)
        pairs = {pair for pair in zip(groups, cells, strict=True) if pair[1]}
        return len(pairs) > len({group for group, _ in pairs})

    def _combinations(self, *headers: str | None) -> int:
        columns = [self._cells(header) for header in headers if header]
        return len(set(zip(*columns, strict=True))) if columns else 1

    def _time(self) -> str:
        dated = self._of_kind("date")
        aged = [header for header in self._of_kind("number", "text") if self._is_time(header)]
        if not dated + aged:  # durations, such as 36:30
            aged = list(filter(self._is_time, self._of_kind("clock")))
        assets = [header for header in self._free if _says(header, words.ASSET)]
        asset = self._given.get("asset") or next(iter(assets), None)
        # The date of installation is no time of a reading.
        found = _narrowed(dated + aged, lambda header: self._varies(header, asset))
        found = _narrowed(found, lambda header: not register_words.is_installation(header))
        found = _narrowed(found, lambda header: self._table.kind(header) != "text")
        found = _narrowed(found, lambda header: header in dated or not _is_coded(header))
        if len(found) != 1:
            raise self._unclear("column holds the dates or ages", "time", found)
        return found[0]

    def _is_time(self, header: str) -> bool:
        if register_words.is_limit(header) and not self._counts_minutes(header):
            return False
        unit = self._table.unit(header)
        if unit and units.is_time_unit(unit):
            return True
        return words.is_time(header) and not _says(header, words.LEVEL | words.ASIDE)

    def _counts_minutes(self, header: str) -> bool:
        """`t_min` may be a time in minutes, but not beside dates or a wall's thickness."""
        walls = any(_says(other, _WALLS) or date_in(other) for other in self._table.columns)
        return words.of(header) == ["t", "min"] and not (walls or self._of_kind("date"))

    def _asset(self, time: str) -> str | None:
        names = [
            header for header in self._of_kind("text", "number", "date") if self._has_names(header)
        ]
        found = _narrowed([header for header in names if _says(header, words.ASSET)], self._varies)
        if not any(map(self._varies, found)):
            others = [
                header for header in self._free if self._may_name(header, header in names, time)
            ]
            apart = max((self._combinations(time, header) for header in others), default=0)
            others = [header for header in others if self._combinations(time, header) == apart]
            others = _narrowed(others, lambda header: self._table.kind(header) == "text")
            repeats = self._combinations(time, self._table.clock_beside(time)) < len(self._table)
            if others and (not repeats or len(others) > 1):
                self._question_single_asset(others)
                return None
            found = others or found[:1]
        # A name and a number for the same assets are as good as each other.
        if len(found) > 1 and self._combinations(*found) > min(map(self._combinations, found)):
            raise self._unclear("column holds the assets' names", "asset", found)
        found = _narrowed(found, lambda header: self._table.kind(header) == "text")
        return self._within_places(min(found), time) if found else None

    def _has_names(self, header: str) -> bool:
        """Whether a column may name the asset of each row."""
        cells = self._cells(header)
        names = set(cells) - {""}
        if not names or (words.of(header) in _SURE and header not in self._table.unnamed):
            return bool(names)
        if len(names) > max(1, 0.8 * len(cells)) or self._table.unit(header):
            return False
        if all(map(units.looks_like_unit, names)) and not all(map(str.isupper, names)):
            return False
        if self._table.kind(header) != "number":
            named = _says(header, words.ASSET) and not words.is_time(header)
            return named or (
                self._table.kind(header) == "text" and 2 * cells.count("") < len(cells)
            )
        # `Valve 2` and `Pipe wall` head readings, not names.
        if any(map(str.isdecimal, words.of(header))) and header not in self._table.unnamed:
            return False
        whole = all(not name.replace(",", ".").partition(".")[2].strip("0") for name in names)
        return whole and not _says(header, words.LEVEL)

    def _may_name(self, header: str, has_names: bool, time: str) -> bool:
        """Whether a column whose header says nothing of assets behaves as if it named them."""
        cells = self._cells(header)
        if (
            not self._varies(header)
            or _says(header, words.LEVEL)
            or self._table.kind(header) == "date"
        ):
            return False
        if has_names and not _says(header, words.ASIDE):
            if self._table.kind(header) == "text":
                return True
            clock = self._table.clock_beside(time)
            if self._combinations(time, clock) < 0.8 * self._combinations(time, clock, header):
                return True
        # Or its values come in runs, and time starts afresh with each.
        changes = np.flatnonzero(np.array(cells[1:], object) != np.array(cells[:-1], object))
        if len(changes) + 1 > min(len(set(cells)), len(cells) / 2):
            return False
        times = self._table.times(time)
        rising = times[1:] > times[:-1]
        within = np.delete(rising, changes).mean() > 0.5
        return bool((rising[changes] != within).mean() > 0.5)

    def _question_single_asset(self, found: list[str]) -> None:
        advice = 'Set asset (--asset) to its column, or to "" if there is only one'
        warning = f"{self._table.place}: {listing(map(repr, found))} may hold the names of assets"
        if not {"time", "value"} <= self._given.keys():
            raise InputError(f"{warning}. {advice}")
        self._table.warnings.append(f"{warning}, but all rows were read as one asset. {advice}.")

    def _asset_columns(self) -> tuple[str, ...]:
        """The columns of a wide table. One that holds nothing but gaps is an asset too."""
        each = [
            header
            for header in self._of_kind("number", "empty", "text")
            if not words.is_total(header) and not _is_aside(header)
        ]
        # `Valve 1 status`, `Well temp` and `Mean loss` are no assets, unless all are headed so.
        for ending in (words.STATUS, words.ASIDE):
            each = [header for header in each if ending.isdisjoint(words.of(header)[-1:])] or each
        each = _narrowed(each, lambda header: _is_coded(header) or not self._is_derived(header))
        return tuple(each)

    def _is_derived(self, header: str) -> bool:
        return _says(header, words.STATISTIC) or self._is_time(header)

    def _looks_wide(self, time: str) -> bool:
        """Whether the headers beside the time are plainly the names of like things."""
        each = [header for header in self._asset_columns() if self._table.kind(header) == "number"]
        if len(each) < 2 or self._table.unnamed.intersection(each):
            return False
        parts = [words.of(header) or [""] for header in each]
        coded = all(map(_is_coded, each))
        alike = len({name[0] for name in parts}) == 1 and not _says(each[0], words.LEVEL)
        once = self._combinations(time, self._table.clock_beside(time)) > 0.8 * len(self._table)
        first, *others = dict.fromkeys(map(self._table.unit, each))
        like = all(first and other and units.convertible(other, first) for other in others)
        return (coded or alike) and once and like

    def _value(self, asset: str | None) -> str:
        found = _narrowed(self._of_kind("number"), lambda header: self._varies(header, asset))
        levels = [header for header in found if _says(header, words.LEVEL) and _is_aside(header)]
        found = _narrowed(found, lambda header: not register_words.is_limit(header))
        found = [header for header in found if not _is_aside(header) and not self._is_time(header)]
        # `Leak rate` may well be the reading, if no other header speaks of one.
        found = _narrowed(found, lambda header: _says(header, words.LEVEL))
        if found and not _says(found[0], words.LEVEL):
            found = levels + found
        found = found or [header for header in self._free if _says(header, words.LEVEL)]
        if len(found) != 1:
            wide = "" if asset else ', or layout (--layout) to "wide" if each column is an asset'
            raise self._unclear("column holds the readings", "value", found, wide)
        return found[0]

    def _unclear(
        self, what: str, key: str, found: list[str] | None = None, more: str = ""
    ) -> InputError:
        table = self._table
        every = listing(
            (f"{header!r} ({_KINDS[table.kind(header)]})" for header in table.columns), 40
        )
        likely = f": {listing(map(repr, found))}?" if found else "."
        return InputError(
            f"{table.place}: it is not obvious which {what}{likely} Set {key} (--{key}){more}. "
            f"The columns are {every}"
        )


_KINDS = {"number": "numbers", "date": "dates", "clock": "times of day", "text": "text"}
_KINDS["empty"] = "empty"
_CIRCUITS = frozenset(["circuit", "line", "linje", "leitung"])
_WALLS = frozenset(["thickness", "wall", "wt", "thk"])
_SURE = (["asset"], ["tag"], ["id"], ["name"], ["location"], ["point"], ["asset", "id"])


def _says(header: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words.of(header))


def _is_coded(header: str) -> bool:
    """Whether a header has a number or a lone capital, as the names of assets have."""
    return bool(re.search(r"\d|(?<![A-Za-z])[A-Z]\b", words.split_unit(header)[0]))


def _is_aside(header: str) -> bool:
    return _says(header, words.ASIDE) and not _says(header, words.ASSET)


def _narrowed(headers: list[str], test: Callable[[str], bool]) -> list[str]:
    """Those that pass the test, or all if none does."""
    return list(filter(test, headers)) or headers
