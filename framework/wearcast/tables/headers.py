"""Which column a name means."""

import difflib
import re
from collections.abc import Callable, Iterable

from wearcast.core.errors import listing
from wearcast.tables import words
from wearcast.tables.cells import tidy
from wearcast.tables.dates import looks_like_date

#: Between the names of several columns that together name an asset, and between their cells.
JOIN = " / "


def _folded(text: str) -> str:
    return tidy(text).casefold()


def _bare(text: str) -> str:
    return _folded(words.split_unit(tidy(text))[0])


def _spaceless(text: str) -> str:
    return re.sub(r"[\s_()\[\]]", "", _folded(text))


# From strict to lenient: how the name, and how a header, is spelled for the comparison.
_Spelling = Callable[[str], str]
_COMPARISONS: tuple[tuple[_Spelling, _Spelling], ...] = (
    (tidy, tidy),
    (_folded, _folded),
    (_folded, _bare),
    (_spaceless, _spaceless),
    (_spaceless, lambda header: _spaceless(_bare(header))),
)


def matching(name: str, headers: Iterable[str]) -> list[str]:
    """The headers that fit `name` best. Case, spaces and a unit count only to break a tie."""
    every = list(headers)
    for spell_name, spell_header in _COMPARISONS:
        wanted = spell_name(name)
        if found := [header for header in every if spell_header(header) == wanted]:
            twins = [f"{header} #2" for header in found]
            return found + [twin for twin in twins if twin in every]
    # The first of two equal headers is asked for as `dP #1`.
    return matching(name[:-3], every)[:1] if name.endswith(" #1") else []


def several(name: str, headers: Iterable[str]) -> list[str]:
    """The headers in a name such as `Circuit / CML` or `Circuit,CML`, unless it is one itself."""
    every = list(headers)
    for mark in () if matching(name, every) else (JOIN, ",", "/"):
        found = [matching(part.strip(), every) for part in name.split(mark)]
        if len(found) > 1 and all(len(each) == 1 for each in found):
            return [each[0] for each in found]
    return []


def date_in(header: str) -> str | None:
    """The date or the year that a header names, with any words before it or a unit after it."""
    name, remark = words.split_unit(re.sub(r" #\d+$", "", header[:80]))
    name = re.sub(r"(?i)[ _,]+(?:mm|in|inch|mils?|%|pct|wall|thickness|thk|depth|wt|ut)$", "", name)
    starts = [0, *(gap.end() for gap in re.finditer(r"[ _:]+|(?<=[^\W\d])(?=\d)", name))]
    for text in [*(name[at:] for at in starts if not re.search(r"\d", name[:at])), remark or ""]:
        if looks_like_date(text) or re.fullmatch(r"(19|20)\d\d", text):
            return text
    return None


def suggestion(name: str, headers: Iterable[str]) -> str:
    """The header that was probably meant, or else all of them. A shared unit is no likeness."""
    every = list(headers)
    by_bare = {_bare(header): header for header in every}
    if close := difflib.get_close_matches(_bare(name), by_bare, n=1, cutoff=0.7):
        return f"Did you mean {by_bare[close[0]]!r}?"
    return f"Choose from {listing(map(repr, every), 40)}."
