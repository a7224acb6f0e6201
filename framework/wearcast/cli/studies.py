"""The commands that run a study."""

import contextlib
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from wearcast import examples
from wearcast.cli.output import RUNS, Json, Out, harmless, print_run, progress_bar, say, short
from wearcast.core.errors import InputError, OptionError
from wearcast.runner import cluster, runner
from wearcast.store.record import Run

Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Share the work out on this Dask cluster.")
]


def carry_out(
    study: Path | Mapping[str, Any] | Run, out: Path, as_json: bool, scheduler: str | None = None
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
    return result


def run(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")],
    out: Out = RUNS,
    scheduler: Scheduler = None,
    as_json: Json = False,
) -> None:
    """Run a study file."""
    carry_out(study, out, as_json, scheduler)


def demo(
    name: Annotated[str, typer.Argument(help=f"One of: {', '.join(examples.names())}.")] = (
        examples.DEFAULT
    ),
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The folder for its files, run and report.")
    ] = Path("wearcast-demo"),
    as_json: Json = False,
) -> None:
    """Run a simulated example, and leave its files to edit."""
    study, edited = examples.copy(name, out)
    for path in edited:
        print(f"Keeping your changes to {short(path)}.", file=sys.stderr)
    carry_out(study, out, as_json)
    if not as_json:
        say(f"Study:   {short(study)} (edit it, then: wearcast run {short(study)})")


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


def _no_study(file: Path) -> Path:
    if file.suffix.lower() == ".toml":
        raise InputError(f"{file} is a study file, not a table. Use: wearcast run {file}")
    return file


def rul(
    file: Annotated[Path, typer.Argument(help="A table of readings.", callback=_no_study)],
    threshold: Annotated[str, _text("X", "The level at which an asset fails: 7, or 7mm.")],
    threshold_sd: Annotated[str, _text("SD", "Its standard deviation, if it is uncertain.")] = "0",
    asset: Annotated[str | None, _text("COL", "The column of asset names.")] = None,
    time: Annotated[str | None, _text("COL", "The column of ages or dates.")] = None,
    value: Annotated[str | None, _text("COL", "The column of readings.")] = None,
    model: Annotated[str | None, _text("NAME", "The degradation model.")] = None,
    trend: Annotated[str | None, _text("NAME", "linear, power, exponential or sinh.")] = None,
    direction: Annotated[str | None, _text("D", "rising or falling, to the threshold.")] = None,
    time_unit: Annotated[str | None, _text("UNIT", "The unit of the times, such as hour.")] = None,
    in_service: Annotated[str | None, _text("WHEN", "Age zero: a date, number or column.")] = None,
    outliers: Annotated[str | None, _text("WHAT", "drop (the default) or keep.")] = None,
    layout: Annotated[str | None, _text("NAME", "long, or wide: a column for each asset.")] = None,
    sheet: Annotated[str | None, _text("NAME", "The sheet of a workbook.")] = None,
    encoding: Annotated[str | None, _text("NAME", "The text encoding, such as cp1252.")] = None,
    delimiter: Annotated[str | None, _text("CHAR", "What stands between columns.")] = None,
    decimal: Annotated[str | None, _text("CHAR", "The decimal mark: . or ,")] = None,
    header_row: Annotated[int | None, _text("N", "The row of headers; 0 for none.")] = None,
    serial_dates: Annotated[
        bool | None, typer.Option(help="Whether times such as 45292 are dates.", show_default=False)
    ] = None,
    day_first: Annotated[
        bool | None, typer.Option("--day-first/--month-first", help="How to read 01/02/2024.")
    ] = None,
    out: Out = RUNS,
    as_json: Json = False,
) -> None:
    """Remaining life from a table of readings. Columns that are obvious need not be named."""
    columns = _given(asset=asset, time=time, value=value, in_service=_number_or_text(in_service))
    reading = _given(sheet=sheet, encoding=encoding, delimiter=delimiter, decimal=decimal)
    reading |= _given(layout=layout, header_row=header_row, serial_dates=serial_dates)
    level, spread = _number_or_text(threshold), _number_or_text(threshold_sd)
    limit = {"model": "gamma", "mean": level, "sd": spread} if spread else {"level": level}
    study = _given(
        kind="prognosis",
        title=f"Remaining life from {file.name}",
        time_unit=time_unit,
        data=_given(file=str(file), day_first=day_first, outliers=outliers) | columns | reading,
        degradation=_given(model=model, trend=trend),
        threshold=limit | _given(direction=direction),
    )
    try:
        carry_out(study, out, as_json)
    except OptionError as error:
        flag, problem = _flag(error.key), error.problem
        if flag.startswith("degradation.") and problem == "is required":
            problem += ", and only a study file can give it. `wearcast demo eroding-bend` has one"
        raise InputError(str(OptionError(flag, problem))) from None


def _given(**options: Any) -> dict[str, Any]:
    return {key: value for key, value in options.items() if value is not None}


def _number_or_text(text: str | None) -> float | str | None:
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def _flag(key: str) -> str:
    """The flag that stands for a study key."""
    last = key.rpartition(".")[2]
    flag = {"level": "threshold", "mean": "threshold", "sd": "threshold_sd"}.get(last, last)
    if flag == "file":
        return ""
    return f"--{flag.replace('_', '-')}" if flag in rul.__annotations__ else key
