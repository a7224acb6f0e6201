"""The commands that work on stored runs. Each needs the run file alone."""

import enum
from pathlib import Path
from typing import Annotated, Any

import typer

from wearcast.cli.output import (
    DEMOS,
    RUNS,
    Json,
    Open,
    examples_of,
    open_report,
    print_json,
    print_run,
    print_table,
    print_warnings,
    say,
    short,
)
from wearcast.cli.studies import Scheduler, carry_out
from wearcast.core.errors import InputError, OptionError, listing, suggest
from wearcast.report.page import Table, number
from wearcast.runner import reports
from wearcast.store import compare as comparing
from wearcast.store.export import as_csv, as_xlsx
from wearcast.store.folder import find_run, list_runs, write_beside
from wearcast.store.record import Run
from wearcast.store.tabular import sheets

app = typer.Typer(
    no_args_is_help=True,
    help="Work with stored runs.",
    epilog=examples_of("runs list", "runs show latest --open"),
)

Name = Annotated[
    str, typer.Argument(metavar="RUN", help="A run file, part of a run's id, or latest.")
]
Folder = Annotated[Path, typer.Option("--dir", metavar="DIR", help="Where to look for the run.")]
Target = Annotated[
    Path | None,
    typer.Option(metavar="PATH", help="A new file, or a folder. Left out, beside the run file."),
]
_DIFFERENCES = 30


class Format(enum.StrEnum):
    CSV = "csv"
    XLSX = "xlsx"
    JSON = "json"


def _or_demos(folder: Path) -> Path:
    """Someone who has only run demos has no other runs."""
    return DEMOS if folder == RUNS and not RUNS.exists() and DEMOS.is_dir() else folder


def _named(name: str, folder: Path) -> Run:
    return find_run(name, _or_demos(folder))


def _draw(run: Run, out: Path | None) -> Path:
    return write_beside(run, reports.render(run).encode(errors="replace"), ".html", out)


@app.command("list", epilog=examples_of("runs list", "runs list wearcast-demo"))
def list_(
    folder: Annotated[
        Path | None, typer.Argument(metavar="[DIR]", help="A folder of runs, as with --dir.")
    ] = None,
    default: Annotated[Path, typer.Option("--dir", metavar="DIR", help="The folder.")] = RUNS,
    as_json: Json = False,
) -> None:
    """List the runs in a folder, oldest first.

    The JSON has the keys runs and warnings.
    """
    folder = folder or _or_demos(default)
    runs, problems = list_runs(folder)
    if as_json:
        print_json({"runs": runs, "warnings": problems})
        return
    if runs:
        # The file's name is what the other commands look for, and it may have been changed.
        print_table(
            Table(["run", "title"], [[Path(run["run"]).stem, run["title"]] for run in runs])
        )
    else:
        say(f"There are no runs in {folder}.")
    for problem in problems:
        say(f"Warning: {problem}", "yellow")


@app.command(epilog=examples_of("runs show latest --open", "runs show wearcast-demo/latest --json"))
def show(name: Name, folder: Folder = RUNS, browse: Open = False, as_json: Json = False) -> None:
    """Show the answer of a run."""
    run = _named(name, folder)
    assert run.path is not None
    page = run.path.with_suffix(".html")
    if browse and not page.exists():
        page = _draw(run, None)
    print_run(run, as_json)
    if browse:
        open_report(page)


@app.command(epilog=examples_of("runs compare 20260301-0915 latest"))
def compare(first: Name, second: Name, folder: Folder = RUNS, as_json: Json = False) -> None:
    """Show what differs between two runs: data, study, versions and answers.

    Assets and components are matched by name. The JSON has the keys runs, same_data and
    same_numbers, and for each of study, versions and summary a list of key and values.
    """
    found = comparing.compare(_named(first, folder), _named(second, folder))
    if as_json:
        print_json(found)
        return
    say(f"First:   {found['runs'][0]}")
    say(f"Second:  {found['runs'][1]}")
    data = "are the same" if found["same_data"] else "differ"
    numbers = "are the same" if found["same_numbers"] else "differ"
    say(f"The data {data}. The resulting numbers {numbers}.")
    for part in ("study", "versions", "summary"):
        if differences := found[part]:
            rows = [[one["key"], *_pair(*one["values"])] for one in differences[:_DIFFERENCES]]
            more = len(differences) - len(rows)
            caption = f"And {more:,} more, which --json lists." if more else ""
            say()
            print_table(Table([part, "first", "second", "change"], rows, caption))


