"""How a file writes its numbers and dates, decided from all its evidence or not at all."""

import re
from collections.abc import Callable
from typing import Any, TypeVar

from wearcast.core.errors import InputError
from wearcast.tables import dates, numbers
from wearcast.tables.cells import Sheet, Text, shown
from wearcast.tables.numbers import Proof
from wearcast.tables.source import Source

Choice = TypeVar("Choice")

# As in `Date (dd/mm/yyyy)`, with the German and French letters for a day.
_STATED_ORDER = re.compile(r"(?<![-/.\w])(?:(dd|tt|jj)[-/.]mm|mm[-/.]dd)[-/.][yjaå]{2}", re.I)
_SET_DECIMAL = 'Set decimal (--decimal) to "." or ","'
SET_ORDER = "Set day_first to true or false (--day-first or --month-first)"


class Conventions:
    """A column's own cells speak first. Where they are ambiguous, the other columns decide."""

    def __init__(self, sheet: Sheet, source: Source) -> None:
        self._sheet, self._source = sheet, source
        #: Columns of names, in which 1.2 or 13.1.20 proves nothing.
        self.labels: set[str] = set()
        self._assumed: set[tuple[str, Any]] = set()
        self._proved: dict[Any, set[Any]] = {}

    def decimal(self, header: str, column: Text) -> str:
        """The decimal mark of a whole column."""
        if self._source.decimal:
            return self._settle("decimal", self._source.decimal)
        if own := numbers.decimal_proofs(column):
            self._refuse_both(header, own, "different decimal marks")
            return self._settle("decimal", next(iter(own)))
        if not (ambiguous := numbers.first_ambiguous(column)):
            return "."
        elsewhere = self._elsewhere(numbers.decimal_proofs)
        if len(elsewhere) == 1:
            return self._settle("decimal", elsewhere.pop())
        mark = "." if "." in ambiguous.cell else ","
        place = f"{self._place(header, ambiguous)}: {shown(ambiguous.cell)}"
        delimiter = self._sheet.record.get("delimiter")
        typed_by_program = delimiter in (",", " ", "  ") or self._sheet.record["format"] == "memory"
        if mark == "." and typed_by_program and not elsewhere and not numbers.seems_grouped(column):
            return self._settle("decimal", mark)
        usual = (delimiter == ";") == (mark == ",")
        if usual and not elsewhere and not numbers.has_bare_hundreds(column):
            warning = f"{place} was read as a decimal, not as thousands. {_SET_DECIMAL}."
            return self._assume("decimal", mark, warning)
        raise InputError(
            f"{place} may have a decimal mark or a thousands separator, and the rest of the file "
            f"does not tell which. {_SET_DECIMAL}"
        )

    def day_first(self, header: str, column: Text) -> bool:
        """Whether the day comes before the month in a whole column."""
        if self._source.day_first is not None:
            return self._settle("day_first", self._source.day_first)
        if dates.half_converted(column):
            raise InputError(
                f"{self._sheet.place}, column {header!r}: dates with a day above 12 are text, and "
                "the others are not. The spreadsheet may have swapped their day and month. Check "
                f"them. If they are right: {SET_ORDER[0].lower()}{SET_ORDER[1:]}"
            )
        if own := dates.order_proofs(column):
            self._refuse_both(header, own, "day and month in different orders")
            return self._settle("day_first", next(iter(own)))
        if not (ambiguous := dates.first_ambiguous(column)):
            return True
        if stated := _STATED_ORDER.search(f"{header} {self._sheet.units.get(header, '')}"):
            return self._settle("day_first", bool(stated[1]))
        elsewhere = self._elsewhere(dates.order_proofs)
        if len(elsewhere) == 1:
            return self._settle("day_first", elsewhere.pop())
        place = f"{self._place(header, ambiguous)}: {shown(ambiguous.cell)}"
        if re.search(r"^\D*\d+\.", ambiguous.cell) and not elsewhere:
            warning = f"{place} was read day first, as dates with dots are. {SET_ORDER}."
            return self._assume("day_first", True, warning)
        raise InputError(
            f"{place} may have the day or the month first, and no date in the file tells which. "
            + SET_ORDER
        )

    def _elsewhere(self, proofs: Callable[[Text], dict[Choice, Proof]]) -> set[Choice]:
        """What the file's columns prove, taken together."""
        if (key := (proofs, len(self.labels))) not in self._proved:
            columns = self._sheet.columns.items()
            self._proved[key] = {
                choice
                for header, cells in columns
                if header not in self.labels and isinstance(cells, Text)
                for choice in proofs(cells)
            }
        return set(self._proved[key])

    def _refuse_both(self, header: str, proofs: dict[Choice, Proof], fault: str) -> None:
        if len(proofs) > 1:
            first, second = sorted(proofs.values())
            raise InputError(
                f"{self._place(header, second)}: {shown(second.cell)} and {shown(first.cell)} in "
                f"row {self._sheet.numbers[first.row]} have {fault}. Write them all one way"
            )

    def _place(self, header: str, proof: Proof) -> str:
        return f"{self._sheet.place}, row {self._sheet.numbers[proof.row]}, column {header!r}"

    def _settle(self, option: str, choice: Choice) -> Choice:
        self._sheet.record.setdefault(option, choice)
        return choice

    def _assume(self, option: str, choice: Choice, warning: str) -> Choice:
        """Settle by custom, and say so once for the file."""
        if (option, choice) not in self._assumed:
            self._assumed.add((option, choice))
            self._sheet.warnings.append(warning)
        return self._settle(option, choice)
