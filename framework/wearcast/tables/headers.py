"""Which column a name means."""

import difflib
import re
from collections.abc import Callable, Iterable

from wearcast.core.errors import listing
from wearcast.tables import words
from wearcast.tables.cells import tidy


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


def suggestion(name: str, headers: Iterable[str]) -> str:
    """The header that was probably meant, or else all of them. A shared unit is no likeness."""
    every = list(headers)
    by_bare = {_bare(header): header for header in every}
    if close := difflib.get_close_matches(_bare(name), by_bare, n=1, cutoff=0.7):
        return f"Did you mean {by_bare[close[0]]!r}?"
    return f"Choose from {listing(map(repr, every), 40)}."
