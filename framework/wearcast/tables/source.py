"""Where a table comes from, and how to read it: the keys that every `[data]` table shares."""

import codecs
import os
from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_serializer, field_validator, model_validator

from wearcast.core.errors import OptionError
from wearcast.core.options import Options

_DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def _as_names(given: Any) -> Any:
    """One name or several, of which any may have been typed as a whole number."""
    names = [given] if isinstance(given, str | int) else given
    if not isinstance(names, list | tuple):
        return names
    return [str(name) if type(name) is int else name for name in names]


Names = Annotated[tuple[str, ...], BeforeValidator(_as_names), Field(min_length=1)]


class Column(Options):
    """A key that names a column: `"dP"`, or `{ column = "dP", unit = "mbar" }`.

    A list, such as `["Circuit", "CML"]`, joins those columns' names.
    """

    column: str = Field(description="the column's header")
    unit: str | None = Field(None, description="the unit of its numbers")

    @model_validator(mode="wrap")
    @classmethod
    def _spelled_out(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        if isinstance(given, list | tuple) and given and all(isinstance(x, str) for x in given):
            given = " / ".join(given)
        return validate({"column": given} if isinstance(given, str) else given)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: Any) -> dict[str, Any]:
        several = {"type": "array", "items": {"type": "string"}, "minItems": 1}
        return {"anyOf": [{"type": "string"}, several, handler(schema)]}


class Source(Options):
    """A file or a table in memory, with the options that settle what the file leaves open."""

    file: str | None = Field(
        None, description="the path of a text, Excel or Parquet file, relative to the study file"
    )
    table: Any = Field(
        None, repr=False, description="a data frame or a dict of columns, in place of file"
    )
    provenance: str | None = Field(
        None, description="where the table came from, such as its SQL query; the run records it"
    )
    sheet: str | None = Field(
        None,
        description="the sheet of a workbook; left out, the only visible one that has the columns",
    )
    encoding: str | None = Field(
        None,
        description="the encoding of a text file, such as cp1250 or gbk; a byte-order mark "
        "overrules it",
    )
    delimiter: str | None = Field(
        None, description="what separates the columns: one character, tab or space"
    )
    decimal: Literal[".", ","] | None = Field(None, description="the decimal mark")
    day_first: bool | None = Field(None, description="whether 01/02/2024 is the first of February")
    header_row: int | None = Field(
        None,
        ge=0,
        description="the number of the header row; with 0 there is none, and the columns are "
        "named column 1, column 2 and so on",
    )
    serial_dates: bool | None = Field(None, description="whether times such as 45292 are dates")
    where: dict[str, Names] | None = Field(
        None, description='only rows with these values, as in { Circuit = ["P-10", "P-20"] }'
    )

    @model_validator(mode="before")
    @classmethod
    def _one_origin(cls, given: Any) -> Any:
        if not isinstance(given, Mapping):
            return {"table": given} if hasattr(given, "columns") else given
        keys = dict(given)
        file = keys.pop("file", None)
        if isinstance(file, Mapping | list) or hasattr(file, "columns") or hasattr(file, "dtype"):
            return keys | {"table": file}
        if file is None:
            if keys.get("table") is None and keys.keys() <= cls.model_fields.keys():
                raise OptionError("file", "is required")
            return keys
        file = os.fspath(file) if isinstance(file, os.PathLike) else file
        if keys.get("table") is not None:
            raise OptionError("table", "give either file or table, not both")
        return keys | {"file": file}

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            if name is not None and not "0".encode(name):
                raise LookupError(name)
            return name and codecs.lookup(name).name
        except (LookupError, ValueError):
            raise ValueError(f"{name!r} is not an encoding, such as utf-8 or cp1252") from None

    @field_validator("delimiter")
    @classmethod
    def _one_character(cls, name: str | None) -> str | None:
        delimiter = name and _DELIMITERS.get(name.casefold(), name)
        if delimiter is not None and (len(delimiter) != 1 or delimiter in '"\r\n'):
            raise ValueError(f'should be one character, "tab" or "space", not {name!r}')
        return delimiter

    @field_serializer("table", when_used="json-unless-none")
    def _table_in_words(self, table: Any) -> str:
        return "in memory"  # the run stores what was read from it, and a rerun reads nothing

    def named_columns(self) -> dict[str, str]:
        """The columns that keys ask for, each with its key."""
        return {given.column: key for key, given in self if isinstance(given, Column)}
