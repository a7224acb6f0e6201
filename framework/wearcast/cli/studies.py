"""The commands that run a study."""

import contextlib
import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from wearcast import examples
from wearcast.cli import flags
from wearcast.cli.flags import given, number_or_text, text
from wearcast.cli.output import (
    DEMOS,
    RUNS,
    Json,
    Open,
    Out,
    harmless,
    open_report,
    print_json,
    print_run,
    print_table,
    progress_bar,
    say,
    short,
)
from wearcast.core.errors import InputError, OptionError
from wearcast.report.page import Table
from wearcast.runner import cluster, runner
from wearcast.store.record import Run

_FLAGS = {"level": "threshold", "mean": "threshold", "sd": "threshold_sd"}
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Share the work out on this Dask cluster.")
]


def carry_out(
    study: Path | Mapping[str, Any] | Run,
    out: Path,
    as_json: bool,
    browse: bool,
    scheduler: str | None = None,
) -> Run:
    try:
        with (
            contextlib.nullcontext() if scheduler is None else cluster.connect(scheduler) as pool,
            progress_bar() as progress,
            contextlib.redirect_stdout(sys.stderr),  # what a plugin prints must not spoil the JSON
        ):
            result = runner.run(study, out, report=True, progress=progress, executor=pool)
    except KeyboardInterrupt:
        print("Interrupted. The same command resumes from the finished parts.", file=sys.stderr)
        raise typer.Exit(130) from None
    for found in filter(None, (source.get("found") for source in result.sources)):
        print(harmless(found), file=sys.stderr if as_json else sys.stdout)
    print_run(result, as_json)
    if browse and result.path:
        open_report(result.path.with_suffix(".html"))
    return result


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Out = RUNS,
    scheduler: Scheduler = None,
    browse: Open = False,
    as_json: Json = False,
) -> None:
    """Run a study file."""
    carry_out(study, out, as_json, browse, scheduler)


def demo(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(examples.names())}.")] = (
        examples.DEFAULT
    ),
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for its files, run and report.")
    ] = DEMOS,
    listed: Annotated[bool, typer.Option("--list", help="List the demos, and run none.")] = False,
    browse: Open = False,
    as_json: Json = False,
) -> None:
    """Run a simulated example, and leave its files to edit."""
    if listed:
        _list_demos(as_json)
        return
    study, edited = examples.copy(name, out)
    for path in edited:
        print(f"Keeping your changes to {short(path)}.", file=sys.stderr)
    carry_out(study, out, as_json, browse)
    if not as_json:
        say(f"Study:   {short(study)} (edit it, then: wearcast run {short(study)})")


def _list_demos(as_json: bool) -> None:
    demos = [examples.outline(name) for name in examples.names()]
    if as_json:
        print_json({"demos": demos})
        return
    caption = f"Run one with: wearcast demo NAME. Without a name, it is {examples.DEFAULT}."
    print_table(Table(["demo", "kind", "title"], [list(one.values()) for one in demos], caption))


def rul(
    file: flags.File,
    threshold: Annotated[str, text("X", "The level at which an asset fails: 7, 7mm or a column.")],
    threshold_sd: Annotated[str, text("SD", "Its standard deviation, if it is uncertain.")] = "0",
    asset: flags.Asset = None,
    time: Annotated[str | None, text("COL", "The column of ages or dates.")] = None,
    value: Annotated[str | None, text("COL", "The column of readings.")] = None,
    model: Annotated[str | None, text("NAME", "The degradation model.")] = None,
    trend: Annotated[str | None, text("NAME", "linear, power, exponential or sinh.")] = None,
    direction: Annotated[str | None, text("D", "rising or falling, to the threshold.")] = None,
    time_unit: Annotated[str | None, text("UNIT", "The unit of the times, such as hour.")] = None,
    in_service: Annotated[str | None, text("WHEN", "Age zero: a date, number or column.")] = None,
    outliers: Annotated[str | None, text("WHAT", "drop (the default) or keep.")] = None,
    layout: Annotated[str | None, text("NAME", "long, or wide: a column for each asset.")] = None,
    nominal: Annotated[str | None, text("COL", "The column of levels at age zero.")] = None,
    as_of: flags.AsOf = None,
    where: flags.Where = None,
    sheet: flags.Sheet = None,
    encoding: flags.Encoding = None,
    delimiter: flags.Delimiter = None,
    decimal: flags.Decimal = None,
    header_row: flags.HeaderRow = None,
    serial_dates: flags.SerialDates = None,
    day_first: flags.DayFirst = None,
    out: Out = RUNS,
    browse: Open = False,
    as_json: Json = False,
) -> None:
    """Remaining useful life from a table of readings. Obvious columns need not be named."""
    arguments = dict(locals())
    data = given(time=time, value=value, in_service=number_or_text(in_service), nominal=nominal)
    level: Any = number_or_text(threshold)
    if isinstance(level, str) and not re.match(r"\s*[-+.\d]", level):
        level = {"column": level}
    spread = number_or_text(threshold_sd)
    limit = {"model": "gamma", "mean": level, "sd": spread} if spread else {"level": level}
    study = given(
        kind="prognosis",
        title=f"Remaining life from {file.name}",
        time_unit=time_unit,
        as_of=as_of,
        data=flags.data_table(arguments) | data | given(layout=layout, outliers=outliers),
        degradation=given(model=model, trend=trend),
        threshold=limit | given(direction=direction),
    )
    try:
        carry_out(study, out, as_json, browse)
    except OptionError as error:
        flag, problem = flags.in_flags(error, arguments, **_FLAGS).args
        if flag.startswith("degradation.") and problem == "is required":
            problem += ", and only a study file can give it. `wearcast demo eroding-bend` has one"
        raise InputError(str(OptionError(flag, problem))) from None
