"""What commands print. Names from users' files stay text: no markup, no control characters."""

import contextlib
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table as RichTable

from wearcast.core import work
from wearcast.core.severity import by_weight, is_minor, without_weight
from wearcast.report import page, tables
from wearcast.runner import reports
from wearcast.store.record import Run, plain

Json = Annotated[bool, typer.Option("--json", help="Print strict JSON, and nothing else.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder for the run and its report.")]
Open = Annotated[bool, typer.Option("--open", help="Open the report in the browser.")]
RUNS, DEMOS = Path("runs"), Path("wearcast-demo")
_ROWS = 20
#: A cell of up to so many characters, such as an action with its date, stays on one line.
_UNBROKEN = 24


def harmless(text: str) -> str:
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _console() -> Console:
    width = None if sys.stdout.isatty() else 120
    return Console(markup=False, highlight=False, emoji=False, width=width)


def say(text: str = "", style: str = "") -> None:
    _console().print(harmless(text), style=style, soft_wrap=True)


def print_json(value: Any) -> None:
    print(json.dumps(plain(value), indent=2, allow_nan=False))


def _width(widths: list[int], columns: list[int]) -> int:
    return sum(widths[i] + 2 for i in columns) - 1


def print_table(table: page.Table) -> None:
    """Columns that do not fit follow in a further part, which repeats the first."""
    console, numeric = _console(), tables.numeric(table)
    header = list(map(harmless, table.header))
    rows = [list(map(harmless, row)) for row in tables.text(table)]
    whole = [max([0, *(cell_len(row[i]) for row in rows)]) for i in range(len(header))]
    least = [
        max([min(cells, _UNBROKEN), 1, *map(cell_len, name.split())])
        for name, cells in zip(header, whole, strict=True)
    ]
    parts = [[0]]
    for column in range(1, len(header)):
        if len(parts[-1]) > 1 and _width(least, [*parts[-1], column]) > console.width:
            parts.append([0])
        parts[-1].append(column)
    for part in parts:
        widths = list(least)
        for wanted in (whole, list(map(cell_len, header))):  # spare room goes to the cells first
            for i in sorted(part, key=wanted.__getitem__):
                widths[i] += max(
                    min(wanted[i] - widths[i], console.width - _width(widths, part)), 0
                )
        shown = RichTable(
            box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
        )
        for i in part:
            side: Any = "right" if numeric[i] else "left"
            shown.add_column(header[i], justify=side, overflow="fold", width=widths[i])
        for row in rows:
            shown.add_row(*(row[i] for i in part))
        with console.capture() as captured:
            console.print(shown)
        lines = [""] * (part is not parts[0]) + captured.get().splitlines()
        print("\n".join(line.rstrip() for line in lines))
    if table.caption:
        say(table.caption, "dim")


def short(path: Path) -> str:
    """A path as it is best typed from here."""
    inside = path.absolute().is_relative_to(Path.cwd())
    return os.path.relpath(path) if inside else str(path)


def examples_of(*lines: str) -> str:
    """The end of a command's help. The mark \\b keeps its lines from being joined."""
    return "\n".join(["\b", "Examples:", *(f"  wearcast {line}" for line in lines)])


def open_report(path: Path) -> None:
    import webbrowser

    if not webbrowser.open(path.resolve().as_uri()):
        print(f"No browser could be started. Open {harmless(short(path))}.", file=sys.stderr)


def print_warnings(warnings: list[str]) -> None:
    for warning in by_weight(warnings):
        if is_minor(warning):
            say(f"Note: {without_weight(warning)}", "dim")
        else:
            say(f"Warning: {warning}", "yellow")


def print_run(run: Run, as_json: bool) -> None:
    if as_json:
        print_json(run.summary)
        return
    brief = reports.brief(run)
    say(run.title, "bold")
    say(brief.headline)
    if brief.table:
        say()
        print_table(tables.shortened(brief.table, _ROWS))
    if explanation := run.summary.get("explanation"):
        say(str(explanation), "dim")
    say()
    print_warnings(run.warnings)
    if run.path:
        say(f"Run:     {short(run.path)}")
        if (report := run.path.with_suffix(".html")).exists():
            say(f"Report:  {short(report)}")


@contextlib.contextmanager
def progress_bar() -> Iterator[work.Progress | None]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[count]}")
    with Progress(
        *columns,
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("starting", count="")
        yield lambda stage, done, total: bar.update(
            task,
            description=stage,
            completed=done,
            total=total,
            count=f"{done}/{total}" if total > 1 else "",
        )
