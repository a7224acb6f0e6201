"""What the commands that take a table have in common: their flags, and the keys that those set."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from wearcast.core.errors import InputError, OptionError


def text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def _no_study(file: Path) -> Path:
    if file.suffix.lower() == ".toml":
        raise InputError(f"{file} is a study file, not a table. Use: wearcast run {file}")
    return file


File = Annotated[Path, typer.Argument(help="A table of readings.", callback=_no_study)]
Asset = Annotated[list[str] | None, text("COL", "The column of names. Repeat it to join several.")]
Where = Annotated[
    list[str] | None, text("COL=VALUE", "Only rows with this value. May be repeated.")
]
AsOf = Annotated[str | None, text("DATE", "For what is overdue: a date, or today.")]
Sheet = Annotated[str | None, text("NAME", "The sheet of a workbook.")]
Encoding = Annotated[str | None, text("NAME", "The text encoding, such as cp1252.")]
Delimiter = Annotated[str | None, text("CHAR", "What stands between columns.")]
Decimal = Annotated[str | None, text("CHAR", "The decimal mark: . or ,")]
HeaderRow = Annotated[int | None, text("N", "The row of headers; 0 for none.")]
SerialDates = Annotated[
    bool | None, typer.Option(help="Whether times such as 45292 are dates.", show_default=False)
]
DayFirst = Annotated[
    bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
]
_READING = ("sheet", "encoding", "delimiter", "decimal", "header_row", "serial_dates", "day_first")


def given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def number_or_text(typed: str | None) -> float | str | None:
    try:
        return None if typed is None else float(typed)
    except ValueError:
        return typed


def data_table(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The `[data]` keys that the flags above set, from a command's arguments."""
    where: dict[str, list[str]] = {}
    for condition in flags["where"] or ():
        column, equals, value = condition.partition("=")
        if not equals:
            raise InputError(f"--where: should be like Circuit=P-10, not {condition!r}")
        where.setdefault(column.strip(), []).append(value.strip())
    asset = " / ".join(flags["asset"]) if flags["asset"] else None
    reading = {key: flags[key] for key in _READING}
    return given(file=str(flags["file"]), asset=asset, where=where or None, **reading)


def in_flags(error: OptionError, flags: Collection[str], **renamed: str) -> OptionError:
    """The fault, by the flag that stands for its key."""
    last = error.key.rpartition(".")[2].partition("[")[0]
    flag = renamed.get(last, last)
    name = f"--{flag.replace('_', '-')}" if flag in flags else error.key
    return OptionError("" if flag == "file" else name, error.problem)
