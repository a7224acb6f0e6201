"""The commands that work on stored runs."""

from pathlib import Path
from typing import Annotated

import typer

from wearcast.cli.output import RUNS, Json, print_json, print_run, print_table, say
from wearcast.report.page import Table
from wearcast.store.folder import find_run, list_runs

app = typer.Typer(no_args_is_help=True, help="Work with stored runs.")

Name = Annotated[str, typer.Argument(metavar="RUN", help="A run file, or part of a run's id.")]
Folder = Annotated[Path, typer.Option("--dir", metavar="DIR", help="Where to look for an id.")]


@app.command("list")
def list_(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="A folder of runs.")] = RUNS,
    as_json: Json = False,
) -> None:
    """List the runs in a folder, oldest first."""
    runs, problems = list_runs(folder)
    if as_json:
        print_json({"runs": runs, "warnings": problems})
        return
    if runs:
        print_table(Table(["id", "title"], [[run["id"], run["title"]] for run in runs]))
    else:
        say(f"There are no runs in {folder}.")
    for problem in problems:
        say(f"Warning: {problem}", "yellow")


@app.command()
def show(name: Name, folder: Folder = RUNS, as_json: Json = False) -> None:
    """Show the answer of a run."""
    print_run(find_run(name, folder), as_json)
