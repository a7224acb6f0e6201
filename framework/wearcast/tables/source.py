"""Where a table comes from, and how to read it: the keys that every `[data]` table shares."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from wearcast.errors import OptionError
from wearcast.options import Options

if TYPE_CHECKING:
    from wearcast.tables.table import Table


class Column(Options):
    """A key that names a column: `"dP"`, or `{ column = "dP", unit = "mbar" }`."""

    column: str = Field(description="the column's header")
    unit: str | None = Field(None, description="the unit of its numbers")

    @model_validator(mode="wrap")
    @classmethod
    def _spelled_out(cls, given: Any, validate: Callable[[Any], Self]) -> Self:
        return validate({"column": given} if isinstance(given, str) else given)


class Source(Options):
    """A file or a table in memory, with the options that settle what the file leaves open."""

    file: str | None = Field(None, description="a path, relative to the study's folder")
    table: Any = Field(None, repr=False, description="columns held in memory")
    sheet: str | None = Field(None, description="the sheet of a workbook")
    encoding: str | None = Field(None, description="of a text file, such as cp1252")
    delimiter: str | None = Field(None, description="between columns: a character, tab or space")
    decimal: Literal[".", ","] | None = Field(None, description="the decimal mark")
    day_first: bool | None = Field(None, description="whether 01/02/2024 is the first of February")
    header_row: int | None = Field(None, ge=0, description="the row of headers; 0 for none")

    @field_validator("file", mode="before")
    @classmethod
    def _path_as_text(cls, file: Any) -> Any:
        return str(file) if isinstance(file, Path) else file

    @field_serializer("table", when_used="json-unless-none")
    def _table_in_words(self, table: Any) -> str:
        return "in memory"  # the run stores what was read from it, and a rerun reads nothing

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        if self.file is None and self.table is None:
            raise OptionError("file", "is required")
        if self.file is not None and self.table is not None:
            raise OptionError("table", "give either file or table, not both")
        return self

    def read(self, folder: Path) -> "Table":
        """The whole table. A relative `file` is looked for in `folder`."""
        from wearcast.tables.table import load

        return load(self, folder)
