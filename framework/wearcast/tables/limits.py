"""The most that the reader takes. Each is far above real use, and is checked before the work."""

from wearcast.core.errors import InputError

FILE_BYTES = 2**31
LINE_CHARACTERS = 2**20
ROWS = 50_000_000
COLUMNS = 16_384
CELLS = 500_000_000
NAME_CHARACTERS = 200

UNPACKED_BYTES = 2**30
WORKBOOK_PARTS = 10_000
SHEET_CELLS = 30_000_000
STYLE_BYTES = 2**25

STUDY_BYTES = 2**22
STUDY_NESTING = 20


def check(amount: int, limit: int, what: str, place: str) -> None:
    """Refuse an `amount` of `what`, such as "rows", that is past its limit."""
    if amount > limit:
        raise InputError(f"{place} is too large: it has more than {limit:,} {what}")
