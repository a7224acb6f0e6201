"""The errors that wearcast raises, and help in wording them."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """The data, the study or an argument is at fault. The message says where, and what to do."""


class OptionError(InputError):
    """One key is at fault.

    Args:
        key: The key, dotted as in `threshold.mean`. It may be empty.
        problem: What is wrong with it, and what to do.
    """

    def __init__(self, key: str, problem: str) -> None:
        super().__init__(key, problem)
        self.key = key
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.key}: {self.problem}" if self.key else self.problem

    def within(self, table: str) -> "OptionError":
        """The same fault, as seen from the table that holds this one.

        Args:
            table: The key of the outer table, which is put in front.
        """
        key = ".".join(filter(None, [table, self.key]))
        return OptionError(key.replace(".[", "["), self.problem)


class PluginError(InputError):
    """A plugin cannot be used: it is broken, or two providers claim its name."""


def suggest(word: str, known: Iterable[str], listed: int = 12) -> str:
    """A sentence that names the closest known word, or else lists the choices."""
    by_folded = {str(name).casefold(): str(name) for name in known}
    close = difflib.get_close_matches(str(word).casefold(), by_folded, n=1, cutoff=0.6)
    if close:
        return f"Did you mean {by_folded[close[0]]!r}?"
    if not by_folded:
        return "There are none to choose from."
    return f"Choose from {listing(map(repr, by_folded.values()), listed)}."


def listing(names: Iterable[str], listed: int = 5) -> str:
    """The first few names, and how many more there are."""
    every = list(names)
    more = f" and {len(every) - listed:,} more" if len(every) > listed else ""
    return ", ".join(every[:listed]) + more


def count(number: int, noun: str) -> str:
    """`1 reading`, `2 readings`."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
