"""What all plugins have in common."""

import inspect
import itertools
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, get_args

from wearcast.core.options import Options
from wearcast.core.units import In

#: Rises only with a change that plugins written before it would get wrong.
INTERFACE_VERSION = 1
#: The pattern of a plugin's name.
NAME = r"[a-z0-9]+(-[a-z0-9]+)*"


class Plugin(Options):
    """A frozen pydantic model whose fields are its options, and whose docstring is its help."""

    name: ClassVar[str]
    interface: ClassVar[str]
    #: The version of the interfaces that the plugin was written for. The default stays at 1.
    interface_version: ClassVar[int] = 1
    #: Sets of valid options, with which the contract checks build the plugin.
    examples: ClassVar[Sequence[Mapping[str, Any]]] = ({},)

    @classmethod
    def summary(cls) -> str:
        """The first paragraph of the docstring, on one line."""
        return " ".join((inspect.getdoc(cls) or "").split("\n\n")[0].split())

    @classmethod
    def facts(cls) -> Mapping[str, str]:
        """Further lines for the help text and the catalogue, by their labels."""
        return {}

    @classmethod
    def unit_of(cls, option: str) -> str | None:
        """The unit of an option's plain numbers, if it is marked with one.

        Args:
            option: The option's name.
        """
        field = cls.model_fields[option]
        members = (getattr(member, "__metadata__", ()) for member in get_args(field.annotation))
        marks = itertools.chain(field.metadata, *members)
        return next((mark.unit for mark in marks if isinstance(mark, In)), None)

    def as_table(self) -> dict[str, Any]:
        """The table that stands for this plugin in a study, defaults included."""
        return {"model": self.name, **self.model_dump(mode="json", exclude_none=True)}