def _pair(*values: Any) -> list[str]:
    one, other = values
    numeric = [isinstance(value, int | float) and not isinstance(value, bool) for value in values]
    shown = [
        number(value, 6) if is_number or value is None else str(value)
        for value, is_number in zip(values, numeric, strict=True)
    ]
    return [*shown, f"{number(100 * (other - one) / abs(one))} %" if all(numeric) and one else ""]


@app.command(
    epilog=examples_of("runs export latest --format xlsx", "runs export latest --out assets.csv")
)
def export(
    name: Name,
    form: Annotated[
        Format | None, typer.Option("--format", help="Left out, that of --out, or else csv.")
    ] = None,
    table: Annotated[
        str | None, typer.Option(metavar="NAME", help="Only this table. CSV holds one, the first.")
    ] = None,
    out: Target = None,
    folder: Folder = RUNS,
    as_json: Json = False,
) -> None:
    """Write the results of a run as CSV, xlsx or JSON.

    CSV holds one table, in UTF-8 with commas and decimal points. A workbook holds every table, with
    the study, its assumptions and the versions. Headers carry units, as in q50 [day]. JSON holds
    all of the run but its input arrays. --json prints the keys file, tables and warnings.
    """
    run = _named(name, folder)
    implied = {f".{one}": one for one in Format}.get(out.suffix.lower()) if out else None
    form = form or implied or Format.CSV
    every = sheets(run.summary, run.results, run.units)
    if table is not None and table not in every:
        raise InputError(f"--table: this run has no table {table!r}. {suggest(table, every)}")
    chosen = [table] if table is not None else list(every)
    if form is Format.JSON:
        if table is not None:
            raise InputError("--table goes with csv and xlsx: JSON holds the whole run")
        content = run.to_json().encode()
    elif form is Format.XLSX:
        content = as_xlsx(run, {name: every[name] for name in chosen})
    else:
        chosen = chosen[:1]
        content = as_csv(every[chosen[0]])
    path = write_beside(run, content, f".{form}", out)
    if as_json:
        print_json({"file": str(path), "tables": chosen, "warnings": run.warnings})
        return
    print_warnings(run.warnings)
    say(f"Export:  {short(path)}")
    if others := [name for name in every if name not in chosen]:
        say(f"It holds the table {chosen[0]}. For another, add --table: {listing(others, 30)}.")


@app.command(epilog=examples_of("runs report latest --open"))
def report(
    name: Name,
    out: Target = None,
    folder: Folder = RUNS,
    browse: Open = False,
    as_json: Json = False,
) -> None:
    """Draw the HTML report of a run again.

    The JSON has the keys file and warnings.
    """
    run = _named(name, folder)
    path = _draw(run, out)
    if as_json:
        print_json({"file": str(path), "warnings": run.warnings})
    else:
        say(f"Report:  {short(path)}")
    if browse:
        open_report(path)


@app.command(epilog=examples_of("runs rerun latest"))
def rerun(
    name: Name,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Left out, the folder of the run file.")
    ] = None,
    scheduler: Scheduler = None,
    folder: Folder = RUNS,
    browse: Open = False,
    as_json: Json = False,
) -> None:
    """Run the stored study again on the stored data, as a new run."""
    original = _named(name, folder)
    assert original.path is not None
    try:
        again = carry_out(original, out or original.path.parent, as_json, browse, scheduler)
    except OptionError as error:
        used = original.versions["plugins"]
        outside = {
            f"{p['provider']} {p['version']}".strip() for p in used if p["provider"] != "wearcast"
        }
        needs = f" The run used plugins from {', '.join(sorted(outside))}." * bool(outside)
        problem = f"{str(error).rstrip('.')}.{needs}" if needs else error
        raise InputError(f"{short(original.path)} cannot be run again: {problem}") from None
    if not as_json and comparing.same_numbers(original, again):
        say(f"The numbers are exactly those of {original.id}.")
