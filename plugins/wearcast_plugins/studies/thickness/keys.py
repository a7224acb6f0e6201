"""The `[data]` table of a thickness study."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from wearcast.studies import Column
from wearcast.studies._shared import Moment, Selection


def _several(given: Any) -> Any:
    return given if isinstance(given, list | tuple) else [given]


_Several = Annotated[tuple[Column, ...], Field(min_length=1)]
Columns = Annotated[_Several, BeforeValidator(_several, json_schema_input_type=Column | _Several)]
#: A number, text that is a column's header or else a number with a unit, or a table for a column.
Amount = float | str | Column


class RegisterTable(Selection):
    """Columns that are left out are found if they are obvious."""

    asset: Column | None = Field(
        None, description="the column that names the locations (CMLs), or several to join"
    )
    circuit: Column | None = Field(
        None, description="the column of circuits, within which corrosion rates are pooled"
    )
    point: Column | None = Field(None, description="the column of points within a location")
    time: Column | None = Field(
        None,
        description="the column of dates, calendar years or ages; or the one date of all readings",
    )
    thickness: Columns | None = Field(
        None, description="the column of wall thickness, or a list with a column for each point"
    )
    depth: Columns | None = Field(
        None, description="the column of the depth of metal loss, in place of thickness"
    )
    unit: str | None = Field(
        None, description="the unit of the readings, where the file does not state it"
    )
    nominal: Amount | None = Field(
        None, description="the nominal wall thickness: a column or one value"
    )
    in_service: Moment | str | None = Field(
        None, description="the date of installation, or its column"
    )
    minimum: Amount | None = Field(
        None, description='the minimum required thickness: a column, a number, "6 mm" or "50 %"'
    )
    max_depth: Amount | None = Field(
        None,
        description="the greatest allowed depth of loss, such as a corrosion allowance, in place "
        "of minimum",
    )
    piping_class: Literal[1, 2, 3, 4] | Column | None = Field(
        None, description="the piping class of API 570, or its column"
    )
