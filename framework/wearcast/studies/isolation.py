"""A fault in one asset stops no other."""

import contextlib
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from wearcast.core.errors import InputError, OptionError, PluginError
from wearcast.core.work import Cancelled

_LONGEST = 400  # characters of a message that stand in an asset's reason


@dataclass
class Fault:
    """What stopped the work on an asset, if anything did."""

    #: A phrase without a full stop.
    cause: str = ""
    #: Whether the asset's data were refused, as opposed to the code breaking down on them.
    refused: bool = False

    def __bool__(self) -> bool:
        return bool(self.cause)


@contextlib.contextmanager
def isolated() -> Iterator[Fault]:
    """End the block at an error that its assets may be to blame for, and say what it was."""
    fault = Fault()
    try:
        yield fault
    except (OptionError, PluginError, Cancelled, MemoryError):
        raise  # no asset is to blame
    except InputError as error:
        fault.cause, fault.refused = str(error).rstrip(".") or "refused", True
    except Exception as error:
        why = textwrap.shorten(f"{type(error).__name__}: {error}", _LONGEST, placeholder=" …")
        fault.cause = why.rstrip(".:")
