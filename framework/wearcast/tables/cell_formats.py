"""What a spreadsheet's number format says of a cell's unit: 0.33 shown as 33 % is 33 percent."""

import decimal
import re
from typing import NamedTuple

from wearcast.core.units import looks_like_unit

#: The formats that a workbook need not spell out, and that have a unit.
BUILT_IN = {9: "0%", 10: "0.00%"}

_PART = re.compile(r'"([^"]*)"|\\(.)|[_*].|\[[^]]*\]|(;.*)|(.)', re.S)


class Shown(NamedTuple):
    """A unit, and the power of ten from the stored number to the one that has that unit."""

    unit: str
    power: int = 0

    def text(self, stored: str) -> str:
        return (
            f"{decimal.Decimal(repr(float(stored))).scaleb(self.power).normalize():f} {self.unit}"
        )


def unit_of_format(code: str) -> Shown | None:
    """`0.0%` multiplies by 100. `0.0" mm"` and `0"%"` only add a unit."""
    parts = _PART.findall(code[:255])
    literal = "".join(quoted or escaped for quoted, escaped, _, _ in parts).strip(" ()")
    bare = "".join(symbol for *_, symbol in parts).replace("General", "0").strip()
    if not re.fullmatch(r"[-+ ()%#0?,.eE]*[#0?][ ()%]*", bare):  # dates, text and thousands
        return None
    if "%" in bare:
        return Shown(f"%{literal}" if literal.startswith("/") else "%", 2)
    literal = "in" if literal in ('"', "''", "″") else literal
    return Shown(literal) if re.search("[^-–]", literal) and looks_like_unit(literal) else None


def is_duration(code: str) -> bool:
    """Whether a format counts on past a day, as `[h]:mm` does."""
    return bool(re.search(r"(?i)\[(?:h+|m+|s+)\]", code))
