"""The command for a register of wall readings."""

from typing import Annotated

from wearcast.cli import flags
from wearcast.cli.flags import given, number_or_text, text
from wearcast.cli.output import RUNS, Json, Open, Out
from wearcast.cli.studies import carry_out
from wearcast.core.errors import InputError, OptionError


def thickness(
    file: flags.File,
    minimum: Annotated[str | None, text("X", "The least wall: 6, 6mm, 50% or a column.")] = None,
    max_depth: Annotated[str | None, text("X", "Or the greatest depth of loss, likewise.")] = None,
    as_of: flags.AsOf = None,
    piping_class: Annotated[str | None, text("N", "1 to 4, of API 570, or a column.")] = None,
    asset: flags.Asset = None,
    circuit: Annotated[str | None, text("COL", "The column of circuits.")] = None,
    point: Annotated[str | None, text("COL", "The column of points within a location.")] = None,
    time: Annotated[
        str | None, text("COL", "The column of dates or ages, or the one date.")
    ] = None,
    thickness: Annotated[list[str] | None, text("COL", "The walls. Repeat it for points.")] = None,
    depth: Annotated[list[str] | None, text("COL", "Or the depths of loss.")] = None,
    unit: Annotated[str | None, text("UNIT", "Of the readings, if the file does not say.")] = None,
    nominal: Annotated[str | None, text("X", "The wall when new: a number or a column.")] = None,
    in_service: Annotated[
        str | None, text("WHEN", "The date of installation, or a column.")
    ] = None,
    tolerance: Annotated[float | None, text("X", "80 % of the errors are within this.")] = None,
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
    """Corrosion rates, remaining life and next inspections, from walls or anomalies."""
    arguments = dict(locals())
    amounts = ("minimum", "max_depth", "nominal", "in_service")
    data = flags.data_table(arguments) | given(**{k: number_or_text(arguments[k]) for k in amounts})
    data |= given(circuit=circuit, point=point, time=time, thickness=thickness, depth=depth)
    graded = int(piping_class) if piping_class and piping_class.isdecimal() else piping_class
    study = given(
        kind="thickness",
        title=f"Wall thickness from {file.name}",
        as_of=as_of,
        data=data | given(unit=unit, piping_class=graded),
        degradation=given(tolerance=tolerance),
    )
    try:
        carry_out(study, out, as_json, browse)
    except OptionError as error:
        raise InputError(str(flags.in_flags(error, arguments))) from None
