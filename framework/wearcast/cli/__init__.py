"""The `wearcast` command."""

import sys
from collections.abc import Sequence
from importlib import metadata
from typing import Annotated

import typer

from wearcast.cli import plugins, runs, studies, thickness
from wearcast.cli.output import Json, examples_of, harmless, print_json
from wearcast.cli.verbosity import VerboseGroup
from wearcast.core.errors import InputError
from wearcast.runner.schemas import schema

app = typer.Typer(
    cls=VerboseGroup,
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples_of(
        "demo --open",
        "demo --list",
        "rul readings.csv --threshold 7mm",
        "thickness register.xlsx",
        "runs show latest",
    ),
)
app.command(epilog=examples_of("demo --list", "demo thickness --open"))(studies.demo)
app.command(
    epilog=examples_of(
        "rul readings.csv --threshold 7mm --open",
        'rul leaks.xlsx --asset valve --time date --value "leak rate" --threshold 0.4',
    )
)(studies.rul)
app.command(
    epilog=examples_of(
        "thickness register.xlsx --as-of today --open",
        "thickness register.csv --minimum 6mm --piping-class 2",
    )
)(thickness.thickness)
app.command(epilog=examples_of("run wearcast-demo/choke.toml --open", "run study.toml --json"))(
    studies.run
)
app.add_typer(runs.app, name="runs")
app.add_typer(plugins.app, name="plugins")


@app.command("schema", epilog=examples_of("schema prognosis", "schema degradation gamma"))
def _schema(
    kind: Annotated[str, typer.Argument(help="A kind of study, or an interface.")],
    name: Annotated[str | None, typer.Argument(help="After an interface, a plugin's name.")] = None,
    as_json: Json = False,
) -> None:
    """Print the JSON Schema of a study, or of a plugin's options."""
    print_json(schema(kind, name))


def _print_version(asked: bool) -> None:
    if asked:
        print(f"wearcast {metadata.version('wearcast')}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """How worn subsea equipment is, how long it will last, and when to inspect or replace it."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command. Bad input ends in one plain message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a name's letters
    try:
        app(args=arguments, prog_name="wearcast")
    except InputError as error:
        print(f"Error: {harmless(str(error))}", file=sys.stderr)
        sys.exit(2)
