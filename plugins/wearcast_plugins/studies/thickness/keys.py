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

    asset: Column | None = Field(None, description="the column that names locations, or several")
    circuit: Column | None = Field(None, description="the column of circuits; rates pool in each")
    point: Column | None = Field(None, description="the column of points within a location")
    time: Column | None = Field(None, description="the column of dates or ages, or the one date")
    thickness: Columns | None = Field(None, description="the wall's column, or one for each point")
    depth: Columns | None = Field(None, description="instead: the column of the depth of the loss")
    unit: str | None = Field(None, description="of the readings, where the file does not say")
    nominal: Amount | None = Field(None, description="the wall when new: a column or a number")
    in_service: Moment | str | None = Field(
        None, description="the date of installation, or its column"
    )
    minimum: Amount | None = Field(None, description="the least wall: a column or a number")
    max_depth: Amount | None = Field(None, description="instead: the greatest depth of loss")
    piping_class: Literal[1, 2, 3, 4] | Column | None = Field(
        None, description="of API 570, or its column"
    )
