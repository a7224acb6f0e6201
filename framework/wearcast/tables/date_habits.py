"""The habits of countries and programs in writing a date, each brought to the usual spelling."""

import re

_WEEKDAY = (
    r"\w{3,7}(?:day|tag|dag)|mittwoch|mon|tue|wed|thu|fri|sat|sun|mo|di|mi|do|fr|sa|so|"
    "lun|mar|mer|jeu|ven|sam|dim|man|tir|ons|tor|fre|lør|søn"
)
#: What may stand before a date in digits: a weekday, or a spreadsheet's mark for text.
LEAD = rf"(?i:(?:{_WEEKDAY})\.?,? |')?"

_HABITS = tuple(
    (re.compile(habit, re.I), usual)
    for habit, usual in (
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월] ?(\d\d?) ?[日일] ?(.*)", r"\1-\2-\3 \4"),
        (r"^(\d{4}) ?[年년] ?(\d\d?) ?[月월]$", r"\1-\2"),
        (r"(?:上午|午前|오전) ?(\S+)$", r"\1 AM"),
        (r"(?:下午|午後|오후) ?(\S+)$", r"\1 PM"),
        (rf"^{LEAD}(?=\d{{1,4}}([-/.])\d\d?\1\d)", ""),
        (r"(?<=\d{4}) ?[гr]\.?(?=$|,? )", ""),  # "year" in Russian and Polish
        (r"(?<=\d)(?:,? (?:kl\.?|um|à|às|@|-) |_)(?=\d\d?[:.h]\d\d)", " "),
        (r"^(\d{8})T(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4"),  # ISO 8601 without its marks
        (r"^(\w{3} \w{3} \d\d?) (\d\d:\d\d:\d\d(?: \w+)?) (\d{4})$", r"\1 \3 \2"),  # C and Java
        (r" (\d\d?) ?h ?(\d\d)$", r" \1:\2"),
        (r" (\d\d?)\.(\d\d)\.(\d\d(?:[.,]\d+)? [AP]M)$", r" \1:\2:\3"),  # Oracle
        (r"(:\d\d:\d\d):(\d{3})\b", r"\1.\2"),  # SQL Server
        (r"\b([AP])\. M\.$", r"\1M"),
        (r" (\d\d?) ?([AP]M)$", r" \1:00 \2"),
        (r"\(((?:UTC|GMT)[-+:\d]*)\)$", r"\1"),
    )
)


def respelled(cell: str) -> str:
    """`2024年3月17日`, `17.03.2024 kl. 14.30` and the like, as the reader of dates takes them."""
    for habit, usual in _HABITS if 7 <= len(cell) <= 80 else ():
        cell = habit.sub(usual, cell)
    return cell.strip()
